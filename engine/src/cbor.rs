//! The numbers that CBOR's reader and writer share (RFC 8949 3, RFC 9254 9.3).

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
    out[0] = major | std::hint::select_unpredictable(is_small, argument as u8, information);
    out[1..].copy_from_slice(&(argument << (64 - 8 * u32::from(size))).to_be_bytes());
    1 + std::hint::select_unpredictable(is_small, 0, usize::from(size))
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
