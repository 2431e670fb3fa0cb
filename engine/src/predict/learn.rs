//! Turns the walk's steps into edges.

use yangtze_schema::{StringType, Type};

use super::leaf::{Check, Rules};
use super::quick::{leading_strings, members};
use super::ready::Ready;
use super::sprint::promote;
use super::{Edge, Leaper, Lesson, MAX_EDGES_OF_CONTEXT, Op, Predictor, Quick, is_array};
use crate::read::xml::Elements;
use crate::read::{Level, Shape, Syntax};
use crate::report::Notes;
use crate::tape::Tape;
use crate::types::Rule;
use crate::walk::frame::{Frame, MARKED, flag};
use crate::walk::{Machine, View};
use crate::write::{Bare, Extras, Target};

/// The values remembered for a leaf whose type lists them, and for any other.
const MEMOS_OF_LISTED: u32 = 512;
const MEMOS_OF_OTHERS: u32 = 48;

impl Predictor {
    /// Keeps what a leaf wrote from `start` on, without its separator.
    pub(crate) fn copy_output(&mut self, tape: &Tape, start: u64, is_later: bool, target: Target) {
        let start = start + u64::from(is_later && matches!(target, Target::Json(_)));
        self.output.clear();
        self.output.extend(tape.since(start).filter(|output| output.len() <= u8::MAX.into()).unwrap_or_default());
    }

    fn ready(&mut self, write: impl FnOnce(&mut Tape)) -> Option<Ready> {
        Ready::new(self.scratch.of(write), &mut self.blocks)
    }
}

impl Machine {
    /// The context of a frame, or 0 if its steps are not to be learnt.
    pub(crate) fn context(&mut self, slot: u32, shape: Shape, level: Level) -> u32 {
        let Machine { predictor, writer, plan, readers, .. } = self;
        let is_stable = readers.syntax != Syntax::Xml || Elements::is_shared(level.scope);
        if !self.options.tuning.predict || self.locates || readers.syntax == Syntax::Caller || !is_stable {
            return 0;
        }
        let key = (readers.syntax, slot, is_array(shape), level.scope);
        if let Some(&known) = predictor.contexts.get(&key) {
            return known;
        }
        if predictor.is_full() {
            return 0;
        }
        let closer = predictor.ready(|out| match shape {
            Shape::Array if matches!(self.target, Target::Json(_)) => _ = writer.close_array(out, 0, 0),
            Shape::Array => {}
            _ => writer.closer(out, &plan.label(slot)),
        });
        let Some(suffix_out) = closer else { return 0 };
        let context = predictor.edges.len() as u32;
        let first = Edge { id: context, suffix_out, link: predictor.members.len() as u32, ..Edge::default() };
        predictor.edges.extend([first, Edge { id: context + 1, ..Edge::default() }]);
        predictor.members.push(Vec::new());
        predictor.contexts.insert(key, context);
        context
    }

    /// Forgets all that was learnt, in the middle of a document.
    #[cold]
    pub(crate) fn relearn(&mut self) {
        (self.predictor, self.leaper) = (Predictor::new(self.options.tuning.edges), Leaper::new());
        for depth in 0..self.frames.len() {
            let frame = self.frames[depth];
            let context =
                if frame.has(flag::UNPREDICTABLE) { 0 } else { self.context(frame.slot, frame.shape, frame.level) };
            // A first item of JSON has a place of its own, since it has no comma.
            let place = context + u32::from(context != 0 && frame.level.left != 0);
            self.frames[depth] = Frame { context, place, ..frame };
        }
    }

    /// Follows a step that ended at `end`. It started in `before`, the last of `depth` frames.
    pub(crate) fn learn(&mut self, view: View<'_>, end: u64, before: &Frame, depth: usize) {
        let edge = self.lesson.take().and_then(|lesson| self.edge_for(view, end, before, lesson));
        if let Some(edge) = edge {
            promote(&self.predictor.edges[before.place as usize], edge);
        }
        if let Some(frame) =
            self.frames.get_mut(depth - 1).filter(|frame| frame.serial == before.serial && frame.context != 0)
        {
            frame.place = edge.unwrap_or(frame.context + 1);
        }
    }

