//! Loading a schema, and its image for pickling.

use std::collections::HashMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use yangtze::schema::{SchemaBuilder, SchemaLimits};

use crate::error::schema_exception;

#[pyclass(frozen, module = "yangtze._native")]
pub(crate) struct Schema(pub(crate) yangtze::Schema);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Choices {
    paths: Vec<PathBuf>,
    modules: Vec<String>,
    files: Vec<PathBuf>,
    sources: Vec<String>,
    features: HashMap<String, Vec<String>>,
    sids: Vec<PathBuf>,
    sid_sources: Vec<String>,
    yang_library: Option<PathBuf>,
    yang_library_source: Option<String>,
    max_module_depth: Option<usize>,
    max_expansion: Option<usize>,
    max_pattern_size: Option<usize>,
}

#[pymethods]
impl Schema {
    #[new]
    fn new(py: Python<'_>, choices: Choices) -> PyResult<Self> {
        let mut limits = SchemaLimits::default();
        limits.depth = choices.max_module_depth.unwrap_or(limits.depth);
        limits.expansion = choices.max_expansion.unwrap_or(limits.expansion);
        limits.pattern_size = choices.max_pattern_size.unwrap_or(limits.pattern_size);

        let builder = yangtze::Schema::builder().limits(limits);
        let builder = choices.paths.into_iter().fold(builder, SchemaBuilder::path);
        let builder = choices.modules.into_iter().fold(builder, SchemaBuilder::module);
        let builder = choices.files.into_iter().fold(builder, SchemaBuilder::file);
        let builder = choices.sources.into_iter().fold(builder, SchemaBuilder::source);
        let builder = choices.features.into_iter().fold(builder, |builder, (name, list)| builder.features(name, list));
        let builder = choices.sids.into_iter().fold(builder, SchemaBuilder::sid_path);
        let builder = choices.sid_sources.into_iter().fold(builder, SchemaBuilder::sid_source);
        let builder = choices.yang_library.into_iter().fold(builder, SchemaBuilder::yang_library);
        let builder = choices.yang_library_source.into_iter().fold(builder, SchemaBuilder::yang_library_source);
        py.detach(|| builder.build()).map(Self).map_err(schema_exception)
    }

    fn to_bytes(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.to_bytes()).map_err(schema_exception)
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, image: &[u8]) -> PyResult<Self> {
        py.detach(|| yangtze::Schema::from_bytes(image)).map(Self).map_err(schema_exception)
    }
}
