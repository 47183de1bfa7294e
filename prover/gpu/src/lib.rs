//! Rounds of modular powers on OpenCL devices, one work-group a number.
//!
//! A [`Pool`] launches a round and returns at once with a [`Flight`]. Between rounds its devices
//! climb the [`Ladder`]s of any [`Party`]. Every value that comes back has been checked; the caller
//! computes the others itself.
//!
//! This crate is a private part of `ecpp-prover`. Its interface follows the prover's needs,
//! and other programs should not rely on it.
#![doc(hidden)]
#![deny(unsafe_code, clippy::undocumented_unsafe_blocks)]

mod device;
mod flight;
mod ladder;
mod measure;
#[allow(unsafe_code)]
mod opencl;
mod pace;
mod party;
mod pool;
mod power;
mod runner;
mod shape;
mod source;

pub use device::{Tally, Warn};
pub use flight::Flight;
pub use ladder::{Ladder, Sum};
pub use opencl::Card;
pub use pace::Pace;
pub use party::{Arrival, Party};
pub use pool::Pool;
pub use power::SmallPower;
pub use shape::{Arithmetic, Shape};
