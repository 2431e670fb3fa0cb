//! Choosing the modules of a schema.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use foldhash::HashMap;

use crate::catalog::{Catalog, File, FileId, Listing, Query, is_module_file, read_text};
use crate::compile::{FeatureChoice, Setup, prefixes_in};
use crate::error::{Result, quote, show_path};
use crate::library::{self, LibraryModule};
use crate::sid::{SidTable, sid_paths};
use crate::syntax::Keyword;
use crate::{Schema, SchemaError, SchemaErrorKind, SchemaLimits};

/// Says where modules are and which of them to implement. Nothing is read before [`build`](Self::build).
///
/// If no module is named, by [`module`](Self::module), [`file`](Self::file) or a YANG library, the schema discovers:
/// every module on the path is available at its newest revision, and no deviation is applied.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SchemaBuilder {
    folders: Vec<PathBuf>,
    sources: Vec<String>,
    wanted: Vec<Wanted<PathBuf>>,
    features: Vec<(String, Vec<String>)>,
    sids: Vec<Input>,
    libraries: Vec<Input>,
    limits: SchemaLimits,
}

#[derive(Clone, Debug)]
pub(crate) enum Wanted<F> {
    Name(String),
    File(F),
}

#[derive(Clone, Debug)]
enum Input {
    Path(PathBuf),
    Text(String),
}

/// A text, and the file that it came from.
#[derive(Clone)]
pub(crate) struct Document {
    pub path: Option<PathBuf>,
    pub text: String,
}

/// All that makes a schema, but for the module files.
#[derive(Clone)]
pub(crate) struct Recipe {
    pub wanted: Vec<Wanted<FileId>>,
    pub features: Vec<(String, Vec<String>)>,
    pub sids: Vec<Document>,
    pub libraries: Vec<Document>,
    pub limits: SchemaLimits,
}

impl SchemaBuilder {
    /// Searches this folder and its subfolders for modules (`-p`).
    pub fn path(mut self, dir: impl Into<PathBuf>) -> Self {
        self.folders.push(dir.into());
        self
    }

    /// Implements `name` at its newest revision, or `name@revision` (`-m`).
    pub fn module(mut self, name_at_revision: impl Into<String>) -> Self {
        self.wanted.push(Wanted::Name(name_at_revision.into()));
        self
    }

