//! `.sid` files and YANG library data.

use std::collections::HashSet;
use std::sync::LazyLock;

use yangtze_schema::{Node, Schema, SchemaBuilder, SidFile, SidOptions, fuzzing};

use crate::SEPARATOR;
use crate::messages::assert_printable;
use crate::models::nodes;

/// Small, since each input makes a new schema of them.
const MODULES: [&str; 3] = [
    "module pump { yang-version 1.1; namespace urn:pump; prefix p; revision 2024-05-01; include valve;
       feature boost; identity fluid; identity oil { base fluid; } leaf turbo { if-feature boost; type empty; }
       list pipe { key id; leaf id { type uint8; } choice end { leaf cap { type identityref { base fluid; } } } }
       rpc start { input { leaf speed { type int8; } } } notification stall; }",
    "submodule valve { yang-version 1.1; belongs-to pump { prefix p; } container valve; }",
    "module pump-dev { namespace urn:pump-dev; prefix d; import pump { prefix p; }
       augment /p:pipe { leaf id { type string; } } deviation /p:valve { deviate not-supported; } }",
];

fn available() -> SchemaBuilder {
    MODULES.into_iter().fold(Schema::builder(), SchemaBuilder::source)
}

static PUMP: LazyLock<Schema> = LazyLock::new(|| available().module("pump").build().expect("valid modules"));

/// The input is read as YANG library data, and as `.sid` files set apart by form feeds.
///
/// A library gives only nodes of implemented modules. No two nodes get one SID, and each SID leads back to its node.
/// An update changes no SID, leaves no node without one, and leaves nothing for a second update.
pub fn inventories(input: &[u8]) {
    let Ok(text) = fuzzing::decode(input).inspect_err(assert_printable) else { return };
    library(&text);
    let files: Result<Vec<_>, _> = text.split(SEPARATOR).take(3).map(SidFile::parse).collect();
    if let Ok(files) = files.inspect_err(assert_printable) {
        sids(files);
    }
}

fn library(text: &str) {
    let Ok(schema) = available().yang_library_source(text).build().inspect_err(assert_printable) else { return };
    schema.check().iter().chain(&schema.warnings()).for_each(assert_printable);
    schema.modules().iter().for_each(|module| assert_printable(&schema.explain_missing(module.name())));
    let Ok(nodes) = nodes(&schema).inspect_err(assert_printable) else { return };
    for node in nodes {
        assert!(schema.is_implemented(node.module()), "{node:?} is of a module that is not implemented");
        assert_eq!(schema.find(&node.path()), Ok(node));
    }
}

fn sids(mut files: Vec<SidFile>) {
    PUMP.check_sids(&files).iter().for_each(assert_printable);
    let Some(before) = numbering(&files) else { return };
    let Ok(changes) = PUMP.update_sids(&files, &SidOptions::default()).inspect_err(assert_printable) else { return };
    for updated in changes.files {
        files.retain(|file| file.module() != updated.module());
        files.push(SidFile::parse(updated.text()).expect("an updated file that parses"));
    }
    let after = numbering(&files).expect("updated files that load");
    for ((path, before), (_, after)) in before.iter().zip(&after) {
        assert!(after.is_some(), "{path} has no SID after an update");
        assert!(before.is_none() || before == after, "an update moved {path} from {before:?} to {after:?}");
    }
    let again = PUMP.update_sids(&files, &SidOptions::default()).expect("a second update");
    assert_eq!(again.files.first().map(SidFile::text), None, "a second update changes a file");
}

/// Each node's path and SID, if the files load.
fn numbering(files: &[SidFile]) -> Option<Vec<(String, Option<u64>)>> {
    let builder = files.iter().fold(available().module("pump"), |builder, file| builder.sid_source(file.text()));
    let schema = builder.build().inspect_err(assert_printable).ok()?;
    let mut seen = HashSet::new();
    let entry = |node: Node| {
        if let Some(sid) = node.sid() {
            assert!(seen.insert(sid), "two nodes have SID {sid}");
            assert_eq!(schema.node_by_sid(sid), Ok(Some(node.clone())), "SID {sid}");
        }
        (node.path(), node.sid())
    };
    Some(nodes(&schema).expect("valid modules").into_iter().map(entry).collect())
}
