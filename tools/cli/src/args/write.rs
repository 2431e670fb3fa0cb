//! The options that say what is written, and where.

use std::path::{Path, PathBuf};

use clap::Args;
use yangtze::{Envelope, Format, Options};

use super::one_of;
use crate::failure::Failure;
use crate::output::{Output, inner_extension};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct DestinationArgs {
    /// Write here, replacing the file only on success. A name ending in .gz or .zst is compressed
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl DestinationArgs {
    pub(crate) fn path(&self) -> Option<&Path> {
        self.output.as_deref()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct WriteArgs {
    /// The output's format; diag is CBOR diagnostic notation [default: from the extension of -o, else json]
    #[arg(short = 'f', long, value_name = "FORMAT")]
    #[arg(value_parser = one_of::<Format>(["xml", "json", "cbor", "cbor-sid", "diag"]))]
    to: Option<Format>,

    #[command(flatten)]
    pub(crate) destination: DestinationArgs,

    /// What to wrap the output in
    #[arg(long, default_value = "none", value_parser = one_of::<Envelope>(["none", "netconf", "restconf"]))]
    envelope: Envelope,

    /// In JSON, write 64-bit integers and decimal64 as numbers. This is not RFC 7951
    #[arg(long)]
    numbers: bool,

    /// In CBOR, never write the array form of bits
    #[arg(long)]
    plain_bits: bool,

    /// Indent the output [default: on a terminal]. A stream's records are always one line
    #[arg(long, overrides_with = "compact")]
    pretty: bool,

    /// Do not indent the output
    #[arg(long)]
    compact: bool,
}

impl WriteArgs {
    pub(crate) fn format(&self) -> Format {
        self.to.unwrap_or_else(|| match self.destination.path().map(inner_extension).as_deref() {
            Some("xml") => Format::Xml,
            Some("cbor" | "cbors") => Format::Cbor,
            Some("diag") => Format::Diagnostic,
            _ => Format::Json,
        })
    }

    /// Whether the output is XML without an envelope.
    pub(crate) fn is_bare_xml(&self) -> bool {
        self.format() == Format::Xml && self.envelope == Envelope::None
    }

    /// Opens the output, and gives the options that suit it.
    pub(crate) fn open(&self) -> Result<(Output, Options), Failure> {
        let output = Output::open(self.destination.path())?;
        if output.is_terminal() && !self.format().is_text() {
            return Err(Failure::usage("CBOR is not written to a terminal; use -o, a pipe, or `-f diag` to read it"));
        }
        let options = Options::new(self.format())
            .envelope(self.envelope)
            .numbers(self.numbers)
            .plain_bits(self.plain_bits)
            .pretty(self.pretty || (!self.compact && output.is_terminal()));
        Ok((output, options))
    }
}
