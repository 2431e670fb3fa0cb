//! The schema as the generator needs it: what can be written, what must be, and how many bytes it takes.

use std::sync::Arc;

use yangtze_schema::{Node, NodeKind};

use super::domain::Domain;

/// How many entries a list has at most, unless it is there to fill the document.
pub(super) const FEW: u64 = 3;

/// A data node or a choice, of which a valid instance exists.
pub(super) struct Shape {
    pub node: Node,
    /// As JSON spells it.
    pub name: String,
    pub kind: Kind,
    pub required: bool,
    /// Whether its validity, or that of something that it must hold, rests on XPath.
    pub unsure: bool,
    /// Its usual size with every optional node.
    pub cost: u64,
    /// The size that it could grow to.
    pub capacity: u64,
}

pub(super) enum Kind {
    Leaf(Arc<Domain>),
    /// A container, an operation or a notification.
    Container(Vec<Shape>),
    /// A list or leaf-list.
    Entries(Entries),
    /// The members of each case. None is empty.
    Choice(Vec<Vec<Shape>>),
    /// Anydata or anyxml.
    Any,
}

pub(super) struct Entries {
    /// A leaf or a container.
    pub entry: Box<Shape>,
    pub least: u64,
    pub most: u64,
    /// The leaves whose values are drawn before the entry is written, so that they can be drawn again.
    pub pins: Vec<Pin>,
    /// The tuples that must differ between entries, as indices into `pins`.
    pub distinct: Vec<Vec<usize>>,
}

pub(super) struct Pin {
    /// A key and the leaf of its own entry that it refers to share one value.
    pub leaves: Vec<Node>,
    pub domain: Arc<Domain>,
}

impl Shape {
    pub(super) fn new(node: &Node, kind: Kind, required: bool, unsure: bool) -> Self {
        let (name, cost, capacity) = (member_name(node), 0, 0);
        let mut shape = Self { node: node.clone(), name, kind, required, unsure, cost, capacity };
        shape.measure();
        shape
    }

    /// The bytes around its content in JSON.
    pub(super) fn overhead(&self) -> u64 {
        self.name.len() as u64 + 4
    }

    /// Works out the sizes from those of its members.
    pub(super) fn measure(&mut self) {
        let (cost, capacity) = match &self.kind {
            Kind::Leaf(domain) => (domain.typical_size(), domain.typical_size()),
            Kind::Container(members) => totals(members),
            Kind::Entries(Entries { entry, least, most, .. }) => {
                (entry.cost.saturating_mul(FEW.min(*most).max(*least)), entry.capacity.saturating_mul(*most))
            }
            Kind::Choice(cases) => cases
                .iter()
                .map(|case| totals(case))
                .fold((0, 0), |(cost, capacity), case| (cost.max(case.0), capacity.max(case.1))),
            Kind::Any => (256, u64::MAX),
        };
        (self.cost, self.capacity) = (cost.saturating_add(self.overhead()), capacity.saturating_add(self.overhead()));
    }

    /// Whether `node` is this one or lies below it.
    pub(super) fn leads_to(&self, node: &Node) -> bool {
        ancestry(node).any(|ancestor| *ancestor == self.node)
    }
}

/// The cost and capacity of siblings.
pub(super) fn totals(members: &[Shape]) -> (u64, u64) {
    members.iter().fold((0, 0), |(cost, capacity), member| {
        (cost.saturating_add(member.cost), capacity.saturating_add(member.capacity))
    })
}

/// The node and its ancestors, with choices and cases.
pub(super) fn ancestry(node: &Node) -> impl Iterator<Item = &Node> {
    std::iter::successors(Some(node), |node| node.schema_parent())
}

pub(super) fn member_name(node: &Node) -> String {
    match node.parent() {
        Some(parent) if parent.module() == node.module() => node.name().to_owned(),
        _ => format!("{}:{}", node.module().name(), node.name()),
    }
}

/// Whether it can be part of a datastore, an operation's parameters or an event.
pub(super) fn is_data(node: &Node) -> bool {
    use NodeKind::{Anydata, Anyxml, Container, Leaf, LeafList, List};
    matches!(node.kind(), Container | List | Leaf | LeafList | Anydata | Anyxml)
}
