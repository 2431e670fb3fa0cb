//! The framings, and telling them from the first bytes.

use std::fmt;
use std::str::FromStr;

use super::scan::{Syntax, starts_with};
use crate::{Error, ErrorKind};

/// How the messages of a stream are set apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Framing {
    /// `json`: JSON Lines, or JSON objects one after another in any layout.
    Json,
    /// `cbor`: a CBOR sequence (RFC 8742).
    Cbor,
    /// `xml`: XML documents one after another.
    Xml,
    /// `eom`: each message ends with `]]>]]>` (RFC 6242 4.3). Chunked framing may take over after a `<hello>`.
    EndOfMessage,
    /// `chunked`: NETCONF's chunked framing (RFC 6242 4.2), with or without a `<hello>` before it.
    Chunked,
    /// `sse`: RESTCONF's server-sent events (RFC 8040 6.4).
    Sse,
}

impl Framing {
    const ALL: [Self; 6] = [Self::Json, Self::Cbor, Self::Xml, Self::EndOfMessage, Self::Chunked, Self::Sse];

    fn word(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Cbor => "cbor",
            Self::Xml => "xml",
            Self::EndOfMessage => "eom",
            Self::Chunked => "chunked",
            Self::Sse => "sse",
        }
    }
}

impl fmt::Display for Framing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.word())
    }
}

impl FromStr for Framing {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|framing| framing.word() == word).ok_or_else(|| {
            let words = Self::ALL.map(Self::word).join(", ");
            Error::new(ErrorKind::Usage, "no such framing").with_value(word).with_hint(format!("use one of {words}"))
        })
    }
}

/// How to read input that starts with `head`, which is not empty; `None` if that depends on what follows.
pub(super) fn detect(given: Option<Framing>, head: &[u8], complete: bool) -> Option<Syntax> {
    Some(match (given, head[0]) {
        (Some(Framing::Chunked), b'<') | (Some(Framing::EndOfMessage), _) => Syntax::EndOfMessage,
        (Some(Framing::Chunked), _) => Syntax::Chunked,
        (Some(Framing::Json), _) | (None, b'{' | b'[') => Syntax::Json,
        (Some(Framing::Xml), _) | (None, b'<') => Syntax::Xml,
        // A map, or the tag of self-described CBOR (RFC 8949 3.4.6).
        (Some(Framing::Cbor), _) | (None, 0xa0..=0xbb | 0xbf | 0xd9) => Syntax::Cbor,
        (Some(Framing::Sse), _) | (None, b':') => Syntax::Events,
        (None, b'#') if starts_chunk(head, complete)? => Syntax::Chunked,
        (None, _) => {
            for field in ["data:", "event:", "id:", "retry:"] {
                if stands(head, field.as_bytes(), complete)? {
                    return Some(Syntax::Events);
                }
            }
            Syntax::Noise
        }
    })
}

pub(super) fn starts_chunk(head: &[u8], complete: bool) -> Option<bool> {
    match head {
        [b'#'] if !complete => None,
        _ => Some(matches!(head, [b'#', b'1'..=b'9', ..])),
    }
}

/// As [`starts_with`], for input that may be complete.
#[inline]
pub(super) fn stands(bytes: &[u8], prefix: &[u8], complete: bool) -> Option<bool> {
    starts_with(bytes, prefix).or(complete.then_some(false))
}
