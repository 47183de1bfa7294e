//! Finds the small primes that divide c − t or c + t, for one c and many t of half its length.
//!
//! Here the lanes hold different moduli, each the product of two primes. Once c is reduced by all
//! of them, two numbers cost one pass over the limbs of t: a quarter of the work of dividing them.

use rug::Integer;

use crate::backend::Backend;
use crate::kernel::{PrimePairs, SIEVE_PRIME_BITS, SieveKernel};
use crate::limbs::{Limbs, limb_mask, negated_inverse, split};

/// The moduli that are worked on at a time, and stay in the first cache.
const BLOCK: usize = 256;

pub struct Sieve {
    kernel: &'static dyn SieveKernel,
    limb_bits: u32,
    blocks: Vec<PrimePairs>,
}

/// A number c, reduced by the moduli of one [`Sieve`].
pub struct Centre {
    /// The limbs of a t.
    length: usize,
    /// For each block, c over the radix to the power 2·`length`, and the factor that brings a
    /// reduced t to that scale.
    blocks: Vec<[Limbs; 2]>,
}

impl Sieve {
    /// A sieve by these odd primes. Only a vector back end has one.
    pub fn new(backend: Backend, primes: &[u32]) -> Option<Self> {
        let (kernel, limb_bits) = (backend.kernel.sieve()?, backend.limb_bits());
        assert!(
            primes
                .iter()
                .all(|p| p % 2 == 1 && p >> SIEVE_PRIME_BITS == 0)
        );
        let block = |primes: &[u32]| {
            let column = |value: &dyn Fn(u64, u64) -> u64| {
                // The last block is filled with copies of its last prime.
                let prime = |i: usize| primes[i.min(primes.len() - 1)].into();
                let mut words = Limbs::zeroed(BLOCK);
                for (i, word) in words.iter_mut().enumerate() {
                    *word = value(prime(2 * i), prime(2 * i + 1));
                }
                words
            };
            PrimePairs {
                primes: [column(&|p, _| p), column(&|_, q| q)],
                moduli: column(&|p, q| p * q),
                inverses: column(&|p, q| negated_inverse(p * q) & limb_mask(limb_bits)),
            }
        };
        Some(Self {
            kernel,
            limb_bits,
            blocks: primes.chunks(2 * BLOCK).map(block).collect(),
        })
    }

    /// Prepares for every t with |t| ≤ 2√c.
    pub fn centre(&self, c: &Integer) -> Centre {
        let length = (c.significant_bits() / 2 + 2).div_ceil(self.limb_bits) as usize;
        let length = length.max(2);
        let numbers = [
            self.limbs(c, 2 * length),
            self.limbs(Integer::ONE, length - 1),
        ];
        let reduce = |pairs| {
            numbers.each_ref().map(|limbs| {
                let mut residues = Limbs::zeroed(BLOCK);
                self.kernel.reduce(&mut residues, pairs, limbs);
                residues
            })
        };
        let blocks = self.blocks.iter().map(reduce).collect();
        Centre { length, blocks }
    }

    /// For each t, all primes that divide c − t or c + t, among a few that do not.
    pub fn suspects(&self, centre: &Centre, offsets: &[&Integer]) -> Vec<Vec<u32>> {
        let offsets = Vec::from_iter(offsets.iter().map(|t| self.limbs(t, centre.length)));
        let mut suspects = vec![Vec::new(); offsets.len()];
        let mut marks = Limbs::zeroed(BLOCK);
        for (pairs, [c, scale]) in self.blocks.iter().zip(&centre.blocks) {
            for (t, suspects) in offsets.iter().zip(&mut suspects) {
                self.kernel.reduce(&mut marks, pairs, t);
                if self.kernel.mark_divisors(&mut marks, pairs, c, scale) {
                    for i in (0..BLOCK).filter(|&i| marks[i] != 0) {
                        suspects.extend(pairs.primes.iter().map(|primes| primes[i] as u32));
                    }
                }
            }
        }
        suspects
    }

    fn limbs(&self, x: &Integer, length: usize) -> Vec<u64> {
        assert!(x.significant_bits() as usize <= length * self.limb_bits as usize);
        split(x, self.limb_bits).take(length).collect()
    }
}
