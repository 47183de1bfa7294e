//! Transforms of 3 to 8 points.
//!
//! AVX2 has registers for eight complex numbers, and on Zen a store holds up two multiply-adds. So
//! each input is fetched when it is first needed, and each output is put away as soon as it is known.

use std::f64::consts::FRAC_1_SQRT_2;

use super::complex::Complex;
use crate::vector::Reals;

/// From R coefficients to the values at ρ, ρζ, ρζ², … with ζ^R = 1, or back, times R. The twiddles
/// are ρ, ρ², …. Every input is got before any output is put.
#[inline(always)]
pub(super) fn butterfly<F: Reals, const R: usize, const FORWARD: bool>(
    twiddles: &[[f64; 2]],
    get: impl Fn(usize) -> Complex<F>,
    mut put: impl FnMut(usize, Complex<F>),
) {
    evaluate::<F, R>(
        #[inline(always)]
        |k| match FORWARD && k > 0 {
            true => get(k) * Complex::splat(twiddles[k - 1]),
            false => get(k),
        },
        #[inline(always)]
        |k, z| match !FORWARD && k > 0 {
            true => put(
                R - k,
                z.times_conjugate(Complex::splat(twiddles[R - k - 1])),
            ),
            false => put(k, z),
        },
    );
}

/// The values of a polynomial at 1, ζ, ζ², …
#[inline(always)]
pub(super) fn evaluate<F: Reals, const R: usize>(
    x: impl Fn(usize) -> Complex<F>,
    mut put: impl FnMut(usize, Complex<F>),
) {
    let put = &mut put;
    match R {
        3 => three(x(0), x(1).plus_minus(x(2)), [0, 1, 2], put),
        4 => {
            let [(a, b), (c, d)] = [x(0).plus_minus(x(2)), x(1).plus_minus(x(3))];
            put_pair(a.plus_minus(c), [0, 2], put);
            put_pair(b.plus_minus_i(d), [1, 3], put);
        }
        5 => five(x(1).plus_minus(x(4)), x(2).plus_minus(x(3)), x(0), put),
        6 => {
            // Good and Thomas: coprime factors need no twiddles.
            let [(c, d), (e, f)] = [x(2).plus_minus(x(5)), x(4).plus_minus(x(1))];
            let (even, odd) = (c.plus_minus(e), d.plus_minus(f));
            let (a, b) = x(0).plus_minus(x(3));
            three(a, even, [0, 4, 2], put);
            three(b, odd, [3, 1, 5], put);
        }
        8 => {
            let [(a, b), (c, d)] = [x(1).plus_minus(x(5)), x(3).plus_minus(x(7))];
            let ((odd_0, odd_2), (odd_1, odd_3)) = (a.plus_minus(c), b.plus_minus_i(d));
            // (1 + i)·odd₁ and (1 − i)·odd₃.
            let (odd_1, odd_3) = (odd_1.plus_minus_i(odd_1).0, odd_3.plus_minus_i(odd_3).1);
            let [(a, b), (c, d)] = [x(0).plus_minus(x(4)), x(2).plus_minus(x(6))];
            let (even_0, even_2) = a.plus_minus(c);
            put_pair(even_0.plus_minus(odd_0), [0, 4], put);
            put_pair(even_2.plus_minus_i(odd_2), [2, 6], put);
            let (even_1, even_3) = b.plus_minus_i(d);
            put_pair(even_1.plus_minus(odd_1.scaled(FRAC_1_SQRT_2)), [1, 5], put);
            put_pair(even_3.plus_minus(odd_3.scaled(FRAC_1_SQRT_2)), [7, 3], put);
        }
        _ => unreachable!("no shape has this radix"),
    }
}

/// The sum and the difference of two points.
type Pair<F> = (Complex<F>, Complex<F>);

#[inline(always)]
fn put_pair<F: Reals>(pair: Pair<F>, places: [usize; 2], put: &mut impl FnMut(usize, Complex<F>)) {
    put(places[0], pair.0);
    put(places[1], pair.1);
}

#[inline(always)]
fn three<F: Reals>(
    a: Complex<F>,
    (sum, difference): Pair<F>,
    [zeroth, first, second]: [usize; 3],
    put: &mut impl FnMut(usize, Complex<F>),
) {
    put(zeroth, a + sum);
    let (even, odd) = (a.plus_scaled(-0.5, sum), difference.scaled(0.75f64.sqrt()));
    put_pair(even.plus_minus_i(odd), [first, second], put);
}

#[inline(always)]
fn five<F: Reals>(
    outer: Pair<F>,
    inner: Pair<F>,
    a: Complex<F>,
    put: &mut impl FnMut(usize, Complex<F>),
) {
    // Of one and of two fifths of a turn. The cosines are −1/4 ± √5/4.
    let sines = [0.951_056_516_295_153_5, 0.587_785_252_292_473_1];
    let (sum, difference) = outer.0.plus_minus(inner.0);
    put(0, a + sum);
    let even = (a.plus_scaled(-0.25, sum)).plus_minus(difference.scaled(5f64.sqrt() / 4.0));
    let odd = outer.1.scaled(sines[0]).plus_scaled(sines[1], inner.1);
    put_pair(even.0.plus_minus_i(odd), [1, 4], put);
    let odd = outer.1.scaled(sines[1]).plus_scaled(-sines[0], inner.1);
    put_pair(even.1.plus_minus_i(odd), [2, 3], put);
}
