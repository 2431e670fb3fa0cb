//! Values against their types (RFC 7950 9, RFC 7951 6, RFC 9254 6).
//!
//! A [`Typer`] turns what a reader found into a [`Typed`] value in canonical form, with names spelt as the output needs.

mod bits;
mod flaw;
mod identity;
mod instance;
mod names;
pub(crate) mod number;
mod prefixes;
pub(crate) mod text;
mod xpath;

use bumpalo::Bump;
use yangtze_schema::{EnumerationType, Module, Node, Type};

use crate::cbor::tag;
use crate::read::cbor::Cbor;
use crate::read::xml::Elements;
use crate::read::{Qualifier, Scalar, Syntax, trim};
use crate::report::Notes;
use crate::{NoteKind, Value};
pub(crate) use flaw::{Flaw, describe};
pub(crate) use names::Names;
pub(crate) use prefixes::Prefixes;

/// A value that fits its type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Typed<'a> {
    pub(crate) value: Value<'a>,
    pub(crate) form: Form<'a>,
    pub(crate) in_union: bool,
}

/// What some encoding needs to know beyond the value.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Form<'a> {
    Plain,
    /// An integer type of 64 bits.
    Wide,
    /// The number of an enum.
    Numbered(i32),
    /// The positions of bits, ascending.
    Positions(&'a [u32]),
    /// The SID of an identity, or of an instance with the keys on the way to it.
    Sid(u64, &'a [Typed<'a>]),
    /// What would need a SID and has none.
    Unnumbered(&'a str),
}

impl<'a> Typed<'a> {
    pub(crate) fn new(value: Value<'a>, form: Form<'a>) -> Self {
        Typed { value, form, in_union: false }
    }

    pub(crate) fn plain(value: Value<'a>) -> Self {
        Typed::new(value, Form::Plain)
    }
}

/// What a value must be: a type of the schema, or of something that needs no module.
#[derive(Clone, Debug)]
pub(crate) enum Rule {
    Yang(Type),
    Text,
    Word(&'static [&'static str]),
    XPath,
    /// The key predicates of an entry of the annotated list (RFC 7950 7.8.6).
    Keys,
    /// A value of the annotated leaf-list, as text (RFC 7950 7.7.9).
    Entry,
    Counter,
}

/// How the output names modules within values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelling {
    Prefixes,
    ModuleNames,
}

pub(crate) type Checked<'a> = Result<Typed<'a>, Flaw<'a>>;

/// The circumstances of one value.
pub(crate) struct Typer<'t, 'a> {
    pub(crate) names: &'t mut Names,
    pub(crate) prefixes: &'t mut Prefixes,
    pub(crate) arena: &'a Bump,
    pub(crate) syntax: Syntax,
    pub(crate) cbor: Cbor,
    pub(crate) elements: &'t Elements,
    /// In XML, the element whose prefixes apply.
    pub(crate) scope: u64,
    pub(crate) spelling: Spelling,
    /// The leaf, or the node that is annotated.
    pub(crate) node: Option<&'t Node>,
    /// The module of an identity that names none.
    pub(crate) module: Option<&'t Module>,
    pub(crate) octal: bool,
    pub(crate) lenient: bool,
    pub(crate) notes: Notes,
}

/// One attempt at one built-in type.
#[derive(Clone, Copy)]
struct Reading {
    in_union: bool,
    lenient: bool,
}

