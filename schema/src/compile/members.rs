//! The members of enumerations and bits, and their numbers (RFC 7950 9.6.4, 9.7.4).

use foldhash::{HashMap, HashSet};

use super::Compiler;
use super::shapes::Shape;
use crate::error::{Result, quote};
use crate::syntax::{Keyword, Stmt};
use crate::{Bit, BitsType, EnumMember, EnumerationType, Type};

/// Each member's number, and whether features allow it. One that they rule out keeps its number.
pub(super) type Numbers = HashMap<Box<str>, (i64, bool)>;

impl<'s> Compiler<'s> {
    /// The type whose `enum` or `bit` statements are in `stmt`; with a `base`, they pick among its members.
    pub(super) fn members(&mut self, stmt: Stmt<'s>, keyword: Keyword, base: Option<&Numbers>) -> Result<Shape> {
        let (number_keyword, possible) = match keyword {
            Keyword::Enum => (Keyword::Value, i64::from(i32::MIN)..=i32::MAX.into()),
            _ => (Keyword::Position, 0..=u32::MAX.into()),
        };
        stmt.require(keyword)?;
        let (mut numbers, mut taken, mut enabled) = (Numbers::default(), HashSet::default(), Vec::new());
        let mut highest: Option<i64> = None;
        for member in stmt.all(keyword) {
            let name = if keyword == Keyword::Bit { member.identifier()? } else { member.arg() };
            if name.is_empty() || name.trim() != name {
                self.flaw(member, "the name of an enum is empty, or starts or ends with white space");
            }
            let read = |stated: Stmt| {
                stated.arg().trim().parse().map_err(|_| stated.invalid(format!("{stated} is not a number")))
            };
            let stated: Option<i64> = member.find(number_keyword).map(read).transpose()?;
            let (number, allowed) = match base.map(|base| base.get(name)) {
                None => (stated.unwrap_or(highest.map_or(0, |highest| highest + 1)), true),
                Some(Some(&inherited)) if stated.is_none_or(|stated| stated == inherited.0) => inherited,
                Some(Some(_)) => return Err(member.invalid(format!("{member} has another number in the base type"))),
                Some(None) => return Err(member.invalid(format!("the base type has no {member}"))),
            };
            if !possible.contains(&number) {
                return Err(member.invalid(format!("the {} of {member} is out of range", number_keyword.text())));
            }
            if !taken.insert(number) {
                return Err(
                    member.invalid(format!("{member} has the same {} as another, {number}", number_keyword.text()))
                );
            }
            highest = highest.max(Some(number));
            let allowed = self.is_allowed(member)? && allowed;
            if numbers.insert(name.into(), (number, allowed)).is_some() {
                return Err(member.invalid(format!("two members have the name {}", quote(name))));
            }
            enabled.extend(allowed.then_some((number, name)));
        }
        let ty = if keyword == Keyword::Enum {
            let members = enabled.iter().map(|&(value, name)| EnumMember { name: name.into(), value: value as i32 });
            Type::Enumeration(EnumerationType::new(members.collect()))
        } else {
            let members = enabled.iter().map(|&(position, name)| Bit { name: name.into(), position: position as u32 });
            Type::Bits(BitsType::new(members.collect()))
        };
        Ok(Shape { numbers, ..ty.into() })
    }
}
