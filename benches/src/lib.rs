//! The workloads and timed jobs that the criterion benchmarks and `compare` share.

mod digest;
pub mod jobs;
#[cfg(feature = "libyang")]
mod libyang;
mod modules;
mod shape;
pub mod workload;

pub use digest::Digest;
pub use modules::Modules;
