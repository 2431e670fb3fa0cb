//! The schema tree, as far as it has been grown.

use std::sync::Arc;

use foldhash::HashMap;

use super::edits::TrieId;
use super::features::Condition;
use super::{Compiler, ModuleId};
use crate::Node;
use crate::error::Result;
use crate::node::{SchemaKind, Status};
use crate::syntax::{Keyword, Stmt, StmtId, split_prefix};

pub(crate) type NodeId = u32;

#[derive(Clone)]
pub(crate) struct NodeRecord {
    /// For an implicit node, that of its only child (a case) or of its parent (an input or output).
    pub(super) stmt: StmtId,
    pub kind: SchemaKind,
    pub implicit: bool,
    pub module: ModuleId,
    pub parent: Option<NodeId>,
    pub(super) depth: u32,
    pub(super) origin: Origin,
    /// The edits of the `uses` statements around it that aim at it or below, the innermost first.
    pub(super) cursors: Vec<Cursor>,
    pub(super) deviations: Option<TrieId>,
    /// That of its ancestors included.
    pub(super) condition: Condition,
    /// Features and deviations allow it and its ancestors.
    pub enabled: bool,
    /// A `when` or an undecided feature stands between it and its parent.
    pub conditional: bool,
    pub config: bool,
    /// It is not part of an operation, notification or template.
    pub in_datastore: bool,
    pub status: Status,
    pub key_position: Option<u32>,
    /// Among the schema children, and among the data children, of one module.
    pub(super) position: u32,
    pub(super) data_position: u32,
    pub(super) handle: Option<Node>,
}

/// How a statement got to where it is being expanded.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    /// The innermost `uses` or `augment` between it and its parent node.
    pub(super) via: Option<u32>,
    /// The innermost grouping around it, at any level of the tree.
    pub(super) grouping: Option<u32>,
}

pub(super) struct Via {
    pub(super) stmt: StmtId,
    pub(super) outer: Origin,
    pub(super) edits: Option<TrieId>,
    /// Its `when` and `if-feature` statements.
    pub(super) guards: Vec<StmtId>,
    /// These three take in the outer ones.
    pub(super) condition: Condition,
    pub(super) has_when: bool,
    pub(super) status: Status,
}

#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub(super) trie: TrieId,
    /// The grouping around its `uses`.
    pub(super) grouping: Option<u32>,
}

/// Nodes of one module under one parent.
#[derive(Default)]
pub(crate) struct Siblings {
    pub nodes: Vec<NodeId>,
    pub(super) by_name: Vec<NodeId>,
}

pub(super) type Children = HashMap<(Option<NodeId>, ModuleId), Result<Arc<Siblings>>>;

#[derive(Default)]
pub(super) struct Tree {
    pub nodes: Vec<NodeRecord>,
    pub(super) vias: Vec<Via>,
    /// Groupings under expansion, each with the one around it.
    pub(super) groupings: Vec<(StmtId, Option<u32>)>,
    pub(super) schema_children: Children,
    pub data_children: Children,
}

pub(crate) fn kind_of(keyword: Keyword) -> Option<SchemaKind> {
    Some(match keyword {
        Keyword::Container => SchemaKind::Container,
        Keyword::List => SchemaKind::List,
        Keyword::Leaf => SchemaKind::Leaf,
        Keyword::LeafList => SchemaKind::LeafList,
        Keyword::Anydata => SchemaKind::Anydata,
        Keyword::Anyxml => SchemaKind::Anyxml,
        Keyword::Rpc => SchemaKind::Rpc,
        Keyword::Action => SchemaKind::Action,
        Keyword::Notification => SchemaKind::Notification,
        Keyword::Choice => SchemaKind::Choice,
        Keyword::Case => SchemaKind::Case,
        Keyword::YangData => SchemaKind::Template,
        Keyword::Structure => SchemaKind::Structure,
        _ => return None,
    })
}

pub(super) fn name_of(kind: SchemaKind, stmt: Stmt<'_>) -> &str {
    match kind {
        SchemaKind::Input => "input",
        SchemaKind::Output => "output",
        _ => stmt.arg(),
    }
}

impl<'s> Compiler<'s> {
    pub(crate) fn node(&self, node: NodeId) -> &NodeRecord {
        &self.tables.tree.nodes[node as usize]
    }

    /// Whether the tree has as many nodes as the expansion limit allows.
    pub(crate) fn is_full(&self) -> bool {
        self.tables.tree.nodes.len() >= self.setup.limits.expansion
    }

    pub(super) fn node_mut(&mut self, node: NodeId) -> &mut NodeRecord {
        &mut self.tables.tree.nodes[node as usize]
    }

    pub(crate) fn stmt_of(&self, node: NodeId) -> Stmt<'s> {
        self.stmt(self.node(node).stmt)
    }

    pub(crate) fn name(&self, node: NodeId) -> &'s str {
        name_of(self.node(node).kind, self.stmt_of(node))
    }

    /// The node, then each one above it.
    pub(crate) fn ancestry(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| self.node(node).parent)
    }

    pub(super) fn vias_from(&self, origin: Origin) -> impl Iterator<Item = &Via> {
        let via = |origin: Origin| origin.via.map(|via| &self.tables.tree.vias[via as usize]);
        std::iter::successors(via(origin), move |inner| via(inner.outer))
    }

    /// The statements of this kind in the node, and in the `uses` and `augment` statements that put it in its parent.
    pub(crate) fn guards(&self, node: NodeId, keyword: Keyword) -> Vec<Stmt<'s>> {
        let mut guards = self.properties(node, keyword);
        let around = self.vias_from(self.node(node).origin).flat_map(|via| &via.guards).map(|&guard| self.stmt(guard));
        guards.extend(around.filter(|guard| guard.keyword() == keyword));
        guards
    }

    /// The `augment` statement, if any, that put the node in its parent.
    pub(crate) fn augment_of(&self, node: NodeId) -> Option<StmtId> {
        self.vias_from(self.node(node).origin)
            .last()
            .map(|via| via.stmt)
            .filter(|&via| self.stmt(via).keyword() != Keyword::Uses)
    }

    pub(crate) fn key_names(&self, list: NodeId) -> impl Iterator<Item = &'s str> + use<'s> {
        let keys = self.stmt_of(list).arg_of(Keyword::Key).filter(|_| self.node(list).kind == SchemaKind::List);
        keys.unwrap_or_default().split_ascii_whitespace().map(|key| split_prefix(key).1)
    }
}
