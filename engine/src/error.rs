//! Refusals and failures, as data and as text.

use std::fmt::{self, Write as _};
use std::io;

use yangtze_schema::{SchemaError, SchemaErrorKind};

use crate::position::{Excerpt, Position};

/// The most characters of one piece of input that a message shows.
const SHOWN: usize = 120;

/// Why a conversion stopped.
///
/// The accessors give the facts. `Display` lays them out as a compiler would, with any part of the input cut short
/// and escaped, so that it is safe to print on a terminal.
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    path: Option<String>,
    value: Option<String>,
    position: Option<Position>,
    excerpt: Option<Excerpt>,
    hint: Option<String>,
    file: Option<String>,
    io: Option<io::Error>,
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is not well-formed XML, JSON or CBOR.
    Syntax,
    /// The input ends before the document does.
    Truncated,
    /// The bytes are not valid in their character encoding or compression.
    Encoding,
    /// The schema has no such node at this place.
    UnknownNode,
    /// The schema has no such annotation.
    UnknownAnnotation,
    /// A node has the shape of another kind, or is not of the content that was asked for.
    WrongKind,
    /// A value is outside its type.
    InvalidValue,
    /// A list entry lacks a key.
    MissingKey,
    /// A node or member stands twice under one parent.
    Duplicate,
    /// A constraint that only validation checks does not hold.
    Constraint,
    /// An annotation comes too long after its node for input that cannot be read twice.
    LateAnnotation,
    /// The output encoding has no form for something in the input.
    Unrepresentable,
    /// The input is a NETCONF `<rpc-error>`.
    Device,
    /// One of the [`Limits`](crate::Limits) was passed.
    Limit,
    /// A module or `.sid` file is missing or broken.
    Schema,
    /// The options or the order of calls make no sense.
    Usage,
    /// Reading, writing or the temporary file failed.
    Io,
}

impl Error {
    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without the path, position or hint.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The data path with its keys, such as `/example:interfaces/interface[name='eth0']/mtu`.
    pub fn path(&self) -> Option<&str> {
        self.0.path.as_deref()
    }

    /// The offending value, cut short and with control characters escaped.
    pub fn value(&self) -> Option<&str> {
        self.0.value.as_deref()
    }

    /// Where in the input the fault is.
    pub fn position(&self) -> Option<Position> {
        self.0.position
    }

    /// What might mend the fault. An option is named by its command-line flag.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    /// The failure behind an [`ErrorKind::Io`].
    pub fn io_error(&self) -> Option<&io::Error> {
        self.0.io.as_ref()
    }

    /// The NETCONF `error-tag` that fits (RFC 6241 appendix A, RFC 7950 8.3.1).
    pub fn error_tag(&self) -> &'static str {
        match self.0.kind {
            ErrorKind::Syntax | ErrorKind::Truncated | ErrorKind::Encoding => "malformed-message",
            ErrorKind::UnknownNode => "unknown-element",
            ErrorKind::UnknownAnnotation => "unknown-attribute",
            ErrorKind::WrongKind | ErrorKind::Duplicate => "bad-element",
            ErrorKind::InvalidValue => "invalid-value",
            ErrorKind::MissingKey => "missing-element",
            ErrorKind::Limit | ErrorKind::LateAnnotation => "too-big",
            ErrorKind::Unrepresentable => "operation-not-supported",
            ErrorKind::Constraint | ErrorKind::Device | ErrorKind::Schema | ErrorKind::Usage | ErrorKind::Io => {
                "operation-failed"
            }
        }
    }

    /// Names the input, so that the position is shown as `name:line:column`.
    pub fn in_file(mut self, name: impl Into<String>) -> Self {
        self.0.file = Some(name.into());
        self
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        let (path, value, position, excerpt, hint, file, io) = Default::default();
        Error(Box::new(Details { kind, message, path, value, position, excerpt, hint, file, io }))
    }

    #[cold]
    pub(crate) fn io(context: &str, cause: io::Error) -> Self {
        let mut error = Error::new(ErrorKind::Io, format!("{context}: {cause}"));
        error.0.io = Some(cause);
        error
    }

    #[cold]
    pub(crate) fn limit(what: &str, limit: impl fmt::Display, flag: &str) -> Self {
        Error::new(ErrorKind::Limit, format!("{what} is past the limit of {limit}"))
            .with_hint(format!("{flag} raises the limit"))
    }

    pub(crate) fn with_path(mut self, path: impl Into<String>) -> Self {
        self.0.path = Some(path.into());
        self
    }

    /// Says where in a node the fault is.
    pub(crate) fn within(mut self, place: fmt::Arguments<'_>) -> Self {
        self.0.message = format!("{place}, {}", self.0.message);
        self
    }

    pub(crate) fn with_value(mut self, value: impl AsRef<str>) -> Self {
        self.0.value = Some(shown(value.as_ref()));
        self
    }

    /// Adds a hint, on a line of its own after any earlier ones.
    pub(crate) fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(match self.0.hint.take() {
            Some(earlier) => format!("{earlier}\n{}", hint.into()),
            None => hint.into(),
        });
        self
    }

    pub(crate) fn with_position(mut self, position: Position) -> Self {
        self.0.position = Some(position);
        self
    }

    /// Fixes the byte of the fault; its line and column are worked out on the way up.
    pub(crate) fn at(self, offset: u64) -> Self {
        self.with_position(Position { offset, line: None, column: None })
    }

    pub(crate) fn with_excerpt(mut self, excerpt: Excerpt) -> Self {
        self.0.excerpt = Some(excerpt);
        self
    }

    pub(crate) fn without_position(mut self) -> Self {
        self.0.position = None;
        self
    }
}

