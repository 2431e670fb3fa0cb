//! The search path: which file holds which revision of which module.
//!
//! A file that is named after its module is found without opening any other. Only when that fails, or every module is
//! wanted, are all the headers read.

mod file;
mod listing;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub(crate) use file::{File, Header, read_text};
pub(crate) use listing::{Listing, is_module_file};

use foldhash::HashMap;

use crate::builtin;
use crate::error::{Result, quote, show_path};
use crate::syntax::Source;

pub(crate) type FileId = usize;

/// What to look for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Query<'a> {
    pub name: &'a str,
    /// By default the newest.
    pub revision: Option<&'a str>,
    /// For a submodule: the name and the file of its module.
    pub owner: Option<(&'a str, FileId)>,
}

pub(crate) struct Catalog {
    /// In search order, the built-in modules last.
    files: Vec<File>,
    first_built_in: FileId,
    folders: Vec<PathBuf>,
    depth_limit: usize,
    by_file_name: HashMap<String, Vec<FileId>>,
    by_header: OnceLock<BTreeMap<String, Vec<FileId>>>,
}

impl Catalog {
    pub(crate) fn new(mut files: Vec<File>, folders: Vec<PathBuf>, depth_limit: usize) -> Catalog {
        let mut by_file_name: HashMap<String, Vec<FileId>> =
            HashMap::with_capacity_and_hasher(files.len(), Default::default());
        for (id, file) in files.iter().enumerate() {
            let promised = file.path().and_then(listing::promised_module);
            if let Some(name) = promised.or_else(|| Some(&file.header(depth_limit).ok()?.name)) {
                by_file_name.entry(name.to_owned()).or_default().push(id);
            }
        }
        let first_built_in = files.len();
        let built_in =
            |&(name, text): &(&str, &'static str)| File::in_memory(Some(format!("<built in>/{name}").into()), text);
        files.extend(builtin::MODULES.iter().map(built_in));
        Catalog { files, first_built_in, folders, depth_limit, by_file_name, by_header: OnceLock::new() }
    }

    /// All but the built-in modules.
    pub(crate) fn files(&self) -> &[File] {
        &self.files[..self.first_built_in]
    }

    pub(crate) fn folders(&self) -> &[PathBuf] {
        &self.folders
    }

    pub(crate) fn is_built_in(&self, file: FileId) -> bool {
        file >= self.first_built_in
    }

    pub(crate) fn header(&self, file: FileId) -> Result<&Header> {
        self.files[file].header(self.depth_limit)
    }

    pub(crate) fn source(&self, file: FileId) -> Result<&Source> {
        self.files[file].source(self.depth_limit)
    }

    /// Parses many files at once, ahead of their use.
    pub(crate) fn parse_ahead(&self, files: &[FileId]) {
        for_each(files, |file| drop(self.source(file)));
    }

    fn by_header(&self) -> &BTreeMap<String, Vec<FileId>> {
        self.by_header.get_or_init(|| {
            let files: Vec<FileId> = (0..self.first_built_in).collect();
            for_each(&files, |file| drop(self.header(file)));
            let mut by_header: BTreeMap<String, Vec<FileId>> = BTreeMap::new();
            for (file, header) in files.into_iter().filter_map(|file| Some((file, self.header(file).ok()?))) {
                by_header.entry(header.name.clone()).or_default().push(file);
            }
            by_header
        })
    }

    /// The name of every module and submodule, those on the path first and sorted.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        let on_path = self.by_header();
        let built_in = builtin::MODULES.iter().map(|module| module.0).filter(|name| !on_path.contains_key(*name));
        on_path.keys().map(String::as_str).chain(built_in)
    }

    /// Whether some file's name promises this module. It opens no file.
    pub(crate) fn promises(&self, name: &str) -> bool {
        self.by_file_name.contains_key(name) || builtin::MODULES.iter().any(|module| module.0 == name)
    }

