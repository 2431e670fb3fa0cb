//! Runs [`yangtze_fuzz::patterns`] under libFuzzer.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| yangtze_fuzz::patterns(input));
