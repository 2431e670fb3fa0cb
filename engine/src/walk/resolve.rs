//! From a member's key to its slot.

use yangtze_schema::{Node, NodeKind};

use super::Machine;
use super::plan::{NO_SLOT, Role};
use crate::Error;
use crate::read::{Key, Name, Qualifier};
use crate::report::Notes;

/// The input chooses the keys, so only this many are remembered, and only short ones.
const REMEMBERED: usize = 1 << 16;
const LONGEST: usize = 256;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Resolved {
    /// [`NO_SLOT`] if the schema has no such member.
    pub(crate) slot: u32,
    pub(crate) notes: Notes,
}

impl Machine {
    pub(super) fn resolve(&mut self, parent: u32, key: Key<'_>) -> Result<Resolved, Error> {
        self.key.clear();
        self.key.extend(parent.to_le_bytes());
        match key {
            Key::Name(Name { qualifier, local, .. }) => {
                let (kind, text) = match qualifier {
                    Qualifier::Inherited => (0, ""),
                    Qualifier::Module(text) => (1, text),
                    Qualifier::Namespace(text) => (2, text),
                    Qualifier::Undeclared(text) => (3, text),
                };
                // No text holds 0xff.
                [&[kind], text.as_bytes(), &[0xff], local.as_bytes()].iter().for_each(|part| self.key.extend(*part));
            }
            Key::Sid(sid, _) => self.key.extend([4].into_iter().chain(sid.to_le_bytes())),
            Key::Other(_) => return Ok(Resolved::default()),
        }
        if let Some(&known) = self.plan.by_key.get(self.key.as_slice()) {
            return Ok(known);
        }
        let resolved = self.look_up(parent, key)?;
        if self.plan.by_key.len() >= REMEMBERED {
            self.plan.by_key.clear();
        }
        if self.key.len() <= LONGEST {
            self.plan.by_key.insert(self.key.as_slice().into(), resolved);
        }
        Ok(resolved)
    }

    #[cold]
    fn look_up(&mut self, parent: u32, key: Key<'_>) -> Result<Resolved, Error> {
        let name = if let Key::Name(name) = key { Some(name) } else { None };
        // At the top level an envelope goes first, since some are defined as structures too.
        let is_top = self.plan[parent].inside.parent.is_none();
        if let Some(name) = name.filter(|_| is_top)
            && let Some(slot) = self.envelope_member(parent, name)?
        {
            return Ok(Resolved { slot, ..Resolved::default() });
        }
        if let Some((node, notes)) = self.find_node(parent, key, self.options.lenient)? {
            return Ok(Resolved { slot: self.slot_of(parent, node, None)?, notes });
        }
        let slot = match name {
            Some(name) if self.plan[parent].role == Role::Envelope => self.header_member(parent, name)?,
            Some(name) if !is_top => self.envelope_member(parent, name)?,
            _ => self.repeated_operation(parent, key)?,
        };
        Ok(Resolved { slot: slot.unwrap_or(NO_SLOT), ..Resolved::default() })
    }

    pub(super) fn find_node(
        &mut self,
        parent: u32,
        key: Key<'_>,
        lenient: bool,
    ) -> Result<Option<(Node, Notes)>, Error> {
        let inside = &self.plan[parent].inside;
        match key {
            _ if inside.is_filter => Ok(None),
            Key::Name(Name { qualifier, local, .. }) => {
                if let Some(target) = inside.target.as_ref().filter(|target| target.name() == local)
                    && self.names.module(qualifier, Some(target.module())).as_ref() == Some(target.module())
                {
                    return Ok(Some((target.clone(), Notes::default())));
                }
                Ok(self.names.child(inside.parent.as_ref(), inside.module.as_ref(), (qualifier, local), lenient)?)
            }
            Key::Sid(sid, _) => {
                let node = u64::try_from(sid).map_or(Ok(None), |sid| self.names.schema.node_by_sid(sid))?;
                let is_member =
                    |node: &Node| node.parent() == inside.parent.as_ref() || Some(node) == inside.target.as_ref();
                let is_data = |node: &Node| !matches!(node.kind(), NodeKind::Input | NodeKind::Output);
                Ok(node.filter(is_member).filter(is_data).map(|node| (node, Notes::default())))
            }
            Key::Other(_) => Ok(None),
        }
    }
}
