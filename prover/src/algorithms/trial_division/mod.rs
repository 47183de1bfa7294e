//! Finds all primes below a bound in a batch of orders n + 1 − t.
//!
//! For a small bound the vector back ends sieve the traces t. Otherwise a remainder tree reduces
//! the product P of the primes by each order m, and gcd(P mod m, m) holds the primes that divide m.
//! The division at its root takes about as long for many orders as for few.

mod primorial;
mod sieving;
mod trees;

use std::ops::Range;

use ecpp_lanes::{Backend, Divisor, Pause, Stopped, gcds};
use rayon::prelude::*;
use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::binary::Binary;
use crate::job::Job;
use primorial::Primorial;
pub(crate) use primorial::segment_width;
use trees::Tree;

/// The product of the primes in a share of this size takes 390 MB.
pub(crate) const LARGEST_SHARE_BITS: u32 = 31;
/// The product of the orders of one tree is at most so long, which bounds a thread's memory.
const LARGEST_ROOT_BITS: u32 = 1 << 23;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Division {
    /// The bound is 2 to this power.
    pub bound_bits: u32,
    /// The numbers below it are cut into *shares* of 2 to this power. A batch takes the primes of
    /// one share, so a rank need hold no others.
    pub share_bits: u32,
    /// The orders that a tree is meant to have, or `None` for the sieve.
    pub tree_size: Option<u32>,
}

/// For each share and trace, the part of the order that is made of that share's primes.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct TrialDivision {
    #[serde(with = "crate::binary")]
    pub n: Integer,
    pub division: Division,
}

impl Job for TrialDivision {
    const NAME: &'static str = "trial-division";
    type Item = (u32, Binary);
    type Output = Binary;

    fn run(
        &self,
        items: &[(u32, Binary)],
        backend: Backend,
        pause: &Pause,
    ) -> Result<Vec<Binary>, Stopped> {
        let backend = backend.at_size(self.n.significant_bits());
        let mut parts = Vec::with_capacity(items.len());
        for items in items.chunk_by(|a, b| a.0 == b.0) {
            let traces = Vec::from_iter(items.iter().map(|(_, trace)| &trace.0));
            parts.extend(self.smooth_parts(
                self.division.share(items[0].0),
                &traces,
                backend,
                pause,
            )?);
        }
        Ok(parts)
    }
}

impl TrialDivision {
    fn smooth_parts(
        &self,
        primes: Range<u64>,
        traces: &[&Integer],
        backend: Backend,
        pause: &Pause,
    ) -> Result<Vec<Binary>, Stopped> {
        let (n, division) = (&self.n, self.division);
        let orders = Vec::from_iter(traces.iter().map(|&t| Integer::from(n - t) + 1u32));
        let rough = match division.sieve(backend) {
            Some(sieve) => sieving::rough_parts(sieve, n, traces),
            None => {
                let primorial = division.primorial(backend, primes, n);
                let trees = orders.len().div_ceil(largest_tree(n.significant_bits()));
                let mut rough = Vec::with_capacity(orders.len());
                for orders in orders.chunks(orders.len().div_ceil(trees)) {
                    rough.extend(rough_parts(backend, orders, &primorial, pause)?);
                }
                rough
            }
        };
        let pairs = orders.into_iter().zip(rough);
        Ok(pairs.map(|(m, rest)| Binary(m.div_exact(&rest))).collect())
    }
}

impl Division {
    pub fn shares(self) -> u32 {
        1 << (self.bound_bits - self.share_bits)
    }

    fn share(self, index: u32) -> Range<u64> {
        let width = 1 << self.share_bits;
        u64::from(index) * width..u64::from(index + 1) * width
    }

    /// Makes the tables for n now, on all threads, if they are not there.
    pub fn prepare(self, backend: Backend, n: &Integer, pause: &Pause) -> Result<(), Stopped> {
        for index in (0..self.shares()).filter(|_| self.sieve(backend).is_none()) {
            let primorial = self.primorial(backend, self.share(index), n);
            let threads = (0..rayon::current_num_threads()).into_par_iter();
            threads.try_for_each(|_| primorial.help_make(pause))?;
        }
        Ok(())
    }

    /// The length of the product of a tree's orders, if each has so many bits.
    pub fn root_bits(self, bits: u32) -> u32 {
        self.tree_size.unwrap_or(1) * bits
    }

