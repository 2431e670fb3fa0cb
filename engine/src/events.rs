//! Typed events, for callers that want the data and no encoding of it.

use std::fmt;

use yangtze_schema::{Node, NodeKind};

use crate::walk::plan::{Plan, Role};
use crate::write::events::Record;
use crate::{Position, Value};

/// What [`Transcoder::visit`](crate::Transcoder::visit) finds, in the order of the input, but with keys first.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The start of a container, list entry, anydata, anyxml, operation or notification.
    #[non_exhaustive]
    Enter {
        /// For an operation, its input or output.
        node: &'a Node,
        /// An entry's own keys are in it already.
        path: Path<'a>,
    },
    /// The end of what was entered last.
    #[non_exhaustive]
    Leave {
        /// As it was entered.
        node: &'a Node,
        /// As it was entered.
        path: Path<'a>,
    },
    /// A leaf, or an entry of a leaf-list.
    #[non_exhaustive]
    Leaf {
        /// Its schema node.
        node: &'a Node,
        /// It ends with the leaf.
        path: Path<'a>,
        /// In canonical form.
        value: Value<'a>,
    },
    /// An annotation of the node whose `Enter` or `Leaf` came just before.
    #[non_exhaustive]
    Annotation {
        /// The module that defines it.
        module: &'a str,
        /// Its name, without the module.
        name: &'a str,
        /// That of its node.
        path: Path<'a>,
        /// In canonical form.
        value: Value<'a>,
    },
    /// A member of a notification's envelope. Its time comes before the event, wherever the input has it.
    #[non_exhaustive]
    Header {
        /// As in JSON, such as `eventTime`.
        name: &'a str,
        /// Its text.
        value: &'a str,
    },
    /// A scalar within anydata or anyxml that no schema types.
    #[non_exhaustive]
    Untyped {
        /// That of the innermost member around it.
        name: &'a str,
        /// That of the anydata or anyxml.
        path: Path<'a>,
        /// Its text. Bytes are in base64, and a CBOR item that is no text or number is in diagnostic notation.
        text: &'a str,
    },
}

/// Where an [`Event`] is. It displays as `/module:a/b[key='value']/c`.
#[derive(Clone, Copy)]
pub struct Path<'a> {
    plan: &'a Plan,
    trail: &'a Trail,
    leaf: Option<u32>,
}

/// The open nodes.
#[derive(Default)]
struct Trail {
    /// The node that the options name as the parent, and its ancestors, outermost first.
    above: Vec<Node>,
    /// Each one's slot, and where its keys start.
    open: Vec<(u32, usize)>,
    /// The records of their keys.
    keys: Vec<u8>,
}

fn key_records<'a>(plan: &'a Plan, mut records: &'a [u8]) -> impl Iterator<Item = (&'a Node, Value<'a>)> {
    std::iter::from_fn(move || match Record::read(&mut records)? {
        Record::Leaf(slot, value) => Some((plan[slot].node.as_ref()?, value)),
        _ => None,
    })
}

impl<'a> Path<'a> {
    /// Its nodes, outermost first. It goes on through anydata into the content.
    pub fn nodes(&self) -> impl Iterator<Item = &'a Node> + use<'a> {
        let (plan, slots) = (self.plan, self.trail.open.iter().map(|&(slot, _)| slot).chain(self.leaf));
        self.trail.above.iter().chain(slots.filter_map(move |slot| plan[slot].node.as_ref()))
    }

    /// The key leaves of every list entry on it, with their values, outermost first.
    pub fn keys(&self) -> impl Iterator<Item = (&'a Node, Value<'a>)> + use<'a> {
        key_records(self.plan, &self.trail.keys)
    }
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Trail { above, open, keys } = self.trail;
        above.last().map_or(Ok(()), |parent| f.write_str(&parent.path()))?;
        let ends = open.iter().skip(1).map(|&(_, start)| start).chain([keys.len()]);
        for (&(slot, start), end) in open.iter().zip(ends).filter(|((slot, _), _)| self.plan[*slot].node.is_some()) {
            write!(f, "/{}", self.plan[slot].member)?;
            for (key, value) in key_records(self.plan, &keys[start..end]) {
                let quote = if matches!(value, Value::String(text) | Value::Enumeration(text) | Value::InstanceIdentifier(text) if text.contains('\''))
                {
                    '"'
                } else {
                    '\''
                };
                write!(f, "[{}={quote}{value}{quote}]", key.name())?;
            }
        }
        self.leaf.map_or(Ok(()), |leaf| write!(f, "/{}", self.plan[leaf].member))
    }
}

impl fmt::Debug for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Path({self})")
    }
}

