//! CSV and TSV files, and the choice of the column that holds the numbers.

use std::cmp::Reverse;

use csv::{ReaderBuilder, StringRecord, Trim};
use nom::Offset;

use super::{List, Reading, lines};
use crate::expression::without_comment;
use crate::syntax::{LineCounter, quote, trim, unquoted};
use crate::{Expression, ReadError, limits, printable};

const DELIMITERS: [u8; 3] = *b"\t,;";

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
}

struct Row {
    line: usize,
    cells: StringRecord,
}

/// The table, if the text has a header or a column is `wanted`. Titles and notes on the export may
/// stand above the header, but no number.
pub(super) fn find<'a>(text: &'a str, wanted: Option<&str>) -> Option<Table<'a>> {
    let mut tables = Vec::new();
    for (_, line) in lines(text).take(PREAMBLE + 1) {
        tables.extend(starting_at(text, line, wanted.is_some()));
        if !line.contains(':') && Expression::in_file(line, None).is_ok() {
            break;
        }
    }
    let is_wanted = |cell: &str| wanted.is_some_and(|wanted| wanted.eq_ignore_ascii_case(cell));
    let likeness_to_header = |table: &Table<'_>| {
        let cells = table.rows().next()?.ok()?.cells;
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        let is_promising = cells.iter().any(|cell| is_title(cell) || is_wanted(cell))
            && !cells.iter().any(is_number);
        Some((filled > 1, is_promising))
    };
    tables
        .into_iter()
        .min_by_key(|table| Reverse(likeness_to_header(table)))
}

/// The table whose first row is the line `first`, if that is a header or `is_declared` to be one.
fn starting_at<'a>(text: &'a str, first: &str, is_declared: bool) -> Option<Table<'a>> {
    let body = &text[text.offset(first)..];
    let table = |delimiter| Table {
        text,
        body,
        delimiter,
    };
    let start = |table: &Table<'_>| {
        table
            .rows()
            .map_while(Result::ok)
            .take(2)
            .collect::<Vec<_>>()
    };
    // A line with a label or a comment may have a comma too.
    let is_listed = !is_declared && Expression::in_file(first, None).is_ok();
    let has_columns = |table: &Table<'_>| match &start(table)[..] {
        [header, ..] if header.cells.len() < 2 || is_listed => false,
        [_, ..] if is_declared => true,
        [header, row] => row.cells.len() > 1 && !header.cells.iter().any(is_number),
        _ => false,
    };
    let in_columns = DELIMITERS.into_iter().map(table).find(has_columns);
    let is_titled = is_title(unquoted(trim(first)));
    in_columns.or_else(|| (is_declared || is_titled).then(|| table(b'\t')))
}

fn is_title(cell: &str) -> bool {
    TITLES.iter().any(|title| title.eq_ignore_ascii_case(cell))
}

/// `id`, `factordb_id` or `label`
fn is_id(title: &str) -> bool {
    let last_word = title.rsplit([' ', '_', '-']).next().unwrap_or(title);
    last_word.eq_ignore_ascii_case("id") || title.eq_ignore_ascii_case("label")
}

fn label_column(header: &StringRecord) -> Option<usize> {
    let is_name = |title: &str| title.eq_ignore_ascii_case("name");
    (header.iter().position(is_id)).or_else(|| header.iter().position(is_name))
}

fn is_number(cell: &str) -> bool {
    Expression::parse(cell).is_ok()
}

/// Also what is meant as a number and will be refused, as `F(359)` is.
fn could_be_number(cell: &str) -> bool {
    let is_formula = !cell.contains(' ') && cell.contains(['^', '(']);
    is_number(cell) || (is_formula && cell.contains(|c: char| c.is_ascii_digit()))
}

