//! Why a text could not be read, or a certificate could not be written.

use std::fmt;

use crate::Format;

/// Input that cannot be read. Displays as `line 7, column 3: cause`, and is safe to print.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct ReadError {
    cause: String,
    line: Option<usize>,
    column: Option<usize>,
}

impl ReadError {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self {
            cause: cause.into(),
            line: None,
            column: None,
        }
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
#[error("{format} cannot express {reason}")]
pub struct WriteError {
    format: Format,
    reason: String,
}

impl WriteError {
    pub(crate) fn new(format: Format, reason: impl Into<String>) -> Self {
        let reason = reason.into();
        Self { format, reason }
    }
}
