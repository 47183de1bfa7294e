//! Lines that belong to a certificate, whatever stands around them.
//!
//! Text that a reader passes over must hold none: it could be a second proof, or the rest of a
//! damaged one. A file that cannot be read and holds none is plainly of another kind.

use nom::Offset;

use crate::number::Radix;
use crate::syntax::{is_blank, is_digits, quote, radix_prefix, starts_in_any_case, trim};
use crate::{Number, ReadError, detect, limits, listing, mpu, pari};

/// Digits from which a number is no count, year or size.
const LONG: usize = 10;

/// Zeros at the start of a file that show a lost block rather than a signature.
const LOST_BLOCK: usize = 64;

/// How certificates start, in lower case and without blanks.
const OPENINGS: [&str; 9] = [
    "[primo-primalitycertificate]",
    "[mpu-primalitycertificate]",
    "{\"format\":\"ecpp-certificate\"",
    "\"[primo-primalitycertificate]",
    "\"[1]\\n",
    "[1]n=",
    "ecppcertificate,",
    "==id:",
    "primo1.0.0-primalitycertificate",
];

/// Whether this trimmed line is part of a certificate in some format.
pub(crate) fn is_trace(line: &str) -> bool {
    let is_json_key = |key| {
        let after = line.split_once(key).map(|(_, after)| trim(after));
        after.is_some_and(|after| after.starts_with(':'))
    };
    let after_heading = listing::bracketed_number(line).map(|(_, rest)| rest);
    !is_comment(line)
        && (detect::header(line).is_some()
            || (detect::unread_part(line).is_some() && !starts_in_any_case(line, "Proof for"))
            || mpu::opens_block(line)
            || listing::primo::opens_test(line)
            || pari::opens_quoted(line)
            || is_part_of_vector(line)
            || line.contains("\\nW=")
            || line.contains("Indeed, ispseudoprime")
            || (line.contains(") = 1 and ") && line.contains(" < 2^64."))
            || line.contains("\"ecpp-certificate\"")
            || (is_json_key("\"kind\"") && line.contains("\"elliptic\""))
            || ["\"trace\"", "\"lucas_q\"", "\"witness\""]
                .into_iter()
                .any(is_json_key)
            || after_heading.is_some_and(|rest| listing::assigns(rest, "n"))
            || stated(line).is_some_and(|(key, digits, _)| {
                digits.len() >= LONG && ["S", "W", "J", "T", "s", "t"].contains(&key)
            }))
}

/// Refuses a line that a reader is about to pass over, if it is part of a certificate.
pub(crate) fn refuse(number: usize, line: &str) -> Result<(), ReadError> {
    if is_trace(line) || is_opening(line) {
        return Err(ReadError::on_line(number, out_of_place(line)));
    }
    Ok(())
}

/// Whether a certificate starts so, though a title may say the same.
fn is_opening(line: &str) -> bool {
    listing::is_header(line) || line.strip_suffix(" is prime.").is_some_and(is_digits)
}

fn out_of_place(line: &str) -> String {
    let line = quote(line);
    format!("{line} is part of a second certificate, or of a damaged one: give each its own file")
}

fn is_comment(line: &str) -> bool {
    ["#", ";", "//", "\\\\"]
        .iter()
        .any(|mark| line.starts_with(mark))
}

/// `[3]` or `[Candidate]`
pub(crate) fn is_heading(line: &str) -> bool {
    line.eq_ignore_ascii_case("[Candidate]")
        || listing::bracketed_number(line).is_some_and(|(_, rest)| rest.is_empty())
}

/// Nothing but integers in double brackets, or long ones side by side in any brackets.
fn is_part_of_vector(line: &str) -> bool {
    if !line.contains(['[', ']']) {
        return false;
    }
    let is_part = |c: char| c.is_ascii_digit() || is_blank(c) || "[],-;".contains(c);
    let is_long = |item: &&str| {
        let digits = trim(item).trim_start_matches('-');
        digits.len() >= LONG && is_digits(digits)
    };
    let is_nested = ["[[", "]]", ", ["].iter().any(|marks| line.contains(marks));
    let value = line.rsplit('=').next().unwrap_or(line);
    let long = line.split(['[', ']', ',']).filter(is_long).count();
    long > 1 || (is_nested && (long > 0 || value.chars().all(is_part)))
}

