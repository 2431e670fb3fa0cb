//! The hot loop, compiled for each pair of syntaxes and each instruction set.
//!
//! A step first reads and writes beyond what is committed, and only then moves the positions. So giving up needs no
//! undoing, and the walk finds everything as it would have left it.

use std::marker::PhantomData;

use super::leaf::{Ends, Leaf, Tables};
use super::read::{self, QuickRead};
use super::write::{self, Closing, QuickWrite};
use super::{Edge, Op, Predictor, extra, is_array, rarely};
use crate::Report;
use crate::read::{Level, Shape, Syntax};
use crate::report::Notes;
use crate::vector::{Task, Vector, dispatch};
use crate::walk::frame::{Frame, Mark, NO_LINK, NO_PIN};
use crate::walk::plan::Slot;
use crate::walk::{Machine, View, key_offset};
use crate::write::Target;

/// A step sees this much input and has this much room. Literals and values are short enough for every access to fit,
/// so one bounds check serves the step.
pub(crate) const REACH: usize = 1024;
pub(super) type Here = [u8; REACH];
pub(super) type Room = [u8; REACH];

impl Machine {
    /// Replays learnt steps that end by `limit`, for as long as there are any.
    pub(crate) fn sprint(&mut self, view: View<'_>, limit: u64) {
        // A JSON number is only whole once something follows it.
        let seen = view.end().min(self.pos.saturating_add(self.options.limits.value_size as u64));
        let limit = limit.min(seen.saturating_sub(u64::from(self.readers.syntax == Syntax::Json)));
        self.tape.reserve(4 * REACH);
        let start = Start { limit: limit.saturating_sub(view.base) as usize, machine: self, view };
        match start.machine.readers.syntax {
            Syntax::Json => start.from::<read::Json>(),
            Syntax::Xml => start.from::<read::Xml>(),
            Syntax::Cbor => start.from::<read::Cbor>(),
            Syntax::Caller => {}
        }
    }
}

struct Start<'s, 'a> {
    machine: &'s mut Machine,
    view: View<'a>,
    limit: usize,
}

impl Start<'_, '_> {
    fn from<R: QuickRead>(self) {
        let vectors = self.machine.options.tuning.vector;
        match self.machine.target {
            Target::Json(_) => dispatch(vectors, Pair::<R, write::Json>(self, PhantomData)),
            Target::Xml(_) => dispatch(vectors, Pair::<R, write::Xml>(self, PhantomData)),
            Target::Cbor(_) => dispatch(vectors, Pair::<R, write::Cbor>(self, PhantomData)),
            Target::Events => dispatch(vectors, Pair::<R, write::Events>(self, PhantomData)),
        }
    }
}

struct Pair<'s, 'a, R, W>(Start<'s, 'a>, PhantomData<(R, W)>);

impl<R: QuickRead, W: QuickWrite> Task for Pair<'_, '_, R, W> {
    type Output = ();

    #[inline(always)]
    fn run(self, vector: impl Vector) {
        let Start { machine, view, limit } = self.0;
        let hold = machine.hold();
        let Machine { predictor, frames, plan, tape, report, serial, drain_at, .. } = machine;
        let Predictor { edges, blocks, rules, memos, members, .. } = predictor;
        let out_end = tape.buffer.len().min(drain_at.saturating_add(REACH));
        let mut sprint = Sprint {
            vector,
            tables: Tables { pool: blocks, rules, memos },
            edges,
            members,
            slots: &plan.slots,
            marks: &mut plan.marks,
            report,
            serial,
            hold,
            input: view.bytes,
            base: view.base,
            pos: (machine.pos - view.base) as usize,
            limit,
            out: &mut tape.buffer[..out_end],
            out_base: tape.base,
            len: tape.len,
            pair: PhantomData::<(R, W)>,
        };
        while sprint.frame(frames).is_some() {}
        (machine.pos, tape.len) = (view.base + sprint.pos as u64, sprint.len);
    }
}

/// `pos` and `limit` are places in `input`, which starts at `base`; `len` is one in `out`, which starts at `out_base`.
struct Sprint<'s, R, W, V> {
    vector: V,
    tables: Tables<'s>,
    edges: &'s [Edge],
    members: &'s [Vec<u32>],
    slots: &'s [Slot],
    marks: &'s mut [Mark],
    report: &'s mut Report,
    serial: &'s mut u64,
    hold: u64,
    input: &'s [u8],
    base: u64,
    pos: usize,
    limit: usize,
    out: &'s mut [u8],
    out_base: u64,
    len: usize,
    pair: PhantomData<(R, W)>,
}

