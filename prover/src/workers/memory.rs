//! How much memory the workers may take.

use std::sync::LazyLock;

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use super::{Place, Workers};

/// A proof of fewer bits takes too little for the machine to be worth asking.
const MODEST_BITS: u32 = 3000;
/// The share of a machine that a proof leaves to the system.
const SPARED: f64 = 0.15;

impl Workers {
    /// The bytes that each process may take for a proof of this size, and the threads of one.
    pub fn memory_limit(&self, bits: u32) -> Option<(f64, usize)> {
        static OF_MACHINE: LazyLock<Option<f64>> = LazyLock::new(of_machine);
        let usual = || (bits >= MODEST_BITS).then(|| *OF_MACHINE)?;
        match &self.place {
            // Rank 0's machine says nothing of the others.
            #[cfg(feature = "cluster")]
            Place::Cluster(coordinator) => Some((self.memory? as f64, coordinator.most_threads())),
            Place::Pool | Place::SharedPool(_) => {
                let bytes = self.memory.map(|bytes| bytes as f64).or_else(usual)?;
                Some((bytes, rayon::current_num_threads()))
            }
        }
    }
}

/// Of all that it has, or that this process's cgroup allows. What is free would differ from run to run.
fn of_machine() -> Option<f64> {
    let (mut system, id) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
    system.refresh_memory();
    let only_this = ProcessesToUpdate::Some(&[id]);
    system.refresh_processes_specifics(only_this, false, ProcessRefreshKind::nothing());
    let cgroup = system.process(id).and_then(|this| this.cgroup_limits());
    let bytes = cgroup.map_or(system.total_memory(), |limits| limits.total_memory);
    (bytes > 0).then_some(bytes as f64 * (1.0 - SPARED))
}
