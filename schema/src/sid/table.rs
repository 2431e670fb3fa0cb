//! The SIDs of all loaded files, by item and by number.

use std::sync::Arc;

use foldhash::HashMap;

use super::file::{self, Content, Namespace};
use crate::error::quote;

/// One step of the way from the top of the schema to a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SidStep<'a> {
    pub module: &'a str,
    pub name: &'a str,
    pub kind: SidStepKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SidStepKind {
    Data,
    Choice,
    Case,
    Input,
    Output,
    /// The name of a `yang-data` statement.
    Template,
}

/// What a SID stands for.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum SidItem<'a> {
    Identity {
        module: &'a str,
        name: &'a str,
    },
    /// Each step's module and name as the file has them, so with or without choices and cases.
    Data {
        steps: Vec<(&'a str, &'a str)>,
    },
}

/// A path, a module's name, or `module:name` for an identity or feature.
type Key = (Namespace, Arc<str>);

#[derive(Debug, Default)]
pub(crate) struct SidTable {
    sids: HashMap<Key, u64>,
    /// With the index of the file's origin.
    items: HashMap<u64, (Key, usize)>,
    origins: Vec<String>,
}

impl SidTable {
    /// Adds a `.sid` file. A later refusal calls it `origin`.
    pub(crate) fn add(&mut self, origin: &str, text: &str) -> Result<(), String> {
        self.add_content(origin, &Content::parse(text)?)
    }

    pub(super) fn add_content(&mut self, origin: &str, content: &Content) -> Result<(), String> {
        let this = self.origins.len();
        self.origins.push(origin.into());
        self.sids.reserve(content.items.len());
        self.items.reserve(content.items.len());
        for item in &content.items {
            let name = match item.namespace {
                Namespace::Identity | Namespace::Feature => format!("{}:{}", content.module, item.identifier).into(),
                Namespace::Module | Namespace::Data => item.identifier.as_str().into(),
            };
            let (key, sid) = ((item.namespace, name), item.sid);
            let (owner, origin) = self.items.entry(sid).or_insert_with(|| (key.clone(), this));
            if *owner != key {
                let (new, old, origin) = (describe(&key), describe(owner), &self.origins[*origin]);
                return Err(format!("SID {sid} is given to {new}, but {origin} gives it to {old}"));
            }
            let known = *self.sids.entry(key.clone()).or_insert(sid);
            // No encoding has a place for the others, and pyang lists a submodule in every file made in the same run.
            if known != sid && matches!(item.namespace, Namespace::Data | Namespace::Identity) {
                let origin = &self.origins[self.items[&known].1];
                return Err(format!("{} is given SID {sid}, but {origin} gives it {known}", describe(&key)));
            }
        }
        Ok(())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// The SID of a data node, under any spelling of its path that a tool has used.
    pub(crate) fn node_sid(&self, steps: &[SidStep<'_>]) -> Option<u64> {
        if self.is_empty() {
            return None;
        }
        spellings(steps).find_map(|path| self.sids.get(&(Namespace::Data, path.into())).copied())
    }

    pub(crate) fn identity_sid(&self, module: &str, name: &str) -> Option<u64> {
        if self.is_empty() {
            return None;
        }
        self.sids.get(&(Namespace::Identity, format!("{module}:{name}").into())).copied()
    }

    /// None also for a module or a feature.
    pub(crate) fn item(&self, sid: u64) -> Option<SidItem<'_>> {
        match &self.items.get(&sid)?.0 {
            (Namespace::Data, path) => Some(SidItem::Data { steps: file::steps(path, "").collect() }),
            (Namespace::Identity, name) => {
                name.split_once(':').map(|(module, name)| SidItem::Identity { module, name })
            }
            (Namespace::Module | Namespace::Feature, _) => None,
        }
    }
}

/// The paths that files have for a node. The fullest is first, because in a file that has choices the short path of a
/// leaf can be the path of a choice with its name.
pub(super) fn spellings(steps: &[SidStep<'_>]) -> impl Iterator<Item = String> {
    use SidStepKind::{Case, Choice, Input, Output, Template};
    const LEFT_OUT: [&[SidStepKind]; 5] =
        [&[], &[Template], &[Choice, Case], &[Choice, Case, Template], &[Choice, Case, Input, Output]];
    let tried = match steps.last().map(|last| last.kind) {
        _ if steps.iter().all(|step| step.kind == SidStepKind::Data) => 1,
        Some(SidStepKind::Data) => LEFT_OUT.len(),
        // Without its own step, a node's path would be its parent's.
        Some(Input | Output) => 4,
        Some(Choice | Case) => 2,
        Some(Template) | None => 1,
    };
    LEFT_OUT[..tried].iter().map(|left_out| path(steps.iter().filter(|step| !left_out.contains(&step.kind))))
}

pub(super) fn path<'a>(steps: impl Iterator<Item = &'a SidStep<'a>>) -> String {
    file::join(steps.map(|step| (step.module, step.name)))
}

fn describe((namespace, name): &Key) -> String {
    format!("{} {}", namespace.name(), quote(name))
}
