//! PFGW's ABC files: `ABC` and an expression in `$a`, `$b`, …, then a row of values for each number.
//! NewPGen's files differ only in their header.
//!
//! As in PFGW, values go into the expression as text, so `$a*2^$b$c` takes `3 189 +1`, and further
//! columns are ignored. Expressions joined by `&` or `|`, as for twins, give a number each.

use std::sync::Arc;

use super::{List, Reading, lines, newpgen};
use crate::expression::{Dialect, without_comment};
use crate::syntax::{is_blank, is_digits, starts_in_any_case, trim};
use crate::{ReadError, limits};

/// The expressions of a header, or why it is not read.
fn header(line: &str) -> Option<Result<String, String>> {
    let line = trim(before_comment(line));
    if !starts_in_any_case(line, "ABC") || !line.contains('$') {
        return newpgen::expressions(line);
    }
    let (word, rest) = line.split_at(line.find(|c| is_blank(c) || c == '$')?);
    match word.to_ascii_uppercase().as_str() {
        "ABC" => Some(Ok(rest.into())),
        "ABC2" | "ABCD" => Some(Err(format!(
            "{word} files are not read: write the list as an ABC file"
        ))),
        _ => None,
    }
}

fn before_comment(line: &str) -> &str {
    line.split_once("//").map_or(line, |(before, _)| before)
}

/// A header counts wherever it stands, or the values below it would pass for numbers.
pub(super) fn is_one(text: &str) -> bool {
    lines(text).any(|(_, line)| header(line).is_some())
}

pub(super) fn read(text: &str, list: &mut List) -> Result<(), ReadError> {
    let mut templates = Vec::<Arc<str>>::new();
    let mut wanted = 0;
    let mut first_too_long = None;
    for (number, line) in lines(text) {
        if let Some(expressions) = header(line) {
            let expressions = expressions.map_err(|cause| ReadError::on_line(number, cause))?;
            let each = expressions.split(['&', '|']).map(trim);
            templates = each.map(Arc::from).collect();
            let variables = expressions.split('$').skip(1).filter_map(variable);
            wanted = variables.max().map_or(0, |last| last + 1);
            continue;
        }
        let values = Arc::<str>::from(without_comment(before_comment(line), false));
        let found = values.split_whitespace().count();
        if templates.is_empty() && values.split_whitespace().all(is_digits) {
            let cause = "these values stand above the header that says what they mean";
            list.push(number, values, Reading::Unreadable(cause.into()))?;
        } else if templates.is_empty() {
            list.push(number, line, Reading::Lines(Dialect::Pfgw))?;
        } else if found < wanted {
            let cause = format!("wrong number of values: the header takes {wanted}, not {found}");
            list.push(number, values, Reading::Unreadable(cause))?;
        } else {
            first_too_long = first_too_long.or((found > wanted).then_some(number));
            for template in templates.iter().cloned() {
                list.push(number, values.clone(), Reading::Values(template))?;
            }
        }
    }
    list.notices.extend(first_too_long.map(|line| {
        format!("ignored the columns that the header does not use, first on line {line}")
    }));
    Ok(())
}

/// The column that the letter after a `$` stands for.
fn variable(after_dollar: &str) -> Option<usize> {
    let letter = after_dollar
        .bytes()
        .next()
        .filter(u8::is_ascii_alphabetic)?;
    Some(usize::from(letter.to_ascii_lowercase() - b'a'))
}

/// The expression for a row that has all its values.
pub(super) fn fill(template: &str, values: &str) -> Result<String, ReadError> {
    let values: Vec<_> = values.split_whitespace().collect();
    let mut pieces = template.split('$');
    let mut filled = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let value = variable(piece).and_then(|column| values.get(column));
        let value = value.ok_or_else(|| ReadError::new("a `$` in the ABC line has no letter"))?;
        filled.extend([value, &piece[1..]]);
        if filled.len() > limits::NUMBER_BYTES {
            let cause = limits::exceeded(limits::NUMBER_BYTES, "bytes");
            return Err(ReadError::new(cause));
        }
    }
    Ok(filled)
}
