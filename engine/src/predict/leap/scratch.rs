//! What cannot be known of a leap beforehand, and only some links touch.

use super::course::{Action, Link};
use super::{MAX_DEPTH, MAX_KEYS};
use crate::Report;
use crate::report::{Counts, Notes};

/// An open collection.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Nest {
    /// Of the collection around it, in CBOR: the items left to read, and those written.
    pub(super) left: u64,
    pub(super) count: u64,
    /// Where its content starts in the output.
    pub(super) head: u32,
    /// Where each of its keys belongs, if they come late.
    keys: [u32; MAX_KEYS],
}

#[derive(Clone, Default)]
pub(super) struct Scratch {
    nests: [Nest; MAX_DEPTH],
    /// Where the output of a late key starts.
    key_start: usize,
    /// The notes since the last landing.
    kinds: Notes,
    counts: Counts,
}

impl Scratch {
    #[inline(always)]
    pub(super) fn nest(&mut self, depth: u8) -> &mut Nest {
        &mut self.nests[usize::from(depth) % MAX_DEPTH]
    }

    #[inline(always)]
    pub(super) fn note(&mut self, notes: Notes) {
        self.kinds = self.kinds.with(notes);
        notes.iter().for_each(|kind| self.counts[kind as usize] += 1);
    }

    /// The first note of each kind is left to the walk, which keeps its path.
    #[inline(always)]
    pub(super) fn hand_notes_to(&mut self, report: &mut Report) -> Option<()> {
        if self.kinds.iter().any(|kind| report.count(kind) == 0) {
            return None;
        }
        for kind in std::mem::take(&mut self.kinds).iter() {
            report.add_many(kind, std::mem::take(&mut self.counts[kind as usize]));
        }
        Some(())
    }

    #[inline(always)]
    pub(super) fn forget_notes(&mut self) {
        std::mem::take(&mut self.kinds).iter().for_each(|kind| self.counts[kind as usize] = 0);
    }

    /// Does a link's part in moving late keys to the front. `out` ends with the link's own output.
    #[inline(never)]
    pub(super) fn order_keys(&mut self, link: &Link, out: &mut [u8]) {
        match link.action.get() {
            Action::AwaitKeys => self.nest(link.depth).keys = [out.len() as u32; MAX_KEYS],
            Action::StartKey => self.key_start = out.len(),
            _ => {
                let size = out.len() - self.key_start;
                let places = &mut self.nest(link.depth).keys[link.key.into()..];
                out[places[0] as usize..].rotate_right(size);
                places.iter_mut().for_each(|place| *place += size as u32);
            }
        }
    }
}
