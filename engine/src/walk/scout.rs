//! Finds the annotations of JSON and CBOR before the walk reaches the nodes that they belong to.
//!
//! A byte search tells whether an `@` member may lie within `hold` bytes. Only then does the scout read ahead, without
//! the schema, and keep a copy of each. Input that can be read twice is scouted whole beforehand, for those that come
//! later than that.

use std::hash::BuildHasher;

use bumpalo::Bump;
use hashbrown::HashTable;

use super::frame::flag;
use super::{Machine, View};
use crate::read::{Cursor, Key, Level, Readers, Shape, Space, Step, Stop, Syntax, Token};
use crate::{Limits, Options};

/// The bytes after a marker's start that decide whether it is one.
pub(crate) const MARKER_REACH: usize = 320;
/// How far beyond `hold` markers are sought at a time.
const SEARCH: u64 = 128 << 10;

/// The first place in `range` where the name of an `@` member may start.
pub(crate) fn find_marker(syntax: Syntax, bytes: &[u8], range: std::ops::Range<usize>) -> Option<usize> {
    let searched = &bytes[range.clone()];
    let hits = |at: usize| at + range.start;
    match syntax {
        Syntax::Json => memchr::memchr2_iter(b'@', b'\\', searched).map(hits).find(|&at| is_json_marker(bytes, at)),
        Syntax::Cbor => memchr::memchr_iter(b'@', searched).map(hits).find(|&at| is_cbor_marker(bytes, at)),
        _ => None,
    }
}

/// A value may start with `@` too, but no colon follows it.
fn is_json_marker(bytes: &[u8], at: usize) -> bool {
    if !bytes[..at].ends_with(b"\"") || (bytes[at] != b'@' && !bytes[at..].starts_with(b"\\u0040")) {
        return false;
    }
    let rest = &bytes[at..bytes.len().min(at + MARKER_REACH)];
    let closed = memchr::memchr2(b'"', b'\\', rest).and_then(|end| rest[end..].strip_prefix(b"\""));
    !matches!(closed.map(<[u8]>::trim_ascii_start), Some([b',' | b'}' | b']', ..]))
}

/// Numbers are full of this byte, so the rest of the key and the start of its value must fit too.
fn is_cbor_marker(bytes: &[u8], at: usize) -> bool {
    let long = match bytes[..at] {
        [ref before @ .., 0x78, length]
        | [ref before @ .., 0x79, 0, length]
        | [ref before @ .., 0x7a, 0, 0, 0, length]
        | [ref before @ .., 0x7b, 0, 0, 0, 0, 0, 0, 0, length] => Some((before, length)),
        _ => None,
    };
    // The item before a short head may end like the start of a long one, so both are tried.
    let short =
        if let [ref before @ .., head @ 0x61..=0x77] = bytes[..at] { Some((before, head - 0x60)) } else { None };
    long.into_iter().chain(short).any(|(before, length)| is_cbor_key(before, &bytes[at..], length))
}

fn is_cbor_key(before: &[u8], text: &[u8], length: u8) -> bool {
    let Some(([_, name @ ..], next)) = text.split_at_checked(length.into()) else { return false };
    let may_be_chunk = matches!(before, [.., 0x7f] | [.., 0x7f | 0x60, 0x60]);
    name.iter().all(|&byte| byte.is_ascii_alphanumeric() || b"_-.:".contains(&byte))
        && match next {
            [0xa0, ..] | [0xa1..=0xb7 | 0xbf, 0x61..=0x7f, ..] | [0xbf, 0xff, ..] => true,
            [0xb8, 0, ..] | [0xb8, _, 0x61..=0x7f, ..] | [0xb9..=0xbb, 0..=4, ..] => true,
            [0x80..=0x9f, ..] => !name.is_empty(),
            [0x60..=0x7b | 0xff, ..] => may_be_chunk,
            _ => false,
        }
}

/// The value of one `@` member.
#[derive(Clone, Default)]
pub(super) struct Found {
    /// Where the content of its object starts.
    pub(super) object: u64,
    pub(super) name: String,
    /// Where the member starts, and where its value does.
    pub(super) at: u64,
    pub(super) value_at: u64,
    pub(super) bytes: Vec<u8>,
    pub(super) is_far: bool,
    /// It is forgotten once its node has used it and the walk has passed it.
    pub(super) is_used: bool,
    pub(super) is_passed: bool,
    /// How far the entries of a leaf-list have read it.
    pub(super) read: (usize, Level),
}

#[derive(Clone, Copy)]
struct Open {
    level: Level,
    shape: Shape,
    /// Where its content starts, and where the step that opened it did.
    object: u64,
    start: u64,
    /// The hash of its last member's name, and where that member's step started.
    last: (u64, u64),
}

