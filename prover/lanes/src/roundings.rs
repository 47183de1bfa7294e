//! When a product by floating-point transforms can be trusted.

/// Added to a double below 2^51, this rounds it and leaves it in the low bits.
pub(crate) const ROUNDER: f64 = (3u64 << 51) as f64;
/// A rounding is trusted only within both limits. A wrong one would need an error of 3/4, which is
/// twelve last places of the largest coefficient, and twenty standard deviations for random digits.
const LARGEST_ERROR: f64 = 0.25;
pub(crate) const LARGEST_COEFFICIENT: f64 = (1u64 << 49) as f64;

/// A bound on the fourth powers of some coefficients, and the largest distance from a whole number that was seen.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Roundings {
    pub fourth_power: f64,
    pub error: f64,
}

impl Roundings {
    pub fn and(self, other: Self) -> Self {
        Self {
            fourth_power: self.fourth_power.max(other.fourth_power),
            error: self.error.max(other.error),
        }
    }

    pub fn are_trusted(self) -> bool {
        self.error < LARGEST_ERROR && self.fourth_power < LARGEST_COEFFICIENT.powi(4)
    }
}
