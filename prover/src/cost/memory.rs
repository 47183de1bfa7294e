//! The memory that a proof takes, and the share of a limit that each of its parts may have.

use super::constants::*;
use crate::algorithms::class_numbers::LARGEST_TABLE;
use crate::algorithms::trial_division::{Division, segment_width};

/// What one process may take.
#[derive(Clone, Copy)]
pub(crate) struct MemoryLimit {
    pub bytes: f64,
    pub threads: usize,
}

impl MemoryLimit {
    /// For the cofactors of one level.
    pub(super) fn for_candidates(self) -> f64 {
        CANDIDATE_BYTES.min(self.bytes * CANDIDATES_SHARE)
    }

    /// For one tower, while each thread may have one.
    pub(super) fn for_a_tower(self) -> f64 {
        LARGEST_TOWER_BYTES.min(self.bytes * TOWERS_SHARE / self.threads as f64)
    }
}

/// The levels that a descent keeps, if each has so many roots, discriminants and orders.
pub(crate) fn search_bytes(bits: f64, roots: f64, offers: f64, orders: f64) -> f64 {
    let candidates = (orders * bits * 3.0 / 16.0).min(CANDIDATE_BYTES);
    let level = |offers: f64| roots * bits / 8.0 + offers * OFFER_BYTES + candidates;
    level(offers) + LEVELS_KEPT as f64 * level(offers.min(OFFERS_KEPT as f64))
}

/// All but trial division, in a proof from so many bits on so many threads.
pub(super) fn other_bytes(bits: f64, threads: usize) -> f64 {
    // In a level of about the usual size, with about the usual gain.
    let (orders, steps) = (USUAL_ORDERS * bits / 50.0, bits / 40.0);
    let offers = orders * CORNACCHIAS_PER_ORDER.at(bits) * OFFERS_A_TRY;
    let search = search_bytes(bits, 2.0 * USUAL_ROOTS.at(bits), offers, orders);
    let class_numbers = DISCRIMINANT_LIMIT.at(bits).min(LARGEST_TABLE.into());
    let chores = CHECK_BYTES * bits * threads as f64;
    PROGRAM_BYTES + search + class_numbers + chores + PROOF_BYTES * steps * bits / 2.0
}

/// Trial division of numbers of so many bits, in a process with so many shares and threads.
pub(crate) fn division_bytes(division: Division, bits: u32, shares: usize, threads: usize) -> f64 {
    let range = f64::from(division.share_bits).exp2();
    if division.tree_size.is_none() {
        return SIEVE_BYTES * range;
    }
    let root = division.root_bits(bits);
    let width = (segment_width(root) as f64).min(range);
    let (root, segment) = (f64::from(root), 8.0 * PRIME_TABLE_BYTES * width);
    // When the segments change in width, the old ones stay a while.
    let primes = 2.0 * PRIME_TABLE_BYTES * range * shares as f64;
    let transforms = TRANSFORM_BYTES * segment.max(2.0 * root).min(LONGEST_TRANSFORM_BITS);
    let makers = (threads as f64).min(2.0 * range / width * shares as f64);
    primes + transforms + (TREE_BYTES * root * threads as f64).max(MAKING_BYTES * segment * makers)
}