/// Makes `edge` a candidate after `place`. The first two stay, since they are usually right.
#[cold]
#[inline(never)]
pub(super) fn promote(place: &Edge, edge: u32) {
    match place.next.iter().find(|known| known.get() == edge || known.get() == 0) {
        Some(free) => free.set(edge),
        None => place.next[2].set(place.next[3].replace(edge)),
    }
}

/// Counts what a step departs in. The first of each kind is left to the walk, which keeps its path.
#[cold]
#[inline(never)]
fn count_notes(report: &mut Report, notes: Notes) -> Option<()> {
    notes.iter().all(|kind| report.count(kind) > 0).then(|| notes.iter().for_each(|kind| report.add(kind)))
}

/// Moves the key that ends `entry`, the content so far, back to its place.
#[cold]
#[inline(never)]
fn place_key(slots: &[Slot], edge: &Edge, frame: &Frame, marks: &[Mark], entry: &mut [u8]) {
    let offset = key_offset(&slots[frame.slot as usize].keys, edge.key_position, marks, frame.serial);
    entry[offset as usize..].rotate_right(marks[edge.slot as usize].size as usize);
}

/// In each method, `None` leaves the next step to the walk.
impl<'s, R: QuickRead, W: QuickWrite, V: Vector> Sprint<'s, R, W, V> {
    /// Takes the leaves of the top frame, and then the step that opens another frame or closes this one.
    #[inline(always)]
    fn frame(&mut self, frames: &mut Vec<Frame>) -> Option<()> {
        let (frame, outer) = frames.split_last_mut()?;
        let mut place = &self.edges[frame.place as usize];
        let (advance, seen) = loop {
            if self.pos > self.input.len().checked_sub(REACH)? || self.len > self.out.len().checked_sub(REACH)? {
                return None;
            }
            let here: &Here = self.input[self.pos..].first_chunk()?;
            if let Some(advance) = R::implicit_end(frame.level.left, here) {
                break (advance, advance);
            }
            let edge = self.candidate(place, here);
            let room: &mut Room = self.out[self.len..].first_chunk_mut()?;
            let leaf =
                Leaf { vector: self.vector, tables: self.tables, edge, here, start: W::separator(room, frame.count) };
            let quick = match edge.op {
                Op::QuotedInteger if R::HAS_FIRST => leaf.integer::<R, W>(room, true),
                Op::Integer => leaf.integer::<R, W>(room, false),
                Op::Text => leaf.text::<R, W>(room),
                Op::Decimal => {
                    rarely();
                    leaf.decimal::<R, W>(room)
                }
                Op::Memo | Op::QuotedInteger => None,
                Op::Enter | Op::OpenArray => {
                    let output = edge.prefix_out.put(room, leaf.start, self.tables.pool);
                    let inner = self.open(frame, edge, here, output)?;
                    frames.push(inner);
                    return Some(());
                }
                Op::Close => break (edge.advance.into(), edge.literal.len.into()),
                Op::Miss => {
                    rarely();
                    promote(place, self.search(frame, here)?.id);
                    continue;
                }
            };
            let (ends, notes) = match quick {
                Some(ends) => (ends, &edge.notes),
                None => leaf.remembered::<R>(room)?,
            };
            self.commit(frame, edge, ends, notes)?;
            place = edge;
        };
        self.close(frame, outer, advance, seen)?;
        frames.pop();
        Some(())
    }

