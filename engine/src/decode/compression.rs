//! gzip (RFC 1952) and zstd (RFC 8878), each a series of members, a bounded step at a time.

use super::refusal;
use super::sniff::Compression;
use crate::Error;

/// What one step did. Output that precedes a fault is good.
#[derive(Default)]
pub(super) struct Step {
    pub(super) read: usize,
    pub(super) written: usize,
    pub(super) fault: Option<Error>,
}

pub(super) struct Decompressor {
    codec: Codec,
    /// Whether the input may end here.
    between_members: bool,
}

enum Codec {
    None,
    #[cfg(feature = "compression")]
    Gzip(flate2::Decompress),
    #[cfg(feature = "compression")]
    Zstd(Zstd),
}

/// 128 MiB: what the zstd command reads without a flag, and the most memory that a frame's header can ask for.
#[cfg(feature = "compression")]
const ZSTD_WINDOW_LOG: u32 = 27;

/// The decoder asks for the next of these together with a block.
#[cfg(feature = "compression")]
const ZSTD_BLOCK_HEADER: usize = 3;

#[cfg(feature = "compression")]
const GZIP_WINDOW_LOG: u8 = 15;

impl Decompressor {
    pub(super) fn new(compression: Compression) -> Result<Self, Error> {
        let codec = match compression {
            Compression::None => Codec::None,
            #[cfg(feature = "compression")]
            Compression::Gzip => Codec::Gzip(flate2::Decompress::new_gzip(GZIP_WINDOW_LOG)),
            #[cfg(feature = "compression")]
            Compression::Zstd => {
                let failed = |error| Error::io("cannot start zstd", error);
                let mut decoder = zstd::stream::raw::Decoder::new().map_err(failed)?;
                decoder.set_parameter(zstd::stream::raw::DParameter::WindowLogMax(ZSTD_WINDOW_LOG)).map_err(failed)?;
                Codec::Zstd(Zstd { decoder, wanted: 0, has_output: false })
            }
            #[cfg(not(feature = "compression"))]
            Compression::Gzip | Compression::Zstd => {
                return Err(refusal("the input is compressed with gzip or zstd".into())
                    .with_hint("build with the cargo feature `compression`"));
            }
        };
        Ok(Self { codec, between_members: true })
    }

    pub(super) fn only_copies(&self) -> bool {
        matches!(self.codec, Codec::None)
    }

    pub(super) fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        match &mut self.codec {
            Codec::None => {
                let length = input.len().min(output.len());
                output[..length].copy_from_slice(&input[..length]);
                Step { read: length, written: length, fault: None }
            }
            #[cfg(feature = "compression")]
            _ if input.is_empty() && self.between_members => Step::default(),
            #[cfg(feature = "compression")]
            Codec::Gzip(member) => gzip(member, &mut self.between_members, input, output),
            #[cfg(feature = "compression")]
            Codec::Zstd(frames) => frames.step(&mut self.between_members, input, output),
        }
    }

    pub(super) fn finish(&self) -> Result<(), Error> {
        let name = match self.codec {
            Codec::None => "plain",
            #[cfg(feature = "compression")]
            Codec::Gzip(_) => "gzip",
            #[cfg(feature = "compression")]
            Codec::Zstd(_) => "zstd",
        };
        if self.between_members { Ok(()) } else { Err(refusal(format!("the {name} data is cut short"))) }
    }
}

#[cfg(feature = "compression")]
fn gzip(member: &mut flate2::Decompress, between_members: &mut bool, input: &[u8], output: &mut [u8]) -> Step {
    if *between_members {
        // Block devices and archivers pad the last member with zeros, which gzip itself ignores.
        let padding = input.iter().take_while(|&&byte| byte == 0).count();
        if padding > 0 {
            return Step { read: padding, ..Step::default() };
        }
        if member.total_in() > 0 {
            *member = flate2::Decompress::new_gzip(GZIP_WINDOW_LOG);
        }
    }
    let (read_before, written_before) = (member.total_in(), member.total_out());
    let result = member.decompress(input, output, flate2::FlushDecompress::None);
    *between_members = matches!(result, Ok(flate2::Status::StreamEnd));
    Step {
        read: (member.total_in() - read_before) as usize,
        written: (member.total_out() - written_before) as usize,
        fault: result.err().map(|_| refusal("the gzip data is corrupt".into())),
    }
}

#[cfg(feature = "compression")]
struct Zstd {
    decoder: zstd::stream::raw::Decoder<'static>,
    /// The input that it asked for next.
    wanted: usize,
    /// Whether it may have more output without more input.
    has_output: bool,
}

#[cfg(feature = "compression")]
impl Zstd {
    /// A call that fails loses its output. So that the input's cuts do not show, each has at most one header or block.
    fn step(&mut self, between_members: &mut bool, input: &[u8], output: &mut [u8]) -> Step {
        let input = &input[..input.len().min(self.wanted.saturating_sub(ZSTD_BLOCK_HEADER).max(1))];
        if self.has_output {
            let flushed = self.run(between_members, &[], output);
            if flushed.written > 0 || flushed.fault.is_some() {
                return flushed;
            }
        }
        if input.is_empty() { Step::default() } else { self.run(between_members, input, output) }
    }

    fn run(&mut self, between_members: &mut bool, input: &[u8], output: &mut [u8]) -> Step {
        use zstd::stream::raw::{InBuffer, Operation, OutBuffer};

        let (mut input, mut output) = (InBuffer::around(input), OutBuffer::around(output));
        let result = self.decoder.run(&mut input, &mut output);
        *between_members = matches!(result, Ok(0));
        self.wanted = *result.as_ref().unwrap_or(&0);
        self.has_output = self.wanted > 0 && output.pos() == output.capacity();
        let fault = result.err().map(|error| match error.to_string() {
            cause if cause.contains("too much memory") => {
                refusal(format!("the zstd data needs a window of more than {} MiB", 1 << (ZSTD_WINDOW_LOG - 20)))
                    .with_hint("unpack it with `zstd -dc --long=31`")
            }
            cause => refusal(format!("the zstd data is corrupt: {}", cause.to_lowercase())),
        });
        Step { read: input.pos(), written: output.pos(), fault }
    }
}
