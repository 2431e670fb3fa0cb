use super::SidStepKind::{Case, Choice, Data, Template};
use super::*;

fn step(name: &str, kind: SidStepKind) -> SidStep<'_> {
    let (module, name) = name.split_once(':').unwrap_or(("pump", name));
    SidStep { module, name, kind }
}

fn table(text: &str) -> SidTable {
    let mut table = SidTable::default();
    table.add("first.sid", text).unwrap();
    table
}

fn data(items: &[(&str, u64)]) -> String {
    let items = items.iter().map(|(path, sid)| format!(r#"{{"namespace":"data","identifier":"{path}","sid":{sid}}}"#));
    format!(r#"{{"module-name":"pump","items":[{}]}}"#, items.collect::<Vec<_>>().join(","))
}

#[test]
fn every_form_of_file() {
    for text in [
        r#"{"ietf-sid-file:sid-file": {"module-name": "pump", "item": [
            {"namespace": "identity", "identifier": "oil", "sid": "11"},
            {"namespace": "data", "identifier": "/pump:pump/rate", "status": "unstable", "sid": "12"}]}}"#,
        r#"{"module-name": "pump", "key-mapping": {}, "items": [
            {"namespace": "identity", "identifier": "oil", "sid": 11},
            {"namespace": "data", "identifier": "/pump:pump/pump:rate", "sid": 12, "type": "uint8"}]}"#,
        r#"{"module-name": "pump", "items": [
            {"type": "identity", "label": "/fluid/oil", "sid": 11}, {"type": "node", "label": "/pump/rate", "sid": 12}]}"#,
    ] {
        let table = table(text);
        assert_eq!(table.identity_sid("pump", "oil"), Some(11));
        assert_eq!(table.node_sid(&[step("pump", Data), step("rate", Data)]), Some(12));
        assert_eq!(table.node_sid(&[step("pump", Data), step("other:rate", Data)]), None);
        assert_eq!(table.item(11), Some(SidItem::Identity { module: "pump", name: "oil" }));
        assert_eq!(table.item(12), Some(SidItem::Data { steps: vec![("pump", "pump"), ("pump", "rate")] }));
    }
}

#[test]
fn paths_with_and_without_what_is_not_data() {
    let leaf = [step("mode", Choice), step("mode", Case), step("mode", Data)];
    assert_eq!(table(&data(&[("/pump:mode", 1)])).node_sid(&leaf), Some(1));
    let full = data(&[("/pump:mode", 1), ("/pump:mode/mode", 2), ("/pump:mode/mode/mode", 3)]);
    assert_eq!(table(&full).node_sid(&leaf), Some(3));
    for path in ["/pump:form/order", "/pump:order"] {
        assert_eq!(table(&data(&[(path, 4)])).node_sid(&[step("form", Template), step("order", Data)]), Some(4));
    }
}

#[test]
fn a_draft_leaves_out_input_and_output() {
    let table = table(&data(&[("/pump:start", 1), ("/pump:start/delay", 2)]));
    let steps = [step("start", Data), step("input", SidStepKind::Input), step("delay", Data)];
    assert_eq!([1, 2, 3].map(|depth| table.node_sid(&steps[..depth])), [Some(1), None, Some(2)]);
}

#[test]
fn paths_that_begin_alike_stay_apart() {
    let paths = ["/pump:a/b/c", "/pump:a/bb", "/pump:a/b", "/pump:ab/é", "/pump:ab/e/e", "/pump:a/b/d"];
    let table = table(&data(&paths.into_iter().zip(1..).collect::<Vec<_>>()));
    for (path, sid) in paths.into_iter().zip(1..) {
        let steps: Vec<_> = path[1..].split('/').map(|name| step(name, Data)).collect();
        assert_eq!(table.node_sid(&steps), Some(sid));
        assert_eq!(
            table.item(sid),
            Some(SidItem::Data { steps: steps.iter().map(|it| (it.module, it.name)).collect() })
        );
    }
    assert_eq!(table.node_sid(&[step("a", Data)]), None);
}

#[test]
fn files_must_agree() {
    let first = data(&[("/pump:a", 1)]);
    let second = |items| table(&first).add("second.sid", &data(items));
    assert_eq!(second(&[("/pump:a", 1), ("/pump:b", 2)]), Ok(()));
    let refusal = r#"SID 1 is given to data "/pump:b", but first.sid gives it to data "/pump:a""#;
    assert_eq!(second(&[("/pump:b", 1)]).unwrap_err(), refusal);
    assert_eq!(second(&[("/pump:a", 2)]).unwrap_err(), r#"data "/pump:a" is given SID 2, but first.sid gives it 1"#);
}

#[test]
fn broken_files() {
    for (text, cause) in [
        ("", "malformed JSON"),
        ("[1]", "no `module-name`"),
        (r#"{"module-name": "a", "item": {}}"#, "must be an array"),
        (r#"{"module-name": "a", "item": [{"namespace": "x", "identifier": "a", "sid": 1}]}"#, "not a namespace"),
        (&data(&[("/pump:a//b", 1)]), "no path"),
        (&data(&[("/pump:a", 1 << 63)]), "`sid` must be a number"),
    ] {
        assert!(SidTable::default().add("a.sid", text).unwrap_err().contains(cause), "{cause}");
    }
}
