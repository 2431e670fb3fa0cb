//! Annotations (RFC 7952). The walk gets them with the start of their node, wherever the input had them.

use bumpalo::collections::Vec as ArenaVec;
use yangtze_schema::{Module, Type};

use super::Machine;
use super::envelope::{NETCONF, Wrapper, YANG};
use super::frame::{Frame, flag};
use super::leaf::Subject;
use super::plan::{NO_SLOT, Role};
use crate::error::shown;
use crate::read::{Attribute, Cursor, Key, Level, Member, Name, Qualifier, Scalar, Shape, Space, Step, Stop, Token};
use crate::report::Notes;
use crate::types::{Names, Rule};
use crate::write::{Annotated, Extras, Label};
use crate::{Error, ErrorKind, NoteKind, Value};

const DEFAULTS: &str = "urn:ietf:params:xml:ns:netconf:default:1.0";

#[derive(Clone, Copy, Default)]
pub(super) struct Annotations<'a> {
    /// Those that go out.
    pub(super) list: &'a [Annotated<'a>],
    pub(super) were_given: bool,
    pub(super) deletes: bool,
}

/// What an annotation's name stands for.
struct Definition<'a> {
    module_name: &'a str,
    prefix: &'a str,
    namespace: &'a str,
    module: Option<Module>,
    rule: Rule,
}

/// The annotations that need no module: RFC 6241 6.1 and 7.2, RFC 7950 7.7.9 and 7.8.6, RFC 6243 6.
fn built_in(name: Name<'_>, is_filter: bool, lenient: bool) -> Option<(Definition<'static>, Notes)> {
    let (netconf, yang) = (("ietf-netconf", "nc", NETCONF), ("yang", "yang", YANG));
    let ((module_name, mut prefix, namespace), rule) = match name.local {
        "operation" => (netconf, Rule::Word(&["merge", "replace", "create", "delete", "remove"])),
        "type" => (netconf, Rule::Word(&["subtree", "xpath"])),
        "select" => (netconf, Rule::XPath),
        "insert" => (yang, Rule::Word(&["first", "last", "before", "after"])),
        "key" => (yang, Rule::Keys),
        "value" => (yang, Rule::Entry),
        "default" => (("ietf-netconf-with-defaults", "wd", DEFAULTS), Rule::Yang(Type::Boolean)),
        _ => return None,
    };
    let is_bare = is_filter && matches!(name.local, "type" | "select");
    let notes = match name.qualifier {
        Qualifier::Module(module) if module == module_name => Notes::default(),
        Qualifier::Namespace(uri) if uri == namespace || (is_bare && uri.is_empty()) => Notes::default(),
        Qualifier::Namespace("urn:ietf:params:xml:ns:yang:ietf-netconf-with-defaults") if namespace == DEFAULTS => {
            Notes::default()
        }
        Qualifier::Module(given) | Qualifier::Undeclared(given)
            if lenient && [prefix, module_name].contains(&given) =>
        {
            Notes::of(NoteKind::PrefixForModule)
        }
        Qualifier::Inherited | Qualifier::Namespace("") if lenient && !matches!(name.local, "type" | "select") => {
            Notes::of(NoteKind::MissingModule)
        }
        _ => return None,
    };
    if is_bare {
        prefix = "";
    }
    Some((Definition { module_name, prefix, namespace, module: None, rule }, notes))
}

/// The name of the member that holds the annotations of `member`.
pub(super) fn key_beside<'k>(member: &str, buffer: &'k mut Vec<u8>) -> &'k str {
    buffer.clear();
    buffer.push(b'@');
    buffer.extend(member.as_bytes());
    str::from_utf8(buffer).unwrap_or_default()
}

