//! A number to be proved, with what is known of it.

use std::path::PathBuf;

use ecpp_certificate_format::{Expression, open};
use ecpp_prover::{Integer, Prover};
use pyo3::prelude::*;

use crate::errors::{bad_input, from_io, from_prover};
use crate::int::Int;
use crate::task::Task;

#[pyclass(frozen, module = "ecpp_prover._native")]
pub struct Request {
    pub n: Integer,
    prover: Prover,
}

#[pymethods]
impl Request {
    #[new]
    fn new(
        n: Int,
        format: &str,
        expression: Option<&str>,
        factors: Vec<Int>,
        elliptic: bool,
    ) -> PyResult<Self> {
        let mut prover = Prover::new()
            .format(crate::format_named(format)?)
            .factors(factors.into_iter().map(|factor| factor.0))
            .elliptic(elliptic);
        if let Some(text) = expression {
            prover = prover.expression(&Expression::parse(text).map_err(bad_input)?);
        }
        Ok(Self { n: n.0, prover })
    }

    /// How far the factors reach, if they will not spare a descent.
    fn remark(&self, py: Python, task: &Task) -> PyResult<Option<String>> {
        (task.run(py, || self.prover(task).remark(&self.n))?).map_err(from_prover)
    }
}

impl Request {
    pub fn prover(&self, task: &Task) -> Prover {
        self.prover.clone().cancel_on(task.flag())
    }
}

/// A line of a file, and its value.
type Line = (usize, Int);

/// The factors in a file, and what its writer should know of how it was read.
#[pyfunction]
pub fn read_factors(py: Python, path: PathBuf) -> PyResult<(Vec<Line>, Vec<String>)> {
    py.detach(|| {
        let name = path.display();
        let file = open(&path).map_err(|error| from_io(&error, &path))?;
        let read = Prover::read_factors(file);
        let (lines, notices) = read.map_err(|error| bad_input(format!("{name}: {error}")))?;
        let lines = lines.into_iter().map(|(line, value)| (line, Int(value)));
        let notices = notices.iter().map(|notice| format!("{name}: {notice}"));
        Ok((lines.collect(), notices.collect()))
    })
}
