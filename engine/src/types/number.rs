//! Integers and `decimal64`, read from their digits and never through a float.

use yangtze_schema::{DecimalType, IntegerType, within};

use super::{Checked, Flaw, Form, Reading, Typed, Typer};
use crate::cbor::tag;
use crate::read::{Scalar, Syntax, trim};
use crate::{NoteKind, Value};

fn split_sign(text: &str) -> (i128, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (-1, rest),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn magnitude(digits: &str, radix: u32) -> Result<i128, Flaw<'static>> {
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(Flaw::Syntax);
    }
    i128::from_str_radix(digits, radix).map_err(|_| Flaw::Range)
}

/// `digits` times ten to the power of `exponent`, if that is a whole number.
fn shifted(digits: i128, exponent: i128) -> Result<i128, Flaw<'static>> {
    let power = u32::try_from(exponent.unsigned_abs()).ok().and_then(|exponent| 10i128.checked_pow(exponent));
    match power {
        _ if digits == 0 => Ok(0),
        _ if exponent >= 0 => power.and_then(|power| digits.checked_mul(power)).ok_or(Flaw::Range),
        Some(power) if digits % power == 0 => Ok(digits / power),
        _ => Err(Flaw::Precision),
    }
}

/// A decimal number, perhaps with an exponent, as digits without trailing zeros and a power of ten.
pub(crate) fn scientific(text: &str) -> Result<(i128, i128), Flaw<'static>> {
    let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let ((sign, number), (exponent_sign, exponent)) = (split_sign(number), split_sign(exponent));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, "0"));
    if [whole, fraction].iter().any(|part| part.is_empty() || !part.bytes().all(|byte| byte.is_ascii_digit())) {
        return Err(Flaw::Syntax);
    }
    let fraction = fraction.trim_end_matches('0');
    let significant = if fraction.is_empty() { whole.trim_end_matches('0') } else { whole };
    let digits = significant
        .bytes()
        .chain(fraction.bytes())
        .try_fold(0i128, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()))
        .ok_or(if fraction.len() > 18 { Flaw::Precision } else { Flaw::Range })?;
    let exponent = exponent_sign * magnitude(exponent, 10)?.min(i64::MAX.into());
    Ok((sign * digits, exponent + (whole.len() - significant.len()) as i128 - fraction.len() as i128))
}

impl<'a> Typer<'_, 'a> {
    fn lexical_integer(&self, text: &str, reading: Reading) -> Result<i128, Flaw<'a>> {
        let (sign, digits) = split_sign(text);
        let is_xml = self.syntax == Syntax::Xml;
        let magnitude = match digits.strip_prefix("0x") {
            Some(digits) if is_xml && !reading.in_union => magnitude(digits, 16),
            _ if is_xml && self.octal && digits.starts_with('0') => magnitude(digits, 8),
            _ => magnitude(digits, 10),
        };
        Ok(sign * magnitude?)
    }

    pub(super) fn whole_number(
        &mut self,
        scalar: Scalar<'a>,
        is_wide: bool,
        reading: Reading,
    ) -> Result<i128, Flaw<'a>> {
        match scalar {
            Scalar::Integer(number) => Ok(number),
            Scalar::Given(Value::Int(number)) => Ok(number.into()),
            Scalar::Given(Value::Uint(number)) => Ok(number.into()),
            Scalar::Lexical(text) => self.lexical_integer(trim(text), reading),
            Scalar::String(text) if !is_wide => {
                self.depart(NoteKind::StringForNumber, reading)?;
                self.lexical_integer(text, reading)
            }
            Scalar::Number(text) => {
                if is_wide {
                    self.depart(NoteKind::NumberForString, reading)?;
                }
                if !text.contains(['.', 'e', 'E']) {
                    return self.lexical_integer(text, reading);
                }
                let (digits, exponent) = scientific(text)?;
                let number = shifted(digits, exponent)?;
                self.depart(NoteKind::NumberSpelling, reading).map(|()| number)
            }
            _ => self.quoted(scalar, reading).and_then(|text| self.lexical_integer(text, reading)),
        }
    }

    pub(super) fn integer(&mut self, ty: &IntegerType, scalar: Scalar<'a>, reading: Reading) -> Checked<'a> {
        let number = self.whole_number(scalar, ty.bits() == 64, reading)?;
        if !within(ty.ranges(), number) {
            return Err(Flaw::Range);
        }
        let value = if ty.is_signed() { Value::Int(number as i64) } else { Value::Uint(number as u64) };
        Ok(Typed::new(value, if ty.bits() == 64 { Form::Wide } else { Form::Plain }))
    }

    pub(super) fn decimal(&mut self, ty: &DecimalType, scalar: Scalar<'a>, reading: Reading) -> Checked<'a> {
        let (digits, exponent) = match (scalar, self.untag(scalar, tag::DECIMAL)) {
            (_, Some(Scalar::Item(pair))) => match self.cbor.entries(pair, self.arena) {
                Some(&[Scalar::Integer(exponent), Scalar::Integer(digits)]) => (digits, exponent),
                _ => return Err(Flaw::Syntax),
            },
            (Scalar::Given(Value::Decimal { digits, scale }), _) => (digits.into(), -i128::from(scale)),
            (Scalar::Given(_), _) => (self.whole_number(scalar, true, reading)?, 0),
            (Scalar::Integer(number), _) => self.depart(NoteKind::JsonTypeInCbor, reading).map(|()| (number, 0))?,
            (Scalar::Number(text), _) => self.depart(NoteKind::NumberForString, reading).and(scientific(text))?,
            _ => match self.quoted(scalar, reading)? {
                text if text.contains(['e', 'E']) => return Err(Flaw::Syntax),
                text => scientific(text)?,
            },
        };
        let scale = ty.fraction_digits();
        let digits = i64::try_from(shifted(digits, exponent + i128::from(scale))?).ok();
        let digits = digits.filter(|&digits| within(ty.ranges(), digits)).ok_or(Flaw::Range)?;
        Ok(Typed::plain(Value::Decimal { digits, scale }))
    }
}
