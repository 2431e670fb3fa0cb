//! `pattern` restrictions: XSD regular expressions (RFC 7950 9.4.5, 9.4.6).
//!
//! A type's patterns run together as one table over ASCII. A value that it cannot decide, and any value of a type whose
//! table would be too large, goes to a general matcher for each pattern. Both are built on first use.

mod class;
mod dfa;
mod general;
mod nfa;
mod sample;
mod stencil;
mod syntax;
mod table;
#[cfg(test)]
pub(crate) mod tests;

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use dfa::Dfa;
use general::Matcher;
use sample::Sampler;
pub use stencil::Column;
use syntax::Regex;
use table::Table;

/// A `pattern` statement.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PatternSource {
    pub text: String,
    /// `modifier invert-match`
    pub inverted: bool,
    /// Its module has `oc-ext:regexp-posix`, so `^` and `$` are anchors.
    pub posix: bool,
}

/// Why a pattern cannot be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum PatternFault {
    Syntax { cause: &'static str, position: usize },
    TooLarge { limit: usize },
    TooDeep,
}

impl PatternFault {
    pub(crate) fn is_limit(&self) -> bool {
        !matches!(self, Self::Syntax { .. })
    }
}

impl fmt::Display for PatternFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Syntax { cause, position } => write!(f, "{cause}, at character {position} of the pattern"),
            Self::TooLarge { limit } => {
                write!(
                    f,
                    "with its repeats written out, the pattern exceeds the size limit of {limit} (--max-pattern-size)"
                )
            }
            Self::TooDeep => write!(f, "the pattern nests deeper than the limit of {}", syntax::MAX_NESTING),
        }
    }
}

/// Checks a pattern's syntax and gives its size, without building an automaton.
pub(crate) fn validate(pattern: &PatternSource, size_limit: usize) -> Result<usize, PatternFault> {
    parse(pattern, size_limit).map(|regex| regex.size())
}

fn parse(pattern: &PatternSource, size_limit: usize) -> Result<Regex, PatternFault> {
    // However high the limit is set, the states must stay countable by regex-automata's identifiers.
    Regex::parse(pattern, size_limit.min(1 << 26))
}

/// All the patterns that a string type must meet, its base types' included.
#[derive(Clone)]
pub struct Patterns(Arc<Inner>);

struct Inner {
    sources: Vec<PatternSource>,
    size_limit: usize,
    table: OnceLock<Option<Table>>,
    matchers: OnceLock<Vec<Matcher>>,
    sampler: OnceLock<Sampler>,
}

impl Patterns {
    /// Each pattern must have passed [`validate`] with the same limit.
    pub(crate) fn new(valid: Vec<PatternSource>, size_limit: usize) -> Patterns {
        Patterns(Arc::new(Inner {
            sources: valid,
            size_limit,
            table: OnceLock::new(),
            matchers: OnceLock::new(),
            sampler: OnceLock::new(),
        }))
    }

    /// Whether the whole value meets every pattern, in time linear in its length.
    ///
    /// Bytes that are not UTF-8 never match.
    #[inline(always)]
    pub fn is_match(&self, utf8: &[u8]) -> bool {
        if let Some(Some(table)) = self.0.table.get()
            && let Some(verdict) = table.is_match(utf8)
        {
            return verdict;
        }
        self.is_first_or_general_match(utf8)
    }

    /// The first pattern that the value breaks, and whether it has `modifier invert-match`.
    #[doc(hidden)]
    pub fn first_failing(&self, text: &str) -> Option<(&str, bool)> {
        let matchers = self.0.matchers.get_or_init(|| self.regexes().iter().map(Matcher::new).collect());
        let source = &self.0.sources[matchers.iter().position(|matcher| !matcher.allows(text))?];
        Some((&source.text, source.inverted))
    }

    /// Makes a value that meets every pattern and has a number of characters within `length`.
    ///
    /// `below(n)` is the source of randomness, and must give a number less than `n`. None means that a few dozen
    /// attempts found no value, not that there is none.
    #[doc(hidden)]
    pub fn sample(&self, length: RangeInclusive<u64>, below: &mut dyn FnMut(u64) -> u64) -> Option<String> {
        let sampler = self.0.sampler.get_or_init(|| Sampler::new(self.regexes()));
        let fits = |text: &String| length.contains(&(text.chars().count() as u64)) && self.is_match(text.as_bytes());
        (0..sample::ATTEMPTS).filter_map(|attempt| sampler.candidate(attempt, &length, below)).find(fits)
    }

    /// Describes values of the same shape as `sample` that all meet the patterns, in blocks of `width` columns that
    /// do not depend on each other. Only letters and digits vary.
    #[doc(hidden)]
    pub fn stencil(&self, sample: &[u8], width: usize) -> Option<Vec<Column>> {
        let (alphabet, dfa) = &self.table()?.source;
        stencil::columns(alphabet, dfa, sample, width)
    }

    /// The same for all its clones.
    #[doc(hidden)]
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    #[inline]
    fn table(&self) -> Option<&Table> {
        let build = || Dfa::new(&self.regexes()).and_then(|(alphabet, dfa)| Table::new(alphabet, dfa));
        self.0.table.get_or_init(build).as_ref()
    }

    #[cold]
    fn is_first_or_general_match(&self, utf8: &[u8]) -> bool {
        self.table().and_then(|table| table.is_match(utf8)).unwrap_or_else(|| self.is_general_match(utf8))
    }

    fn is_general_match(&self, utf8: &[u8]) -> bool {
        str::from_utf8(utf8).is_ok_and(|text| self.first_failing(text).is_none())
    }

    fn regexes(&self) -> Vec<Regex> {
        self.0.sources.iter().map(|source| parse(source, self.0.size_limit).expect("a validated pattern")).collect()
    }
}

impl fmt::Debug for Patterns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Patterns").field(&self.0.sources).finish()
    }
}
