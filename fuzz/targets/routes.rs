//! Runs [`yangtze_fuzz::routes`] under libFuzzer.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| yangtze_fuzz::routes(input));
