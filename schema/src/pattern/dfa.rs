//! One deterministic automaton for all the patterns of a type, over ASCII.
//!
//! It is built on the first value of a conversion, so building counts as much as matching. Each pattern is
//! determinised alone over a handful of symbols, shrunk, and only then intersected with the others.

use foldhash::{HashMap, HashMapExt};

use super::class::ascii_mask;
use super::nfa::{ACCEPT, Closure, Nfa, Place, State};
use super::syntax::Regex;

/// The state after a prefix that no value begins with.
pub(super) const DEAD: u16 = u16::MAX;

/// Give up past these, having lost a millisecond or two.
const MAX_TRANSITIONS: usize = 48_000;
const MAX_WORK: usize = 300_000;

/// The ASCII characters, grouped into symbols: those that no class of the patterns tells apart.
pub(super) struct Alphabet {
    /// Each symbol's characters, as a bit set.
    pub symbols: Vec<u128>,
}

impl Alphabet {
    fn new(classes: impl Iterator<Item = u128>) -> Alphabet {
        let mut symbols = vec![u128::MAX];
        for class in classes {
            for index in 0..symbols.len() {
                let (inside, outside) = (symbols[index] & class, symbols[index] & !class);
                if inside != 0 && outside != 0 {
                    symbols[index] = inside;
                    symbols.push(outside);
                }
            }
        }
        Alphabet { symbols }
    }

    fn symbols_of(&self, class: u128) -> u128 {
        self.symbols.iter().enumerate().fold(0, |set, (index, symbol)| set | u128::from(symbol & class != 0) << index)
    }
}

/// State 0 is the start.
pub(super) struct Dfa {
    /// The number of symbols.
    width: usize,
    next: Vec<u16>,
    pub accepting: Vec<bool>,
}

impl Dfa {
    /// None if the automaton would be too large.
    pub(super) fn new(regexes: &[Regex]) -> Option<(Alphabet, Dfa)> {
        let masks = |regex: &Regex| regex.classes.iter().map(|class| ascii_mask(&class.characters())).collect();
        let classes: Vec<Vec<u128>> = regexes.iter().map(masks).collect();
        let alphabet = Alphabet::new(classes.iter().flatten().copied());
        let width = alphabet.symbols.len();
        let mut all = Dfa { width, next: vec![0; width], accepting: vec![true] };
        for (index, (regex, classes)) in regexes.iter().zip(classes).enumerate() {
            let symbols: Vec<u128> = classes.into_iter().map(|class| alphabet.symbols_of(class)).collect();
            let one = Dfa::determinise(&Nfa::new(&regex.expr, &symbols)?, width)?.shrunk();
            all = if index == 0 && !regex.inverted { one } else { all.intersect(&one, regex.inverted)?.shrunk() };
        }
        Some((alphabet, all))
    }

    pub(super) fn row(&self, state: u16) -> &[u16] {
        &self.next[usize::from(state) * self.width..][..self.width]
    }

    pub(super) fn accepts(&self, state: u16) -> bool {
        state != DEAD && self.accepting[usize::from(state)]
    }

    /// The subset construction. A state is known by the NFA states that a symbol has just led to.
    fn determinise(nfa: &Nfa, width: usize) -> Option<Dfa> {
        let mut dfa = Dfa { width, next: Vec::new(), accepting: Vec::new() };
        let mut closure = Closure::new(nfa);
        // The start is left out of `known`: only there does `^` hold.
        let mut kernels = vec![vec![nfa.start]];
        let mut known: HashMap<Vec<u16>, u16> = HashMap::new();
        let (mut reached, mut at_end) = (Vec::new(), Vec::new());
        let mut targets = vec![Vec::new(); width];
        while let Some(kernel) = kernels.get(dfa.accepting.len()) {
            let start = dfa.accepting.is_empty();
            closure.follow(kernel, Place { start, end: false }, &mut reached);
            closure.follow(&reached, Place { start, end: true }, &mut at_end);
            dfa.accepting.push(at_end.contains(&ACCEPT));
            for &id in &reached {
                if let State::Step { mut symbols, next } = nfa.states[usize::from(id)] {
                    while symbols != 0 {
                        targets[symbols.trailing_zeros() as usize].push(next);
                        symbols &= symbols - 1;
                    }
                }
            }
            for target in &mut targets {
                closure.work += target.len();
                target.sort_unstable();
                target.dedup();
                dfa.next.push(match known.get(target) {
                    Some(&state) => state,
                    None if target.is_empty() => DEAD,
                    None => {
                        let state = kernels.len() as u16;
                        kernels.push(target.clone());
                        known.insert(target.clone(), state);
                        state
                    }
                });
                target.clear();
            }
            if kernels.len() * width > MAX_TRANSITIONS || closure.work > MAX_WORK {
                return None;
            }
        }
        Some(dfa)
    }

