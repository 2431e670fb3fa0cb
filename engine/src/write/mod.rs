//! Writers. Each knows one syntax and nothing of the input's.
//!
//! A writer keeps no state and writes compact output to the [`Tape`]. Indentation and diagnostic notation are made
//! from that output as it is drained, by a [`Layout`].

pub(crate) mod cbor;
mod diagnostic;
pub(crate) mod events;
mod indent;
pub(crate) mod json;
mod layout;
pub(crate) mod xml;

use std::ops::Range;
use std::sync::Arc;

use crate::read::Scalar;
use crate::tape::Tape;
use crate::types::{Prefixes, Typed};
use crate::{Error, ErrorKind, Position};
pub(crate) use diagnostic::diagnose;
pub(crate) use layout::Layout;

/// A node's name in each of its forms.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Label<'a> {
    /// In JSON and named CBOR.
    pub(crate) member: &'a str,
    /// In XML. Empty where the content stands without an element around it.
    pub(crate) element: &'a str,
    /// The default namespace, where it differs from the parent's.
    pub(crate) namespace: Option<&'a str>,
    /// The key in CBOR, where that is a SID.
    pub(crate) delta: Option<i128>,
    /// In events.
    pub(crate) slot: u32,
}

impl<'a> Label<'a> {
    pub(crate) fn named(member: &'a str) -> Self {
        Label { member, ..Label::default() }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Annotated<'a> {
    pub(crate) module: &'a str,
    /// Its XML prefix.
    pub(crate) prefix: &'a str,
    pub(crate) name: &'a str,
    pub(crate) value: Typed<'a>,
}

/// What a flat writer puts at the start of a node besides its name.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extras<'a> {
    pub(crate) annotations: &'a [Annotated<'a>],
    pub(crate) prefixes: Option<&'a Prefixes>,
    pub(crate) position: Option<Position>,
}

/// Where the parts of a closed array lie.
#[derive(Clone, Debug, Default)]
pub(crate) struct ClosedArray {
    /// Where its opening starts, if more entries would change that.
    pub(crate) start: Option<u64>,
    pub(crate) content: Range<u64>,
    pub(crate) end: u64,
}

/// The kinds of value that the fast path writes between ready-made bytes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Bare {
    Text,
    SmallInteger,
    WideNumber,
}

/// In the methods that close a collection, `head` is where its content began and `count` is its number of items.
pub(crate) trait Writer: Send + Sync {
    /// What comes before an item that has `count` others before it.
    fn separator(&self, _out: &mut Tape, _count: u64) {}

    /// The key of a member. A flat writer names each entry instead.
    fn key(&self, _out: &mut Tape, _label: &Label<'_>) {}

    fn open_object(&self, out: &mut Tape, label: &Label<'_>, extras: &Extras<'_>);

    fn close_object(&self, out: &mut Tape, label: &Label<'_>, head: u64, count: u64) -> Result<(), Error>;

    /// What `close_object` writes whatever the content.
    fn closer(&self, _out: &mut Tape, _label: &Label<'_>) {}

    fn open_array(&self, _out: &mut Tape) {}

    fn close_array(&self, _out: &mut Tape, _head: u64, _count: u64) -> Result<(), Error> {
        Ok(())
    }

    /// Where an array lies that had `size` bytes of content when it was closed.
    fn closed_array(&self, head: u64, size: u64, _count: u64) -> ClosedArray {
        ClosedArray { start: None, content: head..head + size, end: head + size + 1 }
    }

    fn value(&self, out: &mut Tape, label: &Label<'_>, typed: &Typed<'_>, extras: &Extras<'_>) -> Result<(), Error>;

    /// What `value` writes before a bare value.
    fn before(&self, _out: &mut Tape, _label: &Label<'_>, _bare: Bare) {}

    fn after(&self, _out: &mut Tape, _label: &Label<'_>, _bare: Bare) {}

    /// A value that no schema types.
    fn untyped(&self, out: &mut Tape, label: &Label<'_>, scalar: Scalar<'_>, extras: &Extras<'_>) -> Result<(), Error>;
}

/// Where tokens go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Xml(xml::Xml),
    Json(json::Json),
    Cbor(cbor::Cbor),
    Events,
}

impl Target {
    pub(crate) fn writer(self) -> Arc<dyn Writer> {
        match self {
            Target::Xml(writer) => Arc::new(writer),
            Target::Json(writer) => Arc::new(writer),
            Target::Cbor(writer) => Arc::new(writer),
            Target::Events => Arc::new(events::Events),
        }
    }

    /// Whether list entries stand among their siblings, keys first, with their annotations in their start.
    pub(crate) fn is_flat(self) -> bool {
        matches!(self, Target::Xml(_) | Target::Events)
    }

    pub(crate) fn is_xml(self) -> bool {
        matches!(self, Target::Xml(_))
    }

    pub(crate) fn uses_sids(self) -> bool {
        matches!(self, Target::Cbor(cbor::Cbor { sids: true, .. }))
    }
}

#[cold]
pub(crate) fn no_form(scalar: Scalar<'_>, encoding: &str) -> Error {
    let message = format!("{encoding} has no form for this value, and no schema says what it is");
    Error::new(ErrorKind::Unrepresentable, message).with_value(crate::types::describe(scalar))
}

/// Writes `text`, with what `escape` gives in place of control characters, quotes, backslashes and markup.
#[inline]
fn escaped(out: &mut Tape, text: &str, escape: impl Fn(u8) -> Option<&'static [u8]>) {
    let mut rest = text.as_bytes();
    loop {
        let plain = crate::vector::plain_run(rest, *b"\"\\<>&");
        let found = rest.iter().enumerate().skip(plain).find_map(|(at, &byte)| Some((at, escape(byte)?)));
        let Some((at, replacement)) = found else { return out.put(rest) };
        out.put(&rest[..at]);
        out.put(replacement);
        rest = &rest[at + 1..];
    }
}

/// The canonical text of a value, with `text` for whatever may need escaping.
fn canonical(out: &mut Tape, value: crate::Value<'_>, text: impl FnOnce(&mut Tape, &str)) {
    use std::fmt::Write;

    use base64_simd::{AsOut, STANDARD};

    use crate::Value;
    match value {
        Value::Int(number) => out.put(itoa::Buffer::new().format(number).as_bytes()),
        Value::Uint(number) => out.put(itoa::Buffer::new().format(number).as_bytes()),
        Value::Decimal { .. } | Value::Boolean(_) | Value::Empty => _ = write!(out, "{value}"),
        Value::Binary(bytes) => {
            out.reserve(STANDARD.encoded_length(bytes.len()));
            out.len += STANDARD.encode(bytes, out.buffer[out.len..].as_out()).len();
        }
        Value::String(words)
        | Value::Enumeration(words)
        | Value::Bits(words)
        | Value::Identity(words)
        | Value::InstanceIdentifier(words) => text(out, words),
    }
}

/// Gives `write` the text of an untyped number or boolean, or of a string.
fn with_text<T>(scalar: Scalar<'_>, write: impl FnOnce(&str) -> T) -> Option<T> {
    Some(match scalar {
        Scalar::Lexical(text) | Scalar::String(text) | Scalar::Number(text) => write(text),
        Scalar::Integer(number) => write(itoa::Buffer::new().format(number)),
        Scalar::Boolean(truth) => write(if truth { "true" } else { "false" }),
        Scalar::Item(item) => write(&cbor::number_text(item)?),
        _ => return None,
    })
}
