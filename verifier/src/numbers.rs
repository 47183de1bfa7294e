//! Between the format crate's signed numbers and the kernel's natural ones.

use ecpp_certificate_format::{Arithmetic, Expression, Number, ReadError};
use ecpp_kernel::Natural;

/// The value of an expression, computed with the verifier's own integers.
///
/// ```
/// let expression = ecpp_certificate_format::Expression::parse("(10^19 - 1)/9")?;
/// assert_eq!(ecpp_verifier::evaluate(&expression)?.to_string(), "1".repeat(19));
/// # Ok::<(), ecpp_certificate_format::ReadError>(())
/// ```
pub fn evaluate(expression: &Expression) -> Result<Number, ReadError> {
    expression.evaluate::<KernelArithmetic>()
}

struct KernelArithmetic;

impl Arithmetic for KernelArithmetic {
    fn multiply(a: &[u64], b: &[u64]) -> Vec<u64> {
        (&natural(a) * &natural(b)).limbs().to_vec()
    }

    fn divide_exactly(a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
        Some(natural(a).exact_div(&natural(b))?.limbs().to_vec())
    }
}

fn natural(limbs: &[u64]) -> Natural {
    Natural::from_limbs(limbs.to_vec())
}

pub fn magnitude(number: &Number) -> Natural {
    natural(number.limbs())
}

pub fn to_number(natural: &Natural) -> Number {
    Number::from_limbs(false, natural.limbs().to_vec())
}

/// A number for a message: whole if it is short, and otherwise its ends and its length.
pub fn describe(natural: &Natural) -> String {
    let digits = to_number(natural).to_string();
    match digits.len() {
        ..=40 => digits,
        count => format!(
            "{}...{} ({count} digits)",
            &digits[..12],
            &digits[count - 12..]
        ),
    }
}