    /// Accepts what `self` accepts and `other` accepts too, or with `inverted` refuses.
    fn intersect(&self, other: &Dfa, inverted: bool) -> Option<Dfa> {
        let mut both = Dfa { width: self.width, next: Vec::new(), accepting: Vec::new() };
        let mut pairs = vec![(0, 0)];
        let mut known: HashMap<(u16, u16), u16> = HashMap::from_iter([((0, 0), 0)]);
        while let Some(&(left, right)) = pairs.get(both.accepting.len()) {
            both.accepting.push(self.accepts(left) && other.accepts(right) != inverted);
            for (symbol, &left) in self.row(left).iter().enumerate() {
                let right = if right == DEAD { DEAD } else { other.row(right)[symbol] };
                both.next.push(if left == DEAD || (right == DEAD && !inverted) {
                    DEAD
                } else {
                    *known.entry((left, right)).or_insert_with(|| {
                        pairs.push((left, right));
                        (pairs.len() - 1) as u16
                    })
                });
            }
            if pairs.len() * self.width > MAX_TRANSITIONS {
                return None;
            }
        }
        Some(both)
    }

    /// Merges states with equal rows, successors first. In one pass that is minimal for an automaton whose only
    /// cycles are a state's loops to itself, as nearly all of an address or a date is.
    fn shrunk(&self) -> Dfa {
        const ITSELF: u16 = DEAD - 1;
        let count = self.accepting.len();
        let mut twin: Vec<u16> = (0..count as u16).collect();
        let resolved = |twin: &[u16], state: u16| if state == DEAD { DEAD } else { twin[usize::from(state)] };
        let mut rows: HashMap<Vec<u16>, u16> = HashMap::with_capacity(count);
        let mut kept = Vec::new();
        for state in self.successors_first() {
            let targets = self.row(state).iter().map(|&to| if to == state { ITSELF } else { resolved(&twin, to) });
            let row = targets.chain([u16::from(self.accepts(state))]).collect();
            twin[usize::from(state)] = *rows.entry(row).or_insert_with(|| {
                kept.push(state);
                state
            });
        }
        kept.sort_unstable_by_key(|&state| (state != twin[0], state));
        let mut renumbered = vec![DEAD; count];
        for (new, &old) in kept.iter().enumerate() {
            renumbered[usize::from(old)] = new as u16;
        }
        let targets = kept.iter().flat_map(|&state| self.row(state));
        Dfa {
            width: self.width,
            next: targets.map(|&to| resolved(&renumbered, resolved(&twin, to))).collect(),
            accepting: kept.iter().map(|&state| self.accepts(state)).collect(),
        }
    }

    /// The states in depth-first post-order.
    fn successors_first(&self) -> Vec<u16> {
        let mut order = Vec::with_capacity(self.accepting.len());
        let mut met = vec![false; self.accepting.len()];
        met[0] = true;
        let mut stack = vec![(0, self.row(0).iter())];
        while let Some((state, targets)) = stack.last_mut() {
            match targets.find(|&&to| to != DEAD && !met[usize::from(to)]) {
                Some(&to) => {
                    met[usize::from(to)] = true;
                    stack.push((to, self.row(to).iter()));
                }
                None => {
                    order.push(*state);
                    stack.pop();
                }
            }
        }
        order
    }
}
