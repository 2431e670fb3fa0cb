//! Character data, and the comments, instructions and CDATA sections within it.

use bumpalo::collections::String;
use memchr::memmem;
use xmlparser::{Reference, Stream, Token, Tokenizer, XmlCharExt};

use crate::error::shown;
use crate::read::{Cursor, Step, Stop};
use crate::vector::plain_run;

/// Where text stands, which decides what becomes of its white space (XML 1.0 2.11, 3.3.3).
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Within {
    Content,
    Attribute,
    Cdata,
}

/// Reads up to the next start or end tag. The text is borrowed unless it has references or comes in pieces.
pub(crate) fn characters<'a>(cursor: &mut Cursor<'a>) -> Step<&'a str> {
    let mut joined = String::new_in(cursor.arena);
    loop {
        let start = cursor.pos;
        cursor.pos += memchr::memchr(b'<', cursor.rest()).ok_or(Stop::Starved)?;
        let run = unescape(cursor, cursor.text_since(start)?, start, Within::Content)?;
        match cursor.rest().get(1).ok_or(Stop::Starved)? {
            b'!' | b'?' => {
                joined.push_str(run);
                joined.push_str(aside(cursor)?);
            }
            _ if joined.is_empty() => return Ok(run),
            _ => {
                joined.push_str(run);
                return Ok(joined.into_bump_str());
            }
        }
    }
}

/// Reads what starts with `<!` or `<?`, and gives its share of the text.
pub(super) fn aside<'a>(cursor: &mut Cursor<'a>) -> Step<&'a str> {
    let start = cursor.pos;
    let (opener, closer, what) = match () {
        _ if cursor.sees(b"<?")? => (2, "?>", "processing instruction"),
        _ if cursor.sees(b"<!--")? => (4, "-->", "comment"),
        _ if cursor.sees(b"<![CDATA[")? => (9, "]]>", "CDATA section"),
        _ if cursor.sees(b"<!DOCTYPE")? => {
            return Err(cursor.malformed("a DOCTYPE is not allowed in YANG data (RFC 6241 3.2)"));
        }
        _ => return Err(cursor.malformed("`<!` starts neither a comment nor a CDATA section")),
    };
    cursor.pos +=
        opener + memmem::find(&cursor.rest()[opener..], closer.as_bytes()).ok_or(Stop::Starved)? + closer.len();
    let markup = cursor.text_since(start)?;
    match Tokenizer::from_fragment(markup, 0..markup.len()).next() {
        Some(Ok(Token::Cdata { text, .. })) => unescape(cursor, text.as_str(), start + opener, Within::Cdata),
        Some(Ok(Token::Comment { .. })) => Ok(""),
        Some(Ok(Token::ProcessingInstruction { target, .. })) if !target.eq_ignore_ascii_case("xml") => Ok(""),
        _ if markup.starts_with("<?xml") => Err(cursor.malformed_at(start, "an XML declaration must come first")),
        _ => Err(cursor.malformed_at(start, format!("this {what} is not well-formed"))),
    }
}

/// Replaces references and line ends in `text`, which starts at `start`, and checks its characters.
pub(super) fn unescape<'a>(cursor: &Cursor<'a>, text: &'a str, start: usize, within: Within) -> Step<&'a str> {
    let (mut out, mut copied, mut at) = (String::new_in(cursor.arena), 0, 0);
    // U+FFFE and U+FFFF, which XML excludes, start with 0xef.
    let is_notable = |byte: &u8| matches!(byte, ..b' ' | b'&' | b'>' | 0xef);
    loop {
        at += plain_run(&text.as_bytes()[at..], *b"&>");
        let Some(found) = text.as_bytes()[at..].iter().position(is_notable) else { break };
        at += found;
        let rest = &text[at..];
        let character = rest.chars().next().unwrap_or_default();
        let (replacement, length) = match character {
            '&' if within != Within::Cdata => {
                reference(rest).map_err(|cause| cursor.malformed_at(start + at, cause))?
            }
            '\r' => {
                (if within == Within::Attribute { ' ' } else { '\n' }, if rest.starts_with("\r\n") { 2 } else { 1 })
            }
            '\n' | '\t' if within == Within::Attribute => (' ', 1),
            '>' if within == Within::Content && text[..at].ends_with("]]") => {
                return Err(cursor.malformed_at(start + at - 2, "`]]>` in text must be written `]]&gt;`"));
            }
            _ if !character.is_xml_char() => {
                let code = u32::from(character);
                return Err(cursor.malformed_at(start + at, format!("XML does not allow the character U+{code:04X}")));
            }
            _ => {
                at += character.len_utf8();
                continue;
            }
        };
        out.push_str(&text[copied..at]);
        out.push(replacement);
        at += length;
        copied = at;
    }
    if copied == 0 {
        return Ok(text);
    }
    out.push_str(&text[copied..]);
    Ok(out.into_bump_str())
}

fn reference(text: &str) -> Result<(char, usize), std::string::String> {
    for (name, character) in [("&lt;", '<'), ("&gt;", '>'), ("&amp;", '&'), ("&quot;", '"'), ("&apos;", '\'')] {
        if text.starts_with(name) {
            return Ok((character, name.len()));
        }
    }
    // xmlparser puts U+FFFD in place of a number that is no character, so numbers are read here.
    if let Some(number) = text.strip_prefix("&#") {
        let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |digits| (digits, 16));
        let count = digits.chars().take_while(|digit| digit.is_digit(radix)).count();
        let character = u32::from_str_radix(&digits[..count], radix).ok().and_then(char::from_u32);
        return match character.filter(|character| character.is_xml_char() && digits[count..].starts_with(';')) {
            Some(character) => Ok((character, text.len() - digits.len() + count + 1)),
            None => Err("this reference names no character that XML allows".to_owned()),
        };
    }
    match Stream::from(text).try_consume_reference() {
        Some(Reference::Entity(name)) => Err(format!("the entity `&{};` is not defined", shown(name))),
        _ => Err("`&` in text must be written `&amp;`".to_owned()),
    }
}
