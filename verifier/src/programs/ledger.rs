//! The verdicts of a run: printed as they come, and written as JSON and JUnit however the run ends.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::junit::{Case, Junit};
use super::{Stop, screen};

const JSON_VERSION: u32 = 1;
const VERDICT_WIDTH: usize = "unreadable".len();
/// A longer name pushes its own row out of line, rather than the whole table.
const MAX_NAME_WIDTH: usize = 60;

/// How a row ended, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// It is proved.
    Passed,
    /// No fault was found, but it is not proved.
    Skipped,
    /// It was read, and is wrong.
    Failure,
    /// It could not be read, or the work on it failed.
    Error,
}

/// One thing that a run reports on. All its text is safe to print.
pub trait Row {
    /// What it is called.
    fn name(&self) -> &str;
    /// The verdict, in lower case.
    fn word(&self) -> &'static str;
    /// The kind of verdict.
    fn outcome(&self) -> Outcome;
    /// The verdict in full.
    fn message(&self) -> String;
    /// The time that it took.
    fn seconds(&self) -> f64;
    /// Adds what JSON has besides the name, the verdict and the message.
    fn add_fields(&self, object: &mut Value);
    /// Takes the verdict of a row that the run did not come to.
    fn leave_undone(&mut self, stop: Stop);
    /// Whether an earlier run had made its proof.
    fn is_kept(&self) -> bool {
        false
    }
    /// What stands before and after the verdict in [`Layout::Tabs`].
    fn cells(&self) -> (String, String) {
        (self.name().to_owned(), self.message())
    }
}

/// What standard output gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// `name: PROVED: message`, in order. The message of an error goes to standard error.
    Lines,
    /// Three aligned columns, in order. This is the heading of the first.
    Table(&'static str),
    /// Three columns between tabs, as the verdicts come. Rows that a stop leaves undone have none.
    Tabs,
    /// Nothing until the end.
    Json,
}

/// All the rows of a run.
pub struct Ledger<R>(Mutex<Book<R>>);

/// A ledger that has had its last verdict. Any other thread that comes to it waits while this lives.
pub struct Closed<'a, R> {
    book: MutexGuard<'a, Book<R>>,
    stop: Option<Stop>,
    junit_fault: Option<String>,
}

struct Book<R> {
    program: &'static str,
    layout: Layout,
    /// Whether only faults are printed.
    quiet: bool,
    junit: Option<Junit>,
    rows: Vec<R>,
    is_settled: Vec<bool>,
    /// The rows in the order in which they are printed.
    order: Vec<usize>,
    printed: usize,
    name_width: usize,
    /// Rows that cannot be printed do not stop the work.
    print_fault: Option<io::Error>,
    is_closed: bool,
}

impl<R: Row> Ledger<R> {
    /// Opens the JUnit report, so that no failure leaves an earlier run's in place.
    pub fn open(
        program: &'static str,
        layout: Layout,
        quiet: bool,
        junit: Option<&Path>,
    ) -> Result<Self, String> {
        Ok(Self(Mutex::new(Book {
            program,
            layout,
            quiet,
            junit: junit.map(|path| Junit::open(path, program)).transpose()?,
            rows: Vec::new(),
            is_settled: Vec::new(),
            order: Vec::new(),
            printed: 0,
            name_width: 0,
            print_fault: None,
            is_closed: false,
        })))
    }

    /// Sets the rows, none of which has its verdict yet.
    pub fn list(&self, rows: Vec<R>) {
        let widest = rows.iter().map(|row| row.name().chars().count()).max();
        let mut book = self.book();
        book.name_width = widest.unwrap_or(0).clamp("record".len(), MAX_NAME_WIDTH);
        book.is_settled = vec![false; rows.len()];
        book.order = (0..rows.len()).collect();
        book.rows = rows;
    }

    /// Before the first verdict: gives every row another place in the printing alone.
    pub fn print_in_order(&self, order: Vec<usize>) {
        self.book().order = order;
    }

    /// Notes what has been learnt before the verdict.
    pub fn update(&self, index: usize, change: impl FnOnce(&mut R)) {
        change(&mut self.book().rows[index]);
    }

    /// Records a verdict, and prints it as soon as the layout allows.
    pub fn settle(&self, index: usize, change: impl FnOnce(&mut R)) {
        let mut book = self.book();
        change(&mut book.rows[index]);
        book.is_settled[index] = true;
        match book.layout {
            Layout::Tabs => book.print_row(index),
            _ => book.print_settled(),
        }
    }

    /// Why standard output cannot be written, unless its reader has just gone away.
    pub fn print_failed(&self) -> Option<String> {
        self.book().print_failed()
    }

    /// Puts an error that ends the run in the JUnit report, after the verdicts so far.
    pub fn fail(&self, message: &str) {
        let mut book = self.book();
        book.is_closed = true;
        screen::clear_bar();
        if let Some(second) = book.write_junit(Some(message)) {
            screen::warn(book.program, &second);
        }
    }

