//! Telling a certificate's format, and where it starts, from the text alone.

use nom::Offset;

use crate::syntax::{is_blank, is_digits, quote, starts_in_any_case, trim};
use crate::{ReadError, limits, listing, pari};

pub(crate) const SECOND_CERTIFICATE: &str =
    "a second certificate starts here: give each its own file";

/// A format, before its version is known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Primo,
    Pari,
    Mpu,
    Json,
    Primo1,
    Flint,
    PariText,
    /// One of PARI's exports, as a string.
    Quoted,
}

/// The family, and the text from the certificate's start on. Lines above that are a title.
pub(crate) fn find_certificate(text: &str) -> Result<(Family, &str), ReadError> {
    let head = &text[..text.floor_char_boundary(limits::TITLE)];
    let lines = || head.lines().map(trim).filter(|line| !line.is_empty());
    let from = |line: &str| &text[text.offset(line)..];
    let at = |line: &str, cause: &str| ReadError::at(text, text.offset(line), cause);
    let error = |line, cause| Err(at(line, cause));
    let named = |line, cause| Err(at(line, cause).of_other_file(true));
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
        if let Some(cause) = web_page(line).or_else(|| unread_part(line)) {
            return match other_file(first_line) {
                Some(cause) => named(line, cause),
                None => error(line, cause),
            };
        } else if opens_json(from(line)) {
            return Ok((Family::Json, from(line)));
        } else if pari::opens_vector(line) {
            return Ok((Family::Pari, from(line)));
        } else if pari::opens_quoted(line) {
            return Ok((Family::Quoted, from(line)));
        } else if listing::pari::opens(line, from(line)) {
            return Ok((Family::PariText, from(line)));
        }
    }
    // These lines could be the title of any certificate, so they count last.
    for line in lines() {
        if listing::primo::is_header(line) {
            return Ok((Family::Primo1, from(line)));
        } else if listing::flint::step_count(line).is_some() {
            return Ok((Family::Flint, from(line)));
        } else if let Some(cause) = other_file(line) {
            return Err(at(line, cause).of_other_file(line == first_line));
        }
    }
    if is_checkpoint_of_cm(lines()) {
        let cause = "this is CM's `.cert1` or `.cert2` checkpoint, not a certificate: \
                     let `ecpp` finish, and give the file that it writes last";
        return named(first_line, cause);
    }
    let cause = format!(
        "not a certificate in Primo, PARI/GP, FLINT, Math::Prime::Util or JSON format: \
         it starts with {}",
        quote(first_line)
    );
    Err(at(first_line, &cause))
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

fn web_page(line: &str) -> Option<&'static str> {
    (starts_in_any_case(line, "<!DOCTYPE html") || starts_in_any_case(line, "<html"))
        .then_some("this is a web page, not a certificate: download the raw file")
}

/// What to say of a line that stands for a certificate which cannot be read.
pub(crate) fn unread_part(line: &str) -> Option<&'static str> {
    let starts_with = |start| starts_in_any_case(line, start);
    if starts_with("version https://git-lfs") {
        Some("this is a Git LFS pointer, not a certificate: run `git lfs pull`")
    } else if is_one_shot(line) {
        Some(
            "this looks like one of Sutherland's one-shot certificates, which are not read: \
             `prove` makes a certificate from its first number",
        )
    } else if starts_with("[Candidate]") {
        Some("there is no `[PRIMO - Primality Certificate]` line above this one")
    } else if starts_with("Proof for:") {
        Some("there is no `[MPU - Primality Certificate]` line above this one")
    } else if starts_with("[* ") || starts_with("[*[") || line == "[*" || starts_with("\"[*") {
        Some("Magma's format is not read: in PARI/GP, write the certificate itself")
    } else if starts_with("E = [") {
        Some("this is part of PARI/GP's text export, with no `[1]` and `N = ` above it")
    } else {
        None
    }
}

/// `p A x m q…`: two residues modulo p, and an order above √p, with its prime factors.
fn is_one_shot(line: &str) -> bool {
    let lengths = line
        .split(' ')
        .map(|word| is_digits(word).then_some(word.len()));
    match lengths.collect::<Option<Vec<_>>>().as_deref() {
        Some(&[p, a, x, m, ref primes @ ..]) => {
            let are_residues = a <= p && x <= p && 2 * a.max(x) > p;
            p >= 10 && are_residues && (p / 2..p).contains(&m) && primes.iter().all(|&q| q <= m)
        }
        _ => false,
    }
}

/// What to say of a line that opens a file which is kept beside certificates.
fn other_file(line: &str) -> Option<&'static str> {
    if line.starts_with("-----BEGIN") && line.contains("PARAMETERS") {
        return Some("these are parameters, not a certificate: give them with `--parameters`");
    } else if line.starts_with("-----BEGIN") {
        return Some("this is a PEM file, not a primality certificate");
    }
    Some(match line.strip_prefix("[PRIMO - ")?.strip_suffix(']')? {
        "Input" => "this is Primo's input file, not a certificate: `prove -i` reads it",
        "Certification Report" => {
            "this is Primo's `.cr` report, not a certificate: give the `.out` file of the same name"
        }
        _ => {
            "this is one of Primo's reports or work files, not a certificate: give the `.out` file"
        }
    })
}

/// CM saves integers one to a line: n, D < 0, m and q in `.cert1`, and a step's index with its six
/// numbers in `.cert2`.
fn is_checkpoint_of_cm<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let is_integer = |line: &&str| is_digits(line.trim_start_matches('-'));
    let is_large = |line: &str| line.len() >= u64::MAX.ilog10() as usize;
    match lines.take(7).take_while(is_integer).collect::<Vec<_>>()[..] {
        [n, d, m, _, ..] if is_large(n) => d.starts_with('-') && m.len().abs_diff(n.len()) <= 1,
        [index, n, t, _, _, _, _] => index.len() <= 5 && is_large(n) && t.len() < n.len(),
        _ => false,
    }
}
