//! Each input syntax, as far as the fast path reads it: values in their one usual spelling.

use std::hint::select_unpredictable;

use super::escapes::{Plain, unescape};
use super::ready::{block, mask};
use super::sprint::Here;
use crate::cbor::{ARRAY, BREAK, BYTES, MAP, NEGATIVE, TAG, TEXT, UNSIGNED};
use crate::read::cbor::{DEFINITE, INDEFINITE};
use crate::vector::{Block, Vector, WIDTH};

/// The longest value that is read here.
pub(super) const LONGEST: usize = 7 * WIDTH;

/// The longest that is read without a loop.
pub(super) const SCANNED: usize = 3 * WIDTH;

/// Where a value's characters are, and where the value ends.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) start: usize,
    pub(super) len: usize,
    pub(super) end: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Integer {
    pub(super) is_negative: bool,
    pub(super) magnitude: u64,
    /// Its canonical text, unless the input is binary.
    pub(super) span: Span,
}

/// How many digits may be left unread if the first is a zero, and otherwise.
pub(super) type Free = Option<[usize; 2]>;

/// An integer, as far as it had to be read.
#[derive(Clone, Copy)]
pub(super) enum Found {
    /// So few digits that their value does not matter.
    Short(Span),
    Natural(u64, Span),
    Any(Integer),
}

pub(super) trait QuickRead {
    const IS_FLAT: bool = false;
    const IS_BINARY: bool = false;
    /// Whether its first item is spelt unlike the others.
    const HAS_FIRST: bool = false;

    /// The bytes to pass if the collection ends without a literal.
    #[inline(always)]
    fn implicit_end(_left: u64, _here: &Here) -> Option<usize> {
        None
    }

    /// `left` once another item has been read.
    fn count(left: u64) -> u64;

    /// The `left` of the collection that starts at `at`, and where its content starts.
    #[inline(always)]
    fn open(_here: &Here, at: usize, _is_array: bool, learnt: u64) -> Option<(u64, usize)> {
        Some((learnt, at))
    }

    fn integer(vector: impl Vector, here: &Here, at: usize, is_quoted: bool, free: Free) -> Option<Found>;

    /// Where the value ends whose digits end at `end`.
    #[inline(always)]
    fn after_number(_here: &Here, end: usize, _is_quoted: bool) -> Option<usize> {
        Some(end)
    }

    /// Digits with `scale` of them after the point, and the end.
    fn decimal(here: &Here, at: usize, is_quoted: bool, scale: u8) -> Option<(i128, usize)>;

    /// Printable ASCII, with nothing that is special to this syntax or is in `special`.
    fn text(vector: impl Vector, here: &Here, at: usize, special: &[u8]) -> Option<Span>;

    /// The text at `at`, if it ends after `len` bytes. The caller must make sure that those are plain.
    fn text_of_length(here: &Here, at: usize, len: usize) -> Option<Span>;

    /// Copies text to `plain`, undoing the usual escapes. Gives its length and the value's end.
    fn unescape(vector: impl Vector, here: &Here, at: usize, plain: &mut Plain) -> Option<(usize, usize)>;

    /// Where a value of any kind ends. Only a value that the walk has read can match what this finds.
    fn extent(vector: impl Vector, here: &Here, at: usize) -> Option<usize>;
}

/// The first place within three blocks from `$at` that `$test` marks. A closure would lose the instruction set.
macro_rules! scan {
    ($here:expr, $at:expr, |$block:ident| $test:expr) => {
        scan!($here, $at, |$block| $test, 0 1 2)
    };
    ($here:expr, $at:expr, |$block:ident| $test:expr, $($index:literal)+) => {
        'scan: {$(
            let $block = block($here, $at + $index * WIDTH);
            if let found @ 1.. = $test {
                break 'scan Some($at + $index * WIDTH + found.trailing_zeros() as usize);
            }
            super::rarely();
        )+
            None
        }
    };
}

