//! Paths, positions and hints. None of this costs anything until something is refused or noted.

use std::fmt::Write;

use bumpalo::Bump;

use super::envelope::Wrapper;
use super::frame::{Frame, Mark, flag};
use super::leaf::Subject;
use super::plan::{NO_SLOT, Role};
use super::{Machine, Progress, View};
use crate::error::{nearest, shown};
use crate::position::{EXCERPT_REACH, Excerpt, Extent};
use crate::read::{
    Cursor, Key, Level, Member, Qualifier, Scalar, Shape, Space, Step, Stop, Syntax, Token, is_space, trim,
};
use crate::report::Notes;
use crate::types::{Spelling, describe};
use crate::{Error, ErrorKind, NoteKind, Position};

/// The most steps of a path that a message shows.
const SHOWN_STEPS: usize = 40;

fn view_of<'a>(cursor: &Cursor<'a>) -> View<'a> {
    View { bytes: cursor.bytes, len: cursor.bytes.len(), base: cursor.base, is_last: cursor.is_last }
}

fn key_name(key: Key<'_>) -> String {
    match key {
        Key::Name(name) => shown(name.spelling),
        Key::Sid(sid, _) => format!("SID {sid}"),
        Key::Other(item) => shown(&crate::write::diagnose(item)),
    }
}

impl Machine {
    fn key_text(&mut self, subject: Subject<'_, '_>, text: &mut String) {
        let declared = self.prefixes.len();
        text.clear();
        match self.check_as(subject, Spelling::ModuleNames, self.options.lenient) {
            Ok((typed, _)) => _ = write!(text, "{}", typed.value),
            Err(_) => text.push_str(&describe(subject.scalar)),
        }
        self.prefixes.truncate(declared);
        text.truncate(text.char_indices().nth(200).map_or(text.len(), |(at, _)| at));
    }

    pub(super) fn show_key(&mut self, subject: Subject<'_, '_>) {
        let mut text = std::mem::take(&mut self.plan[subject.slot].key_text);
        self.key_text(subject, &mut text);
        self.plan[subject.slot].key_text = text;
        self.plan.marks[subject.slot as usize].at = Mark::SHOWN;
    }

    /// Reads the keys of the open entries again, while they are still in the window.
    pub(super) fn show_keys(&mut self, view: View<'_>) {
        let arena = self.arena.take().unwrap_or_default();
        for depth in 0..self.frames.len() {
            let Frame { slot: list, serial, .. } = self.frames[depth];
            for position in 0..self.plan[list].keys.len() {
                let slot = self.plan[list].keys[position];
                let Mark { stamp, at, extra: scope, .. } = self.plan.marks[slot as usize];
                if stamp == serial && (view.base..view.end()).contains(&at) {
                    let scalar =
                        self.readers.get().scalar(&mut view.cursor(at, usize::MAX, &arena), Level { left: 1, scope });
                    self.show_key(Subject {
                        slot,
                        annotation: None,
                        scalar: scalar.unwrap_or(Scalar::Null),
                        scope,
                        arena: &arena,
                    });
                }
            }
        }
        self.arena = Some(arena);
    }

