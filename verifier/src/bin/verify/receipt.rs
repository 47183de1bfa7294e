//! Receipts as files: the library's receipt, bound to the bytes of one certificate.

use std::path::{Path, PathBuf};

use ecpp_certificate_format::{Number, printable};
use ecpp_verifier::{Plan, Receipt};
use serde::{Deserialize, Serialize};

use crate::input;

#[derive(Serialize, Deserialize)]
pub struct ReceiptFile {
    #[serde(flatten)]
    pub receipt: Receipt,
    pub file_sha256: String,
}

/// A receipt and its path, safe to print.
pub type Named = (String, ReceiptFile);

pub fn read_all(paths: &[PathBuf]) -> Result<Vec<Named>, String> {
    let named = |path: &PathBuf| match (input::show(path), read(path)) {
        (name, Ok(receipt)) => Ok((name, receipt)),
        (name, Err(error)) => Err(format!("{name}: {error}")),
    };
    paths.iter().map(named).collect()
}

fn read(path: &Path) -> Result<ReceiptFile, String> {
    serde_json::from_str(&input::read_text(path)?).map_err(|error| {
        let error = printable(&error.to_string());
        format!("not a receipt from `verify --shard I/K --json`: {error}")
    })
}

/// Merges receipts for the file with this hash, or names everything that is wrong with them.
pub fn merge(plan: &Plan, sha256: &str, receipts: &[Named]) -> Result<Number, String> {
    let is_ours = |(_, file): &&Named| file.file_sha256 == sha256;
    let (ours, foreign): (Vec<_>, Vec<_>) = receipts.iter().partition(is_ours);
    let blame = |(name, _): &Named| format!("{name} is foreign: it is for another file");
    let mut faults: Vec<_> = foreign.into_iter().map(blame).collect();
    let contents: Vec<_> = ours.iter().map(|(_, file)| file.receipt.clone()).collect();
    match plan.merge(&contents) {
        Ok(n) if faults.is_empty() => return Ok(n),
        Ok(_) => {}
        Err(error) => faults.extend(error.faults().map(|(at, fault)| match at {
            Some(index) => format!("{}: {fault}", ours[index].0),
            None => fault.to_owned(),
        })),
    }
    Err(faults.join("; "))
}
