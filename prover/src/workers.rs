//! Hands independent items of work to threads, in batches.

use ecpp_lanes::Backend;
use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::Error;

/// A pure function of many items. An item's output depends on the job and the item alone,
/// never on its batch or the back end, so it may be computed anywhere, or remembered.
pub(crate) trait Job: Serialize + DeserializeOwned + Sync {
    /// Tells the jobs apart in messages and checkpoints.
    const NAME: &'static str;
    type Item: Serialize + DeserializeOwned + Sync;
    type Output: Serialize + DeserializeOwned + Send;

    /// One output for each item, in order.
    fn run(&self, items: &[Self::Item], backend: Backend) -> Vec<Self::Output>;
}

/// Whatever runs the jobs of one proof.
pub(crate) struct Workers {
    backend: Backend,
}

impl Workers {
    /// The threads of rayon's current pool.
    pub fn local(backend: Backend) -> Self {
        Self { backend }
    }

    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// How many batches can run at once.
    pub fn count(&self) -> usize {
        rayon::current_num_threads()
    }

    /// The outputs of all items, in order. Batches of `batch_size` neighbours start in order.
    pub fn map<J: Job>(
        &self,
        job: &J,
        items: &[J::Item],
        batch_size: usize,
    ) -> Result<Vec<J::Output>, Error> {
        self.map_reporting(job, items, batch_size, &|_, _| Ok(()))
    }

    /// As [`Self::map`], and tells `finished` each item's index and output once it is known.
    pub fn map_reporting<J: Job>(
        &self,
        job: &J,
        items: &[J::Item],
        batch_size: usize,
        finished: &(dyn Fn(usize, &J::Output) -> Result<(), Error> + Sync),
    ) -> Result<Vec<J::Output>, Error> {
        let next = std::sync::atomic::AtomicUsize::new(0);
        let batches: Vec<_> = items.chunks(batch_size).collect();
        let mut done = (0..batches.len())
            .into_par_iter()
            .with_max_len(1)
            .map(|_| {
                let index = next.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
                let outputs = job.run(batches[index], self.backend);
                for (offset, output) in outputs.iter().enumerate() {
                    finished(index * batch_size + offset, output)?;
                }
                Ok((index, outputs))
            })
            .collect::<Result<Vec<_>, Error>>()?;
        done.sort_by_key(|(index, _)| *index);
        Ok(done.into_iter().flat_map(|(_, outputs)| outputs).collect())
    }
}
