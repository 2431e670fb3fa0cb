//! Python's binary files as readers and writers. They hold the GIL only during a call.

use std::io::{self, Read, Seek, SeekFrom, Write};

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// An exception, or one that a signal's handler raises, travels through the engine inside the I/O error.
fn attached<T>(call: impl FnOnce(Python<'_>) -> PyResult<T>) -> io::Result<T> {
    Python::attach(|py| py.check_signals().and_then(|()| call(py))).map_err(io::Error::other)
}

pub(crate) struct Source<'a>(pub(crate) &'a Py<PyAny>);

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        attached(|py| {
            let piece = self.0.bind(py).call_method1("read", (buffer.len(),))?;
            let piece = piece.cast::<PyBytes>()?.as_bytes();
            let room = buffer.get_mut(..piece.len());
            room.ok_or_else(|| PyOSError::new_err("read() gave more than was asked for"))?.copy_from_slice(piece);
            Ok(piece.len())
        })
    }
}

impl Seek for Source<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (offset, whence) = match to {
            SeekFrom::Start(offset) => (i128::from(offset), 0),
            SeekFrom::Current(offset) => (offset.into(), 1),
            SeekFrom::End(offset) => (offset.into(), 2),
        };
        attached(|py| self.0.bind(py).call_method1("seek", (offset, whence))?.extract())
    }
}

pub(crate) struct Destination<'a> {
    file: &'a Py<PyAny>,
    last_byte: Option<u8>,
}

impl<'a> Destination<'a> {
    pub(crate) fn new(file: &'a Py<PyAny>) -> Self {
        Self { file, last_byte: None }
    }

    /// Ends the last line, if there is one and it is open.
    pub(crate) fn end_line(&mut self) -> PyResult<()> {
        if self.last_byte.is_some_and(|byte| byte != b'\n') {
            self.write_all(b"\n")?;
        }
        Ok(())
    }
}

impl Write for Destination<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written: usize = attached(|py| self.file.bind(py).call_method1("write", (bytes,))?.extract())?;
        let written = &bytes[..written.min(bytes.len())];
        self.last_byte = written.last().copied().or(self.last_byte);
        Ok(written.len())
    }

    /// Whoever opened the file flushes it.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
