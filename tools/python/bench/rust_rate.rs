//! The Rust library's side of `batch.py`: `rust_rate MESSAGES FORMAT RECORDS MODULE-FOLDER...`
//!
//! It writes the converted messages to RECORDS. Then, for each line of standard input, it converts them all again and
//! prints the seconds that took. Each result overwrites the last, which is the library at its best.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;
use std::{env, fs, io};

use yangtze::schema::SchemaBuilder;
use yangtze::{Options, Schema, Transcoder};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = env::args().collect();
    let [_, messages, format, records, folders @ ..] = &arguments[..] else { return Err("too few arguments".into()) };
    let schema = folders.iter().fold(Schema::builder(), SchemaBuilder::path).build()?;
    let mut transcoder = Transcoder::new(&schema, Options::new(format.parse()?))?;
    let text = fs::read_to_string(messages)?;
    let messages: Vec<_> = text.lines().map(str::as_bytes).collect();

    let mut output = Vec::new();
    messages.iter().try_for_each(|message| transcoder.convert(message, &mut output))?;
    fs::write(records, &output)?;
    for _ in io::stdin().lines() {
        let start = Instant::now();
        for message in &messages {
            output.clear();
            transcoder.convert(message, black_box(&mut output))?;
        }
        println!("{}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
