//! Findings as JSON.

use ecpp_certificate_format::Format;
use ecpp_verifier::Shard;
use serde::Serialize;
use serde_json::{Value, json};

use crate::receipt::{LIST_VERSION, ReceiptFile};
use crate::report::PassedOver;
use crate::verdict::{Basis, Facts, Finding, Verdict};

/// What a report has besides its results. That of a shard is its receipt too.
#[derive(Serialize)]
pub struct Extra<'a> {
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    passed_over: &'a [PassedOver],
    #[serde(flatten)]
    share: Option<Share>,
}

#[derive(Serialize)]
struct Share {
    list_receipt_version: u32,
    proofs: Vec<ReceiptFile>,
    shard: Shard,
}

impl<'a> Extra<'a> {
    pub fn new(findings: &[Finding], passed_over: &'a [PassedOver], shard: Option<Shard>) -> Self {
        let bases = findings.iter().filter_map(|it| it.verdict.basis());
        let share = shard.map(|shard| Share {
            list_receipt_version: LIST_VERSION,
            proofs: bases.flat_map(|basis| basis.receipts.clone()).collect(),
            shard,
        });
        Self { passed_over, share }
    }
}

pub fn add_fields(finding: &Finding, object: &mut Value) {
    let n = match &finding.verdict {
        Verdict::Proved { n, .. } => Some(n),
        _ => finding.n.as_ref(),
    };
    if let (Some(n), Some(_)) = (n, &finding.facts) {
        let n = n.to_string();
        object["digits"] = n.trim_start_matches('-').len().into();
        object["n"] = n.into();
    }
    if let Some(facts) = &finding.facts {
        add_facts(object, facts);
    }
    match &finding.verdict {
        Verdict::Proved { basis, .. } | Verdict::Partial { basis, .. } => {
            add_basis(object, basis);
        }
        Verdict::Described(Some(time)) => {
            object["estimated_cpu_seconds"] = time.as_secs_f64().into();
        }
        Verdict::Rejected(refusal) => {
            object["step"] = refusal.step.into();
            object["hypothesis"] = refusal.hypothesis.into();
        }
        _ => {}
    }
}

fn add_facts(object: &mut Value, facts: &Facts) {
    match facts {
        Facts::Certificate(file) => {
            object["format"] = format_name(file.format).into();
            object["steps"] = file.steps_by_kind.values().sum::<usize>().into();
            object["steps_by_kind"] = json!(file.steps_by_kind);
            object["bytes"] = json!(file.bytes);
            object["sha256"] = json!(file.sha256);
        }
        Facts::Listed(entry) => entry.add_fields(object),
        Facts::Parameters { line, kind, bits } => {
            object["line"] = json!(line);
            object["kind"] = kind.to_string().into();
            object["bits"] = json!(bits);
        }
    }
}

fn add_basis(object: &mut Value, basis: &Basis) {
    if !basis.certificates.is_empty() {
        object["certificates"] = json!(basis.certificates);
    }
    if let Some(folder) = &basis.checkpoint {
        object["checkpoint"] = json!(folder);
        object["saved_steps"] = basis.saved_steps.into();
    }
    if let Some(count) = basis.merged {
        object["receipts"] = count.into();
    }
}

fn format_name(format: Format) -> &'static str {
    match format {
        Format::Primo1 => "primo1",
        Format::Primo2 => "primo2",
        Format::Primo3 => "primo3",
        Format::Primo4 => "primo4",
        Format::Pari => "pari",
        Format::PariText => "pari-text",
        Format::Flint => "flint",
        Format::Mpu => "mpu",
        Format::Json => "json",
        _ => "other",
    }
}
