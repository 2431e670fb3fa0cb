//! XML 1.0 with namespaces, as a sequence of top-level elements.

mod elements;
mod text;

use bumpalo::collections::Vec;
use xmlparser::{ElementEnd, Tokenizer};

use super::{Attribute, Cursor, Key, Level, Member, Name, Qualifier, Reader, Scalar, Shape, Space, Step, Stop, Token};
use crate::Limits;
use crate::error::shown;
use elements::Binding;
pub(crate) use elements::{DOCUMENT, Elements};
pub(crate) use text::characters;
use text::{Within, aside, unescape};

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";
/// RFC 6242 4.3; saved replies often keep it.
const END_OF_MESSAGE: &[u8] = b"]]>]]>";

#[derive(Clone)]
pub(crate) struct Xml {
    pub(crate) elements: Elements,
    limits: Limits,
}

/// A start tag, before its prefixes are resolved.
struct Tag<'a> {
    name: &'a str,
    bindings: Vec<'a, Binding<'a>>,
    attributes: Vec<'a, (&'a str, &'a str, u64)>,
    is_empty: bool,
}

impl Xml {
    pub(crate) fn new(limits: Limits) -> Self {
        Xml { elements: Elements::new(), limits }
    }

    fn name<'a>(&self, cursor: &Cursor<'a>, element: u64, spelling: &'a str, is_attribute: bool) -> Name<'a> {
        let (prefix, local) = spelling.split_once(':').unwrap_or(("", spelling));
        let qualifier = match self.elements.namespace(element, prefix) {
            _ if is_attribute && prefix.is_empty() => Qualifier::Namespace(""),
            Some(namespace) => Qualifier::Namespace(cursor.arena.alloc_str(namespace)),
            None if prefix.is_empty() => Qualifier::Namespace(""),
            None => Qualifier::Undeclared(prefix),
        };
        Name { qualifier, local, spelling }
    }

