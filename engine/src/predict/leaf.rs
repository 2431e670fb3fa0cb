//! A leaf's value on the fast path: read, checked and written in one go.
//!
//! No closure here may hold vector code, since it would be compiled without the instruction set.

use std::marker::PhantomData;
use std::ops::RangeInclusive;

use yangtze_schema::{Patterns, StringType, within};

use super::escapes::AnyText;
use super::read::{Found, Integer, LONGEST, QuickRead, SCANNED};
use super::ready::block;
use super::sprint::{Here, Room};
use super::stencil::Stencil;
use super::write::{QuickWrite, copy};
use super::{Predictor, rarely};
use crate::report::Notes;
use crate::types::text;
use crate::vector::Vector;

/// What most values of a leaf are checked by.
#[derive(Clone, Copy, Default)]
pub(super) struct Check {
    /// The widest range of integers that are not negative.
    pub(super) least: u64,
    pub(super) span: u64,
    /// Its entry in the predictor's rules.
    pub(super) rules: u16,
    /// The edge whose memos it has.
    pub(super) edge: u16,
    /// Any integer of this many digits is in range, and any text of this many characters is allowed.
    pub(super) free_length: u8,
    /// The same for an integer that starts with a zero: 1 or 0.
    pub(super) free_zero: u8,
    pub(super) is_signed: bool,
    /// Whether it is an XML empty-element tag.
    pub(super) is_void: bool,
}

/// What the other values are checked by.
#[derive(Clone, Default)]
pub(super) struct Rules {
    /// Text must fit one of these, if there are any.
    pub(super) strings: Box<[StringType]>,
    /// Those of each string, and the length up to which they alone let text pass. Most text needs no more.
    pub(super) patterns: Box<[(Patterns, u64)]>,
    pub(super) stencil: Stencil,
    /// Whether white space alone is no value, as in an XML header without a schema.
    pub(super) needs_ink: bool,
    /// Whether XML output escapes line feeds.
    pub(super) is_one_line: bool,
    /// Of an integer, or of a decimal's digits.
    pub(super) ranges: Box<[RangeInclusive<i128>]>,
    pub(super) scale: u8,
    pub(super) is_quoted: bool,
}

/// Where something ends in the input and in the output.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    pub(super) input: usize,
    pub(super) output: usize,
}

/// A value that starts at `from` in the input, and goes to `to` in the room. Tags and names are the caller's.
#[derive(Clone, Copy)]
pub(super) struct Leaf<'l, V> {
    pub(super) vector: V,
    pub(super) predictor: &'l Predictor,
    pub(super) check: &'l Check,
    pub(super) here: &'l Here,
    pub(super) from: usize,
    pub(super) to: usize,
}

impl Rules {
    #[cold]
    #[inline(never)]
    pub(super) fn allow_text(&self, bytes: &[u8]) -> bool {
        let characters =
            if bytes.is_ascii() { bytes.len() } else { bytes.iter().filter(|&byte| byte & 0xc0 != 0x80).count() };
        if self.needs_ink && bytes.trim_ascii().is_empty() {
            return false;
        }
        self.strings.is_empty() || self.strings.iter().any(|ty| text::fits(ty, bytes, characters))
    }

    #[inline(always)]
    fn allow_ascii(&self, bytes: &[u8]) -> bool {
        for (patterns, longest) in &self.patterns {
            if bytes.len() as u64 <= *longest && patterns.is_match(bytes) {
                return true;
            }
        }
        self.allow_text(bytes)
    }

    #[cold]
    #[inline(never)]
    fn allow_number(&self, is_negative: bool, magnitude: u64) -> bool {
        let number = if is_negative { -i128::from(magnitude) } else { magnitude.into() };
        within(&self.ranges, number)
    }
}

impl<'l, V: Vector> Leaf<'l, V> {
    #[inline(always)]
    fn rules(&self) -> &Rules {
        self.predictor.rules_of(self.check)
    }

    #[inline(always)]
    pub(super) fn integer<R: QuickRead, W: QuickWrite>(self, room: &mut Room, is_quoted: bool) -> Option<Ends> {
        let check = self.check;
        let free = W::COPIES_DIGITS.then_some([check.free_zero.into(), check.free_length.into()]);
        let integer = match R::integer(self.vector, self.here, self.from, is_quoted, free)? {
            Found::Short(span) => Integer { is_negative: false, magnitude: 0, span },
            Found::Natural(magnitude, span) => {
                let is_usual = magnitude.wrapping_sub(check.least) <= check.span;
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
        let input = R::after_number(self.here, integer.span.end, is_quoted)?;
        let text = (!R::IS_BINARY).then_some(block(self.here, integer.span.start));
        Some(Ends { input, output: W::integer(self.vector, room, self.to, integer, text, check.is_signed) })
    }

    #[inline(always)]
    pub(super) fn text<R: QuickRead, W: QuickWrite>(self, room: &mut Room) -> Option<Ends> {
        let Leaf { vector, here, from, to, .. } = self;
        let span = match R::text(vector, here, from, W::SPECIAL) {
            Some(span) if (1..=SCANNED).contains(&span.len) => span,
            _ => {
                rarely();
                let task = AnyText::<R, W> { rules: self.rules(), here, from, room, to, pair: PhantomData };
                // The walk takes one whose escapes are too long for a tag to follow within reach.
                return vector.apart(task).filter(|ends| ends.input.max(ends.output) < 3 * LONGEST);
            }
        };
        let at = W::text_head(room, to, span.len);
        let output = copy(room, at, here, span);
        if span.len > self.check.free_length.into() && !self.rules().allow_ascii(&here[span.start..][..span.len]) {
            return None;
        }
        Some(Ends { input: span.end, output })
    }

    /// Text that fits the leaf's stencil.
    #[inline(always)]
    pub(super) fn stencilled<R: QuickRead, W: QuickWrite>(self, room: &mut Room) -> Option<Ends> {
        let stencil = &self.rules().stencil;
        let span = R::text_of_length(self.here, self.from, stencil.len())?;
        if !stencil.fits(self.vector, self.here, span.start) {
            return None;
        }
        let at = W::text_head(room, self.to, span.len);
        Some(Ends { input: span.end, output: copy(room, at, self.here, span) })
    }

    #[inline(always)]
    pub(super) fn decimal<R: QuickRead, W: QuickWrite>(self, room: &mut Room) -> Option<Ends> {
        let (digits, input) = R::decimal(self.here, self.from, self.rules().is_quoted, self.rules().scale)?;
        let digits = i64::try_from(digits).ok()?;
        if !self.rules().allow_number(digits < 0, digits.unsigned_abs()) {
            return None;
        }
        Some(Ends { input, output: W::decimal(room, self.to, digits, self.rules().scale) })
    }

    /// A value that was seen before. Its output is the whole leaf's, with the name or both tags.
    #[inline(always)]
    pub(super) fn remembered<R: QuickRead>(self, room: &mut Room) -> Option<(Ends, &'l Notes)> {
        let Leaf { vector, predictor, check, here, from, to } = self;
        let input = if R::IS_FLAT && check.is_void { from } else { R::extent(vector, here, from)? };
        if input - from > u8::MAX.into() {
            return None;
        }
        let memo = predictor.memos.find(vector, check.edge.into(), here, from..input, &predictor.blocks)?;
        Some((Ends { input, output: memo.out.put(room, to, &predictor.blocks) }, &memo.notes))
    }
}
