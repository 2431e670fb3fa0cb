//! The grammar of XPath 1.0, with the functions of RFC 7950 section 10.

use std::sync::Arc;

use super::lexer::{Token, tokens};
use super::{Expr, Start, Step, Test, XPath};
use crate::error::quote;

/// Bounds the recursion of parsing, showing and dropping an expression.
const MAX_NESTING: usize = 64;

/// From the loosest to the tightest. The sign binds between the last two.
const OPERATORS: [&[&str]; 7] =
    [&["or"], &["and"], &["=", "!="], &["<", "<=", ">", ">="], &["+", "-"], &["*", "div", "mod"], &["|"]];

const AXES: [&str; 13] = [
    "ancestor",
    "ancestor-or-self",
    "attribute",
    "child",
    "descendant",
    "descendant-or-self",
    "following",
    "following-sibling",
    "namespace",
    "parent",
    "preceding",
    "preceding-sibling",
    "self",
];

const NODE_KINDS: [&str; 4] = ["node", "text", "comment", "processing-instruction"];

/// Functions by the least and the most arguments that they take.
const FUNCTIONS: [(usize, usize, &[&str]); 7] = [
    (0, 0, &["current", "false", "last", "position", "true"]),
    (0, 1, &["local-name", "name", "namespace-uri", "normalize-space", "number", "string", "string-length"]),
    (1, 1, &["boolean", "ceiling", "count", "deref", "enum-value", "floor", "id", "lang", "not", "round", "sum"]),
    (
        2,
        2,
        &[
            "bit-is-set",
            "contains",
            "derived-from",
            "derived-from-or-self",
            "re-match",
            "starts-with",
            "substring-after",
            "substring-before",
        ],
    ),
    (2, 3, &["substring"]),
    (3, 3, &["translate"]),
    (2, usize::MAX, &["concat"]),
];

type Parsed<T> = Result<T, String>;

/// Parses `text`, where `module_of` gives the module that a prefix stands for.
pub(crate) fn parse(text: &str, module_of: &dyn Fn(&str) -> Option<String>) -> Parsed<XPath> {
    let tokens = tokens(text)?;
    let mut parser = Parser { rest: &tokens, module_of, nesting: 0 };
    let root = parser.expression()?;
    if !parser.rest.is_empty() {
        return Err(parser.expected("an operator"));
    }
    Ok(XPath(Arc::new((text.to_owned(), root))))
}

struct Parser<'a> {
    rest: &'a [Token<'a>],
    module_of: &'a dyn Fn(&str) -> Option<String>,
    nesting: usize,
}

fn any_node(axis: &'static str) -> Step {
    Step { axis, test: Test::Kind("node"), predicates: Vec::new() }
}

