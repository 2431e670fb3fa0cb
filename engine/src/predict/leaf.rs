//! A leaf's value on the fast path: read, checked and written in one go.
//!
//! No closure here may hold vector code, since it would be compiled without the instruction set.

use bumpalo::Bump;

use super::memo::Memos;
use super::read::QuickRead;
use super::ready::block;
use super::sprint::{Here, Room};
use super::write::QuickWrite;
use super::{Edge, Op, Rules, Scratch, extra};
use crate::Value;
use crate::read::{Cursor, Readers, Scalar};
use crate::report::Notes;
use crate::types::{Typed, text};
use crate::vector::{Block, Vector};
use crate::walk::plan::Slot;
use crate::write::{Extras, Writer};

/// What has been learnt.
#[derive(Clone, Copy)]
pub(super) struct Tables<'t> {
    pub(super) pool: &'t [Block],
    pub(super) rules: &'t [Rules],
    pub(super) memos: &'t Memos,
}

/// What the rarer leaves need.
pub(super) struct Cold<'s> {
    pub(super) readers: &'s mut Readers,
    pub(super) writer: &'s dyn Writer,
    pub(super) scratch: &'s mut Scratch,
    pub(super) slots: &'s [Slot],
    pub(super) arena: &'s mut Bump,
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
    #[inline(always)]
    fn allow_text(&self, bytes: &[u8], characters: usize) -> bool {
        for ty in &self.strings {
            if text::fits(ty, bytes, characters) {
                return true;
            }
        }
        self.strings.is_empty()
    }

    #[inline(never)]
    fn allow_number(&self, is_negative: bool, magnitude: u64) -> bool {
        let number = if is_negative { -i128::from(magnitude) } else { magnitude.into() };
        self.ranges.iter().any(|range| range.contains(&number))
    }
}

impl<V: Vector> Leaf<'_, V> {
    #[inline(always)]
    pub(super) fn convert<R: QuickRead, W: QuickWrite>(
        self,
        room: &mut Room,
        cold: &mut Cold<'_>,
    ) -> Option<(Ends, Notes)> {
        let quick = match self.edge.op {
            Op::Integer => self.integer::<R, W>(room),
            Op::Text => self.text::<R, W>(room, cold),
            Op::Decimal => self.decimal::<R, W>(room),
            _ => None,
        };
        match quick {
            Some(ends) => Some((ends, self.edge.notes)),
            None => self.remembered::<R>(room),
        }
    }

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
    fn integer<R: QuickRead, W: QuickWrite>(self, room: &mut Room) -> Option<Ends> {
        let edge = self.edge;
        let integer = R::integer(self.vector, self.here, edge.advance.into(), edge.is_quoted)?;
        let is_usual = !integer.is_negative & (integer.magnitude.wrapping_sub(edge.least) <= edge.span);
        if !is_usual && !self.rules().allow_number(integer.is_negative, integer.magnitude) {
            return None;
        }
        let (end, at) = (self.closed::<R>(integer.span.end)?, self.begin(room));
        let text = (!R::IS_BINARY).then_some(block(self.here, integer.span.start));
        let at = W::integer(room, at, integer, text, edge.is_signed);
        self.finish::<W>(room, end, at)
    }

    #[inline(always)]
    fn text<R: QuickRead, W: QuickWrite>(self, room: &mut Room, cold: &mut Cold<'_>) -> Option<Ends> {
        let span = match R::text(self.vector, self.here, self.edge.advance.into(), W::SPECIAL) {
            Some(span) if span.len > 0 => span,
            _ => return cold.text(self.edge, self.rules(), self.here, room, self.start),
        };
        let (end, at) = (self.closed::<R>(span.end)?, self.begin(room));
        let at = W::text(room, at, self.here, span);
        if !self.rules().allow_text(&self.here[span.start..][..span.len], span.len) {
            return None;
        }
        self.finish::<W>(room, end, at)
    }

    #[inline(always)]
    fn decimal<R: QuickRead, W: QuickWrite>(self, room: &mut Room) -> Option<Ends> {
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
    fn remembered<R: QuickRead>(self, room: &mut Room) -> Option<(Ends, Notes)> {
        let (at, is_void) = (usize::from(self.edge.advance), R::IS_FLAT && self.edge.inner.left == 0);
        let end = if is_void { at } else { R::extent(self.vector, self.here, at)? };
        let memo = self.tables.memos.find(self.vector, self.edge.id, self.here, at..end, self.tables.pool)?;
        Some((
            Ends { input: self.closed::<R>(end)?, output: memo.out.put(room, self.start, self.tables.pool) },
            memo.notes,
        ))
    }
}

impl Cold<'_> {
    /// Text that is empty, escaped or not ASCII, by the walk's own reader and writer.
    #[inline(never)]
    fn text(&mut self, edge: &Edge, rules: &Rules, here: &Here, room: &mut Room, at: usize) -> Option<Ends> {
        self.arena.reset();
        let mut cursor = Cursor { pos: edge.advance.into(), is_last: false, ..Cursor::over(here, 0, self.arena) };
        let (Scalar::String(content) | Scalar::Lexical(content)) =
            self.readers.get().scalar(&mut cursor, edge.inner).ok()?
        else {
            return None;
        };
        if !rules.allow_text(text::characters(content).ok()?.as_bytes(), content.chars().count()) {
            return None;
        }
        let label = self.slots[edge.slot as usize].label(edge.slot);
        let written = self.scratch.of(|out| {
            if edge.extras & extra::ITEM == 0 {
                self.writer.key(out, &label);
            }
            let _ = self.writer.value(out, &label, &Typed::plain(Value::String(content)), &Extras::default());
        });
        room.get_mut(at..at + written.len())?.copy_from_slice(written);
        Some(Ends { input: cursor.pos, output: at + written.len() })
    }
}
