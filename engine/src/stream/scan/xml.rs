//! Finds the end of a root element without reading the others.
//!
//! Outside comments, CDATA and processing instructions, `<` always starts a tag. So it is enough to count the tags that
//! have the root's name, which one vector search finds; and a mismatch among the others costs only its own message.

use memchr::{memchr2, memchr3, memmem};

use super::{Landmark, MARK, Step, is_space, starts_with};

const LONGEST_NAME: usize = 512;

/// NETCONF's envelopes do not nest, so these after the root's name show that the message before was cut short.
const ENVELOPE_ATTRIBUTES: [&[u8]; 3] =
    [b" xmlns=\"urn:ietf:params:xml:ns:netconf:", b" xmlns='urn:ietf:params:xml:ns:netconf:", b" message-id="];

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Text,
    /// In a comment or the like, which these bytes end.
    Hidden(&'static [u8]),
    /// In a tag with the root's name.
    Tag {
        closes: bool,
        after_slash: bool,
    },
    Quoted(u8),
}

#[derive(Default)]
pub(super) struct Scanner {
    state: State,
    /// Open elements with the root's name.
    depth: u64,
    /// Kept from message to message, since it is seldom another.
    name: Option<memmem::Finder<'static>>,
    /// Where the root starts, and the byte after its name.
    root: Option<(usize, u8)>,
    /// How much of the message earlier calls have seen.
    seen: usize,
}

/// The next place to look at, or the outcome.
type Next = Result<usize, Step>;

impl Scanner {
    pub(super) fn begin(&mut self) {
        (self.state, self.depth, self.root, self.seen) = (State::Text, 0, None, 0);
    }

    pub(super) fn is_before_root(&self) -> bool {
        self.root.is_none() && matches!(self.state, State::Text)
    }

    /// A line that starts as the root did. Any other line might be a part of the broken message.
    pub(super) fn landmark(&self) -> Landmark {
        match (&self.name, self.root) {
            (Some(name), Some((start, after))) => {
                Landmark { bytes: [b"\n<", name.needle(), &[after]].concat(), before: 1, from: start }
            }
            _ => Landmark::new(b"<", 0),
        }
    }

    pub(super) fn scan(&mut self, bytes: &[u8]) -> Step {
        let mut at = 0;
        // Where the root's name stands next; kept so that many comments do not each search for it.
        let mut next_name = 0;
        loop {
            let next = match self.state {
                State::Text if self.root.is_none() => self.prolog(bytes, at),
                State::Text => self.content(bytes, at, &mut next_name),
                State::Hidden(end) => match memmem::find(&bytes[at..], end) {
                    Some(index) => self.enter(State::Text, at + index + end.len()),
                    None => Err(Step::More(at.max(bytes.len().saturating_sub(end.len() - 1)))),
                },
                State::Tag { closes, after_slash } => self.tag(bytes, at, closes, after_slash),
                State::Quoted(quote) => match memchr2(quote, b'<', &bytes[at..]).map(|index| at + index) {
                    Some(end) if bytes[end] == b'<' => Err(Step::Cut(end)),
                    Some(end) => self.enter(State::Tag { closes: false, after_slash: false }, end + 1),
                    None => Err(Step::More(bytes.len())),
                },
            };
            match next {
                Ok(next) => at = next,
                Err(step) => {
                    if let Step::More(done) = step {
                        self.seen = self.seen.saturating_add(done);
                    }
                    return step;
                }
            }
        }
    }

    fn enter(&mut self, state: State, at: usize) -> Next {
        self.state = state;
        Ok(at)
    }

