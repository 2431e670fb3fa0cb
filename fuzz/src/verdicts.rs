//! What is well-formed, in the eyes of independent parsers.

use yangtze::{Encoding, ErrorKind, Format, Options, Transcoder};

use crate::models::NAMED;
use crate::oracles;
use crate::outcome::{Door, Shown};

/// Where the text under test is put: what goes before and after it, and whether it must come out as it went in.
type Frame = (&'static [u8], &'static [u8], bool);

/// As a document; in an unknown node, which is skipped; in `anyxml`; and as the value of a string.
const XML: [Frame; 4] = [
    (b"", b"", false),
    (b"<store xmlns='urn:lab'><unknown>", b"</unknown></store>", false),
    (b"<store xmlns='urn:lab'><raw><x xmlns='urn:other'>", b"</x></raw></store>", true),
    (b"<store xmlns='urn:lab'><label>", b"</label></store>", true),
];
const JSON: [Frame; 4] = [
    (b"", b"", false),
    (br#"{"lab:store":{"unknown":"#, b"}}", false),
    (br#"{"lab:store":{"raw":{"other:x":"#, b"}}}", true),
    (br#"{"lab:store":{"label":""#, br#""}}"#, true),
];
const CBOR: [Frame; 4] = [
    (b"", b"", false),
    (b"\xa1\x69lab:store\xa1\x67unknown", b"", false),
    (b"\xa1\x69lab:store\xa1\x63raw\xa1\x67other:x", b"", true),
    (b"\xa1\x69lab:store\xa1\x65label", b"", true),
];

/// The first byte of the input picks the encoding, and the rest is tried in four places of a document.
///
/// What the oracle refuses is refused, and what it accepts is not called malformed. Content that passes through means
/// the same to the oracle afterwards. [`is_beyond_oracle`] and `is_stricter` state the known differences.
pub fn verdicts(input: &[u8]) {
    let Some((choice, text)) = input.split_first() else { return };
    let (encoding, format, frames) = match choice % 3 {
        0 => (Encoding::Xml, Format::Xml, XML),
        1 => (Encoding::Json, Format::Json, JSON),
        _ => (Encoding::Cbor, Format::Cbor, CBOR),
    };
    let options = Options::new(format).input(encoding).skip_unknown(true);
    let mut transcoder = Transcoder::new(&NAMED, options).expect("valid options");
    for (before, after, passes) in frames {
        let document = [before, text, after].concat();
        let (ours, theirs) = (Door::Slice.convert(&mut transcoder, &document), oracles::parse(encoding, &document));
        let context = format_args!("{}\n  ours: {ours:?}\ntheirs: {theirs:?}", Shown(&document));
        match (&ours.0, &theirs) {
            _ if is_saved_file(encoding, &document) => {}
            (Ok(_), Err(cause)) => assert!(is_beyond_oracle(encoding, &document, cause), "accepted: {context}"),
            (Err((ErrorKind::Syntax | ErrorKind::Truncated | ErrorKind::Encoding, message)), Ok(_)) => {
                assert!(is_stricter(encoding, &document, message), "called malformed: {context}");
            }
            (Ok((output, report)), Ok(content)) if passes && report.is_empty() && stays_in_frame(encoding, text) => {
                assert_eq!(oracles::parse(encoding, output).as_ref(), Ok(content), "{context}");
            }
            _ => {}
        }
    }
}

/// Text that closes its frame and opens another is typed data, which need not come out as it went in.
fn stays_in_frame(encoding: Encoding, text: &[u8]) -> bool {
    match encoding {
        Encoding::Xml => oracles::parse(encoding, &[b"<a>", text, b"</a>"].concat()).is_ok(),
        Encoding::Json => oracles::parse(encoding, text).is_ok() || !text.contains(&b'"'),
        _ => true,
    }
}

/// We undo compression, byte-order marks and legacy encodings first, and take empty input and NETCONF's end mark.
fn is_saved_file(encoding: Encoding, document: &[u8]) -> bool {
    let marks: [&[u8]; 5] = [b"\x1f\x8b", b"\x28\xb5\x2f\xfd", b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];
    let is_text = encoding != Encoding::Cbor;
    let trimmed = if is_text { document.trim_ascii() } else { document };
    trimmed.is_empty()
        || marks.iter().any(|mark| document.starts_with(mark))
        || (is_text && document.iter().take(2).any(|&byte| byte == 0))
        || (is_text && trimmed.ends_with(b"]]>]]>"))
        || (trimmed.starts_with(b"<?xml") && oracles::contains(document, b"encoding"))
}

/// Whether the oracle refuses a well-formed document for a known reason of its own.
pub(crate) fn is_beyond_oracle(encoding: Encoding, document: &[u8], cause: &str) -> bool {
    match encoding {
        // simd-json wants each number to fit 64 bits. We keep its digits, so try again with short ones.
        Encoding::Json if cause.contains("Number") || cause.contains("Exponent") => {
            let mut short = document.to_vec();
            let mut run = 0;
            short.retain(|byte| {
                run = if byte.is_ascii_digit() { run + 1 } else { 0 };
                run <= 2
            });
            short != document && oracles::parse(encoding, &short).is_ok()
        }
        // To us, a name with an undeclared prefix is one that the schema lacks, so it can be skipped or repaired.
        Encoding::Xml => cause.starts_with("an unknown namespace prefix"),
        _ => false,
    }
}

/// Whether we refuse, for a known reason, what the oracle accepts.
fn is_stricter(encoding: Encoding, document: &[u8], message: &str) -> bool {
    // roxmltree takes a name that starts with a colon, which Namespaces in XML 1.0 forbids.
    let starts_name = |pair: &[u8]| matches!(pair, [b'<' | b'/' | b' ' | b'\t' | b'\r' | b'\n', b':']);
    if encoding == Encoding::Xml && document.windows(2).any(starts_name) {
        return true;
    }
    // Within the root that the oracle is given, white space may be a reference or CDATA. Outside a root it may not.
    let is_spelt_out = oracles::contains(document, b"&#") || oracles::contains(document, b"<![CDATA[");
    if is_spelt_out && message.starts_with("text stands outside any element") {
        return true;
    }
    // roxmltree takes any version, where XML 1.0 asks for `1.` and digits.
    if message.starts_with("this XML declaration is not well-formed") {
        let version = document.split(|byte| b"'\"".contains(byte)).nth(1).unwrap_or_default();
        return !matches!(version, [b'1', b'.', minor @ ..] if !minor.is_empty() && minor.iter().all(u8::is_ascii_digit));
    }
    let causes: &[&str] = match encoding {
        // roxmltree lets a prefix be undeclared as in XML 1.1.
        Encoding::Xml => &["XML does not allow this namespace declaration"],
        // Well-formed, but no YANG data.
        Encoding::Json => &["a JSON document must be an object"],
        // A string may even look like a kind of archive, and is then refused as that.
        _ if !matches!(document, [0xa0..=0xdf, ..]) => return true,
        _ => &["a CBOR document must be a map"],
    };
    causes.iter().any(|cause| message.starts_with(cause))
}
