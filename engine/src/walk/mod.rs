//! The automaton: one walk that applies the rules of YANG data between any reader and any writer.
//!
//! The walk goes in steps, each of one member, entry or end. A step reads all that it needs before it changes anything,
//! so one that runs out of input is simply tried again. All state is in the [`Machine`], none on the call stack: the
//! walk can pause between any two steps, and a copy of it can go to another thread.
//!
//! [`step`] and [`leaf`] are the walk proper. The other modules are what it calls on for the rarer things.
//! [`predict`](crate::predict) replays the steps that it has seen here, and leaves all else to this module.

mod close;
mod drain;
mod envelope;
mod excuse;
pub(crate) mod frame;
mod leaf;
mod metadata;
mod order;
mod patch;
pub(crate) mod plan;
mod refusal;
mod resolve;
pub(crate) mod scout;
mod step;
mod untyped;
mod verbatim;
mod view;
mod wrap;

use std::sync::Arc;

use bumpalo::Bump;
use yangtze_schema::{Node, NodeKind, Schema};

use crate::position::Extent;
use crate::predict::{Leaper, Lesson, Predictor};
use crate::read::{Readers, Stop, Syntax};
use crate::report::Counts;
use crate::tape::Tape;
use crate::types::{Names, Prefixes};
use crate::write::{Layout, Target, Writer};
use crate::{Content, Envelope, Error, ErrorKind, Format, Options, Report};
pub(crate) use drain::Drain;
use envelope::Wrapper;
use frame::{Frame, flag};
pub(crate) use order::key_offset;
use plan::{NO_SLOT, Plan, ROOT, Slot};
pub(crate) use view::View;

/// A plan of more slots than this is not carried into the next document.
const KEPT_SLOTS: usize = 1 << 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    Done,
    Starved,
    /// The output should be drained, or the place to stop is reached.
    Paused,
    /// The array that a thread was given ends next.
    Floor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Before,
    Within,
    After,
    Done,
}

pub(crate) struct Machine {
    pub(crate) options: Options,
    pub(crate) target: Target,
    pub(crate) writer: Arc<dyn Writer>,
    parent: Option<Node>,
    pub(crate) readers: Readers,
    pub(crate) names: Names,
    pub(crate) plan: Plan,
    pub(crate) predictor: Predictor,
    pub(crate) leaper: Leaper,
    pub(crate) frames: Vec<Frame>,
    pub(crate) serial: u64,
    phase: Phase,
    /// Where the next step starts in the input.
    pub(crate) pos: u64,
    /// The input whose lines have been counted.
    pub(crate) extent: Extent,
    pub(crate) tape: Tape,
    /// The length of the tape's buffer at which the walk pauses.
    pub(crate) drain_at: usize,
    pub(crate) layout: Layout,
    pub(crate) report: Report,
    pub(crate) scout: scout::Scout,
    lanes: order::Lanes,
    untyped: untyped::NameTable,
    wrap: wrap::Wrap,
    edit: patch::Edit,
    /// Whether the document is one message of a stream, and whether it gives a record.
    pub(crate) is_message: bool,
    pub(crate) has_record: bool,
    /// Whether an operation or notification was met.
    has_event: bool,
    /// Whether it validates: events say where each node starts, and a refused step may be excused.
    pub(crate) locates: bool,
    pub(crate) excuse: Option<excuse::Excuse>,
    /// The member that the step is at, for the path of a refusal.
    focus: u32,
    /// A refusal whose excerpt waits for input, and the number of frames at its step's start.
    failure: Option<(Error, usize)>,
    /// Whether it works on a guess, so that no one will read its refusals.
    is_fork: bool,
    pub(crate) lesson: Option<Lesson>,
    /// The input that a [`Writer`](crate::Writer) lays out.
    pub(crate) calls: Vec<u8>,
    prefixes: Prefixes,
    key: Vec<u8>,
    pub(crate) arena: Option<Bump>,
}

