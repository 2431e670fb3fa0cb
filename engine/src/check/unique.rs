//! `unique` (RFC 7950 7.8.3): the values of one list entry, with the defaults that are in use.

use std::fmt::{Display, Write};
use std::rc::Rc;

use foldhash::HashMap;
use yangtze_schema::{Node, NodeKind, Schema, SchemaError};

use super::rules::branches;
use crate::Value;

/// The `unique` statements of one list.
pub(super) struct Uniques {
    list: Node,
    pub(super) statements: Vec<Vec<Node>>,
    /// Their leaves and the nodes on the way to them, each with its default value or case.
    watched: HashMap<Node, Option<String>>,
}

/// A leaf, and each schema node between it and the list.
fn way<'a>(leaf: &'a Node, list: &'a Node) -> impl Iterator<Item = &'a Node> {
    std::iter::successors(Some(leaf), |node| node.schema_parent()).take_while(move |node| *node != list)
}

/// Appends a value so that no other sequence of values gives the same text. No YANG value holds a NUL.
pub(super) fn push_value(joined: &mut String, value: impl Display) {
    let _ = write!(joined, "{value}\0");
}

impl Uniques {
    pub(super) fn of(schema: &Schema, list: &Node) -> Result<Option<Rc<Uniques>>, SchemaError> {
        let statements = schema.unique(list)?;
        let nodes = statements.iter().flatten().flat_map(|leaf| way(leaf, list));
        let watched = nodes.map(|node| (node.clone(), schema.default_value(node))).collect();
        Ok((!statements.is_empty()).then(|| Rc::new(Uniques { list: list.clone(), statements, watched })))
    }
}

/// What one entry has of the nodes that its list's statements watch.
pub(super) struct Combination {
    pub(super) uniques: Rc<Uniques>,
    /// Only leaves have a value, and not those that are deleted or faulty.
    met: HashMap<Node, Option<String>>,
}

impl Combination {
    pub(super) fn new(uniques: Rc<Uniques>) -> Self {
        Combination { uniques, met: HashMap::default() }
    }

    pub(super) fn meet(&mut self, node: &Node, value: Option<Value<'_>>) {
        for (index, node) in std::iter::once(node).chain(branches(node)).enumerate() {
            if self.uniques.watched.contains_key(node) {
                let value = value.filter(|_| index == 0);
                self.met.insert(node.clone(), value.map(|value| value.to_string()));
            }
        }
    }

    /// The values of these leaves, unless one has none: then the entry is not compared.
    pub(super) fn values(&self, leaves: &[Node]) -> Option<Vec<&str>> {
        leaves.iter().map(|leaf| self.met.get(leaf).map_or_else(|| self.default(leaf), Option::as_deref)).collect()
    }

    /// RFC 7950 7.6.1. A default under a `when` may not be in use, so it proves no fault.
    fn default(&self, leaf: &Node) -> Option<&str> {
        let default = |node: &Node| self.uniques.watched.get(node)?.as_deref();
        let is_default_case = |case: &Node| {
            case.schema_parent()
                .is_some_and(|choice| !self.met.contains_key(choice) && default(choice) == Some(case.name()))
        };
        let in_use = way(leaf, &self.uniques.list).filter(|node| !self.met.contains_key(*node)).all(|node| {
            !node.is_conditional() && !node.has_presence() && (node.kind() != NodeKind::Case || is_default_case(node))
        });
        default(leaf).filter(|_| in_use)
    }
}
