//! What may not pass as a title, a remark or a comment.

use std::borrow::Cow;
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

/// The lines as sshd and OpenSSL see them, with their numbers. Neither decodes anything.
fn raw_lines(bytes: &[u8]) -> impl Iterator<Item = (Cow<'_, str>, usize)> {
    let lines = bytes.split(|&byte| byte == b'\n');
    lines.map(String::from_utf8_lossy).zip(1..)
}

/// Refuses a block that opens at the end of a long comment.
pub(super) fn refuse_hidden_blocks(bytes: &[u8]) -> Result<(), ReadError> {
    for (line, number) in raw_lines(bytes) {
        let mut offset = 0;
        for part in line.split_inclusive('\r') {
            let is_hidden = |at| offset + at >= OPENSSL_LINE && part[..at].contains('#');
            if part.rfind("-----BEGIN").is_some_and(is_hidden) {
                let cause = "OpenSSL may load the PEM block that opens in this long comment";
                return Err(ReadError::on_line(number, cause));
            }
            offset += part.len();
        }
    }
    Ok(())
}

/// Refuses a row that is a comment only in the decoded text, as after a byte-order mark and `#`.
pub(super) fn refuse_hidden_rows(bytes: &[u8], entries: &[Parameters]) -> Result<(), ReadError> {
    let read: HashSet<_> = entries.iter().map(|entry| &entry.p).collect();
    let is_hidden = |line: &str| moduli::loaded_by_sshd(line).is_some_and(|p| !read.contains(&p));
    let cause = "sshd may load a modulus from this line, though it looks like a comment";
    match raw_lines(bytes).find(|(line, _)| is_hidden(line)) {
        Some((_, number)) => Err(ReadError::on_line(number, cause)),
        None => Ok(()),
    }
}
