//! Names in data as things of the schema, strictly or leniently.
//!
//! The schema takes a lock for each question, so each thread remembers its answers.

use std::sync::Arc;

use foldhash::HashMap;
use yangtze_schema::{Annotation, Identity, IdentityrefType, Module, Node, Schema, SchemaError};

use crate::NoteKind;
use crate::read::Qualifier;
use crate::report::Notes;

/// The input chooses the questions, so only this many answers are kept, and only to short ones.
const REMEMBERED: usize = 4096;
const LONGEST: usize = 256;

#[derive(Clone)]
struct Memory<T>(HashMap<Box<str>, T>);

impl<T> Default for Memory<T> {
    fn default() -> Self {
        Memory(HashMap::default())
    }
}

impl<T: Clone> Memory<T> {
    fn recall(&mut self, name: &str, ask: impl FnOnce() -> T) -> T {
        if let Some(known) = self.0.get(name) {
            return known.clone();
        }
        if self.0.len() >= REMEMBERED {
            self.0.clear();
        }
        let answer = ask();
        if name.len() <= LONGEST {
            self.0.insert(name.into(), answer.clone());
        }
        answer
    }
}

type Answer<T> = Result<Option<T>, SchemaError>;

/// Things of any module by their names alone. A name that several have stands for none.
#[derive(Clone)]
struct Lone<T>(HashMap<Box<str>, Option<T>>);

impl<T: Clone> Lone<T> {
    fn new(things: Vec<T>, name: fn(&T) -> &str) -> Self {
        let mut lone = HashMap::default();
        for thing in things {
            lone.entry(name(&thing).into()).and_modify(|namesake| *namesake = None).or_insert(Some(thing));
        }
        Lone(lone)
    }

    fn get(&self, name: &str) -> Option<T> {
        self.0.get(name)?.clone()
    }
}

#[derive(Clone)]
pub(crate) struct Names {
    pub(crate) schema: Schema,
    by_name: Memory<Option<Module>>,
    by_namespace: Memory<Option<Module>>,
    by_prefix: Memory<Arc<[Module]>>,
    identities: HashMap<Module, Memory<Answer<Identity>>>,
    children: HashMap<(Option<Node>, Module), Memory<Answer<Node>>>,
    all_children: HashMap<(Option<Node>, Module), Vec<Node>>,
    lone_children: HashMap<Option<Node>, Result<Lone<Node>, SchemaError>>,
    annotations: HashMap<Module, Memory<Answer<Annotation>>>,
    namesakes: Memory<Vec<Annotation>>,
    keys: HashMap<Node, Vec<Node>>,
    /// By the bases of a type.
    lone_identities: HashMap<Vec<Identity>, Lone<Identity>>,
}

/// The one item, if there is just one.
fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

impl Names {
    pub(crate) fn new(schema: &Schema) -> Self {
        Names {
            schema: schema.clone(),
            by_name: Memory::default(),
            by_namespace: Memory::default(),
            by_prefix: Memory::default(),
            identities: HashMap::default(),
            children: HashMap::default(),
            all_children: HashMap::default(),
            lone_children: HashMap::default(),
            annotations: HashMap::default(),
            namesakes: Memory::default(),
            keys: HashMap::default(),
            lone_identities: HashMap::default(),
        }
    }

    /// The module that the standards make of a qualifier. It need only be on the path.
    pub(crate) fn module(&mut self, qualifier: Qualifier<'_>, inherited: Option<&Module>) -> Option<Module> {
        match qualifier {
            Qualifier::Inherited => inherited.cloned(),
            Qualifier::Module(name) => self.by_name.recall(name, || self.schema.module(name)),
            Qualifier::Namespace("") | Qualifier::Undeclared(_) => None,
            Qualifier::Namespace(uri) => self.by_namespace.recall(uri, || self.schema.module_by_namespace(uri)),
        }
    }

