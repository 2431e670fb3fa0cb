use super::*;

fn pump() -> LibraryModule {
    LibraryModule {
        name: "pump".into(),
        revision: Some("2024-05-01".into()),
        namespace: Some("urn:example:pump".into()),
        implemented: true,
        features: vec!["boost".into(), "timer".into()],
        deviations: vec!["pump-dev".into()],
        submodules: Vec::new(),
    }
}

fn units() -> LibraryModule {
    LibraryModule { name: "units".into(), ..LibraryModule::default() }
}

#[test]
fn rfc8525_in_a_reply_with_two_module_sets() {
    let text = r#"<?xml version="1.0"?><rpc-reply><data>
        <modules-state><module><name>stale</name></module></modules-state>
        <y:yang-library xmlns:y="urn:ietf:params:xml:ns:yang:ietf-yang-library">
          <y:module-set>
            <y:module><y:name> pump </y:name><y:revision>2024-05-01</y:revision><y:feature>timer</y:feature>
              <y:namespace><![CDATA[urn:example]]>&#58;pump</y:namespace><y:deviation>pump-dev</y:deviation>
              <y:submodule><y:name>valve</y:name></y:submodule></y:module>
            <y:import-only-module><y:name>units</y:name><y:revision/></y:import-only-module>
          </y:module-set>
          <y:module-set><y:module><y:name>pump</y:name><y:feature>boost</y:feature></y:module></y:module-set>
        </y:yang-library></data></rpc-reply>]]>]]>"#;
    assert_eq!(parse(text).unwrap(), [LibraryModule { submodules: vec![("valve".into(), None)], ..pump() }, units()]);
}

#[test]
fn rfc7895_in_a_restconf_envelope() {
    let text = r#"{"ietf-restconf:data": {"ietf-yang-library:modules-state": {"module-set-id": 7, "module": [
        {"name": "pump", "revision": "2024-05-01", "namespace": "urn:example:pump", "feature": ["boost", "timer"],
         "deviation": [{"name": "pump-dev", "revision": ""}], "submodule": [], "conformance-type": "implement"},
        {"name": "units", "revision": "", "conformance-type": "import"}]}}}"#;
    assert_eq!(parse(text).unwrap(), [pump(), units()]);
}

#[test]
fn hello_however_its_separators_are_escaped() {
    for and in ["&amp;", "&", "&amp;amp;", "&#38;\n  "] {
        let text = format!(
            "<hello><capabilities><capability>urn:ietf:params:netconf:capability:url:1.0?scheme=file</capability>
             <capability>urn:example:pump?revision=2024-05-01{and}module=pump{and}features=boost,timer{and}deviations=pump-dev
             </capability></capabilities></hello>\n]]>]]>\n"
        );
        assert_eq!(parse(&text).unwrap(), [pump()], "{and}");
    }
}

#[test]
fn refusals() {
    let deep = format!("{}{}", "<a>".repeat(100_000), "</a>".repeat(100_000));
    for (text, cause) in [
        ("module a {}", "neither XML nor JSON"),
        ("<modules-state><module><name>a</name></module>", "ends inside"),
        ("<a></b>", "does not match"),
        ("{\"a\": [}", "malformed JSON"),
        ("<modules-state><module/></modules-state>", "without a name"),
        (&deep, "lists no module"),
    ] {
        assert!(parse(text).unwrap_err().contains(cause), "{cause}");
    }
}
