//! CBOR (RFC 8949), with the keys of RFC 9254 3.

use bumpalo::collections::Vec;

use super::{Cursor, Key, Level, Member, Name, Reader, Scalar, Shape, Space, Step, Stop, Token};
use crate::cbor::{ARRAY, BREAK, BYTES, MAP, NEGATIVE, SIMPLE, TAG, TEXT, UNSIGNED, tag};
use crate::{Error, ErrorKind, Limits};

/// The count of a collection of indefinite length. No input can bring it down to [`DEFINITE`].
pub(crate) const INDEFINITE: u64 = u64::MAX;
/// No input holds this many items, so a larger count is cut down to it.
pub(crate) const DEFINITE: u64 = 1 << 62;

#[derive(Clone, Copy)]
pub(crate) struct Cbor {
    pub(crate) limits: Limits,
}

/// A major type and its argument, which an indefinite length lacks.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Head(pub(crate) u8, pub(crate) Option<u64>);

pub(crate) fn head(cursor: &mut Cursor<'_>) -> Step<Head> {
    let first = cursor.take(1)?[0];
    let argument = match first & 31 {
        small @ 0..24 => Some(u64::from(small)),
        size @ 24..28 => Some(cursor.take(1 << (size - 24))?.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte))),
        31 if (BYTES..=MAP).contains(&(first & 0xe0)) => None,
        _ if first == BREAK => {
            return Err(cursor.malformed_at(cursor.pos - 1, "a CBOR break stands where an item is due"));
        }
        _ => return Err(cursor.malformed_at(cursor.pos - 1, format!("no CBOR item starts with 0x{first:02x}"))),
    };
    if first == SIMPLE | 24 && argument < Some(32) {
        return Err(cursor.malformed_at(cursor.pos - 2, "a CBOR simple value below 32 takes one byte"));
    }
    Ok(Head(first & 0xe0, argument))
}

fn count(length: Option<u64>) -> u64 {
    length.map_or(INDEFINITE, |length| length.min(DEFINITE))
}

fn next_item(cursor: &mut Cursor<'_>, left: &mut u64) -> Step<bool> {
    if *left > DEFINITE && cursor.peek()? == BREAK {
        cursor.pos += 1;
        return Ok(false);
    }
    let has_more = *left > 0;
    *left -= u64::from(has_more);
    Ok(has_more)
}

/// A byte or text string after its head. Only input that is at hand is copied, whatever length is declared.
fn content<'a>(cursor: &mut Cursor<'a>, Head(major, length): Head) -> Step<&'a [u8]> {
    if let Some(length) = length {
        return cursor.take(usize::try_from(length).map_err(|_| Stop::Starved)?);
    }
    let mut joined = Vec::new_in(cursor.arena);
    while cursor.peek()? != BREAK {
        let start = cursor.pos;
        match head(cursor)? {
            chunk @ Head(TEXT, Some(_)) if major == TEXT => joined.extend_from_slice(text(cursor, chunk)?.as_bytes()),
            chunk @ Head(BYTES, Some(_)) if major == BYTES => joined.extend_from_slice(content(cursor, chunk)?),
            _ => {
                return Err(
                    cursor.malformed_at(start, "a chunk of a CBOR string must be a definite string of its type")
                );
            }
        }
    }
    cursor.pos += 1;
    Ok(joined.into_bump_slice())
}

fn text<'a>(cursor: &mut Cursor<'a>, head: Head) -> Step<&'a str> {
    let bytes = content(cursor, head)?;
    Cursor { pos: bytes.len(), ..Cursor::over(bytes, cursor.offset() - bytes.len() as u64, cursor.arena) }.text_since(0)
}

impl Cbor {
    /// Reads one item of any kind, and checks that it is well-formed.
    fn item<'a>(&self, cursor: &mut Cursor<'a>) -> Step<&'a [u8]> {
        let start = cursor.pos;
        // For each open collection: the entries left, whether it is a map, and whether a value is due.
        let mut open: Vec<'_, (u64, bool, bool)> = Vec::new_in(cursor.arena);
        loop {
            match head(cursor)? {
                Head(TAG, _) => continue,
                string @ Head(BYTES, _) => _ = content(cursor, string)?,
                string @ Head(TEXT, _) => _ = text(cursor, string)?,
                Head(ARRAY | MAP, _) if open.len() >= self.limits.depth => {
                    return Err(self.limits.too_deep().at(cursor.offset()).into());
                }
                Head(major @ (ARRAY | MAP), length) => open.push((count(length), major == MAP, false)),
                _ => {}
            }
            loop {
                let Some((left, is_map, is_value_due)) = open.last_mut() else {
                    return Ok(&cursor.bytes[start..cursor.pos]);
                };
                if *is_value_due || next_item(cursor, left)? {
                    *is_value_due = *is_map && !*is_value_due;
                    break;
                }
                open.pop();
            }
        }
    }

    /// The tag of an item, and the item inside it.
    pub(crate) fn untag<'a>(&self, item: &'a [u8], arena: &'a bumpalo::Bump) -> Option<(u64, Scalar<'a>)> {
        let mut cursor = Cursor::over(item, 0, arena);
        let Ok(Head(TAG, Some(tag))) = head(&mut cursor) else { return None };
        Some((tag, { *self }.scalar(&mut cursor, Level::default()).ok()?))
    }

    /// The entries of an item that is an array with no map in it.
    pub(crate) fn entries<'a>(&self, item: &'a [u8], arena: &'a bumpalo::Bump) -> Option<&'a [Scalar<'a>]> {
        let mut cursor = Cursor::over(item, 0, arena);
        let Ok(Head(ARRAY, length)) = head(&mut cursor) else { return None };
        let (mut left, mut entries) = (count(length), Vec::new_in(arena));
        while next_item(&mut cursor, &mut left).ok()? {
            let entry = { *self }.scalar(&mut cursor, Level::default()).ok();
            entries.push(entry.filter(|entry| !matches!(entry, Scalar::Structure(_)))?);
        }
        Some(entries.into_bump_slice())
    }
}

