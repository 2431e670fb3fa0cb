//! Keeps the keys of a list distinct, in bounded memory.
//!
//! Taking a new value for an old one only costs another draw, so hashes are enough, and in a long list one bit of each.

use foldhash::HashSet;

use super::dice::mix;

const MOST_HASHES: usize = 1 << 16;
/// 32 MiB, which fills up at some two hundred million entries.
const BITMAP_WORDS: usize = 1 << 22;

#[derive(Default)]
pub(super) struct Seen {
    first: HashSet<u64>,
    later: Vec<u64>,
}

impl Seen {
    pub(super) fn contains(&self, hash: u64) -> bool {
        let (word, bit) = place(hash);
        self.first.contains(&hash) || self.later.get(word).is_some_and(|word| word & bit != 0)
    }

    pub(super) fn insert(&mut self, hash: u64) {
        if self.first.len() < MOST_HASHES {
            self.first.insert(hash);
        } else {
            let (word, bit) = place(hash);
            self.later.resize(BITMAP_WORDS, 0);
            self.later[word] |= bit;
        }
    }
}

fn place(hash: u64) -> (usize, u64) {
    ((hash >> 6) as usize % BITMAP_WORDS, 1 << (hash % 64))
}

/// Adds one value of a tuple to its hash.
pub(super) fn hash(so_far: u64, bytes: &[u8]) -> u64 {
    mix(bytes.iter().fold(!so_far, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_forgotten_and_little_is_imagined() {
        let mut seen = Seen::default();
        let count = 2 * MOST_HASHES as u64;
        (0..count).for_each(|number| seen.insert(mix(number)));
        assert!((0..count).all(|number| seen.contains(mix(number))));
        assert!((count..2 * count).filter(|&number| seen.contains(mix(number))).count() < 100);
    }
}
