//! A YANG 1.0 and 1.1 compiler that turns modules into immutable handles, shared by all threads.
//!
//! A [`Schema`] parses and compiles only what its lookups reach, so a folder of thousands of modules is cheap to open.
//! Items that this documentation hides serve the `yangtze` crate, and are no part of the stable API.
//!
//! ```
//! use yangtze_schema::{Schema, Type};
//!
//! let schema = Schema::builder()
//!     .source("module fan { namespace urn:example:fan; prefix f; leaf speed { type uint8 { range 0..100; } } }")
//!     .build()?;
//! let speed = schema.find("/fan:speed")?;
//! assert!(matches!(speed.data_type(), Some(Type::Integer(integer)) if integer.ranges() == [0..=100]));
//! # Ok::<(), yangtze_schema::SchemaError>(())
//! ```

mod builder;
mod builtin;
mod catalog;
mod check;
mod compile;
mod error;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod handles;
mod image;
mod library;
mod limits;
mod node;
mod outline;
mod pattern;
mod schema;
mod sid;
mod syntax;
mod text;
mod tree;
mod types;
mod xpath;

pub use builder::SchemaBuilder;
pub use error::{SchemaError, SchemaErrorKind};
pub use handles::{Annotation, Identity, Module};
pub use limits::SchemaLimits;
pub use node::{Node, NodeKind};
#[doc(hidden)]
pub use pattern::Column;
pub use pattern::Patterns;
pub use schema::Schema;
pub use sid::{SidChanges, SidFile, SidOptions};
pub use tree::TreeOptions;
#[doc(hidden)]
pub use types::within;
pub use types::{
    BinaryType, Bit, BitsType, DecimalType, EnumMember, EnumerationType, IdentityrefType, IntegerType, StringType,
    Type, UnionType,
};
pub use xpath::XPath;
