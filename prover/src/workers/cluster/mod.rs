//! Work on other processes. Rank 0 runs the proof and hands out its batches and chores.

mod coordinator;
mod flights;
#[cfg(feature = "mpi")]
pub(crate) mod mpi;
pub(crate) mod protocol;
mod schedule;

pub(crate) use coordinator::{Coordinator, Traffic};
