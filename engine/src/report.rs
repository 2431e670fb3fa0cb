//! The count of everything that a conversion left out or repaired.

use std::fmt;

/// Declares each kind with its name and its description, which is also its documentation.
macro_rules! note_kinds {
    ($($variant:ident, $name:literal, $description:literal;)+) => {
        /// A kind of thing that was left out, or accepted only by leniency.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum NoteKind {
            $(#[doc = $description] $variant),+
        }

        const KINDS: &[(NoteKind, &str, &str)] = &[$((NoteKind::$variant, $name, $description)),+];
    };
}

note_kinds! {
    UnknownNode, "unknown-node", "skipped: nodes that the schema lacks or the output cannot hold";
    UnknownAnnotation, "unknown-annotation", "skipped: annotations that the schema lacks or the output cannot hold";
    InvalidValue, "invalid-value", "skipped: values outside their type";
    InvalidEntry, "invalid-entry", "skipped: list entries without valid keys";
    NumberForString, "number-for-string", "accepted: numbers where strings are due";
    StringForNumber, "string-for-number", "accepted: strings where numbers are due";
    StringForBoolean, "string-for-boolean", "accepted: strings where booleans are due";
    NumberSpelling, "number-spelling", "accepted: whole numbers with a fraction or an exponent";
    MissingModule, "missing-module", "accepted: names without their module or namespace";
    PrefixForModule, "prefix-for-module", "accepted: prefixes in place of a module name or namespace declaration";
    LoneEntry, "lone-entry", "accepted: lone objects or values where an array is due";
    EmptySpelling, "empty-spelling", "accepted: other spellings of an empty value";
    JsonTypeInCbor, "json-type-in-cbor", "accepted: CBOR values typed as in JSON";
}

impl NoteKind {
    /// A stable name for metrics and logs, such as `unknown-node`.
    pub fn name(self) -> &'static str {
        KINDS[self as usize].1
    }
}

impl fmt::Display for NoteKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(KINDS[*self as usize].2)
    }
}

/// How often one kind was met, and where first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note<'a> {
    /// What was met.
    pub kind: NoteKind,
    /// How many times.
    pub count: u64,
    /// The data path of the first.
    pub first_path: &'a str,
}

/// Everything that conversions left out or repaired, by kind. `Display` gives one line for each kind that was met.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    counts: Counts,
    first_paths: [String; KINDS.len()],
}

pub(crate) type Counts = [u64; KINDS.len()];

impl Report {
    /// Whether nothing was left out or repaired.
    pub fn is_empty(&self) -> bool {
        self.counts == Counts::default()
    }

    /// How many times this kind was met.
    pub fn count(&self, kind: NoteKind) -> u64 {
        self.counts[kind as usize]
    }

    /// The kinds that were met.
    pub fn iter(&self) -> impl Iterator<Item = Note<'_>> {
        let notes = KINDS.iter().zip(self.counts).zip(&self.first_paths);
        notes.filter(|((_, count), _)| *count > 0).map(|((&(kind, ..), count), first_path)| Note {
            kind,
            count,
            first_path,
        })
    }

    /// Adds the report of later input.
    pub fn merge(&mut self, later: &Report) {
        for note in later.iter() {
            if self.count(note.kind) == 0 {
                self.set_first_path(note.kind, note.first_path.to_owned());
            }
            self.counts[note.kind as usize] += note.count;
        }
    }

    pub(crate) fn set_first_path(&mut self, kind: NoteKind, path: String) {
        self.first_paths[kind as usize] = path;
    }

    #[inline]
    pub(crate) fn add(&mut self, kind: NoteKind) {
        self.add_many(kind, 1);
    }

    #[inline]
    pub(crate) fn add_many(&mut self, kind: NoteKind, count: u64) {
        self.counts[kind as usize] += count;
    }

    pub(crate) fn counts(&self) -> Counts {
        self.counts
    }

    /// Forgets what was noted since `counts` was taken.
    pub(crate) fn roll_back(&mut self, counts: Counts) {
        self.counts = counts;
        self.first_paths.iter_mut().zip(counts).filter(|(_, count)| *count == 0).for_each(|(path, _)| path.clear());
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, Note { kind, count, first_path }) in self.iter().enumerate() {
            write!(f, "{}{kind}: {count}, first at {first_path}", if index > 0 { "\n" } else { "" })?;
        }
        Ok(())
    }
}

/// The kinds that one step met. Each counts once for the step, and only if the step succeeds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Notes(u16);

impl Notes {
    pub(crate) fn of(kind: NoteKind) -> Self {
        Notes(1 << kind as u16)
    }

    pub(crate) fn add(&mut self, kind: NoteKind) {
        self.0 |= 1 << kind as u16;
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub(crate) fn with(self, other: Notes) -> Notes {
        Notes(self.0 | other.0)
    }

    #[inline]
    pub(crate) fn iter(self) -> impl Iterator<Item = NoteKind> {
        let mut left = self.0;
        std::iter::from_fn(move || {
            let kind = KINDS.get(left.trailing_zeros() as usize)?.0;
            left &= left - 1;
            Some(kind)
        })
    }
}
