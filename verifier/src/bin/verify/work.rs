//! The order and the threads in which tasks are surveyed and jobs are done.

use std::collections::HashMap;
use std::num::NonZero;
use std::sync::Mutex;
use std::time::Instant;

use ecpp_verifier::{Backend, Shard};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::checkpoint::Checkpoint;
use crate::input::is_standard;
use crate::job::Job;
use crate::judge::{Judge, Mode};
use crate::receipt::Receipts;
use crate::report::Report;
use crate::survey::Survey;
use crate::task::{self, Goal, Task};
use crate::verdict::Finding;

/// Small certificates, which cannot keep every thread busy alone, are checked so many together.
const TASKS_PER_THREAD: usize = 8;

/// Gives every row of the report its verdict.
pub fn run(report: &Report) -> Result<(), String> {
    pool(report.options.threads)?.install(|| run_on_pool(report))
}

/// More threads than cores would only take memory, and fewer will do if the system refuses some.
fn pool(threads: Option<u16>) -> Result<ThreadPool, String> {
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    let from_environment = || std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok();
    let asked = threads.or_else(from_environment).filter(|&count| count > 0);
    let mut count = asked.map_or(cores, |count| cores.min(count.into()));
    loop {
        match ThreadPoolBuilder::new().num_threads(count).build() {
            Err(_) if count > 1 => count /= 2,
            pool => return pool.map_err(|error| format!("cannot start a thread: {error}")),
        }
    }
}

fn run_on_pool(report: &Report) -> Result<(), String> {
    let options = &report.options;
    // A bar would get in the way of a certificate that is typed.
    if !options.named().any(|path| is_standard(path)) {
        report.bar.show("reading");
    }
    let tasks = task::list(report)?;
    report.rows.list(tasks.iter().map(Finding::of).collect());
    let mode = match options.shard {
        Some(shard) => Mode::Shard(shard),
        None if options.info => Mode::Info(Mutex::default()),
        None if options.merge.is_empty() => Mode::Full,
        None => Mode::Merge(Receipts::read(&options.merge)?),
    };
    let checkpoint = options.checkpoint.as_deref().map(Checkpoint::open);
    let checkpoint = checkpoint.transpose()?;

    let mut jobs = survey(report, tasks)?;
    if let Some(shard) = options.shard {
        deal(shard, &mut jobs);
    }
    let backend = options.backend();
    if options.time_limit.is_some() {
        // One long check must not use up the time of the short ones.
        jobs.sort_by_cached_key(|job| work(backend, job) as u128);
    }
    let judge = Judge {
        report,
        mode,
        backend,
        checkpoint,
        total_work: jobs.iter().map(|job| work(backend, job)).sum(),
    };
    report.bar.restart();
    in_groups(&jobs, Job::is_small, |job| {
        report.stop_if_late();
        report.bar.show(&job.name);
        let start = Instant::now();
        let verdict = judge.examine(job);
        report.settle(job.row, |finding| {
            finding.verdict = verdict;
            finding.seconds += start.elapsed().as_secs_f64();
        })
    })
    .try_for_each(|settled| settled)
}

/// The jobs, once the rows that need none have their verdicts.
fn survey(report: &Report, tasks: Vec<Task>) -> Result<Vec<Job>, String> {
    let survey = Survey::new(report, &tasks)?;
    let is_small = |(_, task): &(usize, &Task)| match &task.goal {
        Goal::File(source, _) => source.is_small(),
        _ => true,
    };
    let numbered = Vec::from_iter(tasks.iter().enumerate());
    let surveyed = in_groups(&numbered, is_small, |&(index, task)| {
        let rows = survey.examine(task);
        // Until all are read a task has one row, which is what a stop would report.
        if let Some((first, _)) = rows.first() {
            report.rows.update(index, |row| *row = first.clone());
        }
        rows
    });
    let (mut findings, mut jobs, mut settled) = (Vec::new(), Vec::new(), Vec::new());
    for (row, (finding, job)) in surveyed.flatten().enumerate() {
        match job.map(|job| (job, finding.name.clone())) {
            Some((job, name)) => jobs.push(Job { row, name, ..job }),
            None => settled.push(row),
        }
        findings.push(finding);
    }
    report.list_passed_over();
    if findings.is_empty() {
        return Err("no certificate was found".to_owned());
    }
    report.rows.list(findings);
    (settled.into_iter()).try_for_each(|row| report.settle(row, |_| ()))?;
    Ok(jobs)
}

/// Leaves each proof with this shard's steps. A proof that is listed twice is dealt out once.
fn deal(shard: Shard, jobs: &mut [Job]) {
    let proofs = jobs.iter_mut().flat_map(|job| &mut job.proofs);
    let proofs = Vec::from_iter(proofs.filter(|proof| !proof.is_spare));
    let (mut places, mut distinct) = (HashMap::new(), Vec::new());
    let place_of = Vec::from_iter(proofs.iter().map(|proof| {
        let key = (&proof.file.sha256, proof.file.line, &proof.n);
        *places.entry(key).or_insert_with(|| {
            distinct.push(&proof.steps[..]);
            distinct.len() - 1
        })
    }));
    let shares = shard.deal(&distinct);
    for (proof, place) in proofs.into_iter().zip(place_of) {
        proof.steps = shares[place].clone();
    }
}

fn work(backend: Backend, job: &Job) -> f64 {
    let proofs = job.first_choices();
    proofs.map(|proof| backend.work(&proof.steps)).sum()
}

/// Maps the items in order, as they are asked for: a large one alone, and small neighbours together.
fn in_groups<T: Sync, U: Send>(
    items: &[T],
    is_small: impl Fn(&T) -> bool,
    map: impl Fn(&T) -> U + Sync,
) -> impl Iterator<Item = U> {
    let group_size = TASKS_PER_THREAD * rayon::current_num_threads();
    let runs = items.chunk_by(move |a, b| is_small(a) && is_small(b));
    let groups = runs.flat_map(move |run| run.chunks(group_size));
    groups.flat_map(move |group| group.par_iter().map(&map).collect::<Vec<_>>())
}
