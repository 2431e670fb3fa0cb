//! Past a limit comes a short refusal that names its flag.

use std::io::{self, Read, Write};

use yangtze::schema::SchemaErrorKind;
use yangtze::stream::Converter;
use yangtze::{Error, ErrorKind, Format, Options, Schema, Transcoder, Tuning};
use yangtze_fuzz::NAMED;

use crate::{capped, convert, each, limited};

/// `start`, and then `unit` for ever.
fn endless(start: &'static [u8], unit: &'static [u8]) -> impl Read + Send {
    struct Cycle(io::Cursor<Vec<u8>>);
    impl Read for Cycle {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.set_position(self.0.position() % self.0.get_ref().len() as u64);
            self.0.read(buffer)
        }
    }
    start.chain(Cycle(io::Cursor::new(unit.repeat(1 << 14))))
}

fn pipe(options: &Options, input: impl Read + Send) -> Result<(), Error> {
    Transcoder::new(&NAMED, options.clone())?.convert_reader(input, io::sink())
}

#[track_caller]
fn assert_limit<T>(result: Result<T, Error>, flag: &str) {
    let Err(error) = result else { panic!("accepted in spite of {flag}") };
    let text = error.to_string();
    assert!(error.kind() == ErrorKind::Limit && text.contains(flag) && text.len() < 4096, "{error:?}");
}

