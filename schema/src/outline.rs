//! A module's whole schema tree as plain data, for tree diagrams and SID assignment.

use foldhash::{HashMap, HashSet};

use crate::compile::{Compiler, ModuleId, NodeId, NodeRecord};
use crate::error::Result;
use crate::limits::too_large;
use crate::node::{SchemaKind, Status};
use crate::syntax::{Keyword, Stmt};
use crate::{Module, Schema, SchemaError, SchemaErrorKind, Type};

/// Everything that one module defines.
#[derive(Debug)]
pub(crate) struct Outline {
    /// Names and revisions.
    pub submodules: Vec<(String, Option<String>)>,
    /// Names, and the revisions that the imports resolved to.
    pub imports: Vec<(String, Option<String>)>,
    pub identities: Vec<String>,
    pub features: Vec<String>,
    /// The top level in schema order: data nodes, RPCs, notifications, templates and structures.
    pub nodes: Vec<OutlineNode>,
    /// The augments of other modules' nodes. Those of its own nodes are merged into `nodes`, or into an earlier augment.
    pub augments: Vec<OutlineAugment>,
}

/// An `augment` or `augment-structure` statement.
#[derive(Debug)]
pub(crate) struct OutlineAugment {
    /// The path as written.
    pub path: String,
    /// The target and its ancestors, root first, with choices and cases.
    pub target: Vec<(Module, String, SchemaKind)>,
    pub nodes: Vec<OutlineNode>,
}

/// A schema node and its subtree.
#[derive(Debug)]
pub(crate) struct OutlineNode {
    pub name: String,
    pub module: Module,
    pub kind: SchemaKind,
    /// A shorthand case, or an input or output that the text leaves out.
    pub implicit: bool,
    /// False where features or a deviation rule it out.
    pub enabled: bool,
    pub config: bool,
    /// As stated, not as inherited.
    pub status: Status,
    pub presence: bool,
    pub mandatory: bool,
    pub keys: Vec<String>,
    pub key_position: Option<u32>,
    /// As written, those of `uses`, `augment` and `refine` included.
    pub if_features: Vec<String>,
    /// As written.
    pub type_name: Option<String>,
    /// As written, if the type statement itself is a leafref.
    pub leafref_path: Option<String>,
    /// A type that does not compile does not keep its node from having a SID.
    pub data_type: Option<Result<Type>>,
    pub sid: Option<u64>,
    pub children: Vec<OutlineNode>,
}

/// Whose nodes an outline shows below the module's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Nobody else's.
    Own,
    /// Those that implemented modules add by augments.
    Augmented,
}

/// One outline being made.
struct Walk {
    reach: Reach,
    /// The length of the current node's path.
    path_length: usize,
    /// Diagrams and `.sid` files spell out each node's path or type, which counts against the expansion limit.
    spent: usize,
}

impl Schema {
    pub(crate) fn outline(&self, module: &Module, reach: Reach) -> Result<Outline> {
        self.compile(|compiler| {
            let missing = |cause| SchemaError::new(SchemaErrorKind::Missing, cause);
            let module =
                compiler.module_id(module.name()).ok_or_else(|| missing(compiler.explain_missing(module.name())))?;
            compiler.outline(module, reach)
        })
    }
}

