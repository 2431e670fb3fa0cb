//! Turns the counters in a stream of YANG-Push updates into InfluxDB line protocol: `influx MODULE-FOLDER...`

use std::error::Error;
use std::io::{self, Read, Write};
use std::process::ExitCode;

use chrono::DateTime;
use yangtze::schema::{NodeKind, SchemaBuilder};
use yangtze::stream::{Message, Splitter};
use yangtze::{Event, Options, Path, Schema, Transcoder, Value};

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let schema = std::env::args_os().skip(1).fold(Schema::builder(), SchemaBuilder::path).build()?;
    let options = Options::default().lenient(true);
    let mut splitter = Splitter::new(&options);
    let mut transcoder = Transcoder::new(&schema, options)?;
    let (mut piece, mut status) = (vec![0; 64 << 10], ExitCode::SUCCESS);
    loop {
        let length = io::stdin().read(&mut piece)?;
        match length {
            0 => splitter.finish(),
            _ => splitter.push(&piece[..length]),
        }
        while let Some(message) = splitter.next_message()? {
            match points(&mut transcoder, &message) {
                Ok(points) => io::stdout().write_all(points.as_bytes())?,
                Err(error) => {
                    eprintln!("message {}: {error}", message.number());
                    status = ExitCode::FAILURE;
                }
            }
        }
        if length == 0 {
            return Ok(status);
        }
    }
}

/// Events come before the message is known to be good, so its points are held back until its end.
fn points(transcoder: &mut Transcoder, message: &Message<'_>) -> Result<String, Box<dyn Error>> {
    let (mut points, mut time) = (Vec::new(), None);
    transcoder.visit(&message.document()?, |event| match event {
        Event::Header { name: "eventTime", value, .. } => time = DateTime::parse_from_rfc3339(value).ok(),
        Event::Leaf { path, value, .. } => points.extend(point(path, value)),
        _ => {}
    })?;
    let time = time.and_then(|time| time.timestamp_nanos_opt()).ok_or("no eventTime that InfluxDB can hold");
    Ok(points.iter().map(|point| time.map(|time| format!("{point} {time}\n"))).collect::<Result<_, _>>()?)
}

/// For a number in `datastore-contents`: its parent's path as the measurement, and the keys on that path as tags.
fn point(path: Path<'_>, value: Value<'_>) -> Option<String> {
    let suffix = match value {
        Value::Uint(_) => "u",
        Value::Int(_) => "i",
        Value::Decimal { .. } => "",
        _ => return None,
    };
    let nodes: Vec<_> = path.nodes().skip_while(|node| node.name() != "datastore-contents").skip(1).collect();
    let (leaf, parents) = nodes.split_last()?;
    // Entries without keys would all be one series, and overwrite each other.
    let repeats =
        nodes.iter().any(|node| matches!(node.kind(), NodeKind::List | NodeKind::LeafList) && node.key_count() == 0);
    if repeats || leaf.key_position().is_some() {
        return None;
    }
    // YANG's names hold nothing that needs escaping.
    let names: Vec<_> = parents.iter().map(|node| node.name()).collect();
    let mut point = format!("{}:{}", nodes[0].module().name(), names.join("/"));
    for (key, value) in path.keys() {
        let value = escaped(&value.to_string());
        // The protocol has no empty tags.
        if !value.is_empty() {
            point += &format!(",{}.{}={value}", key.parent()?.name(), key.name());
        }
    }
    Some(format!("{point} {}={value}{suffix}", leaf.name()))
}

fn escaped(tag_value: &str) -> String {
    let mut text = String::new();
    for character in tag_value.chars() {
        match character {
            ',' | '=' | ' ' | '\\' => text.extend(['\\', character]),
            // A tag cannot hold these at all, so they are spelt out.
            '\n' | '\r' | '\t' => text.extend(character.escape_default()),
            _ => text.push(character),
        }
    }
    text
}
