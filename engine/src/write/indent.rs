//! Indents the compact text of our own writers, which may arrive in any pieces.

use super::xml::{VERBATIM_END, VERBATIM_START};
use crate::vector::{Task, Vector, WIDTH, dispatch};

#[inline(always)]
pub(super) fn new_line(out: &mut Vec<u8>, depth: usize) {
    let end = out.len() + 1 + 2 * depth;
    out.extend_from_slice(b"\n                               ");
    out.resize(end, b' ');
}

pub(super) trait Indenter: Sized {
    /// The printable bytes that end a run.
    const SPECIAL: &[u8];

    /// Whether a run of other printable bytes would just be copied.
    fn is_copying(&self) -> bool;

    /// A run that ends with this byte has been copied.
    fn after_run(&mut self, _last: u8) {}

    fn byte(&mut self, byte: u8, out: &mut Vec<u8>);

    fn write(&mut self, text: &[u8], out: &mut Vec<u8>) {
        dispatch(true, Indent(self, text, out));
    }
}

struct Indent<'a, I>(&'a mut I, &'a [u8], &'a mut Vec<u8>);

impl<I: Indenter> Task for Indent<'_, I> {
    type Output = ();

    #[inline(always)]
    fn run(self, vector: impl Vector) {
        let Indent(indenter, mut text, out) = self;
        loop {
            if indenter.is_copying()
                && let Some(block) = text.first_chunk::<WIDTH>()
            {
                let (run, end) = (vector.unusual(block, I::SPECIAL).trailing_zeros() as usize, out.len());
                // A copy of a fixed size needs no call.
                out.extend_from_slice(block);
                out.truncate(end + run);
                block[..run].last().into_iter().for_each(|&last| indenter.after_run(last));
                text = &text[run..];
            }
            let Some(&byte) = text.split_off_first() else { return };
            indenter.byte(byte, out);
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct JsonIndenter {
    depth: usize,
    in_string: bool,
    is_escaped: bool,
    /// How much of an empty collection or of `[null]` may have just been read; those stay on one line.
    opening: Vec<u8>,
}

impl Indenter for JsonIndenter {
    const SPECIAL: &[u8] = b"\"\\";

    #[inline(always)]
    fn is_copying(&self) -> bool {
        self.in_string && !self.is_escaped
    }

    #[inline(always)]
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

impl Indenter for XmlIndenter {
    const SPECIAL: &[u8] = b"<>";

    #[inline(always)]
    fn is_copying(&self) -> bool {
        self.previous != b'<' && !self.is_verbatim
    }

    #[inline(always)]
    fn after_run(&mut self, last: u8) {
        self.previous = last;
    }

    #[inline(always)]
    fn byte(&mut self, byte: u8, out: &mut Vec<u8>) {
        match byte {
            VERBATIM_START | VERBATIM_END => {
                self.is_verbatim = byte == VERBATIM_START;
                self.mixed_at.get_or_insert(self.depth);
                return;
            }
            _ if self.is_verbatim => return out.push(byte),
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

impl XmlIndenter {
    #[inline(always)]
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

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_runs_change_nothing<I: Indenter + Default>(text: &str) {
        let (mut indenter, mut expected) = (I::default(), Vec::new());
        text.bytes().for_each(|byte| indenter.byte(byte, &mut expected));
        for size in 1..=text.len() {
            let (mut indenter, mut out) = (I::default(), Vec::new());
            text.as_bytes().chunks(size).for_each(|piece| indenter.write(piece, &mut out));
            assert_eq!(out.escape_ascii().to_string(), expected.escape_ascii().to_string(), "pieces of {size}");
        }
    }

    #[test]
    fn text_is_indented_as_it_is_byte_by_byte() {
        for run in [0, 1, 29, 30, 31, 32, 33, 70].map(|length| "x".repeat(length)) {
            let member = format!(r#""a{run}":["{run}\"{{,\\","é{run}",[null],{{}},1]"#);
            assert_runs_change_nothing::<JsonIndenter>(&format!("{{{member},{member}}}"));
            let element = format!("<a{run}><b{run}/><c>{run}/</c><d>\u{1}<e>{run}</e>\u{2}</d><f>é\n</f></a{run}>");
            assert_runs_change_nothing::<XmlIndenter>(&element.repeat(2));
        }
    }
}
