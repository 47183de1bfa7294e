//! Removes all primes below a bound from a batch of orders n + 1 − t.
//!
//! The vector back ends sieve the traces t. Otherwise, and on very large numbers, Bernstein's
//! product and remainder trees reduce the product P of the primes by each order m, and
//! gcd(P mod m, m) holds the primes that divide m.

use std::cell::RefCell;
use std::sync::OnceLock;

use ecpp_lanes::{Backend, Centre, MAX_LANES, Sieve};
use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::ecpp::arithmetic::small_primes::primes_up_to;
use crate::workers::Job;

/// The product of the primes below 2^28 takes 48 MB.
pub(in crate::ecpp) const LARGEST_BOUND_BITS: u32 = 28;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(in crate::ecpp) struct Division {
    /// The bound is 2 to this power.
    pub bound_bits: u32,
    pub by_tree: bool,
}

/// For each trace, the part of its order that has no prime below the bound.
#[derive(Serialize, Deserialize)]
pub(in crate::ecpp) struct TrialDivision {
    pub n: Integer,
    pub division: Division,
}

impl Job for TrialDivision {
    const NAME: &'static str = "trial-division";
    type Item = Integer;
    type Output = Integer;

    fn run(&self, traces: &[Integer], backend: Backend) -> Vec<Integer> {
        let order = |t: &Integer| Integer::from(&self.n - t) + 1u32;
        let Some(sieve) = self.division.sieve(backend) else {
            let orders: Vec<Integer> = traces.iter().map(order).collect();
            let remainders = remainder_tree(self.division.primorial(), &orders);
            let rough_part = |(m, remainder): (Integer, Integer)| {
                let common = remainder.gcd(&m);
                without_primes_of(m, common)
            };
            return orders.into_iter().zip(remainders).map(rough_part).collect();
        };
        // A trace and its negative come side by side, and share their pass.
        let groups = traces.chunk_by(|a, b| a.cmp_abs(b).is_eq());
        let offsets: Vec<&Integer> = groups.clone().map(|group| &group[0]).collect();
        let suspects = self.with_centre(sieve, |centre| sieve.suspects(centre, &offsets));
        let mut cofactors = Vec::with_capacity(traces.len());
        for (group, primes) in groups.zip(suspects) {
            for mut m in group.iter().map(order) {
                m >>= m.find_one(0).unwrap_or(0);
                for &p in &primes {
                    while m.is_divisible_u(p) {
                        m.div_exact_u_mut(p);
                    }
                }
                cofactors.push(m);
            }
        }
        cofactors
    }
}

impl TrialDivision {
    /// Each thread keeps n + 1 reduced from one batch to the next.
    fn with_centre<T>(&self, sieve: &'static Sieve, then: impl FnOnce(&Centre) -> T) -> T {
        thread_local! {
            static LAST: RefCell<Option<(Integer, &'static Sieve, Centre)>> = const { RefCell::new(None) };
        }
        LAST.with_borrow_mut(|last| {
            last.take_if(|(n, known, _)| *n != self.n || !std::ptr::eq(*known, sieve));
            let reduce = || {
                (
                    self.n.clone(),
                    sieve,
                    sieve.centre(&(self.n.clone() + 1u32)),
                )
            };
            then(&last.get_or_insert_with(reduce).2)
        })
    }
}

impl Division {
    /// Makes the table of primes now, rather than on first use.
    pub fn prepare(self, backend: Backend) {
        if self.sieve(backend).is_none() {
            self.primorial();
        }
    }

    fn primorial(self) -> &'static Integer {
        static KNOWN: [OnceLock<Integer>; 32] = [const { OnceLock::new() }; 32];
        KNOWN[self.bound_bits as usize]
            .get_or_init(|| Integer::primorial(1 << self.bound_bits).into())
    }

    fn sieve(self, backend: Backend) -> Option<&'static Sieve> {
        static KNOWN: [[OnceLock<Option<Sieve>>; 32]; MAX_LANES] =
            [const { [const { OnceLock::new() }; 32] }; MAX_LANES];
        let new = || Sieve::new(backend, &primes_up_to(1 << self.bound_bits)[1..]);
        let known = &KNOWN[backend.lanes() - 1][self.bound_bits as usize];
        (!self.by_tree).then(|| known.get_or_init(new).as_ref())?
    }
}

/// m without any power of the primes of its divisor.
pub(in crate::ecpp) fn without_primes_of(mut m: Integer, mut divisor: Integer) -> Integer {
    while divisor != 1 {
        m.remove_factor_mut(&divisor);
        divisor.gcd_mut(&m);
    }
    m
}

/// x modulo each of the moduli.
fn remainder_tree(x: &Integer, moduli: &[Integer]) -> Vec<Integer> {
    let bits = moduli.first().map_or(0, Integer::significant_bits);
    // A product longer than x would leave x as it is.
    let parents = if moduli.len() > 1 && 2 * bits < x.significant_bits() {
        let products: Vec<Integer> = moduli.chunks(2).map(|pair| pair.iter().product()).collect();
        remainder_tree(x, &products)
    } else {
        Vec::new()
    };
    let remainder = |(i, m): (usize, &Integer)| Integer::from(parents.get(i / 2).unwrap_or(x) % m);
    moduli.iter().enumerate().map(remainder).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leaves_exactly_the_primes_above_the_bound() {
        let (power, primes) = (Integer::from(Integer::u_pow_u(4093, 5)), primes_up_to(4096));
        // Among the orders are a power of 2 and multiples of the primes next to the bound.
        for n in [
            (Integer::from(1) << 300u32) - 1u32,
            ((power * 4099u32) << 200) + 1u32,
        ] {
            let offsets = (0..40)
                .map(|i: u32| Integer::from(i * i) << (3 * i))
                .chain([2.into()]);
            let traces: Vec<Integer> = offsets.flat_map(|t| [-t.clone(), t]).collect();
            let divide = |m: Integer, p: &u32| m.remove_factor(&(*p).into()).0;
            let rough = |t: &Integer| primes.iter().fold(n.clone() + 1u32 - t, divide);
            let expected: Vec<Integer> = traces.iter().map(rough).collect();
            for backend in Backend::available() {
                for by_tree in [false, true] {
                    let (n, bound_bits) = (n.clone(), 12);
                    let division = Division {
                        bound_bits,
                        by_tree,
                    };
                    assert_eq!(
                        TrialDivision { n, division }.run(&traces, backend),
                        expected
                    );
                }
            }
        }
    }
}
