//! The engine's errors as exceptions.

use std::io;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use yangtze::{Error, ErrorKind};

pyo3::import_exception!(yangtze._errors, DataError);
pyo3::import_exception!(yangtze._errors, SchemaError);

pub(crate) fn exception(error: Error) -> PyErr {
    match (error.kind(), error.io_error()) {
        (_, Some(cause)) => match cause.get_ref().and_then(|inner| inner.downcast_ref::<PyErr>()) {
            Some(raised) => Python::attach(|py| raised.clone_ref(py)),
            None => io::Error::new(cause.kind(), error.to_string()).into(),
        },
        (ErrorKind::Usage, _) => PyValueError::new_err(error.to_string()),
        // Only a module that cannot be read is an I/O failure without a cause.
        (ErrorKind::Schema | ErrorKind::Io, _) => schema_exception(error),
        _ => with_facts(DataError::new_err(error.to_string()), &error),
    }
}

pub(crate) fn schema_exception(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    with_facts(SchemaError::new_err(error.to_string()), &error)
}

fn with_facts(exception: PyErr, error: &Error) -> PyErr {
    Python::attach(|py| {
        TEXTS.iter().try_for_each(|(name, fact)| exception.value(py).setattr(name, fact(error)))?;
        NUMBERS.iter().try_for_each(|(name, fact)| exception.value(py).setattr(name, fact(error)))
    })
    .err()
    .unwrap_or(exception)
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
