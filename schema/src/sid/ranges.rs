//! Finds room for new assignment ranges.

use super::SidFile;
use super::file::{Content, MAX_SID, Range};
use crate::error::Result;
use crate::{SchemaError, SchemaErrorKind};

/// Hands out ranges in rising order, around those that files already have.
pub(super) struct FreeSpace {
    next: u64,
    /// The lowest last.
    taken: Vec<Range>,
}

impl FreeSpace {
    pub(super) fn new(entry_point: u64, files: &[SidFile]) -> FreeSpace {
        let mut taken = Vec::new();
        for SidFile { content, .. } in files {
            taken.extend(&content.ranges);
            taken.extend(strays(content).map(|sid| Range { entry_point: sid, size: 1 }));
        }
        taken.sort_unstable_by(|a, b| b.cmp(a));
        // SID 0 is no item's (RFC 9254 3.2).
        FreeSpace { next: entry_point.max(1), taken }
    }

    pub(super) fn take(&mut self, size: u64) -> Result<Range> {
        while let Some(taken) = self.taken.pop_if(|taken| taken.entry_point < self.next.saturating_add(size)) {
            self.next = self.next.max(taken.end());
        }
        if self.next.saturating_add(size) > MAX_SID + 1 {
            let message = format!("a range of {size} from {} would pass the largest SID, {MAX_SID}", self.next);
            return Err(SchemaError::new(SchemaErrorKind::Invalid, message));
        }
        let range = Range { entry_point: self.next, size };
        self.next = range.end();
        Ok(range)
    }
}

/// Leaves a third to grow into, and keeps the entry points round.
pub(super) fn roomy_size(items: u64) -> u64 {
    (items + items.div_ceil(3)).next_multiple_of(50)
}

/// The SIDs that lie outside the file's ranges.
pub(super) fn strays(content: &Content) -> impl Iterator<Item = u64> {
    let ranges = joined(&content.ranges);
    content.items.iter().map(|item| item.sid).filter(move |&sid| {
        ranges.get(ranges.partition_point(|range| range.end() <= sid)).is_none_or(|range| sid < range.entry_point)
    })
}

/// The SIDs above the highest used in each range. A gap below it may be a SID whose item someone has deleted.
pub(super) fn unused(content: &Content) -> impl Iterator<Item = u64> + use<> {
    let mut used: Vec<u64> = content.items.iter().map(|item| item.sid).collect();
    used.sort_unstable();
    joined(&content.ranges).into_iter().flat_map(move |range| {
        let highest = used[..used.partition_point(|&sid| sid < range.end())].last();
        range.entry_point.max(highest.map_or(1, |sid| sid + 1))..range.end().min(MAX_SID + 1)
    })
}

/// Sorted, with those that overlap made one.
pub(super) fn joined(ranges: &[Range]) -> Vec<Range> {
    let mut ranges = ranges.to_vec();
    ranges.sort_unstable();
    ranges.dedup_by(|later, earlier| {
        let overlaps = later.entry_point < earlier.end();
        if overlaps {
            earlier.size = earlier.size.max(later.end() - earlier.entry_point);
        }
        overlaps
    });
    ranges
}
