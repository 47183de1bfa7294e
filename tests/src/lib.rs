//! Support for the end-to-end tests: the programs, the fixtures and the outside judges.

mod fixtures;
mod oracles;
mod programs;

pub use fixtures::{fixture, fixtures_in, named_numbers, workspace_root};
pub use oracles::{gp, mpu_accepts, pari_accepts};
pub use programs::{
    Outcome, prove, prove_path, run, run_with_input, verify, verify_minimal, verify_path,
};

/// Says that a test cannot run here, past the harness's capture of output.
pub fn skipped(reason: &str) {
    use std::io::Write;
    writeln!(std::io::stderr(), "SKIPPED: {reason}").ok();
}
