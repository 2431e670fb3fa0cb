//! The engine's errors as exceptions.

use std::io;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use yangtze::{Error, ErrorKind};

pyo3::import_exception!(yangtze._errors, DataError);
pyo3::import_exception!(yangtze._errors, SchemaError);

pub(crate) fn exception(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    Python::attach(|py| match (error.kind(), error.io_error()) {
        (_, Some(cause)) => match cause.get_ref().and_then(|inner| inner.downcast_ref::<PyErr>()) {
            Some(raised) => raised.clone_ref(py),
            None => io::Error::new(cause.kind(), error.to_string()).into(),
        },
        (ErrorKind::Usage, _) => PyValueError::new_err(error.to_string()),
        _ => refusal(py, &error).unwrap_or_else(|failure| failure),
    })
}

fn refusal(py: Python<'_>, error: &Error) -> PyResult<PyErr> {
    let text = error.to_string();
    let refusal = if error.kind() == ErrorKind::Schema { SchemaError::new_err(text) } else { DataError::new_err(text) };
    for (name, fact) in TEXTS {
        refusal.value(py).setattr(name, fact(error))?;
    }
    for (name, fact) in NUMBERS {
        refusal.value(py).setattr(name, fact(error))?;
    }
    Ok(refusal)
}

type Text = fn(&Error) -> Option<&str>;
type Number = fn(&Error) -> Option<u64>;

/// With [`NUMBERS`], the attributes of an exception and the fields of the column of errors.
pub(crate) const TEXTS: [(&str, Text); 6] = [
    ("kind", |error| Some(error.kind().name())),
    ("error_tag", |error| Some(error.error_tag())),
    ("message", |error| Some(error.message())),
    ("path", Error::path),
    ("value", Error::value),
    ("hint", Error::hint),
];

pub(crate) const NUMBERS: [(&str, Number); 3] = [
    ("offset", |error| Some(error.position()?.offset)),
    ("line", |error| error.position()?.line),
    ("column", |error| error.position()?.column),
];
