//! End-to-end tests of `prove`.

mod batches;
mod checkpoints;
mod command_line;
mod conversion;
mod formats;
mod interruptions;
mod mpi;
mod primes;
mod support;
