use yangtze_schema::Type;

use crate::{compiled, enum_names, type_at};

fn leaf(definitions: &str, ty: &str) -> Type {
    type_at(&compiled(&[("m", &format!("{definitions} leaf x {{ type {ty} }}"))]), "/m:x")
}

#[test]
fn min_and_max_are_those_of_the_base_type() {
    let Type::Integer(ty) = leaf("typedef t { type int8 { range '-5..0 | 1..9'; } }", "t { range 'min..3 | max'; }")
    else {
        panic!()
    };
    assert_eq!((ty.bits(), ty.is_signed(), ty.ranges()), (8, true, &[-5..=3, 9..=9][..]));
    let Type::Integer(ty) = leaf("", "uint64;") else { panic!() };
    assert_eq!(ty.ranges(), [0..=u64::MAX.into()]);
    let Type::Decimal(ty) = leaf("", "decimal64 { fraction-digits 2; range 'min..-0.5 | 1.250..3'; }") else {
        panic!()
    };
    assert_eq!(ty.ranges(), [i64::MIN..=-50, 125..=300]);
}

#[test]
fn patterns_gather_along_typedefs() {
    let base = "typedef t { type string { length 1..9; pattern '[a-z]+'; } }";
    let Type::String(ty) = leaf(base, "t { pattern 'x.*' { modifier invert-match; } }") else { panic!() };
    assert_eq!(ty.lengths(), [1..=9]);
    assert_eq!(["ab", "xb", "a1"].map(|text| ty.patterns().unwrap().is_match(text.as_bytes())), [true, false, false]);
}

#[test]
fn xpath_is_known_through_typedefs() {
    let definitions =
        "import ietf-yang-types { prefix y; } typedef t { type y:xpath1.0; } typedef xpath1.0 { type string; }";
    assert!(matches!(leaf(definitions, "t { length 1..9; }"), Type::String(ty) if ty.is_xpath()));
    assert!(matches!(leaf(definitions, "xpath1.0;"), Type::String(ty) if !ty.is_xpath()));
}

#[test]
fn members_number_on_from_the_highest_and_keep_their_numbers() {
    let base = "typedef t { type enumeration { enum a { value -7; } enum b; enum c { value -9; } enum d; } }";
    let ty = leaf(base, "t { enum d; enum b; }");
    let Type::Enumeration(enumeration) = &ty else { panic!() };
    assert_eq!(enum_names(&ty), ["d", "b"]);
    assert_eq!(enumeration.members().iter().map(|member| member.value()).collect::<Vec<_>>(), [-5, -6]);
    let Type::Bits(ty) = leaf("", "bits { bit z { position 4; } bit y; bit x { position 0; } }") else { panic!() };
    assert_eq!(
        ty.members().iter().map(|bit| (bit.name(), bit.position())).collect::<Vec<_>>(),
        [("x", 0), ("z", 4), ("y", 5)]
    );
}

#[test]
fn members_are_found_by_name_and_by_number() {
    let Type::Enumeration(ty) = leaf("", "enumeration { enum z { value 4; } enum a { value -1; } enum k; }") else {
        panic!()
    };
    let values = ["a", "k", "z", "b", ""].map(|name| ty.by_name(name).map(|member| member.value()));
    assert_eq!(values, [Some(-1), Some(5), Some(4), None, None]);
    let names = [-1, 4, 5, 0].map(|value| ty.by_value(value).map(|member| member.name()));
    assert_eq!(names, [Some("a"), Some("z"), Some("k"), None]);
    let Type::Bits(ty) = leaf("", "bits { bit a { position 4; } bit z { position 1; } }") else { panic!() };
    assert_eq!(["a", "z", "b"].map(|name| ty.by_name(name).map(|bit| bit.position())), [Some(4), Some(1), None]);
    assert_eq!([4, 1, 2].map(|position| ty.by_position(position).map(|bit| bit.name())), [Some("a"), Some("z"), None]);
}

#[test]
fn unions_are_flat_even_through_leafrefs() {
    let target = "leaf u { type union { type int8; type union { type boolean; type empty; } } }";
    let Type::Union(ty) = leaf(target, "union { type leafref { path /u; } type string; }") else { panic!() };
    assert_eq!(ty.members().iter().map(Type::to_string).collect::<Vec<_>>(), ["int8", "boolean", "empty", "string"]);
}

#[test]
fn leafrefs_are_followed_from_where_they_are_used() {
    let body = "typedef near { type leafref { path ../id; } }
        list l { key id; leaf id { type int8; } leaf load { type int16; } choice c { leaf own { type near; } }
            action a {
                input { leaf id { type int32; } leaf sibling { type near; } leaf up { type leafref { path ../../id; } } }
                output { leaf id { type int64; } leaf absolute { type leafref { path /l/a/id; } } } } }
        leaf which { type leafref { path '/l[id = current()/../which]/id'; } }
        leaf load { type leafref { path 'deref(../which)/../load'; } }";
    let schema = compiled(&[("m", body)]);
    let paths = ["l/own", "l/a/input/sibling", "l/a/input/up", "l/a/output/absolute", "which", "load"];
    let types = paths.map(|path| type_at(&schema, &format!("/m:{path}")).to_string());
    assert_eq!(types, ["int8", "int32", "int8", "int64", "int8", "int16"]);
    assert_eq!(schema.find("/m:l/own").unwrap().leafref_paths()[0].as_str(), "../id");
}

#[test]
fn an_identity_must_derive_from_every_base() {
    let body = "identity a; identity b; identity only-a { base a; } identity both { base only-a; base b; }
        leaf x { type identityref { base a; } } leaf y { type identityref { base a; base b; } }";
    let schema = compiled(&[("m", body)]);
    let accepted = |path| {
        let Type::Identityref(ty) = type_at(&schema, path) else { panic!() };
        schema.identities(&ty).iter().map(|identity| identity.name().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(accepted("/m:x"), ["only-a", "both"]);
    assert_eq!(accepted("/m:y"), ["both"]);
}

#[test]
fn annotations_have_types() {
    let schema = compiled(&[("m", "import ietf-yang-metadata { prefix any; } any:annotation age { type uint8; }")]);
    let annotation = schema.annotation(&schema.module("m").unwrap(), "age").unwrap().unwrap();
    assert_eq!(annotation.data_type().to_string(), "uint8");
    assert_eq!((schema.annotations_named("age"), schema.annotations_named("size")), (vec![annotation], vec![]));
}

#[test]
fn defaults_come_out_canonical() {
    for (ty, default, canonical) in [
        ("int8;", "-010", "-8"),
        ("decimal64 { fraction-digits 3; }", "-0.50", "-0.5"),
        ("bits { bit a; bit b; }", "b  a", "a b"),
        ("identityref { base i; }", "j", "m:j"),
        ("union { type uint8; type string; }", "+300", "+300"),
    ] {
        let body = format!(
            "identity i; identity j {{ base i; }} typedef t {{ type {ty} default '{default}'; }} leaf x {{ type t; }}"
        );
        let schema = compiled(&[("m", &body)]);
        assert_eq!(schema.default_value(&schema.find("/m:x").unwrap()).as_deref(), Some(canonical));
    }
}
