//! End-to-end tests of `prove`.

mod batches;
mod checkpoints;
mod command_line;
mod conversion;
mod coqprime;
mod forecasts;
mod formats;
mod gpu;
mod inputs;
mod interruptions;
mod jobs;
mod labels;
mod layers;
mod mpi;
mod outputs;
mod parameters;
mod primes;
mod special_forms;
mod support;
mod text;
mod traps;
