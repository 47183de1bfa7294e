//! The expression grammar, from a command line and from a file, and the evaluator.

#![no_main]

use ecpp_certificate_format::{Arithmetic, Expression, limits};
use ecpp_fuzz::{check_message, from_limbs};
use num_bigint::BigUint;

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
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let typed = Expression::parse(&String::from_utf8_lossy(data));
    let parsed = if data.len().is_multiple_of(2) {
        typed
    } else {
        Expression::read(data)
    };
    match parsed.and_then(|expression| expression.evaluate::<Strict>()) {
        Err(error) => check_message(&error.to_string()),
        Ok(value) if value.bits() > PRINTED_BITS => assert!(value.bits() <= limits::BITS),
        Ok(value) => {
            let decimal = value.to_string();
            assert_eq!(
                decimal.trim_start_matches('-'),
                from_limbs(value.limbs()).to_string()
            );
            let again = Expression::parse(&decimal).and_then(|again| again.evaluate::<Strict>());
            assert_eq!(again, Ok(value));
        }
    }
});
