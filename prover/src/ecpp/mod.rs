//! Atkin–Morain: screen the number, descend to a small prime, then find each link's witness.

mod settings;

use rug::Integer;

use crate::error::Error;
use crate::proof::{Link, Proof, Witness};
use crate::stats::Stats;
use crate::workers::Workers;
pub(crate) use settings::{Allowed, Settings};
pub use settings::{Method, Strip};

/// Why a number is not prime.
#[derive(Debug, thiserror::Error)]
#[error("it is not prime")]
pub struct NotPrime;

/// Hears of each part of the proof as it is found. An error from it ends the run.
pub(crate) trait Observer: Sync {
    /// The chain now ends with this link, which has `depth` links before it.
    fn link_found(&self, depth: usize, link: &Link) -> Result<(), Error>;
    /// Only the first `length` links are kept, with their witnesses.
    fn chain_cut(&self, length: usize) -> Result<(), Error>;
    /// The link at `depth` has its witness. These come in any order.
    fn witness_found(&self, depth: usize, witness: &Witness) -> Result<(), Error>;
}

/// Proves n prime, carrying on from the `saved` start of a chain.
///
/// Saved links that do not join up, or that the settings do not allow, are cut off.
pub(crate) fn find_proof(
    _n: &Integer,
    _saved: Vec<(Link, Option<Witness>)>,
    _settings: &Settings,
    _workers: &Workers,
    _observer: &dyn Observer,
    _stats: &mut Stats,
) -> Result<Proof, Error> {
    Err(Error::GaveUp("the descent is being written".into()))
}

/// The share of a phase's work that lies below `bits`, in a proof that starts at `top_bits`.
pub(crate) fn share_below(bits: u32, top_bits: u32) -> f64 {
    (f64::from(bits) / f64::from(top_bits)).powf(3.7)
}
