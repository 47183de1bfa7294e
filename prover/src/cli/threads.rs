//! The pool of threads.

use std::num::NonZero;
use std::{env, thread};

use super::console::Console;
use super::failure::{Failure, Status};
use crate::system;

/// Threads beyond the cores only wait for each other, and widen the search to no purpose. Some are
/// allowed, to repeat a certificate from a larger machine.
const MOST_A_CORE: usize = 2;
const ALWAYS_ALLOWED: usize = 16;

/// Those that this process may run on.
pub(super) fn cores() -> usize {
    thread::available_parallelism().map_or(1, NonZero::get)
}

/// This process's rank, if Open MPI has started it.
pub(super) fn mpi_rank() -> Option<usize> {
    env::var("OMPI_COMM_WORLD_RANK").ok()?.parse().ok()
}

/// Unless told otherwise, Open MPI binds each rank to one core, or to one socket.
fn idle_cores_warning() -> Option<String> {
    mpi_rank().filter(|&rank| rank == 0)?;
    let ranks: usize = env::var("OMPI_COMM_WORLD_LOCAL_SIZE").ok()?.parse().ok()?;
    let (own, offered) = system::own_and_parent_cores()?;
    let used = ranks * own;
    (used < offered).then(|| {
        format!(
            "warning: mpirun has bound this node's ranks to {used} of its {offered} cores; \
             give it --bind-to none to use them all"
        )
    })
}

/// The main thread joins the pool, so K threads means K in all.
pub(super) fn start(asked: Option<u16>, console: Console) -> Result<(), Failure> {
    let cores = cores();
    if let Some(warning) = idle_cores_warning() {
        console.alert(&warning);
    }
    let from_environment = || env::var("RAYON_NUM_THREADS").ok()?.parse().ok();
    let asked = asked.map(usize::from).or_else(from_environment);
    let asked = asked.filter(|&asked| asked > 0).unwrap_or(cores);
    let threads = asked.min(ALWAYS_ALLOWED.max(MOST_A_CORE * cores));
    if threads < asked {
        console.note(&format!(
            "using {threads} threads, not {asked}: this process may run on only {}",
            super::report::counted(cores, "core")
        ));
    }
    ecpp_lanes::process::fit_heaps_to_address_space();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    pool.use_current_thread().build_global().map_err(|error| {
        let message = format!("cannot start {threads} threads: {error}; use fewer --threads");
        Failure::new(Status::NoProof, message)
    })
}
