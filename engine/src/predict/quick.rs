//! Which values of a leaf the fast path may check by itself.

use yangtze_schema::{StringType, Type};

use crate::read::{Scalar, Syntax};
use crate::report::Notes;
use crate::types::Rule;
use crate::{NoteKind, Value};

/// A kind of value whose canonical spelling the walk would take just as it took the one at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quick {
    Integer { is_quoted: bool },
    Decimal { is_quoted: bool },
    Text,
}

pub(super) fn members(ty: &Type) -> &[Type] {
    if let Type::Union(union) = ty { union.members() } else { std::slice::from_ref(ty) }
}

/// The string members that get a string before any other member can.
pub(super) fn leading_strings(ty: &Type, syntax: Syntax) -> impl Iterator<Item = &StringType> {
    let takes_strings = move |member: &&Type| match (member, syntax) {
        (Type::String(_), _) | (_, Syntax::Xml) => true,
        (Type::Integer(integer), Syntax::Json) => integer.bits() == 64,
        (Type::Boolean | Type::Empty, _) | (_, Syntax::Cbor) => false,
        _ => true,
    };
    members(ty).iter().filter(takes_strings).map_while(|member| match member {
        Type::String(string) if !string.is_xpath() => Some(string),
        _ => None,
    })
}

impl Quick {
    /// `rule` is `None` for a leaf that takes any scalar.
    pub(crate) fn of(
        rule: Option<&Rule>,
        syntax: Syntax,
        scalar: Scalar<'_>,
        value: Value<'_>,
        notes: Notes,
    ) -> Option<Quick> {
        let is_quoted = matches!(scalar, Scalar::String(_));
        let is_text =
            notes.is_empty() && matches!(scalar, Scalar::String(text) | Scalar::Lexical(text) if !text.is_empty());
        let is_number =
            match scalar {
                Scalar::String(_) => syntax == Syntax::Json,
                _ => matches!(scalar, Scalar::Lexical(_) | Scalar::Number(_) | Scalar::Integer(_)),
            } && notes.iter().all(|kind| matches!(kind, NoteKind::NumberForString | NoteKind::StringForNumber));
        match (rule, value) {
            (None | Some(Rule::Text), _) if is_text => Some(Quick::Text),
            (None | Some(Rule::Counter), _) if is_number && !is_quoted => Some(Quick::Integer { is_quoted }),
            (Some(Rule::Yang(ty)), Value::String(_)) if is_text => {
                leading_strings(ty, syntax).next().map(|_| Quick::Text)
            }
            (Some(Rule::Yang(Type::Integer(_))), _) if is_number => Some(Quick::Integer { is_quoted }),
            (Some(Rule::Yang(Type::Decimal(_))), _) if is_number || matches!(scalar, Scalar::Item(_)) => {
                Some(Quick::Decimal { is_quoted })
            }
            (Some(Rule::Yang(Type::Union(union))), Value::Int(_) | Value::Uint(_)) if is_number && notes.is_empty() => {
                let is_first = matches!(union.members().first()?, Type::Integer(first) if syntax != Syntax::Json || is_quoted == (first.bits() == 64));
                is_first.then_some(Quick::Integer { is_quoted })
            }
            _ => None,
        }
    }
}
