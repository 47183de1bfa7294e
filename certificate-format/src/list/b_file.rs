//! The OEIS's b-files: `index value`, with consecutive indices.

use super::{List, Reading, lines};
use crate::ReadError;
use crate::expression::{Dialect, without_comment};
use crate::syntax::{is_blank, is_digits, trim};

/// The index, and the rest of the line, if that starts with one more integer and no other.
fn row(line: &str, separator: fn(char) -> bool) -> Option<(i64, &str)> {
    let (index, rest) = trim(line).split_once(separator)?;
    let value = trim(without_comment(rest.lines().next()?, false));
    let digits = value.trim_start_matches('-').trim_end_matches('\\');
    is_digits(digits).then_some((index.parse().ok()?, rest))
}

/// Whether the first two lines count up. A single line needs the sequence's A-number above it.
pub(super) fn is_one(text: &str) -> Result<bool, ReadError> {
    let is_title = |(_, line): &(usize, &str)| trim(line).starts_with(char::is_alphabetic);
    let start: Vec<_> = lines(text).skip_while(is_title).take(2).collect();
    // `5 -1` is an expression.
    let index = |line, separator| {
        let (index, value) = row(line, separator)?;
        (!trim(value).starts_with('-')).then_some(index)
    };
    let counts_up = |separator| match start[..] {
        [(_, first), (_, second)] => index(first, separator)
            .zip(index(second, separator))
            .is_some_and(|(first, second)| first.checked_add(1) == Some(second)),
        _ => false,
    };
    if counts_up(|c| c == ',') {
        let cause = "this looks like a table with no header: name the numbers with `--column 2`";
        return Err(ReadError::on_line(start[0].0, cause));
    }
    let names_sequence = |word: &str| {
        let digits = word.strip_prefix('A').filter(|digits| digits.len() == 6);
        digits.is_some_and(is_digits)
    };
    Ok(match start[..] {
        [(_, only)] => {
            index(only, is_blank).is_some()
                && text
                    .split(|c: char| !c.is_alphanumeric())
                    .any(names_sequence)
        }
        _ => counts_up(is_blank),
    })
}

pub(super) fn read(text: &str, list: &mut List) -> Result<(), ReadError> {
    let mut previous = None;
    for (number, line) in lines(text) {
        let Some((index, value)) = row(line, is_blank) else {
            let cause = "expected an index and a value, as in the rest of this b-file";
            list.push(number, line, Reading::Unreadable(cause.into()))?;
            previous = None;
            continue;
        };
        if let Some(previous) = previous.filter(|&previous| index.checked_sub(1) != Some(previous))
        {
            let cause = format!(
                "this starts as a b-file, but index {index} follows {previous}: \
                 give the numbers alone, one to a line"
            );
            return Err(ReadError::on_line(number, cause));
        }
        previous = Some(index);
        list.push(number, value, Reading::Lines(Dialect::Common))?;
        list.label_last(Some(&index.to_string()));
    }
    let notice = "read as a b-file: the first column is the index";
    list.is_b_file = true;
    list.notices.push(notice.into());
    Ok(())
}
