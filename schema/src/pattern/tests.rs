use proptest::prelude::*;

use super::*;

const LIMIT: usize = 250_000;

/// The same numbers every time, each below the bound that is asked for.
pub(crate) fn random_source() -> impl FnMut(u64) -> u64 {
    let mut state = 1u64;
    move |bound| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) % bound
    }
}

fn source(text: &str) -> PatternSource {
    PatternSource { text: text.into(), inverted: false, posix: false }
}

/// Checks the verdicts of the table and of the general matcher.
#[track_caller]
fn check_all(sources: Vec<PatternSource>, accepted: &[&str], refused: &[&str]) -> Patterns {
    for source in &sources {
        validate(source, LIMIT).unwrap();
    }
    let patterns = Patterns::new(sources, LIMIT);
    for (values, expected) in [(accepted, true), (refused, false)] {
        for value in values {
            assert_eq!(patterns.is_match(value.as_bytes()), expected, "{patterns:?} on {value:?}");
            assert_eq!(patterns.is_general_match(value.as_bytes()), expected, "general {patterns:?} on {value:?}");
        }
    }
    patterns
}

#[track_caller]
fn check(text: &str, accepted: &[&str], refused: &[&str]) -> Patterns {
    check_all(vec![source(text)], accepted, refused)
}

#[test]
fn a_pattern_spans_the_whole_value() {
    check("", &[""], &["a"]);
    check("ab|abcd|", &["ab", "abcd", ""], &["abc", "xab", "ab\n"]);
    check("(ab){2,3}c{0}d{2,}", &["ababdd", "abababddd"], &["abdd", "ababababdd", "ababcdd", "ababd"]);
    check("(a*)*b?", &["", "aab"], &["ba"]);
}

#[test]
fn caret_and_dollar_are_anchors_only_under_posix() {
    check("^a$", &["^a$"], &["a"]);
    let posix = |text| vec![PatternSource { posix: true, ..source(text) }];
    check_all(posix("^a[^a]$|^(none|x$)y?$"), &["ab", "none", "noney", "x"], &["^ab$", "aa", "xy"]);
    check_all(posix(r"a^b|$^|\$[$^]"), &["", "$^"], &["ab"]);
}

#[test]
fn classes() {
    check("[a-z-[aeiou-[u]]]+", &["bcu"], &["a", "B"]);
    check("[^a-c-[x]]", &["d", "é", "\n"], &["a", "x"]);
    check(r"[-a][a-][+--][\--/][a-c-e][\d-x]", &["--,.--", "aa-/ex"], &["--,.d-", "--,.-a"]);
    check("[a&&b~~c^]+}", &["&~^}"], &["d}"]);
    check("[ab--[b]]", &["a", "-"], &["b"]);
    check(r"\/\$\.\n\t", &["/$.\n\t"], &["/$x\n\t"]);
    check("[a-[a]]|b", &["b"], &["a", ""]);
    check("[^\u{0}-\u{D7FF}\u{E000}-\u{10FFFF}]", &[], &["a", "\u{D7FF}", "\u{E000}"]);
}

#[test]
fn escapes_are_those_of_xsd() {
    check(".", &["a", "é", "\u{2028}", "😀"], &["\n", "\r", "ab"]);
    check(r"\d\D", &["1a", "٣é"], &["a1", "²a"]);
    check(r"\w+", &["aé9$+^"], &["_", "-", " ", "\u{378}"]);
    check(r"\s\S", &["\t\u{A0}", "\r\u{C}"], &["\u{A0}a", "  "]);
    check(r"\i\c*", &["_a-1.", ":é·"], &["1a", "-", "a b"]);
    check(r"\I\C\W", &["1 _"], &["a _", "1-_", "1 a"]);
    check(r"\p{Lu}\P{L}\p{Zl}?\p{Sc}?", &["É1", "A-\u{2028}€"], &["é1", "Aa"]);
    check(r"[\p{IsBasicLatin}\p{IsLatin-1Supplement}]\p{IsGreek}", &["aλ", "ÿΩ"], &["Āλ", "aя"]);
}

#[test]
fn patterns_hold_together_and_the_broken_one_is_named() {
    let sources = vec![source(r"\w*"), PatternSource { inverted: true, ..source("xml.*") }, source(".{2,4}")];
    let patterns = check_all(sources, &["ab", "xm", "xmé"], &["xml", "xmlé", "a", "a b"]);
    assert_eq!(patterns.first_failing("xmlab"), Some(("xml.*", true)));
    assert_eq!(patterns.first_failing("a"), Some((".{2,4}", false)));
}

#[test]
fn bytes_that_are_not_utf8_never_match() {
    assert!(!check(".*", &["é"], &[]).is_match(b"a\xFF"));
}

