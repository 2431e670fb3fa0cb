//! Cuts a buffer into messages, and finds its way again after a broken or oversized one.
//!
//! The caller owns the buffer: it adds bytes at the end, and may drop the [settled](Framer::settled) ones. Every
//! decision depends on positions in the input alone, never on how much of it has arrived.

use std::ops::Range;

use super::framing::{self, Framing, stands, starts_chunk};
use super::message::{Flaw, Frame};
use super::scan::{Landmark, MARK, Scanners, Step, Syntax, is_space, rejects};
use crate::decode::{Charset, UTF8_MARK, declared_charset};
use crate::{Encoding, Error, ErrorKind, Options};

/// Resuming inside a broken message scans its bytes again. After so many broken ones within the same bytes, each
/// landmark is taken for the end of a message, which keeps the time linear.
const MOST_RESCANS: u32 = 3;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Between,
    Inside,
    /// In a broken message, looking for the landmark.
    Seeking,
}

pub(super) struct Framer {
    given: Option<Framing>,
    limit: usize,
    syntax: Syntax,
    scanners: Scanners,
    phase: Phase,
    /// Where the current message starts; of an oversized one, the first byte that is still needed.
    start: usize,
    at: usize,
    /// The current message was given out as oversized, and the rest of it is passed over.
    discarding: bool,
    landmark: Landmark,
    /// How far broken messages have been scanned, and how many of them overlap there.
    broken_until: usize,
    rescans: u32,
    /// Where the current message must end, after too many rescans.
    bound: Option<usize>,
    messages: u64,
    /// What the first declaration of a file of XML messages names.
    file_charset: Option<Charset>,
}

impl Framer {
    pub(super) fn new(options: &Options, given: Option<Framing>) -> Self {
        let given = given.or((options.input == Some(Encoding::Cbor)).then_some(Framing::Cbor));
        Self::with_limit(given, options.limits.message_size)
    }

    /// For a part of a JSON stream that starts between messages.
    pub(super) fn within_json(limit: usize) -> Self {
        Self { syntax: Syntax::Json, ..Self::with_limit(Some(Framing::Json), limit) }
    }

    fn with_limit(given: Option<Framing>, limit: usize) -> Self {
        Self {
            given,
            limit,
            syntax: Syntax::Noise,
            scanners: Scanners::default(),
            phase: Phase::Between,
            start: 0,
            at: 0,
            discarding: false,
            landmark: Landmark::default(),
            broken_until: 0,
            rescans: 0,
            bound: None,
            messages: 0,
            file_charset: None,
        }
    }

    pub(super) fn set_framing(&mut self, framing: Framing) {
        if self.syntax == Syntax::Noise {
            self.given = Some(framing);
        }
    }

    pub(super) fn is_binary(&self) -> bool {
        self.syntax == Syntax::Cbor
    }

    /// How many bytes at the buffer's start are no longer needed.
    pub(super) fn settled(&self) -> usize {
        self.start
    }

    /// Says that the settled bytes were dropped.
    pub(super) fn forget_settled(&mut self) {
        self.at -= self.start;
        self.broken_until = self.broken_until.saturating_sub(self.start);
        self.bound = self.bound.map(|bound| bound - self.start);
        self.start = 0;
    }

    /// Whether the framing is JSON, and nothing before the current message bears on how the rest is cut.
    pub(super) fn can_leave_unframed(&self) -> bool {
        self.syntax == Syntax::Json && !self.discarding && self.broken_until <= self.start
    }

    /// Gives up the bytes before the last [certain start](is_certain_start), for another thread to frame.
    pub(super) fn leave_unframed(&mut self, bytes: &[u8]) -> Option<Range<usize>> {
        let starts = memchr::memrchr_iter(b'\n', &bytes[self.at..]).map(|index| self.at + index + 1);
        let end = { starts }.find(|&end| is_certain_start(&bytes[self.start..], end - self.start))?;
        let run = self.start..end;
        self.close(end);
        Some(run)
    }

