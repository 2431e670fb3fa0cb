//! The standard modules that nearly every other imports, for when the search path lacks them.

#[cfg(test)]
mod tests;

/// Each module's name and text.
pub(crate) const MODULES: &[(&str, &str)] = &[
    ("ietf-inet-types", include_str!("ietf-inet-types.yang")),
    ("ietf-yang-metadata", include_str!("ietf-yang-metadata.yang")),
    ("ietf-yang-structure-ext", include_str!("ietf-yang-structure-ext.yang")),
    ("ietf-yang-types", include_str!("ietf-yang-types.yang")),
];
