//! Handles on modules, identities and annotations.

use std::fmt;
use std::sync::Arc;

use crate::Type;

/// Gives a handle, which wraps an `Arc`, equality and hashing by identity.
macro_rules! by_identity {
    ($handle:ty) => {
        impl PartialEq for $handle {
            fn eq(&self, other: &Self) -> bool {
                std::sync::Arc::ptr_eq(&self.0, &other.0)
            }
        }

        impl Eq for $handle {}

        impl std::hash::Hash for $handle {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                std::sync::Arc::as_ptr(&self.0).hash(state);
            }
        }
    };
}
pub(crate) use by_identity;

/// A module. A schema has one for each name, whatever revisions of it are imported.
#[derive(Clone)]
pub struct Module(pub(crate) Arc<ModuleData>);
by_identity!(Module);

pub(crate) struct ModuleData {
    pub name: String,
    pub namespace: String,
    pub prefix: String,
    pub revision: Option<String>,
}

impl Module {
    /// The name, which qualifies members in JSON and CBOR.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The XML namespace.
    pub fn namespace(&self) -> &str {
        &self.0.namespace
    }

    /// The prefix that the module gives itself.
    pub fn prefix(&self) -> &str {
        &self.0.prefix
    }

    /// The revision that data follows.
    pub fn revision(&self) -> Option<&str> {
        self.0.revision.as_deref()
    }
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Module({})", self.name())
    }
}

/// An `identity`.
#[derive(Clone)]
pub struct Identity(pub(crate) Arc<IdentityData>);
by_identity!(Identity);

pub(crate) struct IdentityData {
    /// Distinct among a schema's identities.
    pub number: u32,
    pub name: String,
    pub module: Module,
    pub sid: Option<u64>,
    /// The numbers of all that it is derived from, sorted.
    pub ancestors: Vec<u32>,
}

impl Identity {
    /// The name, without a module.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The module that defines it.
    pub fn module(&self) -> &Module {
        &self.0.module
    }

    /// Its SID, if a loaded `.sid` file gives one.
    pub fn sid(&self) -> Option<u64> {
        self.0.sid
    }

    pub(crate) fn is_derived_from(&self, base: &Identity) -> bool {
        self.0.ancestors.binary_search(&base.0.number).is_ok()
    }
}

impl fmt::Debug for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Identity({}:{})", self.module().name(), self.name())
    }
}

/// A metadata annotation (RFC 7952).
#[derive(Clone, Debug)]
pub struct Annotation(pub(crate) Arc<AnnotationData>);
by_identity!(Annotation);

#[derive(Debug)]
pub(crate) struct AnnotationData {
    pub name: String,
    pub module: Module,
    pub data_type: Type,
}

impl Annotation {
    /// The name, without a module.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The module that defines it.
    pub fn module(&self) -> &Module {
        &self.0.module
    }

    /// The type of its value.
    pub fn data_type(&self) -> &Type {
        &self.0.data_type
    }
}
