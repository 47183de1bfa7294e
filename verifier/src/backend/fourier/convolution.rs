//! Products modulo Q = B^2M + 1 and R = B^2M − B^M + 1.
//!
//! Modulo Q, B^M is a root of x² + 1, like ζ = i. Modulo R it is a root of x² − x + 1, like
//! ζ = e^(iπ/3). So the 2M digits of a number are the M complex coefficients dⱼ + ζ·dⱼ₊M of a
//! polynomial in B, and numbers multiply as polynomials do modulo x^M − ζ, with no padding.

use std::iter::zip;

use super::roots::SIN_60;
use super::shape::Shape;
use super::transform::Transform;
use super::vector::{Complex, ROUNDER, Vector, within_lanes};

/// A polynomial's values.
pub type Spectrum<V, const L: usize> = [Complex<V, L>];

/// Products modulo R if `IS_R`, and otherwise modulo Q.
pub struct Convolution<const IS_R: bool> {
    shape: Shape,
    transform: Transform,
}

impl<const IS_R: bool> Convolution<IS_R> {
    pub fn new(shape: Shape, lanes: usize) -> Self {
        let transform = Transform::new(shape, if IS_R { 6 } else { 4 }, lanes);
        Self { shape, transform }
    }

    /// Writes the spectrum of a number.
    pub fn spectrum<V: Vector<L>, const L: usize>(
        &self,
        spectrum: &mut Spectrum<V, L>,
        digits: &[[i32; L]],
    ) {
        let (low, high) = digits.split_at(self.shape.points);
        self.transform.forward(
            spectrum,
            #[inline(always)]
            move |place, _| {
                let (low, high) = (V::from_integers(low[place]), V::from_integers(high[place]));
                match IS_R {
                    true => Complex(low.plus(high, V::splat(0.5)), high * V::splat(SIN_60)),
                    false => Complex(low, high),
                }
            },
        );
    }

    /// Writes the digits of the number whose spectrum has this value at each place.
    fn digits<V: Vector<L>, const L: usize>(
        &self,
        digits: &mut [[i32; L]],
        spectrum: &mut Spectrum<V, L>,
        value: impl Fn(usize, Complex<V, L>) -> Complex<V, L> + Copy,
    ) {
        self.transform.inverse(spectrum, value);
        V::enabled(
            #[inline(always)]
            || self.round_and_carry(digits, spectrum),
        );
    }

    #[inline(always)]
    fn round_and_carry<V: Vector<L>, const L: usize>(
        &self,
        mut digits: &mut [[i32; L]],
        coefficients: &[Complex<V, L>],
    ) {
        let points = self.shape.points as f64;
        let (scale, skew) = (V::splat(1.0 / points), V::splat(1.0 / (SIN_60 * points)));
        let (half, offset) = (V::splat(0.5), V::splat(-ROUNDER));
        // Each carry waits for the one before it, so the quarters of the number carry side by side.
        let length = self.shape.points / 2;
        let quarters = [(); 4].map(|()| digits.split_off_mut(..length).expect("there are four"));
        let halves = [0, length].map(|start| &coefficients[start..][..length]);
        let mut carries = [Carry::new(self.shape); 4];
        for index in 0..length {
            within_lanes();
            for j in 0..2 {
                let Complex(re, im) = halves[j][index];
                let (x, y) = match IS_R {
                    true => {
                        let y = im * skew;
                        ((re * scale).minus(y, half) + offset, y + offset)
                    }
                    false => (offset.minus(im, scale), offset.plus(re, scale)),
                };
                quarters[j][index] = carries[j].digit(x);
                quarters[j + 2][index] = carries[j + 2].digit(y);
            }
        }
        // The carry out of the top is worth B^2M: −1 modulo Q, and B^M − 1 modulo R.
        let [first, mut middle, third, mut last] = carries;
        let top = last.carried + offset;
        last.carried = V::splat(ROUNDER) - top;
        if IS_R {
            middle.carried = middle.carried + top;
        }
        for (carry, quarter) in zip([last, first, middle, third], quarters) {
            carry.settle(quarter);
        }
    }
}

impl Convolution<true> {
    /// Writes the digits of a·b.
    pub fn multiply<V: Vector<L>, const L: usize>(
        &self,
        digits: &mut [[i32; L]],
        scratch: &mut Spectrum<V, L>,
        [a, b]: [&Spectrum<V, L>; 2],
    ) {
        self.digits(
            digits,
            scratch,
            #[inline(always)]
            move |place, _| a[place].times(b[place]),
        );
    }
}

impl Convolution<false> {
    /// Replaces the digits of m with those of (m·n + a·b)/R. To divide by R ≡ −B^M is to multiply by i.
    pub fn divide<V: Vector<L>, const L: usize>(
        &self,
        digits: &mut [[i32; L]],
        scratch: &mut Spectrum<V, L>,
        [n, a, b]: [&Spectrum<V, L>; 3],
    ) {
        self.spectrum(scratch, digits);
        self.digits(
            digits,
            scratch,
            #[inline(always)]
            move |place, m| m.times(n[place]).plus_minus(a[place].times(b[place]))[0],
        );
    }
}

/// The carry along a run of digits.
#[derive(Clone, Copy)]
struct Carry<V, const L: usize> {
    /// The carry plus `ROUNDER`.
    carried: V,
    base: V,
    reciprocal: V,
}

impl<V: Vector<L>, const L: usize> Carry<V, L> {
    #[inline(always)]
    fn new(shape: Shape) -> Self {
        let base = f64::from(1 << shape.digit_bits);
        Self {
            carried: V::splat(ROUNDER),
            base: V::splat(base),
            reciprocal: V::splat(1.0 / base),
        }
    }

    /// The next digit, at most B/2 in size, given the next coefficient less `ROUNDER`.
    /// Only the quotient by B is rounded, as it should be.
    #[inline(always)]
    fn digit(&mut self, coefficient: V) -> [i32; L] {
        let (sum, rounder) = (self.carried + coefficient, V::splat(ROUNDER));
        self.carried = rounder.plus(sum, self.reciprocal);
        sum.minus(self.carried - rounder, self.base).to_integers()
    }

    /// Adds the carry to finished digits. Three of them bring it down to 1 at most.
    #[inline(always)]
    fn settle(mut self, digits: &mut [[i32; L]]) {
        let rounder = V::splat(ROUNDER);
        for digit in &mut digits[..3] {
            *digit = self.digit(V::from_integers(*digit) - rounder);
        }
        digits[3] = (self.carried - rounder + V::from_integers(digits[3])).to_integers();
    }
}
