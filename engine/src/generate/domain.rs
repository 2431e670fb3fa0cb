//! The values of a type, and how to draw one.

use std::ops::RangeInclusive;
use std::sync::Arc;

use yangtze_schema::{Patterns, Schema, StringType, Type};

use super::dice::Dice;
use super::seen;
use super::text::{self, Form};
use crate::Value;

/// A type whose shortest value is longer than this is taken to have none.
const LONGEST: u64 = 1 << 20;
/// Stands for more values than any list will need.
const COUNTLESS: u64 = 1 << 40;

/// A [`Value`] that owns its text.
#[derive(Clone)]
pub(super) enum Drawn {
    Plain(Value<'static>),
    Text(String, fn(&str) -> Value<'_>),
    Binary(Vec<u8>),
}

impl Drawn {
    pub(super) fn value(&self) -> Value<'_> {
        match self {
            Self::Plain(value) => *value,
            Self::Text(text, typed) => typed(text),
            Self::Binary(bytes) => Value::Binary(bytes),
        }
    }

    /// About the bytes that it takes in JSON.
    pub(super) fn size(&self) -> u64 {
        let digits = |number: u64| u64::from(number.checked_ilog10().unwrap_or(0)) + 1;
        match self {
            Self::Text(text, _) => text.len() as u64 + 2,
            Self::Binary(bytes) => bytes.len().div_ceil(3) as u64 * 4 + 2,
            Self::Plain(Value::Uint(number)) => digits(*number) + 1,
            Self::Plain(Value::Int(number)) => digits(number.unsigned_abs()) + 1,
            Self::Plain(Value::Decimal { digits: number, .. }) => digits(number.unsigned_abs()) + 4,
            Self::Plain(_) => 5,
        }
    }
}

/// The values of a type that has at least one.
pub(super) struct Domain {
    members: Vec<Member>,
    is_union: bool,
    /// For when a draw finds nothing.
    example: Drawn,
}

enum Member {
    Integer { ranges: Vec<RangeInclusive<i128>>, signed: bool },
    Decimal { ranges: Vec<RangeInclusive<i128>>, scale: u8 },
    Boolean,
    Empty,
    OneOf(Arc<[String]>, fn(&str) -> Value<'_>),
    Bits(Vec<String>),
    Binary(Vec<RangeInclusive<u64>>),
    Free(Vec<RangeInclusive<u64>>),
    Formed(Form, StringType),
    Patterned(Patterns, Vec<RangeInclusive<u64>>),
}

impl Domain {
    /// `paths` are the instance-identifiers to choose from.
    pub(super) fn new(schema: &Schema, ty: &Type, paths: &Arc<[String]>) -> Option<Self> {
        let types = match ty {
            Type::Union(union) => union.members(),
            _ => std::slice::from_ref(ty),
        };
        let dice = &mut Dice::seeded(0);
        let members = types.iter().filter_map(|ty| Member::new(schema, ty, paths));
        let (members, examples): (_, Vec<_>) =
            members.filter_map(|member| (0..4).find_map(|_| member.draw(dice)).map(|drawn| (member, drawn))).unzip();
        Some(Self { members, is_union: matches!(ty, Type::Union(_)), example: examples.into_iter().next()? })
    }

    /// A union's value must be written as text. XML can say no more, and the other encodings have to agree with it.
    pub(super) fn is_union(&self) -> bool {
        self.is_union
    }

    pub(super) fn typical_size(&self) -> u64 {
        self.example.size().max(8)
    }

    pub(super) fn draw(&self, dice: &mut Dice<'_>) -> Drawn {
        // XML drops the white space around a value for some members of a union, and so could choose another.
        let is_clear = |drawn: &Drawn| !matches!(drawn, Drawn::Text(text, _) if self.is_union && text.trim() != text);
        let drawn = dice.pick(&self.members).and_then(|member| member.draw(dice));
        drawn.filter(is_clear).unwrap_or_else(|| self.example.clone())
    }

    /// Adds a value to the hash of a tuple. Values that may be equal hash alike.
    pub(super) fn hash(&self, so_far: u64, drawn: &Drawn) -> u64 {
        let text = drawn.value().to_string();
        match text.parse::<f64>() {
            // Another member may take "+07" for 7.
            Ok(number) if self.is_union => seen::hash(so_far, &(number + 0.0).to_le_bytes()),
            _ => seen::hash(so_far, text.as_bytes()),
        }
    }

