use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::{Args, ValueEnum};
use yangtze::stream::{Converter, Framing, Refusal, RejectsWriter};

use crate::args::{Files, ReadArgs, SchemaArgs, WriteArgs, one_of};
use crate::console::{self, Progress, name_of};
use crate::failure::Failure;
use crate::input::{Input, is_standard};
use crate::os::{self, signals};
use crate::output::{Output, replaceable_name};

/// Convert a sequence of messages, one record out for each
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Stream {
    /// Modules (.yang, .yin), SIDs (.sid), and data files to read in turn; "-" or none is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// How the messages are set apart [default: told from the first bytes]
    #[arg(long, value_parser = one_of::<Framing>(["json", "cbor", "xml", "eom", "chunked", "sse"]))]
    framing: Option<Framing>,

    /// What to do after a refused message [default: stop]
    #[arg(long, value_name = "POLICY")]
    on_error: Option<OnError>,

    /// Skip refused messages and keep them in this file, which `stream` can read again
    #[arg(long, value_name = "FILE")]
    rejects: Option<PathBuf>,

    #[command(flatten)]
    schema: SchemaArgs,
    #[command(flatten)]
    write: WriteArgs,
    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum OnError {
    Stop,
    Skip,
}

const EXAMPLES: &str = "\
Examples:
  Follow a log of YANG-Push messages:
    tail -f push.jsonl | yangtze stream -p modules --lenient -f cbor > push.cbors
  Convert archives, and keep what is refused:
    yangtze stream -p modules monday.xml.gz tuesday.xml.gz -o week.jsonl.zst --rejects week.rejects
  Try those again when the modules are mended:
    yangtze stream -p modules week.rejects -o late.jsonl";

/// Later refusals get a line each, or none if the rejects file has them.
const REFUSALS_IN_FULL: u64 = 10;

impl Stream {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let mut files = Files::sort(self.files);
        if files.data.is_empty() {
            files.data.push("-".into());
        }
        // A mistyped name should not be found only after hours, nor cost an earlier rejects file.
        let inputs = files.data.iter().map(|path| metadata(path)).collect::<Result<Vec<_>, _>>()?;
        let (mut output, options) = self.write.open()?;
        let schema = self.schema.load(&files)?;
        let converter = Converter::new(&schema, self.read.apply(options))?;
        let mut converter = self.framing.into_iter().fold(converter, Converter::framing);
        let rejects = self.rejects.as_deref().map(|path| open_rejects(path, &inputs, self.write.destination.path()));
        let mut refusals = Refusals {
            skips: self.on_error.map_or(rejects.is_some(), |policy| policy == OnError::Skip),
            rejects: rejects.transpose()?,
            count: 0,
            failure: None,
        };

        let shows_progress = !self.read.quiet && !output.is_terminal();
        let streamed = files.data.iter().try_for_each(|path| {
            // Opening a FIFO waits for its writer, and no record is half written meanwhile.
            signals::obey_deferred();
            let input = Input::open(path)?;
            output.check_apart_from(&input)?;
            signals::defer();
            stream(&mut converter, input, &mut output, &mut refusals, &Progress::new(shows_progress))
        });
        let replaced = output.replaced_name().map(String::from);
        let outcome = match streamed {
            // The process will end by the signal, whatever this says.
            _ if signals::is_deferred() => Err(Failure::REPORTED),
            Err(failure) if failure.is_quiet_end() => return Err(failure),
            streamed => streamed.and_then(|()| output.commit()),
        };
        let outcome = outcome.map_err(Failure::printed);

        if let (Err(_), Some(name)) = (&outcome, replaced) {
            console::say(format_args!("note: {name} was left as it was"));
        }
        let summary = converter.summary();
        if !self.read.quiet {
            console::module_warnings(&schema);
        }
        console::notes(converter.report());
        if !self.read.quiet || summary.refused > 0 {
            console::say(summary);
        }
        outcome.and(if summary.refused > 0 { Err(Failure::REPORTED) } else { Ok(()) })
    }
}