    #[inline(always)]
    fn candidate(&self, place: &Edge, here: &Here) -> &'s Edge {
        for candidate in &place.next {
            let edge = &self.edges[candidate.get() as usize];
            if edge.literal.is_at(self.vector, here, 0, self.tables.pool) {
                return edge;
            }
        }
        &self.edges[0]
    }

    /// Tries all the edges of the frame's context.
    #[inline(always)]
    fn search(&self, frame: &Frame, here: &Here) -> Option<&'s Edge> {
        // One literal may start another, as a comma does a comma and a space, so the longest wins.
        let (is_first, mut best): (_, Option<&Edge>) = (R::HAS_FIRST && frame.level.left == 0, None);
        for &id in &self.members[self.edges[frame.context as usize].link as usize] {
            let edge = &self.edges[id as usize];
            if edge.literal.is_at(self.vector, here, 0, self.tables.pool)
                && edge.is_first == is_first
                && best.is_none_or(|best| best.literal.len < edge.literal.len)
            {
                best = Some(edge);
            }
        }
        best
    }

    #[inline(always)]
    fn commit(&mut self, frame: &mut Frame, edge: &Edge, Ends { input, output }: Ends, notes: &Notes) -> Option<()> {
        let mark = &mut self.marks[edge.slot as usize];
        if self.pos + input > self.limit {
            return None;
        }
        if edge.extras == 0 && mark.stamp != frame.serial {
            mark.stamp = frame.serial;
        } else {
            let is_member = edge.extras & extra::ITEM == 0;
            if is_member && mark.stamp == frame.serial {
                return None;
            }
            let is_key = edge.extras & extra::KEY != 0;
            let head = if W::IS_FLAT && is_key && frame.count > 0 {
                Some(frame.head.checked_sub(self.out_base)?)
            } else {
                None
            };
            if !notes.is_empty() {
                count_notes(self.report, *notes)?;
            }
            if is_member {
                let value_at = self.base + self.pos as u64 + u64::from(edge.advance);
                *mark = Mark { stamp: frame.serial, at: value_at, size: output as u64, extra: edge.inner.scope };
                frame.keys_left -= u32::from(is_key);
            }
            if let Some(head) = head {
                place_key(self.slots, edge, frame, self.marks, &mut self.out[head as usize..self.len + output]);
            }
        }
        self.pass(frame, edge, input, output);
        Some(())
    }

    #[inline(always)]
    fn pass(&mut self, frame: &mut Frame, edge: &Edge, input: usize, output: usize) {
        (self.pos, self.len) = (self.pos + input, self.len + output);
        (frame.place, frame.count, frame.level.left) = (edge.id, frame.count + 1, R::count(frame.level.left));
    }

    #[inline(always)]
    fn open(&mut self, frame: &mut Frame, edge: &Edge, here: &Here, output: usize) -> Option<Frame> {
        let opens_array = edge.op == Op::OpenArray;
        let (left, end) = R::open(here, edge.advance.into(), opens_array, edge.inner.left)?;
        let (mark, is_member) = (&mut self.marks[edge.slot as usize], edge.extras & extra::ITEM == 0);
        let may_recur = R::IS_FLAT && W::IS_FLAT && opens_array;
        if self.pos + end.max(edge.literal.len.into()) > self.limit
            || (is_member && !may_recur && mark.stamp == frame.serial)
        {
            return None;
        }
        if !edge.notes.is_empty() {
            count_notes(self.report, edge.notes)?;
        }
        if is_member {
            mark.stamp = frame.serial;
        }
        let start = self.out_base + self.len as u64;
        self.pass(frame, edge, end, output);
        *self.serial += 1;
        Some(Frame {
            level: Level { left, scope: edge.inner.scope },
            serial: *self.serial,
            count: 0,
            start,
            head: start + output as u64,
            pin: NO_PIN,
            entered: self.base + self.pos as u64,
            slot: edge.slot,
            context: edge.link,
            place: edge.link,
            keys_left: edge.key_count,
            link: NO_LINK,
            flags: 0,
            shape: if opens_array { Shape::Array } else { Shape::Object },
        })
    }

    /// It takes `seen` bytes to know that the frame ends, of which `advance` are its own.
    #[inline(always)]
    fn close(&mut self, frame: &Frame, outer: &mut [Frame], advance: usize, seen: usize) -> Option<()> {
        if frame.flags != 0 || frame.keys_left != 0 || frame.context == 0 || self.pos + seen > self.limit {
            return None;
        }
        let (content_end, count, is_array) = (self.out_base + self.len as u64, frame.count, is_array(frame.shape));
        let (size, closer) = (content_end - frame.head, &self.edges[frame.context as usize].suffix_out);
        let closing = Closing { size, count, is_array, closer, hold: self.hold };
        (self.len, self.pos) = (W::close(self.out, self.len, closing, self.tables.pool)?, self.pos + advance);
        // In XML more entries may follow later.
        if R::IS_FLAT && !W::IS_FLAT && is_array {
            let (mark, parent) = (&mut self.marks[frame.slot as usize], outer.len() - 1);
            (mark.at, mark.size, mark.extra) = (frame.head, size, count);
            outer[parent].pin = outer[parent].pin.min(content_end);
        }
        Some(())
    }
}