    fn edge_for(&mut self, view: View<'_>, end: u64, before: &Frame, lesson: Lesson) -> Option<u32> {
        let syntax = self.readers.syntax;
        let until = match lesson {
            Lesson::Close { .. } if syntax == Syntax::Cbor || (syntax == Syntax::Xml && before.level.left == 0) => {
                return None;
            }
            Lesson::Enter { .. } | Lesson::Peek { .. } if self.top().flags != 0 || self.top().context == 0 => {
                return None;
            }
            Lesson::Leaf { inner, .. } if syntax == Syntax::Xml && !Elements::is_shared(inner.scope) => return None,
            // The head of a CBOR collection varies, so it is read each time.
            Lesson::Enter { .. } if syntax != Syntax::Cbor => end,
            Lesson::Leaf { value_at, .. } | Lesson::Enter { value_at, .. } => value_at,
            Lesson::Peek { until } | Lesson::Close { until } => until,
        };
        let (literal, is_first) = (view.between(self.pos, until), syntax == Syntax::Json && before.level.left == 0);
        let predictor = &self.predictor;
        let siblings = predictor.edges_of(before.context);
        let id = match predictor.rank(before.context, is_first, literal) {
            Ok(rank) => siblings[rank],
            Err(_)
                if predictor.is_full() || siblings.len() >= MAX_EDGES_OF_CONTEXT || literal.len() > u8::MAX.into() =>
            {
                return None;
            }
            Err(rank) => {
                let edge = Edge {
                    literal: Ready::new(literal, &mut self.predictor.blocks)?,
                    advance: (until.min(end) - self.pos) as u8,
                    is_entry: is_array(before.shape),
                    is_first,
                    id: self.predictor.edges.len() as u32,
                    ..Edge::default()
                };
                let (edge, id) = (
                    self.complete(edge, &lesson, view.between(until.min(end), end))?,
                    self.predictor.edges.len() as u32,
                );
                let members = self.predictor.edges[before.context as usize].link;
                self.predictor.members[members as usize].insert(rank, id);
                self.predictor.edges.push(edge);
                id
            }
        };
        if let Lesson::Leaf { name_notes, notes, quick, .. } = lesson {
            self.learn_value(id, view.between(until, end), name_notes.with(notes), quick);
        }
        Some(id)
    }

