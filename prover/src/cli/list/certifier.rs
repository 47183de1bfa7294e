//! One entry: its relations, and for each of its primes a certificate, found or made.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Mutex;

use ecpp_certificate_format::Parameters;
use ecpp_verifier::{Promise, judge_parameters, outline};
use rug::Integer;

use super::entry::{Entry, Origin};
use super::finding::{Conclusion, Verdict};
use super::gauge::{Gauge, Task};
use super::names::with_label;
use super::store::{CHECKPOINT_BITS, Store};
use crate::cli::arguments::Arguments;
use crate::cli::console::Console;
use crate::cli::factors::Known;
use crate::cli::failure::{Failure, Status};
use crate::cli::saving::{explain, report_opening};
use crate::files::{Durability, write_atomically};
use crate::number::{shortened, to_integer};
use crate::recorder::Event;
use crate::stats::Stats;
use crate::{Format, Prover, checkpoint};

pub(super) struct Certifier<'a> {
    pub store: &'a Store<'a>,
    pub prover: Prover,
    pub known: &'a Known,
    pub gauge: &'a Gauge,
    pub arguments: &'a Arguments,
    pub console: Console,
}

/// The file for each number that a family has proved, for its own sake or on the way to another.
pub(super) type Proved = HashMap<Integer, Source>;

#[derive(Clone)]
pub(super) struct Source {
    path: PathBuf,
    kept: bool,
}

/// Another run is at work on a prime of the entry, in this checkpoint.
pub(super) struct Busy(pub PathBuf);

