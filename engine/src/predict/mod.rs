//! The fast path: steps of the walk, learnt once and replayed.
//!
//! When the walk has taken a step, the bytes that led up to the value become an [`Edge`]: white space, comma, prefix,
//! namespace declarations and all. The same bytes in the same context must mean the same, so [`sprint`] replaces
//! parsing and lookup by one comparison, and writing by one copy. Each edge remembers what followed it, so any steady
//! order and layout predicts well. Where whole objects recur, [`leap`] joins their edges and does without frames.
//!
//! The fast path knows no rule of its own and refuses nothing. Whatever it is not sure of, it leaves to the walk.

mod escapes;
mod leaf;
mod leap;
mod learn;
mod memo;
mod quick;
mod read;
mod ready;
mod sprint;
mod stencil;
mod write;

use std::cell::Cell;

use foldhash::HashMap;

use crate::Options;
use crate::read::{Level, Shape, Syntax};
use crate::report::Notes;
use crate::tape::Tape;
use crate::walk::frame::MARKED;
use leaf::{Check, Rules};
pub(crate) use leap::Leaper;
use leap::Takeoff;
use memo::Memos;
pub(crate) use quick::Quick;
use ready::{Pool, Ready};
pub(crate) use sprint::REACH;
use stencil::Stencils;

/// A bound on what is learnt, since the input chooses it. The tuning has another.
const MAX_EDGES_OF_CONTEXT: usize = 1024;
/// A full predictor is given up once the walk has taken this many steps for each edge, so that learning again costs little.
const PATIENCE: usize = 16;

