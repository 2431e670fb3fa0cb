//! `type` statements (RFC 7950 section 9), as far as they can be compiled without knowing the leaf.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::members::Numbers;
use super::{Compiler, Memo, NodeId};
use crate::error::Result;
use crate::pattern::{self, PatternSource};
use crate::syntax::{Keyword, Stmt, StmtId};
use crate::{
    BinaryType, DecimalType, IdentityrefType, IntegerType, Patterns, SchemaErrorKind, StringType, Type, UnionType,
    XPath,
};

/// A type, with what it takes to restrict it further or to resolve its leafrefs.
#[derive(Default)]
pub(crate) struct Shape {
    /// None as long as it is, or holds, a leafref.
    pub ty: Option<Type>,
    pub leafref: Option<(StmtId, XPath)>,
    /// Of a union. None of them is a union.
    pub(super) members: Vec<Arc<Shape>>,
    pub(super) patterns: Vec<Arc<PatternSource>>,
    pub(super) numbers: Numbers,
}

impl From<Type> for Shape {
    fn from(ty: Type) -> Shape {
        Shape { ty: Some(ty), ..Shape::default() }
    }
}

/// What a `type` statement comes to.
#[derive(Clone)]
pub(crate) struct Typed {
    pub shape: Arc<Shape>,
    /// The `default` of the nearest typedef that has one.
    pub default: Option<StmtId>,
    /// What the nearest `require-instance` says.
    pub requires_instance: bool,
}

#[derive(Default)]
pub(super) struct Shapes {
    statements: Memo<StmtId, Typed>,
    pub leaves: Memo<NodeId, Arc<Shape>>,
    pub referents: Memo<NodeId, NodeId>,
    /// Equal lists share their automata.
    patterns: HashMap<Vec<Arc<PatternSource>>, Patterns>,
}

pub(crate) const BUILT_IN_TYPES: [&str; 19] = [
    "binary",
    "bits",
    "boolean",
    "decimal64",
    "empty",
    "enumeration",
    "identityref",
    "instance-identifier",
    "int8",
    "int16",
    "int32",
    "int64",
    "leafref",
    "string",
    "uint8",
    "uint16",
    "uint32",
    "uint64",
    "union",
];

fn integer(name: &str) -> Option<Type> {
    let signed = !name.starts_with('u');
    let bits: u8 = name.trim_start_matches('u').strip_prefix("int")?.parse().ok()?;
    let range = if signed { -(1 << (bits - 1))..=(1 << (bits - 1)) - 1 } else { 0..=(1 << bits) - 1 };
    Some(Type::Integer(IntegerType { bits, signed, ranges: [range].into() }))
}

/// The substatements that mean something for a type, which is a built-in one or else `derived`.
fn restrictions(shape: &Shape, derived: bool) -> &'static [Keyword] {
    use Keyword::{Base, Bit, Enum, FractionDigits, Length, Path, Pattern, Range, RequireInstance};
    match &shape.ty {
        _ if !shape.members.is_empty() && !derived => &[Keyword::Type],
        _ if shape.leafref.is_some() && !derived => &[Path, RequireInstance],
        _ if shape.leafref.is_some() => &[RequireInstance],
        Some(Type::Decimal(_)) if !derived => &[Range, FractionDigits],
        Some(Type::Identityref(_)) if !derived => &[Base],
        Some(Type::Integer(_) | Type::Decimal(_)) => &[Range],
        Some(Type::String(_)) => &[Length, Pattern],
        Some(Type::Binary(_)) => &[Length],
        Some(Type::Enumeration(_)) => &[Enum],
        Some(Type::Bits(_)) => &[Bit],
        Some(Type::InstanceIdentifier) => &[RequireInstance],
        _ => &[],
    }
}

