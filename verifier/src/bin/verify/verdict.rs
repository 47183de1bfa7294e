//! What was found out about one certificate.

use std::collections::BTreeMap;
use std::process::ExitCode;

use ecpp_certificate_format::{Format, Kind, Number};
use ecpp_verifier::{Rejection, Shard, abbreviate};

use crate::input::Document;
use crate::receipt::ReceiptFile;

/// From best to worst. A run has the status of its worst finding.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Proved,
    Partial,
    Rejected,
    Unreadable,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Self::Proved => 0,
            Self::Rejected => 1,
            Self::Unreadable => 2,
            Self::Partial => 3,
        }
    }

    pub fn exit_code(self) -> ExitCode {
        self.code().into()
    }
}

pub struct Finding {
    pub name: String,
    /// Absent if the file is unreadable.
    pub facts: Option<Facts>,
    pub verdict: Verdict,
    pub seconds: f64,
}

/// What a file says of itself.
pub struct Facts {
    pub format: Format,
    pub n: Number,
    pub steps_by_kind: BTreeMap<&'static str, usize>,
    pub bytes: u64,
    pub sha256: String,
}

pub enum Verdict {
    /// The number is the one that the kernel returned.
    Proved(Number),
    Merged {
        n: Number,
        receipts: usize,
    },
    Partial {
        shard: Shard,
        of_steps: usize,
        receipt: ReceiptFile,
    },
    Unchecked,
    Rejected(Refusal),
    Unreadable(String),
}

pub struct Refusal {
    pub step: Option<usize>,
    pub hypothesis: &'static str,
    pub reason: String,
}

impl From<Rejection> for Refusal {
    fn from(rejection: Rejection) -> Self {
        Self {
            step: rejection.step(),
            hypothesis: rejection.hypothesis(),
            reason: rejection.to_string(),
        }
    }
}

impl Facts {
    pub fn of(document: Document) -> Self {
        let mut steps_by_kind = BTreeMap::new();
        for step in &document.certificate.steps {
            let kind = match step.kind {
                Kind::Small => "small",
                Kind::Elliptic { .. } => "elliptic",
                Kind::NPlusOne { .. } => "n+1",
                Kind::NMinusOne { .. }
                | Kind::Bls3 { .. }
                | Kind::FactoredNMinusOne { .. }
                | Kind::Lucas { .. } => "n-1",
                _ => "other",
            };
            *steps_by_kind.entry(kind).or_default() += 1;
        }
        Self {
            format: document.format,
            n: document.certificate.n,
            steps_by_kind,
            bytes: document.bytes,
            sha256: document.sha256,
        }
    }

    pub fn steps(&self) -> usize {
        self.steps_by_kind.values().sum()
    }

    fn describe(&self) -> String {
        let Self { format, bytes, .. } = self;
        let count = |(kind, count)| format!("{count} {kind}");
        let steps = match Vec::from_iter(self.steps_by_kind.iter().map(count)) {
            kinds if kinds.is_empty() => "none".to_owned(),
            kinds => kinds.join(", "),
        };
        let n = abbreviate(&self.n);
        format!("format: {format}; number: {n}; steps: {steps}; size: {bytes} bytes")
    }
}

impl Verdict {
    pub fn status(&self) -> Status {
        match self {
            Self::Proved(_) | Self::Merged { .. } => Status::Proved,
            Self::Partial { .. } | Self::Unchecked => Status::Partial,
            Self::Rejected(_) => Status::Rejected,
            Self::Unreadable(_) => Status::Unreadable,
        }
    }

    pub fn word(&self) -> &'static str {
        match self {
            Self::Proved(_) | Self::Merged { .. } => "proved",
            Self::Partial { .. } => "partial",
            Self::Unchecked => "unchecked",
            Self::Rejected(_) => "rejected",
            Self::Unreadable(_) => "unreadable",
        }
    }
}

impl Finding {
    /// The verdict in words, on one line.
    pub fn message(&self) -> String {
        match &self.verdict {
            Verdict::Proved(n) => format!("{} is prime", abbreviate(n)),
            Verdict::Merged { n, receipts } => format!(
                "{} is prime; this verdict rests on the machines that made the receipts ({receipts})",
                abbreviate(n)
            ),
            Verdict::Partial {
                shard,
                of_steps,
                receipt,
            } => {
                let steps = receipt.receipt.checked_steps().len();
                format!("no fault in shard {shard} ({steps} of {of_steps} steps); this is no proof")
            }
            Verdict::Unchecked => self.facts.as_ref().map(Facts::describe).unwrap_or_default(),
            Verdict::Rejected(Refusal { reason, .. }) | Verdict::Unreadable(reason) => {
                reason.clone()
            }
        }
    }
}
