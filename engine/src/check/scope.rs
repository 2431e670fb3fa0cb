//! What has been met among the children of one open node.

use foldhash::{HashMap, HashSet};
use yangtze_schema::{Module, Node};

use super::unique::Combination;
use crate::Position;

/// The instances of one child.
pub(super) struct Tally {
    pub(super) count: u64,
    pub(super) first: Position,
    /// The keys of a list's entries, or a leaf-list's values.
    pub(super) names: HashSet<Box<str>>,
    /// For each `unique` statement by its number, the values so far and the entry that had them first.
    pub(super) combinations: HashMap<(usize, Box<str>), Position>,
}

#[derive(Default)]
pub(super) struct Scope {
    pub(super) start: Option<Position>,
    /// It is being deleted, or only leads to an operation or notification, so nothing has to be in it.
    pub(super) is_partial: bool,
    pub(super) tallies: HashMap<Node, Tally>,
    /// The lists and leaf-lists among the children that have `min-elements`, in the order met.
    pub(super) counted: Vec<Node>,
    /// For each choice, the case that was met first.
    pub(super) cases: HashMap<Node, Node>,
    /// The modules other than its own that have children in it.
    pub(super) guests: Vec<Module>,
    /// Set for an entry of a list that has `unique` statements.
    pub(super) combination: Option<Combination>,
}

impl Scope {
    /// Makes it fit for the next node at its depth.
    pub(super) fn open(&mut self, start: Position) {
        (self.start, self.is_partial, self.combination) = (Some(start), false, None);
        self.tallies.clear();
        self.counted.clear();
        self.cases.clear();
        self.guests.clear();
    }

    pub(super) fn tally(&mut self, child: &Node, first: Position) -> &mut Tally {
        let blank = || Tally { count: 0, first, names: HashSet::default(), combinations: HashMap::default() };
        self.tallies.entry(child.clone()).or_insert_with(blank)
    }

    pub(super) fn has(&self, child_or_choice: &Node) -> bool {
        self.tallies.contains_key(child_or_choice) || self.cases.contains_key(child_or_choice)
    }

    pub(super) fn has_chosen(&self, case: &Node) -> bool {
        case.schema_parent().and_then(|choice| self.cases.get(choice)) == Some(case)
    }
}
