//! Each output syntax, as far as the fast path writes it: bare values, and the end of a collection.

use super::read::{Integer, Span};
use super::ready::{Pool, Ready, block, store};
use super::sprint::{Here, Room, room};
use crate::cbor::{ARRAY, BREAK, NEGATIVE, TAG, TEXT, UNSIGNED, write_head, write_spelt};
use crate::record;
use crate::vector::{Block, Vector, WIDTH};

/// A collection that ends.
pub(super) struct Closing<'a> {
    /// The bytes of its content.
    pub(super) size: u64,
    pub(super) count: u64,
    pub(super) is_array: bool,
    pub(super) closer: &'a Ready,
    pub(super) hold: u64,
}

/// Each method writes at `at` and gives the end. It may write up to a block beyond that.
pub(super) trait QuickWrite {
    const IS_FLAT: bool = false;
    /// Whether a collection's start must be told its count.
    const IS_COUNTED: bool = false;
    /// Whether anything follows a bare value.
    const HAS_SUFFIX: bool = true;
    /// What text must not hold, if it is to be copied.
    const SPECIAL: &[u8] = &[];

    #[inline(always)]
    fn separator(_room: &mut Room, _count: u64) -> usize {
        0
    }

    #[inline(always)]
    fn integer(
        vector: impl Vector,
        room: &mut Room,
        at: usize,
        integer: Integer,
        text: Option<&Block>,
        _is_signed: bool,
    ) -> usize {
        if let Some(text) = text {
            store(room, at, *text);
            return at + integer.span.len;
        }
        room[at] = b'-';
        let at = at + usize::from(integer.is_negative);
        if integer.magnitude >= 10_000_000_000_000_000 {
            return put_digits(room, at, integer.magnitude);
        }
        let (digits, count) = vector.print_digits(integer.magnitude);
        store(room, at, digits);
        at + count
    }

    #[inline(never)]
    fn decimal(room: &mut Room, at: usize, digits: i64, scale: u8) -> usize {
        let unit = 10u64.pow(scale.into());
        room[at] = b'-';
        let point = put_digits(room, at + usize::from(digits < 0), digits.unsigned_abs() / unit);
        // A leading 1 keeps the fraction's zeros, and then makes way for the point.
        let end = put_digits(room, point, unit + digits.unsigned_abs() % unit);
        room[point] = b'.';
        end - room[point + 2..end].iter().rev().take_while(|&&digit| digit == b'0').count()
    }

    /// Whether a number's text is all that it needs.
    const COPIES_DIGITS: bool = true;

    /// What comes before text of at most 255 bytes.
    #[inline(always)]
    fn text_head(_room: &mut Room, at: usize, _len: usize) -> usize {
        at
    }

    /// What stands for a special byte or a control character, unless it stands for itself.
    #[inline(always)]
    fn escape(_byte: u8, _is_one_line: bool) -> Option<&'static [u8]> {
        None
    }

    /// `out[..len]` is the tape's buffer. Gives its new length, or `None` to leave it to the walk.
    #[inline(always)]
    fn close(out: &mut [u8], len: usize, closing: Closing<'_>, pool: &Pool) -> Option<usize> {
        Some(len + closing.closer.put(room(out, len)?, 0, pool))
    }
}

#[inline(always)]
pub(super) fn copy(room: &mut Room, at: usize, here: &Here, span: Span) -> usize {
    store(room, at, *block(here, span.start));
    if span.len > WIDTH {
        super::rarely();
        store(room, at + WIDTH, *block(here, span.start + WIDTH));
        store(room, at + 2 * WIDTH, *block(here, span.start + 2 * WIDTH));
    }
    at + span.len
}

#[cold]
#[inline(never)]
fn put_digits(room: &mut Room, at: usize, number: u64) -> usize {
    let mut buffer = itoa::Buffer::new();
    let text = buffer.format(number);
    room[at..at + text.len()].copy_from_slice(text.as_bytes());
    at + text.len()
}

pub(super) struct Json;

impl QuickWrite for Json {
    #[inline(always)]
    fn escape(byte: u8, _: bool) -> Option<&'static [u8]> {
        crate::write::json::escape(byte)
    }

    const SPECIAL: &[u8] = b"\"\\";

    #[inline(always)]
    fn separator(room: &mut Room, count: u64) -> usize {
        room[0] = b',';
        usize::from(count > 0)
    }
}

pub(super) struct Xml;

impl QuickWrite for Xml {
    const IS_FLAT: bool = true;
    const SPECIAL: &[u8] = b"<>&";

    #[inline(always)]
    fn escape(byte: u8, is_one_line: bool) -> Option<&'static [u8]> {
        crate::write::xml::escape(byte, is_one_line)
    }

    #[inline(always)]
    fn close(out: &mut [u8], len: usize, closing: Closing<'_>, pool: &Pool) -> Option<usize> {
        if closing.size == 0 && !closing.is_array {
            out.get_mut(len.checked_sub(1)?..len + 1)?.copy_from_slice(b"/>");
            return Some(len + 1);
        }
        Json::close(out, len, closing, pool)
    }
}

