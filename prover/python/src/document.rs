//! A certificate that has been read, with its text.

use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::PathBuf;

use ecpp_certificate_format::{self as format, Certificate, Number, ReadError};
use ecpp_prover::{Format, Prover};
use ecpp_verifier::{Backend, Plan};
use pyo3::prelude::*;

use crate::errors::{bad_input, from_io, from_prover, from_rejection};
use crate::int::Int;
use crate::task::Task;

#[pyclass(frozen, module = "ecpp_prover._native")]
pub struct Document {
    #[pyo3(get)]
    text: String,
    #[pyo3(get)]
    format: &'static str,
    certificate: Certificate,
}

#[pymethods]
impl Document {
    #[staticmethod]
    fn read(py: Python, data: &[u8]) -> PyResult<Self> {
        py.detach(|| Self::from_source(data)).map_err(bad_input)
    }

    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        py.detach(|| {
            if path.is_dir() {
                return Err(from_io(&io::ErrorKind::IsADirectory.into(), &path));
            }
            let file = format::open(&path).map_err(|error| from_io(&error, &path))?;
            Self::from_source(file)
                .map_err(|error| bad_input(format!("{}: {error}", path.display())))
        })
    }

    #[getter]
    fn number(&self) -> Int {
        Int::from(&self.certificate.n)
    }

    #[getter]
    fn shortened_number(&self) -> String {
        self.certificate.n.shortened()
    }

    /// The position, the kind and the number of each step that the proof needs.
    fn steps(&self, py: Python, task: &Task) -> PyResult<Vec<(usize, &'static str, Int)>> {
        let outline = task.run(py, || ecpp_verifier::outline(&self.certificate))?;
        let steps = outline.map_err(from_rejection)?.into_iter();
        let steps = steps.map(|(n, step)| (step.position(), step.kind(), Int::from(&n)));
        Ok(steps.collect())
    }

    fn verify(&self, py: Python, task: &Task, expected: Option<Int>) -> PyResult<Int> {
        if let Some(expected) = expected {
            ecpp_verifier::expect(&self.certificate, &expected.into()).map_err(from_rejection)?;
        }
        Ok(Int::from(&task.run(py, || self.check(task))??))
    }

    fn convert(&self, py: Python, task: &Task, format: &str) -> PyResult<String> {
        let prover = Prover::new()
            .format(crate::format_named(format)?)
            .cancel_on(task.flag());
        task.run(py, || prover.convert(&self.certificate))?
            .map_err(from_prover)
    }
}

impl Document {
    fn from_source(source: impl Read) -> Result<Self, ReadError> {
        let text = format::decode(source)?;
        let (format, certificate) = match format::read(text.as_bytes()) {
            Ok((format::Format::Pari, certificate)) => (Format::Pari, certificate),
            Ok((format::Format::Mpu, certificate)) => (Format::Mpu, certificate),
            Ok((format::Format::Json, certificate)) => (Format::Json, certificate),
            Ok((_, certificate)) => (Format::Primo, certificate),
            // Only the prover reads the Coq that it writes.
            Err(error) => (Format::Coq, Format::Coq.read(&text).map_err(|_| error)?),
        };
        Ok(Self {
            text,
            format: format.name(),
            certificate,
        })
    }

    fn check(&self, task: &Task) -> PyResult<Number> {
        let plan = Plan::new(&self.certificate).map_err(from_rejection)?;
        let (task, steps, bits) = (task.clone(), plan.steps(), self.certificate.n.bits());
        let watch = move |fraction| {
            task.report(("check", steps, bits, fraction));
            if task.is_cancelled() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let verdict = plan.check(Backend::fastest()).watch(watch).verify();
        let prime = verdict.map_err(from_rejection)?;
        prime.ok_or_else(|| from_prover(ecpp_prover::Error::Cancelled))
    }
}
