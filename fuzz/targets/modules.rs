//! Runs [`yangtze_fuzz::modules`] under libFuzzer.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| yangtze_fuzz::modules(input));
