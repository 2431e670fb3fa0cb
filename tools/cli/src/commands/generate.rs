use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use yangtze::generate::Generator;
use yangtze::{Content, Envelope};

use crate::args::{Files, SchemaArgs, Size, WriteArgs, contents, one_of};
use crate::console::name_of;
use crate::failure::Failure;

/// Write random valid documents, to fuzz or load-test with
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Generate {
    /// Modules (.yang, .yin) and SIDs (.sid)
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The same seed gives the same data, in every format
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// The size to aim at, counted as compact JSON
    #[arg(long, default_value_t = Size(4096))]
    size: Size,

    /// Write this many documents as a stream, with the seeds counting up
    #[arg(long, value_name = "N", conflicts_with = "pretty")]
    count: Option<u64>,

    /// What to generate [default: data, or what --at names]
    #[arg(short = 't', long = "type", value_name = "TYPE", value_parser = one_of::<Content>(contents()))]
    content: Option<Content>,

    /// Write only this node, operation or notification, such as /module:a/b
    #[arg(long, value_name = "PATH")]
    at: Option<String>,

    /// Fill anydata and anyxml with this node [default: any data]
    #[arg(long, value_name = "PATH")]
    anydata: Option<String>,

    /// Put this annotation on some nodes. Repeatable
    #[arg(long = "annotation", value_name = "MODULE:NAME")]
    annotations: Vec<String>,

    /// Leave out optional nodes whose validity rests on must, when or a reference, since those are not evaluated
    #[arg(long)]
    avoid_xpath: bool,

    #[command(flatten)]
    schema: SchemaArgs,
    #[command(flatten)]
    write: WriteArgs,
}

const EXAMPLES: &str = "\
Examples:
  A configuration to send to a server under test:
    yangtze generate -p modules -m ietf-interfaces -m iana-if-type -t config --avoid-xpath --envelope netconf -f xml
  A dump of a gigabyte:
    yangtze generate -p modules -m example-device --at /example-device:routing/table/route --size 1G -o dump.json
  A stream of notifications:
    yangtze generate -p modules -m example-device -t notif --size 1K --count 100000 -f cbor -o events.cbors";

/// Small documents are gathered into writes of this size.
const BUFFER: usize = 128 << 10;

impl Generate {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let files = Files::sort(self.files);
        if let Some(name) = files.data.first().map(|path| name_of(path)) {
            return Err(Failure::usage(format_args!("{name} is no module or .sid file; name the output with -o")));
        }
        let (mut output, options) = self.write.open()?;
        let options = if self.count.is_some() { options.pretty(false) } else { options };
        // A message needs one root element, and a datastore has many.
        let is_datastore = self.at.is_none() && matches!(self.content, None | Some(Content::Data | Content::Config));
        let needs_root = self.count.is_some() && is_datastore && self.write.is_bare_xml();
        let options = if needs_root { options.envelope(Envelope::Netconf) } else { options };
        let options = self.content.into_iter().fold(options, |options, content| options.content(content));
        let schema = self.schema.load(&files)?;
        let generator = Generator::new(&schema, options)?.size(self.size.0).avoid_xpath(self.avoid_xpath);
        let generator = self.at.iter().fold(generator, Generator::at);
        let generator = self.anydata.iter().fold(generator, Generator::anydata);
        let mut generator = self.annotations.iter().fold(generator, Generator::annotation);

        let is_text = self.write.format().is_text();
        let mut documents = Vec::new();
        for seed in (0..self.count.unwrap_or(1)).map(|number| self.seed.wrapping_add(number)) {
            if self.count.is_none() || self.size.in_memory() > BUFFER {
                generator.write(seed, &mut output)?;
                if is_text {
                    output.end_line()?;
                }
                continue;
            }
            generator.write(seed, &mut documents)?;
            documents.extend(is_text.then_some(b'\n'));
            if documents.len() >= BUFFER {
                output.write_all(&documents)?;
                documents.clear();
            }
        }
        output.write_all(&documents)?;
        output.commit()
    }
}
