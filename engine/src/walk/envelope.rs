//! The envelopes of NETCONF, RESTCONF, RFC 5277 and YANG-Push, as input. None needs a module.

use yangtze_schema::{Node, NodeKind};

use super::Machine;
use super::frame::flag;
use super::plan::{Inside, NO_SLOT, Role, Slot};
use super::wrap::Holding;
use crate::error::shown;
use crate::read::{Cursor, Key, Member, Name, Qualifier, Scalar, Shape, Space, Step, Stop, Token, trim};
use crate::types::Rule;
use crate::{Content, Error, ErrorKind};

pub(super) const NETCONF: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";
pub(super) const RESTCONF: &str = "urn:ietf:params:xml:ns:yang:ietf-restconf";
pub(super) const YANG: &str = "urn:ietf:params:xml:ns:yang:1";
const NMDA: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-nmda";
const NOTIFICATION: &str = "urn:ietf:params:xml:ns:netconf:notification:1.0";
const PUSH: &str = "urn:ietf:params:xml:ns:yang:ietf-yp-notification";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wrapper {
    Document,
    Rpc,
    Action,
    Reply,
    /// `<data>`, `<config>`, or what holds the parameters of the operation that `--parent` names.
    Content,
    Ok,
    Hello,
    Error,
}

/// Whether a name is qualified by this module or this namespace.
fn is_in(name: Name<'_>, module: &str, namespace: &str) -> bool {
    name.qualifier == Qualifier::Module(module) || name.qualifier == Qualifier::Namespace(namespace)
}

impl Machine {
    /// The slot whose members are the top level of the output: children of `parent`, or else top-level nodes.
    pub(super) fn content_slot(&self, wrapper: Wrapper, parent: Option<&Node>, in_reply: bool) -> Result<Slot, Error> {
        let role = Role::Wrapper(wrapper);
        let top = Inside { is_top: true, in_reply, ..Inside::default() };
        if let Some(operation) = parent.filter(|node| matches!(node.kind(), NodeKind::Rpc | NodeKind::Action)) {
            return Ok(Slot { role, ..self.describe(&top, operation)? });
        }
        let is_any = |node: &&Node| matches!(node.kind(), NodeKind::Anydata | NodeKind::Anyxml);
        let mut ancestors = std::iter::successors(parent, |node| node.parent());
        let inside = Inside {
            parent: parent.filter(|node| !is_any(node)).cloned(),
            module: parent.map(|node| node.module().clone()),
            is_ordered: self.target.is_xml()
                && ancestors.any(|node| matches!(node.kind(), NodeKind::Input | NodeKind::Output)),
            ..top
        };
        Ok(Slot { role, inside, ..Slot::default() })
    }

    fn member_slot(
        &mut self,
        parent: u32,
        name: &str,
        make: impl FnOnce(&Self) -> Result<Slot, Error>,
    ) -> Result<Option<u32>, Error> {
        let key = (parent, name.to_owned());
        if let Some(&known) = self.plan.by_member.get(&key) {
            return Ok(Some(known));
        }
        let id = self.add_slot(parent, make(self)?)?;
        self.plan.by_member.insert(key, id);
        Ok(Some(id))
    }

    /// The operation that `--parent` names.
    fn operation(&self) -> Option<&Node> {
        self.parent.as_ref().filter(|node| matches!(node.kind(), NodeKind::Rpc | NodeKind::Action))
    }

    /// An envelope, or a member that an envelope is known to have.
    pub(super) fn envelope_member(&mut self, parent: u32, name: Name<'_>) -> Result<Option<u32>, Error> {
        let outer = match self.plan[parent].role {
            Role::Wrapper(outer) => outer,
            Role::Envelope => return self.known_header(parent, name),
            _ => return Ok(None),
        };
        let is_netconf = matches!(name.qualifier, Qualifier::Namespace(NETCONF | ""));
        let is_restconf = is_in(name, "ietf-restconf", RESTCONF);
        let module = self.names.module(name.qualifier, None);
        let is_of_operation = self.operation().is_some_and(|operation| module.as_ref() == Some(operation.module()));
        let in_reply = self.plan[parent].inside.in_reply;
        let (wrapper, in_reply) = match (outer, name.local) {
            (Wrapper::Document, "rpc") if is_netconf => (Wrapper::Rpc, false),
            (Wrapper::Document, "rpc-reply") if is_netconf => (Wrapper::Reply, true),
            (Wrapper::Document, "hello") if is_netconf => (Wrapper::Hello, false),
            (Wrapper::Document, "input" | "output") if is_of_operation => (Wrapper::Content, name.local == "output"),
            (Wrapper::Document, "notification" | "envelope") if self.operation().is_none() => {
                return self.notification(parent, name);
            }
            (Wrapper::Rpc, "action") if name.qualifier == Qualifier::Namespace(YANG) => (Wrapper::Action, false),
            (Wrapper::Reply, "ok") if is_netconf => (Wrapper::Ok, true),
            (Wrapper::Reply, "rpc-error") if is_netconf => (Wrapper::Error, true),
            (Wrapper::Document | Wrapper::Reply, "data" | "config")
                if is_netconf || is_restconf || name.qualifier == Qualifier::Namespace(NMDA) =>
            {
                let within = self.parent.clone().filter(|_| self.operation().is_none());
                return self.member_slot(parent, "data", |this| {
                    this.content_slot(Wrapper::Content, within.as_ref(), in_reply)
                });
            }
            _ => return self.repeated_operation(parent, Key::Name(name)),
        };
        self.member_slot(parent, name.local, |this| this.content_slot(wrapper, this.parent.as_ref(), in_reply))
    }