fn stream(
    converter: &mut Converter,
    input: Input,
    output: &mut Output,
    refusals: &mut Refusals,
    progress: &Progress,
) -> Result<(), Failure> {
    // One thread may be waiting for input that never comes when another finds a reason to stop.
    let stop = AtomicBool::new(false);
    let name = input.name().to_owned();
    let streamed = converter.run(input.showing(progress).until(&stop), Watched { output, stop: &stop }, |refusal| {
        refusals.take(refusal, &name, progress).inspect_err(|_| stop.store(true, Ordering::Relaxed))
    });
    streamed.map_err(|error| refusals.failure.take().unwrap_or_else(|| Failure::in_input(error, &name)))
}

/// Sets `stop` when a write fails.
struct Watched<'a> {
    output: &'a mut Output,
    stop: &'a AtomicBool,
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.write_all(bytes).map(|()| bytes.len()).inspect_err(|_| self.stop.store(true, Ordering::Relaxed))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

struct Refusals {
    skips: bool,
    rejects: Option<RejectsWriter<File>>,
    count: u64,
    /// Why the stream was stopped.
    failure: Option<Failure>,
}

impl Refusals {
    fn take(&mut self, refusal: Refusal, input: &str, progress: &Progress) -> Result<(), yangtze::Error> {
        self.count += 1;
        if let Some(rejects) = &mut self.rejects {
            rejects.write(input, &refusal).inspect_err(|error| self.failure = Some(Failure::io(error)))?;
        }
        let place = match refusal.line() {
            Some(line) => format!("message {} (line {line} of {input})", refusal.number()),
            None => format!("message {} (byte {} of {input})", refusal.number(), refusal.offset()),
        };
        let error = refusal.into_error();
        if !self.skips {
            let advice = "note: `--on-error skip` or `--rejects FILE` would go on with the next message";
            self.failure = Some(Failure::refused(format_args!("{place}: {}\n{advice}", error.to_string().trim_end())));
            return Err(error);
        }
        match self.rejects {
            _ if self.count <= REFUSALS_IN_FULL => {
                progress.suspend(|| console::error(format_args!("{place}: {error}")))
            }
            None => progress.suspend(|| console::error(format_args!("{place}: {}", error.message()))),
            Some(_) if self.count == REFUSALS_IN_FULL + 1 => {
                progress.suspend(|| console::say("note: further refusals are only in the rejects file"));
            }
            Some(_) => {}
        }
        Ok(())
    }
}

fn metadata(path: &Path) -> Result<Option<Metadata>, Failure> {
    if is_standard(path) {
        return Ok(os::duplicate(io::stdin()).and_then(|file| file.metadata()).ok());
    }
    path.metadata().map(Some).map_err(|error| Failure::io(format_args!("cannot read {}: {error}", name_of(path))))
}

/// The file is written as the stream goes, so that it has every refusal however the stream ends.
fn open_rejects(
    path: &Path,
    inputs: &[Option<Metadata>],
    output: Option<&Path>,
) -> Result<RejectsWriter<File>, Failure> {
    let name = name_of(path);
    let output_file = output.map_or_else(|| os::duplicate(io::stdout())?.metadata(), Path::metadata).ok();
    let is_in_use =
        |own: Metadata| inputs.iter().chain([&output_file]).flatten().any(|other| os::is_same_file(&own, other));
    // Neither may exist yet.
    let place = |path: &Path| {
        let path = std::path::absolute(replaceable_name(path)?).ok().filter(|path| !path.exists())?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    let is_output = place(path).is_some_and(|own| Some(own) == output.and_then(place));
    if is_standard(path) || is_output || path.metadata().is_ok_and(is_in_use) {
        return Err(Failure::usage(format_args!(
            "--rejects needs a file of its own, but {name} is an input or the output"
        )));
    }
    let file = File::create(path).map_err(|error| Failure::io(format_args!("cannot write {name}: {error}")))?;
    RejectsWriter::new(file).map_err(Failure::io)
}
