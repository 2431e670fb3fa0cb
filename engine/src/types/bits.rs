//! `bits`: names in any order, or CBOR's bytes with or without skips.

use bumpalo::collections::{String, Vec};
use yangtze_schema::BitsType;

use super::{Checked, Flaw, Form, Reading, Typed, Typer};
use crate::Value;
use crate::cbor::tag;
use crate::error::shown;
use crate::read::Scalar;

impl<'a> Typer<'_, 'a> {
    pub(super) fn bits(&mut self, ty: &BitsType, scalar: Scalar<'a>, reading: Reading) -> Checked<'a> {
        let is_set = self.arena.alloc_slice_fill_copy(ty.members().len(), false);
        match (scalar, self.untag(scalar, tag::BITS)) {
            (Scalar::Bytes(_), _) if !reading.in_union => self.set_by_position(ty, &[scalar], is_set)?,
            (Scalar::Item(item), None) if !reading.in_union => {
                self.set_by_position(ty, self.cbor.entries(item, self.arena).ok_or(Flaw::Kind)?, is_set)?;
            }
            (_, Some(Scalar::String(names))) if reading.in_union => self.set_by_name(ty, names, is_set)?,
            (Scalar::Given(Value::Bits(names)), _) => self.set_by_name(ty, names, is_set)?,
            _ => self.quoted(scalar, reading).and_then(|names| self.set_by_name(ty, names, is_set))?,
        }
        let (mut names, mut positions) = (String::new_in(self.arena), Vec::new_in(self.arena));
        for (bit, _) in ty.members().iter().zip(is_set).filter(|(_, is_set)| **is_set) {
            names.push_str(if names.is_empty() { "" } else { " " });
            names.push_str(bit.name());
            positions.push(bit.position());
        }
        Ok(Typed::new(Value::Bits(names.into_bump_str()), Form::Positions(positions.into_bump_slice())))
    }

    fn set_by_name(&self, ty: &BitsType, names: &'a str, is_set: &mut [bool]) -> Result<(), Flaw<'a>> {
        for name in names.split([' ', '\t', '\n', '\r']).filter(|name| !name.is_empty()) {
            let index = ty.members().iter().position(|bit| bit.name() == name).ok_or(Flaw::Unknown(name))?;
            if std::mem::replace(&mut is_set[index], true) {
                return Err(Flaw::Because(self.display(format_args!("the bit `{}` is named twice", shown(name)))));
            }
        }
        Ok(())
    }

    /// RFC 9254 6.7: byte strings, and between them the numbers of zero bytes that are left out.
    fn set_by_position(&self, ty: &BitsType, parts: &[Scalar<'_>], is_set: &mut [bool]) -> Result<(), Flaw<'a>> {
        let alternates =
            parts.windows(2).all(|pair| matches!(pair[0], Scalar::Bytes(_)) != matches!(pair[1], Scalar::Bytes(_)));
        let misshapen = || Flaw::Because("an array of bits must alternate byte strings and positive integers");
        if !alternates || matches!(parts, [Scalar::Integer(_)]) {
            return Err(misshapen());
        }
        let mut offset = 0i128;
        for part in parts {
            let bytes = match *part {
                Scalar::Integer(skip @ 1..) => {
                    offset += skip;
                    continue;
                }
                Scalar::Bytes(bytes) => bytes,
                _ => return Err(misshapen()),
            };
            for byte in bytes {
                for position in (0..8).filter(|bit| byte >> bit & 1 == 1).map(|bit| 8 * offset + bit) {
                    let index = ty.members().binary_search_by_key(&position, |bit| bit.position().into());
                    let unknown =
                        |_| Flaw::Because(self.display(format_args!("the type has no bit at position {position}")));
                    is_set[index.map_err(unknown)?] = true;
                }
                offset += 1;
            }
        }
        Ok(())
    }
}
