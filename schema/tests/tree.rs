//! Tree diagrams.

use yangtze_schema::{Schema, SchemaBuilder, SidOptions, TreeOptions};

const PUMP: &str = "module pump { yang-version 1.1; namespace urn:pump; prefix p;
    import ietf-yang-types { prefix yang; } import ietf-yang-structure-ext { prefix sx; }
    feature timer;
    list pump {
      key id;
      leaf id { type uint8; }
      leaf-list twin { type leafref { path /p:pump/p:id; } }
      choice drive { mandatory true; leaf volts { type uint16; } case hand { anydata crank { status obsolete; } } }
      container state { config false; presence running; leaf strokes { type yang:counter64; status deprecated; } }
      action start { if-feature timer; input { leaf delay { type uint8; mandatory true; } } }
    }
    rpc count { output { list tally { leaf total { type uint32; } } } }
    notification leak { leaf litres { type uint8; } }
    sx:structure order { leaf amount { type uint8; } }
}";

const METER: &str = "module meter { namespace urn:meter; prefix m; import pump { prefix p; }
    augment /p:pump/p:state { leaf flow { type uint32; } } }";

fn builder(modules: &[&str]) -> SchemaBuilder {
    modules.iter().fold(Schema::builder().source(PUMP).source(METER), |builder, name| builder.module(*name))
}

#[track_caller]
fn check(builder: SchemaBuilder, options: TreeOptions, expected: &str) {
    let tree = builder.build().unwrap().tree(&options).unwrap();
    assert!(tree == expected[1..], "got\n{tree}");
}

#[test]
fn every_kind_of_node() {
    let expected = "
module: pump
  +--rw pump* [id]
     +--rw id             uint8
     +--rw twin*          -> /pump/id
     +--rw (drive)
     |  +--:(volts)
     |  |  +--rw volts?   uint16
     |  +--:(hand)
     |     o--rw crank?   <anydata>
     +--ro state!
     |  x--ro strokes?   yang:counter64
     +---x start {timer}?
        +---w input
           +---w delay    uint8

  rpcs:
    +---x count
       +--ro output
          +--ro tally* []
             +--ro total?   uint32

  notifications:
    +---n leak
       +--ro litres?   uint8

  structure order:
    +-- amount?   uint8
";
    check(builder(&["pump"]), TreeOptions::default(), expected);
}

#[test]
fn an_augment_stands_alone_unless_its_target_is_shown() {
    let expected = "
module: meter

  augment /p:pump/p:state:
    +--ro flow?   uint32
";
    check(builder(&["meter"]), TreeOptions::default(), expected);
    let both = builder(&["pump", "meter"]).build().unwrap().tree(&TreeOptions::default()).unwrap();
    assert!(both.contains("+--ro m:flow?") && !both.contains("augment"), "{both}");
}

#[test]
fn a_start_through_a_choice_with_sids() {
    let files =
        builder(&["pump"]).build().unwrap().generate_sids(&[], &SidOptions::default().entry_point(90)).unwrap().files;
    let expected = "
    module: pump
101   +--rw pump* [id]
         +--rw (drive)
            +--:(volts)
111            +--rw volts?   uint16
";
    check(
        builder(&[]).sid_source(files[0].text()),
        TreeOptions::default().start("/pump:pump/volts").sids(true),
        expected,
    );
}

#[test]
fn depth_and_features_cut_it_down() {
    let expected = "
module: pump
  +--rw pump* [id]
     +--rw id             uint8
     +--rw twin*          -> /pump/id
     +--rw (drive)
     |  +--:(volts)
     |  |  +--rw volts?   uint16
     |  +--:(hand)
     |     o--rw crank?   <anydata>
     +--ro state!
        ...
";
    check(builder(&["pump"]).features("pump", [""; 0]), TreeOptions::default().start("/pump:pump").depth(1), expected);
}

#[test]
fn a_broken_module_is_refused_if_named_and_otherwise_left_out() {
    let module = |name: &str, body: &str| format!("module {name} {{ namespace urn:{name}; prefix {name}; {body} }}");
    let path = Schema::builder()
        .source(module("a", "uses nothing;"))
        .source(module("b", "leaf x { type nothing; }"))
        .source(module("c", "container old { status obsolete; anyxml inner; }"));
    for name in ["a", "b"] {
        let refusal = path.clone().module(name).build().unwrap().tree(&TreeOptions::default()).unwrap_err();
        assert!(refusal.message().contains("nothing"), "{refusal}");
    }
    let schema = path.build().unwrap();
    let tree = schema.tree(&TreeOptions::default()).unwrap();
    assert!(tree.starts_with("module: b") && tree.ends_with("o--rw old\n     +--rw inner?   <anyxml>\n"), "{tree}");
    assert_eq!(schema.warnings().len(), 1);
}

#[test]
fn a_shorthand_case_has_the_status_of_its_node() {
    let module = "module m { namespace urn:m; prefix m; choice c { anyxml old { status deprecated; } } }";
    let tree = Schema::builder().source(module).build().unwrap().tree(&TreeOptions::default()).unwrap();
    assert!(tree.contains("x--:(old)"), "{tree}");
}
