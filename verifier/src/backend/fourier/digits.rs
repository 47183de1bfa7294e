//! Integers as signed digits in base B, least significant first, with one integer in each lane.
//!
//! No digit exceeds B/2 + `SLACK` in size. The bound on rounding rests on that alone.

use std::array::from_fn;
use std::iter::zip;

use ecpp_kernel::Natural;

use super::shape::Shape;
use super::vector::within_lanes;

/// The digits of numbers below B^2M, reduced modulo R. Spare lanes are zero.
pub fn from_naturals<const L: usize>(shape: Shape, values: &[Natural]) -> Vec<[i32; L]> {
    let bits = shape.digit_bits;
    let mut digits = vec![[0; L]; 2 * shape.points];
    for (lane, value) in values.iter().enumerate() {
        let mut carried = 0;
        for (place, digit) in digits.iter_mut().enumerate() {
            let unsigned = value.word_at(place * bits as usize) % (1 << bits);
            (digit[lane], carried) = split(unsigned as i32 + carried, bits);
        }
        // B^2M ≡ B^M − 1.
        digits[shape.points][lane] += carried;
        digits[0][lane] -= carried;
    }
    digits
}

/// The number in one lane plus `addend`, which must outweigh it.
pub fn to_natural<const L: usize>(
    shape: Shape,
    digits: &[[i32; L]],
    lane: usize,
    addend: &Natural,
) -> Natural {
    let bits = shape.digit_bits as usize;
    let (mut limbs, mut carried) = (vec![0; shape.bits().div_ceil(64) + 1], 0);
    for (place, digit) in zip((0..).step_by(bits), digits) {
        carried += i64::from(digit[lane]) + (addend.word_at(place) % (1 << bits)).cast_signed();
        let shifted = ((carried & ((1 << bits) - 1)) as u128) << (place % 64);
        limbs[place / 64] |= shifted as u64;
        limbs[place / 64 + 1] |= (shifted >> 64) as u64;
        carried >>= bits;
    }
    Natural::from_limbs(limbs)
}

/// Writes limbs of three digits each.
#[inline(always)]
pub fn pack<const L: usize>(shape: Shape, limbs: &mut [[i64; L]], digits: &[[i32; L]]) {
    let limb = |digits: &[[i32; L]]| {
        let append = |high: [i64; L], digit: &[i32; L]| {
            from_fn(|lane| (high[lane] << shape.digit_bits) + i64::from(digit[lane]))
        };
        digits.iter().rev().fold([0; L], append)
    };
    let (triples, rest) = digits.as_chunks::<3>();
    for (packed, triple) in zip(&mut *limbs, triples) {
        *packed = limb(triple);
        within_lanes();
    }
    if let Some(last) = limbs.get_mut(triples.len()) {
        *last = limb(rest);
    }
}

/// Writes the digits of c₁a₁ + c₂a₂ + …, which must be far below B^2M, where Σ|cᵢ| ≤ 16.
/// A carry is at most 9, and goes no further than the next digit.
#[inline(always)]
pub fn combine<const L: usize, const K: usize>(
    shape: Shape,
    digits: &mut [[i32; L]],
    terms: [(i8, &[[i32; L]]); K],
) {
    let length = digits.len() * L;
    let terms = terms.map(|(c, a)| (i32::from(c), &a.as_flattened()[..length]));
    let column = |index: usize| terms.iter().map(|(c, a)| c * a[index]).sum::<i32>();
    let flat = &mut digits.as_flattened_mut()[..length];
    for (index, digit) in flat.iter_mut().enumerate().take(L) {
        *digit = split(column(index), shape.digit_bits).0;
    }
    for (index, digit) in flat.iter_mut().enumerate().skip(L) {
        let (own, below) = (column(index), column(index - L));
        *digit = split(own, shape.digit_bits).0 + split(below, shape.digit_bits).1;
    }
}

/// A digit from −B/2 to B/2 − 1, and the carry.
#[inline(always)]
fn split(x: i32, bits: u32) -> (i32, i32) {
    let carry = (x + (1 << (bits - 1))) >> bits;
    (x - (carry << bits), carry)
}
