//! The trusted kernel of the verifier: integers, four theorems, and the joining of their claims.
//!
//! [`check`] turns a [`Claim`] into an [`Implication`], "n is prime if these numbers are".
//! [`join`] turns implications into a [`Prime`]. Nothing else can construct either value.
//!
//! ```
//! use ecpp_kernel::{Claim, Factor, Montgomery, NMinusOne, Natural, check, join};
//!
//! // 3·2^66 + 1 is prime, by Pocklington's theorem with the witness 5.
//! let n = (Natural::from(3) << 66) + &Natural::from(1);
//! let factors = vec![Factor { q: 2.into(), witness: 5.into() }];
//! let claim = Claim::NMinusOne(NMinusOne { n: n.clone(), factors });
//! let implications = check::<Montgomery>(&[&claim]).unwrap();
//! assert_eq!(join(&n, &implications).unwrap().value(), &n);
//! ```

#![no_std]
#![forbid(unsafe_code)]
#![deny(missing_docs, clippy::cast_possible_truncation)]
// A build profile does not travel with a published crate, so overflow checks are spelled out:
// machine arithmetic is `strict_*`, or wraps or carries by name. Shift counts are all below 64.
#![deny(clippy::arithmetic_side_effects)]

extern crate alloc;

mod chain;
mod claim;
mod goldwasser_kilian;
mod group;
mod limbs;
mod miller_rabin;
mod montgomery;
mod n_minus_one;
mod n_plus_one;
mod natural;
mod ring;

pub use chain::{Gap, Prime, check_links, join};
pub use claim::{Claim, Implication, Rejection, check};
pub use goldwasser_kilian::Elliptic;
pub use montgomery::Montgomery;
pub use n_minus_one::{Factor, NMinusOne, powers};
pub use n_plus_one::NPlusOne;
pub use natural::Natural;
pub use ring::Ring;
