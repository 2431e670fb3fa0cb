//! The `value` of a YANG Patch edit, typed from the edit's `target` (RFC 8072 2.2).

use foldhash::HashMap;
use yangtze_schema::{Node, NodeKind};

use super::Machine;
use crate::Value;
use crate::read::{Cursor, Level, Scalar, Shape, Space, Step, Syntax, Token, trim};

const REMEMBERED: usize = 1024;
const LONGEST: usize = 1024;

#[derive(Clone, Default)]
pub(super) struct Edit {
    /// The serial of the last edit whose target was met, and that target without its keys.
    serial: u64,
    path: String,
    nodes: HashMap<String, Option<Node>>,
}

/// Drops `=k`, `[k='v']` and `[k=v]`.
fn without_keys(target: &str, path: &mut String) {
    let (mut closer, mut quote, mut previous) = (None, None, ' ');
    path.clear();
    for character in trim(target).chars() {
        match (character, closer) {
            _ if quote.is_some() => quote = quote.filter(|&quote| quote != character),
            ('\'' | '"', Some(']')) if previous == '=' => quote = Some(character),
            (']', Some(']')) => closer = None,
            ('/', Some('/')) => {
                closer = None;
                path.push('/');
            }
            (_, Some(_)) => {}
            ('[', None) => closer = Some(']'),
            ('=', None) => closer = Some('/'),
            _ => path.push(character),
        }
        previous = if character == ' ' { previous } else { character };
    }
}

impl Machine {
    fn is_of_edit(&self, slot: u32, name: &str, kind: NodeKind) -> bool {
        let is_edit =
            |list: &Node| list.name() == "edit" && list.parent().is_some_and(|patch| patch.name() == "yang-patch");
        self.plan[slot]
            .node
            .as_ref()
            .is_some_and(|node| node.kind() == kind && node.name() == name && node.parent().is_some_and(is_edit))
    }

    pub(super) fn is_patch_value(&self, slot: u32) -> bool {
        self.is_of_edit(slot, "value", NodeKind::Anydata)
    }

    /// Gives whether the leaf is an edit's target.
    pub(super) fn remember_target(&mut self, slot: u32, value: Value<'_>) -> bool {
        let (Value::String(target), true) = (value, self.is_of_edit(slot, "target", NodeKind::Leaf)) else {
            return false;
        };
        self.edit.serial = self.top().serial;
        without_keys(target, &mut self.edit.path);
        true
    }

    /// The slot for anydata that was just opened, with `inner` as its level.
    pub(super) fn patch_value(&mut self, cursor: Cursor<'_>, inner: Level, slot: u32) -> Step<u32> {
        if !self.is_patch_value(slot) {
            return Ok(slot);
        }
        if self.edit.serial != self.top().serial && self.readers.syntax != Syntax::Caller {
            self.readers.xml.elements.protect(true);
            let looked = self.look_for_target(cursor, inner);
            self.readers.xml.elements.protect(false);
            // The walk will meet any fault in its turn.
            if let Err(crate::read::Stop::Starved) = looked
                && !cursor.is_last
            {
                return Err(crate::read::Stop::Starved);
            }
        }
        let (serial, parent) = (self.top().serial, self.top().slot);
        let Edit { serial: edit, path, nodes } = &mut self.edit;
        if *edit != serial || path.len() > LONGEST {
            return Ok(slot);
        }
        if !nodes.contains_key(path.as_str()) {
            if nodes.len() >= REMEMBERED {
                nodes.clear();
            }
            nodes.insert(path.clone(), self.names.schema.find(path).ok());
        }
        let is_data = |node: &Node| !matches!(node.kind(), NodeKind::Input | NodeKind::Output);
        match (nodes[path.as_str()].clone().filter(is_data), self.plan[slot].node.clone()) {
            (target @ Some(_), Some(value)) => Ok(self.slot_of(parent, value, target)?),
            _ => Ok(slot),
        }
    }

    fn look_for_target(&mut self, mut cursor: Cursor<'_>, mut inner: Level) -> Step<()> {
        let (limits, mut level) = (self.options.limits, self.top().level);
        while let Some(value) = self.readers.next_value(&mut cursor, &mut inner, Shape::Object)? {
            self.readers.skip_value(&mut cursor, value, &limits)?;
        }
        while let Token::Member(member) = self.readers.get().member(&mut cursor, &mut level, Space::Skip)? {
            let slot = self.resolve(self.top().slot, member.key)?.slot;
            if self.is_of_edit(slot, "target", NodeKind::Leaf)
                && let Scalar::Lexical(text) | Scalar::String(text) =
                    self.readers.get().scalar(&mut { cursor }, member.inner)?
            {
                self.remember_target(slot, Value::String(text));
                break;
            }
            self.readers.skip_value(&mut cursor, member.inner, &limits)?;
        }
        Ok(())
    }
}
