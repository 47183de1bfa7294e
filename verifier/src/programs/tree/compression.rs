//! The ways in which tar files are compressed.

use std::io::{self, BufRead, Write};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;
use ruzstd::decoding::StreamingDecoder;

/// The largest dictionary that xz or zstd data may ask for. `xz -9` takes half of it.
const WINDOW_BYTES: u64 = 128 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Compression {
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            [0x28, 0xb5, 0x2f, 0xfd, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    /// Decompresses one stream. Parallel compressors write many, one after another.
    pub fn copy(self, source: impl BufRead, out: &mut impl Write) -> io::Result<u64> {
        match self {
            Self::Gzip => io::copy(&mut GzDecoder::new(source), out),
            Self::Bzip2 => io::copy(&mut BzDecoder::new(source), out),
            Self::Xz => {
                let kibibytes = (WINDOW_BYTES >> 10) as u32;
                io::copy(&mut XzReader::new_mem_limit(source, true, kibibytes), out)
            }
            Self::Zstd => {
                let decoder = StreamingDecoder::new_with_max_window_size(source, WINDOW_BYTES);
                let mut decoder = decoder.map_err(io::Error::other)?;
                let count = io::copy(&mut decoder, out)?;
                let frame = decoder.into_frame_decoder();
                match frame.get_checksum_from_data() {
                    sum @ Some(_) if sum != frame.get_calculated_checksum() => {
                        Err(io::Error::other("wrong checksum"))
                    }
                    _ => Ok(count),
                }
            }
        }
    }
}
