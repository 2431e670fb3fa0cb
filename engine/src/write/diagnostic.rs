//! CBOR diagnostic notation (RFC 8949 8), from well-formed CBOR that may arrive in any pieces.

use std::io::Write;

use cbor_event::de::Deserializer;
use cbor_event::{Len, Special, Type};

use super::indent::new_line;

/// One item, cut short, as a message shows it.
pub(crate) fn diagnose(item: &[u8]) -> String {
    notation(&item[..item.len().min(256)])
}

pub(super) fn notation(item: &[u8]) -> String {
    let mut text = Vec::new();
    Diagnostic::new(false).write(item, &mut text);
    String::from_utf8_lossy(&text).into_owned()
}

#[derive(Clone)]
struct Open {
    closer: u8,
    /// A map's keys and values count apart.
    length: Option<u64>,
    seen: u64,
}

#[derive(Clone)]
pub(super) struct Diagnostic {
    pending: Vec<u8>,
    open: Vec<Open>,
    pretty: bool,
}

impl Diagnostic {
    pub(super) fn new(pretty: bool) -> Self {
        Diagnostic { pending: Vec::new(), open: Vec::new(), pretty }
    }

    pub(super) fn write(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        self.pending.extend_from_slice(bytes);
        let mut input = Deserializer::from(std::mem::take(&mut self.pending));
        let used = loop {
            let (position, written) = (input.position(), out.len());
            if self.token(&mut input, out).is_err() {
                out.truncate(written);
                break position;
            }
        };
        let _ = input.set_position(used);
        self.pending = input.inner();
    }

    /// Only maps are broken into lines.
    fn break_line(&self, out: &mut Vec<u8>) {
        new_line(out, self.open.iter().filter(|open| open.closer == b'}').count());
    }

    /// Changes nothing of its state unless the whole token is there.
    fn token(&mut self, input: &mut Deserializer, out: &mut Vec<u8>) -> cbor_event::Result<()> {
        let kind = input.cbor_type()?;
        if kind == Type::Special && input.special_break()? {
            self.close(out);
            self.finish_item(out);
            return Ok(());
        }
        match self.open.last() {
            Some(Open { closer: b'}', seen, .. }) if seen % 2 == 1 => out.extend(b": "),
            Some(Open { closer: b'}', seen, .. }) if self.pretty => {
                out.extend((*seen > 0).then_some(b','));
                self.break_line(out);
            }
            Some(Open { seen: 1.., .. }) => out.extend(b", "),
            _ => {}
        }
        let (length, opener, closer, per_entry) = match kind {
            Type::Array => (input.array()?, "[", b']', 1),
            Type::Map => (input.map()?, "{", b'}', 2),
            Type::Tag => {
                let _ = write!(out, "{}", input.tag()?);
                (Len::Len(1), "(", b')', 1)
            }
            _ => {
                scalar(kind, input, out)?;
                self.finish_item(out);
                return Ok(());
            }
        };
        let length = if let Len::Len(length) = length { Some(length.saturating_mul(per_entry)) } else { None };
        let _ = write!(out, "{opener}{}", if length.is_some() { "" } else { "_ " });
        self.open.push(Open { closer, length, seen: 0 });
        if length == Some(0) {
            self.close(out);
            self.finish_item(out);
        }
        Ok(())
    }

    fn close(&mut self, out: &mut Vec<u8>) {
        let Some(Open { closer, seen, .. }) = self.open.pop() else { return };
        if self.pretty && closer == b'}' && seen > 0 {
            self.break_line(out);
        }
        out.push(closer);
    }

    fn finish_item(&mut self, out: &mut Vec<u8>) {
        while let Some(open) = self.open.last_mut() {
            open.seen += 1;
            if open.length != Some(open.seen) {
                break;
            }
            self.close(out);
        }
    }
}

fn scalar(kind: Type, input: &mut Deserializer, out: &mut Vec<u8>) -> cbor_event::Result<()> {
    let text = match kind {
        Type::UnsignedInteger => input.unsigned_integer()?.to_string(),
        Type::NegativeInteger => input.negative_integer_sz()?.0.to_string(),
        Type::Bytes => format!("h'{}'", input.bytes()?.iter().map(|byte| format!("{byte:02x}")).collect::<String>()),
        Type::Text => quoted(&input.text()?),
        _ => match input.special()? {
            Special::Bool(truth) => truth.to_string(),
            Special::Null => "null".to_owned(),
            Special::Undefined | Special::Break => "undefined".to_owned(),
            Special::Unassigned(number) => format!("simple({number})"),
            Special::Float(number) => format!("{number:?}").replace("inf", "Infinity"),
        },
    };
    out.extend(text.as_bytes());
    Ok(())
}

fn quoted(text: &str) -> String {
    let mut out = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => out.extend(character.escape_default()),
            _ if character.is_control() => out.push_str(&format!("\\u{:04x}", u32::from(character))),
            _ => out.push(character),
        }
    }
    out + "\""
}
