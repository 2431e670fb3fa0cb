//! The content of a `.sid` file, read from RFC 9595's form or one that came before it.

use simd_json::prelude::*;
use simd_json::tape::Value;

use crate::error::quote;

/// RFC 9595 4: a SID has 63 bits.
pub(super) const MAX_SID: u64 = i64::MAX as u64;

/// In the order in which SIDs are assigned (RFC 9595, appendix B).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Namespace {
    Module,
    Identity,
    Feature,
    Data,
}

impl Namespace {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Module => "module",
            Self::Identity => "identity",
            Self::Feature => "feature",
            Self::Data => "data",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Stable,
    Unstable,
    Obsolete,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Item {
    pub namespace: Namespace,
    /// A bare name, or for data a path that names a module in its first step and wherever the module changes.
    pub identifier: String,
    pub sid: u64,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Range {
    pub entry_point: u64,
    pub size: u64,
}

impl Range {
    /// The first SID after it.
    pub(super) fn end(self) -> u64 {
        self.entry_point + self.size
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Content {
    pub module: String,
    pub revision: Option<String>,
    pub version: u64,
    pub published: bool,
    /// It has the `type` and `key-mapping` members that pycoreconf needs.
    pub typed: bool,
    pub description: Option<String>,
    pub ranges: Vec<Range>,
    pub items: Vec<Item>,
}

impl Content {
    pub(super) fn parse(text: &str) -> Result<Content, String> {
        let mut bytes = text.as_bytes().to_vec();
        let tape = simd_json::to_tape(&mut bytes).map_err(|error| format!("malformed JSON: {error}"))?;
        let file = member(tape.as_value(), &["ietf-sid-file:sid-file", "sid-file"]).unwrap_or(tape.as_value());
        let module = string(file, &["module-name"]).ok_or("there is no `module-name`, so this is no .sid file")?;
        let range = |range: Value<'_, '_>| {
            Ok(Range { entry_point: number(range, "entry-point")?, size: number(range, "size")? })
        };
        let items = list(file, &["item", "items"], |entry| item(entry, module))?;
        Ok(Content {
            module: module.into(),
            revision: string(file, &["module-revision"]).filter(|date| *date != "unknown").map(String::from),
            version: file.get("sid-file-version").map_or(Ok(0), |_| number(file, "sid-file-version"))?,
            published: string(file, &["sid-file-status"]) != Some("unpublished")
                && items.iter().all(|item| item.status != Status::Unstable),
            typed: file.get("key-mapping").is_some(),
            description: string(file, &["description"]).map(String::from),
            ranges: list(file, &["assignment-range", "assignment-ranges", "assigment-ranges"], range)?,
            items,
        })
    }
}

fn item(entry: Value<'_, '_>, module: &str) -> Result<Item, String> {
    // The first drafts had `type` and `label`, and an identity's label began with its base.
    let label = string(entry, &["identifier", "label"]).ok_or("an item has no `identifier`")?;
    let in_item = |cause: String| format!("item {}: {cause}", quote(label));
    let namespace = match string(entry, &["namespace", "type"]).unwrap_or_default() {
        "module" | "Module" | "submodule" | "Submodule" => Namespace::Module,
        "identity" => Namespace::Identity,
        "feature" => Namespace::Feature,
        "data" | "node" | "rpc" | "action" | "notification" => Namespace::Data,
        other => return Err(in_item(format!("{} is not a namespace", quote(other)))),
    };
    let identifier = match namespace {
        Namespace::Data => normalised(label, module).ok_or_else(|| in_item("this is no path of a node".into()))?,
        _ => label.rsplit(['/', ':']).next().unwrap_or(label).into(),
    };
    let status = match string(entry, &["status"]) {
        Some("obsolete") => Status::Obsolete,
        Some("unstable") => Status::Unstable,
        _ => Status::Stable,
    };
    Ok(Item { namespace, identifier, sid: number(entry, "sid").map_err(in_item)?, status })
}

fn normalised(path: &str, module: &str) -> Option<String> {
    if is_normal(path) {
        return Some(path.into());
    }
    let valid = |name: &str| !name.is_empty() && !name.contains(':');
    let words = path.strip_prefix('/')?.split('/');
    steps(words.clone(), module).all(|(module, name)| valid(module) && valid(name)).then(|| join(steps(words, module)))
}

/// Whether the path is well-formed, and names a module in its first step and otherwise only where the module changes.
/// Nearly every path is, and files have many, so this looks at the colons alone.
fn is_normal(path: &str) -> bool {
    let mut current = None;
    let names_a_new_module = |colon: usize| {
        let start = path[..colon].rfind('/').map_or(0, |slash| slash + 1);
        let module = &path[start..colon];
        let is_step = !module.is_empty() && !module.contains(':') && !path[colon + 1..].starts_with('/');
        is_step && current.replace(module).map_or(start == 1, |before| before != module)
    };
    memchr::memchr_iter(b':', path.as_bytes()).all(names_a_new_module)
        && current.is_some()
        && !path.ends_with(['/', ':'])
        && !path.contains("//")
}

/// The module and name of each step of a path, which begins in `module` unless it says otherwise.
pub(super) fn steps<'a>(
    words: impl Iterator<Item = &'a str>,
    mut module: &'a str,
) -> impl Iterator<Item = (&'a str, &'a str)> {
    words.map(move |step| {
        let name;
        (module, name) = step.split_once(':').unwrap_or((module, step));
        (module, name)
    })
}

/// The inverse of [`steps`].
pub(super) fn join<'a>(steps: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let mut path = String::new();
    let mut current = "";
    for (module, name) in steps {
        path.push('/');
        // The same slice is the common case, and must not cost a comparison of its bytes at every step.
        if !std::ptr::eq(module, current) && module != current {
            path.extend([module, ":"]);
        }
        current = module;
        path.push_str(name);
    }
    path
}

fn member<'t, 'i>(object: Value<'t, 'i>, names: &[&str]) -> Option<Value<'t, 'i>> {
    names.iter().find_map(|name| object.get(*name))
}

fn string<'i>(object: Value<'_, 'i>, names: &[&str]) -> Option<&'i str> {
    member(object, names)?.into_string()
}

/// RFC 9595 writes 64-bit numbers as strings, and its drafts as numbers.
fn number(object: Value<'_, '_>, name: &str) -> Result<u64, String> {
    let number = object.get(name).and_then(|value| value.as_u64().or_else(|| value.as_str()?.parse().ok()));
    number.filter(|&number| number <= MAX_SID).ok_or_else(|| format!("`{name}` must be a number from 0 to {MAX_SID}"))
}

fn list<T>(
    object: Value<'_, '_>,
    names: &[&str],
    read: impl Fn(Value<'_, '_>) -> Result<T, String>,
) -> Result<Vec<T>, String> {
    let Some(value) = member(object, names) else { return Ok(Vec::new()) };
    value.as_array().ok_or_else(|| format!("`{}` must be an array", names[0]))?.iter().map(read).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortcut_agrees_with_taking_a_path_apart() {
        let mut normal = 0;
        for number in 0..4usize.pow(8) {
            let text: String = (0..8).map(|place| ['/', ':', 'a', 'b'][number >> (2 * place) & 3]).collect();
            // Whatever stands before it, a path with a second qualified step takes the long way.
            let long_way = normalised(&format!("/m:x/m:x{text}"), "m").filter(|_| text.starts_with('/'));
            let unchanged = long_way.is_some_and(|path| path == format!("/m:x/x{text}"));
            let qualified = text.split('/').nth(1).is_some_and(|first| first.contains(':'));
            assert_eq!(is_normal(&text), unchanged && qualified, "{text}");
            normal += usize::from(is_normal(&text));
        }
        assert!(normal > 100);
    }
}
