//! Reads a document to its end despite its faults, as far as that can be done.

use super::{Source, Window, make_room, run};
use crate::walk::{Drain, Machine, Progress, View};
use crate::{Error, ErrorKind, Position};

/// As [`pump`](super::pump) on one thread, but each refusal goes to `on_fault`. Only a failure is returned.
pub(crate) fn persist(
    machine: &mut Machine,
    window: &mut Window,
    source: &mut Source<'_>,
    drain: &mut Drain<'_>,
    on_fault: &mut dyn FnMut(Error),
) -> Result<(), Error> {
    let size = machine.options.tuning.read_size.max(1);
    let mut faults = Faults { last: None, on_fault };
    window.clear();
    let last = loop {
        make_room(machine, window, size.div_ceil(2));
        let read = window.fill(size, source);
        if matches!(read, Ok(1..)) && !window.is_ready() {
            continue;
        }
        match run_past_faults(machine, window.view(matches!(read, Ok(0))), drain, &mut faults).and(read) {
            Ok(0) => return Ok(()),
            Ok(_) => window.await_more(machine.pos, machine.lookahead(), machine.options.limits.value_size),
            Err(error) => break error,
        }
    };
    machine.end_excuse();
    if matches!(last.kind(), ErrorKind::Io | ErrorKind::Usage) {
        return Err(last);
    }
    // The events before the fault may show others.
    machine.drain_to(machine.pin().unwrap_or(machine.tape.end()), drain)?;
    faults.add(last);
    Ok(())
}

struct Faults<'a> {
    last: Option<(ErrorKind, Option<Position>)>,
    on_fault: &'a mut dyn FnMut(Error),
}

impl Faults<'_> {
    /// A step that skipping did not help meets its fault a second time.
    fn add(&mut self, fault: Error) {
        let this = (fault.kind(), fault.position());
        if self.last.replace(this) != Some(this) {
            (self.on_fault)(fault);
        }
    }
}

fn run_past_faults(
    machine: &mut Machine,
    view: View<'_>,
    drain: &mut Drain<'_>,
    faults: &mut Faults<'_>,
) -> Result<(), Error> {
    loop {
        match run(machine, view, machine.excuse.map_or(u64::MAX, |excuse| excuse.pos + 1), drain) {
            Ok(Progress::Starved) => return Ok(()),
            Ok(progress) => {
                machine.end_excuse();
                if progress == Progress::Done {
                    return Ok(());
                }
            }
            Err(refusal) if !machine.excuse(&refusal) => return Err(refusal),
            Err(refusal) if machine.is_aftermath(&refusal) => {}
            Err(refusal) => faults.add(refusal),
        }
    }
}
