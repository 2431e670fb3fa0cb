//! Brings input to the walk and takes its output away: from a slice, in pushed pieces, or from a reader.

#[cfg(feature = "parallel")]
mod chunk;
#[cfg(feature = "parallel")]
mod feed;
#[cfg(feature = "parallel")]
mod parallel;
mod persist;
pub(crate) mod survey;
mod window;

use crate::Error;
use crate::walk::{Drain, Machine, Progress, View};
pub(crate) use persist::persist;
pub(crate) use window::Window;

/// Fills a buffer with decoded input, as [`Read::read`](std::io::Read::read) does.
pub(crate) type Source<'a> = dyn FnMut(&mut [u8]) -> Result<usize, Error> + Send + 'a;

/// Runs the walk over a view, draining as it goes. It pauses only at `stop`.
pub(crate) fn run(machine: &mut Machine, view: View<'_>, stop: u64, drain: &mut Drain<'_>) -> Result<Progress, Error> {
    loop {
        match machine.run(view, stop)? {
            Progress::Paused if machine.tape.len >= machine.drain_at => machine.drain(drain)?,
            Progress::Done => return machine.drain(drain).map(|()| Progress::Done),
            progress => return Ok(progress),
        }
    }
}

/// Converts a whole document that needs no decoding. A large one is read where it lies.
pub(crate) fn whole(
    machine: &mut Machine,
    window: &mut Window,
    input: &[u8],
    drain: &mut Drain<'_>,
) -> Result<(), Error> {
    let view = if input.len() <= machine.options.tuning.read_size {
        // The window's padding lets the fast path run up to the last byte.
        window.clear();
        window.extend(input);
        window.view(true)
    } else {
        View { bytes: input, len: input.len(), base: 0, is_last: true }
    };
    run(machine, view, u64::MAX, drain).map(drop)
}

/// Runs the walk over the window, if enough has come since it was last starved.
pub(crate) fn advance(
    machine: &mut Machine,
    window: &mut Window,
    is_last: bool,
    drain: &mut Drain<'_>,
) -> Result<(), Error> {
    if is_last || window.is_ready() {
        run(machine, window.view(is_last), u64::MAX, drain)?;
        window.await_more(machine.pos, machine.lookahead(), machine.options.limits.value_size);
    }
    Ok(())
}

/// Makes room in the window for `size` more bytes.
pub(crate) fn make_room(machine: &mut Machine, window: &mut Window, size: usize) {
    if window.room() < size {
        machine.settle(window.view(false));
        window.slide(machine.pos, size);
    }
}

/// Reading or decoding has failed. A fault in what was read comes first, however far the reading was ahead.
pub(crate) fn first_fault(machine: &mut Machine, window: &Window, failure: Error, drain: &mut Drain<'_>) -> Error {
    run(machine, window.view(false), u64::MAX, drain).err().unwrap_or(failure)
}

/// Converts all that `source` gives.
pub(crate) fn pump(
    machine: &mut Machine,
    window: &mut Window,
    source: &mut Source<'_>,
    drain: &mut Drain<'_>,
) -> Result<(), Error> {
    let size = machine.options.tuning.read_size.max(1);
    window.clear();
    loop {
        make_room(machine, window, size.div_ceil(2));
        #[cfg_attr(not(feature = "parallel"), allow(unused_mut))]
        let mut read = window.fill(size, source);
        #[cfg(feature = "parallel")]
        if matches!(read, Ok(1..)) {
            read = parallel::share_a_list(machine, window, source, drain)?;
        }
        match read {
            Ok(0) => return advance(machine, window, true, drain),
            Ok(_) => advance(machine, window, false, drain)?,
            Err(failure) => return Err(first_fault(machine, window, failure, drain)),
        }
    }
}
