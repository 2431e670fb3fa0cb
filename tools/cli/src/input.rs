//! A data file or standard input, without a buffer: the library has its own.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::console::{Progress, name_of};
use crate::failure::{Failure, naming};
use crate::os;

pub(crate) struct Input<'a> {
    file: File,
    name: String,
    /// Of a regular file.
    length: Option<u64>,
    position: u64,
    progress: Option<&'a Progress>,
    stop: Option<&'a AtomicBool>,
}

pub(crate) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl<'a> Input<'a> {
    /// `-` is standard input.
    pub(crate) fn open(path: &Path) -> Result<Self, Failure> {
        let (name, opened) = match is_standard(path) {
            true => ("<stdin>".to_owned(), os::duplicate(io::stdin())),
            false => (name_of(path), File::open(path)),
        };
        let failed = |error| Failure::io(format_args!("cannot read {name}: {error}"));
        let mut file = opened.map_err(failed)?;
        let metadata = file.metadata().ok();
        if metadata.as_ref().is_some_and(|metadata| metadata.is_dir()) {
            return Err(Failure::io(format_args!("cannot read {name}: it is a folder; -p names a folder of modules")));
        }
        let length = metadata.filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        let position = if length.is_some() { file.stream_position().map_err(failed)? } else { 0 };
        if length.is_none() {
            os::enlarge_pipe(&file);
        }
        Ok(Self { file, name, length, position, progress: None, stop: None })
    }

    pub(crate) fn showing(self, progress: &'a Progress) -> Self {
        Self { progress: (!self.file.is_terminal()).then_some(progress), ..self }
    }

    /// Makes a read fail, even one that is waiting, once `stop` is set or a signal has been deferred.
    pub(crate) fn until(self, stop: &'a AtomicBool) -> Self {
        Self { stop: Some(stop), ..self }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    /// Where the input is being read, if it can be read again from there.
    pub(crate) fn seekable_position(&self) -> Option<u64> {
        self.length.map(|_| self.position)
    }
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(stop) = self.stop {
            if stop.load(Ordering::Relaxed) || os::signals::is_deferred() {
                return Err(io::Error::other("stopped"));
            }
            if self.length.is_some() || os::becomes_readable(&self.file) {
                break;
            }
        }
        let length = os::patiently(&self.file, os::Direction::Read, |mut file| file.read(buffer))
            .map_err(|error| naming(&self.name, error))?;
        self.position += length as u64;
        if let Some(progress) = self.progress {
            progress.show(self.position, self.length);
        }
        Ok(length)
    }
}

impl Seek for Input<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.file.seek(to).map_err(|error| naming(&self.name, error))?;
        Ok(self.position)
    }
}
