//! Every bound on what an input may ask of a conversion.

use crate::Error;

/// Bounds on the memory and time that one input can take. The defaults are well above real use.
///
/// Passing one is an error of kind [`Limit`](crate::ErrorKind::Limit). The bounds on modules are
/// [`SchemaLimits`](crate::schema::SchemaLimits).
///
/// ```
/// let mut limits = yangtze::Limits::default();
/// limits.value_size = 1 << 20;
/// let options = yangtze::Options::default().limits(limits);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Objects, arrays and elements inside one another (`--max-depth`).
    pub depth: usize,
    /// Bytes of one value with its name, or of one tag or comment (`--max-value-size`).
    pub value_size: usize,
    /// Bytes of one message in a stream (`--max-message-size`).
    pub message_size: usize,
    /// Attributes of one XML element, or annotations of one node (`--max-attributes`).
    pub attributes: usize,
    /// XML namespace declarations in force at one time (`--max-namespaces`).
    pub namespaces: usize,
    /// Distinct names in the open objects of content that has no schema (`--max-names`).
    pub names: usize,
    /// Bytes of output waiting in the temporary file (`--max-spill-size`).
    pub spill_size: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            depth: 256,
            value_size: 64 << 20,
            message_size: 64 << 20,
            attributes: 1024,
            namespaces: 4096,
            names: 1 << 20,
            spill_size: 1 << 40,
        }
    }
}

impl Limits {
    pub(crate) fn too_deep(&self) -> Error {
        Error::limit("the nesting depth", self.depth, "--max-depth")
    }

    pub(crate) fn value_too_large(&self) -> Error {
        Error::limit(
            "the size of one value, tag or comment",
            format_args!("{} bytes", self.value_size),
            "--max-value-size",
        )
    }

    pub(crate) fn too_many_attributes(&self) -> Error {
        Error::limit("the number of attributes or annotations on one node", self.attributes, "--max-attributes")
    }

    pub(crate) fn too_many_namespaces(&self) -> Error {
        Error::limit("the number of namespace declarations in force", self.namespaces, "--max-namespaces")
    }

    pub(crate) fn too_many_names(&self) -> Error {
        Error::limit("the number of distinct names in anydata or anyxml", self.names, "--max-names")
    }

    pub(crate) fn spill_too_large(&self) -> Error {
        let limit = format_args!("{} bytes", self.spill_size);
        Error::limit("the output that must wait in a temporary file", limit, "--max-spill-size")
    }
}