    /// The next message, or `None` if more bytes are needed or, when `ended`, there is none.
    pub(super) fn next(&mut self, bytes: &[u8], ended: bool) -> Result<Option<Frame>, Error> {
        loop {
            let frame = match self.phase {
                Phase::Between => self.begin(bytes, ended).transpose()?.map(|()| None),
                Phase::Inside => self.scan(bytes, ended),
                Phase::Seeking => self.seek(bytes, ended),
            };
            match frame {
                None => return Ok(None),
                Some(None) => {}
                Some(frame) => return Ok(frame),
            }
        }
    }

    /// Passes over what lies between messages. Here and below, `None` asks for more bytes.
    fn begin(&mut self, bytes: &[u8], ended: bool) -> Option<Result<(), Error>> {
        let is_text = self.given != Some(Framing::Cbor) && self.syntax != Syntax::Cbor;
        let is_xml = match self.syntax {
            Syntax::Noise => matches!(self.given, None | Some(Framing::Xml | Framing::EndOfMessage)),
            syntax => matches!(syntax, Syntax::Xml | Syntax::EndOfMessage),
        };
        let rest = loop {
            let rest = &bytes[self.start..];
            let length = match *rest.first()? {
                byte if is_text && is_space(byte) => 1,
                0xef if is_text && stands(rest, UTF8_MARK, ended)? => UTF8_MARK.len(),
                b']' if is_xml && stands(rest, MARK, ended)? => {
                    if self.given.is_none() {
                        self.syntax = Syntax::EndOfMessage;
                    }
                    MARK.len()
                }
                b'y' if (self.syntax == Syntax::Noise || self.syntax == Syntax::Rejects)
                    && stands(rest, rejects::MAGIC.as_bytes(), ended)? =>
                {
                    if !stands(rest, rejects::FIRST_LINE.as_bytes(), ended)? {
                        let message = "the rejects file is of an unknown version, or its line breaks were changed";
                        return Some(Err(Error::new(ErrorKind::Syntax, message)));
                    }
                    self.syntax = Syntax::Rejects;
                    rejects::FIRST_LINE.len()
                }
                _ => break rest,
            };
            self.close(self.start + length);
        };
        match self.syntax {
            Syntax::Noise => self.syntax = framing::detect(self.given, rest, ended)?,
            // A capture of both directions has two hellos (RFC 6242 4.1).
            Syntax::EndOfMessage if self.messages <= 2 && starts_chunk(rest, ended)? => self.syntax = Syntax::Chunked,
            _ => {}
        }
        if self.start >= self.broken_until {
            self.rescans = 0;
        } else if self.rescans >= MOST_RESCANS {
            self.bound = self.landmark.find(&bytes[..self.broken_until], self.start + 1);
            if self.bound.is_none() {
                self.landmark.bytes.clear();
            }
        }
        self.scanners.begin(self.syntax);
        self.phase = Phase::Inside;
        Some(Ok(()))
    }

    /// How many bytes a message may take with its framing.
    fn window(&self) -> usize {
        match self.syntax {
            Syntax::Json | Syntax::Cbor | Syntax::Xml | Syntax::Noise => self.limit.max(1),
            _ => self.limit.saturating_add(self.limit / 4).saturating_add(64 << 10),
        }
    }

    fn scan(&mut self, bytes: &[u8], ended: bool) -> Option<Option<Frame>> {
        let available = self.bound.unwrap_or(bytes.len());
        let is_full = !self.discarding && available - self.start >= self.window();
        let end = if is_full { self.start + self.window() } else { available };
        let mut step = self.scanners.scan(self.syntax, &bytes[self.at..end]);
        if let Step::More(done) = step {
            self.at += done;
            if is_full {
                return Some(self.oversized(bytes, end));
            }
            if !ended && self.bound.is_none() {
                if self.discarding {
                    self.start = self.start.max(self.at.saturating_sub(1));
                }
                return None;
            }
            step = self.scanners.at_end(self.syntax, &bytes[self.start..end], end - self.at);
        }
        Some(match step {
            Step::End(length) => self.emit(bytes, self.at + length, None),
            Step::Cut(length) => self.emit(bytes, self.at + length, Some(Flaw::Malformed)),
            Step::Broken(_) if self.bound.is_some() => self.emit(bytes, end, Some(Flaw::Malformed)),
            Step::Broken(length) => {
                self.at += length;
                if self.discarding {
                    // In JSON the fault may be the very brace that starts the next message.
                    self.at = if self.syntax == Syntax::Json { self.at - 1 } else { self.at + 1 };
                } else {
                    self.choose_landmark(&bytes[self.start..self.at]);
                    self.note_broken(self.at);
                    self.at = self.start + self.landmark.from;
                }
                self.phase = Phase::Seeking;
                None
            }
            Step::Blank(length) | Step::More(length) => {
                self.close(self.at + length);
                None
            }
        })
    }

