//! Reading a parsed statement.

use super::{Keyword, Record, Source, Span, is_identifier, yang};
use crate::error::{Result, quote};
use crate::node::Status;
use crate::{SchemaError, SchemaErrorKind};

/// Names a statement without borrowing it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct StmtId {
    /// The file, as part of one revision of one module.
    pub part: u32,
    pub(super) index: u32,
}

/// A statement.
#[derive(Clone, Copy)]
pub(crate) struct Stmt<'s> {
    pub(super) source: &'s Source,
    pub(super) part: u32,
    pub(super) index: u32,
}

impl<'s> Stmt<'s> {
    pub(super) fn record(self) -> &'s Record {
        &self.source.table.records[self.index as usize]
    }

    fn at(self, index: u32) -> Self {
        Self { index, ..self }
    }

    /// Another statement of the same file.
    pub(crate) fn with_id(self, id: StmtId) -> Self {
        self.at(id.index)
    }

    pub(crate) fn id(self) -> StmtId {
        StmtId { part: self.part, index: self.index }
    }

    pub(crate) fn keyword(self) -> Keyword {
        self.record().keyword
    }

    /// The argument; empty if there is none or it is prose.
    pub(crate) fn arg(self) -> &'s str {
        let Span { start, end } = self.record().argument;
        let (start, end, text) = (start as usize, end as usize, &self.source.text);
        match start.checked_sub(text.len()) {
            None => &text[start..end],
            Some(start) => &self.source.table.assembled[start..end - text.len()],
        }
    }

    /// The argument, which must be an identifier (RFC 7950 6.2).
    pub(crate) fn identifier(self) -> Result<&'s str> {
        if !is_identifier(self.arg()) {
            return Err(self.invalid(format!("{} is not an identifier", quote(self.arg()))));
        }
        Ok(self.arg())
    }

    pub(crate) fn boolean(self) -> Result<bool> {
        self.arg().parse().map_err(|_| self.invalid(format!("expected true or false, found {}", quote(self.arg()))))
    }

    /// The prefix and name of an extension that is written in YANG.
    pub(crate) fn extension_name(self) -> Option<(&'s str, &'s str)> {
        if !self.keyword().is_extension() || self.source.is_yin {
            return None;
        }
        let text = &self.source.text[self.record().offset as usize..];
        text[..yang::keyword_length(text.as_bytes())].split_once(':')
    }

    pub(crate) fn is_version_1_1(self) -> bool {
        self.source.version_1_1
    }

    /// The status that it states.
    pub(crate) fn status(self) -> Option<Status> {
        self.record().status
    }

    pub(crate) fn child_count(self) -> usize {
        self.record().child_count as usize
    }

    pub(crate) fn parent(self) -> Option<Self> {
        (self.index > 0).then(|| self.at(self.record().parent))
    }

    /// Itself, then each statement around it.
    pub(crate) fn ancestry(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |stmt| stmt.parent())
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        let end = self.record().end;
        let within = move |index| (index < end).then(|| self.at(index));
        std::iter::successors(within(self.index + 1), move |stmt| within(stmt.record().end))
    }

    /// Itself and everything in it, but for the content of unknown extensions.
    pub(crate) fn subtree(self) -> impl Iterator<Item = Self> {
        let end = self.record().end;
        std::iter::successors(Some(self), move |stmt| {
            let next = if stmt.keyword() == Keyword::Other { stmt.record().end } else { stmt.index + 1 };
            (next < end).then(|| self.at(next))
        })
    }

    pub(crate) fn all(self, keyword: Keyword) -> impl Iterator<Item = Self> {
        self.children().filter(move |stmt| stmt.keyword() == keyword)
    }

    pub(crate) fn find(self, keyword: Keyword) -> Option<Self> {
        self.all(keyword).next()
    }

    pub(crate) fn arg_of(self, keyword: Keyword) -> Option<&'s str> {
        self.find(keyword).map(Stmt::arg)
    }

    pub(crate) fn require(self, keyword: Keyword) -> Result<Self> {
        self.find(keyword).ok_or_else(|| self.invalid(format!("{self} lacks a \"{}\" statement", keyword.text())))
    }

    /// A file's prefixes, each with the statement whose argument is the module's name.
    pub(crate) fn prefixes(self) -> impl Iterator<Item = (&'s str, Self)> {
        self.children().filter_map(move |stmt| match stmt.keyword() {
            Keyword::Prefix => Some((stmt.arg(), self)),
            Keyword::Import | Keyword::BelongsTo => Some((stmt.arg_of(Keyword::Prefix)?, stmt)),
            _ => None,
        })
    }

    /// For each escape in the file that YANG does not define, the statement that holds it and the refusal.
    pub(crate) fn unknown_escapes(self) -> impl Iterator<Item = (Self, SchemaError)> {
        self.source.table.unknown_escapes.iter().map(move |&(index, offset)| {
            let message = "YANG 1.1 has only the escapes \\n, \\t, \\\" and \\\\ (use single quotes for a pattern)";
            (self.at(index), self.source.error(SchemaErrorKind::Syntax, offset, message.to_owned()))
        })
    }

    pub(crate) fn error(self, kind: SchemaErrorKind, message: impl Into<String>) -> SchemaError {
        self.source.error(kind, self.record().offset as usize, message.into())
    }

    pub(crate) fn invalid(self, message: impl Into<String>) -> SchemaError {
        self.error(SchemaErrorKind::Invalid, message)
    }
}

/// Shows the keyword and the argument, for messages.
impl std::fmt::Display for Stmt<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.keyword().text())?;
        if self.arg().is_empty() { Ok(()) } else { write!(f, " {}", quote(self.arg())) }
    }
}
