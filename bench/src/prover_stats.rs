//! The parts of `prove --stats` that the tables use.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The phases, in the order in which a step meets them.
pub const PHASES: [&str; 10] = [
    "screening",
    "tables",
    "square_roots",
    "cornacchia",
    "trial_division",
    "stripping",
    "prime_tests",
    "planning",
    "curves",
    "self_check",
];

/// The phases that run on one thread.
pub const SERIAL_PHASES: [&str; 2] = ["screening", "planning"];

#[derive(Serialize, Deserialize)]
pub struct Stats {
    pub backend: String,
    pub steps: Vec<Step>,
    pub phases: BTreeMap<String, Phase>,
    pub backtracks: Vec<Backtrack>,
}

impl Stats {
    /// A phase that never ran counts as empty.
    pub fn phase(&self, name: &str) -> Phase {
        self.phases.get(name).copied().unwrap_or_default()
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Step {
    pub bits: u32,
    pub bits_gained: f64,
    /// The part of the gain that came after trial division.
    pub bits_stripped: f64,
    pub smoothness_bound: u64,
    pub discriminants_tried: u64,
    /// The sum of 2^t/h over those discriminants, with more for the units of −3 and −4.
    pub orders_expected: f64,
    pub orders_tried: u64,
    pub orders_tested: u64,
    pub orders_usable: u64,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Phase {
    pub seconds: f64,
    pub items: u64,
    /// The lanes of its batches, filled or not.
    pub lanes: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Backtrack {
    pub bits: u32,
}
