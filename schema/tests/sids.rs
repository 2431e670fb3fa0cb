//! Generating, updating and checking `.sid` files.

use yangtze_schema::{Schema, SchemaBuilder, SidFile, SidOptions};

const FLUIDS: &str = "module fluids { namespace urn:fluids; prefix f; import ietf-yang-types { prefix yang; }
    revision 2024-01-01; identity fluid; identity oil { base fluid; } }";

const METER: &str = "module meter { namespace urn:meter; prefix m; import pump { prefix p; }
    augment /p:pump { container meter { leaf litres { type uint64; } } } }";

fn pump(revision: &str, more: &str) -> String {
    format!(
        "module pump {{ yang-version 1.1; namespace urn:pump; prefix p; import fluids {{ prefix f; }} revision {revision};
           feature timer;
           list pump {{
             key id;
             leaf id {{ type uint8; }}
             leaf fluid {{ type identityref {{ base f:fluid; }} }}
             choice speed {{ leaf speed {{ type union {{ type uint16; type enumeration {{ enum max; }} }} }} }}
             action start {{ input {{ leaf delay {{ if-feature timer; type uint8; }} }} }}
             {more}
           }} }}"
    )
}

fn builder(revision: &str, more: &str) -> SchemaBuilder {
    Schema::builder().source(FLUIDS).source(pump(revision, more)).module("pump")
}

fn schema(revision: &str, more: &str) -> Schema {
    builder(revision, more).build().unwrap()
}

fn generated(schema: &Schema, options: SidOptions) -> Vec<SidFile> {
    schema.generate_sids(&[], &options).unwrap().files
}

/// The one file that an update changes.
fn updated(schema: &Schema, files: &[SidFile]) -> SidFile {
    let [file] = schema.update_sids(files, &SidOptions::default()).unwrap().files.try_into().unwrap();
    file
}

fn sid(builder: SchemaBuilder, files: &[SidFile], path: &str) -> Option<u64> {
    let schema = files.iter().fold(builder, |builder, file| builder.sid_source(file.text())).build().unwrap();
    schema.find(path).unwrap().sid()
}

fn faults(schema: &Schema, files: &[SidFile]) -> Vec<String> {
    schema.check_sids(files).iter().map(|fault| fault.message().to_owned()).collect()
}

/// Files that users have stored must load for ever, and numbering must not change between versions.
#[test]
fn stored_files_are_what_is_generated_and_still_load() {
    let stored = SidFile::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored")).unwrap();
    let schema = schema("2024-01-01", "");
    assert_eq!(faults(&schema, &stored), [""; 0]);
    assert_eq!(sid(builder("2024-01-01", ""), &stored, "/pump:pump/start/input/delay"), Some(60_008));
    let files = generated(&schema, SidOptions::default());
    assert_eq!(files.iter().map(SidFile::module).collect::<Vec<_>>(), ["pump", "fluids"]);
    for file in files {
        assert_eq!(file.text(), stored.iter().find(|stored| stored.module() == file.module()).unwrap().text());
    }
}

#[test]
fn a_new_module_goes_around_existing_ranges() {
    let mut files = generated(&schema("2024-01-01", ""), SidOptions::default().entry_point(60_040));
    let builder = builder("2024-01-01", "").source(METER).module("meter");
    let schema = builder.clone().build().unwrap();
    assert_eq!(faults(&schema, &files), ["module \"meter\" has no .sid file; `sid generate` makes one"]);
    files.extend(schema.generate_sids(&files, &SidOptions::default()).unwrap().files);
    assert_eq!((files.len(), faults(&schema, &files).len()), (3, 0));
    assert_eq!(sid(builder, &files, "/pump:pump/meter:meter/litres"), Some(60_142));
}

#[test]
fn features_do_not_change_the_numbers() {
    let without = builder("2024-01-01", "").features("pump", [""; 0]).build().unwrap();
    let [all, without] = [schema("2024-01-01", ""), without].map(|schema| generated(&schema, SidOptions::default()));
    assert_eq!(all[0].text(), without[0].text());
}

