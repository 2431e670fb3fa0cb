use std::fs;
use std::path::Path;

use crate::{Folder, Ran};

fn corpus() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpus"))
}

fn run(arguments: &str) -> Vec<u8> {
    let folder = Folder::new();
    Ran::of(folder.command(arguments).current_dir(corpus()).spawn().unwrap(), b"").exits(0).0.stdout
}

#[test]
fn the_device_is_one_valid_document_in_every_encoding() {
    let forms =
        [("json", "device.json"), ("xml", "device.xml"), ("cbor", "device.cbor"), ("cbor-sid", "device-sid.cbor")];
    for (_, from) in forms {
        run(&format!("check -p device --sid device -t data device/{from}"));
        for (format, to) in forms {
            let converted = run(&format!("convert -p device --sid device --pretty -f {format} device/{from}"));
            assert!(converted == fs::read(corpus().join("device").join(to)).unwrap(), "{from} to {to}");
        }
    }
}

#[test]
fn the_devices_sids_are_up_to_date() {
    run("sid check -p device --sid device");
}

#[test]
fn the_push_updates_are_the_same_in_json_and_xml() {
    let forms = [("json", "push/updates.jsonl"), ("xml", "push/updates.xml")];
    for (_, from) in forms {
        for (format, to) in forms {
            let converted = run(&format!("stream -p device -p push -f {format} {from}"));
            assert!(converted == fs::read(corpus().join(to)).unwrap(), "{from} to {to}");
        }
    }
}
