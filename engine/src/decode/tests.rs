use super::*;

const TEXT: &str = "<a>café\n𝄞</a>";

/// Gives at most so many bytes for each read, and is interrupted before each.
struct Trickle<'a>(&'a [u8], usize, bool);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.2 = !self.2;
        if self.2 {
            return Err(io::ErrorKind::Interrupted.into());
        }
        let most = buffer.len().min(self.1);
        self.0.read(&mut buffer[..most])
    }
}

fn pushed(input: &[u8], size: usize) -> Result<Vec<u8>, Error> {
    let (mut decoder, mut output) = (Decoder::new(), Vec::new());
    let mut keep = |piece: &[u8]| {
        assert!(piece.len() <= 4 * PIECE);
        output.extend_from_slice(piece);
        Ok(())
    };
    input.chunks(size).try_for_each(|piece| decoder.push(piece, &mut keep))?;
    decoder.finish(&mut keep)?;
    Ok(output)
}

fn pulled(input: &[u8], size: usize) -> Result<Vec<u8>, Error> {
    let mut decoded = Decoded::new(Trickle(input, size, false));
    let (mut output, mut buffer) = (Vec::new(), [0; 300]);
    loop {
        match decoded.read(&mut buffer)? {
            0 => return Ok(output),
            length => output.extend_from_slice(&buffer[..length]),
        }
    }
}

/// The outcome, which must be the same in both forms and for any size of piece.
fn decode(input: &[u8]) -> Result<Vec<u8>, String> {
    let describe = |error: Error| {
        assert_eq!(error.kind(), ErrorKind::Encoding);
        error.to_string()
    };
    let whole = pushed(input, usize::MAX).map_err(describe);
    for size in [1, 2, 3, 7, usize::MAX] {
        assert_eq!(pushed(input, size).map_err(describe), whole, "pushed {size} at a time");
        assert_eq!(pulled(input, size).map_err(describe), whole, "pulled {size} at a time");
    }
    assert_eq!(is_plain(input), whole.as_deref() == Ok(input));
    whole
}

fn assert_refused(input: &[u8], cause: &str) {
    let message = decode(input).unwrap_err();
    assert!(message.contains(cause), "{message}");
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn declaring(label: &str, body: &[u8]) -> Vec<u8> {
    [format!("<?xml version='1.0' encoding = \"{label}\"?>").as_bytes(), body].concat()
}

#[test]
fn plain_input_is_unchanged() {
    let long = TEXT.repeat(100);
    let inputs: [&[u8]; 9] =
        [b"", b"<", b"{}", b"\xa0", b"\xa1\x00\x00\x00", b"\xff", b"<?xml-stylesheet?>", b" \n", long.as_bytes()];
    for input in inputs {
        assert_eq!(decode(input).unwrap(), input);
    }
    for label in ["utf-8", "UTF8", "utf-16"] {
        let input = declaring(label, TEXT.as_bytes());
        assert_eq!(decode(&input).unwrap(), input);
    }
}

#[test]
fn unicode_is_read_with_or_without_a_mark() {
    let marked = format!("\u{feff}{TEXT}");
    assert_eq!(decode(marked.as_bytes()).unwrap(), TEXT.as_bytes());
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_eq!(decode(&utf16(&marked, order)).unwrap(), TEXT.as_bytes());
        assert_eq!(decode(&utf16(TEXT, order)).unwrap(), TEXT.as_bytes());
    }
}

#[test]
fn a_mark_overrules_the_declaration() {
    let text = declaring("ISO-8859-1", TEXT.as_bytes());
    assert_eq!(decode(&[UTF8_MARK, &text].concat()).unwrap(), text);
}

#[test]
fn declared_encodings_follow_iana() {
    let cases: [(&str, &[u8], &str); 7] = [
        ("ISO-8859-1", b"\xe9\x80", "é\u{80}"),
        ("latin-1", b"\xe9\x80", "é\u{80}"),
        ("windows-1252", b"\xe9\x80", "é€"),
        ("ISO-8859-9", b"\xf0\x80", "ğ\u{80}"),
        ("ISO-8859-15", b"\xa4", "€"),
        ("KOI8-R", b"\xd1", "я"),
        ("Shift_JIS", b"\x93\xfa\x96\x7b", "日本"),
    ];
    for (label, bytes, text) in cases {
        assert_eq!(decode(&declaring(label, bytes)).unwrap(), declaring(label, text.as_bytes()), "{label}");
    }
}

