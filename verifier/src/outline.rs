//! The sizes of a proof's steps, which are known before any arithmetic modulo n.

use std::collections::{BTreeSet, HashSet};

use ecpp_certificate_format::{Certificate, Factor, Kind, Number};

use crate::Rejection;
use crate::links::{self, ResolvedStep};
use crate::numbers::to_number;

/// The steps that a proof needs, each with its n and before those that prove its primes.
///
/// Only the links are checked, so this is quick at any size, and proves nothing.
///
/// ```
/// let (_, certificate) = ecpp_certificate_format::read("[221360928884514619393, [2]]".as_bytes())?;
/// let (n, step) = &ecpp_verifier::outline(&certificate)?[0];
/// assert_eq!((n, step.position(), step.kind(), step.bits()), (&certificate.n, 1, "n-1", 68));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn outline(certificate: &Certificate) -> Result<Vec<(Number, StepSize)>, Rejection> {
    let (_, links) = links::trace(certificate)?;
    let describe = |link: &ResolvedStep| (to_number(&link.n), StepSize::of(link));
    Ok(links.iter().map(describe).collect())
}

/// For the prover's conversions: the position, the n and the primes of each step that a proof needs.
#[doc(hidden)]
pub fn __needed_steps(
    certificate: &Certificate,
) -> Result<Vec<(usize, Number, Vec<Number>)>, Rejection> {
    let (_, links) = links::trace(certificate)?;
    let describe = |link: &ResolvedStep| {
        let primes = link.primes.iter().map(to_number).collect();
        (link.place.position, to_number(&link.n), primes)
    };
    Ok(links.iter().map(describe).collect())
}

/// What the cost of checking a step depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StepSize {
    position: usize,
    bits: usize,
    pub(crate) theorem: Theorem,
    pub(crate) products_per_bit: usize,
    /// Shards are dealt by this, so it stays as it is when a check gets quicker.
    weight_per_bit: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Theorem {
    Elliptic,
    NPlusOne,
    NMinusOne,
    Combined,
}

impl StepSize {
    pub(crate) fn of(link: &ResolvedStep) -> Self {
        let bits = link.n.bits();
        let (theorem, products_per_bit) = match link.kind {
            Kind::Elliptic { .. } => (Theorem::Elliptic, 11),
            Kind::NPlusOne { .. } => (Theorem::NPlusOne, 5),
            Kind::FactoredNMinusOne { factors } => (Theorem::NMinusOne, powers(factors, bits)),
            Kind::Combined { minus, plus, .. } => {
                let theorem = match (&minus[..], &plus[..]) {
                    (_, []) => Theorem::NMinusOne,
                    ([], _) => Theorem::NPlusOne,
                    _ => Theorem::Combined,
                };
                let ladders = usize::from(!plus.is_empty()) + tree(plus.iter(), bits);
                (theorem, (powers(minus, bits) + 2 * ladders).max(1))
            }
            _ => (Theorem::NMinusOne, 1),
        };
        let weight_per_bit = match link.kind {
            Kind::Elliptic { .. } | Kind::NPlusOne { .. } | Kind::Combined { .. } => {
                products_per_bit
            }
            _ => BTreeSet::from_iter(&link.primes).len(),
        };
        Self {
            position: link.place.position,
            bits,
            theorem,
            products_per_bit,
            weight_per_bit,
        }
    }

    /// Where the step stands among the certificate's steps, counted from 1.
    pub fn position(self) -> usize {
        self.position
    }

    /// The length of its n.
    pub fn bits(self) -> usize {
        self.bits
    }

    /// `elliptic`, `n-1`, `n+1`, or `combined` for a step that uses both neighbours.
    pub fn kind(self) -> &'static str {
        match self.theorem {
            Theorem::Elliptic => "elliptic",
            Theorem::NPlusOne => "n+1",
            Theorem::NMinusOne => "n-1",
            Theorem::Combined => "combined",
        }
    }

    /// A measure of the work that is the same on every machine: products for each bit, times
    /// bits, times bits² for each product.
    pub fn weight(self) -> u128 {
        self.weight_per_bit as u128 * (self.bits as u128).pow(3)
    }
}

/// The powers modulo n that these primes of n − 1 cost: one for each witness, and the tree.
fn powers(factors: &[Factor], bits: usize) -> usize {
    let witnesses: HashSet<_> = factors.iter().map(|factor| &factor.witness).collect();
    witnesses.len() + tree(factors.iter().map(|factor| &factor.prime), bits)
}

/// The exponents of a tree over these primes, in lengths of n. Each level has all the primes.
fn tree<'a>(primes: impl ExactSizeIterator<Item = &'a Number>, bits: usize) -> usize {
    let levels = primes.len().next_power_of_two().ilog2() as usize;
    let length = primes.map(Number::bits).sum::<u64>().min(bits as u64) as usize;
    levels * length / bits.max(1)
}
