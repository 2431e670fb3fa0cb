//! Output in another order than the input's.
//!
//! A key is moved back to its place at once. Anything else that is out of place is cut from the end of the tape into a
//! lane of its parent, and the lanes are merged back when the parent closes.

use super::Machine;
use super::frame::{Frame, Mark, flag};
use super::plan::NO_SLOT;
use crate::Error;
use crate::tape::{Spool, Tape};
use crate::write::{ClosedArray, Label};

/// The most memory that a lane keeps for its next use.
const KEPT: usize = 4 << 10;

#[derive(Clone, Default)]
pub(super) struct Lane {
    /// The serial of its frame.
    owner: u64,
    slot: u32,
    /// Entries that come after others, each with its separator.
    pub(super) entries: Spool,
    /// All entries of the array, those on the tape too.
    pub(super) count: u64,
    /// The entries of a leaf-list's `@name`.
    pub(super) annotations: Spool,
    pub(super) annotation_count: u64,
    pub(super) array: ClosedArray,
}

/// A stack: the lanes of the innermost frame are last.
#[derive(Clone, Default)]
pub(super) struct Lanes {
    lanes: Vec<Lane>,
    used: usize,
    /// At least the bytes that the lanes have in memory.
    in_memory: usize,
}

impl Lanes {
    pub(super) fn is_empty(&self) -> bool {
        self.used == 0
    }

    pub(super) fn size(&self) -> u64 {
        self.lanes[..self.used].iter().map(|lane| lane.entries.len() + lane.annotations.len()).sum()
    }

    pub(super) fn get(&mut self, lane: u32) -> &mut Lane {
        &mut self.lanes[lane as usize]
    }

    pub(super) fn add(&mut self, owner: u64, slot: u32) -> u32 {
        if self.used == self.lanes.len() {
            self.lanes.push(Lane::default());
        }
        let lane = &mut self.lanes[self.used];
        (lane.owner, lane.slot, lane.count, lane.annotation_count) = (owner, slot, 0, 0);
        self.used += 1;
        self.used as u32 - 1
    }

    pub(super) fn truncate(&mut self, used: usize) {
        for spool in self.lanes[used..self.used].iter_mut().flat_map(|lane| [&mut lane.entries, &mut lane.annotations])
        {
            self.in_memory = self.in_memory.saturating_sub(spool.in_memory());
            if spool.in_memory() > KEPT { *spool = Spool::default() } else { spool.clear() }
        }
        self.used = used;
    }
}

/// Where a key goes: after the keys before it that the entry has.
pub(crate) fn key_offset(keys: &[u32], position: u32, marks: &[Mark], serial: u64) -> u64 {
    let earlier = keys[..position as usize].iter().map(|&key| &marks[key as usize]);
    earlier.filter(|mark| mark.stamp == serial).map(|mark| mark.size).sum()
}

impl Machine {
    /// The key's output is the end of the tape, from `start`.
    pub(super) fn place_key(&mut self, slot: u32, start: u64) -> Result<(), Error> {
        self.top_mut().keys_left -= 1;
        self.plan.marks[slot as usize].size = self.tape.end() - start;
        let frame = *self.top();
        if frame.has(flag::HOLLOW) {
            self.tape.truncate(start);
        } else if self.target.is_flat() {
            let position = self.plan[slot].key_position.unwrap_or(0);
            self.tape.move_back(
                start,
                frame.head + key_offset(&self.slot().keys, position, &self.plan.marks, frame.serial),
            )?;
        }
        Ok(())
    }

    /// The lane of a member of the frame at `depth`.
    pub(super) fn lane_of(&mut self, depth: usize, slot: u32) -> u32 {
        let frame = &mut self.frames[depth];
        if self.plan[slot].lane.0 != frame.serial {
            frame.set(flag::GROUPED);
            self.plan[slot].lane = (frame.serial, self.lanes.add(frame.serial, slot));
        }
        self.plan[slot].lane.1
    }

