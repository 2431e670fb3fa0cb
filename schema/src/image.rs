//! A schema as bytes: its module texts and the choices made, to be compiled again elsewhere.
//!
//! After the signature, everything is a 64-bit little-endian number, or a length and that much UTF-8.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::builder::{Document, Recipe, Wanted};
use crate::catalog::{File, Header};
use crate::error::Result;
use crate::{Schema, SchemaError, SchemaErrorKind, SchemaLimits};

const SIGNATURE: &[u8] = b"yangtze schema 1\n";

impl Schema {
    /// An image that [`from_bytes`](Self::from_bytes) makes into an equal schema without reading any file.
    ///
    /// It holds the text of each module that data may need, which in discovery is every module on the path.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let (setup, recipe) = (self.setup(), self.recipe());
        let catalog = &setup.catalog;
        let mut needed: HashSet<String> = setup.named.iter().cloned().collect();
        if !setup.is_discovering() {
            needed.extend(self.imported_modules().iter().map(|module| module.name().to_owned()));
        }
        let mut out = Writer(SIGNATURE.to_vec());
        out.number(catalog.files().len());
        for (id, file) in catalog.files().iter().enumerate() {
            let unneeded = |header: &&Header| !needed.contains(header.belongs_to.as_ref().unwrap_or(&header.name));
            let text = match catalog.header(id) {
                // An empty text is as unusable as the file was.
                Err(_) => file.text().unwrap_or_default(),
                Ok(header) if !setup.is_discovering() && unneeded(&header) => header_only(header),
                Ok(_) => file.text()?,
            };
            out.document(file.path(), &text);
        }
        out.list(catalog.folders(), |out, folder| out.text(&folder.to_string_lossy()));
        out.list(&recipe.wanted, |out, wanted| match wanted {
            Wanted::Name(name) => {
                out.number(0);
                out.text(name);
            }
            Wanted::File(file) => out.number(file + 1),
        });
        out.list(&recipe.features, |out, (module, features)| {
            out.text(module);
            out.list(features, |out, feature| out.text(feature));
        });
        for documents in [&recipe.sids, &recipe.libraries] {
            out.list(documents, |out, document| out.document(document.path.as_deref(), &document.text));
        }
        let SchemaLimits { depth, expansion, pattern_size } = recipe.limits;
        [depth, expansion, pattern_size].into_iter().for_each(|limit| out.number(limit));
        Ok(out.0)
    }

    /// The schema whose [`to_bytes`](Self::to_bytes) gave `bytes`.
    pub fn from_bytes(bytes: &[u8]) -> Result<Schema> {
        let refusal =
            || SchemaError::new(SchemaErrorKind::Syntax, "this is no schema image, or a damaged or newer one");
        let (recipe, files, folders) =
            bytes.strip_prefix(SIGNATURE).and_then(|rest| Reader(rest).image()).ok_or_else(refusal)?;
        recipe.assemble(files, folders)
    }
}

/// Keeps a module that is only on the path known by its name and namespace.
fn header_only(header: &Header) -> String {
    let quoted = |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
    let Header { name, prefix, .. } = header;
    let revision = header.revision.as_deref().map(|date| format!("revision {};", quoted(date))).unwrap_or_default();
    match &header.belongs_to {
        Some(owner) => format!("submodule {name} {{ belongs-to {} {{ prefix {prefix}; }} {revision} }}", quoted(owner)),
        None => format!("module {name} {{ namespace {}; prefix {prefix}; {revision} }}", quoted(&header.namespace)),
    }
}

struct Writer(Vec<u8>);

impl Writer {
    fn number(&mut self, number: usize) {
        self.0.extend((number as u64).to_le_bytes());
    }

    fn text(&mut self, text: &str) {
        self.number(text.len());
        self.0.extend(text.as_bytes());
    }

    fn document(&mut self, path: Option<&Path>, text: &str) {
        self.text(&path.map(Path::to_string_lossy).unwrap_or_default());
        self.text(text);
    }

    fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.number(items.len());
        items.iter().for_each(|item| write(self, item));
    }
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn image(&mut self) -> Option<(Recipe, Vec<File>, Vec<PathBuf>)> {
        let files = self.list(|this| this.document().map(|document| File::in_memory(document.path, document.text)))?;
        let folders = self.list(|this| this.text().map(PathBuf::from))?;
        let recipe = Recipe {
            wanted: self.list(|this| match this.number()? {
                0 => this.text().map(Wanted::Name),
                number => (number <= files.len()).then_some(Wanted::File(number - 1)),
            })?,
            features: self.list(|this| Some((this.text()?, this.list(Self::text)?)))?,
            sids: self.list(Self::document)?,
            libraries: self.list(Self::document)?,
            limits: SchemaLimits { depth: self.number()?, expansion: self.number()?, pattern_size: self.number()? },
        };
        self.0.is_empty().then_some((recipe, files, folders))
    }

    fn number(&mut self) -> Option<usize> {
        let (bytes, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(u64::from_le_bytes(*bytes).try_into().unwrap_or(usize::MAX))
    }

    fn text(&mut self) -> Option<String> {
        let length = self.number()?;
        String::from_utf8(self.0.split_off(..length)?.to_vec()).ok()
    }

    fn document(&mut self) -> Option<Document> {
        Some(Document {
            path: Some(self.text()?).filter(|path| !path.is_empty()).map(PathBuf::from),
            text: self.text()?,
        })
    }

    /// The declared length reserves nothing: each item takes bytes, so a false one soon runs out of them.
    fn list<T>(&mut self, read: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number()?).map(|_| read(self)).collect()
    }
}
