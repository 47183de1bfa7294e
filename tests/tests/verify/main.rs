//! `verify`, `verify-minimal` and the kernel, against other programs and on real files.

mod certificates;
mod collections;
mod command;
mod faults;
mod formats;
mod kernel_arithmetic;
mod kernel_exhaustive;
mod long_checks;
mod manifest;
mod minimal;
mod parameters;
mod shards;
