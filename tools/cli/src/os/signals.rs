//! SIGINT, SIGTERM and SIGHUP end the process as they would anyway, but at a moment that leaves nothing half done.
//!
//! A signal handler can reach only statics, which is why this module has some.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;
use std::sync::Once;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicPtr, AtomicUsize};

static DEFERRING: AtomicBool = AtomicBool::new(false);
static DEFERRED: AtomicI32 = AtomicI32::new(0);
static DEFERRED_AT: AtomicUsize = AtomicUsize::new(0);
static TEMPORARY_FILE: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());

/// A signal that is repeated so much later is obeyed at once. `timeout` sends two together, and means one.
const INSISTING_SECONDS: usize = 2;

/// Makes a write past `ulimit -f` an error to report, rather than a silent death.
pub(crate) fn report_file_size_limit() {
    // SAFETY: ignoring a signal runs no code.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

/// From now on a signal is only noted, for [`is_deferred`] and [`obey_deferred`].
pub(crate) fn defer() {
    install();
    DEFERRING.store(true, SeqCst);
}

pub(crate) fn is_deferred() -> bool {
    DEFERRED.load(SeqCst) != 0
}

/// Dies of the deferred signal, if there is one, so that a shell sees the true cause.
pub(crate) fn obey_deferred() {
    DEFERRING.store(false, SeqCst);
    if is_deferred() {
        die(DEFERRED.load(SeqCst));
    }
}

/// Holds signals off until `work` is done.
pub(crate) fn postponed<T>(work: impl FnOnce() -> T) -> T {
    let was_deferring = DEFERRING.load(SeqCst);
    defer();
    let result = work();
    if !was_deferring {
        obey_deferred();
    }
    result
}

/// Names the one file to remove if a signal ends the process.
pub(crate) fn remove_if_killed(path: Option<&Path>) {
    install();
    let path = path.and_then(|path| CString::new(path.as_os_str().as_bytes()).ok());
    // The name is never freed: a handler on another thread may be reading it.
    TEMPORARY_FILE.store(path.map_or(ptr::null_mut(), CString::into_raw), SeqCst);
}

fn install() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
            // SAFETY: all zeros is a valid `sigaction`, the pointers are valid or null, and `handle` uses only atomics
            // and calls that POSIX allows in a handler.
            unsafe {
                let mut action: libc::sigaction = std::mem::zeroed();
                libc::sigaction(signal, ptr::null(), &mut action);
                // What nohup or a shell has set to be ignored stays so.
                if action.sa_sigaction != libc::SIG_IGN {
                    action.sa_sigaction = handle as extern "C" fn(c_int) as libc::sighandler_t;
                    action.sa_flags = libc::SA_RESTART;
                    libc::sigaction(signal, &action, ptr::null_mut());
                }
            }
        }
    });
}

extern "C" fn handle(signal: c_int) {
    // SAFETY: `time` takes a null pointer.
    let now = unsafe { libc::time(ptr::null_mut()) } as usize;
    let first = DEFERRED_AT.compare_exchange(0, now, SeqCst, SeqCst).err().unwrap_or(now);
    DEFERRED.store(signal, SeqCst);
    if !DEFERRING.load(SeqCst) || now.abs_diff(first) >= INSISTING_SECONDS {
        die(signal);
    }
}

fn die(signal: c_int) {
    let path = TEMPORARY_FILE.load(SeqCst);
    // SAFETY: `path` is null or a C string that is never freed, and all three calls are allowed in a handler.
    unsafe {
        if !path.is_null() {
            libc::unlink(path);
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
