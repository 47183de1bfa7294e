//! Where the verdicts go: the ledger, the log and the manifest, however the run ends.

use std::fs;
use std::sync::{Arc, Mutex, OnceLock};

use ecpp_certificate_format::Expression;
use ecpp_verifier::programs::manifest::{ManifestFile, Record};
use ecpp_verifier::programs::{Closed, Layout, Ledger, Stop, show};

use super::entry::Entry;
use super::finding::{Conclusion, Finding, Verdict};
use super::gauge::Gauge;
use super::log::Log;
use crate::cli::arguments::Arguments;
use crate::cli::console::Console;
use crate::cli::failure::{Failure, Status};
use crate::cli::report::counted;
use crate::cli::signals;
use crate::number::to_number;

pub(super) const ADVICE: &str = "run the same command again to resume";

pub(super) struct Report {
    pub ledger: Ledger<Finding>,
    pub gauge: Gauge,
    pub log: OnceLock<Log>,
    pub manifest: OnceLock<ManifestFile>,
    /// Those of the manifest, each after its entry's position.
    records: Mutex<Vec<(usize, Record)>>,
    /// A log that cannot be written does not stop the proofs.
    log_fault: OnceLock<String>,
    is_json: bool,
    is_batch: bool,
    backend: &'static str,
    console: Console,
}

impl Report {
    pub fn open(
        arguments: &Arguments,
        backend: &'static str,
        console: Console,
    ) -> Result<Self, Failure> {
        if let Some(folder) = (arguments.output_dir.as_ref()).filter(|_| arguments.junit.is_some())
        {
            // The report may lie in the folder. If that cannot be made, the run will say so.
            let _ = fs::create_dir_all(folder);
        }
        let (layout, noun) = match arguments.parameters {
            Some(_) => (Layout::Table("entry"), "entries"),
            None => (Layout::Tabs, "numbers"),
        };
        let layout = if arguments.json { Layout::Json } else { layout };
        let ledger = Ledger::open(
            "prove",
            layout,
            arguments.estimate,
            arguments.junit.as_deref(),
        );
        let ledger = ledger.map_err(Failure::bad_input)?;
        let sources = arguments.batch.iter().chain(&arguments.parameters);
        ledger.list(Vec::from_iter(
            sources.map(|path| Finding::pending(show(path), None, false)),
        ));
        Ok(Self {
            ledger,
            gauge: Gauge::new(noun, console),
            log: OnceLock::new(),
            manifest: OnceLock::new(),
            records: Mutex::default(),
            log_fault: OnceLock::new(),
            is_json: arguments.json,
            is_batch: arguments.parameters.is_none(),
            backend,
            console,
        })
    }

    pub fn list(&self, entries: &[Arc<Entry>], tells_labels: bool) {
        let row =
            |entry: &Arc<Entry>| Finding::pending(entry.name(), Some(entry.clone()), tells_labels);
        self.ledger.list(entries.iter().map(row).collect());
    }

    pub fn settle(&self, position: usize, entry: &Entry, conclusion: Conclusion, seconds: f64) {
        if let Some(Err(error)) = self.log.get().map(|log| log.add(entry, &conclusion))
            && self.log_fault.set(error.to_string()).is_ok()
        {
            self.console.alert(&format!("{error}; the proofs go on"));
        }
        if let Some(record) = self.manifest.get().and_then(|_| record(entry, &conclusion)) {
            self.records
                .lock()
                .expect("no panic")
                .push((position, record));
        }
        self.ledger.settle(position, |row| {
            (row.conclusion, row.seconds) = (conclusion, seconds)
        });
        if entry.foregone.is_none() {
            self.gauge.count_entry();
        }
    }

    /// The status of a run that has settled every entry.
    pub fn finish(&self) -> Result<Status, Failure> {
        let closed = self.ledger.close(None);
        self.conclude(&mut closed.expect("a stop ends the process"), None)
    }

    /// Ends the process at once, with a report of what is done.
    pub fn stop(&self, stop: Stop) {
        if let Some(mut closed) = self.ledger.close(Some(stop)) {
            let status = self
                .console
                .conclude(self.conclude(&mut closed, Some(stop)));
            let remainder = self.gauge.remainder().map(|text| text + "; ");
            let advice = remainder.unwrap_or_default() + ADVICE;
            signals::leave(stop, status, &advice, self.console);
        }
    }

    fn conclude(
        &self,
        closed: &mut Closed<Finding>,
        stop: Option<Stop>,
    ) -> Result<Status, Failure> {
        // After Ctrl-C, an earlier run's manifest is worth more than a part of this one's.
        let manifest = self
            .manifest
            .get()
            .filter(|_| stop.is_none_or(|stop| stop == Stop::TimeLimit));
        let unwritten = manifest.and_then(|file| self.write_manifest(file, closed.rows()).err());
        let unwritten = unwritten.or_else(|| self.log_fault.get().cloned());

        let verdicts = closed.rows().iter().map(|row| &row.conclusion.verdict);
        let status = match unwritten {
            Some(_) => Status::NoProof,
            None => verdicts
                .max()
                .map_or(Status::Proved, |gravest| gravest.meaning().2),
        };
        let total = closed.rows().len();
        let counts = match total {
            0 => "this shard has no entry".into(),
            _ => closed.counts(),
        };
        if self.is_json {
            closed.print_json(status as u8, self.backend, ());
        } else if !self.is_batch {
            closed.print(&format!("{total} in all: {counts}\n"));
        }
        if self.is_batch {
            let (total, seconds) = (
                counted(total, "number"),
                self.console.elapsed().as_secs_f64(),
            );
            self.console
                .note(&format!("{total} in {seconds:.3} s: {counts}"));
        }
        match closed.fault().or(unwritten) {
            Some(fault) => Err(Failure::new(Status::NoProof, fault)),
            None if closed.is_pipe_closed() => Ok(Status::ClosedPipe),
            None => Ok(status),
        }
    }

    fn write_manifest(&self, file: &ManifestFile, rows: &[Finding]) -> Result<(), String> {
        let mut records = std::mem::take(&mut *self.records.lock().expect("no panic"));
        records.sort_by_key(|(position, _)| *position);
        let distinct = rows
            .iter()
            .filter(|row| row.conclusion.verdict != Verdict::Repeated);
        let (recorded, distinct) = (records.len(), distinct.count());
        if recorded == 0 {
            self.console
                .alert("no number has a certificate, so no manifest was written");
            return Ok(());
        } else if recorded < distinct {
            self.console.alert(&format!(
                "the manifest has only {recorded} of the {distinct} numbers: the others have no certificate here"
            ));
        }
        file.write(records.into_iter().map(|(_, record)| record))
    }
}

/// The number stands as it was written, unless `verify` would not get the same value from that.
fn record(entry: &Entry, conclusion: &Conclusion) -> Option<Record> {
    let (certificate, (listed, n)) = (conclusion.certificates().first()?, entry.listed()?);
    let is_read_alike = |text: &String| {
        let value = Expression::parse(text).and_then(|it| ecpp_verifier::evaluate(&it));
        value.is_ok_and(|value| value == to_number(n))
    };
    let written = entry
        .expression()
        .map(|it| it.written())
        .filter(is_read_alike);
    Some(Record {
        name: listed.own_label().unwrap_or_else(|| listed.name()),
        number: written.unwrap_or_else(|| n.to_string()),
        certificate: certificate.clone(),
        sha256: None,
    })
}
