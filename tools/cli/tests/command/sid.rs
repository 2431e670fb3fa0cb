//! `sid` and the files that it writes. The numbering itself is tested in the schema crate.

use crate::Folder;

fn pump(revision: &str, leaves: &[&str]) -> String {
    let leaves: String = leaves.iter().map(|name| format!("leaf {name} {{ type uint8; }}")).collect();
    format!("module pump {{ namespace urn:pump; prefix p; revision {revision}; {leaves} }}")
}

#[test]
fn generated_sids_serve_a_conversion_and_are_never_replaced() {
    let folder = Folder::new();
    folder.run("sid generate -o sids", "").exits(0).says("wrote sids/m.sid");
    let first = folder.read("sids/m.sid");
    folder.run("convert --sid sids -f cbor-sid -o out.cbor", crate::JSON).exits(0);
    folder.run("convert --sid sids out.cbor", "").exits(0).prints(crate::JSON);

    folder.write("pump.yang", pump("2026-01-01", &["rate"]));
    folder.run("sid generate -m m pump.yang -o sids --sid sids/m.sid", "").exits(0).says("pump@2026-01-01.sid");
    assert_eq!(folder.read("sids/m.sid"), first);
    folder.run("sid check -m m pump.yang sids", "").exits(0);
    folder
        .run("tree pump.yang --sid sids --sids", "")
        .exits(0)
        .prints("      module: pump\n60051   +--rw rate?   uint8\n");
}

#[test]
fn an_update_replaces_a_file_only_within_its_revision() {
    let folder = Folder::new();
    folder.write("pump.yang", pump("2026-01-01", &["rate"])).run("sid generate pump.yang", "").exits(0);
    folder.write("pump.yang", pump("2026-01-01", &["rate", "heat"]));
    folder.run("sid check pump.yang .", "").exits(1).says("/pump:heat");
    folder.run("sid update pump.yang .", "").exits(0);
    let old = folder.read("pump@2026-01-01.sid");
    assert!(old.contains(r#""/pump:heat", "status": "unstable", "sid": "60002""#), "{old}");

    folder.write("pump.yang", pump("2026-02-02", &["flow"])).run("sid update pump.yang .", "").exits(0);
    assert_eq!(folder.read("pump@2026-01-01.sid"), old);
    assert!(folder.read("pump@2026-02-02.sid").contains(r#""/pump:flow", "status": "unstable", "sid": "60003""#));
    folder.run("sid check pump.yang .", "").exits(0);
    folder.run("sid update pump.yang .", "").exits(0).says("no file needs writing");
    // The newer file was not named, so it is not the one to supersede.
    folder.run("sid update pump.yang pump@2026-01-01.sid", "").exits(1).says("in the way");
}

#[test]
fn files_that_disagree_are_reported_and_refused() {
    let folder = Folder::new();
    folder.write("pump.yang", pump("2026-01-01", &["rate"]));
    folder.run("sid generate -m m -o one", "").exits(0);
    folder.run("sid generate pump.yang -o two", "").exits(0);
    folder.run("sid check -m m pump.yang --sid one --sid two", "").exits(1).says("SID 60000").says("overlap");
    folder.run("convert --sid one --sid two", crate::JSON).exits(1).says("SID 60000");
}

#[test]
fn wrong_arguments_write_nothing() {
    let folder = Folder::new();
    folder.write("data.json", "{}");
    folder.run("sid generate data.json", "").exits(2).says("data.json");
    folder.run("sid update", "").exits(2).says("no .sid files");
    folder.run("sid check absent", "").exits(3).says("absent");
    folder.run("sid generate --range-size 2 -o sids", "").exits(1).says("more than a range of 2");
    folder.run("tree -m m --sids", "").exits(2).says("--sid");
    assert_eq!(folder.names(), ["data.json"]);
}

#[test]
fn a_tree_shows_the_modules_that_data_uses() {
    let folder = Folder::new();
    folder.write("pump.yang", pump("2026-01-01", &["rate"]));
    folder.run("tree -p . -", r#"{"pump:rate":1}"#).exits(0).prints("module: pump\n  +--rw rate?   uint8\n");
    folder.run("tree -p . --start /m:c --depth 0", "").exits(0).prints("module: m\n  +--rw c\n     ...\n");
}