impl Table<'_> {
    /// The rows that are not blank or comments.
    fn rows(&self) -> impl Iterator<Item = Result<Row, ReadError>> {
        let mut reader = ReaderBuilder::new()
            .delimiter(self.delimiter)
            .has_headers(false)
            .flexible(true)
            .trim(Trim::All)
            .from_reader(self.body.as_bytes());
        let mut counter = LineCounter::new(self.text);
        std::iter::from_fn(move || {
            loop {
                let mut cells = StringRecord::new();
                let start = reader.position().byte() as usize;
                match reader.read_record(&mut cells) {
                    Ok(true) => {}
                    Ok(false) => return None,
                    Err(error) => return Some(Err(ReadError::new(error.to_string()))),
                }
                let written = &self.body[start..reader.position().byte() as usize];
                let written = written.trim_matches('\n');
                let line = counter.line_of(written);
                // The reader would take the rest of the file for one cell.
                if written.contains('\n') && written.matches('"').count() % 2 == 1 {
                    let cause = "a quotation mark in this row is never closed";
                    return Some(Err(ReadError::on_line(line, cause)));
                }
                let is_comment = !written.starts_with(char::from(self.delimiter))
                    && without_comment(written, false).is_empty();
                if !is_comment && cells.iter().any(|cell| !cell.is_empty()) {
                    // The reader leaves the marks of a cell that a space precedes.
                    let cells = cells.iter().map(unquoted).collect();
                    return Some(Ok(Row { line, cells }));
                }
            }
        })
    }

    pub(super) fn read(&self, wanted: Option<&str>, list: &mut List) -> Result<(), ReadError> {
        let mut rows = self.rows();
        let Some(header) = rows.next().transpose()? else {
            return Ok(());
        };
        let width = header.cells.len();
        let column = match wanted {
            _ if width > limits::COLUMNS => Err(limits::exceeded(limits::COLUMNS, "columns")),
            Some(wanted) => named(&header.cells, wanted),
            None => self.only_numbers(&header.cells),
        };
        let column = column.map_err(|cause| ReadError::on_line(header.line, cause))?;
        let title = &header.cells[column];
        let has_header =
            !is_number(title) || wanted.is_some_and(|wanted| !is_position(wanted, column));
        if wanted.is_none() {
            let notice = format!("read as a table: the numbers are under {}", quote(title));
            list.notices.push(printable(&notice));
        }
        if lines(self.text)
            .next()
            .is_some_and(|(first, _)| first < header.line)
        {
            let notice = format!("skipped the lines above line {} as a title", header.line);
            list.notices.push(notice);
        }
        let labels = label_column(&header.cells).filter(|_| has_header);
        for row in (!has_header).then_some(Ok(header)).into_iter().chain(rows) {
            let Row { line, cells } = row?;
            let reading = match cells.len() {
                found if found >= width && cells.iter().skip(width).all(str::is_empty) => {
                    Reading::Cell
                }
                found => Reading::Unreadable(format!(
                    "wrong number of cells: the first row has {width}, and this one {found}"
                )),
            };
            list.push(line, cells.get(column).unwrap_or(&cells[0]), reading)?;
            list.label_last(labels.and_then(|column| cells.get(column)));
        }
        Ok(())
    }

    /// The one column that could hold the numbers.
    fn only_numbers(&self, header: &StringRecord) -> Result<usize, String> {
        let sample: Vec<_> = self
            .rows()
            .map_while(Result::ok)
            .skip(1)
            .take(SAMPLE)
            .collect();
        let holds_numbers = |&column: &usize| {
            let mut cells = sample.iter().filter_map(|row| row.cells.get(column));
            !is_id(&header[column]) && (is_title(&header[column]) || cells.any(could_be_number))
        };
        let columns: Vec<_> = (0..header.len()).filter(holds_numbers).collect();
        match columns[..] {
            [only] => Ok(only),
            [] => Err(format!(
                "no column holds numbers: there are {}",
                titles(header)
            )),
            _ => Err(format!(
                "several columns could hold the numbers: choose among {} with `--column`",
                titles(columns.iter().map(|&column| &header[column]))
            )),
        }
    }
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
