use std::fs;

use tempfile::TempDir;
use yangtze_schema::{Schema, SchemaBuilder, SchemaErrorKind, Type};

use crate::{available, children, module, names, type_at};

/// A folder with two revisions, a misnamed file, a subfolder, a deviation and two broken modules.
fn folder() -> TempDir {
    let dir = TempDir::new().unwrap();
    fs::create_dir(dir.path().join("more")).unwrap();
    let pump = |date, ty| {
        format!(
            "revision {date}; feature f; typedef rate {{ type {ty}; }} container p {{ leaf rate {{ type rate; }} anydata extra {{ if-feature f; }} }}"
        )
    };
    for (file, name, body) in [
        ("pump@2020-01-01.yang", "pump", &*pump("2020-01-01", "uint8")),
        ("more/pump.yang", "pump", &pump("2024-01-01", "uint64")),
        ("more/misnamed.yang", "valve", "import pump { prefix p; } augment /p:p { leaf open { type p:rate; } }"),
        ("old.yang", "old", "import pump { prefix p; revision-date 2020-01-01; } leaf x { type p:rate; }"),
        ("dev.yang", "dev", "import pump { prefix p; } deviation /p:p/p:rate { deviate not-supported; }"),
        ("orphan.yang", "orphan", "import nowhere { prefix n; } import pump { prefix p; } augment /p:p { anydata o; }"),
        ("torn.yang", "torn", "container t {"),
    ] {
        fs::write(dir.path().join(file), module(name, body)).unwrap();
    }
    dir
}

fn on(dir: &TempDir) -> SchemaBuilder {
    Schema::builder().path(dir.path())
}

#[test]
fn discovery_takes_the_newest_and_minds_broken_modules_only_when_used() {
    let dir = folder();
    let schema = on(&dir).build().unwrap();
    assert_eq!(children(&schema, "/pump:p"), "rate extra open");
    assert_eq!(type_at(&schema, "/pump:p/valve:open").to_string(), "uint64");
    assert_eq!(type_at(&schema, "/old:x").to_string(), "uint8");
    assert_eq!(schema.module_by_namespace("urn:example:valve"), schema.module("valve"));
    assert_eq!(names(&schema.children(None).unwrap()), ["x", "p"]);

    let error = schema.find("/pump:p/orphan:o").unwrap_err();
    assert_eq!((error.kind(), error.line()), (SchemaErrorKind::Missing, Some(2)));
    for part in ["\"orphan\" imports \"nowhere\"", dir.path().to_str().unwrap()] {
        assert!(error.message().contains(part), "{error}");
    }
    assert!(schema.find("/torn:t").unwrap_err().file().unwrap().ends_with("torn.yang"));
    assert_eq!(schema.check().len(), 2);
}

#[test]
fn naming_a_module_implements_it_and_its_targets_only() {
    let dir = folder();
    let schema = on(&dir).module("valve").build().unwrap();
    assert_eq!(children(&schema, "/pump:p"), "rate extra open");
    assert!(schema.find("/old:x").unwrap_err().message().contains("-m old"));
    let schema = on(&dir).module("old").build().unwrap();
    assert!(!schema.is_implemented(&schema.module("pump").unwrap()));
}

#[test]
fn an_import_without_a_revision_takes_the_implemented_one() {
    let dir = folder();
    for builder in [on(&dir).module("pump@2020-01-01"), on(&dir).file(dir.path().join("pump@2020-01-01.yang"))] {
        let schema = builder.module("valve").module("pump").build().unwrap();
        assert_eq!(type_at(&schema, "/pump:p/valve:open").to_string(), "uint8");
    }
}

#[test]
fn an_augment_implements_the_revision_that_it_imports() {
    let dir = folder();
    let text = module("m", "import pump { prefix p; revision-date 2020-01-01; } augment /p:p { anydata x; }");
    assert_eq!(type_at(&on(&dir).source(text).module("m").build().unwrap(), "/pump:p/rate").to_string(), "uint8");
}

