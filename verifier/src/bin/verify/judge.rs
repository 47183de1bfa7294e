//! The second pass: from a job to its verdict.

use std::collections::{BTreeSet, HashMap};
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::Duration;

use ecpp_certificate_format::Number;
use ecpp_verifier::{Backend, Plan, Shard, StepSize, abbreviate};

use crate::checkpoint::Checkpoint;
use crate::job::{Job, Proof};
use crate::receipt::{ReceiptFile, Receipts};
use crate::report::Report;
use crate::verdict::{Basis, Refusal, Verdict};
use crate::warn;

const NEVER_STOPPED: &str = "the watch never breaks: a stop ends the process";
const CLASSES_AN_OCTAVE: f64 = 4.0;

pub enum Mode {
    Full,
    /// The seconds that a unit of work takes, for each class of sizes that has been timed.
    Info(Mutex<HashMap<u32, f64>>),
    Shard(Shard),
    Merge(Receipts),
}

pub struct Judge<'a> {
    pub report: &'a Report,
    pub mode: Mode,
    pub backend: Backend,
    pub checkpoint: Option<Checkpoint>,
    /// The work that the whole bar stands for.
    pub total_work: f64,
}

/// What the proofs of one job have shown so far.
#[derive(Default)]
struct Evidence {
    /// The numbers that the checks returned. A shard returns none.
    proved: Vec<Number>,
    steps: usize,
    basis: Box<Basis>,
}

impl Judge<'_> {
    pub fn examine(&self, job: &Job) -> Verdict {
        if let Mode::Info(rates) = &self.mode {
            let times = job.first_choices().map(|p| self.estimate(&p.steps, rates));
            return Verdict::Described(Some(times.sum()));
        }
        let (mut evidence, mut covered) = (Evidence::default(), Vec::new());
        for choices in job.proofs.chunk_by(|a, b| a.n == b.n) {
            if !covered.contains(&&choices[0].n) {
                match self.try_in_turn(job, choices, &mut evidence) {
                    Ok(proof) => covered.extend(&proof.covers),
                    Err(verdict) => return verdict,
                }
            }
        }
        let Evidence {
            mut proved,
            steps,
            basis,
        } = evidence;
        if let Mode::Shard(shard) = self.mode {
            return Verdict::Partial {
                shard,
                of_steps: steps,
                basis,
            };
        }
        let concluded = match &job.promise {
            Some(promise) => promise.conclude(&proved).map(|(p, text)| (p, Some(text))),
            None => Ok((proved.remove(0), None)),
        };
        concluded.map_or_else(Verdict::from, |(n, conclusion)| Verdict::Proved {
            n,
            conclusion,
            basis,
        })
    }

    /// Timing costs more than the check of a small certificate, so like sizes share one.
    fn estimate(&self, steps: &[StepSize], rates: &Mutex<HashMap<u32, f64>>) -> Duration {
        let Some(bits) = steps.iter().map(|step| step.bits()).max() else {
            return Duration::ZERO;
        };
        let (work, class) = (
            self.backend.work(steps),
            (bits as f64).log2() * CLASSES_AN_OCTAVE,
        );
        let time = || self.backend.estimate(steps).as_secs_f64() / work;
        let mut rates = rates.lock().expect("no thread has panicked");
        let rate = *rates.entry(class as u32).or_insert_with(time);
        Duration::try_from_secs_f64(work * rate).unwrap_or_default()
    }

    /// The first of the proofs of one number that holds, or else the fault of the best.
    fn try_in_turn<'p>(
        &self,
        job: &Job,
        choices: &'p [Proof],
        evidence: &mut Evidence,
    ) -> Result<&'p Proof, Verdict> {
        let (best, others) = choices.split_first().expect("a chunk is not empty");
        let Err(fault) = self.check(job, best, evidence) else {
            return Ok(best);
        };
        // Only the best is dealt out to the shards.
        if let Mode::Full = self.mode
            && let Some(other) = others.iter().find(|p| self.check(job, p, evidence).is_ok())
        {
            let (bad, good) = (best.file.name(), other.file.name());
            warn(&format!("{}: {bad} fails, so {good} was used", job.name));
            return Ok(other);
        }
        Err(match fault {
            Verdict::Rejected(refusal) if job.is_searched => {
                let reason = format!("{}: {}", best.file.name(), refusal.reason);
                Verdict::Rejected(Refusal { reason, ..refusal })
            }
            fault => fault,
        })
    }

    fn check(&self, job: &Job, proof: &Proof, evidence: &mut Evidence) -> Result<(), Verdict> {
        let plan = proof.plan()?;
        match &self.mode {
            Mode::Merge(receipts) => {
                let n = receipts.merge(&job.name, proof, &plan, &mut evidence.basis)?;
                evidence.proved.push(n);
                evidence.proved.extend_from_slice(&proof.covers);
            }
            _ => self.check_steps(job, proof, &plan, evidence)?,
        }
        evidence.steps += plan.steps();
        if job.is_searched {
            evidence.basis.certificates.push(proof.file.name());
        }
        Ok(())
    }

    fn check_steps(
        &self,
        job: &Job,
        proof: &Proof,
        plan: &Plan,
        evidence: &mut Evidence,
    ) -> Result<(), Verdict> {
        let count_saved =
            |steps| (self.report.rows).update(job.row, |row| row.saved_steps += steps);
        let memory = self.checkpoint.as_ref().map(|c| c.memory(count_saved));
        let mut check = plan.check(self.backend);
        if let Some(memory) = &memory {
            check = check.memory(memory);
        }
        let recalled = BTreeSet::from_iter(check.recalled().map(StepSize::position));
        let mut fresh = proof.steps.clone();
        fresh.retain(|step| !recalled.contains(&step.position()));
        let saved = proof.steps.len() - fresh.len();
        count_saved(saved);

        let share_of_bar = |steps| match proof.is_spare {
            true => 0.0,
            false => self.backend.work(steps) / self.total_work,
        };
        let (bar, left) = (&self.report.bar, share_of_bar(&fresh));
        drop(bar.part(share_of_bar(&proof.steps) - left));
        let part = bar.part(left);
        let check = check.watch(move |done| {
            part.set(done);
            ControlFlow::Continue(())
        });

        let folder = self.checkpoint.as_ref().map(Checkpoint::name);
        let folder = folder.filter(|_| saved > 0);
        if let Mode::Shard(shard) = self.mode {
            // Most rows have one, and a list may have 100,000 rows.
            evidence.basis.receipts.reserve_exact(1);
            evidence.basis.receipts.push(ReceiptFile {
                receipt: check.share(shard, &proof.steps)?.expect(NEVER_STOPPED),
                file_sha256: proof.file.sha256.clone(),
                line: proof.file.line,
                number: Some(abbreviate(&proof.n)),
                checkpoint: folder.clone(),
                saved_steps: (saved > 0).then_some(saved),
            });
        } else {
            let proved = check.verify_each(&proof.covers)?;
            evidence.proved.extend(proved.expect(NEVER_STOPPED));
        }
        evidence.basis.add_saved(folder.unwrap_or_default(), saved);
        Ok(())
    }
}
