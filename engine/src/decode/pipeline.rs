//! Decompression, then recoding, without I/O: feed it bytes, and take what they stand for.

use super::charset::{Charset, Recoder};
use super::compression::Decompressor;
use super::sniff::{self, ByteOrder};
use super::{PIECE, is_plain};
use crate::Error;

/// Bytes that are added at one end and used up at the other.
#[derive(Default)]
struct Queue {
    bytes: Vec<u8>,
    used: usize,
}

impl Queue {
    fn waiting(&self) -> &[u8] {
        &self.bytes[self.used..]
    }

    fn tail(&mut self) -> &mut Vec<u8> {
        if self.used >= self.bytes.len() / 2 {
            self.bytes.drain(..self.used);
            self.used = 0;
        }
        &mut self.bytes
    }
}

/// A stage is `None` until it has seen enough to tell what it must do.
#[derive(Default)]
pub(crate) struct Pipeline {
    packed: Queue,
    decompressor: Option<Decompressor>,
    /// Always initialised; the first `unpacked_length` bytes wait for the recoder.
    unpacked: Vec<u8>,
    unpacked_length: usize,
    recoder: Option<Recoder>,
    ready: Queue,
    follows_declaration: bool,
    is_unicode: bool,
    input_ended: bool,
    /// Nothing more will become ready.
    spent: bool,
    /// Given out after the bytes that precede it, so that the outcome does not depend on how the input was cut.
    fault: Option<Error>,
}

impl Pipeline {
    pub(super) fn for_document() -> Self {
        Self { follows_declaration: true, ..Self::default() }
    }

    /// Leaves XML declarations alone, since each message may have its own.
    pub(crate) fn for_messages() -> Self {
        Self::default()
    }

    /// Whether the first bytes showed a Unicode encoding, which overrules any declaration.
    pub(crate) fn is_unicode(&self) -> bool {
        self.is_unicode
    }

    /// Whether `next`, the next bytes of the input, may be used as they are instead of being fed.
    pub(crate) fn passes(&mut self, next: &[u8]) -> bool {
        if !self.packed.waiting().is_empty() || self.unpacked_length > 0 || !self.ready.waiting().is_empty() {
            return false;
        }
        if self.decompressor.is_none() && next.len() >= super::HEAD && is_plain(next) {
            self.decompressor = Decompressor::new(sniff::Compression::None).ok();
            self.recoder = Some(Recoder::new(Charset::UTF_8, 0));
        }
        self.decompressor.as_ref().is_some_and(Decompressor::only_copies)
            && self.recoder.as_ref().is_some_and(Recoder::only_copies)
    }

    pub(crate) fn feed(&mut self, piece: &[u8]) {
        if !self.spent {
            self.packed.tail().extend_from_slice(piece);
        }
    }

    /// Says that no more will be fed.
    pub(crate) fn end(&mut self) {
        self.input_ended = true;
    }

    /// Whether nothing more will come, once [`take`](Self::take) has given no bytes.
    pub(crate) fn has_ended(&self) -> bool {
        self.spent
    }

    /// Up to `most` decoded bytes; none if more input is needed or all was taken.
    pub(crate) fn take(&mut self, most: usize) -> Result<&[u8], Error> {
        while self.ready.waiting().is_empty() {
            if self.spent {
                return self.fault.take().map_or(Ok(&[]), Err);
            }
            let moved = self.unpack().unwrap_or_else(|fault| {
                self.fault = Some(fault);
                false
            });
            self.spent = self.fault.is_some() || (self.input_ended && !moved);
            // A fault in the text comes before one in the compression, unless it is only that the text ends.
            if let Err(fault) = self.recode(false) {
                (self.fault, self.spent) = (Some(fault), true);
            } else if self.spent
                && let Err(fault) = self.recode(true)
            {
                self.fault.get_or_insert(fault);
            }
            if !moved && !self.spent {
                break;
            }
        }
        let start = self.ready.used;
        self.ready.used += most.min(self.ready.waiting().len());
        Ok(&self.ready.bytes[start..self.ready.used])
    }

    /// One step of decompression. Says whether it got anywhere.
    fn unpack(&mut self) -> Result<bool, Error> {
        let packed = self.packed.waiting();
        let decompressor = match &mut self.decompressor {
            Some(decompressor) => decompressor,
            undecided => match sniff::compression(packed, self.input_ended)? {
                Some(compression) => undecided.insert(Decompressor::new(compression)?),
                None => return Ok(false),
            },
        };
        let room = if decompressor.only_copies() { packed.len().min(PIECE) } else { PIECE };
        let end = self.unpacked_length + room;
        self.unpacked.resize(self.unpacked.len().max(end), 0);
        let step = decompressor.step(packed, &mut self.unpacked[self.unpacked_length..end]);
        self.packed.used += step.read;
        self.unpacked_length += step.written;
        match step.fault {
            Some(fault) => Err(fault),
            None if step.read + step.written > 0 => Ok(true),
            None if self.input_ended => decompressor.finish().map(|()| false),
            None => Ok(false),
        }
    }

    fn recode(&mut self, is_last: bool) -> Result<(), Error> {
        let mut text = &self.unpacked[..self.unpacked_length];
        let recoder = match &mut self.recoder {
            Some(recoder) => recoder,
            undecided => {
                let (charset, mark) = match sniff::byte_order(text, is_last)? {
                    Some(ByteOrder::Known(charset, mark)) => {
                        self.is_unicode = true;
                        (Some(charset), mark)
                    }
                    Some(ByteOrder::Unmarked) if self.follows_declaration => (sniff::declaration(text, is_last)?, 0),
                    Some(ByteOrder::Unmarked) => (Some(Charset::UTF_8), 0),
                    None => (None, 0),
                };
                let Some(charset) = charset else { return Ok(()) };
                text = &text[mark..];
                undecided.insert(Recoder::new(charset, mark))
            }
        };
        self.unpacked_length = 0;
        recoder.run(text, is_last, self.ready.tail())
    }
}