impl Machine {
    fn definition<'a>(
        &mut self,
        name: Name<'_>,
        slot: u32,
        lenient: bool,
        arena: &'a bumpalo::Bump,
    ) -> Result<Option<(Definition<'a>, Notes)>, Error> {
        let is_filter = self.plan[slot].inside.is_filter;
        if let Some(known) = built_in(name, is_filter, false) {
            return Ok(Some(known));
        }
        let find = |names: &mut Names, module: &Module| names.annotation(module, name.local);
        let module = self.names.module(name.qualifier, None);
        let (found, notes) = match (module.map_or(Ok(None), |module| find(&mut self.names, &module))?, name.qualifier) {
            (found @ Some(_), _) => (found, Notes::default()),
            _ if !lenient => return Ok(None),
            (_, Qualifier::Module(prefix) | Qualifier::Undeclared(prefix)) => {
                (self.names.by_prefix(prefix, find), Notes::of(NoteKind::PrefixForModule))
            }
            (_, Qualifier::Inherited | Qualifier::Namespace("")) => {
                match self.names.annotations_named(name.local).as_slice() {
                    [] => (None, Notes::default()),
                    [only] if built_in(name, is_filter, true).is_none() => {
                        (Some(only.clone()), Notes::of(NoteKind::MissingModule))
                    }
                    _ => return Ok(None),
                }
            }
            _ => return Ok(None),
        };
        let Some(annotation) = found else { return Ok(built_in(name, is_filter, true)) };
        let module = annotation.module();
        let [module_name, prefix, namespace] =
            [module.name(), module.prefix(), module.namespace()].map(|text| &*arena.alloc_str(text));
        let rule = Rule::Yang(annotation.data_type().clone());
        Ok(Some((Definition { module_name, prefix, namespace, module: Some(module.clone()), rule }, notes)))
    }

    pub(super) fn no_annotations(&mut self) -> Annotations<'static> {
        self.prefixes.truncate(0);
        Annotations::default()
    }

    fn check_annotations<'a>(
        &mut self,
        cursor: &Cursor<'a>,
        given: &[Attribute<'a>],
        slot: u32,
        scope: u64,
    ) -> Result<Annotations<'a>, Error> {
        self.prefixes.truncate(0);
        if given.is_empty() {
            return Ok(Annotations::default());
        }
        let (arena, mut deletes) = (cursor.arena, false);
        let mut list = ArenaVec::<Annotated<'a>>::new_in(arena);
        for &Attribute { name, value, offset } in given {
            let found = self.definition(name, slot, self.options.lenient, arena).map_err(|error| error.at(offset))?;
            let Some((definition, name_notes)) = found else {
                self.refuse_annotation(cursor, name, slot).map_err(|error| error.at(offset))?;
                continue;
            };
            if list.iter().any(|known| known.module == definition.module_name && known.name == name.local) {
                return Err(self.duplicate(name.spelling, offset));
            }
            let value = match value {
                // RFC 6243 6 makes it a boolean of XML Schema.
                Scalar::Lexical("1") if definition.namespace == DEFAULTS => Scalar::Lexical("true"),
                Scalar::Lexical("0") if definition.namespace == DEFAULTS => Scalar::Lexical("false"),
                _ => value,
            };
            let declared = self.prefixes.len();
            let prefix = match definition.prefix {
                prefix if prefix.is_empty() || !self.target.is_xml() => "",
                prefix => arena.alloc_str(self.prefixes.declare(prefix, definition.namespace)),
            };
            let annotation = Some((&definition.rule, definition.module.as_ref()));
            let checked = self.check(Subject { slot, annotation, scalar: value, scope, arena });
            let in_annotation =
                |error: Error| error.within(format_args!("in the annotation `{}`", shown(name.spelling)));
            let Some((typed, notes)) = checked.map_err(|error| in_annotation(error).at(offset))? else {
                self.prefixes.truncate(declared);
                self.note_name(cursor, NoteKind::InvalidValue, Key::Name(name));
                continue;
            };
            if self.target.uses_sids() {
                self.refuse_annotation(cursor, name, slot).map_err(|error| error.at(offset))?;
                continue;
            }
            deletes |= definition.namespace == NETCONF && matches!(typed.value, Value::String("delete" | "remove"));
            self.note(cursor, name_notes.with(notes));
            list.push(Annotated { module: definition.module_name, prefix, name: name.local, value: typed });
        }
        Ok(Annotations { list: list.into_bump_slice(), were_given: true, deletes })
    }

    /// Refuses or counts an annotation that the schema lacks or the output cannot hold.
    fn refuse_annotation(&mut self, cursor: &Cursor<'_>, name: Name<'_>, slot: u32) -> Result<(), Error> {
        if self.options.skip_unknown {
            self.note_name(cursor, NoteKind::UnknownAnnotation, Key::Name(name));
            return Ok(());
        }
        let spelling = shown(name.spelling);
        let mut is_known =
            |lenient| self.definition(name, slot, lenient, cursor.arena).is_ok_and(|found| found.is_some());
        let (is_standard, is_lenient) = (is_known(false), is_known(true));
        let unknown = Error::new(ErrorKind::UnknownAnnotation, format!("the schema has no annotation `{spelling}`"));
        let error = match self.names.module(name.qualifier, None) {
            _ if is_standard || (is_lenient && self.options.lenient) => {
                let message = format!("CBOR with SIDs has no form for the annotation `{spelling}`");
                Error::new(ErrorKind::Unrepresentable, message).with_hint("-f cbor keeps annotations")
            }
            _ if is_lenient => unknown.with_hint("--lenient accepts this"),
            Some(module) if self.names.schema.is_implemented(&module) => unknown,
            Some(module) => unknown.with_hint(self.names.schema.explain_missing(module.name())),
            None => unknown.with_hint(self.names.explain(name.qualifier)),
        };
        Err(error.with_hint("--unknown skip leaves such annotations out"))
    }

    /// A cursor over the copy of an `@` member's value.
    fn cursor_over<'a>(&self, id: u32, arena: &'a bumpalo::Bump) -> Cursor<'a> {
        let found = &self.scout.found[id as usize];
        Cursor::over(arena.alloc_slice_copy(&found.bytes), found.value_at, arena)
    }

    /// Reads a metadata object. One that is not ahead within the window is blamed on its node.
    fn read_object<'a>(&mut self, copy: &mut Cursor<'a>, id: u32) -> Step<&'a [Attribute<'a>]> {
        let found = &self.scout.found[id as usize];
        let (is_at_hand, name) = (!found.is_far && found.at >= self.pos, &found.name);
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

    /// A metadata object, in JSON or CBOR.
    fn write_annotations(&mut self, annotations: &[Annotated<'_>]) -> Result<(), Error> {
        let Machine { writer, tape, key, .. } = self;
        let (label, extras) = (Label::default(), Extras::default());
        writer.open_object(tape, &label, &extras);
        let head = tape.end();
        for (count, annotation) in annotations.iter().enumerate() {
            key.clear();
            [annotation.module, ":", annotation.name].iter().for_each(|part| key.extend(part.as_bytes()));
            writer.separator(tape, count as u64);
            writer.key(tape, &Label::named(str::from_utf8(key).unwrap_or_default()));
            writer.value(tape, &label, &annotation.value, &extras)?;
        }
        writer.close_object(tape, &label, head, annotations.len() as u64)
    }

    fn write_member(&mut self, depth: usize, slot: u32, annotations: &[Annotated<'_>]) -> Result<(), Error> {
        self.writer.separator(&mut self.tape, self.frames[depth].count);
        self.frames[depth].count += 1;
        self.writer.key(&mut self.tape, &Label::named(key_beside(&self.plan[slot].member, &mut self.key)));
        self.write_annotations(annotations)
    }

    /// For the frame that was just opened.
    pub(super) fn write_annotations_of_object(&mut self, annotations: &[Annotated<'_>]) -> Result<(), Error> {
        let (top, Frame { slot, .. }) = (self.frames.len() - 1, *self.top());
        if annotations.is_empty() || self.target.is_flat() {
            return Ok(());
        }
        if self.plan[slot].role != Role::Anyxml {
            return self.write_member(top, NO_SLOT, annotations);
        }
        let (start, lane) = (self.tape.end(), self.lanes.add(0, NO_SLOT));
        self.write_member(top - 1, slot, annotations)?;
        self.top_mut().set(flag::TRAILED);
        self.top_mut().link = lane;
        self.divert(start, lane, |lane| &mut lane.entries)
    }

    pub(super) fn write_trailer(&mut self, lane: u32) -> Result<(), Error> {
        self.tape.put_spool(&self.lanes.get(lane).entries)?;
        self.lanes.truncate(lane as usize);
        Ok(())
    }

    /// For the value that was just written.
    pub(super) fn write_annotations_of_leaf(&mut self, slot: u32, annotations: &[Annotated<'_>]) -> Result<(), Error> {
        let (top, Frame { shape, count, .. }) = (self.frames.len() - 1, *self.top());
        if annotations.is_empty() || self.target.is_flat() {
            return Ok(());
        }
        if shape == Shape::Object {
            return self.write_member(top, slot, annotations);
        }
        self.top_mut().set(flag::GROUPED);
        let lane = self.lane_of(top - 1, slot);
        for index in std::mem::replace(&mut self.lanes.get(lane).annotation_count, count)..count {
            let start = self.tape.end();
            self.writer.separator(&mut self.tape, index);
            match index + 1 == count {
                true => self.write_annotations(annotations)?,
                false => self.writer.untyped(&mut self.tape, &Label::default(), Scalar::Null, &Extras::default())?,
            }
            self.divert(start, lane, |lane| &mut lane.annotations)?;
        }
        Ok(())
    }
}
