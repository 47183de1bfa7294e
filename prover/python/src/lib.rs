//! The native half of the Python package, `ecpp_prover._native`.
//!
//! It only translates. Each function blocks with the GIL released; the Python half checks the
//! arguments, calls from a thread of its own, and turns a panic into an ordinary exception.

#![cfg(feature = "python")]
#![forbid(unsafe_code)]

mod document;
mod errors;
mod int;
mod request;
mod task;

use std::path::PathBuf;

use ecpp_certificate_format::{Expression, limits};
use ecpp_prover::Format;
use pyo3::prelude::*;

use document::Document;
use errors::{bad_input, from_prover};
use int::Int;
use request::{Request, read_factors};
use task::Task;

// Without the project's .cargo folder GMP would be built for this CPU, and the wheel for no other.
const _: &str = include_str!(env!(
    "CONFIG_SITE",
    "build from inside the source folder, so that cargo reads its .cargo/config.toml"
));

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add(
        "FORMATS",
        Vec::from_iter(Format::ALL.iter().map(|format| format.name())),
    )?;
    module.add("MOST_BITS", limits::BITS)?;
    module.add_class::<Document>()?;
    module.add_class::<Request>()?;
    module.add_class::<Task>()?;
    module.add_function(wrap_pyfunction!(caveat, module)?)?;
    module.add_function(wrap_pyfunction!(evaluate, module)?)?;
    module.add_function(wrap_pyfunction!(prove, module)?)?;
    module.add_function(wrap_pyfunction!(read_factors, module)?)?;
    module.add_function(wrap_pyfunction!(save, module)?)
}

/// The value of an expression, and what its writer should know of how it was read.
#[pyfunction]
fn evaluate(py: Python, text: &str, by_verifier: bool) -> PyResult<(Int, Vec<String>)> {
    py.detach(|| {
        let expression = Expression::parse(text).map_err(bad_input)?;
        let value = if by_verifier {
            ecpp_verifier::evaluate(&expression).map(|number| Int::from(&number))
        } else {
            ecpp_prover::evaluate(&expression).map(Int)
        };
        Ok((value.map_err(bad_input)?, expression.notices().to_vec()))
    })
}

#[pyfunction]
fn prove(
    py: Python,
    task: &Task,
    request: &Request,
    seed: u64,
    checkpoint: Option<PathBuf>,
    gpus: Option<Vec<usize>>,
) -> PyResult<String> {
    let prover = request.prover(task).seed(seed);
    let prover = match checkpoint {
        Some(folder) => prover.checkpoint(folder),
        None => prover,
    };
    // A driver takes a while to start and to end, so both happen away from the interpreter.
    let proof = task.run(py, move || {
        let prover = match gpus.as_deref() {
            None => prover,
            Some([]) => prover.gpu(ecpp_prover::Gpu::all()?),
            Some(numbers) => prover.gpu(ecpp_prover::Gpu::numbered(numbers)?),
        };
        prover.prove_with_progress(&request.n, |now| task.report_proof(now))
    })?;
    proof.map_err(from_prover)
}

#[pyfunction]
fn save(py: Python, path: PathBuf, text: &str) -> PyResult<()> {
    py.detach(|| ecpp_prover::save(&path, text))
        .map_err(from_prover)
}

/// What the user should know of a certificate that was written in this format.
#[pyfunction]
fn caveat(text: &str, format: &str) -> PyResult<Option<String>> {
    Ok(format_named(format)?.caveat(text))
}

fn format_named(name: &str) -> PyResult<Format> {
    let format = Format::ALL.iter().find(|format| format.name() == name);
    format.copied().ok_or_else(|| bad_input("no such format"))
}
