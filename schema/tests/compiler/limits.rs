//! The sizes here would take minutes if anything were quadratic, and would overflow a test thread's stack.

use yangtze_schema::{SchemaError, SchemaErrorKind, SchemaLimits, Type};

use crate::{available, compiled, type_at};

fn repeat(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|number| line(number, number + 1)).collect()
}

/// The first fault of a check, and the result of looking up `/m:x`.
fn attempt(body: &str, limits: &SchemaLimits) -> [Option<SchemaError>; 2] {
    let build = || available(&[("m", body)]).module("m").limits(limits.clone()).build();
    [
        build().map_or_else(Some, |schema| schema.check().into_iter().next()),
        build().and_then(|schema| schema.find("/m:x")).err(),
    ]
}

fn names_limit(fault: &Option<SchemaError>, flag: &str) -> bool {
    fault.as_ref().is_some_and(|fault| fault.kind() == SchemaErrorKind::Limit && fault.message().contains(flag))
}

#[test]
fn every_kind_of_depth_is_limited_and_the_limit_can_be_raised() {
    const N: usize = 1500;
    let mut raised = SchemaLimits::default();
    raised.depth = 2 * N;
    for body in [
        format!("{}{}", "container x {".repeat(N), "}".repeat(N)),
        repeat(N, |n, next| format!("grouping g{n} {{ uses g{next}; }}"))
            + &format!("grouping g{N} {{ anydata x; }} uses g0;"),
        repeat(N, |n, next| format!("typedef t{n} {{ type union {{ type t{next}; }} }}"))
            + &format!("typedef t{N} {{ type int8; }} leaf x {{ type t0; }}"),
        repeat(N, |n, next| format!("leaf l{n} {{ type leafref {{ path /l{next}; }} }}"))
            + &format!("leaf l{N} {{ type int8; }} leaf x {{ type leafref {{ path /l0; }} }}"),
        repeat(N, |n, next| format!("identity i{n} {{ base i{next}; }}"))
            + &format!("identity i{N}; leaf x {{ type identityref {{ base i0; }} }}"),
        repeat(N, |n, next| format!("feature f{n} {{ if-feature f{next}; }}"))
            + &format!("feature f{N}; anydata x {{ if-feature f0; }}"),
        format!("feature f; anydata x {{ if-feature '{}f{}'; }}", "(".repeat(N), ")".repeat(N)),
    ] {
        let faults = attempt(&body, &SchemaLimits::default());
        assert!(faults.iter().all(|fault| names_limit(fault, "--max-module-depth")), "{}: {faults:?}", &body[..40]);
        assert_eq!(attempt(&body, &raised), [None, None]);
    }
}

#[test]
fn the_depth_limit_does_not_depend_on_what_was_compiled_first() {
    let body = repeat(300, |n, next| format!("identity i{next} {{ base i{n}; }}")) + "identity i0;";
    let schema = available(&[("m", &body)]).build().unwrap();
    let module = schema.module("m").unwrap();
    let accepted = (0..=300).filter(|n| schema.identity(&module, &format!("i{n}")).is_ok()).count();
    assert_eq!(accepted, SchemaLimits::default().depth + 1);
}

#[test]
fn groupings_that_double_are_refused() {
    let mut limits = SchemaLimits::default();
    limits.expansion = 10_000;
    let flat =
        repeat(60, |n, next| format!("grouping g{n} {{ uses g{next}; uses g{next}; }}")) + "grouping g60; uses g0;";
    assert!(attempt(&flat, &limits).iter().all(|fault| names_limit(fault, "--max-expansion")));

    // Data reaches only a sliver of this tree, so it converts.
    let nested = repeat(60, |n, next| {
        format!("grouping g{n} {{ container x {{ uses g{next}; }} container y {{ uses g{next}; }} }}")
    });
    let [check, lookup] = attempt(&(nested + "grouping g60; uses g0;"), &SchemaLimits::default());
    assert!(names_limit(&check, "--max-expansion") && lookup.is_none());
}

#[test]
fn a_huge_pattern_is_refused() {
    let faults = attempt("leaf x { type string { pattern '((a{999}){999}){999}'; } }", &SchemaLimits::default());
    assert!(faults.iter().all(|fault| names_limit(fault, "--max-pattern-size")));
}

