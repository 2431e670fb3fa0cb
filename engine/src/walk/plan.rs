//! The part of the schema that data has reached, with each node's names ready for the output.
//!
//! A slot is a node at one place in a document, so it is never open twice and can hold the state of its latest member.

use foldhash::HashMap;
use yangtze_schema::{Module, Node, NodeKind};

use super::Machine;
use super::envelope::Wrapper;
use super::frame::{MARKED, Mark};
use super::resolve::Resolved;
use crate::types::Rule;
use crate::write::{Label, cbor};
use crate::{Content, Envelope, Error, ErrorKind};

/// The slot of content without a schema, and of names that the schema lacks.
pub(crate) const NO_SLOT: u32 = 0;
pub(crate) const ROOT: u32 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Role {
    #[default]
    Container,
    Operation,
    Notification,
    List,
    Leaf,
    LeafList,
    Anydata,
    Anyxml,
    /// An envelope that the output leaves out.
    Wrapper(Wrapper),
    /// A notification's envelope, or a part of one that holds the event.
    Envelope,
    /// A leaf of a notification's envelope.
    Header,
}

/// What a slot's members are looked up in, and written against.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inside {
    /// `None` is the top level.
    pub(crate) parent: Option<Node>,
    /// The module of a member that names none.
    pub(crate) module: Option<Module>,
    /// Whether every member's name has its module.
    pub(crate) is_top: bool,
    /// The default namespace of the output.
    pub(crate) namespace: String,
    /// The SID that the output's deltas count from.
    pub(crate) reference: u64,
    pub(crate) in_anydata: bool,
    /// Whether an operation is read as its output.
    pub(crate) in_reply: bool,
    pub(crate) is_ordered: bool,
    /// A subtree filter: its members only look like data.
    pub(crate) is_filter: bool,
    /// What a YANG Patch edit is about.
    pub(crate) target: Option<Node>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Slot {
    pub(crate) role: Role,
    /// For an operation, its input or output.
    pub(crate) node: Option<Node>,
    pub(crate) rule: Option<Rule>,
    pub(crate) inside: Inside,
    pub(crate) member: String,
    pub(crate) element: String,
    pub(crate) namespace: Option<String>,
    pub(crate) delta: Option<i128>,
    /// Its bit among its parent's members, or 0 if they had run out, and the bits of its own members so far.
    pub(crate) bit: u64,
    pub(crate) member_bits: u64,
    pub(crate) key_position: Option<u32>,
    /// The slots of its keys, as far as they have been met.
    pub(crate) keys: Vec<u32>,
    pub(crate) needs_keys: bool,
    pub(crate) key_text: String,
    /// The serial of the frame in which it has a lane, and that lane.
    pub(crate) lane: (u64, u32),
    /// The serials of the last frames that had its `@name`, and its own `@`.
    pub(crate) annotated: [u64; 2],
    /// How many annotations wait for members of its frame.
    pub(crate) waiting: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Plan {
    pub(crate) slots: Vec<Slot>,
    pub(crate) marks: Vec<Mark>,
    /// By parent, by node, and by the target of a YANG Patch value.
    pub(super) by_node: HashMap<(u32, Node, Option<Node>), u32>,
    /// Envelopes and their members, by parent and name.
    pub(super) by_member: HashMap<(u32, String), u32>,
    /// By parent and key as the input has it.
    pub(super) by_key: HashMap<Box<[u8]>, Resolved>,
}

impl Plan {
    pub(crate) fn new(root: Slot) -> Self {
        Plan {
            slots: vec![Slot::default(), Slot { member_bits: 0, ..root }],
            marks: vec![Mark::default(); 2],
            ..Plan::default()
        }
    }

    #[inline]
    pub(crate) fn label(&self, slot: u32) -> Label<'_> {
        self[slot].label(slot)
    }
}

impl Slot {
    #[inline]
    pub(crate) fn label(&self, slot: u32) -> Label<'_> {
        let Slot { member, element, namespace, delta, .. } = self;
        Label { member, element, namespace: namespace.as_deref(), delta: *delta, slot }
    }
}

impl std::ops::Index<u32> for Plan {
    type Output = Slot;

    #[inline]
    fn index(&self, slot: u32) -> &Slot {
        &self.slots[slot as usize]
    }
}

impl std::ops::IndexMut<u32> for Plan {
    #[inline]
    fn index_mut(&mut self, slot: u32) -> &mut Slot {
        &mut self.slots[slot as usize]
    }
}

/// RFC 6241 6, RFC 5277 3.6, RFC 8526 3.1.1, RFC 8639 2.2 and RFC 8641 3.6.
pub(crate) fn is_filter(node: &Node) -> bool {
    let is_netconf = matches!(node.module().name(), "ietf-netconf" | "notifications");
    node.name().ends_with("subtree-filter") || (node.name() == "filter" && is_netconf)
}

