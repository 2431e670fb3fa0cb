//! The items that a module defines, and which of them a file has numbered.

use foldhash::{HashMap, HashSet};

use super::file::{Item, Namespace};
use super::table::{self, SidStep, SidStepKind};
use crate::node::SchemaKind;
use crate::outline::{Outline, OutlineNode};
use crate::{Module, Type};

/// Something that needs a SID.
pub(super) struct Wanted<'a> {
    pub namespace: Namespace,
    /// How a new item for it is spelt.
    pub identifier: String,
    /// The index of the file's item for it.
    pub item: Option<usize>,
    pub data_type: Option<&'a Type>,
    /// For a list, the indices of its keys in the inventory.
    pub keys: Vec<usize>,
}

/// Lists what the module defines against the items of its file.
///
/// Paths leave out choices and cases, unless the file already has them.
pub(super) fn inventory<'a>(module: &'a Module, outline: &'a Outline, items: &[Item]) -> Vec<Wanted<'a>> {
    let index: HashMap<(Namespace, &str), usize> =
        items.iter().enumerate().map(|(index, item)| ((item.namespace, &*item.identifier), index)).collect();
    let mut nodes = Vec::new();
    collect(&outline.nodes, &mut Vec::new(), &mut nodes);
    for augment in &outline.augments {
        let mut steps = augment.target.iter().map(|(module, name, kind)| step(module, name, *kind)).collect();
        collect(&augment.nodes, &mut steps, &mut nodes);
    }

    let is_branch = |step: &SidStep<'_>| matches!(step.kind, SidStepKind::Choice | SidStepKind::Case);
    let find = |path: String| index.get(&(Namespace::Data, &path)).copied();
    let with_choices = nodes.iter().any(|(node, steps)| {
        !node.kind.is_transparent()
            && steps.iter().any(is_branch)
            && table::spellings(steps).take(2).any(|path| find(path).is_some())
    });
    nodes.retain(|(node, _)| !node.kind.is_transparent() || (with_choices && node.kind != SchemaKind::Template));

    let mut wanted = Vec::new();
    // A full path outranks another node's short one, as it does when the file is loaded.
    let mut claimed: HashSet<usize> = nodes.iter().filter_map(|(_, steps)| find(table::path(steps.iter()))).collect();
    for (node, steps) in &nodes {
        let mut found = table::spellings(steps).map(find);
        let shown =
            steps.iter().filter(|step| step.kind != SidStepKind::Template && (with_choices || !is_branch(step)));
        let identifier = table::path(shown);
        let item = found.next().flatten().or_else(|| found.flatten().find(|&item| claimed.insert(item)));
        wanted.push(Wanted {
            namespace: Namespace::Data,
            // An identifier cannot stand twice, so nodes that have the same one share its SID.
            item: item.or_else(|| find(identifier.clone())),
            identifier,
            data_type: node.data_type.iter().flatten().next(),
            keys: Vec::new(),
        });
    }
    link_keys(&nodes, &mut wanted);

    let submodules = outline.submodules.iter().map(|(name, _)| name.as_str());
    let names = (submodules.chain([module.name()]).map(|name| (Namespace::Module, name)))
        .chain(outline.identities.iter().map(|name| (Namespace::Identity, name.as_str())))
        .chain(outline.features.iter().map(|name| (Namespace::Feature, name.as_str())));
    wanted.extend(names.map(|(namespace, name)| Wanted {
        namespace,
        identifier: name.into(),
        item: index.get(&(namespace, name)).copied(),
        data_type: None,
        keys: Vec::new(),
    }));
    wanted
}

type Located<'a> = (&'a OutlineNode, Vec<SidStep<'a>>);

fn collect<'a>(nodes: &'a [OutlineNode], steps: &mut Vec<SidStep<'a>>, found: &mut Vec<Located<'a>>) {
    for node in nodes {
        steps.push(step(&node.module, &node.name, node.kind));
        found.push((node, steps.clone()));
        collect(&node.children, steps, found);
        steps.pop();
    }
}

fn link_keys(nodes: &[Located<'_>], wanted: &mut [Wanted<'_>]) {
    let places: HashMap<*const OutlineNode, usize> =
        nodes.iter().enumerate().map(|(place, (node, _))| (std::ptr::from_ref(*node), place)).collect();
    for ((list, _), wanted) in nodes.iter().zip(wanted) {
        let mut leaves: Vec<_> = list.children.iter().filter(|child| child.key_position.is_some()).collect();
        leaves.sort_by_key(|leaf| leaf.key_position);
        wanted.keys = leaves.into_iter().filter_map(|leaf| places.get(&std::ptr::from_ref(leaf)).copied()).collect();
    }
}

fn step<'a>(module: &'a Module, name: &'a str, kind: SchemaKind) -> SidStep<'a> {
    let kind = match kind {
        SchemaKind::Choice => SidStepKind::Choice,
        SchemaKind::Case => SidStepKind::Case,
        SchemaKind::Input => SidStepKind::Input,
        SchemaKind::Output => SidStepKind::Output,
        SchemaKind::Template => SidStepKind::Template,
        _ => SidStepKind::Data,
    };
    SidStep { module: module.name(), name, kind }
}
