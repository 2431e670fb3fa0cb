//! The open elements: their names, and the namespace bindings in force.
//!
//! An element is its parent, its name and its declarations. Equal elements share a number, so the fast path can enter
//! one by setting a [`Level`](crate::read::Level). When the table is full, elements live on a stack instead.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;

/// The number of the document itself.
pub(crate) const DOCUMENT: u64 = 0;
/// Set in the number of an element on the stack.
const TRANSIENT: u64 = 1 << 63;
const MAX_SHARED: usize = 1 << 16;
const MAX_SHARED_TEXT: usize = 2 << 20;

/// A prefix, empty for the default, and its namespace.
pub(crate) type Binding<'a> = (&'a str, &'a str);

#[derive(Clone, Default)]
struct Element {
    parent: u64,
    name: Range<usize>,
    /// Sorted by prefix.
    bindings: Range<usize>,
    /// With those of its ancestors.
    binding_count: usize,
}

#[derive(Clone, Default)]
struct Shelf {
    elements: Vec<Element>,
    bindings: Vec<[Range<usize>; 2]>,
    text: String,
}

impl Shelf {
    fn store(&mut self, text: &str) -> Range<usize> {
        self.text.push_str(text);
        self.text.len() - text.len()..self.text.len()
    }

    fn add(&mut self, parent: u64, name: &str, bindings: &[Binding<'_>], binding_count: usize) -> u64 {
        let (name, first) = (self.store(name), self.bindings.len());
        for (prefix, namespace) in bindings {
            let binding = [self.store(prefix), self.store(namespace)];
            self.bindings.push(binding);
        }
        self.elements.push(Element { parent, name, bindings: first..self.bindings.len(), binding_count });
        self.elements.len() as u64 - 1
    }

    fn truncate(&mut self, length: usize) {
        if let Some(first) = self.elements.get(length) {
            self.text.truncate(first.name.start);
            self.bindings.truncate(first.bindings.start);
            self.elements.truncate(length);
        }
    }

    fn binding(&self, [prefix, namespace]: &[Range<usize>; 2]) -> Binding<'_> {
        (&self.text[prefix.clone()], &self.text[namespace.clone()])
    }
}

#[derive(Clone)]
pub(crate) struct Elements {
    shared: Shelf,
    index: HashTable<(u64, u64)>,
    hasher: foldhash::fast::RandomState,
    stack: Shelf,
    /// How much of the stack new elements must leave alone, while someone looks ahead.
    floor: usize,
}

impl Elements {
    pub(crate) fn new() -> Self {
        let (mut shared, index, hasher, stack): (Shelf, _, _, _) = Default::default();
        shared.add(DOCUMENT, "", &[("xml", super::XML_NAMESPACE)], 0);
        Elements { shared, index, hasher, stack, floor: 0 }
    }

    pub(crate) fn is_full(&self) -> bool {
        self.shared.elements.len() >= MAX_SHARED || self.shared.text.len() >= MAX_SHARED_TEXT
    }

    /// Whether the number will mean the same element later.
    pub(crate) fn is_shared(element: u64) -> bool {
        element & TRANSIENT == 0
    }

    /// Keeps the elements that exist now from being overwritten, or ends that.
    pub(crate) fn protect(&mut self, is_protected: bool) {
        self.floor = if is_protected { self.stack.elements.len() } else { 0 };
    }

    fn get(&self, element: u64) -> (&Shelf, &Element) {
        let shelf = if Self::is_shared(element) { &self.shared } else { &self.stack };
        (shelf, &shelf.elements[(element & !TRANSIENT) as usize])
    }

    /// `bindings` must be sorted.
    pub(crate) fn child(&mut self, parent: u64, name: &str, bindings: &[Binding<'_>]) -> u64 {
        let hash = self.hasher.hash_one((parent, name, bindings));
        let is_same = |&(_, known): &(u64, u64)| {
            self.get(known).1.parent == parent
                && self.name(known) == name
                && self.declared(known).eq(bindings.iter().copied())
        };
        if let Some(&(_, known)) = self.index.find(hash, is_same) {
            return known;
        }
        let count = self.binding_count(parent) + bindings.len();
        if Self::is_shared(parent) && !self.is_full() {
            let element = self.shared.add(parent, name, bindings, count);
            self.index.insert_unique(hash, (hash, element), |&(hash, _)| hash);
            return element;
        }
        let open = if Self::is_shared(parent) { 0 } else { (parent & !TRANSIENT) as usize + 1 };
        self.stack.truncate(open.max(self.floor));
        self.stack.add(parent, name, bindings, count) | TRANSIENT
    }

    pub(crate) fn name(&self, element: u64) -> &str {
        let (shelf, element) = self.get(element);
        &shelf.text[element.name.clone()]
    }

    pub(crate) fn binding_count(&self, element: u64) -> usize {
        self.get(element).1.binding_count
    }

    /// What the element's own tag declares.
    pub(crate) fn declared(&self, element: u64) -> impl Iterator<Item = Binding<'_>> {
        let (shelf, element) = self.get(element);
        shelf.bindings[element.bindings.clone()].iter().map(|binding| shelf.binding(binding))
    }

    /// The element, and its ancestors from the inside out.
    pub(crate) fn ancestry(&self, element: u64) -> impl Iterator<Item = u64> {
        std::iter::successors(Some(element), |&element| (element != DOCUMENT).then(|| self.get(element).1.parent))
    }

    pub(crate) fn namespace(&self, element: u64, prefix: &str) -> Option<&str> {
        self.ancestry(element).find_map(|element| {
            let (shelf, element) = self.get(element);
            let bindings = &shelf.bindings[element.bindings.clone()];
            let found = bindings.binary_search_by(|binding| shelf.binding(binding).0.cmp(prefix)).ok()?;
            Some(shelf.binding(&bindings[found]).1)
        })
    }
}