    fn primorial(self, backend: Backend, primes: Range<u64>, n: &Integer) -> Primorial {
        Primorial::new(backend, primes, self.root_bits(n.significant_bits()), n)
    }

    fn sieve(self, backend: Backend) -> Option<&'static ecpp_lanes::Sieve> {
        (self.tree_size.is_none()).then(|| sieving::sieve(backend, self.bound_bits))?
    }
}

/// The most orders of this many bits that one tree takes.
pub(crate) fn largest_tree(bits: u32) -> usize {
    (LARGEST_ROOT_BITS / bits).max(1) as usize
}

/// Each order without the primes of the primorial.
fn rough_parts(
    backend: Backend,
    orders: &[Integer],
    primorial: &Primorial,
    pause: &Pause,
) -> Result<Vec<Integer>, Stopped> {
    let tree = Tree::new(backend, orders);
    let mut root = Divisor::new(backend, &tree.product, primorial.bits());
    let reduced = primorial.reduced(&mut root, pause)?;
    let remainders = tree.remainders(backend, &mut root, &reduced);
    let pairs = orders.iter().zip(remainders).map(|(m, r)| [m.clone(), r]);
    let shared = orders.iter().zip(gcds(backend, pairs.collect()));
    let rough = |(m, shared): (&Integer, _)| without_primes_of(m.clone(), shared);
    Ok(shared.map(rough).collect())
}

/// m without any power of the primes of its divisor.
pub(crate) fn without_primes_of(mut m: Integer, mut divisor: Integer) -> Integer {
    while divisor != 1 {
        m.remove_factor_mut(&divisor);
        divisor.gcd_mut(&m);
    }
    m
}

#[cfg(test)]
mod tests {
    use ecpp_lanes::to_the_end;

    use super::*;
    use crate::algorithms::small_primes::primes_up_to;

    #[test]
    fn a_later_share_finds_its_own_primes_and_no_others() {
        let (start, large) = (1u64 << 33, (Integer::from(1) << 300u32).next_prime());
        let own = Integer::from(start).next_prime().square();
        let n = large * &own * (12 * 65_537u32) - 1u32;
        for backend in Backend::available() {
            let division = Division {
                bound_bits: 34,
                share_bits: 31,
                tree_size: Some(1),
            };
            assert_eq!((division.shares(), division.share(4).start), (8, start));
            let job = TrialDivision {
                n: n.clone(),
                division,
            };
            let parts = to_the_end(|pause| {
                job.smooth_parts(start..start + (1 << 16), &[&Integer::ZERO], backend, pause)
            });
            assert_eq!(parts, [Binary(own.clone())]);
        }
    }

    #[test]
    fn finds_exactly_the_primes_below_the_bound() {
        for (bound_bits, below, above) in [(12, 4093, 4099u32), (19, 524_287, 524_309)] {
            let primes = primes_up_to(1 << bound_bits);
            // Among the orders are a power of 2 and multiples of the primes next to the bound.
            let planted = Integer::from(Integer::u_pow_u(below, 5)) * above;
            let power = |bits: u32| Integer::from(1) << bits;
            let multiple = |bits| power(bits) * &planted + 1u32;
            for n in [power(300) - 1u32, multiple(200), multiple(900)] {
                let offsets = (0..40).map(|i: u32| power(3 * i) * (i * i));
                let offsets = offsets.chain([2.into()]);
                let traces: Vec<Integer> = offsets.flat_map(|t| [-t.clone(), t]).collect();
                let divide = |m: Integer, p: &u32| match m.is_divisible_u(*p) {
                    true => m.remove_factor(&(*p).into()).0,
                    false => m,
                };
                let rough = |t: &Integer| primes.iter().fold(n.clone() + 1u32 - t, divide);
                let smooth = |t: &Integer| Binary((n.clone() + 1u32 - t) / rough(t));
                let expected: Vec<Binary> = traces.iter().map(smooth).collect();
                let traces = Vec::from_iter(traces.into_iter().map(|t| (0, Binary(t))));
                for backend in Backend::available() {
                    for tree_size in [None, Some(20)] {
                        let division = Division {
                            bound_bits,
                            share_bits: bound_bits,
                            tree_size,
                        };
                        let n = n.clone();
                        let job = TrialDivision { n, division };
                        let found = to_the_end(|pause| job.run(&traces, backend, pause));
                        assert_eq!(found, expected, "{backend:?}, {tree_size:?}");
                    }
                }
            }
        }
    }
}
