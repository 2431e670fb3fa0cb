//! `if-feature` (RFC 7950 7.20.2).
//!
//! A feature that nobody switched on or off is a free variable, and a node exists if some choice of those variables
//! allows it.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::{Compiler, FeatureChoice, Memo};
use crate::SchemaErrorKind;
use crate::error::Result;
use crate::syntax::{Keyword, Stmt, StmtId, split_prefix};

/// A formula over the undecided features.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Condition {
    Known(bool),
    Open(u32),
}

pub(crate) const ALWAYS: Condition = Condition::Known(true);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Term {
    Variable(StmtId),
    Not(u32),
    And(u32, u32),
    Or(u32, u32),
}

/// Beyond these sizes a formula is taken to be satisfiable, since finding out costs exponential time.
const MOST_VARIABLES: usize = 10;
const MOST_TERMS: usize = 128;

#[derive(Default)]
pub(super) struct Conditions {
    /// Operands come before the terms that use them. The flag says that a negation is involved.
    terms: Vec<(Term, bool)>,
    numbers: HashMap<Term, u32>,
    satisfiable: HashMap<u32, bool>,
    features: Memo<StmtId, Condition>,
    statements: HashMap<StmtId, Condition>,
}

impl Conditions {
    fn intern(&mut self, term: Term) -> Condition {
        let negates = match term {
            Term::Variable(_) => false,
            Term::Not(_) => true,
            Term::And(a, b) | Term::Or(a, b) => self.terms[a as usize].1 || self.terms[b as usize].1,
        };
        Condition::Open(*self.numbers.entry(term).or_insert_with(|| {
            self.terms.push((term, negates));
            self.terms.len() as u32 - 1
        }))
    }

    fn not(&mut self, operand: Condition) -> Condition {
        match operand {
            Condition::Known(value) => Condition::Known(!value),
            Condition::Open(term) => self.intern(Term::Not(term)),
        }
    }

    /// `and` if `neutral` is true, else `or`.
    fn join(&mut self, neutral: bool, a: Condition, b: Condition) -> Condition {
        match (a, b) {
            (Condition::Known(value), other) | (other, Condition::Known(value)) => {
                if value == neutral {
                    other
                } else {
                    Condition::Known(value)
                }
            }
            _ if a == b => a,
            (Condition::Open(a), Condition::Open(b)) => {
                self.intern(if neutral { Term::And(a, b) } else { Term::Or(a, b) })
            }
        }
    }

    pub(super) fn and(&mut self, a: Condition, b: Condition) -> Condition {
        self.join(true, a, b)
    }

    pub(super) fn is_satisfiable(&mut self, condition: Condition) -> bool {
        match condition {
            Condition::Known(value) => value,
            Condition::Open(term) if !self.terms[term as usize].1 => true,
            Condition::Open(term) => *self.satisfiable.entry(term).or_insert_with(|| search(&self.terms, term)),
        }
    }
}

/// Tries every choice of the variables under `root`, 64 choices at a time.
fn search(terms: &[(Term, bool)], root: u32) -> bool {
    let (mut involved, mut pending, mut variables) = (BTreeSet::new(), vec![root], Vec::new());
    while let Some(term) = pending.pop() {
        match terms[term as usize].0 {
            _ if !involved.insert(term) => {}
            Term::Variable(_) => variables.push(term),
            Term::Not(a) => pending.push(a),
            Term::And(a, b) | Term::Or(a, b) => pending.extend([a, b]),
        }
        if involved.len() > MOST_TERMS || variables.len() > MOST_VARIABLES {
            return true;
        }
    }
    (0..1u64 << variables.len()).step_by(64).any(|first| {
        let mut values: HashMap<u32, u64> = HashMap::default();
        for (bit, &variable) in variables.iter().enumerate() {
            values.insert(variable, (0..64).fold(0, |lanes, lane| lanes | ((first + lane) >> bit & 1) << lane));
        }
        for &term in &involved {
            let value = match terms[term as usize].0 {
                Term::Variable(_) => continue,
                Term::Not(a) => !values[&a],
                Term::And(a, b) => values[&a] & values[&b],
                Term::Or(a, b) => values[&a] | values[&b],
            };
            values.insert(term, value);
        }
        values[&root] != 0
    })
}

fn words(expression: &str) -> Vec<&str> {
    let pieces = expression.split_ascii_whitespace().flat_map(|word| word.split_inclusive(['(', ')']));
    let split = pieces.flat_map(|piece| {
        let (name, bracket) = piece.split_at(piece.trim_end_matches(['(', ')']).len());
        [name, bracket]
    });
    split.filter(|word| !word.is_empty()).collect()
}