/// An integer in canonical form.
#[inline(always)]
fn digits(vector: impl Vector, here: &Here, start: usize, free: Free) -> Option<Found> {
    let bytes = block(here, start);
    let count = vector.non_digits(bytes).trailing_zeros() as usize;
    // Counters are often zero, at random, so that must not be a branch of its own.
    let (more, is_zero) = (count.wrapping_sub(1), bytes[0] == b'0');
    let span = Span { start, len: count, end: start + count };
    if let Some([after_zero, otherwise]) = free
        && more < select_unpredictable(is_zero, after_zero, otherwise)
    {
        return Some(Found::Short(span));
    }
    if more < select_unpredictable(is_zero, 1, 16) {
        return Some(Found::Natural(vector.parse_digits(bytes.first_chunk()?, (more & 15) + 1), span));
    }
    let (is_negative, magnitude, len) = negative_or_long(bytes)?;
    // The mask changes nothing, but shows the compiler that later accesses are in bounds.
    let len = len & (WIDTH - 1);
    Some(Found::Any(Integer { is_negative, magnitude, span: Span { start, len, end: start + len } }))
}

#[cold]
#[inline(never)]
fn negative_or_long(bytes: &[u8; WIDTH]) -> Option<(bool, u64, usize)> {
    let sign = usize::from(bytes[0] == b'-');
    let digits = &bytes[sign..][..bytes[sign..].iter().position(|byte| !byte.is_ascii_digit())?];
    let magnitude =
        digits.iter().try_fold(0u64, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()))?;
    matches!(digits, [b'1'..=b'9', ..]).then_some((sign == 1, magnitude, sign + digits.len()))
}

/// A decimal number without a plus, a needless zero before it, or more than `scale` digits after its point.
fn fraction(here: &Here, start: usize, scale: u8) -> Option<(i128, usize)> {
    let run =
        |from: usize| &here[from..from + here[from..from + 19].iter().take_while(|byte| byte.is_ascii_digit()).count()];
    let first = start + usize::from(here[start] == b'-');
    let whole = Some(run(first)).filter(|whole| matches!(whole, [_] | [b'1'..=b'9', ..]))?;
    let (mut end, mut fraction) = (first + whole.len(), &[][..]);
    if here[end] == b'.' {
        fraction = Some(run(end + 1)).filter(|fraction| (1..=usize::from(scale)).contains(&fraction.len()))?;
        end += 1 + fraction.len();
    }
    let digits = whole
        .iter()
        .chain(fraction)
        .try_fold(0u64, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()))?;
    let digits = i128::from(digits.checked_mul(10u64.pow(u32::from(scale) - fraction.len() as u32))?);
    (!here[end].is_ascii_digit()).then_some((if first > start { -digits } else { digits }, end))
}

/// The character with this number. No digits give U+0000, which no text may hold.
fn numbered(digits: &[u8], radix: u32) -> Option<char> {
    let mut digits = digits.iter().map(|&digit| char::from(digit).to_digit(radix));
    char::from_u32(digits.try_fold(0u32, |code, digit| code.checked_mul(radix)?.checked_add(digit?))?)
}

pub(super) struct Json;

impl QuickRead for Json {
    const HAS_FIRST: bool = true;

    /// Passes a quote, or makes sure that a bare number does not go on.
    #[inline(always)]
    fn after_number(here: &Here, end: usize, is_quoted: bool) -> Option<usize> {
        if is_quoted {
            return (here[end] == b'"').then_some(end + 1);
        }
        (here[end] != b'.' && here[end] | 0x20 != b'e').then_some(end)
    }

    #[inline(always)]
    fn unescape(vector: impl Vector, here: &Here, at: usize, plain: &mut Plain) -> Option<(usize, usize)> {
        let undo = |stop: &Block| match stop {
            [b'\\', own @ (b'"' | b'\\' | b'/'), ..] => Some((char::from(*own), 2)),
            [b'\\', b'n', ..] => Some(('\n', 2)),
            [b'\\', b'r', ..] => Some(('\r', 2)),
            [b'\\', b't', ..] => Some(('\t', 2)),
            [b'\\', b'u', digits @ ..] => Some((numbered(&digits[..4], 16)?, 6)),
            _ => None,
        };
        let (len, end) = unescape(vector, (here, at + 1), plain, b"\"\\", undo)?;
        (here[at] == b'"' && here[end] == b'"').then_some((len, end + 1))
    }

    #[inline(always)]
    fn count(_: u64) -> u64 {
        1
    }

    #[inline(always)]
    fn integer(vector: impl Vector, here: &Here, at: usize, is_quoted: bool, free: Free) -> Option<Found> {
        if is_quoted && here[at] != b'"' {
            return None;
        }
        digits(vector, here, at + usize::from(is_quoted), free)
    }

