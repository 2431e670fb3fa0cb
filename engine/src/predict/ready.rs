//! Short byte strings, laid out to be compared and copied a block at a time.

use super::rarely;
use crate::vector::{Block, Vector, WIDTH};

#[derive(Clone, Default)]
#[repr(C)]
pub(super) struct Ready {
    first: Block,
    /// The bytes of `first` that count.
    mask: u32,
    pub(super) len: u8,
    /// Where its further blocks are in the pool, in units of a block.
    more: [u8; 3],
}

/// The bits for the first `count` bytes of a block.
#[inline(always)]
pub(super) fn mask(count: usize) -> u32 {
    ((1u64 << count.min(WIDTH)) - 1) as u32
}

#[inline(always)]
pub(super) fn block<const N: usize>(bytes: &[u8; N], at: usize) -> &Block {
    &bytes[at..at + WIDTH].as_chunks().0[0]
}

impl Ready {
    /// `None` if it is too long.
    pub(super) fn new(bytes: &[u8], pool: &mut Vec<Block>) -> Option<Self> {
        let (len, [more @ .., 0]) = (u8::try_from(bytes.len()).ok()?, u32::try_from(pool.len()).ok()?.to_le_bytes())
        else {
            return None;
        };
        let mut blocks = bytes.chunks(WIDTH).map(|chunk| std::array::from_fn(|at| chunk.get(at).copied().unwrap_or(0)));
        let first = blocks.next().unwrap_or_default();
        pool.extend(blocks);
        Some(Ready { first, mask: mask(bytes.len()), len, more })
    }

    #[inline(always)]
    fn further(&self, pool: &[Block], index: usize) -> Block {
        let [low, middle, high] = self.more;
        pool[u32::from_le_bytes([low, middle, high, 0]) as usize + index - 1]
    }

    fn bytes<'r>(&'r self, pool: &'r [Block]) -> impl Iterator<Item = u8> {
        let further = (1..usize::from(self.len).div_ceil(WIDTH)).flat_map(|index| self.further(pool, index));
        self.first.into_iter().chain(further).take(self.len.into())
    }

    #[cfg(feature = "parallel")]
    pub(super) fn to_vec(&self, pool: &[Block]) -> Vec<u8> {
        self.bytes(pool).collect()
    }

    pub(super) fn is(&self, bytes: &[u8], pool: &[Block]) -> bool {
        let shared = bytes.len().min(WIDTH);
        usize::from(self.len) == bytes.len()
            && self.first[..shared] == bytes[..shared]
            && (bytes.len() <= WIDTH || self.bytes(pool).eq(bytes.iter().copied()))
    }

    #[inline(always)]
    pub(super) fn is_at<const N: usize>(
        &self,
        vector: impl Vector,
        input: &[u8; N],
        at: usize,
        pool: &[Block],
    ) -> bool {
        if vector.differing(block(input, at), &self.first) & self.mask != 0 {
            return false;
        }
        let mut done = WIDTH;
        while done < self.len.into() {
            rarely();
            let differing = vector.differing(block(input, at + done), &self.further(pool, done / WIDTH));
            if differing & mask(usize::from(self.len) - done) != 0 {
                return false;
            }
            done += WIDTH;
        }
        true
    }

    /// Gives where it ends. It may write up to a block beyond that.
    #[inline(always)]
    pub(super) fn put<const N: usize>(&self, out: &mut [u8; N], at: usize, pool: &[Block]) -> usize {
        out[at..at + WIDTH].copy_from_slice(&self.first);
        let mut done = WIDTH;
        while done < self.len.into() {
            rarely();
            out[at + done..at + done + WIDTH].copy_from_slice(&self.further(pool, done / WIDTH));
            done += WIDTH;
        }
        at + usize::from(self.len)
    }
}
