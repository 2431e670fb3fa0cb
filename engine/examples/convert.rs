//! Converts standard input to indented XML: `convert MODULE-FOLDER`

use std::{env, io};

use yangtze::{Error, Format, Options, Schema, Transcoder};

fn main() -> Result<(), Error> {
    let folder = env::args_os().nth(1).unwrap_or(".".into());
    let schema = Schema::builder().path(folder).build()?;
    let mut transcoder = Transcoder::new(&schema, Options::new(Format::Xml).pretty(true))?;
    transcoder.convert_reader(io::stdin(), io::stdout().lock())
}