    #[inline(never)]
    fn decimal(here: &Here, at: usize, is_quoted: bool, scale: u8) -> Option<(i128, usize)> {
        let (digits, end) =
            fraction(here, at + usize::from(is_quoted), scale).filter(|_| !is_quoted || here[at] == b'"')?;
        Some((digits, Self::after_number(here, end, is_quoted)?))
    }

    #[inline(always)]
    fn text(vector: impl Vector, here: &Here, at: usize, special: &[u8]) -> Option<Span> {
        let end = scan!(here, at + 1, |block| vector.unusual(block, b"\"\\") | vector.unusual(block, special))?;
        ((here[at] == b'"') & (here[end] == b'"')).then_some(Span { start: at + 1, len: end - at - 1, end: end + 1 })
    }

    #[inline(always)]
    fn text_of_length(here: &Here, at: usize, len: usize) -> Option<Span> {
        (here[at] == b'"' && here[at + 1 + len] == b'"').then_some(Span { start: at + 1, len, end: at + len + 2 })
    }

    #[inline(always)]
    fn extent(vector: impl Vector, here: &Here, at: usize) -> Option<usize> {
        match here[at] {
            b'"' => Some(scan!(here, at + 1, |block| vector.equal_to(block, b'"'))? + 1),
            b'[' => Some(scan!(here, at, |block| vector.equal_to(block, b']'))? + 1),
            _ => scan!(here, at, |block| vector.unusual(block, b",}] ")),
        }
    }
}

pub(super) struct Xml;

/// The end tag that must follow a value is checked by the caller.
impl QuickRead for Xml {
    const IS_FLAT: bool = true;

    #[inline(always)]
    fn unescape(vector: impl Vector, here: &Here, at: usize, plain: &mut Plain) -> Option<(usize, usize)> {
        let undo = |stop: &Block| match stop {
            [b'&', b'l', b't', b';', ..] => Some(('<', 4)),
            [b'&', b'g', b't', b';', ..] => Some(('>', 4)),
            [b'&', b'a', b'm', b'p', b';', ..] => Some(('&', 5)),
            [b'&', b'q', b'u', b'o', b't', b';', ..] => Some(('"', 6)),
            [b'&', b'a', b'p', b'o', b's', b';', ..] => Some(('\'', 6)),
            [b'&', b'#', number @ ..] => {
                let (digits, radix) = number.strip_prefix(b"x").map_or((&number[..], 10), |digits| (digits, 16));
                let count = digits.iter().position(|&byte| byte == b';')?;
                Some((numbered(&digits[..count], radix)?, WIDTH - digits.len() + count + 1))
            }
            [space @ (b'\n' | b'\t'), ..] => Some((char::from(*space), 1)),
            _ => None,
        };
        unescape(vector, (here, at), plain, b"<>&", undo).filter(|&(_, end)| here[end] == b'<')
    }

    #[inline(always)]
    fn implicit_end(left: u64, _: &Here) -> Option<usize> {
        (left == 0).then_some(0)
    }

    #[inline(always)]
    fn count(left: u64) -> u64 {
        left
    }

    #[inline(always)]
    fn integer(vector: impl Vector, here: &Here, at: usize, _: bool, free: Free) -> Option<Found> {
        digits(vector, here, at, free)
    }

    #[inline(never)]
    fn decimal(here: &Here, at: usize, _: bool, scale: u8) -> Option<(i128, usize)> {
        fraction(here, at, scale)
    }

    #[inline(always)]
    fn text(vector: impl Vector, here: &Here, at: usize, special: &[u8]) -> Option<Span> {
        let end = scan!(here, at, |block| vector.unusual(block, b"<>&") | vector.unusual(block, special))?;
        (here[end] == b'<').then_some(Span { start: at, len: end - at, end })
    }

    #[inline(always)]
    fn text_of_length(here: &Here, at: usize, len: usize) -> Option<Span> {
        (here[at + len] == b'<').then_some(Span { start: at, len, end: at + len })
    }

    #[inline(always)]
    fn extent(vector: impl Vector, here: &Here, at: usize) -> Option<usize> {
        scan!(here, at, |block| vector.equal_to(block, b'<'))
    }
}

pub(super) struct Cbor;