impl Machine {
    pub(crate) fn new(schema: &Schema, mut options: Options, target: Target) -> Result<Self, Error> {
        let parent = options.parent.as_deref().filter(|path| *path != "/").map(|path| schema.find(path)).transpose();
        let mut parent = parent.map_err(|error| match error.file() {
            None => Error::new(ErrorKind::Usage, format!("--parent: {error}")),
            Some(_) => error.into(),
        })?;
        match parent.as_ref().map(Node::kind) {
            Some(kind @ (NodeKind::Input | NodeKind::Output)) => {
                options.content = Some(if kind == NodeKind::Input { Content::Rpc } else { Content::Reply });
                parent = parent.and_then(|side| side.parent().cloned());
            }
            Some(NodeKind::Leaf | NodeKind::LeafList) => {
                let name = parent.as_ref().map_or("", Node::name);
                let error =
                    Error::new(ErrorKind::Usage, format!("--parent names the leaf `{name}`, which has no children"));
                return Err(error.with_hint("name the node above it"));
            }
            _ => {}
        }
        if target == Target::Events {
            (options.envelope, options.format, options.pretty) = (Envelope::None, Format::Cbor, false);
        }
        if options.envelope == Envelope::Netconf && !target.is_xml() {
            return Err(Error::new(ErrorKind::Usage, "--envelope netconf is for XML output only"));
        }
        let mut machine = Machine::blank(Names::new(schema), options, target, parent);
        let in_reply = machine.options.content == Some(Content::Reply);
        machine.plan = Plan::new(machine.content_slot(Wrapper::Document, machine.parent.as_ref(), in_reply)?);
        Ok(machine)
    }

    fn blank(names: Names, options: Options, target: Target, parent: Option<Node>) -> Self {
        Machine {
            target,
            writer: target.writer(),
            parent,
            readers: Readers::new(options.limits),
            names,
            plan: Plan::default(),
            predictor: Predictor::new(options.tuning.edges),
            leaper: Leaper::new(),
            frames: Vec::new(),
            serial: 0,
            phase: Phase::Done,
            pos: 0,
            extent: Extent::default(),
            tape: Tape::new(&options),
            drain_at: 0,
            layout: Layout::new(options.format, options.pretty && options.format.is_text()),
            report: Report::default(),
            scout: scout::Scout::new(&options),
            lanes: order::Lanes::default(),
            untyped: untyped::NameTable::default(),
            wrap: wrap::Wrap::default(),
            edit: patch::Edit::default(),
            is_message: false,
            has_record: true,
            has_event: false,
            locates: false,
            excuse: None,
            focus: NO_SLOT,
            failure: None,
            is_fork: false,
            lesson: None,
            calls: Vec::new(),
            prefixes: Prefixes::default(),
            key: Vec::new(),
            arena: None,
            options,
        }
    }

    /// A machine for the same work, which has learnt nothing.
    pub(crate) fn twin(&self) -> Self {
        let blank =
            Machine::blank(Names::new(&self.names.schema), self.options.clone(), self.target, self.parent.clone());
        Machine { plan: Plan::new(self.plan[ROOT].clone()), serial: self.serial, ..blank }
    }

    /// A machine at the same place in the same document, for the entries of an array that is open.
    #[cfg(feature = "parallel")]
    pub(crate) fn fork(&self) -> Self {
        let (readers, plan, predictor) = (self.readers.clone(), self.plan.clone(), self.predictor.clone());
        Machine {
            readers,
            plan,
            predictor,
            leaper: self.leaper.clone(),
            frames: self.frames.clone(),
            has_event: true,
            is_fork: true,
            phase: Phase::Within,
            ..self.twin()
        }
    }

    /// Whether a fork would do just what this machine would.
    #[cfg(feature = "parallel")]
    pub(crate) fn may_fork(&self) -> bool {
        let awaits_event = self.options.content == Some(Content::Notification) && !self.has_event;
        self.failure.is_none() && !awaits_event && !self.scout.has_far_objects()
    }

    /// Gives up a document. `baseline` is the report's counts from before it.
    pub(crate) fn abandon(&mut self, baseline: Counts) {
        self.report.roll_back(baseline);
        self.failure = None;
        self.forget_chunk();
    }

    /// The bytes written so far, wherever they are.
    pub(crate) fn output_size(&self) -> u64 {
        self.tape.end() + self.lanes.size()
    }

    /// Gets ready for a document, whatever became of the last.
    pub(crate) fn start(&mut self) {
        if self.plan.slots.len() > KEPT_SLOTS || self.readers.xml.elements.is_full() || self.predictor.is_full() {
            *self = Machine { report: std::mem::take(&mut self.report), ..self.twin() };
        }
        self.frames.clear();
        self.forget_chunk();
        self.layout.reset();
        self.wrap.message_id.clear();
        (self.phase, self.pos, self.extent) = (Phase::Before, 0, Extent::default());
        (self.is_message, self.has_record, self.has_event, self.locates) = (false, true, false, false);
        self.readers.syntax = self.options.input.map_or(Syntax::Json, Syntax::from);
    }

    /// Drops all that belongs to one stretch of input.
    pub(crate) fn forget_chunk(&mut self) {
        self.tape.clear();
        self.lanes.truncate(0);
        self.untyped.clear();
        self.scout.reset();
        self.drain_at = self.options.tuning.read_size;
    }

