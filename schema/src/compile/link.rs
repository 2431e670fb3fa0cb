//! Joins a module with its submodules, and resolves prefixes and names (RFC 7950 5.1, 5.5).

use foldhash::{HashMap, HashSet};

use super::{Compiler, ModuleId};
use crate::catalog::{FileId, Query};
use crate::error::{Result, quote};
use crate::node::Status;
use crate::syntax::{Keyword, Source, Stmt, StmtId, split_prefix};
use crate::{SchemaError, SchemaErrorKind};

/// One revision of a module, with its submodules.
pub(crate) type UnitId = usize;

struct Unit {
    module: ModuleId,
    parts: Vec<u32>,
    /// Its top-level definitions, sorted by keyword and name.
    definitions: Vec<StmtId>,
    /// Its patterns are anchored by `^` and `$`.
    posix: bool,
}

/// One file of a unit.
struct Part {
    file: FileId,
    unit: UnitId,
    /// For each prefix, the statement whose argument is its module's name.
    prefixes: HashMap<Box<str>, StmtId>,
    /// The typedefs and groupings below the top level, sorted by parent, keyword and name.
    local: Vec<StmtId>,
}

#[derive(Default)]
pub(super) struct Links {
    units: Vec<Unit>,
    parts: Vec<Part>,
    by_file: HashMap<FileId, Result<UnitId>>,
    imports: HashMap<StmtId, UnitId>,
}

fn global_key(stmt: Stmt<'_>) -> (Keyword, &str) {
    (stmt.keyword(), stmt.arg())
}

fn local_key(stmt: Stmt<'_>) -> (Option<StmtId>, Keyword, &str) {
    (stmt.parent().map(Stmt::id), stmt.keyword(), stmt.arg())
}

