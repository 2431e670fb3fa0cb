//! Typed events.

use yangtze::{ErrorKind, Event, Options};

use crate::{ENCODINGS, JSON, encoded, transcoder};

fn describe(event: Event<'_>) -> String {
    match event {
        Event::Enter { path, .. } => format!("enter {path}"),
        Event::Leave { node, .. } => format!("leave {}", node.name()),
        Event::Leaf { node, value, .. } => format!("{} {value:?}", node.name()),
        Event::Annotation { module, name, path, value, .. } => format!("{path} @{module}:{name} {value:?}"),
        Event::Header { name, value, .. } => format!("header {name} {value}"),
        Event::Untyped { name, text, .. } => format!("untyped {name} {text}"),
        _ => panic!("{event:?}"),
    }
}

fn events(input: &[u8]) -> Vec<String> {
    let (mut transcoder, mut whole, mut read) = (transcoder(Options::default()), Vec::new(), Vec::new());
    transcoder.visit(input, |event| whole.push(describe(event))).unwrap();
    transcoder.visit_reader(input, |event| read.push(describe(event))).unwrap();
    assert_eq!(whole, read);
    whole
}

#[test]
fn every_encoding_gives_the_same_typed_values() {
    let expected = [
        "enter /m:top",
        "enter /m:top/port[slot='1'][name='é <a>']",
        "slot Uint(1)",
        "name String(\"é <a>\")",
        "octets Uint(18446744073709551615)",
        "tag Int(-1)",
        "tag Int(2)",
        "leave port",
        "enter /m:top/port[slot='2'][name='b']",
        "slot Uint(2)",
        "name String(\"b\")",
        "leave port",
        "power Decimal { digits: -350, scale: 2 }",
        "up Boolean(true)",
        "flag Empty",
        "mode Enumeration(\"slow\")",
        "rights Bits(\"read write\")",
        "key Binary([1, 2, 3])",
        "colour Identity(\"m:red\")",
        "link InstanceIdentifier(\"/m:top/up\")",
        "leave top",
    ];
    for format in ENCODINGS {
        assert_eq!(events(&encoded(format, JSON)), expected, "{format}");
    }
}

#[test]
fn a_leaf_has_its_keys_even_when_they_follow_it() {
    let input = br#"{"m:top":{"port":[{"octets":"5","name":"a","slot":9}]}}"#;
    let mut seen = Vec::new();
    let visitor = |event: Event<'_>| {
        if let Event::Leaf { path, .. } = event {
            let names: Vec<_> = path.nodes().map(|node| node.name()).collect();
            let keys: Vec<_> = path.keys().map(|(key, value)| format!("{}={value}", key.name())).collect();
            seen.push(format!("{} {}", names.join("/"), keys.join(",")));
        }
    };
    transcoder(Options::default()).visit(input, visitor).unwrap();
    assert_eq!(seen, ["slot", "name", "octets"].map(|leaf| format!("top/port/{leaf} slot=9,name=a")));
}

#[test]
fn a_notification_has_its_time_first_and_its_anydata_typed() {
    let input = br#"{"ietf-restconf:notification":{
        "m:sample":{"contents":{"m:top":{"up":false,"@up":{"m:note":"n"}},"other:thing":{"size":3}}},
        "eventTime":"2026-01-15T10:00:00Z"}}"#;
    let expected = [
        "header eventTime 2026-01-15T10:00:00Z",
        "enter /m:sample",
        "enter /m:sample/contents",
        "enter /m:sample/contents/m:top",
        "up Boolean(false)",
        "/m:sample/contents/m:top/up @m:note String(\"n\")",
        "leave top",
        "untyped size 3",
        "leave contents",
        "leave sample",
    ];
    assert_eq!(events(input), expected);
}

#[test]
fn a_long_tagged_item_without_a_schema_is_whole() {
    let uri = "u".repeat(300);
    let input = [b"\xa1\x68m:sample\xa1\x68contents\xa1\x63o:a\xd8\x20\x79\x01\x2c", uri.as_bytes()].concat();
    assert_eq!(events(&input)[2], format!("untyped o:a 32(\"{uri}\")"));
}

#[test]
fn a_refused_value_is_no_event_and_the_next_document_starts_afresh() {
    let (mut transcoder, mut seen) = (transcoder(Options::default()), Vec::new());
    let bad = br#"{"m:top":{"port":[{"slot":1,"name":"a","tag":[70000]}]}}"#;
    let error = transcoder.visit(bad, |event| assert!(!describe(event).starts_with("tag"))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidValue);
    transcoder.visit(JSON.as_bytes(), |event| seen.push(describe(event))).unwrap();
    assert_eq!(seen, events(JSON.as_bytes()));
}
