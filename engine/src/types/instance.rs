//! `instance-identifier` (RFC 7950 9.13, RFC 7951 6.11, RFC 9254 6.13).

use std::fmt::Write;

use bumpalo::collections::{String, Vec};
use yangtze_schema::{Node, NodeKind};

use super::{Checked, Flaw, Form, Reading, Spelling, Typed, Typer, split_prefix};
use crate::Value;
use crate::cbor::tag;
use crate::error::shown;
use crate::read::{Qualifier, Scalar, Syntax, trim};

const MALFORMED: Flaw<'static> = Flaw::Because("this is not a path such as /module:a/b[key='value']/c");

/// A path in the output's spelling, as it grows.
struct Path<'a> {
    text: String<'a>,
    /// `None` once a predicate is met that the SID form lacks.
    keys: Option<Vec<'a, Typed<'a>>>,
    last: Option<Node>,
}

enum Predicate<'a> {
    Position(u64),
    /// A key's name or `.`, and the value.
    Equal(&'a str, &'a str),
}

fn name<'a>(rest: &mut &'a str) -> &'a str {
    let (name, after) = rest.split_at(rest.find(['/', '[', ']', '=', ' ', '\t', '\n', '\r']).unwrap_or(rest.len()));
    *rest = after;
    name
}

fn predicate<'a>(rest: &mut &'a str) -> Option<Predicate<'a>> {
    let expect = |text: &'a str, sign: char| Some(text.trim_ascii_start().strip_prefix(sign)?.trim_ascii_start());
    *rest = expect(rest, '[')?;
    let subject = name(rest);
    let predicate = match expect(rest, '=') {
        None if subject.starts_with(['0', '+']) => return None,
        None => Predicate::Position(subject.parse().ok()?),
        Some(quoted) => {
            let quote = quoted.chars().next().filter(|quote| matches!(quote, '\'' | '"'))?;
            let value;
            (value, *rest) = quoted[1..].split_once(quote)?;
            Predicate::Equal(subject, value)
        }
    };
    *rest = rest.trim_ascii_start().strip_prefix(']')?;
    Some(predicate)
}

