//! What the first bytes say about compression and text encoding.
//!
//! Each function answers `None` only while further bytes could change its answer, so a live stream is never held up.
//! `complete` says that there are no further bytes.

use super::{Charset, refusal};
use crate::Error;

pub(crate) const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// An XML declaration that is longer than this is refused, since its encoding could not be told in bounded memory.
const LONGEST_DECLARATION: usize = 4096;

#[derive(Clone, Copy)]
pub(super) enum Compression {
    None,
    Gzip,
    Zstd,
}

pub(super) enum ByteOrder {
    Unmarked,
    /// A Unicode encoding that overrules any declaration, and the length of its mark.
    Known(Charset, usize),
}

pub(super) fn compression(head: &[u8], complete: bool) -> Result<Option<Compression>, Error> {
    const UNSUPPORTED: [(&[u8], &str); 5] = [
        (b"\xfd7zXZ", "xz"),
        (b"BZh", "bzip2"),
        (b"PK\x03\x04", "zip"),
        (b"\x04\x22\x4d\x18", "lz4"),
        (b"7z\xbc\xaf", "7z"),
    ];
    if let Some((_, name)) = UNSUPPORTED.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Err(refusal(format!("the input is compressed with {name}")).with_hint("unpack it, or use gzip or zstd"));
    }
    Ok(match head {
        [0x1f, 0x8b, ..] => Some(Compression::Gzip),
        // The second is a skippable frame (RFC 8878 3.1.2), which pzstd writes first.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Compression::Zstd),
        _ if complete => Some(Compression::None),
        [0x1f] | [0x28] | [0x28, 0xb5] | [0x28, 0xb5, 0x2f] => None,
        [0x50..=0x5f, rest @ ..] if b"\x2a\x4d".starts_with(rest) => None,
        _ if UNSUPPORTED.iter().any(|(magic, _)| magic.starts_with(head)) => None,
        _ => Some(Compression::None),
    })
}

/// XML 1.0 appendix F. No document in UTF-8 or CBOR starts with an ASCII character beside a zero byte.
pub(super) fn byte_order(head: &[u8], complete: bool) -> Result<Option<ByteOrder>, Error> {
    let opens = |byte: &u8| b"<{[ \t\r\n".contains(byte);
    let unsupported = |name| Err(refusal(format!("the input is in {name}")).with_hint("save it as UTF-8 or UTF-16"));
    Ok(Some(match head {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return unsupported("UTF-32"),
        [first, 0, 0, 0, ..] | [0, 0, 0, first, ..] if opens(first) => return unsupported("UTF-32"),
        [0x4c, 0x6f, 0xa7, 0x94, ..] => return unsupported("EBCDIC"),
        [] | [0x4c] | [0x4c, 0x6f] | [0x4c, 0x6f, 0xa7] | [0xef] | [0xef, 0xbb] | [0xfe] if !complete => {
            return Ok(None);
        }
        [0 | 0xff, ..] if head.len() < 4 && !complete => return Ok(None),
        [first] | [first, 0] | [first, 0, 0] if opens(first) && !complete => return Ok(None),
        [0xef, 0xbb, 0xbf, ..] => ByteOrder::Known(Charset::UTF_8, UTF8_MARK.len()),
        [0xff, 0xfe, ..] => ByteOrder::Known(Charset::UTF_16LE, 2),
        [0xfe, 0xff, ..] => ByteOrder::Known(Charset::UTF_16BE, 2),
        [first, 0, ..] if opens(first) => ByteOrder::Known(Charset::UTF_16LE, 0),
        [0, first, ..] if opens(first) => ByteOrder::Known(Charset::UTF_16BE, 0),
        _ => ByteOrder::Unmarked,
    }))
}

/// The encoding that an XML declaration names (XML 1.0 4.3.3), else UTF-8. Its syntax is the XML reader's business.
pub(super) fn declaration(head: &[u8], complete: bool) -> Result<Option<Charset>, Error> {
    const OPENING: &[u8] = b"<?xml";
    let window = &head[..head.len().min(LONGEST_DECLARATION)];
    let unfinished = || match (window.len() == LONGEST_DECLARATION, complete) {
        (false, false) => None,
        _ => Some(Charset::UTF_8),
    };
    let text = window.trim_ascii_start();
    let Some([after, attributes @ ..]) = text.strip_prefix(OPENING) else {
        return Ok(if OPENING.starts_with(text) { unfinished() } else { Some(Charset::UTF_8) });
    };
    if !after.is_ascii_whitespace() {
        return Ok(Some(Charset::UTF_8));
    }
    match memchr::memchr(b'>', attributes) {
        Some(end) => encoding_label(&attributes[..end]).map_or(Ok(Charset::UTF_8), Charset::declared).map(Some),
        None if window.len() < LONGEST_DECLARATION => Ok(unfinished()),
        None => Err(refusal(format!("the XML declaration does not end within {LONGEST_DECLARATION} bytes"))),
    }
}

/// What the declaration of a whole message names, or `None` if it has no declaration.
#[inline]
pub(crate) fn declared_charset(message: &[u8]) -> Result<Option<Charset>, Error> {
    if message.trim_ascii_start().starts_with(b"<?xml") { declaration(message, true) } else { Ok(None) }
}

fn encoding_label(attributes: &[u8]) -> Option<&[u8]> {
    const NAME: &[u8] = b"encoding";
    let name = attributes.windows(NAME.len()).position(|window| window == NAME)?;
    let value = attributes[name + NAME.len()..].trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start();
    let [quote @ (b'"' | b'\''), label @ ..] = value else { return None };
    Some(&label[..memchr::memchr(*quote, label)?])
}
