//! What may not pass as a title, a remark or a comment.

use std::collections::HashSet;

use super::{Parameters, is_decimal, is_hexadecimal, moduli};
use crate::ReadError;

/// Digits in a row that no date has. A line of OpenSSL's printout has 30.
const DATA_DIGITS: usize = 28;

/// Digits in the time of a modulus.
const TIME_DIGITS: usize = 14;

/// OpenSSL reads 254 bytes at a time, and takes what follows for a new line.
const OPENSSL_LINE: usize = 250;

/// Whether the line has a long number, in groups or not, or base 64, or binary data.
pub(super) fn holds_data(line: &str) -> bool {
    let words = line
        .split([' ', '\t', ':', ','])
        .filter(|word| !word.is_empty());
    let words = words.map(|word| word.trim_start_matches("0x"));
    let mut stretches = words.scan(0, |digits, word| {
        *digits = if is_hexadecimal(word) {
            *digits + word.len()
        } else {
            0
        };
        Some(*digits)
    });
    let runs = line.split_whitespace().filter(|word| !word.contains("://"));
    let mut runs = runs.flat_map(|word| word.split(|c: char| !is_base_64(c)));
    stretches.any(|digits| digits >= DATA_DIGITS)
        || runs.any(is_encoded)
        || line.contains(|c| c < '\t')
}

/// In PEM's alphabet, or in SRP's.
fn is_base_64(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '+' | '/' | '.')
}

/// Paths and rows of dots have more signs than base 64 has, and fewer capitals and digits.
fn is_encoded(run: &str) -> bool {
    let count = |test: fn(&u8) -> bool| run.bytes().filter(test).count();
    let signs = count(u8::is_ascii_punctuation);
    let capitals_and_digits = count(u8::is_ascii_uppercase) + count(u8::is_ascii_digit);
    run.len() >= DATA_DIGITS && (12 * signs < run.len() || 3 * capitals_and_digits > run.len())
}

/// Whether a line without data could be a row that was cut short. Only a title has its place before
/// the rows, so among them any line could, but for a Markdown fence or a note after `;`.
pub(super) fn may_be_remnant(line: &str, follows_row: bool) -> bool {
    let words = || line.split_whitespace();
    let has_digit = line.contains(|c: char| c.is_ascii_digit());
    let leading_digits = line.bytes().take_while(u8::is_ascii_digit).count();
    (follows_row && !line.starts_with("```") && !line.starts_with(';'))
        || (words().all(is_hexadecimal) && has_digit)
        || words().filter(|word| is_decimal(word)).count() >= 5
        || leading_digits >= TIME_DIGITS
        || words().any(may_be_of_srp)
}

/// Whether a word has the start of `index:N:g`, or its end. A time of day has neither.
fn may_be_of_srp(word: &str) -> bool {
    let is_number = |field: &str| field.len() > 2 && field.chars().all(is_base_64);
    let fields = Vec::from_iter(word.split(':'));
    let starts = matches!(fields[..], [index, n, ..] if is_decimal(index) && is_number(n));
    let ends = matches!(fields[..], [.., n, g] if is_number(n) && is_decimal(g));
    starts || ends
}

/// sshd and OpenSSL read bytes, so each may load what is a comment in the decoded text: a row after
/// a byte-order mark and `#`, or a block that opens at the end of a long line.
pub(super) fn refuse_false_comments(bytes: &[u8], entries: &[Parameters]) -> Result<(), ReadError> {
    let read: HashSet<_> = entries.iter().map(|entry| &entry.p).collect();
    for (line, number) in bytes.split(|&byte| byte == b'\n').zip(1..) {
        let line = String::from_utf8_lossy(line);
        let mut offset = 0;
        for part in line.split_inclusive('\r') {
            let opening = part
                .rfind("-----BEGIN")
                .filter(|&at| part[..at].contains('#'));
            if opening.is_some_and(|at| offset + at >= OPENSSL_LINE) {
                let cause = "OpenSSL may load the PEM block that opens in this long comment";
                return Err(ReadError::on_line(number, cause));
            }
            offset += part.len();
        }
        if moduli::loaded_by_sshd(&line).is_some_and(|p| !read.contains(&p)) {
            let cause = "sshd may load a modulus from this line, though it looks like a comment";
            return Err(ReadError::on_line(number, cause));
        }
    }
    Ok(())
}
