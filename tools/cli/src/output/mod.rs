//! Where a command's result goes: standard output, a device, or a file that is replaced only on success.

mod compress;
mod replace;

use std::fs::File;
use std::io::{self, IsTerminal, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::console::name_of;
use crate::failure::{Failure, naming};
use crate::input::{Input, is_standard};
use crate::os;
pub(crate) use compress::inner_extension;
use compress::{Compression, Compressor};
use replace::Replacement;

/// Unbuffered, so write in large pieces. Dropped without [`commit`](Self::commit), it leaves an old file as it was.
pub(crate) struct Output {
    file: File,
    name: String,
    replacement: Option<Replacement>,
    compressor: Option<Compressor>,
    /// Where the output began, if all written since can be taken back.
    start: Option<Start>,
    last_byte: Option<u8>,
}

#[derive(Clone, Copy)]
enum Start {
    At(u64),
    /// The null device.
    Anywhere,
}

impl Output {
    /// `None` and `-` are standard output. A name that ends in `.gz` or `.zst` is compressed.
    pub(crate) fn open(path: Option<&Path>) -> Result<Self, Failure> {
        let path = path.filter(|path| !is_standard(path));
        let name = path.map_or("<stdout>".to_owned(), name_of);
        let compression = path.map(Compression::for_name).transpose()?.flatten();
        let opened = || {
            let (mut file, replacement) = match path {
                Some(path) => open_path(path)?,
                None => (os::duplicate(io::stdout())?, None),
            };
            os::enlarge_pipe(&file);
            let start = start_of(&mut file);
            let compressor = compression.map(Compressor::new).transpose()?;
            Ok(Self { file, name: name.clone(), replacement, compressor, start, last_byte: None })
        };
        opened().map_err(|error: io::Error| Failure::io(format_args!("cannot write {name}: {error}")))
    }

    /// Writes a whole result.
    pub(crate) fn save(path: Option<&Path>, bytes: &[u8]) -> Result<(), Failure> {
        let mut output = Self::open(path)?;
        output.write_all(bytes)?;
        output.commit()
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// The name of the file, if nothing of the output shows before the commit.
    pub(crate) fn replaced_name(&self) -> Option<&str> {
        self.replacement.as_ref().map(|_| &*self.name)
    }

    /// With `>>` onto the input, a stream would read its own records for ever.
    pub(crate) fn check_apart_from(&self, input: &Input) -> Result<(), Failure> {
        match (self.file.metadata(), input.file().metadata()) {
            (Ok(own), Ok(other)) if os::is_same_file(&own, &other) => Err(Failure::usage(format_args!(
                "{} is both the input and the output; -o replaces a file safely",
                input.name()
            ))),
            _ => Ok(()),
        }
    }

    pub(crate) fn can_rewind(&self) -> bool {
        self.start.is_some()
    }

    /// Takes back all that was written.
    pub(crate) fn rewind(&mut self) -> io::Result<()> {
        let mut rewound = || {
            if let Start::At(start) = self.start.ok_or(io::ErrorKind::NotSeekable)? {
                self.file.set_len(start)?;
                self.file.seek(SeekFrom::Start(start))?;
            }
            self.last_byte = None;
            self.compressor.as_mut().map_or(Ok(()), Compressor::restart)
        };
        rewound().map_err(|error| naming(&self.name, error))
    }

    /// Ends the last line, if there is one and it is open.
    pub(crate) fn end_line(&mut self) -> io::Result<()> {
        if self.last_byte.is_some_and(|byte| byte != b'\n') { self.write_all(b"\n") } else { Ok(()) }
    }

    pub(crate) fn commit(self) -> Result<(), Failure> {
        let Self { file, name, replacement, compressor, .. } = self;
        compressor
            .map_or(Ok(()), |compressor| compressor.finish(&mut Patient(&file)))
            .and_then(|()| replacement.map_or(Ok(()), |replacement| replacement.commit(&file)))
            .map_err(|error| naming(&name, error).into())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = match &mut self.compressor {
            Some(compressor) => compressor.write(bytes, &mut Patient(&self.file)),
            None => Patient(&self.file).write(bytes),
        };
        let length = written.map_err(|error| naming(&self.name, error))?;
        self.last_byte = bytes[..length].last().copied().or(self.last_byte);
        Ok(length)
    }

    /// A compressor is not flushed, for the compressed bytes would then depend on timing.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Patient<'a>(&'a File);

impl Write for Patient<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        os::patiently(self.0, os::Direction::Write, |mut file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn open_path(path: &Path) -> io::Result<(File, Option<Replacement>)> {
    let old = match path.metadata() {
        Ok(metadata) => Some(metadata),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    match replaceable_name(path) {
        Some(target) if old.as_ref().is_none_or(|old| old.is_file()) => {
            Replacement::begin(target, old).map(|(file, replacement)| (file, Some(replacement)))
        }
        // A device, a FIFO, or a file that is open elsewhere: it is written where it is.
        _ => Ok((File::options().append(true).open(path)?, None)),
    }
}

/// Where symbolic links lead, whether or not that exists; `None` for a name of a file descriptor, like `/dev/stdout`.
pub(crate) fn replaceable_name(path: &Path) -> Option<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if path.starts_with("/dev/fd") || (path.starts_with("/proc") && path.parent()?.ends_with("fd")) {
            return None;
        }
        match path.read_link() {
            Ok(link) => path = path.parent()?.join(link),
            Err(_) => return Some(path),
        }
    }
    None
}

fn start_of(file: &mut File) -> Option<Start> {
    let metadata = file.metadata().ok()?;
    if !metadata.is_file() {
        return os::is_null_device(&metadata).then_some(Start::Anywhere);
    }
    // Others may be appending to the same file, and their bytes are not ours to take back.
    let is_own_end = !os::may_append(file) && file.stream_position().ok()? == metadata.len();
    is_own_end.then_some(Start::At(metadata.len()))
}
