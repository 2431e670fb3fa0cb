//! Several threads on one stream.
//!
//! There is no reading thread and no writing thread, since on few cores they would take a core from the conversion.
//! Each thread reads a batch when it has none, converts it while it is in its cache, and hands it in. Whoever hands in
//! the batch that is due writes it, and any that wait behind it. So records go out even while a read blocks.

use std::collections::BTreeMap;
use std::io::Read;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::sink::{Converted, Sink};
use super::source::Source;
use super::worker::Worker;
use crate::Error;

struct Queue<'a> {
    /// Taken by the thread that is writing.
    sink: Option<Sink<'a>>,
    due: u64,
    waiting: BTreeMap<u64, Converted>,
    spare_buffers: Vec<Vec<u8>>,
    stopped: bool,
    fault: Option<Error>,
}

pub(super) struct Crew<'a, R> {
    source: Mutex<Source<R>>,
    queue: Mutex<Queue<'a>>,
    written: Condvar,
    /// So many batches may wait before a thread that hands in another must wait too.
    most_waiting: usize,
}

/// A thread that panics stops the others, so a poisoned value is not relied on.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a, R: Read> Crew<'a, R> {
    pub(super) fn new(source: Source<R>, sink: Sink<'a>, threads: usize) -> Self {
        let queue = Queue {
            sink: Some(sink),
            due: 0,
            waiting: BTreeMap::new(),
            spare_buffers: Vec::new(),
            stopped: false,
            fault: None,
        };
        Self {
            source: Mutex::new(source),
            queue: Mutex::new(queue),
            written: Condvar::new(),
            most_waiting: 2 * threads,
        }
    }

    /// Works until it has read `enough` bytes or the stream is over. Says whether there may be more.
    pub(super) fn work(&self, worker: &mut Worker, enough: u64) -> bool {
        let _guard = StopOnPanic(self);
        let mut records = Vec::new();
        loop {
            let mut source = lock(&self.source);
            if lock(&self.queue).stopped {
                return false;
            }
            let Some((place, context)) = source.fill(&mut worker.batch) else { return false };
            drop(source);
            records = self.hand_in(place, worker.convert(context, records));
            if context.offset + worker.batch.settled as u64 >= enough {
                return true;
            }
        }
    }

    /// Gives a buffer for the next batch's records.
    fn hand_in(&self, place: u64, converted: Converted) -> Vec<u8> {
        let mut queue = lock(&self.queue);
        queue.waiting.insert(place, converted);
        while !queue.stopped
            && queue.waiting.contains_key(&queue.due)
            && let Some(mut sink) = queue.sink.take()
            && let Some((_, converted)) = queue.waiting.pop_first()
        {
            drop(queue);
            let written = sink.write(converted);
            queue = lock(&self.queue);
            match written {
                Ok(buffer) => queue.spare_buffers.push(buffer),
                Err(fault) => (queue.fault, queue.stopped) = (Some(fault), true),
            }
            queue.due += 1;
            queue.sink = Some(sink);
            self.written.notify_all();
        }
        let queue = self.written.wait_while(queue, |queue| !queue.stopped && queue.waiting.len() > self.most_waiting);
        queue.unwrap_or_else(PoisonError::into_inner).spare_buffers.pop().unwrap_or_default()
    }

    pub(super) fn finish(self) -> Result<(), Error> {
        lock(&self.queue).fault.take().map_or(Ok(()), Err)
    }
}

struct StopOnPanic<'c, 'a, R>(&'c Crew<'a, R>);

impl<R> Drop for StopOnPanic<'_, '_, R> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(&self.0.queue).stopped = true;
            self.0.written.notify_all();
        }
    }
}
