//! Errors as C structures, and the guard that makes one of a panic.

use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use yangtze::schema::SchemaError;
use yangtze::{Error, ErrorKind};

/// Why a call failed. Its strings are UTF-8, and live until `yangtze_error_free`. Later versions may add members at the
/// end, so never make or copy one yourself.
#[repr(C)]
pub struct yangtze_error {
    /// The class: "syntax", "truncated", "encoding", "unknown-node", "unknown-annotation", "wrong-kind",
    /// "invalid-value", "missing-key", "duplicate", "late-annotation", "unrepresentable", "device", "limit", "schema",
    /// "usage", "io", or "internal" for a bug in the library. Later versions may add more.
    pub kind: *const c_char,
    /// The NETCONF error-tag that fits.
    pub error_tag: *const c_char,
    /// Everything, laid out for people, on several lines.
    pub text: *const c_char,
    /// The cause alone.
    pub message: *const c_char,
    /// The data path with its keys, or NULL.
    pub path: *const c_char,
    /// The offending value, cut short and escaped, or NULL.
    pub value: *const c_char,
    /// What might mend the fault, or NULL.
    pub hint: *const c_char,
    /// The bytes of input before the fault, or -1.
    pub offset: i64,
    /// The fault's line, from 1, or -1. CBOR has none.
    pub line: i64,
    /// The fault's column in characters, from 1, or -1.
    pub column: i64,
}

/// Frees an error and its strings.
#[unsafe(no_mangle)]
pub extern "C" fn yangtze_error_free(error: Option<Box<yangtze_error>>) {
    drop(error);
}

pub(crate) enum Failure {
    Engine(Error),
    Usage(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Engine(error)
    }
}

impl From<SchemaError> for Failure {
    fn from(error: SchemaError) -> Self {
        Failure::Engine(error.into())
    }
}

/// Runs the body of an entry point. A panic that unwound into C would abort the process.
pub(crate) fn guard(body: impl FnOnce() -> Result<(), Failure>) -> Option<Box<yangtze_error>> {
    Some(Box::new(match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => return None,
        Ok(Err(Failure::Engine(error))) => yangtze_error::of(&error),
        Ok(Err(Failure::Usage(message))) => yangtze_error::plain(ErrorKind::Usage.name(), &message),
        Err(panic) => {
            let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            yangtze_error::plain("internal", &format!("a bug in yangtze: {}", cause.unwrap_or("a panic")))
        }
    }))
}

/// A NUL is spelt out, since C would take it for the end.
pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\\u{0}")).unwrap_or_default()
}

fn owned(text: &str) -> *const c_char {
    c_string(text).into_raw()
}

impl yangtze_error {
    fn of(error: &Error) -> Self {
        let number = |number: Option<u64>| number.and_then(|number| number.try_into().ok()).unwrap_or(-1);
        let position = error.position();
        Self {
            kind: owned(error.kind().name()),
            error_tag: owned(error.error_tag()),
            text: owned(&error.to_string()),
            message: owned(error.message()),
            path: error.path().map_or(ptr::null(), owned),
            value: error.value().map_or(ptr::null(), owned),
            hint: error.hint().map_or(ptr::null(), owned),
            offset: number(position.map(|position| position.offset)),
            line: number(position.and_then(|position| position.line)),
            column: number(position.and_then(|position| position.column)),
        }
    }

    fn plain(kind: &str, message: &str) -> Self {
        Self {
            kind: owned(kind),
            error_tag: owned("operation-failed"),
            text: owned(message),
            message: owned(message),
            path: ptr::null(),
            value: ptr::null(),
            hint: ptr::null(),
            offset: -1,
            line: -1,
            column: -1,
        }
    }
}

impl Drop for yangtze_error {
    fn drop(&mut self) {
        for string in [self.kind, self.error_tag, self.text, self.message, self.path, self.value, self.hint] {
            if !string.is_null() {
                // SAFETY: it came from `owned`, and the header forbids changing an error.
                drop(unsafe { CString::from_raw(string.cast_mut()) });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let error = guard(|| panic!("out of {}", '\0')).unwrap();
        // SAFETY: both strings are set, and live as long as `error`.
        let [kind, message] = [error.kind, error.message].map(|string| unsafe { CStr::from_ptr(string) });
        assert_eq!((kind, message), (c"internal", c"a bug in yangtze: out of \\u{0}"));
    }
}
