//! The N+1 theorem of one prime, with any P and Q (Brillhart, Lehmer and Selfridge, Theorem 15).
//!
//! Let n + 1 = 2kq with q an odd prime and 2q − 1 > √n, and let V be the Lucas sequence with
//! parameters P and Q. If V(kq) ≡ 0 and V(k) is prime to n, then n is prime.
//!
//! Modulo a prime p | n, let α and β be the roots of x² − Px + Q, so that V(i) = αⁱ + βⁱ. The two
//! conditions rule out αβ = 0, and say that (α/β)ᵏ has order 2q. It lies in a group of order
//! p − 1 or p + 1, so p ≥ 2q − 1 > √n.

use crate::claim::{Rejection, Verdicts, require};
use crate::group::{Coordinates, Group};
use crate::{Natural, Ring, ring::lanes};

/// The claim that a Lucas sequence has a rank of apparition divisible by q.
#[derive(Clone, Debug)]
pub struct NPlusOne {
    /// The number.
    pub n: Natural,
    /// The prime.
    pub q: Natural,
    /// The sequence's P.
    pub lucas_p: Natural,
    /// The sequence's Q.
    pub lucas_q: Natural,
}

impl NPlusOne {
    /// k = (n + 1)/2q.
    fn cofactor(&self) -> Option<Natural> {
        (self.n.clone() + &1.into()).exact_div(&(self.q.clone() << 1))
    }

    pub(crate) fn check_sizes(&self) -> Result<(), Rejection> {
        require(self.q.is_odd(), Rejection::EvenFactor)?;
        require(self.cofactor().is_some(), Rejection::NotAFactor)?;
        let least_p = (self.q.clone() << 1) - &1.into();
        let is_large = &least_p * &least_p > self.n;
        require(is_large, Rejection::FactoredPartTooSmall)
    }

    pub(crate) fn check_congruences<R: Ring>(ring: &R, batch: &[&Self]) -> Verdicts {
        let one = Natural::from(1);
        let p = ring.element(&lanes(batch, |claim| &claim.lucas_p));
        let q = ring.element(&lanes(batch, |claim| &claim.lucas_q));
        let extension = Extension(ring.sum([(1, &ring.square(&p)), (-4, &q)]));
        // The rational part of (2α)ⁱ = (P + √D)ⁱ is 2ⁱ⁻¹V(i), and 2 is a unit.
        let twice_alpha = [p, ring.element(&lanes(batch, |_| &one))];
        let cofactors = lanes(batch, |claim| claim.cofactor().expect("sizes are checked"));
        let partial = extension.multiple(ring, &twice_alpha, &lanes(&cofactors, |k| k));
        let full = extension.multiple(ring, &partial, &lanes(batch, |claim| &claim.q));

        let (partial, full) = (ring.residues(&partial[0]), ring.residues(&full[0]));
        let verdict = |(lane, claim): (usize, &&Self)| {
            require(full[lane].is_zero(), Rejection::LucasNotZero)?;
            let is_unit = partial[lane].is_coprime_to_odd(&claim.n);
            require(is_unit, Rejection::LucasZeroTooSoon)
        };
        batch.iter().enumerate().map(verdict).collect()
    }
}

/// The number u + v√D.
type Surd<R> = Coordinates<R, 2>;

/// The numbers u + v√D under multiplication, given by D = P² − 4Q.
struct Extension<R: Ring>(R::Element);

impl<R: Ring> Group<R, 2> for Extension<R> {
    fn add(&self, ring: &R, [u, v]: &Surd<R>, [x, y]: &Surd<R>) -> Surd<R> {
        let vyd = ring.mul(&ring.mul(v, y), &self.0);
        let rational = ring.sum([(1, &ring.mul(u, x)), (1, &vyd)]);
        let irrational = ring.sum([(1, &ring.mul(u, y)), (1, &ring.mul(v, x))]);
        [rational, irrational]
    }

    fn double(&self, ring: &R, g: &Surd<R>, times: usize) -> Surd<R> {
        (0..times).fold(g.clone(), |[u, v], _| {
            let vvd = ring.mul(&ring.square(&v), &self.0);
            let rational = ring.sum([(1, &ring.square(&u)), (1, &vvd)]);
            [rational, ring.sum([(2, &ring.mul(&u, &v))])]
        })
    }
}
