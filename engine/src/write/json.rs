//! JSON (RFC 7951).

use super::{Bare, Extras, Label, Writer, canonical, escaped, no_form, with_text};
use crate::read::Scalar;
use crate::tape::Tape;
use crate::types::{Form, Typed};
use crate::{Error, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Json {
    /// Whether 64-bit integers and `decimal64` go without quotes.
    pub(crate) numbers: bool,
}

static CONTROLS: [[u8; 6]; 32] = {
    let mut table = [*b"\\u0000"; 32];
    let mut code = 0;
    while code < 32 {
        table[code][4] = b'0' + code as u8 / 16;
        table[code][5] = b"0123456789abcdef"[code % 16];
        code += 1;
    }
    table
};

/// The inside of a string.
fn text(out: &mut Tape, text: &str) {
    escaped(out, text, escape);
}

#[inline]
pub(crate) fn escape(byte: u8) -> Option<&'static [u8]> {
    match byte {
        b'"' => Some(b"\\\""),
        b'\\' => Some(b"\\\\"),
        b' '.. => None,
        b'\n' => Some(b"\\n"),
        b'\r' => Some(b"\\r"),
        b'\t' => Some(b"\\t"),
        _ => Some(&CONTROLS[usize::from(byte)]),
    }
}

fn string(out: &mut Tape, content: &str) {
    out.push(b'"');
    text(out, content);
    out.push(b'"');
}

impl Writer for Json {
    fn separator(&self, out: &mut Tape, count: u64) {
        if count > 0 {
            out.push(b',');
        }
    }

    fn key(&self, out: &mut Tape, label: &Label<'_>) {
        string(out, label.member);
        out.push(b':');
    }

    fn open_object(&self, out: &mut Tape, _: &Label<'_>, _: &Extras<'_>) {
        out.push(b'{');
    }

    fn close_object(&self, out: &mut Tape, label: &Label<'_>, _: u64, _: u64) -> Result<(), Error> {
        self.closer(out, label);
        Ok(())
    }

    fn closer(&self, out: &mut Tape, _: &Label<'_>) {
        out.push(b'}');
    }

    fn open_array(&self, out: &mut Tape) {
        out.push(b'[');
    }

    fn close_array(&self, out: &mut Tape, _: u64, _: u64) -> Result<(), Error> {
        out.push(b']');
        Ok(())
    }

    fn value(&self, out: &mut Tape, label: &Label<'_>, typed: &Typed<'_>, _: &Extras<'_>) -> Result<(), Error> {
        let bare = match (typed.value, typed.form) {
            (Value::Empty, _) => return self.untyped(out, label, Scalar::NullArray, &Extras::default()),
            (Value::Decimal { .. }, _) | (_, Form::Wide) => Bare::WideNumber,
            (Value::Int(_) | Value::Uint(_) | Value::Boolean(_), _) => Bare::SmallInteger,
            _ => Bare::Text,
        };
        self.before(out, label, bare);
        canonical(out, typed.value, text);
        self.after(out, label, bare);
        Ok(())
    }

    fn before(&self, out: &mut Tape, _: &Label<'_>, bare: Bare) {
        if bare == Bare::Text || (bare == Bare::WideNumber && !self.numbers) {
            out.push(b'"');
        }
    }

    fn after(&self, out: &mut Tape, label: &Label<'_>, bare: Bare) {
        self.before(out, label, bare);
    }

    fn untyped(&self, out: &mut Tape, _: &Label<'_>, scalar: Scalar<'_>, _: &Extras<'_>) -> Result<(), Error> {
        match scalar {
            Scalar::Lexical(content) | Scalar::String(content) => string(out, content),
            Scalar::Null => out.put(b"null"),
            Scalar::NullArray => out.put(b"[null]"),
            _ => with_text(scalar, |text| out.put(text.as_bytes())).ok_or_else(|| no_form(scalar, "JSON"))?,
        }
        Ok(())
    }
}
