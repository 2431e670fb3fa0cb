//! The writers, driven by the caller.

use yangtze::{Error, ErrorKind, Format, Options, Value, Writer};

use crate::{ENCODINGS, JSON, convert, encoded, transcoder};

type Script = fn(&mut Writer<'_, Vec<u8>>) -> Result<(), Error>;

fn assert_writes(json: &str, script: Script) {
    for format in ENCODINGS {
        let mut transcoder = transcoder(Options::new(format));
        let mut writer = transcoder.writer(Vec::new());
        script(&mut writer).unwrap();
        assert_eq!(
            writer.finish().unwrap().escape_ascii().to_string(),
            encoded(format, json).escape_ascii().to_string()
        );
    }
}

fn every_type(writer: &mut Writer<'_, Vec<u8>>) -> Result<(), Error> {
    writer.enter("m:top")?;
    writer.enter("port")?;
    writer.leaf("slot", 1)?;
    writer.leaf("name", "é <a>")?;
    writer.leaf("octets", u64::MAX)?;
    writer.leaf("tag", -1)?;
    writer.leaf("tag", 2u8)?;
    writer.leave()?;
    writer.enter("port")?;
    writer.leaf_text("slot", "2")?;
    writer.leaf_text("name", "b")?;
    writer.leave()?;
    writer.leaf("power", Value::Decimal { digits: -35, scale: 1 })?;
    writer.leaf("up", true)?;
    writer.leaf("flag", Value::Empty)?;
    writer.leaf("mode", Value::Enumeration("slow"))?;
    writer.leaf("rights", Value::Bits("write read"))?;
    writer.leaf("key", &[1, 2, 3][..])?;
    writer.leaf("colour", Value::Identity("m:red"))?;
    writer.leaf("link", Value::InstanceIdentifier("/m:top/up"))
}

#[test]
fn every_type_is_written_as_a_conversion_would() {
    assert_writes(JSON, every_type);
}

#[test]
fn a_notification_is_written_with_its_envelope_and_annotations() {
    let json = r#"{"ietf-restconf:notification":{"eventTime":"2026-01-15T10:00:00Z",
        "m:sample":{"contents":{"m:top":{"up":true,"@up":{"m:note":"n"}}}}}}"#;
    assert_writes(json, |writer| {
        writer.enter("ietf-restconf:notification")?;
        writer.leaf("eventTime", "2026-01-15T10:00:00Z")?;
        ["m:sample", "contents", "m:top"].into_iter().try_for_each(|name| writer.enter(name))?;
        writer.annotate("m:note", "n")?;
        writer.leaf("up", true)
    });
}

#[test]
fn the_schema_checks_each_call_and_an_error_ends_the_document() {
    let cases: [(Script, _); 8] = [
        (|writer| writer.enter("bottom"), ErrorKind::UnknownNode),
        (|writer| writer.enter("up"), ErrorKind::WrongKind),
        (|writer| writer.leaf("mode", Value::Enumeration("medium")), ErrorKind::InvalidValue),
        (|writer| writer.leaf("power", Value::Decimal { digits: 1001, scale: 3 }), ErrorKind::InvalidValue),
        (|writer| writer.enter("port").and_then(|()| writer.leaf("slot", 256)), ErrorKind::InvalidValue),
        (|writer| writer.enter("port").and_then(|()| writer.leave()), ErrorKind::MissingKey),
        (|writer| writer.leaf("up", true).and_then(|()| writer.leaf("up", true)), ErrorKind::Duplicate),
        (|writer| writer.leave().and_then(|()| writer.leave()), ErrorKind::Usage),
    ];
    let mut transcoder = transcoder(Options::new(Format::Json));
    for (script, kind) in cases {
        let mut writer = transcoder.writer(Vec::new());
        writer.enter("m:top").unwrap();
        let error = script(&mut writer).unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
        assert!(writer.leaf("flag", Value::Empty).is_err() && writer.finish().is_err());
        assert_eq!(convert(&mut transcoder, JSON).unwrap(), JSON.as_bytes());
    }
}

#[test]
fn a_dropped_writer_leaves_nothing_behind() {
    let mut transcoder = transcoder(Options::new(Format::Json));
    every_type(&mut transcoder.writer(Vec::new())).unwrap();
    let mut writer = transcoder.writer(Vec::new());
    every_type(&mut writer).unwrap();
    assert_eq!(writer.finish().unwrap(), JSON.as_bytes());
}
