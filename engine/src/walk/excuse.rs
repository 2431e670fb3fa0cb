//! Going on after a refusal, for validation: the refused step is taken again, as if the options said to skip.

use super::Machine;
use super::frame::flag;
use crate::report::Counts;
use crate::types::Typed;
use crate::write::Extras;
use crate::{Error, ErrorKind, Value};

/// What to put back once the step is taken.
#[derive(Clone, Copy)]
pub(crate) struct Excuse {
    /// Where the step starts.
    pub(crate) pos: u64,
    skip_invalid: bool,
    skip_unknown: bool,
    counts: Counts,
}

impl Machine {
    /// Whether the refusal only repeats that a key was invalid.
    pub(crate) fn is_aftermath(&self, refusal: &Error) -> bool {
        refusal.kind() == ErrorKind::MissingKey && self.top().has(flag::SPOILT) && !self.top().has(flag::HOLLOW)
    }

    /// Lets the refused step skip its fault. False if it has tried that, or if there is no way past such a fault.
    pub(crate) fn excuse(&mut self, refusal: &Error) -> bool {
        let (skip_invalid, skip_unknown) = (self.options.skip_invalid, self.options.skip_unknown);
        self.excuse.get_or_insert(Excuse { pos: self.pos, skip_invalid, skip_unknown, counts: self.report.counts() });
        let skips = match refusal.kind() {
            ErrorKind::InvalidValue | ErrorKind::MissingKey | ErrorKind::WrongKind => &mut self.options.skip_invalid,
            ErrorKind::UnknownNode | ErrorKind::UnknownAnnotation => &mut self.options.skip_unknown,
            _ => return false,
        };
        !std::mem::replace(skips, true)
    }

    /// What the step skipped was reported as a fault, so it is not counted too.
    pub(crate) fn end_excuse(&mut self) {
        if let Some(excuse) = self.excuse.take() {
            (self.options.skip_invalid, self.options.skip_unknown) = (excuse.skip_invalid, excuse.skip_unknown);
            self.report.roll_back(excuse.counts);
        }
    }

    /// Leaves an event without a value for a faulty leaf or entry, so that it is not reported as missing too.
    pub(super) fn stand_in(&mut self, slot: u32) {
        if self.excuse.is_some_and(|excuse| !excuse.skip_invalid) {
            self.begin_item(slot);
            let label = self.plan.label(slot);
            let _ = self.writer.value(&mut self.tape, &label, &Typed::plain(Value::Empty), &Extras::default());
        }
    }
}