    /// The message has not ended within the limit: it is too large, or was cut short and has swallowed others.
    fn oversized(&mut self, bytes: &[u8], end: usize) -> Option<Frame> {
        let flaw = Some(Flaw::Oversized);
        if let Some(bound) = self.bound {
            return self.emit(bytes, bound, flaw);
        }
        self.choose_landmark(&bytes[self.start..end]);
        match self.landmark.find(&bytes[..end], self.start + self.landmark.from) {
            Some(next) => {
                self.note_broken(end);
                self.emit(bytes, next, flaw)
            }
            None => {
                let frame = self.frame(bytes, end, flaw);
                self.discarding = true;
                frame
            }
        }
    }

    fn choose_landmark(&mut self, message: &[u8]) {
        self.landmark = self.scanners.landmark(self.syntax, message);
        if self.rescans >= MOST_RESCANS {
            let rescanned = self.broken_until.saturating_sub(self.start + self.landmark.bytes.len());
            self.landmark.from = self.landmark.from.max(rescanned);
        }
    }

    fn note_broken(&mut self, until: usize) {
        self.rescans = self.rescans.saturating_add(1);
        self.broken_until = self.broken_until.max(until);
    }

    fn seek(&mut self, bytes: &[u8], ended: bool) -> Option<Option<Frame>> {
        let next = self.landmark.find(bytes, self.at).or(ended.then_some(bytes.len()));
        let undecided = bytes.len().saturating_sub(self.landmark.bytes.len());
        if !self.discarding && next.unwrap_or(undecided).saturating_sub(self.start) > self.window() {
            let frame = self.frame(bytes, self.start + self.window(), Some(Flaw::Oversized));
            self.discarding = true;
            return Some(frame);
        }
        if let Some(next) = next {
            return Some(self.emit(bytes, next, Some(Flaw::Malformed)));
        }
        self.at = self.at.max(undecided);
        if self.discarding {
            self.start = self.at.min(bytes.len());
        }
        None
    }

    fn emit(&mut self, bytes: &[u8], end: usize, flaw: Option<Flaw>) -> Option<Frame> {
        let frame = if self.discarding { None } else { self.frame(bytes, end, flaw) };
        self.close(end);
        frame
    }

    fn frame(&mut self, bytes: &[u8], end: usize, flaw: Option<Flaw>) -> Option<Frame> {
        let message = &bytes[self.start..end];
        if flaw.is_none() {
            self.scanners.ended(self.syntax, message);
        }
        if self.messages == 0 && self.syntax == Syntax::Xml {
            self.file_charset = declared_charset(message).ok().flatten().filter(|charset| !charset.is_utf8());
        }
        self.messages += 1;
        let file_charset = self.file_charset.filter(|_| self.syntax == Syntax::Xml);
        Frame::new(bytes, self.start..end, self.syntax, flaw, file_charset)
    }

    fn close(&mut self, end: usize) {
        (self.start, self.at, self.phase, self.discarding, self.bound) = (end, end, Phase::Between, false, None);
    }
}

/// Whether a JSON message starts at `at`, just after a line break, whatever came before.
///
/// A line that starts with `{` can continue a message only after `[`, `,` or `:`. Anywhere else the message before has
/// ended, or is malformed at this point at the latest, and reading resumes at such lines.
#[inline]
pub(super) fn is_certain_start(bytes: &[u8], at: usize) -> bool {
    bytes.get(at) == Some(&b'{') && !matches!(super::scan::trim_end(&bytes[..at]), [.., b'[' | b',' | b':'])
}
