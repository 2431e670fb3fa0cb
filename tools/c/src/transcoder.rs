//! The transcoder handle.

use std::ffi::{CString, c_char, c_void};
use std::mem::{self, MaybeUninit};
use std::ptr;

use yangtze::{Options, Transcoder};

use crate::arguments::{required, settings, slice, yangtze_option};
use crate::error::{Failure, c_string, guard, yangtze_error};
use crate::yangtze_schema;

/// Converts documents one after another, and stays usable after an error. One thread at a time may use it.
pub struct yangtze_transcoder {
    transcoder: Transcoder,
    output: Vec<u8>,
    /// What the last `yangtze_note` points to.
    note: [CString; 2],
    /// Still set after a call that panicked, and so may have left the transcoder in any state.
    is_busy: bool,
}

/// Output, which belongs to the transcoder and lasts until the next call on it. It is not terminated, and empty after
/// an error.
#[repr(C)]
pub struct yangtze_bytes {
    /// The first byte; never NULL.
    pub data: *const u8,
    /// How many there are.
    pub length: usize,
}

/// A kind of thing that was skipped, or accepted by leniency. Its strings last until the next call on the transcoder.
#[repr(C)]
pub struct yangtze_note {
    /// Such as "unknown-node".
    pub kind: *const c_char,
    /// How often it was met, in all the documents that were not refused.
    pub count: u64,
    /// The data path of the first.
    pub first_path: *const c_char,
}

/// Makes a transcoder in `*transcoder`. The default is strict input, compact JSON and one thread.
///
///   to                    xml, json, cbor, cbor-sid or diag
///   from                  xml, json or cbor
///   type                  data, config, rpc, reply or notif
///   envelope              none, netconf or restconf
///   parent                a schema path
///   unknown, invalid      error or skip
///   temp-dir              a folder
///   lenient, numbers, octal, plain-bits, pretty   true or false
///   threads, max-depth, max-value-size, max-attributes, max-namespaces, max-names, max-spill-size   a decimal number
#[unsafe(no_mangle)]
#[must_use]
pub unsafe extern "C" fn yangtze_transcoder_new(
    schema: Option<&yangtze_schema>,
    options: *const yangtze_option,
    count: usize,
    transcoder: *mut *mut yangtze_transcoder,
) -> Option<Box<yangtze_error>> {
    guard(|| {
        // SAFETY: by the header's rules, it is null or may be written.
        let handle = required(unsafe { transcoder.cast::<MaybeUninit<_>>().as_mut() }, "transcoder")?.write(None);
        // SAFETY: by the header's rules, the options and their strings last for the call.
        let settings = unsafe { settings(options, count) }?;
        let options =
            settings.iter().try_fold(Options::default(), |options, (name, value)| options.set(name, value))?;
        let transcoder = Transcoder::new(&required(schema, "schema")?.0, options)?;
        let (output, note, is_busy) = Default::default();
        *handle = Some(Box::new(yangtze_transcoder { transcoder, output, note, is_busy }));
        Ok(())
    })
}

/// Frees a transcoder and its output.
#[unsafe(no_mangle)]
pub extern "C" fn yangtze_transcoder_free(transcoder: Option<Box<yangtze_transcoder>>) {
    drop(transcoder);
}

/// Converts a whole document.
#[unsafe(no_mangle)]
#[must_use]
pub unsafe extern "C" fn yangtze_convert(
    transcoder: Option<&mut yangtze_transcoder>,
    input: *const c_void,
    length: usize,
    output: Option<&mut MaybeUninit<yangtze_bytes>>,
) -> Option<Box<yangtze_error>> {
    produce(transcoder, output, |transcoder, output| {
        // SAFETY: by the header's rules, the input lasts for the call and is not this transcoder's output.
        Ok(transcoder.convert(unsafe { slice(input.cast(), length, "input") }?, output)?)
    })
}

/// Takes the next piece of a document, cut anywhere, and gives the output that has become ready, which may be none. An
/// error ends the document: what was given before is a fragment, and the next piece starts a new document.
#[unsafe(no_mangle)]
#[must_use]
pub unsafe extern "C" fn yangtze_push(
    transcoder: Option<&mut yangtze_transcoder>,
    input: *const c_void,
    length: usize,
    output: Option<&mut MaybeUninit<yangtze_bytes>>,
) -> Option<Box<yangtze_error>> {
    produce(transcoder, output, |transcoder, output| {
        // SAFETY: as in `yangtze_convert`.
        Ok(transcoder.push(unsafe { slice(input.cast(), length, "input") }?, output)?)
    })
}

/// Ends the document that was pushed, and gives the rest of its output.
#[unsafe(no_mangle)]
#[must_use]
pub extern "C" fn yangtze_finish(
    transcoder: Option<&mut yangtze_transcoder>,
    output: Option<&mut MaybeUninit<yangtze_bytes>>,
) -> Option<Box<yangtze_error>> {
    produce(transcoder, output, |transcoder, output| Ok(transcoder.finish(output)?))
}

/// Abandons the document that is being pushed, if there is one.
#[unsafe(no_mangle)]
pub extern "C" fn yangtze_reset(transcoder: Option<&mut yangtze_transcoder>) {
    produce(transcoder, Some(&mut MaybeUninit::uninit()), |transcoder, _| {
        transcoder.reset();
        Ok(())
    });
}

/// Gives the transcoder's notes one by one, for `index` from 0; false when there are no more.
#[unsafe(no_mangle)]
pub extern "C" fn yangtze_get_note(
    transcoder: Option<&mut yangtze_transcoder>,
    index: usize,
    note: Option<&mut MaybeUninit<yangtze_note>>,
) -> bool {
    let (Some(handle), Some(note)) = (transcoder, note) else { return false };
    let Some(found) = handle.transcoder.report().iter().nth(index) else { return false };
    handle.note = [found.kind.name(), found.first_path].map(c_string);
    note.write(yangtze_note { kind: handle.note[0].as_ptr(), count: found.count, first_path: handle.note[1].as_ptr() });
    true
}

/// Runs one step, and lends its output.
fn produce(
    handle: Option<&mut yangtze_transcoder>,
    output: Option<&mut MaybeUninit<yangtze_bytes>>,
    step: impl FnOnce(&mut Transcoder, &mut Vec<u8>) -> Result<(), Failure>,
) -> Option<Box<yangtze_error>> {
    guard(|| {
        let output = output.map(|output| output.write(yangtze_bytes { data: ptr::dangling(), length: 0 }));
        let handle = required(handle, "transcoder")?;
        if mem::replace(&mut handle.is_busy, true) {
            handle.transcoder = handle.transcoder.clone();
        }
        handle.output.clear();
        let stepped = required(output, "output").and_then(|output| {
            step(&mut handle.transcoder, &mut handle.output)?;
            *output = yangtze_bytes { data: handle.output.as_ptr(), length: handle.output.len() };
            Ok(())
        });
        if stepped.is_err() {
            // Also where the engine never saw the piece: the document must not go on without it.
            handle.transcoder.reset();
        }
        handle.is_busy = false;
        stepped
    })
}
