//! Storage for interleaved limbs, and conversion to and from GMP's integers.

use std::ops::{Deref, DerefMut};

use rug::Integer;
use rug::integer::Order;

/// No back end has more lanes.
pub const MAX_LANES: usize = 8;
const CACHE_LINE: usize = 64;

/// Words that start on a cache line, so that they may be read as vectors.
///
/// They follow some padding, since the allocator is far slower when asked for an alignment.
pub(crate) struct Limbs {
    padded: Vec<u64>,
    start: usize,
}

impl Limbs {
    pub fn zeroed(words: usize) -> Self {
        let mut limbs = Self::with_room_for(words);
        limbs.padded.resize(limbs.start + words, 0);
        limbs
    }

    fn with_room_for(words: usize) -> Self {
        let mut padded = Vec::<u64>::with_capacity(words + CACHE_LINE / 8 - 1);
        let start = padded.as_ptr().addr().wrapping_neg() % CACHE_LINE / 8;
        padded.resize(start, 0);
        Self { padded, start }
    }
}

impl Clone for Limbs {
    fn clone(&self) -> Self {
        let mut copy = Self::with_room_for(self.len());
        copy.padded.extend_from_slice(self);
        copy
    }
}

impl Deref for Limbs {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        &self.padded[self.start..]
    }
}

impl DerefMut for Limbs {
    fn deref_mut(&mut self) -> &mut [u64] {
        &mut self.padded[self.start..]
    }
}

/// The 64 bits of a number from bit `start` up.
#[inline]
pub(crate) fn word_at(words: &[u64], start: usize) -> u64 {
    let word = |index: usize| u128::from(words.get(index).copied().unwrap_or(0));
    ((word(start / 64) | word(start / 64 + 1) << 64) >> (start % 64)) as u64
}

/// The digits of |x| in radix 2^`limb_bits`, lowest first, followed by zeros for ever.
pub(crate) fn split(x: &Integer, limb_bits: u32) -> impl Iterator<Item = u64> {
    let words = x.as_limbs();
    let starts = (0..).step_by(limb_bits as usize);
    starts.map(move |start| word_at(words, start) & limb_mask(limb_bits))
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