#[test]
fn endless_nesting() {
    capped(|| {
        let nestings: [(&[u8], &[u8]); 12] = [
            (br#"{"lab:store":{"raw":"#, b"["),
            (br#"{"lab:store":{"raw":"#, br#"{"lab-idle:a":"#),
            (br#"{"lab:store":{"unknown":"#, b"["),
            (br#"{"lab:store":{"shelf":[{"unknown":"#, br#"{"a":"#),
            (b"", br#"{"lab:store":{"any":"#),
            (b"<store xmlns='urn:lab'><raw>", b"<a xmlns='urn:lab:idle'>"),
            (b"<store xmlns='urn:lab'>", b"<unknown>"),
            (b"", b"<store xmlns='urn:lab'><any>"),
            (b"\xa1\x69lab:store\xa1\x63raw", b"\x81"),
            (b"\xa1\x69lab:store\xa1\x67unknown", b"\xbf\x61a"),
            (b"\xa1\x69lab:store\xa1\x67unknown", b"\x9f"),
            (b"", b"\xa1\x69lab:store\xa1\x63any"),
        ];
        for (start, unit) in nestings {
            let options = Options::new(Format::Cbor).skip_unknown(true);
            assert_limit(pipe(&options, endless(start, unit)), "--max-depth");
        }
    });
}

#[test]
fn depth_is_counted_exactly() {
    capped(|| {
        let options = limited(Format::Json, |limits| limits.depth = 10);
        let nested =
            |depth: usize| format!(r#"{{"lab:store":{{"raw":{}{}}}}}"#, "[".repeat(depth - 2), "]".repeat(depth - 2));
        assert_eq!(convert(&options, nested(10)).unwrap(), nested(10).as_bytes());
        assert_limit(convert(&options, nested(11)), "--max-depth");
    });
}

#[test]
fn endless_tokens() {
    capped(|| {
        let tokens: [(&[u8], &[u8]); 17] = [
            (br#"{"lab:store":{"label":""#, b"a"),
            (br#"{"lab:store":{"label":""#, br"\n"),
            (br#"{"lab:store":{"size":"#, b"1"),
            (br#"{"lab:store":{""#, b"a"),
            (br#"{"lab:store":{"unknown":""#, b"a"),
            (br#"{"lab:store":{"raw":""#, b"a"),
            (b"<store xmlns='urn:lab'><label>", b"a"),
            (b"<store xmlns='urn:lab'><label>", b"&amp;"),
            (b"<store xmlns='urn:lab'><label>", b"a<!---->"),
            (b"<store xmlns='urn:lab'><label><![CDATA[", b"a"),
            (b"<store xmlns='urn:lab'><!--", b"a"),
            (b"<store xmlns='urn:lab'><?p ", b"a"),
            (b"<store xmlns='urn:lab'><", b"a"),
            (b"<store xmlns='", b"a"),
            (b"\xa1\x69lab:store\xa1\x65label\x7f", b"\x61a"),
            (b"\xa1\x69lab:store\xa1\x65label\x7f", b"\x60"),
            (b"\xa1\x69lab:store\xa1\x65label\x7b\x7f\0\0\0\0\0\0\0", b"a"),
        ];
        let options = limited(Format::Json, |limits| limits.value_size = 1 << 19).skip_unknown(true);
        for (start, unit) in tokens {
            assert_limit(pipe(&options, endless(start, unit)), "--max-value-size");
        }
    });
}

#[test]
fn endless_cbor_tags() {
    capped(|| {
        let options = limited(Format::Cbor, |limits| limits.value_size = 1 << 19).skip_unknown(true);
        for start in [&b"\xa1\x69lab:store\xa1\x63raw"[..], b"\xa1\x69lab:store\xa1\x67unknown"] {
            assert_limit(pipe(&options, endless(start, b"\xc6")), "--max-");
        }
    });
}

#[test]
fn a_compressed_value_of_four_gibibytes_meets_the_default_limit() {
    capped(|| {
        let gzip = |bytes: &[u8]| {
            let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
            encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
        };
        let bomb = [gzip(b"<store xmlns='urn:lab'><label>"), gzip(&vec![b'a'; 1 << 20]).repeat(4096)].concat();
        assert_limit(convert(&Options::default(), bomb), "--max-value-size");
    });
}

#[test]
fn a_declared_cbor_length_allocates_nothing() {
    capped(|| {
        let options = limited(Format::Cbor, |limits| limits.value_size = usize::MAX).skip_unknown(true);
        let places: [(&[u8], &[u8]); 8] = [
            (b"", &[5]),
            (b"\xa1", &[3]),
            (b"\xa1\x69lab:types\xa1\x64text", &[3]),
            (b"\xa1\x69lab:types\xa1\x64blob", &[2]),
            (b"\xa1\x69lab:types\xa1\x65flags", &[2, 4]),
            (b"\xa1\x67lab:row", &[4]),
            (b"\xa1\x69lab:store\xa1\x63raw", &[2, 3, 4, 5]),
            (b"\xa1\x69lab:store\xa1\x67unknown", &[2, 3, 4, 5]),
        ];
        for (start, major_types) in places {
            for (major, length) in
                major_types.iter().flat_map(|major| [3 << 30, 1 << 62, u64::MAX].map(|length| (major, length)))
            {
                let input = [start, &[major << 5 | 27], &length.to_be_bytes()].concat();
                for error in [convert(&options, &input).unwrap_err(), pipe(&options, &input[..]).unwrap_err()] {
                    assert!(matches!(error.kind(), ErrorKind::Truncated | ErrorKind::Limit), "{input:x?}: {error:?}");
                }
            }
        }
    });
}

#[test]
fn huge_exponents_and_offsets_are_not_written_out() {
    capped(|| {
        let inputs: [&[u8]; 6] = [
            br#"{"lab:types":{"u64":1e99999999999999999999}}"#,
            br#"{"lab:types":{"d2":1e-4000000000}}"#,
            br#"{"lab:types":{"d2":1e4000000000}}"#,
            b"\xa1\x69lab:types\xa1\x62d2\xc4\x82\x1b\x7f\xff\xff\xff\xff\xff\xff\xff\x01",
            b"\xa1\x69lab:types\xa1\x62d2\xc4\x82\x3b\xff\xff\xff\xff\xff\xff\xff\xff\x01",
            b"\xa1\x69lab:types\xa1\x65flags\x82\x1b\xff\xff\xff\xff\xff\xff\xff\xff\x41\x01",
        ];
        for input in inputs {
            assert_eq!(convert(&Options::default().lenient(true), input).unwrap_err().kind(), ErrorKind::InvalidValue);
        }
    });
}

#[test]
fn too_many_attributes_namespaces_and_names() {
    capped(|| {
        let options = Options::new(Format::Xml).skip_unknown(true);
        let attributes = each(0..200_000, " ", |n| format!("a{n}=''"));
        for (start, end) in [("<label", "/>"), ("<unknown", "/>"), ("<raw><a xmlns='urn:other'", "/></raw>")] {
            let input = format!("<store xmlns='urn:lab'>{start} {attributes}{end}</store>");
            assert_limit(convert(&options, input), "--max-attributes");
        }
        let annotations = each(0..200_000, ",", |n| format!(r#""other:a{n}":1"#));
        assert_limit(convert(&options, format!(r#"{{"lab:store":{{"@":{{{annotations}}}}}}}"#)), "--max-attributes");

        let element = format!("<a {}>", each(0..100, " ", |n| format!("xmlns:p{n}='urn:{n}'")));
        assert_limit(convert(&options, format!("<store xmlns='urn:lab'>{}", element.repeat(200))), "--max-namespaces");

        let options = limited(Format::Json, |limits| limits.names = 1000);
        let members = each(0..2000, ",", |n| format!(r#""other:a{n}":1"#));
        assert_limit(convert(&options, format!(r#"{{"lab:store":{{"raw":{{{members}}}}}}}"#)), "--max-names");
    });
}

#[test]
fn endless_output_that_must_wait() {
    capped(|| {
        let tuning = Tuning { memory: 1 << 16, ..Tuning::default() };
        let options = |format| limited(format, |limits| limits.spill_size = 1 << 20).tuning(tuning);
        let without_key = endless(br#"{"lab:store":{"shelf":[{"box":["#, br#"{"row":1,"tag":"a"},"#);
        assert_limit(pipe(&options(Format::Xml), without_key), "--max-spill-size");
        let interleaved =
            endless(b"<store xmlns='urn:lab'>", b"<tag>0123456789</tag><log><line>0123456789</line></log>");
        assert_limit(pipe(&options(Format::Json), interleaved), "--max-spill-size");
    });
}

#[test]
fn an_endless_message() {
    capped(|| {
        let messages: [(&[u8], &[u8]); 5] = [
            (br#"{"lab:tops":["#, b"1,"),
            (b"<store xmlns='urn:lab'>", b"<tag/>"),
            (b"\xa1\x68lab:tops\x9f", b"\x01"),
            (b"\n#4294967295\n", b"a"),
            (b"data: {\n", b"data: 1\n"),
        ];
        for (start, unit) in messages {
            let mut converter =
                Converter::new(&NAMED, limited(Format::Json, |limits| limits.message_size = 1 << 20)).unwrap();
            let result = converter.run(endless(start, unit), io::sink(), |refusal| Err(refusal.into_error()));
            assert_limit(result, "--max-message-size");
        }
    });
}

#[test]
fn modules_that_blow_up() {
    capped(|| {
        let doubling = each(0..60, "", |n| {
            format!("grouping g{n} {{ container a {{ uses g{0}; }} container b {{ uses g{0}; }} }}", n + 1)
        });
        for (body, flag) in [
            ("container c {".repeat(1_000_000), "--max-module-depth"),
            (doubling + "grouping g60; uses g0;", "--max-expansion"),
            ("leaf x { type string { pattern '((a{9999}){9999}){9999}'; } }".to_owned(), "--max-pattern-size"),
        ] {
            let builder =
                Schema::builder().source(format!("module m {{ namespace urn:m; prefix m; {body} }}")).module("m");
            let fault = builder.build().map_or_else(|fault| fault, |schema| schema.check().remove(0));
            assert!(fault.kind() == SchemaErrorKind::Limit && fault.message().contains(flag), "{fault}");
        }
    });
}

#[test]
fn a_refusal_shows_a_bounded_and_escaped_part_of_the_input() {
    capped(|| {
        let flood = "\u{9b}2J\u{202e}".repeat(50_000);
        for input in [
            format!(r#"{{"lab:store":{{"size":"{flood}"}}}}"#),
            format!(r#"{{"lab:store":{{"{flood}":1}}}}"#),
            format!(r#"{{"{flood}:store":1}}"#),
            format!(r#"{{"lab:store":{{"@":{{"{flood}":1}}}}}}"#),
            format!(r#"{{"lab:form":{{"field":[{{"name":"{flood}","value":1}}]}}}}"#),
            format!(r#"{{"lab:types":{{"path":"/lab:store/{flood}"}}}}"#),
            format!(r#"{{"lab:types":{{"shape":"{flood}:{flood}"}}}}"#),
            format!(r#"{{"lab:types":{{"flags":"a {flood}"}}}}"#),
            format!("<store xmlns='{flood}'/>"),
            format!("<store xmlns='urn:lab'></{}>", "a".repeat(100_000)),
            format!("<{}:store/>", "a".repeat(100_000)),
            format!(
                "<rpc-reply xmlns='urn:ietf:params:xml:ns:netconf:base:1.0'>{}</rpc-reply>",
                format!("<rpc-error><error-message>{}</error-message></rpc-error>", &flood[..7000]).repeat(100)
            ),
        ] {
            let text = convert(&Options::default(), input).unwrap_err().to_string();
            assert!(
                text.len() < 8192 && !text.contains(['\u{9b}', '\u{202e}']),
                "{} bytes: {:.300}",
                text.len(),
                text.escape_debug().to_string()
            );
        }
    });
}
