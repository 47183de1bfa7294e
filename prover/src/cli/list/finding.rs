//! What became of one entry, as a row of the report.

use std::path::PathBuf;
use std::sync::Arc;

use ecpp_certificate_format::printable;
use ecpp_verifier::programs::{Outcome, Row, Stop, as_cell, show};
use serde_json::{Value, json};

use super::entry::{Entry, Origin};
use crate::cli::failure::Status;

/// In order of gravity: a run has the status of its gravest. No fault hides behind work left undone.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    Proved {
        certificates: Vec<PathBuf>,
        /// Whether they were all there already.
        kept: bool,
    },
    /// `--log` has it as proved.
    Logged,
    /// An earlier entry has the same number.
    Repeated,
    /// It is too large, or the run was stopped first.
    Unchecked,
    NotPrime,
    BadInput,
    /// No certificate came.
    Failed,
    /// Parameters are not what they claim. This is the hypothesis that fails.
    Rejected(&'static str),
}

#[derive(Clone)]
pub(super) struct Conclusion {
    pub verdict: Verdict,
    pub message: String,
}

pub(super) struct Finding {
    pub name: String,
    /// None while a file that is still to be read stands for its entries.
    pub entry: Option<Arc<Entry>>,
    pub conclusion: Conclusion,
    pub seconds: f64,
    /// Whether a row without a certificate's name must give the label.
    pub tells_label: bool,
}

impl Verdict {
    pub fn because(self, message: impl AsRef<str>) -> Conclusion {
        Conclusion {
            verdict: self,
            message: printable(message.as_ref()),
        }
    }

    pub fn meaning(&self) -> (&'static str, Outcome, Status) {
        match self {
            Self::Proved { .. } => ("proved", Outcome::Passed, Status::Proved),
            Self::Logged => ("logged", Outcome::Skipped, Status::Proved),
            Self::Repeated => ("repeated", Outcome::Skipped, Status::Proved),
            Self::Unchecked => ("unchecked", Outcome::Skipped, Status::NoProof),
            Self::NotPrime => ("not-prime", Outcome::Failure, Status::NotPrime),
            Self::BadInput => ("bad-input", Outcome::Error, Status::BadInput),
            Self::Failed => ("failed", Outcome::Error, Status::NoProof),
            Self::Rejected(_) => ("rejected", Outcome::Failure, Status::NotPrime),
        }
    }
}

impl Conclusion {
    pub fn certificates(&self) -> &[PathBuf] {
        match &self.verdict {
            Verdict::Proved { certificates, .. } => certificates,
            _ => &[],
        }
    }

    /// The certificate's path, or why there is none.
    pub fn detail(&self) -> String {
        (self.certificates().first()).map_or_else(|| self.message.clone(), |path| show(path))
    }
}

impl Finding {
    pub fn pending(name: String, entry: Option<Arc<Entry>>, tells_label: bool) -> Self {
        Self {
            name,
            entry,
            conclusion: Verdict::Unchecked.because(""),
            seconds: 0.0,
            tells_label,
        }
    }
}

impl Row for Finding {
    fn name(&self) -> &str {
        &self.name
    }

    fn word(&self) -> &'static str {
        self.conclusion.verdict.meaning().0
    }

    fn outcome(&self) -> Outcome {
        self.conclusion.verdict.meaning().1
    }

    fn message(&self) -> String {
        self.conclusion.message.clone()
    }

    fn seconds(&self) -> f64 {
        self.seconds
    }

    fn add_fields(&self, object: &mut Value) {
        let certificates = self.conclusion.certificates().iter();
        object["certificates"] = certificates.map(|path| show(path)).collect();
        match self.conclusion.verdict {
            Verdict::Proved { kept, .. } => object["kept"] = kept.into(),
            Verdict::Rejected(hypothesis) => object["hypothesis"] = hypothesis.into(),
            _ => {}
        }
        let Some(entry) = &self.entry else { return };
        match &entry.origin {
            Origin::Batch(listed) => listed.add_fields(object),
            Origin::Parameters(parameters) => {
                object["line"] = json!(parameters.line);
                object["kind"] = parameters.kind.to_string().into();
            }
        }
        if let Some(n) = entry.primes.first().map(ToString::to_string) {
            object["bits"] = entry.bits().into();
            object["digits"] = n.trim_start_matches('-').len().into();
            object["n"] = n.into();
        }
    }

    fn leave_undone(&mut self, stop: Stop) {
        let foregone = self.entry.as_ref().and_then(|entry| entry.foregone.clone());
        let undone = || Verdict::Unchecked.because(format!("not proved yet ({})", stop.name()));
        self.conclusion = foregone.unwrap_or_else(undone);
    }

    fn is_kept(&self) -> bool {
        matches!(self.conclusion.verdict, Verdict::Proved { kept: true, .. })
    }

    fn cells(&self) -> (String, String) {
        let detail = self.conclusion.detail();
        let Some(Origin::Batch(listed)) = self.entry.as_ref().map(|entry| &entry.origin) else {
            return (as_cell(&self.name), detail);
        };
        let tells_label = self.tells_label && self.conclusion.certificates().is_empty();
        let detail = match listed.own_label().filter(|_| tells_label) {
            Some(label) => as_cell(&format!("{label}: {detail}")),
            None => detail,
        };
        (as_cell(&listed.place()), detail)
    }
}