    #[inline]
    pub(crate) fn hold(&self) -> u64 {
        self.options.tuning.hold as u64
    }

    /// The input that must be at hand for a step, so that where the input was split never shows in the result.
    pub(crate) fn lookahead(&self) -> u64 {
        if self.readers.syntax == Syntax::Caller { 1 } else { self.hold() + scout::MARKER_REACH as u64 + 64 }
    }

    #[inline]
    pub(crate) fn top(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    #[inline]
    fn top_mut(&mut self) -> &mut Frame {
        let top = self.frames.len() - 1;
        &mut self.frames[top]
    }

    /// Takes steps until the document or the view ends, `stop` is reached, or output should be drained.
    pub(crate) fn run(&mut self, view: View<'_>, stop: u64) -> Result<Progress, Error> {
        let mut arena = self.arena.take().unwrap_or_default();
        let progress = self.run_in(view, stop, &mut arena);
        self.arena = Some(arena);
        progress
    }

    fn run_in(&mut self, view: View<'_>, stop: u64, arena: &mut Bump) -> Result<Progress, Error> {
        let fed = if view.is_last { u64::MAX } else { (view.end() + 1).saturating_sub(self.lookahead()) };
        if let Some((error, depth)) = self.failure.take() {
            return self.refuse(error, view, depth);
        }
        // Before `clear`, no annotation is near.
        let (mut has_sprinted, mut clear) = (false, 0);
        loop {
            match self.phase {
                Phase::Done => return Ok(Progress::Done),
                _ if self.pos >= stop || self.tape.len >= self.drain_at => return Ok(Progress::Paused),
                _ if self.pos >= fed => return Ok(Progress::Starved),
                Phase::Within => {
                    if self.pos >= clear {
                        let Some(found) = self.look_for_annotations(view, arena) else { return Ok(Progress::Starved) };
                        clear = found;
                    }
                    if !has_sprinted && self.pos < clear && self.top().context != 0 {
                        self.sprint(view, stop.min(fed).min(clear));
                        has_sprinted = true;
                        continue;
                    }
                }
                // With nothing left to check, a short message is spared a step.
                Phase::After if view.is_last && self.pos == view.end() => {
                    self.phase = Phase::Done;
                    continue;
                }
                _ => {}
            }
            has_sprinted = false;
            // A fork's list is kept outside it, with its context.
            if self.predictor.is_stale_after_step() && !self.is_fork {
                self.relearn();
            }
            if let Some(progress) = self.attempt(view, arena)? {
                return Ok(progress);
            }
        }
    }

    /// Tries one step. `None` if it was taken.
    fn attempt(&mut self, view: View<'_>, arena: &mut Bump) -> Result<Option<Progress>, Error> {
        arena.reset();
        let (depth, before) = (self.frames.len(), self.frames.last().copied());
        let mut cursor = view.cursor(self.pos, self.options.limits.value_size, arena);
        (self.focus, self.lesson) = (NO_SLOT, None);
        let stop = match self.step(&mut cursor) {
            Ok(()) if self.frames.len() < depth && before.is_some_and(|frame| frame.has(flag::FLOOR)) => {
                self.frames.extend(before);
                return Ok(Some(Progress::Floor));
            }
            Ok(()) => {
                if let Some(before) = before.filter(|frame| frame.context != 0) {
                    self.learn(view, cursor.offset(), &before, depth);
                }
                self.pos = cursor.offset();
                let ends_chunk = self.frames.len() < depth && before.is_some_and(|frame| frame.has(flag::LAST));
                return Ok(ends_chunk.then_some(Progress::Paused));
            }
            Err(stop) => stop,
        };
        if let Some((frame, before)) = self.frames.get_mut(depth.wrapping_sub(1)).zip(before) {
            frame.level = before.level;
        }
        let error = match stop {
            Stop::Refused(error) => error,
            Stop::Starved if cursor.bytes.len() < view.len => self.options.limits.value_too_large(),
            Stop::Starved if view.is_last => {
                Error::new(ErrorKind::Truncated, "the input ends before the document does").at(view.end())
            }
            Stop::Starved => return Ok(Some(Progress::Starved)),
        };
        self.refuse(error, view, depth).map(Some)
    }

    /// Takes what a refusal may need of the input before `pos`, which is about to go.
    pub(crate) fn settle(&mut self, view: View<'_>) {
        self.show_keys(view);
        self.count_lines(view, self.pos);
    }

    #[inline]
    fn slot(&self) -> &Slot {
        &self.plan[self.top().slot]
    }
}
