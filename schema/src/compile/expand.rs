//! Grows the schema tree by one level: the children that one module gives one node.
//!
//! Children are worked out for each module apart, since a module's nodes come only from its own text. So a lookup
//! never needs to know which other modules augment the same parent.

use std::sync::Arc;

use super::edits::TrieId;
use super::features::{ALWAYS, Condition};
use super::tree::{Cursor, NodeRecord, Origin, Siblings, Via, kind_of, name_of};
use super::{Compiler, ModuleId, NodeId};
use crate::SchemaErrorKind;
use crate::error::{Result, quote};
use crate::limits::too_large;
use crate::node::{SchemaKind, Status};
use crate::syntax::{Keyword, Stmt};

/// One level being expanded.
struct Level {
    parent: Option<NodeId>,
    module: ModuleId,
    deviations: Option<TrieId>,
    nodes: Vec<NodeId>,
    /// The edits that must find their targets among `nodes`.
    aimed: Vec<TrieId>,
}

/// What one expansion of a statement counts for. Each looks through all its substatements, and copies its name.
fn weight(stmt: Stmt<'_>) -> usize {
    1 + stmt.child_count() / 32 + stmt.arg().len() / 256
}

impl<'s> Compiler<'s> {
    /// The schema children that `module` gives `parent`: choices and cases too, and those that are ruled out.
    pub(crate) fn schema_children(&mut self, parent: Option<NodeId>, module: ModuleId) -> Result<Arc<Siblings>> {
        if let Some(known) = self.tables.tree.schema_children.get(&(parent, module)) {
            return known.clone();
        }
        // The result must not depend on how deep the leafref was that asked for it.
        let outer = (std::mem::take(&mut self.nesting), self.peak);
        let siblings = self.expand(parent, module).map(Arc::new);
        (self.nesting, self.peak) = outer;
        self.tables.tree.schema_children.insert((parent, module), siblings.clone());
        siblings
    }

    fn expand(&mut self, parent: Option<NodeId>, module: ModuleId) -> Result<Siblings> {
        let deviations = match parent {
            Some(parent) => self.node(parent).deviations,
            None => Some(self.deviations()?),
        };
        let mut level = Level { parent, module, deviations, nodes: Vec::new(), aimed: Vec::new() };
        match parent {
            None => {
                let unit = self.primary(module)?;
                self.roots(unit)
                    .into_iter()
                    .try_for_each(|root| self.add_children(&mut level, root, Origin::default()))?;
            }
            Some(parent) => self.expand_node(&mut level, parent)?,
        }
        let siblings = self.siblings(level.nodes);
        level.aimed.into_iter().for_each(|trie| self.note_missed_targets(trie, &siblings));
        if let Some(list) = parent.filter(|&list| self.node(list).module == module) {
            for (position, key) in self.key_names(list).enumerate() {
                if let Some(leaf) = self.named(&siblings, key).filter(|&leaf| self.node(leaf).kind == SchemaKind::Leaf)
                {
                    self.node_mut(leaf).key_position = Some(position as u32);
                }
            }
        }
        Ok(siblings)
    }

    fn note_missed_targets(&mut self, trie: TrieId, siblings: &Siblings) {
        let tries = &self.tables.edits.tries;
        let missed = tries[trie].children.iter().filter(|(name, _)| self.named(siblings, name).is_none());
        let flaws = missed.filter_map(|(name, next)| {
            let edit = self.stmt(tries[*next.get("")?].first?);
            Some(edit.invalid(format!("{edit} has no target: there is no {}", quote(name))))
        });
        for flaw in flaws.collect::<Vec<_>>() {
            self.tables.flaws.add(flaw);
        }
    }

