//! NETCONF's chunked framing (RFC 6242 4.2). A message is scanned from its first `#`, and ends with `##`.

use std::ops::Range;

use super::{Step, number, skip, starts_with};

#[derive(Default)]
pub(super) struct Scanner {
    chunk_bytes: u64,
    started: bool,
}

enum Header {
    Chunk { size: u64, length: usize },
    End { length: usize },
    Unfinished,
    Broken,
}

fn header(bytes: &[u8], is_first: bool) -> Header {
    let opening: &[u8] = if is_first { b"#" } else { b"\n#" };
    let rest = match starts_with(bytes, opening) {
        Some(true) => &bytes[opening.len()..],
        Some(false) => return Header::Broken,
        None => return Header::Unfinished,
    };
    match number(rest, b'\n') {
        _ if rest.starts_with(b"#") && !is_first => Header::End { length: opening.len() + 1 },
        _ if rest.starts_with(b"0") => Header::Broken,
        Ok(Some((size @ ..=0xffff_ffff, digits))) => Header::Chunk { size, length: opening.len() + digits },
        Ok(None) => Header::Unfinished,
        _ => Header::Broken,
    }
}

impl Scanner {
    pub(super) fn scan(&mut self, bytes: &[u8]) -> Step {
        let mut at = 0;
        while skip(&mut self.chunk_bytes, bytes, &mut at) {
            match header(&bytes[at..], !self.started) {
                Header::Chunk { size, length } => (self.chunk_bytes, self.started, at) = (size, true, at + length),
                Header::End { length } => return Step::End(at + length),
                Header::Unfinished => break,
                Header::Broken => return Step::Broken(at),
            }
        }
        Step::More(at)
    }
}

/// Where the chunks of a well-framed message lie.
pub(in crate::stream) fn chunks(message: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let Header::Chunk { size, length } = header(&message[at..], at == 0) else { return None };
        let start = at + length;
        at = start + size as usize;
        Some(start..at)
    })
}
