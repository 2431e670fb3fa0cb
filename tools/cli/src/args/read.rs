//! The options that say how data is read.

use std::path::PathBuf;

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum, ValueHint};
use yangtze::{Content, Encoding, Limits, Options};

use super::{Size, one_of};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Policy {
    Error,
    Skip,
}

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct ReadArgs {
    /// The input's encoding [default: told from the first bytes]
    #[arg(short = 'I', long, value_name = "ENCODING", value_parser = one_of::<Encoding>(["xml", "json", "cbor"]))]
    from: Option<Encoding>,

    /// What the input is; "config" refuses state data [default: told from the input]
    #[arg(short = 't', long = "type", value_name = "TYPE", value_parser = one_of::<Content>(contents()))]
    content: Option<Content>,

    /// The input's top-level members are children of this schema node, such as /module:a/b
    #[arg(long, value_name = "PATH")]
    parent: Option<String>,

    /// Accept departures from the standards that have only one meaning, and count them
    #[arg(long)]
    lenient: bool,

    /// What to do with nodes and annotations that the schema lacks
    #[arg(long, value_name = "POLICY", default_value = "error", overrides_with = "skip_unknown")]
    unknown: Policy,

    /// The same as --unknown skip
    #[arg(short = 'n')]
    skip_unknown: bool,

    /// What to do with values outside their type, and entries without valid keys
    #[arg(long, value_name = "POLICY", default_value = "error")]
    invalid: Policy,

    /// In XML, read an integer with a leading zero as octal
    #[arg(long)]
    octal: bool,

    /// Threads to use; the output never depends on it [default: all cores]
    #[arg(short = 'j', long, value_name = "N", help_heading = "Running", value_parser = clap::value_parser!(u16).range(0..=1024))]
    threads: Option<u16>,

    /// Where output waits when it must be reordered [default: the system's temporary folder]
    #[arg(long, value_name = "DIR", help_heading = "Running", value_hint = ValueHint::DirPath)]
    temp_dir: Option<PathBuf>,

    /// Show no progress bar, no warnings about modules, and no summary when all is well
    #[arg(short, long, help_heading = "Running")]
    pub(crate) quiet: bool,

    /// Nesting of the data
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().depth)]
    max_depth: usize,

    /// One value
    #[arg(long, value_name = "SIZE", help_heading = "Limits", default_value_t = Size::of(Limits::default().value_size))]
    max_value_size: Size,

    /// One message of a stream
    #[arg(long, value_name = "SIZE", help_heading = "Limits", default_value_t = Size::of(Limits::default().message_size))]
    max_message_size: Size,

    /// Attributes or annotations of one node
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().attributes)]
    max_attributes: usize,

    /// XML namespace bindings in scope
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().namespaces)]
    max_namespaces: usize,

    /// Distinct names in one object that has no schema
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limits::default().names)]
    max_names: usize,

    /// Output that waits in temporary files
    #[arg(long, value_name = "SIZE", help_heading = "Limits", default_value_t = Size(Limits::default().spill_size))]
    max_spill_size: Size,
}

/// With yanglint's words as aliases.
pub(crate) fn contents() -> [PossibleValue; 5] {
    [
        PossibleValue::new("data").alias("get"),
        PossibleValue::new("config").aliases(["getconfig", "edit"]),
        PossibleValue::new("rpc").alias("nc-rpc"),
        PossibleValue::new("reply").alias("nc-reply"),
        PossibleValue::new("notif").alias("nc-notif"),
    ]
}

impl ReadArgs {
    pub(crate) fn apply(&self, options: Options) -> Options {
        let mut limits = Limits::default();
        limits.depth = self.max_depth;
        limits.value_size = self.max_value_size.in_memory();
        limits.message_size = self.max_message_size.in_memory();
        limits.attributes = self.max_attributes;
        limits.namespaces = self.max_namespaces;
        limits.names = self.max_names;
        limits.spill_size = self.max_spill_size.0;

        let options = self.from.into_iter().fold(options, Options::input);
        let options = self.content.into_iter().fold(options, Options::content);
        let options = self.parent.iter().fold(options, Options::parent);
        let options = self.temp_dir.iter().fold(options, Options::temp_dir);
        options
            .lenient(self.lenient)
            .skip_unknown(self.skip_unknown || self.unknown == Policy::Skip)
            .skip_invalid(self.invalid == Policy::Skip)
            .octal(self.octal)
            .threads(self.threads.map_or(0, usize::from))
            .limits(limits)
    }
}
