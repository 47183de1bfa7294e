//! SRP's `tpasswd.conf`: `index:N:g` on each line, where N is a safe prime.

use super::lines::Line;
use super::{Group, ParameterKind, Parameters, from_digits, is_decimal};

/// SRP's own base 64.
const DIGITS: &str = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz./";

/// Whether a line is meant as a row. A time of day is not, nor a line of OpenSSL's bytes.
pub(super) fn is_row(line: &str) -> bool {
    let fields = Vec::from_iter(line.splitn(4, ':'));
    let is_word = !line.contains(char::is_whitespace);
    matches!(fields[..], [index, n, _] if is_word && is_decimal(index) && !is_byte(n))
}

fn is_byte(field: &str) -> bool {
    field.len() == 2 && super::is_hexadecimal(field)
}

pub(super) fn read(line: Line<'_>) -> Result<Parameters, String> {
    let mut fields = line.text.split(':').skip(1);
    let mut number = |name: &str| {
        let digits = fields.next().unwrap_or_default().chars();
        let digits = digits.map(|digit| Some(DIGITS.find(digit)? as u8));
        match digits.collect::<Option<Vec<_>>>() {
            Some(digits) if !digits.is_empty() => from_digits(&digits, 6),
            _ => Err(format!(
                "{name} is not a number in SRP's base 64, 0-9A-Za-z./"
            )),
        }
    };
    let (p, g) = (number("N")?, number("g")?);
    let group = Group::SafePrime { g };
    Ok(Parameters::new(line.number, ParameterKind::Srp, p, group))
}
