//! A leaf's value on the fast path: read, checked and written in one go.
//!
//! No closure here may hold vector code, since it would be compiled without the instruction set.

use super::memo::Memos;
use super::read::{LONGEST, QuickRead};
use super::ready::block;
use super::sprint::{Here, Room};
use super::write::QuickWrite;
use super::{Edge, Rules};
use crate::report::Notes;
use crate::types::text;
use crate::vector::{Block, Vector};

/// What has been learnt.
#[derive(Clone, Copy)]
pub(super) struct Tables<'t> {
    pub(super) pool: &'t [Block],
    pub(super) rules: &'t [Rules],
    pub(super) memos: &'t Memos,
}

/// Where a leaf ends in the input and in the output.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    pub(super) input: usize,
    pub(super) output: usize,
}

/// One leaf, whose literal has matched. Its output starts at `start` in the room.
#[derive(Clone, Copy)]
pub(super) struct Leaf<'l, V> {
    pub(super) vector: V,
    pub(super) tables: Tables<'l>,
    pub(super) edge: &'l Edge,
    pub(super) here: &'l Here,
    pub(super) start: usize,
}

impl Rules {
    #[cold]
    #[inline(never)]
    fn allow_text(&self, bytes: &[u8], characters: usize) -> bool {
        self.strings.is_empty() || self.strings.iter().any(|ty| text::fits(ty, bytes, characters))
    }

    #[inline(always)]
    fn allow_ascii(&self, bytes: &[u8]) -> bool {
        matches!(&self.patterns, Some(patterns) if patterns.is_match(bytes)) || self.allow_text(bytes, bytes.len())
    }

    #[cold]
    #[inline(never)]
    fn allow_number(&self, is_negative: bool, magnitude: u64) -> bool {
        let number = if is_negative { -i128::from(magnitude) } else { magnitude.into() };
        self.ranges.iter().any(|range| range.contains(&number))
    }
}

impl<'l, V: Vector> Leaf<'l, V> {
    #[inline(always)]
    fn rules(&self) -> &Rules {
        &self.tables.rules[self.edge.link as usize]
    }

    /// Passes the end tag after a value.
    #[inline(always)]
    fn closed<R: QuickRead>(self, end: usize) -> Option<usize> {
        if !R::IS_FLAT {
            return Some(end);
        }
        self.edge
            .suffix
            .is_at(self.vector, self.here, end, self.tables.pool)
            .then_some(end + usize::from(self.edge.suffix.len))
    }

    #[inline(always)]
    fn begin(self, room: &mut Room) -> usize {
        self.edge.prefix_out.put(room, self.start, self.tables.pool)
    }

    #[inline(always)]
    fn finish<W: QuickWrite>(self, room: &mut Room, input: usize, at: usize) -> Option<Ends> {
        Some(Ends {
            input,
            output: if W::HAS_SUFFIX { self.edge.suffix_out.put(room, at, self.tables.pool) } else { at },
        })
    }

    #[inline(always)]
    pub(super) fn integer<R: QuickRead, W: QuickWrite>(self, room: &mut Room, is_quoted: bool) -> Option<Ends> {
        let edge = self.edge;
        let unread = if W::COPIES_DIGITS { edge.free_length.into() } else { 0 };
        let integer = R::integer(self.vector, self.here, edge.advance.into(), is_quoted, unread)?;
        let is_usual = !integer.is_negative & (integer.magnitude.wrapping_sub(edge.least) <= edge.span);
        if !is_usual && !self.rules().allow_number(integer.is_negative, integer.magnitude) {
            return None;
        }
        let (end, at) = (self.closed::<R>(integer.span.end)?, self.begin(room));
        let text = (!R::IS_BINARY).then_some(block(self.here, integer.span.start));
        let at = W::integer(self.vector, room, at, integer, text, edge.is_signed);
        self.finish::<W>(room, end, at)
    }

    #[inline(always)]
    pub(super) fn text<R: QuickRead, W: QuickWrite>(self, room: &mut Room) -> Option<Ends> {
        let (from, at) = (usize::from(self.edge.advance), self.begin(room));
        let span = match R::text(self.vector, self.here, from, W::SPECIAL) {
            Some(span) if (1..=LONGEST).contains(&span.len) => span,
            _ => {
                let Ends { input, output } = any_text::<R, W>(self.rules(), self.here, from, room, at)?;
                // The walk takes one whose escapes are too long for an end tag to follow within reach.
                let end = self.closed::<R>(Some(input).filter(|&end| end < 3 * LONGEST)?)?;
                return self.finish::<W>(room, end, output);
            }
        };
        let end = self.closed::<R>(span.end)?;
        let at = W::text(room, at, self.here, span);
        if span.len > self.edge.free_length.into() && !self.rules().allow_ascii(&self.here[span.start..][..span.len]) {
            return None;
        }
        self.finish::<W>(room, end, at)
    }

    #[inline(always)]
    pub(super) fn decimal<R: QuickRead, W: QuickWrite>(self, room: &mut Room) -> Option<Ends> {
        let (digits, end) = R::decimal(self.here, self.edge.advance.into(), self.edge.is_quoted, self.rules().scale)?;
        let digits = i64::try_from(digits).ok()?;
        if !self.rules().allow_number(digits < 0, digits.unsigned_abs()) {
            return None;
        }
        let (end, at) = (self.closed::<R>(end)?, self.begin(room));
        let at = W::decimal(room, at, digits, self.rules().scale);
        self.finish::<W>(room, end, at)
    }

    #[inline(always)]
    pub(super) fn remembered<R: QuickRead>(self, room: &mut Room) -> Option<(Ends, &'l Notes)> {
        let (at, is_void) = (usize::from(self.edge.advance), R::IS_FLAT && self.edge.inner.left == 0);
        let end = if is_void { at } else { R::extent(self.vector, self.here, at)? };
        if end - at > u8::MAX.into() {
            return None;
        }
        let memo = self.tables.memos.find(self.vector, self.edge.id, self.here, at..end, self.tables.pool)?;
        Some((
            Ends { input: self.closed::<R>(end)?, output: memo.out.put(room, self.start, self.tables.pool) },
            &memo.notes,
        ))
    }
}

/// Text that is escaped or not ASCII. Gives its end in the input, before any end tag, and that of its output.
#[cold]
#[inline(never)]
fn any_text<R: QuickRead, W: QuickWrite>(
    rules: &Rules,
    here: &Here,
    from: usize,
    room: &mut Room,
    to: usize,
) -> Option<Ends> {
    let mut bytes = [0; LONGEST];
    let (len, input) = R::unescape(here, from, &mut bytes).filter(|&(len, _)| len > 0)?;
    let bytes = &bytes[..len];
    let characters =
        if bytes.is_ascii() { len } else { text::characters(str::from_utf8(bytes).ok()?).ok()?.chars().count() };
    let output = W::any_text(room, to, bytes).filter(|&end| end < 3 * LONGEST)?;
    rules.allow_text(bytes, characters).then_some(Ends { input, output })
}
