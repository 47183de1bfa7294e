//! The subcommands. Each has its `Arguments`, and a `run` that returns its report.

pub mod awkward;
pub mod batch;
pub mod forms;
pub mod minimal;
pub mod plot;
pub mod predictions;
pub mod prove;
pub mod scaling;
pub mod simulate;
pub mod soak;
pub mod variants;
pub mod verify;
