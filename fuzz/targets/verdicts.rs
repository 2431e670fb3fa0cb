//! Runs [`yangtze_fuzz::verdicts`] under libFuzzer.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| yangtze_fuzz::verdicts(input));