    fn prolog(&mut self, bytes: &[u8], at: usize) -> Next {
        let at = at + bytes[at..].iter().take_while(|&&byte| is_space(byte)).count();
        let is_first = at == 0 && self.seen == 0;
        match &bytes[at..] {
            [] | [b'<'] => Err(Step::More(at)),
            [b'<', b'?', ..] if is_first => self.enter(State::Hidden(b"?>"), at + 2),
            // The reader refuses it by name.
            [b'<', b'!', b'D', ..] => self.enter(State::Hidden(b">"), at + 3),
            [b'<', b'!' | b'?', ..] | [b']', ..] => match self.special(bytes, at) {
                // Comments after one message must not stand before the next one's declaration.
                Err(Step::Cut(end)) if !is_first => Err(Step::Blank(end)),
                Ok(_) if matches!(self.state, State::Text) => Err(Step::Broken(at)),
                next => next,
            },
            [b'<', rest @ ..] => {
                let length = rest.iter().take(LONGEST_NAME + 1).take_while(|&&byte| !ends_name(byte)).count();
                if length == 0 || length > LONGEST_NAME {
                    return Err(Step::Broken(at));
                }
                let &after = rest.get(length).ok_or(Step::More(at))?;
                if self.name.as_ref().is_none_or(|name| name.needle() != &rest[..length]) {
                    self.name = Some(memmem::Finder::new(&rest[..length]).into_owned());
                }
                self.root = Some((self.seen.saturating_add(at), after));
                self.enter(State::Tag { closes: false, after_slash: false }, at + 1 + length)
            }
            _ => Err(Step::Broken(at)),
        }
    }

    fn content(&mut self, bytes: &[u8], at: usize, next_name: &mut usize) -> Next {
        let Some(name) = &self.name else { return Err(Step::Broken(at)) };
        let length = name.needle().len();
        if *next_name <= at {
            let from = bytes.len().min(at + 1);
            *next_name = name.find(&bytes[from..]).map_or(bytes.len(), |index| from + index);
        }
        let found = *next_name;
        if let Some(special) = memchr3(b'!', b'?', b']', &bytes[at..found]).map(|index| at + index) {
            return match bytes[special] {
                b']' => self.special(bytes, special),
                _ if special > at && bytes[special - 1] == b'<' => self.special(bytes, special - 1),
                _ => Ok(special + 1),
            };
        }
        if found == bytes.len() {
            // The last tag may turn out to have the name.
            let tail = at.max(found.saturating_sub(length + 1));
            return Err(Step::More(memchr::memrchr(b'<', &bytes[tail..]).map_or(found, |index| tail + index)));
        }
        let end = found + length;
        let (start, closes) = match bytes[at..found] {
            [.., b'<'] => (found - 1, false),
            [.., b'<', b'/'] => (found - 2, true),
            _ => return Ok(end),
        };
        if !ends_name(*bytes.get(end).ok_or(Step::More(start))?) {
            return Ok(end);
        }
        for attribute in ENVELOPE_ATTRIBUTES.iter().filter(|_| !closes) {
            if starts_with(&bytes[end..], attribute).ok_or(Step::More(start))? {
                return Err(Step::Cut(start));
            }
        }
        self.enter(State::Tag { closes, after_slash: false }, end)
    }

    /// At `<!`, `<?` or `]`. A declaration or NETCONF's mark cannot stand inside a message.
    fn special(&mut self, bytes: &[u8], at: usize) -> Next {
        let stands = |text: &[u8]| starts_with(&bytes[at..], text).ok_or(Step::More(at));
        if stands(MARK)? || stands(b"<?xml ")? {
            return Err(Step::Cut(at));
        }
        for (opening, end) in [(&b"<!--"[..], &b"-->"[..]), (b"<![CDATA[", b"]]>"), (b"<?", b"?>")] {
            if stands(opening)? {
                return self.enter(State::Hidden(end), at + opening.len());
            }
        }
        Ok(at + 1)
    }

    fn tag(&mut self, bytes: &[u8], mut at: usize, closes: bool, mut after_slash: bool) -> Next {
        while let Some(&byte) = bytes.get(at) {
            at += 1;
            match byte {
                b'<' => return Err(Step::Cut(at - 1)),
                b'"' | b'\'' if !closes => return self.enter(State::Quoted(byte), at),
                b'>' => {
                    self.depth = if closes { self.depth - 1 } else { self.depth + u64::from(!after_slash) };
                    return if self.depth == 0 { Err(Step::End(at)) } else { self.enter(State::Text, at) };
                }
                _ => after_slash = byte == b'/',
            }
        }
        self.state = State::Tag { closes, after_slash };
        Err(Step::More(at))
    }
}

fn ends_name(byte: u8) -> bool {
    is_space(byte) || matches!(byte, b'/' | b'>' | b'<' | b'!' | b'?' | b']')
}

/// Whether there are only comments, processing instructions and white space.
pub(in crate::stream) fn is_blank(text: &[u8]) -> bool {
    let mut scanner = Scanner::default();
    matches!(scanner.scan(text), Step::More(done) if done == text.len()) && scanner.is_before_root()
}
