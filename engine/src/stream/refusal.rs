//! A refused message, and the file that keeps such messages.

use std::fmt::{self, Write as _};
use std::io::Write;

use super::Message;
use super::message::Flaw;
use super::scan::rejects::FIRST_LINE;
use crate::Error;
use crate::decode::Charset;

/// A message that a [`Converter`](super::Converter) has refused.
#[derive(Debug)]
pub struct Refusal {
    pub(super) number: u64,
    pub(super) line: Option<u64>,
    offset: u64,
    bytes: Vec<u8>,
    is_whole: bool,
    charset: Option<Charset>,
    error: Error,
}

impl Refusal {
    /// Keeps a message of a [`Splitter`](super::Splitter) with the reason for refusing it, for a [`RejectsWriter`].
    pub fn new(message: &Message<'_>, error: Error) -> Self {
        Self {
            number: message.number,
            line: None,
            offset: message.offset,
            bytes: message.bytes.to_vec(),
            is_whole: matches!(message.flaw, None | Some(Flaw::Malformed)),
            charset: message.charset,
            error,
        }
    }

    /// As [`Message::number`].
    pub fn number(&self) -> u64 {
        self.number
    }

    /// As [`Message::offset`].
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The line of the input where the message starts, from 1, if a converter was reading text.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// As [`Message::bytes`].
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The cause. Its position counts from the start of [`bytes`](Self::bytes).
    pub fn error(&self) -> &Error {
        &self.error
    }

    /// The cause alone. Its text shows the position as `<message 7>:line:column`.
    pub fn into_error(self) -> Error {
        self.error.in_file(format!("<message {}>", self.number))
    }
}

/// Writes a rejects file, which a [`Converter`](super::Converter) or [`Splitter`](super::Splitter) reads back as the
/// messages in it.
///
/// Its first line is `yangtze-rejects 1`. Each entry is a line of JSON about the message, the message byte for byte,
/// and a line break. `docs/telemetry.md` describes the members.
#[derive(Debug)]
pub struct RejectsWriter<W> {
    output: W,
}

impl<W: Write> RejectsWriter<W> {
    /// Writes the first line.
    ///
    /// # Errors
    /// If `output` fails.
    pub fn new(output: W) -> Result<Self, Error> {
        let mut writer = Self { output };
        writer.send(FIRST_LINE.as_bytes())?;
        Ok(writer)
    }

    /// Writes one entry, in one piece, and flushes it. `source` names the input that the message came from.
    ///
    /// # Errors
    /// If the output fails.
    pub fn write(&mut self, source: &str, refusal: &Refusal) -> Result<(), Error> {
        self.send(&[format!("{}\n", Header { source, refusal }).as_bytes(), &refusal.bytes, b"\n"].concat())
    }

    fn send(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let sent = self.output.write_all(bytes).and_then(|()| self.output.flush());
        sent.map_err(|error| Error::io("cannot write the rejects file", error))
    }
}

struct Header<'a> {
    source: &'a str,
    refusal: &'a Refusal,
}

impl fmt::Display for Header<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Refusal { number, line, offset, bytes, is_whole, charset, error } = self.refusal;
        write!(out, r#"{{"length":{},"whole":{is_whole},"number":{number},"offset":{offset}"#, bytes.len())?;
        if let Some(line) = line {
            write!(out, r#","line":{line}"#)?;
        }
        let texts = [
            ("source", Some(self.source)),
            ("charset", charset.map(Charset::name)),
            ("error-tag", Some(error.error_tag())),
            ("path", error.path()),
            ("value", error.value()),
            ("cause", Some(error.message())),
        ];
        for (name, text) in texts {
            let Some(text) = text else { continue };
            write!(out, r#","{name}":""#)?;
            text.chars().try_for_each(|character| match character {
                '"' | '\\' => write!(out, "\\{character}"),
                _ if character.is_control() => write!(out, "\\u{:04x}", u32::from(character)),
                _ => out.write_char(character),
            })?;
            out.write_char('"')?;
        }
        out.write_char('}')
    }
}
