//! AVX2.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{Block, Portable, Tally, Task, Vector};

/// Proof that the processor has AVX2, BMI1, BMI2, LZCNT and POPCNT: only `detect` makes one.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

/// The sixteen bytes from index `16 + n` shuffle a register `n` bytes towards its start, and fill it with zeros.
static SHIFTS: [u8; 48] = {
    let mut table = [0x80; 48];
    let mut i = 0;
    while i < 16 {
        table[16 + i] = i as u8;
        i += 1;
    }
    table
};

/// The least number of `n + 1` digits.
static POWERS: [u64; 32] = {
    let mut table = [u64::MAX; 32];
    table[0] = 0;
    let mut n = 1;
    while n < 20 {
        table[n] = 10u64.pow(n as u32);
        n += 1;
    }
    table
};

impl Avx2 {
    #[inline]
    pub(super) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Avx2(()))
    }

    #[inline(always)]
    fn load(self, block: &Block) -> __m256i {
        // SAFETY: `self` proves AVX2, and the unaligned load reads exactly the block.
        unsafe { _mm256_loadu_si256(block.as_ptr().cast()) }
    }
}

impl Vector for Avx2 {
    #[inline(always)]
    fn apart<T: Task>(self, task: T) -> T::Output {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        #[inline(never)]
        fn enabled<T: Task>(avx2: Avx2, task: T) -> T::Output {
            task.run(avx2)
        }
        // SAFETY: `self` proves that the processor has these features.
        unsafe { enabled(self, task) }
    }

    #[inline(always)]
    fn beyond_ascii(self, block: &Block) -> u32 {
        // SAFETY: `self` proves AVX2; no memory is touched.
        unsafe { _mm256_movemask_epi8(self.load(block)) as u32 }
    }

