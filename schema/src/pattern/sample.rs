//! Proposes values for a type's patterns. The caller checks each.
//!
//! Spelling out one pattern gives values of a natural shape, and works for any size and script, but meets the other
//! patterns and the length only by luck. A walk through the automaton meets them all, so the two take turns.

use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use regex_syntax::hir::ClassUnicode;

use super::class::ascii_mask;
use super::dfa::{Alphabet, DEAD, Dfa};
use super::syntax::{Expr, Regex};

pub(super) const ATTEMPTS: usize = 64;

/// No sample takes more steps than this, whatever length is asked for.
const MAX_STEPS: u64 = 1 << 20;

const PLAIN: u128 = span(b'0', b'9') | span(b'a', b'z');
const PRINTABLE: u128 = span(b' ', b'~');
/// What a YANG string may hold of ASCII (RFC 7950 9.4).
const LEGAL: u128 = PRINTABLE | span(b'\t', b'\n') | 1 << b'\r';

const fn span(first: u8, last: u8) -> u128 {
    (1 << (last + 1)) - (1 << first)
}

type Below<'a> = &'a mut dyn FnMut(u64) -> u64;

pub(super) struct Sampler {
    regexes: Vec<Regex>,
    /// For each pattern that is not inverted, its index and its classes.
    spelt: Vec<(usize, Vec<(u128, ClassUnicode)>)>,
    map: OnceLock<Option<Map>>,
}

impl Sampler {
    pub(super) fn new(regexes: Vec<Regex>) -> Sampler {
        let classes = |regex: &Regex| {
            regex.classes.iter().map(|class| class.characters()).map(|class| (ascii_mask(&class), class)).collect()
        };
        let plain = regexes.iter().enumerate().filter(|(_, regex)| !regex.inverted);
        Sampler { spelt: plain.map(|(index, regex)| (index, classes(regex))).collect(), regexes, map: OnceLock::new() }
    }

    pub(super) fn candidate(&self, attempt: usize, length: &RangeInclusive<u64>, below: Below<'_>) -> Option<String> {
        if (self.spelt.is_empty() || (attempt > 4 && attempt % 2 == 1))
            && let Some(map) = self.map.get_or_init(|| Map::new(&self.regexes))
        {
            return map.walk(length, below);
        }
        if self.spelt.is_empty() {
            return None;
        }
        let (index, classes) = &self.spelt[pick(below, self.spelt.len())];
        // Later attempts stretch the repeats towards the least length.
        let stretch = if attempt % 4 < 2 { 0 } else { length.start().saturating_mul(2).min(MAX_STEPS) };
        let mut speller = Speller { classes, below, spread: stretch.max(6), steps: 0, text: String::new() };
        speller.spell(&self.regexes[*index].expr)?;
        Some(speller.text)
    }
}

struct Speller<'a> {
    classes: &'a [(u128, ClassUnicode)],
    below: Below<'a>,
    /// How far a repeat may go past its minimum.
    spread: u64,
    steps: u64,
    text: String,
}

impl Speller<'_> {
    fn spell(&mut self, expr: &Expr) -> Option<()> {
        self.steps += 1;
        match expr {
            _ if self.steps > MAX_STEPS => return None,
            Expr::Start | Expr::End => {}
            Expr::Class(index) => {
                let (ascii, all) = &self.classes[*index];
                self.text.push(ascii_from(*ascii, self.below).or_else(|| wide_from(all, self.below))?);
            }
            Expr::Sequence(parts) => parts.iter().try_for_each(|part| self.spell(part))?,
            Expr::Either(branches) => {
                let branch = pick(self.below, branches.len());
                self.spell(&branches[branch])?
            }
            Expr::Repeat { body, min, max } => {
                // A run of characters is a word, and may be long. A run of groups multiplies, so it stays short.
                let shrink = 1 + u64::from(!matches!(**body, Expr::Class(_))) * self.text.len() as u64 / 16;
                let room = max.map_or(u64::MAX, |max| u64::from(max - min)).min((self.spread / shrink).max(1));
                (0..u64::from(*min) + (self.below)(room + 1)).try_for_each(|_| self.spell(body))?
            }
        }
        Some(())
    }
}

/// The automaton, with each state's distance from acceptance.
struct Map {
    alphabet: Alphabet,
    dfa: Dfa,
    distances: Vec<Option<u64>>,
}

impl Map {
    fn new(regexes: &[Regex]) -> Option<Map> {
        let (alphabet, dfa) = Dfa::new(regexes)?;
        let count = dfa.accepting.len();
        let mut sources = vec![Vec::new(); count];
        for state in 0..count {
            for (&to, symbol) in dfa.row(state as u16).iter().zip(&alphabet.symbols) {
                if to != DEAD && symbol & LEGAL != 0 {
                    sources[usize::from(to)].push(state);
                }
            }
        }
        let mut distances = vec![None; count];
        let mut queue: VecDeque<_> = (0..count).filter(|&state| dfa.accepting[state]).map(|state| (state, 0)).collect();
        while let Some((state, distance)) = queue.pop_front() {
            if distances[state].is_none() {
                distances[state] = Some(distance);
                queue.extend(sources[state].iter().map(|&source| (source, distance + 1)));
            }
        }
        Some(Map { alphabet, dfa, distances })
    }

    /// Wanders until the value is long enough, then takes a shortest way to acceptance.
    fn walk(&self, length: &RangeInclusive<u64>, below: Below<'_>) -> Option<String> {
        let longest = (*length.end()).min(MAX_STEPS);
        let shortest = self.distances[0]?.max(*length.start());
        let aim = shortest + below(longest.checked_sub(shortest)?.min(8) + 1);
        let mut text = String::new();
        let mut state = 0;
        loop {
            let written = text.len() as u64;
            let distance = self.distances[usize::from(state)]?;
            let room = if written < aim { longest - written } else { distance };
            let leads_on = |to: u16| to != DEAD && self.distances[usize::from(to)].is_some_and(|rest| rest < room);
            let moves = || self.dfa.row(state).iter().zip(&self.alphabet.symbols);
            let allowed = moves().filter(|(to, _)| leads_on(**to)).fold(0, |allowed, (_, symbol)| allowed | symbol);
            let Some(character) = ascii_from(allowed, below) else { return Some(text) };
            state = *moves().find(|(_, symbol)| *symbol >> u32::from(character) & 1 == 1)?.0;
            text.push(character);
        }
    }
}

fn pick(below: Below<'_>, count: usize) -> usize {
    below(count as u64) as usize % count
}

/// Mostly a digit or a small letter, where the set has one.
fn ascii_from(set: u128, below: Below<'_>) -> Option<char> {
    let preferred = if set & !PLAIN == 0 || below(8) < 7 { PLAIN } else { PRINTABLE };
    let mut set = [preferred, PRINTABLE, LEGAL].map(|tier| set & tier).into_iter().find(|&set| set != 0)?;
    for _ in 0..pick(below, set.count_ones() as usize) {
        set &= set - 1;
    }
    char::from_u32(set.trailing_zeros())
}

fn wide_from(set: &ClassUnicode, below: Below<'_>) -> Option<char> {
    let ranges = &set.ranges()[set.ranges().partition_point(|range| range.end().is_ascii())..];
    let range = ranges.get(pick(below, ranges.len().max(1)))?;
    let first = u32::from(range.start()).max(0x80);
    let code = first + pick(below, (u32::from(range.end()) - first + 1) as usize) as u32;
    let is_noncharacter = code & 0xFFFE == 0xFFFE || (0xFDD0..=0xFDEF).contains(&code);
    char::from_u32(code).filter(|_| !is_noncharacter)
}
