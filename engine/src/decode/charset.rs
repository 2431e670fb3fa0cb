//! Text in another encoding to UTF-8. A byte without a meaning is refused, never replaced.
//!
//! encoding_rs follows the web's rules, which read ISO-8859-1 as windows-1252, let US-ASCII have a high half, and
//! give a meaning to the holes in Windows code pages. XML follows IANA's, so single-byte encodings get a corrected table.

use encoding_rs::{DecoderResult, Encoding};

use super::refusal;
use crate::{Error, Position};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Charset {
    name: &'static str,
    encoding: &'static Encoding,
}

const ASCII: &str = "US-ASCII";

impl Charset {
    pub(crate) const UTF_8: Self = Self { name: "UTF-8", encoding: &encoding_rs::UTF_8_INIT };
    pub(super) const UTF_16LE: Self = Self { name: "UTF-16", encoding: &encoding_rs::UTF_16LE_INIT };
    pub(super) const UTF_16BE: Self = Self { name: "UTF-16", encoding: &encoding_rs::UTF_16BE_INIT };

    /// The encoding that a declaration, itself readable as ASCII, names.
    pub(crate) fn declared(label: &[u8]) -> Result<Self, Error> {
        if label.eq_ignore_ascii_case(b"utf-8") {
            return Ok(Self::UTF_8);
        }
        let written = String::from_utf8_lossy(label);
        let lower = written.trim().to_ascii_lowercase();
        // Python's spellings reach declarations, because its XML writers copy whatever they were given.
        let spellings = [lower.clone(), lower.replace('_', "-"), lower.replace(['-', '_'], "")];
        let found = spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
        let Some(encoding) = found.filter(|&encoding| encoding != encoding_rs::X_USER_DEFINED) else {
            return Err(refusal("the XML declaration names an encoding that is not supported".into())
                .with_value(&*written)
                .with_hint("save the file as UTF-8"));
        };
        let is_code_page = ["125", "874"].iter().any(|number| lower.contains(number));
        let name = match encoding.name() {
            // Bytes that read as ASCII are not UTF-16: .NET declares it for any XML that was built in a string.
            "UTF-16LE" | "UTF-16BE" => return Ok(Self::UTF_8),
            "windows-1252" if lower.contains("ascii") || lower.starts_with("ansi") => ASCII,
            "windows-1252" if !is_code_page => "ISO-8859-1",
            "windows-1254" if !is_code_page => "ISO-8859-9",
            "windows-874" if !is_code_page => "ISO-8859-11",
            name => name,
        };
        Ok(Self { name, encoding })
    }

    pub(crate) fn name(self) -> &'static str {
        self.name
    }

    pub(crate) fn is_utf8(self) -> bool {
        self.encoding == encoding_rs::UTF_8
    }

    /// Appends the whole of `text` as UTF-8.
    pub(crate) fn recode(self, text: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        Recoder::new(self, 0).run(text, true, output)
    }

    /// The character for each byte from 0x80 on.
    fn high_half(self) -> [Option<char>; 128] {
        std::array::from_fn(|index| {
            let byte = 0x80 + index as u8;
            if self.name == ASCII {
                return None;
            }
            if self.name.starts_with("ISO-8859") && byte < 0xa0 {
                return Some(char::from(byte));
            }
            let character = self.encoding.decode_without_bom_handling_and_without_replacement(&[byte])?.chars().next();
            character.filter(|character| !character.is_control())
        })
    }
}

enum Method {
    /// UTF-8 is validated by the readers.
    Copy,
    Table(Box<[Option<char>; 128]>),
    MultiByte(encoding_rs::Decoder),
}

pub(super) struct Recoder {
    charset: Charset,
    method: Method,
    offset: u64,
    line: u64,
    column: u64,
}

impl Recoder {
    /// `offset` is where the text starts in the input.
    pub(super) fn new(charset: Charset, offset: usize) -> Self {
        let method = match charset.encoding {
            _ if charset.is_utf8() => Method::Copy,
            encoding if encoding.is_single_byte() => Method::Table(Box::new(charset.high_half())),
            encoding => Method::MultiByte(encoding.new_decoder_without_bom_handling()),
        };
        Self { charset, method, offset: offset as u64, line: 1, column: 1 }
    }

    pub(super) fn only_copies(&self) -> bool {
        matches!(self.method, Method::Copy)
    }

    /// Appends `input` as UTF-8; after a fault, what came before it.
    pub(super) fn run(&mut self, input: &[u8], last: bool, output: &mut Vec<u8>) -> Result<(), Error> {
        let start = output.len();
        let fault = match &mut self.method {
            Method::Copy => {
                output.extend_from_slice(input);
                return Ok(());
            }
            Method::Table(table) => by_table(table, input, output).map(|index| self.offset + index as u64),
            Method::MultiByte(decoder) => {
                let room = decoder.max_utf8_buffer_length_without_replacement(input.len());
                output.resize(start + room.expect("three times a piece of input fits in memory"), 0);
                let (result, read, written) =
                    decoder.decode_to_utf8_without_replacement(input, &mut output[start..], last);
                output.truncate(start + written);
                match result {
                    DecoderResult::Malformed(length, after) => {
                        Some((self.offset + read as u64).saturating_sub(u64::from(length) + u64::from(after)))
                    }
                    DecoderResult::InputEmpty | DecoderResult::OutputFull => None,
                }
            }
        };
        self.offset += input.len() as u64;
        self.count(&output[start..]);
        let Some(offset) = fault else { return Ok(()) };
        let position = Position { offset, line: Some(self.line), column: Some(self.column) };
        Err(refusal(format!("the input is not valid {} at byte {offset}", self.charset.name))
            .with_position(position)
            .with_hint("it is damaged, or was saved in another encoding than it says"))
    }

    fn count(&mut self, text: &[u8]) {
        let mut last_line = text;
        if let Some(line_break) = memchr::memrchr(b'\n', text) {
            self.line += memchr::memchr_iter(b'\n', text).count() as u64;
            self.column = 1;
            last_line = &text[line_break + 1..];
        }
        self.column += last_line.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u64;
    }
}

/// Gives the index of the first byte that has no character.
fn by_table(table: &[Option<char>; 128], input: &[u8], output: &mut Vec<u8>) -> Option<usize> {
    let mut at = 0;
    loop {
        let ascii = Encoding::ascii_valid_up_to(&input[at..]);
        output.extend_from_slice(&input[at..at + ascii]);
        at += ascii;
        let Some(character) = table[usize::from(input.get(at)? - 0x80)] else { return Some(at) };
        output.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        at += 1;
    }
}
