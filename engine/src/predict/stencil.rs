//! Text of one length and shape, such as a date, a MAC address or a UUID, checked a block at a time.
//!
//! What fits a stencil meets the leaf's patterns and has nothing to escape, so it needs neither a scan nor an automaton.

use std::sync::Arc;

use foldhash::HashMap;
use yangtze_schema::{Column, Patterns, StringType};

use super::read::SCANNED;
use super::ready::block;
use super::sprint::Here;
use crate::read::Syntax;
use crate::types::text;
use crate::vector::{Block, Vector, WIDTH};

#[derive(Clone, Default)]
pub(super) struct Stencil {
    plates: Arc<[Plate]>,
    /// 0 if there is none.
    len: u8,
}

/// One block of [`Column`]s.
#[derive(Clone, Default)]
#[repr(align(32))]
struct Plate {
    /// For each way, the least bytes and how far above them the others may be.
    ways: [(Block, Block); 3],
    /// The first and the last bytes of the fields.
    starts: u32,
    ends: u32,
}

impl Plate {
    fn new(columns: &[Column]) -> Self {
        let mut plate = Plate::default();
        for (at, column) in columns.iter().enumerate() {
            for ((least, span), (first, last)) in plate.ways.iter_mut().zip(column.ways) {
                (least[at], span[at]) = (first, last - first);
            }
            plate.starts |= u32::from(at == 0 || columns[at - 1].ends_field) << at;
            plate.ends |= u32::from(column.ends_field) << at;
        }
        plate
    }

    #[inline(always)]
    fn fits(&self, vector: impl Vector, bytes: &Block) -> bool {
        let mut passed = 0;
        for (least, span) in &self.ways {
            // A carry from a field's start reaches its end only if all between are within.
            let within = vector.within(bytes, least, span);
            passed |= (within & !self.ends).wrapping_add(self.starts) & within;
        }
        self.ends & !passed == 0
    }
}

/// Making a stencil takes a while, so all leaves with the same patterns share one for each length.
#[derive(Clone, Default)]
pub(super) struct Stencils(HashMap<(usize, usize), (Patterns, Option<Stencil>)>);

impl Stencils {
    /// For text like a value that the walk has taken, which is given as the input spells it.
    pub(super) fn around(&mut self, value: &[u8], syntax: Syntax, strings: &[StringType]) -> Option<Stencil> {
        let sample = match (syntax, value) {
            (Syntax::Json, [b'"', sample @ .., b'"']) | (Syntax::Xml, sample) => sample,
            (Syntax::Cbor, [0x60..=0x77, sample @ ..] | [0x78, _, sample @ ..]) => sample,
            _ => return None,
        };
        let is_plain = |byte: &u8| (b' '..=b'~').contains(byte) && !b"\"\\<>&".contains(byte);
        if sample.len() > SCANNED || !sample.iter().all(is_plain) {
            return None;
        }
        let patterns = strings.iter().find(|ty| text::fits(ty, sample, sample.len()))?.patterns()?;
        let make = || {
            let plates = patterns.stencil(sample, WIDTH)?.chunks(WIDTH).map(Plate::new).collect();
            Some(Stencil { plates, len: sample.len() as u8 })
        };
        // While the patterns are kept, no others can have their address.
        self.0.entry((patterns.address(), sample.len())).or_insert_with(|| (patterns.clone(), make())).1.clone()
    }
}

impl Stencil {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.len.into()
    }

    #[inline(always)]
    pub(super) fn fits(&self, vector: impl Vector, here: &Here, at: usize) -> bool {
        for (index, plate) in self.plates.iter().take(SCANNED / WIDTH).enumerate() {
            if !plate.fits(vector, block(here, at + index * WIDTH)) {
                return false;
            }
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use yangtze_schema::{Schema, Type};

    use super::*;
    use crate::predict::REACH;
    use crate::vector::{Task, dispatch};

    struct Fits<'a>(&'a Stencil, &'a [u8]);

    impl Task for Fits<'_> {
        type Output = bool;

        fn run(self, vector: impl Vector) -> bool {
            let mut here = [0xff; REACH];
            here[3..][..self.1.len()].copy_from_slice(self.1);
            self.0.fits(vector, &here, 3)
        }
    }

    fn string_type(pattern: &str) -> StringType {
        let module =
            format!("module m {{ namespace m; prefix m; leaf l {{ type string {{ pattern '{pattern}'; }} }} }}");
        let leaf = Schema::builder().source(&module).build().unwrap().find("/m:l").unwrap();
        let Some(Type::String(ty)) = leaf.data_type() else { panic!("not a string") };
        ty.clone()
    }

    #[test]
    fn the_stencil_of_a_date_has_just_the_valid_ones() {
        // The day straddles two blocks in the second, where only the sample's way through it is kept.
        for (lead, days) in [("", 31), ("----------------------------", 9)] {
            let ty = string_type(&format!(r"{lead}(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])"));
            let stencil = Stencils::default().around(format!("{lead}01-01").as_bytes(), Syntax::Xml, &[ty]).unwrap();
            let dates = (0..100).flat_map(|month| (0..100).map(move |day| (month, day)));
            for (month, day) in dates {
                let date = format!("{lead}{month:02}-{day:02}");
                let expected = (1..=12).contains(&month) && (1..=days).contains(&day);
                assert_eq!(dispatch(true, Fits(&stencil, date.as_bytes())), expected, "{date}");
            }
        }
    }

    #[test]
    fn text_that_some_encoding_escapes_has_none() {
        let strings = [string_type(".*")];
        for sample in ["a&amp;b", "a>b", "\"", "\\", "é", "a\tb"] {
            assert!(Stencils::default().around(sample.as_bytes(), Syntax::Xml, &strings).is_none(), "{sample}");
        }
    }

    proptest! {
        #[test]
        fn what_fits_meets_the_pattern(
            ways in prop::collection::vec(r"(\[0-4\]|\[3-9\]|\[a-f\]|\[\^a\]|1|a|-){3}", 1..6),
            repeats in 1..20usize,
            changes in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(b"01359afgZ-/\"".to_vec())), 60),
        ) {
            let ty = string_type(&format!("({}|---)+", ways.join("|")));
            let mut value = ways[0].replace("[0-4]", "0").replace("[3-9]", "9").replace("[a-f]", "b").replace("[^a]", "Z").repeat(repeats).into_bytes();
            let Some(stencil) = Stencils::default().around(&value, Syntax::Xml, std::slice::from_ref(&ty)) else { return Ok(()) };
            for (place, byte) in changes {
                let earlier = std::mem::replace(place.get_mut(&mut value), byte);
                let fits = dispatch(true, Fits(&stencil, &value));
                prop_assert_eq!(dispatch(false, Fits(&stencil, &value)), fits);
                prop_assert!(!fits || (text::fits(&ty, &value, value.len()) && !value.contains(&b'"')), "{}", value.escape_ascii());
                if !fits {
                    *place.get_mut(&mut value) = earlier;
                }
            }
        }
    }
}