    /// The operation that `--parent` names may also stand in the input, as it does in the output.
    pub(super) fn repeated_operation(&mut self, parent: u32, key: Key<'_>) -> Result<Option<u32>, Error> {
        let Role::Wrapper(Wrapper::Document | Wrapper::Rpc | Wrapper::Action) = self.plan[parent].role else {
            return Ok(None);
        };
        let Some(operation) = self.operation().cloned() else { return Ok(None) };
        let is_named = match key {
            Key::Name(name) => {
                name.local == operation.name()
                    && self.names.module(name.qualifier, None).as_ref() == Some(operation.module())
            }
            Key::Sid(sid, _) => operation.sid().map(i128::from) == Some(sid),
            Key::Other(_) => false,
        };
        if !is_named {
            return Ok(None);
        }
        let in_reply = self.plan[parent].inside.in_reply;
        self.member_slot(parent, "", |this| this.content_slot(Wrapper::Content, Some(&operation), in_reply))
    }

    fn notification(&mut self, parent: u32, name: Name<'_>) -> Result<Option<u32>, Error> {
        let (member, namespace) = match name.local {
            "envelope" if is_in(name, "ietf-yp-notification", PUSH) => ("ietf-yp-notification:envelope", PUSH),
            "envelope" => return Ok(None),
            _ if is_in(name, "ietf-restconf", NOTIFICATION) => ("ietf-restconf:notification", NOTIFICATION),
            _ if is_in(name, "ietf-notification", "urn:ietf:params:xml:ns:yang:ietf-notification") => {
                ("ietf-notification:notification", NOTIFICATION)
            }
            _ => return Ok(None),
        };
        // The time comes first in XML and in events, as a key does.
        let slot =
            Slot { namespace: Some(namespace.to_owned()), keys: vec![NO_SLOT], ..envelope_slot(member, namespace) };
        self.member_slot(parent, member, |_| Ok(slot))
    }

    /// Whether a member of an envelope is in the envelope's own namespace.
    fn is_own(&self, envelope: u32, name: Name<'_>) -> bool {
        let Slot { member, inside, .. } = &self.plan[envelope];
        name.qualifier == Qualifier::Inherited || is_in(name, member.split(':').next().unwrap_or(""), &inside.namespace)
    }

    fn known_header(&mut self, parent: u32, name: Name<'_>) -> Result<Option<u32>, Error> {
        let envelope = &self.plan[parent];
        let (rule, key_position) = match (envelope.inside.namespace.as_str(), name.local) {
            _ if envelope.keys.is_empty() || !self.is_own(parent, name) => return Ok(None),
            (NOTIFICATION, "eventTime") | (PUSH, "event-time") => (Rule::Text, Some(0)),
            (PUSH, "sequence-number") => (Rule::Counter, None),
            (PUSH, "contents" | "notification-contents") => {
                return self.member_slot(parent, name.local, |_| Ok(envelope_slot(name.local, PUSH)));
            }
            _ => return Ok(None),
        };
        self.member_slot(parent, name.local, |_| Ok(Slot { rule: Some(rule), key_position, ..header_slot(name.local) }))
    }

    /// A member beside the event that no schema describes. `None` if the output has no name for it.
    pub(super) fn header_member(&mut self, parent: u32, name: Name<'_>) -> Result<Option<u32>, Error> {
        let module = self.names.module(name.qualifier, None);
        let (member, namespace) = match (&module, name.qualifier) {
            _ if self.plan[parent].keys.is_empty() => return Ok(None),
            _ if self.target.is_xml() && !crate::write::xml::is_name(name.local) => return Ok(None),
            _ if self.is_own(parent, name) => (name.local.to_owned(), None),
            (Some(module), _) => (format!("{}:{}", module.name(), name.local), Some(module.namespace())),
            (None, Qualifier::Module(_)) if !self.target.is_xml() => (name.spelling.to_owned(), None),
            (None, Qualifier::Namespace(uri)) if self.target.is_flat() => (format!("{uri}:{}", name.local), Some(uri)),
            _ => return Ok(None),
        };
        self.member_slot(parent, &member, |_| {
            Ok(Slot { namespace: namespace.map(str::to_owned), ..header_slot(&member) })
        })
    }

