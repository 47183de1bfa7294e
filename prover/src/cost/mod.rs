//! The cost model, which prices everything in bits of descent.
//!
//! At a given size a bit is worth λ nanoseconds: what the best search pays for one on average.
//! After trial division to B a cofactor is prime with probability p ≈ e^γ·ln B/ln n, and its gain
//! has a known distribution ([`dickman`]). A supply of orders at cost c each then bids the z
//! for which p·λ·E[max(gain − z, 0)] = c: it is worth drawing on while the best cofactor in hand
//! would gain less than z. B is the bound that makes λ least.

mod bids;
#[cfg(test)]
mod calibration;
pub(crate) mod constants;
mod curves;
pub(crate) mod dickman;
mod division;
mod estimate;
mod gpu;
mod memory;
mod rounds;
mod stripping;
pub(crate) mod timings;

use std::time::Duration;

use ecpp_lanes::Backend;
use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::algorithms::class_numbers::LARGEST_TABLE;
use crate::algorithms::discriminants::Limits;
use crate::algorithms::trial_division::{Division, LARGEST_SHARE_BITS};
use crate::algorithms::witness::radicals::has_cubic_formula;
use constants::*;
#[cfg(feature = "simulation")]
pub(crate) use curves::Tower;
pub(crate) use curves::{are_curves_eager, is_long_chore, witness_batch};
use division::Demand;
pub(crate) use estimate::{Estimate, machine_speed};
pub(crate) use gpu::GpuTimings;
pub(crate) use memory::MemoryLimit;
#[cfg(feature = "simulation")]
pub(crate) use memory::{division_bytes, search_bytes};
pub(crate) use rounds::Round;
pub(crate) use stripping::{Attempt, StrippingPlan};
use timings::Timings;

/// The parameters and prices of the search at one size. Times are in nanoseconds of one worker.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Pricing {
    pub division: Division,
    /// The class numbers up to this d come from a table.
    pub table_limit: u32,
    pub tests: Round,
    pub roots: Round,
    /// That of tests, were they on the CPU.
    pub stripping: Round,
    /// What the tests that find one prime cost.
    pub test_bits: f64,
    /// What the cofactors of the level may take, and what a tower may.
    pub candidate_bytes: f64,
    tower_bytes: f64,
    bits: f64,
    /// Those that the level's rounds are made for.
    workers: usize,
    cubics_have_formula: bool,
    timings: Timings,
    /// p.
    success: f64,
    /// λ.
    bit_time: f64,
    /// The bid at which a level usually ends, and the mean gain of a step.
    usual_bid: f64,
    gain: f64,
    /// The time to trial divide one order.
    division_time: f64,
    patience: f64,
}

/// What one proof has to work with.
#[derive(Clone, Copy)]
pub(crate) struct Capacity {
    backend: Backend,
    all: usize,
    /// Those that the rounds are made for. A wider round gains less and less, so the others are
    /// better left to the chores.
    descending: usize,
    /// The time of a curve that would hold up the end of the proof, in nanoseconds.
    patience: f64,
    /// What each order bears of the tables of primes, for each 2^20 of the bound. The first levels
    /// make them for all the rest.
    table_time: f64,
    gpu: Option<GpuTimings>,
    memory: MemoryLimit,
    /// What that leaves to trial division.
    division_bytes: f64,
}

impl Capacity {
    pub fn new(top_bits: u32, backend: Backend, all: usize) -> Self {
        let bits = f64::from(top_bits.max(65));
        let spared = (all as f64 * SPARED_FOR_CHORES.at(bits).min(MOST_SPARED)) as usize;
        let (descending, patience) = (all - spared, f64::INFINITY);
        let capacity = Self {
            backend,
            all,
            descending,
            patience,
            table_time: PRIME_TABLES_PER_ORDER.at(bits),
            gpu: None,
            memory: MemoryLimit {
                bytes: f64::INFINITY,
                threads: all,
            },
            division_bytes: f64::INFINITY,
        };
        let wall_time = bits * Pricing::at(bits, &capacity).bit_time / GROWTH / all as f64;
        Self {
            patience: (PATIENCE * wall_time).max(LEAST_PATIENCE),
            ..capacity
        }
    }

    /// With a smaller bound and smaller trees where those of a proof from `top_bits` would not fit.
    pub fn within(self, memory: MemoryLimit, top_bits: u32) -> Self {
        Self {
            memory,
            division_bytes: memory.bytes - memory::other_bytes(top_bits.into(), memory.threads),
            ..self
        }
    }

    /// What one process needs for that proof with the smallest bound.
    pub fn least_bytes(&self, top_bits: u32) -> f64 {
        let (bits, threads, division_bytes) = (top_bits.max(65), self.memory.threads, 0.0);
        let frugal = Pricing::at(
            bits.into(),
            &Self {
                division_bytes,
                ..*self
            },
        );
        memory::other_bytes(bits.into(), threads)
            + memory::division_bytes(frugal.division, bits, 1, threads)
    }

    fn has_room_for(&self, division: Division, bits: f64) -> bool {
        let threads = self.memory.threads;
        let shares = (division.shares() as usize * threads).div_ceil(self.all);
        memory::division_bytes(division, bits as u32, shares, threads) <= self.division_bytes
    }

    /// With GPUs, for the one size of their timings.
    pub fn with_gpu(self, gpu: Option<GpuTimings>) -> Self {
        Self { gpu, ..self }
    }
}

