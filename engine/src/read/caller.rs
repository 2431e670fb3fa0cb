//! The calls on a [`Writer`](crate::Writer), as tokens.
//!
//! Each call is laid out as a few bytes of input, so the walk reads it as it reads any other. Values are in the form
//! of [`record`](crate::record).

use bumpalo::collections::Vec as ArenaVec;

use super::{Attribute, Cursor, Key, Level, Member, Name, Reader, Scalar, Shape, Space, Step, Stop, Token};
use crate::{Value, record};

const ANNOTATION: u8 = 0;
const ENTER: u8 = 1;
const LEAF: u8 = 2;
const LEAF_TEXT: u8 = 3;
const LEAVE: u8 = 4;

#[derive(Clone, Copy)]
pub(crate) enum Call<'a> {
    Annotate(&'a str, Value<'a>),
    Enter(&'a str),
    Leaf(&'a str, Value<'a>),
    LeafText(&'a str, &'a str),
    Leave,
}

impl Call<'_> {
    pub(crate) fn lay_out(self, out: &mut Vec<u8>) {
        let (kind, name, value) = match self {
            Call::Annotate(name, value) => (ANNOTATION, name, Some(value)),
            Call::Enter(name) => (ENTER, name, None),
            Call::Leaf(name, value) => (LEAF, name, Some(value)),
            Call::LeafText(name, text) => (LEAF_TEXT, name, Some(Value::String(text))),
            Call::Leave => (LEAVE, "", None),
        };
        out.push(kind);
        let values = std::iter::once(Value::String(name)).chain(value);
        values.for_each(|value| record::write(value, &mut |bytes| out.extend_from_slice(bytes)));
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Caller;

fn value<'a>(cursor: &mut Cursor<'a>) -> Step<Value<'a>> {
    let mut rest = cursor.rest();
    let value = record::read(&mut rest).ok_or(Stop::Starved)?;
    cursor.pos = cursor.bytes.len() - rest.len();
    Ok(value)
}

fn text<'a>(cursor: &mut Cursor<'a>) -> Step<&'a str> {
    if let Value::String(text) = value(cursor)? { Ok(text) } else { Err(Stop::Starved) }
}

impl Reader for Caller {
    fn begin(&mut self, _: &mut Cursor<'_>) -> Step<Level> {
        Ok(Level::default())
    }

    fn end(&mut self, _: &mut Cursor<'_>) -> Step<()> {
        Ok(())
    }

    fn member<'a>(&mut self, cursor: &mut Cursor<'a>, _: &mut Level, _: Space) -> Step<Token<'a>> {
        let mut attributes = ArenaVec::new_in(cursor.arena);
        loop {
            let offset = cursor.offset();
            let (kind, name) = (cursor.take(1)?[0], Name::qualified_by_module(text(cursor)?));
            match kind {
                ANNOTATION => attributes.push(Attribute { name, value: Scalar::Given(value(cursor)?), offset }),
                LEAVE => return Ok(Token::End),
                _ => {
                    let (inner, attributes) = (Level { left: kind.into(), scope: 0 }, attributes.into_bump_slice());
                    return Ok(Token::Member(Member { key: Key::Name(name), offset, inner, attributes }));
                }
            }
        }
    }

    fn shape(&mut self, _: Cursor<'_>, inner: Level) -> Step<Shape> {
        Ok(if inner.left == ENTER.into() { Shape::Object } else { Shape::Scalar })
    }

    fn scalar<'a>(&mut self, cursor: &mut Cursor<'a>, inner: Level) -> Step<Scalar<'a>> {
        match inner.left as u8 {
            LEAF => value(cursor).map(Scalar::Given),
            LEAF_TEXT => text(cursor).map(Scalar::Lexical),
            _ => Ok(Scalar::Structure(Shape::Object)),
        }
    }
}
