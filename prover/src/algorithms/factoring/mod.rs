//! Takes factors beyond trial division out of the cofactors, one cofactor to a lane.
//!
//! Each method produces terms that vanish modulo some prime factors and not others. They are
//! multiplied together for one gcd. If that is the whole number, the method runs again on that
//! number with a gcd after every term, which separates factors that appeared at different times.

mod ecm;
mod p_minus_one;
mod p_plus_one;
mod rho;
mod two_stages;

use ecpp_lanes::{Backend, Pause, Residue, Ring, Stopped};
use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::algorithms::trial_division::without_primes_of;
use crate::binary::Binary;
use crate::job::Job;
use crate::settings::Method;

/// A factor is found if its group's order is a product of prime powers up to `b1`, and perhaps
/// one prime up to `b2`. Rho, which has no group, takes `b1` steps.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Bounds {
    pub b1: u32,
    pub b2: u32,
}

/// For each odd q, what is left of it if some of its primes are found and removed in full.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Stripping {
    pub method: Method,
    pub bounds: Bounds,
    /// Chooses the starting value or the curve.
    pub seed: u64,
}

impl Job for Stripping {
    const NAME: &'static str = "strip";
    type Item = Binary;
    type Output = Option<Binary>;

    fn run(
        &self,
        cofactors: &[Binary],
        backend: Backend,
        pause: &Pause,
    ) -> Result<Vec<Option<Binary>>, Stopped> {
        let backend = backend.at_size(cofactors.first().map_or(0, |q| q.significant_bits()));
        let mut divisors = Vec::new();
        for batch in cofactors.chunks(backend.lanes()) {
            let ring = Ring::new(backend, batch.iter().map(|q| &q.0));
            divisors.extend(self.divisors(&ring, false, pause)?);
        }
        let remove = |(Binary(q), mut divisor): (&Binary, Integer)| {
            if divisor == *q {
                divisor = self
                    .divisors(&Ring::new(backend, [q]), true, pause)?
                    .swap_remove(0);
                // Either part may be the large prime.
                divisor = Integer::from(q / &divisor).min(divisor);
            }
            Ok((divisor != 1).then(|| Binary(without_primes_of(q.clone(), divisor))))
        };
        cofactors.iter().zip(divisors).map(remove).collect()
    }
}

impl Stripping {
    fn divisors(
        &self,
        ring: &Ring,
        one_by_one: bool,
        pause: &Pause,
    ) -> Result<Vec<Integer>, Stopped> {
        let mut terms = Terms {
            ring,
            pause,
            product: ring.constant(1),
            one_by_one,
            first_divisor: None,
        };
        match self.method {
            Method::Rho => rho::run(self.bounds.b1, self.seed, &mut terms),
            Method::PMinusOne => p_minus_one::run(self.bounds, &mut terms),
            Method::PPlusOne => p_plus_one::run(self.bounds, self.seed, &mut terms),
            Method::Ecm => ecm::run(self.bounds, self.seed, &mut terms),
        }?;
        Ok(match terms.first_divisor {
            Some(divisor) => vec![divisor],
            None => terms.gcds(),
        })
    }
}

/// Collects a method's terms.
struct Terms<'a> {
    ring: &'a Ring,
    pause: &'a Pause,
    product: Residue,
    /// Whether the ring has one modulus, and each term gets its own gcd.
    one_by_one: bool,
    first_divisor: Option<Integer>,
}

impl Terms<'_> {
    fn push(&mut self, term: &Residue) {
        self.ring.multiply(&mut self.product, term);
        if self.one_by_one && self.first_divisor.is_none() {
            self.first_divisor = self.gcds().pop().filter(|divisor| *divisor != 1);
        }
    }

    fn gcds(&self) -> Vec<Integer> {
        let products = self.ring.integers(&self.product).into_iter();
        products
            .zip(self.ring.moduli())
            .map(|(x, q)| x.gcd(q))
            .collect()
    }
}

/// The fraction a/b in every lane, or 0 where b is no unit.
fn fraction(ring: &Ring, a: &Integer, b: &Integer) -> Residue {
    let lane = |q| crate::algorithms::modular::quotient(a, b, q).unwrap_or_default();
    ring.residue(&Vec::from_iter(ring.moduli().iter().map(lane)))
}

#[cfg(test)]
mod tests;