impl Parser<'_> {
    fn expected(&self, what: &str) -> String {
        match self.rest.first() {
            Some(token) => format!("expected {what}, found {}", quote(token.text())),
            None => format!("expected {what} at the end"),
        }
    }

    fn take(&mut self, symbol: &'static str) -> bool {
        let found = self.rest.first() == Some(&Token::Symbol(symbol));
        self.rest = &self.rest[usize::from(found)..];
        found
    }

    fn require(&mut self, symbol: &'static str) -> Parsed<()> {
        if self.take(symbol) { Ok(()) } else { Err(self.expected(&quote(symbol))) }
    }

    fn nested(&mut self, level: usize) -> Parsed<Expr> {
        if self.nesting == MAX_NESTING {
            return Err(format!("it nests more than {MAX_NESTING} deep"));
        }
        self.nesting += 1;
        let expression = self.operations(level);
        self.nesting -= 1;
        expression
    }

    fn expression(&mut self) -> Parsed<Expr> {
        self.nested(0)
    }

    fn operations(&mut self, level: usize) -> Parsed<Expr> {
        let Some(operators) = OPERATORS.get(level) else { return self.path() };
        if level == OPERATORS.len() - 1 && self.take("-") {
            return Ok(Expr::Negation(Box::new(self.nested(level)?)));
        }
        let first = self.operations(level + 1)?;
        let mut rest = Vec::new();
        while let [Token::Name(text) | Token::Symbol(text), after @ ..] = self.rest
            && let Some(operator) = operators.iter().find(|operator| *operator == text)
        {
            self.rest = after;
            rest.push((*operator, self.operations(level + 1)?));
        }
        Ok(if rest.is_empty() { first } else { Expr::Chain(Box::new(first), rest) })
    }

    fn path(&mut self) -> Parsed<Expr> {
        let mut steps = Vec::new();
        let start = match self.primary()? {
            Some(primary) => Start::Filter(Box::new(primary), self.predicates()?),
            None => match self.rest {
                [Token::Symbol("//"), ..] => Start::Root,
                [Token::Symbol("/"), Token::Name(_) | Token::Symbol("." | ".." | "@" | "*"), ..] => Start::Root,
                [Token::Symbol("/"), after @ ..] => {
                    self.rest = after;
                    return Ok(Expr::Path(Start::Root, steps));
                }
                _ => {
                    steps.push(self.step()?);
                    Start::Context
                }
            },
        };
        loop {
            if self.take("//") {
                steps.push(any_node("descendant-or-self"));
            } else if !self.take("/") {
                break;
            }
            steps.push(self.step()?);
        }
        Ok(match start {
            Start::Filter(primary, predicates) if predicates.is_empty() && steps.is_empty() => *primary,
            start => Expr::Path(start, steps),
        })
    }

    fn primary(&mut self) -> Parsed<Option<Expr>> {
        Ok(Some(match self.rest {
            [Token::Literal(text), after @ ..] => {
                self.rest = after;
                Expr::Literal((*text).to_owned())
            }
            [Token::Number(digits), after @ ..] => {
                self.rest = after;
                Expr::Number(digits.parse().map_err(|_| format!("{} is no number", quote(digits)))?)
            }
            [Token::Symbol("("), after @ ..] => {
                self.rest = after;
                let inner = self.expression()?;
                self.require(")")?;
                inner
            }
            [Token::Name(name), Token::Symbol("("), after @ ..] if !NODE_KINDS.contains(name) => {
                self.rest = after;
                self.call(name)?
            }
            _ => return Ok(None),
        }))
    }

    fn call(&mut self, name: &str) -> Parsed<Expr> {
        let (name, arity) = FUNCTIONS
            .iter()
            .find_map(|&(least, most, names)| Some((*names.iter().find(|known| **known == name)?, least..=most)))
            .ok_or_else(|| format!("there is no function {}", quote(name)))?;
        let mut arguments = Vec::new();
        while !self.take(")") {
            if !arguments.is_empty() && !self.take(",") {
                return Err(self.expected("\",\" or \")\""));
            }
            arguments.push(self.expression()?);
        }
        if !arity.contains(&arguments.len()) {
            return Err(format!("{name}() does not take {} arguments", arguments.len()));
        }
        Ok(Expr::Call(name, arguments))
    }

    fn step(&mut self) -> Parsed<Step> {
        if self.take(".") {
            return Ok(any_node("self"));
        }
        if self.take("..") {
            return Ok(any_node("parent"));
        }
        let mut axis = if self.take("@") { "attribute" } else { "child" };
        if let ("child", [Token::Name(name), Token::Symbol("::"), after @ ..]) = (axis, self.rest) {
            axis = AXES.into_iter().find(|axis| axis == name).ok_or_else(|| self.expected("an axis"))?;
            self.rest = after;
        }
        Ok(Step { axis, test: self.test()?, predicates: self.predicates()? })
    }

    fn test(&mut self) -> Parsed<Test> {
        match self.rest {
            [Token::Name(name), Token::Symbol("("), after @ ..] => {
                let kind = NODE_KINDS.into_iter().find(|kind| kind == name).ok_or_else(|| self.expected("a step"))?;
                self.rest = match (kind, after) {
                    ("processing-instruction", [Token::Literal(_), after @ ..]) => after,
                    _ => after,
                };
                self.require(")")?;
                Ok(Test::Kind(kind))
            }
            [Token::Name(name) | Token::Symbol(name @ "*"), after @ ..] => {
                self.rest = after;
                let Some((prefix, name)) = name.split_once(':') else {
                    return Ok(Test::Name { module: None, name: (*name).to_owned() });
                };
                let module = (self.module_of)(prefix).ok_or_else(|| format!("unknown prefix {}", quote(prefix)))?;
                Ok(Test::Name { module: Some(module), name: name.to_owned() })
            }
            _ => Err(self.expected("a step or a value")),
        }
    }

    fn predicates(&mut self) -> Parsed<Vec<Expr>> {
        let mut predicates = Vec::new();
        while self.take("[") {
            predicates.push(self.expression()?);
            self.require("]")?;
        }
        Ok(predicates)
    }
}

#[cfg(test)]
mod tests {
    fn full_form(text: &str) -> Result<String, String> {
        super::parse(text, &|prefix| (prefix == "p").then(|| "mod".to_owned())).map(|xpath| xpath.to_string())
    }

    #[test]
    fn parses_by_precedence_and_context() {
        for (text, expected) in [
            ("1 + 2 * -3 = 4 or a and b", "(((1 + (2 * (-3))) = 4) or (child::a and child::b))"),
            ("div div div", "(child::div div child::div)"),
            ("* * *", "(child::* * child::*)"),
            (
                "../p:a[b = current()/../c]",
                "parent::node()/child::mod:a[(child::b = (current())/parent::node()/child::c)]",
            ),
            ("//@x|/", "(/descendant-or-self::node()/attribute::x | (/))"),
            ("ancestor::p:*/text()", "ancestor::mod:*/child::text()"),
            ("concat(\"it's\", .5, a-b)", "concat(\"it's\", 0.5, child::a-b)"),
        ] {
            assert_eq!(full_form(text).as_deref(), Ok(expected));
        }
    }

    #[test]
    fn refuses_with_the_cause() {
        for (text, cause) in [
            ("(. > 1", "expected \")\""),
            ("a =", "at the end"),
            ("q:a", "unknown prefix"),
            ("nought(a)", "no function"),
            ("not(a, b)", "2 arguments"),
            ("a b", "an operator"),
            ("'open", "closing quote"),
            ("$x", "unexpected"),
            (&"(".repeat(100_000), "nests"),
            (&"-".repeat(100_000), "nests"),
        ] {
            assert!(full_form(text).is_err_and(|error| error.contains(cause)), "{cause}");
        }
    }

    #[test]
    fn a_long_chain_is_not_deep() {
        assert!(full_form(&"a or ".repeat(100_000).chars().chain(['a']).collect::<String>()).is_ok());
    }
}
