//! Hands the rounds of one proof to its workers, and between those its chores.

use std::sync::OnceLock;
use std::time::Duration;

use ecpp_lanes::Pause;

use super::flight::{filled, unanswered};
use super::threads::Threads;
use super::{Place, Workers};
use crate::checkpoint::Keys;
use crate::chore::{Backlog, DoChore, Tools};
use crate::error::Error;
use crate::gpu::Gpu;
use crate::job::Job;

/// How long an idle thread looks for work, unless other proofs could use it.
const PATIENCE: Duration = Duration::from_millis(3);

pub(crate) struct Dispatcher<'a> {
    pub workers: &'a Workers,
    pub(super) threads: &'a Threads<'a>,
    pub(super) call_helpers: &'a dyn Fn(),
}

impl Workers {
    pub fn with_backlog<T>(
        &self,
        backlog: &dyn Backlog,
        do_chore: DoChore,
        work: impl FnOnce(&Dispatcher) -> T,
    ) -> T {
        let patience = PATIENCE * u32::from(matches!(self.place, Place::Pool));
        let (backend, gpu) = (self.backend, self.gpu.as_ref().map(Gpu::pool));
        let threads = &Threads::new(
            backlog,
            do_chore,
            Tools { backend, gpu },
            self.pause(),
            patience,
        );
        threads.beside(|call_helpers| {
            work(&Dispatcher {
                workers: self,
                threads,
                call_helpers,
            })
        })
    }
}

impl Dispatcher<'_> {
    pub fn pause(&self) -> &Pause {
        self.threads.pause()
    }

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
        tell: &dyn Fn(usize),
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
        self.pause().ask()?;
        #[cfg(feature = "cluster")]
        if let Place::Cluster(coordinator) = &self.workers.place {
            coordinator.await_chores(self.threads.backlog);
            return Ok(());
        }
        (self.call_helpers)();
        *waited += 1;
        match self.threads.do_chore() {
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
        tell: &dyn Fn(usize),
    ) -> Result<Vec<J::Output>, Error> {
        self.pause().ask()?;
        let (backend, batch_size) = (self.workers.backend, batch_size.max(1));
        let memo = self.workers.memo.clone().filter(|_| J::IS_WORTH_SAVING);
        let keys = OnceLock::new();
        let remember = move |job: &J, items: &[J::Item], outputs: &[J::Output]| match &memo {
            Some(memo) if memo.is_saving() => {
                memo.remember(keys.get_or_init(|| Keys::of(job)), items, outputs)
            }
            _ => Ok(()),
        };
        #[cfg(feature = "cluster")]
        if let Place::Cluster(coordinator) = &self.workers.place {
            let batches = Vec::from_iter(items.chunks(batch_size));
            let finished = |index: usize, outputs: &[J::Output]| {
                tell(outputs.len());
                remember(job, batches[index], outputs)?;
                Ok(self.pause().ask()?)
            };
            let outputs = coordinator.run(job, &batches, &finished, self.threads.backlog)?;
            return Ok(outputs.into_iter().flatten().collect());
        }
        let run = move |job: &J, items: &[J::Item], pause: &Pause| {
            pause.ask()?;
            let outputs = job.run(items, backend, pause)?;
            remember(job, items, &outputs).map(|()| outputs)
        };
        let tell = |outputs: &Vec<_>| tell(outputs.len());
        let outputs: Result<Vec<_>, _> = match items.len().div_ceil(batch_size) {
            count @ 2.. if rayon::current_num_threads() > 1 => {
                let (job, items) = (job.clone(), items.to_vec());
                let run = move |index, pause: &_| {
                    run(
                        &job,
                        items.chunks(batch_size).nth(index).unwrap_or_default(),
                        pause,
                    )
                };
                self.threads.in_order(count, run, tell, self.call_helpers)
            }
            _ => {
                (self.call_helpers)();
                let run = |items| run(job, items, self.pause()).inspect(tell);
                items.chunks(batch_size).map(run).collect()
            }
        };
        Ok(outputs?.into_iter().flatten().collect())
    }
}
