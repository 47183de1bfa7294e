//! The costly work that is left of a row once it has passed the survey.

use std::f64::consts::LOG2_10;
use std::sync::Arc;

use ecpp_certificate_format::Number;
use ecpp_verifier::programs::{Claimant, has_more_digits, part_for};
use ecpp_verifier::{Plan, Promise, StepSize};

use crate::verdict::Verdict;

/// How far a step's n may exceed the number that it helps to prove, under `--max-digits`.
const SLACK_BITS: f64 = 64.0;
/// About 1,500 digits.
const SMALL_BITS: usize = 5000;

#[derive(Default)]
pub struct Job {
    pub row: usize,
    pub name: String,
    /// Those for one number are neighbours, the best first.
    pub proofs: Vec<Proof>,
    /// Whether they were found by their numbers, so that the verdict names their files.
    pub is_searched: bool,
    /// For an entry of a parameter file.
    pub promise: Option<Box<Promise>>,
}

/// A chain in a file, from one number down.
pub struct Proof {
    pub n: Number,
    pub file: Claimant,
    /// The steps to check: all of them, or this shard's.
    pub steps: Vec<StepSize>,
    /// The primes of its entry that are on the chain.
    pub covers: Vec<Number>,
    /// Whether it is needed only if another fails.
    pub is_spare: bool,
}

/// The value of `--max-digits`.
#[derive(Clone, Copy)]
pub struct MaxDigits(pub Option<usize>);

impl Job {
    /// The proofs that are checked if none fails.
    pub fn first_choices(&self) -> impl Iterator<Item = &Proof> {
        self.proofs.iter().filter(|proof| !proof.is_spare)
    }

    /// Whether it may not keep every thread busy alone.
    pub fn is_small(&self) -> bool {
        let mut steps = self.first_choices().flat_map(|proof| &proof.steps);
        let is_short = |proof: &Proof| proof.n.bits() < SMALL_BITS as u64;
        self.first_choices().all(is_short) && steps.all(|step| step.bits() < SMALL_BITS)
    }
}

impl Proof {
    pub fn plan(&self) -> Result<Plan, Verdict> {
        let found = self.file.found().map_err(Verdict::Unreadable)?;
        Ok(match self.file.is_whole {
            true => Plan::new(&found.certificate),
            false => Plan::new(&part_for(Arc::unwrap_or_clone(found).certificate, &self.n)),
        }?)
    }
}

impl MaxDigits {
    pub fn admit(self, n: &Number) -> Result<(), Verdict> {
        self.refuse_if("it has", |most| has_more_digits(n, most))
    }

    /// A chain may rise, so a small number could hide large steps.
    pub fn admit_steps(self, steps: &[StepSize]) -> Result<(), Verdict> {
        let bits = steps.iter().map(|step| step.bits()).max().unwrap_or(0);
        let is_over = |most| bits as f64 > most as f64 * LOG2_10 + SLACK_BITS;
        self.refuse_if("one of its steps has", is_over)
    }

    fn refuse_if(self, subject: &str, is_over: impl Fn(usize) -> bool) -> Result<(), Verdict> {
        match self.0 {
            Some(most) if is_over(most) => Err(Verdict::Unchecked(format!(
                "{subject} more than the {most} digits of --max-digits"
            ))),
            _ => Ok(()),
        }
    }
}