/// What a step did, as far as it can be replayed.
#[derive(Clone, Debug)]
pub(crate) enum Lesson {
    Leaf {
        slot: u32,
        value_at: u64,
        inner: Level,
        name_notes: Notes,
        notes: Notes,
        quick: Option<Quick>,
    },
    /// The top frame was opened.
    Enter {
        value_at: u64,
        notes: Notes,
    },
    /// An XML array was opened, on a look at the input up to `until`.
    Peek {
        until: u64,
    },
    Close {
        until: u64,
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Op {
    /// No candidate fits.
    #[default]
    Miss,
    Integer,
    /// In JSON only.
    QuotedInteger,
    Text,
    Decimal,
    /// A leaf whose values are looked up among those seen before.
    Memo,
    Enter,
    OpenArray,
    Close,
}

/// A step, or a place to start from. A context is the number of its first place, where `suffix_out` closes it; the next
/// number is its place after a step that was not learnt.
///
/// Its fields are in the order that puts what a step needs in few cache lines.
#[derive(Clone, Default)]
#[repr(C, align(64))]
struct Edge {
    literal: Ready,
    /// The edges that have followed it, or 0.
    next: [Cell<u32>; 4],
    op: Op,
    /// How much of the literal the step consumes.
    advance: u8,
    /// What replaying it counts, unless a memo says otherwise.
    notes: Notes,
    /// Its own number.
    id: u32,
    prefix_out: Ready,
    /// Its member's bit, with `MARKED` if there is more to do than to set that.
    guard: u64,
    inner: Level,
    check: Check,
    /// The context that it opens.
    link: u32,
    slot: u32,
    suffix_out: Ready,
    /// An XML end tag.
    suffix: Ready,
    takeoff: Takeoff,
    key_count: u32,
    key_position: u32,
    memo_count: u32,
    /// Whether it is a member that may stand only once.
    is_single: bool,
    is_key: bool,
    /// Whether it is the first item of a JSON collection, which has no comma.
    is_first: bool,
    /// Whether it is in an array.
    is_entry: bool,
}

impl Edge {
    fn expect_notes(&mut self, notes: Notes) {
        self.guard |= if notes.is_empty() { 0 } else { MARKED };
    }
}

#[derive(Clone)]
pub(crate) struct Predictor {
    edges: Vec<Edge>,
    max_edges: usize,
    /// The steps that the walk has taken since there was no more room for edges or memos.
    missed: usize,
    blocks: Pool,
    rules: Vec<Rules>,
    stencils: Stencils,
    memos: Memos,
    contexts: HashMap<(Syntax, u32, bool, u64), u32>,
    /// The edges of each context, whose `link` tells which, sorted by `is_first` and the literal.
    members: Vec<Vec<u32>>,
    /// The output of the leaf that is being learnt.
    output: Vec<u8>,
    scratch: Scratch,
}

/// A tape on which a writer is asked what it would write.
struct Scratch(Tape);

impl Clone for Scratch {
    fn clone(&self) -> Self {
        Scratch(Tape::new(&Options::default()))
    }
}

impl Scratch {
    fn of(&mut self, write: impl FnOnce(&mut Tape)) -> &[u8] {
        self.0.clear();
        write(&mut self.0);
        &self.0.buffer[..self.0.len]
    }
}

impl Predictor {
    pub(crate) fn new(max_edges: usize) -> Self {
        let (blocks, rules, stencils, contexts, output) = Default::default();
        let memos = Memos::new();
        // Edge 0 has an empty literal, so it ends every list of candidates.
        let (edges, members) = (vec![Edge::default()], vec![Vec::new()]);
        Predictor {
            edges,
            max_edges,
            missed: 0,
            blocks,
            rules,
            stencils,
            memos,
            contexts,
            members,
            output,
            scratch: Scratch(Tape::new(&Options::default())),
        }
    }

    pub(crate) fn is_full(&self) -> bool {
        self.edges.len() >= self.max_edges
    }

    /// Counts a step of the walk. Gives whether what is known should make way for what the input has now.
    #[inline]
    pub(crate) fn is_stale_after_step(&mut self) -> bool {
        self.missed += usize::from(self.is_full() || self.memos.is_full());
        self.missed > PATIENCE * self.max_edges
    }

    #[inline(always)]
    fn rules_of(&self, check: &Check) -> &Rules {
        &self.rules[usize::from(check.rules)]
    }

    fn edges_of(&self, context: u32) -> &[u32] {
        &self.members[self.edges[context as usize].link as usize]
    }

    /// Where among the edges of a context the one with this literal is, or else would go.
    fn rank(&self, context: u32, is_first: bool, literal: &[u8]) -> Result<usize, usize> {
        self.edges_of(context).binary_search_by(|&id| {
            let edge = &self.edges[id as usize];
            edge.is_first.cmp(&is_first).then_with(|| edge.literal.compare(literal, &self.blocks))
        })
    }

    /// The edge of a context that the input starts with. One literal may start another, as a comma does a comma and a
    /// space, so the longest wins.
    #[inline(never)]
    fn search(&self, context: u32, is_first: bool, mut input: &[u8]) -> Option<&Edge> {
        loop {
            let rank = self.rank(context, is_first, input).map_or_else(|later| later.checked_sub(1), Some)?;
            let edge = Some(&self.edges[self.edges_of(context)[rank] as usize]).filter(|it| it.is_first == is_first)?;
            let common = edge.literal.common(input, &self.blocks);
            if common == edge.literal.len() {
                return Some(edge);
            }
            // A literal that fits sorts before this one, so it starts this one too.
            input = &input[..common];
        }
    }

    /// For each way that a later entry of an array has started: the bytes before it, and those of a first member.
    #[cfg(feature = "parallel")]
    pub(crate) fn entry_starts(&self, array: u32) -> Vec<(Vec<u8>, Vec<u8>)> {
        let edges = |context| self.edges_of(context).iter().map(|&id| &self.edges[id as usize]);
        let entries = edges(array).filter(|edge| edge.op == Op::Enter && !edge.is_first);
        let starts = entries.flat_map(|entry| {
            let first = self.edges[entry.link as usize].next.iter().map(|id| &self.edges[id.get() as usize]);
            let members = first.filter(|member| !matches!(member.op, Op::Miss | Op::Close));
            members.map(|member| (entry.literal.to_vec(&self.blocks), member.literal.to_vec(&self.blocks)))
        });
        starts.collect()
    }
}

/// Marks its branch as rare, so that the usual one keeps its registers.
#[cold]
#[inline(always)]
fn rarely() {}

fn is_array(shape: Shape) -> bool {
    shape == Shape::Array
}

#[cfg(test)]
mod tests {
    use proptest::collection::{btree_set, vec};
    use proptest::prelude::*;

    use super::*;

    /// Short texts that often start one another, some across the end of a block.
    fn text() -> impl Strategy<Value = Vec<u8>> {
        (prop_oneof![Just(0), Just(30)], vec(0..3u8, 0..5)).prop_map(|(indent, end)| [vec![1; indent], end].concat())
    }

    proptest! {
        #[test]
        fn the_longest_literal_that_starts_the_input_is_found(
            literals in btree_set((any::<bool>(), text()), 0..40), is_first: bool, input in text(),
        ) {
            let mut predictor = Predictor::new(100);
            for (is_first, literal) in literals.iter().rev() {
                let (rank, id) = (predictor.rank(0, *is_first, literal).unwrap_err(), predictor.edges.len() as u32);
                let literal = Ready::new(literal, &mut predictor.blocks).unwrap();
                predictor.edges.push(Edge { literal, is_first: *is_first, ..Edge::default() });
                predictor.members[0].insert(rank, id);
            }
            let fitting = literals.iter().filter(|known| known.0 == is_first && input.starts_with(&known.1));
            let found = predictor.search(0, is_first, &input).map(|edge| (edge.is_first, edge.literal.len()));
            prop_assert_eq!(found, fitting.map(|known| (is_first, known.1.len())).max());
        }
    }
}
