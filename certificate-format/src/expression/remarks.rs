//! What may be said beside a number: comments, and the verdict in a line of a log.
//!
//! Whatever could be arithmetic or a second number is neither. The grammar then reads or refuses it.

use super::file::label_of;
use super::signs::{CARET, SUPERSCRIPTS, additive};
use super::{functions, hexadecimal};
use crate::syntax::{is_blank, trim};

/// What starts a line that says nothing. The backquotes are a Markdown code fence.
const COMMENT_MARKS: [&str; 5] = ["#", ";", "//", "\\\\", "```"];

/// Symbols that open a remark about a number, and stand for no operation.
const REMARK_MARKS: &str = "≈≃≅≡≠≤≥∈→⇒←↦⟶№§©✓✔…“‘„«";

/// Bytes looked at, at either end of what stands before a mark. A line may have millions of marks.
const GLANCE: usize = 64;

/// What a spreadsheet leaves in place of a value that it has lost.
const LOST_VALUES: [&str; 6] = ["#N/A", "#NUM!", "#VALUE!", "#REF!", "#NAME?", "#DIV/0!"];

/// The number in a line such as `3*2^189+1 is 3-PRP! (0.0001s+0.0002s)`, and what is said of it.
pub(crate) fn split_verdict(line: &str) -> Option<(&str, &str)> {
    let verbs = [" is ", " has ", " trivially ", " factors prime!"];
    let (number, said) = line.split_at(verbs.iter().filter_map(|verb| line.find(verb)).min()?);
    let words = [
        "PRP",
        "prime",
        "composite",
        "factor",
        "Factor",
        "Unity",
        "Zero",
    ];
    let is_verdict = words.iter().any(|word| said.contains(word));
    (is_verdict && !trim(number).is_empty()).then_some((number, said))
}

/// Whether the words are PFGW's own, and not anybody's `is prime`.
pub(crate) fn is_verdict_of_pfgw(said: &str) -> bool {
    let signs = [
        "PRP!",
        "prime!",
        "RES64",
        "s)",
        "factors:",
        "trivially",
        "no small factor.",
    ];
    signs.iter().any(|sign| said.contains(sign))
}

/// The line up to its verdict, unless another number follows that.
pub(super) fn without_verdict(line: &str) -> &str {
    let Some((number, said)) = split_verdict(line) else {
        return line;
    };
    let has_second = [" is ", " has "].iter().any(|verb| {
        let mut places = said.match_indices(verb);
        places
            .any(|(place, _)| said[..place].ends_with(|c: char| c.is_numeric() || "#)".contains(c)))
    });
    // After a colon come the factors.
    let before_factors = said.split(':').next().unwrap_or(said);
    let mut afterwards =
        (before_factors.split([',', ';', '!']).skip(1)).chain(said.split("s)").skip(1));
    if has_second || afterwards.any(is_like_data) {
        line
    } else {
        number
    }
}

/// Whether `text` has digits, and no word but the names of functions.
pub(crate) fn is_like_data(text: &str) -> bool {
    let mut rest = text;
    while let Some(start) = rest.find(char::is_alphabetic) {
        let after = rest[start..].trim_start_matches(char::is_alphabetic);
        let word = &rest[start..rest.len() - after.len()];
        let has_index = after.starts_with(|c: char| c.is_numeric() || c == '_');
        if !(after.starts_with('(') || (has_index && (functions::is_name(word) || word == "x"))) {
            return hexadecimal::is_plain(text);
        }
        rest = after;
    }
    text.contains(char::is_numeric)
}

/// The line up to its comment. After a backslash, `#` at its start is a primorial.
pub(crate) fn without_comment(line: &str, continued: bool) -> &str {
    let starts = |mark: &&str| trim(line).starts_with(mark);
    if !continued && COMMENT_MARKS.iter().any(starts) && !LOST_VALUES.iter().any(starts) {
        return "";
    }
    // A later `;` is part of whatever the first one opens.
    let semicolon = line.find(';');
    let mut marks = line
        .match_indices(['#', ';', '/', '\\'])
        .filter(|&(offset, mark)| mark != ";" || Some(offset) == semicolon)
        .map(|(offset, _)| line.split_at(offset));
    marks
        .find(|(before, rest)| starts_comment(before, rest))
        .map_or(line, |(before, _)| before)
}

