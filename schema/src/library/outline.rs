//! An XML or JSON document as a tree of local names and text, which is all that a YANG library needs of it.

use simd_json::Node as Tape;
use xmlparser::{ElementEnd, Reference, Stream, Token, Tokenizer};

/// The elements in one flat list, so that no depth of nesting makes anything recurse. The first is the document.
pub(super) struct Outline(Vec<Entry>);

#[derive(Default)]
struct Entry {
    name: String,
    text: String,
    children: Vec<usize>,
}

/// An element, a member of an object, or an item of an array under the array's name.
#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    outline: &'a Outline,
    entry: &'a Entry,
}

impl<'a> Element<'a> {
    pub(super) fn text(self) -> &'a str {
        self.entry.text.trim()
    }

    pub(super) fn children(self, name: &'a str) -> impl Iterator<Item = Element<'a>> {
        let all = self.entry.children.iter().map(move |&index| Element { entry: &self.outline.0[index], ..self });
        all.filter(move |child| child.entry.name == name)
    }

    /// The text of the first child of that name, unless it is empty.
    pub(super) fn field(self, name: &'a str) -> Option<&'a str> {
        self.children(name).next().map(Element::text).filter(|text| !text.is_empty())
    }
}

impl Outline {
    pub(super) fn parse(text: &str) -> Result<Outline, String> {
        let mut outline = Outline(vec![Entry::default()]);
        match text.trim_start() {
            text if text.starts_with('<') => {
                text.split("]]>]]>").try_for_each(|message| outline.add_xml(message.trim()))?
            }
            text if text.starts_with('{') => outline.add_json(text)?,
            _ => return Err("it is neither XML nor JSON".into()),
        }
        Ok(outline)
    }

    /// The elements of that name, the outermost first.
    pub(super) fn find<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Element<'a>> {
        let mut queue = std::collections::VecDeque::from([0]);
        let all = std::iter::from_fn(move || {
            let entry = &self.0[queue.pop_front()?];
            queue.extend(&entry.children);
            Some(Element { outline: self, entry })
        });
        all.filter(move |element| element.entry.name == name)
    }

    fn add(&mut self, parent: usize, name: &str) -> usize {
        let index = self.0.len();
        self.0.push(Entry { name: name.into(), ..Entry::default() });
        self.0[parent].children.push(index);
        index
    }

    fn add_xml(&mut self, text: &str) -> Result<(), String> {
        // As a fragment, because saved data may have several top-level elements.
        let start = if text.starts_with("<?xml") { text.find("?>").map_or(0, |end| end + 2) } else { 0 };
        let mut open = Vec::new();
        for token in Tokenizer::from_fragment(text, start..text.len()) {
            let current = open.last().copied().unwrap_or(0);
            match token.map_err(|error| format!("malformed XML: {error}"))? {
                Token::ElementStart { local, .. } => open.push(self.add(current, &local)),
                Token::ElementEnd { end: ElementEnd::Close(_, local), span } if *local != self.0[current].name => {
                    let position = Stream::from(text).gen_text_pos_from(span.start());
                    return Err(format!("malformed XML: the end tag at {position} does not match"));
                }
                Token::ElementEnd { end: ElementEnd::Close(..) | ElementEnd::Empty, .. } => drop(open.pop()),
                Token::Text { text } => unescape(&text, &mut self.0[current].text),
                Token::Cdata { text, .. } => self.0[current].text.push_str(&text),
                _ => {}
            }
        }
        if open.is_empty() { Ok(()) } else { Err("malformed XML: it ends inside an element".into()) }
    }

    fn add_json(&mut self, text: &str) -> Result<(), String> {
        struct Open<'a> {
            parent: usize,
            /// The name that an array's items take; None for an object.
            array: Option<&'a str>,
            left: usize,
        }
        let mut bytes = text.as_bytes().to_vec();
        let tape = simd_json::to_tape(&mut bytes).map_err(|error| format!("malformed JSON: {error}"))?;
        let mut nodes = tape.0.iter();
        let mut open = vec![Open { parent: 0, array: Some(""), left: 1 }];
        while let Some(Open { parent, array, left }) = open.last_mut() {
            if *left == 0 {
                open.pop();
                continue;
            }
            *left -= 1;
            let parent = *parent;
            let name = array.or_else(|| match nodes.next() {
                Some(Tape::String(name)) => name.rsplit(':').next(),
                _ => None,
            });
            // Every item copies its array's name, so only a name of sane length is kept.
            let name = name.filter(|name| name.len() <= 64).unwrap_or_default();
            match nodes.next() {
                Some(&Tape::Array { len, .. }) => open.push(Open { parent, array: Some(name), left: len }),
                Some(&Tape::Object { len, .. }) => {
                    open.push(Open { parent: self.add(parent, name), array: None, left: len })
                }
                Some(Tape::String(text)) => {
                    let leaf = self.add(parent, name);
                    self.0[leaf].text.push_str(text);
                }
                Some(Tape::Static(_)) | None => {}
            }
        }
        Ok(())
    }
}

/// A `&` that begins no reference stays: capability lists get pasted without their escapes.
fn unescape(text: &str, plain: &mut String) {
    let mut rest = text;
    while let Some(at) = rest.find('&') {
        plain.push_str(&rest[..at]);
        let end = rest[at + 1..].find('&').map_or(rest.len(), |next| at + 1 + next);
        let mut stream = Stream::from(&rest[at..end]);
        let (character, length) = match stream.try_consume_reference() {
            Some(Reference::Char(character)) => (character, stream.pos()),
            _ => ('&', 1),
        };
        plain.push(character);
        rest = &rest[at + length..];
    }
    plain.push_str(rest);
}
