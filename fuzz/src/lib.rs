//! What must hold for any input. Each property takes a fuzzer's bytes, and panics if it does not hold.
//!
//! The cargo-fuzz targets in `targets/` and the quick runs in `engine/tests/properties.rs` call the same functions.

mod choices;
mod data;
mod edits;
mod framing;
mod inventories;
mod messages;
mod models;
mod modules;
mod oracles;
mod outcome;
mod patterns;
mod readers;
mod routes;
mod seeds;
mod settings;
mod tunings;
mod verdicts;

pub use choices::Choices;
pub use edits::edit;
pub use framing::framing;
pub use inventories::inventories;
pub use models::NAMED;
pub use modules::modules;
pub use outcome::{Door, Outcome, Trickle};
pub use patterns::patterns;
pub use readers::{cbor, json, xml};
pub use routes::routes;
pub use seeds::{Seed, seeds};
pub use settings::HEADER_SIZE;
pub use tunings::tunings;
pub use verdicts::verdicts;

/// Sets apart the texts of one input: a form feed, which none of the syntaxes has a use for.
const SEPARATOR: char = '\x0c';