impl<'a> Typer<'_, 'a> {
    pub(super) fn instance(&mut self, scalar: Scalar<'a>, reading: Reading) -> Checked<'a> {
        let mut path = self.new_path();
        match self.untag_in_union(scalar, tag::INSTANCE, reading)? {
            Scalar::Lexical(text) => self.read_path(trim(text), &mut path, reading)?,
            Scalar::String(text) | Scalar::Given(Value::InstanceIdentifier(text)) => {
                self.read_path(text, &mut path, reading)?
            }
            Scalar::Integer(sid) => self.follow_sid(sid, &[], &mut path)?,
            Scalar::Item(item) => match self.cbor.entries(item, self.arena) {
                Some([Scalar::Integer(sid), keys @ ..]) => self.follow_sid(*sid, keys, &mut path)?,
                _ => return Err(Flaw::Kind),
            },
            _ => return Err(Flaw::Kind),
        }
        let text = path.text.into_bump_str();
        let form = match (path.keys, path.last.and_then(|node| node.sid())) {
            (None, _) => Form::Plain,
            (Some(keys), Some(sid)) => Form::Sid(sid, keys.into_bump_slice()),
            (Some(_), None) => Form::Unnumbered(text),
        };
        Ok(Typed::new(Value::InstanceIdentifier(text), form))
    }

    /// The value of `yang:key`.
    pub(super) fn key_predicates(&mut self, text: &'a str) -> Result<&'a str, Flaw<'a>> {
        let list = self.node.filter(|node| node.key_count() > 0);
        let list = list.ok_or(Flaw::Because("only an entry of a list with keys can have `yang:key`"))?;
        let (mut path, mut rest) = (self.new_path(), trim(text));
        self.read_predicates(list, &mut rest, &mut path, Reading { in_union: false, lenient: self.lenient })?;
        if rest.is_empty() { Ok(path.text.into_bump_str()) } else { Err(MALFORMED) }
    }

    fn new_path(&self) -> Path<'a> {
        Path { text: String::new_in(self.arena), keys: Some(Vec::new_in(self.arena)), last: None }
    }

    fn read_path(&mut self, mut rest: &'a str, path: &mut Path<'a>, reading: Reading) -> Result<(), Flaw<'a>> {
        while path.last.is_none() || !rest.is_empty() {
            rest = rest.strip_prefix('/').ok_or(MALFORMED)?;
            let node = self.step(path.last.as_ref(), name(&mut rest), reading)?;
            self.put_step(&node, path);
            self.read_predicates(&node, &mut rest, path, reading)?;
        }
        Ok(())
    }

    fn step(&mut self, parent: Option<&Node>, spelling: &'a str, reading: Reading) -> Result<Node, Flaw<'a>> {
        let (prefix, local) = split_prefix(spelling);
        if local.is_empty() {
            return Err(MALFORMED);
        }
        // In XML the default namespace does not reach into a path.
        let qualifier = if self.syntax == Syntax::Xml && prefix.is_none() {
            Qualifier::Namespace("")
        } else {
            self.qualifier(prefix)
        };
        // A path goes from an operation straight to its parameters.
        let parents = match parent {
            Some(operation) if matches!(operation.kind(), NodeKind::Rpc | NodeKind::Action) => {
                let mut side = |name| self.names.child_in(parent, operation.module(), name);
                [Some(side("input")?), Some(side("output")?)]
            }
            _ => [Some(parent.cloned()), None],
        };
        for within in parents.into_iter().flatten() {
            let found =
                self.names.child(within.as_ref(), parent.map(Node::module), (qualifier, local), reading.lenient)?;
            if let Some((node, notes)) = found {
                self.notes = self.notes.with(notes);
                return Ok(node);
            }
        }
        Err(match self.names.module(qualifier, parent.map(Node::module)) {
            _ if reading.in_union => Flaw::NoMember,
            Some(_) => Flaw::Because(
                self.display(format_args!("the schema has no node `{}` at that place in the path", shown(spelling))),
            ),
            None => self.no_module(qualifier),
        })
    }

    fn read_predicates(
        &mut self,
        node: &Node,
        rest: &mut &'a str,
        path: &mut Path<'a>,
        reading: Reading,
    ) -> Result<(), Flaw<'a>> {
        let values = self.arena.alloc_slice_fill_copy(node.key_count(), None);
        let is_keyless = matches!(node.kind(), NodeKind::List | NodeKind::LeafList) && values.is_empty();
        let mut is_chosen = false;
        while rest.starts_with('[') {
            let is_first = !std::mem::replace(&mut is_chosen, true);
            match (predicate(rest).ok_or(MALFORMED)?, node.data_type()) {
                (Predicate::Position(position), _) if is_keyless && is_first => _ = write!(path.text, "[{position}]"),
                (Predicate::Equal(".", text), Some(_)) if is_keyless && is_first => {
                    let typed = self.key_value(node, Scalar::Lexical(text))?;
                    path.text.push_str("[.");
                    self.put_value(typed, path)?;
                }
                (Predicate::Equal(spelling, text), _) if !values.is_empty() => {
                    let key = match split_prefix(spelling) {
                        // RFC 7950 7.8.6 shows `yang:key` both ways.
                        (None, local) if path.last.is_none() => {
                            self.names.child_in(Some(node), node.module(), local)?
                        }
                        _ => Some(self.step(Some(node), spelling, reading)?),
                    };
                    let place = key.as_ref().and_then(|key| values.get_mut(key.key_position()?));
                    *place.filter(|value| value.is_none()).ok_or_else(|| self.unfit(node))? =
                        Some(Scalar::Lexical(text));
                }
                _ => return Err(self.unfit(node)),
            }
        }
        if is_keyless {
            path.keys = None;
        }
        values.iter().enumerate().try_for_each(|(position, value)| {
            self.put_key(node, position, value.ok_or_else(|| self.unfit(node))?, path)
        })
    }

    fn unfit(&self, node: &Node) -> Flaw<'a> {
        let need = if node.key_count() > 0 { "needs one predicate for each key" } else { "cannot have this predicate" };
        Flaw::Because(self.display(format_args!("in the path, `{}` {need}", node.name())))
    }

    fn follow_sid(&mut self, sid: i128, mut keys: &[Scalar<'a>], path: &mut Path<'a>) -> Result<(), Flaw<'a>> {
        let target = u64::try_from(sid).map_or(Ok(None), |sid| self.names.schema.node_by_sid(sid))?;
        let target = target.ok_or(Flaw::Because("no node has this SID in the loaded .sid files"))?;
        let mut nodes = Vec::new_in(self.arena);
        nodes.extend(std::iter::successors(Some(&target), |node| node.parent()));
        for node in nodes.into_iter().rev().filter(|node| !matches!(node.kind(), NodeKind::Input | NodeKind::Output)) {
            self.put_step(node, path);
            for position in 0..node.key_count() {
                let value = keys.split_off_first().ok_or_else(|| self.unfit(node))?;
                self.put_key(node, position, *value, path)?;
            }
        }
        if keys.is_empty() { Ok(()) } else { Err(Flaw::Because("the path has more keys than its lists")) }
    }

    fn put_name(&mut self, node: &Node, parent: Option<&Node>, text: &mut String<'a>) {
        if self.spelling == Spelling::Prefixes || parent.map(Node::module) != Some(node.module()) {
            let _ = write!(text, "{}:", self.prefix(node.module()));
        }
        text.push_str(node.name());
    }

    fn put_step(&mut self, node: &Node, path: &mut Path<'a>) {
        path.text.push('/');
        let parent = path.last.replace(node.clone());
        self.put_name(node, parent.as_ref(), &mut path.text);
    }

    fn put_key(
        &mut self,
        list: &Node,
        position: usize,
        value: Scalar<'a>,
        path: &mut Path<'a>,
    ) -> Result<(), Flaw<'a>> {
        let key = self.names.keys(list)?[position].clone();
        let typed = self.key_value(&key, value)?;
        path.text.push('[');
        self.put_name(&key, Some(list), &mut path.text);
        self.put_value(typed, path)
    }

    fn key_value(&mut self, key: &Node, value: Scalar<'a>) -> Checked<'a> {
        let Some(ty) = key.data_type() else { return Err(MALFORMED) };
        let (names, prefixes) = (&mut *self.names, &mut *self.prefixes);
        let mut typer = Typer { names, prefixes, node: Some(key), module: Some(key.module()), ..*self };
        let checked = typer.check_type(ty, value);
        self.notes = typer.notes;
        checked.map_err(|flaw| match flaw {
            Flaw::Fatal(_) => flaw,
            _ => Flaw::Because(
                self.display(format_args!("in the path, the value of `{}` is outside its type", key.name())),
            ),
        })
    }

    fn put_value(&self, typed: Typed<'a>, path: &mut Path<'a>) -> Result<(), Flaw<'a>> {
        let text = self.display(typed.value);
        let quote = ['\'', '"'].into_iter().find(|quote| !text.contains(*quote));
        let quote = quote.ok_or(Flaw::Because("a key in a path cannot hold both kinds of quote"))?;
        let _ = write!(path.text, "={quote}{text}{quote}]");
        path.keys.iter_mut().for_each(|keys| keys.push(typed));
        Ok(())
    }
}
