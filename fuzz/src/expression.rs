//! What is demanded of an expression, wherever it was read.

use ecpp_certificate_format::{Arithmetic, Expression, ReadError, limits};
use num_bigint::BigUint;

use crate::{check_message, from_limbs};

/// Values above this size are not printed, which would take most of the run.
const PRINTED_BITS: u64 = 20_000;

/// Holds the evaluator to its side of the contract.
struct Strict;

fn argument(limbs: &[u64]) -> BigUint {
    assert!(limbs.last().is_some_and(|&top| top != 0));
    from_limbs(limbs)
}

impl Arithmetic for Strict {
    fn multiply(a: &[u64], b: &[u64]) -> Vec<u64> {
        let product = argument(a) * argument(b);
        assert!(
            product.bits() <= limits::BITS + 2,
            "the limit must stop this product beforehand"
        );
        product.to_u64_digits()
    }

    fn divide_exactly(a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
        let (a, b) = (argument(a), argument(b));
        let quotient = &a / &b;
        (&quotient * b == a).then(|| quotient.to_u64_digits())
    }

    fn divide(a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
        Some((argument(a) / argument(b)).to_u64_digits())
    }

    /// The evaluator cannot tell a prime from any other number above n.
    fn next_prime(n: &[u64]) -> Option<Vec<u64>> {
        Some((from_limbs(n) + 2_u32).to_u64_digits())
    }
}

/// Errors and notices are safe to print. A value is within the limit, and both its digits and its
/// spelling for a manifest read back.
pub fn check_expression(parsed: Result<Expression, ReadError>) {
    for notice in parsed.iter().flat_map(Expression::notices) {
        check_message(notice);
    }
    let written = parsed.as_ref().map(Expression::written).unwrap_or_default();
    match parsed.and_then(|expression| expression.evaluate::<Strict>()) {
        Err(error) => check_message(&error.to_string()),
        Ok(value) if value.bits() > PRINTED_BITS => assert!(value.bits() <= limits::BITS),
        Ok(value) => {
            let decimal = value.to_string();
            assert_eq!(
                decimal.trim_start_matches('-'),
                from_limbs(value.limbs()).to_string()
            );
            for text in [decimal, written] {
                let again = Expression::parse(&text).and_then(|again| again.evaluate::<Strict>());
                assert_eq!(again.as_ref(), Ok(&value), "{text}");
            }
        }
    }
}
