//! The interface without N+1 of several primes, and without rings that halt. It only translates.

use alloc::vec::Vec;

use crate::{AnyClaim, Combined, Elliptic, Factor, NPlusOne, Natural, Ring};
use crate::{Failure, Gap, Implication, Rejection, check_any_links, check_with};

/// An [`AnyClaim`] of one of three kinds.
#[derive(Clone, Debug)]
pub enum Claim {
    /// For the Goldwasser–Kilian theorem.
    Elliptic(Elliptic),
    /// For Pocklington's theorem and its cube-root extension.
    NMinusOne(NMinusOne),
    /// For the N+1 theorem of one prime.
    NPlusOne(NPlusOne),
}

/// A [`Combined`] claim with no factors of n + 1.
#[derive(Clone, Debug)]
pub struct NMinusOne {
    /// The number.
    pub n: Natural,
    /// Prime factors of n − 1.
    pub factors: Vec<Factor>,
}

impl From<Claim> for AnyClaim {
    fn from(claim: Claim) -> Self {
        match claim {
            Claim::Elliptic(claim) => Self::Elliptic(claim),
            Claim::NMinusOne(claim) => Self::Combined(Combined {
                n: claim.n,
                minus: claim.factors,
                plus: Vec::new(),
                lucas_p: 0.into(),
            }),
            Claim::NPlusOne(claim) => Self::NPlusOne(claim),
        }
    }
}

impl Claim {
    /// The number that the claim is about.
    pub fn n(&self) -> &Natural {
        match self {
            Self::Elliptic(Elliptic { n, .. }) | Self::NPlusOne(NPlusOne { n, .. }) => n,
            Self::NMinusOne(claim) => &claim.n,
        }
    }

    /// The numbers that the claim takes to be prime.
    pub fn premises(&self) -> Vec<&Natural> {
        match self {
            Self::Elliptic(Elliptic { q, .. }) | Self::NPlusOne(NPlusOne { q, .. }) => [q].into(),
            Self::NMinusOne(claim) => claim.factors.iter().map(|factor| &factor.q).collect(),
        }
    }

    /// As [`AnyClaim::check_sizes`].
    pub fn check_sizes(&self) -> Result<(), Rejection> {
        AnyClaim::from(self.clone()).check_sizes()
    }
}

fn translate(claims: &[&Claim]) -> Vec<AnyClaim> {
    claims.iter().map(|&claim| claim.clone().into()).collect()
}

/// As [`check_with`], for a ring that never halts. It panics if one does.
pub fn check<R: Ring>(claims: &[&Claim]) -> Result<Vec<Implication>, (usize, Rejection)> {
    check_with(&translate(claims), R::new).map_err(|failure| match failure {
        Failure::Rejected(index, why) => (index, why),
        Failure::Halted(_) => panic!("a ring that can halt needs `check_with`"),
    })
}

/// As [`check_any_links`].
pub fn check_links(n: &Natural, claims: &[&Claim]) -> Result<(), Gap> {
    check_any_links(n, &translate(claims))
}
