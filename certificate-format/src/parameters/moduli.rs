//! OpenSSH's moduli: time, type, tests, tries, size, generator and modulus, on one line.
//!
//! sshd never reads the time, so a row is a row whatever stands there, unless it starts with `#`.

use super::lines::{Line, Lines};
use super::remarks::holds_data;
use super::{Group, ParameterKind, Parameters, hexadecimal, is_hexadecimal};
use crate::Number;

pub(super) const SEVEN_FIELDS: &str = "expected the seven fields of a modulus: time, type, tests, \
                                       tries, size, generator and modulus";

/// The `type` of a safe prime, and of a candidate for its half.
const SAFE: u64 = 2;
const SOPHIE_GERMAIN: u64 = 4;

/// Among the flags of `tests`.
const COMPOSITE: u64 = 1;
const ALL_TESTS: u64 = 0x1f;

const MOST_TRIES: u64 = 1 << 30;

/// Whether a line is meant as a row: it has a type, and at most one damaged field after that.
pub(super) fn is_row(line: &str) -> bool {
    let fields = Vec::from_iter(line.split_whitespace().take(7));
    let is_number = |field: &&&str| field.parse::<u64>().is_ok();
    let [_, kind, ref rest @ .., generator, _] = fields[..] else {
        return false;
    };
    let numbers = rest.iter().filter(is_number).count() + usize::from(is_hexadecimal(generator));
    let is_type = |kind: u64| kind < 10 || holds_data(line);
    rest.len() == 3 && numbers >= 3 && kind.parse().is_ok_and(is_type)
}

/// Reads the row that starts at `line`, with the lines over which its modulus is wrapped.
pub(super) fn read(line: Line<'_>, lines: &mut Lines<'_>) -> Result<Parameters, String> {
    let after_time = line.text.trim_start_matches(|c: char| !c.is_whitespace());
    let fields = Vec::from_iter(without_tail(after_time).split_whitespace().take(7));
    let [kind, tests, tries, size, generator, modulus] = fields[..] else {
        return Err(SEVEN_FIELDS.into());
    };
    let decimal = |name: &str, field: &str| {
        let cause = |_| format!("the {name} is not a decimal number below 2^64");
        field.parse::<u64>().map_err(cause)
    };
    let fault = fault(
        decimal("type", kind)?,
        decimal("field of tests", tests)?,
        decimal("number of tries", tries)?,
    );
    let bits = decimal("size", size)?.saturating_add(1);
    let g = hexadecimal("generator", generator.trim_start_matches("0x"))?;
    let mut modulus = modulus.trim_start_matches("0x").to_owned();
    while 4 * (modulus.len() as u64) < bits
        && let Some(more) = lines.next_if(|line| is_hexadecimal(without_tail(line.text)))
    {
        modulus += without_tail(more.text);
    }
    let p = hexadecimal("modulus", &modulus)?;
    Ok(Parameters {
        stated_bits: Some(bits),
        flaw: fault.map(|fault| ("sshd-drops", format!("sshd drops this row: {fault}"))),
        ..Parameters::new(
            line.number,
            ParameterKind::Moduli,
            p,
            Group::SafePrime { g },
        )
    })
}

/// Without a comment at its end, or the backslash of a wrapped line.
fn without_tail(text: &str) -> &str {
    let before_comment = text.split(['#', ';']).next().unwrap_or_default();
    before_comment.trim_end_matches(|c: char| c == '\\' || c.is_whitespace())
}

/// Why sshd would not use a row with these fields.
fn fault(kind: u64, tests: u64, tries: u64) -> Option<String> {
    Some(match (kind, tests, tries) {
        (SOPHIE_GERMAIN, ..) => {
            "type 4 is a candidate, not a modulus: run `ssh-keygen -M screen` first".into()
        }
        _ if kind != SAFE => format!("type {kind} is not 2, that of a safe prime"),
        (_, 0, _) => "its field of tests says that it was never tested".into(),
        _ if tests > ALL_TESTS => format!("its field of tests, {tests}, has unknown flags"),
        _ if tests & COMPOSITE != 0 => "its field of tests marks it as composite".into(),
        (.., 1..=MOST_TRIES) => return None,
        _ => format!("its number of tries, {tries}, is not from 1 to 2^30"),
    })
}

/// Whether the entry's fields are all on its line, one space apart, with nothing after them.
pub(super) fn has_sshd_layout(line: Line<'_>, entry: &Parameters) -> bool {
    let after_time = (line.untrimmed.trim_start()).trim_start_matches(|c: char| !c.is_whitespace());
    let fields = Vec::from_iter(after_time.trim_start().splitn(7, ' '));
    let is_wrapped = |modulus| leading_number(modulus).as_ref() != Some(&entry.p);
    matches!(fields[..], [_, _, _, _, g, p] if is_hexadecimal(g) && !is_wrapped(p))
}

pub(super) fn layout_notice(lines: &[usize]) -> Option<String> {
    let (first, more) = lines.split_first()?;
    let rows = match more.len() {
        0 => "this row".to_owned(),
        count => format!("this row and {count} more"),
    };
    Some(format!(
        "line {first}: sshd would drop {rows}: it wants seven bare fields on one line, one space \
         apart, and nothing after them"
    ))
}

/// The modulus that sshd would take from a line as it is on the disk, were its flags right.
pub(super) fn loaded_by_sshd(line: &str) -> Option<Number> {
    let is_comment = line.trim_start_matches([' ', '\t', '\r']).starts_with('#');
    // A string in C ends at its first zero.
    let fields = Vec::from_iter(line.split('\0').next()?.rsplitn(6, ' '));
    let [modulus, _, size, _, _, _] = fields[..] else {
        return None;
    };
    let size: u64 = size.trim_start().parse().ok().filter(|_| !is_comment)?;
    leading_number(modulus).filter(|p| size > 0 && p.bits().checked_sub(1) == Some(size))
}

/// sshd reads a number up to the first character that is no digit.
fn leading_number(field: &str) -> Option<Number> {
    let digits = field.split(|c: char| !c.is_ascii_hexdigit()).next()?;
    hexadecimal("modulus", digits).ok()
}
