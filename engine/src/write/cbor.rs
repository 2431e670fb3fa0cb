//! CBOR (RFC 9254), with the shortest heads.
//!
//! A collection is opened as indefinite. If it closes within `hold` bytes, its head is still on the tape and becomes
//! definite.

use super::{ClosedArray, Extras, Label, Writer, no_form};
use crate::cbor::{ARRAY, BREAK, BYTES, MAP, NEGATIVE, TAG, TEXT, UNSIGNED, float, tag, write_head};
use crate::error::shown;
use crate::read::Scalar;
use crate::tape::Tape;
use crate::types::number::scientific;
use crate::types::{Form, Typed};
use crate::{Error, ErrorKind, Limits, Value};

/// The shortest run of zero bytes that the array form of `bits` skips.
const SKIPPED_RUN: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cbor {
    pub(crate) sids: bool,
    pub(crate) plain_bits: bool,
    pub(crate) hold: u64,
}

pub(crate) fn head(out: &mut Tape, major: u8, argument: u64) {
    let mut bytes = [0; 9];
    let length = write_head(&mut bytes, major, argument);
    out.put(&bytes[..length]);
}

/// `number` must fit CBOR's 65 bits.
fn integer(out: &mut Tape, number: i128) {
    if number < 0 { head(out, NEGATIVE, !number as u64) } else { head(out, UNSIGNED, number as u64) }
}

fn fits(number: i128) -> bool {
    u64::try_from(if number < 0 { !number } else { number }).is_ok()
}

pub(crate) fn text(out: &mut Tape, text: &str) {
    head(out, TEXT, text.len() as u64);
    out.put(text.as_bytes());
}

fn bytes(out: &mut Tape, bytes: &[u8]) {
    head(out, BYTES, bytes.len() as u64);
    out.put(bytes);
}

pub(crate) fn decimal(out: &mut Tape, digits: i128, exponent: i128) {
    head(out, TAG, tag::DECIMAL);
    head(out, ARRAY, 2);
    integer(out, exponent);
    integer(out, digits);
}

/// The bytes from index `first` up to that of the last position.
fn bit_bytes(out: &mut Tape, first: u32, positions: &[u32]) {
    let length = positions.last().map_or(0, |last| (last / 8 - first + 1) as usize);
    head(out, BYTES, length as u64);
    out.reserve(length);
    let bytes = &mut out.buffer[out.len..][..length];
    bytes.fill(0);
    positions.iter().for_each(|position| bytes[(position / 8 - first) as usize] |= 1 << (position % 8));
    out.len += length;
}

/// A JSON number, exactly: as an integer, as the shortest float that prints the same, or as a decimal fraction.
fn number(out: &mut Tape, text: &str) -> Option<()> {
    if let Some(whole) = text.parse::<i128>().ok().filter(|&whole| fits(whole) && text != "-0") {
        integer(out, whole);
        return Some(());
    }
    let (exact, double) = (scientific(text).ok()?, text.parse::<f64>().ok().filter(|double| double.is_finite())?);
    let printed = scientific(&format!("{double:e}")).ok()?;
    let (half, single) = (half::f16::from_f64(double), double as f32);
    let mut put = |first: u8, bytes: &[u8]| {
        out.push(first);
        out.put(bytes);
    };
    match exact {
        (digits, exponent) if digits != 0 && printed != exact => {
            (fits(digits) && fits(exponent)).then(|| decimal(out, digits, exponent))?
        }
        _ if half.to_f64() == double => put(0xf9, &half.to_be_bytes()),
        _ if f64::from(single) == double => put(0xfa, &single.to_be_bytes()),
        _ => put(0xfb, &double.to_be_bytes()),
    }
    Some(())
}

/// A float or a decimal fraction as a JSON number.
pub(super) fn number_text(item: &[u8]) -> Option<String> {
    if let Some(number) = float(item) {
        return number.is_finite().then(|| format!("{number:?}"));
    }
    let (reader, arena) = (crate::read::cbor::Cbor { limits: Limits::default() }, bumpalo::Bump::new());
    let (tag::DECIMAL, Scalar::Item(pair)) = reader.untag(item, &arena)? else { return None };
    let [Scalar::Integer(exponent), Scalar::Integer(digits)] = reader.entries(pair, &arena)? else { return None };
    Some(format!("{digits}e{exponent}"))
}

#[cold]
pub(crate) fn no_sid(what: &str, name: &str) -> Error {
    Error::new(ErrorKind::Unrepresentable, format!("{what} {} has no SID", shown(name)))
        .with_hint("--sid loads .sid files, `yangtze sid generate` makes them, and -f cbor needs none")
}

impl Cbor {
    fn close(&self, out: &mut Tape, major: u8, head: u64, count: u64) -> Result<(), Error> {
        if out.end() - head > self.hold {
            out.push(BREAK);
            return Ok(());
        }
        let mut bytes = [0; 9];
        let length = write_head(&mut bytes, major, count);
        out.replace(head - 1..head, &bytes[..length])
    }

