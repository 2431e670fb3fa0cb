//! XSD patterns.

use yangtze_schema::{Patterns, fuzzing};

use crate::SEPARATOR;
use crate::choices::Choices;

const SIZE_LIMIT: usize = 300;

/// The input is a type's patterns, one a line and with `!` before an inverted one, then values, each after a form feed.
///
/// The table agrees with the general matcher on those values, on samples of the patterns, and on near misses of both.
/// Whatever their stencils describe meets the patterns.
pub fn patterns(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let mut parts = text.split(SEPARATOR);
    let lines = parts.next().unwrap_or_default().lines().take(3);
    let sources: Vec<_> = lines.map(|line| line.strip_prefix('!').map_or((line, false), |rest| (rest, true))).collect();
    let posix = sources.iter().any(|(text, _)| text.starts_with('^'));
    let Some(patterns) = fuzzing::patterns(&sources, posix, SIZE_LIMIT).filter(|_| !sources.is_empty()) else { return };

    let mut choices = Choices::new(input);
    let mut values: Vec<String> = parts.take(8).map(String::from).collect();
    let mut below = |bound| choices.below(usize::try_from(bound).unwrap_or(usize::MAX)) as u64;
    values.extend(patterns.sample(0..=80, &mut below));
    values.push(String::new());
    let alphabet: Vec<char> = text.chars().chain("a0 \né".chars()).collect();
    for value in values {
        check_stencil(&patterns, &value, &mut choices);
        let mut characters: Vec<char> = value.chars().collect();
        for _ in 0..8 {
            let value = String::from_iter(&characters);
            let general = patterns.first_failing(&value).is_none();
            assert_eq!(patterns.is_match(value.as_bytes()), general, "{patterns:?} on {value:?}");
            let start = choices.below(characters.len() + 1);
            let end = characters.len().min(start + choices.below(2));
            characters.splice(start..end, (choices.below(3) > 0).then(|| choices.pick(&alphabet)));
        }
    }
}

fn check_stencil(patterns: &Patterns, sample: &str, choices: &mut Choices) {
    let Some(columns) = patterns.stencil(sample.as_bytes(), choices.pick(&[3, 32])) else { return };
    for _ in 0..4 {
        let mut value = String::new();
        for field in columns.split_inclusive(|column| column.ends_field) {
            let way = choices.below(field[0].ways.len());
            let ranges = field.iter().map(|column| column.ways[way]);
            value.extend(ranges.map(|(least, greatest)| char::from(choices.pick(&[least, greatest]))));
        }
        assert_eq!(patterns.first_failing(&value), None, "{patterns:?} on {value:?}, from the stencil of {sample:?}");
    }
}
