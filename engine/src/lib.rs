//! A streaming transcoder for YANG-modelled data.

mod error;
mod limits;
mod options;
mod position;
mod report;
mod value;
mod vector;

pub use error::{Error, ErrorKind};
pub use limits::Limits;
pub use options::{Content, Encoding, Envelope, Format, Options};
pub use position::Position;
pub use report::{Note, NoteKind, Report};
pub use value::Value;
