//! Why a text could not be read, or a certificate could not be written.

use std::fmt;

use crate::{Certificate, Format, limits, printable};

/// Input that cannot be read. Displays as `line 7, column 3: cause`, and is safe to print.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct ReadError {
    cause: String,
    line: Option<usize>,
    column: Option<usize>,
    is_other_file: bool,
}

impl ReadError {
    /// A fault of the input as a whole.
    pub(crate) fn new(cause: impl AsRef<str>) -> Self {
        Self {
            cause: printable(cause.as_ref()),
            line: None,
            column: None,
            is_other_file: false,
        }
    }

    pub(crate) fn on_line(line: usize, cause: impl AsRef<str>) -> Self {
        let line = Some(line);
        Self {
            line,
            ..Self::new(cause)
        }
    }

    /// A fault at the byte `offset` of `text`.
    pub(crate) fn at(text: &str, offset: usize, cause: impl AsRef<str>) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        Self {
            column: Some(before[line_start..].chars().count() + 1),
            ..Self::on_line(before.matches('\n').count() + 1, cause)
        }
    }

    /// For a text that starts on the line `first`, if any, which then goes without saying.
    pub(crate) fn counted_from(self, first: Option<usize>) -> Self {
        let line = match (first, self.line) {
            (Some(_), Some(1)) => None,
            (Some(first), Some(line)) => Some(first + line - 1),
            (_, line) => line,
        };
        Self { line, ..self }
    }

    pub(crate) fn with_advice(self, advice: &str) -> Self {
        let cause = format!("{}; {advice}", self.cause);
        Self { cause, ..self }
    }

    pub(crate) fn of_other_file(self, is_other_file: bool) -> Self {
        Self {
            is_other_file,
            ..self
        }
    }

    /// Whether a file that was to hold a certificate is plainly something else, such as prose or an
    /// image. One that is empty, cut off or damaged is not, and neither is an archive.
    pub fn is_other_file(&self) -> bool {
        self.is_other_file
    }

    /// Whether a number, or a value on the way to it, has more than [`limits::BITS`].
    pub fn is_too_large(&self) -> bool {
        self.cause.starts_with(&limits::number_too_large())
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The column at fault, counted in characters from 1.
    pub fn column(&self) -> Option<usize> {
        self.column
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.line, self.column) {
            (Some(line), Some(column)) => write!(f, "line {line}, column {column}: ")?,
            (Some(line), None) => write!(f, "line {line}: ")?,
            (None, Some(column)) => write!(f, "column {column}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)
    }
}

/// A certificate that a format cannot express. The message names the step and the reason.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{format} cannot express {step}: {reason}")]
pub struct WriteError {
    format: Format,
    step: String,
    reason: String,
}

impl WriteError {
    pub(crate) fn only_read(format: Format) -> Self {
        Self {
            format,
            step: "a certificate".into(),
            reason: "this layout is read, but not written".into(),
        }
    }

    pub(crate) fn new(format: Format, certificate: &Certificate, obstacle: &Obstacle) -> Self {
        let step = match &certificate.steps[obstacle.index].origin {
            Some(origin) => origin.to_string(),
            None => format!("step {}", obstacle.index + 1),
        };
        let reason = obstacle.reason.clone();
        Self {
            format,
            step,
            reason,
        }
    }
}

/// The step at which a writer stopped, and why.
pub(crate) struct Obstacle {
    index: usize,
    reason: String,
}

impl Obstacle {
    pub(crate) fn new(index: usize, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self { index, reason }
    }
}