    /// What `find` gives in just one of the modules that a prefix may stand for.
    pub(crate) fn by_prefix<T>(&mut self, prefix: &str, find: impl Fn(&mut Self, &Module) -> Answer<T>) -> Option<T> {
        let named = self.module(Qualifier::Module(prefix), None).and_then(|module| find(self, &module).ok()?);
        named.or_else(|| {
            let modules = self.by_prefix.recall(prefix, || self.schema.modules_by_prefix(prefix).into());
            only(modules.iter().filter_map(|module| find(self, module).ok()?))
        })
    }

    pub(crate) fn child_in(&mut self, parent: Option<&Node>, module: &Module, name: &str) -> Answer<Node> {
        let memory = self.children.entry((parent.cloned(), module.clone())).or_default();
        memory.recall(name, || self.schema.child(parent, module, name))
    }

    /// The child that a name stands for, and the departure that it took to find it.
    pub(crate) fn child(
        &mut self,
        parent: Option<&Node>,
        inherited: Option<&Module>,
        (qualifier, name): (Qualifier<'_>, &str),
        lenient: bool,
    ) -> Answer<(Node, Notes)> {
        let module = self.module(qualifier, inherited);
        let strict = module.as_ref().map_or(Ok(None), |module| self.child_in(parent, module, name))?;
        if strict.is_some() || !lenient {
            return Ok(strict.map(|node| (node, Notes::default())));
        }
        let (node, departure) = match qualifier {
            Qualifier::Module(prefix) | Qualifier::Undeclared(prefix) => (
                self.by_prefix(prefix, |names, module| names.child_in(parent, module, name)),
                NoteKind::PrefixForModule,
            ),
            // An element that declares no namespace has its parent's.
            Qualifier::Namespace(uri) if !uri.is_empty() && (module.is_none() || module.as_ref() != inherited) => {
                return Ok(None);
            }
            _ => match inherited.map_or(Ok(None), |module| self.child_in(parent, module, name))? {
                Some(node) => (Some(node), NoteKind::MissingModule),
                None => (self.lone_child(parent, name)?, NoteKind::MissingModule),
            },
        };
        Ok(node.map(|node| (node, Notes::of(departure))))
    }

    /// The one child, of whichever module, that has this name.
    fn lone_child(&mut self, parent: Option<&Node>, name: &str) -> Answer<Node> {
        let ask = || self.schema.children(parent).map(|children| Lone::new(children, Node::name));
        let children = self.lone_children.entry(parent.cloned()).or_insert_with(ask);
        children.as_ref().map(|children| children.get(name)).map_err(Clone::clone)
    }

    /// None if the module is broken.
    pub(crate) fn children_in(&mut self, parent: Option<&Node>, module: &Module) -> &[Node] {
        let ask = || self.schema.children_in(parent, module).unwrap_or_default();
        self.all_children.entry((parent.cloned(), module.clone())).or_insert_with(ask)
    }

    pub(crate) fn keys(&mut self, list: &Node) -> Result<&[Node], SchemaError> {
        if !self.keys.contains_key(list) {
            self.keys.insert(list.clone(), self.schema.keys(list)?);
        }
        Ok(&self.keys[list])
    }

    pub(crate) fn identity(&mut self, module: &Module, name: &str) -> Answer<Identity> {
        self.identities.entry(module.clone()).or_default().recall(name, || self.schema.identity(module, name))
    }

    pub(crate) fn annotation(&mut self, module: &Module, name: &str) -> Answer<Annotation> {
        self.annotations.entry(module.clone()).or_default().recall(name, || self.schema.annotation(module, name))
    }

    pub(crate) fn annotations_named(&mut self, name: &str) -> Vec<Annotation> {
        self.namesakes.recall(name, || self.schema.annotations_named(name))
    }

    /// The one identity of a type that has this name.
    pub(crate) fn lone_identity(&mut self, ty: &IdentityrefType, name: &str) -> Option<Identity> {
        if !self.lone_identities.contains_key(ty.bases()) {
            self.lone_identities.insert(ty.bases().to_vec(), Lone::new(self.schema.identities(ty), Identity::name));
        }
        self.lone_identities[ty.bases()].get(name)
    }
}
