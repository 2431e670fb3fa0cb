//! Turns schema nodes into shapes, leaving out those that have no valid instance.

use std::sync::Arc;

use yangtze_schema::{Node, NodeKind, Schema, Type};

use super::domain::Domain;
use super::shape::{Entries, Kind, Pin, Shape, ancestry, is_data};
use crate::walk::plan::is_filter;
use crate::{Error, ErrorKind};

/// With a list counting twice, as in JSON, two documents of this depth fit the default nesting limit: one and its anydata.
const DEEPEST: usize = 60;

pub(super) struct Survey<'a> {
    pub schema: &'a Schema,
    pub paths: Arc<[String]>,
    pub config_only: bool,
    pub avoid_xpath: bool,
}

/// Why a node has no shape.
pub(super) enum Lack {
    /// No valid instance was found. That matters only if one is required.
    Instance {
        node: Node,
        required: bool,
    },
    Broken(Error),
}

impl From<yangtze_schema::SchemaError> for Lack {
    fn from(error: yangtze_schema::SchemaError) -> Self {
        Self::Broken(error.into())
    }
}

impl From<Lack> for Error {
    fn from(lack: Lack) -> Self {
        match lack {
            Lack::Broken(error) => error,
            Lack::Instance { node, .. } => Error::new(ErrorKind::Schema, "found no valid instance of a required node")
                .with_path(node.path())
                .with_hint("if its type is an identityref, implement a module that has such identities with -m"),
        }
    }
}

/// What an enclosing list asks of the leaves below it.
#[derive(Clone, Copy, Default)]
struct Pinned<'a> {
    pins: &'a [Pin],
    depth: usize,
}

