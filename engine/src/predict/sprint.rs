//! The hot loop, compiled for each pair of syntaxes and each instruction set.
//!
//! A step first reads and writes beyond what is committed, and only then moves the positions. So giving up needs no
//! undoing, and the walk finds everything as it would have left it.

use std::marker::PhantomData;

use bumpalo::Bump;

use super::read::{self, QuickRead};
use super::ready::block;
use super::write::{self, Closing, QuickWrite};
use super::{Edge, Op, Predictor, Rules, Scratch, extra, is_array};
use crate::read::{Cursor, Level, Readers, Scalar, Shape, Syntax};
use crate::report::Notes;
use crate::types::{Typed, text};
use crate::vector::{Block, Task, Vector, dispatch};
use crate::walk::frame::{Frame, Mark, NO_LINK, NO_PIN};
use crate::walk::plan::Slot;
use crate::walk::{Machine, View, key_offset};
use crate::write::{Extras, Target, Writer};
use crate::{Report, Value};

/// A step sees this much input and has this much room. Literals and values are short enough for every access to fit,
/// so one bounds check serves the step.
pub(crate) const REACH: usize = 1024;
pub(super) type Here = [u8; REACH];
pub(super) type Room = [u8; REACH];

impl Machine {
    /// Replays learnt steps that end by `limit`, for as long as there are any.
    pub(crate) fn sprint(&mut self, view: View<'_>, limit: u64, arena: &mut Bump) {
        // A JSON number is only whole once something follows it.
        let end = view.end() - u64::from(self.readers.syntax == Syntax::Json);
        let limit = limit.min(end).min(
            self.pos
                .saturating_add(self.options.limits.value_size as u64 - u64::from(self.options.limits.value_size > 0)),
        );
        self.tape.reserve(4 * REACH);
        let sprint = Sprint { limit: limit.saturating_sub(view.base) as usize, machine: self, view, arena };
        match sprint.machine.readers.syntax {
            Syntax::Json => sprint.from::<read::Json>(),
            Syntax::Xml => sprint.from::<read::Xml>(),
            Syntax::Cbor => sprint.from::<read::Cbor>(),
            Syntax::Caller => {}
        }
    }
}

struct Sprint<'s, 'a> {
    machine: &'s mut Machine,
    view: View<'a>,
    limit: usize,
    arena: &'s mut Bump,
}

impl Sprint<'_, '_> {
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

struct Pair<'s, 'a, R, W>(Sprint<'s, 'a>, PhantomData<(R, W)>);

/// Makes `edge` a candidate after `place`. The first two stay, since they are usually right.
#[inline]
pub(super) fn promote(place: &Edge, edge: u32) {
    match place.next.iter().find(|known| known.get() == edge || known.get() == 0) {
        Some(free) => free.set(edge),
        None => place.next[2].set(place.next[3].replace(edge)),
    }
}

#[inline(always)]
pub(super) fn memo_hash<const N: usize>(edge: u32, input: &[u8; N], start: usize, len: usize) -> u64 {
    let kept = u64::MAX.checked_shr(64 - 8 * len.min(8) as u32).unwrap_or(0);
    let word = |at: usize| u64::from_le_bytes(block(input, at).as_chunks().0[0]) & kept;
    let ends = word(start) ^ word(start + len.saturating_sub(8)).rotate_left(29);
    let product = u128::from(ends ^ 0x243f_6a88_85a3_08d3)
        * u128::from(0x9e37_79b9_7f4a_7c15 ^ (u64::from(edge) << 8 | len as u64) << 1);
    product as u64 ^ (product >> 64) as u64
}

/// Counts what a step departs in. The first of each kind is left to the walk, which keeps its path.
#[inline(always)]
fn count_notes(report: &mut Report, notes: Notes) -> bool {
    let is_known = notes.iter().all(|kind| report.count(kind) > 0);
    notes.iter().filter(|_| is_known).for_each(|kind| report.add(kind));
    is_known
}

impl Rules {
    #[inline(always)]
    fn allow_text(&self, bytes: &[u8], characters: usize) -> bool {
        self.strings.is_empty() || self.strings.iter().any(|ty| text::fits(ty, bytes, characters))
    }

