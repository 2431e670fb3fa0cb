use std::path::Path;

use crate::{Schema, SchemaBuilder, StringType, Type};

/// The modules with typedefs, and the revisions that they stand in for.
const TYPE_MODULES: [(&str, &str); 2] = [("ietf-inet-types", "2025-12-22"), ("ietf-yang-types", "2025-12-22")];

fn typedefs(text: &str) -> Vec<&str> {
    let mut names: Vec<_> =
        text.lines().filter_map(|line| line.strip_prefix("  typedef ")?.split(' ').next()).collect();
    names.sort_unstable();
    names
}

fn built_in_text(module: &str) -> &'static str {
    super::MODULES.iter().find(|(name, _)| *name == module).unwrap().1
}

/// A schema with a leaf of each of the module's typedefs, named after it.
fn probe(builder: SchemaBuilder, module: &str) -> Schema {
    let leaves: String =
        typedefs(built_in_text(module)).iter().map(|name| format!("leaf {name} {{ type m:{name}; }}")).collect();
    let text = format!("module probe {{ namespace urn:probe; prefix p; import {module} {{ prefix m; }} {leaves} }}");
    let schema = builder.source(text).module("probe").build().unwrap();
    assert_eq!(schema.check(), []);
    schema
}

fn members(schema: &Schema, typedef: &str) -> Vec<Type> {
    match schema.find(&format!("/probe:{typedef}")).unwrap().data_type().unwrap() {
        Type::Union(union) => union.members().into(),
        other => vec![other.clone()],
    }
}

fn accepts(string: &StringType, value: &str) -> bool {
    string.lengths().iter().any(|range| range.contains(&(value.chars().count() as u64)))
        && string.patterns().is_none_or(|patterns| patterns.is_match(value.as_bytes()))
}

#[test]
fn well_known_values() {
    let inet = [
        ("ipv4-address", "0.0.0.0 255.255.255.255 192.0.2.1%eth0", "256.0.0.1 01.2.3.4 1.2.3 1.2.3.4%"),
        (
            "ipv6-address",
            ":: ::1 1:: 1:2:3:4:5:6:7:8 ::ffff:192.0.2.1 fe80::1%eth0",
            "1:2:3:4:5:6:7 1::2::3 12345:: :::",
        ),
        ("ip-address-no-zone", "192.0.2.1 2001:DB8::1", "192.0.2.1%1 fe80::1%1"),
        ("ip-address-link-local", "169.254.0.1 febf::1", "169.253.0.1 fec0::1 fe8::1"),
        ("ip-prefix", "0.0.0.0/0 192.0.2.1/32 ::/0 2001:db8::/128", "192.0.2.0 192.0.2.0/33 ::/129 1::2:/64"),
        ("domain-name", ". a example.com. _sip._udp.example", "a..b -a a- .a"),
        ("host", "192.0.2.1 ::1 www.example.com", "a a_b"),
        ("uri", "urn:x https://example.com/", "example.com 1a:b"),
        ("email-address", "a@b", "a@ @b"),
    ];
    let yang = [
        (
            "date-and-time",
            "2024-02-29T23:59:60Z 2024-01-01T00:00:00.5-14:00",
            "2024-13-01T00:00:00Z 2024-01-01T24:00:00Z",
        ),
        ("date-no-zone", "2024-01-31", "2024-01-32 2024-01-31Z"),
        ("time", "12:00:00 12:00:00+05:30", "12:00 12:00:00+14:01"),
        ("mac-address", "00:00:5E:00:53:af", "00:00:5e:00:53 00-00-5e-00-53-af"),
        ("hex-string", "0a 0a:FF", "a 0a: 0g"),
        ("object-identifier-128", "1.3.6.1 2.999", "1 3.1 1.40 1.3.06"),
        ("uuid", "f81d4fae-7dec-11d0-a765-00a0c91e6bf6", "f81d4fae7dec11d0a76500a0c91e6bf6"),
        ("yang-identifier", "_a-1.b xml", "1a a:b"),
    ];
    for (module, cases) in [("ietf-inet-types", &inet[..]), ("ietf-yang-types", &yang[..])] {
        let schema = probe(Schema::builder(), module);
        for (typedef, accepted, refused) in cases {
            let members = members(&schema, typedef);
            let is_valid = |value| members.iter().any(|member| matches!(member, Type::String(s) if accepts(s, value)));
            assert_eq!(accepted.split(' ').find(|value| !is_valid(value)), None, "{typedef} refuses it");
            assert_eq!(refused.split(' ').find(|value| is_valid(value)), None, "{typedef} accepts it");
        }
    }
}

#[test]
#[ignore = "needs the published modules, in the folder that IETF_YANG_DIR names"]
fn the_published_modules_accept_the_same() {
    let folder = std::env::var_os("IETF_YANG_DIR").expect("IETF_YANG_DIR is set");
    for (module, revision) in TYPE_MODULES {
        let text = std::fs::read_to_string(Path::new(&folder).join(format!("{module}@{revision}.yang"))).unwrap();
        assert_eq!(typedefs(built_in_text(module)), typedefs(&text));
        let schemas = [Schema::builder(), Schema::builder().source(&text)].map(|builder| probe(builder, module));
        for typedef in typedefs(&text) {
            let [ours, theirs] = schemas.each_ref().map(|schema| members(schema, typedef));
            assert_eq!(ours.len(), theirs.len(), "{typedef}");
            for pair in ours.iter().zip(&theirs) {
                match pair {
                    (Type::String(ours), Type::String(theirs)) => compare_strings(typedef, [ours, theirs]),
                    (ours, theirs) => assert_eq!(format!("{ours:?}"), format!("{theirs:?}"), "{typedef}"),
                }
            }
        }
    }
}

/// Samples each side, and tries every sample and its near misses on both.
fn compare_strings(typedef: &str, sides: [&StringType; 2]) {
    let [ours, theirs] = sides;
    assert_eq!((ours.lengths(), ours.is_xpath()), (theirs.lengths(), theirs.is_xpath()), "{typedef}");
    assert_eq!(ours.patterns().is_some(), theirs.patterns().is_some(), "{typedef}");
    let typos: Vec<char> = "0123456789:.-+/%_@afgzAFZT ~é\n".chars().collect();
    let mut below = crate::pattern::tests::random_source();
    for patterns in sides.iter().filter_map(|side| side.patterns()) {
        for round in 0..2_000 {
            let long = (round % 16 == 0).then(|| patterns.sample(40 + below(240)..=300, &mut below)).flatten();
            let mut value: Vec<char> = long.or_else(|| patterns.sample(0..=300, &mut below)).unwrap().chars().collect();
            for _ in 0..6 {
                let text = String::from_iter(&value);
                assert_eq!(accepts(ours, &text), accepts(theirs, &text), "{typedef}: {text:?}");
                let at = below(value.len() as u64 + 1) as usize;
                let removed = at..value.len().min(at + below(2) as usize);
                value.splice(removed, typos.get(below(typos.len() as u64 + 8) as usize).copied());
            }
        }
    }
}