    /// Implements the module in a YANG or YIN file, and searches its folder, without subfolders, for imports.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.wanted.push(Wanted::File(path.into()));
        self
    }

    /// Makes YANG or YIN text available as if it were a file on the path.
    pub fn source(mut self, text: impl Into<String>) -> Self {
        self.sources.push(text.into());
        self
    }

    /// Enables only these features of `module` (`-F`). The feature `*` is all of them, and the module `*` is every
    /// module that has no list of its own.
    pub fn features(mut self, module: impl Into<String>, enabled: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.features.push((module.into(), enabled.into_iter().map(Into::into).collect()));
        self
    }

    /// Loads a `.sid` file, or all those in a folder and its subfolders (`--sid`).
    pub fn sid_path(mut self, file_or_dir: impl Into<PathBuf>) -> Self {
        self.sids.push(Input::Path(file_or_dir.into()));
        self
    }

    /// Loads the text of a `.sid` file.
    pub fn sid_source(mut self, text: impl Into<String>) -> Self {
        self.sids.push(Input::Text(text.into()));
        self
    }

    /// Takes modules, revisions, features and deviations from RFC 8525 or RFC 7895 data, or a NETCONF `<hello>` (`-Y`).
    pub fn yang_library(mut self, path: impl Into<PathBuf>) -> Self {
        self.libraries.push(Input::Path(path.into()));
        self
    }

    /// As [`yang_library`](Self::yang_library), from text.
    pub fn yang_library_source(mut self, text: impl Into<String>) -> Self {
        self.libraries.push(Input::Text(text.into()));
        self
    }

    /// Replaces the default limits.
    pub fn limits(mut self, limits: SchemaLimits) -> Self {
        self.limits = limits;
        self
    }

    /// Lists the folders and parses the named modules. The rest is compiled when a lookup reaches it, so a fault deep
    /// in a module shows then, or in [`Schema::check`].
    pub fn build(self) -> Result<Schema> {
        // Named files come first, so that they win over copies on the path.
        let mut files = Vec::new();
        let mut beside = Vec::new();
        let mut wanted = Vec::new();
        for entry in self.wanted {
            wanted.push(match entry {
                Wanted::Name(name) => Wanted::Name(name),
                Wanted::File(path) => {
                    beside.push(
                        path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new(".")).to_owned(),
                    );
                    let text = read_text(&path)?;
                    files.push(File::in_memory(Some(path), text));
                    Wanted::File(files.len() - 1)
                }
            });
        }
        files.extend(self.sources.into_iter().map(|text| File::in_memory(None, text)));

        let (mut listing, mut folders) = (Listing::default(), self.folders);
        folders.iter().try_for_each(|folder| listing.add_tree(folder, is_module_file))?;
        for folder in beside {
            // A file may be readable in a folder that is not.
            if listing.list(&folder, is_module_file).is_ok() && !folders.contains(&folder) {
                folders.push(folder);
            }
        }
        files.extend(listing.files.into_iter().map(File::on_disk));

        let mut sids = Vec::new();
        for input in self.sids {
            match input {
                Input::Path(path) => sids.extend(sid_paths(&path)?.into_iter().map(Input::Path)),
                input => sids.push(input),
            }
        }
        let read = |inputs: Vec<Input>| inputs.into_iter().map(Input::read).collect::<Result<_>>();
        let recipe = Recipe {
            wanted,
            features: self.features,
            sids: read(sids)?,
            libraries: read(self.libraries)?,
            limits: self.limits,
        };
        recipe.assemble(files, folders)
    }
}

impl Input {
    fn read(self) -> Result<Document> {
        Ok(match self {
            Input::Path(path) => Document { text: read_text(&path)?, path: Some(path) },
            Input::Text(text) => Document { text, path: None },
        })
    }
}

impl Document {
    fn refuse(&self, cause: String) -> SchemaError {
        let error = SchemaError::new(SchemaErrorKind::Invalid, cause);
        match &self.path {
            Some(path) => error.in_file(path),
            None => error,
        }
    }
}

impl Recipe {
    pub(crate) fn assemble(self, files: Vec<File>, folders: Vec<PathBuf>) -> Result<Schema> {
        let catalog = Catalog::new(files, folders, self.limits.depth);
        // A text in memory has no name to be missed by, so nothing later would tell that it is broken.
        let unnamed = catalog.files().iter().enumerate().filter(|(_, file)| file.path().is_none());
        unnamed.map(|(file, _)| catalog.header(file)).try_for_each(|header| header.map(drop))?;

        let mut sids = SidTable::default();
        for document in &self.sids {
            let origin = document.path.as_deref().map_or("a text in memory".to_owned(), show_path);
            sids.add(&origin, &document.text).map_err(|cause| document.refuse(cause))?;
        }
        let mut setup = Setup {
            catalog,
            limits: self.limits.clone(),
            named: Vec::new(),
            pinned: HashMap::default(),
            library: self.library()?,
            features: self.feature_choices(),
            sids,
        };
        self.pin_wanted(&mut setup)?;
        pin_targets(&mut setup)?;
        Schema::new(setup, self)
    }

    fn library(&self) -> Result<Option<BTreeMap<String, LibraryModule>>> {
        let mut entries = Vec::new();
        for document in &self.libraries {
            entries.extend(library::parse(&document.text).map_err(|cause| document.refuse(cause))?);
        }
        entries.sort_by(|a, b| (a.implemented, &a.revision).cmp(&(b.implemented, &b.revision)));
        let mut library: BTreeMap<_, _> = entries.into_iter().map(|entry| (entry.name.clone(), entry)).collect();
        // A module whose deviations apply is implemented, whether or not the server lists it too.
        for name in library.values().flat_map(|entry| entry.deviations.clone()).collect::<Vec<_>>() {
            library.entry(name.clone()).or_insert(LibraryModule { name, ..LibraryModule::default() }).implemented =
                true;
        }
        Ok((!self.libraries.is_empty()).then_some(library))
    }

