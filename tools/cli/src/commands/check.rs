use std::path::PathBuf;

use clap::Args;
use yangtze::schema::SchemaErrorKind;
use yangtze::{Error, Options, Transcoder};

use crate::args::{Files, ReadArgs, SchemaArgs};
use crate::console::{self, Progress};
use crate::failure::Failure;
use crate::input::Input;

/// Validate modules, and data against them
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Check {
    /// Modules (.yang, .yin), SIDs (.sid), and data files; "-" is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    schema: SchemaArgs,
    #[command(flatten)]
    read: ReadArgs,
}

const EXAMPLES: &str = "\
Examples:
  A module, with its imports in a folder:
    yangtze check -p modules example-device.yang
  Configurations, with the modules that they pick from a folder:
    yangtze check -p modules -t config running.xml candidate.json";

impl Check {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let files = Files::sort(self.files);
        if files.data.is_empty() && !self.schema.names_anything(&files) {
            return Err(Failure::usage("nothing to check: name a module, a folder with -p, or a data file"));
        }
        let schema = self.schema.load(&files)?;
        let mut faults = 0;
        // Of a folder or a YANG library, only what the data uses matters to it.
        let checks_modules = files.data.is_empty() || self.schema.names_modules(&files);
        for fault in if checks_modules { schema.check() } else { Vec::new() } {
            if fault.kind() == SchemaErrorKind::Io {
                return Err(fault.into());
            }
            console::error(fault);
            faults += 1;
        }
        let mut transcoder = Transcoder::new(&schema, self.read.apply(Options::default()))?;
        for path in &files.data {
            let progress = Progress::new(!self.read.quiet);
            let mut input = Input::open(path)?.showing(&progress);
            let name = input.name().to_owned();
            let print = |fault: Error| progress.suspend(|| console::error(fault.in_file(&name)));
            faults += match input.seekable_position() {
                Some(_) => transcoder.check_seekable(&mut input, print)?,
                None => transcoder.check(&mut input, print)?,
            };
        }
        if !checks_modules && !self.read.quiet {
            console::module_warnings(&schema);
        }
        console::notes(transcoder.report());
        if !files.data.is_empty() && !self.read.quiet {
            console::say("note: must, when and the targets of leafrefs were not evaluated");
        }
        if faults == 0 { Ok(()) } else { Err(Failure::REPORTED) }
    }
}
