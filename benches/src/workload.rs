//! The documents that are measured: generated from a seed, or named by an environment variable.

use std::io::Write;
use std::{env, fs};

use anyhow::{Context, Result, bail};
use yangtze::generate::Generator;
use yangtze::{Format, Options, Schema, Transcoder};

use crate::{Digest, Modules, shape};

const SEED: u64 = 7951;

/// A model in `corpus/`, and the part of it that fills a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    /// Counters and addresses.
    Interfaces,
    /// Small entries of one deep list.
    Routes,
    /// Strings with patterns; indented, sorted by name, and prefixed in XML.
    Strings,
}

impl Model {
    /// Every model.
    pub const ALL: [Self; 3] = [Self::Interfaces, Self::Routes, Self::Strings];

    /// The name in reports; in capitals, the end of the variable that replaces the document.
    pub fn name(self) -> &'static str {
        match self {
            Self::Interfaces => "interfaces",
            Self::Routes => "routes",
            Self::Strings => "strings",
        }
    }

    /// The modules of the generated document.
    pub fn modules(self) -> Modules {
        match self {
            Self::Strings => Modules::of_corpus(&["inventory"], &["example-inventory"]),
            _ => Modules::of_corpus(&["device"], &["example-device", "example-device-ip"]),
        }
    }

    /// Writes about `size` bytes of compact JSON, the same every time.
    pub fn generate(self, size: u64, output: impl Write) -> Result<()> {
        let list = match self {
            Self::Interfaces => "/example-device:interfaces/interface",
            Self::Routes => "/example-device:routing/table/route",
            Self::Strings => "/example-inventory:inventory/asset",
        };
        Generator::new(&self.modules().schema()?, Options::default())?.at(list).size(size).write(SEED, output)?;
        Ok(())
    }
}

/// The value of `BENCH_<NAME>`: a JSON file, optionally its XML twin, and `-p` and `-m` options.
#[derive(Debug, Default)]
pub struct Outside {
    /// The modules that the files need.
    pub modules: Modules,
    /// The JSON file's path.
    pub json: String,
    xml: Option<String>,
}

impl Outside {
    /// Reads the variable, if it is set.
    pub fn from_env(name: &str) -> Result<Option<Self>> {
        let variable = format!("BENCH_{}", name.to_uppercase());
        let Ok(value) = env::var(&variable) else { return Ok(None) };
        let mut outside = Self::default();
        let mut words = value.split_whitespace().map(str::to_owned);
        while let Some(word) = words.next() {
            let mut argument = || words.next().with_context(|| format!("{variable}: {word} needs a value"));
            match word.as_str() {
                "-p" => outside.modules.paths.push(argument()?.into()),
                "-m" => outside.modules.names.push(argument()?),
                option if option.starts_with('-') => bail!("{variable}: only -p and -m are understood, not {option}"),
                file if file.ends_with(".xml") => outside.xml = Some(word),
                _ => outside.json = word,
            }
        }
        Ok(Some(outside))
    }
}

fn read(path: &str) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {path:?}"))
}

/// Converts a document that is not being timed.
pub fn convert(schema: &Schema, options: Options, input: &[u8]) -> Result<Vec<u8>> {
    let mut output = Vec::new();
    Transcoder::new(schema, options)?.convert(input, &mut output)?;
    Ok(output)
}

/// One large document, in every encoding.
pub struct Document {
    /// Where it came from and what it holds, for reports.
    pub origin: String,
    /// Its modules.
    pub modules: Modules,
    /// Its modules, loaded.
    pub schema: Schema,
    /// What every conversion must preserve.
    pub digest: Digest,
    json: Vec<u8>,
    xml: Vec<u8>,
    cbor: Vec<u8>,
    cbor_sid: Vec<u8>,
}

