//! A fast Atkin–Morain ECPP primality prover.

mod ecpp;
mod error;
mod proof;
mod stats;
mod workers;
