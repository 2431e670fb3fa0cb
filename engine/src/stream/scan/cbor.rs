//! Passes over one item of a CBOR sequence (RFC 8742) by counting the items that are still due.

use super::{DEEPEST, Step, skip};

const BREAK: u8 = 0xff;

#[derive(Default)]
pub(super) struct Scanner {
    /// Items due before the innermost collection of indefinite length may end, or else the message does.
    items: u64,
    /// `items` as it was outside each open collection of indefinite length.
    outer: Vec<u64>,
    string_bytes: u64,
    started: bool,
    last_signature: Vec<u8>,
}

impl Scanner {
    pub(super) fn begin(&mut self) {
        (self.items, self.string_bytes, self.started) = (1, 0, false);
        self.outer.clear();
    }

    pub(super) fn scan(&mut self, bytes: &[u8]) -> Step {
        let step = self.walk(bytes);
        match step {
            Step::Broken(0) if !self.started => return Step::Cut(1),
            Step::More(1..) => self.started = true,
            _ => {}
        }
        step
    }

    fn walk(&mut self, bytes: &[u8]) -> Step {
        let mut at = 0;
        if !skip(&mut self.string_bytes, bytes, &mut at) {
            return Step::More(at);
        }
        let mut items = self.items;
        while items > 0 || !self.outer.is_empty() {
            let Some(&initial) = bytes.get(at) else { return self.pause(items, at) };
            let (argument, length) = match initial & 0x1f {
                small @ 0..24 => (u64::from(small), 1),
                wide @ 24..28 => {
                    let width = 1 << (wide - 24);
                    let Some(digits) = bytes.get(at + 1..at + 1 + width) else { return self.pause(items, at) };
                    (digits.iter().fold(0, |value, &digit| value << 8 | u64::from(digit)), 1 + width)
                }
                _ => {
                    items = match initial {
                        BREAK if items == 0 => self.outer.pop().unwrap_or(0),
                        0x5f | 0x7f | 0x9f | 0xbf if self.outer.len() < DEEPEST => {
                            self.outer.push(items.saturating_sub(1));
                            0
                        }
                        _ => return Step::Broken(at),
                    };
                    at += 1;
                    continue;
                }
            };
            at += length;
            items = items.saturating_sub(1);
            match initial >> 5 {
                2 | 3 => {
                    let mut due = argument;
                    if !skip(&mut due, bytes, &mut at) {
                        self.string_bytes = due;
                        return self.pause(items, at);
                    }
                }
                4 => items = items.saturating_add(argument),
                5 => items = items.saturating_add(argument.saturating_mul(2)),
                6 => items = items.saturating_add(1),
                _ => {}
            }
        }
        Step::End(at)
    }

    fn pause(&mut self, items: u64, at: usize) -> Step {
        self.items = items;
        Step::More(at)
    }

    pub(super) fn remember(&mut self, message: &[u8]) {
        if let Some(signature) = first_key(message) {
            self.last_signature.clear();
            self.last_signature.extend_from_slice(signature);
        }
    }

    /// A sequence has no delimiters, but a publisher's messages mostly start alike.
    pub(super) fn signature<'a>(&'a self, broken: &'a [u8]) -> &'a [u8] {
        if self.last_signature.is_empty() { first_key(broken).unwrap_or_default() } else { &self.last_signature }
    }
}

/// A map's head with its first key, if that is a name or a SID of at least two bytes.
fn first_key(message: &[u8]) -> Option<&[u8]> {
    let [0xa1..=0xb7 | 0xbf, key, rest @ ..] = message else { return None };
    let length = match key {
        0x19..=0x1b => 1 << (key - 0x18),
        0x61..=0x77 => usize::from(key - 0x60),
        0x78 => 1 + usize::from(*rest.first()?),
        _ => return None,
    };
    message.get(..2 + length)
}
