//! The YANG syntax (RFC 7950 section 6).

use memchr::{memchr, memchr2, memmem};

use super::{Extent, Fault, Keyword, Table, fault, is_identifier};
use crate::error::quote;

/// How many columns a tab counts for (RFC 7950 6.1.3).
const TAB_WIDTH: usize = 8;

pub(super) fn parse(text: &str, table: &mut Table, extent: Extent, depth_limit: usize) -> Result<(), Fault> {
    if extent == Extent::Whole {
        table.records.reserve(text.len() / 48);
    }
    let at = if text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
    let mut parser = Parser { text, bytes: text.as_bytes(), at, table };
    loop {
        match parser.next_byte()? {
            None => return parser.ended_early(),
            Some(b'}') if !parser.table.open.is_empty() => {
                parser.at += 1;
                parser.table.end()?;
            }
            Some(_) => {
                let offset = parser.at;
                let keyword = parser.keyword()?;
                if extent == Extent::Header && parser.table.ends_header(keyword) {
                    return parser.table.end();
                }
                parser.table.begin(keyword, offset, depth_limit)?;
                parser.rest_of_statement(keyword)?;
            }
        }
        if parser.table.open.is_empty() {
            return match parser.next_byte()? {
                None => Ok(()),
                Some(_) => fault(parser.at, "there is text after the end of the module"),
            };
        }
    }
}

pub(super) fn keyword_length(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b':' | b'_' | b'.')).count()
}

/// Indentation is a third of a module's text, so spaces are skipped eight at a time.
fn blank_length(bytes: &[u8]) -> usize {
    const SPACES: u64 = u64::from_le_bytes([b' '; 8]);
    let mut length = 0;
    while bytes.get(length).is_some_and(u8::is_ascii_whitespace) {
        length += 1;
        if let Some(&word) = bytes[length..].first_chunk() {
            length += (u64::from_le_bytes(word) ^ SPACES).trailing_zeros() as usize / 8;
        }
    }
    length
}

struct Parser<'a> {
    text: &'a str,
    bytes: &'a [u8],
    at: usize,
    table: &'a mut Table,
}

/// A quoted string, without its quotes.
struct Quoted {
    start: usize,
    end: usize,
    double: bool,
}

