//! Short byte strings, laid out to be compared and copied a block at a time.

use std::cmp::Ordering;

use super::rarely;
use crate::vector::{Block, Vector, WIDTH};

#[derive(Clone, Default)]
#[repr(C)]
pub(super) struct Ready {
    first: Block,
    /// The bytes of `first` that count.
    mask: u32,
    len: u8,
    /// Where its further blocks are in the pool.
    more: u16,
}

/// The blocks of [`Ready`] bytes after their first.
#[derive(Clone, Default)]
pub(super) struct Pool(Vec<Block>);

impl Pool {
    pub(super) fn with_capacity(blocks: usize) -> Self {
        Pool(Vec::with_capacity(blocks))
    }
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

/// An assignment, unlike a copy between slices, is inlined in every build.
#[inline(always)]
pub(super) fn store<const N: usize, const LEN: usize>(out: &mut [u8; N], at: usize, bytes: [u8; LEN]) {
    out[at..at + LEN].as_chunks_mut().0[0] = bytes;
}

impl Ready {
    /// `None` if it is too long, or the pool is full.
    pub(super) fn new(bytes: &[u8], pool: &mut Pool) -> Option<Self> {
        let len = u8::try_from(bytes.len()).ok()?;
        let more = if bytes.len() > WIDTH { u16::try_from(pool.0.len()).ok()? } else { 0 };
        let mut blocks = bytes.chunks(WIDTH).map(|chunk| std::array::from_fn(|at| chunk.get(at).copied().unwrap_or(0)));
        let first = blocks.next().unwrap_or_default();
        pool.0.extend(blocks);
        Some(Ready { first, mask: mask(bytes.len()), len, more })
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.len.into()
    }

    /// Its bytes after the first block.
    fn further<'p>(&self, pool: &'p Pool) -> &'p [u8] {
        &pool.0[self.more.into()..].as_flattened()[..self.len().saturating_sub(WIDTH)]
    }

    #[cfg(feature = "parallel")]
    pub(super) fn to_vec(&self, pool: &Pool) -> Vec<u8> {
        [&self.first[..self.len().min(WIDTH)], self.further(pool)].concat()
    }

    pub(super) fn is(&self, bytes: &[u8], pool: &Pool) -> bool {
        let (first, further) = bytes.split_at(bytes.len().min(WIDTH));
        self.len() == bytes.len() && self.first.starts_with(first) && self.further(pool) == further
    }

    /// The order of byte strings.
    pub(super) fn compare(&self, bytes: &[u8], pool: &Pool) -> Ordering {
        (&self.first[..self.len().min(WIDTH)], self.further(pool)).cmp(&bytes.split_at(bytes.len().min(WIDTH)))
    }

    /// How many of its bytes `bytes` starts with.
    pub(super) fn common(&self, bytes: &[u8], pool: &Pool) -> usize {
        let own = self.first[..self.len().min(WIDTH)].iter().chain(self.further(pool));
        own.zip(bytes).take_while(|(own, other)| own == other).count()
    }

    #[inline(always)]
    pub(super) fn is_at<const N: usize>(&self, vector: impl Vector, input: &[u8; N], at: usize, pool: &Pool) -> bool {
        if vector.differing(block(input, at), &self.first) & self.mask != 0 {
            return false;
        }
        if self.len() <= WIDTH {
            return true;
        }
        rarely();
        let (mut done, mut more) = (WIDTH, usize::from(self.more));
        while done < self.len() {
            if vector.differing(block(input, at + done), &pool.0[more]) & mask(self.len() - done) != 0 {
                return false;
            }
            (done, more) = (done + WIDTH, more + 1);
        }
        true
    }

    /// Gives where it ends. It may write up to a block beyond that.
    #[inline(always)]
    pub(super) fn put<const N: usize>(&self, out: &mut [u8; N], at: usize, pool: &Pool) -> usize {
        store(out, at, self.first);
        if self.len() > WIDTH {
            rarely();
            let (mut done, mut more) = (WIDTH, usize::from(self.more));
            while done < self.len() {
                store(out, at + done, pool.0[more]);
                (done, more) = (done + WIDTH, more + 1);
            }
        }
        at + self.len()
    }
}
