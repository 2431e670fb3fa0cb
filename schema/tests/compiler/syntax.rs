use yangtze_schema::{Schema, SchemaErrorKind, Type};

use crate::{children, compiled, enum_names, module, type_at};

#[test]
fn strings_are_unquoted_joined_and_unfolded() {
    let body = "leaf x { type enumeration {\n\
        enum \"a\\t\\\"b\\\"\\\\\"; enum 'c\\n'; enum \"d\" /* + */ + // \"\n 'e'; enum f/g+h;\n\
        enum \"one  \r\n\x20       two\n\n\tthree\"; } }";
    let ty = type_at(&compiled(&[("m", body)]), "/m:x");
    assert_eq!(enum_names(&ty), ["a\t\"b\"\\", "c\\n", "de", "f/g+h", "one\n  two\n\n  three"]);
}

#[test]
fn an_unknown_escape_keeps_its_backslash_in_yang_1_0_only() {
    let text = module("m", r#"leaf x { type string { pattern "\d\.\d"; } }"#);
    let error = Schema::builder().source(&text).module("m").build().unwrap_err();
    assert_eq!((error.kind(), error.line()), (SchemaErrorKind::Syntax, Some(2)));

    let schema = Schema::builder().source(text.replace("yang-version 1.1;", "")).module("m").build().unwrap();
    let Type::String(string) = type_at(&schema, "/m:x") else { panic!() };
    assert!(string.patterns().unwrap().is_match(b"1.2") && !string.patterns().unwrap().is_match(b"1x2"));
    assert_eq!(schema.check(), []);
}

#[test]
fn an_unknown_extension_is_ignored_with_its_content() {
    let schema = compiled(&[("m", "extension e; container c { m:e { leaf hidden; anything goes; } anydata shown; }")]);
    assert_eq!(children(&schema, "/m:c"), "shown");
}

const YIN: &str = r#"<?xml version="1.0"?>
<y:module name="m" xmlns:y="urn:ietf:params:xml:ns:yang:yin:1"
          xmlns:other="urn:ietf:params:xml:ns:yang:ietf-yang-structure-ext">
  <y:namespace uri="urn:example:m"/> <y:prefix value="m"/>
  <y:import module="ietf-yang-structure-ext"><y:prefix value="sx"/></y:import>
  <y:description><y:text>Not <![CDATA[<kept>]]></y:text></y:description>
  <other:structure>
    <other:name>report</other:name>
    <y:leaf name="x"><y:type name="enumeration"><y:enum name="&lt;&#x41;&#66;&gt;"/></y:type></y:leaf>
  </other:structure>
</y:module>"#;

#[test]
fn yin_knows_extensions_by_namespace() {
    let schema = Schema::builder().source(YIN).module("m").build().unwrap();
    assert_eq!(schema.check(), []);
    assert_eq!(enum_names(&type_at(&schema, "/m:report/x")), ["<AB>"]);
}

#[test]
fn no_beginning_of_a_module_is_a_module() {
    for text in [YIN, &module("m", "/* é */ leaf x { type \"str\" + 'ing'; description \"\\\"é\"; } // end")] {
        for (end, _) in text.char_indices() {
            assert!(Schema::builder().source(&text[..end]).module("m").build().is_err(), "{}", &text[..end]);
        }
    }
}

#[test]
fn a_message_shows_a_bounded_and_escaped_excerpt() {
    let body = format!("{} oops\u{1b}[2J{};", "leaf x { type string; } ".repeat(500), "y".repeat(9000));
    let message = Schema::builder().source(module("m", &body)).module("m").build().unwrap_err().to_string();
    assert!(message.contains("unknown statement \"oops\"") && message.contains("<text>:2"), "{message}");
    assert!(message.len() < 400 && message.contains("\\u{1b}") && !message.contains('\u{1b}'), "{message}");
}
