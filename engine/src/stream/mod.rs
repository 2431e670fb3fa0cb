//! Streams of messages, as telemetry comes.
//!
//! A [`Converter`] takes a whole stream from a reader to a writer, on several threads. Where the caller does the I/O, a
//! [`Splitter`] cuts the bytes into messages, for [`Transcoder::convert_record`](crate::Transcoder::convert_record).
//!
//! ```
//! use yangtze::stream::Converter;
//! use yangtze::{Format, Options, Schema};
//!
//! let module = "module m { namespace urn:m; prefix m; leaf load { type uint8; } }";
//! let schema = Schema::builder().source(module).build()?;
//! let input = "{\"m:load\":1}\n{\"m:load\":999}\n{\"m:load\":3}\n";
//!
//! let (mut records, mut refused) = (Vec::new(), Vec::new());
//! let mut converter = Converter::new(&schema, Options::new(Format::Xml))?;
//! converter.run(input.as_bytes(), &mut records, |refusal| Ok(refused.push(refusal.number())))?;
//!
//! assert_eq!(records, b"<load xmlns=\"urn:m\">1</load>\n<load xmlns=\"urn:m\">3</load>\n");
//! assert_eq!(refused, [2]);
//! # Ok::<(), yangtze::Error>(())
//! ```

mod converter;
mod crew;
mod framer;
mod framing;
mod message;
mod refusal;
mod scan;
mod sink;
mod source;
mod splitter;
mod worker;

pub use converter::{Converter, Summary};
pub use framing::Framing;
pub use message::Message;
pub use refusal::{Refusal, RejectsWriter};
pub use splitter::Splitter;
