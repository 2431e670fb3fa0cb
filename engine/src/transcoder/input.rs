//! Slices and readers as decoded input for the walk.

use std::io::{Read, Seek, SeekFrom};

use crate::Error;
use crate::decode::Decoded;
use crate::drive::{self, Window, survey};
use crate::walk::{Drain, Machine};

pub(super) fn decoding<T>(input: &mut (dyn Read + Send), read: impl FnOnce(&mut drive::Source<'_>) -> T) -> T {
    let mut decoded = Decoded::new(input);
    read(&mut |buffer| decoded.read(buffer))
}

/// Finds the annotations that stand far behind their nodes, and goes back to where the input was.
pub(crate) fn look_ahead(
    machine: &mut Machine,
    window: &mut Window,
    input: &mut (impl Read + Seek + Send),
) -> Result<(), Error> {
    let failure = |cause| Error::io("cannot read the input", cause);
    let start = SeekFrom::Start(input.stream_position().map_err(failure)?);
    if decoding(input, |source| survey::may_have_annotations(machine, window, source)) {
        input.seek(start).map_err(failure)?;
        decoding(input, |source| survey::survey(machine, window, source));
    }
    input.seek(start).map(drop).map_err(failure)
}

fn with_slice<T>(mut input: &[u8], is_plain: bool, read: impl FnOnce(&mut drive::Source<'_>) -> T) -> T {
    if is_plain { read(&mut |buffer| Ok(input.read(buffer).unwrap_or(0))) } else { decoding(&mut input, read) }
}

pub(super) fn may_have_far_annotations(
    machine: &mut Machine,
    window: &mut Window,
    input: &[u8],
    is_plain: bool,
) -> bool {
    (!is_plain || input.len() as u64 > machine.hold())
        && with_slice(input, is_plain, |source| survey::may_have_annotations(machine, window, source))
}

pub(super) fn survey_slice(machine: &mut Machine, window: &mut Window, input: &[u8], is_plain: bool) {
    with_slice(input, is_plain, |source| survey::survey(machine, window, source));
}

pub(super) fn read_slice(
    machine: &mut Machine,
    window: &mut Window,
    input: &[u8],
    is_plain: bool,
    drain: &mut Drain<'_>,
) -> Result<(), Error> {
    // Threads take their blocks from a source.
    if is_plain && (machine.options.threads == 1 || input.len() <= 2 * machine.options.tuning.chunk_size) {
        return drive::whole(machine, window, input, drain);
    }
    with_slice(input, is_plain, |source| drive::pump(machine, window, source, drain))
}
