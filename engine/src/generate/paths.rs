//! A stock of instance-identifiers, made once by random walks down the schema.

use std::sync::Arc;

use yangtze_schema::{Node, NodeKind, Schema};

use super::dice::Dice;
use super::domain::Domain;
use super::shape::{is_data, member_name};

const WALKS: usize = 256;

pub(super) fn stock(schema: &Schema, top: &[Node]) -> Arc<[String]> {
    let dice = &mut Dice::seeded(0);
    let mut paths: Vec<String> = (0..WALKS).filter_map(|_| walk(schema, top, dice)).collect();
    paths.sort();
    paths.dedup();
    paths.into()
}

fn walk(schema: &Schema, top: &[Node], dice: &mut Dice<'_>) -> Option<String> {
    let mut path = String::new();
    let mut node = dice.pick(top)?.clone();
    loop {
        path += &format!("/{}", member_name(&node));
        match node.kind() {
            NodeKind::LeafList => path += &predicate(schema, ".", &node, dice)?,
            NodeKind::List if node.key_count() == 0 => path += &format!("[{}]", 1 + dice.below(9)),
            NodeKind::List => {
                for key in schema.keys(&node).ok()? {
                    path += &predicate(schema, key.name(), &key, dice)?;
                }
            }
            _ => {}
        }
        let mut children = schema.children(Some(&node)).ok()?;
        children.retain(is_data);
        match dice.pick(&children) {
            Some(child) if dice.chance(3, 4) => node = child.clone(),
            _ => return Some(path),
        }
    }
}

fn predicate(schema: &Schema, name: &str, leaf: &Node, dice: &mut Dice<'_>) -> Option<String> {
    let value = Domain::new(schema, leaf.data_type()?, &Arc::default())?.draw(dice).value().to_string();
    let quote = ['\'', '"'].into_iter().find(|&quote| !value.contains(quote))?;
    Some(format!("[{name}={quote}{value}{quote}]"))
}
