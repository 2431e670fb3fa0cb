//! The prefixes of an XPath expression, into and out of XML (RFC 8641 3.6, RFC 7951 6.11).
//!
//! Only prefixes change. Outside XML a name goes without one where it has the module of the step before it, or of the
//! step whose predicate it starts.

use bumpalo::collections::String;
use yangtze_schema::Module;

use super::{Spelling, Typer, split_prefix};
use crate::read::{Qualifier, Syntax};

/// The most brackets that may be open, so that a value cannot ask for much memory.
const MAX_NESTING: usize = 256;

fn is_name_start(character: char) -> bool {
    character.is_alphabetic() || character == '_'
}

fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '-' | '.')
}

fn name_length(text: &str) -> usize {
    if !text.starts_with(is_name_start) {
        return usize::from(text.starts_with('*'));
    }
    text.find(|next| !is_name_character(next)).unwrap_or(text.len())
}

/// The length of a name or wildcard, with its prefix if it has one.
fn qualified_length(text: &str) -> usize {
    let first = name_length(text);
    match text[first..].strip_prefix(':').map(name_length) {
        Some(second @ 1..) if first > 0 => first + 1 + second,
        _ => first,
    }
}

/// An open bracket: its closer, the module that paths started with outside it, and that of the step before it.
type Bracket = (char, Option<Module>, Option<Module>);

impl<'a> Typer<'_, 'a> {
    /// An expression that does not parse or resolve is left as it is.
    pub(super) fn xpath(&mut self, text: &'a str) -> &'a str {
        if self.syntax != Syntax::Xml && self.spelling != Spelling::Prefixes {
            return text;
        }
        let declared = self.prefixes.len();
        self.translate(text).unwrap_or_else(|| {
            self.prefixes.truncate(declared);
            if self.syntax == Syntax::Xml && self.spelling == Spelling::Prefixes {
                self.with_own_prefixes(text)
            } else {
                text
            }
        })
    }

    /// From XML to XML, declares whatever may be a prefix as the input did. One that an annotation has taken is renamed.
    fn with_own_prefixes(&mut self, text: &'a str) -> &'a str {
        let mut out = String::new_in(self.arena);
        for piece in text.split_inclusive(':') {
            let Some(before) = piece.strip_suffix(':') else {
                out.push_str(piece);
                break;
            };
            let word = &before[before.trim_end_matches(is_name_character).len()..];
            let prefix = word.trim_start_matches(|first| !is_name_start(first));
            out.push_str(&before[..before.len() - prefix.len()]);
            out.push_str(match self.elements.namespace(self.scope, prefix) {
                Some(namespace) if !matches!(prefix, "" | "xml") => self.prefixes.keep(prefix, namespace),
                _ => prefix,
            });
            out.push(':');
        }
        out.into_bump_str()
    }

    fn module_of(&mut self, prefix: &'a str) -> Option<Module> {
        match self.qualifier(Some(prefix)) {
            // RFC 8639 lets a filter use module names without declaring them.
            Qualifier::Undeclared(name) => self.names.module(Qualifier::Module(name), None),
            qualifier => self.names.module(qualifier, None),
        }
    }

    fn translate(&mut self, mut rest: &'a str) -> Option<&'a str> {
        let mut out = String::new_in(self.arena);
        let mut open = bumpalo::collections::Vec::<Bracket>::new_in(self.arena);
        let (mut base, mut current): (Option<Module>, Option<Module>) = (None, None);
        // XPath 1.0 3.7: after an operand, `*` and names are operators.
        let (mut after_operand, mut previous) = (false, ' ');
        while let Some(first) = rest.chars().next() {
            let length = match first {
                '\'' | '"' => rest[1..].find(first)? + 2,
                '0'..='9' | '.' => rest.find(|next: char| !next.is_ascii_digit() && next != '.').unwrap_or(rest.len()),
                _ if ["::", "//", "!=", "<=", ">="].iter().any(|pair| rest.starts_with(pair)) => 2,
                '$' => 1 + qualified_length(&rest[1..]),
                _ => qualified_length(rest).max(first.len_utf8()),
            };
            let mut token;
            (token, rest) = rest.split_at(length);
            let is_name = name_length(token) > 0;
            // A lone `/` is a whole path.
            let may_end = after_operand || previous == '/';
            after_operand = match first {
                ' ' | '\t' | '\n' | '\r' => {
                    out.push_str(token);
                    continue;
                }
                '=' | '!' | '<' | '>' | '+' | '|' | ',' if may_end && token != "!" => {
                    current.clone_from(&base);
                    false
                }
                _ if first == '-' || (after_operand && matches!(token, "*" | "and" | "or" | "div" | "mod")) => {
                    current.clone_from(&base);
                    false
                }
                '/' if previous != '/' => false,
                '(' | '[' if after_operand == (first == '[') && open.len() < MAX_NESTING => {
                    open.push((if first == '(' { ')' } else { ']' }, base.clone(), current.clone()));
                    base = if first == '(' { base } else { current.clone() };
                    current.clone_from(&base);
                    false
                }
                ')' | ']' if may_end || previous == '(' => {
                    (_, base, current) = open.pop().filter(|bracket| bracket.0 == first)?;
                    true
                }
                _ if after_operand => return None,
                '@' | ':' if token != ":" => false,
                '\'' | '"' => {
                    token = self.identity_literal(token).unwrap_or(token);
                    true
                }
                '0'..='9' | '.' | '$' => true,
                _ if !is_name => return None,
                // A function or an axis.
                _ if ["(", "::"].iter().any(|sign| rest.trim_ascii_start().starts_with(sign)) => false,
                _ => {
                    token = self.name_test(token, previous == '@', &mut current, &mut out)?;
                    true
                }
            };
            out.push_str(token);
            previous = first;
        }
        (open.is_empty() && (after_operand || out.trim() == "/")).then(|| out.into_bump_str())
    }

    /// Writes the prefix that the output needs, and gives the rest of the name.
    fn name_test(
        &mut self,
        name: &'a str,
        is_attribute: bool,
        current: &mut Option<Module>,
        out: &mut String<'a>,
    ) -> Option<&'a str> {
        let (prefix, local) = split_prefix(name);
        let is_exempt = is_attribute || local == "*";
        let module = match prefix {
            Some(prefix) => self.module_of(prefix)?,
            None if is_exempt => return Some(local),
            None => current.clone()?,
        };
        if is_exempt || self.spelling == Spelling::Prefixes || current.as_ref() != Some(&module) {
            out.push_str(self.prefix(&module));
            out.push(':');
        }
        *current = Some(module);
        Some(local)
    }

    /// A literal that names an identity has a prefix too.
    fn identity_literal(&mut self, literal: &'a str) -> Option<&'a str> {
        let (quote, (prefix, name)) = (&literal[..1], literal[1..literal.len() - 1].split_once(':')?);
        let module = self.module_of(prefix)?;
        self.names.identity(&module, name).ok()??;
        let arena = self.arena;
        Some(bumpalo::format!(in arena, "{}{}:{}{}", quote, self.prefix(&module), name, quote).into_bump_str())
    }
}
