//! What a proof took, step by step and phase by phase: the content of `--stats`.

use std::collections::BTreeMap;
use std::time::Instant;

use serde::Serialize;

/// The record of one run.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Stats {
    /// The steps of the finished chain. Those read from a checkpoint have no counts.
    pub steps: Vec<StepStats>,
    /// How many were read from a checkpoint. The times leave out the runs that made it.
    pub steps_resumed: usize,
    pub phases: BTreeMap<Phase, PhaseStats>,
    /// The steps that were taken and then given up.
    pub backtracks: Vec<Backtrack>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct StepStats {
    /// The size of n.
    pub bits: u32,
    /// `elliptic`, `n-1` or `n+1`.
    pub kind: &'static str,
    pub discriminant: Option<i64>,
    pub class_number: Option<u32>,
    /// log₂(n/q).
    pub bits_gained: f64,
    /// The last method to find a factor of s: `trial-division`, `rho`, `pm1`, `pp1` or `ecm`.
    pub method: &'static str,
    /// The part of the gain that came after trial division.
    pub bits_stripped: f64,
    /// Trial division removed the primes below this.
    pub smoothness_bound: u64,
    pub square_roots: u64,
    pub discriminants_tried: u64,
    /// The sum over those discriminants of (orders × chance that Cornacchia succeeds).
    pub orders_expected: f64,
    pub orders_tried: u64,
    /// The orders whose q had a probable-prime test, and those that passed it.
    pub orders_tested: u64,
    pub orders_usable: u64,
    /// How often the descent came back to this n.
    pub backtracks: u32,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Backtrack {
    /// How many steps led to the number that was given up.
    pub depth: usize,
    pub bits: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Phase {
    Screening,
    /// Lists of discriminants, class numbers and products of primes.
    Tables,
    SquareRoots,
    Cornacchia,
    TrialDivision,
    Stripping,
    PrimeTests,
    /// The coordinator's choices between the batches of the descent.
    Planning,
    /// Class fields, their roots, twists and points.
    Curves,
    SelfCheck,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct PhaseStats {
    /// Wall-clock time. Phases that run side by side share it as they share the workers.
    pub seconds: f64,
    /// Roots, discriminants, orders or steps, as befits the phase.
    pub items: u64,
    /// The lanes of all its vector batches, filled or not; 0 for a phase that has none.
    pub lanes: u64,
}

impl Stats {
    /// Charges a phase with the time since `start`, and with the items of that time.
    pub fn charge(&mut self, phase: Phase, start: Instant, items: usize) {
        self.add(phase, start.elapsed().as_secs_f64(), items);
    }

    pub fn add(&mut self, phase: Phase, seconds: f64, items: usize) {
        let total = self.phases.entry(phase).or_default();
        total.seconds += seconds;
        total.items += items as u64;
    }

    /// Counts items that ran in vectors of so many lanes.
    pub fn count(&mut self, phase: Phase, items: usize, lanes: usize) {
        let total = self.phases.entry(phase).or_default();
        total.items += items as u64;
        total.lanes += items.next_multiple_of(lanes) as u64;
    }

    /// Takes in the chores, which are timed by the thread, and leaves the other phases the rest of
    /// the time since `start`.
    pub fn share_with(&mut self, chores: Self, workers: usize, start: Instant) {
        let rest = start.elapsed().as_secs_f64() - chores.seconds() / workers as f64;
        let scale = (rest / self.seconds()).clamp(0.0, 1.0);
        (self.phases.values_mut()).for_each(|phase| phase.seconds *= scale);
        for (phase, part) in chores.phases {
            let total = self.phases.entry(phase).or_default();
            total.seconds += part.seconds / workers as f64;
            total.items += part.items;
            total.lanes += part.lanes;
        }
    }

    /// The time charged to all phases.
    pub fn seconds(&self) -> f64 {
        self.phases.values().map(|phase| phase.seconds).sum()
    }

    /// Charges a phase with what no other was charged with since `start`, when [`Self::seconds`]
    /// was `charged`.
    pub fn charge_remainder(&mut self, phase: Phase, start: Instant, charged: f64) {
        let remainder = start.elapsed().as_secs_f64() - (self.seconds() - charged);
        self.phases.entry(phase).or_default().seconds += remainder.max(0.0);
    }
}
