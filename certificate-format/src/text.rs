//! Text as people save it, and text made safe to show.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::mem::{convert_utf16_to_str, decode_latin1};
use flate2::bufread::GzDecoder;

use crate::{ReadError, limits};

/// Bytes from which the kind of a file is told.
const HEAD: usize = 1024;

/// What gzip data may expand to, whatever its own size.
const FREE_EXPANSION: usize = 16 << 20;

const GZIP_SIGNATURE: &[u8] = b"\x1f\x8b";

/// What certificates come wrapped in: the offset of a signature, the signature, and the name.
const CONTAINERS: [(usize, &[u8], &str); 9] = [
    (0, GZIP_SIGNATURE, "gzip data compressed twice"),
    (0, b"PK\x03\x04", "a zip archive"),
    (0, b"7z\xbc\xaf", "a 7z archive"),
    (0, b"Rar!\x1a", "a RAR archive"),
    (0, b"\xfd7zXZ", "xz data"),
    (0, b"\x28\xb5\x2f\xfd", "zstd data"),
    (4, b"1AY&SY", "bzip2 data"),
    (257, b"ustar\0", "a tar archive"),
    (257, b"ustar  \0", "a tar archive"),
];

/// Opens a file. One of more than [`limits::BYTES`] is refused before any of it is read.
pub fn open(path: &Path) -> io::Result<File> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_file() && metadata.len() > limits::BYTES as u64 {
        let cause = limits::exceeded(limits::BYTES, "bytes");
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, cause));
    }
    Ok(file)
}

/// Reads text as people save it: gzip, a byte-order mark, UTF-8, UTF-16 or Latin-1.
///
/// Every line end becomes `\n`. Binary data, and more than [`limits::BYTES`], are refused.
///
/// ```
/// use ecpp_certificate_format::decode;
///
/// assert_eq!(decode(&b"\xff\xfe7\0\r\0\n\0"[..])?, "7\n");
/// assert_eq!(decode(&b"Erd\xf6s"[..])?, "Erdös");
/// # Ok::<(), ecpp_certificate_format::ReadError>(())
/// ```
pub fn decode(source: impl Read) -> Result<String, ReadError> {
    decode_at_most(source, limits::BYTES)
}

/// As [`decode`], with a lower limit on the bytes, both before and after decompression.
pub fn decode_at_most(source: impl Read, bytes: usize) -> Result<String, ReadError> {
    text_of(read_bytes(source, bytes.min(limits::BYTES), is_text)?)
}

pub(crate) fn text_of(bytes: Vec<u8>) -> Result<String, ReadError> {
    let mut text = match Encoding::of(&bytes)? {
        Encoding::Bytes => utf8_or_latin1(bytes),
        Encoding::Utf16(unit) => utf16(&bytes, unit)?,
    };
    if text.contains('\r') {
        // Converting a CRLF file once too often doubles the CR.
        text = text
            .replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n");
    }
    // DOS marks the end with Ctrl-Z, and block devices pad with zeros.
    text.truncate(text.trim_end_matches(['\x1a', '\0']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Ok(text)
}

/// The text without a terminal's colours, which `gp` writes even into a file.
pub(crate) fn without_colours(text: String) -> String {
    const ESCAPE: &str = "\x1b[";
    if !text.contains(ESCAPE) {
        return text;
    }
    let mut pieces = text.split(ESCAPE);
    let mut plain = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let command = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        match command.strip_prefix(['m', 'K']) {
            Some(rest) => plain.push_str(rest),
            None => plain.extend([ESCAPE, piece]),
        }
    }
    plain
}

/// Refuses the first bytes of an archive or of binary data, which may be endless.
pub(crate) fn is_text(head: &[u8]) -> Result<(), ReadError> {
    Encoding::of(head).map(drop)
}

/// All the bytes, decompressed. Unless they are compressed, `check` may refuse the first [`HEAD`]
/// and the first [`limits::TITLE`] of them before more is read.
pub(crate) fn read_bytes(
    mut source: impl Read,
    limit: usize,
    check: impl Fn(&[u8]) -> Result<(), ReadError>,
) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    for stop in [HEAD, limits::TITLE, usize::MAX].map(|stop| stop.min(limit + 1)) {
        let mut part = source.by_ref().take((stop - bytes.len()) as u64);
        let failed = |error: io::Error| ReadError::new(error.to_string());
        part.read_to_end(&mut bytes).map_err(failed)?;
        if bytes.len() > limit {
            return Err(ReadError::new(limits::exceeded(limit, "bytes")));
        }
        // Reading on after the end would make a terminal wait for a second Ctrl-D.
        if bytes.len() < stop {
            break;
        } else if !bytes.starts_with(GZIP_SIGNATURE) {
            check(&bytes)?;
        }
    }
    if bytes.starts_with(GZIP_SIGNATURE) {
        decompress(&bytes, limit)
    } else {
        Ok(bytes)
    }
}

