//! The input at hand.

use bumpalo::Bump;

use crate::read::Cursor;

#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    /// The input is `bytes[..len]`. Anything after it lets the fast path run up to the end.
    pub(crate) bytes: &'a [u8],
    pub(crate) len: usize,
    pub(crate) base: u64,
    pub(crate) is_last: bool,
}

impl<'a> View<'a> {
    pub(crate) fn end(&self) -> u64 {
        self.base + self.len as u64
    }

    pub(crate) fn between(&self, start: u64, end: u64) -> &'a [u8] {
        &self.bytes[(start - self.base) as usize..(end - self.base) as usize]
    }

    /// A cursor at `pos` that sees at most `reach` bytes.
    pub(crate) fn cursor(&self, pos: u64, reach: usize, arena: &'a Bump) -> Cursor<'a> {
        let pos = (pos - self.base) as usize;
        let end = self.len.min(pos.saturating_add(reach));
        Cursor { bytes: &self.bytes[..end], pos, base: self.base, is_last: self.is_last && end == self.len, arena }
    }
}
