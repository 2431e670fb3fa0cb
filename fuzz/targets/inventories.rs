//! Runs [`yangtze_fuzz::inventories`] under libFuzzer.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| yangtze_fuzz::inventories(input));
