//! Removes all primes below a bound from a batch of orders.
//!
//! The primes that divide m are those of gcd(P mod m, m), where P is the product of all of them.
//! The remainders come either from one pass over P for each vector of orders, or from Bernstein's
//! product and remainder trees, which win without vectors and on very large numbers.

use std::sync::OnceLock;

use ecpp_lanes::{Backend, Dividend, MAX_LANES, Ring};
use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::workers::Job;

/// The product of the primes below 2^28 takes 48 MB.
pub(in crate::ecpp) const LARGEST_BOUND_BITS: u32 = 28;

/// For each order, its part with no prime below 2^`bound_bits`.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(in crate::ecpp) struct TrialDivision {
    pub bound_bits: u32,
    pub by_tree: bool,
}

impl Job for TrialDivision {
    const NAME: &'static str = "trial-division";
    type Item = Integer;
    type Output = Integer;

    fn run(&self, orders: &[Integer], backend: Backend) -> Vec<Integer> {
        // Montgomery's reduction needs odd moduli above 1. The factor 3 goes again with the rest.
        let odd_part = |m: &Integer| Integer::from(m >> m.find_one(0).unwrap_or(0)) * 3u32;
        let odd: Vec<Integer> = orders.iter().map(odd_part).collect();
        let remainders = if self.by_tree {
            remainder_tree(self.primorial(), &odd)
        } else {
            let dividend = self.dividend(backend);
            let reduce = |batch| Ring::new(backend, batch).scaled_remainders(dividend);
            odd.chunks(backend.lanes()).flat_map(reduce).collect()
        };
        let rough_part = |(m, remainder): (Integer, Integer)| {
            let common = remainder.gcd(&m);
            without_primes_of(m, common)
        };
        odd.into_iter().zip(remainders).map(rough_part).collect()
    }
}

impl TrialDivision {
    /// P, made on first use.
    pub fn primorial(self) -> &'static Integer {
        static KNOWN: [OnceLock<Integer>; 32] = [const { OnceLock::new() }; 32];
        KNOWN[self.bound_bits as usize]
            .get_or_init(|| Integer::primorial(1 << self.bound_bits).into())
    }

    fn dividend(self, backend: Backend) -> &'static Dividend {
        static KNOWN: [[OnceLock<Dividend>; 32]; MAX_LANES] =
            [const { [const { OnceLock::new() }; 32] }; MAX_LANES];
        KNOWN[backend.lanes() - 1][self.bound_bits as usize]
            .get_or_init(|| Dividend::new(backend, self.primorial()))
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
    use rug::ops::Pow;

    use super::*;

    #[test]
    fn leaves_exactly_the_primes_above_the_bound() {
        let rough = |i: u32| (Integer::from(1) << (200 + i)).next_prime() * 4099u32.pow(i % 3);
        let smooth = |i: u32| (Integer::from(4093).pow(i % 4) * Integer::from(i + 1).pow(i)) << i;
        let mut orders: Vec<Integer> = (0..37).map(|i| rough(i) * smooth(i)).collect();
        let mut expected: Vec<Integer> = (0..37).map(rough).collect();
        orders.extend([Integer::from(1) << 200, smooth(30)]);
        expected.extend([1, 1].map(Integer::from));
        for backend in Backend::available() {
            for by_tree in [false, true] {
                let job = TrialDivision {
                    bound_bits: 12,
                    by_tree,
                };
                assert_eq!(job.run(&orders, backend), expected);
            }
        }
    }
}
