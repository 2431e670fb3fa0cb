//! Undoes what happened to a file on its way here: compression, then any text encoding but UTF-8.
//!
//! [`Pipeline`] does the work, without I/O and a bounded piece at a time. [`Decoder`] and [`Decoded`] are its push and
//! pull forms. Plain input is recognised from its first bytes and goes round all of them.

mod charset;
mod compression;
mod pipeline;
mod sniff;
#[cfg(test)]
mod tests;

use std::io::{self, Read};

use crate::{Error, ErrorKind};
pub(crate) use charset::Charset;
pub(crate) use pipeline::Pipeline;
pub(crate) use sniff::{UTF8_MARK, declared_charset};

/// How many bytes [`is_plain`] needs to see, unless the input is shorter.
pub(crate) const HEAD: usize = 128;

/// How much is decompressed at a time, and so the most that a bomb can take.
const PIECE: usize = 64 << 10;

/// Whether input that starts with `head` needs no decoding. CBOR is plain.
#[inline]
pub(crate) fn is_plain(head: &[u8]) -> bool {
    match head {
        [b'{', 1..=0xff, ..] | [0xa0..=0xbf, ..] => true,
        _ => {
            let complete = head.len() < HEAD;
            matches!(sniff::compression(head, complete), Ok(Some(sniff::Compression::None)))
                && matches!(sniff::byte_order(head, complete), Ok(Some(sniff::ByteOrder::Unmarked)))
                && matches!(sniff::declaration(head, complete), Ok(Some(charset)) if charset.is_utf8())
        }
    }
}

fn refusal(message: String) -> Error {
    Error::new(ErrorKind::Encoding, message)
}

/// The push form, for input that is not plain.
pub(crate) struct Decoder(Pipeline);

impl Decoder {
    pub(crate) fn new() -> Self {
        Self(Pipeline::for_document())
    }

    pub(crate) fn push(&mut self, piece: &[u8], out: &mut dyn FnMut(&[u8]) -> Result<(), Error>) -> Result<(), Error> {
        piece.chunks(PIECE).try_for_each(|chunk| {
            self.0.feed(chunk);
            self.drain(out)
        })
    }

    pub(crate) fn finish(&mut self, out: &mut dyn FnMut(&[u8]) -> Result<(), Error>) -> Result<(), Error> {
        self.0.end();
        self.drain(out)
    }

    fn drain(&mut self, out: &mut dyn FnMut(&[u8]) -> Result<(), Error>) -> Result<(), Error> {
        loop {
            match self.0.take(usize::MAX)? {
                [] => return Ok(()),
                decoded => out(decoded)?,
            }
        }
    }
}

/// The pull form. It reads no further ahead than it must, so it suits a live pipe.
pub(crate) struct Decoded<R> {
    input: R,
    pipeline: Pipeline,
}

impl<R: Read> Decoded<R> {
    pub(crate) fn new(input: R) -> Self {
        Self::through(Pipeline::for_document(), input)
    }

    pub(crate) fn through(pipeline: Pipeline, input: R) -> Self {
        Self { input, pipeline }
    }

    pub(crate) fn pipeline(&self) -> &Pipeline {
        &self.pipeline
    }

    /// As [`Read::read`]: gives 0 only at the end of the input, or for an empty buffer.
    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        if buffer.is_empty() {
            return Ok(0);
        }
        loop {
            let decoded = self.pipeline.take(buffer.len())?;
            if !decoded.is_empty() {
                buffer[..decoded.len()].copy_from_slice(decoded);
                return Ok(decoded.len());
            }
            if self.pipeline.has_ended() {
                return Ok(0);
            }
            let length = loop {
                match self.input.read(buffer) {
                    Ok(length) => break length,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) => return Err(Error::io("cannot read the input", error)),
                }
            };
            if length == 0 {
                self.pipeline.end();
            } else if self.pipeline.passes(&buffer[..length]) {
                return Ok(length);
            } else {
                self.pipeline.feed(&buffer[..length]);
            }
        }
    }
}
