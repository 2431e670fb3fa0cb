//! The schema, and the questions that it answers.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use crate::builder::Recipe;
use crate::compile::{Compiler, FeatureChoice, ModuleId, NodeId, Setup, Tables};
use crate::error::{Result, quote};
use crate::sid::SidItem;
use crate::syntax::{Keyword, split_prefix};
use crate::{Annotation, Identity, IdentityrefType, Module, Node, SchemaBuilder, SchemaError, SchemaErrorKind};

/// A set of modules. Cheap to clone, and shared by all threads.
///
/// Lookups take a lock and compile what they reach, so keep the handles that they give, whose accessors do neither.
/// A handle belongs to the schema that gave it; another schema does not know it.
#[derive(Clone)]
pub struct Schema(Arc<Inner>);

struct Inner {
    setup: Setup,
    recipe: Recipe,
    tables: Mutex<Tables>,
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema").field("named", &self.0.setup.named).finish_non_exhaustive()
    }
}

fn missing(message: String) -> SchemaError {
    SchemaError::new(SchemaErrorKind::Missing, message)
}

impl Schema {
    /// Starts choosing modules.
    pub fn builder() -> SchemaBuilder {
        SchemaBuilder::default()
    }

    /// Refuses at once what is cheap to see: a named module that does not link, or a feature that is not there.
    pub(crate) fn new(setup: Setup, recipe: Recipe) -> Result<Schema> {
        let schema = Schema(Arc::new(Inner { setup, recipe, tables: Mutex::default() }));
        schema.compile(|compiler| {
            let setup = compiler.setup;
            for name in setup.named.iter().chain(setup.features.keys().filter(|name| *name != "*")) {
                let module = compiler.module_id(name).ok_or_else(|| missing(compiler.explain_missing(name)))?;
                let unit = compiler.primary(module)?;
                if let Some(FeatureChoice::Only(features)) = setup.features.get(name)
                    && let Some(feature) =
                        features.iter().find(|name| compiler.global_definition(unit, Keyword::Feature, name).is_none())
                {
                    return Err(missing(format!("module {} has no feature {}", quote(name), quote(feature))));
                }
            }
            Ok(())
        })?;
        Ok(schema)
    }

