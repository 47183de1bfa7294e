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

/// The pairs of points in a block. At the longest digits, a random block's norm is 0.6 of the
/// largest that is trusted.
const BLOCK: usize = 32;

/// Carries an Eisenstein convolution modulo X² + X + 1, and leaves points of either kind.
pub(super) fn carry<V: Vector, const GAUSSIAN: bool>(
    points: &mut [Point<V>],
    shape: &Shape,
) -> Roundings {
    V::compiled(
        #[inline(always)]
        || {
            let (scale, height) = (1.0 / shape.length() as f64, 0.75f64.sqrt());
            let scales = Complex::splat([scale, scale / height]);
            let point = inlined(
                #[inline(always)]
                |digits: Point<V>| match GAUSSIAN {
                    true => digits,
                    false => Complex::eisenstein(digits.re, digits.im),
                },
            );
            let (halves, roundings) = in_halves(
                shape,
                scales.re,
                #[inline(always)]
                |chains, place| {
                    let z = points[place];
                    let of_one = z.re.plus_product(z.im, V::Reals::splat(0.5 / height));
                    points[place] = point(chains.digits(Complex::new(of_one, z.im), scales));
                    z
                },
            );
            // The last carries are multiples of X and of X² = −X − 1.
            let Complex { re: low, im: high } = halves[1];
            let wrapped = Complex::new(V::Reals::splat(0.0) - high, low - high);
            for (place, digits) in left_over(halves, wrapped, shape) {
                points[place] = points[place] + point(digits);
            }
            roundings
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
        let scales = Complex::new(scales, scales);
        let (halves, roundings) = in_halves(
            shape,
            scales.re,
            #[inline(always)]
            |chains, place| {
                let digits = chains.digits(gaussian[place], scales);
                eisenstein[place] = Complex::eisenstein(digits.re, digits.im);
                std::mem::replace(&mut gaussian[place], digits)
            },
        );
        // The last carries are multiples of X and of X² = −1.
        let wrapped = Complex::new(V::Reals::splat(0.0) - halves[1].im, halves[1].re);
        for (place, digits) in left_over(halves, wrapped, shape) {
            gaussian[place] = gaussian[place] + digits;
            eisenstein[place] = eisenstein[place] + Complex::eisenstein(digits.re, digits.im);
        }
        roundings
    }
}

/// Carries both halves of the points side by side, since a carry must wait for the one before.
/// `step` carries one point, and returns what it was. Returns the carries out of each half.
#[inline(always)]
fn in_halves<F: Reals>(
    shape: &Shape,
    scale: F,
    mut step: impl FnMut(&mut Chains<F>, usize) -> Complex<F>,
) -> ([Complex<F>; 2], Roundings) {
    let (mut first, mut second) = (Chains::new(shape), Chains::new(shape));
    let (half, mut largest) = (shape.points / 2, F::splat(0.0));
    for start in (0..half).step_by(BLOCK) {
        let mut sum = F::splat(0.0);
        for place in start..half.min(start + BLOCK) {
            let [a, b] = [step(&mut first, place), step(&mut second, half + place)];
            let [a, b] = [a.re * a.re + a.im * a.im, b.re * b.re + b.im * b.im];
            sum = sum + (a * a + b * b);
        }
        largest = largest.max(sum);
    }
    let coefficient = (largest * (scale * scale) * (scale * scale))
        .largest()
        .sqrt()
        .sqrt();
    let error = 0.0;
    (
        [first.left_over(), second.left_over()],
        Roundings { coefficient, error },
    )
}

/// The carries out of each half, as digits to add to the first two points of the other. `wrapped`
/// is what those of the second half are worth at the start of a number.
#[inline(always)]
fn left_over<F: Reals>(
    [first, second]: [Complex<F>; 2],
    wrapped: Complex<F>,
    shape: &Shape,
) -> [(usize, Complex<F>); 4] {
    let second = match shape.layout.spread {
        1 => wrapped,
        _ => pass_on(second, wrapped),
    };
    let (mut low, mut high, ones) = (
        Chains::new(shape),
        Chains::new(shape),
        Complex::splat([1.0; 2]),
    );
    [
        (0, low.digits(second, ones)),
        (1, low.left_over()),
        (shape.points / 2, high.digits(first, ones)),
        (shape.points / 2 + 1, high.left_over()),
    ]
}

/// The carries of the low and of the high digits. They are held with [`ROUNDER`] added, so adding
/// one also rounds.
struct Chains<F> {
    carries: Complex<F>,
    radix: f64,
}

impl<F: Reals> Chains<F> {
    #[inline(always)]
    fn new(shape: &Shape) -> Self {
        Self {
            carries: Complex::splat([ROUNDER; 2]),
            radix: f64::from(1u32 << shape.digit_bits),
        }
    }

    #[inline(always)]
    fn digits(&mut self, z: Complex<F>, scales: Complex<F>) -> Complex<F> {
        let (carries, radix) = (self.carries, self.radix);
        let total = Complex::new(
            carries.re.plus_product(z.re, scales.re),
            carries.im.plus_product(z.im, scales.im),
        );
        self.carries =
            Complex::splat([ROUNDER - ROUNDER / radix; 2]).plus_scaled(1.0 / radix, total);
        total - Complex::splat([ROUNDER - ROUNDER * radix; 2]).plus_scaled(radix, self.carries)
    }

    #[inline(always)]
    fn left_over(&self) -> Complex<F> {
        self.carries - Complex::splat([ROUNDER; 2])
    }
}
