//! Annotations (RFC 7952). The walk gets them with the start of their node, wherever the input had them.

mod check;
mod write;

use bumpalo::collections::Vec as ArenaVec;

use super::Machine;
use super::envelope::Wrapper;
use super::frame::{Frame, flag};
use super::plan::{NO_SLOT, Role};
use crate::error::shown;
use crate::read::{Attribute, Cursor, Key, Level, Member, Name, Scalar, Shape, Space, Step, Stop, Token};
use crate::write::Annotated;
use crate::{Error, ErrorKind, NoteKind};

#[derive(Clone, Copy, Default)]
pub(super) struct Annotations<'a> {
    /// Those that go out.
    pub(super) list: &'a [Annotated<'a>],
    pub(super) were_given: bool,
    pub(super) deletes: bool,
}

/// The name of the member that holds the annotations of `member`.
pub(super) fn key_beside<'k>(member: &str, buffer: &'k mut Vec<u8>) -> &'k str {
    buffer.clear();
    buffer.push(b'@');
    buffer.extend(member.as_bytes());
    str::from_utf8(buffer).unwrap_or_default()
}

impl Machine {
    /// A cursor over the copy of an `@` member's value.
    fn cursor_over<'a>(&self, id: u32, arena: &'a bumpalo::Bump) -> Cursor<'a> {
        let found = &self.scout.found[id as usize];
        Cursor::over(arena.alloc_slice_copy(&found.bytes), found.value_at, arena)
    }

    /// Reads a metadata object. One that is not ahead within `hold` bytes is blamed on its node.
    fn read_object<'a>(&mut self, copy: &mut Cursor<'a>, id: u32) -> Step<&'a [Attribute<'a>]> {
        let found = &self.scout.found[id as usize];
        let end = found.value_at + found.bytes.len() as u64;
        let (is_at_hand, name) = (found.at >= self.pos && end <= self.pos + self.hold(), &found.name);
        let place = |offset: u64, node: u64| if is_at_hand { offset } else { node };
        if self.readers.get().shape(*copy, Level::default())? != Shape::Object {
            let message = format!("`{}` must hold an object of annotations here (RFC 7952 5.2)", shown(name));
            return Err(Error::new(ErrorKind::WrongKind, message).at(place(copy.offset(), self.pos)).into());
        }
        let mut level = self.readers.get().open(copy, Level::default())?;
        let mut attributes = ArenaVec::new_in(copy.arena);
        while let Token::Member(member) = self.readers.get().member(copy, &mut level, Space::Skip)? {
            let (offset, value) = (place(member.offset, self.pos), self.readers.get().scalar(copy, member.inner)?);
            if let Scalar::Structure(_) = value {
                self.readers.skip_value(copy, member.inner, &self.options.limits)?;
            }
            if attributes.len() >= self.options.limits.attributes {
                return Err(self.options.limits.too_many_attributes().at(offset).into());
            }
            let name = if let Key::Name(name) = member.key {
                name
            } else {
                Name::qualified_by_module("(a key that is no name)")
            };
            attributes.push(Attribute { name, value, offset });
        }
        Ok(attributes.into_bump_slice())
    }

    fn annotations_in<'a>(
        &mut self,
        cursor: &Cursor<'a>,
        member: &Member<'a>,
        slot: u32,
        id: Option<u32>,
    ) -> Step<Annotations<'a>> {
        let Some(id) = id else {
            return Ok(self.check_annotations(cursor, member.attributes, slot, member.inner.scope)?);
        };
        let given = self.read_object(&mut self.cursor_over(id, cursor.arena), id)?;
        self.use_up(id, self.frames.len() - 1);
        Ok(Annotations { were_given: true, ..self.check_annotations(cursor, given, slot, 0)? })
    }

    /// `depth` is that of the frame which the annotation may have waited in.
    fn use_up(&mut self, id: u32, depth: usize) {
        self.scout.found[id as usize].is_used = true;
        if self.scout.found[id as usize].is_passed {
            self.plan[self.frames[depth].slot].waiting -= 1;
            self.scout.remove(id);
        }
    }

    /// Those of the object whose content starts at the cursor.
    pub(super) fn annotations_within<'a>(
        &mut self,
        cursor: &Cursor<'a>,
        member: &Member<'a>,
        slot: u32,
    ) -> Step<Annotations<'a>> {
        let id = if self.scout.is_empty() { None } else { self.scout.find(cursor.offset(), "@") };
        self.annotations_in(cursor, member, slot, id)
    }

    /// The `@name` of a member of the open object, however either spells the name.
    fn find_beside(&mut self, member: &Member<'_>, slot: u32) -> Option<u32> {
        let node = self.plan[slot].node.as_ref().filter(|_| !self.scout.is_empty())?;
        let (object, is_inherited) = (self.top().entered, self.slot().inside.module.as_ref() == Some(node.module()));
        let spelling = if let Key::Name(name) = member.key { Some(name.spelling) } else { None };
        let mut find = |parts: &[&str]| {
            key_beside("", &mut self.key);
            parts.iter().for_each(|part| self.key.extend(part.as_bytes()));
            self.scout.find(object, str::from_utf8(&self.key).ok()?)
        };
        let id = spelling.and_then(|spelling| find(&[spelling]));
        id.or_else(|| find(&[node.module().name(), ":", node.name()]))
            .or_else(|| find(&[node.name()]).filter(|_| is_inherited))
    }

    /// Those of a leaf or anyxml.
    pub(super) fn annotations_beside<'a>(
        &mut self,
        cursor: &Cursor<'a>,
        member: &Member<'a>,
        slot: u32,
    ) -> Step<Annotations<'a>> {
        let id = self.find_beside(member, slot);
        self.annotations_in(cursor, member, slot, id)
    }

    /// Starts on the array of a leaf-list's annotations, if it has one.
    pub(super) fn annotations_of_entries(
        &mut self,
        cursor: &Cursor<'_>,
        member: &Member<'_>,
        slot: u32,
        is_lone: bool,
    ) -> Step<Option<u32>> {
        let Some(id) = self.find_beside(member, slot) else { return Ok(None) };
        let found = &mut self.scout.found[id as usize];
        let mut copy = Cursor::over(&found.bytes, found.value_at, cursor.arena);
        let level = match self.readers.get().shape(copy, Level::default())? {
            Shape::Array => self.readers.get().open(&mut copy, Level::default())?,
            Shape::Object if is_lone => Level::default(),
            _ => {
                let message =
                    format!("`{}` must be an array, as its leaf-list is (RFC 7952 5.2.4)", shown(&found.name));
                return Err(Error::new(ErrorKind::WrongKind, message).at(member.offset).into());
            }
        };
        found.read = (copy.pos, level);
        Ok(Some(id))
    }

    /// The next entry of that array: a copy of an object, or `None` for null. The outer `None` is its end.
    fn next_of_entries<'a>(&mut self, id: u32, arena: &'a bumpalo::Bump) -> Step<Option<Option<Cursor<'a>>>> {
        let found = &mut self.scout.found[id as usize];
        let (pos, mut level) = found.read;
        let mut copy = Cursor { pos, ..Cursor::over(&found.bytes, found.value_at, arena) };
        // A lone object stands at the very start.
        if pos == found.bytes.len() || (pos > 0 && !self.readers.get().entry(&mut copy, &mut level)?) {
            found.read.0 = found.bytes.len();
            return Ok(None);
        }
        let start = copy;
        self.readers.skip_value(&mut copy, Level::default(), &self.options.limits)?;
        let entry = &*arena.alloc_slice_copy(&start.bytes[start.pos..copy.pos]);
        let entry = (!matches!(entry, b"null" | [0xf6])).then(|| Cursor::over(entry, start.offset(), arena));
        found.read = (copy.pos, level);
        Ok(Some(entry))
    }

    pub(super) fn annotations_of_entry<'a>(&mut self, cursor: &Cursor<'a>, slot: u32) -> Step<Annotations<'a>> {
        let id = self.top().link;
        let entry =
            if self.top().has(flag::ANNOTATED) { self.next_of_entries(id, cursor.arena)?.flatten() } else { None };
        let given = entry.map_or(Ok(&[][..]), |mut entry| self.read_object(&mut entry, id))?;
        Ok(self.check_annotations(cursor, given, slot, 0)?)
    }

    pub(super) fn end_annotations_of_entries(&mut self, cursor: &Cursor<'_>, array: &Frame) -> Result<(), Error> {
        loop {
            match self.next_of_entries(array.link, cursor.arena) {
                Ok(Some(None)) => {}
                Ok(None) => break,
                Err(Stop::Refused(error)) => return Err(error.without_position()),
                _ => {
                    let name = shown(&self.scout.found[array.link as usize].name);
                    return Err(Error::new(
                        ErrorKind::WrongKind,
                        format!("`{name}` annotates more entries than its leaf-list has"),
                    ));
                }
            }
        }
        self.use_up(array.link, self.frames.len() - 2);
        Ok(())
    }

    /// Reads past an `@` member, whose content the scout has. Gives `false` if it is a member of untyped content.
    pub(super) fn pass_annotations<'a>(
        &mut self,
        cursor: &mut Cursor<'a>,
        member: &Member<'a>,
        name: &'a str,
    ) -> Step<bool> {
        let (frame, own_role) = (*self.top(), self.slot().role);
        let subject = Member { key: Key::Name(Name::qualified_by_module(&name[1..])), ..*member };
        let slot = if name == "@" { frame.slot } else { self.resolve(frame.slot, subject.key)?.slot };
        let is_untyped = if name == "@" {
            own_role == Role::Anyxml
        } else {
            slot == NO_SLOT && matches!(own_role, Role::Anydata | Role::Anyxml)
        };
        if is_untyped || self.readers.syntax.is_flat() {
            return Ok(false);
        }
        self.readers.skip_value(cursor, member.inner, &self.options.limits)?;
        let refuse = |kind, message: String| Err(Error::new(kind, message).at(member.offset).into());
        let is_wanted = match (self.plan[slot].role, name) {
            _ if slot == NO_SLOT && !self.options.skip_unknown => return Err(self.unknown_node(&subject).into()),
            _ if slot == NO_SLOT => false,
            (Role::Wrapper(Wrapper::Document), _) if self.options.skip_unknown => {
                self.note_name(cursor, NoteKind::UnknownAnnotation, member.key);
                false
            }
            (Role::Wrapper(Wrapper::Document), _) => {
                let error = Error::new(ErrorKind::UnknownAnnotation, "`@` at the top level has no node to annotate");
                return Err(error.at(member.offset).with_hint("--unknown skip leaves such annotations out").into());
            }
            (Role::Wrapper(_) | Role::Envelope | Role::Header, _) => false,
            (_, "@") | (Role::Leaf | Role::LeafList | Role::Anyxml, _) => true,
            _ => {
                return refuse(
                    ErrorKind::WrongKind,
                    format!("`{}` must stand inside its node, as `@` (RFC 7952 5.2)", shown(name)),
                );
            }
        };
        if !is_wanted {
            self.scout.discard(frame.entered, member.key);
            return Ok(true);
        }
        if std::mem::replace(&mut self.plan[slot].annotated[usize::from(name == "@")], frame.serial) == frame.serial {
            return Err(self.duplicate(name, member.offset).into());
        }
        let is_late = name == "@" || self.has_member(slot);
        match self.scout.find(frame.entered, name) {
            Some(id) if self.scout.found[id as usize].is_used => self.scout.remove(id),
            Some(id) if !is_late => {
                self.scout.found[id as usize].is_passed = true;
                self.plan[frame.slot].waiting += 1;
                self.top_mut().set(flag::ANNOTATED);
            }
            Some(id) if self.scout.found[id as usize].is_far => {
                return refuse(
                    ErrorKind::WrongKind,
                    format!("`{}` must spell its node's name as the node does", shown(name)),
                );
            }
            _ => {
                let message =
                    format!("`{}` comes too long after the start of its node, which is already written", shown(name));
                let error = Error::new(ErrorKind::LateAnnotation, message).at(member.offset);
                return Err(error.with_hint("pass the input as a file, which can be read twice").into());
            }
        }
        Ok(true)
    }

    pub(super) fn refuse_waiting_annotations(&self) -> Result<(), Error> {
        match self.scout.unused(self.top().entered).filter(|_| self.slot().waiting > 0) {
            None => Ok(()),
            Some(found) => Err(Error::new(
                ErrorKind::WrongKind,
                format!("`{}` annotates a node that is not there", shown(&found.name)),
            )),
        }
    }
}
