//! The rules that bind nodes once they are in the tree.

use foldhash::{HashMap, HashSet};

use super::{Checker, grammar};
use crate::compile::{ModuleId, NodeId, UnitId};
use crate::error::{Result, quote};
use crate::node::SchemaKind;
use crate::syntax::{Keyword, Stmt, split_prefix};

impl<'s> Checker<'_, 's> {
    /// Visits every node of the module, wherever its augments put it, and every node that it deviates.
    pub(super) fn tree(&mut self, module: ModuleId, unit: UnitId) -> Result<()> {
        let (mut parents, mut deviated) = (vec![None], Vec::new());
        for edit in self.compiler.roots(unit).into_iter().flat_map(Stmt::children) {
            if matches!(edit.keyword(), Keyword::Augment | Keyword::AugmentStructure | Keyword::Deviation) {
                let target = self.compiler.target_of(edit);
                match self.note(target)? {
                    Some(target) if edit.keyword() == Keyword::Deviation => deviated.push(target),
                    Some(target) => parents.push(Some(target)),
                    None => {}
                }
            }
        }
        deviated.sort_unstable();
        deviated.dedup();
        deviated.into_iter().try_for_each(|node| self.node(node))?;
        let mut seen = HashSet::default();
        while let Some(parent) = parents.pop() {
            if !seen.insert(parent) {
                continue;
            }
            let children = self.compiler.schema_children(parent, module);
            let Some(children) = self.note(children)? else { continue };
            // Flattening the choices finds names that clash across cases.
            let data_parent = parent.and_then(|node| {
                self.compiler.ancestry(node).find(|&node| !self.compiler.node(node).kind.is_transparent())
            });
            let flattened = self.compiler.data_children(data_parent, module);
            self.note(flattened)?;
            for &child in &children.nodes {
                self.node(child)?;
                if self.compiler.is_edited(child) || !self.compiler.node(child).kind.is_terminal() {
                    parents.push(Some(child));
                }
            }
        }
        Ok(())
    }

    /// What refinements and deviations say of a node must suit it (RFC 7950 7.13.2, 7.20.3.2).
    fn edits(&mut self, node: NodeId) {
        let target = self.compiler.stmt_of(node);
        let mut stated = HashMap::default();
        for layer in self.compiler.layers(node) {
            let how = if layer.keyword() == Keyword::Deviate { layer.arg() } else { "" };
            let mut own = HashSet::default();
            for property in layer.children().filter(|property| !property.keyword().is_extension()) {
                let keyword = property.keyword();
                let single = grammar::takes_many(target.keyword(), keyword).map(|many| !many);
                let key = (keyword, if single == Some(true) { "" } else { property.arg() });
                // Each module has its own prefix for an identity.
                let unprefixed = split_prefix(property.arg()).1;
                let fault = match how {
                    _ if single.is_none() && layer.id() != target.id() => "does not apply to",
                    "delete" if stated.remove(&key) != Some(unprefixed) => "cannot be deleted, since it is not in",
                    "delete" => continue,
                    _ if single == Some(true) && layer.id() != target.id() && !own.insert(keyword) => {
                        "is one too many for"
                    }
                    _ if stated.insert(key, unprefixed).is_some() && how == "add" && single == Some(true) => {
                        "must be replaced, since it is already in"
                    }
                    _ => continue,
                };
                self.faults.add(property.invalid(format!("{property} {fault} {target}")));
            }
        }
    }

    fn node(&mut self, node: NodeId) -> Result<()> {
        if self.compiler.is_edited(node) || self.compiler.is_deviated(node) {
            self.edits(node);
        }
        if !self.compiler.node(node).enabled {
            return Ok(());
        }
        let result = self.limits(node).and_then(|()| match self.compiler.node(node).kind {
            SchemaKind::Leaf | SchemaKind::LeafList => self.leaf(node),
            SchemaKind::List => self.list(node),
            SchemaKind::Choice => self.choice(node),
            SchemaKind::Action | SchemaKind::Notification => self.placement(node),
            _ => Ok(()),
        });
        let result = result.and_then(|()| self.addition(node));
        self.note(result).map(drop)
    }

    /// RFC 7950 section 3, "mandatory node". What is under a `when` is let off, as other compilers do.
    fn is_mandatory(&mut self, node: NodeId) -> Result<bool> {
        let mut pending = vec![node];
        while let Some(node) = pending.pop() {
            let (rules, record) = (self.compiler.rules(node)?, self.compiler.node(node));
            if !record.enabled || !self.compiler.guards(node, Keyword::When).is_empty() {
                continue;
            }
            if rules.mandatory || rules.min_elements > 0 {
                return Ok(true);
            }
            if record.kind == SchemaKind::Container && !rules.presence {
                pending.extend(&self.compiler.schema_children(Some(node), record.module)?.nodes);
            }
        }
        Ok(false)
    }

    /// RFC 7950 7.17: an augment may not make another module's valid configuration invalid.
    fn addition(&mut self, node: NodeId) -> Result<()> {
        let (record, stmt) = (self.compiler.node(node), self.compiler.stmt_of(node));
        let is_guest = record.parent.is_some_and(|parent| self.compiler.node(parent).module != record.module);
        if is_guest && record.config && record.in_datastore && self.is_mandatory(node)? {
            return Err(stmt.invalid(format!("{stmt} is mandatory, so the augment that adds it needs a \"when\"")));
        }
        Ok(())
    }

    fn limits(&mut self, node: NodeId) -> Result<()> {
        let (rules, stmt) = (self.compiler.rules(node)?, self.compiler.stmt_of(node));
        if rules.max_elements.is_some_and(|most| most < rules.min_elements) {
            return Err(stmt.invalid(format!("{stmt} has min-elements above max-elements")));
        }
        if (rules.mandatory || rules.min_elements > 0) && self.compiler.property(node, Keyword::Default).is_some() {
            return Err(stmt.invalid(format!("{stmt} is mandatory and has a default")));
        }
        Ok(())
    }

    fn leaf(&mut self, leaf: NodeId) -> Result<()> {
        let (ty, stmt) = (self.compiler.leaf_type(leaf)?, self.compiler.type_stmt(leaf)?);
        let (typed, record) = (self.compiler.typed(stmt)?, self.compiler.node(leaf));
        let is_configuration = record.config && record.in_datastore;
        let is_entry = record.kind == SchemaKind::LeafList || record.key_position.is_some();
        if is_entry && matches!(ty, crate::Type::Empty) && !stmt.is_version_1_1() {
            return Err(stmt.invalid("a key or leaf-list of type empty needs yang-version 1.1"));
        }
        if typed.shape.leafref.is_some() {
            let target = self.compiler.referent(leaf, stmt)?;
            if typed.requires_instance && is_configuration && !self.compiler.node(target).config {
                return Err(stmt.invalid("a leafref in configuration requires an instance of state data"));
            }
            self.compiler.follow_predicates(leaf)?;
        }
        let mut values = HashSet::default();
        for default in self.compiler.properties(leaf, Keyword::Default) {
            self.default_fits(&ty, default)?;
            if is_configuration && self.compiler.canonical(&ty, default).is_some_and(|value| !values.insert(value)) {
                return Err(default.invalid(format!("{default} stands twice in configuration")));
            }
        }
        Ok(())
    }

    fn list(&mut self, list: NodeId) -> Result<()> {
        let (keys, stmt) = (self.compiler.keys(list)?, self.compiler.stmt_of(list));
        let record = self.compiler.node(list);
        if keys.is_empty() && record.config && record.in_datastore {
            return Err(stmt.invalid(format!("{stmt} is configuration and has no key")));
        }
        if let Some(&key) = keys.iter().find(|&&key| self.compiler.node(key).config != record.config) {
            let key = self.compiler.stmt_of(key);
            return Err(key.invalid(format!("{key} is a key, so its config must be that of its list")));
        }
        let mut conditions = keys.iter().filter_map(|&key| self.compiler.property(key, Keyword::When));
        if let Some(when) = conditions.find(|when| when.is_version_1_1()) {
            return Err(when.invalid("a key may not have a \"when\""));
        }
        for unique in self.compiler.properties(list, Keyword::Unique) {
            let leaves = self.compiler.unique_leaves(list, unique)?;
            if leaves.windows(2).any(|pair| self.compiler.node(pair[0]).config != self.compiler.node(pair[1]).config) {
                return Err(unique.invalid(format!("{unique} mixes configuration and state")));
            }
        }
        Ok(())
    }

    fn choice(&mut self, choice: NodeId) -> Result<()> {
        let Some(default) = self.compiler.property(choice, Keyword::Default) else { return Ok(()) };
        let (prefix, name) = split_prefix(default.arg());
        let named = self.compiler.module_name(default, prefix).map(|module| self.compiler.module_id(module))?;
        for module in named.into_iter().chain([self.compiler.node(choice).module]) {
            let Some(case) = self.compiler.schema_child(Some(choice), module, name)? else { continue };
            for &child in &self.compiler.schema_children(Some(case), module)?.nodes {
                if self.is_mandatory(child)? {
                    let child = self.compiler.stmt_of(child);
                    return Err(default.invalid(format!("the default case may not hold the mandatory {child}")));
                }
            }
            return Ok(());
        }
        Err(default.invalid(format!("the choice has no case {}", quote(name))))
    }

    /// RFC 7950 7.15, 7.16.
    fn placement(&mut self, node: NodeId) -> Result<()> {
        let (compiler, stmt) = (&*self.compiler, self.compiler.stmt_of(node));
        let unfit = compiler.ancestry(node).skip(1).find(|&above| match compiler.node(above).kind {
            SchemaKind::List => compiler.key_names(above).next().is_none(),
            SchemaKind::Case => compiler.node(node).parent == Some(above),
            kind => kind.is_operation() || kind == SchemaKind::Notification,
        });
        match (unfit, compiler.node(node)) {
            (Some(above), _) => Err(stmt.invalid(format!("{stmt} may not stand within {}", compiler.stmt_of(above)))),
            (None, record) if record.parent.is_none() && record.kind == SchemaKind::Action => {
                Err(stmt.invalid(format!("{stmt} may not stand at the top level")))
            }
            _ => Ok(()),
        }
    }
}
