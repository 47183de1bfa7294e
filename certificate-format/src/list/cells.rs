//! What a cell or a line looks like: a title, a date, or something meant as a number.

use crate::Expression;
use crate::syntax::{is_digits, trim};

/// Titles that promise numbers, whatever stands under them.
const TITLES: [&str; 10] = [
    "n",
    "p",
    "number",
    "numbers",
    "prime",
    "primes",
    "value",
    "expression",
    "candidate",
    "modulus",
];

/// What programs and people write where a number is missing.
const MISSING: [&str; 11] = [
    "nan", "inf", "infinity", "na", "n/a", "null", "none", "nil", "tbd", "unknown", "error",
];

/// Digits that a spreadsheet keeps. A longer run is no count and no time.
const PRECISION: usize = 15;

pub(super) fn is_title(cell: &str) -> bool {
    TITLES.iter().any(|title| title.eq_ignore_ascii_case(cell))
}

/// `id`, `factordb_id` or `label`
pub(super) fn is_id(title: &str) -> bool {
    let last_word = title.rsplit([' ', '_', '-']).next().unwrap_or(title);
    last_word.eq_ignore_ascii_case("id") || title.eq_ignore_ascii_case("label")
}

pub(super) fn is_name(title: &str) -> bool {
    title.eq_ignore_ascii_case("name")
}

/// Whether a cell could be a title: words, or `Column 2` and `prime_256`.
pub(super) fn is_word(cell: &str) -> bool {
    let lower = cell.to_lowercase();
    let stem = lower
        .split(|c: char| !c.is_alphabetic())
        .next()
        .unwrap_or_default();
    let is_numbered =
        stem.len() > 2 && (is_title(stem) || ["col", "column", "field"].contains(&stem));
    !stem.is_empty()
        && !MISSING.contains(&&*lower)
        && (!has_digit(cell) || (is_numbered && !could_be_number(cell)))
}

pub(super) fn has_digit(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
}

pub(super) fn is_number(cell: &str) -> bool {
    !is_date(cell) && Expression::parse(cell).is_ok()
}

/// Also what is meant as a number and will be refused, as `F(359)` and `2.30584E+18` are.
pub(super) fn could_be_number(cell: &str) -> bool {
    is_number(cell) || is_plainly_meant(cell)
}

/// A formula, a long number or what is left of one, which no count, year or word is.
pub(super) fn is_plainly_meant(cell: &str) -> bool {
    let is_formula = cell.contains(['^', '(']) && has_digit(cell);
    let longest_run = cell
        .split(|c: char| !c.is_ascii_digit())
        .map(str::len)
        .max();
    let is_long = longest_run.is_some_and(|run| run >= PRECISION && cell.len() <= run + 4);
    let is_abridged = [cell.split_once("..."), cell.split_once('…')]
        .iter()
        .flatten()
        .any(|(start, end)| is_digits(start) && has_digit(end));
    !cell.contains(' ') && (is_formula || is_long || is_abridged || is_rounded(cell))
}

/// Why a cell or a line is no number, where the grammar would misread it or not say.
pub(super) fn refusal(cell: &str) -> Option<&'static str> {
    if cell.is_empty() {
        Some("the number is missing")
    } else if is_date(cell) {
        Some("this looks like a date; if it is arithmetic, put spaces around the signs")
    } else if is_rounded(cell) {
        Some("a spreadsheet has rounded this number: format its column as text, and enter it again")
    } else {
        None
    }
}

/// `2.30584E+18`, with a point or a comma.
pub(super) fn is_rounded(cell: &str) -> bool {
    let mut splits = ["E+", "e+", "E"]
        .into_iter()
        .filter_map(|mark| cell.split_once(mark));
    splits.next().is_some_and(|(mantissa, exponent)| {
        let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or_default();
        whole.len() == 1 && [whole, fraction, exponent].into_iter().all(is_digits)
    })
}

/// `2020-03-04`, `4/3/2020`, `03-04-20` or `2020-03`, perhaps with a label.
fn is_date(cell: &str) -> bool {
    let cell = trim(cell.rsplit([':', '=']).next().unwrap_or(cell));
    let within = |part: &str, width, most| {
        is_digits(part)
            && part.len() <= width
            && part.parse().is_ok_and(|n: u32| (1..=most).contains(&n))
    };
    let is_year = |part: &str| part.len() == 4 && within(part, 4, 2199) && part >= "1500";
    let is_day =
        |a, b| within(a, 2, 31) && within(b, 2, 31) && (within(a, 2, 12) || within(b, 2, 12));
    ['-', '/', '.']
        .into_iter()
        .any(|mark| match cell.splitn(4, mark).collect::<Vec<_>>()[..] {
            [year, month] => is_year(year) && month.len() == 2 && within(month, 2, 12),
            [year, a, b] if is_year(year) => is_day(a, b),
            [a, b, year] => is_day(a, b) && (is_year(year) || (year.len() == 2 && is_digits(year))),
            _ => false,
        })
}
