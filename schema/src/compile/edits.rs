//! Augments, refinements and deviations, filed under their target paths.
//!
//! They wait in tries until the tree grows as far as their targets, so that none forces a node to be compiled.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::{Compiler, ModuleId, NodeId};
use crate::SchemaError;
use crate::SchemaErrorKind::Missing;
use crate::error::{Result, quote};
use crate::syntax::{Keyword, Stmt, StmtId, is_identifier, split_prefix};

pub(super) type TrieId = usize;

pub(super) struct Trie {
    /// By node name, then module. Within a `uses` there is one namespace, so the module is left empty.
    pub children: BTreeMap<Box<str>, BTreeMap<Box<str>, TrieId>>,
    /// The statements whose target this is.
    pub edits: Vec<StmtId>,
    /// The first statement whose path leads through here.
    pub first: Option<StmtId>,
}

#[derive(Default)]
pub(super) struct Edits {
    pub tries: Vec<Trie>,
    of_uses: HashMap<StmtId, Option<TrieId>>,
    of_module: HashMap<ModuleId, Result<TrieId>>,
    of_all_modules: Option<TrieId>,
    deviations: Option<Result<TrieId>>,
}

impl Edits {
    fn new_trie(&mut self, first: Option<StmtId>) -> TrieId {
        self.tries.push(Trie { children: BTreeMap::new(), edits: Vec::new(), first });
        self.tries.len() - 1
    }

    pub(super) fn step(&self, trie: TrieId, module: &str, name: &str) -> Option<TrieId> {
        self.tries[trie].children.get(name)?.get(module).copied()
    }

    fn insert<'a>(&mut self, mut trie: TrieId, path: impl Iterator<Item = (&'a str, &'a str)>, edit: StmtId) {
        for (module, name) in path {
            trie = self.step(trie, module, name).unwrap_or_else(|| {
                let child = self.new_trie(Some(edit));
                self.tries[trie].children.entry(name.into()).or_default().insert(module.into(), child);
                child
            });
        }
        self.tries[trie].edits.push(edit);
    }
}

impl<'s> Compiler<'s> {
    /// The module and name of each step of a schema node identifier (RFC 7950 6.5).
    pub(crate) fn steps(&self, at: Stmt<'s>, path: &'s str) -> Result<Vec<(&'s str, &'s str)>> {
        let path = path.trim();
        self.within_depth(path.bytes().filter(|&byte| byte == b'/').count(), at, "the schema nodes")?;
        let steps = path.strip_prefix('/').unwrap_or(path).split('/').map(|step| match split_prefix(step.trim()) {
            (prefix, name) if is_identifier(name) => Ok((self.module_name(at, prefix)?, name)),
            _ => Err(at.invalid(format!("{} is not a path of node names", quote(path)))),
        });
        steps.collect()
    }

    /// The refinements and augments in a `uses`.
    pub(super) fn edits_of_uses(&mut self, uses: Stmt<'s>) -> Result<Option<TrieId>> {
        if let Some(&known) = self.tables.edits.of_uses.get(&uses.id()) {
            return Ok(known);
        }
        let mut trie = None;
        for edit in uses.children().filter(|edit| matches!(edit.keyword(), Keyword::Refine | Keyword::Augment)) {
            let steps = self.steps(edit, edit.arg())?.into_iter().map(|step| ("", step.1));
            let root = *trie.get_or_insert_with(|| self.tables.edits.new_trie(None));
            self.tables.edits.insert(root, steps, edit.id());
        }
        self.tables.edits.of_uses.insert(uses.id(), trie);
        Ok(trie)
    }

    fn file_edits(&mut self, trie: TrieId, module: ModuleId, keywords: &[Keyword]) -> Result<()> {
        let unit = self.primary(module)?;
        for edit in
            self.roots(unit).into_iter().flat_map(Stmt::children).filter(|edit| keywords.contains(&edit.keyword()))
        {
            let steps = self.steps(edit, edit.arg())?;
            self.tables.edits.insert(trie, steps.into_iter(), edit.id());
        }
        Ok(())
    }

    fn position(&self, root: TrieId, node: Option<NodeId>) -> Option<TrieId> {
        if self.tables.edits.tries[root].children.is_empty() {
            return None;
        }
        let way: Vec<NodeId> = node.into_iter().flat_map(|node| self.ancestry(node)).collect();
        way.into_iter().rev().try_fold(root, |trie, node| {
            self.tables.edits.step(trie, self.module(self.node(node).module).name(), self.name(node))
        })
    }

    /// The top-level augments of `module` whose target is `node` or lies below it.
    pub(super) fn augments_at(&mut self, node: Option<NodeId>, module: ModuleId) -> Result<Option<TrieId>> {
        if !self.tables.edits.of_module.contains_key(&module) {
            let trie = self.tables.edits.new_trie(None);
            let filed = self.file_edits(trie, module, &[Keyword::Augment, Keyword::AugmentStructure]);
            self.tables.edits.of_module.insert(module, filed.map(|()| trie));
        }
        Ok(self.position(self.tables.edits.of_module[&module].clone()?, node))
    }

