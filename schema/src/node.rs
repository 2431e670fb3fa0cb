//! Handles on schema nodes.

use std::fmt;
use std::sync::Arc;

use crate::handles::by_identity;
use crate::{Module, Type, XPath};

/// What statement a [`Node`] comes from. An RFC 8791 structure is a `Container`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// A `container`.
    Container,
    /// A `list`.
    List,
    /// A `leaf`.
    Leaf,
    /// A `leaf-list`.
    LeafList,
    /// An `anydata`.
    Anydata,
    /// An `anyxml`.
    Anyxml,
    /// An `rpc`.
    Rpc,
    /// An `action`.
    Action,
    /// The `input` of an RPC or action.
    Input,
    /// The `output` of an RPC or action.
    Output,
    /// A `notification`.
    Notification,
    /// A `choice`. Only [`Node::schema_parent`] gives one.
    Choice,
    /// A `case`. Only [`Node::schema_parent`] gives one.
    Case,
}

/// [`NodeKind`], and the two kinds that extensions add.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SchemaKind {
    Container,
    List,
    Leaf,
    LeafList,
    Anydata,
    Anyxml,
    Rpc,
    Action,
    Input,
    Output,
    Notification,
    Choice,
    Case,
    /// The name of an `rc:yang-data` statement, which data does not show.
    Template,
    Structure,
}

impl SchemaKind {
    /// Whether data skips this level.
    pub(crate) fn is_transparent(self) -> bool {
        matches!(self, Self::Choice | Self::Case | Self::Template)
    }

    pub(crate) fn is_operation(self) -> bool {
        matches!(self, Self::Rpc | Self::Action)
    }

    pub(crate) fn has_type(self) -> bool {
        matches!(self, Self::Leaf | Self::LeafList)
    }

    pub(crate) fn is_terminal(self) -> bool {
        self.has_type() || matches!(self, Self::Anydata | Self::Anyxml)
    }

    fn public(self) -> NodeKind {
        match self {
            Self::Container | Self::Structure | Self::Template => NodeKind::Container,
            Self::List => NodeKind::List,
            Self::Leaf => NodeKind::Leaf,
            Self::LeafList => NodeKind::LeafList,
            Self::Anydata => NodeKind::Anydata,
            Self::Anyxml => NodeKind::Anyxml,
            Self::Rpc => NodeKind::Rpc,
            Self::Action => NodeKind::Action,
            Self::Input => NodeKind::Input,
            Self::Output => NodeKind::Output,
            Self::Notification => NodeKind::Notification,
            Self::Choice => NodeKind::Choice,
            Self::Case => NodeKind::Case,
        }
    }
}

/// RFC 7950 7.21.2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Current,
    Deprecated,
    Obsolete,
}

/// A node of the schema tree, with groupings expanded and refinements, augments and deviations applied.
#[derive(Clone)]
pub struct Node(pub(crate) Arc<NodeData>);
by_identity!(Node);

pub(crate) struct NodeData {
    /// Its place in the compiler's table.
    pub index: u32,
    pub name: String,
    pub module: Module,
    pub kind: SchemaKind,
    pub schema_parent: Option<Node>,
    pub config: bool,
    pub in_structure: bool,
    pub key_count: usize,
    pub key_position: Option<usize>,
    pub order: u64,
    pub sid: Option<u64>,
    pub data_type: Option<Type>,
    pub rules: Rules,
}

/// What a node asks of data beyond its type.
#[derive(Default)]
pub(crate) struct Rules {
    pub mandatory: bool,
    pub presence: bool,
    pub conditional: bool,
    pub min_elements: u64,
    pub max_elements: Option<u64>,
    pub musts: Vec<XPath>,
    pub whens: Vec<XPath>,
    pub leafref_paths: Vec<XPath>,
}

impl Drop for NodeData {
    /// Frees the ancestors in a loop, since the depth is the user's to choose.
    fn drop(&mut self) {
        let mut parent = self.schema_parent.take();
        while let Some(mut data) = parent.and_then(|node| Arc::into_inner(node.0)) {
            parent = data.schema_parent.take();
        }
    }
}

impl Node {
    /// The name, without a module.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The module whose namespace it is in.
    pub fn module(&self) -> &Module {
        &self.0.module
    }

    /// What kind of node it is.
    pub fn kind(&self) -> NodeKind {
        self.0.kind.public()
    }

    /// The parent in data: an input or output too, but no choice or case.
    pub fn parent(&self) -> Option<&Node> {
        std::iter::successors(self.schema_parent(), |node| node.schema_parent())
            .find(|node| !node.0.kind.is_transparent())
    }

    /// The parent in the schema, which may be a case or a choice.
    pub fn schema_parent(&self) -> Option<&Node> {
        self.0.schema_parent.as_ref()
    }

    /// False only where `config false` is stated or inherited in the data tree.
    pub fn is_config(&self) -> bool {
        self.0.config
    }

    /// Whether it is, or lies in, an RFC 8791 structure or a `yang-data` template, which no datastore holds.
    pub fn is_structure(&self) -> bool {
        self.0.in_structure
    }

    /// How many keys a list has.
    pub fn key_count(&self) -> usize {
        self.0.key_count
    }

    /// Where a key leaf stands in its list's `key` statement.
    pub fn key_position(&self) -> Option<usize> {
        self.0.key_position
    }

    /// A number, distinct among siblings, that sorts them in schema order: the parent's module first, then augments.
    #[doc(hidden)]
    pub fn order(&self) -> u64 {
        self.0.order
    }

    /// Its SID, if a loaded `.sid` file gives one.
    pub fn sid(&self) -> Option<u64> {
        self.0.sid
    }

    /// The type of a leaf or leaf-list.
    pub fn data_type(&self) -> Option<&Type> {
        self.0.data_type.as_ref()
    }

    /// Whether it is `mandatory true`.
    pub fn is_mandatory(&self) -> bool {
        self.0.rules.mandatory
    }

    /// Whether it is a container with `presence`.
    pub fn has_presence(&self) -> bool {
        self.0.rules.presence
    }

    /// Whether a `when`, or a feature that is neither on nor off, decides if it exists under its schema parent.
    pub fn is_conditional(&self) -> bool {
        self.0.rules.conditional
    }

    /// The `min-elements` of a list or leaf-list.
    pub fn min_elements(&self) -> u64 {
        self.0.rules.min_elements
    }

    /// The `max-elements` of a list or leaf-list, unless it is unbounded.
    pub fn max_elements(&self) -> Option<u64> {
        self.0.rules.max_elements
    }

    /// Its `must` expressions.
    pub fn musts(&self) -> &[XPath] {
        &self.0.rules.musts
    }

    /// Its `when` expressions, with those of the `uses` and `augment` statements that put it there.
    pub fn whens(&self) -> &[XPath] {
        &self.0.rules.whens
    }

    /// The paths of the leafrefs in its type.
    pub fn leafref_paths(&self) -> &[XPath] {
        &self.0.rules.leafref_paths
    }

    /// Its path, as in `/module:a/b`.
    pub fn path(&self) -> String {
        let nodes: Vec<&Node> = std::iter::successors(Some(self), |node| node.parent()).collect();
        let mut path = String::new();
        let mut module = None;
        for node in nodes.into_iter().rev() {
            path.push('/');
            if module.replace(node.module()) != Some(node.module()) {
                path.push_str(node.module().name());
                path.push(':');
            }
            path.push_str(node.name());
        }
        path
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}({})", self.kind(), self.path())
    }
}
