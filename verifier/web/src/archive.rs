//! Zip files. The page gets a list of the members, and later sends the bytes of one at a time.

use std::io::Read;
use std::ops::Range;

use ecpp_certificate_format::limits::EXPANSION;
use flate2::Crc;
use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive};
use serde::{Deserialize, Serialize};

use crate::fault::Fault;
use crate::parts::MOST_PARTS;

/// What the members may hold together: as for gzip data, so much and `EXPANSION` for each byte.
const FREE_BYTES: u64 = 16 << 20;
const MOST_BYTES: u64 = 1_000_000_000;

/// What it takes to unpack one file of a zip.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Member {
    encrypted: bool,
    method: u16,
    size: u64,
    crc: u32,
}

/// Whether a file starts as a zip does: with a member, or with the end of an empty directory.
pub fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

/// The name of each file in a zip, where its bytes are, and how they are packed.
pub fn members(zip: &[u8]) -> Result<Vec<(String, Range<u64>, Member)>, Fault> {
    let damaged = |_| Fault::unreadable("the zip is damaged or cut off");
    let archive = ZipArchive::from_slice(zip).map_err(damaged)?;
    let (mut members, mut entries, mut bytes) = (Vec::new(), 0, 0u64);
    for entry in archive.entries() {
        let entry = entry.map_err(damaged)?;
        entries += 1;
        let size = entry.uncompressed_size_hint();
        if entry.is_dir() && size == 0 {
            continue;
        } else if members.len() == MOST_PARTS {
            return Err(Fault::over_limit(format!("{MOST_PARTS} files in a zip")));
        }
        let data = archive.get_entry(entry.wayfinder()).map_err(damaged)?;
        let (start, end) = data.compressed_data_range();
        // Members may share their bytes, so each counts for at least what it takes to read it.
        bytes = bytes.saturating_add(size.max(end - start));
        let member = Member {
            encrypted: entry.flags().is_encrypted(),
            method: entry.compression_method().as_u16(),
            size,
            crc: entry.crc32(),
        };
        let name = String::from_utf8_lossy(entry.file_path().as_ref()).into_owned();
        members.push((name, start..end, member));
    }
    let allowed = MOST_BYTES.min(FREE_BYTES + EXPANSION as u64 * zip.len() as u64);
    if bytes > allowed {
        let limit = format!("{allowed} unpacked bytes for a zip of this size");
        Err(Fault::over_limit(limit))
    } else if entries != archive.entries_hint() {
        Err(Fault::unreadable("the zip miscounts its files"))
    } else if members.is_empty() {
        Err(Fault::unreadable("the zip holds no file"))
    } else {
        Ok(members)
    }
}

impl Member {
    /// Never gives more than the stated size, on which the limits rest.
    pub fn unpack(self, packed: Vec<u8>) -> Result<Vec<u8>, Fault> {
        let damaged = || Fault::unreadable("this file of the zip is damaged");
        let bytes = match CompressionMethod::new(self.method) {
            _ if self.encrypted => {
                return Err(Fault::unreadable("it is encrypted: unpack it first"));
            }
            CompressionMethod::STORE => packed,
            CompressionMethod::DEFLATE => {
                let mut bytes = Vec::new();
                let mut inflated = DeflateDecoder::new(&packed[..]).take(self.size + 1);
                inflated.read_to_end(&mut bytes).map_err(|_| damaged())?;
                bytes
            }
            _ => {
                let cause = "it is compressed, but not by deflate: unpack it first";
                return Err(Fault::unreadable(cause));
            }
        };
        let mut crc = Crc::new();
        crc.update(&bytes);
        let is_whole = bytes.len() as u64 == self.size && crc.sum() == self.crc;
        is_whole.then_some(bytes).ok_or_else(damaged)
    }
}