    /// Finds the keys that follow the step's start within `hold` bytes.
    fn look_for_keys(&mut self, mut cursor: Cursor<'_>, found: &mut Vec<(u32, String)>) -> Step<()> {
        let Some(outermost) = self.frames.iter().position(|frame| frame.keys_left > 0) else { return Ok(()) };
        let limits = self.options.limits;
        for depth in (outermost..self.frames.len()).rev() {
            let frame @ Frame { mut level, .. } = self.frames[depth];
            match frame.shape {
                Shape::Array if frame.has(flag::LONE) && level.left == 1 => {
                    self.readers.skip_value(&mut cursor, level, &limits)?
                }
                Shape::Array if frame.has(flag::LONE) || self.readers.syntax.is_flat() => {}
                Shape::Array => {
                    while self.readers.get().entry(&mut cursor, &mut level)? {
                        self.readers.skip_value(&mut cursor, level, &limits)?;
                    }
                }
                _ => loop {
                    let member = match self.readers.get().member(&mut cursor, &mut level, Space::Skip)? {
                        Token::Member(member) => member,
                        Token::Text(..) => continue,
                        Token::End => break,
                    };
                    let slot = if frame.keys_left > 0 {
                        self.resolve(frame.slot, member.key).unwrap_or_default().slot
                    } else {
                        NO_SLOT
                    };
                    if self.plan[slot].key_position.is_some() {
                        let (scalar, mut text) =
                            (self.readers.get().scalar(&mut { cursor }, member.inner)?, String::new());
                        self.key_text(
                            Subject { slot, annotation: None, scalar, scope: member.inner.scope, arena: cursor.arena },
                            &mut text,
                        );
                        found.push((slot, text));
                    }
                    self.readers.skip_value(&mut cursor, member.inner, &limits)?;
                },
            }
        }
        Ok(())
    }

    /// The data path of the step. The keys must have been shown.
    fn path(&self, later_keys: &[(u32, String)]) -> String {
        let (mut path, mut steps) = (String::new(), Vec::new());
        for (depth, frame) in self.frames.iter().enumerate() {
            let slot = &self.plan[frame.slot];
            let is_around_entry = frame.shape == Shape::Array
                && self.frames.get(depth + 1).is_some_and(|entry| !entry.has(flag::SKIPPED));
            match slot.role {
                _ if is_around_entry && frame.is_typed() => {}
                _ if frame.slot == NO_SLOT => {
                    let is_member = frame.has(flag::UNTYPED) && self.frames[depth - 1].shape == Shape::Object;
                    steps.extend(is_member.then(|| shown(self.untyped.text(frame.link))));
                }
                Role::Wrapper(_) => {
                    let above = slot.node.as_ref().map_or(slot.inside.parent.as_ref(), |side| side.parent());
                    path = above.map(|node| node.path()).unwrap_or_default();
                }
                Role::Envelope => {}
                _ => {
                    let mut step = slot.member.clone();
                    for &key in slot.keys.iter().filter(|_| frame.shape == Shape::Object) {
                        let shown_here =
                            (self.plan.marks[key as usize].stamp == frame.serial).then_some(&self.plan[key].key_text);
                        if let Some(text) =
                            shown_here.or(later_keys.iter().find(|(slot, _)| *slot == key).map(|(_, text)| text))
                        {
                            let quote = if text.contains('\'') { '"' } else { '\'' };
                            let _ = write!(step, "[{}={quote}{}{quote}]", self.plan[key].member, shown(text));
                        }
                    }
                    steps.push(step);
                }
            }
        }
        if self.focus != NO_SLOT && self.frames.last().is_some_and(|frame| frame.slot != self.focus) {
            steps.push(shown(&self.plan[self.focus].member));
        }
        if steps.len() > SHOWN_STEPS {
            steps.splice(SHOWN_STEPS / 2..steps.len() - SHOWN_STEPS / 2, ["…".to_owned()]);
        }
        steps.iter().for_each(|step| _ = write!(path, "/{step}"));
        path
    }

    /// Counts departures, and keeps the path of the first of each kind.
    #[inline]
    pub(super) fn note(&mut self, cursor: &Cursor<'_>, notes: Notes) {
        notes.iter().for_each(|kind| self.note_with(cursor, kind, None));
    }

    /// As `note`, for something below the step's path.
    pub(super) fn note_name(&mut self, cursor: &Cursor<'_>, kind: NoteKind, key: Key<'_>) {
        self.note_with(cursor, kind, Some(key));
    }

    fn note_with(&mut self, cursor: &Cursor<'_>, kind: NoteKind, key: Option<Key<'_>>) {
        if self.report.count(kind) == 0 {
            self.show_keys(view_of(cursor));
            let is_annotation = key.is_some() && kind != NoteKind::UnknownNode;
            let below =
                key.map_or(String::new(), |key| format!("/{}{}", if is_annotation { "@" } else { "" }, key_name(key)));
            self.report.set_first_path(kind, self.path(&[]) + &below);
        }
        self.report.add(kind);
    }

