//! The hot loop of a leap, compiled for each pair of syntaxes and each instruction set.

use std::hint::black_box;
use std::marker::PhantomData;

use super::Landing;
use super::course::{Action, Course, Link};
use super::scratch::Scratch;
use crate::Report;
use crate::predict::leaf::{Ends, Leaf};
use crate::predict::read::QuickRead;
use crate::predict::ready::Pool;
use crate::predict::sprint::{Here, REACH, Room};
use crate::predict::write::{QuickWrite, close_counted};
use crate::predict::{Predictor, rarely};
use crate::report::Notes;
use crate::vector::{Task, Vector};

/// Where a leap is: its unread input, the length of its output, and the link to try.
#[derive(Clone, Copy)]
pub(super) struct Flight<'a> {
    pub(super) rest: &'a [u8],
    pub(super) len: u32,
    pub(super) link: u32,
}

/// The rest of its state.
pub(super) struct Ground<'g, 'a> {
    pub(super) predictor: &'g Predictor,
    pub(super) scratch: &'g mut Scratch,
    pub(super) report: &'g mut Report,
    pub(super) out: &'g mut [u8],
    pub(super) hold: u64,
    /// Of the innermost collection, in CBOR: the items left to read, and those written.
    pub(super) left: u64,
    pub(super) count: u64,
    pub(super) landing: Landing<'a>,
}

struct Follow<'t, 'g, 'a, R, W>(&'t mut Ground<'g, 'a>, &'t Course, &'t mut Flight<'a>, PhantomData<(R, W)>);

impl<R: QuickRead, W: QuickWrite> Task for Follow<'_, '_, '_, R, W> {
    type Output = Option<()>;

    #[inline(always)]
    fn run(self, vector: impl Vector) -> Option<()> {
        let Follow(ground, course, flight, _) = self;
        let mut moving = *flight;
        // Hidden from the optimiser, it stays in memory, and the registers go to what changes with each link.
        let vacancy = black_box(ground).links::<R, W>(vector, &course.links, &course.blocks, &mut moving);
        *flight = moving;
        vacancy
    }
}