    /// Splits what follows a leaf's literal into its value and its end tag.
    fn split_value<'b>(&self, bytes: &'b [u8]) -> (&'b [u8], &'b [u8]) {
        let end_tag = if self.readers.syntax == Syntax::Xml { memchr::memrchr(b'<', bytes) } else { None };
        bytes.split_at(end_tag.unwrap_or(bytes.len()))
    }

    fn complete(&mut self, edge: Edge, lesson: &Lesson, rest: &[u8]) -> Option<Edge> {
        let notes = match *lesson {
            Lesson::Close { .. } => return Some(Edge { op: Op::Close, ..edge }),
            Lesson::Leaf { slot, inner, .. } => {
                let key_position = self.plan[slot].key_position;

                // A key in an empty-element tag cannot be read again for a message.
                if key_position.is_some() && self.readers.syntax == Syntax::Xml && inner.left == 0 {
                    return None;
                }
                let suffix = Ready::new(self.split_value(rest).1, &mut self.predictor.blocks)?;
                let (is_key, key_position) = (key_position.is_some(), key_position.unwrap_or(0));
                let is_void = self.readers.syntax == Syntax::Xml && inner.left == 0;
                let check = Check { edge: u16::try_from(edge.id).ok()?, is_void, ..Check::default() };
                let leaf = Edge { op: Op::Memo, slot, inner, check, suffix, is_key, key_position, ..edge };
                return Some(self.guarded(leaf));
            }
            Lesson::Enter { notes, .. } => notes,
            Lesson::Peek { .. } => Notes::default(),
        };
        let frame = *self.top();
        let Machine { predictor, writer, plan, .. } = self;
        let prefix_out = predictor.ready(|out| {
            if !edge.is_entry {
                writer.key(out, &plan.label(frame.slot));
            }
            if is_array(frame.shape) {
                writer.open_array(out)
            } else {
                writer.open_object(out, &plan.label(frame.slot), &Extras::default())
            }
        })?;
        Some(self.guarded(Edge {
            op: if is_array(frame.shape) { Op::OpenArray } else { Op::Enter },
            slot: frame.slot,
            link: frame.context,
            inner: frame.level,
            key_count: frame.keys_left,
            notes,
            prefix_out,
            ..edge
        }))
    }

    fn guarded(&self, mut edge: Edge) -> Edge {
        // From XML to XML, entries stay interleaved.
        let may_recur = edge.op == Op::OpenArray && self.readers.syntax.is_flat() && self.target.is_flat();
        edge.is_single = !edge.is_entry && !may_recur;
        if edge.is_single {
            let bit = self.plan[edge.slot].bit;
            edge.guard = bit | if bit == 0 || edge.is_key { MARKED } else { 0 };
        }
        edge.expect_notes(edge.notes);
        edge
    }

    fn learn_value(&mut self, id: u32, bytes: &[u8], notes: Notes, quick: Option<Quick>) {
        let ((value, suffix), edge) = (self.split_value(bytes), &self.predictor.edges[id as usize]);
        let rule = self.plan[edge.slot].rule.as_ref();
        if !edge.suffix.is(suffix, &self.predictor.blocks) || (rule.is_none() && self.target == Target::Events) {
            return;
        }
        let current = match edge.op {
            Op::Integer | Op::QuotedInteger => Some(Quick::Integer { is_quoted: edge.op == Op::QuotedInteger }),
            Op::Decimal => Some(Quick::Decimal { is_quoted: self.predictor.rules_of(&edge.check).is_quoted }),
            Op::Text => Some(Quick::Text),
            _ => None,
        };
        if let Some(quick) = quick.filter(|_| current.is_none() && !edge.check.is_void) {
            self.quicken(id, quick, value, notes);
            return;
        }
        let is_listed = matches!(rule, Some(Rule::Yang(Type::Enumeration(_) | Type::Identityref(_))));
        let is_mixed = matches!(rule, Some(Rule::Yang(Type::Union(_))));
        let has_room = edge.memo_count < if is_listed { MEMOS_OF_LISTED } else { MEMOS_OF_OTHERS };
        let Predictor { edges, blocks, memos, output, .. } = &mut self.predictor;
        let is_covered = quick.is_some() && quick == current && !is_mixed;
        if has_room && !is_covered && !output.is_empty() && memos.add(id, value, output, notes, blocks) {
            edges[id as usize].memo_count += 1;
            edges[id as usize].expect_notes(notes);
        }
    }

    fn quicken(&mut self, id: u32, quick: Quick, value: &[u8], notes: Notes) -> Option<()> {
        let Machine { predictor, writer, plan, readers, .. } = self;
        let mut edge = predictor.edges[id as usize].clone();
        let (label, mut rules) = (plan.label(edge.slot), Rules::default());
        let ty = if let Some(Rule::Yang(ty)) = &plan[edge.slot].rule { Some(ty) } else { None };
        let bare = match (quick, ty.and_then(|ty| members(ty).first())) {
            (Quick::Text, _) => {
                (edge.op, rules.strings) =
                    (Op::Text, ty.iter().flat_map(|ty| leading_strings(ty, readers.syntax)).cloned().collect());
                let longest = |ty: &StringType| if *ty.lengths()[0].start() <= 1 { *ty.lengths()[0].end() } else { 0 };
                let free = rules.strings.iter().filter(|ty| ty.patterns().is_none()).map(longest).max();
                rules.needs_ink = plan[edge.slot].rule.is_none() && readers.syntax == Syntax::Xml;
                rules.is_one_line = matches!(self.target, Target::Xml(xml) if xml.one_line);
                let free = if rules.strings.is_empty() && !rules.needs_ink { u64::MAX } else { free.unwrap_or(0) };
                edge.check.free_length = free.min(u8::MAX.into()) as u8;
                rules.patterns =
                    rules.strings.iter().filter_map(|ty| Some((ty.patterns()?.clone(), longest(ty)))).collect();
                rules.stencil = predictor.stencils.around(value, readers.syntax, &rules.strings).unwrap_or_default();
                Bare::Text
            }
            (Quick::Decimal { is_quoted }, Some(Type::Decimal(ty))) => {
                (edge.op, rules.is_quoted, rules.scale) = (Op::Decimal, is_quoted, ty.fraction_digits());
                rules.ranges =
                    ty.ranges().iter().map(|range| i128::from(*range.start())..=i128::from(*range.end())).collect();
                Bare::WideNumber
            }
            (Quick::Integer { is_quoted }, first) => {
                let integer = if let Some(Type::Integer(integer)) = first { Some(integer) } else { None };
                rules.ranges = integer.map_or(Box::from([0..=i128::from(u32::MAX)]), |integer| integer.ranges().into());
                let widest = rules.ranges.iter().max_by_key(|range| range.end() - range.start().max(&0))?;
                let (least, greatest) =
                    (u64::try_from(*widest.start().max(&0)).ok()?, u64::try_from(*widest.end()).ok()?);
                (edge.op, edge.check.least, edge.check.span) =
                    (if is_quoted { Op::QuotedInteger } else { Op::Integer }, least, greatest - least);
                edge.check.free_length = if least <= 1 { greatest.saturating_add(1).ilog10() as u8 } else { 0 };
                edge.check.free_zero = u8::from(least == 0);
                edge.check.is_signed = integer.is_some_and(|integer| integer.is_signed());
                if integer.is_some_and(|integer| integer.bits() == 64) { Bare::WideNumber } else { Bare::SmallInteger }
            }
            _ => return None,
        };
        edge.prefix_out = predictor.ready(|out| {
            if !edge.is_entry {
                writer.key(out, &label);
            }
            writer.before(out, &label, bare);
        })?;
        edge.suffix_out = predictor.ready(|out| writer.after(out, &label, bare))?;
        (edge.notes, edge.check.rules) = (notes, u16::try_from(predictor.rules.len()).ok()?);
        edge.expect_notes(notes);
        predictor.rules.push(rules);
        predictor.edges[id as usize] = edge;
        Some(())
    }
}
