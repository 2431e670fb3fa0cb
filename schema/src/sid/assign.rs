//! Gives SIDs to modules (RFC 9595, appendix B).

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::file::{Content, Item, Namespace, Status};
use super::inventory::{Wanted, inventory};
use super::ranges::{self, FreeSpace};
use super::{SidFile, check, write};
use crate::error::{Result, quote};
use crate::outline::{Outline, Reach};
use crate::{Module, Schema, SchemaError, SchemaErrorKind};

/// How [`Schema::generate_sids`] and [`Schema::update_sids`] work.
#[derive(Clone, Debug)]
pub struct SidOptions {
    entry_point: u64,
    range_size: Option<u64>,
    named_only: bool,
    plain: bool,
    publish: bool,
}

impl Default for SidOptions {
    fn default() -> Self {
        Self { entry_point: 60_000, range_size: None, named_only: false, plain: false, publish: false }
    }
}

impl SidOptions {
    /// New ranges take the first free room from this SID on. The default, 60,000, is where the experimental SIDs begin.
    pub fn entry_point(self, entry_point: u64) -> Self {
        Self { entry_point, ..self }
    }

    /// The size of each new range; a module that needs more is refused. By default a range has a third to spare.
    pub fn range_size(self, size: u64) -> Self {
        Self { range_size: Some(size), ..self }
    }

    /// Leaves out the modules that the named ones only augment, refer to or import.
    pub fn named_only(self, named_only: bool) -> Self {
        Self { named_only, ..self }
    }

    /// Writes only RFC 9595's members, without the `type` and `key-mapping` that pycoreconf needs.
    /// An update never adds those to a file that lacks them.
    pub fn plain(self, plain: bool) -> Self {
        Self { plain, ..self }
    }

    /// Marks the files published, and their items stable.
    pub fn publish(self, publish: bool) -> Self {
        Self { publish, ..self }
    }
}

/// What [`Schema::generate_sids`] or [`Schema::update_sids`] has made. Nothing has been written to disk.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SidChanges {
    /// The files that are new or differ from before.
    pub files: Vec<SidFile>,
    /// The faults of the modules that were passed over. A fault of a named module is an error instead.
    pub skipped: Vec<SchemaError>,
}

impl Schema {
    /// Makes a file for each module that has none among `existing`, in ranges that overlap no other.
    ///
    /// The modules are the named ones, those that they augment or refer to, and the imported ones that define
    /// identities: all that SID-keyed CBOR can need. With no module named, they are all on the search path.
    /// Features and deviations play no part.
    ///
    /// ```
    /// use yangtze_schema::{Schema, SidOptions};
    ///
    /// let builder = Schema::builder().source("module lamp { namespace urn:lamp; prefix l; leaf on { type boolean; } }");
    /// let changes = builder.clone().build()?.generate_sids(&[], &SidOptions::default())?;
    /// let schema = builder.sid_source(changes.files[0].text()).build()?;
    /// assert_eq!(schema.find("/lamp:on")?.sid(), Some(60_001));
    /// # Ok::<(), yangtze_schema::SchemaError>(())
    /// ```
    pub fn generate_sids(&self, existing: &[SidFile], options: &SidOptions) -> Result<SidChanges> {
        let files = by_module(existing);
        let implemented: HashSet<Module> = self.implemented_modules().into_iter().collect();
        let modules =
            self.sid_modules(options.named_only).into_iter().filter(|module| !files.contains_key(module.name()));
        self.assign(modules, existing, options, |module, outline, space| {
            if !self.is_discovering() && !implemented.contains(module) && outline.identities.is_empty() {
                return Ok(None);
            }
            let blank = Content { module: module.name().into(), typed: true, ..Content::default() };
            let (content, text) = renew(module, outline, &blank, options, space)?;
            Ok(Some(SidFile { content, text, path: None }))
        })
    }

    /// Brings the files among `existing` up to date with their modules. No SID changes, and none is used again:
    /// an item that its module has lost stays, marked obsolete.
    ///
    /// Of several files for one module, the newest is updated and takes over the SIDs of the others.
    pub fn update_sids(&self, existing: &[SidFile], options: &SidOptions) -> Result<SidChanges> {
        let files = by_module(existing);
        if let Some(error) = self.unnumbered(&files).next() {
            return Err(error);
        }
        let modules =
            self.sid_modules(options.named_only).into_iter().filter(|module| files.contains_key(module.name()));
        self.assign(modules, existing, options, |module, outline, space| {
            let (newest, older) = files[module.name()].split_last().expect("a module is listed for its files");
            if newest.revision() > module.revision() {
                let name = quote(module.name());
                return Err(newest.fault(format!("this file is for a newer revision of {name} than the one loaded")));
            }
            let (content, text) = renew(module, outline, &merged(newest, older), options, space)?;
            // Types are not read back, so only the text can show that one has changed.
            let changed = content != newest.content || (content.typed && text != newest.text);
            Ok(changed.then(|| SidFile { content, text, path: newest.path.clone() }))
        })
    }