    /// Makes the wrapper's members the top level, in place of those of the frame that it stands in.
    pub(super) fn enter_wrapper(
        &mut self,
        cursor: &mut Cursor<'_>,
        member: &Member<'_>,
        slot: u32,
        wrapper: Wrapper,
    ) -> Step<()> {
        match wrapper {
            Wrapper::Error => return Err(self.device_error(*cursor, member)),
            _ if self.top().count > 0 || self.top().has(flag::HOLLOW) => {
                return Err(self.not_alone(member.offset).into());
            }
            Wrapper::Hello if !self.is_message => {
                let error =
                    Error::new(ErrorKind::WrongKind, "a NETCONF <hello> holds no data to convert").at(member.offset);
                return Err(error.with_hint("-Y takes modules from it, and `yangtze stream` passes over it").into());
            }
            _ => {}
        }
        let level = self.open(cursor, member.inner, Shape::Object)?;
        self.has_record &= wrapper != Wrapper::Hello && (wrapper != Wrapper::Ok || self.operation().is_some());
        if wrapper == Wrapper::Hello {
            self.push(cursor, NO_SLOT, level, Shape::Object, flag::SKIPPED, 0)?;
            return Ok(());
        }
        let id = member.attributes.iter().find(|attribute| attribute.name.spelling == "message-id");
        if let Some(Scalar::Lexical(id)) = id.map(|attribute| attribute.value) {
            self.wrap.message_id.clear();
            self.wrap.message_id.push_str(id);
        }
        self.top_mut().set(flag::HOLLOW);
        self.tape.truncate(0);
        self.open_content(slot, Holding::Data, &[]);
        Ok(self.push(cursor, slot, level, Shape::Object, flag::CONTENT, 0)?)
    }

    #[cold]
    pub(super) fn not_alone(&self, offset: u64) -> Error {
        Error::new(ErrorKind::WrongKind, "an envelope has no room for anything beside its one content")
            .at(offset)
            .with_hint("`yangtze stream` converts a sequence of messages")
    }

    /// RFC 6241 4.3.
    fn device_error(&mut self, mut cursor: Cursor<'_>, error: &Member<'_>) -> Stop {
        let (mut level, mut said) = (error.inner, Vec::new());
        loop {
            let field = match self.readers.get().member(&mut cursor, &mut level, Space::Skip) {
                Ok(Token::Member(field)) => field,
                Ok(Token::Text(..)) => continue,
                Ok(Token::End) => break,
                Err(stop) => return stop,
            };
            match (field.key, self.readers.get().scalar(&mut { cursor }, field.inner)) {
                (Key::Name(name), Ok(Scalar::Lexical(text))) if said.len() < 8 => said.push((name.local, trim(text))),
                _ => {}
            }
            if let Err(stop) = self.readers.skip_value(&mut cursor, field.inner, &self.options.limits) {
                return stop;
            }
        }
        let message = said.iter().find(|(name, _)| *name == "error-message").map(|(_, text)| shown(text));
        let details: Vec<String> = said
            .iter()
            .filter(|(name, text)| *name != "error-message" && !text.is_empty())
            .map(|(name, text)| format!("{}: {}", shown(name), shown(text)))
            .collect();
        let message = message.map_or(String::new(), |text| format!(": {text}"));
        let message = format!("the device sent an error{message} ({})", details.join(", "));
        Error::new(ErrorKind::Device, message).at(error.offset).into()
    }

    /// Refuses a document that lacks what `--type` says it holds.
    pub(super) fn check_promise(&self) -> Result<(), Error> {
        let what = match self.options.content {
            _ if self.has_event || self.parent.is_some() || self.top().count == 0 => return Ok(()),
            Some(Content::Rpc) => "operation",
            Some(Content::Reply) if self.frames.len() == 1 => "operation",
            Some(Content::Notification) => "notification",
            _ => return Ok(()),
        };
        Err(Error::new(ErrorKind::WrongKind, format!("the document holds no {what}")).with_hint("-t data accepts it"))
    }
}

fn header_slot(member: &str) -> Slot {
    let element = member.rsplit(':').next().unwrap_or(member).to_owned();
    Slot { role: Role::Header, member: member.to_owned(), element, ..Slot::default() }
}

fn envelope_slot(member: &str, namespace: &str) -> Slot {
    let inside = Inside { is_top: true, namespace: namespace.to_owned(), ..Inside::default() };
    Slot { role: Role::Envelope, inside, ..header_slot(member) }
}
