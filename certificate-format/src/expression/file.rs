//! What surrounds an expression in a file: comments, Primo's `[Candidate]`, and a label `N=`.
//!
//! They are overwritten with spaces, so that lines and columns stay where they were.

use std::iter::repeat_n;

use nom::Parser;
use nom::bytes::complete::{tag, take_while};
use nom::character::complete::satisfy;
use nom::combinator::opt;

use crate::ReadError;
use crate::syntax::{Parsed, blanks, is_blank, trim};

/// What starts a line that says nothing. The backquotes are a Markdown code fence.
const COMMENT_MARKS: [&str; 5] = ["#", ";", "//", "\\\\", "```"];

/// The text with everything but the expression blanked out.
pub(super) fn expression_in(text: &str) -> Result<String, ReadError> {
    let mut kept = String::with_capacity(text.len());
    let mut started = false;
    let mut continued = false;
    for (number, line) in (1..).zip(text.lines()) {
        let mut line = without_comment(line, continued);
        continued = trim(line).ends_with('\\');
        if let Ok((value, is_hexadecimal)) = label(line) {
            if started {
                return Err(ReadError::on_line(
                    number,
                    "a second number: give one to a file",
                ));
            }
            let width = line[..line.len() - value.len()].chars().count();
            kept.extend(repeat_n(' ', width - 1));
            kept.push(if is_hexadecimal { '$' } else { ' ' });
            line = value;
        }
        started |= !trim(line).is_empty();
        kept.push_str(line);
        kept.push('\n');
    }
    if !started {
        return Err(ReadError::new("the file holds no number"));
    }
    Ok(kept)
}

/// `N=`, or Primo's `N$=` for bare hexadecimal: whether it is the latter.
fn label(line: &str) -> Parsed<'_, bool> {
    let name = (
        satisfy(char::is_alphabetic),
        take_while(|c: char| c.is_alphanumeric() || c == '_'),
    );
    (blanks, name, opt(tag("$")), blanks, tag("="), blanks)
        .map(|(_, _, dollar, ..)| dollar.is_some())
        .parse(line)
}

fn without_comment(line: &str, continued: bool) -> &str {
    let content = trim(line);
    let is_comment = !continued && COMMENT_MARKS.iter().any(|mark| content.starts_with(mark));
    if is_comment || content.eq_ignore_ascii_case("[Candidate]") {
        return "";
    }
    let mut marks = line
        .match_indices(['#', ';', '/', '\\'])
        .map(|(offset, _)| line.split_at(offset));
    marks
        .find(|(before, rest)| starts_comment(before, rest))
        .map_or(line, |(before, _)| before)
}

/// Whether `rest` is a comment after part of an expression. Whatever could be arithmetic is not:
/// `13 # + 1` has a primorial, `10//2` is someone's division, and `101; 103` is two numbers.
fn starts_comment(before: &str, rest: &str) -> bool {
    let after = |mark| {
        Some(
            rest.strip_prefix(mark)?
                .trim_start_matches(is_blank)
                .chars()
                .next(),
        )
    };
    if let Some(next) = after("#") {
        before.ends_with(is_blank) && next.is_some_and(|c| !"+-−*×·/^)\\".contains(c))
    } else if let Some(next) = after(";") {
        next.is_none_or(|c| c.is_alphabetic() || "#/\\".contains(c)) && label(&rest[1..]).is_err()
    } else if let Some(next) = after("//") {
        next.is_some_and(char::is_alphabetic)
    } else {
        rest.starts_with("\\\\")
    }
}
