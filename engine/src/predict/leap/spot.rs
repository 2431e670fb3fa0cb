//! The places between links.

use crate::predict::Edge;
use crate::walk::plan::NO_SLOT;

/// What a frame would hold at one place in a leap, as far as it is the same each time.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Spot {
    /// The first link of the spot at which the collection around it goes on.
    pub(super) outer: u32,
    pub(super) context: u32,
    /// The slot of its last item.
    pub(super) last: u32,
    pub(super) keys_left: u32,
    pub(super) keys: Keys,
    /// 0 for the collection that the leap started in.
    pub(super) depth: u8,
    pub(super) is_array: bool,
    /// Whether the collection is known to end here, without a literal.
    pub(super) is_at_end: bool,
    pub(super) due: Due,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Keys {
    /// So many have come, in order and before all else.
    Leading(u32),
    Late,
}

impl Default for Keys {
    fn default() -> Self {
        Keys::Leading(0)
    }
}

/// What the last link has left for the next.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Due {
    #[default]
    Nothing,
    /// The edge that the leap starts with.
    Takeoff(u32),
    /// The rest of a leaf. A memo has written all of it.
    Ending { edge: u32, is_written: bool },
    /// The start of a late key's output is known.
    Key,
}

impl Spot {
    pub(super) fn before(edge: &Edge, context: u32) -> Self {
        Spot { context, last: NO_SLOT, is_array: edge.is_entry, due: Due::Takeoff(edge.id), ..Spot::default() }
    }
}
