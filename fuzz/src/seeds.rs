//! The inputs that each target starts from: its files in `corpus/fuzz`, and the documents of the test cases.

use std::fs;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use crate::choices::Choices;
use crate::settings::Settings;

/// Larger documents would slow a fuzzer down.
const LARGEST: usize = 4000;

/// One input of a target.
#[derive(Clone, Debug)]
pub struct Seed {
    /// Where it comes from; fit to be a file's name.
    pub name: String,
    /// The input.
    pub bytes: Vec<u8>,
}

/// The seeds and regressions of the target with this name.
pub fn seeds(target: &str) -> Vec<Seed> {
    let mut seeds = files(&format!("fuzz/regressions/{target}"));
    seeds.extend(files(&format!("fuzz/seeds/{target}")));
    if target == "routes" {
        let mut choices = Choices::new(&[]);
        let mut bytes = |kind| std::iter::once(kind).chain((0..600).map(|_| choices.below(256) as u8)).collect();
        seeds.extend((0..32).map(|kind| Seed { name: format!("kind-{kind}"), bytes: bytes(kind) }));
    }
    for Document { name, arguments, bytes } in documents() {
        let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
        let (encoding, number) = match bytes.trim_ascii_start().first() {
            Some(b'<') => ("xml", b'0'),
            Some(b'{' | b'[') => ("json", b'1'),
            _ => ("cbor", b'2'),
        };
        let is_stream = arguments.contains(&"stream");
        let header = match target {
            "verdicts" if name.starts_with("refusals") || name.starts_with("anydata") => vec![number],
            "framing" if is_stream => Settings::header(&arguments).to_vec(),
            "tunings" if !is_stream => {
                // The files, unlike most cases, have lists to share out.
                for name in (0..if name.contains('.') { 16 } else { 1 }).map(|number| format!("{name}-{number}")) {
                    let header = Settings::varied(Settings::header(&arguments), &name);
                    seeds.push(Seed { name, bytes: [&header, &bytes[..]].concat() });
                }
                continue;
            }
            _ if !is_stream && target == encoding => Settings::header(&arguments).to_vec(),
            _ => continue,
        };
        seeds.push(Seed { name, bytes: [header, bytes].concat() });
    }
    seeds
}

pub(crate) fn corpus() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus")
}

/// The files of a folder of the corpus, by name; none if it is not there.
fn files(folder: &str) -> Vec<Seed> {
    let entries = fs::read_dir(corpus().join(folder)).into_iter().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.expect("a readable folder").path()).collect();
    paths.sort();
    let seed = |path: &PathBuf| Seed {
        name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        bytes: fs::read(path).expect("a readable file"),
    };
    paths.iter().filter(|path| path.is_file()).map(seed).collect()
}

struct Document {
    name: String,
    /// With the command.
    arguments: Vec<String>,
    bytes: Vec<u8>,
}

fn documents() -> Vec<Document> {
    let mut documents = Vec::new();
    for (folder, command) in [("fuzz/seeds/documents", "convert"), ("device", "convert"), ("push", "stream")] {
        let data =
            files(folder).into_iter().filter(|file| !file.name.ends_with(".yang") && !file.name.ends_with(".sid"));
        documents.extend(data.map(|Seed { name, bytes }| Document { name, arguments: vec![command.into()], bytes }));
    }
    for file in files("cases") {
        let Some(suite_name) = file.name.strip_suffix(".toml") else { continue };
        let suite: Table = String::from_utf8_lossy(&file.bytes).parse().expect("a valid suite");
        for (number, case) in suite["case"].as_array().into_iter().flatten().enumerate() {
            let lists = [suite.get("args"), case.get("args")].into_iter().flatten().filter_map(Value::as_array);
            let words = lists.flatten().chain(case.get("command")).filter_map(Value::as_str);
            let arguments: Vec<String> = words.map(String::from).collect();
            for form in ["input", "xml", "json", "cbor", "cbor-sid"] {
                let document = |bytes| Document {
                    name: format!("{suite_name}-{number}-{form}"),
                    arguments: arguments.clone(),
                    bytes,
                };
                documents.extend(case.get(form).and_then(inline).map(document));
            }
        }
    }
    documents.retain(|document| document.bytes.len() <= LARGEST);
    documents
}

/// A case's document, if it is written out as text or hex. What the case repeats many times stands three times.
fn inline(form: &Value) -> Option<Vec<u8>> {
    let mut parts = form.as_str().or_else(|| form.get("hex")?.as_str())?.split('«');
    let mut text = parts.next()?.to_owned();
    for part in parts {
        let (unit, rest) = part.split_once(' ')?.1.split_once('»')?;
        text.extend([unit, unit, unit, rest]);
    }
    if form.is_str() {
        return Some(text.into_bytes());
    }
    text.retain(|character| !character.is_whitespace());
    (0..text.len()).step_by(2).map(|at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok()).collect()
}