    fn expand_node(&mut self, level: &mut Level, parent: NodeId) -> Result<()> {
        let (record, stmt) = (self.node(parent).clone(), self.stmt_of(parent));
        let origin = Origin { via: None, ..record.origin };
        let mut augments = Vec::new();
        if record.module == level.module {
            for cursor in &record.cursors {
                level.aimed.push(cursor.trie);
                let edits = self.edits_in(cursor.trie).filter(|edit| edit.keyword() == Keyword::Augment);
                augments.extend(edits.map(|edit| (edit, Origin { via: None, grouping: cursor.grouping })));
            }
            match record.kind {
                kind if kind.is_terminal() => {}
                kind if kind.is_operation() => {
                    for (keyword, kind) in [(Keyword::Input, SchemaKind::Input), (Keyword::Output, SchemaKind::Output)]
                    {
                        let stated = stmt.find(keyword);
                        self.add_node(level, stated.unwrap_or(stmt), kind, stated.is_none(), origin)?;
                    }
                }
                SchemaKind::Case if record.implicit => self.add_child(level, stmt, origin)?,
                _ if record.implicit => {}
                _ => self.add_children(level, stmt, origin)?,
            }
        }
        if let Some(trie) = self.augments_at(Some(parent), level.module)? {
            augments.extend(self.edits_in(trie).map(|edit| (edit, Origin::default())));
        }
        for (augment, outer) in augments {
            if record.kind.is_terminal() || record.kind.is_operation() {
                self.flaw(augment, format!("the target of this augment, {stmt}, takes no children"));
            } else {
                self.spend(level.module, weight(augment), augment)?;
                let origin = self.enter(augment, outer, None)?;
                self.add_children(level, augment, origin)?;
            }
        }
        Ok(())
    }

    fn enter(&mut self, stmt: Stmt<'s>, outer: Origin, edits: Option<TrieId>) -> Result<Origin> {
        let own = self.condition(stmt)?;
        let (condition, has_when, status) = self.inherited(outer);
        let via = Via {
            stmt: stmt.id(),
            outer,
            edits,
            guards: stmt.all(Keyword::When).chain(stmt.all(Keyword::IfFeature)).map(Stmt::id).collect(),
            condition: self.tables.conditions.and(condition, own),
            has_when: has_when || stmt.find(Keyword::When).is_some(),
            status: stmt.status().map_or(status, |own| own.max(status)),
        };
        self.tables.tree.vias.push(via);
        Ok(Origin { via: Some(self.tables.tree.vias.len() as u32 - 1), ..outer })
    }

    fn inherited(&self, origin: Origin) -> (Condition, bool, Status) {
        self.vias_from(origin)
            .next()
            .map_or((ALWAYS, false, Status::Current), |via| (via.condition, via.has_when, via.status))
    }

    fn add_children(&mut self, level: &mut Level, holder: Stmt<'s>, origin: Origin) -> Result<()> {
        holder.children().try_for_each(|stmt| self.add_child(level, stmt, origin))
    }

    fn add_child(&mut self, level: &mut Level, stmt: Stmt<'s>, origin: Origin) -> Result<()> {
        if stmt.keyword() == Keyword::Uses {
            return self.recurse(|this| this.add_uses(level, stmt, origin));
        }
        let Some(kind) = kind_of(stmt.keyword()) else { return Ok(()) };
        stmt.identifier()?;
        let in_choice = level.parent.is_some_and(|parent| self.node(parent).kind == SchemaKind::Choice);
        match (kind == SchemaKind::Case, in_choice) {
            (true, false) => Err(stmt.invalid(format!("{stmt} is not in a choice"))),
            (false, true) => self.add_node(level, stmt, SchemaKind::Case, true, origin),
            _ => self.add_node(level, stmt, kind, false, origin),
        }
    }

    fn add_uses(&mut self, level: &mut Level, uses: Stmt<'s>, outer: Origin) -> Result<()> {
        let grouping = self.definition(uses, Keyword::Grouping, uses.arg())?;
        self.spend(level.module, weight(uses) + weight(grouping) - 1, uses)?;
        let groupings = &self.tables.tree.groupings;
        let mut depth = 1;
        for around in std::iter::successors(outer.grouping, |&inner| groupings[inner as usize].1) {
            if groupings[around as usize].0 == grouping.id() {
                return Err(grouping.invalid(format!("{grouping} depends on itself")));
            }
            depth += 1;
        }
        self.within_depth(depth, uses, "the groupings")?;
        let edits = self.edits_of_uses(uses)?;
        level.aimed.extend(edits);
        let origin = self.enter(uses, outer, edits)?;
        self.tables.tree.groupings.push((grouping.id(), outer.grouping));
        self.add_children(
            level,
            grouping,
            Origin { grouping: Some(self.tables.tree.groupings.len() as u32 - 1), ..origin },
        )
    }