impl Survey<'_> {
    /// The shape of a top-level node, or of one that is to be written on its own.
    pub(super) fn shape(&self, node: &Node) -> Result<Shape, Lack> {
        self.node(node, Pinned::default())
    }

    /// The shapes of top-level nodes. One without an instance is passed over.
    pub(super) fn top(&self, nodes: &[Node]) -> Result<Vec<Shape>, Lack> {
        let mut shapes = Vec::new();
        for (branch, nodes) in branches(nodes, None) {
            match self.branch(&branch, &nodes, Pinned::default()) {
                Ok(shape) => shapes.push(shape),
                Err(Lack::Instance { .. }) => {}
                Err(broken) => return Err(broken),
            }
        }
        Ok(shapes)
    }

    /// The shapes of the data nodes `nodes`, which all lie below `parent`, perhaps within choices.
    fn members(&self, parent: &Node, nodes: &[Node], pinned: Pinned<'_>) -> Result<Vec<Shape>, Lack> {
        let mut shapes = Vec::new();
        for (branch, nodes) in branches(nodes, Some(parent)) {
            match self.branch(&branch, &nodes, pinned) {
                Ok(shape) if self.avoid_xpath && shape.unsure && !shape.required => {}
                Ok(shape) => shapes.push(shape),
                Err(Lack::Instance { required: false, .. }) => {}
                Err(lack) => return Err(lack),
            }
        }
        shapes.sort_by_key(|shape| shape.node.key_position().unwrap_or(usize::MAX));
        Ok(shapes)
    }

    fn branch(&self, branch: &Node, nodes: &[Node], pinned: Pinned<'_>) -> Result<Shape, Lack> {
        if branch.kind() != NodeKind::Choice {
            return self.node(branch, pinned);
        }
        let mut cases = Vec::new();
        for (case, nodes) in branches(nodes, Some(branch)) {
            let parent = if case.kind() == NodeKind::Case { &case } else { branch };
            match self.members(parent, &nodes, pinned) {
                Ok(members) if !members.is_empty() => cases.push((holds_unsure(&members) || has_xpath(&case), members)),
                Ok(_) | Err(Lack::Instance { .. }) => {}
                Err(broken) => return Err(broken),
            }
        }
        let all_unsure = cases.iter().all(|(unsure, _)| *unsure);
        cases.retain(|(unsure, _)| !self.avoid_xpath || !unsure || all_unsure);
        let required = branch.is_mandatory() || pinned.reaches(branch);
        if cases.is_empty() {
            return Err(Lack::Instance { node: branch.clone(), required });
        }
        let cases = cases.into_iter().map(|(_, members)| members).collect();
        Ok(Shape::new(branch, Kind::Choice(cases), required, all_unsure || has_xpath(branch)))
    }

    fn node(&self, node: &Node, pinned: Pinned<'_>) -> Result<Shape, Lack> {
        let required = node.is_mandatory() || node.min_elements() > 0 || pinned.reaches(node);
        let lack = || Lack::Instance { node: node.clone(), required };
        let deeper = Pinned { depth: pinned.depth + 1, ..pinned };
        match node.kind() {
            _ if pinned.depth > DEEPEST => Err(lack()),
            NodeKind::Leaf => {
                let pin = pinned.pins.iter().find(|pin| pin.leaves.contains(node));
                let domain = pin.map(|pin| pin.domain.clone()).or_else(|| self.domain(node)).ok_or_else(lack)?;
                let has_its_target = pin.is_some_and(|pin| pin.leaves.len() > 1 && pin.leaves[0] == *node);
                let unsure = has_xpath(node) || (is_reference(node) && !has_its_target);
                Ok(Shape::new(node, Kind::Leaf(domain), required, unsure))
            }
            // No schema types a subtree filter, so only an empty one is the same in every encoding.
            NodeKind::Anydata | NodeKind::Anyxml if is_filter(node) => {
                Ok(Shape::new(node, Kind::Container(Vec::new()), required, has_xpath(node)))
            }
            NodeKind::Anydata | NodeKind::Anyxml => Ok(Shape::new(node, Kind::Any, required, has_xpath(node))),
            NodeKind::List | NodeKind::LeafList => {
                let entries = self.entries(node, deeper).map_err(|lack| lack.below(required))?;
                let unsure = entries.entry.unsure;
                Ok(Shape::new(node, Kind::Entries(entries), required, unsure))
            }
            // RFC 7950 3: without `presence`, a container is mandatory if a child is.
            _ => {
                let mut shape =
                    self.container(node, deeper).map_err(|lack| lack.below(required || !node.has_presence()))?;
                shape.required = required || (shape.required && !node.has_presence());
                Ok(shape)
            }
        }
    }

    /// A container or a list entry, which is `required` if a child is.
    fn container(&self, node: &Node, pinned: Pinned<'_>) -> Result<Shape, Lack> {
        let mut children = self.schema.children(Some(node))?;
        children.retain(|child| is_data(child) && (child.is_config() || !self.config_only));
        let members = self.members(node, &children, pinned)?;
        let (required, unsure) = (members.iter().any(|member| member.required), holds_unsure(&members));
        Ok(Shape::new(node, Kind::Container(members), required, unsure || has_xpath(node)))
    }

    fn entries(&self, node: &Node, pinned: Pinned<'_>) -> Result<Entries, Lack> {
        let lack = |node: &Node| Lack::Instance { node: node.clone(), required: true };
        let is_leaf_list = node.kind() == NodeKind::LeafList;
        let mut tuples = match is_leaf_list {
            true => vec![vec![node.clone()]],
            false => [vec![self.schema.keys(node)?], self.schema.unique(node)?].concat(),
        };
        tuples.retain(|tuple| !tuple.is_empty());
        let (mut pins, mut distinct) = (Vec::<Pin>::new(), Vec::new());
        let mut most = node.max_elements().unwrap_or(u64::MAX);
        for tuple in tuples {
            let (mut indices, mut variety) = (Vec::new(), 1u64);
            for leaf in &tuple {
                let index = pins.iter().position(|pin| pin.leaves.contains(leaf)).unwrap_or(pins.len());
                if index == pins.len() {
                    let leaves = [leaf.clone()].into_iter().chain(self.twin(leaf)).collect();
                    pins.push(Pin { leaves, domain: self.domain(leaf).ok_or_else(|| lack(leaf))? });
                }
                variety = variety.saturating_mul(pins[index].domain.variety());
                indices.push(index);
            }
            // RFC 7950 7.7: only configuration leaf-lists are sets.
            if !is_leaf_list || node.is_config() || variety >= node.min_elements() {
                most = most.min(variety);
                distinct.push(indices);
            }
        }
        if most < node.min_elements().max(1) {
            return Err(lack(node));
        }
        let entry = match pins.first().filter(|_| is_leaf_list) {
            Some(pin) => Shape::new(node, Kind::Leaf(pin.domain.clone()), true, has_xpath(node) || is_reference(node)),
            None => self.container(node, Pinned { pins: &pins, ..pinned })?,
        };
        Ok(Entries { entry: Box::new(entry), least: node.min_elements(), most, pins, distinct })
    }

    /// The leaf of its own entry that a key refers to, as with OpenConfig's `../config/name`.
    fn twin(&self, key: &Node) -> Option<Node> {
        let ([path], Some(_)) = (key.leafref_paths(), key.key_position()) else { return None };
        let mut node = key.parent()?.clone();
        for step in path.as_str().trim().strip_prefix("../")?.split('/') {
            let name = step.rsplit(':').next()?;
            node = self.schema.children(Some(&node)).ok()?.into_iter().find(|child| child.name() == name)?;
            if node.kind() == NodeKind::List || node.key_position().is_some() {
                return None;
            }
        }
        Some(node).filter(|node| node.kind() == NodeKind::Leaf)
    }

    fn domain(&self, leaf: &Node) -> Option<Arc<Domain>> {
        Domain::new(self.schema, leaf.data_type()?, &self.paths).map(Arc::new)
    }
}

