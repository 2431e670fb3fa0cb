//! All that a caller can see of one conversion, by each way of calling it.

use std::fmt;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use yangtze::{Error, ErrorKind, Report, Transcoder};

use crate::messages::assert_printable;

/// A way to hand over the input. The number is the most bytes that arrive at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Door {
    /// [`Transcoder::convert`]
    Slice,
    /// [`Transcoder::convert_seekable`]
    File(usize),
    /// [`Transcoder::convert_reader`]
    Pipe(usize),
    /// [`Transcoder::push`]
    Push(usize),
}

/// The output and the report, or the refusal with its whole text.
#[derive(Clone, PartialEq, Eq)]
pub struct Outcome(pub Result<(Vec<u8>, Report), (ErrorKind, String)>);

impl Door {
    /// Converts one document.
    pub fn convert(self, transcoder: &mut Transcoder, input: &[u8]) -> Outcome {
        const EARLIER: &[u8] = b"earlier output";
        let mut output = EARLIER.to_vec();
        let result = match self {
            Door::Slice => transcoder.convert(input, &mut output),
            Door::File(step) => transcoder.convert_seekable(Trickle::new(input, step), &mut output),
            Door::Pipe(step) => transcoder.convert_reader(Trickle::new(input, step), &mut output),
            Door::Push(step) => (input.chunks(step).try_for_each(|piece| transcoder.push(piece, &mut output)))
                .and_then(|()| transcoder.finish(&mut output)),
        };
        assert!(output.starts_with(EARLIER), "earlier output was changed");
        let report = transcoder.take_report();
        assert_printable(&report);
        let refusal = |error: Error| {
            assert_printable(&error);
            assert!(report.is_empty(), "a refused document adds to the report: {report}");
            assert!(self != Door::Slice || output == EARLIER, "a refused document leaves output");
            (error.kind(), error.to_string())
        };
        let result = result.map_err(refusal);
        Outcome(result.map(|()| (output.split_off(EARLIER.len()), report)))
    }
}

impl Outcome {
    /// The output, unless the input was refused.
    pub fn output(&self) -> Option<&[u8]> {
        self.0.as_ref().ok().map(|(output, _)| output.as_slice())
    }

    /// Why the input was refused, if it was.
    pub fn refusal(&self) -> Option<ErrorKind> {
        self.0.as_ref().err().map(|&(kind, _)| kind)
    }

    /// Panics unless the two are the same, and shows where they part.
    #[track_caller]
    pub fn assert_same(&self, expected: &Outcome, context: fmt::Arguments<'_>) {
        if let (Some(got), Some(expected)) = (self.output(), expected.output()) {
            assert_same_bytes(got, expected, context);
        }
        assert!(self == expected, "{context}\n     got: {self:?}\nexpected: {expected:?}");
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Ok((output, report)) => write!(f, "{}\n{report}", Shown(output)),
            Err((kind, text)) => write!(f, "{kind:?}: {text}"),
        }
    }
}

#[track_caller]
pub(crate) fn assert_same_bytes(got: &[u8], expected: &[u8], context: fmt::Arguments<'_>) {
    if got != expected {
        let at = got.iter().zip(expected).take_while(|(a, b)| a == b).count();
        let [got, expected] =
            [got, expected].map(|bytes| Shown(&bytes[at.saturating_sub(150)..bytes.len().min(at + 150)]));
        panic!("the output differs at byte {at}: {context}\n     got: {got}\nexpected: {expected}");
    }
}

/// A document in a failure's message: text as it is, anything else escaped.
pub(crate) struct Shown<'a>(pub &'a [u8]);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let start = &self.0[..self.0.len().min(6000)];
        match str::from_utf8(start) {
            Ok(text) if !text.contains(|c: char| c.is_control() && c != '\n') => f.write_str(text),
            _ => start.escape_ascii().fmt(f),
        }
    }
}

/// A reader that gives few bytes at a time.
#[derive(Debug)]
pub struct Trickle<'a> {
    input: Cursor<&'a [u8]>,
    step: usize,
}

impl<'a> Trickle<'a> {
    /// Gives at most `step` bytes for each read.
    pub fn new(input: &'a [u8], step: usize) -> Self {
        Trickle { input: Cursor::new(input), step }
    }
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.step);
        self.input.read(&mut buffer[..length])
    }
}

impl Seek for Trickle<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.input.seek(position)
    }
}
