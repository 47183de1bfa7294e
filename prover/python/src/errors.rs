//! Rust's errors as Python's exceptions. The package's own are defined in `errors.py`.

use std::io;
use std::path::Path;

use ecpp_prover::Error as ProverError;
use ecpp_verifier::Rejection;
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::{PyErr, import_exception};

use crate::int::Int;

import_exception!(ecpp_prover.errors, NoCertificate);
import_exception!(ecpp_prover.errors, NotPrime);
import_exception!(ecpp_prover.errors, Rejected);

pub fn bad_input(cause: impl ToString) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

pub fn from_prover(error: ProverError) -> PyErr {
    let message = error.to_string();
    match error {
        ProverError::NotPrime(why) => {
            let (factor, (test, witness)) = (why.factor().cloned(), why.witness().unzip());
            NotPrime::new_err((message, factor.map(Int), test, witness))
        }
        ProverError::Rejected(why) => from_rejection(why),
        ProverError::Io { path, source, .. } => from_io(&source, &path),
        ProverError::CheckpointRefused { .. }
        | ProverError::Inexpressible(_)
        | ProverError::NoGpu(_) => bad_input(message),
        _ => NoCertificate::new_err(message),
    }
}

pub fn from_rejection(why: Rejection) -> PyErr {
    Rejected::new_err((why.to_string(), why.step(), why.hypothesis()))
}

/// Given the error's number, `OSError` picks its subclass, such as `FileNotFoundError`.
pub fn from_io(error: &io::Error, path: &Path) -> PyErr {
    let message = error.to_string();
    let Some(code) = error.raw_os_error() else {
        return io::Error::new(error.kind(), format!("{}: {message}", path.display())).into();
    };
    let cause = message.replace(&format!(" (os error {code})"), "");
    PyOSError::new_err((code, cause, path.as_os_str().to_owned()))
}