#[test]
fn patterns_too_large_for_the_table_still_work() {
    let tail = "b".repeat(30);
    assert!(check("[ab]*a[ab]{30}", &[&format!("ba{tail}")], &[&format!("ab{tail}")]).table().is_none());
    let list = |count| vec!["65535.12"; count].join(" ");
    let number = r"(6553[0-5]|655[0-2]\d|65[0-4]\d{2}|6[0-4]\d{3}|[1-5]\d{4}|[1-9]\d{0,3})";
    let pattern = format!("{number}.{number}( {number}.{number}){{0,255}}");
    assert!(check(&pattern, &[&list(1), &list(256)], &[&list(257)]).table().is_none());
    check(r"\w{1,20000}", &[&"é".repeat(20_000)], &[&"é".repeat(20_001)]);
}

#[test]
fn a_long_automaton_takes_one_byte_a_step() {
    let longest = format!("abcdefgh{}", "x".repeat(900));
    let patterns = check("abcdefgh.{0,900}", &["abcdefgh", "abcdefghé", &longest], &["abc", &format!("{longest}x")]);
    assert!(patterns.table().is_some());
}

#[test]
fn faults() {
    let broken = r"(a a) [a [] [^] a] *a a** a+? (?:a) a{,3} a{2 a{3,2} [b-a] [a-\d] [[:alpha:]] [a-[b]c] \ \b \1 \pL \p{X} \p{IsX}";
    for text in broken.split(' ') {
        assert!(!validate(&source(text), LIMIT).expect_err(text).is_limit(), "{text}");
    }
    let fault = validate(&source("é[z-a]"), LIMIT).unwrap_err();
    assert_eq!(fault.to_string(), "a range ends below its start, at character 5 of the pattern");
}

#[test]
fn limits() {
    let nested = |depth| format!("{}a{}", "(b|c".repeat(depth), ")?".repeat(depth));
    check(&nested(syntax::MAX_NESTING), &["ccb"], &["a"]);
    for text in ["(a{999}){999}", "(){99999999999999}", &nested(10_000), &"[a-".repeat(10_000)] {
        assert!(validate(&source(text), LIMIT).unwrap_err().is_limit());
    }
}

#[test]
fn samples_meet_all_patterns_and_the_length() {
    let mut below = random_source();
    let not = |text| PatternSource { inverted: true, ..source(text) };
    for (sources, length) in [
        (vec![source(r"\d+(\.\d+){3}"), source(r"169\.254\..*"), not(".*[0-4]")], 0..=u64::MAX),
        (vec![source("([0-9a-f]{2}:)*[0-9a-f]{2}")], 95..=95),
        (vec![source(r"\p{IsCyrillic}+ \p{Lu}")], 4..=8),
        (vec![source("[ab]*a[ab]{30}")], 200..=400),
        (vec![not("[a-z0-9]*")], 1..=2),
    ] {
        let patterns = Patterns::new(sources, LIMIT);
        let samples: std::collections::HashSet<String> =
            (0..20).map(|_| patterns.sample(length.clone(), &mut below).expect("a sample")).collect();
        assert!(samples.len() > 10, "{samples:?}");
        for sample in samples {
            assert!(patterns.first_failing(&sample).is_none() && length.contains(&(sample.chars().count() as u64)));
        }
    }
    assert_eq!(Patterns::new(vec![source("a+"), source("b+")], LIMIT).sample(0..=9, &mut below), None);
}

fn any_source() -> impl Strategy<Value = PatternSource> {
    let atoms = ["a", "b", "é", "1", ".", "^", "$", "()", r"\d", r"\W", "[ab]", "[^a]", r"[\p{L}-[b]]"];
    let text = prop::sample::select(atoms.to_vec()).prop_map(String::from).prop_recursive(4, 24, 4, |inner| {
        let quantifier = prop::sample::select(vec!["?", "*", "+", "{2}", "{0,3}", "{2,}"]);
        prop_oneof![
            prop::collection::vec(inner.clone(), 2..4).prop_map(|parts| parts.concat()),
            prop::collection::vec(inner.clone(), 2..4).prop_map(|parts| format!("({})", parts.join("|"))),
            (inner, quantifier).prop_map(|(body, quantifier)| format!("({body}){quantifier}")),
        ]
    });
    (text, prop::bool::weighted(0.3), any::<bool>()).prop_map(|(text, inverted, posix)| PatternSource {
        text,
        inverted,
        posix,
    })
}

fn any_value() -> impl Strategy<Value = String> {
    let character = prop::sample::select("aaaabbb11^$\né٣".chars().collect::<Vec<_>>());
    prop::collection::vec(character, 0..7).prop_map(String::from_iter)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_table_agrees_with_the_general_matcher(
        sources in prop::collection::vec(any_source(), 1..4),
        values in prop::collection::vec(any_value(), 64),
    ) {
        let patterns = Patterns::new(sources, LIMIT);
        for value in values {
            prop_assert_eq!(patterns.is_match(value.as_bytes()), patterns.is_general_match(value.as_bytes()), "{:?}", value);
        }
    }
}