    pub(crate) fn find(&self, query: Query<'_>) -> Option<FileId> {
        let built_in = builtin::MODULES.iter().position(|module| module.0 == query.name && query.owner.is_none());
        self.best(self.by_file_name.get(query.name), query)
            .or_else(|| self.best(self.by_header().get(query.name), query))
            .or(built_in.map(|index| self.first_built_in + index))
    }

    /// The newest match, and the first of those. A submodule beside its module beats a newer one elsewhere.
    fn best(&self, candidates: Option<&Vec<FileId>>, query: Query<'_>) -> Option<FileId> {
        let folder = |file: FileId| self.files[file].path().and_then(Path::parent);
        let matches = candidates?.iter().rev().filter_map(|&file| {
            let header = self.header(file).ok()?;
            let fits = header.name == query.name
                && header.belongs_to.as_deref() == query.owner.map(|owner| owner.0)
                && query.revision.is_none_or(|revision| header.revision.as_deref() == Some(revision));
            let beside = query.owner.is_some_and(|owner| folder(owner.1) == folder(file));
            fits.then_some((file, (beside, &header.revision)))
        });
        matches.max_by_key(|candidate| candidate.1).map(|candidate| candidate.0)
    }

    /// Why the header of a file that is named after this module cannot be read.
    pub(crate) fn unreadable(&self, name: &str) -> Option<crate::SchemaError> {
        self.by_file_name.get(name)?.iter().find_map(|&file| self.header(file).err())
    }

    /// Why `find` gives nothing, and where it looked.
    pub(crate) fn explain_missing(&self, query: Query<'_>) -> String {
        let name = quote(query.name);
        if let Some(error) = self.unreadable(query.name) {
            let file = error.file().map(show_path).unwrap_or_default();
            let line = error.line().map(|line| format!(":{line}")).unwrap_or_default();
            return format!("the file of {name} is unusable ({file}{line}: {})", error.message());
        }
        let files = self.by_header().get(query.name).into_iter().flatten();
        let headers: Vec<&Header> = files.filter_map(|&file| self.header(file).ok()).collect();
        let owner = query.owner.map(|owner| owner.0);
        let mut revisions: Vec<String> = (headers.iter().filter(|header| header.belongs_to.as_deref() == owner))
            .map(|header| header.revision.as_deref().map_or("none".to_owned(), quote))
            .collect();
        revisions.sort_unstable();
        revisions.dedup();
        let place = self.describe_path();
        match (headers.first(), query.revision) {
            (Some(_), Some(wanted)) if !revisions.is_empty() => {
                format!("revision {} of {name} is not {place}, which has only {}", quote(wanted), revisions.join(", "))
            }
            (Some(Header { belongs_to: Some(owner), .. }), _) => format!("{name} is a submodule of {}", quote(owner)),
            (Some(_), _) => format!("{name} is a module, not a submodule"),
            (None, _) => format!("{name} is not {place}; add its folder with -p"),
        }
    }

    fn describe_path(&self) -> String {
        let folders: Vec<String> = self.folders.iter().map(|folder| show_path(folder)).collect();
        format!(
            "on the search path ({})",
            if folders.is_empty() { "no folders".to_owned() } else { folders.join(", ") }
        )
    }
}

/// Runs `job` for each file, on all cores if there are enough files to pay for the threads.
///
/// The caller holds the schema's lock, and may itself be a worker of a pool whose other jobs wait for that lock. So the
/// work goes to a pool of its own, by way of a plain thread: a waiting worker would take up one of those other jobs.
fn for_each(files: &[FileId], job: impl Fn(FileId) + Sync) {
    #[cfg(feature = "parallel")]
    if files.len() >= 64 {
        use rayon::prelude::*;
        let work = || {
            rayon::ThreadPoolBuilder::new()
                .build()
                .map(|pool| pool.install(|| files.par_iter().for_each(|&file| job(file))))
        };
        let done = std::thread::scope(|scope| {
            std::thread::Builder::new()
                .spawn_scoped(scope, work)
                .is_ok_and(|thread| matches!(thread.join(), Ok(Ok(()))))
        });
        if done {
            return;
        }
    }
    files.iter().for_each(|&file| job(file));
}