impl Compiler<'_> {
    fn outline(&mut self, module: ModuleId, reach: Reach) -> Result<Outline> {
        let unit = self.primary(module)?;
        self.measure(unit)?;
        let walk = &mut Walk { reach, path_length: 0, spent: 0 };
        let revision_of = |this: &Self, root| {
            let header = this.setup.catalog.header(this.file_of(root))?;
            Ok((header.name.clone(), header.revision.clone()))
        };
        let mut imports = Vec::new();
        for import in self.top_level(unit, Keyword::Import) {
            let imported = self.imported_unit(import)?;
            imports.push(revision_of(self, self.roots(imported)[0])?);
        }
        let mut seen = HashSet::default();
        imports.retain(|import| seen.insert(import.clone()));

        let mut augments = Vec::new();
        let mut added_by = HashMap::default();
        for augment in self.roots(unit).into_iter().flat_map(Stmt::children) {
            if !matches!(augment.keyword(), Keyword::Augment | Keyword::AugmentStructure) {
                continue;
            }
            let target = self.target_of(augment)?;
            if self.node(target).module == module {
                continue;
            }
            if !added_by.contains_key(&Some(augment.id())) {
                for &node in &self.schema_children(Some(target), module)?.nodes {
                    added_by.entry(self.augment_of(node)).or_insert_with(Vec::new).push(node);
                }
            }
            let step =
                |node| (self.module(self.node(node).module).clone(), self.name(node).to_owned(), self.node(node).kind);
            let mut target: Vec<_> = self.ancestry(target).map(step).collect();
            target.reverse();
            walk.path_length = augment.arg().len();
            let nodes = self.outline_nodes(added_by.get(&Some(augment.id())).map_or(&[], Vec::as_slice), walk)?;
            augments.push(OutlineAugment { path: augment.arg().to_owned(), target, nodes });
        }
        walk.path_length = 0;
        let top = self.schema_children(None, module)?;
        let names =
            |this: &Self, keyword| this.top_level(unit, keyword).iter().map(|stmt| stmt.arg().to_owned()).collect();
        Ok(Outline {
            submodules: self
                .roots(unit)
                .into_iter()
                .skip(1)
                .map(|root| revision_of(self, root))
                .collect::<Result<_>>()?,
            imports,
            identities: names(self, Keyword::Identity),
            features: names(self, Keyword::Feature),
            nodes: self.outline_nodes(&top.nodes, walk)?,
            augments,
        })
    }

    fn outline_nodes(&mut self, nodes: &[NodeId], walk: &mut Walk) -> Result<Vec<OutlineNode>> {
        let (mut outlined, path_length) = (Vec::with_capacity(nodes.len()), walk.path_length);
        for &node in nodes {
            walk.path_length = path_length + 1 + self.name(node).len();
            let result = self.recurse(|this| this.outline_node(node, walk));
            walk.path_length = path_length;
            outlined.push(result?);
        }
        Ok(outlined)
    }

    fn outline_node(&mut self, node: NodeId, walk: &mut Walk) -> Result<OutlineNode> {
        let NodeRecord { kind, module, implicit, enabled, config, key_position, .. } = *self.node(node);
        let data_type = kind.has_type().then(|| self.leaf_type(node));
        let members = data_type.iter().flatten().filter(|_| walk.reach == Reach::Own).map(Type::breadth).sum::<usize>();
        walk.spent += 2 + walk.path_length / 128 + members / 8;
        if walk.spent > self.setup.limits.expansion {
            return Err(self.stmt_of(node).error(SchemaErrorKind::Limit, too_large(self.setup.limits.expansion)));
        }
        let modules = match walk.reach {
            _ if kind.is_terminal() => Vec::new(),
            Reach::Own => vec![module],
            Reach::Augmented => self.modules_in(node),
        };
        let mut children = Vec::new();
        for other in modules {
            match self.schema_children(Some(node), other).and_then(|siblings| self.outline_nodes(&siblings.nodes, walk))
            {
                Err(_) if other != module && self.setup.is_discovering() => {}
                Ok(nodes) if children.is_empty() => children = nodes,
                nodes => children.extend(nodes?),
            }
        }
        let ty = kind.has_type().then(|| self.type_stmt(node)).transpose()?;
        Ok(OutlineNode {
            name: self.name(node).to_owned(),
            module: self.module(module).clone(),
            kind,
            implicit,
            enabled,
            config,
            status: self
                .stmt_of(node)
                .status()
                .filter(|_| !implicit || kind == SchemaKind::Case)
                .unwrap_or(Status::Current),
            key_position,
            presence: self.property(node, Keyword::Presence).is_some(),
            mandatory: self.is_mandatory(node)?,
            keys: self.key_names(node).map(str::to_owned).collect(),
            if_features: self.guards(node, Keyword::IfFeature).iter().map(|guard| guard.arg().to_owned()).collect(),
            type_name: ty.map(|ty| ty.arg().to_owned()),
            leafref_path: ty.and_then(|ty| ty.arg_of(Keyword::Path)).map(str::to_owned),
            data_type,
            sid: self.sid(node),
            children,
        })
    }
}
