//! A streaming transcoder for YANG-modelled data: XML (RFC 7950), JSON (RFC 7951) and CBOR (RFC 9254).
//!
//! Load a [`Schema`] once and share it. Give each thread a [`Transcoder`], which converts documents, reads them as
//! typed [`Event`]s, or lends a [`Writer`] to build them. The [`stream`] module is for sequences of messages.
//!
//! ```
//! use yangtze::{Format, Options, Schema, Transcoder};
//!
//! let module = "module fan { namespace urn:fan; prefix f; container fan { leaf rpm { type uint16; } } }";
//! let schema = Schema::builder().source(module).build()?;
//! let mut transcoder = Transcoder::new(&schema, Options::new(Format::Json))?;
//!
//! let mut json = Vec::new();
//! transcoder.convert(b"<fan xmlns='urn:fan'><rpm>4200</rpm></fan>", &mut json)?;
//! assert_eq!(json, br#"{"fan:fan":{"rpm":4200}}"#);
//!
//! let refusal = transcoder.convert(b"<fan xmlns='urn:fan'><rpm>fast</rpm></fan>", &mut json).unwrap_err();
//! assert_eq!((refusal.error_tag(), refusal.path()), ("invalid-value", Some("/fan:fan/rpm")));
//! # Ok::<(), yangtze::Error>(())
//! ```
//!
//! The features `compression` (gzip and zstd input) and `parallel` (threads) are on by default. `generate` adds a
//! generator of valid documents.

mod cbor;
mod check;
mod decode;
mod drive;
mod error;
mod events;
#[cfg(feature = "generate")]
pub mod generate;
mod limits;
mod names;
mod options;
mod position;
mod predict;
mod read;
mod record;
mod report;
pub mod stream;
mod tape;
mod transcoder;
mod types;
mod value;
mod vector;
mod walk;
mod write;
mod writer;

pub use error::{Error, ErrorKind};
pub use events::{Event, Path};
pub use limits::Limits;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub use options::tuning::Tuning;
pub use options::{Content, Encoding, Envelope, Format, Options};
pub use position::Position;
pub use report::{Note, NoteKind, Report};
pub use schema::Schema;
pub use transcoder::Transcoder;
pub use value::Value;
pub use writer::Writer;
/// The YANG compiler: modules, nodes and types.
pub use yangtze_schema as schema;

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Manual;
