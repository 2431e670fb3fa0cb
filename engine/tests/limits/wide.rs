//! What a name or a value costs does not grow with the number of things that the schema has for it.
//!
//! Most of the input is invalid: a search would go through everything for it, and the fast path cannot remember it.

use yangtze::{ErrorKind, Format, NoteKind, Options, Transcoder};
use yangtze_fuzz::Door;

use crate::{assert_gives, capped, convert_with, each, limited, module};

const WIDTH: usize = 30_000;
const MISFITS: usize = 60_000;

fn all(separator: &str, text: impl Fn(usize) -> String) -> String {
    each(0..WIDTH, separator, text)
}

/// Converts to JSON, and gives the output and how many notes of one kind there are.
fn skipping(body: &str, options: Options, input: &[u8], kind: NoteKind) -> (String, usize) {
    let mut transcoder = Transcoder::new(&module(body), options.skip_invalid(true).skip_unknown(true)).unwrap();
    let (output, report) = Door::Slice.convert(&mut transcoder, input).0.unwrap();
    (String::from_utf8(output).unwrap(), report.count(kind) as usize)
}

/// The leaf-list `v` must skip many of `misfit`, and keep `fit` as it is.
fn sifts(body: &str, options: Options, misfit: &str, fit: &str) {
    let json = format!(r#"{{"m:v":[{}{fit}]}}"#, format!("{misfit},").repeat(MISFITS));
    let sifted = skipping(body, options, json.as_bytes(), NoteKind::InvalidValue);
    assert_eq!(sifted, (format!(r#"{{"m:v":[{fit}]}}"#), MISFITS));
}

fn enums() -> String {
    format!("leaf-list v {{ type enumeration {{ {} }} }}", all("", |n| format!("enum n{n};")))
}

fn bits() -> String {
    format!("leaf-list v {{ type bits {{ {} }} }}", all("", |n| format!("bit n{n};")))
}

fn identities() -> String {
    let derived = all("", |n| format!("identity n{n} {{ base b; }}"));
    format!("identity b; {derived} leaf-list v {{ type identityref {{ base b; }} }}")
}

fn even_numbers() -> String {
    all("|", |n| (2 * n + 2).to_string())
}

#[test]
fn enums_by_name() {
    capped(|| sifts(&enums(), Options::default(), r#""x12345""#, r#""n12345""#));
}

#[test]
fn enums_by_number() {
    capped(|| {
        let cbor = [b"\xa1\x63m:v\x9f", &[0x20; 3 * MISFITS][..], b"\x19\x30\x39\xff"].concat();
        let sifted = skipping(&enums(), Options::default(), &cbor, NoteKind::InvalidValue);
        assert_eq!(sifted, (r#"{"m:v":["n12345"]}"#.to_owned(), 3 * MISFITS));
    });
}

#[test]
fn bits_by_name() {
    capped(|| sifts(&bits(), Options::default(), r#""x12345""#, r#""n7 n12345""#));
}

#[test]
fn identities_without_their_module() {
    capped(|| sifts(&identities(), Options::default().lenient(true), r#""x12345""#, r#""m:n12345""#));
}

fn comes_back_from_cbor(body: &str, values: &str) {
    let (schema, json) = (module(body), format!(r#"{{"m:v":[{values}]}}"#));
    let cbor = convert_with(&schema, &Options::new(Format::Cbor), &json).unwrap();
    assert_gives(convert_with(&schema, &Options::default(), cbor), json);
}

#[test]
fn every_member_through_cbor_and_back() {
    capped(|| {
        comes_back_from_cbor(&enums(), &all(",", |n| format!(r#""n{n}""#)));
        comes_back_from_cbor(&bits(), &format!(r#""{}""#, all(" ", |n| format!("n{n}"))));
    });
}

#[test]
fn every_identity_through_cbor_and_back() {
    capped(|| comes_back_from_cbor(&identities(), &all(",", |n| format!(r#""m:n{n}""#))));
}

#[test]
fn parts_of_a_range() {
    capped(|| {
        let body = format!("leaf-list v {{ type uint32 {{ range {}; }} }}", even_numbers());
        sifts(&body, Options::default(), "12345", "12346");
    });
}

#[test]
fn parts_of_a_length() {
    capped(|| {
        let body = format!("leaf-list v {{ type string {{ length {}; }} }}", even_numbers());
        sifts(&body, Options::default(), r#""odd""#, r#""even""#);
    });
}

#[test]
fn siblings_without_their_module() {
    capped(|| {
        let body = format!("container c {{ {} }}", all("", |n| format!("leaf l{n} {{ type uint8; }}")));
        let json = format!(r#"{{"m:c":{{{},"l7":1}}}}"#, all(",", |n| format!(r#""x{n}":1"#)));
        let sifted = skipping(&body, Options::default().lenient(true), json.as_bytes(), NoteKind::UnknownNode);
        assert_eq!(sifted, (r#"{"m:c":{"l7":1}}"#.to_owned(), WIDTH));
    });
}

#[test]
fn refusals_that_seek_the_nearest_name() {
    capped(|| {
        let leaves = all("", |n| format!("leaf l{n} {{ type uint8; }}"));
        let schema = module(&format!("{} container c {{ {leaves} }}", enums()));
        let mut transcoder = Transcoder::new(&schema, Options::default()).unwrap();
        for (json, hint) in [(r#"{"m:v":["n12x"]}"#, "`n12"), (r#"{"m:c":{"l12x":1}}"#, "`l12")].repeat(50) {
            let refusal = transcoder.convert(json.as_bytes(), &mut Vec::new()).unwrap_err();
            assert!(refusal.hint().is_some_and(|given| given.contains(hint)), "{refusal}");
        }
    });
}

#[test]
fn annotations_of_one_node() {
    capped(|| {
        let definitions = all("", |n| format!("md:annotation a{n} {{ type uint8; }}"));
        let schema = module(&format!("import ietf-yang-metadata {{ prefix md; }} {definitions} container c;"));
        let options = limited(Format::Json, |limits| limits.attributes = 2 * WIDTH);
        let annotations = all(",", |n| format!(r#""m:a{n}":1"#));
        let json = format!(r#"{{"m:c":{{"@":{{{annotations}}}}}}}"#);
        assert_gives(convert_with(&schema, &options, &json), &json);
        let twice = format!(r#"{{"m:c":{{"@":{{{annotations},"m:a12345":1}}}}}}"#);
        assert_eq!(convert_with(&schema, &options, twice).unwrap_err().kind(), ErrorKind::Duplicate);
    });
}
