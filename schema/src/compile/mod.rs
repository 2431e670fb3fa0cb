//! The compiler. It works on demand: a lookup compiles just the nodes, types and identities that it reaches.
//!
//! All that it has worked out lies in [`Tables`], under the schema's lock. Each answer is a function of the modules
//! alone, never of what was asked before.

mod defaults;
mod edits;
mod expand;
mod features;
mod handle;
mod identities;
mod leafref;
mod link;
mod lookup;
mod measure;
mod members;
mod ranges;
mod selection;
mod shapes;
mod tree;

use std::hash::Hash;
use std::sync::Arc;

pub(crate) use link::UnitId;
pub(crate) use selection::{FeatureChoice, ModuleId, Setup, prefixes_in};
pub(crate) use shapes::BUILT_IN_TYPES;
pub(crate) use tree::{NodeId, NodeRecord};

use foldhash::{HashMap, HashSet};

use crate::error::Result;
use crate::limits::{too_deep, too_large};
use crate::syntax::{Stmt, StmtId};
use crate::{Annotation, Identity, SchemaError, SchemaErrorKind, XPath};

/// Everything compiled so far.
#[derive(Default)]
pub(crate) struct Tables {
    selection: selection::Selection,
    links: link::Links,
    tree: tree::Tree,
    edits: edits::Edits,
    conditions: features::Conditions,
    shapes: shapes::Shapes,
    identities: Memo<StmtId, Identity>,
    identity_count: u32,
    every_identity: Option<Shared<Identity>>,
    sizes: Memo<StmtId, usize>,
    annotations: HashMap<StmtId, Annotation>,
    expressions: HashMap<StmtId, Option<XPath>>,
    /// Vendors' flaws: warnings to a conversion, faults to a check.
    pub flaws: Findings,
    /// Warnings that are no fault of a module.
    pub notes: Findings,
}

/// Errors in the order met, each once.
#[derive(Default)]
pub(crate) struct Findings {
    pub list: Vec<SchemaError>,
    seen: HashSet<SchemaError>,
}

impl Findings {
    pub(crate) fn add(&mut self, error: SchemaError) {
        if self.seen.insert(error.clone()) {
            self.list.push(error);
        }
    }
}

/// The tables, at work on one request.
pub(crate) struct Compiler<'s> {
    pub setup: &'s Setup,
    pub tables: &'s mut Tables,
    /// How deep the definitions being compiled nest at present.
    nesting: usize,
    /// The deepest that they have nested since the innermost one began.
    peak: usize,
    /// How deep the recursion is, with the levels that the limit does not count.
    frames: usize,
}

type Memo<K, T> = HashMap<K, Progress<T>>;

enum Progress<T> {
    Running,
    /// With the depth that it took, so that the limit binds alike whatever was compiled first.
    Done(Result<T>, usize),
}

impl<'s> Compiler<'s> {
    pub(crate) fn new(setup: &'s Setup, tables: &'s mut Tables) -> Self {
        Compiler { setup, tables, nesting: 0, peak: 0, frames: 0 }
    }

    pub(crate) fn flaw(&mut self, at: Stmt<'_>, message: impl Into<String>) {
        self.tables.flaws.add(at.invalid(message));
    }

    /// Runs one level of a recursion, on a new piece of stack if the present one is nearly used up.
    pub(crate) fn recurse<T>(&mut self, level: impl FnOnce(&mut Self) -> T) -> T {
        // Asking for the stack's bounds reads a file, which ordinary modules should not pay for.
        const FREE_LEVELS: usize = 16;
        const RESERVE: usize = 512 << 10;
        self.frames += 1;
        let result = if self.frames < FREE_LEVELS {
            level(self)
        } else {
            stacker::maybe_grow(RESERVE, 8 * RESERVE, || level(self))
        };
        self.frames -= 1;
        result
    }

    fn within_depth(&self, depth: usize, at: Stmt<'_>, what: &str) -> Result<()> {
        let limit = self.setup.limits.depth;
        if depth > limit { Err(at.error(SchemaErrorKind::Limit, too_deep(what, limit))) } else { Ok(()) }
    }

    fn reach(&mut self, height: usize, at: Stmt<'_>) -> Result<()> {
        self.peak = self.peak.max(self.nesting + height);
        self.within_depth(self.nesting + height, at, "the definitions")
    }

    /// Compiles a definition within another, as a level that counts toward the depth limit.
    fn nested<T>(&mut self, at: Stmt<'_>, level: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.reach(1, at)?;
        self.nesting += 1;
        let result = self.recurse(level);
        self.nesting -= 1;
        result
    }

    /// Compiles the definition `at` once, and refuses it if it depends on itself.
    fn once<K: Copy + Eq + Hash, T: Clone>(
        &mut self,
        memo: fn(&mut Tables) -> &mut Memo<K, T>,
        key: K,
        at: Stmt<'_>,
        compile: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        match memo(self.tables).get(&key) {
            Some(Progress::Running) => return Err(at.invalid(format!("{at} depends on itself"))),
            Some(Progress::Done(result, height)) => {
                let (result, height) = (result.clone(), *height);
                return self.reach(height, at).and(result);
            }
            None => memo(self.tables).insert(key, Progress::Running),
        };
        let outer_peak = std::mem::replace(&mut self.peak, self.nesting);
        let result = self.recurse(compile);
        if result.as_ref().is_err_and(|error| error.kind() == SchemaErrorKind::Limit) {
            memo(self.tables).remove(&key);
        } else {
            memo(self.tables).insert(key, Progress::Done(result.clone(), self.peak - self.nesting));
        }
        self.peak = self.peak.max(outer_peak);
        result
    }

    /// Counts `amount` statements' worth of work against a module's expansion limit.
    pub(crate) fn spend(&mut self, module: ModuleId, amount: usize, at: Stmt<'_>) -> Result<()> {
        let limit = self.setup.limits.expansion;
        let spent = &mut self.tables.selection.modules[module].spent;
        *spent = spent.saturating_add(amount);
        if *spent > limit { Err(at.error(SchemaErrorKind::Limit, too_large(limit))) } else { Ok(()) }
    }

    /// The argument of a `must` or `when`. One that does not parse is a flaw, and is dropped.
    pub(crate) fn expression(&mut self, stmt: Stmt<'s>) -> Option<XPath> {
        if let Some(known) = self.tables.expressions.get(&stmt.id()) {
            return known.clone();
        }
        let parsed = self.parse_xpath(stmt).map_err(|flaw| self.tables.flaws.add(flaw)).ok();
        self.tables.expressions.insert(stmt.id(), parsed.clone());
        parsed
    }

    fn parse_xpath(&self, stmt: Stmt<'s>) -> Result<XPath> {
        let module_of = |prefix: &str| self.module_name(stmt, Some(prefix)).ok().map(str::to_owned);
        crate::xpath::parse(stmt.arg(), &module_of)
            .map_err(|cause| stmt.invalid(format!("{stmt} does not parse: {cause}")))
    }
}

/// A list that is handed out while the tables go on growing.
type Shared<T> = Arc<[T]>;
