//! Remainders modulo one long m, by products alone.
//!
//! A number up to about m² is divided by Barrett's method. A longer one is cut into *pieces* a
//! little longer than m, in the radix W, and its top pieces are folded into two: Σ uᵢWⁱ becomes
//! u₀ + u₁W + Σ uᵢ(Wⁱ mod m). That takes little more than one transform a piece.

use rug::Integer;

use super::product::{Factors, from_words, long_product};
use crate::backend::Backend;

/// Fractions and reciprocals have so many bits to spare.
const GUARD_BITS: u32 = 64;
/// Below this size GMP's own division is quicker, for a reciprocal and for a remainder.
const LONG_BITS: u32 = 10_000;
/// The spectra of more would crowd the cache.
const MOST_FOLDED: usize = 6;

pub struct Divisor<'a> {
    backend: Backend,
    m: &'a Integer,
    /// The words of a piece.
    piece: usize,
    /// About 2^[`Self::exponent`]/m.
    reciprocal: Factors,
    modulus: Factors,
    /// W², W³, … modulo m, and how many there are.
    powers: (Factors, usize),
}

impl<'a> Divisor<'a> {
    /// For a positive m, and dividends of about so many bits in all.
    pub fn new(backend: Backend, m: &'a Integer, total_bits: u64) -> Self {
        let piece = m.as_limbs().len() + 1;
        let bits = 2 * 64 * piece as u32;
        let factor = |x: Integer| Factors::new(backend, vec![x], bits + 10 * GUARD_BITS);
        let mut divisor = Self {
            backend,
            m,
            piece,
            reciprocal: factor(reciprocal(backend, m, bits + 2 * GUARD_BITS)),
            modulus: factor(m.clone()),
            powers: (Factors::new(backend, Vec::new(), 0), 0),
        };
        if m.significant_bits() < LONG_BITS {
            return divisor;
        }
        // Each power costs five transforms, and k of them leave one transform back for k pieces.
        let count = ((total_bits / u64::from(2 * bits)).isqrt() as usize).clamp(1, MOST_FOLDED);
        let mut power = Integer::from(1) << (64 * piece);
        let next = |_| {
            power = divisor.barrett(&Integer::from(&power << (64 * piece)));
            power.clone()
        };
        let powers = Factors::new(backend, (0..count).map(next).collect(), bits);
        divisor.powers = (powers, count);
        divisor
    }

    /// x mod m, for x ≥ 0.
    pub fn remainder(&mut self, x: &Integer) -> Integer {
        let (piece, (powers, count)) = (self.piece, &mut self.powers);
        if *count == 0 {
            return Integer::from(x % self.m);
        }
        let (mut rest, mut folded) = (x.as_limbs(), Integer::new());
        while !rest.is_empty() {
            let room = (*count + 2) * piece - folded.as_limbs().len();
            let (later, next) = rest.split_at(rest.len().saturating_sub(room));
            let window = [next, folded.as_limbs()].concat();
            let (low, high) = window.split_at(window.len().min(2 * piece));
            (rest, folded) = (later, powers.dot(high.chunks(piece)) + from_words(low));
        }
        self.barrett(&folded)
    }

    /// ab mod m, for a and b in [0, m].
    pub fn product(&mut self, a: &Integer, b: &Integer) -> Integer {
        self.barrett(&long_product(self.backend, a, b))
    }

    /// 2^bits·x/m within two units, for x in [0, m) and at most 64 bits more than m has.
    pub fn fraction(&mut self, x: &Integer, bits: u32) -> Integer {
        self.reciprocal.dot([x.as_limbs()]) >> (self.exponent() - bits)
    }

    fn exponent(&self) -> u32 {
        2 * 64 * self.piece as u32 + 2 * GUARD_BITS
    }

    /// x mod m, for x below 2W². The quotient is a few units out, which GMP mends in linear time.
    fn barrett(&mut self, x: &Integer) -> Integer {
        let dropped = self.m.as_limbs().len() - 1;
        let top = x.as_limbs().get(dropped..).unwrap_or_default();
        let quotient = self.reciprocal.dot([top]) >> (self.exponent() - 64 * dropped as u32);
        (x - self.modulus.dot([quotient.as_limbs()])).modulo(self.m)
    }
}

/// 2^exponent/m within a few units, by Newton's iteration.
fn reciprocal(backend: Backend, m: &Integer, exponent: u32) -> Integer {
    let precision = exponent - m.significant_bits();
    let dropped = m.significant_bits().saturating_sub(precision + GUARD_BITS);
    let (m, exponent) = (Integer::from(m >> dropped), exponent - dropped);
    if precision < LONG_BITS {
        return (Integer::from(1) << exponent) / m;
    }
    // With h ≈ 2^(e − k)/m and r = 2^(e − k) − hm, the reciprocal is 2^k·h + rh/2^(e − 2k).
    let more = precision / 2 - GUARD_BITS;
    let half = reciprocal(backend, &m, exponent - more);
    let rest = (Integer::from(1) << (exponent - more)) - long_product(backend, &m, &half);
    let dropped = m.significant_bits().saturating_sub(more + GUARD_BITS);
    let correction = long_product(backend, &(rest >> dropped), &half);
    (half << more) + (correction >> (exponent - 2 * more - dropped))
}