/// Input as a message may show it: bounded, and unable to drive a terminal.
pub(crate) fn shown(text: &str) -> String {
    let mut out = String::new();
    let mut characters = text.chars();
    characters.by_ref().take(SHOWN).for_each(|character| push_escaped(&mut out, character));
    if characters.next().is_some() {
        out.push('…');
    }
    out
}

/// A hint that names the candidate that `word` is probably a misspelling of.
pub(crate) fn nearest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    // `check` and `stream` may explain any number of faults, so each must cost little.
    const COMPARED: usize = 1024;
    let word = word.to_lowercase();
    let candidates =
        candidates.take(COMPARED).filter(|candidate| candidate.len().abs_diff(word.len()) <= 4 && !word.is_empty());
    let shared = |name: &str| std::cmp::Reverse(name.bytes().zip(word.bytes()).take_while(|(a, b)| a == b).count());
    let (distance, _, name) =
        candidates.map(|name| (strsim::osa_distance(&word, &name.to_lowercase()), shared(name), name)).min()?;
    (distance <= word.len().div_ceil(3)).then(|| format!("did you mean `{}`?", shown(name)))
}

pub(crate) fn push_escaped(out: &mut String, character: char) {
    let reorders_text =
        matches!(character, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if character.is_control() || reorders_text {
        out.extend(character.escape_default());
    } else {
        out.push(character);
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let details = &*self.0;
        f.write_str(&details.message)?;
        match (&details.file, details.position) {
            (Some(file), Some(Position { line: Some(line), column: Some(column), .. })) => {
                write!(f, "\n  --> {file}:{line}:{column}")?;
            }
            (Some(file), Some(position)) => write!(f, "\n  --> {file}, {position}")?,
            (None, Some(position)) => write!(f, "\n  --> {position}")?,
            (Some(file), None) if details.kind != ErrorKind::Io => write!(f, "\n  --> {file}")?,
            _ => {}
        }
        if let Some(excerpt) = &details.excerpt {
            write!(f, "\n   | {}\n   | ", excerpt.text)?;
            (0..excerpt.caret).try_for_each(|_| f.write_char(' '))?;
            f.write_char('^')?;
        }
        if let Some(path) = &details.path {
            write!(f, "\n   = path: {path}")?;
        }
        if let Some(value) = &details.value {
            write!(f, "\n   = value: {}", if value.is_empty() { "(empty)" } else { value })?;
        }
        details.hint.iter().flat_map(|hint| hint.lines()).try_for_each(|line| write!(f, "\n   = help: {line}"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.0.kind)
    }
}

impl std::error::Error for Error {}

impl From<SchemaError> for Error {
    fn from(error: SchemaError) -> Self {
        let kind = match error.kind() {
            SchemaErrorKind::Io => ErrorKind::Io,
            SchemaErrorKind::Limit => ErrorKind::Limit,
            _ => ErrorKind::Schema,
        };
        Error::new(kind, error.to_string())
    }
}
