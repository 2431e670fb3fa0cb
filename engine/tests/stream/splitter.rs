use proptest::proptest;
use yangtze::stream::{Framing, Splitter};
use yangtze::{ErrorKind, Options};

use crate::{any_stream, limited, seeded};

type Found = (u64, Vec<u8>, Option<ErrorKind>);

fn split(mut splitter: Splitter, input: &[u8], size: usize) -> Vec<Found> {
    let mut found = Vec::new();
    for piece in input.chunks(size).map(Some).chain([None]) {
        match piece {
            Some(piece) => splitter.push(piece),
            None => splitter.finish(),
        }
        while let Some(message) = splitter.next_message().unwrap() {
            assert_eq!(message.number(), found.len() as u64 + 1);
            found.push((
                message.offset(),
                message.bytes().to_vec(),
                message.document().err().map(|error| error.kind()),
            ));
        }
    }
    found
}

/// `!` before a message says that framing alone refuses it.
#[track_caller]
fn assert_split_by(new: impl Fn() -> Splitter, input: impl AsRef<[u8]>, expected: &[&str]) {
    for size in [1, 2, 5, usize::MAX] {
        let shown = |(_, bytes, fault): Found| fault.map_or("", |_| "!").to_owned() + &String::from_utf8_lossy(&bytes);
        let found: Vec<_> = split(new(), input.as_ref(), size).into_iter().map(shown).collect();
        assert_eq!(found, expected, "{size} bytes at a time");
    }
}

#[track_caller]
fn assert_split(input: impl AsRef<[u8]>, expected: &[&str]) {
    assert_split_by(|| Splitter::new(&Options::default()), input, expected);
}

#[test]
fn json_in_any_layout() {
    let pretty = "{\n\"a\": [\n{\"b\": -1.5e+3, \"c\": [true, null]}\n]\n}";
    let tricky = r#"{"a":"}{\"\\\u00e9"}"#;
    assert_split(format!("\u{feff}\r\n{pretty}\n\n\u{feff}{tricky}{{}} {{}}"), &[pretty, tricky, "{}", "{}"]);
    assert_split(" \n", &[]);
}

#[test]
fn json_resumes_at_a_line_that_starts_with_a_brace() {
    assert_split("{\"a\":{}\n{\"b\":1}\n", &["{\"a\":{}", "{\"b\":1}"]);
    assert_split("{\"a\":\n{\"b\":1}\n{\"c\":2}", &["{\"a\":", "{\"b\":1}", "{\"c\":2}"]);
    assert_split("{\"a\":\"cut\n{}", &["{\"a\":\"cut", "{}"]);
    assert_split("{\"a\":no}{}\n {}\n{}", &["{\"a\":no}{}\n {}", "{}"]);
}

#[test]
fn lines_before_the_first_message_are_messages_to_refuse() {
    assert_split("Last login\nnt\":1}}\n<a/>", &["Last login", "nt\":1}}", "<a/>"]);
}

#[test]
fn xml_ends_with_its_root() {
    let nested = "<a x='>' y=\"/\"><a><ab/><a/></a ><!-- </a> --><![CDATA[</a>]]><?p </a>?>a!</a>";
    let declared = "<?xml version='1.0'?><!-- c --><p:b/>";
    assert_split(format!("{nested}<!-- after -->\n{declared}\n<!-- end -->"), &[nested, declared]);
}

#[test]
fn xml_resumes_after_a_message_that_was_cut_short() {
    assert_split("<a><b>1</c></a><a/>", &["<a><b>1</c></a>", "<a/>"]);
    assert_split("<a x='1\n<a/>", &["<a x='1", "<a/>"]);
    assert_split("<a><b>\n<?xml version='1.0'?><a/>", &["<a><b>", "<?xml version='1.0'?><a/>"]);
    assert_split("<a>\n<b/>\n<a>1</a>\n<a><!--\n<a>2</a>", &["<a>\n<b/>", "<a>1</a>", "<a><!--", "<a>2</a>"]);
    assert_split("<r message-id='1'><d><r message-id='2'/>", &["<r message-id='1'><d>", "<r message-id='2'/>"]);
    assert_split("<a/>router#<a/>", &["<a/>", "router#", "<a/>"]);
}

#[test]
fn marks_and_chunks() {
    assert_split("<a><b]]>]]>\n<a/><b/>]]>]]>]]>]]><c/>", &["<a><b", "<a/><b/>", "<c/>"]);
    assert_split("<a/>]]>]]><!-- end -->", &["<a/>"]);
    let chunked = "<hello/>]]>]]>\n#2\n<a\n#6\n\n##\n/>\n##\n\n#4\n<b/>\n##\n";
    let messages = ["<hello/>", "<a\n##\n/>", "<b/>"];
    assert_split(chunked, &messages);
    assert_split_by(|| Splitter::new(&Options::default()).framing(Framing::Chunked), chunked, &messages);
}

