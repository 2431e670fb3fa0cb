//! Turns the bytes of a module, `.sid` file or YANG library into text, however it was saved.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::quote;

const GZIP: &[u8] = b"\x1F\x8B";
const ZSTD: &[u8] = b"\x28\xB5\x2F\xFD";

/// Decompresses and decodes a file. The text has no byte-order mark.
pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<String, String> {
    if bytes.starts_with(GZIP) || bytes.starts_with(ZSTD) {
        bytes = decompress(&bytes)?;
    }
    let (encoding, mark) = match (Encoding::for_bom(&bytes), bytes.as_slice()) {
        (Some(marked), _) => marked,
        (None, [0, 1..=127, ..]) => (UTF_16BE, 0),
        (None, [1..=127, 0, ..]) => (UTF_16LE, 0),
        (None, _) => (declared_encoding(&bytes)?, 0),
    };
    bytes.drain(..mark);
    if encoding == UTF_8 {
        return Ok(String::from_utf8(bytes).unwrap_or_else(|error| mend(error.as_bytes())));
    }
    match encoding.decode_without_bom_handling_and_without_replacement(&bytes) {
        Some(text) => Ok(text.into_owned()),
        None => Err(format!("the file is not valid {}", encoding.name())),
    }
}

/// The encoding that an XML declaration names, else UTF-8.
fn declared_encoding(bytes: &[u8]) -> Result<&'static Encoding, String> {
    let Some(rest) = bytes.strip_prefix(b"<?xml") else { return Ok(UTF_8) };
    let declaration = String::from_utf8_lossy(rest.split(|&byte| byte == b'>').next().unwrap_or_default());
    let Some(label) = declaration.split_once("encoding").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1)) else {
        return Ok(UTF_8);
    };
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
        Some(encoding) => Ok(encoding.output_encoding()),
        None => Err(format!("the encoding {} is not supported", quote(label))),
    }
}

/// Reads what is not UTF-8 as windows-1252: vendors' descriptions have such quotation marks and dashes pasted in.
fn mend(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

#[cfg(feature = "compression")]
fn decompress(bytes: &[u8]) -> Result<Vec<u8>, String> {
    use std::io::Read;

    const MAX_MIB: u64 = 256;
    let corrupt = |error| format!("the compressed file is corrupt: {error}");
    let decoder: Box<dyn Read> = if bytes.starts_with(GZIP) {
        Box::new(flate2::bufread::MultiGzDecoder::new(bytes))
    } else {
        Box::new(zstd::Decoder::with_buffer(bytes).map_err(corrupt)?)
    };
    let mut plain = Vec::new();
    let mut bounded = decoder.take(MAX_MIB << 20);
    bounded.read_to_end(&mut plain).map_err(corrupt)?;
    if bounded.limit() == 0 {
        return Err(format!("the compressed file reaches the limit of {MAX_MIB} MiB; unpack it first"));
    }
    Ok(plain)
}

#[cfg(not(feature = "compression"))]
fn decompress(_: &[u8]) -> Result<Vec<u8>, String> {
    Err("the file is compressed, and this build lacks the `compression` feature".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unicode_forms_with_and_without_a_mark() {
        for text in ["module é", "\u{FEFF}module é"] {
            let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
            for bytes in [text.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
                assert_eq!(decode(bytes).unwrap(), "module é");
            }
        }
        assert_eq!(decode(b"\xFF\xFEa\0\0\xD8".into()).unwrap_err(), "the file is not valid UTF-16LE");
    }

    #[test]
    fn legacy_bytes() {
        assert_eq!(decode(b"\x93caf\xC3\xA9\x94".into()).unwrap(), "“café”");
        assert!(decode(b"<?xml version='1.0' encoding='koi8-r'?>\xD1".into()).unwrap().ends_with('я'));
        assert!(decode(b"<?xml version='1.0' encoding='UTF-16'?>\xC3\xA9".into()).unwrap().ends_with('é'));
        assert!(decode(b"<?xml version='1.0' encoding='runes'?>".into()).unwrap_err().contains("runes"));
    }

    #[cfg(feature = "compression")]
    #[test]
    fn compressed_files_whole_and_cut_short() {
        use std::io::Read;

        let mut gzip = Vec::new();
        flate2::read::GzEncoder::new(&b"module a {}"[..], Default::default()).read_to_end(&mut gzip).unwrap();
        for bytes in [gzip, zstd::encode_all(&b"module a {}"[..], 0).unwrap()] {
            assert!(decode(bytes[..bytes.len() - 3].into()).unwrap_err().contains("corrupt"));
            assert_eq!(decode(bytes).unwrap(), "module a {}");
        }
    }
}
