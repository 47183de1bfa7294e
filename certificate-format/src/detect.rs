//! Telling a certificate's format, and where it starts, from the text alone.

use nom::Offset;

use crate::syntax::{is_blank, quote, trim};
use crate::{ReadError, pari};

/// A format, before its version is known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Primo,
    Pari,
    Mpu,
    Json,
}

/// The family, and the text from the certificate's start on. Lines above that are a title.
pub(crate) fn find_certificate(text: &str) -> Result<(Family, &str), ReadError> {
    let lines = || text.lines().map(trim).filter(|line| !line.is_empty());
    let from = |line: &str| &text[text.offset(line)..];
    let Some(first_line) = lines().next() else {
        return Err(ReadError::new("the file is empty"));
    };

    // A header is sure, so it counts before the brackets that a title might have.
    if let Some((family, line)) = lines().find_map(|line| Some((header(line)?, line))) {
        return Ok((family, from(line)));
    }
    if pari::starts_certificate(text) {
        return Ok((Family::Pari, text));
    }
    for line in lines() {
        if let Some(cause) = look_alike(line) {
            return Err(ReadError::at(text, text.offset(line), cause));
        } else if opens_json(from(line)) {
            return Ok((Family::Json, from(line)));
        } else if pari::opens_vector(line) {
            return Ok((Family::Pari, from(line)));
        }
    }
    let cause = format!(
        "not a certificate in Primo, PARI/GP, Math::Prime::Util or JSON format: it starts with {}",
        quote(first_line)
    );
    Err(ReadError::at(text, text.offset(first_line), cause))
}

/// The family that a line such as `[PRIMO - Primality Certificate]` announces.
pub(crate) fn header(line: &str) -> Option<Family> {
    let (name, _) = line.strip_prefix('[')?.split_once(']')?;
    let letters = || name.chars().filter(|&c| !is_blank(c) && !"-–—".contains(c));
    let spells = |word: &str| letters().map(|c| c.to_ascii_lowercase()).eq(word.chars());
    if spells("primoprimalitycertificate") {
        Some(Family::Primo)
    } else {
        spells("mpuprimalitycertificate").then_some(Family::Mpu)
    }
}

/// The text without the line that closes a Markdown code block. The opening one passes as a title.
pub(crate) fn without_closing_fence(text: &str) -> &str {
    text.trim_end().strip_suffix("\n```").unwrap_or(text)
}

fn opens_json(text: &str) -> bool {
    let inside = text.strip_prefix('{').map(str::trim_start);
    inside.is_some_and(|inside| inside.is_empty() || inside.starts_with(['"', '}']))
}

/// What to say of a line that belongs to something often taken for a certificate.
fn look_alike(line: &str) -> Option<&'static str> {
    let starts_with = |start: &str| {
        let head = line.get(..start.len());
        head.is_some_and(|head| head.eq_ignore_ascii_case(start))
    };
    if starts_with("<!DOCTYPE html") || starts_with("<html") {
        Some("this is a web page, not a certificate: download the raw file")
    } else if starts_with("version https://git-lfs") {
        Some("this is a Git LFS pointer, not a certificate: run `git lfs pull`")
    } else if starts_with("[Candidate]") {
        Some("there is no `[PRIMO - Primality Certificate]` line above this one")
    } else if starts_with("Proof for:") {
        Some("there is no `[MPU - Primality Certificate]` line above this one")
    } else if starts_with("[*") {
        Some("Magma's format is not read: in PARI/GP, write the certificate itself")
    } else if starts_with("E = [") {
        Some("this is PARI/GP's display of a certificate: write the certificate itself")
    } else {
        None
    }
}
