//! Why a value does not fit. A flaw costs no allocation until it is explained.

use std::fmt::Display;
use std::ops::RangeInclusive;

use yangtze_schema::{Bit, EnumMember, SchemaError, Type};

use super::Rule;
use crate::error::{nearest, shown};
use crate::read::{Scalar, Shape, Syntax};
use crate::{Error, ErrorKind, Value};

/// The most members of a type that a message lists.
const LISTED: usize = 8;

#[derive(Debug)]
pub(crate) enum Flaw<'a> {
    /// The encoding writes this type as another kind of value.
    Kind,
    Syntax,
    Range,
    Precision,
    Length(u64),
    Pattern,
    Character(char),
    /// No enum, bit or word has this name.
    Unknown(&'a str),
    NoMember,
    Because(&'a str),
    /// No fault of the value.
    Fatal(Error),
}

impl From<SchemaError> for Flaw<'_> {
    fn from(error: SchemaError) -> Self {
        Flaw::Fatal(error.into())
    }
}

/// A value as a message shows it.
pub(crate) fn describe(scalar: Scalar<'_>) -> String {
    let hex = |bytes: &[u8]| bytes.iter().take(64).map(|byte| format!("{byte:02x}")).collect::<String>();
    match scalar {
        Scalar::Lexical(text) | Scalar::String(text) | Scalar::Number(text) => text.chars().take(200).collect(),
        Scalar::Integer(number) => number.to_string(),
        Scalar::Boolean(truth) => truth.to_string(),
        Scalar::Null => "null".to_owned(),
        Scalar::NullArray => "[null]".to_owned(),
        Scalar::EmptyObject => "{}".to_owned(),
        Scalar::Bytes(bytes) => format!("h'{}'", hex(bytes)),
        Scalar::Item(item) => crate::write::diagnose(item),
        Scalar::Given(value) => value.to_string(),
        Scalar::Structure(Shape::Array) => "[…]".to_owned(),
        Scalar::Structure(_) => "{…}".to_owned(),
    }
}

fn kind_of(scalar: Scalar<'_>) -> &'static str {
    match scalar {
        Scalar::Lexical(_) => "text",
        Scalar::String(_) => "a string",
        Scalar::Number(digits) if digits.contains(['.', 'e', 'E']) => "a number with a fraction or exponent",
        Scalar::Number(_) => "a number",
        Scalar::Integer(_) => "an integer",
        Scalar::Boolean(_) => "a boolean",
        Scalar::Null => "null",
        Scalar::Bytes(_) => "a byte string",
        Scalar::NullArray | Scalar::Structure(Shape::Array) => "an array",
        Scalar::EmptyObject | Scalar::Structure(_) => "an object",
        Scalar::Item(_) | Scalar::Given(_) => "another kind of item",
    }
}

fn form_of(ty: &Type, syntax: Syntax) -> Option<&'static str> {
    Some(match (ty, syntax) {
        (Type::Empty, Syntax::Xml) => "an empty element",
        (_, Syntax::Xml | Syntax::Caller) => return None,
        (Type::Boolean, _) => "true or false",
        (Type::Empty, Syntax::Json) => "[null]",
        (Type::Integer(integer), Syntax::Json) if integer.bits() < 64 => "a number without fraction or exponent",
        (_, Syntax::Json) | (Type::String(_), _) => "a string",
        (Type::Empty, _) => "null",
        (Type::Integer(_) | Type::Enumeration(_), _) => "an integer",
        (Type::Decimal(_), _) => "a decimal fraction (tag 4)",
        (Type::Binary(_) | Type::Bits(_), _) => "a byte string",
        _ => "a string or a SID",
    })
}

fn ranges<T: Copy + PartialEq, D: Display>(ranges: &[RangeInclusive<T>], show: impl Fn(T) -> D) -> String {
    listed(ranges.iter().map(|range| match (*range.start(), *range.end()) {
        (start, end) if start == end => show(start).to_string(),
        (start, end) => format!("{}..{}", show(start), show(end)),
    }))
}

