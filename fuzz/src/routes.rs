//! Generated documents, by every route between the encodings.

use std::cell::RefCell;
use std::collections::HashMap;

use yangtze::generate::Generator;
use yangtze::{Content, Format, Options, Transcoder};

use crate::data::{Data, Leeway};
use crate::models::NUMBERED;
use crate::oracles::{self, encoding_of};
use crate::outcome::{Door, Shown, assert_same_bytes};

const FORMATS: [Format; 4] = [Format::Json, Format::Xml, Format::Cbor, Format::CborSid];
const ANNOTATIONS: [&str; 6] = ["lab:note", "lab:price", "lab:modes", "lab:form", "lab:link", "lab:marked"];

/// What a document holds, and where it is if it is not to spread over the whole schema.
const SUBJECTS: [(Content, Option<&str>); 8] = [
    (Content::Data, None),
    (Content::Config, None),
    (Content::Rpc, None),
    (Content::Reply, None),
    (Content::Notification, None),
    (Content::Data, Some("/lab:types")),
    (Content::Data, Some("/lab:store")),
    (Content::Data, Some("/example-device:routing")),
];

struct Station {
    format: Format,
    generator: Generator,
    transcoder: Transcoder,
}

thread_local! {
    /// A generator takes long to plan, so each kind is made once.
    static STATIONS: RefCell<HashMap<u8, Vec<Station>>> = RefCell::default();
}

fn stations(kind: u8) -> Vec<Station> {
    let ((content, at), annotated, pretty) = (SUBJECTS[usize::from(kind % 8)], kind & 8 > 0, kind & 16 > 0);
    let station = |format| {
        let options = Options::new(format).content(content).pretty(pretty);
        let generator = Generator::new(&NUMBERED, options.clone()).expect("valid options").size(1500);
        let generator = at.into_iter().fold(generator, Generator::at);
        let generator = ANNOTATIONS.into_iter().filter(|_| annotated).fold(generator, Generator::annotation);
        Station { format, generator, transcoder: Transcoder::new(&NUMBERED, options).expect("valid options") }
    };
    FORMATS.into_iter().filter(|&format| !(annotated && format == Format::CborSid)).map(station).collect()
}

/// The first byte of the input picks the kind of document, and the rest are the generator's choices.
///
/// The document is written in each format, and each form is converted to each. The result has the bytes of the form
/// that was written directly, so every longer route comes back equal too.
pub fn routes(input: &[u8]) {
    let Some((kind, choices)) = input.split_first() else { return };
    STATIONS.with_borrow_mut(|known| {
        let stations = known.entry(kind % 32).or_insert_with(|| stations(kind % 32));
        let write = |station: &mut Station| {
            (station.format, station.generator.write_chosen(choices, Vec::new()).expect("a document"))
        };
        let forms: Vec<_> = stations.iter_mut().map(write).collect();
        let original = Data::read(&mut stations[0].transcoder.clone(), &forms[0].1).expect("a valid document");
        for (station, (to, expected)) in stations.iter().zip(&forms) {
            let context = format_args!("{to}: {}", Shown(expected));
            let parsed = oracles::parse(encoding_of(*to).expect("a format that is read"), expected);
            assert!(parsed.is_ok(), "{parsed:?} in {context}");

            // A clone has learnt nothing, so a finding does not depend on earlier inputs.
            let mut transcoder = station.transcoder.clone();
            let data = Data::read(&mut transcoder, expected).unwrap_or_else(|error| panic!("{error}\n{context}"));
            assert_eq!(
                original.difference(&data, Leeway { union_members: false, crosses_xml: false }),
                None,
                "{context}"
            );
            for (from, source) in &forms {
                let outcome = Door::Slice.convert(&mut transcoder, source);
                let context = format_args!("{from} to {to}: {}", Shown(source));
                assert_same_bytes(
                    outcome.output().unwrap_or_else(|| panic!("{outcome:?}\n{context}")),
                    expected,
                    context,
                );
            }
        }
    });
}