impl Reader for Cbor {
    fn begin(&mut self, cursor: &mut Cursor<'_>) -> Step<Level> {
        let start = cursor.pos;
        match head(cursor)? {
            Head(TAG, Some(tag::SELF_DESCRIBED)) if start == 0 => self.begin(cursor),
            Head(MAP, length) => Ok(Level { left: count(length), scope: 0 }),
            _ => Err(cursor.malformed_at(start, "a CBOR document must be a map")),
        }
    }

    fn end(&mut self, cursor: &mut Cursor<'_>) -> Step<()> {
        if cursor.is_spent()? {
            return Ok(());
        }
        let error = Error::new(ErrorKind::Syntax, "something follows the end of the document").at(cursor.offset());
        Err(error.with_hint("`yangtze stream` converts a sequence of documents").into())
    }

    fn member<'a>(&mut self, cursor: &mut Cursor<'a>, level: &mut Level, _: Space) -> Step<Token<'a>> {
        if !next_item(cursor, &mut level.left)? {
            return Ok(Token::End);
        }
        let (start, offset) = (cursor.pos, cursor.offset());
        let scalar = match self.scalar(cursor, *level)? {
            Scalar::Structure(_) => Scalar::Item(self.item(cursor)?),
            scalar => scalar,
        };
        let written = &cursor.bytes[start..cursor.pos];
        let key = match scalar {
            Scalar::String(name) => Key::Name(Name::qualified_by_module(name)),
            Scalar::Integer(delta) => Key::Sid(i128::from(level.scope) + delta, written),
            _ => match self.untag(written, cursor.arena) {
                Some((tag::SID | tag::DRAFT_SID, Scalar::Integer(sid))) => Key::Sid(sid, written),
                _ => Key::Other(written),
            },
        };
        let scope = if let Key::Sid(sid, _) = key { u64::try_from(sid).unwrap_or(0) } else { 0 };
        Ok(Token::Member(Member { key, offset, inner: Level { left: 0, scope }, attributes: &[] }))
    }

    fn entry(&mut self, cursor: &mut Cursor<'_>, level: &mut Level) -> Step<bool> {
        next_item(cursor, &mut level.left)
    }

    fn shape(&mut self, cursor: Cursor<'_>, _: Level) -> Step<Shape> {
        Ok(match cursor.peek()? & 0xe0 {
            MAP => Shape::Object,
            ARRAY => Shape::Array,
            _ => Shape::Scalar,
        })
    }

    fn open(&mut self, cursor: &mut Cursor<'_>, inner: Level) -> Step<Level> {
        Ok(Level { left: count(head(cursor)?.1), ..inner })
    }

    fn scalar<'a>(&mut self, cursor: &mut Cursor<'a>, _: Level) -> Step<Scalar<'a>> {
        let (start, first) = (*cursor, cursor.peek()?);
        Ok(match head(cursor)? {
            Head(UNSIGNED, Some(number)) => Scalar::Integer(number.into()),
            Head(NEGATIVE, Some(number)) => Scalar::Integer(-1 - i128::from(number)),
            string @ Head(BYTES, _) => Scalar::Bytes(content(cursor, string)?),
            string @ Head(TEXT, _) => Scalar::String(text(cursor, string)?),
            _ if matches!(first, 0xf4 | 0xf5) => Scalar::Boolean(first == 0xf5),
            _ if first == 0xf6 => Scalar::Null,
            Head(MAP, length) => {
                if !next_item(cursor, &mut count(length))? {
                    return Ok(Scalar::EmptyObject);
                }
                *cursor = start;
                Scalar::Structure(Shape::Object)
            }
            _ => {
                *cursor = start;
                match self.item(cursor)? {
                    [0x81, 0xf6] | [0x9f, 0xf6, BREAK] => Scalar::NullArray,
                    item => Scalar::Item(item),
                }
            }
        })
    }
}
