//! Checks primality certificates, with arithmetic that no prover shares.
//!
//! This crate translates a [`Certificate`] into claims and schedules them on the current rayon
//! pool. The verdict itself comes from `ecpp-kernel`.
//!
//! ```
//! let text = "[[10000000000000000000009, 1, 1, 1, [1, 1]]]";
//! let (_, forged) = ecpp_certificate_format::read(text.as_bytes())?;
//! let rejection = ecpp_verifier::verify(&forged).unwrap_err();
//! assert_eq!(rejection.hypothesis(), "no-cycle");
//!
//! let (_, certificate) = ecpp_certificate_format::read("101".as_bytes())?;
//! assert_eq!(ecpp_verifier::verify(&certificate)?.to_string(), "101");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Plan`] gives control over the back end, reports progress, and splits the work into shards.
//! A [`Check`] can also be stopped and resumed.

#![deny(unsafe_code, missing_docs, clippy::undocumented_unsafe_blocks)]

mod backend;
mod check;
mod claims;
mod composite;
mod digest;
mod estimate;
mod expected;
mod links;
mod lone_steps;
mod numbers;
mod outline;
mod parameters;
mod plan;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod programs;
mod rejection;
mod schedule;
mod shard;
mod witness;

use ecpp_certificate_format::{Certificate, Number};

pub use backend::{Backend, seed_guard};
pub use check::{Check, Memory};
pub use claims::{unchecked_any_claims, unchecked_claims};
pub use composite::{is_miller_rabin_witness, is_proper_factor};
pub use expected::expect;
pub use lone_steps::__check_steps;
pub use numbers::{abbreviate, evaluate, evaluate_within};
pub use outline::{__needed_steps, StepSize, outline};
pub use parameters::*;
pub use plan::Plan;
pub use rejection::Rejection;
pub use shard::{MergeError, Receipt, Shard};

/// Checks a certificate with the fastest back end, and returns the number that it proves prime.
pub fn verify(certificate: &Certificate) -> Result<Number, Rejection> {
    Plan::new(certificate)?.verify(Backend::fastest(), |_| ())
}
