//! Integers as certificates hold them: a sign and 64-bit limbs.

use std::fmt;

/// An integer of any size, with conversions but no arithmetic.
///
/// `Display` writes it in decimal.
///
/// ```
/// use ecpp_certificate_format::Number;
///
/// let number = Number::from_limbs(true, vec![1, 1, 0]);
/// assert_eq!(number.limbs(), [1, 1]);
/// assert_eq!(number.bits(), 65);
/// assert_eq!(number.to_string(), "-18446744073709551617");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Number {
    negative: bool,
    limbs: Vec<u64>,
}

impl Number {
    /// The number with this sign and magnitude, least significant limb first.
    pub fn from_limbs(negative: bool, mut limbs: Vec<u64>) -> Self {
        while limbs.last() == Some(&0) {
            limbs.pop();
        }
        let negative = negative && !limbs.is_empty();
        Self { negative, limbs }
    }

    /// The magnitude, least significant limb first. The last limb is not zero; zero has none.
    pub fn limbs(&self) -> &[u64] {
        &self.limbs
    }

    /// Whether the number is below zero.
    pub fn is_negative(&self) -> bool {
        self.negative
    }

    /// The length of the magnitude in bits.
    pub fn bits(&self) -> u64 {
        let unused = self.limbs.last().map_or(0, |top| top.leading_zeros());
        64 * self.limbs.len() as u64 - u64::from(unused)
    }
}

impl From<u64> for Number {
    fn from(value: u64) -> Self {
        Self::from_limbs(false, vec![value])
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rest = self.limbs.clone();
        let mut digits = Vec::new();
        loop {
            let mut remainder = 0;
            for limb in rest.iter_mut().rev() {
                let wide = remainder << 64 | u128::from(*limb);
                (*limb, remainder) = ((wide / 10) as u64, wide % 10);
            }
            digits.push(char::from(b'0' + remainder as u8));
            if rest.iter().all(|&limb| limb == 0) {
                return f.pad_integral(!self.negative, "", &String::from_iter(digits.iter().rev()));
            }
        }
    }
}
