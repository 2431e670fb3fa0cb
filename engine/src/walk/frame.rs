//! The walk's stack: one frame for each open object or array.

use crate::read::{Level, Shape};

/// What is unusual about a frame. The fast path closes only frames without any.
pub(crate) mod flag {
    /// Its members are the document's top level, so the output's envelope closes with it.
    pub(crate) const CONTENT: u16 = 1;
    /// An envelope, or an ancestor that the output's envelope hides. It writes nothing.
    pub(crate) const HOLLOW: u16 = 1 << 1;
    /// Its members go out in schema order.
    pub(crate) const ORDERED: u16 = 1 << 2;
    /// When it closes, its output goes to a lane of its parent.
    pub(crate) const DIVERTED: u16 = 1 << 3;
    /// It owns lanes, or has annotations in one of its parent's.
    pub(crate) const GROUPED: u16 = 1 << 4;
    /// An array that the input left out around its one entry.
    pub(crate) const LONE: u16 = 1 << 5;
    /// An entry with an invalid key, or an array that has lost an entry.
    pub(crate) const SPOILT: u16 = 1 << 6;
    /// Annotations wait for its members.
    pub(crate) const ANNOTATED: u16 = 1 << 7;
    /// Its own annotations wait in a lane, to follow it.
    pub(crate) const TRAILED: u16 = 1 << 8;
    /// It has content without a schema.
    pub(crate) const MIXED: u16 = 1 << 9;
    pub(crate) const SKIPPED: u16 = 1 << 10;
    pub(crate) const UNTYPED: u16 = 1 << 11;
    /// An element that passes from XML to XML as it is.
    pub(crate) const VERBATIM: u16 = 1 << 12;
    /// The array that a thread was given a chunk of.
    pub(crate) const FLOOR: u16 = 1 << 13;

    /// The entry with which that chunk ends.
    pub(crate) const LAST: u16 = 1 << 14;

    /// With any of these, the fast path leaves its members alone too.
    pub(crate) const UNPREDICTABLE: u16 = HOLLOW | ORDERED | LONE | ANNOTATED | MIXED | SKIPPED | UNTYPED | VERBATIM;
}

/// A bit that every frame has and no member, so that one test can send the fast path to a member's [`Mark`].
pub(crate) const MARKED: u64 = 1 << 63;
pub(crate) const NO_LINK: u32 = u32::MAX;
pub(crate) const NO_PIN: u64 = u64::MAX;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub(crate) level: Level,
    /// Distinct among a machine's frames.
    pub(crate) serial: u64,
    /// The [bits](super::plan::Slot::bit) of its members, and [`MARKED`].
    pub(crate) members: u64,
    /// The items written.
    pub(crate) count: u64,
    /// Where its output starts, separator and key included.
    pub(crate) start: u64,
    /// Where its content starts in the output.
    pub(crate) head: u64,
    /// The earliest output that a later member may still change.
    pub(crate) pin: u64,
    /// Where its content starts in the input.
    pub(crate) entered: u64,
    pub(crate) slot: u32,
    /// The fast path's view of it, and the last edge taken in it.
    pub(crate) context: u32,
    pub(crate) place: u32,
    pub(crate) keys_left: u32,
    /// Its entry in the table of untyped names, of lanes or of annotations, by its flags.
    pub(crate) link: u32,
    pub(crate) flags: u16,
    pub(crate) shape: Shape,
}

impl Frame {
    #[inline(always)]
    pub(crate) fn has(&self, flags: u16) -> bool {
        self.flags & flags != 0
    }

    pub(crate) fn set(&mut self, flags: u16) {
        self.flags |= flags;
        if self.has(flag::UNPREDICTABLE) {
            (self.context, self.place) = (0, 0);
        }
    }

    /// Whether it has the member with this bit and this mark.
    #[inline(always)]
    pub(crate) fn has_member(&self, bit: u64, mark: &Mark) -> bool {
        self.members & bit != 0 || mark.stamp == self.serial
    }

    pub(crate) fn is_typed(&self) -> bool {
        !self.has(flag::SKIPPED | flag::UNTYPED | flag::VERBATIM)
    }
}

/// What is known of a slot's latest member. The fast path leaves it alone where the member's bit says enough.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mark {
    /// The serial of the frame that it was in.
    pub(crate) stamp: u64,
    /// A key: where its value is in the input, or [`SHOWN`](Self::SHOWN). An array: its `head`.
    pub(crate) at: u64,
    /// A key: the bytes of its output. An array: those of its content.
    pub(crate) size: u64,
    /// A key: the scope of its value. An array: its entries.
    pub(crate) extra: u64,
}

impl Mark {
    /// The key's value has left the window, and its slot holds its text.
    pub(crate) const SHOWN: u64 = u64::MAX;
}