    fn add_node(
        &mut self,
        level: &mut Level,
        stmt: Stmt<'s>,
        kind: SchemaKind,
        implicit: bool,
        origin: Origin,
    ) -> Result<()> {
        self.spend(level.module, weight(stmt), stmt)?;
        // Many modules may each stay below their own limit.
        if self.is_full() {
            return Err(stmt.error(SchemaErrorKind::Limit, too_large(self.setup.limits.expansion)));
        }
        let parent = level.parent.map(|parent| self.node(parent));
        let depth = parent.map_or(1, |parent| parent.depth + 1);
        self.within_depth(depth as usize, stmt, "the schema nodes")?;
        let (name, edits) = (name_of(kind, stmt), &self.tables.edits);
        let fresh =
            self.vias_from(origin).filter_map(|via| Some(Cursor { trie: via.edits?, grouping: via.outer.grouping }));
        let handed_down = parent
            .filter(|parent| parent.module == level.module)
            .into_iter()
            .flat_map(|parent| parent.cursors.iter().copied());
        let cursors = fresh
            .chain(handed_down)
            .filter_map(|cursor| Some(Cursor { trie: edits.step(cursor.trie, "", name)?, ..cursor }));
        let in_datastore = parent.is_none_or(|parent| parent.in_datastore)
            && !kind.is_operation()
            && !matches!(kind, SchemaKind::Notification | SchemaKind::Template | SchemaKind::Structure);
        let record = NodeRecord {
            stmt: stmt.id(),
            kind,
            implicit,
            module: level.module,
            parent: level.parent,
            depth,
            origin,
            cursors: cursors.collect(),
            deviations: level.deviations.and_then(|trie| edits.step(trie, self.module(level.module).name(), name)),
            condition: parent.map_or(ALWAYS, |parent| parent.condition),
            enabled: parent.is_none_or(|parent| parent.enabled),
            conditional: false,
            config: !in_datastore || parent.is_none_or(|parent| parent.config),
            in_datastore,
            status: parent
                .filter(|parent| parent.module == level.module)
                .map_or(Status::Current, |parent| parent.status),
            key_position: None,
            position: level.nodes.len() as u32,
            data_position: level.nodes.len() as u32,
            handle: None,
        };
        let node = self.tables.tree.nodes.len() as NodeId;
        self.tables.tree.nodes.push(record);
        level.nodes.push(node);
        self.apply_statements(node)
    }

    /// Narrows what a new node has inherited by what it, its refinements and its deviations say.
    fn apply_statements(&mut self, node: NodeId) -> Result<()> {
        let (mut own, has_when, via_status) = self.inherited(self.node(node).origin);
        for if_feature in self.properties(node, Keyword::IfFeature) {
            let one = self.if_feature(if_feature)?;
            own = self.tables.conditions.and(own, one);
        }
        let condition = self.tables.conditions.and(self.node(node).condition, own);
        let enabled = self.tables.conditions.is_satisfiable(condition) && self.removed_by(node).is_none();
        let conditional = has_when || own != ALWAYS || self.property(node, Keyword::When).is_some();

        let mut config = self.node(node).config;
        if let Some(stated) = self.property(node, Keyword::Config).filter(|_| self.node(node).in_datastore) {
            if stated.boolean()? && !config && self.node(node).enabled {
                self.flaw(stated, "config true stands below config false");
            }
            config &= stated.boolean()?;
        }
        let (stmt, above) = (self.stmt_of(node), self.node(node).status);
        let stated = stmt.status().filter(|_| !self.node(node).implicit);
        if stated.is_some_and(|stated| stated < above) {
            self.flaw(stmt, format!("conflict of status: {stmt} is less outdated than its parent"));
        }

        let record = self.node_mut(node);
        record.status = stated.unwrap_or(Status::Current).max(above).max(via_status);
        record.enabled &= enabled;
        (record.condition, record.conditional, record.config) = (condition, conditional, config);
        Ok(())
    }

    /// The `deviate not-supported` that aims at the node.
    pub(super) fn removed_by(&self, node: NodeId) -> Option<Stmt<'s>> {
        self.layers(node).find(|layer| layer.keyword() == Keyword::Deviate && layer.arg() == "not-supported")
    }
}
