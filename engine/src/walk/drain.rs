//! Which output is settled, and its way out.

use super::frame::{self, Frame, flag};
use super::plan::Plan;
use super::{Machine, Phase};
use crate::Error;
use crate::read::Shape;
use crate::write::Target;

/// Where settled output goes. Events need the plan to be understood.
pub(crate) type Drain<'a> = dyn FnMut(&Plan, &[u8]) -> Result<(), Error> + 'a;

/// The output that is never drained before the end, so that an empty element or a closed array can be reopened.
const KEPT_OUTPUT: u64 = 16;

impl Machine {
    /// The earliest output that a later step may change.
    pub(crate) fn pin(&self) -> Option<u64> {
        let may_drop = self.options.skip_invalid || self.locates;
        let pins = self.frames.iter().enumerate().map(|(depth, frame)| {
            // An array goes if it loses its only entry.
            let is_shaky = |frame: &Frame| frame.keys_left > 0 && self.plan[frame.slot].needs_keys;
            let may_empty = frame.count <= u64::from(self.frames.get(depth + 1).is_some_and(is_shaky));
            let is_held = match frame.shape {
                Shape::Array => may_drop && may_empty && frame.is_typed(),
                _ => {
                    frame.has(flag::ORDERED)
                        || (frame.keys_left > 0 && self.target.is_flat())
                        || (may_drop && is_shaky(frame))
                }
            };
            if is_held { frame.start.min(frame.pin) } else { frame.pin }
        });
        pins.min().filter(|&pin| pin != frame::NO_PIN)
    }

    /// Gives out the output that can no longer change, and spills the rest if it is large.
    pub(crate) fn drain(&mut self, drain: &mut Drain<'_>) -> Result<(), Error> {
        let open = self.pin().unwrap_or(self.tape.end());
        let settled = match self.target {
            _ if self.phase == Phase::Done => self.tape.end(),
            Target::Cbor(_) => open.saturating_sub(self.hold() + KEPT_OUTPUT),
            _ if open <= self.hold() => 0,
            _ => open.saturating_sub(KEPT_OUTPUT),
        };
        self.drain_to(settled, drain)?;
        if self.phase == Phase::Done {
            let Machine { layout, plan, .. } = self;
            return layout.finish(&mut |bytes| drain(plan, bytes));
        }
        let tuning = self.options.tuning;
        if self.tape.len > tuning.memory + tuning.hold {
            self.tape.spill(tuning.hold + KEPT_OUTPUT as usize)?;
        } else if self.lanes.is_empty() {
            self.tape.release_file();
        }
        self.drain_at = self.tape.len + tuning.read_size.max(1);
        Ok(())
    }

    pub(crate) fn drain_to(&mut self, settled: u64, drain: &mut Drain<'_>) -> Result<(), Error> {
        let Machine { tape, layout, plan, .. } = self;
        tape.drain(settled, &mut |bytes| layout.write(bytes, &mut |bytes| drain(plan, bytes)))
    }
}
