//! Hands independent items of work to threads or MPI ranks, in batches.

#[cfg(feature = "cluster")]
pub(crate) mod cluster;
mod dispatcher;
mod flight;
mod memory;
#[cfg(test)]
mod tests;
mod threads;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ecpp_lanes::{Backend, Pause};

use crate::checkpoint::Memo;
use crate::gpu::Gpu;
pub(crate) use dispatcher::Dispatcher;
pub(crate) use flight::Flight;

/// Where batches run.
#[derive(Clone, Debug, Default)]
pub(crate) enum Place {
    /// The threads of rayon's current pool.
    #[default]
    Pool,
    /// The same, shared by this many proofs.
    SharedPool(usize),
    /// The threads of the other MPI ranks.
    #[cfg(feature = "cluster")]
    Cluster(Arc<cluster::Coordinator>),
}

/// Whatever runs the jobs of one proof.
#[derive(Clone)]
pub(crate) struct Workers {
    backend: Backend,
    pub place: Place,
    pub cancelled: Option<Arc<AtomicBool>>,
    pub memo: Option<Arc<Memo>>,
    /// In a cluster, the devices are those of the other ranks.
    pub gpu: Option<Gpu>,
    /// The user's limit, in bytes.
    pub memory: Option<u64>,
}

impl Workers {
    pub fn new(backend: Backend, place: Place) -> Self {
        Self {
            backend,
            place,
            cancelled: None,
            memo: None,
            gpu: None,
            memory: None,
        }
    }

    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// How many batches can run at once.
    pub fn count(&self) -> usize {
        match &self.place {
            Place::Pool => rayon::current_num_threads(),
            Place::SharedPool(proofs) => rayon::current_num_threads().div_ceil(*proofs),
            #[cfg(feature = "cluster")]
            Place::Cluster(coordinator) => coordinator.threads(),
        }
    }

    /// Says stop once the proof is cancelled.
    pub fn pause(&self) -> Pause {
        let flag = self.cancelled.clone();
        Pause::new(move || !flag.as_ref().is_some_and(|flag| flag.load(Relaxed)))
    }

    /// Other processes make their own tables.
    pub fn are_in_this_process(&self) -> bool {
        matches!(self.place, Place::Pool | Place::SharedPool(_))
    }
}
