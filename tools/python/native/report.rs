//! The counts of what was skipped or repaired.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;

#[pyclass(frozen, subclass, module = "yangtze._native")]
#[derive(Default)]
pub(crate) struct Report(Mutex<yangtze::Report>);

impl Report {
    pub(crate) fn lock(&self) -> MutexGuard<'_, yangtze::Report> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Report {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn _notes(&self) -> Vec<(&'static str, u64, String)> {
        self.lock().iter().map(|note| (note.kind.name(), note.count, note.first_path.to_owned())).collect()
    }

    fn __str__(&self) -> String {
        self.lock().to_string()
    }
}
