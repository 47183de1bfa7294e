//! A fast Atkin–Morain ECPP primality prover.
//!
//! A [`Prover`] turns a prime into the text of a certificate, which has already passed the
//! independent verifier of the `ecpp-verifier` crate.
//!
//! ```
//! use ecpp_prover::{Error, Format, Integer, Prover};
//!
//! let prime = (Integer::from(1) << 255) - 19;
//! let certificate = Prover::new().format(Format::Primo).prove(&prime)?;
//! assert!(certificate.starts_with("[PRIMO - Primality Certificate]"));
//!
//! let composite = prime + 2;
//! assert!(matches!(Prover::new().prove(&composite), Err(Error::NotPrime(_))));
//! # Ok::<(), Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]
// Some of the library serves only the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod algorithms;
mod binary;
mod certificate;
mod checkpoint;
mod chore;
#[cfg(feature = "cli")]
mod cli;
mod cost;
mod error;
mod files;
mod format;
mod gmp;
mod gpu;
mod job;
mod not_prime;
mod number;
mod observer;
mod progress;
mod proof;
mod prover;
mod recorder;
mod search;
mod settings;
#[cfg(feature = "cluster")]
mod shipping;
#[cfg(feature = "simulation")]
#[doc(hidden)]
pub mod simulation;
mod stats;
mod system;
#[cfg(test)]
mod testing;
mod workers;

pub use error::Error;
pub use format::Format;
pub use gpu::Gpu;
pub use not_prime::NotPrime;
pub use progress::{Progress, Stage};
pub use prover::Prover;
#[doc(no_inline)]
pub use rug::Integer;
pub use settings::{Method, Strip};

// The whole of the `prove` binary. It is no part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as __prove_main;

// Nor is what the Python package shares with it.
#[doc(hidden)]
pub use {files::save, number::evaluate};
