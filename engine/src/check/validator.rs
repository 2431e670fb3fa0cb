//! Follows a document's events with one scope for each open node.

use std::fmt::Display;
use std::rc::Rc;

use foldhash::HashMap;
use yangtze_schema::{Node, NodeKind, Schema, SchemaError, Type};

use super::rules::{Rules, branches, is_plain_container};
use super::scope::Scope;
use super::unique::{Combination, Uniques, push_value};
use crate::{Content, Error, ErrorKind, Event, Path, Position, Value};

pub(super) struct Validator<'a> {
    rules: Rules,
    uniques: HashMap<Node, Option<Rc<Uniques>>>,
    /// The top level, then the open nodes. Those beyond `depth` are kept for their allocations.
    scopes: Vec<Scope>,
    depth: usize,
    /// How many open nodes are anydata or lie in it. Such content may be any subset, so no constraint binds it.
    opaque: usize,
    /// Whether an annotation would be that of the innermost open node.
    just_entered: bool,
    report: &'a mut dyn FnMut(Error),
}

fn fault(message: String, path: impl Display, position: Option<Position>) -> Error {
    position
        .into_iter()
        .fold(Error::new(ErrorKind::Constraint, message).with_path(path.to_string()), Error::with_position)
}

fn is_event(node: &Node) -> bool {
    matches!(node.kind(), NodeKind::Input | NodeKind::Output | NodeKind::Notification)
}

fn entries(count: u64) -> String {
    format!("{count} {}", if count == 1 { "entry" } else { "entries" })
}

/// The path of `node`, which lies below `parent` at `path` with no list between them. A choice is no step.
fn path_below(path: impl Display, parent: Option<&Node>, node: &Node) -> String {
    let last = if node.kind() == NodeKind::Choice { node.parent() } else { Some(node) };
    let below = last.map(Node::path).unwrap_or_default();
    format!("{path}{}", &below[parent.map_or(0, |parent| parent.path().len())..])
}

impl<'a> Validator<'a> {
    pub(super) fn new(schema: Schema, content: Option<Content>, report: &'a mut dyn FnMut(Error)) -> Self {
        Validator {
            rules: Rules::new(schema, content == Some(Content::Data)),
            uniques: HashMap::default(),
            scopes: vec![Scope::default()],
            depth: 0,
            opaque: 0,
            just_entered: false,
            report,
        }
    }

    pub(super) fn event(&mut self, event: Event<'_>, position: Position) {
        let checked = match event {
            Event::Enter { .. } | Event::Leave { .. } | Event::Leaf { .. } if self.opaque > 0 => {
                self.opaque += usize::from(matches!(event, Event::Enter { .. }));
                self.opaque -= usize::from(matches!(event, Event::Leave { .. }));
                Ok(())
            }
            Event::Enter { node, path } => self.enter(node, path, position),
            Event::Leave { node, path } => self.leave(node, path),
            Event::Leaf { node, path, value } => {
                self.leaf(node, path, value, position);
                Ok(())
            }
            Event::Annotation { module: "ietf-netconf", name: "operation", value, .. } if self.just_entered => {
                self.scopes[self.depth].is_partial |= matches!(&*value.to_string(), "delete" | "remove");
                Ok(())
            }
            _ => Ok(()),
        };
        self.just_entered = match event {
            Event::Annotation { .. } => self.just_entered,
            _ => matches!(event, Event::Enter { .. }) && self.opaque == 0,
        };
        if let Err(broken) = checked {
            (self.report)(broken.into());
        }
    }

    /// At the end of the document. Nothing has to be at the top level, which may be any subset of a datastore.
    pub(super) fn finish(mut self) {
        self.count_entries(None, "");
    }

    fn enter(&mut self, node: &Node, path: Path<'_>, position: Position) -> Result<(), SchemaError> {
        if is_event(node) {
            self.scopes[..=self.depth].iter_mut().for_each(|scope| scope.is_partial = true);
        } else {
            self.meet(node, path, None, position);
        }
        if matches!(node.kind(), NodeKind::Anydata | NodeKind::Anyxml) {
            self.opaque = 1;
            return Ok(());
        }
        if node.key_count() > 0 {
            let mut keys: Vec<_> = path.keys().filter(|(key, _)| key.parent() == Some(node)).collect();
            keys.sort_by_key(|(key, _)| key.key_position());
            if !self.is_new(node, keys.iter().map(|(_, value)| value), position) {
                let message = format!("an earlier entry of list `{}` has the same keys", node.name());
                (self.report)(fault(message, path, Some(position)));
            }
        }
        let is_deleted = self.depth > 0 && self.scopes[self.depth].is_partial && !is_event(node);
        self.depth += 1;
        if self.depth == self.scopes.len() {
            self.scopes.push(Scope::default());
        }
        let scope = &mut self.scopes[self.depth];
        scope.open(position);
        scope.is_partial = is_deleted;
        if node.kind() == NodeKind::List {
            if !self.uniques.contains_key(node) {
                // A broken statement is reported once.
                self.uniques.insert(node.clone(), None);
                self.uniques.insert(node.clone(), Uniques::of(self.rules.schema(), node)?);
            }
            scope.combination = self.uniques[node].clone().map(Combination::new);
        }
        Ok(())
    }