impl Document {
    /// The model's document of about `size` bytes, unless the environment names another.
    pub fn load(model: Model, size: u64) -> Result<Self> {
        let outside = Outside::from_env(model.name())?;
        let modules = outside.as_ref().map_or_else(|| model.modules(), |outside| outside.modules.clone());
        let schema = modules.schema()?;
        let mut json = Vec::new();
        match &outside {
            Some(outside) => json = read(&outside.json)?,
            None => model.generate(size, &mut json)?,
        }
        let shaped = model == Model::Strings;
        if shaped {
            json = shape::indent_and_sort(&json)?;
        }
        let to = |format| convert(&schema, Options::new(format).pretty(shaped), &json);
        let xml = match outside.as_ref().and_then(|outside| outside.xml.as_ref()) {
            Some(path) => read(path)?,
            None if shaped => shape::prefix_elements(&to(Format::Xml)?)?,
            None => to(Format::Xml)?,
        };
        let (cbor, cbor_sid, digest) = (to(Format::Cbor)?, to(Format::CborSid)?, Digest::of(&json)?);
        let origin = format!("{} entries over {}", digest.entries, modules.names.join(", "));
        Ok(Self { origin, modules, schema, digest, json, xml, cbor, cbor_sid })
    }

    /// The document in one encoding.
    pub fn bytes(&self, format: Format) -> &[u8] {
        match format {
            Format::Xml => &self.xml,
            Format::Cbor => &self.cbor,
            Format::CborSid => &self.cbor_sid,
            _ => &self.json,
        }
    }

    /// Fails unless `output`, in any encoding, holds this document.
    pub fn check(&self, output: &[u8]) -> Result<()> {
        let digest = Digest::of(&convert(&self.schema, Options::new(Format::Json), output)?)?;
        anyhow::ensure!(digest == self.digest, "a conversion changed the document");
        Ok(())
    }
}

/// YANG-Push updates in JSON.
pub struct Messages {
    /// Their modules.
    pub modules: Modules,
    /// Their modules, loaded.
    pub schema: Schema,
    /// One message each.
    pub lines: Vec<Vec<u8>>,
}

impl Messages {
    /// `count` updates of about 1 kB, unless `BENCH_PUSH` names a file of them.
    pub fn standard(count: usize) -> Result<Self> {
        Self::from_env("push")?.map_or_else(|| Self::generate(count), Ok)
    }

    /// Updates that need `--lenient`, for their 64-bit numbers, unless `BENCH_LENIENT` names a file of others.
    pub fn lenient(count: usize) -> Result<Self> {
        Self::from_env("lenient")?
            .map_or_else(|| Self::generate(count)?.converted(Options::default().numbers(true)), Ok)
    }

    /// The same messages after a conversion.
    pub fn converted(&self, options: Options) -> Result<Self> {
        let mut transcoder = Transcoder::new(&self.schema, options)?;
        let mut lines = vec![Vec::new(); self.lines.len()];
        for (input, output) in self.lines.iter().zip(&mut lines) {
            transcoder.convert(input, output)?;
        }
        Ok(Self { modules: self.modules.clone(), schema: self.schema.clone(), lines })
    }

    /// The size of all messages together.
    pub fn size(&self) -> usize {
        self.lines.iter().map(Vec::len).sum()
    }

    fn from_env(name: &str) -> Result<Option<Self>> {
        let Some(Outside { modules, json, .. }) = Outside::from_env(name)? else { return Ok(None) };
        let text = read(&json)?;
        let lines = text.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()).map(<[u8]>::to_vec).collect();
        Ok(Some(Self { schema: modules.schema()?, modules, lines }))
    }

    fn generate(count: usize) -> Result<Self> {
        let modules =
            Modules::of_corpus(&["device", "push"], &["example-device", "example-device-ip", "ietf-yang-push"]);
        let schema = modules.schema()?;
        let mut generator = Generator::new(&schema, Options::default())?
            .at("/ietf-yang-push:push-update")
            .anydata("/example-device:interfaces/interface")
            .size(1000);
        let lines = (SEED..).take(count).map(|seed| generator.write(seed, Vec::new())).collect::<Result<_, _>>()?;
        Ok(Self { modules, schema, lines })
    }
}