impl Cbor {
    /// The major type, the argument and the end of a definite head, without a branch on its size.
    #[inline(always)]
    fn head(here: &Here, at: usize) -> Option<(u8, u64, usize)> {
        /// By the additional information: the bytes of the head, and the shift and mask that leave its argument.
        static FORMS: [(u8, u8, u64); 28] = {
            let mut forms = [(1, 56, 31); 28];
            (forms[24], forms[25], forms[26], forms[27]) = ((2, 56, !0), (3, 48, !0), (5, 32, !0), (9, 0, !0));
            forms
        };
        let (size, shift, mask) = *FORMS.get(usize::from(here[at] & 31))?;
        let bytes = here[at + usize::from(size > 1)..].first_chunk()?;
        Some((here[at] & 0xe0, (u64::from_be_bytes(*bytes) >> shift) & mask, at + usize::from(size & 15)))
    }
}

impl QuickRead for Cbor {
    const IS_BINARY: bool = true;

    #[inline(always)]
    fn unescape(_: impl Vector, here: &Here, at: usize, plain: &mut Plain) -> Option<(usize, usize)> {
        let (TEXT, length @ ..256, start) = Self::head(here, at)? else { return None };
        *plain = *here[start..].first_chunk()?;
        Some((length as usize, start + length as usize))
    }

    #[inline(always)]
    fn implicit_end(left: u64, here: &Here) -> Option<usize> {
        match (left, here[0]) {
            (0, _) => Some(0),
            (_, BREAK) => (left > DEFINITE).then_some(1),
            _ => None,
        }
    }

    #[inline(always)]
    fn count(left: u64) -> u64 {
        left - 1
    }

    #[inline(always)]
    fn open(here: &Here, at: usize, is_array: bool, _: u64) -> Option<(u64, usize)> {
        match here[at].wrapping_sub(if is_array { ARRAY } else { MAP }) {
            small @ ..24 => Some((small.into(), at + 1)),
            31 => Some((INDEFINITE, at + 1)),
            24..28 => Self::head(here, at).map(|(_, count, end)| (count.min(DEFINITE), end)),
            _ => None,
        }
    }

    #[inline(always)]
    fn integer(_: impl Vector, here: &Here, at: usize, _: bool, _: Free) -> Option<Found> {
        let (major, argument, end) = Self::head(here, at)?;
        let span = Span { start: at, len: 0, end };
        match major {
            UNSIGNED => Some(Found::Natural(argument, span)),
            NEGATIVE => Some(Found::Any(Integer { is_negative: true, magnitude: argument.checked_add(1)?, span })),
            _ => None,
        }
    }

    #[inline(never)]
    fn decimal(here: &Here, at: usize, _: bool, scale: u8) -> Option<(i128, usize)> {
        let (major, argument, end) =
            Self::head(here, at + 3).filter(|_| here[at..at + 3] == [TAG | 4, ARRAY | 2, NEGATIVE | (scale - 1)])?;
        (major <= NEGATIVE).then_some((if major == NEGATIVE { !i128::from(argument) } else { argument.into() }, end))
    }

    #[inline(always)]
    fn text(vector: impl Vector, here: &Here, at: usize, special: &[u8]) -> Option<Span> {
        let short = here[at].wrapping_sub(TEXT);
        let (start, len) =
            (at + 1 + usize::from(short == 24), usize::from(if short == 24 { here[at + 1] } else { short }));
        if short > 24 || vector.unusual(block(here, start), special) & mask(len) != 0 {
            return None;
        }
        if len > WIDTH {
            super::rarely();
            let unusual = scan!(here, start, |block| vector.unusual(block, special));
            if unusual.unwrap_or(start + SCANNED) < start + len {
                return None;
            }
        }
        Some(Span { start, len, end: start + len })
    }

    #[inline(always)]
    fn text_of_length(here: &Here, at: usize, len: usize) -> Option<Span> {
        let start = at + 1 + usize::from(len >= 24);
        let has_length = here[at] == TEXT | len.min(24) as u8 && (len < 24 || usize::from(here[at + 1]) == len);
        has_length.then_some(Span { start, len, end: start + len })
    }

    #[inline(always)]
    fn extent(_: impl Vector, here: &Here, mut at: usize) -> Option<usize> {
        if here[at] & 0xe0 == TAG {
            at = Self::head(here, at)?.2;
        }
        match Self::head(here, at)? {
            (BYTES | TEXT, length, start) => (length <= LONGEST as u64).then(|| start + length as usize),
            (ARRAY, 1, end) => Some(end + 1),
            (_, _, end) => Some(end),
        }
    }
}
