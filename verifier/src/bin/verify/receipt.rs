//! Receipts as files: the library's receipts, bound to the bytes of their certificates.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use ecpp_certificate_format::{Number, limits, printable};
use ecpp_verifier::programs::{Claimant, show};
use ecpp_verifier::{Plan, Receipt, Shard};
use serde::{Deserialize, Serialize};

use crate::input;
use crate::job::Proof;
use crate::verdict::{Basis, Verdict};

pub const LIST_VERSION: u32 = 1;

/// The receipt for one proof.
#[derive(Clone, Serialize, Deserialize)]
pub struct ReceiptFile {
    #[serde(flatten)]
    pub receipt: Receipt,
    pub file_sha256: String,
    /// Where the certificate starts, if the file has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// In a list, the number that was proved, shortened. It is only for people to read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub number: Option<String>,
    /// The shard's checkpoint, if it took steps from one, and how many.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub checkpoint: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub saved_steps: Option<usize>,
}

/// The report of a shard of a list, or of a shard that was stopped or found a fault.
#[derive(Deserialize)]
struct Report {
    /// Version 1 could leave it out after a fault in a lone certificate.
    shard: Option<Shard>,
    #[serde(default)]
    proofs: Vec<ReceiptFile>,
    results: Vec<Row>,
}

/// A report in which a proof is found at once.
struct List {
    shard: Option<Shard>,
    /// By the hash of the file, the line in it, and the hash of the proof.
    proofs: HashMap<(String, Option<usize>, String), ReceiptFile>,
    /// The rows that are not `partial`, by their names and by the hashes of their files.
    by_name: HashMap<String, Row>,
    by_sha256: HashMap<String, Row>,
}

#[derive(Clone, Deserialize)]
struct Row {
    name: String,
    verdict: String,
    message: String,
    sha256: Option<String>,
}

enum Contents {
    One(ReceiptFile),
    List(List),
}

/// The files given to `--merge`, with their paths.
pub struct Receipts(Vec<(String, Contents)>);

impl Receipts {
    pub fn read(paths: &[PathBuf]) -> Result<Self, String> {
        let named = |path: &PathBuf| match (show(path), read(path)) {
            (name, Ok(contents)) => Ok((name, contents)),
            (name, Err(error)) => Err(format!("{name}: {error}")),
        };
        paths.iter().map(named).collect::<Result<_, _>>().map(Self)
    }

    /// Merges the receipts for a proof of the row with this name, or says all that is wrong.
    pub fn merge(
        &self,
        row: &str,
        proof: &Proof,
        plan: &Plan,
        basis: &mut Basis,
    ) -> Result<Number, Verdict> {
        let (mut ours, mut unfinished, mut faults) = (Vec::new(), Vec::new(), Vec::new());
        let digest = plan.sha256();
        for (name, contents) in &self.0 {
            match contents.find(row, &proof.file, &digest) {
                Found::Receipt(file) => ours.push((name, file)),
                Found::Unfinished(shard) => unfinished.push(shard),
                Found::Fault(found) => faults.push(format!("{name} reports: {}", printable(found))),
                Found::Nothing => faults.push(format!("{name} is foreign: it is for another file")),
            }
        }
        if faults.is_empty() && !unfinished.is_empty() && self.is_one_split() {
            let shards = Vec::from_iter(unfinished.iter().map(Shard::to_string)).join(", ");
            return Err(Verdict::Unchecked(format!("shard {shards} left it undone")));
        }
        let receipts: Vec<_> = ours.iter().map(|(_, file)| file.receipt.clone()).collect();
        match plan.merge(&receipts) {
            Ok(n) if faults.is_empty() => {
                basis.merged = Some(self.0.len());
                for (_, file) in ours {
                    let folder = printable(file.checkpoint.as_deref().unwrap_or_default());
                    basis.add_saved(folder, file.saved_steps.unwrap_or(0));
                }
                return Ok(n);
            }
            Ok(_) => {}
            Err(error) => faults.extend(error.faults().map(|(at, fault)| match at {
                Some(index) => format!("{}: {fault}", ours[index].0),
                None => fault.to_owned(),
            })),
        }
        Err(Verdict::rejected("receipts", faults.join("; ")))
    }

    /// Whether there is one file for each shard.
    fn is_one_split(&self) -> bool {
        let shards = self.0.iter().map(|(_, contents)| match contents {
            Contents::One(file) => Some(file.receipt.shard()),
            Contents::List(list) => list.shard,
        });
        let (shards, count) = (HashSet::<_>::from_iter(shards), self.0.len());
        (1..=count).all(|index| shards.contains(&Shard::new(index, count)))
    }
}

/// What one file says of one proof.
enum Found<'a> {
    Receipt(&'a ReceiptFile),
    Unfinished(Shard),
    Fault(&'a str),
    Nothing,
}

impl Contents {
    fn find(&self, name: &str, file: &Claimant, digest: &str) -> Found<'_> {
        let list = match self {
            Self::One(one) if one.file_sha256 == file.sha256 => return Found::Receipt(one),
            Self::One(_) => return Found::Nothing,
            Self::List(list) => list,
        };
        let key = (file.sha256.clone(), file.line, digest.to_owned());
        let row = (list.by_name.get(name)).or_else(|| list.by_sha256.get(&file.sha256));
        match (list.proofs.get(&key), row, list.shard) {
            (Some(receipt), ..) => Found::Receipt(receipt),
            (None, Some(row), Some(shard)) if row.verdict == "unchecked" => {
                Found::Unfinished(shard)
            }
            (None, Some(row), _) => Found::Fault(&row.message),
            (None, None, _) => Found::Nothing,
        }
    }
}

impl From<Report> for List {
    fn from(mut report: Report) -> Self {
        report.results.retain(|row| row.verdict != "partial");
        let keyed = |file: ReceiptFile| {
            let digest = file.receipt.proof_sha256().to_owned();
            ((file.file_sha256.clone(), file.line, digest), file)
        };
        let rows = || report.results.iter().cloned();
        Self {
            shard: report.shard,
            proofs: report.proofs.into_iter().map(keyed).collect(),
            by_name: rows().map(|row| (row.name.clone(), row)).collect(),
            by_sha256: (rows().filter_map(|row| Some((row.sha256.clone()?, row)))).collect(),
        }
    }
}

fn read(path: &Path) -> Result<Contents, String> {
    parse(&input::read_text(path, limits::BYTES)?).map_err(|error| {
        let error = printable(&error.to_string());
        format!("not a receipt from `verify --shard I/K --json`: {error}")
    })
}

fn parse(text: &str) -> serde_json::Result<Contents> {
    #[derive(Deserialize)]
    struct Head {
        list_receipt_version: Option<u32>,
        exit_code: Option<u8>,
    }
    let head: Head = serde_json::from_str(text)?;
    match (head.list_receipt_version, head.exit_code) {
        (Some(LIST_VERSION), _) | (None, Some(1 | 2)) => {
            serde_json::from_str(text).map(|report: Report| Contents::List(report.into()))
        }
        (None, _) => serde_json::from_str(text).map(Contents::One),
        (Some(version), _) => Err(serde::de::Error::custom(format!(
            "unknown version {version}"
        ))),
    }
}
