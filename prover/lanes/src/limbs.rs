//! Storage for interleaved limbs, and conversion to and from GMP's integers.

use std::ops::{Deref, DerefMut};

use rug::Integer;
use rug::integer::Order;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct CacheLine([u64; 8]);

/// Words that start on a cache line, so that they may be read as vectors.
#[derive(Clone)]
pub(crate) struct Limbs {
    lines: Vec<CacheLine>,
    words: usize,
}

impl Limbs {
    pub fn zeroed(words: usize) -> Self {
        let lines = vec![CacheLine([0; 8]); words.div_ceil(8)];
        Self { lines, words }
    }
}

impl Deref for Limbs {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        // SAFETY: the lines are contiguous, have no padding, and hold at least `words` words.
        unsafe { std::slice::from_raw_parts(self.lines.as_ptr().cast(), self.words) }
    }
}

impl DerefMut for Limbs {
    fn deref_mut(&mut self) -> &mut [u64] {
        // SAFETY: as in `deref`, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast(), self.words) }
    }
}

/// The digits of |x| in radix 2^`limb_bits`, lowest first, followed by zeros for ever.
pub(crate) fn split(x: &Integer, limb_bits: u32) -> impl Iterator<Item = u64> {
    let words = x.as_limbs();
    let word = move |index: usize| u128::from(words.get(index).copied().unwrap_or(0));
    (0..).step_by(limb_bits as usize).map(move |bit: usize| {
        let pair = word(bit / 64) | word(bit / 64 + 1) << 64;
        (pair >> (bit % 64)) as u64 & limb_mask(limb_bits)
    })
}

/// The integer with these digits in radix 2^`limb_bits`, lowest first.
pub(crate) fn join(limbs: impl ExactSizeIterator<Item = u64>, limb_bits: u32) -> Integer {
    let mut words = Vec::with_capacity(limbs.len() + 1);
    let (mut pending, mut pending_bits) = (0u128, 0);
    for limb in limbs {
        pending |= u128::from(limb) << pending_bits;
        pending_bits += limb_bits;
        if pending_bits >= 64 {
            words.push(pending as u64);
            pending >>= 64;
            pending_bits -= 64;
        }
    }
    words.push(pending as u64);
    Integer::from_digits(&words, Order::Lsf)
}

pub(crate) fn limb_mask(limb_bits: u32) -> u64 {
    u64::MAX >> (64 - limb_bits)
}

/// −1/n modulo 2^64 by Newton's iteration. An odd n is its own inverse modulo 8.
pub(crate) fn negated_inverse(n: u64) -> u64 {
    let refine = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(n.wrapping_mul(x)));
    (0..5).fold(n, refine).wrapping_neg()
}
