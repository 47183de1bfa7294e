//! Hexadecimal with no prefix, as RFCs and OpenSSL print it: bare, grouped or with colons.

use nom::Parser;
use nom::bytes::complete::{tag, take_while_m_n};
use nom::multi::separated_list1;

use super::literal::{Literal, in_pieces};
use crate::number::Radix;
use crate::syntax::{Parsed, blanks, fault, is_blank, trim};

/// Fewer digits than this may be a word or a slip of the finger.
const FEWEST_DIGITS: usize = 16;

/// Three digits in eight are letters. Under one in this many, it may be decimal with a misprint.
const RAREST_LETTERS: usize = 10;

/// Fewer bytes with colons may be a time of day.
const FEWEST_BYTES: usize = 4;

/// The number, if all of `input` is plainly hexadecimal.
pub(super) fn dump(input: &str) -> Parsed<'_, Option<Literal>> {
    if let Ok((rest, bytes)) = bytes_with_colons(input)
        && bytes.len() >= FEWEST_BYTES
    {
        if !trim(rest).is_empty() {
            let cause = "expected two hexadecimal digits after each colon: is the number cut off?";
            return Err(fault(rest, cause));
        }
        let number = Radix::Hexadecimal.parse(&bytes.concat());
        let number = number.map_err(|cause| fault(input, cause))?;
        let literal = Literal::joined(number, bytes.len(), "hexadecimal bytes");
        return Ok((rest, Some(literal)));
    }
    if !is_plain(input) {
        return Ok((input, None));
    }
    let (rest, mut literal) = in_pieces(input, input, Radix::Hexadecimal)?;
    literal.notice = Some(match literal.notice {
        Some(joined) => format!("took the digits for hexadecimal, and {joined}"),
        None => format!(
            "took the digits for hexadecimal, the number {}",
            literal.number.shortened()
        ),
    });
    Ok((rest, Some(literal)))
}

fn bytes_with_colons(input: &str) -> Parsed<'_, Vec<&str>> {
    let byte = take_while_m_n(2, 2, |c: char| c.is_ascii_hexdigit());
    separated_list1((tag(":"), blanks), byte).parse(input)
}

/// Whether `line` is bytes with colons, and its last colon promises more.
pub(crate) fn is_unfinished(line: &str) -> bool {
    bytes_with_colons(trim(line)).is_ok_and(|(rest, bytes)| rest == ":" && bytes.len() > 1)
}

/// How many letters `text` has, and how many digits in all, if it has only hexadecimal digits.
fn census(text: &str) -> Option<(usize, usize)> {
    let digits = || text.chars().filter(|&c| !is_blank(c) && c != '\\');
    let letters = || digits().filter(char::is_ascii_alphabetic).count();
    let all_digits = digits().all(|c| c.is_ascii_hexdigit());
    all_digits.then(|| (letters(), digits().count()))
}

/// Whether `text` has only hexadecimal digits, and a letter among them.
pub(crate) fn is_possible(text: &str) -> bool {
    census(text).is_some_and(|(letters, _)| letters > 0)
}

/// Whether `text` may be hexadecimal, but not so plainly that it is read as such.
pub(super) fn is_doubtful(text: &str) -> bool {
    is_possible(text) && !is_plain(text)
}

pub(super) fn is_plain(text: &str) -> bool {
    census(text).is_some_and(|(letters, digits)| {
        digits >= FEWEST_DIGITS && letters * RAREST_LETTERS >= digits
    })
}
