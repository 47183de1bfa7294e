//! The accounts of a simulation. Times are in nanoseconds.

use std::collections::BTreeMap;

use crate::cost::constants::PROOF_BYTES;

#[derive(Default)]
pub(super) struct Ledger {
    /// How many times everything happens.
    pub stride: f64,
    /// Rank 0's.
    pub clock: f64,
    pub busy: BTreeMap<&'static str, f64>,
    /// The time that the first rank's GPU is at work.
    pub gpu_busy: f64,
    pub bytes: f64,
    pub messages: f64,
    pub largest_message: f64,
    pub longest_unit: f64,
    /// The most bytes that the levels of the descent take, and that one worker does.
    pub search_bytes: f64,
    pub worker_bytes: f64,
}

impl Ledger {
    pub fn new(stride: u32) -> Self {
        let stride = stride.into();
        Self {
            stride,
            ..Self::default()
        }
    }

    pub fn count_message(&mut self, bytes: f64) {
        self.bytes += bytes * self.stride;
        self.messages += self.stride;
        self.largest_message = self.largest_message.max(bytes);
    }

    pub fn count_work(&mut self, job: &'static str, time: f64, longest_unit: f64) {
        *self.busy.entry(job).or_default() += time * self.stride;
        self.longest_unit = self.longest_unit.max(longest_unit);
    }

    /// For a proof whose n have so many bits in all. The levels are small by the time it is written.
    pub fn rank_bytes(&self, total_bits: f64, is_one_process: bool) -> f64 {
        let proof = PROOF_BYTES * total_bits;
        let coordinator = proof.max(self.search_bytes + proof / 4.0);
        match is_one_process {
            true => coordinator + self.worker_bytes,
            false => coordinator.max(self.worker_bytes),
        }
    }
}
