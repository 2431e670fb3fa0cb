//! Content of anydata and anyxml that no schema types.
//!
//! It passes unchanged between JSON and CBOR. Into or out of XML it is mapped by its structure, and refused where that
//! would be a guess.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use yangtze_schema::Module;

use super::Machine;
use super::frame::{Frame, NO_LINK, flag};
use super::leaf::untyped;
use super::plan::NO_SLOT;
use crate::error::shown;
use crate::read::{Cursor, Key, Level, Member, Qualifier, Scalar, Shape, Space, Step, Syntax, Token, trim};
use crate::report::Notes;
use crate::write::{ClosedArray, Extras, Label, Target, xml};
use crate::{Error, ErrorKind};

/// A name may be as long as a value, so the table's text is bounded by this many bytes for each name that it may hold.
const BYTES_PER_NAME: usize = 64;

#[derive(Clone)]
struct Named {
    /// The serial of its object.
    owner: u64,
    /// Its name in JSON.
    text: Range<usize>,
    module: Option<Module>,
    /// Where its first value is in the output, and the lane of any further ones.
    value: Range<u64>,
    lane: u32,
}

/// The names in the open objects, innermost last.
#[derive(Clone, Default)]
pub(super) struct NameTable {
    names: Vec<Named>,
    text: String,
    index: HashTable<(u64, u32)>,
    hasher: foldhash::fast::RandomState,
}

impl NameTable {
    pub(super) fn clear(&mut self) {
        if !self.names.is_empty() {
            self.names.clear();
            self.text.clear();
            self.index.clear();
        }
    }

    pub(super) fn text(&self, id: u32) -> &str {
        self.names.get(id as usize).map_or("", |named| &self.text[named.text.clone()])
    }

    fn find(&self, owner: u64, text: &str) -> Option<u32> {
        let is_it = |&(_, id): &(u64, u32)| self.names[id as usize].owner == owner && self.text(id) == text;
        self.index.find(self.hasher.hash_one((owner, text)), is_it).map(|&(_, id)| id)
    }

    fn add(&mut self, owner: u64, text: &str, module: Option<Module>) -> u32 {
        let (id, hash) = (self.names.len() as u32, self.hasher.hash_one((owner, text)));
        self.text.push_str(text);
        self.names.push(Named {
            owner,
            text: self.text.len() - text.len()..self.text.len(),
            module,
            value: 0..0,
            lane: NO_LINK,
        });
        self.index.insert_unique(hash, (hash, id), |&(hash, _)| hash);
        id
    }

    pub(super) fn close(&mut self, owner: u64) {
        while let Some(Named { text, .. }) = self.names.pop_if(|named| named.owner == owner) {
            let (hash, id) = (self.hasher.hash_one((owner, &self.text[text.clone()])), self.names.len() as u32);
            if let Ok(entry) = self.index.find_entry(hash, |&(_, known)| known == id) {
                entry.remove();
            }
            self.text.truncate(text.start);
        }
    }

    /// `outer` is the namespace in force around it.
    fn label(&self, id: u32, outer: &str) -> Label<'_> {
        let (member, named) = (self.text(id), self.names.get(id as usize));
        let namespace =
            named.and_then(|named| named.module.as_ref()).map(Module::namespace).filter(|own| *own != outer);
        Label {
            member,
            element: member.split_once(':').map_or(member, |(_, local)| local),
            namespace,
            ..Label::default()
        }
    }
}

/// The start of a value.
#[derive(Clone, Copy)]
enum Start<'a> {
    Scalar(Scalar<'a>),
    Open(Level, Shape),
}

#[cold]
fn unmappable(message: impl Into<String>, offset: u64) -> Error {
    Error::new(ErrorKind::Unrepresentable, message).at(offset)
}

