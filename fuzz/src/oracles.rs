//! Independent parsers: roxmltree, simd-json and cbor_event. Each gives a document's content in a form to compare.

use std::fmt::Write;

use cbor_event::de::Deserializer;
use cbor_event::{Len, Special, Type};
use simd_json::{Node, StaticNode};
use yangtze::{Encoding, Format};

/// The encoding that reads a format. Nothing reads diagnostic notation.
pub(crate) fn encoding_of(format: Format) -> Option<Encoding> {
    match format {
        Format::Xml => Some(Encoding::Xml),
        Format::Json => Some(Encoding::Json),
        Format::Cbor | Format::CborSid => Some(Encoding::Cbor),
        _ => None,
    }
}

pub(crate) fn contains(document: &[u8], part: &[u8]) -> bool {
    document.windows(part.len()).any(|window| window == part)
}

/// The content without its spelling (escapes, prefixes, widths of heads), or why it is not well-formed.
pub(crate) fn parse(encoding: Encoding, document: &[u8]) -> Result<String, String> {
    match encoding {
        Encoding::Xml => xml(document),
        Encoding::Json => json(document),
        _ => cbor(document),
    }
}

/// YANG data may have several top-level elements, so they get one around them, after any declaration.
pub(crate) fn with_root(text: &str) -> String {
    let declaration = text.strip_prefix("<?xml").filter(|rest| rest.starts_with([' ', '\t', '\r', '\n']));
    let (prolog, rest) = text.split_at(declaration.and_then(|_| text.find("?>")).map_or(0, |end| end + 2));
    format!("{prolog}<oracle-root>{rest}</oracle-root>")
}

fn xml(document: &[u8]) -> Result<String, String> {
    let text = with_root(str::from_utf8(document).map_err(|error| error.to_string())?);
    // XML 1.0 2.11, which roxmltree misses before a reference.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let tree = roxmltree::Document::parse(&text).map_err(|error| error.to_string())?;
    let mut texts = tree.root_element().children().filter(roxmltree::Node::is_text).filter_map(|node| node.text());
    if texts.any(|text| !text.trim_matches([' ', '\t', '\r', '\n']).is_empty()) {
        return Err("text outside the elements".to_owned());
    }
    let mut content = String::new();
    tree.root_element().children().filter(roxmltree::Node::is_element).for_each(|node| element(node, &mut content));
    Ok(content)
}

fn element(node: roxmltree::Node<'_, '_>, content: &mut String) {
    let name = node.tag_name();
    let attributes: Vec<_> = node.attributes().map(|it| (it.namespace(), it.name(), it.value())).collect();
    _ = write!(content, "<{{{}}}{} {attributes:?}>", name.namespace().unwrap_or_default(), name.name());
    for child in node.children() {
        if child.is_element() {
            element(child, content);
        } else if child.is_text() {
            content.extend(child.text().unwrap_or_default().chars().flat_map(char::escape_default));
        }
    }
    content.push_str("</>");
}

fn json(document: &[u8]) -> Result<String, String> {
    let mut bytes = document.to_vec();
    let tape = simd_json::to_tape(&mut bytes).map_err(|error| error.to_string())?;
    let item = |node: &Node<'_>| match *node {
        Node::Static(StaticNode::F64(number)) => format!("{number:?} "),
        Node::Static(scalar) => format!("{scalar} "),
        other => format!("{other:?} "),
    };
    Ok(tape.0.iter().map(item).collect())
}

fn cbor(document: &[u8]) -> Result<String, String> {
    let (mut reader, mut content) = (Deserializer::from(document.to_vec()), String::new());
    item(&mut reader, &mut content).map_err(|error| error.to_string())?;
    if reader.as_slice().is_empty() { Ok(content) } else { Err("bytes after the item".to_owned()) }
}

fn item(reader: &mut Deserializer, content: &mut String) -> cbor_event::Result<()> {
    let (length, items_each) = match reader.cbor_type()? {
        Type::Array => (reader.array()?, 1),
        Type::Map => (reader.map()?, 2),
        Type::Tag => {
            _ = write!(content, "tag {} ", reader.tag()?);
            return item(reader, content);
        }
        scalar => {
            _ = match scalar {
                Type::UnsignedInteger => write!(content, "{} ", reader.unsigned_integer()?),
                Type::NegativeInteger => write!(content, "{} ", reader.negative_integer_sz()?.0),
                Type::Bytes => write!(content, "{:x?} ", reader.bytes()?),
                Type::Text => write!(content, "{:?} ", reader.text()?),
                _ => match reader.special()? {
                    Special::Break => return Err(cbor_event::Error::CustomError("a break for an item".to_owned())),
                    special => write!(content, "{special:?} "),
                },
            };
            return Ok(());
        }
    };
    _ = write!(content, "({items_each} ");
    let mut count = 0;
    while match length {
        Len::Len(length) => count < length,
        Len::Indefinite => reader.cbor_type()? != Type::Special || !reader.special_break()?,
    } {
        (0..items_each).try_for_each(|_| item(reader, content))?;
        count += 1;
    }
    content.push_str(") ");
    Ok(())
}
