//! The grammar of RFC 8259. Counting brackets would be quicker, but after a line that was cut short it would swallow
//! the lines that follow.

use super::{DEEPEST, Step, is_space};

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Start,
    Value,
    FirstValue,
    Name,
    FirstName,
    Colon,
    AfterValue,
    String,
    Escape,
    Hex(u8),
    Literal(&'static [u8]),
    Number(Digits),
}

/// The part of a number that was read last.
#[derive(Clone, Copy, PartialEq)]
enum Digits {
    Minus,
    Zero,
    Integer,
    Point,
    Fraction,
    E,
    ExponentSign,
    Exponent,
}

impl Digits {
    fn then(self, byte: u8) -> Option<Self> {
        use Digits::*;
        match (self, byte) {
            (Minus, b'0') => Some(Zero),
            (Minus | Integer, b'0'..=b'9') => Some(Integer),
            (Zero | Integer, b'.') => Some(Point),
            (Point | Fraction, b'0'..=b'9') => Some(Fraction),
            (Zero | Integer | Fraction, b'e' | b'E') => Some(E),
            (E, b'+' | b'-') => Some(ExponentSign),
            (E | ExponentSign | Exponent, b'0'..=b'9') => Some(Exponent),
            _ => None,
        }
    }

    fn may_end(self) -> bool {
        matches!(self, Self::Zero | Self::Integer | Self::Fraction | Self::Exponent)
    }
}

#[derive(Default)]
pub(super) struct Scanner {
    state: State,
    after_string: State,
    /// The closing bracket of each open object or array.
    open: Vec<u8>,
}

impl Scanner {
    pub(super) fn begin(&mut self) {
        self.state = State::Start;
        self.open.clear();
    }

    pub(super) fn scan(&mut self, bytes: &[u8]) -> Step {
        use State::*;
        let (mut state, mut at) = (self.state, 0);
        loop {
            if state == String {
                at += plain_length(&bytes[at..]);
            }
            let Some(&byte) = bytes.get(at) else {
                self.state = state;
                return Step::More(at);
            };
            state = match (state, byte) {
                (String, b'"') => self.after_string,
                (String, b'\\') => Escape,
                (Escape, b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't') => String,
                (Escape, b'u') => Hex(4),
                (Hex(1), _) if byte.is_ascii_hexdigit() => String,
                (Hex(due), _) if byte.is_ascii_hexdigit() => Hex(due - 1),
                (Literal([last]), _) if byte == *last => AfterValue,
                (Literal([next, rest @ ..]), _) if byte == *next => Literal(rest),
                (Number(digits), _) => match digits.then(byte) {
                    Some(digits) => Number(digits),
                    None if digits.may_end() => {
                        state = AfterValue;
                        continue;
                    }
                    None => return Step::Broken(at),
                },
                (Name | FirstName, b'"') => {
                    self.after_string = Colon;
                    String
                }
                (Value | FirstValue, b'"') => {
                    self.after_string = AfterValue;
                    String
                }
                (Colon, b':') => Value,
                (AfterValue, b',') if self.open.last() == Some(&b'}') => Name,
                (AfterValue, b',') => Value,
                (Start | Value | FirstValue, b'{') if self.open.len() < DEEPEST => {
                    self.open.push(b'}');
                    FirstName
                }
                (Start | Value | FirstValue, b'[') if self.open.len() < DEEPEST => {
                    self.open.push(b']');
                    FirstValue
                }
                (AfterValue | FirstName | FirstValue, b'}' | b']') if self.open.last() == Some(&byte) => {
                    self.open.pop();
                    if self.open.is_empty() {
                        return Step::End(at + 1);
                    }
                    AfterValue
                }
                (Value | FirstValue, b'-') => Number(Digits::Minus),
                (Value | FirstValue, b'0') => Number(Digits::Zero),
                (Value | FirstValue, b'1'..=b'9') => Number(Digits::Integer),
                (Value | FirstValue, b't') => Literal(b"rue"),
                (Value | FirstValue, b'f') => Literal(b"alse"),
                (Value | FirstValue, b'n') => Literal(b"ull"),
                (Value | FirstValue | Name | FirstName | Colon | AfterValue, _) if is_space(byte) => state,
                _ => return Step::Broken(at),
            };
            at += 1;
        }
    }
}

/// How many bytes precede a quote, a backslash or a control character. Strings are too short for memchr to pay.
#[inline]
fn plain_length(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 255;
    // Sets the high bit of the first byte below `limit`; a borrow can disturb only later bytes.
    let below = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word & (ONES * 0x80);
    let (words, tail) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let special = below(word, 0x20) | below(word ^ (ONES * 0x22), 1) | below(word ^ (ONES * 0x5c), 1);
        if special != 0 {
            return index * 8 + special.trailing_zeros() as usize / 8;
        }
    }
    words.len() * 8 + tail.iter().take_while(|byte| !matches!(byte, b'"' | b'\\' | ..0x20)).count()
}
