//! Writes converted batches in the input's order, and keeps the counts.

use std::io::Write;

use super::{Refusal, Summary};
use crate::{Error, Report};

/// Good messages, and the refused one after them. Counts are kept by stretch so that they are the same, whatever the
/// batches were, when a refusal stops the stream.
#[derive(Default)]
pub(super) struct Stretch {
    /// Where its records end.
    pub(super) end: usize,
    pub(super) messages: u64,
    pub(super) records: u64,
    pub(super) report: Report,
    /// Its line is the count of line breaks before it in the batch, until the sink sees it.
    pub(super) refusal: Option<Refusal>,
}

impl Stretch {
    pub(super) fn count(&mut self, has_record: bool) {
        self.messages += 1;
        self.records += u64::from(has_record);
    }
}

#[derive(Default)]
pub(super) struct Converted {
    pub(super) records: Vec<u8>,
    pub(super) stretches: Vec<Stretch>,
    pub(super) lines: u64,
    pub(super) fault: Option<Error>,
}

pub(super) struct Sink<'a> {
    pub(super) output: &'a mut (dyn Write + Send),
    pub(super) on_refusal: &'a mut (dyn FnMut(Refusal) -> Result<(), Error> + Send),
    pub(super) summary: &'a mut Summary,
    pub(super) report: &'a mut Report,
    /// Messages of earlier inputs.
    pub(super) earlier_messages: u64,
    pub(super) line: u64,
}

impl Sink<'_> {
    /// Gives the batch's buffer back.
    pub(super) fn write(&mut self, converted: Converted) -> Result<Vec<u8>, Error> {
        let mut start = 0;
        for stretch in converted.stretches {
            if stretch.end > start {
                let written = self.output.write_all(&converted.records[start..stretch.end]);
                written
                    .and_then(|()| self.output.flush())
                    .map_err(|error| Error::io("cannot write the output", error))?;
                start = stretch.end;
            }
            self.summary.messages += stretch.messages;
            self.summary.records += stretch.records;
            self.report.merge(&stretch.report);
            if let Some(mut refusal) = stretch.refusal {
                self.summary.messages += 1;
                self.summary.refused += 1;
                refusal.number = self.summary.messages - self.earlier_messages;
                refusal.line = refusal.line.map(|line_breaks| self.line + line_breaks);
                (self.on_refusal)(refusal)?;
            }
        }
        self.line += converted.lines;
        converted.fault.map_or(Ok(converted.records), Err)
    }
}