#[test]
fn a_broken_choice_of_modules_is_refused_at_once() {
    let dir = folder();
    for (builder, cause) in [
        (on(&dir).module("orphan"), "nowhere"),
        (on(&dir).module("torn"), "no closing brace"),
        (on(&dir).module("absent"), "not on the search path"),
        (on(&dir).module("pump@1999-01-01"), "only \"2020-01-01\", \"2024-01-01\""),
        (on(&dir).module("pump@2020-01-01").module("pump@2024-01-01"), "two revisions"),
        (on(&dir).path(dir.path().join("absent")), "cannot read"),
    ] {
        let error = builder.build().unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn a_leafref_implements_its_target_and_an_import_lends_its_identities() {
    let modules = [
        ("target", "leaf t { type int8; }"),
        ("kinds", "identity kind; leaf unused { type int8; }"),
        ("stranger", "import kinds { prefix k; } identity odd { base k:kind; }"),
        (
            "types",
            "import target { prefix t; } import kinds { prefix k; } typedef r { type leafref { path /t:t; } } grouping idle { leaf i { type leafref { path /k:unused; } } }",
        ),
        ("m", "import types { prefix t; } leaf x { type t:r; }"),
    ];
    let schema = available(&modules).module("m").build().unwrap();
    assert_eq!(schema.implemented_modules(), ["m", "target"].map(|name| schema.module(name).unwrap()));
    let has = |module, name| schema.identity(&schema.module(module).unwrap(), name).unwrap().is_some();
    assert!(has("kinds", "kind") && !has("stranger", "odd"));
}

#[test]
fn an_identity_is_the_same_in_every_revision() {
    let schema = available(&[
        ("kinds", "revision 2020-01-01; identity kind;"),
        ("kinds", "revision 2024-01-01; identity kind; identity new { base kind; }"),
        ("m", "import kinds { prefix k; revision-date 2020-01-01; } leaf x { type identityref { base k:kind; } }"),
    ]);
    let schema = schema.module("m").build().unwrap();
    let Type::Identityref(ty) = type_at(&schema, "/m:x") else { panic!() };
    assert!(ty.accepts(&schema.identity(&schema.module("kinds").unwrap(), "new").unwrap().unwrap()));
}

#[test]
fn built_in_modules_satisfy_any_revision_but_yield_to_the_path() {
    let user = ("m", "import ietf-inet-types { prefix i; revision-date 2001-01-01; } leaf x { type i:port-number; }");
    assert_eq!(type_at(&available(&[user]).build().unwrap(), "/m:x").to_string(), "uint16");
    let own = ("ietf-inet-types", "revision 2001-01-01; typedef port-number { type string; }");
    assert_eq!(type_at(&available(&[user, own]).build().unwrap(), "/m:x").to_string(), "string");
}

const LIBRARY: &str = r#"{"ietf-yang-library:modules-state": {"module": [
    {"name": "pump", "revision": "2020-01-01", "conformance-type": "implement", "deviation": [{"name": "dev", "revision": ""}]},
    {"name": "valve", "revision": "", "conformance-type": "implement"},
    {"name": "old", "revision": "", "conformance-type": "import"},
    {"name": "torn", "revision": "", "conformance-type": "implement"},
    {"name": "absent", "revision": "", "conformance-type": "implement"}]}}"#;

#[test]
fn a_library_chooses_revisions_features_and_deviations() {
    let dir = folder();
    let schema = on(&dir).yang_library_source(LIBRARY).build().unwrap();
    assert_eq!(children(&schema, "/pump:p"), "open");
    assert_eq!(type_at(&schema, "/pump:p/valve:open").to_string(), "uint8");
    assert!(schema.explain_missing("absent").contains("library lists it, but"));
    assert!(schema.find("/old:x").unwrap_err().message().contains("for imports only"));
    let schema = on(&dir).yang_library_source(LIBRARY).features("pump", ["f"]).build().unwrap();
    assert_eq!(children(&schema, "/pump:p"), "extra open");
}

#[test]
fn a_listed_revision_that_is_missing_is_not_replaced_by_another() {
    let dir = folder();
    let schema = on(&dir).yang_library_source(LIBRARY.replace("2020", "2021")).build().unwrap();
    assert!(schema.find("/pump:p").unwrap_err().message().contains("2021-01-01"));
}

#[test]
fn an_image_needs_no_files() {
    let dir = folder();
    let builders =
        [on(&dir), on(&dir).module("valve").features("pump", [""; 0]), on(&dir).yang_library_source(LIBRARY)];
    let images = builders.map(|builder| builder.build().unwrap().to_bytes().unwrap());
    drop(dir);
    for (image, expected) in images.iter().zip(["rate extra open", "rate open", "open"]) {
        let schema = Schema::from_bytes(image).unwrap();
        assert_eq!(children(&schema, "/pump:p"), expected);
        assert_eq!(schema.module_by_namespace("urn:example:old").unwrap().name(), "old");
        assert!((0..image.len()).all(|end| Schema::from_bytes(&image[..end]).is_err()));
    }
}

#[cfg(unix)]
#[test]
fn a_circle_of_links_is_listed_once() {
    let dir = folder();
    std::os::unix::fs::symlink(dir.path(), dir.path().join("more/up")).unwrap();
    assert_eq!(on(&dir).build().unwrap().modules().len(), 6);
}

#[test]
fn threads_that_race_get_the_same_handles() {
    let dir = folder();
    for number in 0..200 {
        let body = format!("import pump {{ prefix p; }} augment /p:p {{ anydata n{number}; }}");
        fs::write(dir.path().join(format!("m{number}.yang")), module(&format!("m{number}"), &body)).unwrap();
    }
    let schema = on(&dir).build().unwrap();
    let look = || schema.children(Some(&schema.find("/pump:p").unwrap())).unwrap();
    let seen = std::thread::scope(|scope| [(); 4].map(|()| scope.spawn(look)).map(|thread| thread.join().unwrap()));
    assert!(seen.iter().all(|nodes| nodes.len() == 203 && *nodes == seen[0]));
}
