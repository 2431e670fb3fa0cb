//! Runs [`yangtze_fuzz::xml`] under libFuzzer.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| yangtze_fuzz::xml(input));