#[derive(Clone)]
pub(crate) struct Scout {
    hold: u64,
    limits: Limits,
    /// The next marker, or how far there is none.
    marker: Option<u64>,
    searched: u64,
    pos: u64,
    open: Vec<Open>,
    is_lost: bool,
    pub(super) found: Vec<Found>,
    free: Vec<u32>,
    index: HashTable<(u64, u32)>,
    hasher: foldhash::fast::RandomState,
    /// The objects that have far annotations, the last first.
    far: Vec<u64>,
}

impl Scout {
    pub(super) fn new(options: &Options) -> Self {
        let (open, found, free, index, hasher, far) = Default::default();
        let (hold, limits) = (options.tuning.hold as u64, options.limits);
        Scout { hold, limits, marker: None, searched: 0, pos: 0, open, is_lost: false, found, free, index, hasher, far }
    }

    pub(super) fn reset(&mut self) {
        if !self.index.is_empty() {
            self.free.extend(self.index.drain().map(|(_, id)| id));
        }
        self.far.clear();
        self.restart();
    }

    /// Forgets its place, but not what it found.
    pub(crate) fn restart(&mut self) {
        (self.marker, self.searched, self.pos, self.is_lost) = (None, 0, 0, false);
        self.open.clear();
    }

    pub(super) fn is_empty(&self) -> bool {
        self.index.is_empty()
    }

    #[cfg(feature = "parallel")]
    pub(crate) fn has_far_objects(&self) -> bool {
        !self.far.is_empty()
    }

    /// Forgets what it found in objects that start within `range`, which another thread has converted.
    #[cfg(feature = "parallel")]
    pub(crate) fn forget(&mut self, range: std::ops::Range<u64>) {
        let gone = self.index.extract_if(|(_, id)| range.contains(&self.found[*id as usize].object));
        self.free.extend(gone.map(|(_, id)| id));
    }

    pub(super) fn has_far(&self, object: u64) -> bool {
        self.far.binary_search_by(|far| object.cmp(far)).is_ok()
    }

    pub(super) fn find(&self, object: u64, name: &str) -> Option<u32> {
        let is_it =
            |&(_, id): &(u64, u32)| self.found[id as usize].object == object && self.found[id as usize].name == name;
        self.index.find(self.hasher.hash_one((object, name)), is_it).map(|&(_, id)| id)
    }

    pub(super) fn remove(&mut self, id: u32) {
        let Found { object, name, .. } = &self.found[id as usize];
        if let Ok(entry) =
            self.index.find_entry(self.hasher.hash_one((*object, name.as_str())), |&(_, known)| known == id)
        {
            entry.remove();
            self.free.push(id);
        }
    }

    /// Forgets a member that is no annotation after all.
    pub(super) fn discard(&mut self, object: u64, key: Key<'_>) {
        if let Key::Name(name) = key
            && name.spelling.starts_with('@')
        {
            self.find(object, name.spelling).into_iter().for_each(|id| self.remove(id));
        }
    }

    /// The first annotation in an object that has found no node.
    pub(super) fn unused(&self, object: u64) -> Option<&Found> {
        let found = self.index.iter().map(|&(_, id)| &self.found[id as usize]);
        found.filter(|found| found.object == object && !found.is_used).min_by_key(|found| found.at)
    }

    fn keep(&mut self, object: u64, name: &str, at: u64, value: (u64, &[u8]), is_far: bool) {
        if self.find(object, name).is_some() {
            return;
        }
        let id = self.free.pop().unwrap_or_else(|| {
            self.found.push(Found::default());
            self.found.len() as u32 - 1
        });
        let found = &mut self.found[id as usize];
        let (mut kept_name, mut bytes) = (std::mem::take(&mut found.name), std::mem::take(&mut found.bytes));
        name.clone_into(&mut kept_name);
        value.1.clone_into(&mut bytes);
        *found = Found { object, name: kept_name, at, value_at: value.0, bytes, is_far, ..Found::default() };
        let hash = self.hasher.hash_one((object, name));
        self.index.insert_unique(hash, (hash, id), |&(hash, _)| hash);
        self.far.extend(is_far.then_some(object));
    }

