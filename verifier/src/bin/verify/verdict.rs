//! What was found out about one row.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use ecpp_certificate_format::{Format, Found, Kind, Number, ParameterKind};
use ecpp_verifier::programs::{Document, Entry, Outcome, Row, Stop};
use ecpp_verifier::{Rejection, Shard, abbreviate};
use serde_json::Value;

use crate::json;
use crate::receipt::ReceiptFile;
use crate::task::{Goal, Task};

#[derive(Clone)]
pub struct Finding {
    pub name: String,
    /// The number that the task is about, once that is known.
    pub n: Option<Number>,
    /// Absent until the file is read.
    pub facts: Option<Facts>,
    pub verdict: Verdict,
    pub seconds: f64,
    /// How many of its steps are in the checkpoint so far.
    pub saved_steps: usize,
}

/// What a file says of itself.
#[derive(Clone)]
pub enum Facts {
    Certificate(Arc<FileFacts>),
    Parameters {
        line: usize,
        kind: ParameterKind,
        bits: u64,
    },
    Listed(Arc<Entry>),
}

pub struct FileFacts {
    pub path: PathBuf,
    pub format: Format,
    pub steps_by_kind: BTreeMap<&'static str, usize>,
    pub bytes: u64,
    pub sha256: String,
}

#[derive(Clone)]
pub enum Verdict {
    /// There is none yet.
    Pending,
    Proved {
        /// The number that the check returned.
        n: Number,
        /// What follows for an entry of a parameter file.
        conclusion: Option<String>,
        basis: Box<Basis>,
    },
    Partial {
        shard: Shard,
        of_steps: usize,
        basis: Box<Basis>,
    },
    /// The answer to `--info`, with the CPU time of a check unless the links are broken.
    Described(Option<Duration>),
    /// Left undone, for this reason.
    Unchecked(String),
    Rejected(Refusal),
    Unreadable(String),
}

/// What a verdict rests on.
#[derive(Clone, Default)]
pub struct Basis {
    /// The files that an entry's primes came from.
    pub certificates: Vec<String>,
    /// The folder from which steps were taken on trust, if any were.
    pub checkpoint: Option<String>,
    pub saved_steps: usize,
    /// How many receipts were merged.
    pub merged: Option<usize>,
    /// Those that this shard made.
    pub receipts: Vec<ReceiptFile>,
}

#[derive(Clone)]
pub struct Refusal {
    pub step: Option<usize>,
    pub hypothesis: &'static str,
    pub reason: String,
}

impl From<Rejection> for Verdict {
    fn from(rejection: Rejection) -> Self {
        Self::Rejected(Refusal {
            step: rejection.step(),
            hypothesis: rejection.hypothesis(),
            reason: rejection.to_string(),
        })
    }
}

impl Facts {
    pub fn of(path: &Path, document: &Document, found: &Found) -> Self {
        let mut steps_by_kind = BTreeMap::new();
        for step in &found.certificate.steps {
            let kind = match &step.kind {
                Kind::Small => "small",
                Kind::Elliptic { .. } => "elliptic",
                Kind::NPlusOne { .. } => "n+1",
                Kind::NMinusOne { .. }
                | Kind::Bls3 { .. }
                | Kind::FactoredNMinusOne { .. }
                | Kind::Lucas { .. } => "n-1",
                Kind::Combined { plus, .. } if plus.is_empty() => "n-1",
                Kind::Combined { minus, .. } if minus.is_empty() => "n+1",
                Kind::Combined { .. } => "combined",
                _ => "other",
            };
            *steps_by_kind.entry(kind).or_default() += 1;
        }
        Self::Certificate(Arc::new(FileFacts {
            path: path.to_owned(),
            format: found.format,
            steps_by_kind,
            bytes: document.bytes,
            sha256: document.sha256.clone(),
        }))
    }
}

impl Basis {
    pub fn add_saved(&mut self, checkpoint: String, steps: usize) {
        if steps > 0 {
            self.checkpoint = Some(checkpoint);
            self.saved_steps = self.saved_steps.saturating_add(steps);
        }
    }

    /// What was taken on trust, as the end of a message.
    pub fn caveat(&self) -> String {
        let machines = |count| format!("the machines that made the receipts ({count})");
        let steps = self.saved_steps;
        let folder = |name| format!("the steps saved in the checkpoint {name} ({steps})");
        let trusted = [
            self.merged.map(machines),
            self.checkpoint.as_ref().map(folder),
        ];
        match Vec::from_iter(trusted.into_iter().flatten()) {
            trusted if trusted.is_empty() => String::new(),
            trusted => format!("; this verdict rests on {}", trusted.join(" and on ")),
        }
    }
}

impl Verdict {
    pub fn rejected(hypothesis: &'static str, reason: String) -> Self {
        Self::Rejected(Refusal {
            step: None,
            hypothesis,
            reason,
        })
    }

