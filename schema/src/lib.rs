//! A YANG compiler that turns modules into immutable tables.

mod builtin;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod library;
mod pattern;
mod sid;
mod text;

pub use pattern::Patterns;
