//! What is to be checked. Most tasks are one row of the report, but a file may give several or none.

use std::collections::HashSet;
use std::io;
use std::path::Path;
use std::sync::Arc;

use ecpp_certificate_format::{Budget, Expression, Number, Parameters, read_parameter_file};
use ecpp_verifier::programs::{Batch, Entry, NoNumber, entry_name, show};

use crate::input::{self, Source};
use crate::report::Report;
use crate::{files, manifest, warn};

pub struct Task {
    /// The path, or the name of a record or an entry. Safe to print.
    pub name: String,
    pub goal: Goal,
}

pub enum Goal {
    /// The certificates in a file.
    File(Source, Role),
    Parameters(Box<Parameters>),
    /// An entry of a batch.
    Listed(Arc<Entry>, Result<Number, NoNumber>),
}

/// How a file came to be checked, and what it must be.
pub enum Role {
    /// It is named, or directly in a named folder. The number is that of `--expect`.
    Named(Option<Arc<Number>>),
    /// It was met in a tree, and may be a file of any kind.
    Met(Option<Arc<Number>>),
    Record {
        number: Option<Number>,
        sha256: Option<String>,
    },
    /// It was met by `--strict`, and has records for these numbers alone.
    Stray(HashSet<Number>),
}

impl Task {
    /// One that goes by its file's path.
    pub fn of_file(source: Source, role: Role) -> Self {
        let (name, goal) = (show(&source.path), Goal::File(source, role));
        Self { name, goal }
    }
}

impl Role {
    /// The number that the file must prove.
    pub fn expected(&self) -> Option<&Number> {
        match self {
            Self::Named(number) | Self::Met(number) => number.as_deref(),
            Self::Record { number, .. } => number.as_ref(),
            Self::Stray(_) => None,
        }
    }
}

pub fn list(report: &Report) -> Result<Vec<Task>, String> {
    let options = &report.options;
    if let Some(path) = &options.manifest {
        let mut tasks = manifest::read(path).map_err(|error| input::list_error(path, error))?;
        if options.strict {
            tasks.extend(files::strays(report, path, &tasks));
        }
        Ok(tasks)
    } else if let Some(path) = &options.parameters {
        parameters(path).map_err(|error| input::list_error(path, error))
    } else if !options.batch.is_empty() {
        batch(report)
    } else {
        let expected = options.expect.as_deref().map(expected).transpose()?;
        files::list(report, expected.map(Arc::new))
    }
}

/// The value of `--expect`, or of a record's number. How it was read is said on standard error.
pub fn number(text: &str, place: &str, budget: &mut Budget) -> Result<Number, String> {
    let expression = Expression::parse(text).map_err(|error| error.to_string())?;
    for notice in expression.notices() {
        warn(&format!("{place}: {notice}"));
    }
    ecpp_verifier::evaluate_within(&expression, budget).map_err(|error| error.to_string())
}

fn expected(text: &str) -> Result<Number, String> {
    number(text, "--expect", &mut Budget::default()).map_err(|error| {
        let hint = match Path::new(text).is_file() {
            true => "; for the number in a file, use --expect \"$(cat FILE)\"",
            false => "",
        };
        format!("--expect: {error}{hint}")
    })
}

fn parameters(path: &Path) -> Result<Vec<Task>, String> {
    let file = match input::is_standard(path) {
        true => read_parameter_file(io::stdin().lock()),
        false => read_parameter_file(input::open(path)?),
    };
    let file = file.map_err(|error| error.to_string())?;
    for notice in &file.notices {
        warn(&format!("{}: {notice}", show(path)));
    }
    let task = |entry| Task {
        name: entry_name(&entry),
        goal: Goal::Parameters(Box::new(entry)),
    };
    Ok(file.entries.into_iter().map(task).collect())
}

fn batch(report: &Report) -> Result<Vec<Task>, String> {
    let options = &report.options;
    let (column, formula) = (options.column.as_deref(), options.formula.as_deref());
    let batch = Batch::read(&options.batch, column, formula)?;
    batch.notices.iter().for_each(|notice| warn(notice));
    let task = |entry: Entry| {
        let number = entry.number(options.max_digits, ecpp_verifier::evaluate, warn);
        let (name, goal) = (entry.name(), Goal::Listed(Arc::new(entry), number));
        Task { name, goal }
    };
    Ok(batch.entries.into_iter().map(task).collect())
}
