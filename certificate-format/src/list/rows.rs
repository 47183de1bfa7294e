//! A table's text, cut into rows and cells.

use csv::{ReaderBuilder, StringRecord, Trim};

use crate::ReadError;
use crate::expression::without_comment;
use crate::syntax::{LineCounter, is_blank, trim, unquoted};

/// Stands for any run of blanks.
pub(super) const BLANKS: u8 = b' ';

pub(super) struct Row {
    pub(super) line: usize,
    pub(super) cells: StringRecord,
    /// Whether it starts as a comment does, which is no rule of tables: `#1` may be a rank.
    pub(super) is_marked: bool,
}

/// The rows that are not blank or a rule of dashes, from `start`, a part of `text`, on.
pub(super) fn rows<'a>(
    text: &'a str,
    start: &'a str,
    delimiter: u8,
) -> impl Iterator<Item = Result<Row, ReadError>> + 'a {
    let mut counter = LineCounter::new(text);
    let records: Box<dyn Iterator<Item = _>> = match delimiter {
        BLANKS => Box::new(start.lines().map(|line| Ok((line, words(line))))),
        _ => Box::new(records(start, delimiter)),
    };
    let row = move |record: Result<(&str, StringRecord), ReadError>| {
        let (written, cells) = record?;
        let line = counter.line_of(written);
        // The reader would take the rest of the file for one cell.
        if written.contains('\n') && written.matches('"').count() % 2 == 1 {
            let cause = "a quotation mark in this row is never closed";
            return Err(ReadError::on_line(line, cause));
        }
        Ok(Row {
            line,
            // The reader leaves the marks of a cell that a space precedes.
            cells: cells.iter().map(unquoted).collect(),
            is_marked: !written.starts_with(char::from(delimiter)) && is_comment(written),
        })
    };
    let is_rule = |cell: &str| {
        cell.is_empty() || (cell.len() > 2 && cell.chars().all(|c| "-=: ".contains(c)))
    };
    records
        .map(row)
        .filter(move |row| !row.as_ref().is_ok_and(|row| row.cells.iter().all(is_rule)))
}

fn is_comment(line: &str) -> bool {
    without_comment(line, false).is_empty()
}

/// Each record as it is written, and its cells.
fn records(
    text: &str,
    delimiter: u8,
) -> impl Iterator<Item = Result<(&str, StringRecord), ReadError>> {
    let mut reader = ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes());
    std::iter::from_fn(move || {
        let mut cells = StringRecord::new();
        let start = reader.position().byte() as usize;
        match reader.read_record(&mut cells) {
            Ok(true) => {
                let written = &text[start..reader.position().byte() as usize];
                Some(Ok((written.trim_matches('\n'), cells)))
            }
            Ok(false) => None,
            Err(error) => Some(Err(ReadError::new(error.to_string()))),
        }
    })
}

/// The cells of a line that blanks part. Those beside an operator do not: `2^127 - 1` is one cell.
fn words(line: &str) -> StringRecord {
    let is_rank = trim(line)
        .strip_prefix('#')
        .is_some_and(|rest| rest.starts_with(char::is_numeric));
    let kept = without_comment(line, false);
    let has_comment = !is_rank && (kept.is_empty() || line[kept.len()..].starts_with('#'));
    let line = if has_comment { kept } else { line };
    let mut cells = Vec::<String>::new();
    for word in line.split(is_blank).filter(|word| !word.is_empty()) {
        let is_operator = |c: char| !c.is_alphanumeric() && !"\"'()[]{}$!#%.:=_".contains(c);
        let goes_on = word == "x" || word.starts_with(|c| is_operator(c) || ")}!#%".contains(c));
        let is_open = |last: &str| {
            last.ends_with(" x") || last.ends_with(|c| is_operator(c) || "({".contains(c))
        };
        match cells.last_mut() {
            Some(last) if goes_on || is_open(last) || last.ends_with(" %") => {
                last.extend([" ", word])
            }
            _ => cells.push(word.into()),
        }
    }
    cells.into()
}
