//! Witnesses, which show that a prime power in n − 1 or n + 1 divides p − 1 or p + 1 for each p | n.
//!
//! **N−1.** Let aⁿ⁻¹ ≡ 1, and let a^((n−1)/q) − 1 be prime to n. Modulo p, the order of a is then a
//! multiple of the full power of q in n − 1, and it divides p − 1.
//!
//! **N+1.** Let α be a root of x² − Px + 1, and V(k) = αᵏ + α⁻ᵏ, which is 2 modulo p just when
//! αᵏ is 1. Let V(n + 1) ≡ 2, and let V((n + 1)/q) − 2 be prime to n. The order of α is then a
//! multiple of the full power of q in n + 1, and it divides p − 1 or p + 1. Which of the two
//! depends on P² − 4, so one P must serve every q.
//!
//! The primes of one witness share their powers in a tree, and spread over any idle lanes.

use alloc::vec::Vec;

use crate::claim::{Rejection, Verdicts, require};
use crate::{Natural, Ring, powers::lucas, powers::power, ring::lanes};

#[derive(Clone, Copy)]
pub enum Side {
    Minus,
    Plus,
}

impl Side {
    /// n − 1 or n + 1.
    pub fn order(self, n: &Natural) -> Natural {
        match self {
            Self::Minus => n.clone() - &1.into(),
            Self::Plus => n.clone() + &1.into(),
        }
    }
}

/// An a or a P, and the one or more primes that it is a witness for.
#[derive(Clone)]
pub struct Witness<'a> {
    pub side: Side,
    pub n: &'a Natural,
    pub value: &'a Natural,
    pub primes: Vec<&'a Natural>,
}

impl Witness<'_> {
    /// n − 1 or n + 1 over the product of the primes, if they exceed 1 and it is whole.
    pub fn cofactor(&self) -> Option<Natural> {
        let divide = |rest: Natural, q: &&Natural| rest.exact_div(q).filter(|_| q.bits() > 1);
        self.primes.iter().try_fold(self.side.order(self.n), divide)
    }

    /// Cuts the primes of each witness into as many runs as there are lanes for.
    pub fn spread(witnesses: &[(usize, Self)], lanes: usize) -> Vec<(usize, Self)> {
        let mut tasks = Vec::new();
        for (index, witness) in witnesses {
            let runs = lanes.strict_div(witnesses.len()).max(1);
            for run in witness.primes.chunks(witness.primes.len().div_ceil(runs)) {
                let primes = run.to_vec();
                tasks.push((*index, Self { primes, ..*witness }));
            }
        }
        tasks
    }

    /// Checks one witness in each lane, all of one side.
    pub fn check_congruences<R: Ring>(ring: &R, batch: &[Self]) -> Verdicts {
        let (side, one) = (batch[0].side, Natural::from(1));
        let one = ring.element(&lanes(batch, |_| &one));
        let (offset, never, too_soon) = match side {
            Side::Minus => (-1, Rejection::Fermat, Rejection::NotAWitness),
            Side::Plus => (-2, Rejection::LucasNotZero, Rejection::LucasZeroTooSoon),
        };
        // aᵏ − 1 or V(k) − 2.
        let excess = |g: &_| ring.sum([(1, g), (offset, &one)]);
        let raise = |g: &_, k: Vec<Natural>| match side {
            Side::Minus => power(ring, g, &Vec::from_iter(&k)),
            Side::Plus => lucas(ring, &one, g, &k),
        };
        let primes = lanes(batch, |witness| &witness.primes[..]);
        let cofactors = lanes(batch, |each| each.cofactor().expect("sizes are checked"));
        let root = raise(&ring.element(&lanes(batch, |each| each.value)), cofactors);
        let full = ring.residues(&excess(&raise(&root, products(&primes))));
        let mut partial = one.clone();
        let mut gather = |leaf: &_| partial = ring.mul(&partial, &excess(leaf));
        descend(&root, &primes, &raise, &mut gather);
        let partial = ring.residues(&partial);

        let verdict = |(lane, witness): (usize, &Self)| {
            require(full[lane].is_zero(), never)?;
            require(partial[lane].is_coprime_to_odd(witness.n), too_soon)
        };
        batch.iter().enumerate().map(verdict).collect()
    }
}

/// Some primes in each lane.
type Lists<'a> = [&'a [&'a Natural]];

/// aᵏ or V(k), with a k in each lane.
type Raise<'a, G> = dyn Fn(&G, Vec<Natural>) -> G + 'a;

fn products(lists: &Lists) -> Vec<Natural> {
    lanes(lists, |list| list.iter().fold(1.into(), |k, &q| &k * q))
}

/// Gathers, for each of a lane's primes, g raised to all the others. A lane that is down to one
/// prime takes it into both halves.
fn descend<G>(g: &G, primes: &Lists, raise: &Raise<G>, gather: &mut dyn FnMut(&G)) {
    if primes.iter().all(|list| list.len() == 1) {
        return gather(g);
    }
    let cut = |least: usize| lanes(primes, |list| list.split_at(least.max(list.len() / 2)));
    let (low, above): (Vec<_>, Vec<_>) = cut(1).into_iter().unzip();
    let (below, high): (Vec<_>, Vec<_>) = cut(0).into_iter().unzip();
    descend(&raise(g, products(&above)), &low, raise, gather);
    descend(&raise(g, products(&below)), &high, raise, gather);
}
