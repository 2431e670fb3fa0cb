//! Framing, the converter and the rejects file, through the public API.

mod converter;
mod rejects;
mod splitter;

use std::io::{self, Read};

use yangtze::stream::{Converter, Refusal, Summary};
use yangtze::{Limits, Options, Report, Schema};

fn schema() -> Schema {
    let module = "module m { namespace urn:m; prefix m;
        container t { leaf n { type uint8; } leaf s { type string; } list e { key k; leaf k { type uint8; } } } }";
    Schema::builder().source(module).build().unwrap()
}

fn limited(message_size: usize) -> Options {
    let mut limits = Limits::default();
    limits.message_size = message_size;
    Options::default().limits(limits)
}

/// Gives at most so many bytes for each read.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = buffer.len().min(self.1);
        self.0.read(&mut buffer[..most])
    }
}

struct Outcome {
    records: String,
    refusals: Vec<Refusal>,
    summary: Summary,
    report: Report,
}

/// Converts to text, skipping what is refused.
fn convert(options: Options, input: impl Read + Send) -> Outcome {
    let mut converter = Converter::new(&schema(), options).unwrap();
    let (mut records, mut refusals) = (Vec::new(), Vec::new());
    let keep = |refusal| {
        refusals.push(refusal);
        Ok(())
    };
    converter.run(input, &mut records, keep).unwrap();
    let records = String::from_utf8(records).unwrap();
    Outcome { records, refusals, summary: converter.summary(), report: converter.report().clone() }
}

/// Fragments that, in any order, make streams of good, bad and broken messages. One list for each framing.
const FRAGMENTS: [&[&[u8]]; 6] = [
    &[
        b"{\"m:t\":{\"n\":1}}\n",
        b"{\"m:t\":{\"n\":2}}",
        b"{\"m:t\":{\"n\":999}}\n",
        b"{\"m:t\":\n",
        b"{\"m:t\":{\"e\":[\n",
        b"{\"k\":1}",
        b"]}}",
        b"{\"m:t\":{\"s\":\"a\\\"}",
        b"\n",
        b"\r\n ",
        b",",
        b"}",
        b"\"",
        b"-1.5e",
        b"\xef\xbb\xbf",
        b"{}",
    ],
    &[
        b"<t xmlns='urn:m'/>",
        b"<t xmlns='urn:m'><n>1</n></t>\n",
        b"<t xmlns='urn:m'>",
        b"</t>",
        b"<t",
        b"<tt>",
        b"\n",
        b"<!--",
        b"-->",
        b"<![CDATA[",
        b"]]>",
        b"<?xml version='1.0'?>",
        b"<?p",
        b"?>",
        b"'",
        b"text",
        b"<t message-id='1'>",
    ],
    &[
        b"<hello/>]]>]]>",
        b"\n#18\n<t xmlns='urn:m'/>\n##\n",
        b"\n#3\n<t ",
        b"\n#15\nxmlns='urn:m'/>",
        b"\n##\n",
        b"\n#99\n",
        b"#",
        b"x",
    ],
    &[b"data: {}\n\n", b"data:{\"m:t\":", b"data: {}}", b"\n", b"\r", b": beat", b"id: 1\n", b"{stray}"],
    &[
        b"\xa1\x63m:t\xa1\x61n\x01",
        b"\xa1\x63m:t",
        b"\xbf\x63m:t",
        b"\xa0",
        b"\xff",
        b"\x1c",
        b"\x78\x20",
        b"\x19",
        b"\x9f",
        b"\xc1",
    ],
    &[b"yangtze-rejects 1\n", b"{\"length\":2,}\n{}\n", b"{\"length\":9,}\n", b"{\"length\":", b"{}", b"\n"],
];

/// A stream whose first fragment fixes its framing, and a limit for its messages.
fn any_stream() -> impl proptest::strategy::Strategy<Value = (Vec<u8>, usize)> {
    use proptest::prelude::*;
    use proptest::sample::select;

    let stream = prop_oneof![Just(FRAGMENTS[0]), select(&FRAGMENTS[..])].prop_flat_map(|fragments| {
        proptest::collection::vec(select(fragments), 0..24).prop_map(|rest| [fragments[0], &rest.concat()].concat())
    });
    (stream, prop_oneof![Just(1 << 20), 0..70usize])
}

fn seeded() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(8742);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