impl<'s> Compiler<'s> {
    fn source(&self, part: u32) -> &'s Source {
        let file = self.tables.links.parts[part as usize].file;
        self.setup.catalog.source(file).expect("a file becomes a part only once it has parsed")
    }

    pub(crate) fn stmt(&self, id: StmtId) -> Stmt<'s> {
        self.source(id.part).stmt(id)
    }

    fn part(&self, stmt: Stmt<'_>) -> &Part {
        &self.tables.links.parts[stmt.id().part as usize]
    }

    pub(crate) fn unit_of(&self, stmt: Stmt<'_>) -> UnitId {
        self.part(stmt).unit
    }

    pub(crate) fn module_of_unit(&self, unit: UnitId) -> ModuleId {
        self.tables.links.units[unit].module
    }

    pub(crate) fn module_of(&self, stmt: Stmt<'_>) -> ModuleId {
        self.module_of_unit(self.unit_of(stmt))
    }

    pub(crate) fn file_of(&self, stmt: Stmt<'_>) -> FileId {
        self.part(stmt).file
    }

    pub(super) fn has_posix_patterns(&self, stmt: Stmt<'_>) -> bool {
        self.tables.links.units[self.unit_of(stmt)].posix
    }

    /// The `module` statement, then the `submodule` statements.
    pub(crate) fn roots(&self, unit: UnitId) -> Vec<Stmt<'s>> {
        self.tables.links.units[unit].parts.iter().map(|&part| self.source(part).root(part)).collect()
    }

    pub(crate) fn top_level(&self, unit: UnitId, keyword: Keyword) -> Vec<Stmt<'s>> {
        self.roots(unit).into_iter().flat_map(|root| root.all(keyword)).collect()
    }

    /// Parses a module and its submodules, and makes sure that what they import is there.
    pub(crate) fn unit(&mut self, file: FileId) -> Result<UnitId> {
        if let Some(known) = self.tables.links.by_file.get(&file) {
            return known.clone();
        }
        let unit = self.link(file);
        self.tables.links.by_file.insert(file, unit.clone());
        unit
    }

    fn link(&mut self, file: FileId) -> Result<UnitId> {
        let name = &self.setup.catalog.header(file)?.name;
        let module = self
            .module_id(name)
            .ok_or_else(|| SchemaError::new(SchemaErrorKind::Missing, self.explain_missing(name)))?;
        let unit = self.tables.links.units.len();
        self.tables.links.units.push(Unit { module, parts: Vec::new(), definitions: Vec::new(), posix: false });

        let mut roots = vec![self.add_part(file, unit)?];
        let (mut next, mut included) = (0, HashSet::default());
        while let Some(&root) = roots.get(next) {
            next += 1;
            for include in root.all(Keyword::Include).filter(|include| included.insert(include.arg())) {
                let submodule = self.included_file(include, name, file)?;
                roots.push(self.add_part(submodule, unit)?);
            }
        }

        use Keyword::{Annotation, Extension, Feature, Grouping, Identity, Typedef};
        let mut definitions: Vec<Stmt<'s>> = (roots.iter().flat_map(|root| root.children()))
            .filter(|stmt| matches!(stmt.keyword(), Typedef | Grouping | Identity | Feature | Extension | Annotation))
            .collect();
        definitions.sort_by_key(|&stmt| global_key(stmt));
        for pair in definitions.windows(2).filter(|pair| global_key(pair[0]) == global_key(pair[1])) {
            self.flaw(pair[1], format!("{} is defined twice", pair[1]));
        }
        self.tables.links.units[unit] = Unit {
            module,
            parts: roots.iter().map(|root| root.id().part).collect(),
            definitions: definitions.into_iter().map(Stmt::id).collect(),
            posix: roots.iter().any(|root| root.find(Keyword::RegexpPosix).is_some()),
        };
        Ok(unit)
    }

    fn add_part(&mut self, file: FileId, unit: UnitId) -> Result<Stmt<'s>> {
        let root = self.setup.catalog.source(file)?.root(self.tables.links.parts.len() as u32);
        if root.is_version_1_1() {
            for (stmt, error) in root.unknown_escapes() {
                if !stmt.keyword().is_prose() && stmt.keyword() != Keyword::Other {
                    return Err(error);
                }
                self.tables.flaws.add(error);
            }
        }
        for import in root.all(Keyword::Import) {
            import.require(Keyword::Prefix)?;
            if import.find(Keyword::RevisionDate).is_some() || !self.setup.catalog.promises(import.arg()) {
                self.imported_file(import)?;
            }
        }
        let mut prefixes = HashMap::default();
        for (prefix, stmt) in root.prefixes() {
            if prefixes.insert(prefix.into(), stmt.id()).is_some_and(|other| root.with_id(other).arg() != stmt.arg()) {
                return Err(stmt.invalid(format!("the prefix {} stands for two modules", quote(prefix))));
            }
        }
        let mut local: Vec<Stmt<'s>> = (root.subtree())
            .filter(|stmt| matches!(stmt.keyword(), Keyword::Typedef | Keyword::Grouping))
            .filter(|stmt| stmt.parent().is_some_and(|parent| parent.id() != root.id()))
            .collect();
        local.sort_by_key(|&stmt| local_key(stmt));
        for pair in local.windows(2).filter(|pair| local_key(pair[0]) == local_key(pair[1])) {
            self.flaw(pair[1], format!("{} is defined twice", pair[1]));
        }
        self.tables.links.parts.push(Part { file, unit, prefixes, local: local.into_iter().map(Stmt::id).collect() });
        Ok(root)
    }

    fn missing(&self, by: Stmt<'_>, query: Query<'_>) -> SchemaError {
        let needy = by.parent().unwrap_or(by);
        let cause = self.setup.catalog.explain_missing(query);
        by.error(SchemaErrorKind::Missing, format!("{needy} {}s {}, but {cause}", by.keyword().text(), quote(by.arg())))
    }

    fn included_file(&self, include: Stmt<'s>, owner: &str, owner_file: FileId) -> Result<FileId> {
        let setup = self.setup;
        let name = include.arg();
        let is_ours = |file: &&FileId| {
            setup.catalog.header(**file).is_ok_and(|header| header.belongs_to.as_deref() == Some(owner))
        };
        if let Some(&file) = setup.pinned.get(name).filter(is_ours) {
            return Ok(file);
        }
        let query = Query { name, revision: include.arg_of(Keyword::RevisionDate), owner: Some((owner, owner_file)) };
        let listed = setup.listed(owner).and_then(|entry| entry.submodules.iter().find(|listed| listed.0 == name));
        let revision = query.revision.or(listed.and_then(|listed| listed.1.as_deref()));
        let found = setup.catalog.find(Query { revision, ..query }).or_else(|| setup.catalog.find(query));
        found.ok_or_else(|| self.missing(include, query))
    }

    /// An import without a revision takes the implemented revision, else the newest.
    fn imported_file(&mut self, import: Stmt<'s>) -> Result<FileId> {
        let query = Query { name: import.arg(), revision: import.arg_of(Keyword::RevisionDate), owner: None };
        let primary = self.module_id(query.name).map(|module| &self.tables.selection.modules[module]);
        let primary =
            primary.filter(|module| query.revision.is_none_or(|wanted| module.handle.revision() == Some(wanted)));
        primary
            .map(|module| module.file)
            .or_else(|| self.setup.catalog.find(query))
            .ok_or_else(|| self.missing(import, query))
    }

    pub(crate) fn imported_unit(&mut self, import: Stmt<'s>) -> Result<UnitId> {
        if let Some(&known) = self.tables.links.imports.get(&import.id()) {
            return Ok(known);
        }
        let file = self.imported_file(import)?;
        let unit = self.unit(file)?;
        self.tables.links.imports.insert(import.id(), unit);
        Ok(unit)
    }

    /// The `import`, `belongs-to` or `module` statement that gives `prefix` its meaning at `at`.
    fn binding(&self, at: Stmt<'s>, prefix: &str) -> Result<Stmt<'s>> {
        let binding = self.part(at).prefixes.get(prefix).map(|&id| self.stmt(id));
        binding.ok_or_else(|| at.invalid(format!("no import has the prefix {}", quote(prefix))))
    }

    /// The name of the module that `prefix` stands for at `at`; without one, that of the module of `at`.
    pub(crate) fn module_name(&self, at: Stmt<'s>, prefix: Option<&str>) -> Result<&'s str> {
        match prefix {
            Some(prefix) => self.binding(at, prefix).map(Stmt::arg),
            None => {
                let part = self.tables.links.units[self.unit_of(at)].parts[0];
                Ok(self.source(part).root(part).arg())
            }
        }
    }

    pub(crate) fn global_definition(&self, unit: UnitId, keyword: Keyword, name: &str) -> Option<Stmt<'s>> {
        let definitions = &self.tables.links.units[unit].definitions;
        let index = definitions.partition_point(|&id| global_key(self.stmt(id)) < (keyword, name));
        definitions.get(index).map(|&id| self.stmt(id)).filter(|&stmt| global_key(stmt) == (keyword, name))
    }

    /// The definition that `reference`, perhaps with a prefix, means at `at`.
    pub(crate) fn find_definition(
        &mut self,
        at: Stmt<'s>,
        keyword: Keyword,
        reference: &str,
    ) -> Result<Option<Stmt<'s>>> {
        let (prefix, name) = split_prefix(reference);
        let binding = prefix.map(|prefix| self.binding(at, prefix)).transpose()?;
        if let Some(import) = binding.filter(|binding| binding.keyword() == Keyword::Import) {
            let unit = self.imported_unit(import)?;
            return Ok(self.global_definition(unit, keyword, name));
        }
        let local = &self.part(at).local;
        let in_scope = |scope: Stmt<'s>| {
            let key = (Some(scope.id()), keyword, name);
            let index = local.partition_point(|&id| local_key(at.with_id(id)) < key);
            local.get(index).map(|&id| at.with_id(id)).filter(|&stmt| local_key(stmt) == key)
        };
        Ok(at.ancestry().find_map(in_scope).or_else(|| self.global_definition(self.unit_of(at), keyword, name)))
    }

    /// As [`Self::find_definition`], but it must be there, and be no more outdated than what refers to it.
    pub(crate) fn definition(&mut self, at: Stmt<'s>, keyword: Keyword, reference: &str) -> Result<Stmt<'s>> {
        let found = self.find_definition(at, keyword, reference)?;
        let what = if keyword == Keyword::Typedef { "type" } else { keyword.text() };
        let found = found.ok_or_else(|| at.invalid(format!("there is no {what} {}", quote(reference))))?;
        // RFC 7950 7.21.2 binds within one module only.
        if let Some(status) = found.status().filter(|_| self.unit_of(found) == self.unit_of(at))
            && status > Status::Current
            && !at.ancestry().any(|around| around.status() >= Some(status))
        {
            let status = if status == Status::Obsolete { "obsolete" } else { "deprecated" };
            self.flaw(at, format!("conflict of status: {found} is {status}, and what uses it is not"));
        }
        Ok(found)
    }
}
