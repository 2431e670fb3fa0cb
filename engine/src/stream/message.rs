//! One message: where it lies in a buffer, its bytes without the framing, and its conversion to a record.

use std::borrow::Cow;
use std::ops::Range;

use super::scan::{Syntax, chunked, events, is_space, rejects, trim_end};
use crate::decode::{Charset, UTF8_MARK, declared_charset};
use crate::{Error, ErrorKind, Transcoder};

/// What framing alone can tell to be wrong with a message.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Flaw {
    /// Its own syntax is wrong, which a reader can explain better.
    Malformed,
    /// It did not end within the limit, and only its start was kept.
    Oversized,
    /// What surrounds it is wrong.
    Framing(&'static str),
}

/// A message's place in the buffer that it was cut from.
pub(super) struct Frame {
    /// With the framing.
    pub(super) range: Range<usize>,
    syntax: Syntax,
    flaw: Option<Flaw>,
    file_charset: Option<Charset>,
}

/// What all messages of an input share.
#[derive(Clone, Copy)]
pub(super) struct Context {
    /// Where the buffer starts in the input.
    pub(super) offset: u64,
    pub(super) limit: usize,
    /// The input's first bytes overrule any declaration.
    pub(super) is_unicode: bool,
}

impl Frame {
    /// `None` for a keep-alive.
    pub(super) fn new(
        buffer: &[u8],
        range: Range<usize>,
        syntax: Syntax,
        flaw: Option<Flaw>,
        file_charset: Option<Charset>,
    ) -> Option<Self> {
        let framed = &buffer[range.clone()];
        let flaw = match (syntax, flaw) {
            (Syntax::Chunked, Some(Flaw::Malformed)) => Some(Flaw::Framing("the chunks are broken or cut short")),
            (Syntax::Rejects, Some(Flaw::Malformed)) => Some(Flaw::Framing("the rejects file is damaged here")),
            (Syntax::Events, None) if events::data(framed).flatten().all(|&byte| is_space(byte)) => {
                Some(events::has_stray_line(framed).then_some(Flaw::Framing("this is not a server-sent event"))?)
            }
            _ => flaw,
        };
        Some(Self { range, syntax, flaw, file_charset })
    }

    /// `joined` is used if the message lies in several pieces.
    pub(super) fn open<'a>(&self, buffer: &'a [u8], joined: &'a mut Vec<u8>, context: Context) -> Message<'a> {
        let framed = &buffer[self.range.clone()];
        let (mut flaw, mut charset) = (self.flaw, context.is_unicode.then_some(Charset::UTF_8));
        let bytes = match (self.syntax, flaw) {
            (Syntax::Cbor, _) | (_, Some(Flaw::Oversized | Flaw::Framing(_))) => framed,
            (Syntax::Chunked, _) => join(chunked::chunks(framed).map(|chunk| &framed[chunk]), b"", joined),
            (Syntax::Events, _) => join(events::data(framed), b"\n", joined),
            (Syntax::Rejects, _) => {
                let entry = rejects::entry(framed);
                flaw = (!entry.is_whole).then_some(Flaw::Framing("the rejects file does not hold the whole message"));
                charset = entry.charset;
                entry.message
            }
            _ => trim_end(framed),
        };
        if charset.is_none() && self.file_charset.is_some() && matches!(declared_charset(bytes), Ok(None)) {
            charset = self.file_charset;
        }
        let offset = context.offset + self.range.start as u64;
        Message { number: 0, offset, bytes, flaw, charset, limit: context.limit }
    }
}

fn join<'a>(mut pieces: impl Iterator<Item = &'a [u8]>, separator: &[u8], joined: &'a mut Vec<u8>) -> &'a [u8] {
    let first = pieces.next().unwrap_or_default();
    let Some(second) = pieces.next() else { return first };
    joined.clear();
    joined.extend_from_slice(first);
    for piece in std::iter::once(second).chain(pieces) {
        joined.extend_from_slice(separator);
        joined.extend_from_slice(piece);
    }
    joined
}

/// A message that a [`Splitter`](super::Splitter) has cut out. It may be malformed: converting it tells.
#[derive(Clone, Copy, Debug)]
pub struct Message<'a> {
    pub(super) number: u64,
    pub(super) offset: u64,
    pub(super) bytes: &'a [u8],
    pub(super) flaw: Option<Flaw>,
    /// If not what the message itself declares.
    pub(super) charset: Option<Charset>,
    limit: usize,
}

impl<'a> Message<'a> {
    /// Its place among the messages of the input, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Where it starts in the input, in bytes, after any decompression and UTF-16 were undone.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The message as it was sent, without its framing. If the framing is broken, the framing is left in; if the
    /// message is oversized, this may be only its start.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The message in UTF-8 or CBOR, marked so that [`Transcoder::visit`] and [`Transcoder::convert`] read it rightly.
    ///
    /// # Errors
    /// If it is oversized, its framing is broken, or it is not in the encoding that it declares.
    pub fn document(&self) -> Result<Cow<'a, [u8]>, Error> {
        let text = self.decoded()?;
        // The mark overrules a declaration that is no longer true.
        let declares_otherwise = !declared_charset(&text).is_ok_and(|charset| charset.is_none_or(Charset::is_utf8));
        Ok(if declares_otherwise { Cow::Owned([UTF8_MARK, &text].concat()) } else { text })
    }

    fn decoded(&self) -> Result<Cow<'a, [u8]>, Error> {
        if let Some(Flaw::Framing(cause)) = self.flaw {
            return Err(Error::new(ErrorKind::Syntax, cause));
        }
        if self.flaw == Some(Flaw::Oversized) || self.bytes.len() > self.limit {
            return Err(Error::limit(
                "the size of one message",
                format_args!("{} bytes", self.limit),
                "--max-message-size",
            ));
        }
        if let Some(text) = self.bytes.strip_prefix(UTF8_MARK) {
            return Ok(Cow::Borrowed(text));
        }
        match self.charset.map_or_else(|| declared_charset(self.bytes), |charset| Ok(Some(charset)))? {
            Some(charset) if !charset.is_utf8() => {
                let mut text = Vec::new();
                charset.recode(self.bytes, &mut text)?;
                Ok(Cow::Owned(text))
            }
            _ => Ok(Cow::Borrowed(self.bytes)),
        }
    }
}

impl Transcoder {
    /// Appends the record for one message of a stream: a line with its line break, or one CBOR item.
    ///
    /// Gives `false` for a message that has no record, such as `<hello>`.
    ///
    /// # Errors
    /// If the message is refused. `output` is then as it was, and a position counts from the message's start.
    pub fn convert_record(&mut self, message: &Message<'_>, output: &mut Vec<u8>) -> Result<bool, Error> {
        let length = output.len();
        let has_record = self.append_record(&message.decoded()?, output)?;
        if message.flaw.is_some() {
            output.truncate(length);
            return Err(Error::new(ErrorKind::Syntax, "the message does not fit the stream's framing"));
        }
        Ok(has_record)
    }

    #[inline]
    pub(super) fn append_record(&mut self, document: &[u8], output: &mut Vec<u8>) -> Result<bool, Error> {
        let has_record = self.convert_message(document, output)?;
        if has_record && self.options().format.is_text() {
            output.push(b'\n');
        }
        Ok(has_record)
    }
}
