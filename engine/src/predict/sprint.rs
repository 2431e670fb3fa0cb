//! The loop that replays edges one by one, compiled for each pair of syntaxes and each instruction set.
//!
//! A step first reads and writes beyond what is committed, and only then moves the positions. So giving up needs no
//! undoing, and the walk finds everything as it would have left it.

use std::hint::black_box;
use std::marker::PhantomData;

use super::leaf::{Ends, Leaf};
use super::leap::{Landing, Leap, Leaper};
use super::read::{self, QuickRead};
use super::write::{self, Closing, QuickWrite};
use super::{Edge, Op, Predictor, is_array, rarely};
use crate::Report;
use crate::read::{Level, Shape, Syntax};
use crate::report::Notes;
use crate::vector::{Task, Vector, dispatch};
use crate::walk::frame::{Frame, MARKED, Mark, NO_LINK, NO_PIN};
use crate::walk::plan::Slot;
use crate::walk::{Machine, View, key_offset};
use crate::write::Target;

/// A step sees this much input and has this much room. Literals and values are short enough for every access to fit,
/// so one bounds check serves the step.
pub(crate) const REACH: usize = 1024;
pub(super) type Here = [u8; REACH];
pub(super) type Room = [u8; REACH];

/// The room at `len`, if there is enough.
#[inline(always)]
pub(super) fn room(out: &mut [u8], len: usize) -> Option<&mut Room> {
    if len > out.len() || out.len() - len < REACH {
        rarely();
        return None;
    }
    out[len..].first_chunk_mut()
}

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
        let input = &view.bytes[..view.bytes.len().min(limit + REACH)];
        let Some(rest) = input.get((machine.pos - view.base) as usize..) else { return };
        let hold = machine.hold();
        let Machine { predictor, leaper, frames, plan, tape, report, serial, drain_at, .. } = machine;
        let out_end = tape.buffer.len().min(drain_at.saturating_add(REACH));
        let mut ground = Ground {
            predictor,
            edges: &predictor.edges,
            leaper,
            stumbled_at: 0,
            slots: &plan.slots,
            marks: &mut plan.marks,
            report,
            serial: *serial,
            hold,
            end: view.base + input.len() as u64,
            out: &mut tape.buffer[..out_end],
            out_base: tape.base,
        };
        // Hidden from the optimiser, it stays in memory, and the registers go to what changes with each step.
        let mut sprint =
            Sprint { vector, ground: black_box(&mut ground), rest, len: tape.len, pair: PhantomData::<(R, W)> };
        while sprint.frame(frames).is_some() {}
        (machine.pos, tape.len, *serial) = (sprint.pos(), sprint.len, sprint.ground.serial);
    }
}

/// What a sprint seldom changes. Its input ends at `end`, and `out` starts at `out_base`.
struct Ground<'s> {
    predictor: &'s Predictor,
    edges: &'s [Edge],
    leaper: &'s mut Leaper,
    /// The length of the unread input at an entry over which a leap has just failed.
    stumbled_at: usize,
    slots: &'s [Slot],
    marks: &'s mut [Mark],
    report: &'s mut Report,
    serial: u64,
    hold: u64,
    end: u64,
    out: &'s mut [u8],
    out_base: u64,
}

/// `rest` is the unread input, which goes [`REACH`] bytes further than a step may. The output is `ground.out[..len]`.
struct Sprint<'g, 's, R, W, V> {
    vector: V,
    ground: &'g mut Ground<'s>,
    rest: &'s [u8],
    len: usize,
    pair: PhantomData<(R, W)>,
}