#[test]
fn chunks_resume_after_a_wrong_size() {
    assert_split("\n#2\n<a/>\n##\n\n#4\n<b/>\n##\n", &["!#2\n<a/>\n##", "<b/>"]);
    assert_split("\n#99\n<a/>\n##\n\n#4\n<b/>\n##\n", &["!#99\n<a/>\n##", "<b/>"]);
    assert_split("\n#4\n<a/>\n##\nnoise\n#4\n<b/>\n##\n\n#4\n<c/>", &["<a/>", "!noise\n", "<b/>", "!#4\n<c/>"]);
}

#[test]
fn events_keep_only_their_data() {
    let input = ": beat\r\n\r\nid: 1\rdata:{\rdata\rdata:  }\r\rdata:\n\n{lost}\n\nevent: e\r\ndata: last";
    assert_split(input, &["{\n\n }", "!{lost}\n\n", "last"]);
}

#[test]
fn cbor_items_of_any_length() {
    let items: [&[u8]; 5] = [
        b"\xa1\x61a\x82\x19\xff\xff\xc4\x82\x21\x01",
        b"\xbf\x61a\x82\x9f\xff\x7f\x61\xff\xff\xff",
        b"\xff",
        b"\xa1\x61a\x82\x1c\xa0",
        b"\xbf\x61a\xa0\xff",
    ];
    for size in [1, 3, usize::MAX] {
        let found = split(Splitter::new(&Options::default()), &items.concat(), size);
        assert_eq!(found.iter().map(|(_, bytes, _)| bytes).collect::<Vec<_>>(), items);
    }
}

#[test]
fn an_oversized_message_costs_no_other() {
    let new = || Splitter::new(&limited(10));
    assert_split_by(new, "{\"a\":\"12\"}{\"a\":\"123\"}{}", &["{\"a\":\"12\"}", "!{\"a\":\"123\"", "{}"]);
    assert_split_by(new, "{\"a\":\"123456789\n{}", &["!{\"a\":\"1234", "{}"]);
    assert_split_by(new, "<a>123456789</a><a/>", &["!<a>1234567", "<a/>"]);
    assert_split_by(new, "<a>\n<a>1</a>\n<a>2</a>", &["!<a>\n", "<a>1</a>", "<a>2</a>"]);
    assert_split_by(new, "\n#11\n<a>1234</a>\n##\n\n#4\n<a/>\n##\n", &["!<a>1234</a>", "<a/>"]);

    let long = "x".repeat(100_000);
    let inputs = [
        format!("<a/>]]>]]><a>{long}</a>]]>]]><b/>]]>]]>"),
        format!("\n#4\n<a/>\n##\n\n#100000\n{long}\n##\n\n#4\n<b/>\n##\n"),
        format!("data: <a/>\n\ndata: {long}\n\ndata: <b/>\n\n"),
    ];
    for input in inputs {
        let found = split(new(), input.as_bytes(), 1000);
        assert_eq!(found.iter().map(|found| found.2).collect::<Vec<_>>(), [None, Some(ErrorKind::Limit), None]);
        assert!(found[1].1.len() < long.len());
        assert_eq!(found[2].1, b"<b/>");
    }
}

#[test]
fn a_message_is_given_with_its_last_byte() {
    for input in [&b"{}"[..], b"\xa0", b"<a></a>", b"\n#4\n<a/>\n##\n", b"data: {}\n\n"] {
        let mut splitter = Splitter::new(&Options::default());
        splitter.push(input);
        assert!(splitter.next_message().unwrap().is_some(), "{input:?}");
    }
}

/// If these were scanned again for each line or byte, the test would take hours.
#[test]
fn hostile_streams_take_linear_time() {
    const LINES: usize = 100_000;
    let distinct: String = (0..LINES).map(|n| format!("<a{n} >\n<a{n} />\n")).collect();
    let cases = [
        ("{\"a\":\n".repeat(LINES).into_bytes(), LINES..=LINES),
        ("<a><!--\n".repeat(LINES).into_bytes(), LINES..=LINES),
        (b"\xa1\x61a".repeat(LINES), LINES..=LINES),
        ("\n#4\n\n##\n".repeat(LINES).into_bytes(), 1..=LINES),
        (distinct.into_bytes(), 1..=2 * LINES),
        (format!("<a>{}</a>", "<!---->".repeat(LINES)).into_bytes(), 1..=1),
        (format!("{{\"a\":\"{}\"}}", "x".repeat(5 * LINES)).into_bytes(), 1..=1),
    ];
    for (input, messages) in cases {
        for size in [1, usize::MAX] {
            assert!(messages.contains(&split(Splitter::new(&Options::default()), &input, size).len()));
        }
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_pieces_give_the_same_messages((input, limit) in any_stream(), size in 1..20usize) {
        let new = || Splitter::new(&limited(limit));
        assert_eq!(split(new(), &input, size), split(new(), &input, usize::MAX), "{}", input.escape_ascii());
    }
}