#[test]
fn typedef_chains_have_no_limit() {
    let chain = repeat(30_000, |n, next| format!("typedef t{n} {{ type t{next}; }}"));
    let schema = compiled(&[("m", &(chain + "typedef t30000 { type int8; } leaf x { type t0; }"))]);
    assert_eq!(type_at(&schema, "/m:x").to_string(), "int8");
}

#[test]
fn unions_that_double_stay_small() {
    let unions = repeat(100, |n, next| format!("typedef t{n} {{ type union {{ type t{next}; type t{next}; }} }}"));
    let schema = compiled(&[("m", &(unions + "typedef t100 { type int8; } leaf x { type t0; }"))]);
    assert!(matches!(type_at(&schema, "/m:x"), Type::Union(union) if union.members().len() == 1));
}

#[test]
fn many_siblings_members_and_edits_are_fine() {
    const N: usize = 20_000;
    let body = format!(
        "typedef t {{ status deprecated; type enumeration {{ {} }} }} grouping g {{ {} status deprecated; }}
         container c {{ uses g {{ {} when 'true()'; }} status deprecated; }} {}",
        repeat(N, |n, _| format!("enum e{n};")),
        repeat(N, |n, _| format!("leaf l{n} {{ type t; }}")),
        repeat(N, |n, _| format!("refine l{n} {{ config false; }}")),
        repeat(N, |n, _| format!("augment /c {{ anydata a{n}; }}")),
    );
    let schema = compiled(&[("m", &body)]);
    assert_eq!(schema.children(Some(&schema.find("/m:c").unwrap())).unwrap().len(), 2 * N);
}

fn small_expansion() -> SchemaLimits {
    let mut limits = SchemaLimits::default();
    limits.expansion = 10_000;
    limits
}

#[test]
fn what_is_large_only_in_sum_counts_toward_the_expansion() {
    let patterns = repeat(100, |n, _| format!("leaf l{n} {{ type string {{ pattern '(a|b{n}){{0,9999}}'; }} }}"));
    let defaults = format!("typedef t {{ type enumeration {{ {} }} }}", repeat(2000, |n, _| format!("enum e{n};")))
        + &repeat(2000, |n, _| format!("leaf l{n} {{ type t; default e1999; }}"));
    for body in [patterns, defaults] {
        assert!(names_limit(&attempt(&body, &small_expansion())[0], "--max-expansion"));
    }
}

#[test]
fn modules_that_each_stay_below_the_expansion_limit_share_it() {
    let body = repeat(11, |n, next| {
        format!("grouping g{n} {{ container x {{ uses g{next}; }} container y {{ uses g{next}; }} }}")
    }) + "grouping g11; uses g0;";
    let check = |names: &[&str]| {
        let modules: Vec<_> = names.iter().map(|name| (*name, body.as_str())).collect();
        available(&modules).limits(small_expansion()).build().unwrap().check()
    };
    assert_eq!(check(&["a", "b"]), []);
    let faults = check(&["a", "b", "c", "d"]);
    assert!(faults.len() == 1 && names_limit(&faults.first().cloned(), "--max-expansion"), "{faults:?}");
}

#[test]
fn diagrams_and_sid_files_of_very_long_paths_are_refused() {
    let body = format!("container {} {{ {} }}", "x".repeat(100_000), repeat(100, |n, _| format!("anydata a{n};")));
    let schema = available(&[("m", &body)]).module("m").limits(small_expansion()).build().unwrap();
    assert_eq!(schema.check(), []);
    assert!(names_limit(&schema.tree(&Default::default()).err(), "--max-expansion"));
    assert!(names_limit(&schema.generate_sids(&[], &Default::default()).err(), "--max-expansion"));
}

#[test]
fn many_deviations_of_one_node_are_fine() {
    let edit = |how: &str, n| format!("deviation /x {{ deviate {how} {{ must {n}; }} }}");
    let body = repeat(30_000, |n, _| edit("add", n)) + &repeat(30_000, |n, _| edit("delete", n)) + &edit("add", 7);
    assert_eq!(compiled(&[("m", &(body + "anydata x;"))]).find("/m:x").unwrap().musts().len(), 1);
}