    fn assign(
        &self,
        modules: impl Iterator<Item = Module>,
        existing: &[SidFile],
        options: &SidOptions,
        number: impl Fn(&Module, &Outline, &mut FreeSpace) -> Result<Option<SidFile>>,
    ) -> Result<SidChanges> {
        if let Some(conflict) = check::conflicts(existing).into_iter().next() {
            return Err(conflict);
        }
        let named = if self.is_discovering() { Vec::new() } else { self.modules() };
        let mut space = FreeSpace::new(options.entry_point, existing);
        let mut changes = SidChanges::default();
        for module in modules {
            match self.outline(&module, Reach::Own) {
                Ok(outline) => changes.files.extend(number(&module, &outline, &mut space)?),
                Err(error) if named.contains(&module) => return Err(error),
                Err(error) => changes.skipped.push(error),
            }
        }
        // A file may list the nodes of another module, and those have just been given a second SID.
        let changed: HashSet<&str> = changes.files.iter().map(SidFile::module).collect();
        let kept: Vec<_> = existing.iter().filter(|file| !changed.contains(file.module())).cloned().collect();
        if !kept.is_empty()
            && let Some(conflict) = check::conflicts(&[&changes.files[..], &kept].concat()).into_iter().next()
        {
            return Err(conflict);
        }
        Ok(changes)
    }

    /// The named modules first, so that the first of them gets the entry point.
    pub(super) fn sid_modules(&self, named_only: bool) -> Vec<Module> {
        let mut modules = self.modules();
        if self.is_discovering() {
            modules.sort_by(|a, b| a.name().cmp(b.name()));
        } else if !named_only {
            let named: HashSet<Module> = modules.iter().cloned().collect();
            let mut others = self.imported_modules();
            others.retain(|module| !named.contains(module));
            others.sort_by(|a, b| a.name().cmp(b.name()));
            modules.append(&mut others);
        }
        modules
    }

    /// A fault for each named module that has no file.
    pub(super) fn unnumbered(&self, files: &FilesByModule<'_>) -> impl Iterator<Item = SchemaError> {
        let named = if self.is_discovering() { Vec::new() } else { self.modules() };
        named.into_iter().filter(|module| !files.contains_key(module.name())).map(|module| {
            let message = format!("module {} has no .sid file; `sid generate` makes one", quote(module.name()));
            SchemaError::new(SchemaErrorKind::Missing, message)
        })
    }
}

/// Each module's files, the newest last.
pub(super) type FilesByModule<'a> = BTreeMap<&'a str, Vec<&'a SidFile>>;

pub(super) fn by_module(files: &[SidFile]) -> FilesByModule<'_> {
    let mut sorted: Vec<&SidFile> = files.iter().collect();
    sorted.sort_by_key(|file| (file.revision(), file.content.version));
    let mut groups = FilesByModule::new();
    for file in sorted {
        groups.entry(file.module()).or_default().push(file);
    }
    groups
}

fn merged(newest: &SidFile, older: &[&SidFile]) -> Content {
    let mut content = newest.content.clone();
    let mut sids: HashSet<u64> = content.items.iter().map(|item| item.sid).collect();
    for file in older {
        content.items.extend(file.content.items.iter().filter(|item| sids.insert(item.sid)).cloned());
        content.ranges.extend(&file.content.ranges);
    }
    if !older.is_empty() {
        content.ranges = ranges::joined(&content.ranges);
    }
    content
}

/// The next version of a file, and its text.
fn renew(
    module: &Module,
    outline: &Outline,
    old: &Content,
    options: &SidOptions,
    space: &mut FreeSpace,
) -> Result<(Content, String)> {
    let mut wanted = inventory(module, outline, &old.items);
    let mut content = old.clone();
    let live: HashSet<usize> = wanted.iter().filter_map(|wanted| wanted.item).collect();
    for (index, item) in content.items.iter_mut().enumerate() {
        if !live.contains(&index) {
            item.status = Status::Obsolete;
        } else if item.status == Status::Obsolete {
            item.status = Status::Unstable;
        }
    }
    add_missing(&mut wanted, &mut content, options, space)?;
    if options.publish {
        let unstable = content.items.iter_mut().filter(|item| item.status == Status::Unstable);
        unstable.for_each(|item| item.status = Status::Stable);
    }
    content.published = options.publish || (old.published && content.items == old.items);
    content.typed &= !options.plain;
    content.revision = module.revision().map(String::from);
    if content.revision != old.revision || old.items.is_empty() {
        content.version = 0;
    } else if content.items != old.items {
        content.version += 1;
    }
    let text = write::text(&content, &wanted, &outline.imports);
    Ok((content, text))
}

fn add_missing(
    wanted: &mut [Wanted<'_>],
    content: &mut Content,
    options: &SidOptions,
    space: &mut FreeSpace,
) -> Result<()> {
    // Two `yang-data` containers may have one name, and so one path and one SID.
    let mut missing: BTreeMap<(Namespace, &str), Vec<&mut Option<usize>>> = BTreeMap::new();
    for Wanted { namespace, identifier, item, .. } in wanted.iter_mut().filter(|wanted| wanted.item.is_none()) {
        missing.entry((*namespace, identifier)).or_default().push(item);
    }

    let mut sids: Vec<u64> = ranges::unused(content).take(missing.len()).collect();
    let lacking = (missing.len() - sids.len()) as u64;
    if lacking > 0 {
        let size = options.range_size.unwrap_or_else(|| ranges::roomy_size(lacking));
        if size < lacking {
            let message =
                format!("module {} needs {lacking} SIDs, more than a range of {size}", quote(&content.module));
            return Err(SchemaError::new(SchemaErrorKind::Invalid, message));
        }
        let range = space.take(size)?;
        content.ranges.push(range);
        sids.extend(range.entry_point..range.entry_point + lacking);
    }
    for (((namespace, identifier), links), sid) in missing.into_iter().zip(sids) {
        links.into_iter().for_each(|link| *link = Some(content.items.len()));
        content.items.push(Item { namespace, identifier: identifier.into(), sid, status: Status::Unstable });
    }
    Ok(())
}
