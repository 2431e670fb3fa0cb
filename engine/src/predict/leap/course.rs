//! The links that leaps follow.

use std::cell::Cell;

use foldhash::{HashMap, HashMapExt};

use super::order::Order;
use super::spot::Spot;
use crate::predict::leaf::Check;
use crate::predict::read::QuickRead;
use crate::predict::ready::{Pool, Ready};
use crate::predict::{Edge, Predictor};
use crate::report::Notes;

/// The input chooses the links, so there is a bound on them.
const MAX_LINKS: usize = 1 << 13;
/// There is room for so many from the start, so that messages need no allocation once their steps are known.
const USUAL_LINKS: usize = 1 << 10;
/// A full course is given up once so many objects have had to do without it. By then, making it anew costs little.
const PATIENCE: u32 = 1 << 20;

/// The links that end a leap.
pub(super) const STOP: u32 = 0;

/// What a link does once its literal has matched and its output is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Action {
    #[default]
    Stop,
    /// It ends a list of alternatives, and a new link may take its place. Its `next` is the first of them, and its
    /// `other` is itself.
    Vacant,
    Integer,
    QuotedInteger,
    Stencil,
    Text,
    Decimal,
    Memo,
    Pass,
    /// Starts of collections, where one side is CBOR and so must count.
    Open,
    /// Ends of collections, likewise; and always the end of the whole object.
    Close,
    /// The keys that are still to come belong here.
    AwaitKeys,
    StartKey,
    PlaceKey,
}

/// All that lies before a value, and what to do there.
#[derive(Clone, Default)]
#[repr(C, align(64))]
pub(super) struct Link {
    pub(super) literal: Ready,
    /// The first alternative after it. Out of CBOR, the link after that one is for the end of the collection.
    pub(super) next: u32,
    /// The alternative to it, if its literal or its value does not fit.
    pub(super) other: u32,
    pub(super) stencil_credit: Cell<i32>,
    pub(super) notes: Notes,
    pub(super) action: Cell<Action>,
    /// How much of the literal it consumes.
    pub(super) advance: u8,
    /// The first collection that it opens, closes or orders the keys of, and how many it opens or closes.
    pub(super) depth: u8,
    pub(super) levels: u8,
    /// Where in its output the content of each that it opens starts.
    pub(super) heads: [u8; 4],
    pub(super) is_array: bool,
    pub(super) key: u8,
    pub(super) out: Ready,
    pub(super) check: Check,
}

const _: () = assert!(size_of::<Link>() == 128);

impl Link {
    /// A stencil is dropped unless it fits four values in five.
    #[inline(always)]
    pub(super) fn judge_stencil(&self, has_fitted: bool) {
        self.stencil_credit.set(self.stencil_credit.get().saturating_add(if has_fitted { 1 } else { -4 }));
        if !has_fitted && self.stencil_credit.get() < -16 {
            self.action.set(Action::Text);
        }
    }
}

#[derive(Clone)]
pub(super) struct Course {
    pub(super) links: Vec<Link>,
    pub(super) blocks: Pool,
    pub(super) order: Order,
    /// The first link of each spot, and the reverse.
    first_links: HashMap<Spot, u32>,
    spots: HashMap<u32, Spot>,
    /// The objects that have not been leapt since it became full.
    missed: u32,
}

impl Course {
    pub(super) fn new() -> Self {
        let mut links = Vec::with_capacity(USUAL_LINKS);
        links.extend([Link::default(), Link::default()]);
        Course {
            links,
            blocks: Pool::with_capacity(USUAL_LINKS),
            order: Order::with_capacity(USUAL_LINKS),
            first_links: HashMap::with_capacity(USUAL_LINKS / 2),
            spots: HashMap::with_capacity(USUAL_LINKS / 2),
            missed: 0,
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.links.len().max(self.order.len()) >= MAX_LINKS
    }

    /// The first link of a leap that starts with `edge`.
    #[inline(always)]
    pub(super) fn start<R: QuickRead>(&mut self, edge: &Edge, context: u32) -> u32 {
        if edge.takeoff.link.get() == STOP && !self.is_full() {
            edge.takeoff.link.set(self.first_link::<R>(Spot::before(edge, context)));
        }
        edge.takeoff.link.get()
    }

    pub(super) fn spot(&self, first_link: u32) -> Spot {
        self.spots[&first_link]
    }

    #[inline(never)]
    pub(super) fn first_link<R: QuickRead>(&mut self, spot: Spot) -> u32 {
        *self.first_links.entry(spot).or_insert_with(|| {
            let first = self.links.len() as u32;
            for (id, spot) in
                (first..).zip([spot, Spot { is_at_end: true, ..spot }]).take(1 + usize::from(R::IS_BINARY))
            {
                self.links.push(Link { action: Cell::new(Action::Vacant), next: id, other: id, ..Link::default() });
                self.spots.insert(id, spot);
            }
            first
        })
    }

    /// The links that were tried before a vacant one.
    pub(super) fn alternatives(&self, vacancy: u32) -> impl Iterator<Item = &Link> {
        let first = &self.links[self.links[vacancy as usize].next as usize];
        let links = std::iter::successors(Some(first), |link| self.links.get(link.other as usize));
        links.take_while(|link| link.action.get() != Action::Vacant)
    }

    pub(super) fn fill(&mut self, vacancy: u32, link: Link) {
        let other = self.links.len() as u32;
        let vacant = std::mem::replace(&mut self.links[vacancy as usize], Link { other, ..link });
        self.links.push(Link { other, ..vacant });
    }

    /// Makes way for the input's later shapes. `missed` more objects are about to do without a leap.
    #[inline(always)]
    pub(super) fn renew_if_stale(&mut self, predictor: &Predictor, missed: u16) {
        if missed > 0 && self.is_full() {
            self.missed += u32::from(missed);
            if self.missed > PATIENCE {
                *self = Course::new();
                predictor.edges.iter().for_each(|edge| edge.takeoff.link.set(STOP));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_full_course_that_is_long_missed_is_made_anew() {
        let (mut course, predictor) = (Course::new(), Predictor::new(1));
        let takeoff = &predictor.edges[0].takeoff.link;
        takeoff.set(2);
        let miss = |course: &mut Course, objects: u32| {
            (0..objects / 1024).for_each(|_| course.renew_if_stale(&predictor, 1024))
        };
        miss(&mut course, 2 * PATIENCE);
        course.links.resize(MAX_LINKS, Link::default());
        miss(&mut course, PATIENCE);
        assert!(course.is_full() && takeoff.get() == 2);
        miss(&mut course, 1024);
        assert!(!course.is_full() && takeoff.get() == STOP);
    }
}
