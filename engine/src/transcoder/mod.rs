//! The library's front door.

mod input;
mod push;
mod visit;

use std::fmt;
use std::io::{Read, Seek, Write};

use crate::decode::{HEAD, is_plain};
use crate::drive::{self, Window};
use crate::events::Dispatcher;
use crate::walk::Machine;
use crate::write::{Target, cbor, json, xml};
use crate::{Error, ErrorKind, Format, Options, Report, Schema, Writer};
pub(crate) use input::look_ahead;
use input::{decoding, may_have_far_annotations, read_slice, survey_slice};
use push::Pushed;

/// Converts documents with one schema and one set of [`Options`].
///
/// It learns the layout of its input and keeps its buffers, so reuse it: after the first few messages it allocates
/// nothing. A refusal leaves it fit for the next document. It belongs to one thread at a time; a clone has the same
/// schema and options, and has learnt nothing.
///
/// ```
/// use yangtze::{Format, Options, Schema, Transcoder};
///
/// let schema = Schema::builder().source("module fan { namespace urn:fan; prefix f; leaf rpm { type uint16; } }").build()?;
/// let mut transcoder = Transcoder::new(&schema, Options::new(Format::Xml))?;
///
/// let mut xml = Vec::new();
/// transcoder.convert(br#"{"fan:rpm": 4200}"#, &mut xml)?;
/// assert_eq!(xml, br#"<rpm xmlns="urn:fan">4200</rpm>"#);
/// # Ok::<(), yangtze::Error>(())
/// ```
pub struct Transcoder {
    options: Options,
    /// The one in use, which has the report, and those for other purposes.
    machine: Box<Machine>,
    purpose: Purpose,
    parked: [Option<Box<Machine>>; 4],
    window: Window,
    pushed: Pushed,
    dispatcher: Dispatcher,
}

/// What is learnt depends on the output, so each purpose has a machine of its own.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Documents,
    Records,
    Events,
    /// Events with their positions, which the fast path does not give.
    Checks,
}

/// The report's counts before a document.
type Baseline = crate::report::Counts;

fn machine_for(schema: &Schema, options: &Options, purpose: Purpose) -> Result<Box<Machine>, Error> {
    let mut options = options.clone();
    options.pretty &= purpose == Purpose::Documents;
    if purpose != Purpose::Documents || !cfg!(feature = "parallel") {
        options.threads = 1;
    }
    let sids = options.format == Format::CborSid || (options.format == Format::Diagnostic && schema.has_sids());
    let target = match options.format {
        _ if matches!(purpose, Purpose::Events | Purpose::Checks) => Target::Events,
        Format::Xml => Target::Xml(xml::Xml { one_line: purpose == Purpose::Records, indented: options.pretty }),
        Format::Json => Target::Json(json::Json { numbers: options.numbers }),
        _ => Target::Cbor(cbor::Cbor { sids, plain_bits: options.plain_bits, hold: options.tuning.hold as u64 }),
    };
    Machine::new(schema, options, target).map(Box::new)
}

fn append_to(output: &mut Vec<u8>) -> impl FnMut(&crate::walk::plan::Plan, &[u8]) -> Result<(), Error> {
    |_, bytes| {
        output.extend_from_slice(bytes);
        Ok(())
    }
}

pub(crate) fn write_failure(cause: std::io::Error) -> Error {
    Error::io("cannot write the output", cause)
}

impl Transcoder {
    /// # Errors
    /// If the options name a parent that the schema lacks, or an envelope that the format cannot have.
    pub fn new(schema: &Schema, options: Options) -> Result<Self, Error> {
        Ok(Self::around(machine_for(schema, &options, Purpose::Documents)?, Purpose::Documents, options))
    }

    fn around(machine: Box<Machine>, purpose: Purpose, options: Options) -> Self {
        let (parked, window, pushed, dispatcher) = Default::default();
        Transcoder { options, machine, purpose, parked, window, pushed, dispatcher }
    }