impl<'a> Ground<'_, 'a> {
    /// Follows links for as long as it can. Gives something if it has stopped at a vacant one.
    #[inline(always)]
    pub(super) fn follow<R: QuickRead, W: QuickWrite>(
        &mut self,
        vector: impl Vector,
        course: &Course,
        flight: &mut Flight<'a>,
    ) -> Option<()> {
        vector.apart(Follow::<R, W>(self, course, flight, PhantomData))
    }

    #[inline(always)]
    fn links<R: QuickRead, W: QuickWrite>(
        &mut self,
        vector: impl Vector,
        links: &[Link],
        blocks: &Pool,
        flight: &mut Flight<'a>,
    ) -> Option<()> {
        let mut link = links.get(flight.link as usize)?;
        loop {
            let here: &Here = flight.rest.first_chunk()?;
            if link.literal.is_at(vector, here, 0, blocks) {
                let start = flight.len as usize;
                let room: &mut Room = self.out.get_mut(start..start + REACH)?.try_into().ok()?;
                let (from, to) = (usize::from(link.advance), link.out.put(room, 0, blocks));
                let leaf = Leaf { vector, predictor: self.predictor, check: &link.check, here, from, to };
                // Each arm goes on by itself, since a shared ending costs registers.
                macro_rules! go_on {
                    ($input:expr, $len:expr) => {{
                        (flight.rest, flight.len) = (flight.rest.get($input..)?, $len);
                        link = self.after::<R>(link, links, flight.rest)?;
                        continue;
                    }};
                }
                macro_rules! item {
                    ($ends:expr, $notes:expr) => {
                        if let Some(Ends { input, output }) = $ends {
                            self.add_item::<R, W>($notes);
                            go_on!(input, flight.len + output as u32)
                        }
                    };
                }
                match link.action.get() {
                    Action::QuotedInteger if R::HAS_FIRST => item!(leaf.integer::<R, W>(room, true), &link.notes),
                    Action::Integer => item!(leaf.integer::<R, W>(room, false), &link.notes),
                    action @ (Action::Stencil | Action::Text) => {
                        if action == Action::Stencil {
                            let ends = leaf.stencilled::<R, W>(room);
                            link.judge_stencil(ends.is_some());
                            item!(ends, &link.notes);
                        }
                        item!(leaf.text::<R, W>(room), &link.notes);
                    }
                    Action::Decimal => {
                        rarely();
                        item!(leaf.decimal::<R, W>(room), &link.notes);
                    }
                    Action::Memo => {
                        if let Some((ends, notes)) = leaf.remembered::<R>(room) {
                            item!(Some(ends), notes);
                        }
                    }
                    Action::Pass => {
                        self.note(&link.notes);
                        go_on!(from, flight.len + to as u32)
                    }
                    Action::Open if R::IS_BINARY || W::IS_COUNTED => {
                        if let Some((left, input)) = R::open(here, from, link.is_array, 0) {
                            self.open::<R, W>(link, left, flight.len);
                            go_on!(input, flight.len + to as u32);
                        }
                    }
                    Action::Close => {
                        let input = if R::IS_BINARY { R::implicit_end(self.left, here)? } else { from };
                        let len = self.close::<R, W>(link, flight.len + to as u32)?;
                        if link.depth == link.levels {
                            self.land(flight.rest.get(input..)?, len)?;
                        }
                        go_on!(input, len);
                    }
                    Action::AwaitKeys | Action::StartKey | Action::PlaceKey if W::IS_FLAT => {
                        self.scratch.order_keys(link, &mut self.out[..start + to]);
                        go_on!(from, flight.len + to as u32);
                    }
                    Action::Vacant => {
                        flight.link = link.other;
                        return Some(());
                    }
                    _ => return None,
                }
            }
            rarely();
            // Seeming to move keeps the optimiser from making an inner loop of this, and hoisting rare work out of it.
            let nothing = black_box(0);
            (flight.rest, flight.len) = (flight.rest.get(nothing as usize..)?, flight.len + nothing);
            link = links.get(link.other as usize)?;
        }
    }

    #[inline(always)]
    fn after<'l, R: QuickRead>(&self, link: &Link, links: &'l [Link], rest: &[u8]) -> Option<&'l Link> {
        if R::IS_BINARY && R::implicit_end(self.left, rest.first_chunk()?).is_some() {
            rarely();
            return links.get(link.next as usize + 1);
        }
        links.get(link.next as usize)
    }

    #[inline(always)]
    fn note(&mut self, notes: &Notes) {
        if !notes.is_empty() {
            rarely();
            self.scratch.note(*notes);
        }
    }

    #[inline(always)]
    fn add_item<R: QuickRead, W: QuickWrite>(&mut self, notes: &Notes) {
        self.left -= u64::from(R::IS_BINARY);
        self.count += u64::from(W::IS_COUNTED);
        self.note(notes);
    }

    /// The link's output is at `start`.
    #[inline(always)]
    fn open<R: QuickRead, W: QuickWrite>(&mut self, link: &Link, left: u64, start: u32) {
        self.add_item::<R, W>(&link.notes);
        if R::IS_BINARY {
            self.scratch.nest(link.depth).left = std::mem::replace(&mut self.left, left);
        }
        if W::IS_COUNTED {
            let nest = self.scratch.nest(link.depth);
            (nest.count, nest.head) = (std::mem::take(&mut self.count), start + u32::from(link.heads[0]));
            for level in 1..link.levels {
                // Keeps the optimiser from unrolling what mostly runs once.
                let level = black_box(level);
                let nest = self.scratch.nest(link.depth.wrapping_add(level));
                (nest.count, nest.head) = (1, start + u32::from(link.heads[usize::from(level) % 4]));
            }
        }
    }

    /// Gives the output's new length.
    #[inline(always)]
    fn close<R: QuickRead, W: QuickWrite>(&mut self, link: &Link, mut len: u32) -> Option<u32> {
        if R::IS_BINARY {
            self.left = self.scratch.nest(link.depth).left;
        }
        for level in 0..if W::IS_COUNTED { link.levels } else { 0 } {
            let nest = self.scratch.nest(link.depth.wrapping_sub(level));
            let (size, count) = ((len - nest.head).into(), std::mem::replace(&mut self.count, nest.count));
            len = close_counted(self.out, len as usize, size, count, self.hold)? as u32;
        }
        Some(len)
    }

    #[inline(always)]
    fn land(&mut self, rest: &'a [u8], len: u32) -> Option<()> {
        if rest.len() < REACH {
            return None;
        }
        self.scratch.hand_notes_to(self.report)?;
        self.landing = Landing { rest, len, items: self.landing.items + 1 };
        Some(())
    }
}