#[test]
fn undecodable_bytes_are_refused_at_their_place() {
    assert_refused(&declaring("US-ASCII", b"\xe9"), "US-ASCII");
    assert_refused(&declaring("Shift_JIS", b"\x93"), "Shift_JIS");
    assert_refused(b"\xff\xfe<\x00\x34\xd8a\x00", "UTF-16 at byte 4");
    assert_refused(b"\xff\xfe<\x00a", "UTF-16 at byte 4");
    let position = pushed(&declaring("cp1252", b"\n\n\xe9\x81"), 1).unwrap_err().position().unwrap();
    assert_eq!((position.line, position.column), (Some(3), Some(2)));
}

#[test]
fn what_is_not_supported_is_named() {
    assert_refused(b"\xff\xfe\0\0<\0\0\0", "UTF-32");
    assert_refused(b"\0\0\0{\0\0\0}", "UTF-32");
    assert_refused(b"\xfd7zXZ\0", "xz");
    assert_refused(&declaring("UTF-7", b""), "UTF-7");
    assert_refused(format!("<?xml {} encoding='latin1'?>", " ".repeat(5000)).as_bytes(), "declaration");
}

#[test]
fn a_short_first_message_is_not_held_back() {
    for message in [&b"{}"[..], b"\xa0", b"<a/>"] {
        let mut pipeline = Pipeline::for_messages();
        pipeline.feed(message);
        assert_eq!(pipeline.take(usize::MAX).unwrap(), message);
    }
}

#[cfg(feature = "compression")]
mod compressed {
    use std::io::Write;

    use super::*;

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    fn zstd(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
        encoder.include_checksum(true).unwrap();
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn members_are_joined_before_the_text_is_read() {
        let text = utf16(&format!("\u{feff}{TEXT}"), u16::to_le_bytes);
        for pack in [gzip, zstd] {
            let members = [pack(&text[..1]), pack(b""), pack(&text[1..])].concat();
            assert_eq!(decode(&members).unwrap(), TEXT.as_bytes());
        }
    }

    #[test]
    fn padding_and_skippable_frames_are_passed_over() {
        assert_eq!(decode(&[gzip(b"{}"), vec![0; 9]].concat()).unwrap(), b"{}");
        assert_eq!(decode(&[b"\x50\x2a\x4d\x18\x01\0\0\0x".to_vec(), zstd(b"{}")].concat()).unwrap(), b"{}");
    }

    #[test]
    fn a_bomb_comes_out_in_pieces() {
        let spaces = vec![b' '; 20 * PIECE];
        for pack in [gzip, zstd] {
            assert_eq!(pushed(&pack(&spaces), usize::MAX).unwrap(), spaces);
        }
    }

    #[test]
    fn damage_is_refused() {
        for pack in [gzip, zstd] {
            let mut packed = pack(TEXT.as_bytes());
            (4..packed.len()).for_each(|length| assert_refused(&packed[..length], "cut short"));
            assert_refused(&[&packed[..], b"trailing text"].concat(), "corrupt");
            *packed.last_mut().unwrap() ^= 1;
            assert_refused(&packed, "corrupt");
        }
    }

    #[test]
    fn damage_anywhere_is_told_alike_for_any_pieces() {
        for pack in [gzip, zstd] {
            let packed = pack(TEXT.repeat(9).as_bytes());
            let refusals = (4..packed.len()).flat_map(|at| [2, 64].map(|bit| (at, bit))).filter(|&(at, bit)| {
                let mut damaged = packed.clone();
                damaged[at] ^= bit;
                decode(&damaged).is_err()
            });
            assert!(refusals.count() > packed.len());
        }
    }

    #[test]
    fn a_huge_zstd_window_is_refused() {
        assert_refused(b"\x28\xb5\x2f\xfd\x00\xa0\x01\x00\x00", "window");
    }
}