    #[inline(never)]
    fn allow_number(&self, number: i128) -> bool {
        self.ranges.iter().any(|range| range.contains(&number))
    }
}

/// What the rarer leaves need.
struct Cold<'s> {
    readers: &'s mut Readers,
    writer: &'s dyn Writer,
    scratch: &'s mut Scratch,
    slots: &'s [Slot],
    arena: &'s mut Bump,
}

impl Cold<'_> {
    /// Text that is empty, escaped or not ASCII, by the walk's own reader and writer. Gives both ends.
    #[inline(never)]
    fn text(&mut self, edge: &Edge, rules: &Rules, here: &Here, room: &mut Room, at: usize) -> Option<(usize, usize)> {
        self.arena.reset();
        let mut cursor = Cursor { pos: edge.advance.into(), is_last: false, ..Cursor::over(here, 0, self.arena) };
        let (Scalar::String(content) | Scalar::Lexical(content)) =
            self.readers.get().scalar(&mut cursor, edge.inner).ok()?
        else {
            return None;
        };
        text::characters(content).ok().filter(|_| rules.allow_text(content.as_bytes(), content.chars().count()))?;
        let label = self.slots[edge.slot as usize].label(edge.slot);
        let written = self.scratch.of(|out| {
            if edge.extras & extra::ITEM == 0 {
                self.writer.key(out, &label);
            }
            let _ = self.writer.value(out, &label, &Typed::plain(Value::String(content)), &Extras::default());
        });
        room.get_mut(at..at + written.len())?.copy_from_slice(written);
        Some((cursor.pos, at + written.len()))
    }

    /// Moves the key that ends `out` back to its place in the entry, whose content starts at `head`.
    #[inline(never)]
    fn place_key(&self, edge: &Edge, entry: &Frame, marks: &[Mark], out: &mut [u8], head: usize, size: usize) {
        let offset = key_offset(&self.slots[entry.slot as usize].keys, edge.key_position, marks, entry.serial);
        out[head + offset as usize..].rotate_right(size);
    }
}

/// Tries all the edges of a context, and makes the one that fits a candidate.
#[inline(always)]
fn search(
    vector: impl Vector,
    edges: &[Edge],
    members: &[u32],
    here: &Here,
    is_first: bool,
    pool: &[Block],
) -> Option<u32> {
    let fits = |edge: &Edge| edge.literal.is_at(vector, here, 0, pool) && edge.is_first == is_first;
    // One literal may start another, as a comma does a comma and a space.
    members.iter().copied().filter(|&id| fits(&edges[id as usize])).max_by_key(|&id| edges[id as usize].literal.len)
}

impl<R: QuickRead, W: QuickWrite> Task for Pair<'_, '_, R, W> {
    type Output = ();

