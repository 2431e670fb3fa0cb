//! Compiles whole modules, to report every fault that lookups would meet one at a time, and some that they would not.

mod grammar;
mod nodes;

use foldhash::HashMap;

use crate::compile::{BUILT_IN_TYPES, Compiler, Findings, ModuleId, UnitId};
use crate::error::{Result, quote};
use crate::syntax::{Keyword, Stmt};
use crate::{Schema, SchemaError, SchemaErrorKind};

impl Schema {
    /// Compiles everything in [`modules`](Self::modules), and gives each fault and vendor's flaw, by file and line.
    ///
    /// In discovery that is every module on the path. A module's check ends at a limit.
    pub fn check(&self) -> Vec<SchemaError> {
        self.compile(|compiler| {
            let modules = compiler.chosen().list.clone();
            compiler.parse_ahead(&modules);
            let mut checker = Checker { compiler, faults: Findings::default(), imports: HashMap::default() };
            for module in modules {
                if let Err(fault) = checker.module(module) {
                    checker.faults.add(fault);
                    if checker.compiler.is_full() {
                        break;
                    }
                }
            }
            let Checker { compiler, mut faults, .. } = checker;
            let catalog = &compiler.setup.catalog;
            let unreadable = (0..catalog.files().len())
                .filter(|_| compiler.setup.is_discovering())
                .filter_map(|file| catalog.header(file).err());
            unreadable.chain(compiler.tables.flaws.list.iter().cloned()).for_each(|fault| faults.add(fault));
            faults.list.sort_by(|a, b| (a.file(), a.line()).cmp(&(b.file(), b.line())));
            faults.list
        })
    }
}

struct Checker<'c, 's> {
    compiler: &'c mut Compiler<'s>,
    faults: Findings,
    /// The units whose imports are being followed (false), or have been (true).
    imports: HashMap<UnitId, bool>,
}

impl<'s> Checker<'_, 's> {
    /// Notes a fault and goes on, unless it is a limit: going on would only meet that again and again.
    fn note<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(fault) if fault.kind() == SchemaErrorKind::Limit => Err(fault),
            Err(fault) => {
                self.faults.add(fault);
                Ok(None)
            }
        }
    }

    fn module(&mut self, module: ModuleId) -> Result<()> {
        let unit = self.compiler.primary(module)?;
        self.imports(unit)?;
        for stmt in self.compiler.roots(unit).into_iter().flat_map(Stmt::subtree) {
            grammar::check(stmt, &mut self.faults);
            let result = self.statement(stmt, unit);
            self.note(result)?;
        }
        self.compiler.measure(unit)?;
        self.tree(module, unit)
    }

    /// Links all that a unit imports, directly or not, and refuses circles (RFC 7950 7.1.5).
    fn imports(&mut self, unit: UnitId) -> Result<()> {
        let mut stack = Vec::new();
        let mut entered = Some(unit).filter(|unit| !self.imports.contains_key(unit));
        loop {
            if let Some(unit) = entered.take() {
                self.imports.insert(unit, false);
                stack.push((unit, self.compiler.top_level(unit, Keyword::Import)));
            }
            let Some((unit, imports)) = stack.last_mut() else { return Ok(()) };
            let Some(import) = imports.pop() else {
                self.imports.insert(*unit, true);
                stack.pop();
                continue;
            };
            let imported = self.compiler.imported_unit(import);
            let Some(imported) = self.note(imported)? else { continue };
            match self.imports.get(&imported) {
                None => entered = Some(imported),
                Some(false) => self.faults.add(import.invalid(format!("{import} closes a circle of imports"))),
                Some(true) => {}
            }
        }
    }

    /// What can be told of a statement without placing it in the tree. This reaches unused definitions too.
    fn statement(&mut self, stmt: Stmt<'s>, unit: UnitId) -> Result<()> {
        let compiler = &mut *self.compiler;
        match stmt.keyword() {
            Keyword::Type => compiler.typed(stmt).map(drop),
            Keyword::Uses => compiler.definition(stmt, Keyword::Grouping, stmt.arg()).map(drop),
            Keyword::Identity => compiler.identity(stmt).map(drop),
            Keyword::Feature => compiler.feature(stmt).map(drop),
            Keyword::IfFeature => compiler.if_feature(stmt).map(drop),
            Keyword::Annotation => compiler.annotation(stmt).map(drop),
            Keyword::Must | Keyword::When => {
                compiler.expression(stmt);
                Ok(())
            }
            Keyword::Grouping => {
                compiler.grouping_size(stmt)?;
                self.hides_nothing(stmt, unit)
            }
            Keyword::Typedef => {
                if BUILT_IN_TYPES.contains(&stmt.arg()) {
                    return Err(stmt.invalid(format!("{stmt} has the name of a built-in type")));
                }
                let typed = compiler.typed(stmt.require(Keyword::Type)?)?;
                if let (Some(ty), Some(default)) = (&typed.shape.ty, stmt.find(Keyword::Default)) {
                    self.default_fits(ty, default)?;
                }
                self.hides_nothing(stmt, unit)
            }
            _ => match stmt.extension_name() {
                Some((prefix, name)) => compiler
                    .find_definition(stmt, Keyword::Extension, &format!("{prefix}:{name}"))?
                    .map(drop)
                    .ok_or_else(|| {
                        stmt.invalid(format!(
                            "the module with the prefix {} has no extension {}",
                            quote(prefix),
                            quote(name)
                        ))
                    }),
                None => Ok(()),
            },
        }
    }

    /// RFC 7950 6.2.1: a typedef or grouping may not have the name of one further out.
    fn hides_nothing(&mut self, stmt: Stmt<'s>, unit: UnitId) -> Result<()> {
        let Some(outside) = stmt.ancestry().nth(2) else { return Ok(()) };
        match self.compiler.find_definition(outside, stmt.keyword(), stmt.arg())? {
            Some(hidden) if self.compiler.unit_of(hidden) == unit => {
                Err(stmt.invalid(format!("{stmt} hides one further out")))
            }
            _ => Ok(()),
        }
    }

    fn default_fits(&mut self, ty: &crate::Type, default: Stmt<'s>) -> Result<()> {
        self.compiler.spend(self.compiler.module_of(default), ty.breadth() / 64, default)?;
        // Members that features rule out are gone from the type, and a default may still name one.
        let features_bind = !self.compiler.setup.features.is_empty() || self.compiler.setup.library.is_some();
        let has_members = matches!(ty, crate::Type::Enumeration(_) | crate::Type::Bits(_) | crate::Type::Union(_));
        if self.compiler.canonical(ty, default).is_some() || features_bind && has_members {
            return Ok(());
        }
        Err(default.invalid(format!("{default} is not a value of its type, {ty}")))
    }
}
