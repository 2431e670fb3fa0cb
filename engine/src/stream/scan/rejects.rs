//! Reads back an entry of a rejects file: a line about the message, the message, and a line break.

use super::{Step, number, skip, starts_with};
use crate::decode::Charset;

/// How the first line of any version starts.
pub(in crate::stream) const MAGIC: &str = "yangtze-rejects ";
pub(in crate::stream) const FIRST_LINE: &str = "yangtze-rejects 1\n";
pub(super) const OPENING: &[u8] = b"{\"length\":";

#[derive(Default)]
pub(super) enum Scanner {
    #[default]
    Length,
    Line(u64),
    Message(u64),
}

impl Scanner {
    pub(super) fn scan(&mut self, bytes: &[u8]) -> Step {
        let mut at = 0;
        loop {
            *self = match self {
                Self::Length => match starts_with(bytes, OPENING).map(|opens| opens.then(|| &bytes[OPENING.len()..])) {
                    None => return Step::More(0),
                    Some(rest) => match rest.map(|rest| number(rest, b',')) {
                        Some(Ok(Some((length, _)))) => Self::Line(length),
                        Some(Ok(None)) => return Step::More(0),
                        _ => return Step::Broken(0),
                    },
                },
                Self::Line(length) => {
                    let Some(line_break) = memchr::memchr(b'\n', bytes) else { return Step::More(bytes.len()) };
                    at = line_break + 1;
                    Self::Message(*length)
                }
                Self::Message(due) => {
                    skip(due, bytes, &mut at);
                    return match bytes.get(at) {
                        Some(b'\n') => Step::End(at + 1),
                        Some(_) => Step::Broken(at),
                        None => Step::More(at),
                    };
                }
            };
        }
    }
}

pub(in crate::stream) struct Entry<'a> {
    pub(in crate::stream) message: &'a [u8],
    pub(in crate::stream) is_whole: bool,
    pub(in crate::stream) charset: Option<Charset>,
}

/// The parts of a well-framed entry. Inside a JSON string a quote is escaped, so a search cannot mistake a member.
pub(in crate::stream) fn entry(framed: &[u8]) -> Entry<'_> {
    let (line, message) = framed.split_at(memchr::memchr(b'\n', framed).map_or(0, |line_break| line_break + 1));
    let after = |text: &[u8]| memchr::memmem::find(line, text).map(|index| &line[index + text.len()..]);
    let label = after(b",\"charset\":\"").and_then(|rest| rest.split(|&byte| byte == b'"').next());
    Entry {
        message: message.strip_suffix(b"\n").unwrap_or(message),
        is_whole: after(b",\"whole\":false").is_none(),
        charset: label.and_then(|label| Charset::declared(label).ok()),
    }
}
