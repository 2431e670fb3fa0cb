//! A large list on several threads.
//!
//! The caller's thread keeps the one true walk, and does all reading and writing. Blocks of input go to copies of the
//! walk, each of which guesses where an entry starts. A chunk is taken only if the true walk arrives at just that place
//! in just that list; otherwise it goes through the block itself. So a wrong guess costs time and nothing else, and
//! every refusal comes from the true walk.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::chunk::{Block, Chunk, Worker};
use super::window::BEHIND;
use super::{Source, Window, run};
use crate::Error;
use crate::read::Shape;
use crate::walk::frame::{Frame, flag};
use crate::walk::plan::Role;
use crate::walk::{Drain, Machine, Progress};

/// The entries that a list must have had, so that its usual ones are learnt.
const LEAST_ENTRIES: u64 = 8;

type Outcome = (Option<Chunk>, Vec<u8>);

struct Job {
    block: Arc<Block>,
    output: Vec<u8>,
    done: SyncSender<Outcome>,
}

impl Job {
    fn run(self, worker: &mut Worker) {
        let Job { block, mut output, done } = self;
        let chunk = worker.convert(&block, &mut output);
        drop(block);
        let _ = done.send((chunk, output));
    }
}

/// The jobs that no thread has taken. `None` once there will be no more.
struct Queue(Mutex<Option<VecDeque<Job>>>, Condvar);

impl Queue {
    fn lock(&self) -> MutexGuard<'_, Option<VecDeque<Job>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn push(&self, job: Job) {
        self.lock().get_or_insert_default().push_back(job);
        self.1.notify_one();
    }

    fn take(&self) -> Option<Job> {
        self.lock().as_mut()?.pop_front()
    }

    fn wait(&self) -> Option<Job> {
        let waited = self.1.wait_while(self.lock(), |jobs| jobs.as_ref().is_some_and(VecDeque::is_empty));
        waited.unwrap_or_else(PoisonError::into_inner).as_mut()?.pop_front()
    }
}

/// Sends the threads home however the caller's thread leaves.
struct Closer<'q>(&'q Queue);

impl Drop for Closer<'_> {
    fn drop(&mut self) {
        *self.0.lock() = None;
        self.0.1.notify_all();
    }
}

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
    let queue = Queue(Mutex::new(Some(VecDeque::new())), Condvar::new());
    pool.in_place_scope(|scope| {
        let _closer = Closer(&queue);
        for _ in 1..threads {
            let (mut worker, queue) = (Worker::new(machine, depth, output_limit), &queue);
            scope.spawn(move |_| std::iter::from_fn(|| queue.wait()).for_each(|job| job.run(&mut worker)));
        }
        let mut crew = Crew {
            own: Worker::new(machine, depth, output_limit),
            queue: &queue,
            next_start: machine.pos,
            size,
            overlap: machine.lookahead() + 4 * entry_size + chunk_size / 32,
            read: Ok(1),
            in_flight: VecDeque::new(),
            windows: Vec::new(),
            outputs: Vec::new(),
        };
        let is_in_list = |machine: &Machine| machine.frames.get(depth).is_some_and(|frame| frame.serial == list.serial);
        loop {
            while crew.in_flight.len() < 2 * threads && matches!(crew.read, Ok(1..)) {
                crew.read_block(window, source);
            }
            if !is_in_list(machine) || !crew.take_block(machine, depth, list.serial, drain)? {
                return Ok(crew.hand_back(window));
            }
        }
    })
}

struct Crew<'q> {
    /// The caller's thread converts chunks too, when it has nothing else to do.
    own: Worker,
    queue: &'q Queue,
    next_start: u64,
    size: u64,
    overlap: u64,
    read: Result<usize, Error>,
    in_flight: VecDeque<(Arc<Block>, Receiver<Outcome>)>,
    /// Buffers to reuse.
    windows: Vec<Window>,
    outputs: Vec<Vec<u8>>,
}

impl Crew<'_> {
    /// Completes a block in `window`, and leaves the start of the next one there.
    fn read_block(&mut self, window: &mut Window, source: &mut Source<'_>) {
        let own = self.next_start..self.next_start + self.size;
        self.read = window.fill_to(own.end + self.overlap, source);
        if !matches!(self.read, Ok(1..)) {
            return;
        }
        let (mut next, kept) =
            (self.windows.pop().unwrap_or_default(), own.end.saturating_sub(BEHIND).max(window.view(false).base));
        next.restart_at(kept);
        next.extend(window.view(false).between(kept, window.end()));
        self.next_start = own.end;
        let block = Arc::new(Block { window: std::mem::replace(window, next), own });
        let (done, outcome) = sync_channel(1);
        self.queue.push(Job { block: block.clone(), output: self.outputs.pop().unwrap_or_default(), done });
        self.in_flight.push_back((block, outcome));
    }

    /// Takes the walk through the first block in flight. Gives `false` if there is none, or it is not enough.
    fn take_block(
        &mut self,
        machine: &mut Machine,
        depth: usize,
        serial: u64,
        drain: &mut Drain<'_>,
    ) -> Result<bool, Error> {
        let Some((block, outcome)) = self.in_flight.front() else { return Ok(false) };
        let (chunk, output) = loop {
            if let Ok(outcome) = outcome.try_recv() {
                break outcome;
            }
            match self.queue.take() {
                Some(job) => job.run(&mut self.own),
                None => break outcome.recv().unwrap_or_default(),
            }
        };
        let view = block.view();
        if let Some(chunk) = chunk {
            run(machine, view, chunk.start, drain)?;
            let is_there =
                |list: &Frame| list.serial == serial && list.count > 0 && list.level.left >= chunk.entries_read;
            if machine.pos == chunk.start && machine.frames.len() == depth + 1 && is_there(machine.top()) {
                machine.settle(view);
                adopt(machine, &chunk, &output[..chunk.output_len], drain)?;
            }
        }
        self.outputs.push(output);
        if run(machine, view, block.own.end, drain)? != Progress::Paused {
            return Ok(false);
        }
        machine.settle(view);
        self.windows
            .extend(self.in_flight.pop_front().and_then(|(block, _)| Arc::into_inner(block)).map(|block| block.window));
        Ok(true)
    }

    /// Puts all input that the walk has not passed back in `window`.
    fn hand_back(self, window: &mut Window) -> Result<usize, Error> {
        let last = std::mem::take(window);
        let views = || self.in_flight.iter().map(|(block, _)| block.view()).chain([last.view(false)]);
        window.restart_at(views().next().map_or(0, |first| first.base));
        views().for_each(|view| window.extend(view.between(window.end(), view.end())));
        self.read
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
