//! Places in the input: offsets as lines and columns, and the text around them.

use std::fmt;

use crate::error::push_escaped;

/// The bytes that an excerpt shows on each side of a fault.
pub(crate) const EXCERPT_REACH: usize = 48;

/// A place in the input, counted after any decompression and recoding to UTF-8.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Position {
    /// The bytes that come before it.
    pub offset: u64,
    /// The line, from 1. CBOR has none.
    pub line: Option<u64>,
    /// The column in characters, from 1. CBOR has none.
    pub column: Option<u64>,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.line, self.column) {
            (Some(line), Some(column)) => write!(f, "line {line}, column {column}"),
            _ => write!(f, "byte {}", self.offset),
        }
    }
}

/// The extent of some text. Extents add up, so threads can measure their chunks apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Extent {
    pub(crate) bytes: u64,
    line_feeds: u64,
    /// Characters after the last line feed.
    last_line: u64,
}

impl Extent {
    pub(crate) fn of(text: &[u8]) -> Self {
        let tally = crate::vector::tally(text);
        let last_line = if tally.line_feeds == 0 {
            text.len() - tally.continuations
        } else {
            let line = &text[memchr::memrchr(b'\n', text).map_or(0, |at| at + 1)..];
            line.len() - crate::vector::tally(line).continuations
        };
        Extent { bytes: text.len() as u64, line_feeds: tally.line_feeds as u64, last_line: last_line as u64 }
    }

    /// The extent of bytes that have no lines.
    pub(crate) fn of_binary(bytes: &[u8]) -> Self {
        Extent { bytes: bytes.len() as u64, ..Extent::default() }
    }

    pub(crate) fn then(self, next: Extent) -> Self {
        Extent {
            bytes: self.bytes + next.bytes,
            line_feeds: self.line_feeds + next.line_feeds,
            last_line: next.last_line + if next.line_feeds == 0 { self.last_line } else { 0 },
        }
    }

    /// The position just after text of this extent.
    pub(crate) fn end(self) -> Position {
        Position { offset: self.bytes, line: Some(self.line_feeds + 1), column: Some(self.last_line + 1) }
    }
}

/// A short piece of one line, with the place of the fault in it.
#[derive(Debug)]
pub(crate) struct Excerpt {
    pub(crate) text: String,
    pub(crate) caret: usize,
}

impl Excerpt {
    pub(crate) fn of_text(input: &[u8], at: usize) -> Self {
        let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
        let is_continuation = |byte: &&u8| **byte & 0xc0 == 0x80;
        let before = &input[at.saturating_sub(EXCERPT_REACH)..at];
        let after = &input[at..input.len().min(at + EXCERPT_REACH)];
        let line_start = before.iter().rposition(is_break);
        let line_end = after.iter().position(is_break);
        let mut text = String::new();
        let before = match line_start {
            Some(start) => &before[start + 1..],
            None if before.len() < EXCERPT_REACH => before,
            None => {
                text.push('…');
                &before[before.iter().take_while(is_continuation).count()..]
            }
        };
        let append = |text: &mut String, bytes: &[u8]| {
            String::from_utf8_lossy(bytes).chars().for_each(|c| push_escaped(text, if c == '\t' { ' ' } else { c }));
        };
        append(&mut text, before);
        let caret = text.chars().count();
        append(&mut text, &after[..line_end.unwrap_or(after.len())]);
        if line_end.is_none() && after.len() == EXCERPT_REACH {
            text.truncate(text.trim_end_matches(char::REPLACEMENT_CHARACTER).len());
            text.push('…');
        }
        Excerpt { text, caret }
    }

    pub(crate) fn of_binary(input: &[u8], at: usize) -> Self {
        let start = at.saturating_sub(EXCERPT_REACH / 4);
        let bytes = &input[start..input.len().min(at + EXCERPT_REACH / 4)];
        let text = bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ");
        Excerpt { text, caret: 3 * (at - start) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extents_add_up_at_any_cut() {
        let text = "first\nsécond 長\n\nlast é".as_bytes();
        assert_eq!(Extent::of(text).end(), Position { offset: text.len() as u64, line: Some(4), column: Some(7) });
        for cut in 0..text.len() {
            assert_eq!(Extent::of(&text[..cut]).then(Extent::of(&text[cut..])), Extent::of(text));
        }
    }

    #[test]
    fn an_excerpt_is_one_short_harmless_line() {
        let input = format!("before\n{}\u{1b}[2J!{}", "a".repeat(500), "b".repeat(500));
        let excerpt = Excerpt::of_text(input.as_bytes(), input.find('!').unwrap());
        assert_eq!(excerpt.text.chars().nth(excerpt.caret), Some('!'));
        assert!(excerpt.text.len() < 120 && !excerpt.text.contains('\u{1b}'), "{}", excerpt.text);
    }
}
