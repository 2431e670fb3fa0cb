//! Reads the input in batches of whole messages. This is the only part that threads must take turns at.

use std::io::Read;
use std::ops::Range;

use super::Framing;
use super::framer::Framer;
use super::message::{Context, Frame};
use crate::decode::{Decoded, Pipeline};
use crate::{Error, Options};

/// A batch and its records fit in a core's own cache, and take far longer to convert than to hand over.
pub(super) const BATCH_SIZE: usize = 256 << 10;

pub(super) enum Part {
    Framed(Frame),
    /// Whole JSON messages that have not been told apart yet.
    Unframed(Range<usize>),
}

#[derive(Default)]
pub(super) struct Batch {
    /// Always initialised, so that it can be read into; the batch is its first `length` bytes.
    buffer: Vec<u8>,
    length: usize,
    /// The bytes from here on are in the next batch too.
    pub(super) settled: usize,
    pub(super) parts: Vec<Part>,
    pub(super) is_binary: bool,
    /// Why the input ends after this batch.
    pub(super) fault: Option<Error>,
}

impl Batch {
    pub(super) fn bytes(&self) -> &[u8] {
        &self.buffer[..self.length]
    }

    fn room(&mut self, at: usize, length: usize) -> &mut [u8] {
        self.buffer.resize(self.buffer.len().max(at + length), 0);
        &mut self.buffer[at..at + length]
    }
}

pub(super) struct Source<R> {
    input: Decoded<R>,
    framer: Framer,
    /// The start of a message that the last batch did not finish.
    carry: Vec<u8>,
    offset: u64,
    limit: usize,
    batches: u64,
    ended: bool,
}

impl<R: Read> Source<R> {
    pub(super) fn new(input: R, options: &Options, framing: Option<Framing>) -> Self {
        Self {
            input: Decoded::through(Pipeline::for_messages(), input),
            framer: Framer::new(options, framing),
            carry: Vec::new(),
            offset: 0,
            limit: options.limits.message_size,
            batches: 0,
            ended: false,
        }
    }

    /// Fills `batch`, and gives its place in the order. It never waits for more input while it has a whole message.
    pub(super) fn fill(&mut self, batch: &mut Batch) -> Option<(u64, Context)> {
        if self.ended {
            return None;
        }
        let mut filled = self.carry.len();
        // One huge message must not leave every thread with a buffer of its size.
        batch.buffer.truncate(filled + 2 * BATCH_SIZE);
        batch.buffer.shrink_to(filled + 4 * BATCH_SIZE);
        batch.room(0, filled).copy_from_slice(&self.carry);
        batch.parts.clear();
        while !self.ended && self.framer.settled() == 0 && batch.parts.is_empty() {
            let length = self.input.read(batch.room(filled, BATCH_SIZE)).unwrap_or_else(|fault| {
                batch.fault = Some(fault);
                0
            });
            filled += length;
            self.ended = length == 0;
            // After a failed read the unfinished message is not known to be at fault, so it is not refused.
            let is_last = self.ended && batch.fault.as_ref().is_none_or(|fault| fault.io_error().is_none());
            if let Err(fault) = self.frame(&batch.buffer[..filled], is_last, &mut batch.parts) {
                (batch.fault, self.ended) = (Some(fault), true);
            }
        }
        let settled = self.framer.settled();
        self.framer.forget_settled();
        self.carry.clear();
        self.carry.extend_from_slice(&batch.buffer[settled..filled]);
        (batch.length, batch.settled, batch.is_binary) = (filled, settled, self.framer.is_binary());

        let context =
            Context { offset: self.offset, limit: self.limit, is_unicode: self.input.pipeline().is_unicode() };
        self.offset += settled as u64;
        self.batches += 1;
        Some((self.batches - 1, context))
    }

    fn frame(&mut self, bytes: &[u8], is_last: bool, parts: &mut Vec<Part>) -> Result<(), Error> {
        let mut may_leave = true;
        loop {
            if may_leave && self.framer.can_leave_unframed() {
                may_leave = false;
                parts.extend(self.framer.leave_unframed(bytes).map(Part::Unframed));
            }
            match self.framer.next(bytes, is_last)? {
                Some(frame) => parts.push(Part::Framed(frame)),
                None => return Ok(()),
            }
        }
    }
}
