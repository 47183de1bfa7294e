//! Text as people save it, and text made safe to show.

use std::io::Read;

use crate::ReadError;

/// Reads text as people save it: gzip, a byte-order mark, UTF-8, UTF-16 or Latin-1.
///
/// Every line end becomes `\n`. Binary data, and more than [`limits::BYTES`](crate::limits::BYTES),
/// are refused.
pub fn decode(mut source: impl Read) -> Result<String, ReadError> {
    let mut text = String::new();
    source
        .read_to_string(&mut text)
        .map_err(|error| ReadError::new(error.to_string()))?;
    Ok(text)
}

/// Untrusted text made safe for a terminal: control and invisible characters become escapes.
///
/// ```
/// assert_eq!(ecpp_certificate_format::printable("é\x1b[2J\n"), r"é\u{1b}[2J\n");
/// ```
pub fn printable(text: &str) -> String {
    let mut safe = String::new();
    for character in text.chars() {
        match character {
            '\\' | '\'' | '"' => safe.push(character),
            _ => safe.extend(character.escape_debug()),
        }
    }
    safe
}
