//! Writes a `.sid` file in RFC 9595's form, an item a line so that an update makes a small diff.

use simd_json::OwnedValue;
use simd_json::prelude::Writable;

use super::file::{Content, Status};
use super::inventory::Wanted;
use crate::Type;

/// `wanted` gives the types and keys, and `imports` each dependency's name and revision.
pub(super) fn text(content: &Content, wanted: &[Wanted<'_>], imports: &[(String, Option<String>)]) -> String {
    let mut members = vec![member("module-name", &content.module)];
    members.extend(content.revision.as_ref().map(|revision| member("module-revision", revision)));
    members.extend((content.version > 0).then(|| format!(r#""sid-file-version": {}"#, content.version)));
    members.push(member("sid-file-status", if content.published { "published" } else { "unpublished" }));
    members.extend(content.description.as_ref().map(|description| member("description", description)));

    // The list is keyed by name, and a module may import several revisions: the newest stands for them.
    let mut imports: Vec<_> = imports.iter().filter_map(|(name, revision)| Some((name, revision.as_ref()?))).collect();
    imports.sort_by(|a, b| a.0.cmp(b.0).then(b.1.cmp(a.1)));
    imports.dedup_by_key(|import| import.0);
    let imports =
        imports.iter().map(|(name, date)| object([member("module-name", name), member("module-revision", date)]));
    members.extend(array("dependency-revision", imports));

    let ranges = content.ranges.iter().map(|range| {
        object([member("entry-point", &range.entry_point.to_string()), member("size", &range.size.to_string())])
    });
    members.extend(array("assignment-range", ranges));
    members.extend(array("item", items(content, wanted)));
    members.extend(content.typed.then(|| key_mapping(content, wanted)));
    format!("{{\n  \"ietf-sid-file:sid-file\": {{\n    {}\n  }}\n}}\n", members.join(",\n    "))
}

fn items(content: &Content, wanted: &[Wanted<'_>]) -> impl Iterator<Item = String> {
    let mut types = vec![None; content.items.len()];
    for wanted in wanted.iter().filter(|_| content.typed) {
        if let Some(item) = wanted.item {
            types[item] = wanted.data_type;
        }
    }
    content.items.iter().zip(types).map(|(item, data_type)| {
        let status = match item.status {
            Status::Stable => None,
            Status::Unstable => Some(member("status", "unstable")),
            Status::Obsolete => Some(member("status", "obsolete")),
        };
        let names = [member("namespace", item.namespace.name()), member("identifier", &item.identifier)];
        let data_type = data_type.map(|data_type| format!(r#""type": {}"#, type_json(data_type)));
        object(names.into_iter().chain(status).chain([member("sid", &item.sid.to_string())]).chain(data_type))
    })
}

/// pycoreconf's notation: a built-in type's name, an enumeration's names by value, or a union's members.
fn type_json(data_type: &Type) -> String {
    match data_type {
        Type::Enumeration(enumeration) => {
            object(enumeration.members().iter().map(|each| member(&each.value().to_string(), each.name())))
        }
        Type::Union(union) => format!("[{}]", union.members().iter().map(type_json).collect::<Vec<_>>().join(", ")),
        other => string(&other.to_string()),
    }
}

/// The SIDs of each list's keys, by the list's SID.
fn key_mapping(content: &Content, wanted: &[Wanted<'_>]) -> String {
    let sid = |wanted: &Wanted<'_>| Some(content.items[wanted.item?].sid.to_string());
    let lists = wanted.iter().filter(|list| !list.keys.is_empty()).filter_map(|list| {
        let keys: Option<Vec<String>> = list.keys.iter().map(|&key| sid(&wanted[key])).collect();
        Some(format!(r#""{}": [{}]"#, sid(list)?, keys?.join(", ")))
    });
    block("key-mapping", ['{', '}'], lists).unwrap_or_else(|| r#""key-mapping": {}"#.into())
}

fn array(name: &str, entries: impl Iterator<Item = String>) -> Option<String> {
    block(name, ['[', ']'], entries)
}

/// None if there are no lines.
fn block(name: &str, [open, close]: [char; 2], lines: impl Iterator<Item = String>) -> Option<String> {
    let lines: Vec<String> = lines.collect();
    (!lines.is_empty()).then(|| format!("\"{name}\": {open}\n      {}\n    {close}", lines.join(",\n      ")))
}

fn object(members: impl IntoIterator<Item = String>) -> String {
    format!("{{{}}}", members.into_iter().collect::<Vec<_>>().join(", "))
}

fn member(name: &str, value: &str) -> String {
    format!("\"{name}\": {}", string(value))
}

fn string(text: &str) -> String {
    OwnedValue::from(text).encode()
}
