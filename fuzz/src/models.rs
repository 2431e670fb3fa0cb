//! The modules that the properties run on.

use std::sync::LazyLock;

use yangtze_schema::{Node, Schema, SchemaBuilder, SchemaError, SidFile, SidOptions};

use crate::seeds::corpus;

const MODULES: [&str; 7] = [
    "cases/modules/lab.yang",
    "cases/modules/lab-more.yang",
    "cases/modules/lab-twin.yang",
    "cases/modules/lab-idle.yang",
    "device/example-device.yang",
    "device/example-device-ip.yang",
    "push/ietf-yang-push.yang",
];
const LAB_SIDS: [&str; 2] = ["cases/modules/lab.sid", "cases/modules/lab-more.sid"];

fn read(path: &str) -> String {
    std::fs::read_to_string(corpus().join(path)).expect("a file of the corpus")
}

/// The device's own files have the range that `lab` has, so it is numbered anew.
static SIDS: LazyLock<Vec<SidFile>> = LazyLock::new(|| {
    let mut files = Vec::from(LAB_SIDS.map(|path| SidFile::parse(read(path)).expect("a valid file")));
    let device = sources().module("example-device").module("example-device-ip").build().expect("valid modules");
    files.extend(device.generate_sids(&files, &SidOptions::default()).expect("SIDs for the device").files);
    files
});

fn sources() -> SchemaBuilder {
    MODULES.into_iter().map(read).fold(Schema::builder(), SchemaBuilder::source)
}

fn available() -> SchemaBuilder {
    SIDS.iter().fold(sources(), |builder, file| builder.sid_source(file.text()))
}

fn naming(modules: &[&str]) -> SchemaBuilder {
    modules.iter().copied().fold(available(), SchemaBuilder::module)
}

/// The modules of the test cases, as they name them, with the device's and YANG-Push. Only some have SIDs.
pub static NAMED: LazyLock<Schema> = LazyLock::new(|| {
    let modules = ["lab", "lab-more", "lab-twin", "example-device", "example-device-ip", "ietf-yang-push"];
    naming(&modules).build().expect("valid modules")
});

/// The same path with no module named.
pub(crate) static DISCOVERING: LazyLock<Schema> = LazyLock::new(|| available().build().expect("valid modules"));

/// Modules in which everything has a SID.
pub(crate) static NUMBERED: LazyLock<Schema> = LazyLock::new(|| {
    naming(&["lab", "lab-more", "example-device", "example-device-ip"]).build().expect("valid modules")
});

/// Every data node, parents first.
pub(crate) fn nodes(schema: &Schema) -> Result<Vec<Node>, SchemaError> {
    let mut nodes = schema.children(None)?;
    let mut next = 0;
    while let Some(parent) = nodes.get(next) {
        nodes.extend(schema.children(Some(parent))?);
        next += 1;
    }
    Ok(nodes)
}