#[test]
fn an_update_neither_renumbers_nor_reuses() {
    let (age, brand) = ("leaf age { type uint8; }", "leaf brand { type string; }");
    let first = generated(&schema("2024-01-01", age), SidOptions::default().named_only(true));
    assert!(schema("2024-01-01", age).update_sids(&first, &SidOptions::default()).unwrap().files.is_empty());
    let changed = faults(&schema("2024-01-01", brand), &first);
    assert!(changed[0].ends_with("without a SID: \"/pump:pump/brand\"") && changed[1].ends_with("\"/pump:pump/age\""));

    let second = [updated(&schema("2024-01-01", brand), &first)];
    assert!(second[0].text().contains(r#""/pump:pump/age", "status": "obsolete", "sid": "60003""#));
    assert!(second[0].text().contains(r#""sid-file-version": 1"#));
    assert_eq!(sid(builder("2024-01-01", brand), &second, "/pump:pump/brand"), Some(60_011));
    assert_eq!(faults(&schema("2024-01-01", brand), &second), [""; 0]);

    // The older files are given too, as they are when they share a folder.
    let third = [updated(&schema("2025-01-01", age), &[second[0].clone(), first[0].clone()])];
    assert!(third[0].revision() == Some("2025-01-01") && !third[0].text().contains("sid-file-version"));
    for path in ["/pump:pump/age", "/pump:pump/id"] {
        assert_eq!(sid(builder("2025-01-01", age), &third, path), sid(builder("2025-01-01", age), &first, path));
    }
    let refusal = schema("2024-01-01", age).update_sids(&third, &SidOptions::default()).unwrap_err();
    assert!(refusal.message().contains("newer revision"));
}

#[test]
fn a_full_range_gets_another_and_a_small_one_is_refused() {
    let files = generated(&schema("2024-01-01", ""), SidOptions::default().range_size(10));
    let more = "leaf age { type uint8; }";
    let file = updated(&schema("2025-01-01", more), &files);
    assert_eq!(sid(builder("2025-01-01", more), &[file], "/pump:pump/age"), Some(60_020));

    let refusal = |options| schema("2024-01-01", "").generate_sids(&[], &options).unwrap_err().message().to_owned();
    assert_eq!(refusal(SidOptions::default().range_size(9)), "module \"pump\" needs 10 SIDs, more than a range of 9");
    assert!(refusal(SidOptions::default().entry_point(u64::MAX)).contains("largest SID"));
}

#[test]
fn a_file_with_choices_keeps_them_and_stays_plain() {
    let item = |(sid, path)| format!(r#"{{"namespace": "data", "identifier": "/pump:pump/{path}", "sid": {sid}}}"#);
    let items = [(1, "speed"), (2, "speed/speed"), (4, "speed/speed/speed")].map(item).join(",");
    let text = format!(
        r#"{{"module-name": "pump", "assignment-ranges": [{{"entry-point": 1, "size": 50}}], "items": [{items}]}}"#
    );
    let more = "choice seal { leaf rubber { type empty; } }";
    let file = [updated(&schema("2024-01-01", more), &[SidFile::parse(text).unwrap()])];
    assert_eq!(sid(builder("2024-01-01", more), &file, "/pump:pump/speed"), Some(4));
    let text = file[0].text();
    assert!(text.contains("/pump:pump/seal/rubber/rubber") && !text.contains("\"sid\": \"3\""), "{text}");
    assert!(!text.contains("obsolete") && !text.contains("\"type\"") && !text.contains("key-mapping"), "{text}");
}

#[test]
fn publishing_lasts_until_the_next_change() {
    let files = generated(&schema("2024-01-01", ""), SidOptions::default().publish(true).named_only(true));
    assert!(files[0].text().contains("\"published\"") && !files[0].text().contains("unstable"));
    let file = updated(&schema("2025-01-01", "leaf age { type uint8; }"), &files);
    assert!(file.text().contains("\"unpublished\"") && file.text().matches("unstable").count() == 1);
}

#[test]
fn files_that_clash_are_reported_and_not_updated() {
    let schema = schema("2024-01-01", "");
    let mut files = generated(&schema, SidOptions::default());
    files[1] = generated(&schema, SidOptions::default().entry_point(59_950)).remove(1);
    let faults = faults(&schema, &files);
    assert!(faults[0].starts_with("SID 60000 is given to module \"fluids\""), "{faults:?}");
    assert!(faults[1].starts_with("the SIDs 60000..60049 overlap 60000..60049"), "{faults:?}");
    assert!(schema.update_sids(&files, &SidOptions::default()).is_err());
}

#[test]
fn discovery_passes_over_a_broken_module() {
    let broken = "module broken { namespace urn:broken; prefix b; uses nothing; }";
    let builder = Schema::builder().source(FLUIDS).source(broken);
    let changes = builder.clone().build().unwrap().generate_sids(&[], &SidOptions::default()).unwrap();
    assert_eq!(changes.files.iter().map(SidFile::module).collect::<Vec<_>>(), ["fluids"]);
    assert!(changes.skipped[0].message().contains("nothing"));
    assert!(
        builder.module("broken").build().and_then(|schema| schema.generate_sids(&[], &SidOptions::default())).is_err()
    );
}