impl Machine {
    pub(super) fn add_slot(&mut self, parent: u32, slot: Slot) -> Result<u32, Error> {
        if self.plan.slots.len() >= self.options.limits.names.max(1 << 16) {
            return Err(self.options.limits.too_many_names());
        }
        let id = self.plan.slots.len() as u32;
        if let Some(position) = slot.key_position {
            self.plan[parent].keys[position as usize] = id;
        }
        let bit = (self.plan[parent].member_bits + 1) & !MARKED;
        self.plan[parent].member_bits |= bit;
        self.plan.slots.push(Slot { bit, ..slot });
        self.plan.marks.push(Mark::default());
        Ok(id)
    }

    pub(super) fn slot_of(&mut self, parent: u32, node: Node, target: Option<Node>) -> Result<u32, Error> {
        let key = (parent, node, target);
        if let Some(&known) = self.plan.by_node.get(&key) {
            return Ok(known);
        }
        let mut slot = self.describe(&self.plan[parent].inside, &key.1)?;
        slot.inside.target.clone_from(&key.2);
        // A fragment's top level and a patch's value have no entry around their keys.
        slot.key_position = slot.key_position.filter(|_| self.plan[parent].role == Role::List);
        let id = self.add_slot(parent, slot)?;
        self.plan.by_node.insert(key, id);
        Ok(id)
    }

    /// The slot of `node` as a member of `outer`.
    pub(super) fn describe(&self, outer: &Inside, node: &Node) -> Result<Slot, Error> {
        let role = match node.kind() {
            NodeKind::List => Role::List,
            NodeKind::Leaf => Role::Leaf,
            NodeKind::LeafList => Role::LeafList,
            NodeKind::Anydata => Role::Anydata,
            NodeKind::Anyxml => Role::Anyxml,
            NodeKind::Rpc | NodeKind::Action => Role::Operation,
            NodeKind::Notification => Role::Notification,
            _ => Role::Container,
        };
        if !outer.in_anydata {
            self.check_content(role, node)?;
        }
        let (module, name) = (node.module(), node.name());
        let is_hidden = role == Role::Operation && !outer.in_anydata && self.options.envelope == Envelope::Restconf;
        let sid = match node.sid() {
            _ if !self.target.uses_sids() || is_hidden => None,
            None => return Err(cbor::no_sid("the node", &node.path())),
            sid => sid,
        };
        let own = match role {
            Role::Operation => {
                self.names.schema.child(Some(node), module, if outer.in_reply { "output" } else { "input" })?
            }
            _ => None,
        };
        let own = own.unwrap_or_else(|| node.clone());
        let is_any = matches!(role, Role::Anydata | Role::Anyxml);
        let is_bare_reply =
            own.kind() == NodeKind::Output && !outer.in_anydata && self.options.envelope == Envelope::Netconf;
        let inside = Inside {
            parent: (!is_any).then(|| own.clone()),
            module: Some(module.clone()),
            is_top: is_any,
            namespace: if is_bare_reply { String::new() } else { module.namespace().to_owned() },
            reference: sid.unwrap_or(0),
            in_anydata: outer.in_anydata || is_any,
            in_reply: outer.in_reply,
            is_ordered: self.target.is_xml()
                && !is_any
                && !outer.in_anydata
                && (outer.is_ordered || role == Role::Operation),
            is_filter: is_any && is_filter(node),
            target: None,
        };
        let is_qualified = outer.is_top || outer.module.as_ref() != Some(module);
        Ok(Slot {
            role,
            node: Some(own),
            rule: node.data_type().cloned().map(Rule::Yang),
            inside,
            member: if is_qualified { format!("{}:{name}", module.name()) } else { name.to_owned() },
            element: name.to_owned(),
            namespace: (outer.namespace != module.namespace()).then(|| module.namespace().to_owned()),
            delta: sid.map(|sid| i128::from(sid) - i128::from(outer.reference)),
            key_position: node.key_position().map(|position| position as u32),
            keys: vec![NO_SLOT; node.key_count()],
            needs_keys: outer.target.as_ref() != Some(node),
            ..Slot::default()
        })
    }

    fn check_content(&self, role: Role, node: &Node) -> Result<(), Error> {
        let (what, fitting) = match (role, self.options.content) {
            (_, None) | (Role::Operation, Some(Content::Rpc | Content::Reply)) => return Ok(()),
            (Role::Notification, Some(Content::Notification)) => return Ok(()),
            (Role::Operation, _) => ("an operation", "-t rpc or -t reply"),
            (Role::Notification, _) => ("a notification", "-t notif"),
            (_, Some(Content::Config)) if !node.is_config() => ("state (config false)", "-t data"),
            _ => return Ok(()),
        };
        let asked = self.options.content.unwrap_or(Content::Data);
        let error =
            Error::new(ErrorKind::WrongKind, format!("`{}` is {what}, which -t {asked} rules out", node.name()));
        Err(error.with_hint(format!("{fitting} accepts it")))
    }
}
