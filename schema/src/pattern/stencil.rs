//! Values of one shape, described so that all their bytes can be checked at once.
//!
//! The shape is cut into *fields* wherever all its values pass through the same state. Any way through one field then
//! goes with any way through the next: a month is `0[1-9]` or `1[0-2]`, whatever the day. A few ways are kept for each
//! field, so a stencil may lack valid values but has no invalid one.

use super::dfa::{Alphabet, DEAD, Dfa};

const WAYS: usize = 3;
/// A shape with more states than this at one place is too loose to be worth a stencil.
const MAX_STATES: usize = 32;
/// The ways through a field that are compared.
const MAX_CANDIDATES: usize = 16;

const LETTERS_AND_DIGITS: u128 = 0x3ff << b'0' | 0x3ff_ffff << b'A' | 0x3ff_ffff << b'a';

/// One byte of a stencil. A value fits if each of its fields keeps to one way in all its columns.
#[derive(Clone, Copy, Debug, Default)]
pub struct Column {
    /// The least and the greatest byte of each way.
    pub ways: [(u8, u8); WAYS],
    /// Whether it is the last of its field.
    pub ends_field: bool,
}

/// A range of bytes that leads from one state to another.
#[derive(Clone, Copy)]
struct Step {
    from: u16,
    to: u16,
    bytes: (u8, u8),
}

pub(super) fn columns(alphabet: &Alphabet, dfa: &Dfa, sample: &[u8], width: usize) -> Option<Vec<Column>> {
    let layers = layers(alphabet, dfa, sample, width)?;
    let mut columns = Vec::with_capacity(sample.len());
    for field in layers.split_inclusive(|layer| layer.iter().all(|step| step.to == layer[0].to)) {
        let ways = widest_ways(field);
        columns.extend((0..field.len()).map(|at| Column {
            ways: std::array::from_fn(|way| ways[way % ways.len()][at].bytes),
            ends_field: at + 1 == field.len(),
        }));
    }
    Some(columns)
}

/// For each byte of the sample, the steps that a valid value of its shape may take there.
fn layers(alphabet: &Alphabet, dfa: &Dfa, sample: &[u8], width: usize) -> Option<Vec<Vec<Step>>> {
    let (mut layers, mut states, mut own) = (Vec::new(), vec![0], 0);
    for (at, &byte) in sample.iter().enumerate() {
        let bit = 1u128.checked_shl(byte.into())?;
        own = dfa.row(own)[alphabet.symbols.iter().position(|symbol| symbol & bit != 0)?];
        if own == DEAD || states.len() > MAX_STATES {
            return None;
        }
        let allowed = if byte.is_ascii_alphanumeric() { LETTERS_AND_DIGITS } else { bit };
        let mut layer = Vec::new();
        states.iter().for_each(|&from| add_steps(alphabet, dfa, from, allowed, &mut layer));
        layer.retain(|step| (at + 1) % width != 0 || step.to == own);
        states.clear();
        states.extend(layer.iter().map(|step| step.to));
        states.sort_unstable();
        states.dedup();
        layers.push(layer);
    }
    states.retain(|&state| dfa.accepts(state));
    for layer in layers.iter_mut().rev() {
        layer.retain(|step| states.contains(&step.to));
        states.clear();
        states.extend(layer.iter().map(|step| step.from));
    }
    dfa.accepts(own).then_some(layers)
}

fn add_steps(alphabet: &Alphabet, dfa: &Dfa, from: u16, allowed: u128, layer: &mut Vec<Step>) {
    let choices = || alphabet.symbols.iter().zip(dfa.row(from));
    let mut left = allowed;
    for (_, &to) in choices().filter(|&(symbol, &to)| to != DEAD && symbol & allowed != 0) {
        let mut bytes =
            choices().fold(0, |bytes, (symbol, &other)| if other == to { bytes | symbol } else { bytes }) & left;
        left &= !bytes;
        while bytes != 0 {
            let least = bytes.trailing_zeros();
            let count = (bytes >> least).trailing_ones();
            layer.push(Step { from, to, bytes: (least as u8, (least + count - 1) as u8) });
            bytes &= !(((1 << count) - 1) << least);
        }
    }
}

/// Ways through a field, those with the most values first.
fn widest_ways(field: &[Vec<Step>]) -> Vec<Vec<Step>> {
    let size = |way: &Vec<Step>| way.iter().map(|step| f64::from(step.bytes.1 - step.bytes.0 + 1)).product::<f64>();
    let mut ways = vec![Vec::new()];
    for layer in field {
        let longer = ways.iter().flat_map(|way: &Vec<Step>| {
            let steps = layer.iter().filter(|step| way.last().is_none_or(|last| last.to == step.from));
            steps.map(|&step| [way.as_slice(), &[step]].concat())
        });
        ways = longer.collect();
        ways.sort_by(|a, b| size(b).total_cmp(&size(a)));
        ways.truncate(MAX_CANDIDATES);
    }
    ways
}
