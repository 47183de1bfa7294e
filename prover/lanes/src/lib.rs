//! Modular arithmetic on many numbers at once.
//!
//! A [`Ring`] holds one odd modulus in each lane of a [`Backend`]: eight lanes with AVX-512
//! IFMA, four with AVX2, one with GMP. Every operation acts on all lanes.
//!
//! This crate is a private part of `ecpp-prover`. Its interface follows the prover's needs,
//! and other programs should not rely on it.
#![doc(hidden)]
#![deny(clippy::undocumented_unsafe_blocks)]

#[cfg(test)]
mod against_rug;
mod backend;
mod euclid;
mod fourier;
mod gmp;
mod kernel;
mod limbs;
mod long;
mod montgomery;
mod pause;
mod power;
#[doc(hidden)]
pub mod process;
mod products;
mod ring;
mod roundings;
mod shape;
mod sieve;
#[cfg_attr(not(all(feature = "x86", target_arch = "x86_64")), expect(dead_code))]
mod vector;
#[cfg(all(feature = "x86", target_arch = "x86_64"))]
mod x86;

pub use backend::Backend;
pub use euclid::{first_remainders_at_most, gcds};
pub use kernel::{Kind, SIEVE_PRIME_BITS};
pub use limbs::MAX_LANES;
pub use long::{Divisor, Factors, long_product};
pub use pause::{Pause, Stopped, to_the_end};
pub use power::{Power, powers};
pub use products::products;
pub use ring::{Residue, Ring, SMALL_BITS};
pub use sieve::{Centre, Sieve};
