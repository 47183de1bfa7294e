//! How much a round of each job takes on, and in what batches.

use serde::{Deserialize, Serialize};

use super::Pricing;
use super::constants::*;
use super::gpu::GpuTimings;
use super::timings::Timings;

/// A round of exponentiations.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Round {
    pub width: usize,
    /// A vector, or 1 for a number that is spread across the lanes: dearer, but done sooner.
    pub batch: usize,
    pub is_on_gpu: bool,
    /// Of all the workers, busy or not.
    pub(super) time: f64,
    /// What an item costs, over what it would in a full vector.
    pub(super) surcharge: f64,
}

impl Round {
    /// One batch for each worker, or some numbers for each unit of a GPU: what finds a prime soonest.
    pub(super) fn of_tests(success: f64, workers: usize, timings: &Timings) -> Self {
        let most = (MOST_PRIMES_A_ROUND / success) as usize;
        let width = |batch| workers.min(most / batch).max(1) * batch;
        let time = |round: &Self| round.time_to_success(success);
        Self::cheapest(width, most, workers, timings, time)
    }

    /// For a level that usually takes so many roots on the CPU.
    pub(super) fn of_roots(usual: f64, workers: usize, timings: &Timings) -> Self {
        let fewest = FEWEST_ROOTS.max((usual / ROUNDS_OF_ROOTS) as usize);
        let most = FEWEST_ROOTS.max((usual * MOST_ROOTS_OVER_USUAL) as usize);
        let width = |batch| {
            let full = fewest.next_multiple_of(workers * batch);
            full.min(most.next_multiple_of(batch))
        };
        // Half a round is usually left over, and no level has less than one.
        let time = |round: &Self| (usual / round.width as f64 + 0.5).max(1.0) * round.time;
        Self::cheapest(width, most, workers, timings, time)
    }

    /// `width` is that of a round on the CPU, by its batch. One on a GPU has about `most` items at most.
    fn cheapest(
        width: impl Fn(usize) -> usize,
        most: usize,
        workers: usize,
        timings: &Timings,
        time: impl Fn(&Self) -> f64,
    ) -> Self {
        let is_forced = timings.gpu.is_some_and(|gpu| gpu.is_forced);
        let batches = [timings.lanes, 1].into_iter().filter(|_| !is_forced);
        let on_cpu = batches.map(|batch| Self::on_cpu(width(batch), batch, workers, timings));
        let on_gpu = timings.gpu.into_iter().flat_map(|gpu| {
            (gpu.widths(most)).map(move |width| Self::on_gpu(width, gpu, workers, timings))
        });
        (on_cpu
            .chain(on_gpu)
            .min_by(|a, b| time(a).total_cmp(&time(b))))
        .expect("one is allowed")
    }

    fn on_cpu(width: usize, batch: usize, workers: usize, timings: &Timings) -> Self {
        let turns = width.div_ceil(workers * batch);
        Self {
            width,
            batch,
            is_on_gpu: false,
            time: (turns * workers) as f64 * timings.batch_of_tests(batch),
            surcharge: timings.batch_of_tests(batch) / (batch as f64 * timings.test),
        }
    }

    /// The workers prepare the numbers, and then find other work for a part of the flight.
    fn on_gpu(width: usize, gpu: GpuTimings, workers: usize, timings: &Timings) -> Self {
        let preparing = width as f64 * timings.preparing();
        let time = preparing + IDLE_IN_A_FLIGHT * workers as f64 * gpu.flight(width);
        Self {
            width,
            batch: timings.lanes,
            is_on_gpu: true,
            time,
            surcharge: time / (width as f64 * timings.test),
        }
    }

    /// What a GPU makes of an item's price.
    pub(super) fn discount(self) -> f64 {
        if self.is_on_gpu { self.surcharge } else { 1.0 }
    }

    pub(super) fn time_to_success(self, success: f64) -> f64 {
        self.time / (1.0 - (1.0 - success).powi(self.width as i32))
    }
}

impl Pricing {
    /// The workers that divide by one share of the primes.
    fn workers_a_share(&self) -> usize {
        (self.workers / self.division.shares() as usize).max(1)
    }

    /// The orders that one round of trial division likes to have: a tree for each worker.
    pub(super) fn division_round(&self) -> usize {
        match self.division.tree_size {
            Some(size) => size as usize * self.workers_a_share(),
            None => self.tests.width.max(self.timings.lanes),
        }
    }

    /// How many of the waiting orders to divide now, and in batches of what size: one for each
    /// worker, with no trace parted from its negative. Every order is sent to every share, so shares
    /// take at most a round at a time, and no batch may run from one into the next.
    pub fn division_batches(&self, waiting: usize) -> (usize, usize) {
        let workers = self.workers_a_share();
        if self.division.shares() == 1 {
            return (waiting, waiting.div_ceil(workers).next_multiple_of(2));
        }
        let count = waiting.min(self.division_round());
        let batch = count.div_ceil(workers);
        (count / batch * batch, batch)
    }

    /// How many orders the next discriminants should promise.
    pub fn orders_wanted(&self, waiting: usize) -> f64 {
        let missing = self.division_round().saturating_sub(waiting) as f64;
        (1.1 * missing + 1.0).max(ORDERS_ROUND / self.success)
    }

    pub fn cornacchia_batch(&self, discriminants: usize) -> usize {
        let size = self.even_batch(discriminants, self.timings.cornacchia, 256);
        size.next_multiple_of(self.timings.lanes)
    }

    /// The primes differ in their count of discriminants, so their batches are small.
    pub fn listing_batch(&self, primes: usize) -> usize {
        self.even_batch(
            primes,
            LISTING * f64::from(self.table_limit).sqrt() / 30.0,
            4,
        )
    }

    pub fn finishing_batch(&self, roots: usize) -> usize {
        self.even_batch(roots, self.timings.finishing(self.bits), 64)
    }

    /// As many batches for each worker, of at most `most` items unless that is too short to hand out.
    fn even_batch(&self, items: usize, item_time: f64, most: usize) -> usize {
        let batches = items.div_ceil(self.workers * most).max(1) * self.workers;
        let fewest = (SMALLEST_SHARED_BATCH / item_time) as usize + 1;
        items.div_ceil(batches).max(fewest)
    }
}
