//! The output, for as long as it may still change.
//!
//! Writers append to a [`Tape`]. Its settled start is drained to the caller, and the rest can be patched, cut and
//! reordered by position. What must wait beyond the memory allowance goes to a temporary file. This one mechanism
//! serves late keys, parameter order, interleaved lists, dropped entries and the heads of CBOR collections.

mod spool;

use std::ops::Range;

use crate::{Error, Options};
pub(crate) use spool::Spool;
use spool::{Span, Store, join, part, total};

/// Where settled output goes.
pub(crate) type Sink<'a> = dyn FnMut(&[u8]) -> Result<(), Error> + 'a;

/// Positions count from the start of the document's output: `..drained` is gone, `drained..base` is in the file, and
/// the rest is `buffer[..len]`.
pub(crate) struct Tape {
    /// All initialised, so that the fast path can store whole blocks past `len`.
    pub(crate) buffer: Vec<u8>,
    pub(crate) len: usize,
    pub(crate) base: u64,
    drained: u64,
    spilled: Vec<Span>,
    store: Store,
    spare: Spool,
}

impl Tape {
    pub(crate) fn new(options: &Options) -> Self {
        let (buffer, spilled, spare) = Default::default();
        Tape { buffer, len: 0, base: 0, drained: 0, spilled, store: Store::new(options), spare }
    }

    pub(crate) fn clear(&mut self) {
        (self.len, self.base, self.drained) = (0, 0, 0);
        self.spilled.clear();
        if self.store.is_used() {
            self.store.release();
        }
    }

    #[inline]
    pub(crate) fn end(&self) -> u64 {
        self.base + self.len as u64
    }

    #[inline]
    pub(crate) fn reserve(&mut self, more: usize) {
        if self.buffer.len() < self.len + more {
            self.grow(more);
        }
    }

    #[cold]
    fn grow(&mut self, more: usize) {
        self.buffer.resize(self.len + more + (self.len / 4).max(4096), 0);
    }

    #[inline]
    pub(crate) fn push(&mut self, byte: u8) {
        self.put(&[byte]);
    }

