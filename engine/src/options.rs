//! What a conversion is asked to do.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use crate::error::shown;
use crate::{Error, ErrorKind, Limits};

/// Gives an enum the words of the command line, to print and to parse. Further words are aliases.
macro_rules! words {
    ($name:ident, $what:literal, $($variant:ident = $word:literal $(| $alias:literal)*),+) => {
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $($name::$variant => $word),+ })
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(word: &str) -> Result<Self, Error> {
                match word {
                    $($word $(| $alias)* => Ok($name::$variant),)+
                    _ => {
                        let known = [$($word),+].join(", ");
                        Err(Error::new(ErrorKind::Usage, format!("`{}` is no {}; use one of {known}", shown(word), $what)))
                    }
                }
            }
        }
    };
}

/// The encoding of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// RFC 7950.
    Xml,
    /// RFC 7951.
    Json,
    /// RFC 9254, with names and SIDs in any mix.
    Cbor,
}
words!(Encoding, "input encoding", Xml = "xml", Json = "json", Cbor = "cbor" | "cbor-sid");

/// The form of the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// RFC 7950.
    Xml,
    /// RFC 7951.
    Json,
    /// RFC 9254 with names.
    Cbor,
    /// RFC 9254 with SIDs.
    CborSid,
    /// CBOR diagnostic notation (RFC 8949 8), with SIDs if the schema has any.
    Diagnostic,
}
words!(Format, "output format", Xml = "xml", Json = "json", Cbor = "cbor", CborSid = "cbor-sid", Diagnostic = "diag");

impl Format {
    /// Whether the output is UTF-8 text.
    pub fn is_text(self) -> bool {
        !matches!(self, Format::Cbor | Format::CborSid)
    }
}

/// What a document holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Content {
    /// Configuration and state.
    Data,
    /// Configuration alone: `config false` nodes are refused.
    Config,
    /// The input of an RPC or action.
    Rpc,
    /// The output of an RPC or action.
    Reply,
    /// A notification.
    Notification,
}
words!(
    Content,
    "type of content",
    Data = "data" | "get",
    Config = "config" | "getconfig" | "edit",
    Rpc = "rpc" | "nc-rpc",
    Reply = "reply" | "nc-reply",
    Notification = "notif" | "nc-notif"
);

/// What to wrap the output in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Envelope {
    /// Nothing. A notification keeps its own envelope.
    None,
    /// `<data>`, `<config>`, `<rpc>` or `<rpc-reply>`; for XML only.
    Netconf,
    /// `ietf-restconf:data`, `module:input` or `module:output`.
    Restconf,
}
words!(Envelope, "envelope", None = "none", Netconf = "netconf", Restconf = "restconf");

/// The settings of a [`Transcoder`](crate::Transcoder). The default is strict input and compact JSON on one thread.
///
/// ```
/// use yangtze::{Format, Options};
///
/// let options = Options::new(Format::Cbor).lenient(true).skip_unknown(true);
/// ```
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) format: Format,
    pub(crate) input: Option<Encoding>,
    pub(crate) content: Option<Content>,
    pub(crate) parent: Option<String>,
    pub(crate) envelope: Envelope,
    pub(crate) lenient: bool,
    pub(crate) skip_unknown: bool,
    pub(crate) skip_invalid: bool,
    pub(crate) numbers: bool,
    pub(crate) octal: bool,
    pub(crate) plain_bits: bool,
    pub(crate) pretty: bool,
    pub(crate) threads: usize,
    pub(crate) temp_dir: Option<PathBuf>,
    pub(crate) limits: Limits,
    pub(crate) tuning: Tuning,
}

impl Default for Options {
    fn default() -> Self {
        Options::new(Format::Json)
    }
}

impl Options {
    /// The default options, with this form of output.
    pub fn new(format: Format) -> Self {
        Options {
            format,
            input: None,
            content: None,
            parent: None,
            envelope: Envelope::None,
            lenient: false,
            skip_unknown: false,
            skip_invalid: false,
            numbers: false,
            octal: false,
            plain_bits: false,
            pretty: false,
            threads: 1,
            temp_dir: None,
            limits: Limits::default(),
            tuning: Tuning::default(),
        }
    }

