//! Reads which modules a server has: RFC 8525 or RFC 7895 data, or the capabilities of a NETCONF `<hello>`.

mod outline;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use outline::{Element, Outline};

/// One revision of a module that a server lists.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct LibraryModule {
    pub name: String,
    pub revision: Option<String>,
    pub namespace: Option<String>,
    /// False for a module that is only imported.
    pub implemented: bool,
    pub features: Vec<String>,
    pub deviations: Vec<String>,
    /// Each one's name and revision.
    pub submodules: Vec<(String, Option<String>)>,
}

/// Reads XML or JSON, inside any envelope. Of several forms in one text, the newest that lists a module counts.
///
/// A name is implemented at most once. The module sets of all datastores are taken together.
pub(crate) fn parse(text: &str) -> Result<Vec<LibraryModule>, String> {
    let outline = Outline::parse(text)?;
    let mut modules = Vec::new();
    for set in outline.find("yang-library").take(1).flat_map(|library| library.children("module-set")) {
        for (list, implemented) in [("module", true), ("import-only-module", false)] {
            for entry in set.children(list) {
                modules.push(from_entry(entry, implemented)?);
            }
        }
    }
    if modules.is_empty() {
        for entry in outline.find("modules-state").take(1).flat_map(|state| state.children("module")) {
            modules.push(from_entry(entry, entry.field("conformance-type") != Some("import"))?);
        }
    }
    if modules.is_empty() {
        modules.extend(outline.find("capability").filter_map(|capability| from_capability(capability.text())));
    }
    if modules.is_empty() {
        return Err("it lists no module in `yang-library`, `modules-state` or the capabilities of a <hello>; \
                    a server whose <hello> names none gives them in its ietf-yang-library data"
            .into());
    }
    Ok(merged(modules))
}

fn from_entry(entry: Element<'_>, implemented: bool) -> Result<LibraryModule, String> {
    let field = |element: Element<'_>, name| element.field(name).map(String::from);
    // RFC 7895 has a list where RFC 8525 has a leaf-list.
    let names = |list| entry.children(list).map(|item| item.field("name").unwrap_or(item.text()).into()).collect();
    Ok(LibraryModule {
        name: field(entry, "name").ok_or("it lists a module without a name")?,
        revision: field(entry, "revision"),
        namespace: field(entry, "namespace"),
        implemented,
        features: names("feature"),
        deviations: names("deviation"),
        submodules: entry
            .children("submodule")
            .filter_map(|submodule| Some((field(submodule, "name")?, field(submodule, "revision"))))
            .collect(),
    })
}

/// RFC 6020 5.6.4. None for a capability of the protocol.
fn from_capability(uri: &str) -> Option<LibraryModule> {
    // Saved sessions wrap long capabilities.
    let uri: String = uri.split_whitespace().collect();
    let (namespace, query) = uri.rsplit_once('?')?;
    let parameter = |name: &str| {
        // Some servers escape the separator twice.
        let mut parameters = query.split('&').map(|parameter| parameter.trim_start_matches("amp;"));
        parameters.find_map(|parameter| parameter.strip_prefix(name)?.strip_prefix('=')).filter(|text| !text.is_empty())
    };
    let names = |list| parameter(list).into_iter().flat_map(|names| names.split_terminator(',')).map(String::from);
    Some(LibraryModule {
        name: parameter("module")?.into(),
        revision: parameter("revision").map(String::from),
        namespace: Some(namespace.into()),
        implemented: true,
        features: names("features").collect(),
        deviations: names("deviations").collect(),
        submodules: Vec::new(),
    })
}

/// Joins the entries for one module. It has a feature that any datastore has.
fn merged(listed: Vec<LibraryModule>) -> Vec<LibraryModule> {
    let mut modules: Vec<LibraryModule> = Vec::new();
    let mut places = HashMap::new();
    for mut module in listed {
        let imported_revision = (!module.implemented).then(|| module.revision.clone());
        match places.entry((module.name.clone(), imported_revision)) {
            Entry::Vacant(place) => {
                place.insert(modules.len());
                modules.push(module);
            }
            Entry::Occupied(place) => {
                let known = &mut modules[*place.get()];
                if module.revision > known.revision {
                    std::mem::swap(known, &mut module);
                }
                known.features.append(&mut module.features);
                known.deviations.append(&mut module.deviations);
            }
        }
    }
    for names in modules.iter_mut().flat_map(|module| [&mut module.features, &mut module.deviations]) {
        names.sort_unstable();
        names.dedup();
    }
    modules
}
