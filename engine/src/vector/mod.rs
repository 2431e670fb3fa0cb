//! The engine's only vector code, and its only `unsafe`.
//!
//! The fast path is written once over [`Vector`]. [`Portable`] is the safe twin of every other implementation, and
//! the tests hold them to the same answers.

mod portable;
#[cfg(test)]
mod tests;
#[cfg(all(target_arch = "x86_64", not(yangtze_portable)))]
mod x86;

use portable::Portable;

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

    /// The bytes that exceed their own in `least` by at most their own in `span`, modulo 256.
    fn within(self, block: &Block, least: &Block, span: &Block) -> u32;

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

/// How many bytes at the start of `text` need no closer look: printable ASCII that is not in `special`. It may give
/// fewer, since it looks at whole blocks only.
#[inline]
pub(crate) fn plain_run<const N: usize>(text: &[u8], special: [u8; N]) -> usize {
    struct Run<'a, const N: usize>(&'a [Block], [u8; N]);
    impl<const N: usize> Task for Run<'_, N> {
        type Output = usize;

        #[inline(always)]
        fn run(self, vector: impl Vector) -> usize {
            for (index, block) in self.0.iter().enumerate() {
                if let found @ 1.. = vector.unusual(block, &self.1) {
                    return index * WIDTH + found.trailing_zeros() as usize;
                }
            }
            self.0.len() * WIDTH
        }
    }
    if text.len() < WIDTH { 0 } else { dispatch(true, Run(text.as_chunks().0, special)) }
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
