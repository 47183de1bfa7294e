//! What PFGW prints beside its results.

use super::cells::has_digit;
use crate::expression::remarks::{is_like_data, is_verdict_of_pfgw, split_verdict};
use crate::syntax::{is_blank, is_digits, trim};

/// How the lines start that give no number to test.
const PROGRESS: [&str; 19] = [
    "PFGW Version",
    "Running N",
    "Calling Brillhart",
    "Calling N",
    "Recognized ABC",
    "Resuming input file",
    "Resuming at bit",
    "Switching to Exponentiating",
    "Output logging to file",
    "No factoring at all",
    "Factoring numbers to",
    "trial factoring to",
    "Factored:",
    "Reading factors from helper file",
    "Prime_Testing_Warning",
    "Proof incomplete",
    "***WARNING! file",
    "CPU Information",
    "CPU speed",
];

/// The same, for the lines that may repeat an expression.
const ECHOES: [&str; 6] = [
    "ABC File",
    "ABC2 File",
    "ABCD File",
    "NewPGen file",
    "Special modular reduction",
    "Generic modular reduction",
];

/// What stands before the number and the count of iterations, as in `PRP: 3*2^189+1 100/190`.
const COUNTERS: [&str; 6] = ["PRP", "F", "N-1", "N+1", "N-1/N+1", "BLS"];

/// Whether PFGW, and hardly anybody else, would write this line.
pub(super) fn is_its_line(line: &str) -> bool {
    let is_verdict = split_verdict(line).is_some_and(|(_, said)| is_verdict_of_pfgw(said));
    is_verdict || is_commentary(line) || has_dotted_product(line)
}

/// Whether PFGW says this before a result. Its commas part no columns.
pub(super) fn is_commentary(line: &str) -> bool {
    is_progress(line) || announced(line).is_some()
}

/// Whether a line of its log says nothing of a number to test.
pub(super) fn is_remark(line: &str) -> bool {
    let is_prose = !has_digit(line) && (line.contains(is_blank) || line == "Done.");
    is_progress(line) || (is_prose && !has_result(line))
}

/// Whether a line of PFGW's that names a number is in this one, whole or in part.
fn has_result(line: &str) -> bool {
    line.contains("Primality test")
        || split_verdict(&format!("0 {line}")).is_some_and(|(_, said)| is_verdict_of_pfgw(said))
}

fn is_progress(line: &str) -> bool {
    let starts = |start: &&str| line.starts_with(start);
    let is_counter = line.split_once(": ").is_some_and(|(stage, rest)| {
        let count = rest
            .split(' ')
            .nth(1)
            .and_then(|count| count.split_once('/'));
        COUNTERS.contains(&stage)
            && count.is_some_and(|(done, all)| is_digits(done) && is_digits(all))
    });
    // `- Twin -`
    let is_set = (line
        .strip_prefix("- ")
        .and_then(|rest| rest.strip_suffix(" -")))
    .is_some_and(|name| name.starts_with(char::is_alphabetic) && !is_like_data(name));
    let is_plain = (PROGRESS.iter().any(starts) || is_set) && !line.contains('^');
    (is_plain || is_counter || ECHOES.iter().any(starts)) && !has_result(line)
}

/// The number in `Primality testing 2^89-1 [N+1, Brillhart-Lehmer-Selfridge]`.
pub(super) fn announced(line: &str) -> Option<&str> {
    let (number, method) = line.strip_prefix("Primality testing ")?.rsplit_once(" [")?;
    (method.find(']') == Some(method.len().checked_sub(1)?)).then(|| trim(number))
}

/// `1039.151#+1` or `3.2^189+1`, where a decimal point would give no integer.
fn has_dotted_product(line: &str) -> bool {
    line.split_once('.').is_some_and(|(k, rest)| {
        let term = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let is_bare = term
            .chars()
            .all(|c| c.is_ascii_digit() || "^#!+-.".contains(c));
        is_digits(k) && term.starts_with(['^', '#', '!']) && term.contains(['+', '-']) && is_bare
    })
}