impl<'s> Compiler<'s> {
    /// All the `if-feature` statements in `stmt`.
    pub(super) fn condition(&mut self, stmt: Stmt<'s>) -> Result<Condition> {
        stmt.all(Keyword::IfFeature).try_fold(ALWAYS, |all, if_feature| {
            let one = self.if_feature(if_feature)?;
            Ok(self.tables.conditions.and(all, one))
        })
    }

    /// Whether some choice of features allows `stmt`.
    pub(crate) fn is_allowed(&mut self, stmt: Stmt<'s>) -> Result<bool> {
        let condition = self.condition(stmt)?;
        Ok(self.tables.conditions.is_satisfiable(condition))
    }

    /// An expression that makes no sense is a flaw, and rules nothing out.
    pub(crate) fn if_feature(&mut self, stmt: Stmt<'s>) -> Result<Condition> {
        if let Some(&known) = self.tables.conditions.statements.get(&stmt.id()) {
            return Ok(known);
        }
        let words = words(stmt.arg());
        let mut rest = words.as_slice();
        let parsed = self.operands(stmt, &mut rest, "or");
        let condition = match parsed.and_then(|all| if rest.is_empty() { Ok(all) } else { Err(malformed(stmt)) }) {
            Err(flaw) if flaw.kind() == SchemaErrorKind::Invalid => {
                self.tables.flaws.add(flaw);
                self.tables.conditions.intern(Term::Variable(stmt.id()))
            }
            condition => condition?,
        };
        self.tables.conditions.statements.insert(stmt.id(), condition);
        Ok(condition)
    }

    fn operands(&mut self, stmt: Stmt<'s>, rest: &mut &[&str], operator: &'static str) -> Result<Condition> {
        let neutral = operator == "and";
        let mut all = Condition::Known(neutral);
        loop {
            let operand = if neutral { self.factor(stmt, rest)? } else { self.operands(stmt, rest, "and")? };
            all = self.tables.conditions.join(neutral, all, operand);
            match rest.strip_prefix(&[operator]) {
                Some(after) => *rest = after,
                None => return Ok(all),
            }
        }
    }

    fn factor(&mut self, stmt: Stmt<'s>, rest: &mut &[&str]) -> Result<Condition> {
        let (&word, after) = rest.split_first().ok_or_else(|| malformed(stmt))?;
        *rest = after;
        match word {
            "not" if !rest.is_empty() => {
                let operand = self.nested(stmt, |this| this.factor(stmt, rest))?;
                Ok(self.tables.conditions.not(operand))
            }
            "(" => {
                let inner = self.nested(stmt, |this| this.operands(stmt, rest, "or"))?;
                *rest = rest.strip_prefix(&[")"]).ok_or_else(|| malformed(stmt))?;
                Ok(inner)
            }
            ")" => Err(malformed(stmt)),
            name => {
                let feature = self.definition(stmt, Keyword::Feature, name)?;
                self.feature(feature)
            }
        }
    }

    /// When a feature is on: it is chosen, and so are those that it depends on.
    pub(crate) fn feature(&mut self, feature: Stmt<'s>) -> Result<Condition> {
        self.once(
            |tables| &mut tables.conditions.features,
            feature.id(),
            feature,
            |this| {
                let setup = this.setup;
                let (module, name) = (this.module_name(feature, None)?, feature.arg());
                let listed = setup.listed(module).filter(|entry| entry.implemented || !entry.features.is_empty());
                let chosen = match (setup.features.get(module).or(setup.features.get("*")), listed) {
                    (Some(FeatureChoice::All), _) => ALWAYS,
                    (Some(FeatureChoice::Only(enabled)), _) => Condition::Known(enabled.contains(name)),
                    (None, Some(entry)) => Condition::Known(entry.features.iter().any(|listed| listed == name)),
                    (None, None) => this.tables.conditions.intern(Term::Variable(feature.id())),
                };
                let needs = this.nested(feature, |this| this.condition(feature))?;
                Ok(this.tables.conditions.and(chosen, needs))
            },
        )
    }

    /// What an `if-feature` asks for, in words.
    pub(super) fn describe_if_feature(&self, stmt: Stmt<'s>) -> String {
        let qualified = |word: &str| {
            let (prefix, name) = split_prefix(word);
            match self.module_name(stmt, prefix) {
                Ok(module) if !matches!(word, "not" | "and" | "or" | "(" | ")") => format!("{module}:{name}"),
                _ => word.to_owned(),
            }
        };
        let words: Vec<String> = words(stmt.arg()).into_iter().map(qualified).collect();
        let quoted = crate::error::quote(&words.join(" "));
        if words.len() == 1 {
            format!("needs feature {}", quoted.trim_matches('"'))
        } else {
            format!("needs features {quoted}")
        }
    }
}

fn malformed(stmt: Stmt<'_>) -> crate::SchemaError {
    stmt.invalid(format!("{stmt} does not parse"))
}