    pub fn basis(&self) -> Option<&Basis> {
        match self {
            Self::Proved { basis, .. } | Self::Partial { basis, .. } => Some(basis),
            _ => None,
        }
    }
}

impl Finding {
    /// With nothing known but a name.
    pub fn named(name: String) -> Self {
        Self {
            name,
            n: None,
            facts: None,
            verdict: Verdict::Pending,
            seconds: 0.0,
            saved_steps: 0,
        }
    }

    /// With what the task itself tells.
    pub fn of(task: &Task) -> Self {
        let mut finding = Self::named(task.name.clone());
        match &task.goal {
            Goal::File(_, role) => finding.n = role.expected().cloned(),
            Goal::Listed(entry, number) => {
                finding.facts = Some(Facts::Listed(entry.clone()));
                finding.n = number.as_ref().ok().cloned();
            }
            Goal::Parameters(entry) => {
                let (line, kind, bits) = (entry.line, entry.kind, entry.p.bits());
                finding.facts = Some(Facts::Parameters { line, kind, bits });
                finding.n = Some(entry.p.clone());
            }
        }
        finding
    }

    fn describe(&self, n: String) -> String {
        let Some(Facts::Certificate(file)) = &self.facts else {
            return format!("number: {n}");
        };
        let count = |(kind, count)| format!("{count} {kind}");
        let steps = match Vec::from_iter(file.steps_by_kind.iter().map(count)) {
            kinds if kinds.is_empty() => "none".to_owned(),
            kinds => kinds.join(", "),
        };
        let (format, bytes) = (file.format, file.bytes);
        format!("format: {format}; number: {n}; steps: {steps}; size: {bytes} bytes")
    }
}

impl Row for Finding {
    fn name(&self) -> &str {
        &self.name
    }

    fn word(&self) -> &'static str {
        match self.verdict {
            Verdict::Proved { .. } => "proved",
            Verdict::Partial { .. } => "partial",
            Verdict::Pending | Verdict::Described(_) | Verdict::Unchecked(_) => "unchecked",
            Verdict::Rejected(_) => "rejected",
            Verdict::Unreadable(_) => "unreadable",
        }
    }

    fn outcome(&self) -> Outcome {
        match self.verdict {
            Verdict::Proved { .. } => Outcome::Passed,
            Verdict::Rejected(_) => Outcome::Failure,
            Verdict::Unreadable(_) => Outcome::Error,
            _ => Outcome::Skipped,
        }
    }

    fn message(&self) -> String {
        let number = || self.n.as_ref().map_or("it".to_owned(), abbreviate);
        match &self.verdict {
            Verdict::Proved {
                n,
                conclusion,
                basis,
            } => {
                let is_prime = || format!("{} is prime", abbreviate(n));
                conclusion.clone().unwrap_or_else(is_prime) + &basis.caveat()
            }
            Verdict::Partial {
                shard,
                of_steps,
                basis,
            } => {
                let receipts = basis.receipts.iter();
                let steps: usize = receipts.map(|r| r.receipt.checked_steps().len()).sum();
                let (n, caveat) = (number(), basis.caveat());
                format!(
                    "no fault in shard {shard} ({steps} of {of_steps} steps) for {n}; \
                     this is no proof{caveat}"
                )
            }
            Verdict::Described(time) => {
                let time = time.map(|time| format!("; check: {}", cpu_time(time)));
                self.describe(number()) + &time.unwrap_or_default()
            }
            Verdict::Pending => format!("{} is not checked", number()),
            Verdict::Unchecked(reason) => format!("{} is not checked: {reason}", number()),
            Verdict::Rejected(Refusal { reason, .. }) | Verdict::Unreadable(reason) => {
                reason.clone()
            }
        }
    }

    fn seconds(&self) -> f64 {
        self.seconds
    }

    fn add_fields(&self, object: &mut Value) {
        json::add_fields(self, object);
    }

    fn leave_undone(&mut self, stop: Stop) {
        if let Verdict::Pending = self.verdict {
            self.verdict = Verdict::Unchecked(match self.saved_steps {
                0 => stop.to_string(),
                saved => format!("{stop}; steps in the checkpoint so far: {saved}"),
            });
        }
    }
}

/// An estimate in words, in the largest unit of which it has two.
pub fn cpu_time(time: Duration) -> String {
    let units = [
        (86400.0, "days"),
        (3600.0, "hours"),
        (60.0, "minutes"),
        (1.0, "seconds"),
    ];
    let counts = units.map(|(seconds, unit)| (time.as_secs_f64() / seconds, unit));
    match counts.into_iter().find(|&(count, _)| count >= 2.0) {
        Some((count, unit)) => format!("about {count:.0} {unit} of CPU time"),
        None => "under 2 seconds of CPU time".to_owned(),
    }
}
