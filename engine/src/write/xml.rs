//! XML (RFC 7950 7 and 9).

use xmlparser::XmlCharExt;

use super::{Bare, Extras, Label, Writer, canonical, escaped, no_form, with_text};
use crate::read::Scalar;
use crate::tape::Tape;
use crate::types::Typed;
use crate::{Error, Value};

/// Bytes that no XML holds. For indented output they bracket content whose white space is not ours to change.
pub(super) const VERBATIM_START: u8 = 1;
pub(super) const VERBATIM_END: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Xml {
    /// Whether line feeds are escaped, as a record of a stream needs.
    pub(crate) one_line: bool,
    pub(crate) indented: bool,
}

/// Whether `name` can be an element's name without a prefix.
pub(crate) fn is_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_xml_name_start())
        && name.chars().all(|next| next.is_xml_name() && next != ':')
}

fn attribute_text(out: &mut Tape, text: &str) {
    escaped(out, text, |byte| match byte {
        b'"' => Some(b"&quot;"),
        b'\t' => Some(b"&#9;"),
        b'\n' => Some(b"&#10;"),
        _ => markup(byte),
    });
}

#[inline]
fn markup(byte: u8) -> Option<&'static [u8]> {
    match byte {
        b'<' => Some(b"&lt;"),
        b'>' => Some(b"&gt;"),
        b'&' => Some(b"&amp;"),
        b'\r' => Some(b"&#13;"),
        _ => None,
    }
}

/// What stands for a byte of an element's text, unless it stands for itself.
#[inline]
pub(crate) fn escape(byte: u8, one_line: bool) -> Option<&'static [u8]> {
    if byte == b'\n' && one_line { Some(b"&#10;") } else { markup(byte) }
}

pub(crate) fn attribute(out: &mut Tape, name: &[&str], value: &str) {
    out.push(b' ');
    out.put_all(name);
    out.put(b"=\"");
    attribute_text(out, value);
    out.push(b'"');
}

/// An empty prefix is the default namespace.
pub(crate) fn declaration(out: &mut Tape, prefix: &str, namespace: &str) {
    attribute(out, &[if prefix.is_empty() { "xmlns" } else { "xmlns:" }, prefix], namespace);
}

impl Xml {
    pub(crate) fn text(&self, out: &mut Tape, text: &str) {
        escaped(out, text, |byte| escape(byte, self.one_line));
    }

    pub(crate) fn start_verbatim(&self, out: &mut Tape) {
        out.put(if self.indented { &[VERBATIM_START] } else { &[] });
    }

    pub(crate) fn end_verbatim(&self, out: &mut Tape) {
        out.put(if self.indented { &[VERBATIM_END] } else { &[] });
    }
}

impl Writer for Xml {
    fn open_object(&self, out: &mut Tape, label: &Label<'_>, extras: &Extras<'_>) {
        if label.element.is_empty() {
            return;
        }
        out.put_all(&["<", label.element]);
        label.namespace.into_iter().for_each(|namespace| declaration(out, "", namespace));
        for (prefix, namespace) in extras.prefixes.iter().flat_map(|prefixes| prefixes.iter()) {
            declaration(out, prefix, namespace);
        }
        for annotation in extras.annotations {
            let colon = if annotation.prefix.is_empty() { "" } else { ":" };
            out.put_all(&[" ", annotation.prefix, colon, annotation.name, "=\""]);
            canonical(out, annotation.value.value, attribute_text);
            out.push(b'"');
        }
        out.push(b'>');
    }

    fn close_object(&self, out: &mut Tape, label: &Label<'_>, head: u64, _: u64) -> Result<(), Error> {
        if out.end() == head && !label.element.is_empty() {
            out.truncate(head - 1);
            out.put(b"/>");
        } else {
            self.closer(out, label);
        }
        Ok(())
    }

    fn closer(&self, out: &mut Tape, label: &Label<'_>) {
        if !label.element.is_empty() {
            out.put_all(&["</", label.element, ">"]);
        }
    }

    fn value(&self, out: &mut Tape, label: &Label<'_>, typed: &Typed<'_>, extras: &Extras<'_>) -> Result<(), Error> {
        self.open_object(out, label, extras);
        let head = out.end();
        canonical(out, typed.value, |out, text| self.text(out, text));
        self.close_object(out, label, head, 0)
    }

    fn before(&self, out: &mut Tape, label: &Label<'_>, _: Bare) {
        self.open_object(out, label, &Extras::default());
    }

    fn after(&self, out: &mut Tape, label: &Label<'_>, _: Bare) {
        self.closer(out, label);
    }

    fn untyped(&self, out: &mut Tape, label: &Label<'_>, scalar: Scalar<'_>, extras: &Extras<'_>) -> Result<(), Error> {
        let mut write = |text: &str| {
            let is_allowed = text.chars().all(|character| character.is_xml_char());
            is_allowed.then(|| self.value(out, label, &Typed::plain(Value::String(text)), extras))
        };
        let written = if matches!(scalar, Scalar::Null | Scalar::NullArray) {
            write("")
        } else {
            with_text(scalar, write).flatten()
        };
        written.unwrap_or_else(|| Err(no_form(scalar, "XML")))
    }
}
