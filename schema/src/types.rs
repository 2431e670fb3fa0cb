//! Compiled types: a built-in type with every restriction on the way to it.

use std::cmp::Ordering;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::{Identity, Patterns};

/// The type of a value. A leafref is already its target's type. Cheap to clone.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Type {
    /// `int8` to `uint64`.
    Integer(IntegerType),
    /// `decimal64`.
    Decimal(DecimalType),
    /// `string`.
    String(StringType),
    /// `boolean`.
    Boolean,
    /// `empty`.
    Empty,
    /// `enumeration`.
    Enumeration(EnumerationType),
    /// `bits`.
    Bits(BitsType),
    /// `binary`.
    Binary(BinaryType),
    /// `identityref`.
    Identityref(IdentityrefType),
    /// `instance-identifier`.
    InstanceIdentifier,
    /// `union`.
    Union(UnionType),
}

impl Type {
    /// How many members it has, with those of a union's members.
    pub(crate) fn breadth(&self) -> usize {
        match self {
            Type::Enumeration(enumeration) => enumeration.members.len(),
            Type::Bits(bits) => bits.members.len(),
            Type::Union(union) => union.members.iter().map(|member| 1 + member.breadth()).sum(),
            _ => 0,
        }
    }
}

/// Shows the name of the built-in type.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Type::Integer(integer) => return write!(f, "{}int{}", if integer.signed { "" } else { "u" }, integer.bits),
            Type::Decimal(_) => "decimal64",
            Type::String(_) => "string",
            Type::Boolean => "boolean",
            Type::Empty => "empty",
            Type::Enumeration(_) => "enumeration",
            Type::Bits(_) => "bits",
            Type::Binary(_) => "binary",
            Type::Identityref(_) => "identityref",
            Type::InstanceIdentifier => "instance-identifier",
            Type::Union(_) => "union",
        })
    }
}

/// Whether one of some sorted, disjoint ranges holds `value`.
#[doc(hidden)]
#[inline]
pub fn within<T: Ord>(ranges: &[RangeInclusive<T>], value: T) -> bool {
    ranges.get(ranges.partition_point(|range| *range.end() < value)).is_some_and(|range| *range.start() <= value)
}

/// The places of some members, sorted by a key of theirs that no two share.
#[derive(Clone, Debug)]
struct Index(Arc<[u32]>);

impl Index {
    fn new<'m, M, K: Ord>(members: &'m [M], key: impl Fn(&'m M) -> K) -> Self {
        let mut places: Vec<u32> = (0..members.len() as u32).collect();
        places.sort_unstable_by_key(|&place| key(&members[place as usize]));
        Index(places.into())
    }

    fn find<'m, M>(&self, members: &'m [M], compare: impl Fn(&M) -> Ordering) -> Option<&'m M> {
        let found = self.0.binary_search_by(|&place| compare(&members[place as usize])).ok()?;
        Some(&members[self.0[found] as usize])
    }
}

/// An integer type.
#[derive(Clone, Debug)]
pub struct IntegerType {
    pub(crate) bits: u8,
    pub(crate) signed: bool,
    pub(crate) ranges: Arc<[RangeInclusive<i128>]>,
}

impl IntegerType {
    /// The width: 8, 16, 32 or 64.
    pub fn bits(&self) -> u8 {
        self.bits
    }

    /// Whether the built-in type has negative values.
    pub fn is_signed(&self) -> bool {
        self.signed
    }

    /// The values allowed: sorted, disjoint, never empty.
    pub fn ranges(&self) -> &[RangeInclusive<i128>] {
        &self.ranges
    }
}

/// A `decimal64` type.
#[derive(Clone, Debug)]
pub struct DecimalType {
    pub(crate) fraction_digits: u8,
    pub(crate) ranges: Arc<[RangeInclusive<i64>]>,
}

impl DecimalType {
    /// From 1 to 18.
    pub fn fraction_digits(&self) -> u8 {
        self.fraction_digits
    }

    /// The values allowed, times ten to the power of `fraction_digits`: sorted, disjoint, never empty.
    pub fn ranges(&self) -> &[RangeInclusive<i64>] {
        &self.ranges
    }
}

