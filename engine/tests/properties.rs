//! The fuzz targets' properties, on each seed and regression and on seeded changes to them.
//!
//! `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for a longer or another run.

use std::panic;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner, contextualize_config};
use yangtze_fuzz::{Choices, HEADER_SIZE, edit, seeds};

/// `header` is how many bytes of an input are settings rather than the document.
fn check(target: &str, property: fn(&[u8]), header: usize, cases: u32) {
    let seeds = seeds(target);
    for seed in &seeds {
        assert!(panic::catch_unwind(|| property(&seed.bytes)).is_ok(), "seed {} of {target}", seed.name);
    }

    let edits = prop::collection::vec(any::<[u8; 4]>(), 0..3);
    let settings = prop::collection::vec((any::<Index>(), any::<u8>()), 0..=header.min(6));
    let inputs = (any::<Index>(), settings, edits).prop_map(|(seed, settings, edits)| {
        let mut input = seed.get(&seeds).bytes.clone();
        let mut document = input.split_off(header);
        settings.iter().for_each(|(place, byte)| *place.get_mut(&mut input) = *byte);
        edits.iter().for_each(|seed| edit(&mut document, &mut Choices::new(seed)));
        [input, document].concat()
    });
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Config::default()
    };
    let result = TestRunner::new(contextualize_config(config)).run(&inputs, |input| {
        property(&input);
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}

macro_rules! properties {
    ($($target:ident: $header:expr, $cases:expr;)+) => {$(
        #[test]
        fn $target() {
            check(stringify!($target), yangtze_fuzz::$target, $header, $cases);
        }
    )+};
}

properties! {
    xml: HEADER_SIZE, 500;
    json: HEADER_SIZE, 500;
    cbor: HEADER_SIZE, 500;
    modules: 0, 200;
    patterns: 0, 50;
    inventories: 0, 200;
    framing: HEADER_SIZE, 200;
    routes: 1, 50;
    tunings: HEADER_SIZE, 300;
    verdicts: 1, 500;
}
