//! The generator, on a model with every type and node kind.
#![cfg(feature = "generate")]

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use yangtze::generate::Generator;
use yangtze::schema::{Node, NodeKind, SidOptions};
use yangtze::{Content, ErrorKind, Event, Format, Options, Schema, Transcoder};

const CONTENTS: [Content; 5] = [Content::Data, Content::Config, Content::Rpc, Content::Reply, Content::Notification];

fn schema() -> Schema {
    let builder = Schema::builder().source(include_str!("everything.yang"));
    let sids = builder.clone().build().unwrap().generate_sids(&[], &SidOptions::default()).unwrap();
    sids.files.iter().fold(builder, |builder, file| builder.sid_source(file.text())).build().unwrap()
}

fn generator(schema: &Schema, content: Content) -> Generator {
    Generator::new(schema, Options::default().content(content)).unwrap()
}

/// The values of each node outside anydata, by its schema path. A node without a value has an empty one.
fn values(schema: &Schema, content: Content, document: &[u8]) -> BTreeMap<String, Vec<String>> {
    let mut found = BTreeMap::<String, Vec<String>>::new();
    let is_any = |node: &Node| matches!(node.kind(), NodeKind::Anydata | NodeKind::Anyxml);
    let visitor = |event: Event<'_>| {
        let (node, path, value) = match event {
            Event::Enter { node, path, .. } => (node, path, String::new()),
            Event::Leaf { node, path, value, .. } => (node, path, value.to_string()),
            _ => return,
        };
        if !path.nodes().any(|above| above != node && is_any(above)) {
            found.entry(node.path()).or_default().push(value);
        }
    };
    Transcoder::new(schema, Options::default().content(content)).unwrap().visit(document, visitor).unwrap();
    found
}

fn paths_below(schema: &Schema, parent: Option<&Node>, paths: &mut BTreeSet<String>) {
    for node in schema.children(parent).unwrap() {
        if !matches!(node.kind(), NodeKind::Rpc | NodeKind::Action) {
            paths.insert(node.path());
        }
        paths_below(schema, Some(&node), paths);
    }
}

#[test]
fn every_node_that_can_be_valid_comes_up_and_is_valid() {
    let schema = schema();
    let mut missing = BTreeSet::new();
    paths_below(&schema, None, &mut missing);
    for content in CONTENTS {
        let mut generator = generator(&schema, content);
        let mut checker = Transcoder::new(&schema, Options::default().content(content)).unwrap();
        for seed in 0..30 {
            let document = generator.write(seed, Vec::new()).unwrap();
            checker.check(&document[..], |fault| panic!("{content}, seed {seed}: {fault}")).unwrap();
            let found = values(&schema, content, &document);
            missing.retain(|path| !found.contains_key(path));
        }
    }
    let impossible = ["/everything:rules/hopeless", "/everything:rules/hopeless/kind", "/everything:types/impossible"];
    assert_eq!(Vec::from_iter(missing), impossible);
}

fn assert_rules_hold(found: &BTreeMap<String, Vec<String>>) {
    let of = |path: &str| found.get(&format!("/everything:rules{path}")).cloned().unwrap_or_default();
    let distinct = |values: &[String]| values.iter().collect::<BTreeSet<_>>().len();
    if of("").is_empty() {
        return;
    }
    assert_eq!(of("/inner/needed").len(), 1);
    let nested = of("/three").len() + of("/four").len();
    assert!(nested <= 1 && (of("/one").len() == 1) != (of("/two").len() + nested > 0), "one case of each choice");
    assert_eq!((of("/both").len(), distinct(&of("/both"))), (2, 2));
    let keys: Vec<_> = of("/few/colour").into_iter().zip(of("/few/on")).map(|(colour, on)| colour + &on).collect();
    assert!((3..=4).contains(&keys.len()) && distinct(&keys) == keys.len(), "{keys:?}");
    assert_eq!(distinct(&of("/port/config/slot")), of("/port").len());
    assert_eq!(of("/port/name"), of("/port/config/name"));
}

#[test]
fn constraints_hold_at_any_size() {
    let schema = schema();
    for size in [0, 200, 4000, 30_000] {
        let mut generator = generator(&schema, Content::Data).at("/everything:rules").size(size);
        for seed in 0..20 {
            let found = values(&schema, Content::Data, &generator.write(seed, Vec::new()).unwrap());
            assert!(found.keys().all(|path| path.starts_with("/everything:rules")) && !found.is_empty());
            assert_rules_hold(&found);
        }
    }
}

