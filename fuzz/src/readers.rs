//! The three readers, with the walk and the writers behind them.

use yangtze::{Content, Encoding, Envelope, ErrorKind, NoteKind, Transcoder};

use crate::data::{Data, Leeway};
use crate::oracles::{self, contains, encoding_of};
use crate::outcome::{Door, Shown, assert_same_bytes};
use crate::settings::{FORMATS, Settings};

/// The input is settings and XML. In each format, what is accepted comes out well-formed and reads back the same.
pub fn xml(input: &[u8]) {
    reads_back(Encoding::Xml, input);
}

/// As [`xml`], for JSON.
pub fn json(input: &[u8]) {
    reads_back(Encoding::Json, input);
}

/// As [`xml`], for CBOR.
pub fn cbor(input: &[u8]) {
    reads_back(Encoding::Cbor, input);
}

fn reads_back(encoding: Encoding, input: &[u8]) {
    let Some((settings, document)) = Settings::split(input) else { return };
    // The other formats are worth their time only for a document that the chosen one takes.
    if convert(&settings, encoding, document) {
        for format in FORMATS.into_iter().filter(|&format| format != settings.format) {
            convert(&Settings { format, ..settings.clone() }, encoding, document);
        }
    }
}

/// Whether the document was accepted.
fn convert(settings: &Settings, from: Encoding, document: &[u8]) -> bool {
    let Ok(mut transcoder) = Transcoder::new(settings.schema(), settings.options().input(from)) else { return false };
    let outcome = Door::Slice.convert(&mut transcoder, document);
    assert!(
        !matches!(outcome.refusal(), Some(ErrorKind::Io | ErrorKind::Schema | ErrorKind::LateAnnotation)),
        "{outcome:?}"
    );
    let Ok((output, report)) = &outcome.0 else { return false };
    assert!(!settings.format.is_text() || str::from_utf8(output).is_ok(), "not UTF-8: {}", Shown(output));
    let Some(to) = encoding_of(settings.format) else { return true };
    let context = format_args!("{settings:?}\n input: {}\noutput: {}", Shown(document), Shown(output));

    if let Err(cause) = oracles::parse(to, output) {
        assert!(
            to == Encoding::Json && crate::verdicts::is_beyond_oracle(to, output, &cause),
            "not well-formed: {cause}\n{context}"
        );
    }

    let before = match Data::read(&mut transcoder, document) {
        // Mixed content passes from XML to XML, or is skipped with a node that the output cannot name, but has no events.
        Err(error) if error.kind() == ErrorKind::Unrepresentable && from == Encoding::Xml => {
            assert!(to == Encoding::Xml || report.count(NoteKind::UnknownNode) > 0, "no events: {error}\n{context}");
            return true;
        }
        before => before.unwrap_or_else(|error| panic!("no events: {error}\n{context}")),
    };
    // An envelope may hide which operation it holds, and the operation's ancestors.
    let hidden = before.operation().filter(|_| match settings.envelope {
        Envelope::Netconf => output.starts_with(b"<rpc-reply"),
        envelope => {
            envelope == Envelope::Restconf
                && !contains(output, b"eventTime")
                && !contains(output, b"restconf:data")
                && !output.starts_with(b"<data")
        }
    });
    if hidden.is_some_and(|(side, _)| side.is_annotated()) {
        // Its annotations are now on the envelope, where they are ignored.
        return true;
    }
    let mut strict = settings.for_output();
    if before.operation().is_some_and(|(side, _)| side.is_output()) {
        strict.content = Some(Content::Reply);
    }
    strict.parent = hidden.map(|(_, path)| path.to_owned()).or(strict.parent);
    let mut reader = Transcoder::new(strict.schema(), strict.options().input(to)).expect("options that were valid");
    let again = Door::Slice.convert(&mut reader, output);
    let Some(rewritten) = again.output() else { panic!("the output is refused: {again:?}\n{context}") };
    let after = Data::read(&mut reader, output).unwrap_or_else(|error| panic!("no events: {error}\n{context}"));
    let [before, after] = [&before, &after].map(|data| hidden.and(data.operation()).map_or(data, |(side, _)| side));

    let less_typed = to == Encoding::Xml || (to == Encoding::Json && from != Encoding::Json);
    let union_members = less_typed || settings.numbers || settings.lenient;
    // What a format has no room for is skipped in it, though it gives events.
    if transcoder.take_report() == *report {
        let leeway = Leeway { union_members, crosses_xml: from == Encoding::Xml || to == Encoding::Xml };
        assert_eq!(before.difference(after, leeway), None, "{context}");
    }
    // Another member of a union has another canonical form.
    let same_members = before.difference(after, Leeway { union_members: false, crosses_xml: true }).is_none();
    let same_layout = match to {
        Encoding::Xml if from == Encoding::Xml => true,
        // Content without a schema is indented on its way into XML, and then left as it is. Only XML may use prefixes
        // in it, so only then does it get the declarations around it.
        Encoding::Xml => !(settings.pretty || (before.has_untyped() && contains(output, b" xmlns:"))),
        Encoding::Cbor => settings.hold > output.len(),
        _ => true,
    };
    if same_members && same_layout {
        assert_same_bytes(rewritten, output, format_args!("when converted again\n{context}"));
    }
    true
}
