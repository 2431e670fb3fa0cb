//! The XML prefixes that one output element must declare.

use std::fmt::Write;
use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// The two sides of a binding.
const PREFIX: usize = 0;
const NAMESPACE: usize = 1;

#[derive(Clone, Default)]
pub(crate) struct Prefixes {
    text: String,
    bindings: Vec<[Range<usize>; 2]>,
    /// For each side, the first binding of each text, with that text's hash. One XPath may use thousands.
    indexes: [HashTable<(u64, usize)>; 2],
    hasher: RandomState,
}

impl Prefixes {
    pub(crate) fn len(&self) -> usize {
        self.bindings.len()
    }

    #[inline]
    pub(crate) fn truncate(&mut self, length: usize) {
        while self.bindings.len() > length {
            self.pop();
        }
    }

    fn pop(&mut self) {
        let last = self.bindings.len() - 1;
        for side in [PREFIX, NAMESPACE] {
            let hash = self.hasher.hash_one(self.side(last, side));
            if let Ok(entry) = self.indexes[side].find_entry(hash, |&(_, binding)| binding == last) {
                entry.remove();
            }
        }
        self.text.truncate(self.bindings[last][PREFIX].start);
        self.bindings.truncate(last);
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        (0..self.len()).map(|binding| (self.side(binding, PREFIX), self.side(binding, NAMESPACE)))
    }

    fn side(&self, binding: usize, side: usize) -> &str {
        &self.text[self.bindings[binding][side].clone()]
    }

    fn find(&self, side: usize, text: &str) -> Option<usize> {
        let found = self.indexes[side].find(self.hasher.hash_one(text), |&(_, known)| self.side(known, side) == text);
        found.map(|&(_, binding)| binding)
    }

    /// The prefix for a namespace: the wanted one, with a number after it if that is taken or reserved.
    pub(crate) fn declare(&mut self, wanted: &str, namespace: &str) -> &str {
        let binding = self.find(NAMESPACE, namespace).unwrap_or_else(|| self.add(wanted, namespace));
        self.side(binding, PREFIX)
    }

    /// As [`declare`](Self::declare), but another prefix for the same namespace does not replace the wanted one.
    pub(crate) fn keep(&mut self, wanted: &str, namespace: &str) -> &str {
        let binding = match self.find(PREFIX, wanted) {
            Some(taken) if self.side(taken, NAMESPACE) != namespace => return self.declare(wanted, namespace),
            known => known.unwrap_or_else(|| self.add(wanted, namespace)),
        };
        self.side(binding, PREFIX)
    }

    fn add(&mut self, wanted: &str, namespace: &str) -> usize {
        let (binding, start) = (self.bindings.len(), self.text.len());
        self.text.push_str(wanted);
        for number in 2.. {
            let prefix = &self.text[start..];
            if !matches!(prefix, "xml" | "xmlns") && self.find(PREFIX, prefix).is_none() {
                break;
            }
            self.text.truncate(start + wanted.len());
            let _ = write!(self.text, "{number}");
        }
        let middle = self.text.len();
        self.text.push_str(namespace);
        self.bindings.push([start..middle, middle..self.text.len()]);
        for side in [PREFIX, NAMESPACE] {
            let text = self.side(binding, side);
            if self.find(side, text).is_none() {
                let hash = self.hasher.hash_one(text);
                self.indexes[side].insert_unique(hash, (hash, binding), |&(hash, _)| hash);
            }
        }
        binding
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_withdrawn_binding_frees_its_prefix_and_spares_an_earlier_one_of_its_namespace() {
        let mut prefixes = Prefixes::default();
        assert_eq!(prefixes.declare("a", "urn:a"), "a");
        assert_eq!(prefixes.keep("b", "urn:a"), "b");
        assert_eq!(prefixes.keep("b", "urn:b"), "b2");
        assert_eq!(prefixes.declare("c", "urn:a"), "a");
        prefixes.truncate(1);
        assert_eq!(prefixes.declare("b", "urn:b"), "b");
        assert_eq!(prefixes.declare("c", "urn:a"), "a");
        assert_eq!(prefixes.iter().collect::<Vec<_>>(), [("a", "urn:a"), ("b", "urn:b")]);
    }
}
