//! Server-sent events (RFC 8040 6.4). An event ends at an empty line; a line ends at CR, LF or both.

use memchr::memchr2;

use super::Step;

#[derive(Default)]
pub(super) struct Scanner {
    /// The line break that was the last byte seen.
    line_break: Option<u8>,
}

impl Scanner {
    pub(super) fn scan(&mut self, bytes: &[u8]) -> Step {
        let mut at = 0;
        while let Some(index) = memchr2(b'\r', b'\n', &bytes[at..]) {
            let byte = bytes[at + index];
            at += index + 1;
            match self.line_break.replace(byte).filter(|_| index == 0) {
                Some(b'\r') if byte == b'\n' => {}
                Some(_) => return Step::End(at),
                None => {}
            }
        }
        if at < bytes.len() {
            self.line_break = None;
        }
        Step::More(bytes.len())
    }
}

fn lines(mut event: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let end = memchr2(b'\r', b'\n', event).unwrap_or(event.len());
        let line = (!event.is_empty()).then(|| &event[..end]);
        event = event.get(end + 1..).unwrap_or_default();
        line
    })
}

/// The value of each `data` field.
pub(in crate::stream) fn data(event: &[u8]) -> impl Iterator<Item = &[u8]> {
    lines(event).filter_map(|line| match line.strip_prefix(b"data")? {
        [b':', b' ', value @ ..] | [b':', value @ ..] | value @ [] => Some(value),
        _ => None,
    })
}

/// Whether a line is neither a comment nor a field. A browser would ignore it, but it may be someone's data.
pub(in crate::stream) fn has_stray_line(event: &[u8]) -> bool {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_ ".contains(byte);
    lines(event).any(|line| !line.iter().take_while(|&&byte| byte != b':').all(is_word))
}
