//! Indents the compact text of our own writers, which may arrive in any pieces.

use super::xml::{VERBATIM_END, VERBATIM_START};

pub(super) fn new_line(out: &mut Vec<u8>, depth: usize) {
    out.push(b'\n');
    out.resize(out.len() + 2 * depth, b' ');
}

#[derive(Clone, Default)]
pub(super) struct JsonIndenter {
    depth: usize,
    in_string: bool,
    is_escaped: bool,
    /// How much of an empty collection or of `[null]` may have just been read; those stay on one line.
    opening: Vec<u8>,
}

impl JsonIndenter {
    pub(super) fn write(&mut self, text: &[u8], out: &mut Vec<u8>) {
        text.iter().for_each(|&byte| self.byte(byte, out));
    }

    #[inline]
    fn byte(&mut self, byte: u8, out: &mut Vec<u8>) {
        if self.in_string {
            self.in_string = self.is_escaped || byte != b'"';
            self.is_escaped = !self.is_escaped && byte == b'\\';
            return out.push(byte);
        }
        if !self.opening.is_empty() {
            if matches!(byte, b']' | b'}') {
                out.append(&mut self.opening);
                return out.push(byte);
            }
            if self.opening[0] == b'[' && b"[null".get(self.opening.len()) == Some(&byte) {
                return self.opening.push(byte);
            }
            out.push(self.opening[0]);
            self.depth += 1;
            new_line(out, self.depth);
            out.extend(self.opening.drain(..).skip(1));
        }
        match byte {
            b'{' | b'[' => self.opening.push(byte),
            b'}' | b']' => {
                self.depth -= 1;
                new_line(out, self.depth);
                out.push(byte);
            }
            b',' => {
                out.push(byte);
                new_line(out, self.depth);
            }
            b':' => out.extend(b": "),
            _ => {
                self.in_string = byte == b'"';
                out.push(byte);
            }
        }
    }
}

/// The writer escapes `<` and `>` in all text, so each of them is markup.
#[derive(Clone, Default)]
pub(super) struct XmlIndenter {
    depth: usize,
    previous: u8,
    in_end_tag: bool,
    /// Whether the last thing was an element's end.
    after_element: bool,
    is_verbatim: bool,
    /// The depth of the element that has verbatim content. Nothing within it is indented any more.
    mixed_at: Option<usize>,
}

impl XmlIndenter {
    pub(super) fn write(&mut self, text: &[u8], out: &mut Vec<u8>) {
        for &byte in text {
            match byte {
                VERBATIM_START | VERBATIM_END => {
                    self.is_verbatim = byte == VERBATIM_START;
                    self.mixed_at.get_or_insert(self.depth);
                    continue;
                }
                _ if self.is_verbatim => {
                    out.push(byte);
                    continue;
                }
                b'<' => {}
                _ if self.previous == b'<' => self.tag(byte, out),
                b'>' => {
                    self.after_element = self.in_end_tag || self.previous == b'/';
                    self.depth += usize::from(!self.after_element);
                    out.push(byte);
                }
                _ => out.push(byte),
            }
            self.previous = byte;
        }
    }

    fn tag(&mut self, first: u8, out: &mut Vec<u8>) {
        self.in_end_tag = first == b'/';
        self.depth -= usize::from(self.in_end_tag);
        if self.mixed_at.is_none() && (self.after_element || (!self.in_end_tag && self.depth > 0)) {
            new_line(out, self.depth);
        }
        self.mixed_at = self.mixed_at.filter(|&depth| self.depth >= depth);
        out.extend([b'<', first]);
    }
}
