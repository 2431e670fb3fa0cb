//! A [`Value`] as bytes that never leave the process: a kind, a number, and for text as many bytes as that says.

use crate::Value;

pub(crate) const INT: u8 = 0;
pub(crate) const UINT: u8 = 1;
pub(crate) const STRING: u8 = 2;
const BOOLEAN: u8 = 3;
const EMPTY: u8 = 4;
const ENUMERATION: u8 = 5;
const BITS: u8 = 6;
const BINARY: u8 = 7;
const IDENTITY: u8 = 8;
const INSTANCE: u8 = 9;
/// The kind is followed by the scale.
pub(crate) const DECIMAL: u8 = 10;

pub(crate) const HEAD: usize = 10;

#[inline(always)]
pub(crate) fn head(kind: u8, scale: u8, number: u64) -> [u8; HEAD] {
    let mut head = [kind, scale, 0, 0, 0, 0, 0, 0, 0, 0];
    head[2..].copy_from_slice(&number.to_le_bytes());
    head
}

pub(crate) fn write(value: Value<'_>, put: &mut impl FnMut(&[u8])) {
    let (kind, bytes) = match value {
        Value::Int(number) => return put(&head(INT, 0, number as u64)),
        Value::Uint(number) => return put(&head(UINT, 0, number)),
        Value::Decimal { digits, scale } => return put(&head(DECIMAL, scale, digits as u64)),
        Value::Boolean(truth) => return put(&head(BOOLEAN, 0, truth.into())),
        Value::Empty => return put(&head(EMPTY, 0, 0)),
        Value::String(text) => (STRING, text.as_bytes()),
        Value::Enumeration(text) => (ENUMERATION, text.as_bytes()),
        Value::Bits(text) => (BITS, text.as_bytes()),
        Value::Identity(text) => (IDENTITY, text.as_bytes()),
        Value::InstanceIdentifier(text) => (INSTANCE, text.as_bytes()),
        Value::Binary(bytes) => (BINARY, bytes),
    };
    put(&head(kind, 0, bytes.len() as u64));
    put(bytes);
}

/// Takes a value off the front of `input`, if a whole one is there.
#[inline]
pub(crate) fn read<'a>(input: &mut &'a [u8]) -> Option<Value<'a>> {
    let [kind, scale, number @ ..] = *input.split_off(..HEAD)?.first_chunk::<HEAD>()?;
    let number = u64::from_le_bytes(number);
    let mut text = || simdutf8::basic::from_utf8(input.split_off(..number as usize)?).ok();
    Some(match kind {
        INT => Value::Int(number as i64),
        UINT => Value::Uint(number),
        DECIMAL => Value::Decimal { digits: number as i64, scale },
        BOOLEAN => Value::Boolean(number != 0),
        EMPTY => Value::Empty,
        STRING => Value::String(text()?),
        ENUMERATION => Value::Enumeration(text()?),
        BITS => Value::Bits(text()?),
        IDENTITY => Value::Identity(text()?),
        INSTANCE => Value::InstanceIdentifier(text()?),
        _ => Value::Binary(input.split_off(..number as usize)?),
    })
}
