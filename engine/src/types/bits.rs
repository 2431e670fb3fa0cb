//! `bits`: names in any order, or CBOR's bytes with or without skips.

use bumpalo::collections::{String, Vec};
use yangtze_schema::{Bit, BitsType};

use super::{Checked, Flaw, Form, Reading, Typed, Typer};
use crate::Value;
use crate::cbor::tag;
use crate::error::shown;
use crate::read::Scalar;

impl<'a> Typer<'_, 'a> {
    pub(super) fn bits(&mut self, ty: &BitsType, scalar: Scalar<'a>, reading: Reading) -> Checked<'a> {
        let mut set = Vec::new_in(self.arena);
        match (scalar, self.untag(scalar, tag::BITS)) {
            (Scalar::Bytes(_), _) if !reading.in_union => self.set_by_position(ty, &[scalar], &mut set)?,
            (Scalar::Item(item), None) if !reading.in_union => {
                self.set_by_position(ty, self.cbor.entries(item, self.arena).ok_or(Flaw::Kind)?, &mut set)?;
            }
            (_, Some(Scalar::String(names))) if reading.in_union => self.set_by_name(ty, names, &mut set)?,
            (Scalar::Given(Value::Bits(names)), _) => self.set_by_name(ty, names, &mut set)?,
            _ => self.quoted(scalar, reading).and_then(|names| self.set_by_name(ty, names, &mut set))?,
        }
        let mut names = String::new_in(self.arena);
        for bit in &set {
            names.push_str(if names.is_empty() { "" } else { " " });
            names.push_str(bit.name());
        }
        let positions = self.arena.alloc_slice_fill_iter(set.iter().map(|bit| bit.position()));
        Ok(Typed::new(Value::Bits(names.into_bump_str()), Form::Positions(positions)))
    }

    fn set_by_name<'t>(&self, ty: &'t BitsType, names: &'a str, set: &mut Vec<&'t Bit>) -> Result<(), Flaw<'a>> {
        let names = names.split([' ', '\t', '\n', '\r']).filter(|name| !name.is_empty());
        // Among more names than the type has bits, one is sure to be refused.
        for name in names.take(ty.members().len() + 1) {
            set.push(ty.by_name(name).ok_or(Flaw::Unknown(name))?);
        }
        set.sort_unstable_by_key(|bit| bit.position());
        match set.windows(2).find(|pair| pair[0].position() == pair[1].position()) {
            Some([bit, _]) => {
                Err(Flaw::Because(self.display(format_args!("the bit `{}` is named twice", shown(bit.name())))))
            }
            _ => Ok(()),
        }
    }

    /// RFC 9254 6.7: byte strings, and between them the numbers of zero bytes that are left out.
    fn set_by_position<'t>(
        &self,
        ty: &'t BitsType,
        parts: &[Scalar<'_>],
        set: &mut Vec<&'t Bit>,
    ) -> Result<(), Flaw<'a>> {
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
                    let bit = u32::try_from(position).ok().and_then(|position| ty.by_position(position));
                    let unknown =
                        || Flaw::Because(self.display(format_args!("the type has no bit at position {position}")));
                    set.push(bit.ok_or_else(unknown)?);
                }
                offset += 1;
            }
        }
        Ok(())
    }
}