/// Whether `rest` is a comment after part of an expression. `13 # + 1` has a primorial,
/// `R(38)//R(19)` is someone's division, and `p: 11; q: 13` is two numbers.
fn starts_comment(before: &str, rest: &str) -> bool {
    let after = |mark| Some(rest.strip_prefix(mark)?.trim_start_matches(is_blank));
    let label = || label_of(&before[..before.floor_char_boundary(GLANCE)]);
    if let Some(text) = after("#") {
        before.ends_with(is_blank) && !text.is_empty() && !could_follow_primorial(text)
    } else if let Some(text) = after(";") {
        let has_colon = label().is_some() && before.contains(':');
        let is_number = |part| is_stated_number(before, has_colon, trim(part));
        let is_prose = text.starts_with(char::is_alphabetic) && !text.split(';').any(is_number);
        text.is_empty() || text.starts_with(['#', '/', '\\']) || is_prose
    } else if let Some(text) = after("//") {
        let divisor = text.split(['/', ';']).next().unwrap_or(text);
        let is_second = label().is_some() && label() == label_of(divisor);
        text.starts_with(char::is_alphabetic) && !is_second && !is_operand(before, divisor)
    } else {
        rest.starts_with("\\\\")
    }
}

/// `91`, `q=91`, or `q: 91`, but not `digits: 39` after a number that has no label itself.
fn is_stated_number(before: &str, has_colon: bool, part: &str) -> bool {
    let Some(label) = label_of(part) else {
        return is_operand(before, part);
    };
    match part[label.len()..].strip_prefix(':') {
        Some(value) => {
            let is_letter = label
                .trim_end_matches(|c: char| c.is_numeric() || c == '_')
                .len()
                == 1;
            (is_letter || has_colon) && is_like_data(value)
        }
        None => true,
    }
}

/// Whether `text` may be a number. The `M127` of `2^127-1 // M127` only names the one before it.
fn is_operand(before: &str, text: &str) -> bool {
    let text = trim(text.split(" #").next().unwrap_or(text));
    let result = split_verdict(text).filter(|(_, said)| is_verdict_of_pfgw(said));
    let text = result.map_or(text, |(number, _)| number);
    let is_name = text.starts_with(char::is_alphabetic) && text.chars().all(char::is_alphanumeric);
    let end = &before[before.floor_char_boundary(before.len().saturating_sub(GLANCE))..];
    let last = trim(end).trim_end_matches(char::is_numeric);
    let is_apart =
        before.ends_with(is_blank) && !last.ends_with(|c: char| c.is_alphabetic() || c == ')');
    is_like_data(text) && !(is_name && is_apart && !hexadecimal::is_plain(text))
}

/// A sign of arithmetic, or any other symbol with an operand after it. The grammar then reads the
/// symbol or refuses it, so that no unknown dash turns half of a number into a comment.
fn could_follow_primorial(text: &str) -> bool {
    let signs = ["+-−*×·/)}\\", CARET, SUPERSCRIPTS];
    if text.starts_with(|c| signs.iter().any(|signs| signs.contains(c))) {
        return true;
    }
    if text.starts_with(|c| REMARK_MARKS.contains(c)) || is_name_in_x(text) {
        return false;
    }
    let is_symbol = |c: char| "xX%".contains(c) || !(c.is_ascii() || c.is_alphabetic());
    let operand = text.strip_prefix("<<").or(text.strip_prefix(is_symbol));
    operand.map(trim).is_some_and(|operand| {
        let operand = additive(operand).map_or(operand, |(unsigned, _)| unsigned);
        let after_name = operand.trim_start_matches(char::is_alphabetic);
        let name = &operand[..operand.len() - after_name.len()];
        let opens = after_name.starts_with(|c: char| c.is_numeric() || "({$_\\".contains(c));
        opens && (name.is_empty() || functions::is_name(name))
    })
}

/// A word such as `X25519`. With no sum after it, a multiple of a primorial would be no prime.
fn is_name_in_x(text: &str) -> bool {
    let digits = text.strip_prefix(['x', 'X']).unwrap_or_default();
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    let goes_on = |c: char| "+-*xX/^!#\\".contains(c) || !(c.is_ascii() || c.is_alphabetic());
    rest.len() < digits.len() && !trim(rest).starts_with(goes_on)
}
