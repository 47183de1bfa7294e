//! Claims, and the only way from a claim to an implication.

use alloc::{vec, vec::Vec};

use crate::{Elliptic, NMinusOne, NPlusOne, Natural, Ring};

/// The unchecked data for one use of a theorem.
#[derive(Clone, Debug)]
pub enum Claim {
    /// For the Goldwasser–Kilian theorem.
    Elliptic(Elliptic),
    /// For Pocklington's theorem and its cube-root extension.
    NMinusOne(NMinusOne),
    /// For the N+1 theorem.
    NPlusOne(NPlusOne),
}

/// The hypothesis that a claim fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejection {
    /// All theorems: n is odd and at least 3.
    EvenOrOne,
    /// Elliptic: 3 does not divide n.
    MultipleOfThree,
    /// Elliptic: s is positive.
    ZeroCofactor,
    /// Elliptic: q > (n^¼ + 1)².
    OrderTooSmall,
    /// Elliptic: the Z of (q − 1)·sP is prime to n.
    Degenerate,
    /// Elliptic: (q − 1)·sP = −sP.
    WrongOrder,
    /// N−1: each q exceeds 1 and divides n − 1. N+1: 2q divides n + 1.
    NotAFactor,
    /// N−1: n ≤ 5F³. N+1: 2q − 1 > √n.
    FactoredPartTooSmall,
    /// N−1: n is not (cF + 1)(dF + 1).
    Splits,
    /// N−1: aⁿ⁻¹ ≡ 1.
    Fermat,
    /// N−1: a^((n−1)/q) − 1 is prime to n.
    NotAWitness,
    /// N+1: q is odd.
    EvenFactor,
    /// N+1: V((n + 1)/2) ≡ 0.
    LucasNotZero,
    /// N+1: V((n + 1)/2q) is prime to n.
    LucasZeroTooSoon,
}

/// One verdict for each lane.
pub(crate) type Verdicts = Vec<Result<(), Rejection>>;

pub(crate) fn require(hypothesis: bool, otherwise: Rejection) -> Result<(), Rejection> {
    hypothesis.then_some(()).ok_or(otherwise)
}

impl Claim {
    /// The number that the claim is about.
    pub fn n(&self) -> &Natural {
        match self {
            Self::Elliptic(Elliptic { n, .. })
            | Self::NMinusOne(NMinusOne { n, .. })
            | Self::NPlusOne(NPlusOne { n, .. }) => n,
        }
    }

    /// The numbers that the claim takes to be prime.
    pub fn premises(&self) -> Vec<&Natural> {
        match self {
            Self::Elliptic(Elliptic { q, .. }) | Self::NPlusOne(NPlusOne { q, .. }) => vec![q],
            Self::NMinusOne(claim) => claim.factors.iter().map(|factor| &factor.q).collect(),
        }
    }

    /// Checks the hypotheses that need no exponentiation. [`check`] does so too.
    pub fn check_sizes(&self) -> Result<(), Rejection> {
        let n = self.n();
        require(n.is_odd() && *n != 1.into(), Rejection::EvenOrOne)?;
        match self {
            Self::Elliptic(claim) => claim.check_sizes(),
            Self::NMinusOne(claim) => claim.check_sizes(),
            Self::NPlusOne(claim) => claim.check_sizes(),
        }
    }
}

/// The fact that n is prime if all the premises are.
#[derive(Clone, Debug)]
pub struct Implication {
    pub(crate) n: Natural,
    pub(crate) premises: Vec<Natural>,
}

/// Checks every hypothesis of every claim, sharing the lanes of R among claims of one kind.
/// Returns their implications in order, or the index of a claim that fails and why.
pub fn check<R: Ring>(claims: &[&Claim]) -> Result<Vec<Implication>, (usize, Rejection)> {
    let (mut curves, mut witnesses, mut sequences) = (vec![], vec![], vec![]);
    for (index, claim) in claims.iter().enumerate() {
        claim.check_sizes().map_err(|why| (index, why))?;
        match claim {
            Claim::Elliptic(claim) => curves.push((index, claim)),
            Claim::NMinusOne(NMinusOne { n, factors }) => {
                witnesses.extend(factors.iter().map(|factor| (index, (n, factor))));
            }
            Claim::NPlusOne(claim) => sequences.push((index, claim)),
        }
    }
    in_batches(&curves, R::LANES, Elliptic::check_congruences::<R>)?;
    in_batches(&witnesses, R::LANES, NMinusOne::check_congruences::<R>)?;
    in_batches(&sequences, R::LANES, NPlusOne::check_congruences::<R>)?;
    let implication = |claim: &&Claim| Implication {
        n: claim.n().clone(),
        premises: claim.premises().into_iter().cloned().collect(),
    };
    Ok(claims.iter().map(implication).collect())
}

fn in_batches<T: Copy>(
    tasks: &[(usize, T)],
    lanes: usize,
    check_batch: fn(&[T]) -> Verdicts,
) -> Result<(), (usize, Rejection)> {
    for batch in tasks.chunks(lanes) {
        let (indices, batch): (Vec<usize>, Vec<T>) = batch.iter().copied().unzip();
        for (lane, verdict) in check_batch(&batch).into_iter().enumerate() {
            verdict.map_err(|why| (indices[lane], why))?;
        }
    }
    Ok(())
}
