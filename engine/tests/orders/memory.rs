//! Shapes whose output cannot be written as it comes.

use std::io::{self, Cursor, Write};

use yangtze::{ErrorKind, Format, Options, Tuning};
use yangtze_fuzz::Door;

use crate::{FORMATS, convert, each, transcoder};

const TINY: Tuning =
    Tuning { read_size: 512, hold: 256, memory: 2048, chunk_size: 1024, edges: 1 << 14, predict: true, vector: true };

/// A document with `count` entries in each of its large parts.
struct Shape {
    input: String,
    /// The data in JSON, in any order that may come out of the input.
    json: Vec<String>,
    /// The data in XML, where the order is fixed.
    xml: Option<String>,
}

fn boxes_json(count: usize) -> String {
    each(count, ",", |n| format!(r#"{{"row":{},"tag":"box {n}"}}"#, n % 100))
}

fn boxes_xml(count: usize) -> String {
    each(count, "", |n| format!("<box><row>{}</row><tag>box {n}</tag></box>", n % 100))
}

fn texts_json(count: usize) -> String {
    each(count, ",", |n| format!(r#""text number {n}""#))
}

fn texts_xml(count: usize, name: &str) -> String {
    each(count, "", |n| format!("<{name}>text number {n}</{name}>"))
}

/// Tries the input, and its CBOR if it is JSON, into each format. Eight times the entries may take hardly more memory.
fn check(shape: fn(usize) -> Shape, formats: &[Format], door: Door, options: fn(Format) -> Options) {
    const SMALL: usize = 1000;
    let shapes = [shape(SMALL), shape(8 * SMALL)];
    let is_json = shapes[0].input.starts_with('{');
    for (&format, as_cbor) in formats.iter().flat_map(|format| [(format, false), (format, true)]) {
        if as_cbor && (!is_json || shapes[0].json[0] != shapes[0].input) {
            continue;
        }
        let folder = tempfile::tempdir().unwrap();
        let mut transcoder = transcoder(options(format).tuning(TINY).temp_dir(folder.path()));
        let [small, large] = shapes.each_ref().map(|Shape { input, json, xml }| {
            let input = if as_cbor { convert(input, Options::new(Format::Cbor)) } else { input.clone().into_bytes() };
            let mut output = Vec::with_capacity(8 * input.len().max(json[0].len()));
            let mut fresh = transcoder.clone();
            // Compiles the nodes, which the schema keeps.
            let outcome = door.convert(&mut transcoder, &input);
            let peak = allocation_counter::measure(|| match door {
                Door::File(_) => fresh.convert_seekable(Cursor::new(&input), &mut output).unwrap(),
                _ => fresh.convert_reader(&input[..], &mut output).unwrap(),
            });
            assert!(outcome.output() == Some(&output), "to {format}: {:?}", outcome.refusal());
            match (format, xml) {
                (Format::Xml, Some(xml)) => {
                    assert!(output == xml.as_bytes(), "to XML: {:.400}", String::from_utf8_lossy(&output))
                }
                _ => {
                    let back = if format == Format::Json { output } else { convert(output, Options::default()) };
                    assert!(
                        json.iter().any(|json| json.as_bytes() == back),
                        "to {format}: {:.400}",
                        String::from_utf8_lossy(&back)
                    );
                }
            }
            peak.bytes_max
        });
        // Each spill leaves a note of where it went, and these windows make hundreds of spills.
        assert!(
            large <= small + (24 << 10),
            "to {format}, from CBOR {as_cbor}: {small} bytes of memory grew to {large}"
        );
        assert_eq!(folder.path().read_dir().unwrap().count(), 0, "a temporary file can be seen");
    }
}

const PIPE: Door = Door::Pipe(700);
const FILE: Door = Door::File(700);

fn key_last(count: usize) -> Shape {
    let input = format!(r#"{{"lab:store":{{"shelf":[{{"box":[{}],"id":7}},{{"id":8}}]}}}}"#, boxes_json(count));
    let xml = format!(
        r#"<store xmlns="urn:lab"><shelf><id>7</id>{}</shelf><shelf><id>8</id></shelf></store>"#,
        boxes_xml(count)
    );
    Shape { json: vec![input.clone()], input, xml: Some(xml) }
}

#[test]
fn a_key_after_a_huge_sibling() {
    check(key_last, &FORMATS, PIPE, Options::new);
    check(key_last, &[Format::Xml], FILE, Options::new);
    let in_xml = |count| Shape {
        input: format!(
            "<store xmlns='urn:lab'><shelf>{}<id>7</id></shelf><shelf><id>8</id></shelf></store>",
            boxes_xml(count)
        ),
        ..key_last(count)
    };
    check(in_xml, &FORMATS, PIPE, Options::new);
}

#[test]
fn late_keys_inside_one_another() {
    let shape = |count| {
        let input = format!(
            r#"{{"lab:store":{{"shelf":[{{"box":[{{"tag":"t","item":[{}],"row":1}}],"id":7}}]}}}}"#,
            texts_json(count)
        );
        let items = texts_xml(count, "item");
        let xml = format!(
            r#"<store xmlns="urn:lab"><shelf><id>7</id><box><row>1</row><tag>t</tag>{items}</box></shelf></store>"#
        );
        Shape { json: vec![input.clone()], input, xml: Some(xml) }
    };
    check(shape, &[Format::Xml], PIPE, Options::new);
}

#[test]
fn two_huge_lists_interleaved() {
    let shape = |count| {
        let entries = each(count, "", |n| format!("<tag>text number {n}</tag><log><line>{n}</line></log>"));
        let log = each(count, ",", |n| format!(r#"{{"line":"{n}"}}"#));
        let json = format!(r#"{{"lab:store":{{"tag":[{}],"log":[{log}]}}}}"#, texts_json(count));
        Shape { input: format!("<store xmlns='urn:lab'>{entries}</store>"), json: vec![json], xml: None }
    };
    check(shape, &FORMATS, PIPE, Options::new);
    check(shape, &[Format::Json], FILE, Options::new);
}

#[test]
fn a_small_list_that_resumes_after_a_huge_sibling() {
    let shape = |count| {
        let input = format!(
            "<store xmlns='urn:lab'><level>1</level><shelf><id>7</id>{}</shelf><level>2</level></store>",
            boxes_xml(count)
        );
        let (level, shelf) = (r#""level":[1,2]"#, format!(r#""shelf":[{{"id":7,"box":[{}]}}]"#, boxes_json(count)));
        let json = [format!("{level},{shelf}"), format!("{shelf},{level}")]
            .map(|members| format!(r#"{{"lab:store":{{{members}}}}}"#));
        Shape { input, json: json.into(), xml: None }
    };
    check(shape, &FORMATS, PIPE, Options::new);
}

#[test]
fn huge_parameters_in_reverse() {
    let shape = |count| {
        let (lines, remarks) = (each(count, ",", |n| format!(r#"{{"sku":"{n}"}}"#)), texts_json(count));
        let input = format!(r#"{{"lab:order":{{"last":"z","remark":[{remarks}],"line":[{lines}],"first":"a"}}}}"#);
        let (lines, remarks) =
            (each(count, "", |n| format!("<line><sku>{n}</sku></line>")), texts_xml(count, "remark"));
        let xml = format!(r#"<order xmlns="urn:lab"><first>a</first>{lines}{remarks}<last>z</last></order>"#);
        Shape { json: vec![input.clone()], input, xml: Some(xml) }
    };
    check(shape, &FORMATS, PIPE, Options::new);
}

fn annotation_last(count: usize) -> Shape {
    let (tags, note) = (format!(r#""tag":[{}]"#, texts_json(count)), r#""@":{"lab:note":"late"}"#);
    let xml = format!(r#"<store xmlns="urn:lab" xmlns:l="urn:lab" l:note="late">{}</store>"#, texts_xml(count, "tag"));
    Shape {
        input: format!(r#"{{"lab:store":{{{tags},{note}}}}}"#),
        json: vec![format!(r#"{{"lab:store":{{{note},{tags}}}}}"#)],
        xml: Some(xml),
    }
}

#[test]
fn an_annotation_at_the_end_of_a_huge_object() {
    check(annotation_last, &FORMATS[..3], FILE, Options::new);
    let outcome =
        PIPE.convert(&mut transcoder(Options::new(Format::Xml).tuning(TINY)), annotation_last(1000).input.as_bytes());
    assert_eq!(outcome.refusal(), Some(ErrorKind::LateAnnotation));
}

#[test]
fn huge_anydata() {
    let typed = |count| {
        let input = format!(r#"{{"lab:store":{{"any":{}}}}}"#, key_last(count).input);
        Shape {
            json: vec![input.clone(), input.replace(r#"{"box""#, r#"{"id":7,"box""#).replace(r#"],"id":7}"#, "]}")],
            input,
            xml: None,
        }
    };
    check(typed, &FORMATS, PIPE, Options::new);

    fn untyped(count: usize) -> Shape {
        let input = format!(r#"{{"lab:store":{{"any":{{"lab-idle:a":{{"b":[{}]}}}}}}}}"#, texts_json(count));
        Shape { json: vec![input.clone()], input, xml: None }
    }
    check(untyped, &FORMATS[..3], PIPE, Options::new);
    let in_xml = |count| Shape {
        input: format!(
            "<store xmlns='urn:lab'><any><a xmlns='urn:lab:idle'>{}</a></any></store>",
            texts_xml(count, "b")
        ),
        ..untyped(count)
    };
    check(in_xml, &FORMATS[..3], PIPE, Options::new);
}

#[test]
fn a_huge_subtree_that_is_skipped() {
    fn rest(input: String) -> Shape {
        Shape { input, json: vec![r#"{"lab:store":{"label":"kept"}}"#.to_owned()], xml: None }
    }
    let options = |format| Options::new(format).skip_unknown(true).skip_invalid(true);
    let shapes: [fn(usize) -> Shape; 4] = [
        |count| rest(format!(r#"{{"lab:store":{{"unknown":[{}],"label":"kept"}}}}"#, boxes_json(count))),
        |count| {
            rest(format!("<store xmlns='urn:lab'><unknown>{}</unknown><label>kept</label></store>", boxes_xml(count)))
        },
        |count| {
            rest(format!(r#"{{"lab:store":{{"shelf":[{{"box":[{}],"id":-1}}],"label":"kept"}}}}"#, boxes_json(count)))
        },
        |count| rest(format!("<store xmlns='urn:lab'><shelf>{}</shelf><label>kept</label></store>", boxes_xml(count))),
    ];
    shapes.into_iter().for_each(|shape| check(shape, &FORMATS, PIPE, options));
}

#[test]
fn only_what_must_wait_needs_the_temporary_folder() {
    let folder = tempfile::tempdir().unwrap();
    let options = |format| Options::new(format).tuning(TINY).temp_dir(folder.path().join("gone"));
    let Shape { input, xml, .. } = key_last(1000);
    assert_eq!(PIPE.convert(&mut transcoder(options(Format::Xml)), input.as_bytes()).refusal(), Some(ErrorKind::Io));
    let in_order = xml.unwrap();
    for format in FORMATS {
        assert_eq!(PIPE.convert(&mut transcoder(options(format)), in_order.as_bytes()).refusal(), None);
    }
}

#[test]
fn a_failed_write_of_what_has_waited_is_an_error() {
    struct Full(usize);
    impl Write for Full {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 = self.0.checked_sub(bytes.len()).ok_or(io::ErrorKind::StorageFull)?;
            Ok(bytes.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let Shape { input, xml, .. } = key_last(1000);
    let (xml, mut transcoder) = (xml.unwrap(), transcoder(Options::new(Format::Xml).tuning(TINY)));
    for room in [0, xml.len() / 2, xml.len() - 1] {
        let error = transcoder.convert_reader(input.as_bytes(), Full(room)).unwrap_err();
        assert_eq!(error.io_error().map(io::Error::kind), Some(io::ErrorKind::StorageFull));
        assert!(PIPE.convert(&mut transcoder, input.as_bytes()).output() == Some(xml.as_bytes()), "unfit for reuse");
    }
}
