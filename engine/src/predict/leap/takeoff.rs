//! Whether leaping over an object pays.
//!
//! Gains and costs are in one unit: the time that a leap saves on one byte of input. Data that is too irregular, or a
//! node that is too rare, must cost little more than it would without leaps.

use std::cell::Cell;

/// What a try, a byte that is read in vain, and a new link cost.
const TRY: usize = 128;
const WASTED_BYTE: usize = 3;
const JOIN: usize = 2048;
/// The loss that each object makes up for by passing without a try.
const REPAYMENT: usize = 16;
/// The most that earlier gains count for.
const MAX_SAVINGS: usize = 1 << 18;
/// The objects that must pass before the first try, once the allowance is spent.
const PROBATION: u16 = 64;

/// The losses that all edges together may make at first, so that simple data is quick at once.
#[derive(Clone)]
pub(super) struct Allowance(usize);

impl Default for Allowance {
    fn default() -> Self {
        Allowance(1 << 20)
    }
}

/// What came of one try.
pub(super) struct Outcome {
    pub(super) landed_bytes: usize,
    pub(super) wasted_bytes: usize,
    pub(super) joins: usize,
}

/// What an edge that opens an object knows about leaping over it.
#[derive(Clone, Default)]
pub(in crate::predict) struct Takeoff {
    /// The first link, or 0.
    pub(super) link: Cell<u32>,
    savings: Cell<u32>,
    /// The objects that are to pass before the next try.
    pub(super) wait: Cell<u16>,
    is_proven: Cell<bool>,
}

impl Takeoff {
    #[inline(always)]
    pub(in crate::predict) fn is_due(&self) -> bool {
        self.wait.replace(self.wait.get().saturating_sub(1)) == 0
    }

    /// Whether it must first show that it recurs.
    #[inline(always)]
    pub(super) fn starts_probation(&self, allowance: &Allowance) -> bool {
        let starts = !self.is_proven.replace(true) && allowance.0 == 0;
        if starts {
            self.wait.set(PROBATION);
        }
        starts
    }

    #[inline(always)]
    pub(super) fn record(&self, outcome: Outcome, allowance: &mut Allowance) {
        let gain = (self.savings.get() as usize).saturating_add(outcome.landed_bytes);
        let cost = (TRY + JOIN * outcome.joins).saturating_add(WASTED_BYTE.saturating_mul(outcome.wasted_bytes));
        let loss = cost.saturating_sub(gain);
        self.savings.set(gain.saturating_sub(cost).min(MAX_SAVINGS) as u32);
        self.wait.set(u16::try_from(loss.saturating_sub(allowance.0) / REPAYMENT).unwrap_or(u16::MAX));
        allowance.0 = allowance.0.saturating_sub(loss);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many of 100,000 objects of 500 bytes are tried, if one in `period` fails at its end.
    fn tries(period: usize) -> usize {
        let (takeoff, mut allowance) = (Takeoff::default(), Allowance::default());
        let due = (0..100_000).filter(|_| takeoff.is_due()).enumerate().inspect(|(count, _)| {
            let wasted_bytes = if count % period == 0 { 500 } else { 0 };
            takeoff.record(Outcome { landed_bytes: 500 - wasted_bytes, wasted_bytes, joins: 0 }, &mut allowance);
        });
        due.count()
    }

    #[test]
    fn rare_failures_stop_nothing_and_frequent_ones_nearly_all() {
        assert_eq!(tries(10), 100_000);
        assert!((1000..10_000).contains(&tries(2)), "{}", tries(2));
    }
}
