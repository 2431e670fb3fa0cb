//! The tokens of XPath 1.0 (section 3.7). The parser tells operator names from node names.

use crate::error::quote;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// Perhaps with a prefix; `p:*` too.
    Name(&'a str),
    Literal(&'a str),
    Number(&'a str),
    Symbol(&'static str),
}

impl<'a> Token<'a> {
    pub(super) fn text(self) -> &'a str {
        match self {
            Token::Name(text) | Token::Literal(text) | Token::Number(text) | Token::Symbol(text) => text,
        }
    }
}

/// Longer symbols come before their beginnings.
const SYMBOLS: [&str; 20] =
    ["..", "//", "::", "!=", "<=", ">=", "/", ".", "(", ")", "[", "]", "=", ",", "|", "+", "-", "*", "<", ">"];

pub(super) fn tokens(mut text: &str) -> Result<Vec<Token<'_>>, String> {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start_matches([' ', '\t', '\r', '\n']);
        let Some(first) = text.chars().next() else { return Ok(tokens) };
        let (token, length) = if first == '"' || first == '\'' {
            let end = text[1..].find(first).ok_or("a string has no closing quote")?;
            (Token::Literal(&text[1..=end]), end + 2)
        } else if let length @ 1.. = number_length(text) {
            (Token::Number(&text[..length]), length)
        } else if let length @ 1.. = qualified_name_length(text) {
            (Token::Name(&text[..length]), length)
        } else if first == '@' {
            (Token::Symbol("@"), 1)
        } else if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| text.starts_with(symbol)) {
            (Token::Symbol(symbol), symbol.len())
        } else {
            return Err(format!("unexpected {}", quote(&text[..first.len_utf8()])));
        };
        tokens.push(token);
        text = &text[length..];
    }
}

fn number_length(text: &str) -> usize {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let whole = digits(text);
    match text[whole..].strip_prefix('.').map(digits) {
        Some(fraction) if whole + fraction > 0 => whole + 1 + fraction,
        _ => whole,
    }
}

fn name_length(text: &str) -> usize {
    if !text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return 0;
    }
    text.find(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '-' | '.')).unwrap_or(text.len())
}

fn qualified_name_length(text: &str) -> usize {
    let first = name_length(text);
    let local = match text[first..].strip_prefix(':') {
        Some(rest) if rest.starts_with('*') => 1,
        Some(rest) => name_length(rest),
        None => 0,
    };
    if first > 0 && local > 0 { first + 1 + local } else { first }
}
