//! A pattern as a Thompson automaton over the symbols of an ASCII alphabet.

use super::syntax::Expr;

/// The one accepting state.
pub(super) const ACCEPT: u16 = 0;

#[derive(Clone, Copy)]
pub(super) enum State {
    Accept,
    /// Bit `n` of `symbols` says whether symbol `n` leads to `next`.
    Step {
        symbols: u128,
        next: u16,
    },
    Fork(u16, u16),
    AtStart(u16),
    AtEnd(u16),
}

pub(super) struct Nfa {
    pub states: Vec<State>,
    pub start: u16,
}

impl Nfa {
    /// More steps than this would overflow the table, and are not worth trying.
    const MAX_STEPS: usize = 4096;

    /// `classes` gives the symbols of each class of the expression.
    pub(super) fn new(expr: &Expr, classes: &[u128]) -> Option<Nfa> {
        if expr.steps() > Self::MAX_STEPS {
            return None;
        }
        let mut nfa = Nfa { states: vec![State::Accept], start: ACCEPT };
        nfa.start = nfa.add(expr, classes, ACCEPT);
        Some(nfa)
    }

    /// Adds the states that match `expr` and go on to `next`, and returns the first.
    fn add(&mut self, expr: &Expr, classes: &[u128], next: u16) -> u16 {
        match expr {
            Expr::Class(index) => self.push(State::Step { symbols: classes[*index], next }),
            Expr::Start => self.push(State::AtStart(next)),
            Expr::End => self.push(State::AtEnd(next)),
            Expr::Sequence(parts) => parts.iter().rfold(next, |next, part| self.add(part, classes, next)),
            Expr::Either(branches) => {
                let first = self.add(&branches[0], classes, next);
                branches[1..].iter().fold(first, |others, branch| {
                    let branch = self.add(branch, classes, next);
                    self.push(State::Fork(others, branch))
                })
            }
            Expr::Repeat { body, min, max } => {
                let optional = match *max {
                    Some(max) => (*min..max).fold(next, |more, _| {
                        let body = self.add(body, classes, more);
                        self.push(State::Fork(body, next))
                    }),
                    None => {
                        let again = self.push(State::Accept);
                        self.states[usize::from(again)] = State::Fork(self.add(body, classes, again), next);
                        again
                    }
                };
                (0..*min).fold(optional, |next, _| self.add(body, classes, next))
            }
        }
    }

    fn push(&mut self, state: State) -> u16 {
        self.states.push(state);
        (self.states.len() - 1) as u16
    }
}

/// Where in the value an automaton stands, which decides its anchors.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub start: bool,
    pub end: bool,
}

/// Follows the moves that read nothing.
pub(super) struct Closure<'a> {
    nfa: &'a Nfa,
    /// The round in which each state was last met.
    met: Vec<u32>,
    round: u32,
    stack: Vec<u16>,
    /// States visited over all rounds.
    pub work: usize,
}

impl<'a> Closure<'a> {
    pub(super) fn new(nfa: &'a Nfa) -> Self {
        Closure { nfa, met: vec![0; nfa.states.len()], round: 0, stack: Vec::new(), work: 0 }
    }

    /// Replaces `reached` with the states where the moves from `seeds` come to rest.
    pub(super) fn follow(&mut self, seeds: &[u16], place: Place, reached: &mut Vec<u16>) {
        self.round += 1;
        reached.clear();
        self.stack.extend_from_slice(seeds);
        while let Some(id) = self.stack.pop() {
            self.work += 1;
            if std::mem::replace(&mut self.met[usize::from(id)], self.round) == self.round {
                continue;
            }
            match self.nfa.states[usize::from(id)] {
                State::Fork(left, right) => self.stack.extend([left, right]),
                State::AtStart(next) if place.start => self.stack.push(next),
                State::AtStart(_) => {}
                State::AtEnd(next) if place.end => self.stack.push(next),
                State::AtEnd(_) | State::Step { .. } | State::Accept => reached.push(id),
            }
        }
    }
}