impl Pricing {
    pub fn new(n: &Integer, capacity: &Capacity) -> Self {
        Self {
            cubics_have_formula: has_cubic_formula(n),
            ..Self::at(n.significant_bits().into(), capacity)
        }
    }

    fn at(bits: f64, capacity: &Capacity) -> Self {
        let cpu_alone = Timings::at(capacity.backend.at_size(bits as u32), bits);
        let mut timings = cpu_alone;
        timings.gpu = capacity.gpu;
        let vector_time = timings.batch_of_tests(timings.lanes);
        let workers = (capacity.descending).min((vector_time / SMALLEST_SHARED_BATCH) as usize + 1);
        let usual_roots = USUAL_ROOTS.at(bits);
        let roots = Round::of_roots(usual_roots, workers, &timings);
        let root_time = timings.test * roots.discount();
        let spare_roots = (roots.time - usual_roots * root_time).max(0.0);
        let supply_time =
            ROOTS_PER_ORDER * root_time + CORNACCHIAS_PER_ORDER.at(bits) * timings.cornacchia;
        let least_bound = (1.5 * bits.log2()) as u32;
        let with_bound = |bound_bits: u32| {
            let b = f64::from(bound_bits);
            let success = (dickman::MERTENS * b / (bits - b)).min(0.5);
            let demand = Demand {
                bits,
                orders: USUAL_ORDERS / success,
                supply_time,
                table_time: capacity.table_time,
                workers,
                has_room_for: &|division| {
                    bound_bits == least_bound || capacity.has_room_for(division, bits)
                },
            };
            let division = demand.cheapest_division(bound_bits, &timings)?;
            let tests = Round::of_tests(success, workers, &timings);
            let is_on_gpu = timings.gpu.is_some_and(|gpu| gpu.takes_curves(tests));
            let curve = if is_on_gpu {
                USUAL_CURVE_WITH_A_GPU
            } else {
                USUAL_CURVE
            };
            let overhead = spare_roots + (STEP_OVERHEAD + curve) * timings.test;
            // A step costs its tests and its overhead, and the orders' bid makes up for that.
            let step_time = tests.time_to_success(success) + overhead + division.waste;
            let bid = b * break_even((division.time + supply_time) / (success * step_time));
            let bit_time = BIT_TIME_MARKUP * step_time / bid;
            Some(Self {
                division: division.method,
                table_limit: DISCRIMINANT_LIMIT.at(bits).min(LARGEST_TABLE.into()) as u32,
                tests,
                roots,
                stripping: Round::of_tests(success, workers, &cpu_alone),
                test_bits: timings.test * tests.discount() / (success * bit_time),
                candidate_bytes: capacity.memory.for_candidates(),
                tower_bytes: capacity.memory.for_a_tower(),
                bits,
                workers,
                cubics_have_formula: true,
                timings,
                success,
                bit_time,
                usual_bid: bid,
                gain: bid + GAIN_OVER_BID * b,
                division_time: division.time,
                patience: match is_on_gpu {
                    true => (PATIENCE_WITH_A_GPU * bits * bit_time / GROWTH / workers as f64)
                        .max(LEAST_PATIENCE),
                    false => capacity.patience,
                },
            })
        };
        let largest = LARGEST_SHARE_BITS + (capacity.all / WORKERS_A_SHARE).max(1).ilog2();
        let mut all = (least_bound..=largest).filter_map(with_bound);
        let mut best = all
            .next()
            .expect("no number is long enough to start beyond a share");
        // The sieve and the tree each have a best bound, so one rise does not end the search.
        for next in all {
            match next.bit_time / best.bit_time {
                ..1.0 => best = next,
                ..1.1 => {}
                _ => break,
            }
        }
        best
    }

    /// About how long a level lasts, on the machine of the cost tables.
    pub fn level_time(&self) -> Duration {
        Duration::from_nanos((self.gain * self.bit_time / self.workers as f64) as u64)
    }

    /// How many orders are tested for one prime, on average.
    pub fn usual_tests(&self) -> f64 {
        1.0 / self.success
    }

    /// The limits on d after so many widenings. Each prime in d doubles its chance, so beyond
    /// the table, where class numbers are dear, those with few primes stop sooner.
    pub fn limits(&self, widenings: u32) -> Limits {
        let least = f64::from(self.table_limit);
        let most = f64::from(self.table_limit == LARGEST_TABLE) * FAR_LIMIT.at(self.bits);
        std::array::from_fn(|primes| {
            let fewer = PRIMES_AT_THE_LIMIT.saturating_sub(primes) as i32;
            // The cast stops at the largest d.
            ((most / 4f64.powi(fewer)).max(least) * 4f64.powi(widenings as i32)) as u32
        })
    }
}

/// The share of a phase's work that lies below `bits`, in a proof that starts at `top_bits`.
pub(crate) fn share_below(bits: u32, top_bits: u32) -> f64 {
    (f64::from(bits) / f64::from(top_bits)).powf(GROWTH)
}

/// The u > 0 with excess(u) = ratio·u.
fn break_even(ratio: f64) -> f64 {
    let halve = |(low, high): (f64, f64), _| match (low + high) / 2.0 {
        middle if dickman::excess(middle) > ratio * middle => (middle, high),
        middle => (low, middle),
    };
    (0..16).fold((0.0, 4.0), halve).1
}
