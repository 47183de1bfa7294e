//! Where one certificate ends and the next starts, in the layouts that people print in a loop:
//! PARI's exports and Math::Prime::Util's certificates.
//!
//! A line on the wrong side of a cut is not lost: both a body and a title refuse what is not theirs.

use std::collections::HashSet;

use nom::Offset;

use crate::detect::{self, Family};
use crate::fields::{Line, lines};
use crate::number::Radix;
use crate::syntax::is_blank;
use crate::{listing, mpu, pari, traces};

/// Lines within which PARI signs its export in Primo's format.
const SIGNATURE_LINES: usize = 8;

/// The certificate that opens `text`, and the text from the next one on, if there may be one.
pub(crate) fn split(family: Family, text: &str) -> (&str, Option<&str>) {
    let from = |line: Line<'_>| &text[text.offset(line.text)..];
    let opens = |line: Line<'_>| match family {
        Family::Mpu => detect::header(line.text) == Some(family),
        Family::Primo => detect::header(line.text) == Some(family) && is_by_pari(from(line)),
        Family::PariText => listing::pari::opens(line.text, from(line)),
        Family::Quoted => pari::opens_quoted(line.text),
        _ => false,
    };
    let mut all = lines(text, text);
    if all.next().is_some_and(opens)
        && let Some(next) = all.find(|&line| opens(line)).map(from)
    {
        let both = &text[..text.offset(next)];
        return (body(family, both).unwrap_or(both), Some(next));
    }
    (text, None)
}

fn is_by_pari(text: &str) -> bool {
    let mut start = lines(text, text).take(SIGNATURE_LINES);
    start.any(|line| line.text.to_ascii_uppercase().contains("GP/PARI"))
}

/// The text up to the end of its last block. What follows is the title of the next certificate.
fn body(family: Family, text: &str) -> Option<&str> {
    let up_to = |line: Line<'_>| &text[..text.offset(line.text) + line.text.len()];
    let keys = match family {
        Family::Quoted => {
            return lines(text, text)
                .find(|line| line.text.ends_with('"'))
                .map(up_to);
        }
        Family::Mpu => "N Q A B M X Y S R T J LP LQ BASE",
        Family::Primo => "N S W A B J T Q",
        _ => "N T S A D M Q E P",
    };
    let opens_block = |line: &Line<'_>| match family {
        Family::Mpu => mpu::opens_block(line.text),
        _ => traces::is_heading(line.text) || line.text.starts_with("Indeed, "),
    };
    let opening = lines(text, text).filter(opens_block).last()?;
    if opening.text.starts_with("Indeed, ") {
        return Some(up_to(opening));
    }
    let is_digits = |line: &Line<'_>| line.is_digits(Radix::Hexadecimal);
    // Digits after the last value are a title, unless some earlier value is wrapped too.
    let mut is_wrapped = lines(text, up_to(opening)).any(|line| is_digits(&line));
    let mut has_digits = false;
    let (mut last, mut seen, mut in_pair) = (opening, HashSet::new(), false);
    for line in lines(text, &text[text.offset(opening.text)..]).skip(1) {
        let key = line.text.split(|c| is_blank(c) || c == '=').next()?;
        let key = key.to_ascii_uppercase();
        let is_known = (keys.split(' ')).any(|known| key.split('[').next() == Some(known));
        let has_value = line
            .text
            .ends_with(|c: char| c.is_ascii_hexdigit() || ",]\\".contains(c));
        let is_rule = family == Family::Mpu && line.text.starts_with("--");
        let is_new = is_known && has_value && seen.insert(key);
        is_wrapped |= has_digits && is_new;
        has_digits = is_digits(&line);
        if has_digits && !is_wrapped && !in_pair {
            continue;
        } else if !(is_new || is_rule || in_pair || has_digits) {
            break;
        }
        last = line;
        in_pair = (in_pair || line.text.contains('[')) && !line.text.contains(']');
    }
    Some(up_to(last))
}
