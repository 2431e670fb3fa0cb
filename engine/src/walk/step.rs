//! One step: the next member of an object, or the next entry of an array.

use super::frame::{Frame, MARKED, Mark, NO_LINK, NO_PIN, flag};
use super::plan::{NO_SLOT, ROOT, Role};
use super::resolve::Resolved;
use super::wrap::Holding;
use super::{Machine, Phase};
use crate::predict::Lesson;
use crate::read::{Cursor, Key, Level, Member, Shape, Space, Step, Syntax, Token};
use crate::report::Notes;
use crate::write::Extras;
use crate::{Content, Envelope, Error, ErrorKind, NoteKind};

impl Machine {
    pub(super) fn step(&mut self, cursor: &mut Cursor<'_>) -> Step<()> {
        let frame = match self.phase {
            Phase::Before => return self.begin(cursor),
            Phase::Within => *self.top(),
            Phase::After | Phase::Done => {
                self.readers.get().end(cursor)?;
                self.phase = Phase::Done;
                return Ok(());
            }
        };
        match frame.shape {
            _ if frame.has(flag::SKIPPED) => self.skipped_step(cursor),
            _ if frame.has(flag::UNTYPED) => self.untyped_step(cursor),
            _ if frame.has(flag::VERBATIM) => self.verbatim_step(cursor),
            Shape::Array if self.readers.syntax.is_flat() => self.flat_array_step(cursor),
            Shape::Array => self.array_step(cursor),
            _ => self.object_step(cursor),
        }
    }

    fn begin(&mut self, cursor: &mut Cursor<'_>) -> Step<()> {
        let mut blank = *cursor;
        if self.readers.syntax != Syntax::Cbor {
            blank.skip_space();
        }
        if self.readers.syntax != Syntax::Caller {
            self.readers.syntax = match self.options.input {
                // Empty input is the empty document, which is just what it is in XML.
                _ if blank.is_spent()? => Syntax::Xml,
                Some(encoding) => encoding.into(),
                None => Syntax::sniff(*cursor)?,
            };
        }
        let level = self.readers.get().begin(cursor)?;
        self.open_content(ROOT, Holding::Data, &[]);
        self.phase = Phase::Within;
        Ok(self.push(cursor, ROOT, level, Shape::Object, flag::CONTENT, 0)?)
    }

