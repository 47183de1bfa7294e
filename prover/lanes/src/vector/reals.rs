//! A double in each lane.

use std::ops::{Add, Div, Mul, Sub};

/// Exactly as many doubles as its [`super::Vector`] has words, under the same conditions of use.
pub(crate) trait Reals:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn splat(x: f64) -> Self;
    /// self + ab, rounded once on x86 vectors, and once or twice in plain Rust.
    fn plus_product(self, a: Self, b: Self) -> Self;
    /// self − ab, likewise.
    fn minus_product(self, a: Self, b: Self) -> Self;
    fn floor(self) -> Self;
    fn max(self, other: Self) -> Self;
    /// The larger of self, which is not negative, and |other|.
    fn max_abs(self, other: Self) -> Self;
    /// Each lane with the value of the one whose number differs in the bit `distance`.
    fn exchanged(self, distance: usize) -> Self;
    /// The largest of the lanes.
    fn largest(self) -> f64;
}
