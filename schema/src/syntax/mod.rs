//! Module text as a table of statements, from YANG or YIN.
//!
//! A file's statements lie in one vector in text order, and arguments point into the text wherever they need no
//! unescaping, so parsing allocates next to nothing.

mod keyword;
mod stmt;
mod yang;
mod yin;

use std::path::PathBuf;
use std::sync::OnceLock;

pub(crate) use keyword::Keyword;
pub(crate) use stmt::{Stmt, StmtId};

use crate::error::{Result, quote};
use crate::limits::too_deep;
use crate::node::Status;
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
    /// What its `status` substatement says. Every reference asks, of itself and of all around it.
    status: Option<Status>,
    child_count: u32,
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
        self.innermost().into_iter().for_each(|parent| parent.child_count += 1);
        self.open.push(self.records.len() as u32);
        self.open_extensions += usize::from(keyword.is_extension());
        let argument = Span::default();
        self.records.push(Record {
            keyword,
            has_argument: false,
            status: None,
            child_count: 0,
            offset: offset as u32,
            argument,
            parent,
            end: 0,
        });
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
        source.note_statuses();
        Ok(source)
    }

    fn note_statuses(&mut self) {
        let stated = self.root(0).subtree().filter(|stmt| stmt.keyword() == Keyword::Status).map(|stmt| {
            let status = match stmt.arg() {
                "deprecated" => Status::Deprecated,
                "obsolete" => Status::Obsolete,
                _ => Status::Current,
            };
            (stmt.record().parent, status)
        });
        for (index, status) in stated.collect::<Vec<_>>() {
            self.table.records[index as usize].status = Some(status);
        }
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

pub(crate) fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.'))
}

/// Splits `prefix:name`.
pub(crate) fn split_prefix(text: &str) -> (Option<&str>, &str) {
    text.split_once(':').map_or((None, text), |(prefix, name)| (Some(prefix), name))
}
