//! One witness for many primes of n − 1 (Pocklington) or of n + 1 (Morrison).
//!
//! A witness stands for an element g of a group of order m = n ∓ 1, and *serves* a prime q if
//! g^(m/q) ≠ 1. For n − 1 it is g itself, and for n + 1 it is P = g + 1/g. A tree shares the powers:
//! k primes cost one power of the length of n, and log k of the length of their product.

use ecpp_lanes::{Backend, Pause, Power, Residue, Ring, Stopped, powers};
use rug::Integer;
use serde::{Deserialize, Serialize};

use super::modular::{jacobi, search_limit};
use super::small_primes::is_small_prime;
use crate::binary::Binary;
use crate::job::Job;
use crate::proof::Side;

/// The witnesses that serve 2, ascending. The first for m! ± 1 lies beyond m.
pub(crate) fn witnesses_for_two(n: &Integer, side: Side) -> impl Iterator<Item = u32> {
    let symbol = |a: u32| jacobi(a.into(), n);
    (2..search_limit(n)).filter(move |&a| match side {
        Side::Minus => is_small_prime(a) && symbol(a) == -1,
        // Then P² − 4 is a non-residue, and g^((n+1)/2) is the symbol of P + 2.
        Side::Plus => symbol(a + 2) == -1 && symbol(a - 2) == 1,
    })
}

/// For each witness, whether it serves each of some distinct primes.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Witnessing {
    #[serde(with = "crate::binary")]
    pub n: Integer,
    pub side: Side,
    pub primes: Vec<Binary>,
}

impl Job for Witnessing {
    const NAME: &'static str = "witnessing";
    type Item = u32;
    type Output = Vec<bool>;

    fn run(
        &self,
        witnesses: &[u32],
        backend: Backend,
        pause: &Pause,
    ) -> Result<Vec<Vec<bool>>, Stopped> {
        let (n, ring) = (&self.n, Ring::new(backend, [&self.n]));
        let served = |&witness: &u32| {
            let (base, exponent) = (witness.into(), self.side.of(n) / product(&self.primes));
            let root = match self.side {
                Side::Minus => {
                    let modulus = n;
                    let power = Power {
                        base,
                        exponent,
                        modulus,
                    };
                    ring.residue(&powers(backend, &[power], pause)?)
                }
                Side::Plus => self.raise(&ring, &ring.residue([&base]), &exponent, pause)?,
            };
            self.served_below(&ring, &root, &self.primes, pause)
        };
        witnesses.iter().map(served).collect()
    }
}

impl Witnessing {
    /// `power` is g^(m/k), where k is the product of the primes.
    fn served_below(
        &self,
        ring: &Ring,
        power: &Residue,
        primes: &[Binary],
        pause: &Pause,
    ) -> Result<Vec<bool>, Stopped> {
        if primes.len() <= 1 {
            let identity = if self.side == Side::Minus { 1 } else { 2 };
            return Ok(vec![ring.integers(power)[0] != identity; primes.len()]);
        }
        let (left, right) = primes.split_at(primes.len() / 2);
        let half = |own, other| {
            let power = self.raise(ring, power, &product(other), pause)?;
            self.served_below(ring, &power, own, pause)
        };
        Ok([half(left, right)?, half(right, left)?].concat())
    }

    fn raise(
        &self,
        ring: &Ring,
        element: &Residue,
        exponent: &Integer,
        pause: &Pause,
    ) -> Result<Residue, Stopped> {
        match self.side {
            Side::Minus => ring.power(element, &[exponent], pause),
            Side::Plus => Ok(ring.tightened(ring.lucas(element, &[exponent], pause)?)),
        }
    }
}

fn product(primes: &[Binary]) -> Integer {
    primes.iter().map(|prime| &prime.0).product()
}

#[cfg(test)]
mod tests {
    use ecpp_lanes::to_the_end;

    use super::*;
    use crate::algorithms::modular::lucas_v;

    #[test]
    fn the_tree_agrees_with_a_power_for_each_prime() {
        for (side, n) in [
            (Side::Minus, Integer::from(Integer::factorial(41)) + 1u32),
            (Side::Plus, Integer::from(Integer::factorial(38)) - 1u32),
        ] {
            let primes = [2u32, 3, 5, 7, 11, 13, 17].map(|q| Binary(q.into()));
            let serves = |witness: u32, Binary(q): &Binary| {
                let (witness, exponent) = (Integer::from(witness), side.of(&n) / q);
                match side {
                    Side::Minus => witness.pow_mod(&exponent, &n).unwrap() != 1,
                    Side::Plus => {
                        to_the_end(|pause| {
                            lucas_v(Backend::exact(), &witness, &exponent, &n, pause)
                        }) != 2
                    }
                }
            };
            let witnesses = Vec::from_iter(witnesses_for_two(&n, side).take(20));
            let row = |&witness: &u32| Vec::from_iter(primes.iter().map(|q| serves(witness, q)));
            let expected = Vec::from_iter(witnesses.iter().map(row));
            assert!(expected.iter().all(|row| row[0]) && expected.iter().any(|row| !row[1]));
            let (n, primes) = (n.clone(), primes.to_vec());
            let job = Witnessing { n, side, primes };
            for backend in Backend::available() {
                assert_eq!(
                    to_the_end(|pause| job.run(&witnesses, backend, pause)),
                    expected
                );
            }
        }
    }
}
