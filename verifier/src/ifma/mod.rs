//! Eight moduli at once with AVX-512 IFMA: one in each 64-bit lane, in radix 2^52.
//!
//! The residue a is kept as some number ≡ a·R, where R = 2^(52L) is at least 256n. Nothing is ever
//! compared with n. Instead each element carries a bound B ≤ 16, and its lanes are at most B·n.
//! The product of two elements is then at most R·n, which Montgomery's reduction takes below 2n.

mod buffer;
mod karatsuba;
mod tiles;

use std::arch::x86_64::__m512i;
use std::cell::RefCell;

use ecpp_kernel::{Natural, Ring};

use buffer::{Buffer, Pool};
use tiles::{LIMB_BITS, LIMB_MASK};

const LANES: usize = 8;
const MAX_BOUND: u32 = 16;
const HEADROOM_BITS: usize = 2 * MAX_BOUND.ilog2() as usize;

/// The vector [`Ring`]. One exists only on a CPU that can run it.
pub struct Ifma {
    moduli: Vec<Natural>,
    /// The limbs of the moduli.
    n: Vec<__m512i>,
    /// −1/n mod 2^52.
    negated_inverse: __m512i,
    /// 2L columns for a product, and 4L of scratch.
    workspace: RefCell<Vec<__m512i>>,
    pool: Pool,
}

/// L limbs below 2^52, whose lanes are at most `bound` times their moduli.
#[derive(Clone)]
pub struct Element {
    limbs: Buffer,
    bound: u32,
}

impl Ifma {
    /// Whether this CPU has the instructions.
    pub fn is_supported() -> bool {
        is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512ifma")
    }

    fn build(&self, bound: u32, fill: impl FnOnce(&mut [__m512i])) -> Element {
        assert!(bound <= MAX_BOUND, "too many sums without a product");
        let mut limbs = self.pool.take();
        fill(&mut limbs);
        Element { limbs, bound }
    }

    /// (a·b + m·n)/R, for the m < R that makes it exact. An absent b means a.
    fn product(&self, a: &[__m512i], b: Option<&[__m512i]>) -> Element {
        let workspace = &mut self.workspace.borrow_mut();
        let (columns, scratch) = workspace.split_at_mut(2 * self.n.len());
        // SAFETY: `new` checked that the CPU has the instructions.
        self.build(2, |out| unsafe {
            karatsuba::multiply(columns, a, b, scratch);
            karatsuba::clear_low_half(columns, out, &self.n, self.negated_inverse, scratch);
            tiles::carry(out, &columns[self.n.len()..]);
        })
    }

    /// The element with these very limbs. No value may exceed its modulus.
    fn pack(&self, values: &[Natural]) -> Element {
        self.build(1, |limbs| {
            for (index, limb) in limbs.iter_mut().enumerate() {
                *limb = limb_of(values, index);
            }
        })
    }
}

impl Ring for Ifma {
    const LANES: usize = LANES;
    type Element = Element;

    fn new(moduli: &[&Natural]) -> Self {
        assert!(Self::is_supported(), "this CPU lacks AVX-512 IFMA");
        assert!(moduli.len() <= LANES && moduli.iter().all(|n| n.is_odd()));
        let moduli: Vec<Natural> = moduli.iter().map(|&n| n.clone()).collect();
        let bits = moduli.iter().map(Natural::bits).max().expect("one modulus");
        let length = karatsuba::padded_length((bits + HEADROOM_BITS).div_ceil(LIMB_BITS));
        let zero = from_lanes([0; LANES]);
        Self {
            n: (0..length).map(|index| limb_of(&moduli, index)).collect(),
            negated_inverse: across(&moduli, |n| negated_inverse(n.word_at(0))),
            moduli,
            workspace: RefCell::new(vec![zero; 6 * length]),
            pool: Pool::new(vec![zero; length]),
        }
    }

    fn element(&self, values: &[&Natural]) -> Element {
        let shift = LIMB_BITS * self.n.len();
        let times_r = |(lane, n)| &(Natural::clone(values[lane]) << shift) % n;
        self.pack(&Vec::from_iter(self.moduli.iter().enumerate().map(times_r)))
    }

    fn residues(&self, a: &Element) -> Vec<Natural> {
        let plain = self.mul(a, &self.pack(&[1.into()]));
        let residue = |(lane, n): (usize, &Natural)| {
            let digits = plain.limbs.iter().rev().map(|&limb| to_lanes(limb)[lane]);
            let append = |high: Natural, digit: u64| (high << LIMB_BITS) + &digit.into();
            &digits.fold(0.into(), append) % n
        };
        self.moduli.iter().enumerate().map(residue).collect()
    }

    fn mul(&self, a: &Element, b: &Element) -> Element {
        self.product(&a.limbs, Some(&b.limbs))
    }

    fn square(&self, a: &Element) -> Element {
        self.product(&a.limbs, None)
    }

    fn sum<const K: usize>(&self, terms: [(i8, &Element); K]) -> Element {
        let weight = |&(c, a): &(i8, &Element)| u32::from(c.unsigned_abs()) * a.bound;
        let bound = terms.iter().map(weight).sum();
        // This multiple of n outweighs the negative terms.
        let offset: u32 = terms.iter().filter(|(c, _)| *c < 0).map(weight).sum();
        let first = (i64::from(offset), &self.n[..]);
        let rest = terms.map(|(c, a)| (i64::from(c), &a.limbs[..]));
        // SAFETY: `new` checked that the CPU has the instructions.
        self.build(bound, |out| unsafe { tiles::combine(out, first, rest) })
    }

    fn select<'a>(&'a self, source: impl Fn(usize) -> &'a Element) -> Element {
        let first = source(0);
        let mut result = first.clone();
        for lane in 1..self.moduli.len() {
            let other = source(lane);
            if !std::ptr::eq(other, first) {
                result.bound = result.bound.max(other.bound);
                // SAFETY: `new` checked that the CPU has the instructions.
                unsafe { tiles::copy_lane(&mut result.limbs, &other.limbs, lane) };
            }
        }
        result
    }
}

/// −1/n mod 2^64, by Newton's iteration.
fn negated_inverse(n: u64) -> u64 {
    (0..6).fold(1, |x: u64, _| {
        x.wrapping_mul(x.wrapping_mul(n).wrapping_add(2))
    })
}

fn limb_of(numbers: &[Natural], index: usize) -> __m512i {
    across(numbers, |n| n.word_at(LIMB_BITS * index) & LIMB_MASK)
}

/// One word of each number. Spare lanes repeat the first.
fn across(numbers: &[Natural], word: impl Fn(&Natural) -> u64) -> __m512i {
    from_lanes(std::array::from_fn(|lane| {
        word(numbers.get(lane).unwrap_or(&numbers[0]))
    }))
}

fn from_lanes(lanes: [u64; LANES]) -> __m512i {
    // SAFETY: the types have the same size, and every bit pattern is valid in both.
    unsafe { std::mem::transmute(lanes) }
}

fn to_lanes(vector: __m512i) -> [u64; LANES] {
    // SAFETY: the types have the same size, and every bit pattern is valid in both.
    unsafe { std::mem::transmute(vector) }
}
