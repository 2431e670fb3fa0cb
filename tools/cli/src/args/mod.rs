//! Groups of options that several commands share.

mod read;
mod schema;
mod size;
mod write;

use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

pub(crate) use read::{ReadArgs, contents};
pub(crate) use schema::{Files, SchemaArgs};
pub(crate) use size::Size;
pub(crate) use write::WriteArgs;

/// Has the library read a word, while help and completions know which there are.
pub(crate) fn one_of<T>(words: impl IntoIterator<Item: Into<PossibleValue>>) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = yangtze::Error> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(words).try_map(|word| word.parse::<T>())
}
