//! Tables: the header, the column that holds the numbers, and what becomes of each row.
//!
//! A row is passed over only as the header, or as a title or comment with nothing like a number.

use std::cmp::Reverse;

use csv::StringRecord;
use nom::Offset;

use super::cells::{
    could_be_number, is_id, is_name, is_number, is_plainly_meant, is_rounded, is_title, is_word,
};
use super::rows::{BLANKS, Row, rows};
use super::{List, Reading, lines, pfgw};
use crate::expression::{Dialect, label_of};
use crate::syntax::{quote, trim, unquoted};
use crate::{Expression, ReadError, limits, printable};

const DELIMITERS: [u8; 4] = *b"\t,;|";

/// Lines that may stand above the header.
const PREAMBLE: usize = 10;

/// Rows from which it is told what a column holds.
const SAMPLE: usize = 100;

/// Columns that a message lists.
const NAMED: usize = 10;

pub(super) struct Table<'a> {
    text: &'a str,
    /// The text from the first row on.
    body: &'a str,
    delimiter: u8,
    first: Row,
}

/// The table, if the text has a header or a column is `wanted`. Titles and notes on the export may
/// stand above the header, but no number.
pub(super) fn find<'a>(text: &'a str, wanted: Option<&str>) -> Option<Table<'a>> {
    let mut tables = Vec::new();
    for (_, line) in lines(text).take(PREAMBLE + 1) {
        if wanted.is_none() && pfgw::is_commentary(trim(line)) {
            return None;
        }
        tables.extend(Table::starting_at(text, line, wanted));
        if !line.contains(':') && is_listed(line) {
            break;
        }
    }
    // A header may pass for a comment, as `#,number` does, and so may every row.
    let unmarked = lines(text).next().map(|(_, line)| line);
    let above = &text[..unmarked.map_or(text.len(), |line| text.offset(line))];
    let marked = above.lines().rfind(|line| !trim(line).is_empty());
    let marked = marked.and_then(|line| Table::starting_at(text, line, wanted));
    tables.extend(marked.filter(|table| {
        let width = table.first.cells.len();
        let fits = |row: &StringRecord| row.len() == width && row.iter().any(is_number);
        let is_header = table.is_promising(wanted) && table.sample().first().is_some_and(fits);
        width > 1 && unmarked.is_none_or(|line| is_header && (wanted.is_some() || !is_listed(line)))
    }));
    tables.into_iter().min_by_key(|table| {
        // A column of indices may have no title.
        let later = table.first.cells.iter().skip(1);
        let filled = 1 + later.filter(|cell| !cell.is_empty()).count();
        let is_delimited = filled > 1 && table.delimiter != BLANKS;
        Reverse((
            is_delimited,
            table.is_promising(wanted),
            filled > 1 && table.is_regular(),
        ))
    })
}

fn is_listed(line: &str) -> bool {
    Expression::in_file(line, None, Dialect::Common).is_ok()
}

impl<'a> Table<'a> {
    /// The table whose first row is the line `first`, if that is a header or a column is `wanted`.
    fn starting_at(text: &'a str, first: &str, wanted: Option<&str>) -> Option<Self> {
        let body = &text[text.offset(first)..];
        let table = |delimiter| {
            let first = rows(text, body, delimiter).next()?.ok()?;
            Some(Self {
                text,
                body,
                delimiter,
                first,
            })
        };
        let has_columns = |table: &Self| {
            let cells = &table.first.cells;
            let has_header = || {
                let mut below = table.rows().map_while(Result::ok).skip(1);
                let next = below.find(|row| !row.is_marked || row.cells.len() == cells.len());
                // A line with a label or a comment may have a comma too.
                !is_listed(first)
                    && !cells.iter().any(is_number)
                    && next.is_some_and(|row| row.cells.len() > 1)
            };
            cells.len() > 1 && (wanted.is_some() || has_header())
        };
        let is_spaced = |table: &Self| match wanted {
            Some("1") if is_listed(first) || !table.is_regular() => false,
            Some(wanted) => !wanted.eq_ignore_ascii_case(unquoted(trim(first))),
            None => table.is_promising(None) && table.is_regular(),
        };
        let is_titled = is_title(unquoted(trim(first)));
        // A quoted cell may carry the row on to a later line.
        let may_part = |&delimiter: &u8| first.contains([char::from(delimiter), '"']);
        (DELIMITERS
            .into_iter()
            .filter(may_part)
            .filter_map(table)
            .find(has_columns))
        .or_else(|| table(BLANKS).filter(has_columns).filter(is_spaced))
        .or_else(|| (wanted.is_some() || is_titled).then(|| table(b'\t'))?)
    }