    /// Fixes the input's encoding (`--from`), which is otherwise told from its first bytes.
    pub fn input(self, encoding: Encoding) -> Self {
        Options { input: Some(encoding), ..self }
    }

    /// Says what the input holds (`--type`). Otherwise anything is taken, and an operation is read as its input.
    pub fn content(self, content: Content) -> Self {
        Options { content: Some(content), ..self }
    }

    /// Reads the top-level members as children of the schema node at `path`, such as `/example:a/b` (`--parent`).
    pub fn parent(self, path: impl Into<String>) -> Self {
        Options { parent: Some(path.into()), ..self }
    }

    /// Wraps the output (`--envelope`).
    pub fn envelope(self, envelope: Envelope) -> Self {
        Options { envelope, ..self }
    }

    /// Accepts and counts departures from the specifications that have one possible meaning (`--lenient`).
    pub fn lenient(self, lenient: bool) -> Self {
        Options { lenient, ..self }
    }

    /// Leaves out and counts nodes and annotations that the schema lacks (`--unknown skip`).
    pub fn skip_unknown(self, skip_unknown: bool) -> Self {
        Options { skip_unknown, ..self }
    }

    /// Leaves out and counts values outside their type, and entries without valid keys (`--invalid skip`).
    pub fn skip_invalid(self, skip_invalid: bool) -> Self {
        Options { skip_invalid, ..self }
    }

    /// In JSON, writes 64-bit integers and `decimal64` as numbers, against RFC 7951 (`--numbers`).
    pub fn numbers(self, numbers: bool) -> Self {
        Options { numbers, ..self }
    }

    /// In XML, reads an integer with a leading zero as octal (`--octal`).
    pub fn octal(self, octal: bool) -> Self {
        Options { octal, ..self }
    }

    /// In CBOR, never writes the array form of `bits` (`--plain-bits`).
    pub fn plain_bits(self, plain_bits: bool) -> Self {
        Options { plain_bits, ..self }
    }

    /// Indents text output and ends it with a line feed (`--pretty`).
    pub fn pretty(self, pretty: bool) -> Self {
        Options { pretty, ..self }
    }

    /// Converts large lists on this many threads, or on all cores for 0 (`--threads`).
    ///
    /// The result never depends on it. Without the `parallel` feature it has no effect.
    pub fn threads(self, threads: usize) -> Self {
        Options { threads, ..self }
    }

    /// Keeps output that must wait in this folder, rather than in the system's (`--temp-dir`).
    pub fn temp_dir(self, folder: impl Into<PathBuf>) -> Self {
        Options { temp_dir: Some(folder.into()), ..self }
    }

    /// Replaces the default limits.
    pub fn limits(self, limits: Limits) -> Self {
        Options { limits, ..self }
    }

    #[cfg(any(test, feature = "fuzzing"))]
    #[doc(hidden)]
    pub fn tuning(self, tuning: Tuning) -> Self {
        Options { tuning, ..self }
    }
}

pub(crate) use tuning::Tuning;

#[cfg_attr(not(feature = "fuzzing"), allow(unreachable_pub))]
pub(crate) mod tuning {
    /// Buffer sizes and fast paths. Only `hold` has a bearing on the result. This is no part of the stable API.
    #[derive(Clone, Copy, Debug)]
    pub struct Tuning {
        /// Bytes asked of each read; with the output they make, they should fit the second-level cache.
        pub read_size: usize,
        /// How far the walk may look ahead in the input, and how much output stays open to patching.
        pub hold: usize,
        /// Bytes of waiting output that stay in memory before they go to the temporary file.
        pub memory: usize,
        /// Bytes of input in one thread's chunk.
        pub chunk_size: usize,
        /// The most steps that are kept for prediction.
        pub edges: usize,
        /// Whether names are predicted.
        pub predict: bool,
        /// Whether vector instructions are used where the processor has them.
        pub vector: bool,
    }

    impl Default for Tuning {
        fn default() -> Self {
            Tuning {
                read_size: 192 << 10,
                hold: 64 << 10,
                memory: 4 << 20,
                chunk_size: 512 << 10,
                edges: 1 << 14,
                predict: true,
                vector: true,
            }
        }
    }
}
