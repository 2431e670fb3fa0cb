//! JSON (RFC 8259).

use bumpalo::collections::String;

use super::{Cursor, Key, Level, Member, Name, Reader, Scalar, Shape, Space, Step, Stop, Token};
use crate::vector::plain_run;
use crate::{Error, ErrorKind};

#[derive(Clone, Copy)]
pub(crate) struct Json;

impl Reader for Json {
    fn begin(&mut self, cursor: &mut Cursor<'_>) -> Step<Level> {
        cursor.skip_space();
        expect(cursor, b'{', "a JSON document must be an object")?;
        Ok(Level::default())
    }

    fn end(&mut self, cursor: &mut Cursor<'_>) -> Step<()> {
        cursor.skip_space();
        if cursor.is_spent()? {
            return Ok(());
        }
        let error = Error::new(ErrorKind::Syntax, "something follows the end of the document").at(cursor.offset());
        Err(match cursor.peek()? {
            b'{' => error.with_hint("`yangtze stream` converts a sequence of documents").into(),
            _ => error.into(),
        })
    }

    fn member<'a>(&mut self, cursor: &mut Cursor<'a>, level: &mut Level, _: Space) -> Step<Token<'a>> {
        if !next_item(cursor, level, b'}')? {
            return Ok(Token::End);
        }
        let offset = cursor.offset();
        if cursor.peek()? != b'"' {
            return Err(unexpected(cursor, "expected a member's name in double quotes"));
        }
        let name = Name::qualified_by_module(string(cursor)?);
        cursor.skip_space();
        expect(cursor, b':', "expected `:` after a member's name")?;
        cursor.skip_space();
        cursor.peek()?;
        Ok(Token::Member(Member { key: Key::Name(name), offset, inner: Level::default(), attributes: &[] }))
    }

    fn entry(&mut self, cursor: &mut Cursor<'_>, level: &mut Level) -> Step<bool> {
        next_item(cursor, level, b']')
    }

    fn shape(&mut self, cursor: Cursor<'_>, _: Level) -> Step<Shape> {
        Ok(match cursor.peek()? {
            b'{' => Shape::Object,
            b'[' => Shape::Array,
            _ => Shape::Scalar,
        })
    }

    fn open(&mut self, cursor: &mut Cursor<'_>, _: Level) -> Step<Level> {
        cursor.take(1)?;
        Ok(Level::default())
    }

    fn scalar<'a>(&mut self, cursor: &mut Cursor<'a>, _: Level) -> Step<Scalar<'a>> {
        let (words, scalar, otherwise): (&[&[u8]], _, _) = match cursor.peek()? {
            b'"' => return string(cursor).map(Scalar::String),
            b'-' | b'0'..=b'9' => return number(cursor).map(Scalar::Number),
            b't' => (&[b"true"], Scalar::Boolean(true), None),
            b'f' => (&[b"false"], Scalar::Boolean(false), None),
            b'[' => (&[b"[", b"null", b"]"], Scalar::NullArray, Some(Shape::Array)),
            b'{' => (&[b"{", b"}"], Scalar::EmptyObject, Some(Shape::Object)),
            _ => (&[b"null"], Scalar::Null, None),
        };
        let mut ahead = *cursor;
        for word in words {
            ahead.skip_space();
            if !ahead.sees(word)? {
                return otherwise.map(Scalar::Structure).ok_or_else(|| unexpected(cursor, "expected a JSON value"));
            }
            ahead.pos += word.len();
        }
        *cursor = ahead;
        Ok(scalar)
    }
}

#[cold]
fn unexpected(cursor: &Cursor<'_>, message: &str) -> Stop {
    match cursor.rest() {
        [b'/', ..] => cursor.malformed(format!("{message}; JSON has no comments")),
        _ => cursor.malformed(message),
    }
}

fn expect(cursor: &mut Cursor<'_>, byte: u8, message: &str) -> Step<()> {
    if cursor.peek()? != byte {
        return Err(unexpected(cursor, message));
    }
    cursor.pos += 1;
    Ok(())
}

