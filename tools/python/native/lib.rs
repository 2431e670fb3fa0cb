//! The extension module `yangtze._native`. The package in `src/yangtze` gives it its public face.

mod arrow;
mod batch;
mod error;
mod file;
mod report;
mod schema;
mod stream;
mod transcoder;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{arrow::Column, report::Report, schema::Schema, stream::Splitter, transcoder::Transcoders};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
