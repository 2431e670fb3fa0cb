//! Default values, which a module writes in its own lexical form (RFC 7950 7.6.4, 9.2.1).

use std::collections::BTreeMap;

use super::ranges::scaled;
use super::{Compiler, NodeId};
use crate::node::SchemaKind;
use crate::syntax::{Keyword, Stmt};
use crate::{Type, within};

/// In a module, an integer may be hexadecimal or octal.
fn integer(text: &str) -> Option<i128> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (digits, radix) = match unsigned.strip_prefix("0x") {
        Some(digits) => (digits, 16),
        None => (unsigned, if unsigned.starts_with('0') { 8 } else { 10 }),
    };
    let value = i128::from(u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?);
    Some(if text.starts_with('-') { -value } else { value })
}

fn decimal(value: i64, fraction_digits: u8) -> String {
    let (unit, width) = (10u64.pow(fraction_digits.into()), usize::from(fraction_digits));
    let fraction = format!("{:0width$}", value.unsigned_abs() % unit);
    let significant = fraction.trim_end_matches('0').len().max(1);
    format!("{}{}.{}", if value < 0 { "-" } else { "" }, value.unsigned_abs() / unit, &fraction[..significant])
}

fn base64_length(text: &str) -> Option<u64> {
    let digits = text.trim_end_matches('=');
    let valid = text.len().is_multiple_of(4)
        && text.len() - digits.len() <= 2
        && digits.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/'));
    valid.then_some(digits.len() as u64 * 3 / 4)
}

impl<'s> Compiler<'s> {
    /// The default of a leaf in canonical form, or the default case of a choice.
    pub(crate) fn default_value(&mut self, node: NodeId) -> Option<String> {
        let stated = self.property(node, Keyword::Default);
        match self.node(node).kind {
            SchemaKind::Choice => Some(crate::syntax::split_prefix(stated?.arg()).1.to_owned()),
            SchemaKind::Leaf if self.node(node).key_position.is_none() && self.is_mandatory(node) == Ok(false) => {
                let inherited = self.typed(self.type_stmt(node).ok()?).ok()?.default;
                let ty = self.leaf_type(node).ok()?;
                self.canonical(&ty, stated.or(inherited.map(|default| self.stmt(default)))?)
            }
            _ => None,
        }
    }

    /// The canonical form of a `default`, if it is a value of the type.
    pub(crate) fn canonical(&mut self, ty: &Type, default: Stmt<'s>) -> Option<String> {
        let text = default.arg();
        let valid = match ty {
            Type::Union(union) => return union.members().iter().find_map(|member| self.canonical(member, default)),
            Type::Integer(ty) => {
                return integer(text).filter(|&value| within(ty.ranges(), value)).map(|value| value.to_string());
            }
            Type::Decimal(ty) => {
                let value = i64::try_from(scaled(text, ty.fraction_digits())?).ok()?;
                return within(ty.ranges(), value).then(|| decimal(value, ty.fraction_digits()));
            }
            Type::Bits(ty) => {
                let named = text.split_ascii_whitespace().map(|name| Some((ty.by_name(name)?.position(), name)));
                let set: BTreeMap<u32, &str> = named.collect::<Option<_>>()?;
                return Some(set.into_values().collect::<Vec<_>>().join(" "));
            }
            Type::Identityref(ty) => {
                let identity = self.identity_at(default, text).ok().filter(|identity| ty.accepts(identity))?;
                return Some(format!("{}:{}", identity.module().name(), identity.name()));
            }
            Type::String(ty) => {
                within(ty.lengths(), text.chars().count() as u64)
                    && ty.patterns().is_none_or(|patterns| patterns.is_match(text.as_bytes()))
            }
            Type::Binary(ty) => base64_length(text).is_some_and(|length| within(ty.lengths(), length)),
            Type::Enumeration(ty) => ty.by_name(text).is_some(),
            Type::Boolean => matches!(text, "true" | "false"),
            Type::InstanceIdentifier => text.starts_with('/') && self.parse_xpath(default).is_ok(),
            Type::Empty => false,
        };
        valid.then(|| text.to_owned())
    }
}
