//! The options that the first bytes of an input stand for.

use yangtze::{Content, Envelope, Format, Limits, Options, Schema, Tuning};

use crate::choices::Choices;
use crate::models::{DISCOVERING, NAMED};

/// How many bytes come before the document in the input of a target that converts. `0` is the default for each.
pub const HEADER_SIZE: usize = 10;

pub(crate) const FORMATS: [Format; 5] = [Format::Json, Format::Xml, Format::Cbor, Format::CborSid, Format::Diagnostic];
const CONTENTS: [Content; 5] = [Content::Data, Content::Config, Content::Rpc, Content::Reply, Content::Notification];
const ENVELOPES: [Envelope; 2] = [Envelope::Netconf, Envelope::Restconf];
const SWITCHES: [&str; 7] = ["--lenient", "--unknown", "--invalid", "--numbers", "--octal", "--plain-bits", "--pretty"];
const HOLDS: [usize; 6] = [1, 16, 40, 100, 300, 1000];
const PARENTS: [&str; 7] = [
    "/lab:store",
    "/lab:store/shelf",
    "/lab:store/log",
    "/lab:store/lab-more:annex",
    "/lab:order",
    "/lab:stop",
    "/lab:store/shelf/box/open",
];

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub format: Format,
    pub lenient: bool,
    pub skip_unknown: bool,
    pub skip_invalid: bool,
    pub numbers: bool,
    pub octal: bool,
    pub plain_bits: bool,
    pub pretty: bool,
    pub discovering: bool,
    pub content: Option<Content>,
    pub parent: Option<String>,
    pub envelope: Envelope,
    pub hold: usize,
    pub limits: Limits,
    /// For each property's own use.
    pub variant: u8,
    pub choices: Choices,
}

/// 1 is the first item. Most values give none, so that most inputs have the default.
fn item<T: Copy>(items: &[T], byte: u8) -> Option<T> {
    items.get(usize::from(byte % 32).checked_sub(1)?).copied()
}

impl Settings {
    /// The settings, and the rest of the input.
    pub(crate) fn split(input: &[u8]) -> Option<(Settings, &[u8])> {
        let (header, rest) = input.split_first_chunk::<HEADER_SIZE>()?;
        let [format, switches, content, parent, envelope, hold, limit, variant, seed @ ..] =
            header.map(|byte| byte ^ b'0');
        let [lenient, skip_unknown, skip_invalid, numbers, octal, plain_bits, pretty, discovering] =
            std::array::from_fn(|bit| switches >> bit & 1 == 1);
        let mut limits = Limits::default();
        match limit % 32 {
            1 => limits.depth = 4,
            2 => limits.value_size = 60,
            3 => limits.message_size = 100,
            4 => limits.attributes = 2,
            5 => limits.namespaces = 2,
            6 => limits.names = 3,
            _ => {}
        }
        let settings = Settings {
            format: FORMATS[usize::from(format) % FORMATS.len()],
            lenient,
            skip_unknown,
            skip_invalid,
            numbers,
            octal,
            plain_bits,
            pretty,
            discovering,
            content: item(&CONTENTS, content),
            parent: item(&PARENTS, parent).map(String::from),
            envelope: item(&ENVELOPES, envelope).unwrap_or(Envelope::None),
            hold: item(&HOLDS, hold).unwrap_or(Tuning::default().hold),
            limits,
            variant,
            choices: Choices::new(&seed),
        };
        Some((settings, rest))
    }

    /// The header that comes nearest to a command line.
    pub(crate) fn header(arguments: &[&str]) -> [u8; HEADER_SIZE] {
        let value = |flags: &[&str]| arguments.windows(2).find(|pair| flags.contains(&pair[0])).map(|pair| pair[1]);
        let number = |place: Option<usize>| place.map_or(0, |place| place as u8 + 1);
        let content = value(&["-t", "--type"]).and_then(|word| word.parse().ok());
        let envelope = value(&["--envelope"]).and_then(|word| word.parse().ok());
        let mut header = [0; HEADER_SIZE];
        header[1] = (0..).zip(SWITCHES).map(|(bit, flag)| u8::from(arguments.contains(&flag)) << bit).sum();
        header[2] = number(CONTENTS.iter().position(|&known| Some(known) == content));
        header[3] = number(PARENTS.iter().position(|&known| Some(known) == value(&["--parent"])));
        header[4] = number(ENVELOPES.iter().position(|&known| Some(known) == envelope));
        header.map(|byte| byte ^ b'0')
    }

    /// The same options, but for the variant, the choices and whether all departures pass, which follow from `name`.
    pub(crate) fn varied(mut header: [u8; HEADER_SIZE], name: &str) -> [u8; HEADER_SIZE] {
        let mut choices = Choices::new(name.as_bytes());
        header[1] |= choices.pick(&[0, 0b111]);
        header[HEADER_SIZE - 3..].fill_with(|| choices.below(256) as u8);
        header
    }

    pub(crate) fn schema(&self) -> &'static Schema {
        if self.discovering { &DISCOVERING } else { &NAMED }
    }

    pub(crate) fn tuning(&self) -> Tuning {
        Tuning { hold: self.hold, ..Tuning::default() }
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = Options::new(self.format)
            .lenient(self.lenient)
            .skip_unknown(self.skip_unknown)
            .skip_invalid(self.skip_invalid)
            .numbers(self.numbers)
            .octal(self.octal)
            .plain_bits(self.plain_bits)
            .pretty(self.pretty)
            .envelope(self.envelope)
            .limits(self.limits)
            .tuning(self.tuning());
        options = self.content.into_iter().fold(options, Options::content);
        self.parent.iter().fold(options, Options::parent)
    }

    /// The strictest settings that must read what these write, and write it again.
    pub(crate) fn for_output(&self) -> Settings {
        let lenient = self.numbers && self.format == Format::Json;
        Settings { lenient, skip_unknown: false, skip_invalid: false, limits: Limits::default(), ..self.clone() }
    }
}
