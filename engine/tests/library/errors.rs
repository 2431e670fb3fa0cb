//! Errors as data.

use std::io;

use yangtze::{Content, Envelope, Error, ErrorKind, Format, Options, Schema, Transcoder};

use crate::{JSON, convert, schema, transcoder};

#[test]
fn an_error_has_the_path_the_value_and_the_place() {
    let input = "<top xmlns='urn:m'><port>\n <name>é</name><tag>40000</tag><slot>3</slot></port></top>";
    let error = convert(&mut transcoder(Options::default()), input).unwrap_err();
    assert_eq!(error.path(), Some("/m:top/port[slot='3'][name='é']/tag"));
    assert_eq!(error.value(), Some("40000"));

    let position = error.position().unwrap();
    let (before, after) = input.split_at(position.offset as usize);
    assert!(after.starts_with("40000") || after.starts_with("<tag>"), "{error}");
    let column = before.lines().last().unwrap().chars().count() as u64 + 1;
    assert_eq!((position.line, position.column), (Some(2), Some(column)));
}

#[test]
fn each_fault_has_its_kind_and_error_tag() {
    let cases: [(&[u8], _, _); 10] = [
        (br#"{"m:top":{"up":tru}}"#, "syntax", "malformed-message"),
        (br#"{"m:top":{"#, "truncated", "malformed-message"),
        (br#"{"m:top":{"down":true}}"#, "unknown-node", "unknown-element"),
        (br#"{"m:top":{"@":{"m:remark":""}}}"#, "unknown-annotation", "unknown-attribute"),
        (br#"{"m:top":[]}"#, "wrong-kind", "bad-element"),
        (br#"{"m:top":{"port":[{"slot":1,"name":"a","octets":"1"}]}}"#, "wrong-kind", "bad-element"),
        (br#"{"m:top":{"mode":"medium"}}"#, "invalid-value", "invalid-value"),
        (br#"{"m:top":{"port":[{"slot":1}]}}"#, "missing-key", "missing-element"),
        (br#"{"m:top":{"up":true,"up":true}}"#, "duplicate", "bad-element"),
        (b"\xa1\x65m:top\xa1\x62up\x07", "invalid-value", "invalid-value"),
    ];
    let mut transcoder = transcoder(Options::default().content(Content::Config));
    for (input, kind, tag) in cases {
        let error = convert(&mut transcoder, input).unwrap_err();
        assert_eq!((error.kind().name(), error.error_tag()), (kind, tag), "{error}");
        assert_eq!(error.position().unwrap().line.is_some(), input.is_ascii(), "{error}");
    }
}

#[test]
fn a_failed_read_or_write_keeps_its_cause() {
    struct Unplugged;
    impl io::Read for Unplugged {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::ConnectionReset.into())
        }
    }
    let cause = |result: Result<(), Error>| result.unwrap_err().io_error().map(io::Error::kind);
    let mut transcoder = transcoder(Options::default());
    let input = io::Read::chain(&JSON.as_bytes()[..50], Unplugged);
    assert_eq!(cause(transcoder.convert_reader(input, io::sink())), Some(io::ErrorKind::ConnectionReset));
    assert_eq!(cause(transcoder.convert_reader(JSON.as_bytes(), &mut [0; 9][..])), Some(io::ErrorKind::WriteZero));
    assert_eq!(convert(&mut transcoder, JSON).unwrap(), JSON.as_bytes());
}

#[test]
fn senseless_options_are_refused_before_any_input() {
    for options in [Options::new(Format::Json).envelope(Envelope::Netconf), Options::default().parent("/m:bottom")] {
        Transcoder::new(&schema(), options).unwrap_err();
    }
}

#[test]
fn a_broken_module_is_an_error_of_the_documents_that_use_it() {
    let broken = "module b { namespace urn:b; prefix b; leaf a { type nonesuch; } }";
    let schema = Schema::builder().source(crate::MODULE).source(broken).build().unwrap();
    let mut transcoder = Transcoder::new(&schema, Options::default()).unwrap();
    for _ in 0..2 {
        let error = convert(&mut transcoder, r#"{"b:a":1}"#).unwrap_err();
        assert!(error.kind() == ErrorKind::Schema && error.to_string().contains("nonesuch"), "{error:?}");
        assert_eq!(convert(&mut transcoder, JSON).unwrap(), JSON.as_bytes());
    }
}