    /// Writes the JUnit report and the last rows, unless the run has ended before.
    pub fn close(&self, stop: Option<Stop>) -> Option<Closed<'_, R>> {
        let mut book = self.book();
        if std::mem::replace(&mut book.is_closed, true) {
            return None;
        }
        screen::clear_bar();
        if let Some(stop) = stop {
            for index in 0..book.rows.len() {
                if !std::mem::replace(&mut book.is_settled[index], true) {
                    book.rows[index].leave_undone(stop);
                }
            }
        }
        // The file goes first: standard output may be stuck.
        let junit_fault = book.write_junit(None);
        if book.layout != Layout::Tabs {
            book.print_settled();
        }
        Some(Closed {
            book,
            stop,
            junit_fault,
        })
    }

    fn book(&self) -> MutexGuard<'_, Book<R>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<R: Row> Closed<'_, R> {
    /// All the rows, in the order in which they were listed.
    pub fn rows(&self) -> &[R] {
        &self.book.rows
    }

    /// `3 in all: 2 proved (1 kept), 1 rejected`
    pub fn summary(&self) -> String {
        format!("{} in all: {}", self.rows().len(), self.counts())
    }

    /// How many rows have each verdict, from the best to the worst.
    pub fn counts(&self) -> String {
        let mut counts = BTreeMap::new();
        for row in self.rows() {
            let word = self.book.word_of(row);
            let key = (row.outcome(), word != "proved", word);
            let (count, kept) = counts.entry(key).or_insert((0, 0));
            *count += 1;
            *kept += usize::from(row.is_kept() && word == row.word());
        }
        let parts = counts.iter().map(|((.., word), tally)| match tally {
            (count, 0) => format!("{count} {word}"),
            (count, kept) => format!("{count} {word} ({kept} kept)"),
        });
        Vec::from_iter(parts).join(", ")
    }

    /// Whole lines, after the rows.
    pub fn print(&mut self, text: &str) {
        self.book.note_fault(screen::print(text));
    }

    /// The report as JSON, with the fields of `extra`, which is an object or nothing.
    pub fn print_json(&mut self, exit_code: u8, backend: &str, extra: impl Serialize) {
        let printed = screen::print_json(&Json {
            backend,
            exit_code,
            extra,
            results: self.rows(),
            stopped: self.stop.map(Stop::name),
            version: JSON_VERSION,
        });
        self.book.note_fault(printed);
    }

    /// Why the output or the JUnit report is not whole. A closed pipe is no fault.
    pub fn fault(&self) -> Option<String> {
        (self.book.print_failed()).or_else(|| self.junit_fault.clone())
    }

    /// Whether the reader of standard output went away before the end.
    pub fn is_pipe_closed(&self) -> bool {
        self.book.print_fault.is_some() && self.book.print_failed().is_none()
    }
}

impl<R: Row> Book<R> {
    fn word_of(&self, row: &R) -> &'static str {
        match self.layout {
            Layout::Tabs if row.is_kept() => "kept",
            _ => row.word(),
        }
    }

    /// Prints the rows that no longer wait for one above them.
    fn print_settled(&mut self) {
        while let Some(&index) = self.order.get(self.printed)
            && self.is_settled[index]
        {
            self.print_row(index);
        }
    }

    fn print_row(&mut self, index: usize) {
        if let Some(text) = self.text_of(&self.rows[index]) {
            self.note_fault(screen::print(&text));
        }
        self.printed += 1;
    }

    fn text_of(&self, row: &R) -> Option<String> {
        let (name, outcome, word) = (row.name(), row.outcome(), self.word_of(row));
        let painted = || screen::paint(outcome, &word.to_uppercase());
        Some(match self.layout {
            Layout::Json => return None,
            _ if self.quiet && outcome < Outcome::Failure => return None,
            Layout::Lines if outcome == Outcome::Error => {
                screen::warn(self.program, &format!("{name}: {}", row.message()));
                (self.rows.len() > 1).then(|| format!("{name}: {}\n", painted()))?
            }
            Layout::Lines => format!("{name}: {}: {}\n", painted(), row.message()),
            Layout::Tabs => {
                let (place, detail) = row.cells();
                format!("{place}\t{word}\t{detail}\n")
            }
            Layout::Table(heading) => {
                let (width, gap) = (self.name_width, VERDICT_WIDTH.saturating_sub(word.len()));
                let head = match self.printed == 0 && !self.quiet {
                    true => format!("{heading:width$}  {:VERDICT_WIDTH$}  detail\n", "verdict"),
                    false => String::new(),
                };
                let (word, message) = (painted(), row.message());
                let kept = if row.is_kept() { " (kept)" } else { "" };
                format!("{head}{name:width$}  {word}{:gap$}  {message}{kept}\n", "")
            }
        })
    }

    fn note_fault(&mut self, printed: io::Result<()>) {
        self.print_fault = self.print_fault.take().or(printed.err());
    }

    fn print_failed(&self) -> Option<String> {
        let error = self.print_fault.as_ref()?;
        (error.kind() != ErrorKind::BrokenPipe)
            .then(|| format!("cannot write to standard output: {error}"))
    }

    /// Writes the rows that have their verdicts, and returns what went wrong.
    fn write_junit(&self, error: Option<&str>) -> Option<String> {
        let junit = self.junit.as_ref()?;
        let settled = self.rows.iter().zip(&self.is_settled);
        let cases = settled.filter(|(_, is)| **is).map(|(row, _)| Case {
            name: row.name().to_owned(),
            seconds: row.seconds(),
            outcome: row.outcome(),
            message: row.message(),
        });
        let error = error.map(|message| junit.error(message));
        junit.write(cases.chain(error)).err()
    }
}

#[derive(Serialize)]
#[serde(bound = "R: Row, E: Serialize")]
struct Json<'a, R, E> {
    backend: &'a str,
    exit_code: u8,
    #[serde(flatten)]
    extra: E,
    #[serde(serialize_with = "one_at_a_time")]
    results: &'a [R],
    #[serde(skip_serializing_if = "Option::is_none")]
    stopped: Option<&'static str>,
    version: u32,
}

/// A row's object takes ten times the memory of its text.
fn one_at_a_time<R: Row, S: Serializer>(rows: &&[R], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(rows.iter().map(|row| {
        let (name, verdict, message) = (row.name(), row.word(), row.message());
        let mut object = json!({ "name": name, "verdict": verdict, "message": message });
        row.add_fields(&mut object);
        object
    }))
}
