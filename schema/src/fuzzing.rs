//! Entry points for the fuzz targets. They are no part of the API.

use crate::pattern::{self, PatternSource, Patterns};

/// Matches each value by the table and by the general matcher; each pattern comes with whether it is inverted.
/// None if a pattern is refused.
pub fn pattern_verdicts(patterns: &[(&str, bool)], posix: bool, values: &[&str]) -> Option<Vec<[bool; 2]>> {
    const SIZE_LIMIT: usize = 10_000;
    let source = |&(text, inverted): &(&str, bool)| PatternSource { text: text.into(), inverted, posix };
    let sources: Vec<PatternSource> = patterns.iter().map(source).collect();
    sources.iter().try_for_each(|source| pattern::validate(source, SIZE_LIMIT).map(drop)).ok()?;
    let patterns = Patterns::new(sources, SIZE_LIMIT);
    let verdicts = |value: &&str| [patterns.is_match(value.as_bytes()), patterns.first_failing(value).is_none()];
    Some(values.iter().map(verdicts).collect())
}

/// Reads a YANG library and gives the number of its modules.
pub fn read_library(bytes: &[u8]) -> Result<usize, String> {
    Ok(crate::library::parse(&crate::text::decode(bytes.into())?)?.len())
}
