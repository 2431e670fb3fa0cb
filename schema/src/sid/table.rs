//! The SIDs of all loaded files, by item and by number.

use foldhash::HashMap;

use super::file::{self, Content, Item, Namespace};
use super::names::{NameId, Names};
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

#[derive(Debug, Default)]
pub(crate) struct SidTable {
    /// Paths, modules' names, and `module:name` for identities and features.
    names: Names,
    /// By name. Only what comes before a path's last step can lack one.
    sids: Vec<Option<u64>>,
    /// With the index of the file's origin.
    items: HashMap<u64, (NameId, u32)>,
    origins: Vec<String>,
}

impl SidTable {
    /// Adds a `.sid` file. A later refusal calls it `origin`.
    pub(crate) fn add(&mut self, origin: &str, text: &str) -> Result<(), String> {
        self.add_content(origin, &Content::parse(text)?)
    }

    pub(super) fn add_content(&mut self, origin: &str, content: &Content) -> Result<(), String> {
        let this = self.origins.len() as u32;
        self.origins.push(origin.into());
        self.items.reserve(content.items.len());
        for Item { namespace, identifier, sid, .. } in &content.items {
            let name = match namespace {
                Namespace::Data => self.names.add_path(identifier),
                Namespace::Module => self.names.add(*namespace, identifier),
                _ => self.names.add(*namespace, &format!("{}:{identifier}", content.module)),
            };
            let (owner, origin) = *self.items.entry(*sid).or_insert((name, this));
            if owner != name {
                let (new, old, origin) = (self.describe(name), self.describe(owner), &self.origins[origin as usize]);
                return Err(format!("SID {sid} is given to {new}, but {origin} gives it to {old}"));
            }
            self.sids.resize(self.sids.len().max(name as usize + 1), None);
            let known = *self.sids[name as usize].get_or_insert(*sid);
            // No encoding has a place for the others, and pyang lists a submodule in every file made in the same run.
            if known != *sid && matches!(namespace, Namespace::Data | Namespace::Identity) {
                let origin = &self.origins[self.items[&known].1 as usize];
                return Err(format!("{} is given SID {sid}, but {origin} gives it {known}", self.describe(name)));
            }
        }
        Ok(())
    }

    fn describe(&self, name: NameId) -> String {
        let (namespace, words) = self.names.spell(name);
        let root = if namespace == Namespace::Data { "/" } else { "" };
        format!("{} {}", namespace.name(), quote(&format!("{root}{}", words.join("/"))))
    }

    fn sid<'a>(&self, namespace: Namespace, words: impl IntoIterator<Item = &'a str>) -> Option<u64> {
        *self.sids.get(self.names.find(namespace, words)? as usize)?
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// The SID of a data node, under any spelling of its path that a tool has used.
    pub(crate) fn node_sid(&self, steps: &[SidStep<'_>]) -> Option<u64> {
        if self.is_empty() {
            return None;
        }
        spellings(steps).find_map(|path| self.sid(Namespace::Data, path.split('/').skip(1)))
    }

    pub(crate) fn identity_sid(&self, module: &str, name: &str) -> Option<u64> {
        if self.is_empty() {
            return None;
        }
        self.sid(Namespace::Identity, [&*format!("{module}:{name}")])
    }

    /// None also for a module or a feature.
    pub(crate) fn item(&self, sid: u64) -> Option<SidItem<'_>> {
        match self.names.spell(self.items.get(&sid)?.0) {
            (Namespace::Data, words) => Some(SidItem::Data { steps: file::steps(words.into_iter(), "").collect() }),
            (Namespace::Identity, words) => {
                words[0].split_once(':').map(|(module, name)| SidItem::Identity { module, name })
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
