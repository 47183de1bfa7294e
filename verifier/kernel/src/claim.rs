//! Claims, and the only way from a claim to an implication.

use alloc::{vec, vec::Vec};

use crate::witness::{Side, Witness};
use crate::{Combined, Elliptic, Halt, NPlusOne, Natural, Ring, ring::lanes};

/// The unchecked data for one use of a theorem.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum AnyClaim {
    /// For the Goldwasser–Kilian theorem.
    Elliptic(Elliptic),
    /// For the theorem on N−1 and N+1.
    Combined(Combined),
    /// For the N+1 theorem of one prime.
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
    /// Combined: each q exceeds 1 and divides its n − 1 or n + 1. N+1: 2q divides n + 1.
    NotAFactor,
    /// Combined: n ≤ 5F²L. N+1: 2q − 1 > √n.
    FactoredPartTooSmall,
    /// Combined: n is not uv with u ≡ 1 and v ≡ n modulo L.
    Splits,
    /// Combined: aⁿ⁻¹ ≡ 1.
    Fermat,
    /// Combined: a^((n−1)/q) − 1 is prime to n.
    NotAWitness,
    /// N+1: q is odd.
    EvenFactor,
    /// Combined: V(n + 1) − 2 ≡ 0. N+1: V((n + 1)/2) ≡ 0.
    LucasNotZero,
    /// Combined: V((n + 1)/q) − 2 is prime to n. N+1: V((n + 1)/2q) is prime to n.
    LucasZeroTooSoon,
}

/// One verdict for each lane.
pub(crate) type Verdicts = Vec<Result<(), Rejection>>;

pub(crate) fn require(hypothesis: bool, otherwise: Rejection) -> Result<(), Rejection> {
    hypothesis.then_some(()).ok_or(otherwise)
}

impl AnyClaim {
    /// The number that the claim is about.
    pub fn n(&self) -> &Natural {
        match self {
            Self::Elliptic(Elliptic { n, .. }) | Self::NPlusOne(NPlusOne { n, .. }) => n,
            Self::Combined(claim) => &claim.n,
        }
    }

    /// The numbers that the claim takes to be prime.
    pub fn premises(&self) -> Vec<&Natural> {
        match self {
            Self::Elliptic(Elliptic { q, .. }) | Self::NPlusOne(NPlusOne { q, .. }) => vec![q],
            Self::Combined(Combined { minus, plus, .. }) => {
                minus.iter().map(|factor| &factor.q).chain(plus).collect()
            }
        }
    }

    /// Checks the hypotheses that need no exponentiation. [`check_with`] does so too.
    pub fn check_sizes(&self) -> Result<(), Rejection> {
        let n = self.n();
        require(n.is_odd() && *n != 1.into(), Rejection::EvenOrOne)?;
        match self {
            Self::Elliptic(claim) => claim.check_sizes(),
            Self::Combined(claim) => claim.check_sizes(),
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

/// Why a check gave no implications.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The claim with this index fails this hypothesis.
    Rejected(usize, Rejection),
    /// A ring gave up, which says nothing about the claims.
    Halted(Halt),
}

/// Checks every hypothesis of every claim, and returns their implications in order.
/// Claims of one kind share the lanes of a ring, which `make_ring` makes as [`Ring::new`] would.
pub fn check_with<R: Ring>(
    claims: &[AnyClaim],
    make_ring: impl Fn(&[&Natural]) -> R,
) -> Result<Vec<Implication>, Failure> {
    let (mut curves, mut minus, mut plus, mut sequences) = (vec![], vec![], vec![], vec![]);
    for (index, claim) in claims.iter().enumerate() {
        let rejected = |why| Failure::Rejected(index, why);
        claim.check_sizes().map_err(rejected)?;
        match claim {
            AnyClaim::Elliptic(claim) => curves.push((index, claim)),
            AnyClaim::Combined(claim) => {
                minus.extend(claim.witnesses(Side::Minus).map(|each| (index, each)));
                plus.extend(claim.witnesses(Side::Plus).map(|each| (index, each)));
            }
            AnyClaim::NPlusOne(claim) => sequences.push((index, claim)),
        }
    }
    let ring_for = &|indices: &[usize]| make_ring(&lanes(indices, |&index| claims[index].n()));
    in_batches(&curves, ring_for, Elliptic::check_congruences)?;
    for witnesses in [minus, plus] {
        let tasks = Witness::spread(&witnesses, R::LANES);
        in_batches(&tasks, ring_for, Witness::check_congruences)?;
    }
    in_batches(&sequences, ring_for, NPlusOne::check_congruences)?;
    Ok(lanes(claims, |claim| Implication {
        n: claim.n().clone(),
        premises: claim.premises().into_iter().cloned().collect(),
    }))
}

/// Each task comes with the index of its claim. No verdict counts unless its ring has kept going.
fn in_batches<T: Clone, R: Ring>(
    tasks: &[(usize, T)],
    ring_for: impl Fn(&[usize]) -> R,
    check_batch: fn(&R, &[T]) -> Verdicts,
) -> Result<(), Failure> {
    for batch in tasks.chunks(R::LANES) {
        let (indices, batch): (Vec<usize>, Vec<T>) = batch.iter().cloned().unzip();
        let ring = ring_for(&indices);
        let verdicts = check_batch(&ring, &batch);
        ring.status().map_err(Failure::Halted)?;
        for (lane, verdict) in verdicts.into_iter().enumerate() {
            verdict.map_err(|why| Failure::Rejected(indices[lane], why))?;
        }
    }
    Ok(())
}
