//! YANG Schema Item iDentifiers and their `.sid` files (RFC 9595).

mod assign;
mod check;
mod file;
mod inventory;
mod names;
mod ranges;
mod table;
#[cfg(test)]
mod tests;
mod write;

use std::path::{Path, PathBuf};

pub use assign::{SidChanges, SidOptions};
pub(crate) use table::{SidItem, SidStep, SidStepKind, SidTable};

use crate::catalog::{Listing, read_text};
use crate::error::{Result, show_path};
use crate::{SchemaError, SchemaErrorKind};
use file::Content;

/// A `.sid` file, as [`Schema::generate_sids`](crate::Schema::generate_sids) and its kin take and give it.
///
/// To convert with SIDs, give the file or its [`text`](Self::text) to a [`SchemaBuilder`](crate::SchemaBuilder).
#[derive(Clone, Debug)]
pub struct SidFile {
    content: Content,
    text: String,
    path: Option<PathBuf>,
}

impl SidFile {
    /// Parses RFC 9595's form, or one of the older forms that pyang wrote.
    pub fn parse(text: impl Into<String>) -> Result<SidFile> {
        let text = text.into();
        let content = Content::parse(&text).map_err(|cause| SchemaError::new(SchemaErrorKind::Syntax, cause))?;
        Ok(SidFile { content, text, path: None })
    }

    /// Reads a file, or all the `.sid` files in a folder and its subfolders.
    pub fn read(file_or_dir: impl AsRef<Path>) -> Result<Vec<SidFile>> {
        let read = |path: PathBuf| {
            let file = SidFile::parse(read_text(&path)?).map_err(|error| error.in_file(&path))?;
            Ok(SidFile { path: Some(path), ..file })
        };
        sid_paths(file_or_dir.as_ref())?.into_iter().map(read).collect()
    }

    /// The name of the module that it numbers.
    pub fn module(&self) -> &str {
        &self.content.module
    }

    /// The revision of that module.
    pub fn revision(&self) -> Option<&str> {
        self.content.revision.as_deref()
    }

    /// Where it was read from. For an updated file, where the file that it supersedes was.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The file's JSON.
    pub fn text(&self) -> &str {
        &self.text
    }

    fn origin(&self) -> String {
        self.path().map_or_else(|| format!("the file of {}", crate::error::quote(self.module())), show_path)
    }

    fn fault(&self, message: impl Into<String>) -> SchemaError {
        let error = SchemaError::new(SchemaErrorKind::Invalid, message);
        match self.path() {
            Some(path) => error.in_file(path),
            None => error,
        }
    }
}

/// The file itself, or the `.sid` files in a folder and its subfolders.
pub(crate) fn sid_paths(file_or_dir: &Path) -> Result<Vec<PathBuf>> {
    if !file_or_dir.is_dir() {
        return Ok(vec![file_or_dir.into()]);
    }
    let mut listing = Listing::default();
    listing.add_tree(file_or_dir, |path| path.extension().is_some_and(|extension| extension == "sid"))?;
    Ok(listing.files)
}