    pub(super) fn next_member<'a>(&mut self, cursor: &mut Cursor<'a>, space: Space) -> Step<Token<'a>> {
        let top = self.frames.len() - 1;
        self.readers.get().member(cursor, &mut self.frames[top].level, space)
    }

    pub(super) fn next_entry(&mut self, cursor: &mut Cursor<'_>) -> Step<bool> {
        let top = self.frames.len() - 1;
        self.readers.get().entry(cursor, &mut self.frames[top].level)
    }

    /// An entry of the open array, in the guise of a member.
    pub(super) fn entry_here<'a>(&self, cursor: &Cursor<'a>) -> Member<'a> {
        Member { key: Key::Other(&[]), offset: cursor.offset(), inner: self.top().level, attributes: &[] }
    }

    fn object_step(&mut self, cursor: &mut Cursor<'_>) -> Step<()> {
        let (before, is_any) = (*cursor, matches!(self.slot().role, Role::Anydata | Role::Anyxml));
        let keeps_text = self.slot().role == Role::Anyxml && self.is_xml_to_xml();
        let member = match self.next_member(cursor, if keeps_text { Space::Keep } else { Space::Skip })? {
            Token::Member(member) => member,
            Token::Text(text, _) if keeps_text => {
                self.verbatim_text(text);
                return Ok(());
            }
            // Mixed content is valid, and validation has no output that would lose it.
            Token::Text(..) if self.locates && self.slot().role == Role::Anyxml => return Ok(()),
            Token::Text(text, offset) => return Err(self.stray_text(text, offset).into()),
            Token::End => return Ok(self.close_object(cursor)?),
        };
        if let Key::Name(name) = member.key
            && name.spelling.starts_with('@')
            && self.pass_annotations(cursor, &member, name.spelling)?
        {
            return Ok(());
        }
        let Resolved { slot, notes } =
            self.resolve(self.top().slot, member.key).map_err(|error| error.at(member.offset))?;
        let role = self.plan[slot].role;
        match role {
            _ if slot == NO_SLOT && is_any => return self.untyped_member(cursor, &member),
            _ if slot == NO_SLOT => return self.unknown_member(cursor, &member),
            Role::Header if !self.is_header(*cursor, &member, slot)? => return self.unknown_member(cursor, &member),
            Role::Wrapper(wrapper) => return self.enter_wrapper(cursor, &member, slot, wrapper),
            _ if self.top().has(flag::HOLLOW) && self.plan[slot].key_position.is_none() => {
                return Err(self.not_alone(member.offset).into());
            }
            _ => self.focus = slot,
        }
        let is_known = self.has_member(slot);
        match role {
            Role::List | Role::LeafList if self.readers.syntax.is_flat() => {
                let peeked = std::mem::replace(cursor, before).offset();
                self.open_array(cursor, slot, self.top().level, is_known)?;
                self.teach(Lesson::Peek { until: peeked }, &member);
                Ok(())
            }
            _ if is_known => Err(self.duplicate(&self.plan[slot].element, member.offset).into()),
            Role::List | Role::LeafList => self.array(cursor, &member, slot, notes),
            Role::Leaf | Role::Header => self.leaf(cursor, &member, slot, notes),
            Role::Anyxml if !self.holds_members(*cursor, &member)? => self.anyxml_value(cursor, &member, slot, notes),
            _ => self.object(cursor, &member, slot, notes),
        }
    }

    /// An array in XML lasts for as long as the elements are its own.
    fn flat_array_step(&mut self, cursor: &mut Cursor<'_>) -> Step<()> {
        let (before, frame) = (*cursor, *self.top());
        let token = self.next_member(cursor, Space::Skip)?;
        if let Token::Member(member) = &token {
            let parent = self.frames[self.frames.len() - 2].slot;
            if let Some(Resolved { notes, .. }) =
                self.resolve(parent, member.key).ok().filter(|found| found.slot == frame.slot)
            {
                return self.entry(cursor, member, notes);
            }
        }
        let until = std::mem::replace(cursor, before).offset();
        self.close_array(cursor)?;
        match token {
            Token::Member(member) => self.teach(Lesson::Close { until }, &member),
            // The end of the input is not in any bytes.
            Token::End if frame.level.scope != crate::read::xml::DOCUMENT => {
                self.lesson = Some(Lesson::Close { until })
            }
            _ => {}
        }
        Ok(())
    }

    fn array_step(&mut self, cursor: &mut Cursor<'_>) -> Step<()> {
        let has_entry = match self.top().has(flag::LONE) {
            true => std::mem::take(&mut self.top_mut().level.left) == 1,
            false => self.next_entry(cursor)?,
        };
        if has_entry {
            return self.entry(cursor, &self.entry_here(cursor), Notes::default());
        }
        self.close_array(cursor)?;
        self.lesson = Some(Lesson::Close { until: cursor.offset() });
        Ok(())
    }

    fn entry<'a>(&mut self, cursor: &mut Cursor<'a>, entry: &Member<'a>, notes: Notes) -> Step<()> {
        let slot = self.top().slot;
        match self.plan[slot].role {
            _ if self.top().has(flag::HOLLOW) => Err(self.not_alone(entry.offset).into()),
            Role::List => self.object(cursor, entry, slot, notes),
            _ => self.leaf(cursor, entry, slot, notes),
        }
    }

    /// Enters the value that comes next, which must have this shape.
    pub(super) fn open(&mut self, cursor: &mut Cursor<'_>, inner: Level, shape: Shape) -> Step<Level> {
        if self.readers.syntax != Syntax::Xml && self.readers.get().shape(*cursor, inner)? != shape {
            return Err(self.misshapen(*cursor, inner, shape));
        }
        self.readers.get().open(cursor, inner)
    }

    /// A container, a list entry, anydata, an operation, a notification or its envelope.
    fn object<'a>(&mut self, cursor: &mut Cursor<'a>, member: &Member<'a>, own: u32, notes: Notes) -> Step<()> {
        let (value_at, role) = (cursor.offset(), self.plan[own].role);
        let level = self.open(cursor, member.inner, Shape::Object)?;
        let slot = if role == Role::Anydata { self.patch_value(*cursor, level, own)? } else { own };
        let annotations = match role {
            Role::Envelope => self.no_annotations(),
            Role::Anyxml => self.annotations_beside(cursor, member, slot)?,
            _ => self.annotations_within(cursor, member, slot)?,
        };
        let is_event =
            matches!(role, Role::Operation | Role::Notification | Role::Envelope) && !self.plan[slot].inside.in_anydata;
        let mut flags = 0;
        if is_event && self.announce(slot).map_err(|error| error.at(member.offset))? {
            flags = flag::CONTENT;
        }
        self.note(cursor, notes);
        self.stamp(own);
        let start = self.tape.end();
        if flags == flag::CONTENT {
            self.open_content(slot, Holding::Data, annotations.list);
        } else {
            self.begin_item(slot);
            let position = self.locate_node(cursor, member.offset);
            let extras = Extras { annotations: annotations.list, prefixes: Some(&self.prefixes), position };
            self.writer.open_object(&mut self.tape, &self.plan.label(slot), &extras);
        }
        self.push(cursor, slot, level, Shape::Object, flags, start)?;
        self.write_annotations_of_object(annotations.list)?;
        let is_watched = role == Role::Operation
            || self.options.envelope != Envelope::None
            || self.options.content == Some(Content::Notification);
        if !(annotations.were_given || (is_event && is_watched) || self.is_patch_value(own)) {
            self.teach(Lesson::Enter { value_at, notes }, member);
        }
        Ok(())
    }

    /// Gives whether the operation or notification becomes the top level of the output.
    fn announce(&mut self, slot: u32) -> Result<bool, Error> {
        if self.has_event && self.plan[slot].role == Role::Operation {
            return Err(Error::new(ErrorKind::WrongKind, "a document holds one operation, and this is another")
                .with_hint("`yangtze stream` converts a sequence of messages"));
        }
        let is_top = self.rewrap(slot)?;
        // A notification is only counted where every one takes this way.
        self.has_event |=
            self.plan[slot].role == Role::Operation || self.options.content == Some(Content::Notification);
        Ok(is_top)
    }

    /// A list or leaf-list in JSON or CBOR.
    fn array<'a>(&mut self, cursor: &mut Cursor<'a>, member: &Member<'a>, slot: u32, mut notes: Notes) -> Step<()> {
        let (value_at, shape) = (cursor.offset(), self.readers.get().shape(*cursor, member.inner)?);
        let entry_shape = if self.plan[slot].role == Role::List { Shape::Object } else { Shape::Scalar };
        let is_lone = shape == entry_shape && self.options.lenient;
        let level = match is_lone {
            true => Level { left: 1, ..member.inner },
            false => self.open(cursor, member.inner, Shape::Array)?,
        };
        let annotations = if entry_shape == Shape::Scalar {
            self.annotations_of_entries(cursor, member, slot, is_lone)?
        } else {
            None
        };
        if is_lone {
            notes.add(NoteKind::LoneEntry);
        }
        self.note(cursor, notes);
        self.open_array(cursor, slot, level, false)?;
        let frame = self.top_mut();
        frame.set(if is_lone { flag::LONE } else { 0 } | annotations.map_or(0, |_| flag::ANNOTATED));
        frame.link = annotations.unwrap_or(NO_LINK);
        self.teach(Lesson::Enter { value_at, notes }, member);
        Ok(())
    }

    fn open_array(&mut self, cursor: &Cursor<'_>, slot: u32, level: Level, is_known: bool) -> Result<(), Error> {
        let start = self.tape.end();
        if is_known && !self.target.is_flat() {
            let count = self.resume_array(slot);
            self.push(cursor, slot, level, Shape::Array, flag::DIVERTED, start)?;
            self.top_mut().count = count;
            return Ok(());
        }
        self.stamp(slot);
        self.begin_item(slot);
        self.writer.open_array(&mut self.tape);
        self.push(cursor, slot, level, Shape::Array, 0, start)
    }

    pub(super) fn has_member(&self, slot: u32) -> bool {
        self.top().has_member(self.plan[slot].bit, &self.plan.marks[slot as usize])
    }

    /// Records that the open object has this member.
    pub(super) fn stamp(&mut self, slot: u32) {
        if self.top().shape == Shape::Object {
            self.plan.marks[slot as usize] = Mark { stamp: self.top().serial, ..Mark::default() };
            self.top_mut().members |= self.plan[slot].bit;
        }
    }

    /// Writes what comes before a member's or an entry's value.
    pub(super) fn begin_item(&mut self, slot: u32) {
        let Frame { count, shape, .. } = *self.top();
        self.top_mut().count += 1;
        self.writer.separator(&mut self.tape, count);
        if shape == Shape::Object {
            self.writer.key(&mut self.tape, &self.plan.label(slot));
        }
    }

    /// Opens a frame whose output began at `start`, and whose content begins here.
    pub(super) fn push(
        &mut self,
        cursor: &Cursor<'_>,
        slot: u32,
        level: Level,
        shape: Shape,
        mut flags: u16,
        start: u64,
    ) -> Result<(), Error> {
        if self.frames.len() >= self.options.limits.depth {
            return Err(self.options.limits.too_deep());
        }
        let is_object = shape == Shape::Object && slot != NO_SLOT;
        if is_object && self.plan[slot].inside.is_ordered {
            flags |= flag::ORDERED;
        }
        if is_object && self.scout.has_far(cursor.offset()) {
            flags |= flag::ANNOTATED;
        }
        if slot != NO_SLOT && flags & flag::CONTENT == 0 && self.top().has(flag::ORDERED) {
            flags |= flag::DIVERTED;
        }
        self.plan[slot].waiting = 0;
        self.serial += 1;
        let context = if flags & flag::UNPREDICTABLE == 0 { self.context(slot, shape, level) } else { 0 };
        self.frames.push(Frame {
            level,
            serial: self.serial,
            members: MARKED,
            count: 0,
            start,
            head: self.tape.end(),
            pin: NO_PIN,
            entered: cursor.offset(),
            slot,
            context,
            place: context,
            keys_left: if is_object { self.plan[slot].keys.len() as u32 } else { 0 },
            link: NO_LINK,
            flags,
            shape,
        });
        Ok(())
    }

    /// Offers the step to the fast path, unless it had attributes.
    pub(super) fn teach(&mut self, lesson: Lesson, member: &Member<'_>) {
        self.lesson = member.attributes.is_empty().then_some(lesson);
    }

    pub(super) fn unknown_member<'a>(&mut self, cursor: &mut Cursor<'a>, member: &Member<'a>) -> Step<()> {
        if !self.options.skip_unknown {
            return Err(self.unknown_node(member).into());
        }
        let frame = self.open_skipped(cursor, member.inner)?;
        self.note_name(cursor, NoteKind::UnknownNode, member.key);
        self.push_skipped(cursor, frame)
    }

    /// Reads a scalar, or the start of anything else.
    pub(super) fn open_skipped(&mut self, cursor: &mut Cursor<'_>, inner: Level) -> Step<Option<(Level, Shape)>> {
        let reader = self.readers.get();
        match reader.shape(*cursor, inner)? {
            Shape::Scalar => reader.scalar(cursor, inner).map(|_| None),
            shape => Ok(Some((reader.open(cursor, inner)?, shape))),
        }
    }

    pub(super) fn push_skipped(&mut self, cursor: &Cursor<'_>, frame: Option<(Level, Shape)>) -> Step<()> {
        Ok(frame.map_or(Ok(()), |(level, shape)| self.push(cursor, NO_SLOT, level, shape, flag::SKIPPED, 0))?)
    }

    /// What is skipped is still read, so that its syntax is checked.
    fn skipped_step(&mut self, cursor: &mut Cursor<'_>) -> Step<()> {
        let member = match self.top().shape {
            Shape::Array => self.next_entry(cursor)?.then(|| self.entry_here(cursor)),
            _ => match self.next_member(cursor, Space::Skip)? {
                Token::Member(member) => Some(member),
                Token::Text(..) => return Ok(()),
                Token::End => None,
            },
        };
        let Some(member) = member else {
            self.frames.pop();
            return Ok(());
        };
        let frame = self.open_skipped(cursor, member.inner)?;
        self.scout.discard(self.top().entered, member.key);
        self.push_skipped(cursor, frame)
    }
}