#[test]
fn any_bytes_make_a_valid_document() {
    let schema = schema();
    let generator = std::cell::RefCell::new(generator(&schema, Content::Data));
    let write = |choices: &[u8]| generator.borrow_mut().write_chosen(choices, Vec::new()).unwrap();
    for choices in [&[][..], &[0; 3000], &[255; 3000]] {
        assert_rules_hold(&values(&schema, Content::Data, &write(choices)));
    }
    let config = ProptestConfig { cases: 64, failure_persistence: None, ..ProptestConfig::default() };
    proptest!(config, |(choices in prop::collection::vec(any::<u8>(), 0..1500))| {
        assert_rules_hold(&values(&schema, Content::Data, &write(&choices)));
    });
}

#[test]
fn a_seed_is_the_same_data_in_every_format() {
    let schema = schema();
    for content in CONTENTS {
        let options = |format| Options::new(format).content(content);
        let mut to_json = Transcoder::new(&schema, options(Format::Json)).unwrap();
        for format in [Format::Xml, Format::Cbor, Format::CborSid] {
            let [mut json, mut other] = [Format::Json, format].map(|to| {
                let generator = Generator::new(&schema, options(to)).unwrap();
                if format == Format::CborSid { generator } else { generator.annotation("everything:tint") }
            });
            for seed in 0..15 {
                let mut converted = Vec::new();
                to_json.convert(&other.write(seed, Vec::new()).unwrap(), &mut converted).unwrap();
                let expected = json.write(seed, Vec::new()).unwrap();
                assert_eq!(str::from_utf8(&converted), str::from_utf8(&expected), "{content}, {format}, seed {seed}");
            }
        }
    }
}

#[test]
fn the_size_is_reached_with_distinct_keys() {
    let schema = schema();
    for size in [10_000, 300_000] {
        let document = generator(&schema, Content::Data).size(size).write(1, Vec::new()).unwrap();
        assert!((size * 85 / 100..size * 115 / 100).contains(&(document.len() as u64)), "{}", document.len());
        let keys = &values(&schema, Content::Data, &document)["/everything:table/row/id"];
        assert_eq!(keys.iter().collect::<BTreeSet<_>>().len(), keys.len());
    }
}

#[test]
fn what_rests_on_xpath_can_be_left_out() {
    let schema = schema();
    let mut generator = generator(&schema, Content::Config).avoid_xpath(true);
    let documents = (0..20).map(|seed| generator.write(seed, Vec::new()).unwrap());
    let paths: BTreeSet<_> = documents.flat_map(|json| values(&schema, Content::Config, &json).into_keys()).collect();
    for (path, is_there) in
        [("rules/guarded", false), ("types/reference", false), ("types/path", false), ("rules/port", true)]
    {
        assert_eq!(paths.contains(&format!("/everything:{path}")), is_there, "{path}");
    }
}

#[test]
fn anydata_and_annotations_are_as_asked() {
    let generator = Generator::new(&schema(), Options::default()).unwrap().annotation("everything:tint");
    let json = generator.at("/everything:alarm").anydata("/everything:table").write(0, Vec::new()).unwrap();
    let json = String::from_utf8(json).unwrap();
    assert!(json.starts_with(r#"{"ietf-restconf:notification":{"eventTime":"20"#), "{json}");
    assert!(json.contains(r#""everything:table":{"#) && json.contains(r#"{"everything:tint":"everything:"#), "{json}");
}

#[test]
fn what_cannot_be_generated_is_named() {
    let schema = schema();
    let config = || generator(&schema, Content::Config);
    for (mut generator, kind, part) in [
        (config().at("/everything:nothing"), ErrorKind::Usage, "nothing"),
        (config().at("/everything:log"), ErrorKind::Usage, "config"),
        (config().at("/everything:ping"), ErrorKind::Usage, "config"),
        (config().anydata("/everything:alarm"), ErrorKind::Usage, "no data node"),
        (config().annotation("tint"), ErrorKind::Usage, "module:name"),
        (config().at("/everything:rules/hopeless"), ErrorKind::Schema, "/everything:rules/hopeless/kind"),
    ] {
        let error = generator.write(0, Vec::new()).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(part), "{error:?}");
    }
}
