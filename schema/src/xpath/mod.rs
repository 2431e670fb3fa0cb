//! XPath 1.0 expressions, as `must`, `when` and `path` statements hold them.

mod lexer;
mod parser;

use std::fmt;
use std::sync::Arc;

pub(crate) use parser::parse;

/// A parsed XPath expression.
///
/// It displays in full form: axes spelt out, operations in parentheses, and module names in place of prefixes.
#[derive(Clone, Debug)]
pub struct XPath(Arc<(String, Expr)>);

impl XPath {
    /// The expression as the module has it.
    pub fn as_str(&self) -> &str {
        &self.0.0
    }

    pub(crate) fn root(&self) -> &Expr {
        &self.0.1
    }
}

#[derive(Debug)]
pub(crate) enum Expr {
    /// Operators of one precedence, applied from the left. A list, so that a long chain is not a deep tree.
    Chain(Box<Expr>, Vec<(&'static str, Expr)>),
    Negation(Box<Expr>),
    Literal(String),
    Number(f64),
    Call(&'static str, Vec<Expr>),
    Path(Start, Vec<Step>),
}

#[derive(Debug)]
pub(crate) enum Start {
    Root,
    Context,
    /// An expression and its predicates.
    Filter(Box<Expr>, Vec<Expr>),
}

#[derive(Debug)]
pub(crate) struct Step {
    pub axis: &'static str,
    pub test: Test,
    pub predicates: Vec<Expr>,
}

#[derive(Debug)]
pub(crate) enum Test {
    /// The name may be `*`.
    Name { module: Option<String>, name: String },
    /// `node()`, `text()` and the like.
    Kind(&'static str),
}

impl fmt::Display for XPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().fmt(f)
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expr::Chain(first, rest) => {
                write!(f, "({first}")?;
                rest.iter().try_for_each(|(operator, operand)| write!(f, " {operator} {operand}"))?;
                f.write_str(")")
            }
            Expr::Negation(operand) => write!(f, "(-{operand})"),
            Expr::Literal(text) if text.contains('\'') => write!(f, "\"{text}\""),
            Expr::Literal(text) => write!(f, "'{text}'"),
            Expr::Number(number) => write!(f, "{number}"),
            Expr::Call(name, arguments) => {
                write!(f, "{name}(")?;
                for (index, argument) in arguments.iter().enumerate() {
                    write!(f, "{}{argument}", if index == 0 { "" } else { ", " })?;
                }
                f.write_str(")")
            }
            Expr::Path(Start::Root, steps) if steps.is_empty() => f.write_str("(/)"),
            Expr::Path(start, steps) => {
                if let Start::Filter(subject, predicates) = start {
                    write!(f, "({subject})")?;
                    predicates.iter().try_for_each(|predicate| write!(f, "[{predicate}]"))?;
                }
                for (index, step) in steps.iter().enumerate() {
                    let leads = index == 0 && matches!(start, Start::Context);
                    write!(f, "{}{step}", if leads { "" } else { "/" })?;
                }
                Ok(())
            }
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.test {
            Test::Name { module: Some(module), name } => write!(f, "{}::{module}:{name}", self.axis)?,
            Test::Name { module: None, name } => write!(f, "{}::{name}", self.axis)?,
            Test::Kind(kind) => write!(f, "{}::{kind}()", self.axis)?,
        }
        self.predicates.iter().try_for_each(|predicate| write!(f, "[{predicate}]"))
    }
}