/// A `string` type.
#[derive(Clone, Debug)]
pub struct StringType {
    pub(crate) lengths: Arc<[RangeInclusive<u64>]>,
    pub(crate) patterns: Option<Patterns>,
    pub(crate) xpath: bool,
}

impl StringType {
    /// The lengths allowed, in characters: sorted, disjoint, never empty.
    #[inline]
    pub fn lengths(&self) -> &[RangeInclusive<u64>] {
        &self.lengths
    }

    /// All its patterns, if it has any.
    #[inline]
    pub fn patterns(&self) -> Option<&Patterns> {
        self.patterns.as_ref()
    }

    /// Whether it is derived from `yang:xpath1.0`.
    pub fn is_xpath(&self) -> bool {
        self.xpath
    }
}

/// A `binary` type.
#[derive(Clone, Debug)]
pub struct BinaryType {
    pub(crate) lengths: Arc<[RangeInclusive<u64>]>,
}

impl BinaryType {
    /// The lengths allowed, in bytes: sorted, disjoint, never empty.
    pub fn lengths(&self) -> &[RangeInclusive<u64>] {
        &self.lengths
    }
}

/// An `enumeration` type.
#[derive(Clone, Debug)]
pub struct EnumerationType {
    members: Arc<[EnumMember]>,
    by_name: Index,
    by_value: Index,
}

impl EnumerationType {
    pub(crate) fn new(members: Arc<[EnumMember]>) -> Self {
        let (by_name, by_value) = (Index::new(&members, EnumMember::name), Index::new(&members, EnumMember::value));
        EnumerationType { members, by_name, by_value }
    }

    /// The member that has this name.
    pub fn by_name(&self, name: &str) -> Option<&EnumMember> {
        self.by_name.find(&self.members, |member| member.name().cmp(name))
    }

    /// The member that has this number.
    pub fn by_value(&self, value: i32) -> Option<&EnumMember> {
        self.by_value.find(&self.members, |member| member.value.cmp(&value))
    }

    /// The members that features allow, in the module's order.
    pub fn members(&self) -> &[EnumMember] {
        &self.members
    }
}

/// An `enum`.
#[derive(Clone, Debug)]
pub struct EnumMember {
    pub(crate) name: Box<str>,
    pub(crate) value: i32,
}

impl EnumMember {
    /// The name, which may be any text.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number that CBOR uses.
    pub fn value(&self) -> i32 {
        self.value
    }
}

/// A `bits` type.
#[derive(Clone, Debug)]
pub struct BitsType {
    members: Arc<[Bit]>,
    by_name: Index,
}

impl BitsType {
    pub(crate) fn new(mut members: Vec<Bit>) -> Self {
        members.sort_unstable_by_key(Bit::position);
        BitsType { by_name: Index::new(&members, Bit::name), members: members.into() }
    }

    /// The bit that has this name.
    pub fn by_name(&self, name: &str) -> Option<&Bit> {
        self.by_name.find(&self.members, |bit| bit.name().cmp(name))
    }

    /// The bit at this position.
    pub fn by_position(&self, position: u32) -> Option<&Bit> {
        self.members.binary_search_by_key(&position, Bit::position).ok().map(|place| &self.members[place])
    }

    /// The bits that features allow, by position.
    pub fn members(&self) -> &[Bit] {
        &self.members
    }
}

/// A `bit`.
#[derive(Clone, Debug)]
pub struct Bit {
    pub(crate) name: Box<str>,
    pub(crate) position: u32,
}

impl Bit {
    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The position, from 0.
    pub fn position(&self) -> u32 {
        self.position
    }
}

/// An `identityref` type.
#[derive(Clone, Debug)]
pub struct IdentityrefType {
    pub(crate) bases: Arc<[Identity]>,
}

impl IdentityrefType {
    /// Its `base` identities.
    pub fn bases(&self) -> &[Identity] {
        &self.bases
    }

    /// Whether `identity` is derived from every base (RFC 7950 9.10.2).
    pub fn accepts(&self, identity: &Identity) -> bool {
        self.bases.iter().all(|base| identity.is_derived_from(base))
    }
}

/// A `union` type.
#[derive(Clone, Debug)]
pub struct UnionType {
    pub(crate) members: Arc<[Type]>,
}

impl UnionType {
    /// The members in order. None is a union: nested ones are flattened.
    pub fn members(&self) -> &[Type] {
        &self.members
    }
}
