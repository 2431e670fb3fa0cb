//! Whole objects in one go, with no frames.
//!
//! Within an object that recurs, nearly all that a frame holds is known beforehand. So everything between two values
//! becomes one *link*: one comparison and one copy, however many ends and starts it has. No path along links can lack a
//! key or have a member twice, since [`join`] makes no link that would allow it.
//!
//! Nothing counts until the object has ended. A leap that fails is forgotten, and the sprint takes the object step by
//! step.

mod course;
mod follow;
mod join;
mod order;
mod scratch;
mod spot;
mod takeoff;

use super::read::QuickRead;
use super::write::QuickWrite;
use super::{Edge, Predictor};
use crate::Report;
use crate::read::Level;
use crate::vector::Vector;
use course::Course;
use follow::{Flight, Ground};
use scratch::Scratch;
pub(super) use takeoff::Takeoff;
use takeoff::{Allowance, Outcome};

/// How deep a leap goes, and how many keys it can put in order.
const MAX_DEPTH: usize = 16;
const MAX_KEYS: usize = 8;

/// The unread input and the length of the output, after some whole objects.
#[derive(Clone, Copy)]
pub(super) struct Landing<'a> {
    pub(super) rest: &'a [u8],
    pub(super) len: u32,
    pub(super) items: u64,
}

/// A leap over the object that `edge` opens in a collection of this `context` and `level`.
pub(super) struct Leap<'l> {
    pub(super) predictor: &'l Predictor,
    pub(super) edge: &'l Edge,
    pub(super) context: u32,
    pub(super) level: Level,
    pub(super) report: &'l mut Report,
    pub(super) out: &'l mut [u8],
    pub(super) hold: u64,
}

#[derive(Clone)]
pub(crate) struct Leaper {
    course: Course,
    scratch: Scratch,
    allowance: Allowance,
}

impl Leaper {
    pub(crate) fn new() -> Self {
        Leaper { course: Course::new(), scratch: Scratch::default(), allowance: Allowance::default() }
    }

    /// Gives the last landing, and whether it failed within an object after that.
    #[inline(always)]
    pub(super) fn leap<'a, R: QuickRead, W: QuickWrite>(
        &mut self,
        vector: impl Vector,
        leap: Leap<'_>,
        start: Landing<'a>,
    ) -> (Landing<'a>, bool) {
        let Leaper { course, scratch, allowance } = self;
        let Leap { predictor, edge, context, level, report, out, hold } = leap;
        if edge.takeoff.starts_probation(allowance) {
            return (start, false);
        }
        // Its positions have 32 bits.
        let room = out.len().min(i32::MAX as usize);
        let (out, left, mut joins) = (&mut out[..room], level.left, 0);
        let mut ground = Ground { predictor, scratch, report, out, hold, left, count: 0, landing: start };
        let mut flight = Flight { rest: start.rest, len: start.len, link: course.start::<R>(edge, context) };
        while ground.follow::<R, W>(vector, course, &mut flight).is_some()
            && course.join::<R, W>(predictor, flight.link, flight.rest).is_some()
        {
            joins += 1;
        }
        let landing = ground.landing;
        scratch.forget_notes();
        let (landed_bytes, wasted_bytes) =
            (start.rest.len() - landing.rest.len(), landing.rest.len() - flight.rest.len());
        edge.takeoff.record(Outcome { landed_bytes, wasted_bytes, joins }, allowance);
        course.renew_if_stale(predictor, edge.takeoff.wait.get());
        (landing, wasted_bytes > 0)
    }
}
