//! Strings: free text, and the standard forms that a pattern alone would spell without sense.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::ops::RangeInclusive;

use super::dice::Dice;

const WORDS: [&str; 12] =
    ["uplink", "core", "edge", "access", "ring", "backup", "customer", "peer", "transit", "lab", "north", "spine"];
/// What each encoding must escape or could mangle.
const AWKWARD: [&str; 12] =
    ["R&D", "\"lab\"", "<rack>", "it's", "a\\b", "]]>", "Zürich", "東京", "🛰", "\t", "\n", "\r\n"];

/// A few words and a number, cut or padded to a number of characters within `length`.
pub(super) fn free(length: &RangeInclusive<u64>, dice: &mut Dice<'_>) -> String {
    let mut text = String::new();
    if !dice.chance(1, 64) {
        for _ in 0..=dice.below(3) {
            let words = if dice.chance(1, 12) { &AWKWARD } else { &WORDS };
            text.extend(dice.pick(words).copied());
            text.push(' ');
        }
        let most = u64::from(u32::MAX) >> dice.below(24);
        text.push_str(itoa::Buffer::new().format(dice.up_to(most)));
    }
    let characters = text.chars().count() as u64;
    text.extend((characters..*length.start()).map(|_| char::from(b'a' + dice.below(26) as u8)));
    // The end has the most variety.
    match characters.saturating_sub(*length.end()) {
        0 => text,
        excess => text.chars().skip(excess as usize).collect(),
    }
}

/// The patterns of these types allow the 31st of February or a prefix with host bits, which other tools refuse or rewrite.
#[derive(Clone, Copy)]
pub(super) enum Form {
    DateAndTime,
    Date,
    Ipv4Address,
    Ipv4Prefix,
    Ipv6Address,
    Ipv6Prefix,
}

impl Form {
    pub(super) const ALL: [Self; 6] =
        [Self::DateAndTime, Self::Date, Self::Ipv4Address, Self::Ipv4Prefix, Self::Ipv6Address, Self::Ipv6Prefix];

    pub(super) fn draw(self, dice: &mut Dice<'_>) -> String {
        match self {
            Self::DateAndTime => {
                let date = Self::Date.draw(dice);
                format!("{date}T{:02}:{:02}:{:02}+00:00", dice.below(24), dice.below(60), dice.below(60))
            }
            Self::Date => format!("{}-{:02}-{:02}", 2000 + dice.below(38), 1 + dice.below(12), 1 + dice.below(28)),
            Self::Ipv4Address => Ipv4Addr::from(ipv4(dice)).to_string(),
            Self::Ipv4Prefix => {
                let length = 32 - dice.below(17);
                format!("{}/{length}", Ipv4Addr::from(ipv4(dice) & u32::MAX << (32 - length)))
            }
            Self::Ipv6Address => Ipv6Addr::from(ipv6_network(dice) | u128::from(dice.up_to(0xffff))).to_string(),
            Self::Ipv6Prefix => {
                let length = 64 - 8 * dice.below(3);
                format!("{}/{length}", Ipv6Addr::from(ipv6_network(dice) & u128::MAX << (128 - length)))
            }
        }
    }
}

/// A unicast address.
fn ipv4(dice: &mut Dice<'_>) -> u32 {
    (1 << 24) + dice.below(223 << 24) as u32
}

/// A /64 within the documentation prefix of RFC 3849.
fn ipv6_network(dice: &mut Dice<'_>) -> u128 {
    u128::from(0x2001_0db8 << 32 | dice.up_to(u32::MAX.into())) << 64
}