fn listed(mut items: impl Iterator<Item = impl AsRef<str>>) -> String {
    let first: Vec<String> = items.by_ref().take(LISTED).map(|item| shown(item.as_ref())).collect();
    first.join(", ") + if items.next().is_some() { ", …" } else { "" }
}

/// The message and the hint for a word that is not among the known ones.
fn no_such<'k>(what: &str, word: &str, known: impl Iterator<Item = &'k str> + Clone) -> (String, Option<String>) {
    (format!("the type has no such {what}; it has {}", listed(known.clone())), nearest(word, known))
}

impl Flaw<'_> {
    #[cold]
    pub(crate) fn explain(self, rule: &Rule, scalar: Scalar<'_>, syntax: Syntax) -> Error {
        let ty = if let Rule::Yang(ty) = rule { Some(ty) } else { None };
        let name =
            ty.map_or(if matches!(rule, Rule::Counter) { "uint32" } else { "string" }.to_owned(), Type::to_string);
        let mut hint = None;
        let message = match (self, ty) {
            (Flaw::Fatal(error), _) => return error,
            (Flaw::Because(cause), _) => cause.to_owned(),
            (Flaw::Kind, _) => match ty.and_then(|ty| form_of(ty, syntax)) {
                Some(form) => format!("the type {name} is written as {form}, but this is {}", kind_of(scalar)),
                None => format!("the type {name} does not take {}", kind_of(scalar)),
            },
            (Flaw::Range, Some(Type::Integer(ty))) => {
                format!("the value is outside the range of this {name}: {}", ranges(ty.ranges(), |end| end))
            }
            (Flaw::Range, Some(Type::Decimal(ty))) => {
                let allowed = ranges(ty.ranges(), |digits| Value::Decimal { digits, scale: ty.fraction_digits() });
                format!("the value is outside the range of this {name}: {allowed}")
            }
            (Flaw::Precision, Some(Type::Decimal(ty))) => {
                format!("the value has more than the {} fraction digits of its type", ty.fraction_digits())
            }
            (Flaw::Length(length), Some(Type::String(ty))) => {
                format!("the length {length} is not one that the type allows: {}", ranges(ty.lengths(), |end| end))
            }
            (Flaw::Length(length), Some(Type::Binary(ty))) => {
                format!("the length {length} is not one that the type allows: {}", ranges(ty.lengths(), |end| end))
            }
            (Flaw::Pattern, Some(Type::String(ty))) => {
                let (Scalar::Lexical(text)
                | Scalar::String(text)
                | Scalar::Number(text)
                | Scalar::Given(Value::String(text))) = scalar
                else {
                    return invalid("the value does not match the type's pattern".to_owned(), scalar);
                };
                match ty.patterns().and_then(|patterns| patterns.first_failing(text)) {
                    Some((pattern, true)) => format!("the value matches the inverted pattern {}", shown(pattern)),
                    failing => {
                        format!("the value does not match the pattern {}", shown(failing.unzip().0.unwrap_or("")))
                    }
                }
            }
            (Flaw::Character(character), _) => {
                format!("a YANG string cannot hold the character U+{:04X} (RFC 7950 9.4)", u32::from(character))
            }
            (Flaw::Unknown(word), _) => {
                let message;
                (message, hint) = match rule {
                    Rule::Yang(Type::Enumeration(ty)) => {
                        no_such("enum", word, ty.members().iter().map(EnumMember::name))
                    }
                    Rule::Yang(Type::Bits(ty)) => no_such("bit", word, ty.members().iter().map(Bit::name)),
                    Rule::Word(words) => no_such("word", word, words.iter().copied()),
                    _ => no_such("value", word, std::iter::empty()),
                };
                message
            }
            (Flaw::NoMember, Some(Type::Union(ty))) => {
                format!("the value fits no member of the union of {}", listed(ty.members().iter().map(Type::to_string)))
            }
            (Flaw::Syntax, Some(Type::Binary(_))) => "the value is not valid base64".to_owned(),
            _ => format!("the value is not a valid {name}"),
        };
        hint.into_iter().fold(invalid(message, scalar), Error::with_hint)
    }
}

fn invalid(message: String, scalar: Scalar<'_>) -> Error {
    Error::new(ErrorKind::InvalidValue, message).with_value(describe(scalar))
}
