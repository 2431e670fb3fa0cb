//! Compresses the output if its name asks for that.

use std::io::{self, Write};
use std::path::Path;

use flate2::write::GzEncoder;

use crate::failure::Failure;

/// The encoder is always given blocks of this size, so its bytes do not depend on how the writes were cut.
const BLOCK: usize = 128 << 10;

#[derive(Clone, Copy)]
pub(super) enum Compression {
    Gzip,
    Zstd,
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// In lower case, and of the file inside if it is compressed: `json` for `a.JSON.gz`.
pub(crate) fn inner_extension(path: &Path) -> String {
    match Compression::for_name(path) {
        Ok(Some(_)) => extension(&path.with_extension("")),
        _ => extension(path),
    }
}

impl Compression {
    pub(super) fn for_name(path: &Path) -> Result<Option<Self>, Failure> {
        match extension(path).as_str() {
            "gz" => Ok(Some(Self::Gzip)),
            "zst" | "zstd" => Ok(Some(Self::Zstd)),
            other @ ("xz" | "bz2" | "lz4" | "zip") => {
                Err(Failure::usage(format_args!("cannot compress to .{other}; use .gz or .zst, or a pipe")))
            }
            _ => Ok(None),
        }
    }
}

enum Encoder {
    Gzip(GzEncoder<Vec<u8>>),
    Zstd(zstd::Encoder<'static, Vec<u8>>),
}

pub(super) struct Compressor {
    compression: Compression,
    encoder: Encoder,
    block: Vec<u8>,
}

impl Compressor {
    pub(super) fn new(compression: Compression) -> io::Result<Self> {
        let encoder = match compression {
            Compression::Gzip => Encoder::Gzip(GzEncoder::new(Vec::new(), flate2::Compression::default())),
            Compression::Zstd => {
                let mut encoder = zstd::Encoder::new(Vec::new(), zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                Encoder::Zstd(encoder)
            }
        };
        Ok(Self { compression, encoder, block: Vec::with_capacity(BLOCK) })
    }

    pub(super) fn restart(&mut self) -> io::Result<()> {
        Self::new(self.compression).map(|fresh| *self = fresh)
    }

    pub(super) fn write(&mut self, bytes: &[u8], file: &mut impl Write) -> io::Result<usize> {
        let length = bytes.len().min(BLOCK - self.block.len());
        self.block.extend_from_slice(&bytes[..length]);
        if self.block.len() == BLOCK {
            self.encode(file)?;
        }
        Ok(length)
    }

    pub(super) fn finish(mut self, file: &mut impl Write) -> io::Result<()> {
        self.encode(file)?;
        file.write_all(&match self.encoder {
            Encoder::Gzip(encoder) => encoder.finish()?,
            Encoder::Zstd(encoder) => encoder.finish()?,
        })
    }

    fn encode(&mut self, file: &mut impl Write) -> io::Result<()> {
        let packed = match &mut self.encoder {
            Encoder::Gzip(encoder) => encoder.write_all(&self.block).map(|()| encoder.get_mut())?,
            Encoder::Zstd(encoder) => encoder.write_all(&self.block).map(|()| encoder.get_mut())?,
        };
        self.block.clear();
        file.write_all(packed).map(|()| packed.clear())
    }
}
