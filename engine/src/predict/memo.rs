//! Values that a leaf has had before, each with its whole output.
//!
//! Enums, identities and booleans come in any order. Looking them up, rather than trying each, costs no misprediction.

use super::ready::{Pool, Ready, block};
use crate::report::Notes;
use crate::vector::Vector;

/// The input chooses the values, so there is a bound on them.
const MAX_MEMOS: usize = 1 << 13;

#[derive(Clone)]
pub(super) struct Memo {
    value: Ready,
    pub(super) out: Ready,
    edge: u32,
    pub(super) notes: Notes,
    hash: u32,
}

/// Open addressing, written out because vector code is not inlined through a library's closures.
#[derive(Clone)]
pub(super) struct Memos {
    memos: Vec<Memo>,
    /// At most an eighth full; its length is a power of two.
    index: Vec<u16>,
}

const FREE: u16 = u16::MAX;

#[inline(always)]
fn hash<const N: usize>(edge: u32, input: &[u8; N], start: usize, len: usize) -> u32 {
    /// By the length, the bits of a word that belong to the value.
    static KEPT: [u64; 9] = {
        let (mut kept, mut len) = ([0; 9], 1);
        while len < 9 {
            kept[len] = u64::MAX >> (64 - 8 * len);
            len += 1;
        }
        kept
    };
    let first = u64::from_le_bytes(block(input, start).as_chunks().0[0]) & KEPT[len.min(8)];
    let last = u64::from_le_bytes(block(input, start + len.saturating_sub(8)).as_chunks().0[0]) & KEPT[len.min(8)];
    let ends = first.rotate_left(29) ^ last;
    (ends.wrapping_add(u64::from(edge) << 8 | len as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as u32
}

impl Memos {
    pub(super) fn new() -> Self {
        Memos { memos: Vec::new(), index: vec![FREE; 256] }
    }

    #[inline(always)]
    pub(super) fn find<const N: usize>(
        &self,
        vector: impl Vector,
        edge: u32,
        input: &[u8; N],
        value: std::ops::Range<usize>,
        pool: &Pool,
    ) -> Option<&Memo> {
        let (start, len) = (value.start, value.end - value.start);
        let mut place = hash(edge, input, start, len) as usize;
        loop {
            let memo = self.memos.get(usize::from(self.index[place & (self.index.len() - 1)]))?;
            if memo.edge == edge && memo.value.len() == len && memo.value.is_at(vector, input, start, pool) {
                return Some(memo);
            }
            place += 1;
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.memos.len() >= MAX_MEMOS
    }

    fn places(&self, hash: u32) -> impl Iterator<Item = usize> + use<> {
        let mask = self.index.len() - 1;
        (hash as usize..).map(move |place| place & mask)
    }

    /// Gives whether it was new, and there was room for it.
    pub(super) fn add(&mut self, edge: u32, value: &[u8], out: &[u8], notes: Notes, pool: &mut Pool) -> bool {
        let mut padded = [0; 512];
        if self.is_full() || value.len().max(out.len()) > u8::MAX.into() {
            return false;
        }
        padded[..value.len()].copy_from_slice(value);
        let hash = hash(edge, &padded, 0, value.len());
        let mut rivals = self.places(hash).map_while(|place| self.memos.get(usize::from(self.index[place])));
        if rivals.any(|memo| memo.edge == edge && memo.value.is(value, pool)) {
            return false;
        }
        let Some((value, out)) = Ready::new(value, pool).zip(Ready::new(out, pool)) else { return false };
        self.memos.push(Memo { value, out, edge, notes, hash });
        let mut first = self.memos.len() - 1;
        if 8 * self.memos.len() > self.index.len() {
            (self.index, first) = (vec![FREE; 2 * self.index.len()], 0);
        }
        for id in first..self.memos.len() {
            if let Some(free) = self.places(self.memos[id].hash).find(|&place| self.index[place] == FREE) {
                self.index[free] = id as u16;
            }
        }
        true
    }
}
