//! Portable arithmetic modulo one odd number n of L limbs.
//!
//! The residue a is kept as a·R mod n, with R = 2^(64L), in L limbs and always below n.
//! A product costs 2L² multiplications of limbs and a square 1.5L².

use alloc::{vec, vec::Vec};
use core::{iter::zip, ops::Range};

use crate::limbs::{self, Column};
use crate::{Natural, Ring};

/// The kernel's own [`Ring`], with one lane.
pub struct Montgomery {
    n: Natural,
    /// −1/n mod 2^64.
    negated_inverse: u64,
}

impl Montgomery {
    /// T/R mod n, for a product T < n². In each column of T + m·n, a span of the limbs of one
    /// factor meets the same span of the other in reverse; `column(span, m, n)` sums those
    /// products, given that span of m and of n.
    #[inline(always)]
    fn reduce(&self, column: impl Fn(Range<usize>, &[u64], &[u64]) -> Column) -> Vec<u64> {
        let n = self.n.limbs();
        let mut sum = Column::default();
        // Choose m, limb by limb, so that the low half of T + m·n is zero.
        let mut m = vec![0; n.len()];
        for k in 0..n.len() {
            sum.add(column(0..k.strict_add(1), &m[..=k], &n[..=k]));
            m[k] = sum.limb().wrapping_mul(self.negated_inverse);
            sum.add_product(m[k], n[0]);
            sum.pop_limb();
        }
        // The high half, which is below 2n, replaces the limbs of m as they fall out of use.
        for k in 0..n.len() {
            let start = k.strict_add(1);
            sum.add(column(start..n.len(), &m[start..], &n[start..]));
            m[k] = sum.pop_limb();
        }
        self.subtract_excess(&mut m, sum.limb() != 0);
        m
    }

    /// Brings a + carry·R from below 2n to below n.
    fn subtract_excess(&self, a: &mut [u64], carry: bool) {
        if carry || limbs::compare(a, self.n.limbs()).is_ge() {
            limbs::subtract(a, self.n.limbs());
        }
    }

    fn padded(&self, a: &Natural) -> Vec<u64> {
        let mut limbs = a.limbs().to_vec();
        limbs.resize(self.n.limbs().len(), 0);
        limbs
    }
}

impl Ring for Montgomery {
    const LANES: usize = 1;
    type Element = Vec<u64>;

    fn new(moduli: &[&Natural]) -> Self {
        let n = moduli[0].clone();
        assert!(n.is_odd());
        // Newton's iteration doubles the number of correct bits, from 1 to 64.
        let improve = |x: u64, _| x.wrapping_mul(x.wrapping_mul(n.word_at(0)).wrapping_add(2));
        let negated_inverse = (0..6).fold(1, improve);
        Self { n, negated_inverse }
    }

    fn element(&self, values: &[&Natural]) -> Vec<u64> {
        let times_r = values[0].clone() << self.n.limbs().len().strict_mul(64);
        self.padded(&(&times_r % &self.n))
    }

    fn residues(&self, a: &Vec<u64>) -> Vec<Natural> {
        vec![Natural::from_limbs(self.mul(a, &self.padded(&1.into())))]
    }

    fn mul(&self, a: &Vec<u64>, b: &Vec<u64>) -> Vec<u64> {
        self.reduce(
            #[inline(always)]
            |span, m, n| {
                let (mut ab, mut mn) = (Column::default(), Column::default());
                let (rising, falling) = (zip(&a[span.clone()], m), zip(&b[span], n).rev());
                for ((&a, &m), (&b, &n)) in zip(rising, falling) {
                    ab.add_product(a, b);
                    mn.add_product(m, n);
                }
                ab.add(mn);
                ab
            },
        )
    }

    fn square(&self, a: &Vec<u64>) -> Vec<u64> {
        self.reduce(
            #[inline(always)]
            |span, m, n| {
                // Working inwards from both ends, each product aᵢaⱼ but the middle one counts twice.
                let (a, half) = (&a[span], m.len() / 2);
                let [mut twice, mut once, mut mirror] = [Column::default(); 3];
                let limbs = || zip(a, zip(m, n));
                for ((&ai, (&mi, &ni)), (&aj, (&mj, &nj))) in zip(limbs().take(half), limbs().rev())
                {
                    twice.add_product(ai, aj);
                    once.add_product(mi, nj);
                    mirror.add_product(mj, ni);
                }
                if m.len() % 2 == 1 {
                    once.add_product(a[half], a[half]);
                    once.add_product(m[half], n[half]);
                }
                once.add(mirror);
                once.add(twice);
                once.add(twice);
                once
            },
        )
    }

    fn sum<const K: usize>(&self, terms: [(i8, &Vec<u64>); K]) -> Vec<u64> {
        let mut sum = vec![0; self.n.limbs().len()];
        for (coefficient, term) in terms {
            for _ in 0..coefficient {
                let carry = limbs::add(&mut sum, term);
                self.subtract_excess(&mut sum, carry);
            }
            for _ in coefficient..0 {
                if limbs::subtract(&mut sum, term) {
                    limbs::add(&mut sum, self.n.limbs());
                }
            }
        }
        sum
    }

    fn select<'a>(&'a self, source: impl Fn(usize) -> &'a Vec<u64>) -> Vec<u64> {
        source(0).clone()
    }
}