    pub(super) fn count_lines(&mut self, view: View<'_>, until: u64) {
        if until > self.extent.bytes {
            let bytes = view.between(self.extent.bytes, until);
            let is_text = matches!(self.readers.syntax, Syntax::Xml | Syntax::Json);
            self.extent = self.extent.then(if is_text { Extent::of(bytes) } else { Extent::of_binary(bytes) });
        }
    }

    fn position(&mut self, view: View<'_>, offset: u64) -> Position {
        self.count_lines(view, offset);
        if self.readers.syntax == Syntax::Cbor {
            Position { offset, line: None, column: None }
        } else {
            self.extent.end()
        }
    }

    pub(super) fn locate_node(&mut self, cursor: &Cursor<'_>, offset: u64) -> Option<Position> {
        self.locates.then(|| self.position(view_of(cursor), offset))
    }

    /// Completes the error of the step that started with `depth` frames. It may have to wait for its excerpt.
    #[cold]
    pub(super) fn refuse(&mut self, mut error: Error, view: View<'_>, depth: usize) -> Result<Progress, Error> {
        if error.kind() == ErrorKind::Io || self.is_fork {
            return Err(error.without_position());
        }
        let is_text = matches!(self.readers.syntax, Syntax::Xml | Syntax::Json);
        let blank = view
            .between(self.pos, view.end())
            .iter()
            .take(self.hold() as usize)
            .take_while(|&&byte| is_text && (is_space(byte) || byte == b','));
        let offset = error.position().map_or(self.pos + blank.count() as u64, |position| position.offset);
        let offset = offset.clamp(self.extent.bytes.max(self.pos), view.end());
        self.show_keys(view);
        let mut later_keys = Vec::new();
        if self.readers.syntax == Syntax::Caller {
            error = error.without_position();
        } else {
            if !view.is_last && offset + EXCERPT_REACH as u64 > view.end() {
                self.failure = Some((error, depth));
                return Ok(Progress::Starved);
            }
            let (input, at) = (&view.bytes[..view.len], (offset - view.base) as usize);
            let excerpt = if is_text { Excerpt::of_text(input, at) } else { Excerpt::of_binary(input, at) };
            error = error.with_position(self.position(view, offset)).with_excerpt(excerpt);
            if self.frames.len() == depth {
                self.readers.xml.elements.protect(true);
                let _ = self.look_for_keys(view.cursor(self.pos, self.hold() as usize, &Bump::new()), &mut later_keys);
                self.readers.xml.elements.protect(false);
            }
        }
        let path = self.path(&later_keys);
        Err(if path.is_empty() { error } else { error.with_path(path) })
    }

    #[cold]
    pub(super) fn duplicate(&self, name: &str, offset: u64) -> Error {
        let error = Error::new(ErrorKind::Duplicate, format!("`{}` stands twice", shown(name))).at(offset);
        if self.frames.len() == 1 && self.readers.syntax == Syntax::Xml {
            return error.with_hint("`yangtze stream` converts a sequence of messages");
        }
        error
    }

    #[cold]
    pub(super) fn stray_text(&self, text: &str, offset: u64) -> Error {
        let error = match self.top().is_typed() && self.slot().role != Role::Anyxml {
            true => Error::new(ErrorKind::WrongKind, "text stands where only elements may"),
            false => Error::new(ErrorKind::Unrepresentable, "text among elements has no form outside XML"),
        };
        error.with_value(trim(text)).at(offset)
    }