pub(super) struct Cbor;

#[inline(always)]
fn put_head(room: &mut Room, at: usize, major: u8, argument: u64) -> usize {
    at + write_head(&mut room[at..at + 9].as_chunks_mut().0[0], major, argument)
}

impl QuickWrite for Cbor {
    const IS_COUNTED: bool = true;
    const HAS_SUFFIX: bool = false;
    const COPIES_DIGITS: bool = false;

    #[inline(always)]
    fn text_head(room: &mut Room, at: usize, len: usize) -> usize {
        store(room, at, [TEXT | len.min(24) as u8, len as u8]);
        at + 1 + usize::from(len >= 24)
    }

    #[inline(always)]
    fn integer(_: impl Vector, room: &mut Room, at: usize, integer: Integer, text: Option<&Block>, _: bool) -> usize {
        if let Some(text) = text.filter(|_| !integer.is_negative) {
            let (out, digits) = (&mut room[at..at + 9].as_chunks_mut().0[0], &text.as_chunks().0[0]);
            return at + write_spelt(out, integer.magnitude, digits, integer.span.len);
        }
        let major = if integer.is_negative { NEGATIVE } else { UNSIGNED };
        put_head(room, at, major, integer.magnitude - u64::from(integer.is_negative))
    }

    #[inline(never)]
    fn decimal(room: &mut Room, at: usize, digits: i64, scale: u8) -> usize {
        room[at..at + 3].copy_from_slice(&[TAG | 4, ARRAY | 2, NEGATIVE | (scale - 1)]);
        if digits < 0 {
            put_head(room, at + 3, NEGATIVE, !digits as u64)
        } else {
            put_head(room, at + 3, UNSIGNED, digits as u64)
        }
    }

    #[inline(always)]
    fn close(out: &mut [u8], len: usize, closing: Closing<'_>, _: &Pool) -> Option<usize> {
        close_counted(out, len, closing.size, closing.count, closing.hold)
    }
}

/// Ends the CBOR collection whose `size` bytes of content end `out[..len]`, after an indefinite head.
#[inline(always)]
pub(super) fn close_counted(out: &mut [u8], len: usize, size: u64, count: u64, hold: u64) -> Option<usize> {
    out.get(len + 9)?;
    if size > hold {
        out[len] = BREAK;
        return Some(len + 1);
    }
    let head = len.checked_sub(size as usize + 1)?;
    let major = out[head] & 0xe0;
    if count < 24 {
        out[head] = major | count as u8;
        return Some(len);
    }
    Some(widen_head(out, head, len, major, count))
}

#[cold]
#[inline(never)]
fn widen_head(out: &mut [u8], head: usize, len: usize, major: u8, count: u64) -> usize {
    let mut bytes = [0; 9];
    let length = write_head(&mut bytes, major, count);
    out.copy_within(head + 1..len, head + length);
    out[head..head + length].copy_from_slice(&bytes[..length]);
    len + length - 1
}

pub(super) struct Events;

#[inline(always)]
fn put_record(room: &mut Room, at: usize, kind: u8, scale: u8, number: u64) -> usize {
    store(room, at, record::head(kind, scale, number));
    at + record::HEAD
}

impl QuickWrite for Events {
    const IS_FLAT: bool = true;
    const HAS_SUFFIX: bool = false;
    const COPIES_DIGITS: bool = false;

    #[inline(always)]
    fn text_head(room: &mut Room, at: usize, len: usize) -> usize {
        put_record(room, at, record::STRING, 0, len as u64)
    }

    #[inline(always)]
    fn integer(
        _: impl Vector,
        room: &mut Room,
        at: usize,
        integer: Integer,
        _: Option<&Block>,
        is_signed: bool,
    ) -> usize {
        let number = if integer.is_negative { integer.magnitude.wrapping_neg() } else { integer.magnitude };
        put_record(room, at, if is_signed { record::INT } else { record::UINT }, 0, number)
    }

    #[inline(never)]
    fn decimal(room: &mut Room, at: usize, digits: i64, scale: u8) -> usize {
        put_record(room, at, record::DECIMAL, scale, digits as u64)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Value;

    proptest! {
        #[test]
        fn decimals_print_as_they_do_elsewhere(number in any::<i64>(), shift in 0..64u32, scale in 1..=18u8) {
            let (mut room, digits) = ([0; size_of::<Room>()], number >> shift);
            let end = Json::decimal(&mut room, 0, digits, scale);
            prop_assert_eq!(&room[..end], Value::Decimal { digits, scale }.to_string().into_bytes());
        }
    }
}
