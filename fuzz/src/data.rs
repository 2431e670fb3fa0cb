//! A document's data, apart from its encoding and from the order of members.

use std::mem::{Discriminant, discriminant};

use yangtze::schema::Type;
use yangtze::{Error, Event, Transcoder, Value};

/// A node, annotation or header, with all that is in it.
#[derive(Debug, Default)]
pub(crate) struct Data {
    name: String,
    text: String,
    kind: Option<Discriminant<Value<'static>>>,
    class: Class,
    children: Vec<Data>,
}

/// The values that another encoding may not be able to keep exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Class {
    #[default]
    Exact,
    Union,
    XPath,
    Untyped,
}

/// What may differ between a document and its conversion.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leeway {
    /// The output has less typing than the input, so it may choose another member of a union.
    pub union_members: bool,
    /// Prefixes in XPath are translated, and content without a schema is mapped.
    pub crosses_xml: bool,
}

impl Data {
    pub(crate) fn read(transcoder: &mut Transcoder, document: &[u8]) -> Result<Data, Error> {
        let mut open = vec![Data::default()];
        let mut follows_leaf = false;
        transcoder.visit(document, |event| {
            let parent = open.last_mut().expect("a `Leave` without its `Enter`");
            match event {
                Event::Enter { node, .. } => open.push(Data { name: node.path(), ..Data::default() }),
                Event::Leave { node, .. } => {
                    let closed = open.pop().expect("checked above");
                    assert_eq!(closed.name, node.path());
                    open.last_mut().expect("a `Leave` without its `Enter`").children.push(closed);
                }
                Event::Leaf { node, value, .. } => {
                    let class = match node.data_type() {
                        Some(Type::Union(_)) => Class::Union,
                        Some(Type::String(string)) if string.is_xpath() => Class::XPath,
                        _ => Class::Exact,
                    };
                    parent.children.push(Data::value(node.path(), value, class));
                }
                Event::Annotation { module, name, value, .. } => {
                    let class = match name {
                        "either" => Class::Union,
                        "where" | "select" | "key" | "value" => Class::XPath,
                        _ => Class::Exact,
                    };
                    let owner = if follows_leaf { parent.children.last_mut().expect("a leaf") } else { parent };
                    owner.children.push(Data::value(format!("@{module}:{name}"), value, class));
                    return;
                }
                Event::Header { name, value, .. } => {
                    let class = if name == "eventTime" { Class::Exact } else { Class::Untyped };
                    parent.children.push(Data::value(name.to_owned(), Value::String(value), class));
                }
                Event::Untyped { name, text, .. } => {
                    parent.children.push(Data::value(name.to_owned(), Value::String(text), Class::Untyped));
                }
                other => panic!("{other:?} is not compared"),
            }
            follows_leaf = matches!(event, Event::Leaf { .. });
        })?;
        assert_eq!(open.len(), 1, "an `Enter` without its `Leave`");
        Ok(open.remove(0))
    }

    fn value(name: String, value: Value<'_>, class: Class) -> Data {
        // The discriminant must not borrow from the value.
        let kind = discriminant(&match value {
            Value::Int(_) | Value::Uint(_) => Value::Int(0),
            Value::Decimal { .. } => Value::Decimal { digits: 0, scale: 0 },
            Value::Boolean(_) => Value::Boolean(false),
            Value::Enumeration(_) => Value::Enumeration(""),
            Value::Bits(_) => Value::Bits(""),
            Value::Binary(_) => Value::Binary(&[]),
            Value::Identity(_) => Value::Identity(""),
            Value::InstanceIdentifier(_) => Value::InstanceIdentifier(""),
            Value::String(_) => Value::String(""),
            _ => Value::Empty,
        });
        Data { name, text: value.to_string(), kind: Some(kind), class, children: Vec::new() }
    }

    /// The input or output of the document's operation, if it has one, and the path of that operation.
    pub(crate) fn operation(&self) -> Option<(&Data, &str)> {
        let path = self.name.strip_suffix("/input").or(self.name.strip_suffix("/output"));
        let own = path.filter(|_| self.kind.is_none()).map(|path| (self, path));
        own.or_else(|| self.children.iter().find_map(Data::operation))
    }

    pub(crate) fn is_output(&self) -> bool {
        self.name.ends_with("/output")
    }

    pub(crate) fn is_annotated(&self) -> bool {
        self.children.iter().any(|child| child.name.starts_with('@'))
    }

    pub(crate) fn has_untyped(&self) -> bool {
        self.class == Class::Untyped || self.children.iter().any(Data::has_untyped)
    }

    /// The first thing in which the two differ. Entries of one list must keep their order.
    pub(crate) fn difference(&self, other: &Data, leeway: Leeway) -> Option<String> {
        let excused = match self.class {
            Class::Union => leeway.union_members && self.kind != other.kind,
            Class::XPath => leeway.crosses_xml,
            // CBOR keeps a number, not its spelling.
            Class::Untyped => self.text.parse::<f64>().is_ok_and(|number| other.text.parse() == Ok(number)),
            Class::Exact => false,
        };
        if self.name != other.name || (!excused && (self.kind, &self.text) != (other.kind, &other.text)) {
            let [ours, theirs] = [self, other].map(|data| (&data.name, &data.text, data.kind));
            return Some(format!("{ours:?} became {theirs:?}"));
        }
        let [ours, theirs] = [self, other].map(|data| {
            let compared = |child: &&Data| !(child.class == Class::Untyped && leeway.crosses_xml);
            let mut children: Vec<&Data> = data.children.iter().filter(compared).collect();
            children.sort_by_key(|child| &child.name);
            children
        });
        ours.iter().zip(&theirs).find_map(|(ours, theirs)| ours.difference(theirs, leeway)).or_else(|| {
            let counts = (ours.len(), theirs.len());
            (counts.0 != counts.1).then(|| format!("`{}` had {} children, and has {}", self.name, counts.0, counts.1))
        })
    }
}
