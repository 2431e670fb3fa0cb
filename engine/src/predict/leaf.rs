//! A leaf's value on the fast path: read, checked and written in one go.
//!
//! No closure here may hold vector code, since it would be compiled without the instruction set.

use std::marker::PhantomData;

use super::escapes::AnyText;
use super::read::{Found, Integer, LONGEST, QuickRead, SCANNED};
use super::ready::block;
use super::sprint::{Here, Room};
use super::write::{QuickWrite, copy};
use super::{Edge, Predictor, Rules, rarely};
use crate::report::Notes;
use crate::types::text;
use crate::vector::Vector;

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
    pub(super) predictor: &'l Predictor,
    pub(super) edge: &'l Edge,
    pub(super) here: &'l Here,
    pub(super) start: usize,
}

impl Rules {
    #[cold]
    #[inline(never)]
    pub(super) fn allow_text(&self, bytes: &[u8]) -> bool {
        let characters =
            if bytes.is_ascii() { bytes.len() } else { bytes.iter().filter(|&byte| byte & 0xc0 != 0x80).count() };
        self.strings.is_empty() || self.strings.iter().any(|ty| text::fits(ty, bytes, characters))
    }

    #[inline(always)]
    fn allow_ascii(&self, bytes: &[u8]) -> bool {
        matches!(&self.patterns, Some((patterns, longest)) if bytes.len() as u64 <= *longest && patterns.is_match(bytes))
            || self.allow_text(bytes)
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
        &self.predictor.rules[self.edge.link as usize]
    }

    /// Passes the end tag after a value.
    #[inline(always)]
    fn closed<R: QuickRead>(self, end: usize) -> Option<usize> {
        if !R::IS_FLAT {
            return Some(end);
        }
        self.edge
            .suffix
            .is_at(self.vector, self.here, end, &self.predictor.blocks)
            .then_some(end + self.edge.suffix.len())
    }

    #[inline(always)]
    fn begin(self, room: &mut Room) -> usize {
        self.edge.prefix_out.put(room, self.start, &self.predictor.blocks)
    }

    #[inline(always)]
    fn finish<W: QuickWrite>(self, room: &mut Room, input: usize, at: usize) -> Option<Ends> {
        Some(Ends {
            input,
            output: if W::HAS_SUFFIX { self.edge.suffix_out.put(room, at, &self.predictor.blocks) } else { at },
        })
    }

    #[inline(always)]
    pub(super) fn integer<R: QuickRead, W: QuickWrite>(self, room: &mut Room, is_quoted: bool) -> Option<Ends> {
        let edge = self.edge;
        let free = W::COPIES_DIGITS.then_some([edge.free_zero.into(), edge.free_length.into()]);
        let integer = match R::integer(self.vector, self.here, edge.advance.into(), is_quoted, free)? {
            Found::Short(span) => Integer { is_negative: false, magnitude: 0, span },
            Found::Natural(magnitude, span) => {
                let is_usual = magnitude.wrapping_sub(edge.least) <= edge.span;
                (is_usual || self.rules().allow_number(false, magnitude)).then_some(Integer {
                    is_negative: false,
                    magnitude,
                    span,
                })?
            }
            Found::Any(integer) => {
                self.rules().allow_number(integer.is_negative, integer.magnitude).then_some(integer)?
            }
        };
        let (end, at) = (self.closed::<R>(R::after_number(self.here, integer.span.end, is_quoted)?)?, self.begin(room));
        let text = (!R::IS_BINARY).then_some(block(self.here, integer.span.start));
        let at = W::integer(self.vector, room, at, integer, text, self.edge.is_signed);
        self.finish::<W>(room, end, at)
    }

    #[inline(always)]
    pub(super) fn text<R: QuickRead, W: QuickWrite>(self, room: &mut Room) -> Option<Ends> {
        let (from, at) = (usize::from(self.edge.advance), self.begin(room));
        let span = match R::text(self.vector, self.here, from, W::SPECIAL) {
            Some(span) if (1..=SCANNED).contains(&span.len) => span,
            _ => {
                rarely();
                let task =
                    AnyText::<R, W> { rules: self.rules(), here: self.here, from, room, to: at, pair: PhantomData };
                let Ends { input, output } = self.vector.apart(task)?;
                // The walk takes one whose escapes are too long for an end tag to follow within reach.
                let end = self.closed::<R>(Some(input).filter(|&end| end < 3 * LONGEST)?)?;
                return self.finish::<W>(room, end, output);
            }
        };
        let end = self.closed::<R>(span.end)?;
        let at = W::text_head(room, at, span.len);
        let at = copy(room, at, self.here, span);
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
        let memo = self.predictor.memos.find(self.vector, self.edge.id, self.here, at..end, &self.predictor.blocks)?;
        Some((
            Ends { input: self.closed::<R>(end)?, output: memo.out.put(room, self.start, &self.predictor.blocks) },
            &memo.notes,
        ))
    }
}
