//! Finds where one message ends, for each framing. A scanner keeps its place, so it sees each byte about once.

mod cbor;
pub(super) mod chunked;
pub(super) mod events;
mod json;
pub(super) mod rejects;
mod xml;

use memchr::memmem;

pub(super) use xml::is_blank;

/// NETCONF's end-of-message mark (RFC 6242 4.3).
pub(super) const MARK: &[u8] = b"]]>]]>";

/// Bounds a scanner's stack while it passes over a message that is too large to keep.
const DEEPEST: usize = 1 << 20;

/// The outcome of a scan, with a count of the bytes that were given to it.
pub(super) enum Step {
    /// So many are done with. The others must be given again, with more after them.
    More(usize),
    /// The message ends here.
    End(usize),
    /// The message is unfinished, but something else certainly starts here.
    Cut(usize),
    /// There was no message up to here.
    Blank(usize),
    /// The message is malformed here, and only a [`Landmark`] can tell where the next one starts.
    Broken(usize),
}

/// Bytes by which the next message can be found after a broken one.
#[derive(Default)]
pub(super) struct Landmark {
    /// Empty if there is no such sign.
    pub(super) bytes: Vec<u8>,
    /// How many of them still belong to the broken message.
    pub(super) before: usize,
    /// How much of the broken message the search must pass over.
    pub(super) from: usize,
}

impl Landmark {
    fn new(bytes: &[u8], before: usize) -> Self {
        Self { bytes: bytes.to_vec(), before, from: 1 }
    }

    /// Where the next message starts, searching `bytes[from..]`.
    pub(super) fn find(&self, bytes: &[u8], from: usize) -> Option<usize> {
        let rest = bytes.get(from..).filter(|_| !self.bytes.is_empty())?;
        memmem::find(rest, &self.bytes).map(|index| from + index + self.before)
    }
}

/// What the input is being read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Syntax {
    /// Lines that fit no framing, such as a banner, before the first message.
    Noise,
    Json,
    Cbor,
    Xml,
    EndOfMessage,
    Chunked,
    Events,
    Rejects,
}

/// All scanners side by side, so that each keeps its allocations.
#[derive(Default)]
pub(super) struct Scanners {
    json: json::Scanner,
    cbor: cbor::Scanner,
    xml: xml::Scanner,
    chunked: chunked::Scanner,
    events: events::Scanner,
    rejects: rejects::Scanner,
    mark: Option<memmem::Finder<'static>>,
}

impl Scanners {
    /// Prepares for a message, whose first byte is not white space.
    #[inline]
    pub(super) fn begin(&mut self, syntax: Syntax) {
        match syntax {
            Syntax::Json => self.json.begin(),
            Syntax::Cbor => self.cbor.begin(),
            Syntax::Xml => self.xml.begin(),
            Syntax::Chunked => self.chunked = chunked::Scanner::default(),
            Syntax::Events => self.events = events::Scanner::default(),
            Syntax::Rejects => self.rejects = rejects::Scanner::default(),
            Syntax::Noise | Syntax::EndOfMessage => {}
        }
    }

    #[inline]
    pub(super) fn scan(&mut self, syntax: Syntax, bytes: &[u8]) -> Step {
        match syntax {
            Syntax::Noise => memchr::memchr(b'\n', bytes).map_or(Step::More(bytes.len()), Step::Cut),
            Syntax::Json => self.json.scan(bytes),
            Syntax::Cbor => self.cbor.scan(bytes),
            Syntax::Xml => self.xml.scan(bytes),
            // The mark is left to be passed over with whatever else lies between messages.
            Syntax::EndOfMessage => match self.mark.get_or_insert_with(|| memmem::Finder::new(MARK)).find(bytes) {
                Some(end) => Step::End(end),
                None => Step::More(bytes.len().saturating_sub(MARK.len() - 1)),
            },
            Syntax::Chunked => self.chunked.scan(bytes),
            Syntax::Events => self.events.scan(bytes),
            Syntax::Rejects => self.rejects.scan(bytes),
        }
    }

    /// What it means that the input ends inside `message`, of which the scanner has left the last `rest` bytes.
    pub(super) fn at_end(&self, syntax: Syntax, message: &[u8], rest: usize) -> Step {
        match syntax {
            Syntax::Noise => Step::Cut(rest),
            Syntax::Xml if rest == 0 && self.xml.is_before_root() => Step::Blank(rest),
            Syntax::EndOfMessage if is_blank(message) => Step::Blank(rest),
            Syntax::EndOfMessage | Syntax::Events => Step::End(rest),
            _ => Step::Broken(rest),
        }
    }

    /// Learns from a message that was framed well.
    #[inline]
    pub(super) fn ended(&mut self, syntax: Syntax, message: &[u8]) {
        if syntax == Syntax::Cbor {
            self.cbor.remember(message);
        }
    }

    /// The sign of the message after this broken one.
    pub(super) fn landmark(&self, syntax: Syntax, message: &[u8]) -> Landmark {
        match syntax {
            Syntax::Json => Landmark::new(b"\n{", 1),
            Syntax::Cbor => Landmark::new(self.cbor.signature(message), 0),
            Syntax::Xml => self.xml.landmark(),
            // A later chunk of the same message must not be taken for a message.
            Syntax::Chunked if message.starts_with(b"#") => Landmark::new(b"\n##\n", 3),
            Syntax::Chunked => Landmark::new(b"\n#", 1),
            Syntax::Rejects => Landmark::new(&[b"\n", rejects::OPENING].concat(), 1),
            Syntax::Noise | Syntax::EndOfMessage | Syntax::Events => Landmark::default(),
        }
    }
}

/// Whether `bytes` starts with `prefix`; `None` if that depends on what follows.
#[inline]
pub(super) fn starts_with(bytes: &[u8], prefix: &[u8]) -> Option<bool> {
    match bytes.get(..prefix.len()) {
        Some(start) => Some(start == prefix),
        None => (!prefix.starts_with(bytes)).then_some(false),
    }
}

/// White space in JSON and XML alike.
#[inline]
pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}

#[inline]
pub(super) fn trim_end(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| !is_space(byte)).map_or(0, |last| last + 1)]
}

/// A decimal number that ends with `terminator`, and the length of both. `Err` if it is none; `None` if more is needed.
fn number(bytes: &[u8], terminator: u8) -> Result<Option<(u64, usize)>, ()> {
    let mut value = 0;
    for (index, &byte) in bytes.iter().enumerate() {
        match byte {
            b'0'..=b'9' if index < 18 => value = value * 10 + u64::from(byte - b'0'),
            _ if byte == terminator && index > 0 => return Ok(Some((value, index + 1))),
            _ => return Err(()),
        }
    }
    Ok(None)
}

/// Passes over as much of `due` as `bytes[at..]` holds, and says whether that was all.
#[inline]
fn skip(due: &mut u64, bytes: &[u8], at: &mut usize) -> bool {
    let passed = (*due).min((bytes.len() - *at) as u64);
    *due -= passed;
    *at += passed as usize;
    *due == 0
}
