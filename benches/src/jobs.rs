//! The work that is timed within one process. Each job checks its answer in full once, and cheaply on every run.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use quick_xml::events::Event;
use yangtze::{Format, Options, Transcoder};

use crate::Digest;
use crate::workload::{Document, Messages};

/// The encodings that are measured, as input and as output.
pub const FORMATS: [Format; 4] = [Format::Xml, Format::Json, Format::Cbor, Format::CborSid];

/// The name of simd-json's job.
pub const TAPE: &str = "simd-json tape";
/// The name of quick-xml's job.
pub const EVENTS: &str = "quick-xml events";

/// Something to time.
pub struct Job<'a> {
    /// Unique among the jobs of a workload.
    pub name: String,
    /// The bytes that one run reads.
    pub bytes: usize,
    /// Does the work, and gives the time it took and the size of its answer.
    run: Box<dyn FnMut() -> Result<(Duration, usize)> + 'a>,
    answer: Option<usize>,
}

impl<'a> Job<'a> {
    pub(crate) fn new(name: impl Into<String>, bytes: usize, mut work: impl FnMut() -> Result<usize> + 'a) -> Self {
        Self { name: name.into(), bytes, run: Box::new(move || timed(&mut work)), answer: None }
    }

    /// Runs the job once.
    pub fn time(&mut self) -> Result<Duration> {
        let (time, answer) = (self.run)()?;
        ensure!(answer > 0 && answer == *self.answer.get_or_insert(answer), "{}: the answer changed", self.name);
        Ok(time)
    }
}

fn timed(work: impl FnOnce() -> Result<usize>) -> Result<(Duration, usize)> {
    let start = Instant::now();
    let answer = work()?;
    Ok((start.elapsed(), answer))
}

/// The name of our job for a pair of encodings.
pub fn pair(from: Format, to: Format) -> String {
    format!("{from} to {to}")
}

/// Our conversion of the document from one encoding to another, on one thread.
pub fn convert(document: &Document, from: Format, to: Format) -> Result<Job<'_>> {
    let input = document.bytes(from);
    let mut transcoder = Transcoder::new(&document.schema, Options::new(to))?;
    let mut output = Vec::new();
    transcoder.convert(input, &mut output)?;
    document.check(&output)?;
    let answer = Some(output.len());
    let work = move || {
        output.clear();
        transcoder.convert(input, &mut output)?;
        Ok(output.len())
    };
    Ok(Job { answer, ..Job::new(pair(from, to), input.len(), work) })
}

/// Our conversion of each message in turn, on one thread.
pub fn convert_messages<'a>(name: &str, messages: &'a Messages, options: Options) -> Result<Job<'a>> {
    let strict = Options::new(Format::Json);
    let expected = messages.converted(strict.clone().lenient(true))?;
    let output = messages.converted(options.clone())?;
    for (got, expected) in output.converted(strict)?.lines.iter().zip(&expected.lines) {
        ensure!(Digest::of(got)? == Digest::of(expected)?, "{name}: a conversion changed a message");
    }
    let answer = Some(output.size());
    let mut transcoder = Transcoder::new(&messages.schema, options)?;
    let mut output = Vec::new();
    let work = move || {
        let mut size = 0;
        for message in &messages.lines {
            output.clear();
            transcoder.convert(message, &mut output)?;
            size += output.len();
        }
        Ok(size)
    };
    Ok(Job { answer, ..Job::new(name, messages.size(), work) })
}

/// simd-json's parse of each text to a tape, with its buffers reused. It overwrites its input; the copy is not timed.
pub fn tape<'a>(texts: Vec<&'a [u8]>) -> Job<'a> {
    let mut buffers = simd_json::Buffers::default();
    let mut copies: Vec<Vec<u8>> = texts.iter().map(|text| text.to_vec()).collect();
    let bytes = texts.iter().map(|text| text.len()).sum();
    let mut spare = Some(simd_json::Tape::null());
    let run = move || {
        copies.iter_mut().zip(&texts).for_each(|(copy, text)| copy.copy_from_slice(text));
        timed(|| {
            let mut nodes = 0;
            for copy in &mut copies {
                let mut tape = spare.take().unwrap_or_else(simd_json::Tape::null).reset();
                simd_json::fill_tape(copy, &mut buffers, &mut tape)?;
                nodes += tape.0.len();
                spare = Some(tape.reset());
            }
            Ok(nodes)
        })
    };
    Job { name: TAPE.into(), bytes, run: Box::new(run), answer: None }
}

/// quick-xml's borrowed events, without namespaces, attributes or unescaping.
pub fn events(xml: &[u8]) -> Job<'_> {
    Job::new(EVENTS, xml.len(), move || {
        let mut reader = quick_xml::Reader::from_reader(xml);
        let mut events = 0;
        while !matches!(reader.read_event()?, Event::Eof) {
            events += 1;
        }
        Ok(events)
    })
}

#[cfg(feature = "libyang")]
pub use crate::libyang::{libyang_document, libyang_messages};
