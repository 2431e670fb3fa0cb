//! The names of SID items as a tree of steps: the paths of a file are long, and differ only at their ends.

use std::sync::Arc;

use foldhash::HashMap;

use super::file::Namespace;

/// Stands for a namespace and a sequence of steps.
pub(super) type NameId = u32;

/// In the order of their discriminants, which are the names without steps.
const NAMESPACES: [Namespace; 4] = [Namespace::Module, Namespace::Identity, Namespace::Feature, Namespace::Data];
const ROOTS: u32 = NAMESPACES.len() as u32;

#[derive(Debug, Default)]
pub(super) struct Names {
    /// Each distinct step once.
    words: Vec<Arc<str>>,
    word_numbers: HashMap<Arc<str>, u32>,
    /// For each name with steps, the name before its last step, and that step's word.
    links: Vec<(NameId, u32)>,
    ids: HashMap<(NameId, u32), NameId>,
    /// The path added last, and where each of its steps ends.
    last_path: String,
    last_steps: Vec<(usize, NameId)>,
}

impl Names {
    pub(super) fn add(&mut self, namespace: Namespace, word: &str) -> NameId {
        self.add_step(namespace as NameId, word)
    }

    /// Adds a data path, which begins with a slash. What it shares with the one before is not looked up again.
    pub(super) fn add_path(&mut self, path: &str) -> NameId {
        let shares = |end: usize| path.as_bytes().get(end) == Some(&b'/') && path[..end] == self.last_path[..end];
        while self.last_steps.pop_if(|(end, _)| !shares(*end)).is_some() {}
        let (mut end, mut name) = self.last_steps.last().copied().unwrap_or((0, Namespace::Data as NameId));
        for word in path[end + 1..].split('/') {
            (end, name) = (end + 1 + word.len(), self.add_step(name, word));
            self.last_steps.push((end, name));
        }
        path.clone_into(&mut self.last_path);
        name
    }

    fn add_step(&mut self, before: NameId, word: &str) -> NameId {
        let number = self.word_numbers.get(word).copied().unwrap_or_else(|| {
            let (word, number) = (Arc::<str>::from(word), self.words.len() as u32);
            self.words.push(word.clone());
            self.word_numbers.insert(word, number);
            number
        });
        *self.ids.entry((before, number)).or_insert_with(|| {
            self.links.push((before, number));
            ROOTS + self.links.len() as NameId - 1
        })
    }

    pub(super) fn find<'a>(&self, namespace: Namespace, words: impl IntoIterator<Item = &'a str>) -> Option<NameId> {
        let step = |before, word| self.ids.get(&(before, *self.word_numbers.get(word)?)).copied();
        words.into_iter().try_fold(namespace as NameId, step)
    }

    pub(super) fn spell(&self, mut name: NameId) -> (Namespace, Vec<&str>) {
        let mut words = Vec::new();
        while let Some(link) = name.checked_sub(ROOTS) {
            let (before, word) = self.links[link as usize];
            words.push(&*self.words[word as usize]);
            name = before;
        }
        words.reverse();
        (NAMESPACES[name as usize], words)
    }
}
