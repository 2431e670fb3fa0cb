//! Joins edges into a link, by going through them as the sprint would.

use std::cell::Cell;

use super::course::{Action, Course, Link, STOP};
use super::spot::{Due, Keys, Spot};
use super::{MAX_DEPTH, MAX_KEYS};
use crate::predict::read::QuickRead;
use crate::predict::ready::Ready;
use crate::predict::sprint::{Here, REACH, room};
use crate::predict::write::{Closing, QuickWrite};
use crate::predict::{Edge, Op, Predictor};
use crate::walk::plan::NO_SLOT;

/// A link of this many bytes takes no further step, so that the longest usual one still fits.
const LONG_ENOUGH: usize = 96;
const MAX_ALTERNATIVES: usize = 24;

/// A link in the making. It has consumed `advance` bytes of `here`, looked at `seen`, and written `out[..len]`.
struct Joint<'j> {
    course: &'j mut Course,
    predictor: &'j Predictor,
    vacancy: u32,
    here: &'j Here,
    spot: Spot,
    link: Link,
    advance: usize,
    seen: usize,
    out: [u8; 2 * REACH],
    len: usize,
}

impl Course {
    /// Puts a link for the input at hand in a vacant place. `None` if there can be none.
    #[cold]
    #[inline(never)]
    pub(super) fn join<R: QuickRead, W: QuickWrite>(
        &mut self,
        predictor: &Predictor,
        vacancy: u32,
        input: &[u8],
    ) -> Option<()> {
        let here: &Here = input.first_chunk()?;
        if self.is_full() || self.alternatives(vacancy).count() >= MAX_ALTERNATIVES {
            return None;
        }
        let (spot, link) = (self.spot(self.links[vacancy as usize].next), Link::default());
        let mut joint =
            Joint { course: self, predictor, vacancy, here, spot, link, advance: 0, seen: 0, out: [0; _], len: 0 };
        let action = joint.action::<R, W>()?;
        if action != Action::Memo && joint.has_failed(false) {
            return None;
        }
        let Joint { spot, mut link, advance, seen, out, len, .. } = joint;
        (link.literal, link.out) =
            Ready::new(&here[..seen], &mut self.blocks).zip(Ready::new(&out[..len], &mut self.blocks))?;
        (link.action, link.advance) = (Cell::new(action), advance as u8);
        let is_last = action == Action::Stop || (action == Action::Close && spot.depth == 0 && !spot.is_array);
        // In CBOR the count tells whether a collection ends, so it is tested anew after each link.
        let spot = Spot { is_at_end: spot.is_at_end && !R::IS_BINARY, ..spot };
        link.next = if is_last { STOP } else { self.first_link::<R>(spot) };
        self.fill(vacancy, link);
        Some(())
    }
}

/// In each method, `None` means that no link can be made, and `Some(None)` that this one goes on.
impl<'j> Joint<'j> {
    /// Takes steps up to one that needs an action.
    fn action<R: QuickRead, W: QuickWrite>(&mut self) -> Option<Action> {
        let mut due = std::mem::take(&mut self.spot.due);
        if let Due::Ending { edge, is_written } = due
            && let Some(action) = self.end_leaf(&self.predictor.edges[edge as usize], is_written)?
        {
            return Some(action);
        }
        loop {
            let action = self.step::<R, W>(std::mem::take(&mut due))?;
            // A link counts each kind of note once.
            let is_full = self.seen.max(self.len) > LONG_ENOUGH || !self.link.notes.is_empty();
            match action {
                Some(action) if is_full || !self.may_repeat::<R, W>(action) => return Some(action),
                None if is_full => return Some(Action::Pass),
                _ => {}
            }
        }
    }

    /// Whether the next step needs the same action, and one link can do both.
    fn may_repeat<R: QuickRead, W: QuickWrite>(&self, action: Action) -> bool {
        if R::IS_BINARY || !W::IS_COUNTED || self.spot.depth == 0 {
            return false;
        }
        let next = if self.spot.is_at_end { Some(Op::Close) } else { self.next_edge::<R>().map(|edge| edge.op) };
        match (action, next) {
            (Action::Open, Some(Op::Enter | Op::OpenArray)) => usize::from(self.link.levels) < self.link.heads.len(),
            (Action::Close, Some(Op::Close)) => true,
            _ => false,
        }
    }

