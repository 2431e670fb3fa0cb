//! Why a module was refused, and where.

use std::fmt::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) type Result<T, E = SchemaError> = std::result::Result<T, E>;

/// How many characters of a name, value or source line a message shows.
const SHOWN: usize = 120;

/// The class of a [`SchemaError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SchemaErrorKind {
    /// A file or folder could not be read.
    Io,
    /// A module, a submodule or a node that was asked for is not there.
    Missing,
    /// A file does not parse.
    Syntax,
    /// A file parses, but breaks a rule.
    Invalid,
    /// One of the [`SchemaLimits`](crate::SchemaLimits) was exceeded.
    Limit,
}

/// A fault or flaw in a module or in the choice of modules. It displays like a compiler's message.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SchemaError(Arc<Details>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Details {
    kind: SchemaErrorKind,
    message: String,
    file: Option<PathBuf>,
    place: Option<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Place {
    line: u32,
    excerpt: String,
    caret: usize,
}

impl SchemaError {
    /// Escapes the whole message, since the parsers that we use put bytes of the input into theirs.
    #[cold]
    pub(crate) fn new(kind: SchemaErrorKind, message: impl Into<String>) -> Self {
        Self(Arc::new(Details { kind, message: escape(message.into().chars()), file: None, place: None }))
    }

    #[cold]
    pub(crate) fn io(path: &Path, error: &std::io::Error) -> Self {
        Self::new(SchemaErrorKind::Io, format!("cannot read {}: {error}", show_path(path)))
    }

    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        Arc::make_mut(&mut self.0).file = Some(path.to_owned());
        self
    }

    /// Points at byte `offset` of `text`, which is on `line`.
    pub(crate) fn at(mut self, text: &str, offset: usize, line: u32) -> Self {
        let offset = (0..=offset.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let in_line = |c: &char| !matches!(c, '\n' | '\r');
        let before: Vec<char> = text[..offset].chars().rev().take_while(in_line).take(SHOWN / 2).collect();
        let mut excerpt = escape(before.into_iter().rev().skip_while(|c| c.is_whitespace()));
        let caret = excerpt.chars().count();
        excerpt += escape(text[offset..].chars().take_while(in_line).take(SHOWN)).trim_end();
        Arc::make_mut(&mut self.0).place = Some(Place { line, excerpt, caret });
        self
    }

    /// What class of fault this is.
    pub fn kind(&self) -> SchemaErrorKind {
        self.0.kind
    }

    /// The cause alone, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file at fault, if it is a file.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The line at fault, from 1.
    pub fn line(&self) -> Option<u32> {
        self.0.place.as_ref().map(|place| place.line)
    }
}

impl fmt::Display for SchemaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())?;
        match (self.file().map(show_path), &self.0.place) {
            (None, None) => Ok(()),
            (Some(file), None) => write!(f, "\n  --> {file}"),
            (file, Some(Place { line, excerpt, caret })) => {
                let file = file.as_deref().unwrap_or("<text>");
                write!(f, "\n  --> {file}:{line}\n   | {excerpt}\n   | {:caret$}^", "")
            }
        }
    }
}

impl std::error::Error for SchemaError {}

/// Makes control and direction characters visible, so that a module cannot drive a terminal.
fn escape(text: impl Iterator<Item = char>) -> String {
    let mut out = String::new();
    for c in text {
        if c == '\t' {
            out.push(' ');
        } else if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            let _ = write!(out, "{}", c.escape_default());
        } else {
            out.push(c);
        }
    }
    out
}

/// A bounded, escaped part of `text`, in quotes.
pub(crate) fn quote(text: &str) -> String {
    let more = if text.chars().nth(SHOWN).is_some() { "..." } else { "" };
    format!("\"{}{more}\"", escape(text.chars().take(SHOWN)))
}

pub(crate) fn show_path(path: &Path) -> String {
    escape(path.to_string_lossy().chars())
}
