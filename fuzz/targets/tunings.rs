//! Runs [`yangtze_fuzz::tunings`] under libFuzzer.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| yangtze_fuzz::tunings(input));
