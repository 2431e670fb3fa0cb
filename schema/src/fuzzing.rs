//! Entry points for the fuzz targets. They are no part of the API.

use crate::pattern::{self, PatternSource, Patterns};

/// A type's patterns, each given with whether it is inverted. None if one is refused.
pub fn patterns(patterns: &[(&str, bool)], posix: bool, size_limit: usize) -> Option<Patterns> {
    let source = |&(text, inverted): &(&str, bool)| PatternSource { text: text.into(), inverted, posix };
    let sources: Vec<PatternSource> = patterns.iter().map(source).collect();
    sources.iter().try_for_each(|source| pattern::validate(source, size_limit).map(drop)).ok()?;
    Some(Patterns::new(sources, size_limit))
}

/// The text of a module, `.sid` file or YANG library, as it would be read from a file with these bytes.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    crate::text::decode(bytes.into())
}
