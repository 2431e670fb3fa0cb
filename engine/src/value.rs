//! Typed values as callers see and give them.

use std::fmt;

/// The value of a leaf, leaf-list entry or annotation. `Display` gives its canonical text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value<'a> {
    /// `int8` to `int64`.
    Int(i64),
    /// `uint8` to `uint64`.
    Uint(u64),
    /// `decimal64`, exactly: `digits` divided by ten to the power of `scale`.
    Decimal {
        /// The number without its point.
        digits: i64,
        /// How many of the digits follow the point.
        scale: u8,
    },
    /// `string`.
    String(&'a str),
    /// `boolean`.
    Boolean(bool),
    /// `empty`, or a leaf without a value that an edit deletes.
    Empty,
    /// The name of an `enum`.
    Enumeration(&'a str),
    /// The names of the bits that are set, one space apart.
    Bits(&'a str),
    /// `binary`, decoded.
    Binary(&'a [u8]),
    /// An `identityref`, as `module:name`.
    Identity(&'a str),
    /// An `instance-identifier`, as RFC 7951 writes it.
    InstanceIdentifier(&'a str),
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Value::Int(number) => number.fmt(f),
            Value::Uint(number) => number.fmt(f),
            Value::Decimal { digits, scale } => {
                let mut magnitude = itoa::Buffer::new();
                let magnitude = magnitude.format(digits.unsigned_abs());
                let (whole, fraction) = magnitude.split_at(magnitude.len().saturating_sub(scale.into()));
                let zeros = usize::from(scale) - fraction.len();
                f.write_str(if digits < 0 { "-" } else { "" })?;
                f.write_str(if whole.is_empty() { "0" } else { whole })?;
                // RFC 7950 9.3.2: one digit on each side of the point, and no other trailing zero.
                match fraction.trim_end_matches('0') {
                    "" => f.write_str(".0"),
                    fraction => write!(f, ".{:0<zeros$}{fraction}", ""),
                }
            }
            Value::Boolean(truth) => truth.fmt(f),
            Value::Empty => Ok(()),
            Value::Binary(bytes) => f.write_str(&base64_simd::STANDARD.encode_to_string(bytes)),
            Value::String(text)
            | Value::Enumeration(text)
            | Value::Bits(text)
            | Value::Identity(text)
            | Value::InstanceIdentifier(text) => f.write_str(text),
        }
    }
}

macro_rules! values_from {
    ($($variant:ident: $($source:ty),+;)+) => {$($(
        impl<'a> From<$source> for Value<'a> {
            fn from(value: $source) -> Self {
                Value::$variant(value.into())
            }
        }
    )+)+};
}

values_from! {
    Int: i8, i16, i32, i64;
    Uint: u8, u16, u32, u64;
    Boolean: bool;
    String: &'a str;
    Binary: &'a [u8];
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_canonical() {
        let cases = [
            (0, 4, "0.0"),
            (-2500, 4, "-0.25"),
            (30, 4, "0.003"),
            (1000, 1, "100.0"),
            (7, 0, "7.0"),
            (i64::MIN, 18, "-9.223372036854775808"),
        ];
        for (digits, scale, text) in cases {
            assert_eq!(Value::Decimal { digits, scale }.to_string(), text);
        }
    }
}