    #[inline(always)]
    fn run(self, vector: impl Vector) {
        let Sprint { machine, view, limit, arena } = self.0;
        let hold = machine.hold();
        let Machine { predictor, frames, plan, tape, report, readers, writer, serial, drain_at, .. } = machine;
        let Predictor { edges, blocks, rules, memos, members, scratch, .. } = predictor;
        let (edges, pool, marks) = (edges.as_slice(), blocks.as_slice(), plan.marks.as_mut_slice());
        let mut cold = Cold { readers, writer: &**writer, scratch, slots: &plan.slots, arena };
        let out_end = tape.buffer.len().min(drain_at.saturating_add(REACH));
        let (input, out, out_base) = (view.bytes, &mut tape.buffer[..out_end], tape.base);
        let (mut pos, mut len) = ((machine.pos - view.base) as usize, tape.len);

        'frames: while let Some(frame) = frames.last_mut() {
            let (mut place, mut count, mut left) = (&edges[frame.place as usize], frame.count, frame.level.left);
            let mut place_id = frame.place;
            // Each way out of this loop but a return to the walk has an edge that opens or closes a frame.
            let turn: Option<(&Here, &Edge, u32, usize)> = loop {
                let Some(here) = input.get(pos..).and_then(<[u8]>::first_chunk::<REACH>) else { break None };
                let Some(room) = out.get_mut(len..).and_then(<[u8]>::first_chunk_mut::<REACH>) else { break None };
                if let Some(advance) = R::implicit_end(left, here) {
                    break Some((here, &edges[0], 0, advance));
                }
                let (mut id, mut edge) = (0, &edges[0]);
                for candidate in &place.next {
                    let known = &edges[candidate.get() as usize];
                    if known.literal.is_at(vector, here, 0, pool) {
                        (id, edge) = (candidate.get(), known);
                        break;
                    }
                }
                if id == 0 {
                    let siblings = &members[edges[frame.context as usize].link as usize];
                    let Some(found) = search(vector, edges, siblings, here, R::HAS_FIRST && left == 0, pool) else {
                        break None;
                    };
                    promote(place, found);
                    (id, edge) = (found, &edges[found as usize]);
                }
                let at = usize::from(edge.advance);
                if matches!(edge.op, Op::Enter | Op::OpenArray | Op::Close) {
                    break Some((here, edge, id, at));
                }

                let start = W::separator(room, count);
                let closed = |end: usize| match R::IS_FLAT {
                    true => edge.suffix.is_at(vector, here, end, pool).then(|| end + usize::from(edge.suffix.len)),
                    false => Some(end),
                };
                let finish =
                    |room: &mut Room, at: usize| if W::HAS_SUFFIX { edge.suffix_out.put(room, at, pool) } else { at };
                let quick = match edge.op {
                    Op::Integer => R::integer(vector, here, at, edge.is_quoted).and_then(|integer| {
                        let is_usual = !integer.is_negative & (integer.magnitude.wrapping_sub(edge.least) <= edge.span);
                        let number = || i128::from(integer.magnitude) * if integer.is_negative { -1 } else { 1 };
                        let end = closed(integer.span.end)
                            .filter(|_| is_usual || rules[edge.link as usize].allow_number(number()))?;
                        let (at, text) = (edge.prefix_out.put(room, start, pool), block(here, integer.span.start));
                        let at = W::integer(room, at, integer, (!R::IS_BINARY).then_some(text), edge.is_signed);
                        Some((end, finish(room, at)))
                    }),
                    Op::Text => match R::text(vector, here, at, W::SPECIAL).filter(|span| span.len > 0) {
                        Some(span) => closed(span.end).and_then(|end| {
                            rules[edge.link as usize]
                                .allow_text(&here[span.start..][..span.len], span.len)
                                .then_some(())?;
                            let at = edge.prefix_out.put(room, start, pool);
                            let at = W::text(room, at, here, span);
                            Some((end, finish(room, at)))
                        }),
                        None => cold.text(edge, &rules[edge.link as usize], here, room, start),
                    },
                    Op::Decimal => R::decimal(here, at, edge.is_quoted, rules[edge.link as usize].scale).and_then(
                        |(digits, end)| {
                            let rules = &rules[edge.link as usize];
                            let end = closed(end).filter(|_| rules.allow_number(digits))?;
                            let at = edge.prefix_out.put(room, start, pool);
                            let at = W::decimal(room, at, digits as i64, rules.scale);
                            Some((end, finish(room, at)))
                        },
                    ),
                    _ => None,
                };
                let (end, size, notes) = match quick {
                    Some((end, size)) => (end, size, edge.notes),
                    None => {
                        let is_void = R::IS_FLAT && edge.inner.left == 0;
                        let Some(value_end) = (if is_void { Some(at) } else { R::extent(vector, here, at) }) else {
                            break None;
                        };
                        let length = value_end - at;
                        let memo = memos.find(memo_hash(id, here, at, length), |memo| {
                            memo.edge == id
                                && usize::from(memo.value.len) == length
                                && memo.value.is_at(vector, here, at, pool)
                        });
                        let Some((memo, end)) = memo.zip(closed(value_end)) else { break None };
                        (end, memo.out.put(room, start, pool), memo.notes)
                    }
                };

                let mark = &mut marks[edge.slot as usize];
                if pos + end > limit {
                    break None;
                }
                if edge.extras == 0 {
                    if mark.stamp == frame.serial {
                        break None;
                    }
                    mark.stamp = frame.serial;
                } else {
                    let (is_member, is_key) = (edge.extras & extra::ITEM == 0, edge.extras & extra::KEY != 0);
                    let is_in_place = !W::IS_FLAT || !is_key || count == 0;
                    if (is_member && mark.stamp == frame.serial)
                        || (!is_in_place && frame.head < out_base)
                        || (edge.extras & extra::NOTES != 0 && !count_notes(report, notes))
                    {
                        break None;
                    }
                    if is_key {
                        let value_at = view.base + (pos + at) as u64;
                        *mark = Mark { stamp: frame.serial, at: value_at, size: size as u64, extra: edge.inner.scope };
                        frame.keys_left -= 1;
                        if !is_in_place {
                            cold.place_key(
                                edge,
                                frame,
                                marks,
                                &mut out[..len + size],
                                (frame.head - out_base) as usize,
                                size,
                            );
                        }
                    } else if is_member {
                        mark.stamp = frame.serial;
                    }
                }
                (pos, len, count, left, place, place_id) = (pos + end, len + size, count + 1, R::count(left), edge, id);
            };
            (frame.place, frame.count, frame.level.left) = (place_id, count, left);
            let Some((here, edge, id, at)) = turn else { break };
            if pos + at.max(edge.literal.len.into()) > limit {
                break;
            }

            if matches!(edge.op, Op::Enter | Op::OpenArray) {
                let opens_array = edge.op == Op::OpenArray;
                let Some((inner_left, end)) = R::open(here, at, opens_array, edge.inner.left) else { break };
                let Some(room) = out.get_mut(len..).and_then(<[u8]>::first_chunk_mut::<REACH>) else { break };
                let (mark, is_member) = (&mut marks[edge.slot as usize], edge.extras & extra::ITEM == 0);
                let may_recur = R::IS_FLAT && W::IS_FLAT && opens_array;
                if pos + end > limit
                    || (is_member && !may_recur && mark.stamp == frame.serial)
                    || (edge.extras & extra::NOTES != 0 && !count_notes(report, edge.notes))
                {
                    break;
                }
                if is_member {
                    mark.stamp = frame.serial;
                }
                let (start, separator) = (out_base + len as u64, W::separator(room, count));
                (pos, len) = (pos + end, len + edge.prefix_out.put(room, separator, pool));
                (frame.place, frame.count, frame.level.left) = (id, count + 1, R::count(left));
                *serial += 1;
                frames.push(Frame {
                    level: Level { left: inner_left, scope: edge.inner.scope },
                    serial: *serial,
                    count: 0,
                    start,
                    head: out_base + len as u64,
                    pin: NO_PIN,
                    entered: view.base + pos as u64,
                    slot: edge.slot,
                    context: edge.link,
                    place: edge.link,
                    keys_left: edge.key_count,
                    link: NO_LINK,
                    flags: 0,
                    shape: if opens_array { Shape::Array } else { Shape::Object },
                });
                continue 'frames;
            }

            if frame.flags != 0 || frame.keys_left != 0 || frame.context == 0 {
                break;
            }
            let (content_end, closes_array) = (out_base + len as u64, is_array(frame.shape));
            let (size, closer) = (content_end - frame.head, &edges[frame.context as usize].suffix_out);
            let Some(closed) = W::close(out, len, Closing { size, count, is_array: closes_array, closer, hold }, pool)
            else {
                break;
            };
            (pos, len) = (pos + at, closed);
            let may_resume = R::IS_FLAT && !W::IS_FLAT && closes_array;
            if may_resume {
                let mark = &mut marks[frame.slot as usize];
                (mark.at, mark.size, mark.extra) = (frame.head, size, count);
            }
            frames.pop();
            if let Some(parent) = frames.last_mut().filter(|_| may_resume) {
                parent.pin = parent.pin.min(content_end);
            }
        }
        (machine.pos, tape.len) = (view.base + pos as u64, len);
    }
}
