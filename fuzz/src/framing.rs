//! Streams of messages.

use yangtze::stream::{Converter, Framing, Refusal, RejectsWriter, Splitter};
use yangtze::{Error, Format, Options, Transcoder};

use crate::messages::assert_printable;
use crate::outcome::{Shown, Trickle, assert_same_bytes};
use crate::settings::Settings;

const FRAMINGS: [Framing; 6] =
    [Framing::Json, Framing::Cbor, Framing::Xml, Framing::EndOfMessage, Framing::Chunked, Framing::Sse];

/// All that comes of a stream.
#[derive(Debug, Default, PartialEq)]
struct Run {
    records: Vec<u8>,
    /// Each one's number, offset, bytes and cause.
    refusals: Vec<(u64, u64, String, String)>,
    messages: u64,
    fault: Option<String>,
}

impl Run {
    fn refuse(&mut self, refusal: &Refusal) {
        assert_printable(refusal.error());
        let bytes = refusal.bytes().escape_ascii().to_string();
        self.refusals.push((refusal.number(), refusal.offset(), bytes, refusal.error().to_string()));
    }
}

/// The input is settings and a stream.
///
/// A splitter and a converter give the same records and refusals, however the bytes arrive and on any number of threads.
/// No message affects another's record. A text record is one line. A rejects file gives its messages back as they were.
pub fn framing(input: &[u8]) {
    let Some((settings, stream)) = Settings::split(input) else { return };
    let (mut choices, framing) =
        (settings.choices.clone(), FRAMINGS.get(usize::from(settings.variant % 16).wrapping_sub(1)).copied());
    let options = settings.options().pretty(false);
    let Ok(transcoder) = Transcoder::new(settings.schema(), options.clone()) else { return };
    let context = format_args!("{settings:?}, {framing:?}\n{}", Shown(stream));

    let mut rejects = Vec::new();
    let mut writer = RejectsWriter::new(&mut rejects).expect("room in memory");
    let keep = |refusal: &Refusal| writer.write("-", refusal).expect("room in memory");
    let whole = split(&transcoder, &options, settings.format, framing, stream.chunks(usize::MAX), keep);
    let step = choices.pick(&[1, 2, 5, 23]);
    let pieces = split(&transcoder, &options, settings.format, framing, stream.chunks(step), |_| ());
    assert_eq!(pieces, whole, "in pieces of {step}: {context}");

    let (threads, step) = (choices.pick(&[1, 3]), choices.pick(&[1, 9, 100, usize::MAX]));
    let converter =
        Converter::new(settings.schema(), options.clone().threads(threads)).expect("options that were valid");
    let mut converter = framing.into_iter().fold(converter, Converter::framing);
    let (mut run, mut records) = (Run::default(), Vec::new());
    let result = converter.run(Trickle::new(stream, step), &mut records, |refusal| {
        run.refuse(&refusal);
        Ok(())
    });
    assert_same_bytes(&records, &whole.records, context);
    let run = Run { records, messages: converter.summary().messages, fault: result.err().map(fault), ..run };
    assert_eq!(run, whole, "a converter on {threads} threads, in pieces of {step}: {context}");

    let roomy = Options::default();
    let again = split(&transcoder, &roomy, settings.format, None, rejects.chunks(step), |_| ());
    let bytes = |run: &Run| run.refusals.iter().map(|(_, _, bytes, _)| bytes.clone()).collect::<Vec<_>>();
    assert_eq!(again.messages, whole.refusals.len() as u64, "{}", Shown(&rejects));
    // A message that was refused only for its size or its framing is accepted now.
    let mut kept = bytes(&whole).into_iter();
    assert!(bytes(&again).into_iter().all(|message| kept.any(|kept| kept == message)), "{}", Shown(&rejects));
}

fn fault(error: Error) -> String {
    assert_printable(&error);
    error.message().to_owned()
}

/// Converts each message with a transcoder that has seen no other.
fn split<'a>(
    transcoder: &Transcoder,
    options: &Options,
    format: Format,
    framing: Option<Framing>,
    pieces: impl Iterator<Item = &'a [u8]>,
    mut on_refusal: impl FnMut(&Refusal),
) -> Run {
    let mut splitter = framing.into_iter().fold(Splitter::new(options), Splitter::framing);
    let mut run = Run::default();
    for piece in pieces.map(Some).chain([None]) {
        match piece {
            Some(piece) => splitter.push(piece),
            None => splitter.finish(),
        }
        loop {
            let message = match splitter.next_message() {
                Ok(Some(message)) => message,
                Ok(None) => break,
                Err(error) => return Run { fault: Some(fault(error)), ..run },
            };
            run.messages += 1;
            assert_eq!(message.number(), run.messages);
            let mut record = Vec::new();
            match transcoder.clone().convert_record(&message, &mut record) {
                Ok(true) if format.is_text() => {
                    let line_end = record.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
                    assert_eq!(line_end, Some(record.len() - 1), "a record is not one line: {}", Shown(&record));
                }
                Ok(has_record) => assert_eq!(has_record, !record.is_empty()),
                Err(error) => {
                    assert_eq!(record, [], "a refused message leaves output");
                    let refusal = Refusal::new(&message, error);
                    run.refuse(&refusal);
                    on_refusal(&refusal);
                }
            }
            run.records.append(&mut record);
        }
    }
    run
}