    fn leaf(&mut self, node: &Node, path: Path<'_>, value: Value<'_>, position: Position) {
        // A leaf that is deleted or faulty is there, but has nothing to compare.
        let is_empty = |ty: &Type| matches!(ty, Type::Empty);
        let may_be_empty =
            |ty: &Type| if let Type::Union(union) = ty { union.members().iter().any(is_empty) } else { is_empty(ty) };
        if value == Value::Empty && !node.data_type().is_some_and(may_be_empty) {
            return self.meet(node, path, None, position);
        }
        self.meet(node, path, Some(value), position);
        if node.kind() == NodeKind::LeafList
            && node.is_config()
            && !node.is_structure()
            && !std::iter::successors(node.parent(), |above| above.parent()).any(is_event)
            && !self.is_new(node, [value], position)
        {
            let message = format!("leaf-list `{}` has this value twice", node.name());
            (self.report)(fault(message, path, Some(position)).with_value(value.to_string()));
        }
    }

    /// Whether no earlier entry of `node` under this parent had these values, in canonical form.
    fn is_new(&mut self, node: &Node, values: impl IntoIterator<Item = impl Display>, position: Position) -> bool {
        let mut joined = String::new();
        values.into_iter().for_each(|value| push_value(&mut joined, value));
        self.scopes[self.depth].tally(node, position).names.insert(joined.into())
    }

    /// Counts an instance of a child of the innermost open node.
    fn meet(&mut self, node: &Node, path: Path<'_>, value: Option<Value<'_>>, position: Position) {
        if let Some(combination) = self.scopes[..=self.depth].iter_mut().rev().find_map(|it| it.combination.as_mut()) {
            combination.meet(node, value);
        }
        let scope = &mut self.scopes[self.depth];
        let tally = scope.tally(node, position);
        tally.count += 1;
        let count = tally.count;
        if let Some(most) = node.max_elements().filter(|&most| most == count - 1) {
            let message = format!("`{}` has more than {}, its max-elements", node.name(), entries(most));
            (self.report)(fault(message, path, Some(position)));
        }
        if count > 1 {
            return;
        }
        if node.min_elements() > 1 {
            scope.counted.push(node.clone());
        }
        if node.parent().is_some_and(|parent| parent.module() != node.module()) && !scope.guests.contains(node.module())
        {
            scope.guests.push(node.module().clone());
        }
        let mut branches = branches(node);
        while let (Some(case), Some(choice)) = (branches.next(), branches.next()) {
            let first = scope.cases.entry(choice.clone()).or_insert_with(|| case.clone());
            if first != case {
                let (choice, first, case) = (choice.name(), first.name(), case.name());
                let message = format!("choice `{choice}` has two cases, `{first}` and `{case}`");
                (self.report)(fault(message, path, Some(position)));
            }
        }
    }

    fn leave(&mut self, node: &Node, path: Path<'_>) -> Result<(), SchemaError> {
        let mut checked = Ok(());
        if !self.scopes[self.depth].is_partial {
            self.count_entries(Some(node), path);
            self.compare_with_earlier_entries(node, path);
            checked = self.ask_for_children(node, path);
        }
        self.depth -= 1;
        checked
    }

    /// `min-elements` of the lists that are there. One that is not is a missing child.
    fn count_entries(&mut self, parent: Option<&Node>, path: impl Display) {
        let scope = &self.scopes[self.depth];
        for list in &scope.counted {
            let tally = &scope.tallies[list];
            if tally.count < list.min_elements() {
                let path = path_below(&path, parent, list);
                (self.report)(fault(too_few(list, tally.count), path, Some(tally.first)));
            }
        }
    }

    fn compare_with_earlier_entries(&mut self, list: &Node, path: Path<'_>) {
        let [.., parent, Scope { combination: Some(entry), start: Some(start), .. }] = &mut self.scopes[..=self.depth]
        else {
            return;
        };
        for (number, leaves) in entry.uniques.statements.iter().enumerate() {
            let Some(values) = entry.values(leaves) else { continue };
            let mut joined = String::new();
            values.iter().for_each(|value| push_value(&mut joined, value));
            let first = *parent.tally(list, *start).combinations.entry((number, joined.into())).or_insert(*start);
            if first != *start {
                let names: Vec<String> =
                    leaves.iter().map(|leaf| path_below("", Some(list), leaf).split_off(1)).collect();
                let message =
                    format!("unique `{}` is broken: the entry at {first} has the same values", names.join(" "));
                (self.report)(fault(message, path, Some(*start)).with_value(values.join(", ")));
            }
        }
    }

    fn ask_for_children(&mut self, parent: &Node, path: Path<'_>) -> Result<(), SchemaError> {
        let scope = &self.scopes[self.depth];
        let guests = if self.rules.schema().is_discovering() { &scope.guests[..] } else { &[] };
        for module in std::iter::once(None).chain(guests.iter().map(Some)) {
            for demand in self.rules.demands(parent, module)?.iter() {
                if scope.has(&demand.node) || demand.case.as_ref().is_some_and(|case| !scope.has_chosen(case)) {
                    continue;
                }
                let hidden =
                    is_plain_container(&demand.node).then(|| self.rules.hidden_in(&demand.node)).transpose()?;
                for node in hidden.as_deref().unwrap_or(std::slice::from_ref(&demand.node)) {
                    let message = match node.kind() {
                        NodeKind::Choice => format!("mandatory choice `{}` has no case", node.name()),
                        NodeKind::List | NodeKind::LeafList => too_few(node, 0),
                        _ => format!("mandatory node `{}` is missing", node.name()),
                    };
                    (self.report)(fault(message, path_below(path, Some(parent), node), scope.start));
                }
            }
        }
        Ok(())
    }
}

fn too_few(list: &Node, count: u64) -> String {
    format!("`{}` has {}, and its min-elements is {}", list.name(), entries(count), list.min_elements())
}
