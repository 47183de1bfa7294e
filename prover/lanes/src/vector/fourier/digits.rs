//! From limbs to balanced digits, and from rounded convolutions back to limbs.
//!
//! Point k holds digits k and `points` + k.

use super::complex::{Complex, Point};
use crate::roundings::{ROUNDER, Roundings};
use crate::shape::Shape;
use crate::vector::{Reals, Vector, compiled};

compiled! {
    /// The Eisenstein points of the same digits.
    fn to_eisenstein<V: Vector>(eisenstein: &mut [Point<V>], gaussian: &[Point<V>]) {
        for (at_omega, at_i) in eisenstein.iter_mut().zip(gaussian) {
            *at_omega = Complex::eisenstein(at_i.re, at_i.im);
        }
    }
}

compiled! {
    /// Cuts up a number in two's complement, whose missing limbs are zero.
    fn cut<V: Vector>(gaussian: &mut [Point<V>], eisenstein: &mut [Point<V>], limbs: &[V], shape: &Shape) {
        let mut low = Cursor::new(limbs, 0, shape);
        let mut high = Cursor::new(limbs, shape.bits() / 2, shape);
        for (at_i, at_omega) in gaussian.iter_mut().zip(eisenstein) {
            *at_i = Complex::new(low.next_digit(), high.next_digit());
            *at_omega = Complex::eisenstein(at_i.re, at_i.im);
        }
    }
}

/// Reads the digits of interleaved limbs.
struct Cursor<'a, V> {
    limb: V,
    later: std::slice::Iter<'a, V>,
    /// Where the bit below the next digit is in `limb`.
    shift: u32,
    digit_bits: u32,
}

impl<'a, V: Vector> Cursor<'a, V> {
    #[inline(always)]
    fn new(limbs: &'a [V], bit: u32, shape: &Shape) -> Self {
        let (earlier, later) = limbs.split_at(bit.div_ceil(V::LIMB_BITS) as usize);
        Self {
            limb: earlier.last().copied().unwrap_or(V::splat(0)),
            later: later.iter(),
            shift: (bit + V::LIMB_BITS - 1) % V::LIMB_BITS,
            digit_bits: shape.digit_bits,
        }
    }

    #[inline(always)]
    fn next_digit(&mut self) -> V::Reals {
        let mut word = self.limb.shifted_down(self.shift);
        let taken = V::LIMB_BITS - self.shift;
        self.shift += self.digit_bits;
        if self.shift >= V::LIMB_BITS {
            self.shift -= V::LIMB_BITS;
            self.limb = self.later.next().copied().unwrap_or(V::splat(0));
            word = word.xor(self.limb.shifted_up(taken));
        }
        booth(word, self.digit_bits)
    }
}

/// Booth's rule, which makes balanced digits with no carries: a digit is its bits as a signed number,
/// plus the bit below them. That bit is the lowest of `word`.
#[inline(always)]
pub(super) fn booth<V: Vector>(word: V, digit_bits: u32) -> V::Reals {
    let radix = 1u64 << digit_bits;
    // This double's last place is a half. Adding the next rounds a half up.
    let (base, lift) = (ROUNDER / 2.0, ROUNDER / 4.0);
    let bits = (word.and(V::splat(2 * radix - 1))).xor(V::splat(base.to_bits() | radix));
    let rounded = bits.as_reals() + V::Reals::splat(lift + 0.25);
    rounded - V::Reals::splat(base + lift + (radix / 2) as f64)
}

/// Keeps the largest of the numbers that are rounded, and of their errors.
#[derive(Clone, Copy)]
struct Extremes<F> {
    size: F,
    error: F,
}

impl<F: Reals> Extremes<F> {
    #[inline(always)]
    fn new() -> Self {
        Self {
            size: F::splat(0.0),
            error: F::splat(0.0),
        }
    }

    /// The whole number nearest to x·scale, plus [`ROUNDER`].
    #[inline(always)]
    fn round(&mut self, x: F, scale: F) -> F {
        let rounded = F::splat(ROUNDER).plus_product(x, scale);
        let whole = rounded - F::splat(ROUNDER);
        self.size = self.size.max_abs(whole);
        self.error = self.error.max_abs(whole.minus_product(x, scale));
        rounded
    }

    #[inline(always)]
    fn roundings(self) -> Roundings {
        Roundings {
            fourth_power: self.size.largest().powi(4),
            error: self.error.largest(),
        }
    }
}

compiled! {
    /// columns = offset + the least residue modulo X² + 1 of a Gaussian convolution, with the
    /// bits of [`ROUNDER`] added to each digit.
    fn join<V: Vector>(columns: &mut [V], points: &mut [Point<V>], offset: &[V], shape: &Shape) -> Roundings {
        remove_multiple(points, shape);
        let scale = V::Reals::splat(shape.scale);
        let mut extremes = Extremes::new();
        let (mut column, mut next, mut shift) = (V::splat(0), V::splat(0), 0);
        let mut places = columns.iter_mut().zip(offset);
        for is_high in [false, true] {
            for z in &*points {
                let word = V::from_reals(extremes.round(if is_high { z.im } else { z.re }, scale));
                column = column.plus(word.shifted_up(shift).low());
                next = next.plus(word.shifted_down(V::LIMB_BITS - shift));
                shift += shape.digit_bits;
                if shift >= V::LIMB_BITS {
                    if let Some((place, offset)) = places.next() {
                        *place = column.plus(*offset);
                    }
                    (column, next, shift) = (next, V::splat(0), shift - V::LIMB_BITS);
                }
            }
        }
        for (place, offset) in places {
            *place = column.plus(*offset);
            (column, next) = (next, V::splat(0));
        }
        extremes.roundings()
    }
}

compiled! {
    /// Rounds a Gaussian convolution, and adds [`ROUNDER`] to each coefficient.
    fn round<V: Vector>(points: &mut [Point<V>], shape: &Shape) -> Roundings {
        let (scale, mut extremes) = (V::Reals::splat(shape.scale), Extremes::new());
        for z in points {
            *z = Complex::new(extremes.round(z.re, scale), extremes.round(z.im, scale));
        }
        extremes.roundings()
    }
}

/// Subtracts the nearest multiple of X² + 1, which the top four digits decide.
#[inline(always)]
fn remove_multiple<F: Reals>(points: &mut [Complex<F>], shape: &Shape) {
    let (count, radix) = (shape.points as f64, f64::from(1u32 << shape.digit_bits));
    let top = shape.points - 1;
    let mut ratio = F::splat(0.0);
    for z in &points[top - 3..] {
        ratio = (ratio + z.im) * F::splat(1.0 / radix);
    }
    let multiple = (F::splat(0.5).plus_product(ratio, F::splat(1.0 / count))).floor();
    points[0].re = points[0].re.minus_product(multiple, F::splat(count));
    points[top].im = (points[top].im).minus_product(multiple, F::splat(count * radix));
}