    fn next_edge<R: QuickRead>(&self) -> Option<&'j Edge> {
        let is_first = R::HAS_FIRST && self.spot.last == NO_SLOT;
        self.predictor.search(self.spot.context, is_first, &self.here[self.advance..])
    }

    /// Adds a level to those that the link's action is for.
    fn add_level(&mut self, depth: u8) {
        if self.link.levels == 0 {
            self.link.depth = depth;
        }
        self.link.levels += 1;
    }

    fn step<R: QuickRead, W: QuickWrite>(&mut self, due: Due) -> Option<Option<Action>> {
        if self.spot.is_at_end {
            return self.close::<R, W>();
        }
        let edge = match due {
            Due::Takeoff(edge) => &self.predictor.edges[edge as usize],
            _ => self.next_edge::<R>()?,
        };
        self.seen = self.seen.max(self.advance + edge.literal.len());
        match edge.op {
            Op::Close => {
                self.advance += usize::from(edge.advance);
                return self.close::<R, W>();
            }
            Op::Enter => {}
            _ if self.spot.depth == 0 => return None,
            _ => {}
        }
        if W::IS_FLAT
            && let Some(action) = self.await_key(edge, due)
        {
            return Some(Some(action));
        }
        self.add_item::<W>(edge)?;
        match edge.op {
            Op::Enter | Op::OpenArray => self.open::<R, W>(edge),
            _ => self.leaf(edge).map(Some),
        }
    }

    fn put(&mut self, bytes: &Ready) -> Option<()> {
        self.len += bytes.put(room(&mut self.out, self.len)?, 0, &self.predictor.blocks);
        Some(())
    }

    /// Whether a link with this literal has been tried, so that its value has failed.
    fn has_failed(&self, is_memo: bool) -> bool {
        self.course.alternatives(self.vacancy).any(|link| {
            (link.action.get() == Action::Memo) == is_memo
                && link.literal.is(&self.here[..self.seen], &self.course.blocks)
        })
    }

    /// What must be done before this member, if keys have to be moved to the front.
    fn await_key(&mut self, edge: &Edge, due: Due) -> Option<Action> {
        self.link.depth = self.spot.depth;
        match self.spot.keys {
            Keys::Leading(_) if self.spot.keys_left == 0 => None,
            Keys::Leading(count) if edge.is_key && edge.key_position == count => {
                self.spot.keys = Keys::Leading(count + 1);
                None
            }
            Keys::Leading(_) => {
                self.spot.keys = Keys::Late;
                Some(Action::AwaitKeys)
            }
            Keys::Late if edge.is_key && due != Due::Key => {
                self.spot.due = Due::Key;
                Some(Action::StartKey)
            }
            Keys::Late => None,
        }
    }

    fn add_item<W: QuickWrite>(&mut self, edge: &Edge) -> Option<()> {
        let last = std::mem::replace(&mut self.spot.last, edge.slot);
        if last != NO_SLOT && !self.spot.is_array && !self.course.order.allow(last, edge.slot) {
            return None;
        }
        self.spot.keys_left = self.spot.keys_left.checked_sub(edge.is_key.into())?;
        self.len += W::separator(room(&mut self.out, self.len)?, u64::from(last != NO_SLOT));
        self.advance += usize::from(edge.advance);
        Some(())
    }

    fn leaf(&mut self, edge: &Edge) -> Option<Action> {
        let action = match edge.op {
            _ if self.has_failed(false) => Action::Memo,
            Op::Integer => Action::Integer,
            Op::QuotedInteger => Action::QuotedInteger,
            Op::Decimal => Action::Decimal,
            Op::Text if self.predictor.rules_of(&edge.check).stencil.len() > 0 => Action::Stencil,
            Op::Text => Action::Text,
            _ => Action::Memo,
        };
        if action != Action::Memo {
            self.put(&edge.prefix_out)?;
            self.link.notes = edge.notes;
        } else if edge.memo_count == 0 || self.has_failed(true) {
            return None;
        }
        self.link.check = edge.check;
        self.spot.due = Due::Ending { edge: edge.id, is_written: action == Action::Memo };
        Some(action)
    }

    fn end_leaf(&mut self, edge: &Edge, is_written: bool) -> Option<Option<Action>> {
        (self.advance, self.seen) = (edge.suffix.len(), edge.suffix.len());
        edge.suffix.is(&self.here[..self.seen], &self.predictor.blocks).then_some(())?;
        if !is_written {
            self.put(&edge.suffix_out)?;
        }
        if !edge.is_key || self.spot.keys != Keys::Late {
            return Some(None);
        }
        self.link.depth = self.spot.depth;
        self.link.key = u8::try_from(edge.key_position).ok().filter(|&key| usize::from(key) < MAX_KEYS)?;
        Some(Some(Action::PlaceKey))
    }

    fn open<R: QuickRead, W: QuickWrite>(&mut self, edge: &Edge) -> Option<Option<Action>> {
        let (depth, is_array) = (self.spot.depth + 1, edge.op == Op::OpenArray);
        if usize::from(depth) >= MAX_DEPTH {
            return None;
        }
        self.put(&edge.prefix_out)?;
        (self.link.notes, self.link.is_array) = (edge.notes, is_array);
        self.spot = Spot {
            outer: self.course.first_link::<R>(self.spot),
            context: edge.link,
            last: NO_SLOT,
            keys_left: edge.key_count,
            depth,
            is_array,
            is_at_end: R::IS_FLAT && edge.inner.left == 0,
            ..Spot::default()
        };
        if !R::IS_BINARY && !W::IS_COUNTED {
            return Some(None);
        }
        self.link.heads[usize::from(self.link.levels)] = u8::try_from(self.len).ok()?;
        self.add_level(depth);
        Some(Some(Action::Open))
    }

    fn close<R: QuickRead, W: QuickWrite>(&mut self) -> Option<Option<Action>> {
        let Spot { outer, context, last, keys_left, depth, is_array, .. } = self.spot;
        if depth == 0 {
            return Some(Some(Action::Stop));
        }
        // An empty array writes nothing in XML, so the element around it might be empty after all.
        if keys_left > 0 || (is_array && last == NO_SLOT && W::IS_FLAT) {
            return None;
        }
        if !W::IS_COUNTED {
            let (size, closer) = (u64::from(last != NO_SLOT), &self.predictor.edges[context as usize].suffix_out);
            let closing = Closing { size, count: size, is_array, closer, hold: 0 };
            self.len = W::close(&mut self.out, self.len, closing, &self.predictor.blocks)?;
        }
        self.spot = self.course.spot(outer);
        if !R::IS_BINARY && !W::IS_COUNTED && depth > 1 {
            return Some(None);
        }
        self.add_level(depth);
        Some(Some(Action::Close))
    }
}