fn decompress(compressed: &[u8], limit: usize) -> Result<Vec<u8>, ReadError> {
    let justified = compressed.len().saturating_mul(limits::EXPANSION);
    let allowed = justified.saturating_add(FREE_EXPANSION).min(limit);
    let mut bytes = Vec::new();
    let cause = match inflate(&mut bytes, compressed, allowed) {
        Ok(true) => return Ok(bytes),
        Ok(false) if allowed == limit => limits::exceeded(allowed, "bytes"),
        Ok(false) => limits::exceeded(limits::EXPANSION, "bytes for each compressed byte"),
        Err(error) => format!("damaged or cut off ({error})"),
    };
    Err(ReadError::new(format!("the gzip data is {cause}")))
}

/// As [`fill`], from every member of gzip data. Tapes and block devices pad the last with zeros.
fn inflate(bytes: &mut Vec<u8>, mut compressed: &[u8], limit: usize) -> io::Result<bool> {
    while compressed.iter().any(|&byte| byte != 0) {
        if !fill(bytes, GzDecoder::new(&mut compressed), limit)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Appends `source` to `bytes`, and tells whether it ended within `limit` bytes in all.
fn fill(bytes: &mut Vec<u8>, source: impl Read, limit: usize) -> io::Result<bool> {
    let room = (limit - bytes.len()) as u64;
    source.take(room + 1).read_to_end(bytes)?;
    Ok(bytes.len() <= limit)
}

/// The decoders are those of `encoding_rs::mem`. Its `Encoding` would bring every code page's tables
/// into the web page.
enum Encoding {
    /// UTF-8, or some code page that agrees with it on ASCII.
    Bytes,
    /// UTF-16, with the function that reads one code unit.
    Utf16(fn([u8; 2]) -> u16),
}

impl Encoding {
    fn of(bytes: &[u8]) -> Result<Self, ReadError> {
        let head = &bytes[..bytes.len().min(HEAD)];
        for (offset, signature, name) in CONTAINERS {
            if head
                .get(offset..)
                .is_some_and(|rest| rest.starts_with(signature))
            {
                return Err(ReadError::new(format!("this is {name}: unpack it first")));
            }
        }
        let units = head.as_chunks::<2>().0;
        let mostly_ascii = |unit: fn([u8; 2]) -> u16| {
            let ascii = units.iter().filter(|&&pair| matches!(unit(pair), 9..127));
            2 * ascii.count() > units.len()
        };
        let is_control = |byte: &&u8| matches!(byte, 0..=8 | 14..=25 | 28..=31);
        match head {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                Err(ReadError::new("this is UTF-32 text: save it as UTF-8"))
            }
            [0xff, 0xfe, ..] => Ok(Self::Utf16(u16::from_le_bytes)),
            [0xfe, 0xff, ..] => Ok(Self::Utf16(u16::from_be_bytes)),
            _ if mostly_ascii(u16::from_le_bytes) => Ok(Self::Utf16(u16::from_le_bytes)),
            _ if mostly_ascii(u16::from_be_bytes) => Ok(Self::Utf16(u16::from_be_bytes)),
            // One random byte in ten is a control character.
            _ if head.iter().filter(is_control).count() > 4 + head.len() / 20 => {
                Err(ReadError::new("this is binary data, not text").of_other_file(true))
            }
            _ => Ok(Self::Bytes),
        }
    }
}

/// No proof depends on a letter outside ASCII, so taking other code pages for Latin-1 is harmless.
fn utf8_or_latin1(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let mut text = String::new();
        for chunk in error.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.push_str(&decode_latin1(chunk.invalid()));
        }
        text
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, ReadError> {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let units: Vec<_> = pairs.iter().map(|&pair| unit(pair)).collect();
    let mut text = "\0".repeat(3 * units.len());
    let length = convert_utf16_to_str(&units, &mut text);
    text.truncate(length);
    if !odd_byte.is_empty() {
        let cause = "the UTF-16 text is cut off in the middle of a character";
        return Err(ReadError::at(&text, text.len(), cause));
    }
    Ok(text)
}

/// Untrusted text made safe for a terminal: control and invisible characters become escapes.
///
/// ```
/// assert_eq!(ecpp_certificate_format::printable("é\x1b[2J\n"), r"é\u{1b}[2J\n");
/// ```
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() || is_invisible(character) {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}

/// Whether a character has no width, breaks the line, changes the direction of writing, or is
/// forbidden in XML.
fn is_invisible(character: char) -> bool {
    matches!(
        u32::from(character),
        0xad | 0x61c
            | 0x180e
            | 0x200b..=0x200f
            | 0x2028..=0x202e
            | 0x2060..=0x206f
            | 0xfeff
            | 0xfff9..=0xfffb
            | 0xfffe..=0xffff
            | 0xe0000..=0xe007f
    )
}
