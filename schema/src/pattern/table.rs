//! A [`Dfa`] laid out for the hot loop.
//!
//! Matching is bound by the latency of one load after another, so where the table stays small each load takes two
//! bytes of the value. A state is the offset of its row. The verdicts lie past the table's end, so the bounds check
//! is also the early exit, and the loop has no other test.
//!
//! A row for single bytes holds the next state for each symbol, then the verdict if the value ends here. A row for
//! pairs holds the next state for each pair of symbols, the verdict after each last symbol, then the verdict here.

use super::dfa::{Alphabet, DEAD, Dfa};

const REFUSED: u16 = u16::MAX;
const ACCEPTED: u16 = u16::MAX - 1;
/// A byte beyond ASCII was met.
const UNDECIDED: u16 = u16::MAX - 2;

/// A larger table for pairs falls out of the first-level cache, and then gains nothing.
const MAX_PAIRS: usize = 10_000;

pub(super) struct Table {
    cells: Box<[u16]>,
    /// Each byte's symbol; one more than the alphabet has stands for all beyond ASCII.
    symbol: [u32; 256],
    /// Each byte's symbol times the number of symbols, for the first byte of a pair.
    leading: [u32; 256],
    /// Where in a row the verdicts after one last symbol begin; 0 in a table for single bytes.
    odd_verdicts: usize,
    /// Where in a row its own verdict is.
    verdict: usize,
    pub(super) source: (Alphabet, Dfa),
}

impl Table {
    /// None if the offsets do not fit.
    pub(super) fn new(alphabet: Alphabet, dfa: Dfa) -> Option<Table> {
        let width = alphabet.symbols.len() + 1;
        let states = dfa.accepting.len();
        let pairs = Some(width * width).filter(|pairs| states * pairs <= MAX_PAIRS).unwrap_or(0);
        let row_len = pairs + width + 1;
        if states * row_len > usize::from(UNDECIDED) {
            return None;
        }

        let offset = |&state: &u16| if state == DEAD { REFUSED } else { state * row_len as u16 };
        let verdict = |&state: &u16| if dfa.accepts(state) { ACCEPTED } else { REFUSED };
        let mut cells = Vec::with_capacity(states * row_len);
        for state in 0..states as u16 {
            if pairs == 0 {
                cells.extend(dfa.row(state).iter().map(offset));
            } else {
                for &between in dfa.row(state) {
                    if between == DEAD {
                        cells.resize(cells.len() + width, REFUSED);
                    } else {
                        cells.extend(dfa.row(between).iter().map(offset));
                        cells.push(UNDECIDED);
                    }
                }
                cells.resize(cells.len() + width, UNDECIDED);
                cells.extend(dfa.row(state).iter().map(verdict));
            }
            cells.extend([UNDECIDED, verdict(&state)]);
        }

        let symbol = std::array::from_fn(|byte| {
            let holds = |symbol: &u128| byte < 128 && symbol >> byte & 1 == 1;
            alphabet.symbols.iter().position(holds).unwrap_or(width - 1) as u32
        });
        let leading = symbol.map(|symbol| symbol * width as u32);
        Some(Table {
            cells: cells.into(),
            symbol,
            leading,
            odd_verdicts: pairs,
            verdict: row_len - 1,
            source: (alphabet, dfa),
        })
    }

    /// None if the answer depends on a character beyond ASCII.
    #[inline(always)]
    pub(super) fn is_match(&self, value: &[u8]) -> Option<bool> {
        match if self.odd_verdicts == 0 { self.run_bytes(value) } else { self.run_pairs(value) } {
            ACCEPTED => Some(true),
            REFUSED => Some(false),
            _ => None,
        }
    }

    #[inline(always)]
    fn run_pairs(&self, value: &[u8]) -> u16 {
        let mut state = 0;
        for &[first, second] in value.as_chunks().0 {
            let column = self.leading[usize::from(first)] + self.symbol[usize::from(second)];
            match self.cells.get(state + column as usize) {
                Some(&next) => state = usize::from(next),
                None => return state as u16,
            }
        }
        let after_last = self.odd_verdicts + self.column(value.last().copied().unwrap_or(0));
        self.finish(state, std::hint::select_unpredictable(value.len() % 2 == 1, after_last, self.verdict))
    }

    fn run_bytes(&self, value: &[u8]) -> u16 {
        let mut state = 0;
        for &byte in value {
            match self.cells.get(state + self.column(byte)) {
                Some(&next) => state = usize::from(next),
                None => return state as u16,
            }
        }
        self.finish(state, self.verdict)
    }

    #[inline(always)]
    fn column(&self, byte: u8) -> usize {
        self.symbol[usize::from(byte)] as usize
    }

    #[inline(always)]
    fn finish(&self, state: usize, column: usize) -> u16 {
        self.cells.get(state + column).copied().unwrap_or(state as u16)
    }
}
