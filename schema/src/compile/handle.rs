//! Turns a node of the compiler's tree into a handle that needs no lock.

use std::sync::Arc;

use super::{Compiler, NodeId};
use crate::error::Result;
use crate::node::{NodeData, Rules, SchemaKind};
use crate::sid::{SidStep, SidStepKind};
use crate::syntax::{Keyword, Stmt};
use crate::{Node, SchemaError, SchemaErrorKind};

impl<'s> Compiler<'s> {
    pub(crate) fn node_id(&self, handle: &Node) -> Result<NodeId> {
        let record = self.tables.tree.nodes.get(handle.0.index as usize);
        if record.is_none_or(|record| record.handle.as_ref() != Some(handle)) {
            return Err(SchemaError::new(
                SchemaErrorKind::Missing,
                format!("{} is a node of another schema", handle.path()),
            ));
        }
        Ok(handle.0.index)
    }

    pub(crate) fn handle(&mut self, node: NodeId) -> Result<Node> {
        if let Some(known) = &self.node(node).handle {
            return Ok(known.clone());
        }
        let parent = self.node(node).parent.filter(|&parent| self.node(parent).kind != SchemaKind::Template);
        let schema_parent = parent.map(|parent| self.recurse(|this| this.handle(parent))).transpose()?;
        let (kind, module) = (self.node(node).kind, self.node(node).module);
        let data = NodeData {
            index: node,
            name: self.name(node).to_owned(),
            module: self.module(module).clone(),
            kind,
            schema_parent,
            config: self.node(node).config,
            in_structure: self.is_template(node),
            key_count: self.keys(node)?.len(),
            key_position: self.node(node).key_position.map(|position| position as usize),
            order: self.order(node)?,
            sid: self.sid(node),
            data_type: kind.has_type().then(|| self.leaf_type(node)).transpose()?,
            rules: self.rules(node)?,
        };
        Ok(self.node_mut(node).handle.insert(Node(Arc::new(data))).clone())
    }

    /// Three fields: where it, or the choice around it, stands among the parent's own children; the place of an
    /// augmenting module on the search path; its place among that module's children.
    fn order(&mut self, node: NodeId) -> Result<u64> {
        const FIELD: u64 = (1 << 20) - 1;
        let (module, parent) = (self.node(node).module, self.data_parent(node));
        self.data_children(parent, module)?;
        let own = parent.map(|parent| self.node(parent).module);
        let outermost =
            self.node(self.ancestry(node).take_while(|&above| Some(above) != parent).last().unwrap_or(node));
        let anchor = if Some(outermost.module) == own { u64::from(outermost.position).min(FIELD) } else { FIELD };
        let rank = if Some(module) == own { 0 } else { self.tables.selection.modules[module].file as u64 + 1 };
        Ok(anchor << 44 | rank.min(FIELD) << 24 | u64::from(self.node(node).data_position))
    }

    pub(crate) fn sid(&self, node: NodeId) -> Option<u64> {
        if self.setup.sids.is_empty() {
            return None;
        }
        let step = |node| SidStep {
            module: self.module(self.node(node).module).name(),
            name: self.name(node),
            kind: match self.node(node).kind {
                SchemaKind::Choice => SidStepKind::Choice,
                SchemaKind::Case => SidStepKind::Case,
                SchemaKind::Input => SidStepKind::Input,
                SchemaKind::Output => SidStepKind::Output,
                SchemaKind::Template => SidStepKind::Template,
                _ => SidStepKind::Data,
            },
        };
        let mut steps: Vec<SidStep<'_>> = self.ancestry(node).map(step).collect();
        steps.reverse();
        self.setup.sids.node_sid(&steps)
    }

    pub(crate) fn is_mandatory(&self, node: NodeId) -> Result<bool> {
        self.property(node, Keyword::Mandatory).map_or(Ok(false), Stmt::boolean)
    }

    pub(crate) fn rules(&mut self, node: NodeId) -> Result<Rules> {
        let count =
            |stmt: Stmt<'s>| stmt.arg().parse::<u64>().map_err(|_| stmt.invalid(format!("{stmt} is not a count")));
        let max_elements = self.property(node, Keyword::MaxElements).filter(|stmt| stmt.arg() != "unbounded");
        Ok(Rules {
            mandatory: self.is_mandatory(node)?,
            presence: self.property(node, Keyword::Presence).is_some(),
            conditional: self.node(node).conditional,
            min_elements: self.property(node, Keyword::MinElements).map_or(Ok(0), count)?,
            max_elements: max_elements.map(count).transpose()?,
            musts: self.properties(node, Keyword::Must).into_iter().filter_map(|must| self.expression(must)).collect(),
            whens: self.guards(node, Keyword::When).into_iter().filter_map(|when| self.expression(when)).collect(),
            leafref_paths: if self.node(node).kind.has_type() { self.leafref_paths(node)? } else { Vec::new() },
        })
    }
}