    /// About how many values there are.
    pub(super) fn variety(&self) -> u64 {
        self.members.iter().map(Member::variety).sum::<u64>().min(COUNTLESS)
    }
}

impl Member {
    fn new(schema: &Schema, ty: &Type, paths: &Arc<[String]>) -> Option<Self> {
        let short = |lengths: &[RangeInclusive<u64>]| {
            lengths.iter().filter(|length| *length.start() <= LONGEST).cloned().collect()
        };
        Some(match ty {
            Type::Integer(integer) => Self::Integer { ranges: integer.ranges().to_vec(), signed: integer.is_signed() },
            Type::Decimal(decimal) => Self::Decimal {
                ranges: decimal.ranges().iter().map(|range| (*range.start()).into()..=(*range.end()).into()).collect(),
                scale: decimal.fraction_digits(),
            },
            Type::Boolean => Self::Boolean,
            Type::Empty => Self::Empty,
            Type::Enumeration(enumeration) => {
                let names = enumeration.members().iter().map(|member| member.name().to_owned());
                Self::OneOf(names.collect(), |name| Value::Enumeration(name))
            }
            Type::Identityref(identityref) => {
                let identities = schema.identities(identityref).into_iter();
                let names = identities
                    .filter(|identity| schema.is_implemented(identity.module()))
                    .map(|identity| format!("{}:{}", identity.module().name(), identity.name()));
                Self::OneOf(names.collect(), |name| Value::Identity(name))
            }
            Type::InstanceIdentifier => Self::OneOf(paths.clone(), |path| Value::InstanceIdentifier(path)),
            Type::Bits(bits) => Self::Bits(bits.members().iter().map(|bit| bit.name().to_owned()).collect()),
            Type::Binary(binary) => Self::Binary(short(binary.lengths())),
            Type::String(string) if string.is_xpath() => {
                // A predicate's identity would keep its module's name in XML, where nothing declares it.
                let paths = paths.iter().filter(|path| !path.contains('[') && allows(string, path));
                Self::OneOf(paths.cloned().collect(), |path| Value::String(path))
            }
            Type::String(string) => match (string.patterns(), form_of(string)) {
                (None, _) => Self::Free(short(string.lengths())),
                (_, Some(form)) => Self::Formed(form, string.clone()),
                (Some(patterns), None) => Self::Patterned(patterns.clone(), short(string.lengths())),
            },
            _ => return None,
        })
    }

    fn draw(&self, dice: &mut Dice<'_>) -> Option<Drawn> {
        let string = |text| Drawn::Text(text, |text| Value::String(text));
        Some(match self {
            Self::Integer { ranges, signed: true } => Drawn::Plain(Value::Int(number(ranges, dice)? as i64)),
            Self::Integer { ranges, signed: false } => Drawn::Plain(Value::Uint(number(ranges, dice)? as u64)),
            &Self::Decimal { ref ranges, scale } => {
                Drawn::Plain(Value::Decimal { digits: number(ranges, dice)? as i64, scale })
            }
            Self::Boolean => Drawn::Plain(Value::Boolean(dice.chance(1, 2))),
            Self::Empty => Drawn::Plain(Value::Empty),
            Self::OneOf(texts, typed) => Drawn::Text(dice.pick(texts)?.clone(), *typed),
            Self::Bits(names) => {
                let set: Vec<&str> = names.iter().map(String::as_str).filter(|_| dice.chance(1, 2)).collect();
                Drawn::Text(set.join(" "), |names| Value::Bits(names))
            }
            Self::Binary(lengths) => {
                let length = dice.pick(lengths)?;
                let length = length.start() + dice.up_to((length.end() - length.start()).min(32));
                Drawn::Binary((0..length).map(|_| dice.up_to(255) as u8).collect())
            }
            Self::Free(lengths) => string(text::free(dice.pick(lengths)?, dice)),
            Self::Formed(form, ty) => string(Some(form.draw(dice)).filter(|text| allows(ty, text))?),
            Self::Patterned(patterns, lengths) => {
                string(patterns.sample(dice.pick(lengths)?.clone(), &mut |count| dice.below(count))?)
            }
        })
    }

    fn variety(&self) -> u64 {
        const TRIALS: usize = 64;
        match self {
            Self::Integer { ranges, .. } | Self::Decimal { ranges, .. } => {
                ranges.iter().map(|range| range.end() - range.start() + 1).sum::<i128>().min(COUNTLESS.into()) as u64
            }
            Self::OneOf(texts, _) => texts.len() as u64,
            Self::Bits(names) => 1 << names.len().min(40),
            _ => {
                let dice = &mut Dice::seeded(0);
                let values = (0..TRIALS).filter_map(|_| self.draw(dice)).map(|drawn| drawn.value().to_string());
                let distinct = values.collect::<foldhash::HashSet<_>>().len();
                if distinct > TRIALS / 2 { COUNTLESS } else { distinct as u64 }
            }
        }
    }
}

/// Small magnitudes are as likely as large ones, as in counters, and the ends of a range come up often.
fn number(ranges: &[RangeInclusive<i128>], dice: &mut Dice<'_>) -> Option<i128> {
    let (&low, &high) = dice.pick(ranges).map(|range| (range.start(), range.end()))?;
    let origin = 0.clamp(low, high);
    let end = if origin == high || (origin > low && dice.chance(1, 4)) { low } else { high };
    let span = end.abs_diff(origin) as u64;
    let distance = match dice.below(32) {
        0 => span,
        1..8 => dice.up_to(span),
        _ => {
            let shift = dice.below((u64::BITS - span.leading_zeros()).into());
            dice.up_to(span >> shift)
        }
    };
    Some(origin + (end - origin).signum() * i128::from(distance))
}

fn allows(ty: &StringType, text: &str) -> bool {
    crate::types::text::fits(ty, text.as_bytes(), text.chars().count())
}

/// The standard form that the type's patterns describe. Those that take a mere word or number describe something wider.
fn form_of(ty: &StringType) -> Option<Form> {
    let dice = &mut Dice::seeded(0);
    let is_narrow = !allows(ty, "word") && !allows(ty, "1.2");
    Form::ALL.into_iter().find(|form| is_narrow && (0..8).all(|_| allows(ty, &form.draw(dice))))
}
