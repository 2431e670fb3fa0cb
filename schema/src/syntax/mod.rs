//! Module text as a table of statements, from YANG or YIN.
//!
//! A file's statements lie in one vector in text order, and arguments point into the text wherever they need no
//! unescaping, so parsing allocates next to nothing.

mod keyword;
mod yang;
mod yin;

use std::path::PathBuf;
use std::sync::OnceLock;

pub(crate) use keyword::Keyword;

use crate::error::{Result, quote};
use crate::limits::too_deep;
use crate::{SchemaError, SchemaErrorKind};

/// How much of a file to parse.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    /// Up to the first definition.
    Header,
    Whole,
}

/// A range of the text or, from the text's length on, of the strings that had to be put together.
#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    end: u32,
}

struct Record {
    keyword: Keyword,
    has_argument: bool,
    /// Where the keyword starts in the text.
    offset: u32,
    argument: Span,
    parent: u32,
    /// The index after its last descendant.
    end: u32,
}

/// A parsed file.
pub(crate) struct Source {
    path: Option<PathBuf>,
    text: String,
    is_yin: bool,
    version_1_1: bool,
    table: Table,
    line_starts: OnceLock<Vec<usize>>,
}

/// What the parsers build.
#[derive(Default)]
struct Table {
    records: Vec<Record>,
    assembled: String,
    /// The statement that holds each escape that YANG does not define, and the escape's offset.
    unknown_escapes: Vec<(u32, usize)>,
    /// The statements that have begun and not ended.
    open: Vec<u32>,
    /// How many of those are extensions, whose content follows no rule of ours.
    open_extensions: usize,
    /// The header goes on at least until these are seen. A submodule gets both from `belongs-to`.
    has_namespace: bool,
    has_prefix: bool,
}

/// Why and where a parser stopped.
struct Fault {
    kind: SchemaErrorKind,
    offset: usize,
    message: String,
}

#[cold]
fn fault<T>(offset: usize, message: impl Into<String>) -> Result<T, Fault> {
    Err(Fault { kind: SchemaErrorKind::Syntax, offset, message: message.into() })
}

impl Table {
    /// The keyword that an unprefixed `word` stands for.
    fn keyword(&self, word: &str, offset: usize) -> Result<Keyword, Fault> {
        match Keyword::parse(word) {
            Some(keyword @ (Keyword::Module | Keyword::Submodule)) => Ok(keyword),
            _ if self.open.is_empty() => {
                fault(offset, format!("expected a module or submodule, found {}", quote(word)))
            }
            Some(keyword) => Ok(keyword),
            None if self.open_extensions > 0 => Ok(Keyword::Other),
            None => fault(offset, format!("unknown statement {}", quote(word))),
        }
    }

    fn ends_header(&self, keyword: Keyword) -> bool {
        self.open.len() == 1 && self.has_namespace && self.has_prefix && !keyword.is_header()
    }

    fn begin(&mut self, keyword: Keyword, offset: usize, depth_limit: usize) -> Result<(), Fault> {
        if self.open.len() >= depth_limit {
            return Err(Fault { kind: SchemaErrorKind::Limit, offset, message: too_deep("statements", depth_limit) });
        }
        if self.open.len() == 1 {
            self.has_namespace |= matches!(keyword, Keyword::Namespace | Keyword::BelongsTo);
            self.has_prefix |= matches!(keyword, Keyword::Prefix | Keyword::BelongsTo);
        }
        let parent = self.open.last().copied().unwrap_or(0);
        self.open.push(self.records.len() as u32);
        self.open_extensions += usize::from(keyword.is_extension());
        let argument = Span::default();
        self.records.push(Record { keyword, has_argument: false, offset: offset as u32, argument, parent, end: 0 });
        Ok(())
    }

    fn innermost(&mut self) -> Option<&mut Record> {
        self.open.last().map(|&index| &mut self.records[index as usize])
    }

    fn set_argument(&mut self, start: usize, end: usize) {
        if let Some(record) = self.innermost() {
            record.has_argument = true;
            record.argument = Span { start: start as u32, end: end as u32 };
        }
    }

