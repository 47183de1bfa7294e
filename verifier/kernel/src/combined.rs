//! The theorem on N−1 and N+1, of Pocklington, Morrison, and Brillhart, Lehmer and Selfridge.
//!
//! Let F₁ and F₂ be the products of the full powers, in n − 1 and n + 1, of primes that have
//! [witnesses](crate::witness). Each prime p | n is then 1 modulo F₁ and ±1 modulo F₂. Let L be
//! the least common multiple of the two, and F the larger. As n is −1 modulo F₂, a composite n is uv
//! with u ≡ 1 and v ≡ n modulo L. So M = FL divides
//!
//!   (u − 1)(v − 1) = (n + 1) − (u + v)  if F = F₁,
//!   (u − 1)(v + 1) = (n − 1) − (v − u)  if F = F₂.
//!
//! If n ≤ 5F²L, that sum or difference is below 7M in size, which leaves few candidates for it.
//! If none of them makes (u + v)² − 4n or (v − u)² + 4n a square, n is prime.

use alloc::{collections::BTreeMap, collections::BTreeSet, vec::Vec};

use crate::claim::{Rejection, require};
use crate::witness::{Side, Witness};
use crate::{Natural, ring::lanes};

/// The claim that enough of n − 1 and n + 1 is factored. Either list may be empty.
#[derive(Clone, Debug)]
pub struct Combined {
    /// The number.
    pub n: Natural,
    /// Prime factors of n − 1.
    pub minus: Vec<Factor>,
    /// Prime factors of n + 1.
    pub plus: Vec<Natural>,
    /// The witness of all of `plus`: the P of a Lucas sequence with Q = 1.
    pub lucas_p: Natural,
}

/// A prime factor of n − 1 and its witness.
#[derive(Clone, Debug)]
pub struct Factor {
    /// The prime.
    pub q: Natural,
    /// The a of the theorem.
    pub witness: Natural,
}

impl Combined {
    /// The distinct witnesses of one side, each with its distinct primes.
    pub(crate) fn witnesses(&self, side: Side) -> impl Iterator<Item = Witness<'_>> {
        let mut primes_of = BTreeMap::<_, BTreeSet<_>>::new();
        for (value, q) in match side {
            Side::Minus => lanes(&self.minus, |factor| (&factor.witness, &factor.q)),
            Side::Plus => lanes(&self.plus, |q| (&self.lucas_p, q)),
        } {
            primes_of.entry(value).or_default().insert(q);
        }
        primes_of.into_iter().map(move |(value, primes)| Witness {
            side,
            n: &self.n,
            value,
            primes: Vec::from_iter(primes),
        })
    }

    /// F₁ or F₂.
    fn factored_part(&self, side: Side) -> Result<Natural, Rejection> {
        let mut unfactored = side.order(&self.n);
        for witness in self.witnesses(side) {
            require(witness.cofactor().is_some(), Rejection::NotAFactor)?;
            for q in witness.primes {
                while let Some(quotient) = unfactored.exact_div(q) {
                    unfactored = quotient;
                }
            }
        }
        Ok(side.order(&self.n).div_rem(&unfactored).0)
    }

    pub(crate) fn check_sizes(&self) -> Result<(), Rejection> {
        let f1 = &self.factored_part(Side::Minus)?;
        let f2 = &self.factored_part(Side::Plus)?;
        // They have no common factor but 2.
        let l = (f1 * f2) >> usize::from(!f1.is_odd() && !f2.is_odd());
        let (n, f) = (&self.n, f1.max(f2));
        let m = &(f * &l);
        require(*n <= &(f * m) * &5.into(), Rejection::FactoredPartTooSmall)?;

        let class = |least: Natural| (0..7).map(move |turn| m * &turn.into() + &least);
        // These two belong to the split 1·n, which does not count.
        let (sum, difference) = (&Side::Plus.order(n), &Side::Minus.order(n));
        let four_n = &(n.clone() << 2);
        let splits = if f1 >= f2 {
            let mut squares = class(sum % m).filter(|s| s < sum).map(|s| &s * &s);
            squares.any(|square| square >= *four_n && (square - four_n).is_square())
        } else {
            let mut both_signs = class(difference % m).chain(class(m.clone() - &(difference % m)));
            both_signs.any(|s| s < *difference && (&s * &s + four_n).is_square())
        };
        require(!splits, Rejection::Splits)
    }
}
