use yangtze_schema::Type;

use crate::{available, type_at};

/// A module's body, then after `=>` a part of the message that refuses it.
const FAULTS: &str = r#"
leaf x { type uint128; } => no type "uint128"
leaf x { type q:t; } => no import has the prefix "q"
leaf x; => lacks a "type"
leaf 'a<b' { type string; } => not an identifier
leaf x { type string; type int8; } => more than one "type"
leaf x { type string; presence p; } => "presence" may not stand in
leaf x { type string; config maybe; } => true or false
lief x; => unknown statement "lief"
container; => needs an argument
revision 2026-13-01; => a date
m:absent; => no extension "absent"
typedef a { type b; } typedef b { type a; } => depends on itself
typedef a { type union { type a; } } => depends on itself
typedef string { type int8; } => name of a built-in type
typedef t { type int8; } typedef t { type int8; } => defined twice
typedef t { type int8; } container c { typedef t { type int8; } } => hides one further out
grouping g { container c { uses g; } } => depends on itself
grouping unused { uses absent; } => no grouping "absent"
identity a { base b; } identity b { base a; } => depends on itself
feature a { if-feature a; } => depends on itself
anydata x { if-feature absent; } => no feature "absent"
feature a; anydata x { if-feature "a and"; } => does not parse
anydata x; choice c { anydata x; } => two sibling nodes
case c; => not in a choice
choice c { default absent; } => no case "absent"
list l { key k; } => not a leaf of list
list l { key "k k"; leaf k { type int8; } } => named twice
list l { leaf k { type int8; } } => has no key
list l { key k; unique absent; leaf k { type int8; } } => "absent" is not a leaf
container c { config false; anydata x { config true; } } => config true stands below
leaf-list l { type int8; min-elements 3; max-elements 2; } => min-elements above
leaf x { type int8; mandatory true; default 1; } => mandatory and has a default
leaf x { type int8; default 128; } => not a value of its type
leaf x { type string { pattern a; } default b; } => not a value of its type
leaf x { type int8 { range 9..1; } } => ends before it starts
leaf x { type int8 { range 200; } } => lies outside
leaf x { type int8 { range 1.5; } } => no bound
leaf x { type int8 { length 1; } } => does not apply
leaf x { type decimal64 { fraction-digits 19; } } => from 1 to 18
leaf x { type enumeration { enum a; enum b { value 0; } } } => same value
leaf x { type enumeration { enum a { value 2147483647; } enum b; } } => out of range
typedef t { type bits { bit a; } } leaf x { type t { bit b; } } => has no bit "b"
leaf x { type leafref { path ../y; } } => no "y" at the top level
leaf x { type leafref { path ../../x; } } => above the root
leaf x { type leafref { path ../x; } } => depends on itself
leaf x { type leafref { path "deref(.)"; } } => depends on itself
container c; leaf x { type leafref { path /c; } } => does not lead to a leaf
leaf s { config false; type int8; } leaf x { type leafref { path /s; } } => instance of state data
augment /absent { anydata x; } => has no target
anydata a; augment /a { anydata x; } => takes no children
grouping g { anydata a; } uses g { refine a/b { config false; } } => has no target
grouping g { anydata a; } uses g { refine a { presence p; } } => does not apply to anydata
deviation /absent { deviate not-supported; } => has no target
anydata a { config true; } deviation /a { deviate add { config false; } } => must be replaced
anydata a; deviation /a { deviate delete { must b; } } => cannot be deleted
rpc r { input { container c { action a; } } } => may not stand within rpc
leaf-list l { type int8; default 1; default 01; } => stands twice
list l { key k; leaf k { type int8; when 1; } } => key may not have
list l { key k; unique "k s"; leaf k { type int8; } leaf s { type int8; config false; } } => mixes configuration
choice c { default a; container a { anydata x { mandatory true; } } } => default case may not hold
choice c { case a; } augment /c/a { action x; } => may not stand within case
leaf a { type int8; units m; } deviation /a { deviate delete { units km; } } => cannot be deleted
grouping g { leaf a { type int8; } } uses g { refine a { default 1; default 2; } } => one too many
list l { key k; leaf k { type int8; } } leaf x { type leafref { path "/l[j=current()/../x]/k"; } } => no "j"
list l { key k; leaf k { type int8; } } leaf x { type leafref { path "/l[k=current()/../y]/k"; } } => no "y"
list l { key k; leaf k { type int8; } } leaf x { type leafref { path "/l[1]/k"; } } => not of the form
import m { prefix again; } => circle of imports
include absent; => includes "absent"
"#;

