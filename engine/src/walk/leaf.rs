//! The step for a leaf, a leaf-list entry or a member of a notification's header.

use yangtze_schema::Type;

use super::Machine;
use super::frame::flag;
use super::metadata::Annotations;
use super::plan::Role;
use crate::predict::{Lesson, Quick};
use crate::read::xml::Elements;
use crate::read::{Cursor, Level, Member, Scalar, Shape, Step, Syntax, trim};
use crate::report::Notes;
use crate::types::{Flaw, Rule, Spelling, Typed, Typer};
use crate::write::Extras;
use crate::{Error, ErrorKind, NoteKind, Value};

/// A value to check, and what bears on its meaning.
#[derive(Clone, Copy)]
pub(super) struct Subject<'r, 'a> {
    /// The leaf, or the node that is annotated.
    pub(super) slot: u32,
    /// An annotation's rule and module.
    pub(super) annotation: Option<(&'r Rule, Option<&'r yangtze_schema::Module>)>,
    pub(super) scalar: Scalar<'a>,
    pub(super) scope: u64,
    pub(super) arena: &'a bumpalo::Bump,
}

impl Machine {
    pub(super) fn check_as<'a>(
        &mut self,
        subject: Subject<'_, 'a>,
        spelling: Spelling,
        lenient: bool,
    ) -> Result<(Typed<'a>, Notes), Flaw<'a>> {
        let slot = &self.plan[subject.slot];
        let (rule, module) =
            subject.annotation.unwrap_or((slot.rule.as_ref().unwrap_or(&Rule::Text), slot.inside.module.as_ref()));
        let mut typer = Typer {
            names: &mut self.names,
            prefixes: &mut self.prefixes,
            arena: subject.arena,
            syntax: self.readers.syntax,
            cbor: crate::read::cbor::Cbor { limits: self.options.limits },
            elements: &self.readers.xml.elements,
            scope: subject.scope,
            spelling,
            node: slot.node.as_ref(),
            module,
            octal: self.options.octal,
            lenient,
            notes: Notes::default(),
        };
        typer.check(rule, subject.scalar).map(|typed| (typed, typer.notes))
    }

    /// `None` is a value that `--invalid skip` leaves out.
    pub(super) fn check<'a>(&mut self, subject: Subject<'_, 'a>) -> Result<Option<(Typed<'a>, Notes)>, Error> {
        let spelling = if self.target.is_xml() { Spelling::Prefixes } else { Spelling::ModuleNames };
        match self.check_as(subject, spelling, self.options.lenient) {
            Ok(checked) => Ok(Some(checked)),
            Err(Flaw::Fatal(error)) => Err(error),
            Err(_) if self.options.skip_invalid => Ok(None),
            Err(flaw) => Err(self.invalid(flaw, subject)),
        }
    }

    #[cold]
    fn invalid(&mut self, flaw: Flaw<'_>, subject: Subject<'_, '_>) -> Error {
        let rule = subject.annotation.map(|(rule, _)| rule).or(self.plan[subject.slot].rule.as_ref());
        let mut error = flaw.explain(rule.unwrap_or(&Rule::Text), subject.scalar, self.readers.syntax);
        if let Scalar::Structure(_) = subject.scalar {
            let what = if self.readers.syntax == Syntax::Xml { "elements" } else { "a structure" };
            error = Error::new(ErrorKind::WrongKind, format!("a leaf has a value, but this holds {what}"));
        }
        if !self.options.lenient && self.check_as(subject, Spelling::ModuleNames, true).is_ok() {
            error = error.with_hint("--lenient accepts this");
        }
        error.with_hint("--invalid skip leaves such values out")
    }

    pub(super) fn leaf<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        member: &Member<'a>,
        slot: u32,
        name_notes: Notes,
    ) -> Step<()> {
        let value_at = cursor.offset();
        let mut scalar = self.readers.get().scalar(cursor, member.inner)?;
        let structure = if let Scalar::Structure(_) = scalar { self.open_skipped(cursor, member.inner)? } else { None };
        let annotations = match self.plan[slot].role {
            Role::Header => self.no_annotations(),
            Role::LeafList if !self.readers.syntax.is_flat() => self.annotations_of_entry(cursor, slot)?,
            _ => self.annotations_beside(cursor, member, slot)?,
        };
        let subject = Subject { slot, annotation: None, scalar, scope: member.inner.scope, arena: cursor.arena };
        let checked = match self.deleted_value(slot, scalar, annotations) {
            Some(value) => Some((Typed::plain(value), Notes::default())),
            None if self.plan[slot].rule.is_none() => Some((Typed::plain(Value::Empty), Notes::default())),
            None => self.check(subject).map_err(|error| error.at(value_at))?,
        };
        let Some((typed, notes)) = checked else {
            self.drop_leaf(cursor, subject);
            return self.push_skipped(cursor, structure);
        };
        self.stamp(slot);
        if self.plan[slot].key_position.is_some() {
            self.mark_key(subject, value_at, member.inner);
        }
        self.note(cursor, name_notes.with(notes));

        let start = self.tape.end();
        self.begin_item(slot);
        let position = self.locate_node(cursor, member.offset);
        let (label, extras) =
            (self.plan.label(slot), Extras { annotations: annotations.list, prefixes: Some(&self.prefixes), position });
        if let Scalar::Given(value) = scalar {
            scalar = untyped(value, cursor.arena);
        }
        match self.plan[slot].rule {
            Some(_) => self.writer.value(&mut self.tape, &label, &typed, &extras),
            None => self.writer.untyped(&mut self.tape, &label, scalar, &extras),
        }
        .map_err(|error| error.at(value_at))?;
        self.write_annotations_of_leaf(slot, annotations.list)?;

        if !annotations.were_given && !self.remember_target(slot, typed.value) && self.top().context != 0 {
            let quick = Quick::of(self.plan[slot].rule.as_ref(), self.readers.syntax, scalar, typed.value, notes);
            self.teach(Lesson::Leaf { slot, value_at, inner: member.inner, name_notes, notes, quick }, member);
            self.predictor.copy_output(&self.tape, start, self.top().count > 1, self.target);
        }
        if self.plan[slot].key_position.is_some() {
            self.place_key(slot, start)?;
        } else if self.top().has(flag::ORDERED) {
            self.set_aside(slot, start)?;
        }
        Ok(())
    }

    /// Keeps the place of a key for messages, or its text if it cannot be read again from its place alone.
    fn mark_key(&mut self, key: Subject<'_, '_>, value_at: u64, inner: Level) {
        let mark = &mut self.plan.marks[key.slot as usize];
        (mark.at, mark.extra) = (value_at, inner.scope);
        match self.readers.syntax {
            Syntax::Xml if inner.left != 0 && Elements::is_shared(inner.scope) => {}
            Syntax::Xml | Syntax::Caller => self.show_key(key),
            _ => {}
        }
    }

    /// RFC 7950 7.6.7: the leaf of a delete needs no value.
    fn deleted_value(&self, slot: u32, scalar: Scalar<'_>, annotations: Annotations<'_>) -> Option<Value<'static>> {
        let slot = &self.plan[slot];
        if !annotations.deletes || slot.role != Role::Leaf || slot.key_position.is_some() {
            return None;
        }
        let is_string = matches!(slot.rule, Some(Rule::Yang(Type::String(_))));
        match (scalar, self.readers.syntax) {
            (Scalar::Lexical("") | Scalar::String(""), _) if is_string => Some(Value::String("")),
            (Scalar::Lexical(text), _) if !is_string && trim(text).is_empty() => Some(Value::Empty),
            (Scalar::NullArray, Syntax::Json) | (Scalar::Null, Syntax::Cbor) | (Scalar::Given(Value::Empty), _) => {
                Some(if is_string { Value::String("") } else { Value::Empty })
            }
            _ => None,
        }
    }

    fn drop_leaf(&mut self, cursor: &Cursor<'_>, subject: Subject<'_, '_>) {
        let slot = subject.slot;
        self.stamp(slot);
        if self.plan[slot].key_position.is_some() {
            self.show_key(subject);
        }
        let spoils_entry = self.plan[slot].key_position.is_some() && self.slot().needs_keys;
        if spoils_entry || self.top().shape == Shape::Array {
            self.top_mut().set(flag::SPOILT);
        }
        if !spoils_entry {
            self.note(cursor, Notes::of(NoteKind::InvalidValue));
            self.stand_in(slot);
        }
    }

    /// Whether a member that the schema lacks is a scalar of the header, and not an unknown event.
    pub(super) fn is_header(&mut self, mut cursor: Cursor<'_>, member: &Member<'_>, slot: u32) -> Step<bool> {
        if self.plan[slot].rule.is_some() {
            return Ok(true);
        }
        let reader = self.readers.get();
        Ok(reader.shape(cursor, member.inner)? == Shape::Scalar
            && !matches!(reader.scalar(&mut cursor, member.inner)?, Scalar::Lexical(text) if trim(text).is_empty()))
    }
}

/// A program's value where no schema types it.
pub(super) fn untyped<'a>(value: Value<'a>, arena: &'a bumpalo::Bump) -> Scalar<'a> {
    match value {
        Value::Int(number) => Scalar::Integer(number.into()),
        Value::Uint(number) => Scalar::Integer(number.into()),
        Value::Boolean(truth) => Scalar::Boolean(truth),
        Value::Empty => Scalar::NullArray,
        _ => Scalar::String(bumpalo::format!(in arena, "{}", value).into_bump_str()),
    }
}
