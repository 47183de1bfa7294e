//! `prove --batch` and `prove --parameters`: certificates for the entries of a list.
//!
//! The entries are read, and those that need no work get their verdicts. A plan puts the others in
//! order, the certifier finds or makes their certificates in the store, and the report tells of it.

mod certifier;
mod entry;
mod finding;
mod gauge;
mod log;
mod names;
mod plan;
mod report;
mod store;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use ecpp_verifier::programs::Stop;
use ecpp_verifier::programs::manifest::ManifestFile;
use serde_json::json;

use super::arguments::Arguments;
use super::console::Console;
use super::failure::{Failure, Status};
use super::signals;
use crate::files::{prepare_folder, remove_drafts};
use crate::workers::Place;
use crate::{Format, Prover, checkpoint};
use certifier::{Busy, Certifier, Proved};
use entry::Entry;
use finding::Verdict;
use log::{History, Log};
use names::Names;
pub(super) use names::Template;
use plan::Plan;
use report::{ADVICE, Report};
use store::Store;

/// How often a run looks whether another has let go of a checkpoint.
const PATIENCE: Duration = Duration::from_millis(200);

pub(super) fn run(
    arguments: &Arguments,
    prover: Prover,
    console: Console,
) -> Result<Status, Failure> {
    let backend = prover.workers().backend().name();
    let report = Arc::new(Report::open(arguments, backend, console)?);
    let at_stop = Arc::clone(&report);
    let limit = arguments.time_limit.filter(|_| !arguments.estimate);
    signals::watch(limit, ADVICE, move |stop| at_stop.stop(stop))
        .and_then(|()| settle_all(arguments, prover, &report, console))
        .inspect_err(|failure| report.ledger.fail(&failure.message))
}

fn settle_all(
    arguments: &Arguments,
    prover: Prover,
    report: &Report,
    console: Console,
) -> Result<Status, Failure> {
    let mut entries = entry::read(arguments, console)?;
    let known = arguments.forms.read(console)?;
    if !arguments.forms.factors.is_empty() && entries.iter().all(|it| it.listed().is_some()) {
        // A factor may serve a number that is kept, or that another shard has.
        entries
            .iter()
            .for_each(|entry| drop(entry.prover(&prover, &known)));
        known.name_unused(console);
    }
    let names = Names::of(&entries, arguments.name.as_ref(), arguments.format)?;
    let history = (arguments.log.as_deref()).map(|path| History::read(path, console));
    let history = history.transpose()?;
    if let Some(shard) = arguments.shard {
        entry::keep_share(&mut entries, shard);
    }
    entry::set_aside(&mut entries, arguments.max_digits);
    if !arguments.estimate {
        open_outputs(arguments, report)?;
    }
    let folder = arguments.output_dir.as_deref().filter(|it| it.is_dir());
    let store = folder.map(|folder| Store::index(folder, names, &entries, arguments, console));
    let store = store.transpose()?;
    if let Some(history) = history {
        // A manifest needs the certificates that are still there.
        let store = store
            .as_ref()
            .filter(|_| arguments.write_manifest.is_some());
        for entry in &mut entries {
            if let [n] = entry.wanted()
                && !store.is_some_and(|store| store.may_have(n))
            {
                entry.foregone = history.conclusion(n);
            }
        }
    }

    let plan = Plan::new(&entries, store.as_ref(), arguments, &prover, &known);
    let entries = Vec::from_iter(entries.into_iter().map(Arc::new));
    report.list(&entries, arguments.name.is_some());
    report.ledger.print_in_order(plan.families.concat());
    let Some(store) = store.as_ref().filter(|_| !arguments.estimate) else {
        return estimate(&entries, &plan, arguments, &prover, report, console);
    };
    let certifier = Certifier {
        store,
        prover: prover.place(Place::SharedPool(plan.proofs.max(1))),
        known: &known,
        gauge: &report.gauge,
        arguments,
        console,
    };
    let work = || work_through(&entries, &plan, &certifier, report);
    let open = entries.iter().filter(|it| it.foregone.is_none()).count();
    (report.gauge).during(plan.total_work(), open, entries.len(), work);
    report.finish()
}