impl<'a> Typer<'_, 'a> {
    pub(crate) fn check(&mut self, rule: &Rule, scalar: Scalar<'a>) -> Checked<'a> {
        let text = || match scalar {
            Scalar::Lexical(text) | Scalar::String(text) | Scalar::Given(Value::String(text)) => Ok(text),
            _ => Err(Flaw::Kind),
        };
        let string = |text| Typed::plain(Value::String(text));
        match rule {
            Rule::Yang(ty) => self.check_type(ty, scalar),
            Rule::Text => text().and_then(text::characters).map(string),
            Rule::Word(words) => {
                let text = text()?;
                let word = if self.syntax == Syntax::Xml { trim(text) } else { text };
                if words.contains(&word) { Ok(string(word)) } else { Err(Flaw::Unknown(word)) }
            }
            Rule::XPath => text().and_then(text::characters).map(|text| string(self.xpath(text))),
            Rule::Keys => self.key_predicates(text()?).map(string),
            Rule::Entry => match self.node.and_then(Node::data_type) {
                Some(ty) => {
                    self.check_type(ty, Scalar::Lexical(text()?)).map(|typed| string(self.display(typed.value)))
                }
                None => text().and_then(text::characters).map(string),
            },
            Rule::Counter => {
                let number = self.whole_number(scalar, false, Reading { in_union: false, lenient: true })?;
                Ok(Typed::plain(Value::Uint(u32::try_from(number).map_err(|_| Flaw::Range)?.into())))
            }
        }
    }

    /// The strict reading goes first, through every member of a union.
    fn check_type(&mut self, ty: &Type, scalar: Scalar<'a>) -> Checked<'a> {
        match (self.first_member(ty, scalar, false), scalar) {
            // A program may well give an enum or an identity as a string.
            (Err(Flaw::Kind | Flaw::NoMember), Scalar::Given(Value::String(text))) => {
                self.check_type(ty, Scalar::Lexical(text))
            }
            (Err(flaw), _) if self.lenient && !matches!(flaw, Flaw::Fatal(_)) => self.first_member(ty, scalar, true),
            (checked, _) => checked,
        }
    }

    fn first_member(&mut self, ty: &Type, scalar: Scalar<'a>, lenient: bool) -> Checked<'a> {
        let (members, in_union) = match ty {
            Type::Union(union) => (union.members(), true),
            _ => (std::slice::from_ref(ty), false),
        };
        let (notes, prefixes) = (self.notes, self.prefixes.len());
        for member in members {
            match self.member(member, scalar, Reading { in_union, lenient }) {
                Ok(typed) => return Ok(Typed { in_union, ..typed }),
                Err(flaw) => {
                    self.notes = notes;
                    self.prefixes.truncate(prefixes);
                    if !in_union || matches!(flaw, Flaw::Fatal(_)) {
                        return Err(flaw);
                    }
                }
            }
        }
        Err(Flaw::NoMember)
    }

    fn member(&mut self, ty: &Type, scalar: Scalar<'a>, reading: Reading) -> Checked<'a> {
        match ty {
            Type::Integer(ty) => self.integer(ty, scalar, reading),
            Type::Decimal(ty) => self.decimal(ty, scalar, reading),
            Type::String(ty) => self.string(ty, scalar, reading),
            Type::Binary(ty) => self.binary(ty, scalar, reading),
            Type::Boolean => self.boolean(scalar, reading),
            Type::Empty => self.empty(scalar, reading),
            Type::Enumeration(ty) => self.enumeration(ty, scalar, reading),
            Type::Bits(ty) => self.bits(ty, scalar, reading),
            Type::Identityref(ty) => self.identity(ty, scalar, reading),
            Type::InstanceIdentifier => self.instance(scalar, reading),
            _ => Err(Flaw::Kind),
        }
    }

    /// Admits a departure if the reading is lenient.
    fn depart(&mut self, kind: NoteKind, reading: Reading) -> Result<(), Flaw<'a>> {
        self.notes.add(kind);
        if reading.lenient { Ok(()) } else { Err(Flaw::Kind) }
    }

    /// The text of a type that JSON writes as a string and CBOR writes otherwise.
    fn quoted(&mut self, scalar: Scalar<'a>, reading: Reading) -> Result<&'a str, Flaw<'a>> {
        match scalar {
            Scalar::Lexical(text) => Ok(trim(text)),
            Scalar::String(text) if self.syntax == Syntax::Cbor => {
                self.depart(NoteKind::JsonTypeInCbor, reading).map(|()| text)
            }
            Scalar::String(text) => Ok(text),
            _ => Err(Flaw::Kind),
        }
    }

    /// Takes off the tag that tells a union's member in CBOR (RFC 9254 6.12).
    fn untag(&self, scalar: Scalar<'a>, wanted: u64) -> Option<Scalar<'a>> {
        let Scalar::Item(item) = scalar else { return None };
        self.cbor.untag(item, self.arena).filter(|(tag, _)| *tag == wanted).map(|(_, inner)| inner)
    }

    /// For the types whose CBOR form is the same in a union, but for the tag.
    fn untag_in_union(&mut self, scalar: Scalar<'a>, tag: u64, reading: Reading) -> Result<Scalar<'a>, Flaw<'a>> {
        match self.untag(scalar, tag) {
            _ if !reading.in_union || self.syntax != Syntax::Cbor => Ok(scalar),
            Some(inner) => Ok(inner),
            None if matches!(scalar, Scalar::Lexical(_)) => Ok(scalar),
            None => self.quoted(scalar, reading).map(Scalar::String),
        }
    }

    fn boolean(&mut self, scalar: Scalar<'a>, reading: Reading) -> Checked<'a> {
        let text = match scalar {
            Scalar::Boolean(truth) | Scalar::Given(Value::Boolean(truth)) => return Ok(Typed::plain(truth.into())),
            Scalar::Lexical(text) => trim(text),
            Scalar::String(text) => self.depart(NoteKind::StringForBoolean, reading).map(|()| text)?,
            _ => return Err(Flaw::Kind),
        };
        text.parse::<bool>().map(|truth| Typed::plain(truth.into())).map_err(|_| Flaw::Syntax)
    }

    fn empty(&mut self, scalar: Scalar<'a>, reading: Reading) -> Checked<'a> {
        match (scalar, self.syntax) {
            (Scalar::Lexical(text), _) if trim(text).is_empty() => {}
            (Scalar::NullArray, Syntax::Json) | (Scalar::Null, Syntax::Cbor) | (Scalar::Given(Value::Empty), _) => {}
            (Scalar::NullArray, _) => self.depart(NoteKind::JsonTypeInCbor, reading)?,
            (Scalar::Null | Scalar::EmptyObject | Scalar::String("") | Scalar::Boolean(true), _) => {
                self.depart(NoteKind::EmptySpelling, reading)?;
            }
            _ => return Err(Flaw::Kind),
        }
        Ok(Typed::plain(Value::Empty))
    }

    fn enumeration(&mut self, ty: &EnumerationType, scalar: Scalar<'a>, reading: Reading) -> Checked<'a> {
        let name = match (scalar, self.untag(scalar, tag::ENUMERATION)) {
            (Scalar::Integer(number), _) if !reading.in_union => {
                let member = i32::try_from(number).ok().and_then(|value| ty.by_value(value));
                self.arena.alloc_str(member.ok_or(Flaw::Unknown(""))?.name())
            }
            (_, Some(Scalar::String(name))) if reading.in_union => name,
            (Scalar::Given(Value::Enumeration(name)), _) => name,
            (Scalar::Number(name), _) if ty.by_name(name).is_some() => {
                self.depart(NoteKind::NumberForString, reading).map(|()| name)?
            }
            _ => self.quoted(scalar, reading)?,
        };
        let member = ty.by_name(name).ok_or(Flaw::Unknown(name))?;
        Ok(Typed::new(Value::Enumeration(name), Form::Numbered(member.value())))
    }

    /// What a prefix within a value stands for. `None` is a name without one.
    fn qualifier(&self, prefix: Option<&'a str>) -> Qualifier<'a> {
        match (self.syntax, prefix) {
            (Syntax::Xml, _) => match (self.elements.namespace(self.scope, prefix.unwrap_or("")), prefix) {
                (_, Some("")) => Qualifier::Undeclared(""),
                (Some(namespace), _) => Qualifier::Namespace(self.arena.alloc_str(namespace)),
                (None, Some(prefix)) => Qualifier::Undeclared(prefix),
                (None, None) => Qualifier::Namespace(""),
            },
            (_, Some(module)) => Qualifier::Module(module),
            (_, None) => Qualifier::Inherited,
        }
    }

    /// What the output puts before the colon of a name in `module`.
    fn prefix<'m>(&'m mut self, module: &'m Module) -> &'m str {
        match self.spelling {
            Spelling::Prefixes => self.prefixes.declare(module.prefix(), module.namespace()),
            _ => module.name(),
        }
    }

    fn display(&self, value: impl std::fmt::Display) -> &'a str {
        bumpalo::format!(in self.arena, "{}", value).into_bump_str()
    }
}

fn split_prefix(name: &str) -> (Option<&str>, &str) {
    name.split_once(':').map_or((None, name), |(prefix, local)| (Some(prefix), local))
}
