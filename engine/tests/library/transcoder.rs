//! The forms of conversion agree, and none leaves anything behind.

use std::io::Cursor;

use yangtze::{Error, ErrorKind, Format, NoteKind, Options, Transcoder};

use crate::{ENCODINGS, JSON, convert, encoded, transcoder};

type Form = fn(&mut Transcoder, &[u8], &mut Vec<u8>) -> Result<(), Error>;

const FORMS: [Form; 5] = [
    Transcoder::convert,
    |transcoder, input, output| transcoder.convert_reader(input, output),
    |transcoder, input, output| transcoder.convert_seekable(Cursor::new(input), output),
    |transcoder, input, output| pushed(transcoder, input.chunks(1), output),
    |transcoder, input, output| pushed(transcoder, input.chunks(23).flat_map(|piece| [piece, &[]]), output),
];

fn pushed<'a>(
    transcoder: &mut Transcoder,
    mut pieces: impl Iterator<Item = &'a [u8]>,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    pieces.try_for_each(|piece| transcoder.push(piece, output))?;
    transcoder.finish(output)
}

/// The document in each encoding, with what it must become in each.
fn pairs() -> impl Iterator<Item = (Vec<u8>, Transcoder, Vec<u8>)> {
    let pair = |from, to| (encoded(from, JSON), transcoder(Options::new(to)), encoded(to, JSON));
    ENCODINGS.into_iter().flat_map(move |from| ENCODINGS.map(|to| pair(from, to)))
}

#[test]
fn every_form_appends_the_same_bytes() {
    assert_eq!(encoded(Format::Json, JSON), JSON.as_bytes());
    for (input, mut transcoder, expected) in pairs() {
        for form in FORMS {
            let mut output = b"before".to_vec();
            form(&mut transcoder, &input, &mut output).unwrap();
            assert_eq!(output, [b"before", &expected[..]].concat());
        }
    }
}

#[test]
fn a_refusal_at_any_byte_leaves_the_transcoder_fit() {
    for (input, mut transcoder, expected) in pairs() {
        for at in 1..input.len() {
            let broken = [&input[..at], b"\xff\xff"].concat();
            for (index, bad) in [&input[..at], &broken].into_iter().enumerate() {
                let mut output = b"before".to_vec();
                if transcoder.convert(bad, &mut output).is_err() {
                    assert_eq!(output, b"before");
                } else {
                    // Two more bytes can complete a number or a short string.
                    assert!(index == 1 && at + 2 == input.len(), "{:?}", String::from_utf8_lossy(bad));
                    continue;
                }
                FORMS[at % FORMS.len()](&mut transcoder, bad, &mut output).unwrap_err();
                output.clear();
                FORMS[at / FORMS.len() % FORMS.len()](&mut transcoder, &input, &mut output).unwrap();
                assert_eq!(output, expected, "after {:?}", String::from_utf8_lossy(bad));
            }
        }
    }
}

#[test]
fn reset_abandons_a_pushed_document() {
    for (input, mut transcoder, expected) in pairs() {
        for at in (0..=input.len()).step_by(7) {
            transcoder.push(&input[..at], &mut Vec::new()).unwrap();
            transcoder.reset();
            let mut output = Vec::new();
            pushed(&mut transcoder, input.chunks(50), &mut output).unwrap();
            assert_eq!(output, expected);
        }
    }
}

