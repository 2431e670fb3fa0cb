//! Events as records on the tape, so that they are reordered and withdrawn like any other output.

use super::cbor::number_text;
use super::diagnostic::notation;
use super::{Bare, Extras, Label, Writer, with_text};
use crate::read::Scalar;
use crate::tape::Tape;
use crate::types::Typed;
use crate::{Error, Position, Value, record};

const ENTER: u8 = 0;
const LEAVE: u8 = 1;
const LEAF: u8 = 2;
const ANNOTATION: u8 = 3;
const UNTYPED: u8 = 4;
const POSITION: u8 = 5;

pub(crate) struct Events;

pub(crate) enum Record<'a> {
    Enter(u32),
    Leave,
    Leaf(u32, Value<'a>),
    Annotation(&'a str, &'a str, Value<'a>),
    /// With its slot if it is in an envelope's header, and its name.
    Untyped(u32, &'a str, &'a str),
    /// Where the next node starts.
    Position(Position),
}

impl<'a> Record<'a> {
    /// Takes a record off the front of `input`, if a whole one is there.
    #[inline]
    pub(crate) fn read(input: &mut &'a [u8]) -> Option<Self> {
        let (&[kind, slot @ ..], mut rest) = input.split_first_chunk::<5>()?;
        let slot = u32::from_le_bytes(slot);
        let text = |rest: &mut &'a [u8]| if let Value::String(text) = record::read(rest)? { Some(text) } else { None };
        let mut number =
            || record::read(&mut rest).map(|value| if let Value::Uint(number) = value { Some(number) } else { None });
        let record = match kind {
            ENTER => Record::Enter(slot),
            LEAVE => Record::Leave,
            POSITION => Record::Position(Position { offset: number()??, line: number()?, column: number()? }),
            LEAF => Record::Leaf(slot, record::read(&mut rest)?),
            ANNOTATION => Record::Annotation(text(&mut rest)?, text(&mut rest)?, record::read(&mut rest)?),
            _ => Record::Untyped(slot, text(&mut rest)?, text(&mut rest)?),
        };
        *input = rest;
        Some(record)
    }
}

fn put(out: &mut Tape, kind: u8, slot: u32, values: &[Value<'_>]) {
    out.push(kind);
    out.put(&slot.to_le_bytes());
    values.iter().for_each(|&value| record::write(value, &mut |bytes| out.put(bytes)));
}

fn node(out: &mut Tape, kind: u8, slot: u32, values: &[Value<'_>], extras: &Extras<'_>) {
    if let Some(Position { offset, line, column }) = extras.position {
        put(out, POSITION, 0, &[Some(offset), line, column].map(|number| number.map_or(Value::Empty, Value::Uint)));
    }
    put(out, kind, slot, values);
    for annotation in extras.annotations {
        put(out, ANNOTATION, 0, &[annotation.module.into(), annotation.name.into(), annotation.value.value]);
    }
}

impl Writer for Events {
    fn open_object(&self, out: &mut Tape, label: &Label<'_>, extras: &Extras<'_>) {
        node(out, ENTER, label.slot, &[], extras);
    }

    fn close_object(&self, out: &mut Tape, label: &Label<'_>, _: u64, _: u64) -> Result<(), Error> {
        self.closer(out, label);
        Ok(())
    }

    fn closer(&self, out: &mut Tape, _: &Label<'_>) {
        put(out, LEAVE, 0, &[]);
    }

    fn value(&self, out: &mut Tape, label: &Label<'_>, typed: &Typed<'_>, extras: &Extras<'_>) -> Result<(), Error> {
        node(out, LEAF, label.slot, &[typed.value], extras);
        Ok(())
    }

    fn before(&self, out: &mut Tape, label: &Label<'_>, _: Bare) {
        put(out, LEAF, label.slot, &[]);
    }

    fn untyped(&self, out: &mut Tape, label: &Label<'_>, scalar: Scalar<'_>, extras: &Extras<'_>) -> Result<(), Error> {
        let mut write = |text: &str| node(out, UNTYPED, label.slot, &[label.member.into(), text.into()], extras);
        match scalar {
            Scalar::Null | Scalar::NullArray => write(""),
            Scalar::Bytes(bytes) => write(&Value::Binary(bytes).to_string()),
            Scalar::Item(item) => write(&number_text(item).unwrap_or_else(|| notation(item))),
            _ => with_text(scalar, &mut write).unwrap_or_else(|| write(&crate::types::describe(scalar))),
        }
        Ok(())
    }
}
