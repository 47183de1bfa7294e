//! What all the levels of one descent share.

use std::collections::{HashMap, HashSet};
use std::time::Instant;

use rug::Integer;

use crate::ecpp::cost::{Ladder, Plan};
use crate::ecpp::settings::Settings;
use crate::error::Error;
use crate::stats::{Phase, Stats};
use crate::workers::{Job, Workers};

pub(in crate::ecpp) struct Context<'a> {
    pub settings: &'a Settings,
    pub workers: &'a Workers,
    pub stats: &'a mut Stats,
    /// The numbers that were stepped to and given up.
    pub abandoned: HashSet<Integer>,
    /// By the bound of trial division.
    ladders: HashMap<u32, Ladder>,
}

impl<'a> Context<'a> {
    pub fn new(settings: &'a Settings, workers: &'a Workers, stats: &'a mut Stats) -> Self {
        Self {
            settings,
            workers,
            stats,
            abandoned: HashSet::new(),
            ladders: HashMap::new(),
        }
    }

    pub fn plan(&self, n: &Integer) -> Plan {
        Plan::new(
            n.significant_bits(),
            self.workers.backend(),
            self.workers.count(),
        )
    }

    pub fn ladder(&mut self, plan: &Plan) -> &mut Ladder {
        let bound_bits = plan.division.bound_bits;
        let new = || Ladder::new(bound_bits, &self.settings.strip);
        self.ladders.entry(bound_bits).or_insert_with(new)
    }

    /// Runs a job, and charges a phase with it.
    pub fn run<J: Job>(
        &mut self,
        phase: Phase,
        job: &J,
        items: &[J::Item],
        batch_size: usize,
    ) -> Result<Vec<J::Output>, Error> {
        let start = Instant::now();
        let outputs = self.workers.map(job, items, batch_size)?;
        self.stats.charge(phase, start, items.len(), 0);
        Ok(outputs)
    }

    /// [`Self::run`] with one vector to a batch.
    pub fn run_in_lanes<J: Job>(
        &mut self,
        phase: Phase,
        job: &J,
        items: &[J::Item],
    ) -> Result<Vec<J::Output>, Error> {
        let lanes = self.workers.backend().lanes();
        let outputs = self.run(phase, job, items, lanes)?;
        (self.stats).charge(
            phase,
            Instant::now(),
            0,
            items.len().next_multiple_of(lanes),
        );
        Ok(outputs)
    }
}
