//! Which revision stands for each module, and which modules data may use.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::{Compiler, Shared, UnitId};
use crate::catalog::{Catalog, FileId, Query};
use crate::error::{Result, quote};
use crate::handles::ModuleData;
use crate::library::LibraryModule;
use crate::sid::SidTable;
use crate::syntax::{Keyword, Stmt, is_identifier};
use crate::{Module, SchemaLimits};

pub(crate) type ModuleId = usize;

/// The features of one module that are on.
#[derive(Clone, Debug)]
pub(crate) enum FeatureChoice {
    All,
    Only(BTreeSet<String>),
}

/// What the user asked for. It never changes once the schema is built.
pub(crate) struct Setup {
    pub catalog: Catalog,
    pub limits: SchemaLimits,
    /// The modules named by a file or by name, in that order.
    pub named: Vec<String>,
    /// The files that must stand for these modules and submodules.
    pub pinned: HashMap<String, FileId>,
    /// What a YANG library says of each module: its implemented entry, else its newest.
    pub library: Option<BTreeMap<String, LibraryModule>>,
    /// Under `*`, for the modules that have no entry.
    pub features: BTreeMap<String, FeatureChoice>,
    pub sids: SidTable,
}

impl Setup {
    pub(crate) fn is_discovering(&self) -> bool {
        self.named.is_empty() && self.library.is_none()
    }

    pub(super) fn listed(&self, name: &str) -> Option<&LibraryModule> {
        self.library.as_ref()?.get(name)
    }

    fn listed_query<'a>(&'a self, name: &'a str) -> Query<'a> {
        Query { name, revision: self.listed(name).and_then(|entry| entry.revision.as_deref()), owner: None }
    }
}

pub(super) struct ModuleRecord {
    pub handle: Module,
    pub file: FileId,
    /// The library lists a revision that is not there, so this one serves imports only.
    stands_in: bool,
    pub spent: usize,
}

#[derive(Default)]
pub(super) struct Selection {
    pub modules: Vec<ModuleRecord>,
    by_name: HashMap<String, ModuleId>,
    by_namespace: Option<HashMap<String, ModuleId>>,
    asked_namespaces: HashMap<String, ModuleId>,
    chosen: Option<Arc<ModuleSet>>,
    implemented: Option<Arc<ModuleSet>>,
    imported: Option<Arc<ModuleSet>>,
}

/// Modules in the order added, each once.
#[derive(Clone, Default)]
pub(crate) struct ModuleSet {
    pub list: Vec<ModuleId>,
    members: HashSet<ModuleId>,
}

impl Extend<ModuleId> for ModuleSet {
    fn extend<I: IntoIterator<Item = ModuleId>>(&mut self, modules: I) {
        self.list.extend(modules.into_iter().filter(|&module| self.members.insert(module)));
    }
}

/// The prefixes in a path.
pub(crate) fn prefixes_in(path: &str) -> impl Iterator<Item = &str> {
    let words = path.split(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '_' | '-' | '.' | ':'));
    words.filter_map(|word| Some(word.split_once(':')?.0))
}

impl<'s> Compiler<'s> {
    pub(crate) fn module(&self, module: ModuleId) -> &Module {
        &self.tables.selection.modules[module].handle
    }

    pub(crate) fn module_id(&mut self, name: &str) -> Option<ModuleId> {
        if let Some(&known) = self.tables.selection.by_name.get(name) {
            return Some(known);
        }
        let Setup { catalog, pinned, .. } = self.setup;
        let wanted = pinned.get(name).copied().or_else(|| catalog.find(self.setup.listed_query(name)));
        let file = wanted.or_else(|| catalog.find(Query { name, ..Query::default() }))?;
        let header = catalog.header(file).ok().filter(|header| header.belongs_to.is_none())?;
        let handle = Module(Arc::new(ModuleData {
            name: header.name.clone(),
            namespace: header.namespace.clone(),
            prefix: header.prefix.clone(),
            revision: header.revision.clone(),
        }));
        let selection = &mut self.tables.selection;
        selection.by_name.insert(name.to_owned(), selection.modules.len());
        selection.modules.push(ModuleRecord { handle, file, stands_in: wanted.is_none(), spent: 0 });
        Some(selection.modules.len() - 1)
    }

    /// The revision of a module that data follows, parsed and with its submodules.
    pub(crate) fn primary(&mut self, module: ModuleId) -> Result<UnitId> {
        self.unit(self.tables.selection.modules[module].file)
    }

