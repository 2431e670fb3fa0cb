//! Below the limits nothing is quadratic. At these sizes, anything that were would run out of its ten seconds.

use std::io;

use yangtze::stream::Converter;
use yangtze::{Format, NoteKind, Options, Transcoder};
use yangtze_fuzz::{Door, NAMED};

use crate::{assert_gives, capped, convert, convert_with, each, limited, module};

const MANY: usize = 50_000;

#[test]
fn many_attributes() {
    capped(|| {
        let options = limited(Format::Xml, |limits| limits.attributes = 2 * MANY).skip_unknown(true);
        let attributes = each(0..MANY, " ", |n| format!(r#"a{n}="""#));
        assert_gives(
            convert(&options, format!("<top xmlns='urn:lab' {attributes}>1</top>")),
            r#"<top xmlns="urn:lab">1</top>"#,
        );
        let passed =
            convert(&options, format!("<store xmlns='urn:lab'><raw><a xmlns='urn:a' {attributes}/></raw></store>"));
        assert!(String::from_utf8(passed.unwrap()).unwrap().contains(&attributes));
    });
}

#[test]
fn many_namespaces() {
    capped(|| {
        let options = limited(Format::Json, |limits| (limits.attributes, limits.namespaces) = (2 * MANY, 2 * MANY));
        let declarations = each(0..MANY, " ", |n| format!("xmlns:p{n}='urn:lab'"));
        let shapes = each(0..MANY, "", |n| format!("<shapes>p{n}:round</shapes>"));
        let expected = format!(r#"{{"lab:types":{{"shapes":[{}]}}}}"#, [r#""lab:round""#; MANY].join(","));
        assert_gives(convert(&options, format!("<types xmlns='urn:lab' {declarations}>{shapes}</types>")), expected);
    });
}

#[test]
fn many_prefixes_in_one_xpath() {
    capped(|| {
        const PREFIXES: usize = 30_000;
        let options = limited(Format::Xml, |limits| (limits.attributes, limits.namespaces) = (MANY, MANY));
        let declarations = each(0..PREFIXES, " ", |n| format!(r#"xmlns:p{n}="urn:{n}""#));
        let xpath = each(0..PREFIXES, "|", |n| format!("/p{n}:a"));
        let xml = format!(r#"<types xmlns="urn:lab"><query {declarations}>{xpath}</query></types>"#);
        assert_gives(convert(&options, &xml), &xml);
    });
}

#[test]
fn many_siblings_in_reverse() {
    capped(|| {
        const SIBLINGS: usize = 20_000;
        let leaves = each(0..SIBLINGS, "", |n| format!("leaf l{n} {{ type uint32; }}"));
        let schema = module(&format!("rpc r {{ input {{ {leaves} }} }}"));
        let json = format!(r#"{{"m:r":{{{}}}}}"#, each((0..SIBLINGS).rev(), ",", |n| format!(r#""l{n}":{n}"#)));
        let xml = format!(r#"<r xmlns="urn:m">{}</r>"#, each(0..SIBLINGS, "", |n| format!("<l{n}>{n}</l{n}>")));
        assert_gives(convert_with(&schema, &Options::new(Format::Xml), &json), xml);
        assert_gives(convert_with(&schema, &Options::default(), &json), &json);
    });
}

#[test]
fn many_lists_that_each_resume() {
    capped(|| {
        const LISTS: usize = 10_000;
        let schema = module(&format!(
            "container c {{ {} }}",
            each(0..LISTS, "", |n| format!("leaf-list l{n} {{ type uint8; }}"))
        ));
        let round = |value| each(0..LISTS, "", |n| format!("<l{n}>{value}</l{n}>"));
        let output = convert_with(
            &schema,
            &Options::default(),
            format!("<c xmlns='urn:m'>{}{}{}</c>", round(1), round(2), round(3)),
        );
        assert_eq!(String::from_utf8(output.unwrap()).unwrap().matches(":[1,2,3]").count(), LISTS);
    });
}

#[test]
fn two_lists_that_alternate() {
    capped(|| {
        let xml = format!("<store xmlns='urn:lab'>{}</store>", "<tag>a</tag><level>1</level>".repeat(MANY));
        let json = format!(
            r#"{{"lab:store":{{"tag":[{}],"level":[{}]}}}}"#,
            [r#""a""#; MANY].join(","),
            ["1"; MANY].join(",")
        );
        assert_gives(convert(&Options::default(), xml), json);
    });
}

#[test]
fn many_names_without_a_schema() {
    capped(|| {
        let json = format!(
            r#"{{"lab:store":{{"raw":{{"lab-idle:a":{{{}}}}}}}}}"#,
            each(0..MANY, ",", |n| format!(r#""n{n}":"v""#))
        );
        assert_gives(convert(&Options::default(), &json), &json);
        assert_gives(convert(&Options::default(), convert(&Options::new(Format::Xml), &json).unwrap()), &json);
    });
}

#[test]
fn many_annotated_values() {
    capped(|| {
        const VALUES: usize = 25_000;
        let (values, annotations) = (["1"; VALUES].join(","), [r#"{"lab:rank":2}"#; VALUES].join(","));
        let json = format!(r#"{{"lab:tops":[{values}],"@lab:tops":[{annotations}]}}"#);
        assert_gives(convert(&Options::default(), convert(&Options::new(Format::Xml), &json).unwrap()), &json);
    });
}

#[test]
fn many_entries_with_their_keys_last() {
    capped(|| {
        let json = format!(r#"{{"lab:row":[{}]}}"#, [r#"{"text":"a","id":1}"#; MANY].join(","));
        assert_gives(
            convert(&Options::new(Format::Xml), json),
            r#"<row xmlns="urn:lab"><id>1</id><text>a</text></row>"#.repeat(MANY),
        );
    });
}

#[test]
fn many_things_to_skip() {
    capped(|| {
        const SKIPS: usize = 10_000;
        let unknown = each(0..SKIPS, ",", |n| format!(r#""m{n}:a":1,"u{n}":1"#));
        let (values, entries) = (["-1"; SKIPS].join(","), [r#"{"row":1}"#; SKIPS].join(","));
        let json =
            format!(r#"{{"lab:store":{{"level":[{values}],"shelf":[{{{unknown},"box":[{entries}],"id":1}}]}}}}"#);
        let mut transcoder = Transcoder::new(&NAMED, Options::default().skip_unknown(true).skip_invalid(true)).unwrap();
        let (output, report) = Door::Slice.convert(&mut transcoder, json.as_bytes()).0.unwrap();
        assert_eq!(output, br#"{"lab:store":{"shelf":[{"id":1}]}}"#);
        let counts =
            [NoteKind::UnknownNode, NoteKind::InvalidValue, NoteKind::InvalidEntry].map(|kind| report.count(kind));
        assert_eq!(counts, [2 * SKIPS as u64, SKIPS as u64, SKIPS as u64]);
    });
}

/// Pushes `before`, many of `unit` and `after` a byte at a time.
fn trickle(before: &[u8], unit: &[u8], after: &[u8]) {
    let input = [before, &unit.repeat(150_000 / unit.len()), after].concat();
    let mut transcoder = Transcoder::new(&NAMED, Options::default()).unwrap();
    let whole = Door::Slice.convert(&mut transcoder, &input);
    assert_eq!(whole.refusal(), None, "{whole:?}");
    for door in [Door::Push(1), Door::Pipe(1)] {
        door.convert(&mut transcoder, &input).assert_same(&whole, format_args!("{door:?}"));
    }
}

#[test]
fn long_json_a_byte_at_a_time() {
    capped(|| {
        trickle(br#"{"lab:store":{"label":""#, br"a\n", br#""}}"#);
        trickle(br#"{"lab:store":{"raw":1"#, b"0", b"}}");
        trickle(br#"{"lab:store":{"label":"#, b" ", br#""a"}}"#);
    });
}

#[test]
fn long_xml_a_byte_at_a_time() {
    capped(|| {
        trickle(b"<store xmlns='urn:lab'><label>", b"a&lt;<!---->", b"</label></store>");
        trickle(b"<store xmlns='urn:lab'><!--", b"->", b"--></store>");
        trickle(b"<store xmlns='urn:lab' xmlns:l='urn:lab' l:note='", b">", b"'/>");
    });
}

#[test]
fn long_cbor_a_byte_at_a_time() {
    capped(|| {
        trickle(b"\xa1\x69lab:store\xa1\x65label\x7f", b"\x61a", b"\xff");
        trickle(b"\xa1\x69lab:store\xa1\x65label\x7a\x00\x02\x49\xf0", b"a", b"");
    });
}

#[test]
fn nesting_ten_times_the_default_limit() {
    capped(|| {
        const LEVELS: usize = 1280;
        let options = |format| limited(format, |limits| limits.depth = 2 * LEVELS + 10);
        let typed = format!("{}{{}}{}", r#"{"lab:store":{"any":"#.repeat(LEVELS), "}}".repeat(LEVELS));
        let untyped = format!(
            r#"{{"lab:store":{{"raw":{{"lab-idle:a":{}"v"{}}}}}}}"#,
            r#"{"a":"#.repeat(2 * LEVELS),
            "}".repeat(2 * LEVELS)
        );
        for json in [typed, untyped] {
            for format in [Format::Xml, Format::Cbor] {
                assert_gives(convert(&options(Format::Json), convert(&options(format), &json).unwrap()), &json);
            }
        }
    });
}

#[test]
fn deep_unions_and_long_typedef_chains() {
    capped(|| {
        let unions = each(0..200, "", |n| {
            format!("typedef u{n} {{ type union {{ type int16 {{ range {n}; }} type u{}; }} }}", n + 1)
        });
        let chain = each(0..20_000, "", |n| format!("typedef t{n} {{ type t{}; }}", n + 1));
        let schema = module(&format!(
            "{unions} typedef u200 {{ type t0; }} {chain} typedef t20000 {{ type boolean; }} leaf-list v {{ type u0; }}"
        ));
        let json = format!(r#"{{"m:v":[{}]}}"#, ["199,true"; 2000].join(","));
        let xml = convert_with(&schema, &Options::new(Format::Xml), &json).unwrap();
        assert_gives(convert_with(&schema, &Options::default(), xml), json);
    });
}

#[test]
fn a_long_xpath_and_a_pattern_that_would_backtrack() {
    capped(|| {
        let json = format!(r#"{{"lab:types":{{"query":"{}"}}}}"#, ["/lab:store/label"; 20_000].join("|"));
        assert_gives(convert(&Options::default(), convert(&Options::new(Format::Xml), &json).unwrap()), &json);
        let json = format!(r#"{{"lab:types":{{"query":"{}1{}"}}}}"#, "(".repeat(MANY), ")".repeat(MANY));
        assert_gives(convert(&Options::default(), convert(&Options::new(Format::Xml), &json).unwrap()), &json);

        let schema = module("leaf v { type string { pattern '((a|é)*)*(a*)*b'; } }");
        let json = format!(r#"{{"m:v":"{}b"}}"#, "aé".repeat(MANY));
        assert_gives(convert_with(&schema, &Options::default(), &json), &json);
        assert!(convert_with(&schema, &Options::default(), json.replace('b', "c")).is_err());
    });
}

#[test]
fn many_messages_that_never_close() {
    capped(|| {
        const MESSAGES: usize = 20_000;
        for (broken, whole) in
            [("{\"lab:row\":[\n", "{\"lab:top\":1}\n"), ("<top xmlns='urn:lab'>\n", "<top xmlns='urn:lab'>1</top>\n")]
        {
            let stream = [whole, &broken.repeat(MESSAGES), whole].concat();
            let mut converter = Converter::new(&NAMED, Options::default()).unwrap();
            converter.run(stream.as_bytes(), io::sink(), |_| Ok(())).unwrap();
            assert!(converter.summary().records > 0 && converter.summary().refused > 0);
        }
    });
}
