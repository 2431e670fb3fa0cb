//! Pull readers. Each knows one syntax and nothing of YANG.
//!
//! A reader keeps no position of its own. The walk hands it a [`Cursor`] and the [`Level`] of the open collection, so a
//! step that runs out of input can be tried again, and anyone can look ahead with a copy of both.

pub(crate) mod caller;
pub(crate) mod cbor;
pub(crate) mod json;
pub(crate) mod xml;

use bumpalo::Bump;

use crate::{Encoding, Error, ErrorKind, Limits, Value};

/// Why a step did not happen.
pub(crate) enum Stop {
    /// The input ends within it.
    Starved,
    Refused(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Stop::Refused(error)
    }
}

pub(crate) type Step<T> = Result<T, Stop>;

/// A place in the part of the input that is at hand.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) pos: usize,
    /// Where `bytes` starts in the input.
    pub(crate) base: u64,
    /// Whether the input ends with `bytes`.
    pub(crate) is_last: bool,
    /// For text that cannot be borrowed. It lasts for one step.
    pub(crate) arena: &'a Bump,
}

impl<'a> Cursor<'a> {
    pub(crate) fn over(bytes: &'a [u8], base: u64, arena: &'a Bump) -> Self {
        Cursor { bytes, pos: 0, base, is_last: true, arena }
    }

    #[inline]
    pub(crate) fn offset(&self) -> u64 {
        self.base + self.pos as u64
    }

    #[inline]
    pub(crate) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.pos..]
    }

    #[inline]
    pub(crate) fn peek(&self) -> Step<u8> {
        self.bytes.get(self.pos).copied().ok_or(Stop::Starved)
    }

    #[inline]
    pub(crate) fn take(&mut self, length: usize) -> Step<&'a [u8]> {
        let taken = self.rest().get(..length).ok_or(Stop::Starved)?;
        self.pos += length;
        Ok(taken)
    }

    /// Whether `word` comes next.
    pub(crate) fn sees(&self, word: &[u8]) -> Step<bool> {
        match self.rest() {
            rest if rest.len() < word.len() && word.starts_with(rest) => Err(Stop::Starved),
            rest => Ok(rest.starts_with(word)),
        }
    }

    /// JSON and XML agree on what white space is.
    #[inline]
    pub(crate) fn skip_space(&mut self) {
        self.pos += self.rest().iter().take_while(|&&byte| is_space(byte)).count();
    }

    /// Whether the input is used up. It waits for more input to tell.
    #[inline]
    pub(crate) fn is_spent(&self) -> Step<bool> {
        match self.rest() {
            [] if !self.is_last => Err(Stop::Starved),
            rest => Ok(rest.is_empty()),
        }
    }

    /// The bytes from `start` up to here, as text.
    pub(crate) fn text_since(&self, start: usize) -> Step<&'a str> {
        simdutf8::compat::from_utf8(&self.bytes[start..self.pos]).map_err(|error| {
            let refusal = Error::new(ErrorKind::Encoding, "the text is not valid UTF-8")
                .with_hint("save the file as UTF-8; XML may instead declare its encoding");
            refusal.at(self.base + (start + error.valid_up_to()) as u64).into()
        })
    }

    #[cold]
    pub(crate) fn malformed(&self, message: impl Into<String>) -> Stop {
        self.malformed_at(self.pos, message)
    }

    #[cold]
    pub(crate) fn malformed_at(&self, pos: usize, message: impl Into<String>) -> Stop {
        Error::new(ErrorKind::Syntax, message).at(self.base + pos as u64).into()
    }
}

#[inline]
pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\r' | b'\t')
}

pub(crate) fn trim(text: &str) -> &str {
    text.trim_matches([' ', '\n', '\r', '\t'])
}

/// All that a reader must remember of one open collection.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Level {
    /// CBOR: the items still to come. JSON: 0 until the first item. XML: 0 in an empty-element tag.
    pub(crate) left: u64,
    /// What names depend on. CBOR: the reference SID. XML: the element, with its namespace bindings.
    pub(crate) scope: u64,
}

