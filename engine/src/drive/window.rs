//! The part of a stream that is at hand.

use super::Source;
use crate::Error;
use crate::position::EXCERPT_REACH;
use crate::predict::REACH;
use crate::walk::View;

/// What stays before the walk's place, for the excerpt of a refusal.
pub(super) const BEHIND: u64 = EXCERPT_REACH as u64 + 16;

/// The input from `base` on is `buffer[..len]`, with at least [`REACH`] bytes of padding after it.
#[derive(Default)]
pub(crate) struct Window {
    buffer: Vec<u8>,
    len: usize,
    base: u64,
    /// Where the input must reach before the walk is worth running again.
    awaited: u64,
}

impl Window {
    pub(crate) fn clear(&mut self) {
        self.restart_at(0);
    }

    pub(super) fn restart_at(&mut self, base: u64) {
        (self.len, self.base, self.awaited) = (0, base, 0);
    }

    pub(crate) fn view(&self, is_last: bool) -> View<'_> {
        View { bytes: &self.buffer, len: self.len, base: self.base, is_last }
    }

    pub(super) fn end(&self) -> u64 {
        self.base + self.len as u64
    }

    pub(super) fn room(&self) -> usize {
        self.buffer.len().saturating_sub(self.len + REACH)
    }

    fn reserve(&mut self, size: usize) {
        if self.buffer.len() < self.len + size + REACH {
            self.buffer.resize(self.len + size + REACH, 0);
        }
    }

    /// Drops what the walk has passed, and leaves room for at least `size` bytes.
    pub(super) fn slide(&mut self, pos: u64, size: usize) {
        let passed = pos.saturating_sub(BEHIND).saturating_sub(self.base) as usize;
        if passed > 0 {
            self.buffer.copy_within(passed..self.len, 0);
            (self.len, self.base) = (self.len - passed, self.base + passed as u64);
        }
        // Each slide must buy room in proportion to what it moves.
        self.reserve((4 * size).max(self.len / 4));
    }

    pub(crate) fn extend(&mut self, bytes: &[u8]) {
        self.reserve(bytes.len());
        self.buffer[self.len..self.len + bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }

    /// Reads once, at most `size` bytes.
    pub(super) fn fill(&mut self, size: usize, source: &mut Source<'_>) -> Result<usize, Error> {
        if self.room() == 0 {
            self.reserve(size);
        }
        let end = self.len + size.min(self.room());
        let read = source(&mut self.buffer[self.len..end])?;
        self.len += read;
        Ok(read)
    }

    /// Reads until the window reaches `end`. Gives 0 if the input ends first.
    #[cfg(feature = "parallel")]
    pub(super) fn fill_to(&mut self, end: u64, source: &mut Source<'_>) -> Result<usize, Error> {
        while self.end() < end {
            let size = (end - self.end()) as usize;
            self.reserve(size);
            if self.fill(size, source)? == 0 {
                return Ok(0);
            }
        }
        Ok(1)
    }

    pub(super) fn is_ready(&self) -> bool {
        self.end() >= self.awaited
    }

    /// A step that is starved starts again from `pos`. Waiting for twice the input keeps a long value linear.
    pub(super) fn await_more(&mut self, pos: u64, lookahead: u64, value_size: usize) {
        let pending = self.end() - pos;
        self.awaited = pos
            + if pending < lookahead {
                lookahead
            } else {
                (2 * pending).min(lookahead.saturating_add(value_size as u64))
            };
    }
}
