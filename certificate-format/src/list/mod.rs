//! Lists of numbers: one to a line, or as ABC files, b-files, logs and tables hold them.
//!
//! Every line is an entry, a comment by the rule of its kind of list, or a header, title or remark
//! that holds nothing like data. A line that is none of these is an entry that cannot be read.

mod abc;
mod b_file;
mod cells;
mod newpgen;
mod pfgw;
mod plain;
mod rows;
mod table;

use std::io::Read;
use std::sync::Arc;

use nom::Offset;

use crate::expression::{Dialect, dialect, hexadecimal, without_comment};
use crate::syntax::{is_digits, shorten, trim};
use crate::text::without_colours;
use crate::{Expression, ReadError, decode_at_most, limits, printable};

/// Characters of an entry that a message shows.
const EXCERPT: usize = 40;

/// The numbers of a list, in its order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct List {
    /// Never empty.
    pub entries: Vec<Listed>,
    /// What to tell the user about how the file was taken. Safe to print.
    pub notices: Vec<String>,
    /// Whether it is an OEIS b-file, whose terms may be the indices of a [`Formula`](crate::Formula).
    pub is_b_file: bool,
}

/// One number of a [`List`], not yet parsed.
#[derive(Clone, Debug)]
pub struct Listed {
    line: usize,
    label: Option<Box<str>>,
    text: Arc<str>,
    reading: Reading,
}

/// What an entry's text is.
#[derive(Clone, Debug)]
enum Reading {
    /// An expression that may have a label and comments, as a file may.
    Lines(Dialect),
    Cell,
    /// Values for this expression of an ABC line.
    Values(Arc<str>),
    /// No number, for this reason.
    Unreadable(String),
}

impl Listed {
    /// The line on which it starts, counted from 1. A row of an ABC file may give several numbers.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The list's own name for it: a table's `id`, `label` or `name`, a b-file's index, the `p` of
    /// `p = 7`, or factordb's id in a Primo input file. It may hold any character.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// The start of the entry as it is written, for a message. Safe to print.
    pub fn excerpt(&self) -> String {
        printable(&shorten(trim(&self.text), EXCERPT))
    }

    /// The expression. Errors, here and in its evaluation, name a line only if it is a later one.
    pub fn expression(&self) -> Result<Expression, ReadError> {
        let (text, line) = (&self.text, Some(self.line));
        let is_written = matches!(self.reading, Reading::Lines(_) | Reading::Cell);
        if let Some(cause) = cells::refusal(trim(text)).filter(|_| is_written) {
            return Err(ReadError::new(cause));
        }
        match &self.reading {
            Reading::Lines(dialect) => Expression::in_file(text, line, *dialect),
            Reading::Cell => Expression::alone(text, line, Dialect::Common),
            Reading::Values(template) => {
                Expression::alone(&abc::fill(template, text)?, line, Dialect::Pfgw)
            }
            Reading::Unreadable(cause) => Err(ReadError::new(cause)),
        }
    }
}

/// Reads a list of numbers, through [`decode`](crate::decode), telling its kind from its content.
///
/// `column` picks the column of a table, by its name or its number from 1. A fault in
/// one entry is that entry's alone; an error here means that the whole file is of no use.
///
/// ```
/// let list = ecpp_certificate_format::read_list("ABC 2^$a-1\n61\n8g\n".as_bytes(), None)?;
/// assert_eq!(list.entries[0].line(), 2);
/// assert!(list.entries[0].expression().is_ok() && list.entries[1].expression().is_err());
/// # Ok::<(), ecpp_certificate_format::ReadError>(())
/// ```
pub fn read_list(source: impl Read, column: Option<&str>) -> Result<List, ReadError> {
    let text = without_colours(decode_at_most(source, limits::LIST_BYTES)?);
    // Rows name their entries, and a key's must not be shown.
    if let Some(start) = text.find("-----BEGIN") {
        let cause = "this is a PEM file: `--parameters` reads the primes of parameters";
        return Err(ReadError::at(&text, start, cause));
    }
    let mut list = List {
        entries: Vec::new(),
        notices: Vec::new(),
        is_b_file: false,
    };
    if abc::is_one(&text) && column.is_none() {
        abc::read(&text, &mut list)?;
    } else if dialect(&text) == Some(Dialect::Primo) && column.is_none() {
        list.push(1, &*text, Reading::Lines(Dialect::Primo))?;
        list.label_last(factordb_id(&text));
    } else {
        match table::find(&text, column) {
            Some(table) if column.is_some() || !table.is_parted_by_blanks() => {
                table.read(column, &mut list)?
            }
            _ if b_file::is_one(&text)? => b_file::read(&text, &mut list)?,
            Some(table) => table.read(column, &mut list)?,
            None => plain::read(&text, &mut list)?,
        }
    }
    if list.entries.is_empty() {
        return Err(ReadError::new("the file lists no number"));
    }
    Ok(list)
}

impl List {
    fn push(
        &mut self,
        line: usize,
        text: impl Into<Arc<str>>,
        reading: Reading,
    ) -> Result<(), ReadError> {
        if self.entries.len() == limits::ENTRIES {
            let cause = limits::exceeded(limits::ENTRIES, "numbers in a list");
            return Err(ReadError::on_line(line, cause));
        }
        let text = text.into();
        self.entries.push(Listed {
            line,
            label: None,
            text,
            reading,
        });
        Ok(())
    }

    fn label_last(&mut self, label: Option<&str>) {
        if let Some(last) = self.entries.last_mut() {
            last.label = label.filter(|label| !label.is_empty()).map(Box::from);
        }
    }
}

/// The number after the word `id` in a comment of a Primo input file.
fn factordb_id(text: &str) -> Option<&str> {
    let comments = text.lines().filter_map(|line| trim(line).strip_prefix(';'));
    let words = comments.flat_map(|comment| comment.split(|c: char| !c.is_alphanumeric()));
    let mut after = words.skip_while(|word| !word.eq_ignore_ascii_case("id"));
    after.find(|word| is_digits(word))
}

/// The lines that say something, with their numbers. One that ends in a backslash, or in the colon
/// after a hexadecimal byte, includes the next.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut lines = (1..).zip(text.lines());
    std::iter::from_fn(move || {
        let (number, first) =
            lines.find(|(_, line)| !trim(without_comment(line, false)).is_empty())?;
        let (mut last, mut continued) = (first, false);
        while let content = trim(without_comment(last, continued))
            && (content.ends_with('\\') || hexadecimal::is_unfinished(content))
            && let Some((_, next)) = lines.next()
        {
            (last, continued) = (next, true);
        }
        let (start, end) = (text.offset(first), text.offset(last) + last.len());
        Some((number, &text[start..end]))
    })
}
