//! What stands around the output's top level: the envelope that was asked for, and an operation named by `--parent`.
//!
//! Output starts as if it held data. If an operation or a notification turns up, the start is written again, which the
//! tape allows for its first `hold` bytes.

use yangtze_schema::{Node, NodeKind};

use super::Machine;
use super::envelope::{NETCONF, RESTCONF, YANG};
use super::frame::flag;
use super::plan::Role;
use crate::tape::Spool;
use crate::types::Typed;
use crate::write::{Annotated, Extras, Label};
use crate::{Content, Envelope, Error, ErrorKind, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Holding {
    /// Or the parameters of the slot's own operation.
    Data,
    /// An action's input, below its ancestors.
    Action,
    Notification,
}

#[derive(Clone, Default)]
pub(super) struct Wrap {
    pub(super) message_id: String,
    /// The elements or objects around the content, with their heads.
    outer: Vec<(&'static str, u64)>,
    /// The content's element, unless it is the operation's own.
    element: Option<&'static str>,
    member: String,
    spare: Spool,
}

impl Machine {
    /// Writes the start of the output. `annotations` are those of an operation.
    pub(super) fn open_content(&mut self, slot: u32, holding: Holding, annotations: &[Annotated<'_>]) {
        let Machine { writer, tape, wrap, plan, options, prefixes, .. } = self;
        let side = plan[slot].node.as_ref();
        let id = Typed::plain(Value::String(if wrap.message_id.is_empty() { "1" } else { &wrap.message_id }));
        let id = [Annotated { module: "", prefix: "", name: "message-id", value: id }];
        let element = |element, namespace| Label { element, namespace: Some(namespace), ..Label::default() };
        let with_id;
        let mut extras = Extras { annotations, prefixes: side.and(Some(&*prefixes)), position: None };
        wrap.outer.clear();
        let mut outer = |label: Label<'static>, annotations| {
            writer.open_object(tape, &label, &Extras { annotations, ..Extras::default() });
            wrap.outer.push((label.element, tape.end()));
        };
        let (label, own_element) = match (options.envelope, side.map(Node::kind), holding) {
            (_, _, Holding::Notification) => (Label::default(), Some("")),
            // Events take the start of their paths from the slot.
            (Envelope::None, None, _) => (Label { slot, ..Label::default() }, Some("")),
            (Envelope::None, Some(_), _) => {
                outer(Label::default(), &[]);
                (plan.label(slot), None)
            }
            (Envelope::Restconf, kind, _) => {
                outer(Label::default(), &[]);
                let name = side.map_or("data", |_| if kind == Some(NodeKind::Output) { "output" } else { "input" });
                let (module, namespace) =
                    side.map_or(("ietf-restconf", RESTCONF), |side| (side.module().name(), side.module().namespace()));
                wrap.member.clear();
                wrap.member.extend([module, ":", name]);
                (
                    Label { member: &wrap.member, element: name, namespace: Some(namespace), ..Label::default() },
                    Some(name),
                )
            }
            (_, Some(NodeKind::Output), _) => {
                // The reply stands for the operation, so it takes its annotations.
                with_id = id.iter().chain(annotations).copied().collect::<Vec<_>>();
                extras.annotations = &with_id;
                (element("rpc-reply", NETCONF), Some("rpc-reply"))
            }
            (_, Some(_), _) => {
                outer(element("rpc", NETCONF), &id);
                if side.and_then(Node::parent).is_some_and(|operation| operation.kind() == NodeKind::Action) {
                    outer(element("action", YANG), &[]);
                }
                (plan.label(slot), None)
            }
            (_, None, Holding::Action) => {
                outer(element("rpc", NETCONF), &id);
                (element("action", YANG), Some("action"))
            }
            (_, None, _) => {
                let name = if options.content == Some(Content::Config) { "config" } else { "data" };
                (element(name, NETCONF), Some(name))
            }
        };
        if !wrap.outer.is_empty() {
            writer.key(tape, &label);
        }
        writer.open_object(tape, &label, &extras);
        wrap.element = own_element;
    }

    pub(super) fn close_content(&mut self, slot: u32, head: u64, count: u64) -> Result<(), Error> {
        let Machine { writer, tape, wrap, plan, .. } = self;
        if wrap.element == Some("rpc-reply") && tape.end() == head {
            tape.put(b"<ok/>");
        }
        let label = wrap.element.map_or(plan.label(slot), |element| Label { element, ..Label::default() });
        writer.close_object(tape, &label, head, count)?;
        let mut outer = wrap.outer.iter().rev();
        outer
            .try_for_each(|&(element, head)| writer.close_object(tape, &Label { element, ..Label::default() }, head, 1))
    }

    /// Fits the envelope to the operation or notification that is about to be entered. Gives whether its ancestors are
    /// gone, so that it is the output's top level.
    pub(super) fn rewrap(&mut self, slot: u32) -> Result<bool, Error> {
        let Some(content) = self.frames.iter().rposition(|frame| frame.has(flag::CONTENT)) else { return Ok(false) };
        let is_in_envelope = self.frames[content..].iter().any(|frame| self.plan[frame.slot].role == Role::Envelope);
        if self.options.envelope == Envelope::None || is_in_envelope {
            return Ok(false);
        }
        let top = self.frames.len() - 1;
        let has_other_data = self.frames.iter().enumerate().skip(content).any(|(depth, frame)| {
            let keys = self.plan[frame.slot].keys.len() as u64 - u64::from(frame.keys_left);
            frame.count > u64::from(depth < top) + if frame.shape == crate::read::Shape::Object { keys } else { 0 }
        });
        if has_other_data || self.tape.end() > self.hold() {
            let message = "the envelope of an operation or notification has no room for other data";
            return Err(Error::new(ErrorKind::Unrepresentable, message).with_hint("--envelope none keeps both"));
        }
        let side = self.plan[slot].node.as_ref().filter(|_| self.plan[slot].role == Role::Operation);
        let is_action_input = side.is_some_and(|side| {
            side.kind() == NodeKind::Input
                && side.parent().is_some_and(|operation| operation.kind() == NodeKind::Action)
        });
        let holding = match side {
            None => Holding::Notification,
            Some(_) if is_action_input && self.options.envelope == Envelope::Netconf => Holding::Action,
            Some(_) => {
                self.frames.iter_mut().for_each(|frame| frame.set(flag::HOLLOW));
                self.tape.truncate(0);
                return Ok(true);
            }
        };
        let (mut written, old_head) = (std::mem::take(&mut self.wrap.spare), self.frames[content].head);
        self.tape.cut(old_head, &mut written)?;
        self.tape.truncate(0);
        self.open_content(self.frames[content].slot, holding, &[]);
        let new_head = self.tape.end();
        self.tape.put_spool(&written)?;
        written.clear();
        self.wrap.spare = written;
        for frame in &mut self.frames[content..] {
            frame.start = (frame.start + new_head).saturating_sub(old_head);
            frame.head = frame.head + new_head - old_head;
        }
        Ok(false)
    }
}
