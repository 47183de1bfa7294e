//! Portable arithmetic modulo one odd number n of L digits, in a base B of at most 2^62.
//!
//! The residue a is kept as a·R mod n, with R = Bᴸ, in L digits and always below n. Montgomery's
//! product of a and b is (ab + mn)/R, where m < R is chosen to make the division exact.
//!
//! By Winograd's identity, ab and mn together take only L² products of digits:
//!
//!   (aⱼ + mᵢ)(nⱼ + bᵢ) = aⱼbᵢ + mᵢnⱼ + (aⱼnⱼ + mᵢbᵢ).
//!
//! In the column i + j = k, both i and j run through the same span, so the brackets add up to the
//! sum of aᵢnᵢ + mᵢbᵢ over that span. Let Eₖ be that sum over 0 ≤ i ≤ k. Then column k < L has the
//! excess Eₖ, and column L + k has the excess E_(L−1) − Eₖ.

use alloc::{vec, vec::Vec};
use core::{iter::zip, num::Wrapping};

use crate::limbs::{self, low_limb};
use crate::{Natural, Ring};

/// The kernel's own [`Ring`], with one lane.
pub struct Montgomery {
    modulus: Natural,
    /// B = 2^width.
    width: usize,
    /// The digits of the modulus, least significant first.
    n: Vec<u64>,
    /// −1/n mod 2^64.
    negated_inverse: u64,
}

/// A sum of products of digits, modulo 2^128. Without its excess and with the carry from below, a
/// column is less than 2L·B², which the choice of B keeps within 2^128. So it is then exact.
type Column = Wrapping<u128>;

fn product(x: u64, y: u64) -> Column {
    Wrapping(u128::from(x).wrapping_mul(y.into()))
}

/// Adds (aⱼ + mᵢ)(nⱼ + bᵢ) to the jth column of a row.
fn add_row(row: &mut [Column], a: &[u64], n: &[u64], bi: u64, mi: u64) {
    for (column, (&aj, &nj)) in zip(row, zip(a, n)) {
        *column += product(aj.wrapping_add(mi), nj.wrapping_add(bi));
    }
}

/// The lowest `length` digits of a.
fn digits(a: &Natural, width: usize, length: usize) -> Vec<u64> {
    let digit = |place: usize| low_digit(a.word_at(place.strict_mul(width)), width);
    (0..length).map(digit).collect()
}

fn low_digit(word: u64, width: usize) -> u64 {
    word & !(u64::MAX << width)
}

impl Montgomery {
    /// a += sign·n modulo R, for a sign of ±1. Returns the carry: 0 or the sign.
    fn add_modulus(&self, a: &mut [u64], sign: i64) -> i64 {
        let mut carry = 0;
        for (x, &y) in zip(a, &self.n) {
            let sum = sign.wrapping_mul(y.cast_signed()).wrapping_add_unsigned(*x);
            let sum = sum.wrapping_add(carry);
            (*x, carry) = (
                low_digit(sum.cast_unsigned(), self.width),
                sum >> self.width,
            );
        }
        carry
    }

    /// The least residue of a + carry·R, a number of at most a few times n in size.
    fn reduce(&self, mut a: Vec<u64>, mut carry: i64) -> Vec<u64> {
        while carry != 0 || limbs::compare(&a, &self.n).is_ge() {
            let towards_zero = if carry < 0 { 1 } else { -1 };
            carry = carry.strict_add(self.add_modulus(&mut a, towards_zero));
        }
        a
    }
}

impl Ring for Montgomery {
    const LANES: usize = 1;
    type Element = Vec<u64>;

    fn new(moduli: &[&Natural]) -> Self {
        let n = moduli[0];
        assert!(n.is_odd());
        let length = |width: usize| n.bits().div_ceil(width);
        // L ≤ 2^127/B².
        let columns_fit = |&width: &usize| length(width) as u128 <= 1 << 127 >> width >> width;
        let width = (1..=62).rfind(columns_fit).expect("one bit fits");
        // Newton's iteration doubles the number of correct bits, from 1 to 64.
        let improve = |x: u64, _| x.wrapping_mul(x.wrapping_mul(n.word_at(0)).wrapping_add(2));
        Self {
            modulus: n.clone(),
            width,
            n: digits(n, width, length(width)),
            negated_inverse: (0..6).fold(1, improve),
        }
    }

    fn element(&self, values: &[&Natural]) -> Vec<u64> {
        let times_r = values[0].clone() << self.n.len().strict_mul(self.width);
        digits(&(&times_r % &self.modulus), self.width, self.n.len())
    }

