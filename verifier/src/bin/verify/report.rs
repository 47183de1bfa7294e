//! The findings of a run, and all that is said of them together when it ends.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use ecpp_verifier::programs::manifest::{ManifestFile, Record};
use ecpp_verifier::programs::{Closed, Layout, Ledger, Outcome, Row, Stop, defuse_json, show};
use serde::Serialize;
use serde_json::json;

use crate::bar::Bar;
use crate::json::Extra;
use crate::options::Options;
use crate::verdict::{Basis, Facts, Finding, Verdict, cpu_time};
use crate::{exit_code, exit_code_of, warn};

pub struct Report {
    pub options: Options,
    pub rows: Ledger<Finding>,
    pub bar: Bar,
    manifest: Option<ManifestFile>,
    passed_over: Mutex<Vec<PassedOver>>,
    start: Instant,
}

/// Something in a folder that has no row.
#[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub struct PassedOver {
    name: String,
    reason: String,
}

impl Report {
    pub fn new(options: Options) -> Result<Self, String> {
        let layout = match options.json {
            true => Layout::Json,
            false => options.heading().map_or(Layout::Lines, Layout::Table),
        };
        let rows = Ledger::open("verify", layout, options.quiet, options.junit.as_deref())?;
        // Until the tasks are listed, the files that were named stand for them.
        rows.list(Vec::from_iter(
            options.named().map(|it| Finding::named(show(it))),
        ));
        let manifest = options.write_manifest.as_deref().map(ManifestFile::open);
        Ok(Self {
            manifest: manifest.transpose().inspect_err(|error| rows.fail(error))?,
            bar: Bar::new(options.quiet),
            passed_over: Mutex::default(),
            start: Instant::now(),
            options,
            rows,
        })
    }

    /// Records a verdict. An error means that standard output cannot be written.
    pub fn settle(&self, row: usize, change: impl FnOnce(&mut Finding)) -> Result<(), String> {
        self.rows.settle(row, |finding| {
            change(finding);
            let is_unread = finding.outcome() == Outcome::Error;
            if is_unread && self.options.json && self.options.heading().is_none() {
                warn(&format!("{}: {}", finding.name, finding.message()));
            }
        });
        self.rows.print_failed().map_or(Ok(()), Err)
    }

    pub fn pass_over(&self, path: &Path, reason: &str) {
        let (name, reason) = (show(path), reason.to_owned());
        self.passed_over().push(PassedOver { name, reason });
    }

    /// Names what a walk has passed over, once all of it is known.
    pub fn list_passed_over(&self) {
        let mut all = self.passed_over();
        all.sort();
        if self.options.is_list() && !self.options.quiet {
            for PassedOver { name, reason } in all.iter() {
                warn(&format!("{name}: passed over: {reason}"));
            }
        }
    }

    /// Writes the reports of a run that has done all its tasks, and returns its worst outcome.
    pub fn finish(&self) -> Result<Outcome, String> {
        let mut closed = self.rows.close(None);
        self.conclude(closed.as_mut().expect("a stop ends the process"))
    }

    /// Ends the process if the time limit has passed, so that no work starts after it.
    pub fn stop_if_late(&self) {
        if (self.options.time_limit).is_some_and(|limit| self.start.elapsed() >= limit) {
            self.stop(Stop::TimeLimit);
        }
    }

    /// Writes the reports with what is known, and ends the process.
    pub fn stop(&self, stop: Stop) {
        if let Some(mut closed) = self.rows.close(Some(stop)) {
            stop.exit(exit_code_of(self.conclude(&mut closed)));
        }
    }

    fn conclude(&self, closed: &mut Closed<Finding>) -> Result<Outcome, String> {
        let (options, passed_over) = (&self.options, self.passed_over());
        let worst = closed.rows().iter().map(Row::outcome).max();
        let mut worst = worst.ok_or("nothing was checked")?;
        if let Some(Err(error)) = (self.manifest.as_ref()).map(|it| write(it, closed.rows())) {
            warn(&error);
            worst = Outcome::Error;
        }
        let is_lone = closed.rows().len() == 1 && !options.is_list();
        let receipts = closed.rows()[0].verdict.basis().map(|it| &it.receipts[..]);
        if let (true, Some([receipt])) = (options.json && is_lone, receipts) {
            let mut receipt = receipt.clone();
            receipt.number = None;
            closed.print(&defuse_json(&format!("{:#}\n", json!(receipt))));
        } else if options.json {
            let extra = Extra::new(closed.rows(), &passed_over, options.shard);
            closed.print_json(exit_code(worst), &options.backend().to_string(), extra);
        } else if !is_lone && !options.quiet {
            let left_out = match (passed_over.len(), options.is_list()) {
                (0, _) => String::new(),
                (count, true) => format!("; {count} passed over"),
                (count, false) => format!("; folders not checked without --recursive: {count}"),
            };
            let (summary, estimate) = (closed.summary(), estimate(closed.rows()));
            closed.print(&format!("{summary}{estimate}{left_out}\n"));
        }
        if options.quiet {
            tell_what_is_trusted(closed.rows());
        }
        closed.fault().map_or(Ok(worst), Err)
    }

    fn passed_over(&self) -> MutexGuard<'_, Vec<PassedOver>> {
        (self.passed_over.lock()).unwrap_or_else(PoisonError::into_inner)
    }
}

/// The sum for `--info`, as the end of a summary.
fn estimate(findings: &[Finding]) -> String {
    let times = findings.iter().filter_map(|finding| match finding.verdict {
        Verdict::Described(time) => time,
        _ => None,
    });
    let sum = times.reduce(Duration::saturating_add);
    sum.map_or(String::new(), |sum| format!("; check: {}", cpu_time(sum)))
}

/// `--quiet` hushes the rows, but not that they rest on saved steps or on receipts.
fn tell_what_is_trusted(findings: &[Finding]) {
    let (mut all, mut names) = (Basis::default(), Vec::new());
    for finding in findings {
        if let Some(basis) = finding.verdict.basis().filter(|it| !it.caveat().is_empty()) {
            all.merged = all.merged.max(basis.merged);
            all.add_saved(
                basis.checkpoint.clone().unwrap_or_default(),
                basis.saved_steps,
            );
            names.push(&finding.name);
        }
    }
    let subject = match names[..] {
        [] => return,
        [name] => name.clone(),
        [first, ..] => format!("{first} and {} more", names.len() - 1),
    };
    warn(&format!("{subject}: no fault was found{}", all.caveat()));
}

/// A manifest that left out what failed would hide it, so it has every row or is not written.
fn write(manifest: &ManifestFile, findings: &[Finding]) -> Result<(), String> {
    let record = |finding: &Finding| match (&finding.verdict, &finding.facts) {
        (Verdict::Proved { .. } | Verdict::Described(_), Some(Facts::Certificate(file))) => {
            Some(Record {
                name: finding.name.clone(),
                number: finding.n.as_ref()?.to_string(),
                certificate: file.path.clone(),
                sha256: Some(file.sha256.clone()),
            })
        }
        _ => None,
    };
    match findings.iter().map(record).collect::<Option<Vec<_>>>() {
        Some(records) => manifest.write(records),
        None => {
            warn("the manifest is not written, since not every certificate has passed");
            Ok(())
        }
    }
}