    fn end(&mut self) -> Result<(), Fault> {
        let Some(index) = self.open.pop() else { return Ok(()) };
        let end = self.records.len() as u32;
        let record = &mut self.records[index as usize];
        record.end = end;
        let keyword = record.keyword;
        if keyword.is_extension() {
            self.open_extensions -= 1;
        } else if self.open_extensions == 0 && record.has_argument == keyword.argument_name().is_empty() {
            let rule = if record.has_argument { "takes no" } else { "needs an" };
            return fault(record.offset as usize, format!("\"{}\" {rule} argument", keyword.text()));
        }
        Ok(())
    }
}

impl Source {
    pub(crate) fn parse(path: Option<PathBuf>, text: String, extent: Extent, depth_limit: usize) -> Result<Source> {
        let is_yin = text.trim_start_matches('\u{feff}').trim_start().starts_with('<');
        let mut table = Table::default();
        // Spans are 32 bits wide and cover the text and what is assembled from it, where a tab may become 8 spaces.
        let parsed = if text.len() > u32::MAX as usize / 10 {
            fault(0, "the file is too large for a module")
        } else if is_yin {
            yin::parse(&text, &mut table, extent, depth_limit)
        } else {
            yang::parse(&text, &mut table, extent, depth_limit)
        };
        table.records.shrink_to_fit();
        let mut source = Source { path, text, is_yin, version_1_1: false, table, line_starts: OnceLock::new() };
        match parsed {
            Ok(()) if is_yin || extent == Extent::Header => {}
            Ok(()) => source.recognise_extensions(),
            Err(fault) => return Err(source.error(fault.kind, fault.offset, fault.message)),
        }
        source.version_1_1 = source.root(0).arg_of(Keyword::YangVersion) == Some("1.1");
        Ok(source)
    }

    /// Gives the top-level extensions that bear on data their own keywords.
    fn recognise_extensions(&mut self) {
        let root = self.root(0);
        let prefixes: std::collections::HashMap<_, _> =
            root.prefixes().map(|(prefix, by)| (prefix, by.arg())).collect();
        let known = root.children().filter_map(|stmt| {
            let (prefix, name) = stmt.extension_name()?;
            Some((stmt.index, Keyword::extension(prefixes.get(prefix)?, name)))
        });
        for (index, keyword) in known.collect::<Vec<_>>() {
            self.table.records[index as usize].keyword = keyword;
        }
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The `module` or `submodule` statement, as the compiler's part number `part`.
    pub(crate) fn root(&self, part: u32) -> Stmt<'_> {
        self.stmt(StmtId { part, index: 0 })
    }

    pub(crate) fn stmt(&self, id: StmtId) -> Stmt<'_> {
        Stmt { source: self, part: id.part, index: id.index }
    }

    #[cold]
    fn error(&self, kind: SchemaErrorKind, offset: usize, message: String) -> SchemaError {
        let starts = self.line_starts.get_or_init(|| memchr::memchr_iter(b'\n', self.text.as_bytes()).collect());
        let line = starts.partition_point(|&start| start < offset) + 1;
        let error = SchemaError::new(kind, message).at(&self.text, offset, line as u32);
        match &self.path {
            Some(path) => error.in_file(path),
            None => error,
        }
    }
}

/// Names a statement without borrowing it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct StmtId {
    /// The file, as part of one revision of one module.
    pub part: u32,
    index: u32,
}

/// A statement.
#[derive(Clone, Copy)]
pub(crate) struct Stmt<'s> {
    source: &'s Source,
    part: u32,
    index: u32,
}

impl<'s> Stmt<'s> {
    fn record(self) -> &'s Record {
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

pub(crate) fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.'))
}

/// Splits `prefix:name`.
pub(crate) fn split_prefix(text: &str) -> (Option<&str>, &str) {
    text.split_once(':').map_or((None, text), |(prefix, name)| (Some(prefix), name))
}
