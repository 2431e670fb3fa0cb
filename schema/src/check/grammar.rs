//! Which substatements and arguments each statement takes (RFC 7950 section 14).

use crate::compile::Findings;
use crate::error::quote;
use crate::syntax::{Keyword, Stmt};

/// The substatements of a statement: those that it must have once, may have once, and may have many of.
struct Rule {
    required: &'static [Keyword],
    optional: &'static [&'static [Keyword]],
    repeated: &'static [&'static [Keyword]],
}

fn rule(keyword: Keyword) -> Rule {
    use Keyword::*;
    const PROSE: &[Keyword] = &[Description, Reference];
    const META: &[Keyword] = &[Description, Reference, Status];
    const NODE: &[Keyword] = &[Description, Reference, Status, When, Config];
    const ERROR: &[Keyword] = &[Description, Reference, ErrorMessage, ErrorAppTag];
    const ELEMENTS: &[Keyword] = &[MinElements, MaxElements, OrderedBy];
    const DATA: &[Keyword] = &[Container, Leaf, LeafList, List, Choice, Anydata, Anyxml, Uses];
    const LOCAL: &[Keyword] = &[Typedef, Grouping];
    const EVENTS: &[Keyword] = &[Action, Notification];
    const GUARDS: &[Keyword] = &[IfFeature, Must];
    const FILE: &[Keyword] = &[YangVersion, Organization, Contact, Description, Reference];
    const TOP: &[Keyword] =
        &[Import, Include, Revision, Extension, Feature, Identity, Augment, Rpc, Notification, Deviation];
    type Lists = &'static [&'static [Keyword]];
    let (required, optional, repeated): (&[Keyword], Lists, Lists) = match keyword {
        Module => (&[Namespace, Prefix], &[FILE], &[TOP, DATA, LOCAL]),
        Submodule => (&[BelongsTo], &[FILE], &[TOP, DATA, LOCAL]),
        BelongsTo => (&[Prefix], &[], &[]),
        Import => (&[Prefix], &[PROSE, &[RevisionDate]], &[]),
        Include => (&[], &[PROSE, &[RevisionDate]], &[]),
        Revision | When => (&[], &[PROSE], &[]),
        Extension => (&[], &[META, &[Argument]], &[]),
        Argument => (&[], &[&[YinElement]], &[]),
        Feature => (&[], &[META], &[&[IfFeature]]),
        Identity => (&[], &[META], &[&[IfFeature, Base]]),
        Typedef => (&[Type], &[META, &[Units, Default]], &[]),
        Type => (&[], &[&[FractionDigits, Range, Length, Path, RequireInstance]], &[&[Pattern, Enum, Bit, Base, Type]]),
        Range | Length | Must => (&[], &[ERROR], &[]),
        Pattern => (&[], &[ERROR, &[Modifier]], &[]),
        Enum => (&[], &[META, &[Value]], &[&[IfFeature]]),
        Bit => (&[], &[META, &[Position]], &[&[IfFeature]]),
        Grouping => (&[], &[META], &[DATA, LOCAL, EVENTS]),
        Container => (&[], &[NODE, &[Presence]], &[GUARDS, DATA, LOCAL, EVENTS]),
        List => (&[], &[NODE, ELEMENTS, &[Key]], &[GUARDS, DATA, LOCAL, EVENTS, &[Unique]]),
        Leaf => (&[Type], &[NODE, &[Units, Default, Mandatory]], &[GUARDS]),
        LeafList => (&[Type], &[NODE, ELEMENTS, &[Units]], &[GUARDS, &[Default]]),
        Anydata | Anyxml => (&[], &[NODE, &[Mandatory]], &[GUARDS]),
        Choice => (
            &[],
            &[NODE, &[Default, Mandatory]],
            &[&[IfFeature, Case, Container, Leaf, LeafList, List, Choice, Anydata, Anyxml]],
        ),
        Case => (&[], &[META, &[When]], &[DATA, &[IfFeature]]),
        Uses => (&[], &[META, &[When]], &[&[IfFeature, Refine, Augment]]),
        Refine => (&[], &[PROSE, &[Presence, Config, Mandatory, MinElements, MaxElements]], &[GUARDS, &[Default]]),
        Augment | AugmentStructure => (&[], &[META, &[When]], &[DATA, EVENTS, &[IfFeature, Case]]),
        Rpc | Action => (&[], &[META, &[Input, Output]], &[LOCAL, &[IfFeature]]),
        Input | Output => (&[], &[], &[DATA, LOCAL, &[Must]]),
        Notification | Structure => (&[], &[META], &[GUARDS, DATA, LOCAL]),
        Deviation => (&[], &[PROSE], &[&[Deviate]]),
        Deviate => (&[], &[&[Type, Units, Config, Mandatory, MinElements, MaxElements]], &[&[Must, Unique, Default]]),
        YangData => (&[], &[META], &[DATA]),
        Annotation => (&[Type], &[META, &[Units]], &[&[IfFeature]]),
        _ => (&[], &[], &[]),
    };
    Rule { required, optional, repeated }
}

