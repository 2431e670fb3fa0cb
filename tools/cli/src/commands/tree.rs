use std::collections::BTreeSet;
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use yangtze::schema::{SchemaBuilder, TreeOptions};
use yangtze::{Event, Options, Schema, Transcoder};

use crate::args::{Files, SchemaArgs};
use crate::console;
use crate::failure::Failure;
use crate::input::Input;
use crate::output::Output;

/// Print the schema as an RFC 8340 tree
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Tree {
    /// Modules (.yang, .yin), SIDs (.sid), and data whose modules to show; "-" is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Show only this node, such as /module:a/b, with what is above and below it
    #[arg(long, visible_alias = "parent", value_name = "PATH")]
    start: Option<String>,

    /// Show only so many levels, from the top or below --start
    #[arg(long, value_name = "N")]
    depth: Option<usize>,

    /// Show each node's SID
    #[arg(long = "sids")]
    show_sids: bool,

    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,

    #[command(flatten)]
    schema: SchemaArgs,
}

const EXAMPLES: &str = "\
Examples:
  A module, with its imports in a folder:
    yangtze tree -p modules example-device.yang
  The modules that a dump uses:
    yangtze tree -p modules dump.xml
  One subtree with SIDs, and with what any module in the folder adds to it:
    yangtze tree -p modules --sid sids --sids --start /example-device:interfaces";

impl Tree {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let files = Files::sort(self.files);
        if files.data.is_empty() && !self.schema.names_anything(&files) {
            return Err(Failure::usage("nothing to draw: name a module, or a folder with -p"));
        }
        let mut schema = self.schema.load(&files)?;
        if !files.data.is_empty() {
            let used = modules_used(&schema, &files.data)?;
            if used.is_empty() && schema.is_discovering() {
                return Err(Failure::refused("nothing to draw: the data uses no module"));
            }
            let builder = used.into_iter().fold(self.schema.builder(&files), SchemaBuilder::module);
            schema = ManuallyDrop::new(builder.build()?);
        }
        if self.show_sids && !schema.has_sids() {
            return Err(Failure::usage("--sids needs SIDs: name .sid files, or their folder with --sid"));
        }
        let options = TreeOptions::default().sids(self.show_sids);
        let options = self.start.into_iter().fold(options, TreeOptions::start);
        let options = self.depth.into_iter().fold(options, TreeOptions::depth);
        Output::save(self.output.as_deref(), schema.tree(&options)?.as_bytes())?;
        console::module_warnings(&schema);
        Ok(())
    }
}

/// The names of the modules that have nodes in these documents. Their values do not matter.
fn modules_used(schema: &Schema, documents: &[PathBuf]) -> Result<BTreeSet<String>, Failure> {
    let mut transcoder = Transcoder::new(schema, Options::default().lenient(true).skip_invalid(true))?;
    let mut used = BTreeSet::new();
    for path in documents {
        let mut input = Input::open(path)?;
        let visited = transcoder.visit_reader(&mut input, |event| {
            if let Event::Enter { node, .. } | Event::Leaf { node, .. } = event
                && !used.contains(node.module().name())
            {
                used.insert(node.module().name().to_owned());
            }
        });
        visited.map_err(|error| Failure::in_input(error, input.name()))?;
    }
    Ok(used)
}
