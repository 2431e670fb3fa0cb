//! Tree diagrams (RFC 8340, with RFC 8791 section 3 for structures).

mod diagram;

use foldhash::HashSet;

use crate::error::Result;
use crate::node::SchemaKind;
use crate::outline::{Outline, OutlineNode, Reach};
use crate::{Module, Node, Schema, SchemaErrorKind};
use diagram::{Context, Diagram};

/// What [`Schema::tree`] shows.
#[derive(Clone, Debug, Default)]
pub struct TreeOptions {
    start: Option<String>,
    depth: Option<usize>,
    sids: bool,
}

impl TreeOptions {
    /// Shows only the node with this path, as [`Schema::find`] takes it, with its ancestors and descendants.
    pub fn start(self, path: impl Into<String>) -> Self {
        Self { start: Some(path.into()), ..self }
    }

    /// Shows only so many levels, counted from the top or below the start, and `...` for the rest.
    pub fn depth(self, levels: usize) -> Self {
        Self { depth: Some(levels), ..self }
    }

    /// Shows each node's SID in a column on the left.
    pub fn sids(self, sids: bool) -> Self {
        Self { sids, ..self }
    }
}

impl Schema {
    /// Draws the named modules, or all on the search path if none is named, as an RFC 8340 tree diagram.
    ///
    /// What features and deviations rule out is not shown. An augment stands in its target if that is shown.
    /// With no module named, a broken one is left out, and [`warnings`](Self::warnings) tells why.
    ///
    /// ```
    /// use yangtze_schema::{Schema, TreeOptions};
    ///
    /// let lamp = "module lamp { namespace urn:lamp; prefix l; leaf on { type boolean; } }";
    /// let tree = Schema::builder().source(lamp).module("lamp").build()?.tree(&TreeOptions::default())?;
    /// assert_eq!(tree, "module: lamp\n  +--rw on?   boolean\n");
    /// # Ok::<(), yangtze_schema::SchemaError>(())
    /// ```
    pub fn tree(&self, options: &TreeOptions) -> Result<String> {
        let start = options.start.as_deref().map(|path| self.find(path)).transpose()?;
        let mut route: Vec<&Node> = std::iter::successors(start.as_ref(), |node| node.parent()).collect();
        route.reverse();
        let modules = route.first().map_or_else(|| self.modules(), |top| vec![top.module().clone()]);
        let shown: HashSet<&Module> = modules.iter().collect();
        let mut diagram = Diagram::default();
        for module in &modules {
            let mut outline = match self.outline(module, Reach::Augmented) {
                Err(broken) if self.is_discovering() && route.is_empty() && broken.kind() != SchemaErrorKind::Limit => {
                    self.compile(|compiler| compiler.tables.notes.add(broken));
                    continue;
                }
                outline => outline?,
            };
            outline.augments.retain(|augment| {
                route.is_empty() && augment.target.first().is_some_and(|(top, ..)| !shown.contains(top))
            });
            prune(&mut outline.nodes, &route);
            outline.augments.iter_mut().for_each(|augment| prune(&mut augment.nodes, &[]));
            if !self.is_discovering() {
                let added = outline.augments.iter().flat_map(|augment| &augment.nodes);
                outline.nodes.iter().chain(added).try_for_each(has_sound_types)?;
            }
            let levels = options.depth.map_or(usize::MAX, |depth| depth.saturating_add(route.len()));
            draw(&mut diagram, module, &outline, levels);
        }
        Ok(diagram.finish(options.sids))
    }
}

fn has_sound_types(node: &OutlineNode) -> Result<()> {
    node.data_type.clone().transpose()?;
    node.children.iter().try_for_each(has_sound_types)
}

/// Drops what is ruled out, an empty input or output, and what leads away from `route`.
fn prune(nodes: &mut Vec<OutlineNode>, route: &[&Node]) {
    nodes.retain_mut(|node| {
        let rest = match route.split_first() {
            Some((next, rest)) if !node.kind.is_transparent() => {
                if node.name != next.name() || node.module != *next.module() {
                    return false;
                }
                rest
            }
            _ => route,
        };
        prune(&mut node.children, rest);
        let needs_children = matches!(node.kind, SchemaKind::Input | SchemaKind::Output)
            || (node.kind.is_transparent() && (node.implicit || !route.is_empty()));
        node.enabled && !(needs_children && node.children.is_empty())
    });
}

/// The sections of one module, in the order of RFC 8340 section 2.
fn draw(diagram: &mut Diagram, module: &Module, outline: &Outline, levels: usize) {
    use SchemaKind::{Notification, Rpc, Structure, Template};
    let of_kind = |kind| outline.nodes.iter().filter(move |node| node.kind == kind);
    let top = Context::top(module, levels);

    diagram.gap();
    diagram.heading(format!("module: {}", module.name()), None);
    let data = outline.nodes.iter().filter(|node| !matches!(node.kind, Rpc | Notification | Template | Structure));
    diagram.nodes(&data.collect::<Vec<_>>(), "  ", top);

    let draw_augments = |diagram: &mut Diagram, keyword: &str, of_structure: bool| {
        let augments = outline.augments.iter().filter(|augment| {
            !augment.nodes.is_empty() && augment.target.iter().any(|(.., kind)| *kind == Structure) == of_structure
        });
        for (index, augment) in augments.enumerate() {
            if index == 0 {
                diagram.gap();
            }
            diagram.heading(format!("  {keyword} {}:", augment.path.split_whitespace().collect::<String>()), None);
            let context = augment.target.iter().fold(top, |context, (.., kind)| context.inside(*kind));
            diagram.nodes(&augment.nodes.iter().collect::<Vec<_>>(), "    ", context);
        }
    };
    draw_augments(diagram, "augment", false);

    for (kind, heading) in [(Rpc, "  rpcs:"), (Notification, "  notifications:")] {
        let nodes: Vec<_> = of_kind(kind).collect();
        if !nodes.is_empty() {
            diagram.gap();
            diagram.heading(heading.into(), None);
            diagram.nodes(&nodes, "    ", top);
        }
    }
    for (kind, keyword) in [(Template, "yang-data"), (Structure, "structure")] {
        for (index, node) in of_kind(kind).enumerate() {
            if index == 0 {
                diagram.gap();
            }
            diagram.heading(format!("  {keyword} {}:", node.name), node.sid);
            diagram.nodes(&node.children.iter().collect::<Vec<_>>(), "    ", top.inside(kind));
        }
    }
    draw_augments(diagram, "augment-structure", true);
}
