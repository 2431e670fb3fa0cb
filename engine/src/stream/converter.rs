//! A whole stream, from a reader to a writer.

use std::fmt;
use std::io::{Read, Write};

use super::crew::Crew;
use super::sink::Sink;
use super::source::Source;
use super::worker::Worker;
use super::{Framing, Refusal};
use crate::{Error, Options, Report, Schema, Transcoder};

/// How many messages a [`Converter`] has dealt with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// All that were read, also those that have no record, such as `<hello>`.
    pub messages: u64,
    /// Those whose record was written.
    pub records: u64,
    /// Those that were refused.
    pub refused: u64,
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { messages, records, refused } = self;
        let plural = if *messages == 1 { "" } else { "s" };
        write!(formatter, "{messages} message{plural} in, {records} out, {refused} refused")
    }
}

/// Converts a stream of messages to records: a line for each in text, a sequence in CBOR.
///
/// Records keep the input's order, and are written whole and as soon as the input pauses. Memory does not grow with
/// the stream. Records, refusals and counts are the same for any number of [threads](Options::threads).
pub struct Converter {
    /// The first runs on the caller's thread; the others are made when an input proves long.
    workers: Vec<Worker>,
    threads: usize,
    #[cfg(feature = "parallel")]
    pool: Option<rayon::ThreadPool>,
    framing: Option<Framing>,
    summary: Summary,
    report: Report,
}

impl Converter {
    /// A converter that tells each input's framing from its first bytes.
    ///
    /// # Errors
    /// As [`Transcoder::new`].
    pub fn new(schema: &Schema, options: Options) -> Result<Self, Error> {
        let threads = match options.threads {
            _ if !cfg!(feature = "parallel") => 1,
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        Ok(Self {
            workers: vec![Worker::new(Transcoder::new(schema, options.threads(1))?)],
            threads,
            #[cfg(feature = "parallel")]
            pool: None,
            framing: None,
            summary: Summary::default(),
            report: Report::default(),
        })
    }

    /// Sets the framing. A rejects file is still recognised.
    #[must_use]
    pub fn framing(mut self, framing: Framing) -> Self {
        self.framing = Some(framing);
        self
    }

    /// Converts one input, which may be compressed, to its end. Call it again for the next input.
    ///
    /// `on_refusal` is called for each refused message, after the records before it are written. It gives `Ok(())` to
    /// go on, or an error, such as [`Refusal::into_error`], to stop.
    ///
    /// # Errors
    /// The error of `on_refusal`, of a read or write, or of corrupt compression. The records before it are written. If
    /// another thread is waiting in a read by then, this returns when that read does.
    pub fn run(
        &mut self,
        mut input: impl Read + Send,
        mut output: impl Write + Send,
        mut on_refusal: impl FnMut(Refusal) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        self.run_dyn(&mut input, &mut output, &mut on_refusal)
    }

    fn run_dyn(
        &mut self,
        input: &mut (dyn Read + Send),
        output: &mut (dyn Write + Send),
        on_refusal: &mut (dyn FnMut(Refusal) -> Result<(), Error> + Send),
    ) -> Result<(), Error> {
        let source = Source::new(input, self.workers[0].transcoder().options(), self.framing);
        let earlier_messages = self.summary.messages;
        let (summary, report) = (&mut self.summary, &mut self.report);
        let crew =
            Crew::new(source, Sink { output, on_refusal, summary, report, earlier_messages, line: 1 }, self.threads);
        #[cfg(feature = "parallel")]
        if self.threads > 1 && crew.work(&mut self.workers[0], super::source::BATCH_SIZE as u64 / 2) {
            if self.pool.is_none() {
                // Without threads to be had, one does the work.
                self.pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads - 1).build().ok();
            }
            if let Some(pool) = &self.pool {
                let model = self.workers[0].transcoder().clone();
                self.workers.resize_with(self.threads, || Worker::new(model.clone()));
                let (own, others) = self.workers.split_at_mut(1);
                let crew = &crew;
                pool.in_place_scope(|scope| {
                    others.iter_mut().for_each(|worker| scope.spawn(move |_| _ = crew.work(worker, u64::MAX)));
                    crew.work(&mut own[0], u64::MAX);
                });
            }
        }
        crew.work(&mut self.workers[0], u64::MAX);
        crew.finish()
    }

    /// The counts over all inputs so far.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    /// What was skipped or repaired in the records written so far.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

impl fmt::Debug for Converter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Converter").field("summary", &self.summary).finish_non_exhaustive()
    }
}
