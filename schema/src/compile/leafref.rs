//! Gives each leafref the type of its target (RFC 7950 9.9).

use std::sync::Arc;

use super::shapes::Shape;
use super::{Compiler, ModuleId, NodeId};
use crate::error::{Result, quote};
use crate::node::SchemaKind;
use crate::syntax::{Keyword, Stmt};
use crate::xpath::{Expr, Start, Step, Test};
use crate::{Type, XPath};

/// Where a path is followed from.
#[derive(Clone, Copy)]
struct Origin {
    /// None for an annotation.
    leaf: Option<NodeId>,
    /// That of names without a prefix (RFC 7950 6.4.1).
    module: ModuleId,
}

impl<'s> Compiler<'s> {
    pub(crate) fn type_stmt(&self, leaf: NodeId) -> Result<Stmt<'s>> {
        self.property(leaf, Keyword::Type).map_or_else(|| self.stmt_of(leaf).require(Keyword::Type), Ok)
    }

    pub(crate) fn leaf_type(&mut self, leaf: NodeId) -> Result<Type> {
        let shape = self.leaf_shape(leaf)?;
        resolved_type(&shape, self.stmt_of(leaf))
    }

    /// A type that belongs to no node of the tree, so that only absolute paths lead anywhere.
    pub(super) fn detached_type(&mut self, stmt: Stmt<'s>, module: ModuleId) -> Result<Type> {
        let shape = self.typed(stmt)?.shape;
        resolved_type(&*self.resolve(&shape, Origin { leaf: None, module }, stmt)?, stmt)
    }

    pub(super) fn leafref_paths(&mut self, leaf: NodeId) -> Result<Vec<XPath>> {
        let shape = self.typed(self.type_stmt(leaf)?)?.shape;
        let members = if shape.ty.is_some() { &[][..] } else { &shape.members };
        Ok(members.iter().chain([&shape]).filter_map(|shape| Some(shape.leafref.as_ref()?.1.clone())).collect())
    }

    fn leaf_shape(&mut self, leaf: NodeId) -> Result<Arc<Shape>> {
        let stmt = self.type_stmt(leaf)?;
        let shape = self.typed(stmt)?.shape;
        if shape.ty.is_some() {
            return Ok(shape);
        }
        let origin = Origin { leaf: Some(leaf), module: self.node(leaf).module };
        self.once(
            |tables| &mut tables.shapes.leaves,
            leaf,
            self.stmt_of(leaf),
            |this| this.resolve(&shape, origin, stmt),
        )
    }

    fn resolve(&mut self, shape: &Arc<Shape>, origin: Origin, at: Stmt<'s>) -> Result<Arc<Shape>> {
        if shape.ty.is_some() {
            return Ok(shape.clone());
        }
        if shape.leafref.is_some() {
            return self.nested(at, |this| {
                let target = this.target(shape, origin, at)?;
                this.leaf_shape(target)
            });
        }
        let members = shape.members.iter().map(|member| self.resolve(member, origin, at)).collect::<Result<_>>()?;
        Ok(Arc::new(self.union(members, at)?))
    }

    /// The target of a leaf whose type is a leafref.
    pub(crate) fn referent(&mut self, leaf: NodeId, at: Stmt<'s>) -> Result<NodeId> {
        let shape = self.typed(self.type_stmt(leaf)?)?.shape;
        let origin = Origin { leaf: Some(leaf), module: self.node(leaf).module };
        self.once(
            |tables| &mut tables.shapes.referents,
            leaf,
            self.stmt_of(leaf),
            |this| this.nested(at, |this| this.target(&shape, origin, at)),
        )
    }

    fn target(&mut self, shape: &Shape, origin: Origin, at: Stmt<'s>) -> Result<NodeId> {
        let (stmt, path) = shape.leafref.as_ref().ok_or_else(|| at.invalid("deref() needs a leafref"))?;
        let stmt = self.stmt(*stmt);
        let target = self.follow(path.root(), origin, stmt)?.filter(|&node| self.node(node).kind.has_type());
        target.ok_or_else(|| stmt.invalid(format!("{stmt} does not lead to a leaf or leaf-list")))
    }

    /// Follows the names in the predicates of a leaf's leafref path, which only a check has a use for.
    pub(crate) fn follow_predicates(&mut self, leaf: NodeId) -> Result<()> {
        let shape = self.typed(self.type_stmt(leaf)?)?.shape;
        let Some((at, path)) = &shape.leafref else { return Ok(()) };
        let Expr::Path(start, steps) = path.root() else { return Ok(()) };
        let (at, origin) = (self.stmt(*at), Origin { leaf: Some(leaf), module: self.node(leaf).module });
        let unfit = || at.invalid(format!("a predicate of {at} is not of the form [key = current()/../leaf]"));
        let mut node = self.start(start, origin, at)?;
        for step in steps {
            node = self.step(node, step, origin, at)?;
            for predicate in &step.predicates {
                let Expr::Chain(key, rest) = predicate else { return Err(unfit()) };
                let (Expr::Path(Start::Context, key), [("=", value)]) = (&**key, &rest[..]) else {
                    return Err(unfit());
                };
                let key = key.iter().try_fold(node, |node, step| self.step(node, step, origin, at))?;
                let value = self.follow(value, origin, at)?;
                if ![key, value].iter().all(|node| node.is_some_and(|node| self.node(node).kind.has_type())) {
                    return Err(unfit());
                }
            }
        }
        Ok(())
    }

    fn start(&mut self, start: &Start, origin: Origin, at: Stmt<'s>) -> Result<Option<NodeId>> {
        match start {
            Start::Root => Ok(None),
            Start::Context => Ok(origin.leaf),
            Start::Filter(subject, _) => self.follow(subject, origin, at),
        }
    }

    /// The node that a path leads to; none for the root. Predicates do not change that.
    fn follow(&mut self, path: &Expr, origin: Origin, at: Stmt<'s>) -> Result<Option<NodeId>> {
        match path {
            Expr::Call("current", _) => Ok(origin.leaf),
            Expr::Call("deref", arguments) => {
                let leaf = self.follow(&arguments[0], origin, at)?.filter(|&node| self.node(node).kind.has_type());
                let leaf = leaf.ok_or_else(|| at.invalid("deref() needs a leafref"))?;
                self.referent(leaf, at).map(Some)
            }
            Expr::Path(start, steps) => {
                let from = self.start(start, origin, at)?;
                steps.iter().try_fold(from, |node, step| self.step(node, step, origin, at))
            }
            _ => Err(at.invalid(format!("{at} is not a path to a node"))),
        }
    }

    fn step(&mut self, from: Option<NodeId>, step: &Step, origin: Origin, at: Stmt<'s>) -> Result<Option<NodeId>> {
        let is_parameters = |this: &Self, node| matches!(this.node(node).kind, SchemaKind::Input | SchemaKind::Output);
        let (module, name) = match (step.axis, &step.test) {
            ("self", Test::Kind("node")) => return Ok(from),
            ("parent", Test::Kind("node")) => {
                // To XPath, an operation and its input or output are one node.
                let from = from.ok_or_else(|| at.invalid(format!("{at} climbs above the root")))?;
                let from = if is_parameters(self, from) { self.node(from).parent } else { Some(from) };
                return Ok(from.and_then(|node| self.data_parent(node)));
            }
            ("child", Test::Name { module, name }) => (module, name),
            _ => return Err(at.invalid(format!("{at} is not a path to a node"))),
        };
        // YANG 1.0 left open whether a path in a grouping or typedef speaks of its own module or of its user's, and
        // vendors rely on either. So the other reading serves where the right one finds nothing.
        let own = self.module_of(at);
        let modules = match module.as_deref().map(|module| self.module_id(module)) {
            None => [Some(origin.module), Some(own)],
            Some(named) => [named, (named == Some(own)).then_some(origin.module)],
        };
        for module in modules.into_iter().flatten() {
            let way: Vec<NodeId> = origin.leaf.into_iter().flat_map(|leaf| self.ancestry(leaf)).collect();
            let is_it = |&node: &NodeId| {
                let record = self.node(node);
                !record.kind.is_transparent()
                    && record.module == module
                    && self.name(node) == name
                    && self.data_parent(node) == from
            };
            // An ancestor comes first: a template may share its name with a data node.
            let found = match way.iter().copied().find(is_it) {
                Some(ancestor) => Some(ancestor),
                None => self.data_child(from, module, name)?,
            };
            if let Some(found) = found {
                let side =
                    way.into_iter().find(|&node| self.node(node).parent == Some(found) && is_parameters(self, node));
                return Ok(side.or(Some(found)));
            }
        }
        let place = from.map_or("at the top level".to_owned(), |node| format!("in {}", quote(self.name(node))));
        Err(at.invalid(format!("{at} leads nowhere: there is no {} {place}", quote(name))))
    }
}

fn resolved_type(shape: &Shape, at: Stmt<'_>) -> Result<Type> {
    shape.ty.clone().ok_or_else(|| at.invalid(format!("{at} has a leafref without a target")))
}