/// Turns the records that leave the tape into events.
#[derive(Default)]
pub(crate) struct Dispatcher {
    /// The start of a record, or an entry whose keys have not all come.
    pending: Vec<u8>,
    trail: Trail,
    leaf: Option<u32>,
    position: Option<Position>,
}

type Visitor<'v> = dyn FnMut(Event<'_>, Position) + 'v;

impl Dispatcher {
    pub(crate) fn clear(&mut self) {
        self.pending.clear();
        self.trail.open.clear();
        self.trail.keys.clear();
    }

    pub(crate) fn take(&mut self, plan: &Plan, records: &[u8], visitor: &mut Visitor<'_>) {
        let mut pending = std::mem::take(&mut self.pending);
        if pending.is_empty() {
            pending.extend_from_slice(self.dispatch(plan, records, visitor));
        } else {
            pending.extend_from_slice(records);
            let used = pending.len() - self.dispatch(plan, &pending, visitor).len();
            pending.drain(..used);
        }
        self.pending = pending;
    }

    /// Copies the keys that start `records`. `None` if they may go on beyond it.
    fn gather_keys(&mut self, plan: &Plan, mut records: &[u8], mut count: usize) -> Option<()> {
        while count > 0 {
            let before = records;
            match Record::read(&mut records)? {
                Record::Leaf(slot, _) if plan[slot].key_position.is_some() => {
                    self.trail.keys.extend_from_slice(&before[..before.len() - records.len()]);
                    count -= 1;
                }
                Record::Annotation(..) | Record::Position(_) => {}
                _ => break,
            }
        }
        Some(())
    }

    /// Gives what is left over.
    fn dispatch<'r>(&mut self, plan: &Plan, mut records: &'r [u8], visitor: &mut Visitor<'_>) -> &'r [u8] {
        loop {
            let before = records;
            let Some(record) = Record::read(&mut records) else { return before };
            match record {
                Record::Position(position) => self.position = Some(position),
                Record::Leaf(slot, _) => self.leaf = Some(slot),
                Record::Annotation(..) => {}
                Record::Leave | Record::Untyped(..) => self.leaf = None,
                Record::Enter(slot) => {
                    let (start, is_entry) = (self.trail.keys.len(), plan[slot].role == Role::List);
                    if is_entry && self.gather_keys(plan, records, plan[slot].keys.len()).is_none() {
                        self.trail.keys.truncate(start);
                        return before;
                    }
                    if self.trail.open.is_empty() {
                        self.trail.above.clear();
                    }
                    if let Role::Wrapper(_) = plan[slot].role {
                        let above = plan[slot]
                            .node
                            .as_ref()
                            .map_or(plan[slot].inside.parent.as_ref(), |side| side.parent()?.parent());
                        let is_step = |node: &&Node| !matches!(node.kind(), NodeKind::Rpc | NodeKind::Action);
                        self.trail
                            .above
                            .extend(std::iter::successors(above, |node| node.parent()).filter(is_step).cloned());
                        self.trail.above.reverse();
                    }
                    self.trail.open.push((slot, start));
                    self.leaf = None;
                }
            }
            self.announce(plan, &record, visitor);
            if let Record::Leave = record {
                self.trail.keys.truncate(self.trail.open.pop().map_or(0, |(_, start)| start));
            }
        }
    }

    fn announce(&self, plan: &Plan, record: &Record<'_>, visitor: &mut Visitor<'_>) {
        let (path, mut number) = (Path { plan, trail: &self.trail, leaf: self.leaf }, itoa::Buffer::new());
        let innermost = || plan[self.trail.open.last()?.0].node.as_ref();
        let event = match *record {
            Record::Position(_) => None,
            Record::Enter(_) => innermost().map(|node| Event::Enter { node, path }),
            Record::Leave => innermost().map(|node| Event::Leave { node, path }),
            Record::Annotation(module, name, value) => Some(Event::Annotation { module, name, path, value }),
            Record::Leaf(slot, value) => match (&plan[slot].node, value) {
                (Some(node), _) => Some(Event::Leaf { node, path, value }),
                (None, Value::String(value)) => Some(Event::Header { name: &plan[slot].member, value }),
                (None, Value::Uint(value)) => {
                    Some(Event::Header { name: &plan[slot].member, value: number.format(value) })
                }
                (None, _) => None,
            },
            Record::Untyped(slot, name, value) if plan[slot].role == Role::Header => {
                Some(Event::Header { name, value })
            }
            Record::Untyped(_, name, text) => Some(Event::Untyped { name, path, text }),
        };
        if let Some(event) = event {
            visitor(event, self.position.unwrap_or(Position { offset: 0, line: None, column: None }));
        }
    }
}
