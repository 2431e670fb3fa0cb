//! Bytes that wait, in memory or in the temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::PathBuf;

use super::Sink;
use crate::{Error, Limits, Options};

/// A stretch of the temporary file. Reordering moves spans, so a spilled byte is written once and read once.
pub(super) type Span = Range<u64>;

pub(super) fn total(spans: &[Span]) -> u64 {
    spans.iter().map(|span| span.end - span.start).sum()
}

pub(super) fn join(spans: &mut Vec<Span>, next: Span) {
    match spans.last_mut() {
        _ if next.is_empty() => {}
        Some(last) if last.end == next.start => last.end = next.end,
        _ => spans.push(next),
    }
}

/// The spans that hold `range` of the bytes that `spans` hold.
pub(super) fn part(spans: &[Span], range: Range<u64>) -> impl Iterator<Item = Span> {
    let cut = spans.iter().scan(0, move |passed, span| {
        let (start, length) = (*passed, span.end - span.start);
        *passed += length;
        let within = |at: u64| span.start + at.saturating_sub(start).min(length);
        Some(within(range.start)..within(range.end))
    });
    cut.filter(|span| !span.is_empty())
}

/// Output that was set aside: some spans of the file, then some bytes.
#[derive(Clone, Default)]
pub(crate) struct Spool {
    pub(super) spans: Vec<Span>,
    pub(super) bytes: Vec<u8>,
}

impl Spool {
    pub(crate) fn len(&self) -> u64 {
        total(&self.spans) + self.bytes.len() as u64
    }

    pub(crate) fn in_memory(&self) -> usize {
        self.bytes.len()
    }

    pub(crate) fn clear(&mut self) {
        self.spans.clear();
        self.bytes.clear();
    }
}

/// The temporary file. It is made on first need, and has no name, so it is private and goes with the process.
pub(super) struct Store {
    file: Option<File>,
    length: u64,
    folder: Option<PathBuf>,
    limits: Limits,
    /// What is read back at a time.
    piece: Vec<u8>,
    piece_size: usize,
}

impl Store {
    pub(super) fn new(options: &Options) -> Self {
        let (folder, piece_size) = (options.temp_dir.clone(), options.tuning.read_size.max(1));
        Store { file: None, length: 0, folder, limits: options.limits, piece: Vec::new(), piece_size }
    }

    /// Gives the disk space back. No span may be in use.
    pub(super) fn release(&mut self) {
        (self.file, self.length) = (None, 0);
    }

    pub(super) fn is_used(&self) -> bool {
        self.length > 0
    }

    fn folder(&self) -> PathBuf {
        self.folder.clone().unwrap_or_else(std::env::temp_dir)
    }

    fn failure(&self, cause: io::Error) -> Error {
        Error::io(&format!("cannot use a temporary file in {}", self.folder().display()), cause)
            .with_hint("--temp-dir names another folder")
    }

    fn file_at(&mut self, offset: u64) -> io::Result<&mut File> {
        let file = match self.file.take() {
            Some(file) => file,
            None => tempfile::tempfile_in(self.folder())?,
        };
        let file = self.file.insert(file);
        file.seek(SeekFrom::Start(offset))?;
        Ok(file)
    }

    pub(super) fn write(&mut self, bytes: &[u8], spans: &mut Vec<Span>) -> Result<(), Error> {
        let span = self.length..self.length + bytes.len() as u64;
        if span.end > self.limits.spill_size {
            return Err(self.limits.spill_too_large());
        }
        if !span.is_empty() {
            self.file_at(span.start).and_then(|file| file.write_all(bytes)).map_err(|cause| self.failure(cause))?;
        }
        self.length = span.end;
        join(spans, span);
        Ok(())
    }

    pub(super) fn read(&mut self, span: Span, sink: &mut Sink<'_>) -> Result<(), Error> {
        let mut piece = std::mem::take(&mut self.piece);
        for start in span.clone().step_by(self.piece_size) {
            piece.resize((span.end - start).min(self.piece_size as u64) as usize, 0);
            self.file_at(start).and_then(|file| file.read_exact(&mut piece)).map_err(|cause| self.failure(cause))?;
            sink(&piece)?;
        }
        self.piece = piece;
        Ok(())
    }
}
