//! The source of every decision: a seed, or a fuzzer's bytes.

pub(super) struct Dice<'a> {
    state: u64,
    /// What is left of a fuzzer's bytes. After them the numbers come from `state`, so that retries still differ.
    choices: Option<&'a [u8]>,
}

impl<'a> Dice<'a> {
    pub(super) fn seeded(seed: u64) -> Self {
        Self { state: mix(seed), choices: None }
    }

    pub(super) fn loaded(choices: &'a [u8]) -> Self {
        Self { state: 0, choices: Some(choices) }
    }

    /// Whether the fuzzer's bytes have run out.
    pub(super) fn is_spent(&self) -> bool {
        self.choices.is_some_and(<[u8]>::is_empty)
    }

    /// A number from 0 to `most`, both included.
    pub(super) fn up_to(&mut self, most: u64) -> u64 {
        let width = (u64::BITS - most.leading_zeros()).div_ceil(8) as usize;
        let number = match &mut self.choices {
            Some(choices) if !choices.is_empty() => {
                let taken;
                (taken, *choices) = choices.split_at(width.min(choices.len()));
                taken.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
            }
            _ => {
                self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
                mix(self.state)
            }
        };
        most.checked_add(1).map_or(number, |count| number % count)
    }

    pub(super) fn below(&mut self, count: u64) -> u64 {
        self.up_to(count.saturating_sub(1))
    }

    /// True `times` in `out_of`.
    pub(super) fn chance(&mut self, times: u64, out_of: u64) -> bool {
        self.below(out_of) < times
    }

    pub(super) fn pick<'t, T>(&mut self, items: &'t [T]) -> Option<&'t T> {
        items.get(self.below(items.len() as u64) as usize)
    }
}

/// SplitMix64's last step. It is spelt out because a seed must give the same document with any dependency's version.
pub(super) fn mix(number: u64) -> u64 {
    let number = (number ^ number >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let number = (number ^ number >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    number ^ number >> 31
}
