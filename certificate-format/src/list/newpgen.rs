//! The header of NewPGen's files, `limit:letter:chain:base:mask`, as the ABC line that says the same.
//!
//! Each row is `k n`. The letter and the low bits of the mask both tell which numbers it stands for.

use crate::syntax::{is_digits, trim};

/// Each letter with its bits: 1 and 2 for k·bⁿ + 1 and − 1, and 4 and 8 for the next in a chain.
const LETTERS: [(&str, u64); 8] = [
    ("P", 0b0001),
    ("M", 0b0010),
    ("T", 0b0011),
    ("C", 0b0101),
    ("S", 0b1010),
    ("K", 0b0111),
    ("J", 0b1011),
    ("B", 0b1111),
];

/// n# stands for bⁿ.
const PRIMORIAL: u64 = 0x40;
/// The sieve ran over n for one k.
const FIXED_K: u64 = 0x100;
/// A chain doubles, whatever the base.
const DOUBLING: u64 = 0x400;

/// The expressions in `$a` and `$b`, if the line is such a header.
pub(super) fn expressions(line: &str) -> Option<Result<String, String>> {
    let fields: Vec<_> = trim(line).splitn(6, ':').collect();
    let (&[limit, letter, chain, base], rest) = fields.split_first_chunk()?;
    let is_letter = letter.len() == 1 && letter.chars().all(char::is_alphanumeric);
    if !is_letter || ![limit, chain, base].into_iter().all(is_digits) {
        return None;
    }
    let mask = match rest {
        [] => Some(0),
        [mask] => mask.parse().ok(),
        _ => None,
    };
    Some(mask.and_then(|mask| of_kind(letter, base, mask)).ok_or_else(|| {
        "NewPGen files with this letter and mask are not read: write an ABC line in place of this \
         one, as in `ABC $a*2^$b+1`"
            .into()
    }))
}

fn of_kind(letter: &str, base: &str, mask: u64) -> Option<String> {
    let (_, members) = LETTERS
        .into_iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(letter))?;
    let has = |flags| mask & flags == flags;
    let agrees = mask == 0 || mask & !(PRIMORIAL | FIXED_K | DOUBLING) == members;
    if !agrees || has(PRIMORIAL | FIXED_K) {
        return None;
    }
    let first = match has(PRIMORIAL) {
        true => "$a*$b#".into(),
        false => format!("$a*{base}^$b"),
    };
    let next = match has(PRIMORIAL) || has(DOUBLING) {
        true => format!("2*{first}"),
        false => format!("$a*{base}^($b+1)"),
    };
    let all = [(&first, "+1"), (&first, "-1"), (&next, "+1"), (&next, "-1")];
    let chosen = (0..).zip(all).filter(|(bit, _)| members >> bit & 1 == 1);
    let chosen: Vec<_> = chosen
        .map(|(_, (term, end))| format!("{term}{end}"))
        .collect();
    Some(chosen.join("&"))
}
