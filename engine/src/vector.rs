//! The engine's only vector code, and its only `unsafe`.
//!
//! The fast path is written once over [`Vector`]. [`Portable`] is the safe twin of every other implementation, and
//! the tests hold them to the same answers.

/// The bytes that one operation looks at.
pub(crate) const WIDTH: usize = 32;

pub(crate) type Block = [u8; WIDTH];

/// Tests on the bytes of a block. In a mask, bit `i` stands for byte `i`.
pub(crate) trait Vector: Copy {
    /// The bytes in which two blocks differ.
    fn differing(self, a: &Block, b: &Block) -> u32;

    fn equal_to(self, block: &Block, byte: u8) -> u32;

    /// The bytes that are control characters, not ASCII, or in `special`.
    fn unusual(self, block: &Block, special: &[u8]) -> u32;

    fn beyond_ascii(self, block: &Block) -> u32;

    fn non_digits(self, block: &Block) -> u32;

    /// The value of the first `count` bytes, which are 1 to 16 digits.
    fn parse_digits(self, digits: &[u8; 16], count: usize) -> u64;

    /// The digits of a number below ten to the sixteenth, and how many there are. The rest is zeros.
    fn print_digits(self, number: u64) -> ([u8; 16], usize);

    fn tally(self, text: &[u8]) -> Tally;

    /// Runs a task in a function of its own, with the same instructions.
    fn apart<T: Task>(self, task: T) -> T::Output;
}

/// The counts that lines and columns are made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    pub(crate) line_feeds: usize,
    /// Bytes that continue a UTF-8 character.
    pub(crate) continuations: usize,
}

/// Work that is compiled once for each instruction set. `run` must be `#[inline(always)]` to gain from it.
pub(crate) trait Task {
    type Output;

    fn run(self, vector: impl Vector) -> Self::Output;
}

/// Runs a task on the best code that this processor has, or on the portable twin.
#[inline]
pub(crate) fn dispatch<T: Task>(use_vectors: bool, task: T) -> T::Output {
    #[cfg(all(target_arch = "x86_64", not(yangtze_portable)))]
    if let Some(avx2) = x86::Avx2::detect().filter(|_| use_vectors) {
        return avx2.apart(task);
    }
    let _ = use_vectors;
    Portable.apart(task)
}

pub(crate) fn tally(text: &[u8]) -> Tally {
    struct Count<'a>(&'a [u8]);
    impl Task for Count<'_> {
        type Output = Tally;

        #[inline(always)]
        fn run(self, vector: impl Vector) -> Tally {
            vector.tally(self.0)
        }
    }
    dispatch(true, Count(text))
}

/// Eight bytes at a time in ordinary registers.
#[derive(Clone, Copy)]
struct Portable;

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

#[cfg(all(target_arch = "x86_64", not(yangtze_portable)))]
#[allow(unsafe_code)]
mod x86 {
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
                let digits =
                    _mm_sub_epi16(_mm_slli_epi16(pairs, 8), _mm_mullo_epi16(tens, _mm_set1_epi16(10 * 256 - 1)));
                let zeros =
                    (_mm_movemask_epi8(_mm_cmpgt_epi8(digits, _mm_setzero_si128())) | 0x8000).trailing_zeros() as usize;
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
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    struct Masks(Block, Block, u8);

    impl Task for Masks {
        type Output = [u32; 5];

        fn run(self, vector: impl Vector) -> [u32; 5] {
            let Masks(a, b, byte) = self;
            [
                vector.differing(&a, &b),
                vector.equal_to(&a, byte),
                vector.unusual(&a, &[b'"', byte]),
                vector.non_digits(&a),
                vector.beyond_ascii(&a),
            ]
        }
    }

    struct Parse([u8; 16], usize);

    impl Task for Parse {
        type Output = u64;

        fn run(self, vector: impl Vector) -> u64 {
            vector.parse_digits(&self.0, self.1)
        }
    }

    struct Print(u64);

    impl Task for Print {
        type Output = ([u8; 16], usize);

        fn run(self, vector: impl Vector) -> Self::Output {
            vector.print_digits(self.0)
        }
    }

    #[test]
    fn digits_print_as_in_std() {
        // Every group of four digits in every lane, and numbers of every length.
        let groups = (0..10_000).flat_map(|group| [group, group * 10_000 + 9999, group * 1_0001_0001_0001]);
        for number in groups.chain((0..16).flat_map(|power| [10u64.pow(power), 10u64.pow(power + 1) - 1])) {
            let expected = (format!("{number:0<16}").into_bytes().try_into().unwrap(), number.to_string().len());
            assert_eq!([dispatch(true, Print(number)), dispatch(false, Print(number))], [expected; 2]);
        }
    }

    fn byte() -> impl Strategy<Value = u8> {
        prop_oneof![any::<u8>(), prop::sample::select(b"\0\n\x1f \"/09:\x7f\x80\xbf\xc0\xff".to_vec())]
    }

    proptest! {
        #[test]
        fn masks_are_those_of_a_byte_loop(a in prop::array::uniform32(byte()), b in prop::array::uniform32(byte()), c in byte()) {
            let mask = |test: &dyn Fn(usize) -> bool| (0..WIDTH).map(|i| u32::from(test(i)) << i).sum::<u32>();
            let expected = [
                mask(&|i| a[i] != b[i]),
                mask(&|i| a[i] == c),
                mask(&|i| !(0x20..0x80).contains(&a[i]) || a[i] == b'"' || a[i] == c),
                mask(&|i| !a[i].is_ascii_digit()),
                mask(&|i| !a[i].is_ascii()),
            ];
            prop_assert_eq!(dispatch(true, Masks(a, b, c)), expected);
            prop_assert_eq!(dispatch(false, Masks(a, b, c)), expected);
        }

        #[test]
        fn digits_parse_as_in_std(digits in "[0-9]{1,16}", filler in any::<u8>()) {
            let mut bytes = [filler; 16];
            bytes[..digits.len()].copy_from_slice(digits.as_bytes());
            prop_assert_eq!(dispatch(true, Parse(bytes, digits.len())), digits.parse::<u64>().unwrap());
            prop_assert_eq!(dispatch(false, Parse(bytes, digits.len())), digits.parse::<u64>().unwrap());
        }

        #[test]
        fn tallies_agree(piece in prop::collection::vec(byte(), 0..40), times in 0..600usize) {
            let text = piece.repeat(times);
            prop_assert_eq!(tally(&text), Portable.tally(&text));
        }
    }
}
