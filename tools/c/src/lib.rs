//! The C interface. `include/yangtze.h` is generated from these files, so the documentation speaks to C callers.

#![allow(unsafe_code, reason = "every entry point takes pointers")]
#![allow(non_camel_case_types, reason = "the types have their C names")]
#![allow(clippy::missing_safety_doc, reason = "the rules for pointers stand once, at the top of the header")]

mod arguments;
mod error;
mod schema;
mod transcoder;

use std::ffi::c_char;

pub use arguments::yangtze_option;
pub use error::*;
pub use schema::*;
pub use transcoder::*;

/// The library's version, such as "0.1.0". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn yangtze_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