/// What ends a run of leaves.
enum Turn<'s> {
    /// With the length of its output.
    Open(&'s Edge, usize),
    /// It takes `seen` bytes to know that the frame ends, of which `advance` are its own.
    Close { advance: usize, seen: usize },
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
impl<'s, R: QuickRead, W: QuickWrite, V: Vector> Sprint<'_, 's, R, W, V> {
    #[inline(always)]
    fn pos(&self) -> u64 {
        self.ground.end - self.rest.len() as u64
    }

    /// The input after the next `length` bytes, if a step may go that far.
    #[inline(always)]
    fn after(&self, length: usize) -> Option<&'s [u8]> {
        let (_, rest) = self.rest.split_at_checked(length)?;
        if rest.len() < REACH {
            return None;
        }
        Some(rest)
    }

    /// Takes the leaves of the top frame, and then the step that opens another frame or closes this one.
    #[inline(always)]
    fn frame(&mut self, frames: &mut Vec<Frame>) -> Option<()> {
        let (frame, outer) = frames.split_last_mut()?;
        let mut place = &self.ground.edges[frame.place as usize];
        let turn = self.leaves(frame, &mut place);
        frame.place = place.id;
        match turn? {
            Turn::Open(edge, output) => {
                let inner = self.open(frame, edge, output)?;
                frames.push(inner);
            }
            Turn::Close { advance, seen } => {
                self.close(frame, outer, advance, seen)?;
                frames.pop();
            }
        }
        Some(())
    }

    #[inline(always)]
    fn leaves(&mut self, frame: &mut Frame, place: &mut &'s Edge) -> Option<Turn<'s>> {
        loop {
            let here: &Here = self.rest.first_chunk()?;
            if let Some(advance) = R::implicit_end(frame.level.left, here) {
                return Some(Turn::Close { advance, seen: advance });
            }
            let (edge, predictor) = (self.candidate(place, here), self.ground.predictor);
            let room = room(self.ground.out, self.len)?;
            let start = W::separator(room, frame.count);
            let to = edge.prefix_out.put(room, start, &predictor.blocks);
            let leaf = Leaf { vector: self.vector, predictor, check: &edge.check, here, from: edge.advance.into(), to };
            // Each arm commits by itself, since a shared ending costs registers.
            macro_rules! quickly {
                ($ends:expr) => {
                    if let Some(Ends { input, output }) = $ends {
                        let output =
                            if W::HAS_SUFFIX { edge.suffix_out.put(room, output, &predictor.blocks) } else { output };
                        self.commit(frame, edge, Ends { input: self.closed(edge, here, input)?, output }, &edge.notes)?;
                        *place = edge;
                        continue;
                    }
                };
            }
            match edge.op {
                Op::QuotedInteger if R::HAS_FIRST => quickly!(leaf.integer::<R, W>(room, true)),
                Op::Integer => quickly!(leaf.integer::<R, W>(room, false)),
                Op::Text => quickly!(leaf.text::<R, W>(room)),
                Op::Decimal => {
                    rarely();
                    quickly!(leaf.decimal::<R, W>(room));
                }
                Op::Memo | Op::QuotedInteger => {}
                Op::Enter if edge.takeoff.is_due() => {
                    if self.leap(frame, edge, start).is_none() {
                        let room = self::room(self.ground.out, self.len)?;
                        return Some(Turn::Open(edge, edge.prefix_out.put(room, start, &predictor.blocks)));
                    }
                    *place = edge;
                    continue;
                }
                Op::Enter | Op::OpenArray => return Some(Turn::Open(edge, to)),
                Op::Close => return Some(Turn::Close { advance: edge.advance.into(), seen: edge.literal.len() }),
                // Each message ends here, where no step may go further.
                Op::Miss if self.rest.len() == REACH => return None,
                Op::Miss => {
                    rarely();
                    let is_first = R::HAS_FIRST && frame.level.left == 0;
                    promote(place, predictor.search(frame.context, is_first, here)?.id);
                    continue;
                }
            }
            let (Ends { input, output }, notes) = Leaf { to: start, ..leaf }.remembered::<R>(room)?;
            self.commit(frame, edge, Ends { input: self.closed(edge, here, input)?, output }, notes)?;
            *place = edge;
        }
    }

    /// Passes the end tag after a value.
    #[inline(always)]
    fn closed(&self, edge: &Edge, here: &Here, end: usize) -> Option<usize> {
        if !R::IS_FLAT {
            return Some(end);
        }
        edge.suffix.is_at(self.vector, here, end, &self.ground.predictor.blocks).then_some(end + edge.suffix.len())
    }

    /// Takes the object that `edge` opens as one item, and in an array perhaps the next ones too.
    #[inline(always)]
    fn leap(&mut self, frame: &mut Frame, edge: &Edge, start: usize) -> Option<()> {
        let Ground { predictor, leaper, marks, report, hold, out, stumbled_at, .. } = &mut *self.ground;
        // A leap counts its notes, so nothing may fail after it.
        if *stumbled_at == self.rest.len()
            || (edge.is_single && frame.has_member(edge.guard & !MARKED, &marks[edge.slot as usize]))
        {
            return None;
        }
        let start = Landing { rest: self.rest, len: u32::try_from(self.len + start).ok()?, items: 0 };
        let leap = Leap { predictor, edge, context: frame.context, level: frame.level, report, out, hold: *hold };
        let (Landing { rest, len, items }, has_stumbled) = leaper.leap::<R, W>(self.vector, leap, start);
        *stumbled_at = if has_stumbled { rest.len() } else { 0 };
        let later_items = items.checked_sub(1)?;
        let ends = Ends { input: self.rest.len() - rest.len(), output: len as usize - self.len };
        self.commit(frame, edge, ends, &Notes::default())?;
        frame.count += later_items;
        frame.level.left -= if R::IS_BINARY { later_items } else { 0 };
        Some(())
    }

    #[inline(always)]
    fn candidate(&self, place: &Edge, here: &Here) -> &'s Edge {
        for candidate in &place.next {
            let edge = &self.ground.edges[candidate.get() as usize];
            if edge.literal.is_at(self.vector, here, 0, &self.ground.predictor.blocks) {
                return edge;
            }
            rarely();
        }
        &self.ground.edges[0]
    }

    /// Adds an item to the frame, and moves past it.
    #[inline(always)]
    fn commit(&mut self, frame: &mut Frame, edge: &Edge, Ends { input, output }: Ends, notes: &Notes) -> Option<()> {
        let rest = self.after(input)?;
        if frame.members & edge.guard != 0 {
            rarely();
            self.mark(frame, edge, output, *notes)?;
        }
        (self.rest, self.len) = (rest, self.len + output);
        frame.members |= edge.guard;
        (frame.count, frame.level.left) = (frame.count + 1, R::count(frame.level.left));
        Some(())
    }

    /// For a key, a duplicate, an item with notes, or a member without a bit.
    #[inline(always)]
    fn mark(&mut self, frame: &mut Frame, edge: &Edge, output: usize, notes: Notes) -> Option<()> {
        let at = self.pos() + u64::from(edge.advance);
        let Ground { slots, marks, report, out, out_base, .. } = &mut *self.ground;
        let mark = &mut marks[edge.slot as usize];
        if edge.is_single && frame.has_member(edge.guard & !MARKED, mark) {
            return None;
        }
        let is_late_key = W::IS_FLAT && edge.is_key && frame.count > 0;
        if is_late_key && frame.head < *out_base {
            return None;
        }
        if !notes.is_empty() {
            count_notes(report, notes)?;
        }
        if edge.is_single {
            *mark = Mark { stamp: frame.serial, at, size: output as u64, extra: edge.inner.scope };
            frame.keys_left -= u32::from(edge.is_key);
        }
        if is_late_key {
            place_key(slots, edge, frame, marks, &mut out[(frame.head - *out_base) as usize..self.len + output]);
        }
        Some(())
    }

    #[inline(always)]
    fn open(&mut self, frame: &mut Frame, edge: &Edge, output: usize) -> Option<Frame> {
        let opens_array = edge.op == Op::OpenArray;
        let (left, input) = R::open(self.rest.first_chunk()?, edge.advance.into(), opens_array, edge.inner.left)?;
        if R::IS_FLAT {
            self.after(edge.literal.len())?;
        }
        let start = self.ground.out_base + self.len as u64;
        self.commit(frame, edge, Ends { input, output }, &edge.notes)?;
        frame.place = edge.id;
        self.ground.serial += 1;
        Some(Frame {
            level: Level { left, scope: edge.inner.scope },
            serial: self.ground.serial,
            members: MARKED,
            count: 0,
            start,
            head: start + output as u64,
            pin: NO_PIN,
            entered: self.pos(),
            slot: edge.slot,
            context: edge.link,
            place: edge.link,
            keys_left: edge.key_count,
            link: NO_LINK,
            flags: 0,
            shape: if opens_array { Shape::Array } else { Shape::Object },
        })
    }

    #[inline(always)]
    fn close(&mut self, frame: &Frame, outer: &mut [Frame], advance: usize, seen: usize) -> Option<()> {
        if frame.flags != 0 || frame.keys_left != 0 || frame.context == 0 {
            return None;
        }
        if R::IS_FLAT {
            self.after(seen)?;
        }
        let rest = self.after(advance)?;
        let Ground { predictor, edges, marks, out, out_base, hold, .. } = &mut *self.ground;
        let (content_end, count, is_array) = (*out_base + self.len as u64, frame.count, is_array(frame.shape));
        let (size, closer) = (content_end - frame.head, &edges[frame.context as usize].suffix_out);
        let closing = Closing { size, count, is_array, closer, hold: *hold };
        (self.len, self.rest) = (W::close(out, self.len, closing, &predictor.blocks)?, rest);
        // In XML more entries may follow later.
        if R::IS_FLAT && !W::IS_FLAT && is_array {
            let (mark, parent) = (&mut marks[frame.slot as usize], outer.len() - 1);
            (mark.at, mark.size, mark.extra) = (frame.head, size, count);
            outer[parent].pin = outer[parent].pin.min(content_end);
        }
        Some(())
    }
}