    pub(super) fn is_parted_by_blanks(&self) -> bool {
        self.delimiter == BLANKS
    }

    fn rows(&self) -> impl Iterator<Item = Result<Row, ReadError>> + 'a {
        rows(self.text, self.body, self.delimiter)
    }

    /// Some rows under the first.
    fn sample(&self) -> Vec<StringRecord> {
        let below = self.rows().map_while(Result::ok).skip(1);
        let width = self.first.cells.len();
        let kept = below.filter(|row| !row.is_marked || row.cells.len() == width);
        kept.take(SAMPLE).map(|row| row.cells).collect()
    }

    /// Whether the first row names a column of numbers.
    fn is_promising(&self, wanted: Option<&str>) -> bool {
        let is_wanted = |cell: &str| wanted.is_some_and(|wanted| wanted.eq_ignore_ascii_case(cell));
        let cells = &self.first.cells;
        cells.iter().any(|cell| is_title(cell) || is_wanted(cell))
            && !cells.iter().any(is_number)
            && self.is_regular()
    }

    /// Whether blanks, if they are the delimiter, make most rows as wide as the first.
    fn is_regular(&self) -> bool {
        if !self.is_parted_by_blanks() {
            return true;
        }
        let sample = self.sample();
        let as_wide = sample
            .iter()
            .filter(|row| row.len() == self.first.cells.len());
        2 * as_wide.count() >= sample.len()
    }

    pub(super) fn read(&self, wanted: Option<&str>, list: &mut List) -> Result<(), ReadError> {
        let (first, width) = (&self.first.cells, self.first.cells.len());
        let column = match wanted {
            _ if width > limits::COLUMNS => Err(limits::exceeded(limits::COLUMNS, "columns")),
            Some(wanted) => named(first, wanted),
            None => self.only_numbers(),
        };
        let column = column.map_err(|cause| ReadError::on_line(self.first.line, cause))?;
        let is_named = wanted.is_some_and(|wanted| !is_position(wanted, column));
        let has_header = is_named || self.has_header(column);
        if has_header && !is_named {
            let title = quote(&first[column]);
            let notice = format!("read as a table: the numbers are under {title}");
            list.notices.push(printable(&notice));
        }
        let labels = (first.iter().position(is_id)).or_else(|| first.iter().position(is_name));
        let mut has_title = false;
        let above = &self.text[..self.text.offset(self.body)];
        // A title is no table, and may have a stray quotation mark.
        for (line, written) in (1..)
            .zip(above.lines())
            .filter(|(_, line)| !line.is_empty())
        {
            let Some(row) = rows(written, written, self.delimiter).find_map(Result::ok) else {
                continue;
            };
            let is_row =
                !has_header && line + 1 == self.first.line && is_damaged_row(written, &row, width);
            if !is_row && !is_like_data(&row, column, width) {
                has_title |= !row.is_marked;
            } else if has_header {
                let cause = format!(
                    "this looks like a row, but the header is on line {}",
                    self.first.line
                );
                list.push(line, written, Reading::Unreadable(cause))?;
            } else {
                push(list, &Row { line, ..row }, column, width)?;
            }
        }
        if has_title {
            let notice = format!(
                "skipped the lines above line {} as a title",
                self.first.line
            );
            list.notices.push(notice);
        }
        for row in self.rows().skip(has_header.into()) {
            let row = row?;
            if !row.is_marked || is_like_data(&row, column, width) {
                push(list, &row, column, width)?;
                list.label_last(
                    labels
                        .filter(|_| has_header)
                        .and_then(|at| row.cells.get(at)),
                );
            }
        }
        Ok(())
    }

    /// Whether the first row is a header, and not a row whose number is damaged or missing.
    fn has_header(&self, column: usize) -> bool {
        let (first, sample) = (&self.first.cells, self.sample());
        let heads_another = |(other, title): (usize, &str)| {
            let mut below = sample
                .iter()
                .map(|row| row.get(other).is_some_and(is_number));
            let heads_numbers = !is_number(title) && !sample.is_empty() && below.all(|is| is);
            other != column && (is_id(title) || is_name(title) || heads_numbers)
        };
        let title = &first[column];
        !is_number(title)
            && (is_title(title)
                || first.iter().enumerate().any(heads_another)
                || (is_word(title) && !first.iter().any(is_number)))
    }

    /// The one column that could hold the numbers.
    fn only_numbers(&self) -> Result<usize, String> {
        let (header, sample) = (&self.first.cells, self.sample());
        let has = |column: usize, kind: fn(&str) -> bool| {
            sample.iter().filter_map(|row| row.get(column)).any(kind)
        };
        let holds_numbers = |&column: &usize| {
            let title = &header[column];
            !is_id(title) && (is_title(title) || has(column, could_be_number))
        };
        let columns: Vec<_> = (0..header.len()).filter(holds_numbers).collect();
        let rounded = columns.iter().find(|&&column| has(column, is_rounded));
        let warning = rounded.map_or(String::new(), |&column| {
            format!(
                "; a spreadsheet has rounded those under {}",
                quote(&header[column])
            )
        });
        match columns[..] {
            [only] => Ok(only),
            [] => Err(format!(
                "no column holds numbers: there are {}",
                titles(header)
            )),
            _ => Err(format!(
                "several columns could hold the numbers: choose among {} with `--column`{warning}",
                titles(columns.iter().map(|&column| &header[column]))
            )),
        }
    }
}

