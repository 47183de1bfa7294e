//! What all the levels of one descent share.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use rug::Integer;

use super::prices;
use crate::algorithms::screening::screen;
use crate::cost::{Capacity, Pricing, Round, StrippingPlan};
use crate::error::Error;
use crate::job::{Job, PowerJob};
use crate::observer::Observer;
use crate::settings::Settings;
use crate::stats::{Phase, Stats};
use crate::workers::{Dispatcher, Flight};

/// A level that would take the CPU longer than this waits for a GPU's compiler, for the rest of
/// that time. A shorter one goes ahead.
const WORTH_A_COMPILER: Duration = Duration::from_secs(2);

pub(super) struct Context<'a> {
    pub settings: &'a Settings,
    pub dispatcher: &'a Dispatcher<'a>,
    /// Whoever is told of each round.
    pub observer: Option<&'a dyn Observer>,
    pub stats: Stats,
    /// The numbers that were stepped to and given up.
    pub abandoned: HashSet<Integer>,
    capacity: Capacity,
    /// By the bound of trial division.
    schedules: HashMap<u32, StrippingPlan>,
}

impl<'a> Context<'a> {
    pub fn new(settings: &'a Settings, dispatcher: &'a Dispatcher, top: &Integer) -> Self {
        Self {
            capacity: prices::capacity(top.significant_bits(), dispatcher.workers),
            settings,
            dispatcher,
            observer: None,
            stats: Stats::default(),
            abandoned: HashSet::new(),
            schedules: HashMap::new(),
        }
    }

    pub fn pricing(&self, n: &Integer) -> Pricing {
        Pricing::new(n, &self.capacity)
    }

    /// The prices with the GPUs that are ready, unless the CPU does better alone.
    pub fn pricing_with_gpu(&self, n: &Integer) -> Pricing {
        let (alone, bits) = (self.pricing(n), n.significant_bits());
        let patience = alone.level_time().saturating_sub(WORTH_A_COMPILER) / 2;
        match prices::gpu_timings(bits, self.dispatcher.workers, patience)(bits) {
            Some(timings) => Pricing::new(n, &self.capacity.with_gpu(Some(timings))),
            None => alone,
        }
    }

    pub fn schedule(&mut self, pricing: &Pricing) -> &mut StrippingPlan {
        let bound_bits = pricing.division.bound_bits;
        let new = || StrippingPlan::new(bound_bits, &self.settings.strip);
        self.schedules.entry(bound_bits).or_insert_with(new)
    }

    /// Screens a number on this thread.
    pub fn is_probable_prime(&self, n: &Integer) -> Result<bool, Error> {
        let dispatcher = self.dispatcher;
        Ok(screen(n, dispatcher.workers.backend(), dispatcher.pause())?.is_ok())
    }

    /// Runs a job, and charges a phase with it.
    pub fn run<J: Job>(
        &mut self,
        phase: Phase,
        job: &J,
        items: &[J::Item],
        batch_size: usize,
    ) -> Result<Vec<J::Output>, Error> {
        self.stats.add(phase, 0.0, items.len());
        self.run_uncounted(phase, job, items, batch_size)
    }

    /// The same for items that are not what the phase counts.
    pub fn run_uncounted<J: Job>(
        &mut self,
        phase: Phase,
        job: &J,
        items: &[J::Item],
        batch_size: usize,
    ) -> Result<Vec<J::Output>, Error> {
        let (start, done) = (Instant::now(), Cell::new(0));
        let observer = self.observer;
        let tell = |more| {
            done.update(|done| done + more);
            observer.inspect(|observer| observer.working(phase, done.get(), items.len()));
        };
        tell(0);
        let outputs = self.dispatcher.map_telling(job, items, batch_size, &tell)?;
        self.stats.charge(phase, start, 0);
        Ok(outputs)
    }

    /// Tells of a phase whose work has no items.
    pub fn announce(&self, phase: Phase) {
        (self.observer).inspect(|observer| observer.working(phase, 0, 0));
    }

    /// Waits for a flight, and charges a phase with that.
    pub fn land<J: PowerJob>(
        &mut self,
        phase: Phase,
        flight: Flight<J>,
    ) -> Result<Vec<J::Output>, Error> {
        self.announce(phase);
        let start = Instant::now();
        let outputs = self.dispatcher.land(flight)?;
        self.stats.charge(phase, start, 0);
        self.stats.count(phase, outputs.len(), 1);
        Ok(outputs)
    }

    /// [`Self::run`] for a job of exponentiations, whose batches are vectors or lone numbers.
    pub fn run_in_lanes<J: Job>(
        &mut self,
        phase: Phase,
        job: &J,
        items: &[J::Item],
        round: Round,
    ) -> Result<Vec<J::Output>, Error> {
        self.stats.count(phase, items.len(), round.batch);
        self.run_uncounted(phase, job, items, round.batch)
    }
}