    /// Every module on the path or built in.
    pub(crate) fn every_module(&mut self) -> Vec<ModuleId> {
        self.setup.catalog.names().filter_map(|name| self.module_id(name)).collect()
    }

    pub(crate) fn module_by_namespace(&mut self, namespace: &str) -> Option<ModuleId> {
        if let Some(&known) = self.tables.selection.asked_namespaces.get(namespace) {
            return Some(known);
        }
        if self.tables.selection.by_namespace.as_ref().is_some_and(|all| !all.contains_key(namespace)) {
            return None;
        }
        if let Some(module) = self.likely_module(namespace) {
            self.tables.selection.asked_namespaces.insert(namespace.to_owned(), module);
            return Some(module);
        }
        if self.tables.selection.by_namespace.is_none() {
            // Of two modules with one namespace, the listed or else the newer one is entered last.
            let mut modules = self.every_module();
            modules.reverse();
            modules.sort_by_key(|&module| {
                (self.setup.listed(self.module(module).name()).is_some(), self.module(module).revision())
            });
            let entries = modules.into_iter().map(|module| (self.module(module).namespace().to_owned(), module));
            self.tables.selection.by_namespace = Some(entries.collect());
        }
        self.tables.selection.by_namespace.as_ref()?.get(namespace).copied()
    }

    /// Tries the named modules, the listed ones and what the named ones import, which spares reading every header.
    fn likely_module(&mut self, namespace: &str) -> Option<ModuleId> {
        let setup = self.setup;
        let listed = setup.library.iter().flatten().filter(|entry| entry.1.namespace.as_deref() == Some(namespace));
        let roots =
            setup.named.iter().filter_map(|name| Some(setup.catalog.source(*setup.pinned.get(name)?).ok()?.root(0)));
        let imported = roots.flat_map(|root| root.all(Keyword::Import)).map(Stmt::arg);
        let mut names = setup.named.iter().chain(listed.map(|entry| entry.0)).map(String::as_str).chain(imported);
        names.find_map(|name| self.module_id(name).filter(|&module| self.module(module).namespace() == namespace))
    }

    fn remembered(
        &mut self,
        slot: fn(&mut Selection) -> &mut Option<Arc<ModuleSet>>,
        compute: impl FnOnce(&mut Self) -> ModuleSet,
    ) -> Arc<ModuleSet> {
        if let Some(known) = slot(&mut self.tables.selection) {
            return known.clone();
        }
        let set = Arc::new(compute(self));
        slot(&mut self.tables.selection).insert(set).clone()
    }

    /// The modules that the user named or the library lists as implemented; in discovery, all on the path.
    pub(crate) fn chosen(&mut self) -> Arc<ModuleSet> {
        self.remembered(
            |selection| &mut selection.chosen,
            |this| {
                let setup = this.setup;
                let listed = setup.library.iter().flatten().filter(|entry| entry.1.implemented).map(|entry| entry.0);
                let mut modules: Vec<_> =
                    setup.named.iter().chain(listed).filter_map(|name| this.module_id(name)).collect();
                if setup.is_discovering() {
                    modules = this.every_module();
                    modules.retain(|&module| !setup.catalog.is_built_in(this.tables.selection.modules[module].file));
                }
                let mut set = ModuleSet::default();
                set.extend(modules.into_iter().filter(|&module| !this.tables.selection.modules[module].stands_in));
                set
            },
        )
    }

    /// Parses the files of these modules in parallel.
    pub(crate) fn parse_ahead(&self, modules: &[ModuleId]) {
        let catalog = &self.setup.catalog;
        let mut files: Vec<FileId> = modules.iter().map(|&module| self.tables.selection.modules[module].file).collect();
        if self.setup.is_discovering() {
            let is_submodule = |&file: &FileId| catalog.header(file).is_ok_and(|header| header.belongs_to.is_some());
            files.extend((0..catalog.files().len()).filter(is_submodule));
        }
        catalog.parse_ahead(&files);
    }

    pub(crate) fn is_implemented(&mut self, module: ModuleId) -> bool {
        let name = self.module(module).name();
        !self.tables.selection.modules[module].stands_in
            && (self.setup.is_discovering()
                || self.setup.listed(name).is_some_and(|entry| entry.implemented)
                || self.setup.pinned.contains_key(name)
                || self.implemented().members.contains(&module))
    }

