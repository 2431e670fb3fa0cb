//! Bounds on what a module may make the compiler do.

/// Bounds on modules. The defaults are well above what published and vendors' modules need.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SchemaLimits {
    /// How deep statements, schema nodes, groupings, unions, leafrefs, identities and features may nest, and how many
    /// patterns one type may gather (`--max-module-depth`).
    pub depth: usize,
    /// How many statements a module's groupings may expand to, and how many nodes a schema may have in all
    /// (`--max-expansion`). Large types and patterns, and long names, count as several statements.
    pub expansion: usize,
    /// How many characters and classes a pattern may have once its counted repeats are written out (`--max-pattern-size`).
    pub pattern_size: usize,
}

impl Default for SchemaLimits {
    fn default() -> Self {
        Self { depth: 256, expansion: 2_000_000, pattern_size: 250_000 }
    }
}

pub(crate) fn too_deep(what: &str, limit: usize) -> String {
    format!("{what} nest deeper than the limit of {limit} (raise it with --max-module-depth)")
}

pub(crate) fn too_large(limit: usize) -> String {
    format!(
        "the groupings, types or patterns expand to more than the limit of {limit} statements (raise it with --max-expansion)"
    )
}
