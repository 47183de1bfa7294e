//! Between GMP's integers and those of the format crate.

use ecpp_certificate_format::{Arithmetic, Expression, Number, ReadError};
use rug::Integer;
use rug::integer::Order;

pub(crate) fn to_number(integer: &Integer) -> Number {
    Number::from_limbs(integer.is_negative(), integer.to_digits(Order::Lsf))
}

pub(crate) fn to_integer(number: &Number) -> Integer {
    let magnitude = from_limbs(number.limbs());
    if number.is_negative() {
        -magnitude
    } else {
        magnitude
    }
}

/// The value of an expression, which may use `nextprime`.
pub fn evaluate(expression: &Expression) -> Result<Integer, ReadError> {
    Ok(to_integer(&expression.evaluate::<Gmp>()?))
}

pub(crate) fn decimal_digits(n: &Integer) -> usize {
    n.as_abs().to_string().len()
}

/// `12345…67890 (100 digits)`, or the whole number if it is short.
pub(crate) fn shortened(n: &Integer) -> String {
    to_number(n).shortened()
}

/// A short name for n that is safe in a path: `1001-digits-` and 16 digits of a hash.
pub(crate) fn file_stem(n: &Integer) -> String {
    let decimal = n.to_string();
    format!("{}-digits-{}", decimal.len(), checksum(decimal.as_bytes()))
}

/// The first 64 bits of SHA-256, in hexadecimal.
pub(crate) fn checksum(bytes: &[u8]) -> String {
    use sha2::{Digest, Sha256};
    hex::encode(&Sha256::digest(bytes)[..8])
}

fn from_limbs(limbs: &[u64]) -> Integer {
    Integer::from_digits(limbs, Order::Lsf)
}

pub(crate) struct Gmp;

impl Arithmetic for Gmp {
    fn multiply(a: &[u64], b: &[u64]) -> Vec<u64> {
        (from_limbs(a) * from_limbs(b)).to_digits(Order::Lsf)
    }

    fn divide_exactly(a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
        let (quotient, remainder) = from_limbs(a).div_rem(from_limbs(b));
        remainder.is_zero().then(|| quotient.to_digits(Order::Lsf))
    }

    fn divide(a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
        Some((from_limbs(a) / from_limbs(b)).to_digits(Order::Lsf))
    }

    fn next_prime(n: &[u64]) -> Option<Vec<u64>> {
        Some(from_limbs(n).next_prime().to_digits(Order::Lsf))
    }
}