    #[inline(always)]
    fn differing(self, a: &Block, b: &Block) -> u32 {
        // SAFETY: `self` proves AVX2; no memory is touched.
        !unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(self.load(a), self.load(b))) } as u32
    }

    #[inline(always)]
    fn equal_to(self, block: &Block, byte: u8) -> u32 {
        // SAFETY: `self` proves AVX2; no memory is touched.
        unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(self.load(block), _mm256_set1_epi8(byte as i8))) as u32 }
    }

    #[inline(always)]
    fn unusual(self, block: &Block, special: &[u8]) -> u32 {
        let bytes = self.load(block);
        // SAFETY: `self` proves AVX2; no memory is touched.
        unsafe {
            // The comparison is signed, so the bytes beyond ASCII are below the space too.
            let mut found = _mm256_cmpgt_epi8(_mm256_set1_epi8(b' ' as i8), bytes);
            for &byte in special {
                found = _mm256_or_si256(found, _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(byte as i8)));
            }
            _mm256_movemask_epi8(found) as u32
        }
    }

    #[inline(always)]
    fn non_digits(self, block: &Block) -> u32 {
        // SAFETY: `self` proves AVX2; no memory is touched.
        unsafe {
            // Moves the digits to the ten lowest signed values.
            let shifted = _mm256_add_epi8(self.load(block), _mm256_set1_epi8((0x80 - b'0') as i8));
            _mm256_movemask_epi8(_mm256_cmpgt_epi8(shifted, _mm256_set1_epi8(i8::MIN + 9))) as u32
        }
    }

    #[inline(always)]
    fn within(self, block: &Block, least: &Block, span: &Block) -> u32 {
        // SAFETY: `self` proves AVX2; no memory is touched.
        unsafe {
            let excess = _mm256_sub_epi8(self.load(block), self.load(least));
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_min_epu8(excess, self.load(span)), excess)) as u32
        }
    }

    #[inline(always)]
    fn parse_digits(self, digits: &[u8; 16], count: usize) -> u64 {
        let shuffle = &SHIFTS[count..count + 16];
        // SAFETY: `self` proves AVX2, which includes SSE4.1; each unaligned load reads a slice of 16 bytes.
        let halves = unsafe {
            let values = _mm_and_si128(_mm_loadu_si128(digits.as_ptr().cast()), _mm_set1_epi8(0x0f));
            let aligned = _mm_shuffle_epi8(values, _mm_loadu_si128(shuffle.as_ptr().cast()));
            let pairs = _mm_maddubs_epi16(aligned, _mm_set1_epi16(1 << 8 | 10));
            let fours = _mm_madd_epi16(pairs, _mm_set1_epi32(1 << 16 | 100));
            let eights = _mm_madd_epi16(_mm_packus_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10_000));
            _mm_cvtsi128_si64(eights) as u64
        };
        (halves & 0xffff_ffff) * 100_000_000 + (halves >> 32)
    }

    #[inline(always)]
    fn print_digits(self, number: u64) -> ([u8; 16], usize) {
        // Counted apart from the digits, since all later stores wait for it. The guess is the bits times log10(2).
        let guess = (((64 - number.leading_zeros()) * 1233) >> 12) as usize & 31;
        let zeros = (16 - guess - usize::from(number >= POWERS[guess])) & 15;
        // SAFETY: `self` proves AVX2; the unaligned load reads a slice of 16 bytes, and any 16 bytes are an array.
        unsafe {
            // Each division is a multiplication by a reciprocal that is exact over its lane's range.
            let eights = _mm_set_epi64x((number % 100_000_000) as i64, (number / 100_000_000) as i64);
            let high = _mm_srli_epi64(_mm_mul_epu32(eights, _mm_set1_epi64x(109_951_163)), 40);
            let low = _mm_sub_epi32(eights, _mm_mul_epu32(high, _mm_set1_epi64x(10_000)));
            let fours = _mm_or_si128(high, _mm_slli_epi64(low, 32));
            let high = _mm_srli_epi16(_mm_mulhi_epu16(fours, _mm_set1_epi16(5243)), 3);
            let low = _mm_sub_epi16(fours, _mm_mullo_epi16(high, _mm_set1_epi16(100)));
            let pairs = _mm_or_si128(high, _mm_slli_epi32(low, 16));
            let tens = _mm_mulhi_epu16(pairs, _mm_set1_epi16(6554));
            let digits = _mm_sub_epi16(_mm_slli_epi16(pairs, 8), _mm_mullo_epi16(tens, _mm_set1_epi16(10 * 256 - 1)));

            let aligned = _mm_shuffle_epi8(digits, _mm_loadu_si128(SHIFTS[16 + zeros..][..16].as_ptr().cast()));
            (std::mem::transmute::<__m128i, [u8; 16]>(_mm_or_si128(aligned, _mm_set1_epi8(b'0' as i8))), 16 - zeros)
        }
    }

    #[inline(always)]
    fn tally(self, text: &[u8]) -> Tally {
        let (blocks, rest) = text.as_chunks();
        let mut tally = Portable.tally(rest);
        // A byte-wide counter holds 255.
        for run in blocks.chunks(255) {
            // SAFETY: `self` proves AVX2; a 256-bit register and four `u64` have the same size and valid values.
            unsafe {
                let zero = _mm256_setzero_si256();
                let (mut line_feeds, mut continuations) = (zero, zero);
                for block in run {
                    let bytes = self.load(block);
                    line_feeds = _mm256_sub_epi8(line_feeds, _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(10)));
                    continuations = _mm256_sub_epi8(continuations, _mm256_cmpgt_epi8(_mm256_set1_epi8(-64), bytes));
                }
                let line_feeds: [u64; 4] = std::mem::transmute(_mm256_sad_epu8(line_feeds, zero));
                let continuations: [u64; 4] = std::mem::transmute(_mm256_sad_epu8(continuations, zero));
                tally.line_feeds += line_feeds.iter().sum::<u64>() as usize;
                tally.continuations += continuations.iter().sum::<u64>() as usize;
            }
        }
        tally
    }
}