    /// The value at the cursor is not of the shape that its node has.
    #[cold]
    pub(super) fn misshapen(&mut self, mut cursor: Cursor<'_>, inner: Level, due: Shape) -> Stop {
        let (offset, slot) = (cursor.offset(), if self.focus == NO_SLOT { self.top().slot } else { self.focus });
        let scalar = match self.readers.get().scalar(&mut cursor, inner) {
            Ok(scalar) => scalar,
            Err(stop) => return stop,
        };
        let what = match (self.plan[slot].role, due) {
            (Role::List, Shape::Array) => "a list is an array",
            (_, Shape::Array) => "a leaf-list is an array",
            (Role::List, _) => "a list entry is an object",
            (Role::Anydata, _) => "anydata is an object",
            _ => "this node is an object",
        };
        let error = Error::new(ErrorKind::WrongKind, format!("{what}, but this is not"))
            .with_value(describe(scalar))
            .at(offset);
        let is_object = matches!(scalar, Scalar::Structure(Shape::Object) | Scalar::EmptyObject);
        let is_lone = due == Shape::Array && is_object == (self.plan[slot].role == Role::List);
        if is_lone { error.with_hint("--lenient accepts a lone entry") } else { error }.into()
    }

    #[cold]
    pub(super) fn unknown_node(&mut self, member: &Member<'_>) -> Error {
        let (parent, name) = (self.top().slot, key_name(member.key));
        let message = match member.key {
            Key::Name(crate::read::Name { qualifier: Qualifier::Namespace(uri), .. }) if !uri.is_empty() => {
                format!("the schema has no node `{name}` of the namespace {} here", shown(uri))
            }
            Key::Name(_) => format!("the schema has no node `{name}` here"),
            Key::Sid(..) => format!("the schema has no node with {name} here"),
            Key::Other(_) => format!("the key {name} is neither a name nor a SID"),
        };
        let error = Error::new(ErrorKind::UnknownNode, message).at(member.offset);
        let error = self.why_unknown(parent, member.key).into_iter().fold(error, Error::with_hint);
        let is_side = matches!(member.key, Key::Name(name) if matches!(name.local, "input" | "output"));
        match self.plan[parent].role {
            _ if self.parent.is_some() => error,
            Role::Wrapper(Wrapper::Reply) => {
                error.with_hint("for an operation's output, name it: -t reply --parent /module:operation")
            }
            Role::Wrapper(Wrapper::Document) if is_side => {
                error.with_hint("name the operation with --parent /module:operation")
            }
            _ => error,
        }
        .with_hint("--unknown skip leaves such nodes out")
    }

    fn why_unknown(&mut self, parent: u32, key: Key<'_>) -> Option<String> {
        let (schema, inside) = (self.names.schema.clone(), self.plan[parent].inside.clone());
        let name = match key {
            Key::Name(name) => name,
            Key::Sid(sid, _) => {
                return Some(match u64::try_from(sid).ok().and_then(|sid| schema.node_by_sid(sid).ok()?) {
                    Some(node) => format!("that is the SID of {}", node.path()),
                    None => "no loaded .sid file gives that SID to a node; --sid loads more".to_owned(),
                });
            }
            Key::Other(_) => return None,
        };
        if !self.options.lenient
            && let Ok(Some((node, _))) = self.find_node(parent, key, true)
        {
            return Some(format!("--lenient accepts this as `{}:{}`", node.module().name(), node.name()));
        }
        let Some(module) = self.names.module(name.qualifier, inside.module.as_ref()) else {
            return Some(self.names.explain(name.qualifier));
        };
        if !schema.is_implemented(&module) {
            return Some(schema.explain_missing(module.name()));
        }
        if let Some(cause) = schema.explain_absent(inside.parent.as_ref(), &module, name.local) {
            return Some(format!("the node is ruled out: {cause}"));
        }
        let siblings = self.names.children_in(inside.parent.as_ref(), &module);
        nearest(name.local, siblings.iter().map(|node| node.name())).or_else(|| {
            let is_top = matches!(self.plan[parent].role, Role::Wrapper(Wrapper::Document));
            is_top.then(|| "if the input is a fragment, --parent names the node above it".to_owned())
        })
    }
}