/// What tells a name's module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Qualifier<'a> {
    /// A simple name in JSON or CBOR, which has its parent's module.
    Inherited,
    Module(&'a str),
    /// Empty for no namespace.
    Namespace(&'a str),
    /// An XML prefix that nothing declares.
    Undeclared(&'a str),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Name<'a> {
    pub(crate) qualifier: Qualifier<'a>,
    pub(crate) local: &'a str,
    pub(crate) spelling: &'a str,
}

impl<'a> Name<'a> {
    /// RFC 7951 4.
    pub(crate) fn qualified_by_module(spelling: &'a str) -> Self {
        match spelling.split_once(':') {
            Some((module, local)) => Name { qualifier: Qualifier::Module(module), local, spelling },
            None => Name { qualifier: Qualifier::Inherited, local: spelling, spelling },
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Key<'a> {
    Name(Name<'a>),
    /// Made absolute, and the key as it was written.
    Sid(i128, &'a [u8]),
    /// A CBOR item that YANG data cannot have as a key.
    Other(&'a [u8]),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Attribute<'a> {
    pub(crate) name: Name<'a>,
    pub(crate) value: Scalar<'a>,
    pub(crate) offset: u64,
}

/// The start of a member of an object, or of an element. Its value comes next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Member<'a> {
    pub(crate) key: Key<'a>,
    pub(crate) offset: u64,
    /// What reading its value starts from.
    pub(crate) inner: Level,
    pub(crate) attributes: &'a [Attribute<'a>],
}

pub(crate) enum Token<'a> {
    Member(Member<'a>),
    /// Characters between elements, and where they start.
    Text(&'a str, u64),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Object,
    Array,
    Scalar,
}

/// A value as its syntax types it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scalar<'a> {
    /// Text that says nothing of its type, as in XML.
    Lexical(&'a str),
    String(&'a str),
    /// A JSON number, as it was written.
    Number(&'a str),
    Integer(i128),
    Boolean(bool),
    Null,
    /// `[null]`
    NullArray,
    EmptyObject,
    Bytes(&'a [u8]),
    /// Any other CBOR item, whole and well-formed.
    Item(&'a [u8]),
    /// From a program, through a `Writer`.
    Given(Value<'a>),
    /// Not a scalar at all. Nothing was read.
    Structure(Shape),
}

/// Whether white space between elements is wanted as [`Token::Text`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Space {
    Skip,
    Keep,
}

pub(crate) trait Reader {
    /// Reads up to the first top-level member.
    fn begin(&mut self, cursor: &mut Cursor<'_>) -> Step<Level>;

    /// Reads what follows the top-level members.
    fn end(&mut self, cursor: &mut Cursor<'_>) -> Step<()>;

    fn member<'a>(&mut self, cursor: &mut Cursor<'a>, level: &mut Level, space: Space) -> Step<Token<'a>>;

    /// Reads up to an array's next entry, or past its end. Only JSON and CBOR have arrays.
    fn entry(&mut self, _cursor: &mut Cursor<'_>, _level: &mut Level) -> Step<bool> {
        Ok(false)
    }

    /// Looks at the value that comes next. An element without child elements is a scalar, but may be opened too.
    fn shape(&mut self, cursor: Cursor<'_>, inner: Level) -> Step<Shape>;

    /// Enters the object or array that comes next.
    fn open(&mut self, _cursor: &mut Cursor<'_>, inner: Level) -> Step<Level> {
        Ok(inner)
    }

    fn scalar<'a>(&mut self, cursor: &mut Cursor<'a>, inner: Level) -> Step<Scalar<'a>>;
}

/// Where tokens come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Syntax {
    Xml,
    Json,
    Cbor,
    Caller,
}

impl From<Encoding> for Syntax {
    fn from(encoding: Encoding) -> Self {
        match encoding {
            Encoding::Xml => Syntax::Xml,
            Encoding::Json => Syntax::Json,
            Encoding::Cbor => Syntax::Cbor,
        }
    }
}

impl Syntax {
    /// Whether list entries stand among their siblings, with no array around them.
    pub(crate) fn is_flat(self) -> bool {
        matches!(self, Syntax::Xml | Syntax::Caller)
    }

    /// Tells the syntax from the first bytes.
    pub(crate) fn sniff(mut cursor: Cursor<'_>) -> Step<Syntax> {
        if matches!(cursor.rest(), [0x80..=0xbf | 0xd9, ..]) {
            return Ok(Syntax::Cbor);
        }
        cursor.skip_space();
        match cursor.peek()? {
            b'<' | b']' => Ok(Syntax::Xml),
            b'{' | b'[' => Ok(Syntax::Json),
            _ => Err(cursor.malformed("the input is not XML, JSON or CBOR: it must start with `<`, `{` or a map")),
        }
    }
}

/// One reader of each syntax, and which is in use.
#[derive(Clone)]
pub(crate) struct Readers {
    pub(crate) syntax: Syntax,
    pub(crate) xml: xml::Xml,
    pub(crate) caller: caller::Caller,
    json: json::Json,
    cbor: cbor::Cbor,
}

impl Readers {
    pub(crate) fn new(limits: Limits) -> Self {
        let (xml, cbor) = (xml::Xml::new(limits), cbor::Cbor { limits });
        Readers { syntax: Syntax::Json, xml, caller: caller::Caller, json: json::Json, cbor }
    }

    #[inline]
    pub(crate) fn get(&mut self) -> &mut dyn Reader {
        match self.syntax {
            Syntax::Xml => &mut self.xml,
            Syntax::Json => &mut self.json,
            Syntax::Cbor => &mut self.cbor,
            Syntax::Caller => &mut self.caller,
        }
    }

    /// Reads up to the value of the next member or entry. `None` is the end of the collection.
    pub(crate) fn next_value(&mut self, cursor: &mut Cursor<'_>, level: &mut Level, of: Shape) -> Step<Option<Level>> {
        if of == Shape::Array {
            return Ok(self.get().entry(cursor, level)?.then_some(*level));
        }
        loop {
            match self.get().member(cursor, level, Space::Skip)? {
                Token::Member(member) => return Ok(Some(member.inner)),
                Token::Text(..) => {}
                Token::End => return Ok(None),
            }
        }
    }

    /// Reads past a whole value, which must be at hand.
    pub(crate) fn skip_value(&mut self, cursor: &mut Cursor<'_>, inner: Level, limits: &Limits) -> Step<()> {
        let mut open = bumpalo::collections::Vec::new_in(cursor.arena);
        let mut next = Some(inner);
        loop {
            match next {
                None => _ = open.pop(),
                Some(inner) => match self.get().shape(*cursor, inner)? {
                    Shape::Scalar => _ = self.get().scalar(cursor, inner)?,
                    _ if open.len() >= limits.depth => return Err(limits.too_deep().at(cursor.offset()).into()),
                    shape => open.push((self.get().open(cursor, inner)?, shape)),
                },
            }
            let Some((level, shape)) = open.last_mut() else { return Ok(()) };
            next = self.next_value(cursor, level, *shape)?;
        }
    }
}