impl Certifier<'_> {
    /// `work` is what the gauge expects for each of the entry's primes.
    pub fn certify(
        &self,
        entry: &Entry,
        work: &[f64],
        proved: &mut Proved,
    ) -> Result<Conclusion, Busy> {
        let mut tasks = Vec::from_iter(work.iter().map(|&work| self.gauge.task(work)));
        match (&entry.foregone, &entry.origin) {
            (Some(conclusion), _) => Ok(conclusion.clone()),
            (None, Origin::Batch(_)) => self.certify_number(entry, tasks.remove(0)),
            (None, Origin::Parameters(parameters)) => {
                self.certify_parameters(entry, parameters, tasks, proved)
            }
        }
    }

    fn certify_number(&self, entry: &Entry, task: Task) -> Result<Conclusion, Busy> {
        let n = &entry.primes[0];
        Ok(match self.settle(entry, n, task, None)? {
            Ok(Source { path, kept }) => {
                let certificates = vec![path];
                Verdict::Proved { certificates, kept }.because(format!("{} is prime", shortened(n)))
            }
            Err(fault) if fault.status == Status::NotPrime => {
                Verdict::NotPrime.because(fault.message)
            }
            Err(fault) => Verdict::Failed.because(fault.message),
        })
    }

    fn certify_parameters(
        &self,
        entry: &Entry,
        parameters: &Parameters,
        tasks: Vec<Task>,
        proved: &mut Proved,
    ) -> Result<Conclusion, Busy> {
        let reject = |fault: ecpp_verifier::Rejection| {
            Verdict::Rejected(fault.hypothesis()).because(fault.to_string())
        };
        let promise = match judge_parameters(parameters) {
            Ok(promise) => promise,
            Err(fault) => return Ok(reject(fault)),
        };
        let primes = || (promise.primes.iter()).map(|(name, n)| (*name, to_integer(n)));
        let blame = |name, fault: Failure| match fault.status {
            Status::NotPrime => reject(Promise::blame(name, &fault.message)),
            _ => Verdict::Failed.because(format!("{name} = {}", fault.message)),
        };

        // No descent starts while a quick test could still reject the entry.
        for (name, n) in primes().filter(|(_, n)| !proved.contains_key(n)) {
            if let Err(error) = self.prover.screen(&n) {
                return Ok(blame(name, Failure::about(&n, error)));
            }
        }
        let (mut certificates, mut kept) = (Vec::new(), true);
        for ((name, n), task) in primes().zip(tasks) {
            let source = match proved.get(&n) {
                Some(source) => source.clone(),
                None => match self.settle(entry, &n, task, Some(proved))? {
                    Ok(source) => source,
                    Err(fault) => return Ok(blame(name, fault)),
                },
            };
            kept &= source.kept;
            certificates.push(source.path);
        }
        certificates.dedup();
        Ok(Verdict::Proved { certificates, kept }.because(&promise.conclusion))
    }

    /// Finds or makes n's certificate, and adds the numbers on its chain to `proved`.
    fn settle(
        &self,
        entry: &Entry,
        n: &Integer,
        task: Task,
        proved: Option<&mut Proved>,
    ) -> Result<Result<Source, Failure>, Busy> {
        let (path, found) = match self.store.find(n) {
            Some((path, certificate)) => (path, Some(certificate)),
            None => match self.prove(entry, n, &task)? {
                Ok(path) => (path, None),
                Err(fault) => return Ok(Err(fault)),
            },
        };
        self.store.remove_checkpoints(n);
        task.finish();
        let kept = found.is_some();
        let source = Source { path, kept };
        if let Some(proved) = proved {
            let certificate = found.or_else(|| self.store.read(&source.path, n));
            let steps = certificate.and_then(|certificate| outline(&certificate).ok());
            let on_the_way = steps.iter().flatten().map(|(n, _)| to_integer(n));
            for number in on_the_way.chain([n.clone()]) {
                proved.entry(number).or_insert_with(|| source.clone());
            }
        }
        Ok(Ok(source))
    }

    fn prove(
        &self,
        entry: &Entry,
        n: &Integer,
        task: &Task,
    ) -> Result<Result<PathBuf, Failure>, Busy> {
        if let Err(fault) = self.store.ensure_free(n) {
            return Ok(Err(fault));
        }
        let (folder, path) = (self.store.checkpoint(n), self.store.path(n));
        let (mut prover, mut durability) =
            (entry.prover(&self.prover, self.known), Durability::Cached);
        if let Some(folder) = &folder {
            (prover, durability) = (prover.checkpoint(&folder.path), Durability::Synced);
        }
        let is_narrated = self.console.is_verbose() && n.significant_bits() >= CHECKPOINT_BITS;
        let last_told = Mutex::new(None);
        let listen = |event: Event| match event {
            Event::CheckpointOpened(saved) => report_opening(saved, self.console),
            Event::Advanced(now) => {
                task.reach(now.fraction);
                let step = Some((now.stage, now.bits_left));
                if is_narrated
                    && std::mem::replace(&mut *last_told.lock().expect("no panic"), step) != step
                {
                    task.narrate(&entry.name(), now);
                }
            }
            _ => {}
        };
        // A proof that is there in another format, or in an archive, need not be sought again.
        let converted = (self.store.convertible(n)).find_map(|found| prover.convert(&found).ok());
        let tell = |survey: &_| self.known.tell(n, survey, &prover, self.console);
        let search = || prover.run_surveyed(n, &listen, &tell, &mut Stats::default());
        let proved = converted.map_or_else(search, Ok);
        let written = proved.and_then(|text| {
            if let Some(caveat) = self.arguments.format.caveat(&text) {
                self.console.alert(&format!("{}: {caveat}", path.display()));
            }
            write_atomically(&path, self.labelled(text, entry).as_bytes(), durability)
        });
        match (written, &folder) {
            (Ok(()), _) => Ok(Ok(path)),
            (Err(error), Some(folder)) if checkpoint::is_in_use(&error) => {
                Err(Busy(folder.path.clone()))
            }
            (Err(error), _) => Ok(Err(explain(n, error, folder.as_ref(), self.console))),
        }
    }

    /// Only Primo's format has a place for a label.
    fn labelled(&self, certificate: String, entry: &Entry) -> String {
        let is_asked = |listed: &&ecpp_verifier::programs::Entry| {
            self.arguments.format == Format::Primo
                && (self.arguments.name.is_some() || listed.is_one_of_many_files())
        };
        let listed = entry.listed().map(|(listed, _)| listed).filter(is_asked);
        match listed.and_then(|listed| listed.own_label()) {
            Some(label) => with_label(&certificate, &label),
            None => certificate,
        }
    }
}
