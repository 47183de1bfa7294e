//! Natural numbers of any size, by schoolbook methods.

use alloc::{vec, vec::Vec};
use core::cmp::Ordering;
use core::ops::{Add, Mul, Rem, Shl, Shr, Sub};

use crate::limbs::{self, low_limb, widen};

/// A natural number. Subtracting a larger number or dividing by zero panics.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Natural {
    /// Least significant first; the last is not zero.
    limbs: Vec<u64>,
}

impl Natural {
    /// The number with these 64-bit limbs, least significant first.
    pub fn from_limbs(mut limbs: Vec<u64>) -> Self {
        while limbs.last() == Some(&0) {
            limbs.pop();
        }
        Self { limbs }
    }

    /// The 64-bit limbs, least significant first, without leading zeros.
    pub fn limbs(&self) -> &[u64] {
        &self.limbs
    }

    /// The value, if it is below 2^64.
    pub fn to_u64(&self) -> Option<u64> {
        (self.limbs.len() <= 1).then(|| self.word_at(0))
    }

    /// The number of binary digits; zero has none.
    pub fn bits(&self) -> usize {
        let unused = self.limbs.last().map_or(0, |top| top.leading_zeros());
        self.limbs.len().strict_mul(64).strict_sub(unused as usize)
    }

    /// The 64 bits from `position` upwards.
    pub fn word_at(&self, position: usize) -> u64 {
        let limb = |index: usize| self.limbs.get(index).copied().unwrap_or(0);
        let index = position / 64;
        low_limb(widen(limb(index), limb(index.strict_add(1))) >> (position % 64))
    }

    /// Whether this is zero.
    pub fn is_zero(&self) -> bool {
        self.limbs.is_empty()
    }

    /// Whether this is odd.
    pub fn is_odd(&self) -> bool {
        self.word_at(0) % 2 == 1
    }

    /// Quotient and remainder, by long division (Knuth's Algorithm D).
    pub fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        // Once the divisor's top bit is set, a digit guessed from its top limb is at most 2 too large.
        let shift = divisor.limbs.last().expect("division by zero");
        let shift = shift.leading_zeros() as usize;
        let divisor = (divisor.clone() << shift).limbs;
        let top = divisor[divisor.len().strict_sub(1)];
        let mut rest = (self.clone() << shift).limbs;
        rest.push(0);
        let mut quotient = vec![0; rest.len().saturating_sub(divisor.len())];
        let mut multiple = vec![0; divisor.len().strict_add(1)];
        for (place, digit) in quotient.iter_mut().enumerate().rev() {
            let window = &mut rest[place..][..multiple.len()];
            let &[low, high] = window.last_chunk().expect("two limbs or more");
            *digit = u64::try_from(widen(low, high).strict_div(top.into())).unwrap_or(u64::MAX);
            limbs::scale(&mut multiple, &divisor, *digit);
            let mut negative = limbs::subtract(window, &multiple);
            while negative {
                *digit = digit.strict_sub(1);
                negative = !limbs::add(window, &divisor);
            }
        }
        (Self::from_limbs(quotient), Self::from_limbs(rest) >> shift)
    }

    /// The quotient, if the divisor is not zero and leaves no remainder.
    pub fn exact_div(&self, divisor: &Self) -> Option<Self> {
        let (quotient, remainder) = (!divisor.is_zero()).then(|| self.div_rem(divisor))?;
        remainder.is_zero().then_some(quotient)
    }

    /// Whether this has no factor in common with the odd number n, by the binary algorithm.
    pub fn is_coprime_to_odd(&self, n: &Self) -> bool {
        assert!(n.is_odd());
        let (mut a, mut odd) = (self.clone(), n.clone());
        while let Some(&low) = a.limbs.first() {
            a = a >> low.trailing_zeros() as usize;
            if a.is_odd() {
                if a < odd {
                    core::mem::swap(&mut a, &mut odd);
                }
                a = a - &odd;
            }
        }
        odd == 1.into()
    }

    /// Whether this is a square, by Newton's iteration from above.
    pub fn is_square(&self) -> bool {
        let mut root = Self::from(1) << self.bits().div_ceil(2);
        while &root * &root > *self {
            root = (self.div_rem(&root).0 + &root) >> 1;
        }
        &root * &root == *self
    }
}

impl From<u64> for Natural {
    fn from(value: u64) -> Self {
        Self::from_limbs(vec![value])
    }
}

impl Ord for Natural {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_length = self.limbs.len().cmp(&other.limbs.len());
        by_length.then_with(|| limbs::compare(&self.limbs, &other.limbs))
    }
}

impl PartialOrd for Natural {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Add<&Natural> for Natural {
    type Output = Natural;
    fn add(mut self, other: &Natural) -> Natural {
        let length = self.limbs.len().max(other.limbs.len());
        self.limbs.resize(length.strict_add(1), 0);
        limbs::add(&mut self.limbs, &other.limbs);
        Natural::from_limbs(self.limbs)
    }
}

impl Sub<&Natural> for Natural {
    type Output = Natural;
    fn sub(mut self, other: &Natural) -> Natural {
        let negative = limbs::subtract(&mut self.limbs, &other.limbs);
        assert!(!negative, "negative difference");
        Natural::from_limbs(self.limbs)
    }
}

impl Mul for &Natural {
    type Output = Natural;
    fn mul(self, other: &Natural) -> Natural {
        let mut product = vec![0; self.limbs.len().strict_add(other.limbs.len())];
        let mut row = vec![0; self.limbs.len().strict_add(1)];
        for (place, &digit) in other.limbs.iter().enumerate() {
            limbs::scale(&mut row, &self.limbs, digit);
            // The sum so far ends where this row ends, so nothing carries out.
            limbs::add(&mut product[place..][..row.len()], &row);
        }
        Natural::from_limbs(product)
    }
}

impl Rem for &Natural {
    type Output = Natural;
    fn rem(self, divisor: &Natural) -> Natural {
        self.div_rem(divisor).1
    }
}

impl Shl<usize> for Natural {
    type Output = Natural;
    fn shl(self, bits: usize) -> Natural {
        let zeros = bits / 64;
        let mut shifted = vec![0; self.limbs.len().strict_add(zeros).strict_add(1)];
        limbs::scale(&mut shifted[zeros..], &self.limbs, 1 << (bits % 64));
        Natural::from_limbs(shifted)
    }
}

impl Shr<usize> for Natural {
    type Output = Natural;
    fn shr(mut self, bits: usize) -> Natural {
        self.limbs.drain(..self.limbs.len().min(bits / 64));
        let mut above = 0;
        for limb in self.limbs.iter_mut().rev() {
            (*limb, above) = (low_limb(widen(*limb, above) >> (bits % 64)), *limb);
        }
        Natural::from_limbs(self.limbs)
    }
}
