//! Between the format crate's signed numbers and the kernel's natural ones.

use ecpp_certificate_format::{Arithmetic, Budget, Expression, Number, ReadError};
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

/// The same, drawing on a budget of work that many expressions share.
pub fn evaluate_within(expression: &Expression, budget: &mut Budget) -> Result<Number, ReadError> {
    expression.evaluate_within::<KernelArithmetic>(budget)
}

struct KernelArithmetic;

impl Arithmetic for KernelArithmetic {
    fn multiply(a: &[u64], b: &[u64]) -> Vec<u64> {
        (&natural(a) * &natural(b)).limbs().to_vec()
    }

    fn divide_exactly(a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
        Some(natural(a).exact_div(&natural(b))?.limbs().to_vec())
    }

    fn divide(a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
        Some(natural(a).div_rem(&natural(b)).0.limbs().to_vec())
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

/// A number as verdicts show it: whole if it is short, otherwise its two ends, and its length.
///
/// ```
/// assert_eq!(ecpp_verifier::abbreviate(&101.into()), "101 (3 digits)");
/// ```
pub fn abbreviate(number: &Number) -> String {
    let text = number.shortened();
    match text.trim_start_matches('-').len() {
        _ if text.contains('…') => text.replace('…', "..."),
        1 => format!("{text} (1 digit)"),
        digits => format!("{text} ({digits} digits)"),
    }
}
