//! Runs [`yangtze_fuzz::framing`] under libFuzzer.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| yangtze_fuzz::framing(input));