    fn start_tag<'a>(&mut self, cursor: &mut Cursor<'a>, parent: u64) -> Step<Token<'a>> {
        let (start, offset) = (cursor.pos, cursor.offset());
        let mut tag = self.tag(cursor)?;
        let twice = |name: &str| cursor.malformed_at(start, format!("the attribute `{}` stands twice", shown(name)));
        tag.bindings.sort_unstable();
        if let Some([(prefix, _), _]) = tag.bindings.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(twice(format!("xmlns:{prefix}").trim_end_matches(':')));
        }
        if self.elements.binding_count(parent) + tag.bindings.len() > self.limits.namespaces {
            return Err(self.limits.too_many_namespaces().at(offset).into());
        }
        let element = self.elements.child(parent, tag.name, &tag.bindings);
        let attributes = cursor.arena.alloc_slice_fill_iter(tag.attributes.iter().map(|&(name, value, offset)| {
            Attribute { name: self.name(cursor, element, name, true), value: Scalar::Lexical(value), offset }
        }));
        if attributes.len() > 1 {
            let expanded = attributes.iter().map(|Attribute { name, .. }| match name.qualifier {
                Qualifier::Namespace(namespace) => (name.local, namespace),
                _ => (name.spelling, ""),
            });
            let names = cursor.arena.alloc_slice_fill_iter(expanded);
            names.sort_unstable();
            if let Some(pair) = names.windows(2).find(|pair| pair[0] == pair[1]) {
                return Err(twice(pair[0].0));
            }
        }
        let (key, inner) = (
            Key::Name(self.name(cursor, element, tag.name, false)),
            Level { left: (!tag.is_empty).into(), scope: element },
        );
        Ok(Token::Member(Member { key, offset, inner, attributes }))
    }

    fn tag<'a>(&self, cursor: &mut Cursor<'a>) -> Step<Tag<'a>> {
        let start = cursor.pos;
        cursor.pos += tag_length(cursor.rest()).ok_or(Stop::Starved)?;
        let markup = cursor.text_since(start)?;
        let (bindings, attributes) = (Vec::new_in(cursor.arena), Vec::new_in(cursor.arena));
        let mut tag = Tag { name: "", bindings, attributes, is_empty: false };
        if let [b'<', b'a'..=b'z' | b'A'..=b'Z', rest @ .., b'>'] = markup.as_bytes()
            && rest.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'-')
        {
            return Ok(Tag { name: &markup[1..markup.len() - 1], ..tag });
        }
        let malformed = |cause: &str| cursor.malformed_at(start, format!("this tag is not well-formed: {cause}"));
        for token in Tokenizer::from_fragment(markup, 0..markup.len()) {
            match token.map_err(|error| malformed(explain(&error)))? {
                xmlparser::Token::ElementStart { span, .. } if !span[1..].starts_with(':') => {
                    tag.name = &span.as_str()[1..]
                }
                xmlparser::Token::Attribute { local, value, span, .. } if !span.starts_with(':') => {
                    let (name, at) = (&markup[span.start()..local.end()], start + span.start());
                    let value = unescape(cursor, value.as_str(), start + value.start(), Within::Attribute)?;
                    match name.strip_prefix("xmlns:").or((name == "xmlns").then_some("")) {
                        Some(prefix) if !may_bind(prefix, value) => {
                            return Err(cursor.malformed_at(at, "XML does not allow this namespace declaration"));
                        }
                        Some(prefix) => tag.bindings.push((prefix, value)),
                        None if tag.attributes.len() >= self.limits.attributes => {
                            return Err(self.limits.too_many_attributes().at(cursor.base + at as u64).into());
                        }
                        None => tag.attributes.push((name, value, cursor.base + at as u64)),
                    }
                }
                xmlparser::Token::ElementEnd { end, .. } => {
                    return Ok(Tag { is_empty: end == ElementEnd::Empty, ..tag });
                }
                _ => break,
            }
        }
        Err(malformed("a name is not valid"))
    }

    fn end_tag(&self, cursor: &mut Cursor<'_>, element: u64) -> Step<()> {
        let (start, name) = (cursor.pos, self.elements.name(element));
        cursor.pos += 2;
        if cursor.sees(name.as_bytes())? {
            cursor.pos += name.len();
            cursor.skip_space();
            if cursor.take(1)? == b">" {
                return Ok(());
            }
        }
        Err(cursor.malformed_at(start, format!("expected the end tag `</{}>`", shown(name))))
    }

    /// Outside the elements there may be only white space, comments and processing instructions.
    fn top_level<'a>(&mut self, cursor: &mut Cursor<'a>) -> Step<Token<'a>> {
        let mut has_ended = false;
        loop {
            cursor.skip_space();
            match cursor.rest() {
                _ if cursor.is_spent()? => return Ok(Token::End),
                [b'<'] | [b'<', b'!'] => return Err(Stop::Starved),
                [b']', ..] if !has_ended && cursor.sees(END_OF_MESSAGE)? => {
                    cursor.pos += END_OF_MESSAGE.len();
                    has_ended = true;
                }
                [b'<', b'/', ..] => return Err(cursor.malformed("this end tag has no start tag")),
                [b'<', ..] if has_ended && !cursor.sees(b"<!--")? => {
                    return Err(cursor.malformed("another message follows `]]>]]>`; `yangtze stream` converts several"));
                }
                [b'<', b'!' | b'?', next, ..] if *next != b'[' => _ = aside(cursor)?,
                [b'<', next, ..] if *next != b'!' => return self.start_tag(cursor, DOCUMENT),
                _ => return Err(cursor.malformed("text stands outside any element")),
            }
        }
    }
}

/// Namespaces in XML 1.0, section 3.
fn may_bind(prefix: &str, namespace: &str) -> bool {
    (prefix == "xml") == (namespace == XML_NAMESPACE)
        && prefix != "xmlns"
        && namespace != XMLNS_NAMESPACE
        && (prefix.is_empty() || !namespace.is_empty())
}