    fn residues(&self, a: &Vec<u64>) -> Vec<Natural> {
        let plain = self.mul(a, &digits(&1.into(), self.width, self.n.len()));
        let append = |high: Natural, &digit: &u64| (high << self.width) + &digit.into();
        vec![plain.iter().rfold(0.into(), append)]
    }

    fn mul(&self, a: &Vec<u64>, b: &Vec<u64>) -> Vec<u64> {
        let (length, width) = (self.n.len(), self.width);
        let (a, n) = (&a[..length], &self.n[..]);
        let ((a_pairs, a_last), (n_pairs, n_last)) = (a.as_chunks::<2>(), n.as_chunks::<2>());
        let mut columns = Vec::with_capacity(length.strict_mul(2));
        columns.resize(length, Wrapping(0));
        let (mut excess, mut carry) = (Wrapping(0), Wrapping(0));
        for (i, &bi) in b[..length].iter().enumerate() {
            // This row completes column i, and mᵢ is chosen to make that a multiple of B.
            let row = &mut columns[i..][..length];
            excess += product(a[i], n[i]);
            let without_mi = row[0] + product(a[0], n[0].wrapping_add(bi)) - excess + carry;
            let mi = low_limb(without_mi.0).wrapping_mul(self.negated_inverse);
            let mi = low_digit(mi, width);
            // Two columns at a time is a fifth faster than one.
            let (pairs, last) = row.as_chunks_mut::<2>();
            for (pair, (a, n)) in zip(pairs, zip(a_pairs, n_pairs)) {
                add_row(pair, a, n, bi, mi);
            }
            add_row(last, a_last, n_last, bi, mi);
            excess += product(mi, bi);
            carry = (row[0] - excess + carry) >> width;
            // Column L + i starts from Eᵢ, so each high column ends with the same excess.
            columns.push(excess);
        }
        // Only the length of the copy matters, as in `sum`.
        let mut below_2n = a.to_vec();
        for (digit, &column) in zip(&mut below_2n, &columns[length..]) {
            let exact = column - excess + carry;
            (*digit, carry) = (low_digit(low_limb(exact.0), width), exact >> width);
        }
        self.reduce(below_2n, low_limb(carry.0).cast_signed())
    }

    fn square(&self, a: &Vec<u64>) -> Vec<u64> {
        self.mul(a, a)
    }

    fn sum<const K: usize>(&self, terms: [(i8, &Vec<u64>); K]) -> Vec<u64> {
        // Every digit is overwritten, and copying is quicker than asking for zeros.
        let (mut sum, mut carry) = (self.n.clone(), 0_i128);
        for (i, digit) in sum.iter_mut().enumerate() {
            for (coefficient, term) in terms {
                carry = carry.wrapping_add(i128::from(coefficient).wrapping_mul(term[i].into()));
            }
            *digit = low_digit(low_limb(carry.cast_unsigned()), self.width);
            carry >>= self.width;
        }
        self.reduce(sum, low_limb(carry.cast_unsigned()).cast_signed())
    }

    fn select<'a>(&'a self, source: impl Fn(usize) -> &'a Vec<u64>) -> Vec<u64> {
        source(0).clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Squares a = n − 1, whose digits are nearly all B − 1, and returns the width.
    fn square_the_largest_digits(bits: usize) -> usize {
        let below_power = |gap: u64| (Natural::from(1) << bits) - &gap.into();
        let ring = Montgomery::new(&[&below_power(5)]);
        let (width, length) = (ring.width, ring.n.len());
        let square = ring.square(&digits(&below_power(6), width, length));
        let append = |high: Natural, &digit: &u64| (high << width) + &digit.into();
        let times_r = square.iter().rfold(0.into(), append) << length.strict_mul(width);
        assert_eq!(&times_r % &ring.modulus, 1.into(), "{bits} bits");
        width
    }

    #[test]
    fn no_column_overflows_at_the_greatest_length_of_a_width() {
        for (width, length) in [(62_usize, 8), (61, 32), (60, 128), (59, 512), (58, 2048)] {
            let bits = width.strict_mul(length);
            assert_eq!(square_the_largest_digits(bits), width);
            let narrower = square_the_largest_digits(bits.strict_add(1));
            assert_eq!(narrower, width.strict_sub(1));
        }
    }

    #[test]
    fn the_top_digit_may_have_any_size() {
        (3..=496).for_each(|bits| assert_eq!(square_the_largest_digits(bits), 62));
    }
}
