//! The YIN syntax (RFC 7950 section 13).

use std::collections::HashMap;

use xmlparser::{ElementEnd, Token, Tokenizer};

use super::{Extent, Fault, Keyword, Table, fault};
use crate::error::quote;

const YIN: &str = "urn:ietf:params:xml:ns:yang:yin:1";

pub(super) fn parse(text: &str, table: &mut Table, extent: Extent, depth_limit: usize) -> Result<(), Fault> {
    let mut parser = Parser { text, table, bindings: HashMap::new(), open: Vec::new() };
    let mut tag = Tag::default();
    let mut reached = 0;
    for token in Tokenizer::from(text) {
        let token = token.or_else(|error| fault(reached, format!("malformed XML: {}", quote(&error.to_string()))))?;
        reached = token.span().end();
        match token {
            Token::ElementStart { prefix, local, span } => {
                tag = Tag { prefix: prefix.as_str(), name: local.as_str(), offset: span.start(), ..Tag::default() };
            }
            Token::Attribute { prefix, local, value, .. } => {
                let mut decoded = String::new();
                let normalised = value.replace("\r\n", " ").replace(['\t', '\r', '\n'], " ");
                decode(&normalised, &mut decoded, value.start())?;
                match (prefix.as_str(), local.as_str()) {
                    ("xmlns", prefix) | (prefix @ "", "xmlns") => {
                        parser.bindings.entry(prefix).or_default().push(decoded);
                        tag.declared.push(prefix);
                    }
                    ("", name) => tag.attributes.push((name, decoded)),
                    _ => {}
                }
            }
            Token::ElementEnd { end: ElementEnd::Close(prefix, name), span } => {
                if parser.open.last().is_none_or(|tag| (tag.prefix, tag.name) != (prefix.as_str(), name.as_str())) {
                    return fault(span.start(), "this end tag does not match the start tag");
                }
                parser.close()?;
            }
            Token::ElementEnd { end, .. } => {
                let keyword = parser.keyword(&tag)?;
                if extent == Extent::Header && keyword.is_some_and(|keyword| parser.table.ends_header(keyword)) {
                    return parser.table.end();
                }
                parser.open(std::mem::take(&mut tag), keyword, depth_limit)?;
                if end == ElementEnd::Empty {
                    parser.close()?;
                }
            }
            Token::Text { text } if parser.in_argument() => decode(&text, &mut parser.table.assembled, text.start())?,
            Token::Cdata { text, .. } if parser.in_argument() => parser.table.assembled.push_str(&text),
            Token::DtdStart { span, .. } | Token::EmptyDtd { span, .. } => {
                return fault(span.start(), "a DOCTYPE is not allowed");
            }
            _ => {}
        }
    }
    match parser.open.last() {
        Some(tag) => fault(tag.offset, "this element has no end tag"),
        None if parser.table.records.is_empty() => fault(reached, "expected a module or submodule, found nothing"),
        None => Ok(()),
    }
}

#[derive(Default)]
struct Tag<'a> {
    prefix: &'a str,
    name: &'a str,
    offset: usize,
    attributes: Vec<(&'a str, String)>,
    /// The prefixes that it binds.
    declared: Vec<&'a str>,
    /// If it holds its parent's argument, where that starts among the assembled strings.
    argument_from: Option<usize>,
}

struct Parser<'a> {
    text: &'a str,
    table: &'a mut Table,
    /// Each prefix's namespaces, the innermost last.
    bindings: HashMap<&'a str, Vec<String>>,
    open: Vec<Tag<'a>>,
}

impl<'a> Parser<'a> {
    fn in_argument(&self) -> bool {
        self.open.last().is_some_and(|tag| tag.argument_from.is_some())
    }

    /// The statement that `tag` begins, or none if it holds its parent's argument.
    fn keyword(&mut self, tag: &Tag<'_>) -> Result<Option<Keyword>, Fault> {
        if self.in_argument() {
            return fault(tag.offset, "an argument holds text only");
        }
        let Some(namespace) = self.bindings.get(tag.prefix).and_then(|bound| bound.last()) else {
            return fault(tag.offset, format!("this element has no namespace; that of YIN is {YIN}"));
        };
        let holds_argument = self.table.innermost().is_some_and(|parent| {
            let known_extension = parent.keyword.is_extension() && parent.keyword != Keyword::Other;
            let prose = parent.keyword.is_prose() && tag.name == parent.keyword.argument_name();
            !parent.has_argument && if namespace == YIN { prose } else { known_extension }
        });
        match self.table.open.len() {
            _ if holds_argument => Ok(None),
            _ if namespace == YIN => self.table.keyword(tag.name, tag.offset).map(Some),
            0 => fault(tag.offset, format!("expected a module or submodule in the namespace {YIN}")),
            1 => Ok(Some(Keyword::extension(namespace, tag.name))),
            _ => Ok(Some(Keyword::Other)),
        }
    }

    fn open(&mut self, mut tag: Tag<'a>, keyword: Option<Keyword>, depth_limit: usize) -> Result<(), Fault> {
        let from = self.table.assembled.len();
        match keyword {
            None => tag.argument_from = Some(from),
            Some(keyword) => {
                self.table.begin(keyword, tag.offset, depth_limit)?;
                let wanted = |name| keyword.is_extension() || name == keyword.argument_name();
                if let Some((_, value)) = tag.attributes.iter().find(|(name, _)| wanted(*name)) {
                    self.table.assembled.push_str(value);
                    self.finish_argument(from);
                }
            }
        }
        self.open.push(tag);
        Ok(())
    }

    fn finish_argument(&mut self, from: usize) {
        self.table.set_argument(self.text.len() + from, self.text.len() + self.table.assembled.len());
    }

    fn close(&mut self) -> Result<(), Fault> {
        let Some(tag) = self.open.pop() else { return Ok(()) };
        for prefix in tag.declared {
            self.bindings.entry(prefix).or_default().pop();
        }
        match tag.argument_from {
            Some(from) => self.finish_argument(from),
            None => self.table.end()?,
        }
        Ok(())
    }
}

/// Appends `text` with its entity and character references replaced.
fn decode(mut text: &str, out: &mut String, offset: usize) -> Result<(), Fault> {
    while let Some((before, after)) = text.split_once('&') {
        out.push_str(before);
        let (name, rest) = after.split_once(';').unwrap_or_default();
        let number = |digits, radix| u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
        let replacement = match name {
            "lt" => Some('<'),
            "gt" => Some('>'),
            "amp" => Some('&'),
            "quot" => Some('"'),
            "apos" => Some('\''),
            _ => match name.strip_prefix("#x") {
                Some(digits) => number(digits, 16),
                None => name.strip_prefix('#').and_then(|digits| number(digits, 10)),
            },
        };
        let Some(replacement) = replacement else { return fault(offset, format!("unknown entity {}", quote(name))) };
        out.push(replacement);
        text = rest;
    }
    out.push_str(text);
    Ok(())
}
