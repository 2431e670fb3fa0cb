//! One thread's share of a large list: a guess at where an entry starts, and the conversion from there.

use super::Window;
use crate::Report;
use crate::cbor::MAP;
use crate::position::Extent;
use crate::read::Syntax;
use crate::read::cbor::INDEFINITE;
use crate::walk::frame::{Frame, NO_PIN, flag};
use crate::walk::{Machine, Progress, View};

/// The most guesses in one block.
const GUESSES: usize = 256;

/// A stretch of input. It overlaps the next, so that its last entry can be finished.
pub(super) struct Block {
    pub(super) window: Window,
    /// Its own entries are those that start within this range.
    pub(super) own: std::ops::Range<u64>,
}

impl Block {
    pub(super) fn view(&self) -> View<'_> {
        self.window.view(false)
    }
}

/// Whole entries, converted on the guess that one starts at `start`.
pub(super) struct Chunk {
    pub(super) start: u64,
    pub(super) extent: Extent,
    pub(super) entries_read: u64,
    pub(super) entries_written: u64,
    pub(super) output_len: usize,
    pub(super) report: Report,
}

/// A copy of the walk, inside the list.
pub(super) struct Worker {
    machine: Machine,
    /// The list's frame, as it is at the start of each chunk.
    list: Frame,
    depth: usize,
    starts: Vec<(Vec<u8>, Vec<u8>)>,
    output_limit: usize,
}

impl Worker {
    pub(super) fn new(main: &Machine, depth: usize, output_limit: usize) -> Self {
        let mut list = main.frames[depth];
        list.level.left = if main.readers.syntax == Syntax::Cbor { INDEFINITE } else { 1 };
        // With a count of 1, the first entry gets its separator.
        let list =
            Frame { count: 1, start: 0, head: 0, pin: NO_PIN, flags: flag::FLOOR, place: list.context + 1, ..list };
        Worker { machine: main.fork(), list, depth, starts: main.predictor.entry_starts(list.context), output_limit }
    }

    fn looks_like_an_entry(&self, input: &[u8]) -> bool {
        self.starts.iter().any(|(entry, member)| {
            let content = match (self.machine.readers.syntax, input) {
                (Syntax::Cbor, [head, rest @ ..]) if head & 0xe0 == MAP => rest.get(usize::from(head & 31 == 24)..),
                (Syntax::Cbor, _) => None,
                _ => input.strip_prefix(entry.as_slice()),
            };
            content.is_some_and(|content| content.starts_with(member))
        })
    }

    /// The chunk's output is left in `output`. A fault gives `None`: the walk will meet it in its turn.
    pub(super) fn convert(&mut self, block: &Block, output: &mut Vec<u8>) -> Option<Chunk> {
        let (view, size) = (block.view(), block.own.end - block.own.start);
        std::mem::swap(&mut self.machine.tape.buffer, output);
        let (mut from, mut wasted) = (block.own.start, 0);
        let mut chunk = None;
        for _ in 0..GUESSES {
            let mut places = from..block.own.end.min(view.end());
            let Some(start) = places.find(|&at| self.looks_like_an_entry(view.between(at, view.end()))) else { break };
            let progress = self.run(view, start, block.own.end);
            let done = self.machine.pos - start;
            // A list that ends at once is more likely a nested one.
            if progress == Some(Progress::Paused) || (progress == Some(Progress::Floor) && done > size / 4) {
                chunk = self.chunk(view, start);
                break;
            }
            (from, wasted) = (start + 1, wasted + done);
            if wasted > size / 2 {
                break;
            }
        }
        std::mem::swap(&mut self.machine.tape.buffer, output);
        chunk
    }

    /// Converts from `start` to the end of the entry in which `stop` lies.
    fn run(&mut self, view: View<'_>, start: u64, stop: u64) -> Option<Progress> {
        let machine = &mut self.machine;
        machine.forget_chunk();
        machine.frames.truncate(self.depth);
        machine.frames.push(self.list);
        (machine.pos, machine.drain_at, machine.report) = (start, self.output_limit, Report::default());
        let mut progress = machine.run(view, stop).ok()?;
        if progress == Progress::Paused
            && let Some(entry) = machine.frames.get_mut(self.depth + 1)
        {
            entry.set(flag::LAST);
            progress = machine.run(view, u64::MAX).ok()?;
        }
        (machine.frames.len() == self.depth + 1).then_some(progress)
    }

    fn chunk(&mut self, view: View<'_>, start: u64) -> Option<Chunk> {
        let machine = &mut self.machine;
        let (input, list) = (view.between(start, machine.pos), machine.frames[self.depth]);
        let is_binary = machine.readers.syntax == Syntax::Cbor;
        (machine.tape.base == 0).then(|| Chunk {
            start,
            extent: if is_binary { Extent::of_binary(input) } else { Extent::of(input) },
            entries_read: self.list.level.left - list.level.left,
            entries_written: list.count - 1,
            output_len: machine.tape.len,
            report: std::mem::take(&mut machine.report),
        })
    }
}
