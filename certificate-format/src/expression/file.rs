//! What surrounds an expression in a file: comments, Primo's sections, a label `N=`, and the
//! verdict in a line of PFGW's log.
//!
//! They are overwritten with spaces, so that lines and columns stay where they were.

use std::iter::repeat_n;

use nom::Parser;
use nom::bytes::complete::{tag, take_while};
use nom::character::complete::satisfy;
use nom::combinator::{opt, recognize};

use super::Dialect;
use super::remarks::{is_verdict_of_pfgw, split_verdict, without_comment, without_verdict};
use crate::syntax::{Parsed, blanks, trim};
use crate::{ReadError, detect};

/// The text with everything but the expression blanked out.
pub(super) fn expression_in(text: &str, presumed: Dialect) -> Result<(String, Dialect), ReadError> {
    let dialect = dialect(text).unwrap_or(presumed);
    let mut sections = Sections::of(text, dialect);
    let mut kept = String::with_capacity(text.len());
    let mut started = false;
    let mut continued = false;
    for (number, line) in (1..).zip(text.lines()) {
        let mut line = without_comment(line, continued);
        if let Some(cause) = another_kind(trim(line)) {
            return Err(ReadError::on_line(number, cause));
        }
        let is_admitted = sections
            .admit(line)
            .map_err(|cause| ReadError::on_line(number, cause))?;
        line = without_verdict(if is_admitted { line } else { "" });
        continued = trim(line).ends_with('\\');
        if started && label(line).is_ok() {
            let cause = "a second number: give one to a file";
            return Err(ReadError::on_line(number, cause));
        }
        let line = without_label(line);
        started |= !trim(&line).is_empty();
        kept.push_str(&line);
        kept.push('\n');
    }
    if !started {
        return Err(ReadError::new("the file holds no number"));
    }
    Ok((kept, dialect))
}

/// Primo's, if the text has the section in which Primo looks for its number, or PFGW's, if it has
/// a verdict of that program.
pub(crate) fn dialect(text: &str) -> Option<Dialect> {
    let lines = || text.lines().map(|line| without_comment(line, false));
    if lines().filter_map(heading).any(is_candidate) {
        return Some(Dialect::Primo);
    }
    let mut verdicts = lines().filter_map(split_verdict);
    verdicts
        .any(|(_, said)| is_verdict_of_pfgw(said))
        .then_some(Dialect::Pfgw)
}

pub(crate) fn heading(line: &str) -> Option<&str> {
    Some(trim(trim(line).strip_prefix('[')?.strip_suffix(']')?))
}

fn is_candidate(title: &str) -> bool {
    title.eq_ignore_ascii_case("Candidate")
}

/// Follows the sections of a Primo input file, of which only `N` under `[Candidate]` matters.
struct Sections {
    dialect: Dialect,
    /// Without an `N`, the number may have any label.
    has_n: bool,
    has_candidate: bool,
    in_other_section: bool,
    in_comments: bool,
    in_other_key: bool,
}

impl Sections {
    fn of(text: &str, dialect: Dialect) -> Self {
        Self {
            dialect,
            has_n: text.lines().any(|line| is_key_n(line) == Some(true)),
            in_other_section: false,
            in_comments: false,
            has_candidate: false,
            in_other_key: false,
        }
    }

    /// Whether the next line is part of the number.
    fn admit(&mut self, line: &str) -> Result<bool, &'static str> {
        if self.dialect != Dialect::Primo {
            return Ok(true);
        }
        if let Some(title) = heading(line) {
            if is_candidate(title) && std::mem::replace(&mut self.has_candidate, true) {
                return Err("a second `[Candidate]`: give one number to a file");
            }
            (self.in_other_section, self.in_other_key) = (!is_candidate(title), false);
            self.in_comments = title.eq_ignore_ascii_case("Comments");
            return Ok(false);
        }
        if let Some(is_n) = is_key_n(line) {
            if is_n && self.in_other_section && (!self.in_comments || line.contains("$=")) {
                return Err("this number is not under `[Candidate]`");
            }
            self.in_other_key = self.has_n && !is_n;
        }
        Ok(!self.in_other_section && !self.in_other_key)
    }
}

/// Whether the line's label is `N`, if it has one.
fn is_key_n(line: &str) -> Option<bool> {
    label_of(line).map(|name| name.eq_ignore_ascii_case("N"))
}

pub(crate) fn label_of(line: &str) -> Option<&str> {
    label(line).ok().map(|(_, (name, _))| name)
}

/// What to say of a line that opens a file of some other kind.
fn another_kind(line: &str) -> Option<&'static str> {
    if line.starts_with("ABC") && line.contains('$') {
        Some("this is an ABC file, a list of numbers: `--batch` reads it")
    } else if line.starts_with("-----BEGIN") {
        Some("this is a PEM file: `--parameters` reads the primes of parameters")
    } else {
        detect::header(line).map(|_| "this is a certificate, not a number: `verify` checks it")
    }
}

/// `N=`, OpenSSL's `P:`, or Primo's `N$=` for bare hexadecimal: the name, and whether it is that.
fn label(line: &str) -> Parsed<'_, (&str, bool)> {
    let name = recognize((
        satisfy(char::is_alphabetic),
        take_while(|c: char| c.is_alphanumeric() || c == '_'),
    ));
    let (rest, (_, name)) = (blanks, name).parse(line)?;
    let is_digits = name.len() > 1 && name.chars().all(|c| c.is_ascii_hexdigit());
    if let Some(value) = rest.strip_prefix(':').filter(|_| !is_digits) {
        return Ok((value, (name, false)));
    }
    (opt(tag("$")), blanks, tag("="), blanks)
        .map(|(dollar, ..)| (name, dollar.is_some()))
        .parse(rest)
}

/// The line with its label, if any, blanked out.
pub(super) fn without_label(line: &str) -> String {
    let Ok((value, (_, is_hexadecimal))) = label(line) else {
        return line.into();
    };
    let width = line[..line.len() - value.len()].chars().count();
    let mark = if is_hexadecimal { '$' } else { ' ' };
    let blanked = repeat_n(' ', width - 1).chain([mark]);
    blanked.chain(value.chars()).collect()
}
