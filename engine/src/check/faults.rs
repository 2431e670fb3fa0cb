//! Hands out faults in about the order of the document.
//!
//! Events are held back for a while, so the walk meets its faults sooner than the validator those that stand before.

use std::collections::VecDeque;

use crate::Error;

/// Beyond this many, a refusal no longer waits for its turn.
const MOST_WAITING: usize = 1024;

pub(super) struct Faults<'a> {
    waiting: VecDeque<Error>,
    count: u64,
    on_fault: &'a mut dyn FnMut(Error),
}

fn offset(fault: &Error) -> Option<u64> {
    fault.position().map(|position| position.offset)
}

impl<'a> Faults<'a> {
    pub(super) fn new(on_fault: &'a mut dyn FnMut(Error)) -> Self {
        Faults { waiting: VecDeque::new(), count: 0, on_fault }
    }

    pub(super) fn refusal(&mut self, fault: Error) {
        self.count += 1;
        self.waiting.push_back(fault);
        self.release(self.waiting.len().saturating_sub(MOST_WAITING));
    }

    pub(super) fn broken_constraint(&mut self, fault: Error) {
        self.count += 1;
        self.release(self.waiting.iter().take_while(|earlier| offset(earlier) <= offset(&fault)).count());
        (self.on_fault)(fault);
    }

    /// Gives how many faults there were.
    pub(super) fn finish(mut self) -> u64 {
        self.release(self.waiting.len());
        self.count
    }

    fn release(&mut self, count: usize) {
        self.waiting.drain(..count).for_each(&mut *self.on_fault);
    }
}