impl Machine {
    /// Whether an anyxml node has members, like anydata, rather than a bare value.
    pub(super) fn holds_members(&mut self, mut cursor: Cursor<'_>, member: &Member<'_>) -> Step<bool> {
        let (is_xml, is_kept) = (self.readers.syntax == Syntax::Xml, self.target.is_xml());
        let reader = self.readers.get();
        Ok(match reader.shape(cursor, member.inner)? {
            Shape::Scalar if is_xml => {
                matches!(reader.scalar(&mut cursor, member.inner)?, Scalar::Lexical(text) if text.is_empty() || (!is_kept && trim(text).is_empty()))
            }
            shape => shape == Shape::Object,
        })
    }

    fn read_start<'a>(&mut self, cursor: &mut Cursor<'a>, inner: Level) -> Step<Start<'a>> {
        let reader = self.readers.get();
        Ok(match reader.shape(*cursor, inner)? {
            Shape::Scalar => Start::Scalar(match reader.scalar(cursor, inner)? {
                Scalar::Given(value) => untyped(value, cursor.arena),
                scalar => scalar,
            }),
            shape => Start::Open(reader.open(cursor, inner)?, shape),
        })
    }

    /// An anyxml node whose value is a scalar or an array.
    pub(super) fn anyxml_value<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        member: &Member<'a>,
        slot: u32,
        notes: Notes,
    ) -> Step<()> {
        let (value_at, value) = (cursor.offset(), self.read_start(cursor, member.inner)?);
        let annotations = self.annotations_beside(cursor, member, slot)?;
        if self.target.is_xml() && matches!(value, Start::Open(..) | Start::Scalar(Scalar::Null)) {
            return Err(unmappable("XML has no form for this value of anyxml", value_at).into());
        }
        self.note(cursor, notes);
        self.stamp(slot);
        let start = self.tape.end();
        self.begin_item(slot);
        let position = self.locate_node(cursor, member.offset);
        let (label, mut extras) =
            (self.plan.label(slot), Extras { annotations: annotations.list, prefixes: Some(&self.prefixes), position });
        if self.target == Target::Events {
            self.writer.open_object(&mut self.tape, &label, &std::mem::take(&mut extras));
        }
        match value {
            Start::Open(level, shape) => {
                self.writer.open_array(&mut self.tape);
                self.push(cursor, slot, level, shape, flag::UNTYPED, start)?;
                Ok(self.write_annotations_of_object(annotations.list)?)
            }
            Start::Scalar(scalar) => {
                self.writer.untyped(&mut self.tape, &label, scalar, &extras).map_err(|error| error.at(value_at))?;
                if self.target == Target::Events {
                    self.writer.closer(&mut self.tape, &label);
                }
                self.write_annotations_of_leaf(slot, annotations.list)?;
                if self.top().has(flag::ORDERED) {
                    self.set_aside(slot, start)?;
                }
                Ok(())
            }
        }
    }

    pub(super) fn untyped_step(&mut self, cursor: &mut Cursor<'_>) -> Step<()> {
        let frame = *self.top();
        if frame.shape == Shape::Object {
            return match self.next_member(cursor, Space::Skip)? {
                Token::Member(member) => self.untyped_member(cursor, &member),
                Token::Text(..) if self.locates => Ok(()),
                Token::Text(text, offset) => Err(self.stray_text(text, offset).into()),
                Token::End => Ok(self.close_untyped(&frame)?),
            };
        }
        if !self.next_entry(cursor)? {
            return Ok(self.close_untyped(&frame)?);
        }
        let (offset, value) = (cursor.offset(), self.read_start(cursor, frame.level)?);
        if self.target.is_xml() {
            // Only `[null]`, the empty leaf, has a null that XML can show.
            let is_null = matches!(value, Start::Scalar(Scalar::Null));
            if matches!(value, Start::Open(_, Shape::Array)) || frame.has(flag::SPOILT) || (is_null && frame.count > 0)
            {
                return Err(unmappable(
                    "XML has no form for an array of arrays, or of nulls among other values",
                    offset,
                )
                .into());
            }
            self.top_mut().set(if is_null { flag::SPOILT } else { 0 });
        }
        let start = self.tape.end();
        self.writer.separator(&mut self.tape, frame.count);
        self.top_mut().count += 1;
        let link = if frame.slot == NO_SLOT { frame.link } else { NO_LINK };
        self.write_untyped(cursor, value, link, start, 0).map_err(|error| error.at(offset).into())
    }

    /// The innermost module around untyped content.
    fn module_around(&self) -> Option<&Module> {
        let frame = self.frames.iter().rfind(|frame| frame.shape == Shape::Object)?;
        match frame.is_typed() {
            true => self.plan[frame.slot].inside.module.as_ref(),
            false => self.untyped.names.get(frame.link as usize)?.module.as_ref(),
        }
    }

    /// A member's name in JSON, and its module where XML is on one side.
    fn untyped_name<'a>(
        &mut self,
        member: &Member<'a>,
        arena: &'a bumpalo::Bump,
    ) -> Result<(&'a str, Option<Module>), Error> {
        let name = match member.key {
            Key::Name(name) => name,
            Key::Sid(_, written) | Key::Other(written) if matches!(self.target, Target::Cbor(_) | Target::Events) => {
                if self.top().is_typed()
                    && matches!(member.key, Key::Sid(..))
                    && self.slot().role == super::plan::Role::Anydata
                {
                    return Err(self.unknown_node(member));
                }
                return Ok((arena.alloc_str(&format!("\0{written:02x?}")), None));
            }
            Key::Sid(..) if self.top().is_typed() => return Err(self.unknown_node(member)),
            _ => return Err(unmappable("only CBOR has a form for a key that is no name", member.offset)),
        };
        if self.target.uses_sids() && self.top().is_typed() {
            return Err(crate::write::cbor::no_sid("the member", name.spelling).at(member.offset));
        }
        if self.readers.syntax != Syntax::Xml && !self.target.is_xml() {
            return Ok((name.spelling, None));
        }
        let around = self.module_around().cloned();
        let Some(module) = self.names.module(name.qualifier, around.as_ref()) else {
            if self.target == Target::Events {
                return Ok((name.spelling, None));
            }
            let message = format!("`{}` has no schema, and cannot be mapped by its structure", shown(name.spelling));
            return Err(unmappable(message, member.offset).with_hint(self.names.explain(name.qualifier)));
        };
        if !xml::is_name(name.local) {
            return Err(unmappable(format!("XML has no form for the name `{}`", shown(name.spelling)), member.offset));
        }
        let is_simple =
            around.as_ref() == Some(&module) && (!self.top().is_typed() || name.qualifier == Qualifier::Inherited);
        let text = if is_simple {
            name.local
        } else {
            bumpalo::format!(in arena, "{}:{}", module.name(), name.local).into_bump_str()
        };
        Ok((text, Some(module)))
    }

    pub(super) fn untyped_member<'a>(&mut self, cursor: &mut Cursor<'a>, member: &Member<'a>) -> Step<()> {
        if self.is_xml_to_xml() {
            return self.verbatim_element(cursor, member);
        }
        let named = self.untyped_name(member, cursor.arena).and_then(|named| match member.attributes {
            [first, ..] if self.target != Target::Events => {
                let message =
                    format!("the attribute `{}` has no schema, and no form outside XML", shown(first.name.spelling));
                Err(unmappable(message, first.offset))
            }
            _ => Ok(named),
        });
        let (text, module) = match named {
            Err(_) if self.options.skip_unknown => return self.unknown_member(cursor, member),
            Err(error) if error.kind() == ErrorKind::UnknownNode => return Err(error.into()),
            named => named.map_err(|error| error.with_hint("--unknown skip leaves such content out"))?,
        };
        let (value_at, value) = (cursor.offset(), self.read_start(cursor, member.inner)?);
        let (frame, start, limits) = (*self.top(), self.tape.end(), self.options.limits);
        self.scout.discard(frame.entered, member.key);
        self.top_mut().set(flag::MIXED);
        let (id, flags) = match self.untyped.find(frame.serial, text) {
            Some(_) if !self.readers.syntax.is_flat() => return Err(self.duplicate(text, member.offset).into()),
            Some(id) if self.target.is_flat() => (id, 0),
            Some(id) => {
                self.writer.separator(&mut self.tape, 1);
                (id, flag::DIVERTED)
            }
            None if self.untyped.names.len() >= limits.names
                || self.untyped.text.len() > limits.names.saturating_mul(BYTES_PER_NAME) =>
            {
                return Err(limits.too_many_names().at(member.offset).into());
            }
            None => {
                self.writer.separator(&mut self.tape, frame.count);
                self.top_mut().count += 1;
                match member.key {
                    Key::Sid(_, written) | Key::Other(written) if !self.target.is_flat() => self.tape.put(written),
                    _ => self.writer.key(&mut self.tape, &Label::named(text)),
                }
                let id = self.untyped.add(frame.serial, text, module);
                self.untyped.names[id as usize].value.start = self.tape.end();
                if self.readers.syntax.is_flat() && !self.target.is_flat() {
                    // Any element may yet turn out to be the first of an array.
                    self.top_mut().pin = frame.pin.min(self.tape.end());
                }
                (id, 0)
            }
        };
        self.write_untyped(cursor, value, id, start, flags).map_err(|error| error.at(value_at).into())
    }

    fn write_untyped(
        &mut self,
        cursor: &Cursor<'_>,
        value: Start<'_>,
        id: u32,
        start: u64,
        flags: u16,
    ) -> Result<(), Error> {
        let around = self.module_around().cloned();
        let label = self.untyped.label(id, around.as_ref().map_or("", Module::namespace));
        match value {
            Start::Scalar(scalar) => {
                self.writer.untyped(&mut self.tape, &label, scalar, &Extras::default())?;
                return self.finish_untyped(id, start, flags);
            }
            Start::Open(_, Shape::Array) => self.writer.open_array(&mut self.tape),
            Start::Open(..) => self.writer.open_object(&mut self.tape, &label, &Extras::default()),
        }
        if let Start::Open(level, shape) = value {
            self.push(cursor, NO_SLOT, level, shape, flag::UNTYPED | flags, start)?;
            self.top_mut().link = id;
        }
        Ok(())
    }

    /// Gathers repeated elements into an array.
    fn finish_untyped(&mut self, id: u32, start: u64, flags: u16) -> Result<(), Error> {
        let serial = self.top().serial;
        let Some(named) = self.untyped.names.get_mut(id as usize) else { return Ok(()) };
        if flags & flag::DIVERTED == 0 {
            named.value.end = self.tape.end();
            return Ok(());
        }
        if named.lane == NO_LINK {
            named.lane = self.lanes.add(serial, NO_SLOT);
            let lane = self.lanes.get(named.lane);
            (lane.array, lane.count) =
                (ClosedArray { start: Some(named.value.start), content: named.value.clone(), end: named.value.end }, 1);
        }
        let lane = named.lane;
        self.lanes.get(lane).count += 1;
        self.top_mut().set(flag::GROUPED);
        self.divert(start, lane, |lane| &mut lane.entries)
    }

    fn close_untyped(&mut self, frame: &Frame) -> Result<(), Error> {
        if frame.has(flag::GROUPED) {
            self.merge_lanes()?;
        }
        self.untyped.close(frame.serial);
        match frame.shape {
            Shape::Array => self.writer.close_array(&mut self.tape, frame.head, frame.count)?,
            _ => self.writer.close_object(
                &mut self.tape,
                &self.untyped.label(frame.link, ""),
                frame.head,
                frame.count,
            )?,
        }
        self.frames.pop();
        if frame.slot == NO_SLOT {
            return self.finish_untyped(frame.link, frame.start, frame.flags);
        }
        if self.target == Target::Events {
            self.writer.closer(&mut self.tape, &Label::default());
        }
        self.finish_member(frame)
    }
}