    fn feature_choices(&self) -> BTreeMap<String, FeatureChoice> {
        let mut choices = BTreeMap::new();
        for (module, features) in &self.features {
            match choices.entry(module.clone()).or_insert(FeatureChoice::Only(Default::default())) {
                choice if features.iter().any(|feature| feature == "*") => *choice = FeatureChoice::All,
                FeatureChoice::Only(enabled) => {
                    enabled.extend(features.iter().filter(|name| !name.is_empty()).cloned())
                }
                FeatureChoice::All => {}
            }
        }
        choices
    }

    /// Decides on a file for each named module. A mere name goes along with a file or a revision given elsewhere.
    fn pin_wanted(&self, setup: &mut Setup) -> Result<()> {
        let mut names = Vec::new();
        for wanted in &self.wanted {
            let file = match wanted {
                Wanted::File(file) => *file,
                Wanted::Name(text) => {
                    let Some((name, revision)) = text.split_once('@') else {
                        names.push(text.clone());
                        continue;
                    };
                    find(&setup.catalog, Query { name, revision: Some(revision), owner: None })?
                }
            };
            let header = setup.catalog.header(file)?;
            let earlier = setup.catalog.header(*setup.pinned.entry(header.name.clone()).or_insert(file))?;
            if earlier.revision != header.revision {
                let message =
                    format!("two revisions of {} are named, and only one can be implemented", quote(&header.name));
                return Err(SchemaError::new(SchemaErrorKind::Invalid, message));
            }
            names.push(header.belongs_to.as_ref().unwrap_or(&header.name).clone());
        }
        let mut seen = std::collections::HashSet::new();
        names.retain(|name| seen.insert(name.clone()));
        for name in &names {
            if !setup.pinned.contains_key(name) {
                let query = Query { name, ..Query::default() };
                let listed = setup.library.as_ref().and_then(|library| library.get(name)?.revision.as_deref());
                let file = listed.and_then(|_| setup.catalog.find(Query { revision: listed, ..query }));
                setup.pinned.insert(name.clone(), file.map_or_else(|| find(&setup.catalog, query), Ok)?);
            }
        }
        setup.named = names;
        Ok(())
    }
}

fn find(catalog: &Catalog, query: Query<'_>) -> Result<FileId> {
    let missing =
        || SchemaError::new(SchemaErrorKind::Missing, format!("no such module: {}", catalog.explain_missing(query)));
    catalog.find(query).ok_or_else(|| catalog.unreadable(query.name).unwrap_or_else(missing))
}

/// A module that a named one imports by revision, and augments or deviates, is implemented at that revision.
fn pin_targets(setup: &mut Setup) -> Result<()> {
    let Setup { catalog, named, pinned, library, .. } = setup;
    let files: Vec<FileId> = named.iter().map(|name| pinned[name]).collect();
    catalog.parse_ahead(&files);
    for file in files {
        let root = catalog.source(file)?.root(0);
        let imports: HashMap<_, _> = root.prefixes().collect();
        let edits = root.children().filter(|stmt| matches!(stmt.keyword(), Keyword::Augment | Keyword::Deviation));
        for import in edits.flat_map(|edit| prefixes_in(edit.arg())).filter_map(|prefix| imports.get(prefix)) {
            let (name, revision) = (import.arg(), import.arg_of(Keyword::RevisionDate));
            let decided =
                pinned.contains_key(name) || library.as_ref().is_some_and(|library| library.contains_key(name));
            if revision.is_some() && !decided {
                pinned.extend(catalog.find(Query { name, revision, owner: None }).map(|file| (name.to_owned(), file)));
            }
        }
    }
    Ok(())
}
