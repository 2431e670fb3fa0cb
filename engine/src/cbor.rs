//! The numbers that CBOR's reader and writer share (RFC 8949 3, RFC 9254 9.3).

use std::hint::select_unpredictable;

pub(crate) const UNSIGNED: u8 = 0x00;
pub(crate) const NEGATIVE: u8 = 0x20;
pub(crate) const BYTES: u8 = 0x40;
pub(crate) const TEXT: u8 = 0x60;
pub(crate) const ARRAY: u8 = 0x80;
pub(crate) const MAP: u8 = 0xa0;
pub(crate) const TAG: u8 = 0xc0;
pub(crate) const SIMPLE: u8 = 0xe0;
pub(crate) const BREAK: u8 = 0xff;

pub(crate) mod tag {
    pub(crate) const DECIMAL: u64 = 4;
    pub(crate) const DRAFT_SID: u64 = 42;
    pub(crate) const BITS: u64 = 43;
    pub(crate) const ENUMERATION: u64 = 44;
    pub(crate) const IDENTITY: u64 = 45;
    pub(crate) const INSTANCE: u64 = 46;
    pub(crate) const SID: u64 = 47;
    pub(crate) const SELF_DESCRIBED: u64 = 55799;
}

/// Writes the shortest head, without a branch, and gives its length. The bytes after it are left with no meaning.
#[inline(always)]
pub(crate) fn write_head(out: &mut [u8; 9], major: u8, argument: u64) -> usize {
    /// By the count of leading zero bytes: the additional information, and the bytes that follow.
    const SIZES: [(u8, u8); 8] = [(27, 8), (27, 8), (27, 8), (27, 8), (26, 4), (26, 4), (25, 2), (24, 1)];
    let (information, size) = SIZES[((argument | 1).leading_zeros() / 8) as usize & 7];
    let is_small = argument < 24;
    out[0] = major | select_unpredictable(is_small, argument as u8, information);
    out[1..].copy_from_slice(&(argument << (64 - 8 * u32::from(size))).to_be_bytes());
    1 + select_unpredictable(is_small, 0, usize::from(size))
}

/// As [`write_head`] for an unsigned integer, whose `count` canonical digits start `text` or fill it.
///
/// All later output waits for the length, and the text tells it much sooner than the parsed value would.
#[inline(always)]
pub(crate) fn write_spelt(out: &mut [u8; 9], value: u64, text: &[u8; 16], count: usize) -> usize {
    const fn padded(digits: &[u8]) -> u128 {
        let mut bytes = [0; 16];
        bytes.split_at_mut(digits.len()).0.copy_from_slice(digits);
        u128::from_be_bytes(bytes)
    }
    /// By the count of digits: a text, and the bytes that follow the first below it and from it on.
    static SIZES: [(u128, u8, u8); 32] = {
        let mut sizes = [(0, 8, 8); 32];
        sizes[1] = (0, 0, 0);
        sizes[2] = (padded(b"24"), 0, 1);
        sizes[3] = (padded(b"256"), 1, 2);
        sizes[4] = (0, 2, 2);
        sizes[5] = (padded(b"65536"), 2, 4);
        [sizes[6], sizes[7], sizes[8], sizes[9]] = [(0, 4, 4); 4];
        sizes[10] = (padded(b"4294967296"), 4, 8);
        sizes
    };
    let (step, below, above) = SIZES[count % SIZES.len()];
    let size = select_unpredictable(u128::from_be_bytes(*text) < step, below, above);
    out[0] = UNSIGNED | select_unpredictable(size == 0, value as u8, 24 + size.trailing_zeros() as u8);
    out[1..].copy_from_slice(&value.rotate_right(8 * u32::from(size)).to_be_bytes());
    // The remainder changes nothing, but shows the compiler that later accesses are in bounds.
    1 + usize::from(size % 16)
}

/// The value of an item that is a floating-point number.
pub(crate) fn float(item: &[u8]) -> Option<f64> {
    match *item {
        [0xf9, high, low] => Some(half::f16::from_be_bytes([high, low]).to_f64()),
        [0xfa, ref bytes @ ..] => Some(f32::from_be_bytes(bytes.try_into().ok()?).into()),
        [0xfb, ref bytes @ ..] => Some(f64::from_be_bytes(bytes.try_into().ok()?)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_head_from_digits_is_the_head_from_their_value() {
        let powers = (0..64).map(|bits| 1 << bits).chain((0..20).map(|digits| 10u64.pow(digits)));
        let near = powers.flat_map(|power| (0..200).map(move |step| power.wrapping_add(step).wrapping_sub(100)));
        for value in near {
            for after in [0, b'"', 0xff] {
                let digits = value.to_string();
                let text = std::array::from_fn(|at| digits.as_bytes().get(at).copied().unwrap_or(after));
                let (mut spelt, mut expected) = ([0; 9], [0; 9]);
                let lengths =
                    (write_spelt(&mut spelt, value, &text, digits.len()), write_head(&mut expected, UNSIGNED, value));
                assert_eq!(spelt[..lengths.0], expected[..lengths.1], "{value}");
            }
        }
    }
}
