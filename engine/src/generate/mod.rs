//! Random valid documents for any schema, to fuzz or load-test with.
//!
//! ```
//! use yangtze::generate::Generator;
//! use yangtze::{Format, Options, Schema, Transcoder};
//!
//! let module = "module m { namespace urn:m; prefix m; list port { key id; leaf id { type uint32; } } }";
//! let schema = Schema::builder().source(module).build()?;
//! let xml = Generator::new(&schema, Options::new(Format::Xml))?.size(2000).write(7, Vec::new())?;
//! let json = Generator::new(&schema, Options::new(Format::Json))?.size(2000).write(7, Vec::new())?;
//!
//! let mut converted = Vec::new();
//! Transcoder::new(&schema, Options::new(Format::Json))?.convert(&xml, &mut converted)?;
//! assert_eq!(converted, json);
//! # Ok::<(), yangtze::Error>(())
//! ```

mod dice;
mod domain;
mod emit;
mod paths;
mod plan;
mod seen;
mod shape;
mod survey;
mod text;

use std::fmt;
use std::io::Write;

use crate::{Error, ErrorKind, Options, Schema, Transcoder};
use dice::Dice;
use plan::{Plan, Wishes};

/// Writes random documents that meet their schema's types, `mandatory`, choices, element counts, keys and `unique`.
///
/// It evaluates no XPath, so a `must`, `when` or leafref may not hold: see [`avoid_xpath`](Self::avoid_xpath).
/// With one version of this crate, the same settings and seed give the same data in every format and on every machine.
/// Memory is bounded whatever the size.
pub struct Generator {
    transcoder: Transcoder,
    size: u64,
    wishes: Wishes,
    /// Made for the first document, since it takes the whole schema compiled.
    plan: Option<Plan>,
}

impl Generator {
    /// A generator of datastore contents, or of the operations or notifications that [`Options::content`] asks for.
    ///
    /// The options also give the format, the envelope and the layout. They may not have a parent.
    pub fn new(schema: &Schema, options: Options) -> Result<Self, Error> {
        if options.parent.is_some() {
            return Err(Error::new(
                ErrorKind::Usage,
                "a generated document starts at the top level, and has no parent",
            ));
        }
        let wishes = Wishes { content: options.content, ..Wishes::default() };
        Ok(Self { transcoder: Transcoder::new(schema, options)?, size: 4096, wishes, plan: None })
    }

    /// Aims at this many bytes, counted as compact JSON whatever the format (`--size`). The default is 4096.
    ///
    /// Mandatory nodes can make a document larger, and a model without lists smaller.
    pub fn size(self, bytes: u64) -> Self {
        Self { size: bytes, ..self }
    }

    /// Writes only the node at `path`, such as `/example:a/b`, and what its ancestors must have (`--at`).
    pub fn at(self, path: impl Into<String>) -> Self {
        self.wish(|wishes| wishes.at = Some(path.into()))
    }

    /// Fills each `anydata` and `anyxml` with the node at `path`, rather than with any data (`--anydata`).
    pub fn anydata(self, path: impl Into<String>) -> Self {
        self.wish(|wishes| wishes.anydata = Some(path.into()))
    }

    /// Puts the annotation `module:name` on some nodes (`--annotation`). Each call adds one.
    pub fn annotation(self, name: impl Into<String>) -> Self {
        self.wish(|wishes| wishes.annotations.push(name.into()))
    }

    /// Leaves out the optional nodes whose validity rests on a `must`, a `when` or the target of a reference
    /// (`--avoid-xpath`).
    pub fn avoid_xpath(self, avoid_xpath: bool) -> Self {
        self.wish(|wishes| wishes.avoid_xpath = avoid_xpath)
    }

    /// Writes the document that `seed` stands for, and gives the output back.
    pub fn write<W: Write>(&mut self, seed: u64, output: W) -> Result<W, Error> {
        self.write_with(Dice::seeded(seed), output)
    }

    /// Writes the document that a fuzzer's bytes stand for, and gives the output back.
    ///
    /// Each decision takes the next bytes. Once they run out, only what must be there is added.
    pub fn write_chosen<W: Write>(&mut self, choices: &[u8], output: W) -> Result<W, Error> {
        self.write_with(Dice::loaded(choices), output)
    }

    fn write_with<W: Write>(&mut self, dice: Dice<'_>, output: W) -> Result<W, Error> {
        let plan = match &mut self.plan {
            Some(plan) => plan,
            unmade => unmade.insert(Plan::new(self.transcoder.schema(), &self.wishes)?),
        };
        emit::document(plan, self.size, dice, self.transcoder.writer(output))
    }

    fn wish(mut self, change: impl FnOnce(&mut Wishes)) -> Self {
        change(&mut self.wishes);
        Self { plan: None, ..self }
    }
}

impl fmt::Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generator").field("size", &self.size).field("wishes", &self.wishes).finish_non_exhaustive()
    }
}
