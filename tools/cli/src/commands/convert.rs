use std::io::{Seek, SeekFrom};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::Args;
use yangtze::{ErrorKind, Transcoder};

use crate::args::{Files, ReadArgs, SchemaArgs, WriteArgs};
use crate::console::{self, Progress, name_of};
use crate::failure::Failure;
use crate::input::Input;
use crate::output::Output;

/// Convert one document
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Convert {
    /// Modules (.yang, .yin), SIDs (.sid), and one data file; "-" or none is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    schema: SchemaArgs,
    #[command(flatten)]
    write: WriteArgs,
    #[command(flatten)]
    read: ReadArgs,
}

const EXAMPLES: &str = "\
Examples:
  A device's reply to JSON, with the modules that the data picks from a folder:
    yangtze convert -p modules reply.xml -o reply.json
  To compressed CBOR with SIDs:
    yangtze convert -p modules --sid sids -f cbor-sid dump.json.gz -o dump.cbor.zst
  A gNMI value, which is a fragment and not quite standard:
    yangtze convert -p modules --lenient --parent /openconfig-interfaces:interfaces -f xml value.json";

impl Convert {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let files = Files::sort(self.files);
        let path = match files.data.as_slice() {
            [] => Path::new("-"),
            [path] => path,
            [first, second, ..] => {
                let (first, second) = (name_of(first), name_of(second));
                let message = format!("convert takes one data file, but got {first} and {second}");
                return Err(Failure::usage(format_args!(
                    "{message}; name the output with -o, or use `yangtze stream`"
                )));
            }
        };
        let input = Input::open(path)?;
        let (mut output, options) = self.write.open()?;
        output.check_apart_from(&input)?;
        let schema = self.schema.load(&files)?;
        let mut transcoder = ManuallyDrop::new(Transcoder::new(&schema, self.read.apply(options))?);

        let progress = Progress::new(!self.read.quiet && !output.is_terminal());
        let converted = convert(&mut transcoder, input.showing(&progress), &mut output);
        drop(progress);
        // On a terminal, an error must not continue the last line of the output.
        if self.write.format().is_text() && (converted.is_ok() || output.is_terminal()) {
            output.end_line()?;
        }
        converted?;
        output.commit()?;
        if !self.read.quiet {
            console::module_warnings(&schema);
        }
        console::notes(transcoder.report());
        Ok(())
    }
}

/// An annotation can stand far behind what it annotates. That is rare and looking ahead for it takes time, so where a
/// second try is possible, the first does without.
fn convert(transcoder: &mut Transcoder, mut input: Input, output: &mut Output) -> Result<(), Failure> {
    let converted = match input.seekable_position() {
        None => transcoder.convert_reader(&mut input, &mut *output),
        Some(_) if !output.can_rewind() => transcoder.convert_seekable(&mut input, &mut *output),
        Some(start) => match transcoder.convert_reader(&mut input, &mut *output) {
            Err(error) if error.kind() == ErrorKind::LateAnnotation => {
                input.seek(SeekFrom::Start(start)).map_err(|error| Failure::io(format_args!("cannot read {error}")))?;
                output.rewind()?;
                transcoder.convert_seekable(&mut input, &mut *output)
            }
            converted => converted,
        },
    };
    converted.map_err(|error| Failure::in_input(error, input.name()))
}