/// The key, which may be empty, the digits and their radix, of a line that is one number.
fn stated(line: &str) -> Option<(&str, &str, Radix)> {
    let line = line.strip_suffix(" is prime.").unwrap_or(line);
    let (key, value) = line.split_once('=').unwrap_or(("", line));
    let (key, radix) = match trim(key).strip_suffix('$') {
        Some(key) => (key, Radix::Hexadecimal),
        None => (trim(key), Radix::Decimal),
    };
    let value = trim(value)
        .trim_start_matches('-')
        .trim_end_matches([';', '\\']);
    let (digits, radix) = radix_prefix(value, radix).ok()?;
    let is_number = !digits.is_empty() && digits.chars().all(|c| radix.has_digit(c));
    is_number.then_some((key, digits, radix))
}

/// Refuses a `title`, a part of `text`, that holds anything like data. It may give n, and count the
/// certificates, of which `earlier` stand above it. Any other number that stands alone would be
/// PARI's certificate of a small prime, or pass for the number that is proved.
pub(crate) fn check_title(
    text: &str,
    title: &str,
    n: &Number,
    earlier: usize,
) -> Result<(), ReadError> {
    let error = |line, cause| Err(ReadError::at(text, text.offset(line), cause));
    let is_data = |line: &&str| is_trace(line) || is_heading(line) || *line == "[]";
    if let Some(line) = title.lines().map(trim).find(is_data) {
        return error(line, out_of_place(line));
    }
    let mut lines = title.lines().map(trim).peekable();
    while let Some(line) = lines.next() {
        let Some((key, digits, radix)) = stated(line) else {
            continue;
        };
        let is_long_value = digits.len() >= LONG && (key.len() == 1 || key.starts_with('%'));
        let is_count = [earlier, earlier + 1].map(Ok).contains(&digits.parse());
        if !is_long_value && (!key.is_empty() || is_count) {
            continue;
        }
        let mut whole = String::from(digits);
        let length = match radix {
            Radix::Decimal => n.to_string().len(),
            _ => n.bits().div_ceil(4) as usize,
        };
        while whole.len() < length
            && let Some(("", more, _)) = lines.peek().and_then(|next| stated(next))
        {
            whole.push_str(more);
            lines.next();
        }
        if radix.parse(&whole).as_ref() != Ok(n) {
            let cause = format!(
                "{} is not the number of the certificate below it: if it is a remark, put `#` \
                 before it",
                quote(line)
            );
            return error(line, cause);
        }
    }
    Ok(())
}

/// Whether a text that cannot be read may be a certificate that is cut off or damaged.
pub(crate) fn in_text(text: &str) -> bool {
    let head = &text[..text.floor_char_boundary(limits::TITLE)];
    let lines = || head.lines().map(trim).filter(|line| !line.is_empty());
    let is_cut_opening = |end: &str| {
        let letters = || end.chars().filter(|&c| !is_blank(c));
        OPENINGS.iter().any(|opening| {
            let mut pairs = letters().zip(opening.chars());
            pairs.all(|(found, due)| found.eq_ignore_ascii_case(&due))
        })
    };
    let is_cut_vector = |line: &str| {
        let mut inside = line.chars().skip_while(|&c| c != '[');
        pari::opens_vector(line) && inside.all(|c| !c.is_alphabetic())
    };
    is_cut_opening(head)
        || lines().next().is_some_and(is_cut_vector)
        || lines().next_back().is_some_and(|last| {
            last.starts_with('[') && (is_cut_opening(last) || is_cut_vector(last))
        })
        || lines().any(|line| is_trace(line) && !is_heading(line))
        || lines().any(|line| is_opening(line) || line.starts_with("TestCount"))
        // Primo's input files have `[Candidate]` too, and no step.
        || lines().filter(|line| is_heading(line)).count() > 1
}

/// The same for binary data, which a failing disk makes of any file.
pub(crate) fn in_binary(bytes: &[u8]) -> bool {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(limits::TITLE)]);
    let mut lines = head.split(['\n', '\0']).map(trim);
    bytes.iter().take(LOST_BLOCK).all(|&byte| byte == 0)
        || lines.any(|line| line.len() >= LONG && is_trace(line))
}
