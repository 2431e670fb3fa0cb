//! Each input syntax, as far as the fast path reads it: values in their one usual spelling.

use super::ready::{block, mask};
use super::sprint::Here;
use crate::cbor::{ARRAY, BREAK, BYTES, MAP, NEGATIVE, TAG, TEXT, UNSIGNED};
use crate::read::cbor::{DEFINITE, INDEFINITE};
use crate::vector::{Vector, WIDTH};

/// The longest value that is read here.
pub(super) const LONGEST: usize = 7 * WIDTH;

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

    fn integer(vector: impl Vector, here: &Here, at: usize, is_quoted: bool, unread: usize) -> Option<Integer>;

    /// Digits with `scale` of them after the point, and the end.
    fn decimal(here: &Here, at: usize, is_quoted: bool, scale: u8) -> Option<(i128, usize)>;

    /// Printable ASCII, with nothing that is special to this syntax or is in `special`.
    fn text(vector: impl Vector, here: &Here, at: usize, special: &[u8]) -> Option<Span>;

    /// Copies text that has no control characters to `out`, undoing the usual escapes. Gives its length and the value's end.
    fn unescape(here: &Here, at: usize, out: &mut [u8; LONGEST]) -> Option<(usize, usize)>;

    /// Where a value of any kind ends. Only a value that the walk has read can match what this finds.
    fn extent(vector: impl Vector, here: &Here, at: usize) -> Option<usize>;
}

/// The first place from `$at` that `$test` marks in its block. A closure would lose the instruction set.
macro_rules! scan {
    ($here:expr, $at:expr, |$block:ident| $test:expr) => {{
        let mut place = $at;
        loop {
            let $block = block($here, place);
            match $test {
                0 if place < 2 * LONGEST => {
                    super::rarely();
                    place += WIDTH;
                }
                0 => break None,
                found => break Some(place + found.trailing_zeros() as usize),
            }
        }
    }};
}

/// An integer in canonical form. One of at most `unread` digits is left unread, with a magnitude of 0.
#[inline(always)]
fn digits(vector: impl Vector, here: &Here, start: usize, unread: usize) -> Option<Integer> {
    let bytes = block(here, start);
    let count = vector.non_digits(bytes).trailing_zeros() as usize;
    // Counters are often zero, at random, so this must not be a branch.
    let most = std::hint::select_unpredictable(bytes[0] == b'0', 1, 16);
    let (is_negative, magnitude, len) = match count.wrapping_sub(1) {
        more if more >= most => negative_or_long(bytes)?,
        more if more < unread => (false, 0, count),
        more => (false, vector.parse_digits(bytes.first_chunk()?, (more & 15) + 1), count),
    };
    // The mask changes nothing, but shows the compiler that later accesses are in bounds.
    let len = len & (WIDTH - 1);
    Some(Integer { is_negative, magnitude, span: Span { start, len, end: start + len } })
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

pub(super) struct Json;

impl Json {
    /// Passes the quote after a number, or makes sure that a bare one does not go on.
    #[inline(always)]
    fn after_number(here: &Here, at: usize, end: usize, is_quoted: bool) -> Option<usize> {
        if is_quoted {
            return (here[at] == b'"' && here[end] == b'"').then_some(end + 1);
        }
        (here[end] != b'.' && here[end] | 0x20 != b'e').then_some(end)
    }
}

impl QuickRead for Json {
    const HAS_FIRST: bool = true;

    #[inline]
    fn unescape(here: &Here, at: usize, out: &mut [u8; LONGEST]) -> Option<(usize, usize)> {
        let mut rest = here[at..].strip_prefix(b"\"")?;
        for (len, byte) in out.iter_mut().enumerate() {
            (*byte, rest) = match rest {
                [b'"', rest @ ..] => return Some((len, here.len() - rest.len())),
                [b'\\', byte @ (b'"' | b'\\' | b'/'), rest @ ..] => (*byte, rest),
                [b'\\' | ..b' ', ..] | [] => return None,
                [byte, rest @ ..] => (*byte, rest),
            };
        }
        None
    }

    #[inline(always)]
    fn count(_: u64) -> u64 {
        1
    }

    #[inline(always)]
    fn integer(vector: impl Vector, here: &Here, at: usize, is_quoted: bool, unread: usize) -> Option<Integer> {
        let mut integer = digits(vector, here, at + usize::from(is_quoted), unread)?;
        integer.span.end = Self::after_number(here, at, integer.span.end, is_quoted)?;
        Some(integer)
    }

    #[inline(never)]
    fn decimal(here: &Here, at: usize, is_quoted: bool, scale: u8) -> Option<(i128, usize)> {
        let (digits, end) = fraction(here, at + usize::from(is_quoted), scale)?;
        Some((digits, Self::after_number(here, at, end, is_quoted)?))
    }

    #[inline(always)]
    fn text(vector: impl Vector, here: &Here, at: usize, special: &[u8]) -> Option<Span> {
        let end = scan!(here, at + 1, |block| vector.unusual(block, b"\"\\") | vector.unusual(block, special))?;
        ((here[at] == b'"') & (here[end] == b'"')).then_some(Span { start: at + 1, len: end - at - 1, end: end + 1 })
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

    #[inline]
    fn unescape(here: &Here, at: usize, out: &mut [u8; LONGEST]) -> Option<(usize, usize)> {
        let mut rest = &here[at..];
        for (len, byte) in out.iter_mut().enumerate() {
            (*byte, rest) = match rest {
                [b'<', ..] => return Some((len, here.len() - rest.len())),
                [b'&', b'l', b't', b';', rest @ ..] => (b'<', rest),
                [b'&', b'g', b't', b';', rest @ ..] => (b'>', rest),
                [b'&', b'a', b'm', b'p', b';', rest @ ..] => (b'&', rest),
                [b'&' | b'>' | ..b' ', ..] | [] => return None,
                [byte, rest @ ..] => (*byte, rest),
            };
        }
        None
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
    fn integer(vector: impl Vector, here: &Here, at: usize, _: bool, unread: usize) -> Option<Integer> {
        digits(vector, here, at, unread)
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

    #[inline]
    fn unescape(here: &Here, at: usize, out: &mut [u8; LONGEST]) -> Option<(usize, usize)> {
        let (TEXT, length, start) = Self::head(here, at)? else { return None };
        let out = out.get_mut(..usize::try_from(length).ok()?)?;
        out.copy_from_slice(&here[start..start + out.len()]);
        out.iter().all(|&byte| byte >= b' ').then_some((out.len(), start + out.len()))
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
    fn integer(_: impl Vector, here: &Here, at: usize, _: bool, _: usize) -> Option<Integer> {
        let (major, argument, end) = Self::head(here, at)?;
        let magnitude = match major {
            UNSIGNED => argument,
            NEGATIVE => argument.checked_add(1)?,
            _ => return None,
        };
        Some(Integer { is_negative: major == NEGATIVE, magnitude, span: Span { start: at, len: 0, end } })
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
        let mut passed = WIDTH;
        while passed < len {
            if vector.unusual(block(here, start + passed), special) & mask(len - passed) != 0 {
                return None;
            }
            passed += WIDTH;
        }
        Some(Span { start, len, end: start + len })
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