/// Whether what stands as a title or a comment may be a row of the table all the same.
fn is_like_data(row: &Row, column: usize, width: usize) -> bool {
    let cells = || {
        row.cells
            .iter()
            .map(|cell| cell.trim_start_matches(['#', ';', '/', '\\', ' ']))
    };
    let is_meant = |cell: &str| {
        let is_damaged =
            cell.starts_with(char::is_numeric) && cell.chars().all(char::is_alphanumeric);
        (could_be_number(cell) && label_of(cell).is_none()) || is_damaged
    };
    let fits = row.cells.len() >= width && cells().nth(column).is_some_and(is_meant);
    if !row.is_marked {
        let is_cut = |cell: &str| is_meant(cell.trim_end_matches(')'));
        return fits
            || cells().any(is_plainly_meant)
            || (row.cells.len() == 1 && cells().all(is_cut));
    }
    let is_rank = row.cells[0].chars().nth(1).is_some_and(char::is_numeric);
    width > 1 && (fits || is_rank)
}

/// Whether the line above a table with no header is a row that has lost its delimiter or its number.
fn is_damaged_row(written: &str, row: &Row, width: usize) -> bool {
    let is_short = written.split_whitespace().count() <= width && label_of(written).is_none();
    let has_no_words = row.cells.len() == width && !row.cells.iter().any(|cell| cell.contains(' '));
    !row.is_marked
        && ((is_short && trim(written).ends_with(char::is_numeric)) || (width > 1 && has_no_words))
}

fn push(list: &mut List, row: &Row, column: usize, width: usize) -> Result<(), ReadError> {
    let cells = &row.cells;
    let reading = match cells.len() {
        found if found >= width && cells.iter().skip(width).all(str::is_empty) => Reading::Cell,
        found => Reading::Unreadable(format!(
            "wrong number of cells: the first row has {width}, and this one {found}"
        )),
    };
    list.push(row.line, cells.get(column).unwrap_or(&cells[0]), reading)
}

fn is_position(wanted: &str, column: usize) -> bool {
    wanted.parse() == Ok(column + 1)
}

/// The column of this number from 1 or, failing that, of this title.
fn named(header: &StringRecord, wanted: &str) -> Result<usize, String> {
    let matching = |same: fn(&str, &str) -> bool| {
        let columns = 0..header.len();
        columns
            .filter(|&column| same(&header[column], wanted))
            .collect::<Vec<_>>()
    };
    if let Some(column) = (0..header.len()).find(|&column| is_position(wanted, column)) {
        return Ok(column);
    }
    match (
        &matching(str::eq)[..],
        &matching(str::eq_ignore_ascii_case)[..],
    ) {
        (&[only], _) | (_, &[only]) => Ok(only),
        (_, []) => Err(format!(
            "no column is called {}: there are {}",
            quote(wanted),
            titles(header)
        )),
        _ => Err(format!(
            "several columns are called {}: give the number of one",
            quote(wanted)
        )),
    }
}

fn titles<'a>(cells: impl IntoIterator<Item = &'a str>) -> String {
    let quoted: Vec<_> = cells.into_iter().take(NAMED).map(quote).collect();
    quoted.join(", ")
}
