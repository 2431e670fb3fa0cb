//! Nothing but the document, the options and the hold bears on a result.

use yangtze::{Envelope, ErrorKind, Format, Transcoder, Tuning};

use crate::choices::Choices;
use crate::edits::{edit, repeat_entries};
use crate::oracles::contains;
use crate::outcome::{Door, Shown};
use crate::settings::Settings;

const STEPS: [usize; 8] = [1, 2, 3, 7, 16, 61, 500, 1 << 16];

/// The input is settings and a document, whose entries are repeated and which is perhaps put into another encoding.
///
/// One transcoder, with its own windows, threads and fast paths, converts that and slight variants of it in turn, by
/// any door. It has then learnt from the earlier ones. Each result is that of a new transcoder with no fast path.
pub fn tunings(input: &[u8]) {
    let Some((mut settings, document)) = Settings::split(input) else { return };
    let mut choices = settings.choices.clone();
    let threads = choices.pick(&[1, 1, 2, 3]);
    // A list is shared out only if it is several times as long as the hold and a chunk.
    if threads > 1 {
        settings.hold = settings.hold.min(300);
    }
    let long = repeat_entries(document, if threads > 1 { 150 } else { 40 }, &mut choices);
    let rendering =
        [Format::Json, Format::Xml, Format::Cbor, Format::CborSid].get(usize::from(settings.variant % 8) / 2);
    let mut renderer = rendering.filter(|_| settings.variant % 8 > 0).and_then(|&format| {
        let pretty = settings.variant % 2 == 1;
        // With a small hold, long CBOR lists have no declared length.
        let hold = if settings.variant & 8 == 0 { Tuning::default().hold } else { settings.hold };
        let plain = Settings { format, pretty, hold, envelope: Envelope::None, ..settings.clone() };
        Transcoder::new(plain.schema(), plain.options()).ok()
    });
    settings.choices = Choices::new(&[]);

    let tuning = Tuning {
        read_size: choices.pick(if threads > 1 { &STEPS[2..7] } else { &STEPS }),
        hold: settings.hold,
        memory: choices.pick(&[1 << 22, 1 << 22, 300, 1]),
        chunk_size: choices.pick(&[16, 50, 130, 400, 1000]),
        edges: if settings.variant >> 6 == 3 {
            4 + usize::from(settings.variant % 32)
        } else {
            Tuning::default().edges
        },
        predict: choices.below(8) > 0,
        vector: choices.below(4) > 0,
    };
    let options = settings.options();
    let Ok(mut subject) = Transcoder::new(settings.schema(), options.clone().tuning(tuning).threads(threads)) else {
        return;
    };
    // Whole objects are only leapt within one window, so this one has the usual windows.
    let mut roomy = Transcoder::new(settings.schema(), options.clone()).expect("options that were valid");
    let plain = options.tuning(Tuning { predict: false, vector: false, ..settings.tuning() });
    let reference = Transcoder::new(settings.schema(), plain).expect("options that were valid");

    let mut earlier = Vec::new();
    for round in 0..5 {
        let document = variant(&long, round > 0, renderer.as_mut(), &mut choices);
        let step = choices.pick(&STEPS);
        let door = choices.pick(&[Door::Slice, Door::Slice, Door::File(step), Door::Pipe(step), Door::Push(step)]);
        if choices.below(16) == 0 {
            // An abandoned document must leave nothing behind, whether or not its start was refused.
            _ = subject.push(&long[..choices.below(long.len() + 1)], &mut Vec::new());
            subject.reset();
        }
        let got = door.convert(&mut subject, &document);
        // Input that is read once may be refused for want of a far annotation: on meeting that, or already at its node.
        let is_annotated = document.contains(&b'@') || contains(&document, br"\u0040");
        let is_read_once = matches!(door, Door::Pipe(_) | Door::Push(_));
        let may_lack_annotation = |kind| kind == ErrorKind::LateAnnotation || (is_read_once && is_annotated);
        let reference_door =
            if got.refusal().is_some_and(may_lack_annotation) { Door::Pipe(usize::MAX) } else { Door::Slice };
        let expected = reference_door.convert(&mut reference.clone(), &document);
        let [shown, before] = [Shown(&document), Shown(&earlier)];
        let context = format_args!(
            "{settings:?}\n{tuning:?}, {threads} threads, {door:?}\nround {round}: {shown}\nafter: {before}"
        );
        got.assert_same(&expected, context);
        if reference_door == Door::Slice {
            Door::Slice.convert(&mut roomy, &document).assert_same(&expected, format_args!("usual windows, {context}"));
        }
        earlier = document;
    }
}

/// An edit before the rendering keeps the document well-formed, and one after it seldom does.
fn variant(long: &[u8], edited: bool, renderer: Option<&mut Transcoder>, choices: &mut Choices) -> Vec<u8> {
    let mut document = long.to_vec();
    let edits_first = choices.below(2) == 0;
    if edited && edits_first {
        edit(&mut document, choices);
    }
    let mut rendered = Vec::new();
    if renderer.is_some_and(|renderer| renderer.convert(&document, &mut rendered).is_ok()) {
        document = rendered;
    }
    if edited && !edits_first {
        edit(&mut document, choices);
    }
    document
}
