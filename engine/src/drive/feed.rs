//! The input of a list that is shared out. Threads take turns to read a block from it.
//!
//! Each reads into buffers of its own. Where cores share no cache, filling a buffer that another core has just read
//! takes several times as long.

use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::chunk::{Block, Chunk, Worker};
use super::window::BEHIND;
use super::{Source, Window};
use crate::Error;

/// The buffers for one block, and the thread that they go back to.
#[derive(Default)]
pub(super) struct Kit {
    pub(super) owner: usize,
    /// The block that it was last used for.
    pub(super) spent: Option<Arc<Block>>,
    pub(super) output: Vec<u8>,
}

/// A block that some thread is converting.
pub(super) struct Task {
    pub(super) block: Arc<Block>,
    pub(super) outcome: Receiver<(Option<Chunk>, Kit)>,
}

/// Blocks have `size` bytes of their own from `start` on, and `overlap` more.
#[derive(Clone, Copy)]
pub(super) struct Cuts {
    pub(super) start: u64,
    pub(super) size: u64,
    pub(super) overlap: u64,
}

struct State<'f, 's> {
    source: &'f mut Source<'s>,
    /// The result of the last read.
    read: Result<usize, Error>,
    /// It ends where the reading has got to.
    last: Arc<Block>,
    /// `None` once no more blocks are to be read.
    tasks: Option<Sender<Task>>,
}

pub(super) struct Feed<'f, 's> {
    state: Mutex<State<'f, 's>>,
    cuts: Cuts,
}

impl<'f, 's> Feed<'f, 's> {
    /// `window` has the input so far. The tasks come in the input's order.
    pub(super) fn new(window: Window, source: &'f mut Source<'s>, cuts: Cuts) -> (Self, Receiver<Task>) {
        let ((tasks, receiver), last) = (channel(), Arc::new(Block { window, own: cuts.start..cuts.start }));
        (Feed { state: Mutex::new(State { source, read: Ok(1), last, tasks: Some(tasks) }), cuts }, receiver)
    }

    fn lock(&self) -> MutexGuard<'_, State<'f, 's>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads and converts a block. Gives `false` if there is no whole one left.
    pub(super) fn serve(&self, worker: &mut Worker, mut kit: Kit) -> bool {
        let (done, outcome) = sync_channel(1);
        let block = {
            let state = &mut *self.lock();
            // It stays taken if the input ends, or reading it fails or panics.
            let Some(tasks) = state.tasks.take() else { return false };
            let mut window = kit.spent.take().and_then(Arc::into_inner).map(|block| block.window).unwrap_or_default();
            let earlier = state.last.view();
            let own = state.last.own.end..state.last.own.end + self.cuts.size;
            let kept = own.start.saturating_sub(BEHIND).max(earlier.base);
            window.restart_at(kept);
            window.extend(earlier.between(kept, earlier.end()));
            state.read = window.fill_to(own.end + self.cuts.overlap, state.source);
            state.last = Arc::new(Block { window, own });
            if !matches!(state.read, Ok(1..)) {
                return false;
            }
            _ = tasks.send(Task { block: state.last.clone(), outcome });
            state.tasks = Some(tasks);
            state.last.clone()
        };
        let chunk = worker.convert(&block, &mut kit.output);
        drop(block);
        done.send((chunk, kit)).is_ok()
    }

    pub(super) fn close(&self) {
        self.lock().tasks = None;
    }

    /// Puts the `unused` blocks and all that was read after them in `window`. Gives the result of the last read.
    pub(super) fn hand_back(self, unused: Vec<Arc<Block>>, window: &mut Window) -> Result<usize, Error> {
        let State { read, last, .. } = self.state.into_inner().unwrap_or_else(PoisonError::into_inner);
        window.restart_at(unused.first().unwrap_or(&last).view().base);
        for block in unused.into_iter().chain([last]) {
            window.extend(block.view().between(window.end(), block.view().end()));
        }
        read
    }
}
