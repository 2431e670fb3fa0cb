//! A large list on several threads.
//!
//! The caller's thread keeps the one true walk, and does all writing. Blocks of input go to copies of the walk, each of
//! which guesses where an entry starts. A chunk is taken only if the true walk arrives at just that place in just that
//! list; otherwise it goes through the block itself. So a wrong guess costs time and nothing else, and every refusal
//! comes from the true walk.

use std::collections::VecDeque;

use std::sync::mpsc::{Receiver, Sender, channel};

use super::chunk::{Chunk, Worker};
use super::feed::{Cuts, Feed, Kit, Task};
use super::window::BEHIND;
use super::{Source, Window, run};
use crate::Error;
use crate::read::Shape;
use crate::walk::frame::{Frame, flag};
use crate::walk::plan::Role;
use crate::walk::{Drain, Machine, Progress};

/// The entries that a list must have had, so that its usual ones are learnt.
const LEAST_ENTRIES: u64 = 8;
/// The blocks that each thread may have in flight.
const KITS: usize = 3;

/// The outermost open list that has proved large, with entries small enough to share out.
fn large_list(machine: &Machine) -> Option<usize> {
    let size = machine.options.tuning.chunk_size as u64;
    let is_large = |frame: &Frame| {
        let passed = machine.pos - frame.entered;
        frame.shape == Shape::Array
            && machine.plan[frame.slot].role == Role::List
            && frame.context != 0
            && !frame.has(flag::HOLLOW)
            && passed >= size
            && frame.count >= LEAST_ENTRIES
            && passed / frame.count <= size / 2
            && !machine.predictor.entry_starts(frame.context).is_empty()
    };
    machine.frames.iter().position(is_large).filter(|_| machine.may_fork())
}

/// If the walk is in a large list, takes it to the list's end, or as far as sharing works.
///
/// The inner result stands for the last read: 0 is the end of the input, which is then all in the window.
pub(super) fn share_a_list(
    machine: &mut Machine,
    window: &mut Window,
    source: &mut Source<'_>,
    drain: &mut Drain<'_>,
) -> Result<Result<usize, Error>, Error> {
    let is_caught_up = window.end() - machine.pos <= machine.lookahead() + 2 * machine.options.tuning.read_size as u64;
    let Some(depth) = (machine.options.threads != 1 && is_caught_up).then(|| large_list(machine)).flatten() else {
        return Ok(Ok(1));
    };
    let threads = match machine.options.threads {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        threads => threads,
    };
    // Without threads to be had, one does the work.
    let Some(pool) =
        (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads - 1).build().ok()).flatten()
    else {
        machine.options.threads = 1;
        return Ok(Ok(1));
    };
    machine.settle(window.view(false));
    let (list, chunk_size) = (machine.frames[depth], machine.options.tuning.chunk_size as u64);
    let passed = machine.pos - list.entered;
    let (entry_size, growth) = (passed / list.count, (machine.tape.end() - list.head) / passed);
    let size = (chunk_size / (growth / 2).max(1)).max(4 * entry_size).max(1);
    let output_limit = (4 * size * (growth + 1)) as usize + (64 << 10);
    let cuts = Cuts { start: machine.pos, size, overlap: machine.lookahead() + 4 * entry_size + chunk_size / 32 };
    let (feed, tasks) = Feed::new(std::mem::take(window), source, cuts);
    let mut crew = Crew { feed: &feed, tasks, waiting: VecDeque::new(), depth, serial: list.serial };
    pool.in_place_scope(|scope| {
        let (homes, mut kits): (Vec<_>, VecDeque<_>) = (0..threads).map(|_| channel()).unzip();
        for (owner, home) in homes.iter().enumerate() {
            (0..KITS).for_each(|_| _ = home.send(Kit { owner, ..Kit::default() }));
        }
        for kits in kits.drain(1..) {
            let (mut worker, feed) = (Worker::new(machine, depth, output_limit), &feed);
            scope.spawn(move |_| _ = kits.iter().all(|kit| feed.serve(&mut worker, kit)));
        }
        let led = crew.lead(machine, &mut Worker::new(machine, depth, output_limit), (&homes, &kits[0]), drain);
        feed.close();
        led
    })?;
    let unused = crew.waiting.into_iter().chain(crew.tasks.try_iter()).map(|task| task.block).collect();
    Ok(feed.hand_back(unused, window))
}

struct Crew<'c, 'f, 's> {
    feed: &'c Feed<'f, 's>,
    /// The blocks in the input's order: those that are waiting, then those in the channel.
    tasks: Receiver<Task>,
    waiting: VecDeque<Task>,
    /// Of the list's frame.
    depth: usize,
    serial: u64,
}

impl Crew<'_, '_, '_> {
    /// Takes the walk through the blocks, and converts some itself when the next is not ready.
    fn lead(
        &mut self,
        machine: &mut Machine,
        worker: &mut Worker,
        (homes, own_kits): (&[Sender<Kit>], &Receiver<Kit>),
        drain: &mut Drain<'_>,
    ) -> Result<(), Error> {
        while machine.frames.get(self.depth).is_some_and(|frame| frame.serial == self.serial) {
            self.waiting.extend(self.tasks.try_iter());
            let mut outcome = self.waiting.front().and_then(|task| task.outcome.try_recv().ok());
            if outcome.is_none() && own_kits.try_recv().is_ok_and(|kit| self.feed.serve(worker, kit)) {
                continue;
            }
            self.waiting.extend(self.tasks.try_iter());
            let Some(task) = self.waiting.front() else { break };
            let Some((chunk, mut kit)) = outcome.take().or_else(|| task.outcome.recv().ok()) else { break };
            let view = task.block.view();
            if let Some(chunk) = chunk {
                run(machine, view, chunk.start, drain)?;
                if self.is_at(machine, &chunk) {
                    machine.settle(view);
                    adopt(machine, &chunk, &kit.output[..chunk.output_len], drain)?;
                }
            }
            if run(machine, view, task.block.own.end, drain)? != Progress::Paused {
                break;
            }
            machine.settle(view);
            kit.spent = self.waiting.pop_front().map(|task| task.block);
            _ = homes[kit.owner].send(kit);
        }
        Ok(())
    }

    fn is_at(&self, machine: &Machine, chunk: &Chunk) -> bool {
        let is_there =
            |list: &Frame| list.serial == self.serial && list.count > 0 && list.level.left >= chunk.entries_read;
        machine.pos == chunk.start && machine.frames.len() == self.depth + 1 && is_there(machine.top())
    }
}

fn adopt(machine: &mut Machine, chunk: &Chunk, output: &[u8], drain: &mut Drain<'_>) -> Result<(), Error> {
    let (end, top) = (chunk.start + chunk.extent.bytes, machine.frames.len() - 1);
    machine.frames[top].count += chunk.entries_written;
    machine.frames[top].level.left -= chunk.entries_read;
    (machine.pos, machine.extent) = (end, machine.extent.then(chunk.extent));
    machine.report.merge(&chunk.report);
    machine.scout.forget(chunk.start..end);
    // Most of a large output need not pass through the tape. Its end does, as the end of any output does.
    let mut rest = output;
    if machine.pin().is_none() && output.len() as u64 > machine.hold() + BEHIND {
        let direct;
        (direct, rest) = output.split_at(output.len() - BEHIND as usize);
        machine.drain_to(machine.tape.end(), drain)?;
        machine.layout.write(direct, &mut |bytes| drain(&machine.plan, bytes))?;
        machine.tape.bypass(direct.len());
    }
    machine.tape.put(rest);
    Ok(())
}
