//! The trusted kernel of the verifier: integers, four theorems, and the joining of their claims.
//!
//! [`check_with`] turns an [`AnyClaim`] into an [`Implication`], "n is prime if these numbers are".
//! [`join`] turns implications into a [`Prime`]. Nothing else can construct either value.
//!
//! ```
//! use ecpp_kernel::{AnyClaim, Combined, Montgomery, Natural, Ring, check_with, join};
//!
//! // 2^89 − 1 is prime, by its n + 1 and the Lucas sequence with P = 4.
//! let n = (Natural::from(1) << 89) - &Natural::from(1);
//! let claim = Combined { n: n.clone(), minus: vec![], plus: vec![2.into()], lucas_p: 4.into() };
//! let implications = check_with(&[AnyClaim::Combined(claim)], Montgomery::new).unwrap();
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
mod combined;
mod compatibility;
mod goldwasser_kilian;
mod group;
mod limbs;
mod miller_rabin;
mod montgomery;
mod n_plus_one;
mod natural;
mod powers;
mod ring;
mod witness;

pub use chain::{Gap, Prime, check_any_links, join};
pub use claim::{AnyClaim, Failure, Implication, Rejection, check_with};
pub use combined::{Combined, Factor};
pub use compatibility::{Claim, NMinusOne, check, check_links};
pub use goldwasser_kilian::Elliptic;
pub use montgomery::Montgomery;
pub use n_plus_one::NPlusOne;
pub use natural::Natural;
pub use powers::powers;
pub use ring::{Halt, Ring};

/// The revision of the rules. It rises with any fix that rejects a claim which was accepted, so that
/// no record of an earlier check outlives the fix. A new rule leaves it alone.
pub const RULES_REVISION: u32 = 1;