/// No proof is started whose result would be lost.
fn open_outputs(arguments: &Arguments, report: &Report) -> Result<(), Failure> {
    if arguments.write_manifest.is_some() && arguments.format == Format::Coq {
        let reason = "--write-manifest needs a format that `verify` reads, and coq is none";
        return Err(Failure::bad_input(reason));
    }
    for folder in arguments.output_dir.iter().chain(&arguments.checkpoint) {
        prepare_folder(folder)?;
    }
    arguments.output_dir.as_deref().map(remove_drafts);
    if let Some(path) = &arguments.write_manifest {
        let _ = (report.manifest).set(ManifestFile::open(path).map_err(Failure::bad_input)?);
    }
    if let Some(path) = &arguments.log {
        let _ = report.log.set(Log::open(path)?);
    }
    Ok(())
}

/// An entry that another run is at work on is put off, until that run has let go of it.
fn work_through(entries: &[Arc<Entry>], plan: &Plan, certifier: &Certifier, report: &Report) {
    let (console, limit) = (certifier.console, certifier.arguments.time_limit);
    let mut families = Vec::from_iter(plan.families.iter().map(Vec::as_slice));
    while !families.is_empty() {
        let put_off = Mutex::new(Vec::new());
        share_out(&families, |&family| {
            let mut proved = Proved::new();
            for (index, &position) in family.iter().enumerate() {
                let (entry, work, start) =
                    (&entries[position], &plan.work[position], Instant::now());
                if !work.is_empty() && limit.is_some_and(|limit| console.elapsed() >= limit) {
                    report.stop(Stop::TimeLimit);
                }
                match certifier.certify(entry, work, &mut proved) {
                    Ok(found) => {
                        report.settle(position, entry, found, start.elapsed().as_secs_f64())
                    }
                    Err(Busy(folder)) => {
                        report.gauge.put_back(work.iter().sum());
                        return put_off
                            .lock()
                            .expect("no panic")
                            .push((&family[index..], folder));
                    }
                }
            }
        });
        let folders: Vec<_>;
        (families, folders) = put_off.into_inner().expect("no panic").into_iter().unzip();
        if let Some(first) = folders.first() {
            console.note(&format!(
                "waiting for another run, which is using {}",
                first.display()
            ));
            thread::sleep(PATIENCE);
            while folders.iter().all(|folder| checkpoint::is_held(folder)) {
                thread::sleep(PATIENCE);
            }
        }
    }
}

/// Each thread takes an item of its own, in order. One that finds none left helps the others.
fn share_out<T: Sync>(items: &[T], settle: impl Fn(&T) + Sync) {
    let next = AtomicUsize::new(0);
    rayon::broadcast(|_| {
        while let Some(item) = items.get(next.fetch_add(1, Relaxed)) {
            settle(item);
        }
    });
}

fn estimate(
    entries: &[Arc<Entry>],
    plan: &Plan,
    arguments: &Arguments,
    prover: &Prover,
    report: &Report,
    console: Console,
) -> Result<Status, Failure> {
    const CAVEAT: &str = "this is only an estimate: nothing was tested or proved";
    let (workers, mut status) = (prover.workers(), Status::NoProof);
    for (position, entry) in entries.iter().enumerate() {
        let conclusion =
            (entry.foregone.clone()).unwrap_or_else(|| Verdict::Unchecked.because(CAVEAT));
        if conclusion.verdict == Verdict::BadInput {
            status = Status::BadInput;
        }
        report
            .ledger
            .settle(position, |row| row.conclusion = conclusion);
    }
    let (outlook, backend) = (plan.outlook(&workers), workers.backend().name());
    let mut closed = report.ledger.close(None).expect("a stop ends the process");
    match arguments.json {
        true => closed.print_json(status as u8, backend, json!({ "estimate": outlook })),
        false => outlook.print(entries.len(), backend)?,
    }
    console.note(CAVEAT);
    closed.fault().map_or(Ok(status), |fault| {
        Err(Failure::new(Status::NoProof, fault))
    })
}