    fn bits(&self, out: &mut Tape, positions: &[u32]) {
        let groups = || positions.chunk_by(|earlier, later| later / 8 - earlier / 8 <= SKIPPED_RUN);
        let has_leading_run = positions.first().is_some_and(|first| first / 8 >= SKIPPED_RUN);
        let count = groups().count();
        if self.plain_bits || (count <= 1 && !has_leading_run) {
            return bit_bytes(out, 0, positions);
        }
        head(out, ARRAY, 2 * count as u64 - u64::from(!has_leading_run));
        let mut next_byte = 0;
        for group in groups() {
            if group[0] / 8 - next_byte >= SKIPPED_RUN {
                head(out, UNSIGNED, (group[0] / 8 - next_byte).into());
                next_byte = group[0] / 8;
            }
            bit_bytes(out, next_byte, group);
            next_byte = group[group.len() - 1] / 8 + 1;
        }
    }

    fn typed(&self, out: &mut Tape, typed: &Typed<'_>) -> Result<(), Error> {
        match typed.value {
            _ if !typed.in_union => {}
            Value::Bits(_) => head(out, TAG, tag::BITS),
            Value::Enumeration(_) => head(out, TAG, tag::ENUMERATION),
            Value::Identity(_) => head(out, TAG, tag::IDENTITY),
            Value::InstanceIdentifier(_) => head(out, TAG, tag::INSTANCE),
            _ => {}
        }
        match (typed.value, typed.form) {
            (_, Form::Numbered(number)) if !typed.in_union => integer(out, number.into()),
            (_, Form::Positions(positions)) if !typed.in_union => self.bits(out, positions),
            (_, Form::Sid(sid, keys)) if self.sids => {
                if !keys.is_empty() {
                    head(out, ARRAY, 1 + keys.len() as u64);
                }
                head(out, UNSIGNED, sid);
                keys.iter().try_for_each(|key| self.typed(out, key))?;
            }
            (Value::Identity(_), Form::Unnumbered(name)) if self.sids => return Err(no_sid("the identity", name)),
            (_, Form::Unnumbered(path)) if self.sids => return Err(no_sid("the node at", path)),
            (Value::Int(number), _) => integer(out, number.into()),
            (Value::Uint(number), _) => integer(out, number.into()),
            (Value::Decimal { digits, scale }, _) => decimal(out, digits.into(), -i128::from(scale)),
            (Value::Boolean(truth), _) => out.push(0xf4 + u8::from(truth)),
            (Value::Empty, _) => out.push(0xf6),
            (Value::Binary(content), _) => bytes(out, content),
            (value, _) => super::canonical(out, value, text),
        }
        Ok(())
    }
}

impl Writer for Cbor {
    fn key(&self, out: &mut Tape, label: &Label<'_>) {
        match label.delta {
            Some(delta) => integer(out, delta),
            None => text(out, label.member),
        }
    }

    fn open_object(&self, out: &mut Tape, _: &Label<'_>, _: &Extras<'_>) {
        out.push(MAP | 31);
    }

    fn close_object(&self, out: &mut Tape, _: &Label<'_>, head: u64, count: u64) -> Result<(), Error> {
        self.close(out, MAP, head, count)
    }

    fn open_array(&self, out: &mut Tape) {
        out.push(ARRAY | 31);
    }

    fn close_array(&self, out: &mut Tape, head: u64, count: u64) -> Result<(), Error> {
        self.close(out, ARRAY, head, count)
    }

    fn closed_array(&self, head: u64, size: u64, count: u64) -> ClosedArray {
        if size > self.hold {
            return ClosedArray { start: None, content: head..head + size, end: head + size + 1 };
        }
        let start = head - 1 + write_head(&mut [0; 9], ARRAY, count) as u64;
        ClosedArray { start: Some(head - 1), content: start..start + size, end: start + size }
    }

    fn value(&self, out: &mut Tape, _: &Label<'_>, typed: &Typed<'_>, _: &Extras<'_>) -> Result<(), Error> {
        self.typed(out, typed)
    }

    fn untyped(&self, out: &mut Tape, _: &Label<'_>, scalar: Scalar<'_>, _: &Extras<'_>) -> Result<(), Error> {
        match scalar {
            Scalar::Lexical(content) | Scalar::String(content) => text(out, content),
            Scalar::Number(digits) => number(out, digits).ok_or_else(|| no_form(scalar, "CBOR"))?,
            Scalar::Integer(number) => integer(out, number),
            Scalar::Boolean(truth) => out.push(0xf4 + u8::from(truth)),
            Scalar::Null => out.push(0xf6),
            Scalar::NullArray => out.put(&[ARRAY | 1, 0xf6]),
            Scalar::Bytes(content) => bytes(out, content),
            Scalar::Item(item) => out.put(item),
            _ => return Err(no_form(scalar, "CBOR")),
        }
        Ok(())
    }
}