    /// Reads one member, entry or end. With `only_far` it keeps just what a scout beside the walk would miss.
    fn step(&mut self, readers: &mut Readers, cursor: &mut Cursor<'_>, only_far: bool) -> Step<()> {
        let (start, Some(mut top)) = (cursor.offset(), self.open.last().copied()) else { return Ok(()) };
        let (inner, name, at) = match top.shape {
            Shape::Array => (readers.get().entry(cursor, &mut top.level)?.then_some(top.level), "", start),
            _ => match readers.get().member(cursor, &mut top.level, Space::Skip)? {
                Token::Member(member) => (
                    Some(member.inner),
                    if let Key::Name(name) = member.key { name.spelling } else { "" },
                    member.offset,
                ),
                _ => (None, "", start),
            },
        };
        let Some(inner) = inner else {
            self.open.pop();
            return Ok(());
        };
        let (value, mut opened) = (*cursor, None);
        if let Some(subject) = name.strip_prefix('@') {
            readers.skip_value(cursor, inner, &self.limits)?;
            let node_start = match subject {
                "" => top.start,
                _ if top.last.0 == self.hasher.hash_one(subject) => top.last.1,
                _ => top.object,
            };
            let member = (at - cursor.base) as usize..value.pos;
            let marker = find_marker(readers.syntax, &cursor.bytes[..cursor.pos], member);
            let is_far = only_far && marker.is_none_or(|marker| cursor.base + marker as u64 >= node_start + self.hold);
            if is_far || !only_far {
                self.keep(top.object, name, at, (value.offset(), &cursor.bytes[value.pos..cursor.pos]), is_far);
            }
        } else {
            match readers.get().shape(*cursor, inner)? {
                Shape::Scalar => _ = readers.get().scalar(cursor, inner)?,
                _ if self.open.len() >= self.limits.depth => return Err(self.limits.too_deep().into()),
                shape => {
                    let level = readers.get().open(cursor, inner)?;
                    opened = Some(Open { level, shape, object: cursor.offset(), start, last: (0, 0) });
                }
            }
            if only_far {
                top.last = (self.hasher.hash_one(name), start);
            }
        }
        self.open.pop();
        self.open.extend(std::iter::once(top).chain(opened));
        Ok(())
    }

    /// Reads on past `until`. Gives whether it needs more input. Faults are left for the walk to report.
    fn advance(&mut self, readers: &mut Readers, view: View<'_>, until: u64, only_far: bool, arena: &mut Bump) -> bool {
        while self.pos <= until && !self.is_lost && !self.open.is_empty() {
            arena.reset();
            let mut cursor = view.cursor(self.pos, self.limits.value_size, arena);
            match self.step(readers, &mut cursor, only_far) {
                Ok(()) => self.pos = cursor.offset(),
                Err(Stop::Starved) if !view.is_last && cursor.bytes.len() == view.len => return true,
                Err(_) => self.is_lost = true,
            }
        }
        false
    }

    /// Scouts a document from its start, a view at a time. Gives where it needs more input, until it is through.
    pub(crate) fn survey(&mut self, readers: &mut Readers, view: View<'_>, arena: &mut Bump) -> Option<u64> {
        if self.pos == 0 {
            let mut cursor = view.cursor(0, usize::MAX, arena);
            match readers.get().begin(&mut cursor) {
                Ok(level) => self.open.push(Open {
                    level,
                    shape: Shape::Object,
                    object: cursor.offset(),
                    start: 0,
                    last: (0, 0),
                }),
                Err(Stop::Starved) if !view.is_last => return Some(0),
                Err(_) => return None,
            }
            self.pos = cursor.offset();
        }
        if self.advance(readers, view, u64::MAX, true, arena) {
            return Some(self.pos);
        }
        self.restart();
        self.far.sort_unstable_by(|a, b| b.cmp(a));
        None
    }
}

impl Machine {
    /// Brings the scout up to `hold` bytes ahead. Gives how far the fast path may go, or `None` for lack of input.
    pub(super) fn look_for_annotations(&mut self, view: View<'_>, arena: &mut Bump) -> Option<u64> {
        let Machine { scout, readers, frames, pos, .. } = self;
        if readers.syntax.is_flat() {
            return Some(u64::MAX);
        }
        if scout.marker.is_some_and(|marker| marker < *pos) {
            (scout.marker, scout.searched) = (None, *pos);
        }
        let horizon = *pos + scout.hold;
        if scout.marker.is_none() && scout.searched <= horizon {
            let known = if view.is_last { view.end() } else { view.end() - MARKER_REACH as u64 };
            let (from, to) = (scout.searched.max(*pos), known.min(horizon + SEARCH));
            let found = find_marker(
                readers.syntax,
                &view.bytes[..view.len],
                (from - view.base) as usize..(to - view.base) as usize,
            );
            scout.marker = found.map(|at| view.base + at as u64);
            scout.searched = if view.is_last && to == known { u64::MAX } else { to };
        }
        if scout.marker.is_none_or(|marker| marker > horizon) {
            while scout.far.pop_if(|far| *far <= *pos).is_some() {}
            let far = scout.far.last().map_or(u64::MAX, |far| far - 1);
            return Some(far.min(scout.marker.unwrap_or(scout.searched) - scout.hold - 1));
        }
        // Between the name and the value of a lone entry, the reader is in no state to start from.
        let is_between = frames.last().is_some_and(|frame| frame.has(flag::LONE) && frame.level.left == 1);
        if scout.pos <= *pos && !scout.is_lost {
            if is_between {
                return Some(0);
            }
            scout.pos = *pos;
            scout.open.clear();
            scout.open.extend(frames.iter().filter(|frame| !frame.has(flag::LONE)).map(|frame| Open {
                level: frame.level,
                shape: frame.shape,
                object: frame.entered,
                start: 0,
                last: (0, 0),
            }));
        }
        (!scout.advance(readers, view, horizon, false, arena)).then_some(0)
    }
}
