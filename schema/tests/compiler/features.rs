use yangtze_schema::Schema;

use crate::{available, children, enum_names, type_at};

const BODY: &str = "feature a; feature b; feature needs-a { if-feature a; }
    identity i { if-feature a; }
    grouping g { anydata used; }
    container c {
        anydata plain;
        anydata with { if-feature m:a; }
        anydata without { if-feature 'not a'; }
        anydata loose { if-feature 'b or a and not b'; }
        anydata tight { if-feature 'not(a or b)'; }
        anydata dependent { if-feature needs-a; }
        anydata never { if-feature 'needs-a and not a'; }
        choice how { if-feature a; anydata chosen; anydata contrary { if-feature 'not a'; } }
        uses g { if-feature b; }
    }
    leaf e { type enumeration { enum x; enum y { if-feature a; } } }";

fn with(features: &[&str]) -> Schema {
    available(&[("m", BODY)]).features("m", features.iter().copied()).build().unwrap()
}

#[test]
fn undecided_features_rule_out_only_contradictions() {
    let schema = available(&[("m", BODY)]).build().unwrap();
    assert_eq!(children(&schema, "/m:c"), "plain with without loose tight dependent chosen used");
    let conditional =
        ["plain", "with", "used"].map(|name| schema.find(&format!("/m:c/{name}")).unwrap().is_conditional());
    assert_eq!(conditional, [false, true, true]);
}

#[test]
fn chosen_features_decide() {
    assert_eq!(children(&with(&[]), "/m:c"), "plain without tight");
    assert_eq!(children(&with(&["a"]), "/m:c"), "plain with loose chosen");
    assert_eq!(children(&with(&["needs-a", "b"]), "/m:c"), "plain without loose used");
    assert_eq!(children(&with(&["*"]), "/m:c"), "plain with loose dependent chosen used");
    assert!(!with(&["a"]).find("/m:c/with").unwrap().is_conditional());
}

#[test]
fn features_bind_members_and_identities() {
    for (schema, on) in [(with(&[]), false), (with(&["a"]), true)] {
        assert_eq!(enum_names(&type_at(&schema, "/m:e")).contains(&"y"), on);
        assert_eq!(schema.identity(&schema.module("m").unwrap(), "i").unwrap().is_some(), on);
    }
}

#[test]
fn an_absent_node_names_its_feature() {
    let schema = available(&[("m", BODY)]).features("*", [""; 0]).build().unwrap();
    let (module, parent) = (schema.module("m").unwrap(), schema.find("/m:c").unwrap());
    let reasons =
        ["chosen", "used", "plain", "unheard-of"].map(|name| schema.explain_absent(Some(&parent), &module, name));
    assert_eq!(reasons, [Some("needs feature m:a".into()), Some("needs feature m:b".into()), None, None]);
}

#[test]
fn a_misspelt_feature_is_refused() {
    let error = available(&[("m", BODY)]).features("m", ["aa"]).build().unwrap_err();
    assert_eq!(error.message(), "module \"m\" has no feature \"aa\"");
}
