//! Transcoders for one set of options, lent to whichever thread calls.

use std::borrow::Cow;
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use yangtze::{Error, Format, Options, Transcoder};

use crate::arrow::{Column, import};
use crate::batch::convert_rows;
use crate::error::exception;
use crate::file::{Destination, Source};
use crate::report::Report;
use crate::schema::Schema;

#[pyclass(frozen, module = "yangtze._native")]
pub(crate) struct Transcoders {
    schema: yangtze::Schema,
    pub(crate) options: Options,
    format: Format,
    idle: Mutex<Vec<Transcoder>>,
}

impl Transcoders {
    /// Runs `job` without the GIL. A transcoder that panics is not put back.
    pub(crate) fn lend<T: Send>(
        &self,
        py: Python<'_>,
        report: Option<&Report>,
        job: impl FnOnce(&mut Transcoder) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        // Only held along with the GIL, so that `os.fork` never finds it locked.
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let warm = idle().pop();
        let mut transcoder =
            warm.map_or_else(|| Transcoder::new(&self.schema, self.options.clone()), Ok).map_err(exception)?;
        if report.is_some() {
            transcoder.take_report();
        }
        let outcome = py.detach(|| job(&mut transcoder));
        if let Some(report) = report {
            report.lock().merge(transcoder.report());
        }
        idle().push(transcoder);
        outcome.map_err(exception)
    }
}

/// Text that has been decoded already, marked so that an XML declaration cannot have it decoded again.
pub(crate) fn decoded(text: &[u8]) -> Cow<'_, [u8]> {
    let has_declaration = text.trim_ascii_start().starts_with(b"<?xml");
    if has_declaration { ["\u{feff}".as_bytes(), text].concat().into() } else { text.into() }
}

#[pymethods]
impl Transcoders {
    #[new]
    fn new(py: Python<'_>, schema: &Schema, to: &str, settings: Vec<(String, String)>) -> PyResult<Self> {
        let (schema, format) = (schema.0.clone(), to.parse().map_err(exception)?);
        let options = settings.iter().try_fold(Options::new(format), |options, (name, value)| options.set(name, value));
        let options = options.map_err(exception)?;
        let first = py.detach(|| Transcoder::new(&schema, options.clone())).map_err(exception)?;
        Ok(Self { schema, options, format, idle: Mutex::new(vec![first]) })
    }

    /// Takes only `bytes` and `str`, since no other thread can change those once the GIL is released.
    fn convert(&self, data: &Bound<'_, PyAny>, report: Option<&Report>) -> PyResult<Vec<u8>> {
        let input = match data.cast::<PyString>() {
            Ok(text) => decoded(text.to_str()?.as_bytes()),
            Err(_) => data.cast::<PyBytes>()?.as_bytes().into(),
        };
        let mut output = Vec::new();
        self.lend(data.py(), report, |transcoder| transcoder.convert(&input, &mut output))?;
        Ok(output)
    }

    fn convert_file(
        &self,
        py: Python<'_>,
        source: Py<PyAny>,
        is_seekable: bool,
        destination: Py<PyAny>,
        report: Option<&Report>,
    ) -> PyResult<()> {
        let (source, mut destination) = (Source(&source), Destination::new(&destination));
        self.lend(py, report, |transcoder| match is_seekable {
            true => transcoder.convert_seekable(source, &mut destination),
            false => transcoder.convert_reader(source, &mut destination),
        })?;
        if self.format.is_text() { destination.end_line() } else { Ok(()) }
    }

    fn convert_batch(&self, column: &Bound<'_, PyAny>, report: Option<&Report>) -> PyResult<(Column, Column)> {
        let chunks = import(column)?;
        let rows = self.lend(column.py(), report, |transcoder| Ok(convert_rows(transcoder, &chunks)))??;
        let (results, errors) = column.py().detach(|| rows.into_columns(self.format))?;
        Ok((Column(results), Column(errors)))
    }
}
