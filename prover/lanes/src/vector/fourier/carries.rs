//! From a convolution straight to the digits of the next.
//!
//! These roundings are watched by the size of the coefficients alone, since a transform's error is
//! in proportion to it. The fourth norm of a block bounds both its largest and its usual coefficient.

use super::complex::{Complex, Point};
use super::spread::pass_on;
use crate::limbs::MAX_LANES;
use crate::roundings::{ROUNDER, Roundings};
use crate::shape::Shape;
use crate::vector::{Reals, Vector, compiled, inlined, load};

/// The points in a block. At the longest digits, a random block's norm is 0.6 of the largest that
/// is trusted.
const BLOCK: usize = 64;

/// Carries an Eisenstein convolution modulo X² + X + 1, and leaves points of either kind.
pub(super) fn carry<V: Vector, const GAUSSIAN: bool>(
    points: &mut [Point<V>],
    shape: &Shape,
) -> Roundings {
    V::compiled(
        #[inline(always)]
        || {
            let (scale, height) = (shape.scale, 0.75f64.sqrt());
            let scales = Complex::splat([scale, scale * height.recip()]);
            let point = inlined(
                #[inline(always)]
                |digits: Point<V>| match GAUSSIAN {
                    true => digits,
                    false => Complex::eisenstein(digits.re, digits.im),
                },
            );
            let (mut chains, mut norm) = (Chains::<V>::new(shape), Norm::new());
            for block in points.chunks_mut(BLOCK) {
                for z in block {
                    norm.add(*z);
                    let of_one = z.re.plus_product(z.im, V::Reals::splat(0.5 / height));
                    *z = point(chains.digits(Complex::new(of_one, z.im), scales));
                }
                norm.end_block();
            }
            // The last carries are multiples of X and of X² = −X − 1.
            let Complex { re: low, im: high } = chains.carries();
            let wrapped = Complex::new(V::Reals::splat(0.0) - high, low - high);
            for (z, digits) in points.iter_mut().zip(chains.left_over(wrapped, shape)) {
                *z = *z + point(digits);
            }
            norm.roundings(scales.re)
        },
    )
}

compiled! {
    /// Multiplies a Gaussian convolution by the doubles in `scales`, and carries it modulo X² + 1.
    /// That leaves both kinds of point of its least residue, which may be negative.
    fn recut<V: Vector>(
        gaussian: &mut [Point<V>],
        eisenstein: &mut [Point<V>],
        scales: &[u64; MAX_LANES],
        shape: &Shape
    ) -> Roundings {
        // Loaded here, since LLVM can misalign a vector on the stack of code that lacks its instructions.
        let scales = load::<V>(scales).as_reals();
        let (mut chains, mut norm) = (Chains::<V>::new(shape), Norm::new());
        for (block, copies) in gaussian.chunks_mut(BLOCK).zip(eisenstein.chunks_mut(BLOCK)) {
            for (at_i, at_omega) in block.iter_mut().zip(copies) {
                norm.add(*at_i);
                *at_i = chains.digits(*at_i, Complex::new(scales, scales));
                *at_omega = Complex::eisenstein(at_i.re, at_i.im);
            }
            norm.end_block();
        }
        // The last carries are multiples of X and of X² = −1.
        let Complex { re: low, im: high } = chains.carries();
        let wrapped = Complex::new(V::Reals::splat(0.0) - high, low);
        for (place, digits) in chains.left_over(wrapped, shape).into_iter().enumerate() {
            gaussian[place] = gaussian[place] + digits;
            eisenstein[place] = Complex::eisenstein(gaussian[place].re, gaussian[place].im);
        }
        norm.roundings(scales)
    }
}

/// The largest sum of fourth powers in a block.
struct Norm<F> {
    sum: F,
    largest: F,
}

impl<F: Reals> Norm<F> {
    #[inline(always)]
    fn new() -> Self {
        let (sum, largest) = (F::splat(0.0), F::splat(0.0));
        Self { sum, largest }
    }

    #[inline(always)]
    fn add(&mut self, z: Complex<F>) {
        let square = (z.re * z.re).plus_product(z.im, z.im);
        self.sum = self.sum.plus_product(square, square);
    }

    #[inline(always)]
    fn end_block(&mut self) {
        (self.sum, self.largest) = (F::splat(0.0), self.largest.max(self.sum));
    }

    #[inline(always)]
    fn roundings(&self, scale: F) -> Roundings {
        Roundings {
            fourth_power: (self.largest * (scale * scale) * (scale * scale)).largest(),
            error: 0.0,
        }
    }
}

/// The carries of the low and of the high digits, in whole numbers: those wait less for each other
/// than doubles, and leave the multipliers free.
///
/// A coefficient is rounded by adding [`ROUNDER`], whose bits then give every carry the same excess.
struct Chains<V> {
    carries: [V; 2],
    digit_bits: u32,
}

impl<V: Vector> Chains<V> {
    #[inline(always)]
    fn new(shape: &Shape) -> Self {
        Self {
            carries: [V::splat(ROUNDER.to_bits() >> shape.digit_bits); 2],
            digit_bits: shape.digit_bits,
        }
    }

    #[inline(always)]
    fn excess(&self) -> u64 {
        ROUNDER.to_bits() >> self.digit_bits
    }

    #[inline(always)]
    fn digits(&mut self, z: Point<V>, scales: Point<V>) -> Point<V> {
        Complex::new(
            self.digit(0, z.re, scales.re),
            self.digit(1, z.im, scales.im),
        )
    }

    /// Half the radix is added before the cut and taken off after it, which balances the digit.
    #[inline(always)]
    fn digit(&mut self, chain: usize, x: V::Reals, scale: V::Reals) -> V::Reals {
        let (half, base) = (1 << (self.digit_bits - 1), (1u64 << 52) as f64);
        let rounder = V::splat(ROUNDER.to_bits() + half - self.excess()).as_reals();
        let total = V::from_reals(rounder.plus_product(x, scale)).plus(self.carries[chain]);
        self.carries[chain] = total.shifted_down(self.digit_bits);
        let kept = total.and(V::splat(base.to_bits() + 2 * half - 1));
        kept.as_reals() - V::splat(base.to_bits() + half).as_reals()
    }

    #[inline(always)]
    fn carries(&self) -> Point<V> {
        let offset = V::splat(ROUNDER.to_bits() - self.excess());
        let [low, high] = self.carries;
        Complex::new(low.plus(offset).as_reals(), high.plus(offset).as_reals())
            - Complex::splat([ROUNDER; 2])
    }

    /// The last carries, as digits to add to the first two points. `wrapped` is what they are worth
    /// at the start of a number.
    #[inline(always)]
    fn left_over(&self, wrapped: Point<V>, shape: &Shape) -> [Point<V>; 2] {
        let incoming = match shape.layout.spread {
            1 => wrapped,
            _ => pass_on(self.carries(), wrapped),
        };
        let mut chains = Self::new(shape);
        let first = chains.digits(incoming, Complex::splat([1.0; 2]));
        [first, chains.carries()]
    }
}