/// Up to the `>` outside quotes, or to a second `<`, which no tag may hold.
fn tag_length(input: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += input[at..].iter().position(|byte| matches!(byte, b'>' | b'<' | b'"' | b'\''))? + 1;
        if let quote @ (b'"' | b'\'') = input[at - 1] {
            at += memchr::memchr2(quote, b'<', &input[at..])? + 1;
        }
        if matches!(input[at - 1], b'>' | b'<') {
            return Some(at);
        }
    }
}

fn explain(error: &xmlparser::Error) -> &'static str {
    match error {
        xmlparser::Error::InvalidAttribute(..) => "an attribute must read name=\"value\", with `&lt;` for any `<`",
        _ => "a name must follow `<`; in text, write `&lt;`",
    }
}

impl Reader for Xml {
    fn begin(&mut self, cursor: &mut Cursor<'_>) -> Step<Level> {
        let mut ahead = *cursor;
        ahead.skip_space();
        if !ahead.is_spent()? && ahead.sees(b"<?xml")? && super::is_space(*ahead.rest().get(5).ok_or(Stop::Starved)?) {
            let start = ahead.pos;
            ahead.pos += memchr::memchr(b'>', ahead.rest()).ok_or(Stop::Starved)? + 1;
            // xmlparser wants a space, where XML allows any white space.
            let declaration = bumpalo::format!(in ahead.arena, "<?xml {}", &ahead.text_since(start)?[6..]);
            if !matches!(Tokenizer::from(declaration.as_str()).next(), Some(Ok(xmlparser::Token::Declaration { .. }))) {
                return Err(ahead.malformed_at(start, "this XML declaration is not well-formed"));
            }
            *cursor = ahead;
        }
        Ok(Level { left: 1, scope: DOCUMENT })
    }

    fn end(&mut self, _: &mut Cursor<'_>) -> Step<()> {
        Ok(())
    }

    fn member<'a>(&mut self, cursor: &mut Cursor<'a>, level: &mut Level, space: Space) -> Step<Token<'a>> {
        if level.scope == DOCUMENT {
            return self.top_level(cursor);
        }
        if level.left == 0 {
            return Ok(Token::End);
        }
        let start = *cursor;
        cursor.skip_space();
        if space == Space::Keep || !matches!(cursor.rest(), [b'<', b'/' | b'A'..=b'z', ..]) {
            let offset = cursor.offset();
            *cursor = start;
            let text = characters(cursor)?;
            if !(if space == Space::Keep { text } else { super::trim(text) }).is_empty() {
                return Ok(Token::Text(text, offset));
            }
        }
        if cursor.sees(b"</")? {
            return self.end_tag(cursor, level.scope).map(|()| Token::End);
        }
        self.start_tag(cursor, level.scope)
    }

    fn shape(&mut self, mut cursor: Cursor<'_>, inner: Level) -> Step<Shape> {
        if inner.left != 0 {
            characters(&mut cursor)?;
        }
        Ok(if inner.left == 0 || cursor.sees(b"</")? { Shape::Scalar } else { Shape::Object })
    }

    fn scalar<'a>(&mut self, cursor: &mut Cursor<'a>, inner: Level) -> Step<Scalar<'a>> {
        if inner.left == 0 {
            return Ok(Scalar::Lexical(""));
        }
        let mut ahead = *cursor;
        let text = characters(&mut ahead)?;
        if !ahead.sees(b"</")? {
            // A stray `<` is better told as what it is.
            self.tag(&mut ahead)?;
            return Ok(Scalar::Structure(Shape::Object));
        }
        self.end_tag(&mut ahead, inner.scope)?;
        *cursor = ahead;
        Ok(Scalar::Lexical(text))
    }
}
