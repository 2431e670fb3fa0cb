//! Text that is escaped or not ASCII, on the fast path. It is copied a block at a time, up to each special byte.

use std::marker::PhantomData;

use super::Rules;
use super::leaf::Ends;
use super::read::{LONGEST, QuickRead};
use super::ready::{block, mask, store};
use super::sprint::{Here, Room};
use super::write::QuickWrite;
use crate::types::text;
use crate::vector::{Task, Vector, WIDTH};

/// Text without escapes, and room for a block to be stored at its end.
pub(super) type Plain = [u8; LONGEST + 2 * WIDTH];

/// Converts the value at `from` to `to`. Gives its end in the input, before any end tag, and that of its output.
pub(super) struct AnyText<'t, R, W> {
    pub(super) rules: &'t Rules,
    pub(super) here: &'t Here,
    pub(super) from: usize,
    pub(super) room: &'t mut Room,
    pub(super) to: usize,
    pub(super) pair: PhantomData<(R, W)>,
}

impl<R: QuickRead, W: QuickWrite> Task for AnyText<'_, R, W> {
    type Output = Option<Ends>;

    #[inline(always)]
    fn run(self, vector: impl Vector) -> Option<Ends> {
        let mut plain: Plain = [0; _];
        let (len, input) = R::unescape(vector, self.here, self.from, &mut plain)?;
        let bytes = plain.get(..len).filter(|_| (1..=LONGEST).contains(&len))?;
        if !bytes.is_ascii() {
            text::characters(simdutf8::basic::from_utf8(bytes).ok()?).ok()?;
        }
        let start = W::text_head(self.room, self.to, len);
        let output = escape::<W>(vector, &plain, len, self.room, start, self.rules.is_one_line)?;
        self.rules.allow_text(bytes).then_some(Ends { input, output })
    }
}

/// The control characters of a block, and the bytes that are in `special`.
#[inline(always)]
fn stops(vector: impl Vector, bytes: &[u8; WIDTH], special: &[u8]) -> u32 {
    vector.unusual(bytes, special) & !vector.beyond_ascii(bytes)
}

/// Copies from `at` to `plain`. At each stop, `undo` gives a character and the length of its escape, or nothing at the end.
///
/// Gives the length of the text, and where it ends.
#[inline(always)]
pub(super) fn unescape(
    vector: impl Vector,
    (here, mut at): (&Here, usize),
    plain: &mut Plain,
    special: &[u8],
    undo: impl Fn(&[u8; WIDTH]) -> Option<(char, usize)>,
) -> Option<(usize, usize)> {
    let mut len = 0;
    while len <= LONGEST && at < 3 * LONGEST {
        let bytes = block(here, at);
        store(plain, len, *bytes);
        let run = stops(vector, bytes, special).trailing_zeros() as usize;
        (len, at) = (len + run, at + run);
        if run < WIDTH {
            let Some((character, length)) = undo(block(here, at)) else { return Some((len, at)) };
            (len, at) = (len + character.encode_utf8(&mut plain[len..]).len(), at + length);
        }
    }
    None
}

/// Writes `plain[..len]` at `at`, and gives the end. Control characters that YANG excludes are left to the walk.
#[inline(always)]
fn escape<W: QuickWrite>(
    vector: impl Vector,
    plain: &Plain,
    len: usize,
    room: &mut Room,
    mut at: usize,
    is_one_line: bool,
) -> Option<usize> {
    let mut done = 0;
    while done < len.min(LONGEST) && at < 3 * LONGEST {
        let bytes = block(plain, done);
        store(room, at, *bytes);
        let run = (stops(vector, bytes, W::SPECIAL) | !mask(len - done)).trailing_zeros() as usize;
        (done, at) = (done + run, at + run);
        if run < WIDTH && done < len {
            let own = Some(&plain[done..=done]).filter(|own| matches!(own[0], b'\t' | b'\n' | b'\r' | b' '..))?;
            let escape = W::escape(own[0], is_one_line).unwrap_or(own);
            room[at..][..escape.len()].copy_from_slice(escape);
            (done, at) = (done + 1, at + escape.len());
        }
    }
    (done == len && at < 3 * LONGEST).then_some(at)
}
