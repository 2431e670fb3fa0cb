//! Character classes as a pattern writes them, and the sets of characters they stand for (XSD part 2, F.1).

use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, HirKind};

/// `name first last` for each Unicode block, then the three older names that XSD 1.0 uses.
const BLOCKS: &str = include_str!("blocks.txt");

const CATEGORIES: [&str; 36] = [
    "L", "Lu", "Ll", "Lt", "Lm", "Lo", "M", "Mn", "Mc", "Me", "N", "Nd", "Nl", "No", "P", "Pc", "Pd", "Ps", "Pe", "Pi",
    "Pf", "Po", "Z", "Zs", "Zl", "Zp", "S", "Sm", "Sc", "Sk", "So", "C", "Cc", "Cf", "Co", "Cn",
];

/// XML 1.0, production 4.
const NAME_START: [(char, char); 16] = [
    (':', ':'),
    ('A', 'Z'),
    ('_', '_'),
    ('a', 'z'),
    ('\u{C0}', '\u{D6}'),
    ('\u{D8}', '\u{F6}'),
    ('\u{F8}', '\u{2FF}'),
    ('\u{370}', '\u{37D}'),
    ('\u{37F}', '\u{1FFF}'),
    ('\u{200C}', '\u{200D}'),
    ('\u{2070}', '\u{218F}'),
    ('\u{2C00}', '\u{2FEF}'),
    ('\u{3001}', '\u{D7FF}'),
    ('\u{F900}', '\u{FDCF}'),
    ('\u{FDF0}', '\u{FFFD}'),
    ('\u{10000}', '\u{EFFFF}'),
];

/// What production 4a adds to it.
const NAME_REST: [(char, char); 5] =
    [('-', '.'), ('0', '9'), ('\u{B7}', '\u{B7}'), ('\u{300}', '\u{36F}'), ('\u{203F}', '\u{2040}')];

/// A set that has a name or an escape of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Property {
    Space,
    NameStart,
    Name,
    Word,
    Category(&'static str),
    Block(&'static str),
}

impl Property {
    /// The property that `\p{name}` stands for.
    pub(super) fn named(name: &str) -> Option<Property> {
        match name.strip_prefix("Is") {
            Some(block) => {
                blocks().map(|(name, _)| name).find(|name| name.eq_ignore_ascii_case(block)).map(Self::Block)
            }
            None => CATEGORIES.into_iter().find(|category| *category == name).map(Self::Category),
        }
    }

    fn characters(self) -> ClassUnicode {
        match self {
            Self::Space => set([('\t', '\n'), ('\r', '\r'), (' ', ' ')]),
            Self::NameStart => set(NAME_START),
            Self::Name => set(NAME_START.into_iter().chain(NAME_REST)),
            Self::Word => from_tables(r"[^\p{P}\p{Z}\p{C}]"),
            Self::Category(name) => from_tables(&format!(r"\p{{gc={name}}}")),
            Self::Block(wanted) => set(blocks().filter(|(name, _)| *name == wanted).filter_map(|(_, span)| {
                // The surrogate blocks hold no characters.
                let character = |hex| char::from_u32(u32::from_str_radix(hex, 16).ok()?);
                let (first, last) = span.split_once(' ')?;
                Some((character(first)?, character(last)?))
            })),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Item {
    Range(char, char),
    In(Property),
    NotIn(Property),
}

/// Kept as written, so that checking a pattern's syntax touches no Unicode table.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Class {
    pub negated: bool,
    pub items: Vec<Item>,
    pub subtracted: Option<Box<Class>>,
}

impl Class {
    pub(super) fn of(item: Item) -> Class {
        Class { items: vec![item], ..Class::default() }
    }

    /// `.`
    pub(super) fn wildcard() -> Class {
        Class { negated: true, items: vec![Item::Range('\n', '\n'), Item::Range('\r', '\r')], subtracted: None }
    }

    /// Its own items and those of the classes that it subtracts.
    pub(super) fn all_items(&self) -> impl Iterator<Item = &Item> {
        std::iter::successors(Some(self), |class| class.subtracted.as_deref()).flat_map(|class| &class.items)
    }

    pub(super) fn characters(&self) -> ClassUnicode {
        let mut ranges = Vec::new();
        for item in &self.items {
            match *item {
                Item::Range(first, last) => ranges.push(ClassUnicodeRange::new(first, last)),
                Item::In(property) => ranges.extend(property.characters().iter()),
                Item::NotIn(property) => ranges.extend(complement(&property.characters()).iter()),
            }
        }
        let mut characters = ClassUnicode::new(ranges);
        if self.negated {
            characters = complement(&characters);
        }
        if let Some(subtracted) = &self.subtracted {
            characters.difference(&subtracted.characters());
        }
        characters
    }
}

/// Bit `n` says whether the set holds the ASCII character `n`.
pub(super) fn ascii_mask(characters: &ClassUnicode) -> u128 {
    characters.iter().take_while(|range| range.start().is_ascii()).fold(0, |mask, range| {
        let last = u32::from(range.end()).min(127);
        mask | (u128::MAX << u32::from(range.start()) & u128::MAX >> (127 - last))
    })
}

/// By subtraction, because `negate` takes the surrogates for a gap between two ranges that meet there.
fn complement(characters: &ClassUnicode) -> ClassUnicode {
    let mut all = set([('\0', '\u{D7FF}'), ('\u{E000}', char::MAX)]);
    all.difference(characters);
    all
}

fn blocks() -> impl Iterator<Item = (&'static str, &'static str)> {
    BLOCKS.lines().filter_map(|line| line.split_once(' '))
}

fn set(ranges: impl IntoIterator<Item = (char, char)>) -> ClassUnicode {
    ClassUnicode::new(ranges.into_iter().map(|(first, last)| ClassUnicodeRange::new(first, last)))
}

/// regex-syntax gives out its Unicode tables only through its parser.
fn from_tables(class: &str) -> ClassUnicode {
    match regex_syntax::parse(class).expect("a general category").into_kind() {
        HirKind::Class(hir::Class::Unicode(characters)) => characters,
        // A category of one character.
        HirKind::Literal(literal) => set(String::from_utf8_lossy(&literal.0).chars().map(|c| (c, c))),
        other => unreachable!("{class} gave {other:?}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_surrogate_blocks_are_empty() {
        for category in CATEGORIES {
            assert!(!Property::Category(category).characters().ranges().is_empty(), "{category}");
        }
        for (name, _) in blocks() {
            assert_eq!(Property::Block(name).characters().ranges().is_empty(), name.ends_with("Surrogates"), "{name}");
        }
    }
}
