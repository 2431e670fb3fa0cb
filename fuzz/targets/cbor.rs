//! Runs [`yangtze_fuzz::cbor`] under libFuzzer.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| yangtze_fuzz::cbor(input));
