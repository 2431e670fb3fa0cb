//! A stream's messages as records.

use std::sync::{Mutex, PoisonError};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use yangtze::stream::{self, Refusal};
use yangtze::{Error, Transcoder};

use crate::error::exception;
use crate::report::Report;
use crate::transcoder::Transcoders;

/// Bytes of messages converted for each release of the GIL. It also bounds what a compressed piece can grow to.
const TURN: usize = 256 << 10;

#[pyclass(module = "yangtze._native")]
pub(crate) struct Splitter {
    /// The mutex only makes it `Sync`, as a class must be. The box aligns it, which Python's allocator does not.
    splitter: Box<Mutex<stream::Splitter>>,
    transcoders: Py<Transcoders>,
}

enum Outcome {
    Record(Vec<u8>),
    Refused(Refusal),
    /// The stream cannot be read any further.
    Broken(Error),
}

#[pymethods]
impl Splitter {
    #[new]
    fn new(transcoders: Py<Transcoders>, framing: Option<&str>) -> PyResult<Self> {
        let framing = framing.map(str::parse).transpose().map_err(exception)?;
        let splitter = stream::Splitter::new(&transcoders.get().options);
        let splitter = framing.into_iter().fold(splitter, stream::Splitter::framing);
        Ok(Self { splitter: Box::new(Mutex::new(splitter)), transcoders })
    }

    fn push(&mut self, piece: &[u8]) {
        unlocked(&mut self.splitter).push(piece);
    }

    fn finish(&mut self) {
        unlocked(&mut self.splitter).finish();
    }

    /// Some records and exceptions, in order; none once more must be pushed.
    fn take(&mut self, py: Python<'_>, report: Option<&Report>) -> PyResult<Vec<Py<PyAny>>> {
        let splitter = unlocked(&mut self.splitter);
        let outcomes = self.transcoders.get().lend(py, report, |transcoder| Ok(convert_some(splitter, transcoder)))?;
        outcomes.into_iter().map(|outcome| outcome.into_object(py)).collect()
    }
}

fn unlocked<T>(mutex: &mut Mutex<T>) -> &mut T {
    mutex.get_mut().unwrap_or_else(PoisonError::into_inner)
}

fn convert_some(splitter: &mut stream::Splitter, transcoder: &mut Transcoder) -> Vec<Outcome> {
    let (mut outcomes, mut record, mut size) = (Vec::new(), Vec::new(), 0);
    while size < TURN || outcomes.is_empty() {
        let message = match splitter.next_message() {
            Ok(Some(message)) => message,
            Ok(None) => break,
            Err(error) => {
                outcomes.push(Outcome::Broken(error));
                break;
            }
        };
        size += message.bytes().len();
        record.clear();
        match transcoder.convert_record(&message, &mut record) {
            Ok(has_record) => outcomes.extend(has_record.then(|| Outcome::Record(record.clone()))),
            Err(error) => outcomes.push(Outcome::Refused(Refusal::new(&message, error))),
        }
    }
    outcomes
}

impl Outcome {
    fn into_object(self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        match self {
            Outcome::Record(record) => record.into_py_any(py),
            Outcome::Broken(error) => exception(error).into_py_any(py),
            Outcome::Refused(refusal) => {
                let (number, data) = (refusal.number(), refusal.bytes().into_py_any(py)?);
                let refusal = exception(refusal.into_error());
                refusal.value(py).setattr("number", number)?;
                refusal.value(py).setattr("data", data)?;
                refusal.into_py_any(py)
            }
        }
    }
}
