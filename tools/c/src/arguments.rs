//! What C passes in, checked as far as it can be.

use std::ffi::{CStr, c_char};

use crate::error::Failure;

/// A setting. Both strings are UTF-8.
#[repr(C)]
pub struct yangtze_option {
    /// The command's long flag without its dashes, such as "to".
    pub name: *const c_char,
    /// Its argument, such as "cbor".
    pub value: *const c_char,
}

pub(crate) fn required<T>(argument: Option<T>, name: &str) -> Result<T, Failure> {
    argument.ok_or_else(|| Failure::Usage(format!("{name} is NULL")))
}

/// `items` must be null, or point to `count` items that do not change during `'a`.
pub(crate) unsafe fn slice<'a, T>(items: *const T, count: usize, name: &str) -> Result<&'a [T], Failure> {
    if count == 0 {
        return Ok(&[]);
    }
    let items = required((!items.is_null()).then_some(items), name)?;
    // SAFETY: it is not null, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(items, count) })
}

/// As [`slice`], and each string must be null or terminated.
pub(crate) unsafe fn settings<'a>(
    options: *const yangtze_option,
    count: usize,
) -> Result<Vec<(&'a str, &'a str)>, Failure> {
    let text = |string: *const c_char, what: &str| {
        let string = required((!string.is_null()).then_some(string), what)?;
        // SAFETY: it is not null, and the caller vouches for its terminator.
        unsafe { CStr::from_ptr(string) }.to_str().map_err(|_| Failure::Usage(format!("{what} is not UTF-8")))
    };
    // SAFETY: the caller's promise is the one that `slice` asks for.
    let options = unsafe { slice(options, count, "options") }?.iter();
    options
        .map(|option| Ok((text(option.name, "an option's name")?, text(option.value, "an option's value")?)))
        .collect()
}
