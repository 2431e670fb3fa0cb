//! `string` and `binary`.

use std::ops::RangeInclusive;

use base64_simd::AsOut;
use yangtze_schema::{BinaryType, StringType, within};

use super::{Checked, Flaw, Reading, Typed, Typer};
use crate::read::Scalar;
use crate::{NoteKind, Value};

/// RFC 7950 9.4: no control characters but tab and the line breaks, and no noncharacters.
pub(crate) fn characters(text: &str) -> Result<&str, Flaw<'static>> {
    // Every noncharacter starts with a byte of at least 0xef. The fold has no early exit, so it is vectorised.
    if !text.bytes().fold(false, |is_suspect, byte| is_suspect | !(b' '..0xef).contains(&byte)) {
        return Ok(text);
    }
    let is_excluded = |character: &char| match u32::from(*character) {
        0x9 | 0xa | 0xd => false,
        ..0x20 | 0xfdd0..=0xfdef => true,
        code => code & 0xfffe == 0xfffe,
    };
    text.chars().find(is_excluded).map_or(Ok(text), |character| Err(Flaw::Character(character)))
}

fn length(allowed: &[RangeInclusive<u64>], length: usize) -> Result<(), Flaw<'static>> {
    let length = length as u64;
    if within(allowed, length) { Ok(()) } else { Err(Flaw::Length(length)) }
}

/// Whether text of `count` characters meets the type's length and patterns.
#[inline(always)]
pub(crate) fn fits(ty: &StringType, text: &[u8], count: usize) -> bool {
    within(ty.lengths(), count as u64) && ty.patterns().is_none_or(|patterns| patterns.is_match(text))
}

impl<'a> Typer<'_, 'a> {
    pub(super) fn string(&mut self, ty: &StringType, scalar: Scalar<'a>, reading: Reading) -> Checked<'a> {
        let text = match scalar {
            Scalar::Lexical(text) | Scalar::String(text) | Scalar::Given(Value::String(text)) => text,
            Scalar::Number(text) => self.depart(NoteKind::NumberForString, reading).map(|()| text)?,
            Scalar::Integer(number) => {
                self.depart(NoteKind::NumberForString, reading).map(|()| self.display(number))?
            }
            _ => return Err(Flaw::Kind),
        };
        let count = characters(text)?.chars().count();
        if !fits(ty, text.as_bytes(), count) {
            return length(ty.lengths(), count).and(Err(Flaw::Pattern));
        }
        Ok(Typed::plain(Value::String(if ty.is_xpath() { self.xpath(text) } else { text })))
    }

    pub(super) fn binary(&mut self, ty: &BinaryType, scalar: Scalar<'a>, reading: Reading) -> Checked<'a> {
        let bytes = match scalar {
            Scalar::Bytes(bytes) | Scalar::Given(Value::Binary(bytes)) => bytes,
            _ => {
                let mut text = self.quoted(scalar, reading)?.as_bytes();
                if memchr::memchr2(b'\n', b'\r', text).is_some() {
                    // The indentation of a wrapped line goes with its break.
                    let mut joined = bumpalo::collections::Vec::with_capacity_in(text.len(), self.arena);
                    let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t');
                    for line in text.split(|byte| matches!(byte, b'\n' | b'\r')) {
                        let line = &line[line.iter().take_while(is_blank).count()..];
                        joined.extend_from_slice(&line[..line.len() - line.iter().rev().take_while(is_blank).count()]);
                    }
                    text = joined.into_bump_slice();
                }
                // The decoder works in place, so it needs room for the text.
                let room = self.arena.alloc_slice_fill_copy(text.len(), 0);
                // The forgiving decoder takes spare bits that are not zero, as RFC 4648 3.5 allows, but no more than that.
                let is_strict = text.len().is_multiple_of(4) && !text.iter().any(u8::is_ascii_whitespace);
                base64_simd::forgiving_decode(text, room.as_out()).ok().filter(|_| is_strict).ok_or(Flaw::Syntax)?
            }
        };
        length(ty.lengths(), bytes.len())?;
        Ok(Typed::plain(Value::Binary(bytes)))
    }
}
