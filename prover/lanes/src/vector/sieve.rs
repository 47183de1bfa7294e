//! Remainders by one-limb moduli, a different one in each lane.

use super::{Multiplier, VectorKernel, read, store, write};
use crate::kernel::{PrimePairs, SIEVE_PRIME_BITS, SieveKernel};
use crate::limbs::MAX_LANES;

/// Independent remainders in flight, which hide the multiplier's latency.
const CHAINS: usize = 8;

impl<V: Multiplier> SieveKernel for VectorKernel<V> {
    fn reduce(&self, residues: &mut [u64], pairs: &PrimePairs, x: &[u64]) {
        let (residues, _) = write::<V>(residues).as_chunks_mut::<CHAINS>();
        let (moduli, _) = read::<V>(&pairs.moduli).as_chunks::<CHAINS>();
        let (inverses, _) = read::<V>(&pairs.inverses).as_chunks::<CHAINS>();
        V::compiled(
            #[inline(always)]
            || {
                for ((residues, moduli), inverses) in residues.iter_mut().zip(moduli).zip(inverses)
                {
                    let mut chains = [V::splat(0); CHAINS];
                    for &limb in x {
                        for i in 0..CHAINS {
                            chains[i] =
                                chains[i].shift_in(limb, moduli[i].left(), inverses[i].left());
                        }
                    }
                    *residues = chains;
                }
            },
        );
    }

    /// If p divides x, then x·q/(pq) modulo the radix is the quotient, which is small. Otherwise
    /// it is small only by accident.
    fn mark_divisors(
        &self,
        residues: &mut [u64],
        pairs: &PrimePairs,
        c: &[u64],
        scale: &[u64],
    ) -> bool {
        let residues = write::<V>(residues);
        let columns = [
            &pairs.primes[0],
            &pairs.primes[1],
            &pairs.moduli,
            &pairs.inverses,
            c,
            scale,
        ];
        let [p, q, moduli, inverses, c, scale] =
            columns.map(|words| &read::<V>(words)[..residues.len()]);
        let mut total = [0; MAX_LANES];
        V::compiled(
            #[inline(always)]
            || {
                let (zero, small) = (V::splat(0), V::splat(4 << SIEVE_PRIME_BITS));
                let mut all = zero;
                for (i, residue) in residues.iter_mut().enumerate() {
                    let (modulus, inverse) = (moduli[i], inverses[i].left());
                    let mut product = [zero; 2];
                    V::add_row(&mut product, &[scale[i].left()], residue.right());
                    let multiple = product[0].low_product(inverse).right();
                    V::add_row(&mut product, &[modulus.left()], multiple);
                    let t = product[1].plus(product[0].carry());
                    // The inverse is negated, and so are c + t and c − t + 2pq.
                    let sides = [zero.minus(t), t.minus(modulus.plus(modulus))];
                    *residue = zero;
                    for side in sides {
                        let ratio = side.minus(c[i]).low_product(inverse);
                        for prime in [p[i], q[i]] {
                            *residue =
                                residue.plus(ratio.low_product(prime.left()).minus(small).carry());
                        }
                    }
                    all = all.plus(*residue);
                }
                store(&mut total, all);
            },
        );
        total != [0; MAX_LANES]
    }
}