impl<'s> Compiler<'s> {
    pub(crate) fn typed(&mut self, stmt: Stmt<'s>) -> Result<Typed> {
        self.once(
            |tables| &mut tables.shapes.statements,
            stmt.id(),
            stmt,
            |this| {
                let derived = !BUILT_IN_TYPES.contains(&stmt.arg());
                let base = if derived {
                    this.typedef(stmt)?
                } else {
                    Typed { shape: this.built_in(stmt)?.into(), default: None, requires_instance: true }
                };
                let known = restrictions(&base.shape, derived);
                for stray in
                    stmt.children().filter(|child| !child.keyword().is_extension() && !known.contains(&child.keyword()))
                {
                    this.flaw(stray, format!("\"{}\" does not apply to {stmt}", stray.keyword().text()));
                }
                let restricted = this.restricted(&base.shape, stmt, derived)?;
                Ok(Typed {
                    shape: restricted.map_or(base.shape, Arc::new),
                    default: base.default,
                    requires_instance: stmt
                        .arg_of(Keyword::RequireInstance)
                        .map_or(base.requires_instance, |value| value != "false"),
                })
            },
        )
    }

    fn typedef(&mut self, reference: Stmt<'s>) -> Result<Typed> {
        let typedef = self.definition(reference, Keyword::Typedef, reference.arg())?;
        let Typed { mut shape, default, requires_instance } = self.typed(typedef.require(Keyword::Type)?)?;
        if let ("xpath1.0", Some(Type::String(string))) = (typedef.arg(), &shape.ty)
            && self.module_name(typedef, None)? == "ietf-yang-types"
        {
            let ty = Type::String(StringType { xpath: true, ..string.clone() });
            shape = Arc::new(Shape { patterns: shape.patterns.clone(), ..ty.into() });
        }
        Ok(Typed { shape, default: typedef.find(Keyword::Default).map(Stmt::id).or(default), requires_instance })
    }

    fn built_in(&mut self, stmt: Stmt<'s>) -> Result<Shape> {
        let ty = match stmt.arg() {
            "boolean" => Type::Boolean,
            "empty" => Type::Empty,
            "instance-identifier" => Type::InstanceIdentifier,
            "string" => Type::String(StringType { lengths: [0..=u64::MAX].into(), patterns: None, xpath: false }),
            "binary" => Type::Binary(BinaryType { lengths: [0..=u64::MAX].into() }),
            "enumeration" => return self.members(stmt, Keyword::Enum, None),
            "bits" => return self.members(stmt, Keyword::Bit, None),
            "decimal64" => {
                let digits = stmt.require(Keyword::FractionDigits)?;
                let fraction_digits = (digits.arg().parse().ok().filter(|count| (1..=18).contains(count)))
                    .ok_or_else(|| digits.invalid("fraction-digits must be from 1 to 18"))?;
                Type::Decimal(DecimalType { fraction_digits, ranges: [i64::MIN..=i64::MAX].into() })
            }
            "identityref" => {
                stmt.require(Keyword::Base)?;
                let bases = stmt.all(Keyword::Base).map(|base| self.identity_at(base, base.arg()));
                Type::Identityref(IdentityrefType { bases: bases.collect::<Result<_>>()? })
            }
            "leafref" => {
                let path = stmt.require(Keyword::Path)?;
                return Ok(Shape { leafref: Some((path.id(), self.parse_xpath(path)?)), ..Shape::default() });
            }
            "union" => {
                stmt.require(Keyword::Type)?;
                let members = self.nested(stmt, |this| {
                    stmt.all(Keyword::Type).map(|member| Ok(this.typed(member)?.shape)).collect()
                })?;
                return self.union(members, stmt);
            }
            name => integer(name).ok_or_else(|| stmt.invalid(format!("there is no {stmt}")))?,
        };
        Ok(ty.into())
    }