    /// The implemented modules that may have schema children in `node`: its own, then the others by name.
    pub(crate) fn modules_in(&mut self, node: NodeId) -> Vec<ModuleId> {
        let root = self.tables.edits.of_all_modules.unwrap_or_else(|| {
            let (root, implemented) = (self.tables.edits.new_trie(None), self.implemented());
            self.parse_ahead(&implemented.list);
            for &module in &implemented.list {
                // A broken module adds nothing here, and is refused where data names it.
                let _ = self.file_edits(root, module, &[Keyword::Augment, Keyword::AugmentStructure]);
            }
            *self.tables.edits.of_all_modules.insert(root)
        });
        let own = self.node(node).module;
        let edits = self.position(root, Some(node)).map_or(&[][..], |trie| &self.tables.edits.tries[trie].edits);
        let others = edits.iter().map(|&edit| self.module_of(self.stmt(edit))).filter(|&module| module != own);
        let others: BTreeSet<_> = others.map(|module| (self.module(module).name(), module)).collect();
        std::iter::once(own).chain(others.into_iter().map(|other| other.1)).collect()
    }

    /// The deviations of the named modules and of those that the library gives for the purpose.
    pub(super) fn deviations(&mut self) -> Result<TrieId> {
        if let Some(known) = &self.tables.edits.deviations {
            return known.clone();
        }
        let (setup, trie) = (self.setup, self.tables.edits.new_trie(None));
        let mut filed = Ok(trie);
        let listed: BTreeSet<&String> = setup.library.iter().flatten().flat_map(|entry| &entry.1.deviations).collect();
        for name in setup.named.iter().chain(listed.into_iter().filter(|name| !setup.named.contains(name))) {
            let result = match self.module_id(name) {
                Some(module) => self.file_edits(trie, module, &[Keyword::Deviation]),
                None => Err(SchemaError::new(Missing, self.explain_missing(name))),
            };
            match result {
                Ok(()) => {}
                Err(error) if setup.named.contains(name) => filed = filed.and(Err(error)),
                Err(error) => {
                    let message = format!("the deviations of {} are not applied: {}", quote(name), error.message());
                    self.tables.notes.add(SchemaError::new(error.kind(), message));
                }
            }
        }
        self.tables.edits.deviations.insert(filed).clone()
    }

    pub(super) fn edits_in(&self, trie: TrieId) -> impl DoubleEndedIterator<Item = Stmt<'s>> {
        self.tables.edits.tries[trie].edits.iter().map(|&edit| self.stmt(edit))
    }

    /// Whether a `refine` or an `augment` in a `uses` aims at the node or below it.
    pub(crate) fn is_edited(&self, node: NodeId) -> bool {
        !self.node(node).cursors.is_empty()
    }

    pub(crate) fn is_deviated(&self, node: NodeId) -> bool {
        self.node(node).deviations.is_some()
    }

    /// The statements that say what a node is like, each overruling those before: its own, `refine`, `deviate`.
    pub(crate) fn layers(&self, node: NodeId) -> impl Iterator<Item = Stmt<'s>> {
        let record = self.node(node);
        let refines = record.cursors.iter().flat_map(|cursor| self.edits_in(cursor.trie));
        let deviations = record.deviations.into_iter().flat_map(|trie| self.edits_in(trie));
        (!record.implicit)
            .then(|| self.stmt_of(node))
            .into_iter()
            .chain(refines.filter(|edit| edit.keyword() == Keyword::Refine))
            .chain(deviations.flat_map(|deviation| deviation.all(Keyword::Deviate)))
    }

    /// A substatement that a node has at most once, as refinements and deviations leave it.
    pub(crate) fn property(&self, node: NodeId, keyword: Keyword) -> Option<Stmt<'s>> {
        let (layer, stmt) = self.layers(node).filter_map(|layer| Some((layer, layer.find(keyword)?))).last()?;
        (!deletes(layer)).then_some(stmt)
    }

    /// Substatements that a node may have several of, as refinements and deviations leave them.
    pub(crate) fn properties(&self, node: NodeId, keyword: Keyword) -> Vec<Stmt<'s>> {
        let mut all: Vec<Stmt<'s>> = Vec::new();
        // For each argument, how many statements there were when it was last deleted.
        let mut deleted = BTreeMap::new();
        for layer in self.layers(node).filter(|layer| layer.find(keyword).is_some()) {
            if deletes(layer) {
                deleted.extend(layer.all(keyword).map(|stmt| (stmt.arg(), all.len())));
                continue;
            }
            if keyword == Keyword::Default && (layer.keyword(), layer.arg()) != (Keyword::Deviate, "add") {
                all.clear();
                deleted.clear();
            }
            all.extend(layer.all(keyword));
        }
        let mut number = 0;
        all.retain(|stmt| {
            number += 1;
            deleted.get(stmt.arg()).is_none_or(|&count| number > count)
        });
        all
    }
}

fn deletes(layer: Stmt<'_>) -> bool {
    layer.keyword() == Keyword::Deviate && layer.arg() == "delete"
}
