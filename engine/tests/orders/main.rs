//! Large documents through tiny windows: memory does not depend on their order, nor the result on the threads.

mod chunks;
mod memory;

use yangtze::{Format, Options, Transcoder};
use yangtze_fuzz::{Door, NAMED};

const FORMATS: [Format; 4] = [Format::Json, Format::Xml, Format::Cbor, Format::CborSid];

fn transcoder(options: Options) -> Transcoder {
    Transcoder::new(&NAMED, options).unwrap()
}

/// With the default windows.
fn convert(input: impl AsRef<[u8]>, options: Options) -> Vec<u8> {
    Door::Slice.convert(&mut transcoder(options), input.as_ref()).0.unwrap().0
}

fn each(count: usize, separator: &str, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect::<Vec<_>>().join(separator)
}