    /// The chosen modules, and those that their augments, deviations and leafrefs lead into.
    pub(crate) fn implemented(&mut self) -> Arc<ModuleSet> {
        if self.setup.is_discovering() {
            return self.chosen();
        }
        self.remembered(
            |selection| &mut selection.implemented,
            |this| {
                let mut set = ModuleSet::clone(&this.chosen());
                this.parse_ahead(&set.list);
                let (mut next, mut seen) = (0, HashSet::default());
                while let Some(&module) = set.list.get(next) {
                    next += 1;
                    let mut pending = this.primary(module).map(|unit| this.roots(unit)).unwrap_or_default();
                    while let Some(stmt) = pending.pop() {
                        set.extend(this.targets(stmt));
                        pending.extend(this.used_definition(stmt).filter(|used| seen.insert(used.id())));
                        let unused = |stmt: &Stmt| {
                            matches!(stmt.keyword(), Keyword::Typedef | Keyword::Grouping | Keyword::Other)
                        };
                        pending.extend(stmt.children().filter(|child| !unused(child)));
                    }
                }
                set
            },
        )
    }

    /// The modules that a statement's path leads into.
    fn targets(&mut self, stmt: Stmt<'s>) -> Vec<ModuleId> {
        use Keyword::{Augment, AugmentStructure, Deviation, Path};
        let mut targets = Vec::new();
        if matches!(stmt.keyword(), Augment | AugmentStructure | Deviation | Path) {
            for prefix in prefixes_in(stmt.arg()) {
                let module = self.module_name(stmt, Some(prefix)).ok().and_then(|name| self.module_id(name));
                targets.extend(module.filter(|&module| !self.tables.selection.modules[module].stands_in));
            }
        }
        targets
    }

    fn used_definition(&mut self, stmt: Stmt<'s>) -> Option<Stmt<'s>> {
        let keyword = match stmt.keyword() {
            Keyword::Uses => Keyword::Grouping,
            Keyword::Type => Keyword::Typedef,
            _ => return None,
        };
        self.find_definition(stmt, keyword, stmt.arg()).ok().flatten()
    }

    /// Whether a module's identities are accepted: it is implemented, imported, or listed by the library.
    pub(crate) fn is_imported(&mut self, module: ModuleId) -> bool {
        let name = self.module(module).name();
        self.setup.is_discovering()
            || self.setup.listed(name).is_some()
            || self.setup.pinned.contains_key(name)
            || self.imported().members.contains(&module)
    }

    pub(crate) fn imported(&mut self) -> Arc<ModuleSet> {
        self.remembered(
            |selection| &mut selection.imported,
            |this| {
                let mut set = ModuleSet::clone(&this.chosen());
                set.extend(this.setup.library.iter().flatten().filter_map(|entry| this.module_id(entry.0)));
                this.parse_ahead(&set.list);
                let units = this.with_imports(&set.list);
                set.extend(units.iter().map(|&unit| this.module_of_unit(unit)));
                set
            },
        )
    }

    /// The primary revisions of these modules and all that they import. Those that are broken are left out.
    pub(crate) fn with_imports(&mut self, modules: &[ModuleId]) -> Shared<UnitId> {
        let mut units: Vec<UnitId> = modules.iter().filter_map(|&module| self.primary(module).ok()).collect();
        let (mut next, mut seen) = (0, units.iter().copied().collect::<HashSet<_>>());
        while let Some(&unit) = units.get(next) {
            next += 1;
            for import in self.top_level(unit, Keyword::Import) {
                let imported = self.imported_unit(import).ok();
                let primary = imported.and_then(|unit| self.primary(self.module_of_unit(unit)).ok());
                units.extend(imported.into_iter().chain(primary).filter(|&unit| seen.insert(unit)));
            }
        }
        units.into()
    }

    /// Why data cannot use the module of this name.
    pub(crate) fn explain_missing(&mut self, name: &str) -> String {
        let setup = self.setup;
        let module = self.module_id(name).filter(|&module| !self.tables.selection.modules[module].stands_in);
        let Some(module) = module else {
            let cause = setup.catalog.explain_missing(setup.listed_query(name));
            return if setup.listed(name).is_some() {
                format!("the YANG library lists it, but {cause}")
            } else {
                cause
            };
        };
        let flag = if is_identifier(name) { format!("-m {name}") } else { "-m".to_owned() };
        let name = quote(name);
        match setup.listed(self.module(module).name()).is_some() {
            _ if self.is_implemented(module) => match self.primary(module) {
                Ok(_) => format!("module {name} is implemented"),
                Err(error) => format!("module {name} is broken: {}", error.message()),
            },
            true => format!("the YANG library lists {name} for imports only; implement it with {flag}"),
            false if setup.library.is_some() => format!("the YANG library does not list {name}; add it with {flag}"),
            false => format!("module {name} is on the search path, but not among those named; add it with {flag}"),
        }
    }
}