    pub(crate) fn compile<T>(&self, request: impl FnOnce(&mut Compiler<'_>) -> T) -> T {
        let mut tables = self.0.tables.lock().unwrap_or_else(PoisonError::into_inner);
        request(&mut Compiler::new(&self.0.setup, &mut tables))
    }

    pub(crate) fn setup(&self) -> &Setup {
        &self.0.setup
    }

    pub(crate) fn recipe(&self) -> &Recipe {
        &self.0.recipe
    }

    /// Whether no module was named, so that data may use any on the path.
    #[doc(hidden)]
    pub fn is_discovering(&self) -> bool {
        self.0.setup.is_discovering()
    }

    /// The modules that were named, or that the YANG library implements; in discovery, all on the path.
    pub fn modules(&self) -> Vec<Module> {
        self.compile(|compiler| compiler.chosen().list.iter().map(|&module| compiler.module(module).clone()).collect())
    }

    /// [`modules`](Self::modules), and those that their augments, deviations and leafrefs lead into.
    pub fn implemented_modules(&self) -> Vec<Module> {
        self.compile(|compiler| {
            compiler.implemented().list.iter().map(|&module| compiler.module(module).clone()).collect()
        })
    }

    /// The implemented modules and all that they import.
    pub(crate) fn imported_modules(&self) -> Vec<Module> {
        self.compile(|compiler| {
            compiler.imported().list.iter().map(|&module| compiler.module(module).clone()).collect()
        })
    }

    /// Any module on the path or built in, implemented or not. It reads no more than headers.
    pub fn module(&self, name: &str) -> Option<Module> {
        self.compile(|compiler| compiler.module_id(name).map(|module| compiler.module(module).clone()))
    }

    /// As [`module`](Self::module), by XML namespace.
    pub fn module_by_namespace(&self, namespace: &str) -> Option<Module> {
        self.compile(|compiler| compiler.module_by_namespace(namespace).map(|module| compiler.module(module).clone()))
    }

    /// The implemented or imported modules that give themselves this prefix.
    #[doc(hidden)]
    pub fn modules_by_prefix(&self, prefix: &str) -> Vec<Module> {
        let mut modules = if self.is_discovering() { self.modules() } else { self.imported_modules() };
        modules.retain(|module| module.prefix() == prefix);
        modules
    }

    /// Whether data may have nodes of this module.
    pub fn is_implemented(&self, module: &Module) -> bool {
        self.compile(|compiler| compiler.usable(module).is_some())
    }

    /// Why data cannot use the module of this name, and where it was sought: one sentence for a hint.
    #[doc(hidden)]
    pub fn explain_missing(&self, module_name: &str) -> String {
        self.compile(|compiler| compiler.explain_missing(module_name))
    }

    /// A data child of `parent`, looking through choices and cases.
    ///
    /// The top level, `None`, also has the RPCs, notifications, `yang-data` containers and structures. The children of
    /// an RPC or action are always `input` and `output`. A node that is ruled out, or whose module is not implemented,
    /// is `None`; an error means that the module is broken.
    pub fn child(&self, parent: Option<&Node>, module: &Module, name: &str) -> Result<Option<Node>> {
        self.compile(|compiler| {
            let (parent, Some(module)) = (compiler.parent_id(parent)?, compiler.usable(module)) else {
                return Ok(None);
            };
            let child = compiler.data_child(parent, module, name)?.filter(|&child| compiler.node(child).enabled);
            child.map(|child| compiler.handle(child)).transpose()
        })
    }

    /// All data children in schema order. It may have to parse every module.
    ///
    /// What is broken is passed over, unless its module was named.
    pub fn children(&self, parent: Option<&Node>) -> Result<Vec<Node>> {
        self.compile(|compiler| {
            let parent = compiler.parent_id(parent)?;
            let mut children = Vec::new();
            for module in compiler.modules_below(parent) {
                let named = compiler.setup.pinned.contains_key(compiler.module(module).name());
                let handles = compiler.usable_children(parent, module).map_or_else(
                    |error| vec![Err(error)],
                    |nodes| nodes.into_iter().map(|node| compiler.handle(node)).collect(),
                );
                for handle in handles.into_iter().filter(|handle| named || handle.is_ok()) {
                    children.push(handle?);
                }
            }
            children.sort_by_key(Node::order);
            Ok(children)
        })
    }

    /// The data children that one module gives `parent`, in schema order.
    #[doc(hidden)]
    pub fn children_in(&self, parent: Option<&Node>, module: &Module) -> Result<Vec<Node>> {
        self.compile(|compiler| {
            let (parent, Some(module)) = (compiler.parent_id(parent)?, compiler.usable(module)) else {
                return Ok(Vec::new());
            };
            let nodes = compiler.usable_children(parent, module)?;
            let mut children = compiler.handles(nodes)?;
            children.sort_by_key(Node::order);
            Ok(children)
        })
    }

    /// Why [`child`](Self::child) gives no node though the module has one: it "needs feature m:f", or is "removed by a
    /// deviation in m".
    #[doc(hidden)]
    pub fn explain_absent(&self, parent: Option<&Node>, module: &Module, name: &str) -> Option<String> {
        self.compile(|compiler| {
            let (parent, module) = (compiler.parent_id(parent).ok()?, compiler.usable(module)?);
            let node = compiler.data_child(parent, module, name).ok()??;
            compiler.explain_absent(node)
        })
    }

    /// The key leaves of a list, in the order of its `key` statement.
    pub fn keys(&self, list: &Node) -> Result<Vec<Node>> {
        self.compile(|compiler| {
            let keys = compiler.keys(compiler.node_id(list)?)?;
            compiler.handles(keys)
        })
    }

    /// The leaves of each `unique` statement of a list. A statement with a leaf that is ruled out is left out.
    pub fn unique(&self, list: &Node) -> Result<Vec<Vec<Node>>> {
        self.compile(|compiler| {
            let (list, mut all) = (compiler.node_id(list)?, Vec::new());
            for unique in compiler.properties(list, Keyword::Unique) {
                let leaves = compiler.unique_leaves(list, unique)?;
                if leaves.iter().all(|&leaf| compiler.node(leaf).enabled) {
                    all.push(compiler.handles(leaves)?);
                }
            }
            Ok(all)
        })
    }

    /// The default of a leaf in canonical form (an identity as `module:name`), or the default case of a choice.
    pub fn default_value(&self, node: &Node) -> Option<String> {
        self.compile(|compiler| compiler.default_value(compiler.node_id(node).ok()?))
    }

    /// An identity of an implemented or imported module, unless features rule it out.
    pub fn identity(&self, module: &Module, name: &str) -> Result<Option<Identity>> {
        self.compile(|compiler| {
            compiler.module_id(module.name()).map_or(Ok(None), |module| compiler.identity_named(module, name))
        })
    }

    /// Every identity that the type accepts, always in the same order. It may have to parse every module.
    pub fn identities(&self, ty: &IdentityrefType) -> Vec<Identity> {
        self.compile(|compiler| {
            compiler.every_identity().iter().filter(|identity| ty.accepts(identity)).cloned().collect()
        })
    }

    /// An `md:annotation` of an implemented or imported module.
    pub fn annotation(&self, module: &Module, name: &str) -> Result<Option<Annotation>> {
        self.compile(|compiler| {
            compiler.module_id(module.name()).map_or(Ok(None), |module| compiler.annotation_named(module, name))
        })
    }

    /// The annotations of this name, in whatever module. It may have to parse every module.
    #[doc(hidden)]
    pub fn annotations_named(&self, name: &str) -> Vec<Annotation> {
        self.compile(|compiler| {
            compiler
                .imported()
                .list
                .iter()
                .filter_map(|&module| compiler.annotation_named(module, name).ok()?)
                .collect()
        })
    }

    /// Whether any SIDs are loaded.
    pub fn has_sids(&self) -> bool {
        !self.0.setup.sids.is_empty()
    }

    /// The data node that has this SID, if data can use it.
    pub fn node_by_sid(&self, sid: u64) -> Result<Option<Node>> {
        let Some(SidItem::Data { steps }) = self.0.setup.sids.item(sid) else { return Ok(None) };
        self.compile(|compiler| {
            let found = compiler.nodes_spelt(steps.into_iter())?.into_iter().find(|&node| {
                let record = compiler.node(node);
                record.enabled && !record.kind.is_transparent() && compiler.sid(node) == Some(sid)
            });
            let found = found.filter(|&node| compiler.is_implemented(compiler.node(node).module));
            found.map(|node| compiler.handle(node)).transpose()
        })
    }

    /// The identity that has this SID, if data can use it.
    pub fn identity_by_sid(&self, sid: u64) -> Result<Option<Identity>> {
        let Some(SidItem::Identity { module, name }) = self.0.setup.sids.item(sid) else { return Ok(None) };
        self.module(module).map_or(Ok(None), |module| self.identity(&module, name))
    }

    /// The node at a path such as `/module:a/b[k='v']/other:c`. Predicates are ignored. Below an RPC or action, `input`
    /// and `output` are steps.
    pub fn find(&self, path: &str) -> Result<Node> {
        let refuse = |cause: String| missing(format!("there is no node {}: {cause}", quote(path)));
        let bare = without_predicates(path).ok_or_else(|| refuse("a predicate is not closed".to_owned()))?;
        let mut node: Option<Node> = None;
        for step in bare.split('/').map(str::trim).filter(|step| !step.is_empty()) {
            let (module, name) = split_prefix(step);
            let module = match (module, &node) {
                (Some(name), _) => self
                    .module(name)
                    .filter(|module| self.is_implemented(module))
                    .ok_or_else(|| refuse(self.explain_missing(name)))?,
                (None, Some(parent)) => parent.module().clone(),
                (None, None) => {
                    return Err(refuse("the first step needs its module's name, as in /module:node".to_owned()));
                }
            };
            node = Some(self.child(node.as_ref(), &module, name)?.ok_or_else(|| {
                let place = node.as_ref().map_or("the top level".to_owned(), Node::path);
                refuse(match self.explain_absent(node.as_ref(), &module, name) {
                    Some(reason) => format!("{} is ruled out ({reason})", quote(step)),
                    None => format!("{place} has no {}", quote(step)),
                })
            })?);
        }
        node.ok_or_else(|| refuse("the path is empty".to_owned()))
    }

    /// The vendors' flaws met so far. Each cost no more than the constraint that it spoils.
    pub fn warnings(&self) -> Vec<SchemaError> {
        self.compile(|compiler| compiler.tables.notes.list.iter().chain(&compiler.tables.flaws.list).cloned().collect())
    }
}

fn without_predicates(path: &str) -> Option<String> {
    let (mut bare, mut in_predicate, mut quote) = (String::new(), false, None);
    for c in path.chars() {
        match c {
            _ if quote.is_some() => quote = quote.filter(|&open| open != c),
            '\'' | '"' if in_predicate => quote = Some(c),
            '[' => in_predicate = true,
            ']' if in_predicate => in_predicate = false,
            _ if in_predicate => {}
            _ => bare.push(c),
        }
    }
    (!in_predicate).then_some(bare)
}

impl Compiler<'_> {
    fn usable(&mut self, module: &Module) -> Option<ModuleId> {
        self.module_id(module.name()).filter(|&module| self.is_implemented(module))
    }

    fn parent_id(&self, parent: Option<&Node>) -> Result<Option<NodeId>> {
        parent.map(|parent| self.node_id(parent)).transpose()
    }

    fn handles(&mut self, nodes: Vec<NodeId>) -> Result<Vec<Node>> {
        nodes.into_iter().map(|node| self.handle(node)).collect()
    }
}
