//! Montgomery's product by schoolbook with AVX-512 IFMA: eight moduli at once, in radix 2^52.
//!
//! R = 2^(52L) is at least 256n. Nothing is ever compared with n. Instead each number carries a
//! bound B ≤ 16, and its lanes lie between 0 and B·n. The product of two numbers is then at most
//! R·n, which Montgomery's reduction takes below 2n.

mod tiles;
mod words;
#[cfg(all(feature = "x86", target_arch = "x86_64"))]
pub mod x86;

use std::array::from_fn;
use std::cell::RefCell;

use ecpp_kernel::Natural;

use super::buffer::{Buffer, Pool};
use super::guard::{Arithmetic, Limbs};
use words::{LANES, LIMB_BITS, LIMB_MASK, Words};

const MAX_BOUND: u8 = 16;
const HEADROOM_BITS: usize = 2 * MAX_BOUND.ilog2() as usize;

/// A column gains 4L + 4 terms below 2^52, and a word holds 2048 of them.
pub const MOST_BITS: usize = 500 * LIMB_BITS;

/// The arithmetic.
pub struct Ifma<V> {
    moduli: Vec<Natural>,
    /// The limbs of the moduli.
    n: Vec<V>,
    /// −1/n mod 2^52.
    negated_inverse: V,
    /// The 2L columns of a product, which are zero between products.
    columns: RefCell<Vec<V>>,
    scratch: RefCell<Vec<V>>,
    pool: Pool<V>,
}

/// L limbs below 2^52, whose lanes are at most `bound` times their moduli.
#[derive(Clone)]
pub struct Number<V: Copy> {
    limbs: Buffer<V>,
    bound: u8,
}

impl<V: Words> Ifma<V> {
    fn build(&self, bound: u8, fill: impl FnOnce(&mut [V])) -> Number<V> {
        assert!(bound <= MAX_BOUND, "too many sums without a product");
        let mut limbs = self.pool.take();
        V::enabled(
            #[inline(always)]
            || fill(&mut limbs),
        );
        Number { limbs, bound }
    }
}

impl<V: Words> Arithmetic<LANES> for Ifma<V> {
    type Number = Number<V>;

    fn new(moduli: &[&Natural]) -> Self {
        let moduli: Vec<Natural> = moduli.iter().map(|&n| n.clone()).collect();
        let bits = moduli.iter().map(Natural::bits).max().expect("one modulus");
        assert!(bits <= MOST_BITS);
        let length = (bits + HEADROOM_BITS).div_ceil(LIMB_BITS);
        Self {
            n: (0..length).map(|index| limb_of(&moduli, index)).collect(),
            negated_inverse: across(&moduli, |n| negated_inverse(n.word_at(0))),
            moduli,
            columns: RefCell::new(vec![V::splat(0); 2 * length]),
            scratch: RefCell::new(vec![V::splat(0); 2 * length + 4]),
            pool: Pool::new(vec![V::splat(0); length]),
        }
    }

    fn radix(&self) -> Natural {
        Natural::from(1) << (LIMB_BITS * self.n.len())
    }

    fn layout(&self) -> (usize, usize) {
        (LIMB_BITS, self.n.len())
    }

    fn import(&self, values: &[Natural]) -> Number<V> {
        self.build(1, |limbs| {
            for (index, limb) in limbs.iter_mut().enumerate() {
                *limb = limb_of(values, index);
            }
        })
    }

    fn export(&self, product: &Number<V>) -> Vec<Natural> {
        let value = |(lane, n): (usize, &Natural)| {
            let limbs = V::as_lanes(&product.limbs).iter().rev();
            let append =
                |high: Natural, limb: i64| (high << LIMB_BITS) + &limb.cast_unsigned().into();
            limbs.map(|limb| limb[lane]).fold(0.into(), append) + n
        };
        self.moduli.iter().enumerate().map(value).collect()
    }

    fn product<T>(
        &self,
        [a, b]: [&Number<V>; 2],
        read: impl Fn(&Limbs<LANES>) -> T,
    ) -> (Number<V>, [T; 2]) {
        let columns = &mut self.columns.borrow_mut()[..];
        let scratch = &mut self.scratch.borrow_mut()[..];
        // These hold m, and then r.
        let mut limbs = self.pool.take();
        let shown = V::enabled(
            #[inline(always)]
            || {
                match std::ptr::eq(a, b) {
                    true => tiles::square(columns, &a.limbs),
                    false => tiles::multiply(columns, scratch, &a.limbs, &b.limbs),
                }
                tiles::clear_low_half(columns, &mut limbs, &self.n, self.negated_inverse);
                let m = read(V::as_lanes(&limbs));
                tiles::take_high_half(&mut limbs, columns);
                [m, read(V::as_lanes(&limbs))]
            },
        );
        (Number { limbs, bound: 2 }, shown)
    }

    fn sum<const K: usize>(&self, terms: [(i8, &Number<V>); K]) -> (Number<V>, u8) {
        let weight = |&(c, a): &(i8, &Number<V>)| c.unsigned_abs().saturating_mul(a.bound);
        let bound = terms.iter().map(weight).fold(0, u8::saturating_add);
        // This multiple of n outweighs the negative terms.
        let negative = terms.iter().filter(|(c, _)| *c < 0);
        let offset = negative.map(weight).fold(0, u8::saturating_add);
        let first = (i64::from(offset), &self.n[..]);
        let rest = terms.map(|(c, a)| (i64::from(c), &a.limbs[..]));
        let sum = self.build(
            bound,
            #[inline(always)]
            |out| tiles::combine(out, first, rest),
        );
        (sum, offset)
    }

    fn select(&self, sources: &[&Number<V>]) -> Number<V> {
        self.build(
            sources.iter().map(|a| a.bound).fold(0, u8::max),
            #[inline(always)]
            |out| tiles::select(out, from_fn(|lane| &sources[lane].limbs[..])),
        )
    }
}

/// −1/n mod 2^64, by Newton's iteration.
fn negated_inverse(n: u64) -> u64 {
    (0..6).fold(1, |x: u64, _| {
        x.wrapping_mul(x.wrapping_mul(n).wrapping_add(2))
    })
}

fn limb_of<V: Words>(numbers: &[Natural], index: usize) -> V {
    across(numbers, |n| n.word_at(LIMB_BITS * index))
}

/// The low 52 bits of one word of each number. Spare lanes are zero.
fn across<V: Words>(numbers: &[Natural], word: impl Fn(&Natural) -> u64) -> V {
    V::from_lanes(from_fn(|lane| {
        numbers.get(lane).map_or(0, &word).cast_signed() & LIMB_MASK
    }))
}