    /// Flattens the members. One that comes twice can never be chosen the second time, and leaving it out keeps unions
    /// of unions from growing exponentially.
    pub(super) fn union(&mut self, nested: Vec<Arc<Shape>>, at: Stmt<'s>) -> Result<Shape> {
        let (mut members, mut seen) = (Vec::new(), HashSet::default());
        for shape in &nested {
            let flat = if shape.members.is_empty() { std::slice::from_ref(shape) } else { &shape.members };
            self.spend(self.module_of(at), flat.len(), at)?;
            members.extend(flat.iter().filter(|member| seen.insert(Arc::as_ptr(member))).cloned());
        }
        let types: Option<_> = members.iter().map(|member| member.ty.clone()).collect();
        Ok(Shape { ty: types.map(|members| Type::Union(UnionType { members })), members, ..Shape::default() })
    }

    /// `base` under the restrictions in `stmt`, if it has any.
    fn restricted(&mut self, base: &Shape, stmt: Stmt<'s>, derived: bool) -> Result<Option<Shape>> {
        let (range, length) = (stmt.find(Keyword::Range), stmt.find(Keyword::Length));
        let has = |keyword| stmt.find(keyword).is_some();
        Ok(Some(match &base.ty {
            Some(Type::Integer(integer)) if range.is_some() => {
                Type::Integer(IntegerType { ranges: self.restrict(&integer.ranges, range, 0)?, ..*integer }).into()
            }
            Some(Type::Decimal(decimal)) if range.is_some() => {
                let ranges = self.restrict(&decimal.ranges, range, decimal.fraction_digits)?;
                Type::Decimal(DecimalType { ranges, ..*decimal }).into()
            }
            Some(Type::Binary(binary)) if length.is_some() => {
                Type::Binary(BinaryType { lengths: self.restrict(&binary.lengths, length, 0)? }).into()
            }
            Some(Type::String(string)) if length.is_some() || has(Keyword::Pattern) => {
                let lengths = self.restrict(&string.lengths, length, 0)?;
                let mut sources = base.patterns.clone();
                for pattern in stmt.all(Keyword::Pattern) {
                    sources.extend(self.pattern(pattern)?.filter(|source| !sources.contains(source)));
                    self.within_depth(sources.len(), pattern, "the patterns of this type")?;
                }
                let ty = Type::String(StringType { lengths, patterns: self.patterns(&sources), ..*string });
                Shape { patterns: sources, ..ty.into() }
            }
            Some(Type::Enumeration(_)) if derived && has(Keyword::Enum) => {
                self.members(stmt, Keyword::Enum, Some(&base.numbers))?
            }
            Some(Type::Bits(_)) if derived && has(Keyword::Bit) => {
                self.members(stmt, Keyword::Bit, Some(&base.numbers))?
            }
            _ => return Ok(None),
        }))
    }

    /// One that does not parse is a flaw, and is dropped.
    fn pattern(&mut self, stmt: Stmt<'s>) -> Result<Option<Arc<PatternSource>>> {
        let source = PatternSource {
            text: stmt.arg().to_owned(),
            inverted: stmt.arg_of(Keyword::Modifier) == Some("invert-match"),
            posix: self.has_posix_patterns(stmt),
        };
        match pattern::validate(&source, self.setup.limits.pattern_size) {
            // Its automaton takes about a statement's memory for every 16 steps.
            Ok(size) => self.spend(self.module_of(stmt), size / 16, stmt).map(|()| Some(Arc::new(source))),
            Err(fault) if fault.is_limit() => Err(stmt.error(SchemaErrorKind::Limit, format!("{stmt}: {fault}"))),
            Err(fault) => {
                self.flaw(stmt, format!("{stmt} does not parse: {fault}"));
                Ok(None)
            }
        }
    }

    fn patterns(&mut self, sources: &[Arc<PatternSource>]) -> Option<Patterns> {
        let compile =
            || Patterns::new(sources.iter().map(|source| (**source).clone()).collect(), self.setup.limits.pattern_size);
        (!sources.is_empty())
            .then(|| self.tables.shapes.patterns.entry(sources.to_vec()).or_insert_with(compile).clone())
    }
}