    /// The schema that it converts by.
    pub fn schema(&self) -> &Schema {
        &self.machine.names.schema
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    /// What was left out or repaired in all documents so far. A refused document adds nothing.
    pub fn report(&self) -> &Report {
        &self.machine.report
    }

    /// Gives the [`report`](Self::report) and starts a new one.
    pub fn take_report(&mut self) -> Report {
        if let Pushed::Head(baseline) | Pushed::Plain(baseline) | Pushed::Encoded(baseline, _) = &mut self.pushed {
            *baseline = Baseline::default();
        }
        std::mem::take(&mut self.machine.report)
    }

    /// Abandons a document that was being [pushed](Self::push). So does any other way of converting.
    pub fn reset(&mut self) {
        if let Pushed::Head(baseline) | Pushed::Plain(baseline) | Pushed::Encoded(baseline, _) =
            std::mem::take(&mut self.pushed)
        {
            self.machine.abandon(baseline);
        }
    }

    fn start(&mut self, purpose: Purpose) -> Result<Baseline, Error> {
        self.reset();
        if purpose != self.purpose {
            let mut machine = match self.parked[purpose as usize].take() {
                Some(machine) => machine,
                None => machine_for(self.schema(), &self.options, purpose)?,
            };
            machine.report = std::mem::take(&mut self.machine.report);
            self.parked[self.purpose as usize] = Some(std::mem::replace(&mut self.machine, machine));
            self.purpose = purpose;
        }
        self.machine.start();
        Ok(self.machine.report.counts())
    }

    /// Runs one document from start to end.
    fn document(&mut self, purpose: Purpose, run: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        let baseline = self.start(purpose)?;
        run(self).inspect_err(|_| self.machine.abandon(baseline))
    }

    /// Converts a whole document, and appends it to `output`. Compact text does not end with a line feed.
    ///
    /// The input may be compressed, or in UTF-16 or a legacy encoding that it declares.
    ///
    /// # Errors
    /// If the document is refused. `output` is then as it was.
    pub fn convert(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        self.convert_slice(Purpose::Documents, input, is_plain(&input[..input.len().min(HEAD)]), output)
    }

    /// Converts one message that needs no decoding. Gives whether it has a record.
    pub(crate) fn convert_message(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<bool, Error> {
        let length = output.len();
        self.convert_slice(Purpose::Records, input, true, output)?;
        if !self.machine.has_record {
            output.truncate(length);
        }
        Ok(self.machine.has_record)
    }

    fn convert_slice(
        &mut self,
        purpose: Purpose,
        input: &[u8],
        is_plain: bool,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let length = output.len();
        let mut attempt = |this: &mut Self, is_surveyed: bool| {
            let converted = this.document(purpose, |Self { machine, window, .. }| {
                machine.is_message = purpose == Purpose::Records;
                if is_surveyed {
                    survey_slice(machine, window, input, is_plain);
                }
                read_slice(machine, window, input, is_plain, &mut append_to(output))
            });
            converted.inspect_err(|_| output.truncate(length))
        };
        // A far annotation may bear on any refusal, as a delete does on an empty leaf.
        match attempt(self, false) {
            Err(error)
                if error.kind() == ErrorKind::LateAnnotation
                    || may_have_far_annotations(&mut self.machine, &mut self.window, input, is_plain) =>
            {
                attempt(self, true)
            }
            converted => converted,
        }
    }

    /// Converts one document in constant memory. Neither side needs a buffer of its own. With several threads, each reads
    /// its own share of the input.
    ///
    /// # Errors
    /// If the document is refused, or reading or writing fails; part of the output may have been written. An annotation
    /// that comes more than 64 KiB after the start of its node is an error of kind
    /// [`LateAnnotation`](ErrorKind::LateAnnotation), which [`convert_seekable`](Self::convert_seekable) avoids.
    pub fn convert_reader(&mut self, mut input: impl Read + Send, mut output: impl Write) -> Result<(), Error> {
        self.document(Purpose::Documents, |this| this.copy(&mut input, &mut output))
    }

    /// As [`convert_reader`](Self::convert_reader), but JSON and CBOR are first searched for annotations.
    ///
    /// # Errors
    /// If the document is refused, or reading or writing fails.
    pub fn convert_seekable(
        &mut self,
        mut input: impl Read + Seek + Send,
        mut output: impl Write,
    ) -> Result<(), Error> {
        self.document(Purpose::Documents, |this| {
            look_ahead(&mut this.machine, &mut this.window, &mut input)?;
            this.copy(&mut input, &mut output)
        })
    }

    fn copy(&mut self, input: &mut (dyn Read + Send), output: &mut dyn Write) -> Result<(), Error> {
        let mut drain = |_: &_, bytes: &[u8]| output.write_all(bytes).map_err(write_failure);
        decoding(input, |source| drive::pump(&mut self.machine, &mut self.window, source, &mut drain))?;
        output.flush().map_err(write_failure)
    }

    /// Starts a document that the caller builds node by node, in the format of the options.
    pub fn writer<W: Write>(&mut self, output: W) -> Writer<'_, W> {
        let started = self.start(Purpose::Documents);
        Writer::new(&mut self.machine, output, started)
    }
}

impl Clone for Transcoder {
    fn clone(&self) -> Self {
        Self::around(Box::new(self.machine.twin()), self.purpose, self.options.clone())
    }
}

impl fmt::Debug for Transcoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transcoder").field("options", &self.options).finish_non_exhaustive()
    }
}