#[test]
fn only_input_that_cannot_be_read_twice_is_refused_a_late_annotation() {
    let ports: Vec<_> = (0..8000).map(|index| format!(r#"{{"slot":1,"name":"p{index}"}}"#)).collect();
    let input = format!(r#"{{"m:top":{{"port":[{}],"@":{{"m:note":"late"}}}}}}"#, ports.join(","));
    let mut transcoder = transcoder(Options::new(Format::Xml));
    let error = transcoder.convert_reader(input.as_bytes(), Vec::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LateAnnotation);

    let mut output = Vec::new();
    transcoder.convert_seekable(Cursor::new(&input), &mut output).unwrap();
    assert!(output.starts_with(br#"<top xmlns="urn:m" xmlns:m="urn:m" m:note="late"><port>"#));
    assert!(convert(&mut transcoder, &input).unwrap() == output);
}

#[test]
fn the_report_adds_up_all_but_refused_documents() {
    let mut transcoder = transcoder(Options::default().lenient(true).skip_unknown(true));
    convert(&mut transcoder, r#"{"m:top":{"power":1.5,"up":7}}"#).unwrap_err();
    assert!(transcoder.report().is_empty());
    for _ in 0..2 {
        assert_eq!(
            convert(&mut transcoder, r#"{"m:top":{"odd":1,"up":"true"}}"#).unwrap(),
            br#"{"m:top":{"up":true}}"#
        );
    }
    let report = transcoder.take_report();
    let notes: Vec<_> = report.iter().map(|note| (note.kind, note.count)).collect();
    assert_eq!(notes, [(NoteKind::UnknownNode, 2), (NoteKind::StringForBoolean, 2)]);
    assert_eq!(report.iter().last().unwrap().first_path, "/m:top/up");
    assert!(transcoder.report().is_empty());
}

#[test]
fn options_by_name_are_those_of_the_methods() {
    let mut limits = yangtze::Limits::default();
    (limits.depth, limits.value_size, limits.message_size, limits.attributes) = (1, 2, 3, 4);
    (limits.namespaces, limits.names, limits.spill_size) = (5, 6, 7);
    let base = Options::default;
    let cases = [
        ("to=cbor-sid", Options::new(Format::CborSid)),
        ("from=xml type=config", base().input(yangtze::Encoding::Xml).content(yangtze::Content::Config)),
        ("envelope=restconf parent=/m:top", base().envelope(yangtze::Envelope::Restconf).parent("/m:top")),
        ("temp-dir=spare threads=3", base().temp_dir("spare").threads(3)),
        ("unknown=skip invalid=error", base().skip_unknown(true)),
        ("invalid=skip", base().skip_invalid(true)),
        ("lenient=true pretty=false", base().lenient(true)),
        ("numbers=true", base().numbers(true)),
        ("octal=true", base().octal(true)),
        ("plain-bits=true", base().plain_bits(true)),
        ("pretty=true", base().pretty(true)),
        (
            "max-depth=1 max-value-size=2 max-message-size=3 max-attributes=4 max-namespaces=5 max-names=6 \
             max-spill-size=7",
            base().limits(limits),
        ),
    ];
    for (settings, expected) in cases {
        let mut settings = settings.split(' ').flat_map(|setting| setting.split_once('='));
        let options = settings.try_fold(base(), |options, (name, value)| options.set(name, value)).unwrap();
        assert_eq!(format!("{options:?}"), format!("{expected:?}"));
    }
    for (name, value) in [("too", "xml"), ("to", "yaml"), ("lenient", "yes"), ("unknown", "true"), ("threads", "-1")] {
        assert_eq!(base().set(name, value).unwrap_err().kind(), ErrorKind::Usage);
    }
}

#[test]
fn a_far_delete_excuses_an_empty_leaf_in_a_slice_as_in_a_file() {
    let far = " ".repeat(100_000);
    let input = format!(r#"{{"m:top":{{"up":[null],{far}"@up":{{"ietf-netconf:operation":"delete"}}}}}}"#);
    let (mut transcoder, mut from_file) = (transcoder(Options::new(Format::Xml)), Vec::new());
    transcoder.convert_seekable(std::io::Cursor::new(&input), &mut from_file).unwrap();
    assert!(String::from_utf8_lossy(&from_file).contains(r#"operation="delete"/>"#));
    assert_eq!(convert(&mut transcoder, &input).unwrap(), from_file);
}
