//! Finds nodes by name, by path and by SID. Data sees through choices, cases and templates.

use std::sync::Arc;

use super::features::Condition;
use super::tree::Siblings;
use super::{Compiler, ModuleId, NodeId};
use crate::error::{Result, quote};
use crate::node::SchemaKind;
use crate::syntax::{Keyword, Stmt};

impl<'s> Compiler<'s> {
    pub(super) fn is_template(&self, node: NodeId) -> bool {
        let root = self.ancestry(node).last().map(|root| self.node(root).kind);
        matches!(root, Some(SchemaKind::Template | SchemaKind::Structure))
    }

    /// Indexes nodes by name. Of two with one name, the one that data can use comes first.
    pub(super) fn siblings(&mut self, nodes: Vec<NodeId>) -> Siblings {
        let mut keyed: Vec<(&str, NodeId)> = nodes.iter().map(|&node| (self.name(node), node)).collect();
        let rank = |node| (!self.node(node).enabled, self.is_template(node));
        keyed.sort_by(|a, b| a.0.cmp(b.0).then_with(|| rank(a.1).cmp(&rank(b.1))));
        for pair in keyed.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let (name, second) = pair[1];
            if self.data_parent(second).is_some() || !self.is_template(second) {
                self.flaw(self.stmt_of(second), format!("two sibling nodes have the name {}", quote(name)));
            }
        }
        Siblings { nodes, by_name: keyed.into_iter().map(|entry| entry.1).collect() }
    }

    pub(super) fn named(&self, siblings: &Siblings, name: &str) -> Option<NodeId> {
        let index = siblings.by_name.partition_point(|&node| self.name(node) < name);
        siblings.by_name.get(index).copied().filter(|&node| self.name(node) == name)
    }

    pub(crate) fn schema_child(
        &mut self,
        parent: Option<NodeId>,
        module: ModuleId,
        name: &str,
    ) -> Result<Option<NodeId>> {
        let siblings = self.schema_children(parent, module)?;
        Ok(self.named(&siblings, name))
    }

    pub(crate) fn data_parent(&self, node: NodeId) -> Option<NodeId> {
        self.ancestry(node).skip(1).find(|&above| !self.node(above).kind.is_transparent())
    }

    /// It may be one that is ruled out.
    pub(crate) fn data_child(
        &mut self,
        parent: Option<NodeId>,
        module: ModuleId,
        name: &str,
    ) -> Result<Option<NodeId>> {
        let siblings = self.data_children(parent, module)?;
        Ok(self.named(&siblings, name))
    }

    /// The data children that `module` gives `parent`, with those that are ruled out.
    pub(crate) fn data_children(&mut self, parent: Option<NodeId>, module: ModuleId) -> Result<Arc<Siblings>> {
        if let Some(known) = self.tables.tree.data_children.get(&(parent, module)) {
            return known.clone();
        }
        let siblings = self.flatten(parent, module);
        self.tables.tree.data_children.insert((parent, module), siblings.clone());
        siblings
    }

    fn flatten(&mut self, parent: Option<NodeId>, module: ModuleId) -> Result<Arc<Siblings>> {
        let direct = self.schema_children(parent, module)?;
        let (mut nodes, mut pending) = (Vec::new(), self.ways_down(parent, module)?);
        while let Some(node) = pending.pop() {
            if self.node(node).kind.is_transparent() {
                pending.extend(self.ways_down(Some(node), module)?);
            } else {
                self.node_mut(node).data_position = nodes.len() as u32;
                nodes.push(node);
            }
        }
        Ok(if nodes == direct.nodes { direct } else { Arc::new(self.siblings(nodes)) })
    }

    /// In reverse order: other modules' choices and cases that `module` augments, then its own schema children.
    fn ways_down(&mut self, parent: Option<NodeId>, module: ModuleId) -> Result<Vec<NodeId>> {
        let mut foreign = Vec::new();
        if let Some(trie) = self.augments_at(parent, module)? {
            let own = self.module(module).name();
            for (name, modules) in &self.tables.edits.tries[trie].children {
                foreign
                    .extend(modules.keys().filter(|other| ***other != *own).map(|other| (other.clone(), name.clone())));
            }
        }
        let mut ways = Vec::new();
        for (other, name) in foreign {
            if let Some(other) = self.module_id(&other) {
                ways.extend(
                    self.schema_child(parent, other, &name)?.filter(|&node| self.node(node).kind.is_transparent()),
                );
            }
        }
        ways.extend(&self.schema_children(parent, module)?.nodes);
        ways.reverse();
        Ok(ways)
    }

    /// The data children that data can use.
    pub(crate) fn usable_children(&mut self, parent: Option<NodeId>, module: ModuleId) -> Result<Vec<NodeId>> {
        let siblings = self.data_children(parent, module)?;
        let usable = |&node: &NodeId| self.node(node).enabled && self.named(&siblings, self.name(node)) == Some(node);
        Ok(siblings.nodes.iter().copied().filter(usable).collect())
    }

    /// The implemented modules that may have data children in `parent`.
    pub(crate) fn modules_below(&mut self, parent: Option<NodeId>) -> Vec<ModuleId> {
        let Some(parent) = parent else {
            let modules = self.implemented().list.clone();
            self.parse_ahead(&modules);
            return modules;
        };
        let (mut modules, mut pending) = (Vec::new(), vec![parent]);
        while let Some(node) = pending.pop() {
            for module in self.modules_in(node) {
                modules.push(module);
                let children = self.schema_children(Some(node), module).unwrap_or_default();
                pending.extend(children.nodes.iter().filter(|&&child| self.node(child).kind.is_transparent()));
            }
        }
        modules.sort_unstable();
        modules.dedup();
        modules
    }

    /// The target of a top-level augment or deviation.
    pub(crate) fn target_of(&mut self, edit: Stmt<'s>) -> Result<NodeId> {
        let mut node = None;
        for (module, name) in self.steps(edit, edit.arg())? {
            let child = match self.module_id(module) {
                Some(module) => self.schema_child(node, module, name)?,
                None => None,
            };
            let missing =
                || edit.invalid(format!("{edit} has no target: there is no {} of {}", quote(name), quote(module)));
            node = Some(child.ok_or_else(missing)?);
        }
        node.ok_or_else(|| edit.invalid(format!("{edit} has no target")))
    }

    pub(crate) fn keys(&mut self, list: NodeId) -> Result<Vec<NodeId>> {
        let Some(at) = self.stmt_of(list).find(Keyword::Key) else { return Ok(Vec::new()) };
        let keys = self.key_names(list).enumerate().map(|(position, name)| {
            let leaf = self.schema_child(Some(list), self.node(list).module, name)?;
            match leaf.map(|leaf| (leaf, self.node(leaf).key_position)) {
                Some((leaf, Some(place))) if place as usize == position => Ok(leaf),
                Some((_, Some(_))) => Err(at.invalid(format!("the key {} is named twice", quote(name)))),
                _ => Err(at.invalid(format!("the key {} is not a leaf of {}", quote(name), self.stmt_of(list)))),
            }
        });
        keys.collect()
    }

    /// The leaves of a `unique` statement of `list` (RFC 7950 7.8.3).
    pub(crate) fn unique_leaves(&mut self, list: NodeId, unique: Stmt<'s>) -> Result<Vec<NodeId>> {
        let own = self.module_name(unique, None)?;
        let leaves = unique.arg().split_ascii_whitespace().map(|path| {
            let mut node = Some(list);
            for (module, name) in self.steps(unique, path)? {
                let Some(parent) =
                    node.take().filter(|&parent| parent == list || self.node(parent).kind != SchemaKind::List)
                else {
                    break;
                };
                // In a grouping, the module's own names are those of whoever uses it.
                for module in
                    [self.module_id(module), (module == own).then_some(self.node(parent).module)].into_iter().flatten()
                {
                    node = node.or(self.schema_child(Some(parent), module, name)?);
                }
            }
            let leaf = node.filter(|&leaf| self.node(leaf).kind == SchemaKind::Leaf);
            leaf.ok_or_else(|| unique.invalid(format!("{} is not a leaf of {}", quote(path), self.stmt_of(list))))
        });
        leaves.collect()
    }

    /// The nodes that the path of a `.sid` file may mean, whether or not it names choices, cases, input and output.
    pub(crate) fn nodes_spelt<'a>(&mut self, steps: impl Iterator<Item = (&'a str, &'a str)>) -> Result<Vec<NodeId>> {
        let mut reached = vec![None];
        for (module, name) in steps {
            let Some(module) = self.module_id(module) else { return Ok(Vec::new()) };
            let mut parents = std::mem::take(&mut reached);
            for operation in parents
                .clone()
                .into_iter()
                .flatten()
                .filter(|&node| self.node(node).kind.is_operation())
                .collect::<Vec<_>>()
            {
                parents.extend(
                    self.schema_children(Some(operation), self.node(operation).module)?.nodes.iter().copied().map(Some),
                );
            }
            for parent in parents {
                reached.extend(self.schema_child(parent, module, name)?.map(Some));
                if parent.is_none_or(|parent| !self.node(parent).kind.is_transparent()) {
                    reached.extend(self.data_child(parent, module, name)?.map(Some));
                }
            }
            reached.sort_unstable();
            reached.dedup();
        }
        Ok(reached.into_iter().flatten().collect())
    }

    /// Why a node is ruled out.
    pub(crate) fn explain_absent(&mut self, node: NodeId) -> Option<String> {
        let first = self.ancestry(node).take_while(|&above| !self.node(above).enabled).last()?;
        if let Some(deviate) = self.removed_by(first) {
            return Some(format!("removed by a deviation in {}", self.module_name(deviate, None).ok()?));
        }
        let guards = self.guards(first, Keyword::IfFeature);
        let failed = guards.iter().find(|&&guard| self.if_feature(guard) == Ok(Condition::Known(false)));
        failed.or(guards.first()).map(|&guard| self.describe_if_feature(guard))
    }
}
