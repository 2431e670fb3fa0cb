//! The YANG and YIN compiler.

use std::fmt::Write;

use yangtze_schema::{
    Node, NodeKind, Schema, SchemaBuilder, SchemaError, SchemaErrorKind, SchemaLimits, SidOptions, TreeOptions, fuzzing,
};

use crate::SEPARATOR;
use crate::messages::assert_printable;
use crate::models::nodes;

/// The input is modules, set apart by form feeds. They are compiled by discovery, and with all of them named.
///
/// If `check` finds no fault, every lookup succeeds and gives the same whatever was compiled before it, a copy through
/// `to_bytes` is the same schema, and generated SIDs lead back to their nodes.
pub fn modules(input: &[u8]) {
    let Ok(text) = fuzzing::decode(input).inspect_err(assert_printable) else { return };
    let mut limits = SchemaLimits::default();
    (limits.depth, limits.expansion, limits.pattern_size) = (24, 2_000, 1_000);
    let available = text.split(SEPARATOR).take(5).fold(Schema::builder().limits(limits), SchemaBuilder::source);
    let Ok(discovering) = available.clone().build().inspect_err(assert_printable) else { return };
    let named = discovering.modules().iter().fold(available.clone(), |builder, module| builder.module(module.name()));
    compile(available);
    compile(named);
}

fn compile(builder: SchemaBuilder) {
    let Ok(checked) = builder.clone().build().inspect_err(assert_printable) else { return };
    let faults = checked.check();
    faults.iter().chain(&checked.warnings()).for_each(assert_printable);
    // Data reaches only a part of a tree that is too large to walk.
    if faults.iter().any(|fault| fault.kind() == SchemaErrorKind::Limit) {
        return;
    }
    let lazy = builder.clone().build().expect("the same modules were built before");
    let description = describe(&lazy).inspect_err(assert_printable);
    let tree = lazy.tree(&TreeOptions::default()).inspect_err(assert_printable);
    let sids = lazy.generate_sids(&[], &SidOptions::default()).inspect_err(assert_printable);
    if !faults.is_empty() {
        return;
    }

    assert_eq!(lazy.check(), [], "faults that show only after lookups");
    let description = description.expect("a lookup fails where `check` finds no fault");
    assert_eq!(describe(&checked).as_ref(), Ok(&description), "lookups differ after `check`");
    let copy = Schema::from_bytes(&checked.to_bytes().expect("an image")).expect("an image that loads");
    assert_eq!(describe(&copy), Ok(description), "the image is another schema");
    assert_eq!(copy.tree(&TreeOptions::default()), Ok(tree.expect("a tree")));

    let files = sids.expect("SIDs").files;
    assert_eq!(checked.check_sids(&files), []);
    let numbered = files.iter().fold(builder, |builder, file| builder.sid_source(file.text()));
    let numbered = numbered.build().expect("generated SIDs that load");
    for node in nodes(&numbered).expect("the same nodes with SIDs") {
        let sid = node.sid().unwrap_or_else(|| panic!("{node:?} has no SID"));
        let found = numbered.node_by_sid(sid).expect("a lookup by SID");
        assert_eq!(found.as_ref().map(Node::path), Some(node.path()), "SID {sid}");
    }
}

/// All that the engine can learn of each node.
fn describe(schema: &Schema) -> Result<String, SchemaError> {
    let mut text = String::new();
    for node in nodes(schema)? {
        let keys =
            if node.kind() == NodeKind::List { Some((schema.keys(&node)?, schema.unique(&node)?)) } else { None };
        let rules =
            (node.is_config(), node.is_mandatory(), node.is_conditional(), node.min_elements(), node.max_elements());
        let found = schema.child(node.parent(), node.module(), node.name())?;
        let values = (node.data_type(), schema.default_value(&node));
        writeln!(text, "{node:?} {found:?} {keys:?} {rules:?} {values:?}").expect("a string takes any text");
    }
    Ok(text)
}