    #[inline]
    pub(crate) fn put(&mut self, bytes: &[u8]) {
        self.reserve(bytes.len());
        self.buffer[self.len..self.len + bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }

    pub(crate) fn put_all(&mut self, pieces: &[&str]) {
        pieces.iter().for_each(|piece| self.put(piece.as_bytes()));
    }

    /// The bytes from `start` on, if they are all in memory.
    pub(crate) fn since(&self, start: u64) -> Option<&[u8]> {
        self.buffer.get(start.checked_sub(self.base)? as usize..self.len)
    }

    pub(crate) fn truncate(&mut self, end: u64) {
        if end < self.base {
            self.spilled = part(&self.spilled, 0..end - self.drained).collect();
            self.base = end;
        }
        self.len = (end - self.base) as usize;
    }

    /// Moves everything from `start` on to the end of `spool`.
    pub(crate) fn cut(&mut self, start: u64, spool: &mut Spool) -> Result<(), Error> {
        if start < self.base {
            self.spill_spool(spool)?;
            part(&self.spilled, start - self.drained..u64::MAX).for_each(|span| join(&mut spool.spans, span));
        }
        spool.bytes.extend_from_slice(&self.buffer[start.saturating_sub(self.base) as usize..self.len]);
        self.truncate(start);
        Ok(())
    }

    pub(crate) fn put_spool(&mut self, spool: &Spool) -> Result<(), Error> {
        self.put_part(spool, 0..spool.len())
    }

    pub(crate) fn put_part(&mut self, spool: &Spool, range: Range<u64>) -> Result<(), Error> {
        let in_file = total(&spool.spans);
        if range.start < in_file && !range.is_empty() {
            self.spill(0)?;
            part(&spool.spans, range.clone()).for_each(|span| join(&mut self.spilled, span));
            self.base += range.end.min(in_file) - range.start;
        }
        let in_memory = |at: u64| at.saturating_sub(in_file) as usize;
        self.put(&spool.bytes[in_memory(range.start)..in_memory(range.end)]);
        Ok(())
    }

    /// Cuts everything from `start` on, and lets `rebuild` put it back as it should be.
    pub(crate) fn rewrite(
        &mut self,
        start: u64,
        rebuild: impl FnOnce(&mut Tape, &Spool) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut tail = std::mem::take(&mut self.spare);
        self.cut(start, &mut tail)?;
        rebuild(self, &tail)?;
        tail.clear();
        self.spare = tail;
        Ok(())
    }

    pub(crate) fn replace(&mut self, range: Range<u64>, bytes: &[u8]) -> Result<(), Error> {
        let length = range.end - range.start;
        if range.start >= self.base && length == bytes.len() as u64 {
            self.buffer[(range.start - self.base) as usize..][..bytes.len()].copy_from_slice(bytes);
            return Ok(());
        }
        self.rewrite(range.start, |tape, tail| {
            tape.put(bytes);
            tape.put_part(tail, length..tail.len())
        })
    }

    /// Moves everything from `start` on back to the earlier position `to`.
    pub(crate) fn move_back(&mut self, start: u64, to: u64) -> Result<(), Error> {
        if start == to {
            return Ok(());
        }
        self.rewrite(to, |tape, tail| {
            tape.put_part(tail, start - to..tail.len())?;
            tape.put_part(tail, 0..start - to)
        })
    }

    /// Gives out everything before `settled`.
    pub(crate) fn drain(&mut self, settled: u64, sink: &mut Sink<'_>) -> Result<(), Error> {
        if settled <= self.drained {
            return Ok(());
        }
        if !self.spilled.is_empty() {
            let spilled = std::mem::take(&mut self.spilled);
            part(&spilled, 0..settled - self.drained).try_for_each(|span| self.store.read(span, sink))?;
            self.spilled.extend(part(&spilled, settled - self.drained..u64::MAX));
        }
        if settled > self.base {
            let length = (settled - self.base) as usize;
            sink(&self.buffer[..length])?;
            self.forget(length);
        }
        self.drained = settled;
        Ok(())
    }

    /// Counts bytes that went to the sink past a drained tape.
    #[cfg(feature = "parallel")]
    pub(crate) fn bypass(&mut self, length: usize) {
        self.base += length as u64;
        self.drained = self.base;
    }

    fn forget(&mut self, length: usize) {
        self.buffer.copy_within(length..self.len, 0);
        self.len -= length;
        self.base += length as u64;
    }

    /// Moves all but the last `keep` bytes to the file.
    pub(crate) fn spill(&mut self, keep: usize) -> Result<(), Error> {
        let length = self.len.saturating_sub(keep);
        self.store.write(&self.buffer[..length], &mut self.spilled)?;
        self.forget(length);
        Ok(())
    }

    pub(crate) fn spill_spool(&mut self, spool: &mut Spool) -> Result<(), Error> {
        self.store.write(&std::mem::take(&mut spool.bytes), &mut spool.spans)
    }

    /// Frees the file if the tape has nothing in it. No spool may be in use.
    pub(crate) fn release_file(&mut self) {
        if self.spilled.is_empty() && self.store.is_used() {
            self.store.release();
        }
    }
}

impl std::fmt::Write for Tape {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.put(text.as_bytes());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn edits_are_those_of_a_vector_wherever_the_bytes_lie(
            edits in prop::collection::vec((0..8u8, any::<u16>(), any::<u16>(), prop::collection::vec(any::<u8>(), 0..9)), 0..40)
        ) {
            let (mut tape, mut spool) = (Tape::new(&Options::default()), Spool::default());
            let (mut model, mut aside, mut out) = (Vec::new(), Vec::new(), Vec::<u8>::new());
            for (edit, a, b, bytes) in edits {
                let place = |n: u16| out.len() + usize::from(n) % (model.len() - out.len() + 1);
                let (early, late) = (place(a).min(place(b)), place(a).max(place(b)));
                match edit {
                    0 => tape.spill(bytes.len()).unwrap(),
                    1 => tape.drain(early as u64, &mut |bytes| { out.extend(bytes); Ok(()) }).unwrap(),
                    2 => {
                        tape.cut(late as u64, &mut spool).unwrap();
                        aside.extend(model.drain(late..));
                    }
                    3 => {
                        tape.put_spool(&spool).unwrap();
                        spool.clear();
                        model.append(&mut aside);
                    }
                    4 => {
                        tape.replace(early as u64..late as u64, &bytes).unwrap();
                        model.splice(early..late, bytes);
                    }
                    5 => {
                        tape.move_back(late as u64, early as u64).unwrap();
                        model[early..].rotate_left(late - early);
                    }
                    _ => {
                        tape.put(&bytes);
                        model.extend(bytes);
                    }
                }
            }
            tape.drain(tape.end(), &mut |bytes| { out.extend(bytes); Ok(()) }).unwrap();
            prop_assert_eq!(out, model);
        }
    }
}