/// Whether `parent` may have many of `child`; none if it may have none.
pub(super) fn takes_many(parent: Keyword, child: Keyword) -> Option<bool> {
    let Rule { required, optional, repeated } = rule(parent);
    let among = |lists: &[&[Keyword]]| lists.iter().any(|list| list.contains(&child));
    if among(&[required]) || among(optional) { Some(false) } else { among(repeated).then_some(true) }
}

fn is_date(text: &str) -> bool {
    let number = |range: std::ops::Range<usize>| {
        text.get(range).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))?.parse::<u16>().ok()
    };
    text.split('-').map(str::len).eq([4, 2, 2])
        && matches!((number(0..4), number(5..7), number(8..10)), (Some(_), Some(1..=12), Some(1..=31)))
}

/// What the argument should be, if it is not. Types, paths and expressions are the compiler's to read.
fn expected_argument(stmt: Stmt<'_>) -> Option<&'static str> {
    use Keyword::*;
    let text = stmt.arg();
    let (valid, expected) = match stmt.keyword() {
        Config | Mandatory | RequireInstance | YinElement => (matches!(text, "true" | "false"), "true or false"),
        YangVersion => (matches!(text, "1" | "1.1"), "1 or 1.1"),
        Status => (matches!(text, "current" | "deprecated" | "obsolete"), "current, deprecated or obsolete"),
        OrderedBy => (matches!(text, "user" | "system"), "user or system"),
        Modifier => (text == "invert-match", "invert-match"),
        Deviate => {
            (matches!(text, "not-supported" | "add" | "replace" | "delete"), "not-supported, add, replace or delete")
        }
        Revision | RevisionDate => (is_date(text), "a date, YYYY-MM-DD"),
        MaxElements => {
            (text == "unbounded" || text.parse::<u64>().is_ok_and(|count| count > 0), "a positive number or unbounded")
        }
        Augment | Refine | Deviation => {
            let absolute = stmt.parent().is_some_and(|parent| parent.keyword() != Uses);
            (
                text.trim_start().starts_with('/') == absolute,
                if absolute { "an absolute path" } else { "a relative path" },
            )
        }
        Typedef | Grouping | Feature | Extension | Prefix => (crate::syntax::is_identifier(text), "an identifier"),
        _ => return None,
    };
    (!valid).then_some(expected)
}

/// Whether YANG 1.0 lacks this statement at this place (RFC 7950 1.1).
fn needs_version_1_1(stmt: Stmt<'_>, parent: Keyword) -> bool {
    use Keyword::*;
    match stmt.keyword() {
        Action | Anydata | Modifier => true,
        Notification => !matches!(parent, Module | Submodule),
        IfFeature => matches!(parent, Enum | Bit | Identity | Refine) || stmt.arg().trim().contains([' ', '(']),
        Must => matches!(parent, Input | Output | Notification),
        Default => parent == LeafList,
        Base => stmt.parent().and_then(|holder| holder.find(Base)).is_some_and(|first| first.id() != stmt.id()),
        Enum | Bit => stmt.parent().is_some_and(|holder| !matches!(holder.arg(), "enumeration" | "bits")),
        _ => false,
    }
}

pub(super) fn check(stmt: Stmt<'_>, faults: &mut Findings) {
    if stmt.keyword() == Keyword::Other {
        return;
    }
    if let Some(expected) = expected_argument(stmt) {
        faults.add(stmt.invalid(format!("expected {expected}, found {}", quote(stmt.arg()))));
    }
    let mut seen = Vec::new();
    for child in stmt.children().filter(|child| !child.keyword().is_extension()) {
        let keyword = child.keyword();
        match takes_many(stmt.keyword(), keyword) {
            None => faults.add(child.invalid(format!("\"{}\" may not stand in {stmt}", keyword.text()))),
            Some(false) if seen.contains(&keyword) => {
                faults.add(child.invalid(format!("{stmt} has more than one \"{}\"", keyword.text())));
            }
            Some(false) => seen.push(keyword),
            Some(true) => {}
        }
        if !stmt.is_version_1_1() && needs_version_1_1(child, stmt.keyword()) {
            faults.add(child.invalid(format!("{child} needs yang-version 1.1 here")));
        }
    }
    rule(stmt.keyword())
        .required
        .iter()
        .filter_map(|&keyword| stmt.require(keyword).err())
        .for_each(|fault| faults.add(fault));
}