#[test]
fn each_fault_is_named_with_its_line() {
    for (body, cause) in FAULTS.trim().lines().map(|line| line.split_once(" => ").unwrap()) {
        let faults =
            available(&[("m", body)]).module("m").build().map_or_else(|fault| vec![fault], |schema| schema.check());
        let named = faults.iter().any(|fault| fault.message().contains(cause) && fault.line() == Some(2));
        assert!(named, "{body}: {faults:#?}");
    }
}

#[test]
fn an_augment_adds_mandatory_configuration_only_under_a_condition() {
    let faults = |added: &str| {
        let augment = format!("import a {{ prefix a; }} augment /a:c {{ {added} }}");
        available(&[("a", "container c;"), ("b", &augment)]).module("b").build().unwrap().check().len()
    };
    assert_eq!(faults("container d { anydata x { mandatory true; } }"), 1);
    assert_eq!(faults("when 1; anydata x { mandatory true; }"), 0);
    assert_eq!(faults("anydata x { config false; mandatory true; }"), 0);
}

#[test]
fn what_yang_1_0_lacks_is_refused_there() {
    for body in [
        "identity a; identity b; identity c { base a; base b; }",
        "typedef t { type enumeration { enum a; } } leaf x { type t { enum a; } }",
        "leaf-list x { type empty; }",
    ] {
        let source = format!("module m {{ namespace urn:m; prefix m; {body} }}");
        let faults = yangtze_schema::Schema::builder().source(source).build().unwrap().check();
        assert!(faults.len() == 1 && faults[0].message().contains("needs yang-version 1.1"), "{faults:?}");
    }
}

#[test]
fn a_fault_spoils_only_its_own_node_and_a_check_gives_all() {
    let body = "leaf good { type int8; }\nleaf bad { type absent; }\ncontainer c { uses absent; }";
    let schema = available(&[("m", body)]).module("m").build().unwrap();
    assert!(schema.find("/m:good").is_ok() && schema.find("/m:bad").is_err());
    assert_eq!(schema.check().iter().map(|fault| fault.line()).collect::<Vec<_>>(), [Some(3), Some(4)]);
}

#[test]
fn a_flaw_is_a_warning_and_costs_only_its_constraint() {
    let body = "typedef old { status obsolete; type string { length '5..9 | 1..2'; pattern '('; pattern 'a+'; } }
        leaf x { type old; must '(('; must 'true()'; when '= 1'; }";
    let schema = available(&[("m", body)]).module("m").build().unwrap();
    assert_eq!(schema.warnings(), []);
    let Type::String(ty) = type_at(&schema, "/m:x") else { panic!() };
    assert_eq!(ty.lengths(), [1..=2, 5..=9]);
    assert!(ty.patterns().unwrap().is_match(b"aa") && !ty.patterns().unwrap().is_match(b"b"));
    let leaf = schema.find("/m:x").unwrap();
    assert_eq!((leaf.musts().len(), leaf.whens().len(), leaf.is_conditional()), (1, 0, true));
    assert_eq!((schema.warnings().len(), schema.check().len()), (5, 5));
}

#[test]
fn modules_that_import_each_other_still_convert() {
    let a = "import b { prefix b; } typedef t { type int8; } leaf x { type b:t; }";
    let schema =
        available(&[("a", a), ("b", "import a { prefix a; } typedef t { type a:t; }")]).module("a").build().unwrap();
    assert_eq!(type_at(&schema, "/a:x").to_string(), "int8");
    assert!(schema.check()[0].message().contains("circle of imports"));
}
