//! Pocklington's theorem, with the cube-root extension of Brillhart, Lehmer and Selfridge.
//!
//! Let q be a prime factor of n − 1, with a witness a: aⁿ⁻¹ ≡ 1, and a^((n−1)/q) − 1 is prime
//! to n. Then the full power of q in n − 1 divides p − 1 for every prime p | n. Let F be the
//! product of these powers. A composite n is (cF + 1)(dF + 1) with c, d ≥ 1, so
//!
//!   (n − 1)/F = cd·F + (c + d).
//!
//! If n ≤ 5F³ then c + d < 5F, which leaves five candidates for the pair (cd, c + d).
//! If none of them makes (c + d)² − 4cd a square, n is prime.

use alloc::vec::Vec;

use crate::claim::{Rejection, Verdicts, require};
use crate::group::{Coordinates, Group};
use crate::ring::lanes;
use crate::{Natural, Ring};

/// The claim that enough of n − 1 is factored, with a witness for each prime.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the fields are the letters of the theorem")]
pub struct NMinusOne {
    pub n: Natural,
    pub factors: Vec<Factor>,
}

/// A prime factor of n − 1 and its witness.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the fields are the letters of the theorem")]
pub struct Factor {
    pub q: Natural,
    pub witness: Natural,
}

impl NMinusOne {
    pub(crate) fn check_sizes(&self) -> Result<(), Rejection> {
        let one = Natural::from(1);
        let n_minus_1 = self.n.clone() - &one;
        let mut unfactored = n_minus_1.clone();
        for Factor { q, .. } in &self.factors {
            let divides = *q > one && n_minus_1.exact_div(q).is_some();
            require(divides, Rejection::NotAFactor)?;
            while let Some(quotient) = unfactored.exact_div(q) {
                unfactored = quotient;
            }
        }
        let f = n_minus_1.div_rem(&unfactored).0;
        let bound = &(&f * &f) * &(&f * &5.into());
        require(self.n <= bound, Rejection::FactoredPartTooSmall)?;

        let (mut product, mut sum) = unfactored.div_rem(&f);
        for _ in 0..5 {
            if product.is_zero() {
                break;
            }
            let (square, four_products) = (&sum * &sum, product.clone() << 2);
            let splits = square >= four_products && (square - &four_products).is_square();
            require(!splits, Rejection::Splits)?;
            (product, sum) = (product - &one, sum + &f);
        }
        Ok(())
    }

    /// Checks one witness in each lane.
    pub(crate) fn check_congruences<R: Ring>(batch: &[(&Natural, &Factor)]) -> Verdicts {
        let ring = &R::new(&lanes(batch, |&(n, _)| n));
        let one = Natural::from(1);
        let cofactors = lanes(batch, |&(n, factor)| {
            (n.clone() - &one).div_rem(&factor.q).0
        });
        let a = ring.element(&lanes(batch, |(_, factor)| &factor.witness));
        let partial = Units.multiple(ring, &[a], &lanes(&cofactors, |k| k));
        let full = Units.multiple(ring, &partial, &lanes(batch, |(_, factor)| &factor.q));

        let (partial, full) = (ring.residues(&partial[0]), ring.residues(&full[0]));
        let verdict = |(lane, &(n, _)): (usize, &(&Natural, _))| {
            require(full[lane] == one, Rejection::Fermat)?;
            let is_witness = (partial[lane].clone() - &one).is_coprime_to_odd(n);
            require(is_witness, Rejection::NotAWitness)
        };
        batch.iter().enumerate().map(verdict).collect()
    }
}

/// aᵏ for each lane's a and positive k. With this a caller can search for witnesses.
pub fn powers<R: Ring>(ring: &R, a: &[&Natural], k: &[&Natural]) -> Vec<Natural> {
    ring.residues(&Units.multiple(ring, &[ring.element(a)], k)[0])
}

/// The residues under multiplication.
struct Units;

impl<R: Ring> Group<R, 1> for Units {
    fn add(&self, ring: &R, [a]: &Coordinates<R, 1>, [b]: &Coordinates<R, 1>) -> Coordinates<R, 1> {
        [ring.mul(a, b)]
    }

    fn double(&self, ring: &R, [a]: &Coordinates<R, 1>, times: usize) -> Coordinates<R, 1> {
        [(1..times).fold(ring.square(a), |power, _| ring.square(&power))]
    }
}
