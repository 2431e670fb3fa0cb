//! One set of module options, put to each program in its own words.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use yangtze::Schema;
use yangtze::schema::SidOptions;

/// The `-p` and `-m` options of a workload.
#[derive(Clone, Debug, Default)]
pub struct Modules {
    /// The folders to search.
    pub paths: Vec<PathBuf>,
    /// The modules to implement.
    pub names: Vec<String>,
}

impl Modules {
    /// Modules of `corpus/`.
    pub fn of_corpus(folders: &[&str], names: &[&str]) -> Self {
        let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpus");
        Self {
            paths: folders.iter().map(|folder| corpus.join(folder)).collect(),
            names: names.iter().map(|&name| name.to_owned()).collect(),
        }
    }

    /// Loads the modules, with newly assigned SIDs.
    pub fn schema(&self) -> Result<Schema> {
        let builder = self.paths.iter().fold(Schema::builder(), |builder, path| builder.path(path));
        let builder = self.names.iter().fold(builder, |builder, name| builder.module(name));
        let sids = builder.clone().build()?.generate_sids(&[], &SidOptions::default())?;
        Ok(sids.files.iter().fold(builder, |builder, file| builder.sid_source(file.text())).build()?)
    }

    /// The arguments for `yangtze`.
    pub fn yangtze_args(&self) -> Vec<OsString> {
        self.path_args().chain(self.names.iter().flat_map(|name| ["-m".into(), name.into()])).collect()
    }

    /// The arguments for `yanglint`, which takes files instead of names.
    pub fn yanglint_args(&self) -> Result<Vec<OsString>> {
        self.path_args().map(Ok).chain(self.names.iter().map(|name| Ok(self.file(name)?.into()))).collect()
    }

    fn path_args(&self) -> impl Iterator<Item = OsString> {
        self.paths.iter().flat_map(|path| ["-p".into(), path.into()])
    }

    /// The module's file; of several named `NAME@REVISION.yang`, the newest.
    fn file(&self, name: &str) -> Result<PathBuf> {
        let mut pending = self.paths.clone();
        let mut found = Vec::new();
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                pending.extend(path.read_dir()?.flatten().map(|entry| entry.path()));
            } else if let Some(stem) = path.file_name().and_then(|file| file.to_str()?.strip_suffix(".yang"))
                && stem.split('@').next() == Some(name)
            {
                found.push((stem.to_owned(), path.clone()));
            }
        }
        Ok(found.into_iter().max().with_context(|| format!("no file for module {name}"))?.1)
    }
}
