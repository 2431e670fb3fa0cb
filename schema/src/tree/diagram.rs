//! The lines of a tree diagram (RFC 8340 2.6).

use std::fmt::Write;

use crate::Module;
use crate::node::{SchemaKind, Status};
use crate::outline::OutlineNode;

/// What each level adds to a line's indentation.
const STEP: usize = 3;

/// What a node takes over from its ancestors.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    /// The module being drawn, whose names need no prefix.
    module: &'a Module,
    /// The flags of every data node here, where `config` does not decide them.
    flags: Option<&'static str>,
    levels: usize,
}

impl<'a> Context<'a> {
    pub(super) fn top(module: &'a Module, levels: usize) -> Self {
        Context { module, flags: None, levels }
    }

    pub(super) fn inside(self, kind: SchemaKind) -> Self {
        let flags = match kind {
            SchemaKind::Input => Some("-w"),
            SchemaKind::Output | SchemaKind::Notification => Some("ro"),
            SchemaKind::Template | SchemaKind::Structure => Some(""),
            _ => self.flags,
        };
        Context { flags, ..self }
    }

    fn name(self, node: &OutlineNode) -> String {
        if node.module == *self.module { node.name.clone() } else { format!("{}:{}", node.module.prefix(), node.name) }
    }

    /// The room that names need for the types of siblings to line up, through choices and cases too.
    fn name_width<'n>(self, nodes: impl Iterator<Item = &'n OutlineNode>) -> usize {
        let width = |node: &OutlineNode| match node.kind {
            SchemaKind::Choice | SchemaKind::Case => STEP + self.name_width(node.children.iter()),
            _ => self.name(node).len(),
        };
        nodes.map(width).max().unwrap_or(0)
    }
}

#[derive(Default)]
pub(super) struct Diagram {
    /// Each with its node's SID.
    lines: Vec<(Option<u64>, String)>,
}

impl Diagram {
    pub(super) fn gap(&mut self) {
        if !self.lines.is_empty() {
            self.lines.push((None, String::new()));
        }
    }

    pub(super) fn heading(&mut self, text: String, sid: Option<u64>) {
        self.lines.push((sid, text));
    }

    pub(super) fn nodes(&mut self, nodes: &[&OutlineNode], indent: &str, context: Context<'_>) {
        self.siblings(nodes, indent, context, context.name_width(nodes.iter().copied()));
    }

    fn siblings(&mut self, nodes: &[&OutlineNode], indent: &str, context: Context<'_>, width: usize) {
        if context.levels == 0 && !nodes.is_empty() {
            return self.lines.push((None, format!("{indent}...")));
        }
        for (index, node) in nodes.iter().enumerate() {
            let context = context.inside(node.kind);
            self.lines.push((node.sid, format!("{indent}{}", line(node, context, width))));
            let indent = format!("{indent}{:STEP$}", if index + 1 < nodes.len() { "|" } else { "" });
            let children: Vec<_> = node.children.iter().collect();
            if node.kind.is_transparent() {
                self.siblings(&children, &indent, context, width.saturating_sub(STEP));
            } else {
                self.nodes(&children, &indent, Context { levels: context.levels - 1, ..context });
            }
        }
    }

    pub(super) fn finish(self, with_sids: bool) -> String {
        let largest = self.lines.iter().filter_map(|(sid, _)| *sid).max().filter(|_| with_sids);
        let column = largest.map(|sid| sid.to_string().len());
        let mut text = String::new();
        for (sid, line) in &self.lines {
            if let Some(width) = column.filter(|_| !line.is_empty()) {
                let _ = write!(text, "{:>width$} ", sid.map(|sid| sid.to_string()).unwrap_or_default());
            }
            // A path or an expression is a module's own text, and must not drive a terminal.
            text.extend(line.chars().map(|c| if c.is_control() { ' ' } else { c }));
            text.push('\n');
        }
        text
    }
}

fn line(node: &OutlineNode, context: Context<'_>, width: usize) -> String {
    let status = match node.status {
        Status::Current => '+',
        Status::Deprecated => 'x',
        Status::Obsolete => 'o',
    };
    let flags = match node.kind {
        SchemaKind::Rpc | SchemaKind::Action => "-x",
        SchemaKind::Notification => "-n",
        _ => context.flags.unwrap_or(if node.config { "rw" } else { "ro" }),
    };
    let name = context.name(node);
    let optional = if node.mandatory || node.key_position.is_some() { "" } else { "?" };
    let typed = |mark: &str, type_name: &str| format!("{flags} {:1$}{type_name}", format!("{name}{mark}"), width + 4);
    let body = match node.kind {
        SchemaKind::Case => format!(":({name})"),
        SchemaKind::Choice => format!("{flags} ({name}){optional}"),
        SchemaKind::List => format!("{flags} {name}* [{}]", node.keys.join(" ")),
        SchemaKind::Leaf => typed(optional, &type_name(node)),
        SchemaKind::LeafList => typed("*", &type_name(node)),
        SchemaKind::Anydata => typed(optional, "<anydata>"),
        SchemaKind::Anyxml => typed(optional, "<anyxml>"),
        _ => format!("{flags} {name}{}", if node.presence { "!" } else { "" }),
    };
    let mut line = format!("{status}--{body}");
    if !node.if_features.is_empty() {
        let features = node.if_features.join(",");
        let _ = write!(line, " {{{}}}?", features.split_whitespace().collect::<Vec<_>>().join(" "));
    }
    line
}

/// A leafref shows its path, with a prefix only where the module changes.
fn type_name(node: &OutlineNode) -> String {
    let Some(path) = &node.leafref_path else { return node.type_name.clone().unwrap_or_default() };
    let mut current = node.module.prefix();
    let path = path.split_whitespace().collect::<Vec<_>>().join(" ");
    let steps = path.split('/').map(|step| match step.split_once(':') {
        Some((prefix, name)) if !prefix.contains('[') && std::mem::replace(&mut current, prefix) == prefix => name,
        _ => step,
    });
    format!("-> {}", steps.collect::<Vec<_>>().join("/"))
}