    /// Moves the end of the tape, from `start`, to one of a lane's spools.
    pub(super) fn divert(&mut self, start: u64, lane: u32, spool: fn(&mut Lane) -> &mut Spool) -> Result<(), Error> {
        let spool = spool(self.lanes.get(lane));
        let before = spool.in_memory();
        self.tape.cut(start, spool)?;
        let after = spool.in_memory();
        self.lanes.in_memory = (self.lanes.in_memory + after).saturating_sub(before);
        if self.lanes.in_memory > self.options.tuning.memory {
            self.lanes.in_memory = 0;
            for lane in &mut self.lanes.lanes[..self.lanes.used] {
                self.tape.spill_spool(&mut lane.entries)?;
                self.tape.spill_spool(&mut lane.annotations)?;
            }
        }
        Ok(())
    }

    /// Keeps a parameter for its turn in schema order (RFC 7950 7.14.4).
    pub(super) fn set_aside(&mut self, slot: u32, start: u64) -> Result<(), Error> {
        let lane = self.lane_of(self.frames.len() - 1, slot);
        self.divert(start, lane, |lane| &mut lane.entries)
    }

    /// More entries of an array that was closed come next. Gives how many it has so far.
    pub(super) fn resume_array(&mut self, slot: u32) -> u64 {
        let lane = self.lane_of(self.frames.len() - 1, slot);
        self.lanes.get(lane).count.max(self.plan.marks[slot as usize].extra)
    }

    pub(super) fn suspend_array(&mut self, array: &Frame) -> Result<(), Error> {
        let lane = self.lane_of(self.frames.len() - 1, array.slot);
        self.lanes.get(lane).count = array.count;
        self.divert(array.start, lane, |lane| &mut lane.entries)
    }

    /// Puts the lanes of the open object back on the tape.
    pub(super) fn merge_lanes(&mut self) -> Result<(), Error> {
        let Machine { lanes: stack, plan, tape, writer, frames, key, .. } = self;
        let Some(frame) = frames.last_mut() else { return Ok(()) };
        let first =
            stack.lanes[..stack.used].iter().rposition(|lane| lane.owner != frame.serial).map_or(0, |other| other + 1);
        let lanes = &mut stack.lanes[first..stack.used];
        if frame.has(flag::ORDERED) {
            lanes.sort_unstable_by_key(|lane| plan[lane.slot].node.as_ref().map(|node| node.order()));
            lanes.iter().try_for_each(|lane| tape.put_spool(&lane.entries))?;
            stack.truncate(first);
            return Ok(());
        }
        for lane in lanes.iter_mut().filter(|lane| lane.slot != NO_SLOT) {
            let Mark { at, size, extra, .. } = plan.marks[lane.slot as usize];
            (lane.array, lane.count) = (writer.closed_array(at, size, extra), lane.count.max(extra));
        }
        lanes.sort_unstable_by_key(|lane| lane.array.end);
        let changed_from = |array: &ClosedArray| array.start.unwrap_or(array.content.end);
        let origin = lanes.first().map_or(tape.end(), |lane| changed_from(&lane.array));
        tape.rewrite(origin, |tape: &mut Tape, old: &Spool| {
            let mut copied = origin;
            for Lane { array, entries, count, annotations, annotation_count, slot, .. } in &*lanes {
                tape.put_part(old, copied - origin..changed_from(array) - origin)?;
                let mut head = array.content.start;
                if array.start.is_some() {
                    writer.open_array(tape);
                    head = tape.end();
                    tape.put_part(old, array.content.start - origin..array.content.end - origin)?;
                }
                tape.put_spool(entries)?;
                writer.close_array(tape, head, *count)?;
                if *annotation_count > 0 {
                    writer.separator(tape, frame.count);
                    frame.count += 1;
                    writer.key(tape, &Label::named(super::metadata::key_beside(&plan[*slot].member, key)));
                    writer.open_array(tape);
                    let head = tape.end();
                    tape.put_spool(annotations)?;
                    writer.close_array(tape, head, *annotation_count)?;
                }
                copied = array.end;
            }
            tape.put_part(old, copied - origin..old.len())
        })?;
        stack.truncate(first);
        Ok(())
    }
}
