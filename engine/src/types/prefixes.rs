//! The XML prefixes that one output element must declare.

use std::fmt::Write;
use std::ops::Range;

#[derive(Clone, Default)]
pub(crate) struct Prefixes {
    text: String,
    /// Each prefix, then its namespace.
    bindings: Vec<[Range<usize>; 2]>,
}

impl Prefixes {
    pub(crate) fn len(&self) -> usize {
        self.bindings.len()
    }

    pub(crate) fn truncate(&mut self, length: usize) {
        if let Some([prefix, _]) = self.bindings.get(length) {
            self.text.truncate(prefix.start);
            self.bindings.truncate(length);
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.bindings.iter().map(|[prefix, namespace]| (&self.text[prefix.clone()], &self.text[namespace.clone()]))
    }

    /// The prefix for a namespace: the wanted one, with a number after it if that is taken or reserved.
    pub(crate) fn declare(&mut self, wanted: &str, namespace: &str) -> &str {
        let known = self.iter().position(|(_, known)| known == namespace);
        self.get_or_add(known, wanted, namespace)
    }

    /// As [`declare`](Self::declare), but another prefix for the same namespace does not replace the wanted one.
    pub(crate) fn keep(&mut self, wanted: &str, namespace: &str) -> &str {
        let same_prefix = self.iter().position(|(prefix, _)| prefix == wanted);
        match same_prefix {
            Some(taken) if self.text[self.bindings[taken][1].clone()] != *namespace => self.declare(wanted, namespace),
            known => self.get_or_add(known, wanted, namespace),
        }
    }

    fn get_or_add(&mut self, known: Option<usize>, wanted: &str, namespace: &str) -> &str {
        let index = known.unwrap_or_else(|| {
            let start = self.text.len();
            self.text.push_str(wanted);
            for number in 2.. {
                let prefix = &self.text[start..];
                if !matches!(prefix, "xml" | "xmlns") && self.iter().all(|(taken, _)| taken != prefix) {
                    break;
                }
                self.text.truncate(start + wanted.len());
                let _ = write!(self.text, "{number}");
            }
            let middle = self.text.len();
            self.text.push_str(namespace);
            self.bindings.push([start..middle, middle..self.text.len()]);
            self.bindings.len() - 1
        });
        &self.text[self.bindings[index][0].clone()]
    }
}