fn next_item(cursor: &mut Cursor<'_>, level: &mut Level, closer: u8) -> Step<bool> {
    cursor.skip_space();
    if cursor.peek()? == closer {
        cursor.pos += 1;
        return Ok(false);
    }
    if level.left != 0 {
        expect(cursor, b',', if closer == b'}' { "expected `,` or `}`" } else { "expected `,` or `]`" })?;
        cursor.skip_space();
        if cursor.peek()? == closer {
            return Err(cursor.malformed("JSON allows no comma after the last item"));
        }
    }
    level.left = 1;
    Ok(true)
}

fn number<'a>(cursor: &mut Cursor<'a>) -> Step<&'a str> {
    fn digits(cursor: &mut Cursor<'_>) -> Step<usize> {
        let count = cursor.rest().iter().take_while(|byte| byte.is_ascii_digit()).count();
        cursor.pos += count;
        cursor.peek()?;
        if count == 0 { Err(cursor.malformed("expected a digit")) } else { Ok(count) }
    }
    let start = cursor.pos;
    cursor.pos += usize::from(cursor.peek()? == b'-');
    if (cursor.peek()?, digits(cursor)? > 1) == (b'0', true) {
        return Err(cursor.malformed_at(start, "a JSON number has no leading zero"));
    }
    if cursor.peek()? == b'.' {
        cursor.pos += 1;
        digits(cursor)?;
    }
    if matches!(cursor.peek()?, b'e' | b'E') {
        cursor.pos += 1;
        cursor.pos += usize::from(matches!(cursor.peek()?, b'+' | b'-'));
        digits(cursor)?;
    }
    cursor.text_since(start)
}

/// Reads the string whose quote is next. It is borrowed unless it has escapes.
pub(crate) fn string<'a>(cursor: &mut Cursor<'a>) -> Step<&'a str> {
    cursor.pos += 1;
    let mut unescaped = String::new_in(cursor.arena);
    loop {
        let start = cursor.pos;
        cursor.pos += plain_run(cursor.rest(), *b"\"\\");
        let length = cursor.rest().iter().position(|&byte| matches!(byte, b'"' | b'\\' | ..b' '));
        cursor.pos += length.ok_or(Stop::Starved)?;
        let run = cursor.text_since(start)?;
        match cursor.take(1)? {
            b"\"" if unescaped.is_empty() => return Ok(run),
            b"\"" => {
                unescaped.push_str(run);
                return Ok(unescaped.into_bump_str());
            }
            b"\\" => {
                unescaped.push_str(run);
                unescaped.push(escape(cursor)?);
            }
            _ => return Err(cursor.malformed_at(cursor.pos - 1, "a control character in a string must be escaped")),
        }
    }
}

fn escape(cursor: &mut Cursor<'_>) -> Step<char> {
    let start = cursor.pos - 1;
    Ok(match cursor.take(1)?[0] {
        byte @ (b'"' | b'\\' | b'/') => char::from(byte),
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        b'u' => {
            let mut units = [code_unit(cursor)?, 0];
            if (0xd800..0xdc00).contains(&units[0]) && cursor.sees(b"\\u")? {
                cursor.pos += 2;
                units[1] = code_unit(cursor)?;
            }
            let character = char::decode_utf16(units).next().and_then(Result::ok);
            character.ok_or_else(|| cursor.malformed_at(start, "an escape names half of a surrogate pair"))?
        }
        _ => return Err(cursor.malformed_at(start, "JSON has no such escape")),
    })
}

fn code_unit(cursor: &mut Cursor<'_>) -> Step<u16> {
    let digits = cursor.take(4)?.iter().map(|&digit| char::from(digit).to_digit(16));
    let unit = digits.into_iter().try_fold(0, |unit, digit| Some(unit << 4 | digit? as u16));
    unit.ok_or_else(|| cursor.malformed_at(cursor.pos - 4, "`\\u` needs four hexadecimal digits"))
}
