//! Rounds of modular powers on OpenCL devices, one work-group a number.
//!
//! A [`Pool`] launches a round and returns at once with a [`Flight`]. Every power that comes back
//! has been checked; the caller computes the others itself.
//!
//! This crate is a private part of `ecpp-prover`. Its interface follows the prover's needs,
//! and other programs should not rely on it.
#![doc(hidden)]
#![deny(unsafe_code, clippy::undocumented_unsafe_blocks)]

mod device;
mod flight;
mod measure;
#[allow(unsafe_code)]
mod opencl;
mod pace;
mod pool;
mod power;
mod runner;
mod shape;
mod source;

pub use device::{Tally, Warn};
pub use flight::Flight;
pub use opencl::Card;
pub use pace::Pace;
pub use pool::Pool;
pub use power::SmallPower;
pub use shape::{Arithmetic, Shape};