impl Parser<'_> {
    fn ended_early(&mut self) -> Result<(), Fault> {
        match self.table.innermost() {
            Some(open) => fault(open.offset as usize, format!("this \"{}\" has no closing brace", open.keyword.text())),
            None => fault(self.at, "expected a module or submodule, found nothing"),
        }
    }

    /// Skips white space and comments.
    fn next_byte(&mut self) -> Result<Option<u8>, Fault> {
        loop {
            let rest = &self.bytes[self.at..];
            let blank = blank_length(rest);
            self.at += blank;
            match &rest[blank..] {
                [b'/', b'/', rest @ ..] => self.at += 2 + memchr(b'\n', rest).unwrap_or(rest.len()),
                [b'/', b'*', rest @ ..] => match memmem::find(rest, b"*/") {
                    Some(length) => self.at += length + 4,
                    None => return fault(self.at, "this comment never ends"),
                },
                rest => return Ok(rest.first().copied()),
            }
        }
    }

    fn unexpected<T>(&self, expected: &str) -> Result<T, Fault> {
        let found = self.text[self.at..].split_ascii_whitespace().next();
        fault(self.at, format!("expected {expected}, found {}", found.map_or("the end of the file".to_owned(), quote)))
    }

    fn keyword(&mut self) -> Result<Keyword, Fault> {
        let start = self.at;
        let word = &self.text[start..start + keyword_length(&self.bytes[start..])];
        let keyword = match word.bytes().position(|byte| byte == b':') {
            _ if word.is_empty() => return self.unexpected("a statement"),
            Some(colon)
                if is_identifier(&word[..colon])
                    && is_identifier(&word[colon + 1..])
                    && !self.table.open.is_empty() =>
            {
                Keyword::Other
            }
            _ => self.table.keyword(word, start)?,
        };
        self.at += word.len();
        Ok(keyword)
    }

    fn rest_of_statement(&mut self, keyword: Keyword) -> Result<(), Fault> {
        match self.next_byte()? {
            None | Some(b';' | b'{' | b'}') => {}
            Some(b'"' | b'\'') => self.quoted_argument(keyword)?,
            Some(_) => self.bare_argument(),
        }
        match self.next_byte()? {
            Some(b';') => self.table.end()?,
            Some(b'{') => {}
            _ => return self.unexpected("\";\" or \"{\""),
        }
        self.at += 1;
        Ok(())
    }

    fn bare_argument(&mut self) {
        let start = self.at;
        loop {
            match self.bytes[self.at..] {
                [] | [b' ' | b'\t' | b'\r' | b'\n' | b';' | b'{' | b'}', ..] => break,
                // A comment may follow at once; but a vendor's unquoted URI goes on after its scheme.
                [b'/', b'/' | b'*', ..] if self.bytes[self.at - 1] != b':' => break,
                _ => self.at += 1,
            }
        }
        self.table.set_argument(start, self.at);
    }

    fn quoted_argument(&mut self, keyword: Keyword) -> Result<(), Fault> {
        let kept = !keyword.is_prose();
        let assembled_from = self.table.assembled.len();
        let mut first = true;
        loop {
            let part = self.quoted()?;
            let more = self.next_byte()? == Some(b'+');
            if kept {
                let raw = &self.text[part.start..part.end];
                let verbatim = !part.double || memchr2(b'\\', b'\n', raw.as_bytes()).is_none();
                if verbatim && first && !more {
                    self.table.set_argument(part.start, part.end);
                    return Ok(());
                } else if verbatim {
                    self.table.assembled.push_str(raw);
                } else {
                    self.unfold(&part);
                }
            }
            if !more {
                self.table.set_argument(self.text.len() + assembled_from, self.text.len() + self.table.assembled.len());
                return Ok(());
            }
            self.at += 1;
            first = false;
            if !matches!(self.next_byte()?, Some(b'"' | b'\'')) {
                return self.unexpected("a quoted string after \"+\"");
            }
        }
    }

    fn quoted(&mut self) -> Result<Quoted, Fault> {
        let (opening, double) = (self.at, self.bytes[self.at] == b'"');
        let mut at = opening + 1;
        loop {
            let rest = self.bytes.get(at..).unwrap_or_default();
            let Some(length) = (if double { memchr2(b'"', b'\\', rest) } else { memchr(b'\'', rest) }) else {
                return fault(opening, "this string never ends");
            };
            at += length;
            if self.bytes[at] != b'\\' {
                self.at = at + 1;
                return Ok(Quoted { start: opening + 1, end: at, double });
            }
            let statement = self.table.records.len() as u32 - 1;
            if !matches!(self.bytes.get(at + 1), Some(b'n' | b't' | b'"' | b'\\'))
                && self.table.unknown_escapes.last().is_none_or(|last| last.0 != statement)
            {
                self.table.unknown_escapes.push((statement, at));
            }
            at += 2;
        }
    }

    /// Assembles a double-quoted string: drops the white space around its line breaks, and replaces escapes.
    fn unfold(&mut self, part: &Quoted) {
        let raw = &self.text[part.start..part.end];
        let out = &mut self.table.assembled;
        if !raw.contains('\n') {
            return unescape(raw, out);
        }
        let before = &self.text[..part.start];
        let width = |c| if c == '\t' { TAB_WIDTH } else { 1 };
        let indent: usize = before.chars().rev().take_while(|&c| c != '\n').map(width).sum();
        for (number, line) in raw.split_inclusive('\n').enumerate() {
            let mut content = line.strip_suffix('\n').map_or(line, |line| line.trim_end_matches([' ', '\t', '\r']));
            let mut column = 0;
            while let Some(blank @ (' ' | '\t')) = content.chars().next().filter(|_| number > 0 && column < indent) {
                column += width(blank);
                content = &content[1..];
            }
            out.extend(std::iter::repeat_n(' ', column.saturating_sub(indent)));
            unescape(content, out);
            if line.ends_with('\n') {
                out.push('\n');
            }
        }
    }
}

/// An escape that YANG does not define keeps its backslash, as YANG 1.0 modules expect.
fn unescape(mut text: &str, out: &mut String) {
    while let Some((before, after)) = text.split_once('\\') {
        out.push_str(before);
        let (replacement, length) = match after.bytes().next() {
            Some(b'n') => ('\n', 1),
            Some(b't') => ('\t', 1),
            Some(byte @ (b'"' | b'\\')) => (char::from(byte), 1),
            _ => ('\\', 0),
        };
        out.push(replacement);
        text = &after[length..];
    }
    out.push_str(text);
}
