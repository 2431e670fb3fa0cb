//! Which children a node must have (RFC 7950 section 3, "mandatory node").

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use yangtze_schema::{Module, Node, NodeKind, Schema, SchemaError};

/// A node or choice that must be there, or a container without `presence` that may hold one.
pub(super) struct Demand {
    pub(super) node: Node,
    /// The case that must be chosen for this to count.
    pub(super) case: Option<Node>,
}

/// What the schema demands, worked out once for each parent that the data reaches.
pub(super) struct Rules {
    schema: Schema,
    asks_for_state: bool,
    demands: HashMap<(Node, Option<Module>), Rc<[Demand]>>,
    hidden: HashMap<Node, Rc<[Node]>>,
}

/// The choices and cases between a node and its parent in data, innermost first.
pub(super) fn branches(node: &Node) -> impl Iterator<Item = &Node> {
    std::iter::successors(node.schema_parent(), |above| above.schema_parent())
        .take_while(|above| matches!(above.kind(), NodeKind::Choice | NodeKind::Case))
}

pub(super) fn is_plain_container(node: &Node) -> bool {
    node.kind() == NodeKind::Container && !node.has_presence()
}

impl Rules {
    pub(super) fn new(schema: Schema, asks_for_state: bool) -> Self {
        Rules { schema, asks_for_state, demands: HashMap::default(), hidden: HashMap::default() }
    }

    pub(super) fn schema(&self) -> &Schema {
        &self.schema
    }

    /// What `module` demands of `parent`; with none, what all the modules in use do.
    ///
    /// In discovery, a module that only lies on the path is not in use: the device may never have heard of it.
    pub(super) fn demands(&mut self, parent: &Node, module: Option<&Module>) -> Result<Rc<[Demand]>, SchemaError> {
        let key = (parent.clone(), module.cloned());
        if let Some(known) = self.demands.get(&key) {
            return Ok(known.clone());
        }
        // A broken module is reported once, and demands nothing from then on.
        self.demands.insert(key.clone(), Rc::default());
        let children = match module.or(self.schema.is_discovering().then(|| parent.module())) {
            Some(module) => self.schema.children_in(Some(parent), module)?,
            None => self.schema.children(Some(parent))?,
        };
        let mut seen = HashSet::default();
        let demands: Rc<[Demand]> = (children.iter())
            .flat_map(|child| std::iter::once(child).chain(branches(child)))
            .filter(|node| module.is_none_or(|module| node.module() == module))
            .filter(|node| self.is_asked_for(node) && seen.insert(*node))
            .map(|node| Demand { node: node.clone(), case: branches(node).next().cloned() })
            .collect();
        self.demands.insert(key, demands.clone());
        Ok(demands)
    }

    fn is_asked_for(&self, node: &Node) -> bool {
        (node.is_mandatory() || node.min_elements() > 0 || is_plain_container(node))
            && node.key_position().is_none()
            && !node.is_conditional()
            && (node.is_config() || self.asks_for_state)
    }

    /// The mandatory nodes that are missing because a container without `presence` is.
    pub(super) fn hidden_in(&mut self, container: &Node) -> Result<Rc<[Node]>, SchemaError> {
        if let Some(known) = self.hidden.get(container) {
            return Ok(known.clone());
        }
        self.hidden.insert(container.clone(), Rc::default());
        let (mut missing, mut pending) = (Vec::new(), vec![container.clone()]);
        while let Some(node) = pending.pop() {
            if is_plain_container(&node) {
                let demands = self.demands(&node, None)?;
                pending.extend(demands.iter().rev().filter(|demand| demand.case.is_none()).map(|it| it.node.clone()));
            } else {
                missing.push(node);
            }
        }
        Ok(self.hidden.entry(container.clone()).insert_entry(missing.into()).get().clone())
    }
}
