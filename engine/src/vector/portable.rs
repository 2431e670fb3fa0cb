//! The safe twin: eight bytes at a time in ordinary registers.

use super::{Block, Tally, Task, Vector};

#[derive(Clone, Copy)]
pub(super) struct Portable;

const ONES: u64 = u64::from_le_bytes([0x01; 8]);
const HIGH: u64 = u64::from_le_bytes([0x80; 8]);

impl Portable {
    /// Gathers the high bit that `test` leaves in each byte of each word.
    #[inline(always)]
    fn mask(test: impl Fn(usize) -> u64) -> u32 {
        (0..4)
            .fold(0, |mask, i| mask | (((test(i) & HIGH).wrapping_mul(0x0002_0408_1020_4081) >> 56) as u32) << (8 * i))
    }

    #[inline(always)]
    fn word(block: &Block, index: usize) -> u64 {
        u64::from_le_bytes(block.as_chunks().0[index])
    }

    /// Sets the high bit of each byte that is at least `least`, which is at most 128.
    #[inline(always)]
    fn at_least(word: u64, least: u8) -> u64 {
        ((word & !HIGH) + ONES * u64::from(0x80 - least)) | word
    }

    #[inline(always)]
    fn equal(word: u64, byte: u8) -> u64 {
        !Self::at_least(word ^ (ONES * u64::from(byte)), 1)
    }
}

// Where there is vector code this is rarely run, and inlining it would double the time of a build.
impl Vector for Portable {
    #[inline(never)]
    fn apart<T: Task>(self, task: T) -> T::Output {
        task.run(self)
    }

    #[cfg_attr(any(not(target_arch = "x86_64"), yangtze_portable), inline(always))]
    fn beyond_ascii(self, block: &Block) -> u32 {
        Self::mask(|i| Self::word(block, i))
    }

    #[cfg_attr(any(not(target_arch = "x86_64"), yangtze_portable), inline(always))]
    fn differing(self, a: &Block, b: &Block) -> u32 {
        Self::mask(|i| Self::at_least(Self::word(a, i) ^ Self::word(b, i), 1))
    }

    #[cfg_attr(any(not(target_arch = "x86_64"), yangtze_portable), inline(always))]
    fn equal_to(self, block: &Block, byte: u8) -> u32 {
        Self::mask(|i| Self::equal(Self::word(block, i), byte))
    }

    #[cfg_attr(any(not(target_arch = "x86_64"), yangtze_portable), inline(always))]
    fn unusual(self, block: &Block, special: &[u8]) -> u32 {
        Self::mask(|i| {
            let word = Self::word(block, i);
            special.iter().fold(word | !Self::at_least(word, b' '), |found, &byte| found | Self::equal(word, byte))
        })
    }

    #[cfg_attr(any(not(target_arch = "x86_64"), yangtze_portable), inline(always))]
    fn non_digits(self, block: &Block) -> u32 {
        Self::mask(|i| Self::at_least(Self::word(block, i) ^ (ONES * u64::from(b'0')), 10))
    }

    #[cfg_attr(any(not(target_arch = "x86_64"), yangtze_portable), inline(always))]
    fn within(self, block: &Block, least: &Block, span: &Block) -> u32 {
        let flags: Block = std::array::from_fn(|i| u8::from(block[i].wrapping_sub(least[i]) <= span[i]) << 7);
        Self::mask(|i| Self::word(&flags, i))
    }

    #[cfg_attr(any(not(target_arch = "x86_64"), yangtze_portable), inline(always))]
    fn parse_digits(self, digits: &[u8; 16], count: usize) -> u64 {
        let eight = |word: u64| {
            let pairs = (word & (ONES * 0x0f)).wrapping_mul(10 << 8 | 1) >> 8;
            let fours = (pairs & 0x00ff_00ff_00ff_00ff).wrapping_mul(100 << 16 | 1) >> 16;
            (fours & 0x0000_ffff_0000_ffff).wrapping_mul(10_000 << 32 | 1) >> 32
        };
        let aligned = u128::from_le_bytes(*digits) << (8 * (16 - count));
        eight(aligned as u64) * 100_000_000 + eight((aligned >> 64) as u64)
    }

    #[cfg_attr(any(not(target_arch = "x86_64"), yangtze_portable), inline(always))]
    fn print_digits(self, number: u64) -> ([u8; 16], usize) {
        // Halves, quarters, then single digits, each in a lane of its own and the first one lowest.
        let eight = |number: u64| {
            let halves = (number / 10_000) | ((number % 10_000) << 32);
            let hundreds = ((halves * 10_486) >> 20) & 0x0000_007f_0000_007f;
            let quarters = hundreds | ((halves - hundreds * 100) << 16);
            let tens = ((quarters * 103) >> 10) & 0x000f_000f_000f_000f;
            tens | ((quarters - tens * 10) << 8)
        };
        let digits = u128::from(eight(number / 100_000_000)) | u128::from(eight(number % 100_000_000)) << 64;
        let zeros = (digits | 1 << 120).trailing_zeros() as usize / 8;
        (((digits >> (8 * zeros)) | u128::from_le_bytes([b'0'; 16])).to_le_bytes(), 16 - zeros)
    }

    #[cfg_attr(any(not(target_arch = "x86_64"), yangtze_portable), inline(always))]
    fn tally(self, text: &[u8]) -> Tally {
        let line_feeds = memchr::memchr_iter(b'\n', text).count();
        Tally { line_feeds, continuations: text.iter().filter(|&&byte| byte & 0xc0 == 0x80).count() }
    }
}
