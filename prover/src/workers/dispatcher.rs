//! Hands the rounds of one proof to its workers, and between those its chores.

use std::sync::OnceLock;
use std::time::Duration;

use super::chores::Chores;
use super::flight::{filled, unanswered};
use super::{Place, Workers, threads};
use crate::checkpoint::Keys;
use crate::chore::{Backlog, DoChore};
use crate::error::Error;
use crate::job::Job;

pub(crate) struct Dispatcher<'a> {
    pub workers: &'a Workers,
    pub(super) chores: &'a Chores<'a>,
    pub(super) summon: &'a dyn Fn(),
}

impl Workers {
    pub fn with_backlog<T>(
        &self,
        backlog: &dyn Backlog,
        do_chore: DoChore,
        work: impl FnOnce(&Dispatcher) -> T,
    ) -> T {
        let chores = &Chores {
            backlog,
            do_chore,
            backend: self.backend,
            gives_way: matches!(self.place, Place::Pool),
            summoned: 0.into(),
            is_over: Default::default(),
        };
        let workers = self;
        chores.beside(|summon| {
            work(&Dispatcher {
                workers,
                chores,
                summon,
            })
        })
    }
}

impl Dispatcher<'_> {
    /// The outputs of all items, in order. Batches of `batch_size` neighbours start in order.
    pub fn map<J: Job>(
        &self,
        job: &J,
        items: &[J::Item],
        batch_size: usize,
    ) -> Result<Vec<J::Output>, Error> {
        self.map_telling(job, items, batch_size, &|_| {})
    }

    /// As [`Self::map`], and tells how many more items are done as each batch ends.
    pub fn map_telling<J: Job>(
        &self,
        job: &J,
        items: &[J::Item],
        batch_size: usize,
        tell: &(dyn Fn(usize) + Sync),
    ) -> Result<Vec<J::Output>, Error> {
        let Some(recalled) = self.recall(job, items) else {
            return self.compute(job, items, batch_size, tell);
        };
        tell(recalled.iter().flatten().count());
        let computed = self.compute(job, &unanswered(items, &recalled), batch_size, tell)?;
        Ok(filled(recalled, computed))
    }

    /// The output of each item that an earlier run saved, if it saved any of this step.
    pub(super) fn recall<J: Job>(
        &self,
        job: &J,
        items: &[J::Item],
    ) -> Option<Vec<Option<J::Output>>> {
        let memo = self.workers.memo.as_ref().filter(|_| J::IS_WORTH_SAVING);
        memo?.recall(job, items)
    }

    /// Moves the chores on, with no round to come first. `waited` counts the calls in a row that
    /// found nothing for this thread to do.
    pub fn attend_to_chores(&self, waited: &mut u32) -> Result<(), Error> {
        self.workers.ensure_wanted()?;
        #[cfg(feature = "cluster")]
        if let Place::Cluster(coordinator) = &self.workers.place {
            coordinator.await_chores(self.chores.backlog);
            return Ok(());
        }
        (self.summon)();
        *waited += 1;
        match self.chores.do_one(self.workers.backend) {
            true => *waited = 0,
            false if *waited < 1000 => std::thread::yield_now(),
            false => std::thread::sleep(Duration::from_micros(u64::from(*waited - 1000).min(5000))),
        }
        Ok(())
    }

    pub(super) fn compute<J: Job>(
        &self,
        job: &J,
        items: &[J::Item],
        batch_size: usize,
        tell: &(dyn Fn(usize) + Sync),
    ) -> Result<Vec<J::Output>, Error> {
        let workers = self.workers;
        workers.ensure_wanted()?;
        let batches: Vec<_> = items.chunks(batch_size.max(1)).collect();
        let keys = OnceLock::new();
        let finished = |index: usize, outputs: &[J::Output]| {
            tell(outputs.len());
            let memo = workers.memo.as_ref();
            if let Some(memo) = memo.filter(|memo| J::IS_WORTH_SAVING && memo.is_saving()) {
                memo.remember(keys.get_or_init(|| Keys::of(job)), batches[index], outputs)?;
            }
            workers.ensure_wanted()
        };
        let run = |index: usize| {
            let outputs = job.run(batches[index], workers.backend);
            finished(index, &outputs).map(|()| outputs)
        };
        let outputs = match &workers.place {
            #[cfg(feature = "cluster")]
            Place::Cluster(coordinator) => {
                coordinator.run(job, &batches, &finished, self.chores.backlog)?
            }
            place => {
                (self.summon)();
                if matches!(place, Place::Pool) && batches.len() > 1 {
                    threads::keep_awake();
                }
                threads::in_order(batches.len(), &run)?
            }
        };
        Ok(outputs.into_iter().flatten().collect())
    }
}
