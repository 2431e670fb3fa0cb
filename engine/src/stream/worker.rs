//! Converts a batch.

use std::ops::Range;

use super::Refusal;
use super::framer::{Framer, is_certain_start};
use super::message::{Context, Frame};
use super::scan::trim_end;
use super::sink::{Converted, Stretch};
use super::source::{BATCH_SIZE, Batch, Part};
use crate::{Error, Transcoder};

/// One thread's tools, kept from input to input.
pub(super) struct Worker {
    transcoder: Transcoder,
    pub(super) batch: Batch,
    joined: Vec<u8>,
}

impl Worker {
    pub(super) fn new(transcoder: Transcoder) -> Self {
        Self { transcoder, batch: Batch::default(), joined: Vec::new() }
    }

    pub(super) fn transcoder(&self) -> &Transcoder {
        &self.transcoder
    }

    /// `records` is a buffer to reuse.
    pub(super) fn convert(&mut self, context: Context, mut records: Vec<u8>) -> Converted {
        records.clear();
        records.shrink_to(16 * BATCH_SIZE);
        let mut job = Job {
            transcoder: &mut self.transcoder,
            joined: &mut self.joined,
            bytes: self.batch.bytes(),
            context,
            converted: Converted { records, ..Converted::default() },
            stretch: Stretch::default(),
            lines: (!self.batch.is_binary).then_some(Lines::default()),
        };
        let done = self.batch.parts.iter().try_for_each(|part| match part {
            Part::Framed(frame) => {
                job.framed(frame, 0);
                Ok(())
            }
            Part::Unframed(range) => job.unframed(range.clone()),
        });
        job.end_stretch(None);
        let Job { mut converted, lines, bytes, .. } = job;
        converted.lines = lines.map_or(0, |mut lines| lines.before(bytes, self.batch.settled));
        converted.fault = done.err().or(self.batch.fault.take());
        converted
    }
}

/// Counts line breaks up to places that never go back.
#[derive(Default)]
struct Lines {
    counted_to: usize,
    count: u64,
}

impl Lines {
    fn before(&mut self, bytes: &[u8], at: usize) -> u64 {
        self.count += memchr::memchr_iter(b'\n', &bytes[self.counted_to..at]).count() as u64;
        self.counted_to = at;
        self.count
    }
}

struct Job<'a> {
    transcoder: &'a mut Transcoder,
    joined: &'a mut Vec<u8>,
    bytes: &'a [u8],
    context: Context,
    converted: Converted,
    stretch: Stretch,
    lines: Option<Lines>,
}

impl Job<'_> {
    /// `base` is where in the batch the buffer starts that `frame` was cut from.
    fn framed(&mut self, frame: &Frame, base: usize) {
        let context = Context { offset: self.context.offset + base as u64, ..self.context };
        let message = frame.open(&self.bytes[base..], self.joined, context);
        match self.transcoder.convert_record(&message, &mut self.converted.records) {
            Ok(has_record) => self.stretch.count(has_record),
            Err(error) => {
                let mut refusal = Refusal::new(&message, error);
                refusal.line = self.lines.as_mut().map(|lines| lines.before(self.bytes, base + frame.range.start));
                self.end_stretch(Some(refusal));
            }
        }
    }

    /// Takes the text between two certain starts for one message. If it converts, it was one, and framing has cost
    /// only a search for line breaks.
    fn unframed(&mut self, run: Range<usize>) -> Result<(), Error> {
        let text = &self.bytes[run.clone()];
        let line_starts = memchr::memchr_iter(b'\n', text).map(|line_break| line_break + 1);
        let mut start = 0;
        for end in line_starts.filter(|&at| at == text.len() || is_certain_start(text, at)) {
            let guess = trim_end(&text[start..end]);
            let may_be_one = guess.starts_with(b"{") && guess.len() <= self.context.limit;
            match may_be_one.then(|| self.transcoder.append_record(guess, &mut self.converted.records)) {
                Some(Ok(has_record)) => self.stretch.count(has_record),
                _ => self.frame_exactly(run.start + start..run.start + end)?,
            }
            start = end;
        }
        Ok(())
    }

    #[cold]
    fn frame_exactly(&mut self, range: Range<usize>) -> Result<(), Error> {
        let mut framer = Framer::within_json(self.context.limit);
        while let Some(frame) = framer.next(&self.bytes[range.clone()], true)? {
            self.framed(&frame, range.start);
        }
        Ok(())
    }

    fn end_stretch(&mut self, refusal: Option<Refusal>) {
        let (end, report) = (self.converted.records.len(), self.transcoder.take_report());
        self.converted.stretches.push(Stretch { end, report, refusal, ..std::mem::take(&mut self.stretch) });
    }
}