impl Lack {
    /// The lack of a child, as one of its parent.
    fn below(self, required: bool) -> Self {
        match self {
            Self::Instance { node, .. } => Self::Instance { node, required },
            broken => broken,
        }
    }
}

impl Pinned<'_> {
    /// A leaf under `unique` is always written, since entries that leave it out would share its default.
    fn reaches(&self, node: &Node) -> bool {
        self.pins.iter().flat_map(|pin| &pin.leaves).flat_map(ancestry).any(|ancestor| ancestor == node)
    }
}

/// Groups nodes by the schema child of `parent` that they are, or lie within.
fn branches(nodes: &[Node], parent: Option<&Node>) -> Vec<(Node, Vec<Node>)> {
    let mut branches = Vec::<(Node, Vec<Node>)>::new();
    for node in nodes {
        let is_between = |ancestor: &&Node| {
            Some(*ancestor) != parent && matches!(ancestor.kind(), NodeKind::Choice | NodeKind::Case)
        };
        let branch = ancestry(node).skip(1).take_while(is_between).last().unwrap_or(node);
        let known = if branch == node { None } else { branches.iter_mut().rfind(|(known, _)| known == branch) };
        match known {
            Some((_, nodes)) => nodes.push(node.clone()),
            None => branches.push((branch.clone(), vec![node.clone()])),
        }
    }
    branches
}

fn holds_unsure(members: &[Shape]) -> bool {
    members.iter().any(|member| member.required && member.unsure)
}

fn has_xpath(node: &Node) -> bool {
    !node.musts().is_empty() || !node.whens().is_empty()
}

fn is_reference(leaf: &Node) -> bool {
    let is_path = |ty: &Type| matches!(ty, Type::InstanceIdentifier);
    !leaf.leafref_paths().is_empty()
        || leaf.data_type().is_some_and(|ty| match ty {
            Type::Union(union) => union.members().iter().any(is_path),
            _ => is_path(ty),
        })
}
