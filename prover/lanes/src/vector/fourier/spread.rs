//! One number spread across the lanes, for when the time of one power counts for more than the
//! time of many.
//!
//! Each lane has a run of the points, and carries into the next lane. See [`Across`] for the
//! transform. Outside a product the number is in whole words, and GMP adds and subtracts it.

use std::marker::PhantomData;

use super::butterflies::evaluate;
use super::complex::{Complex, Point, lanes_of, lanes_of_mut, read_points};
use super::digits::booth;
use crate::limbs::{MAX_LANES, word_at};
use crate::roundings::{ROUNDER, Roundings};
use crate::shape::{Across, Shape};
use crate::vector::{Reals, Vector, align_spills, compiled, inlined, load, unrolled};

/// The transforms of one number, under the conditions of use of `V`.
pub(in crate::vector) struct Spread<V>(PhantomData<V>);

impl<V: Vector> Spread<V> {
    pub const KERNEL: &'static Self = &Self(PhantomData);
}

/// The passes between the lanes, the twist, and the first pass within each lane, which needs no
/// twiddles. Or back, times R and the number of lanes.
pub(super) fn first_pass<V: Vector, const R: usize, const FORWARD: bool>(
    points: &mut [Point<V>],
    across: &Across,
) {
    V::compiled(
        #[inline(always)]
        || {
            align_spills::<V>();
            let (span, twists) = (
                points.len() / R,
                &read_points::<V>(&across.twists)[..points.len()],
            );
            let (points, crossings) = (points.as_mut_ptr(), read_points::<V>(&across.crossings));
            let crossings = &crossings[..2 * V::LANES.ilog2() as usize];
            for i in 0..span {
                // SAFETY: there are R·span points, and as many twists, and k is below R.
                let at = |k: usize| unsafe {
                    (
                        &mut *points.add(i + k * span),
                        twists.get_unchecked(i + k * span),
                    )
                };
                let mut values = [Complex::splat([0.0; 2]); R];
                if FORWARD {
                    unrolled!(k < R, { values[k] = *at(k).0 });
                    cross::<V, R, true>(&mut values, crossings);
                    unrolled!(k < R, { values[k] = values[k] * *at(k).1 });
                    evaluate::<_, R>(
                        #[inline(always)]
                        |k| values[k],
                        #[inline(always)]
                        |k, value| *at(k).0 = value,
                    );
                } else {
                    evaluate::<_, R>(
                        #[inline(always)]
                        |k| *at(k).0,
                        #[inline(always)]
                        |k, value| values[(R - k) % R] = value,
                    );
                    unrolled!(k < R, { values[k] = values[k].times_conjugate(*at(k).1) });
                    cross::<V, R, false>(&mut values, crossings);
                    unrolled!(k < R, { *at(k).0 = values[k] });
                }
            }
        },
    );
}

/// Each pass leaves the sum of a pair in its lower lane, and the difference in its upper one. The
/// points go through side by side, since each waits long for its own last step.
#[inline(always)]
fn cross<V: Vector, const R: usize, const FORWARD: bool>(
    values: &mut [Point<V>; R],
    crossings: &[Point<V>],
) {
    let passes = V::LANES.ilog2() as usize;
    unrolled!(turn < passes, {
        let pass = if FORWARD { turn } else { passes - 1 - turn };
        let (twiddle, distance) = (crossings[2 * pass], V::LANES >> (pass + 1));
        let signs = V::from_reals(crossings[2 * pass + 1].re);
        let paired = inlined(
            #[inline(always)]
            |x: V::Reals| x.exchanged(distance) + V::from_reals(x).xor(signs).as_reals(),
        );
        if FORWARD {
            unrolled!(k < R, { values[k] = values[k] * twiddle });
        }
        unrolled!(k < R, {
            values[k] = Complex::new(paired(values[k].re), paired(values[k].im))
        });
        if !FORWARD {
            unrolled!(k < R, { values[k] = values[k].times_conjugate(twiddle) });
        }
    });
}

/// Moves the carries out of each lane into the next. The first lane takes the last of `wrapped`.
#[inline(always)]
pub(super) fn pass_on<F: Reals>(carries: Complex<F>, wrapped: Complex<F>) -> Complex<F> {
    let (from, mut to) = ([carries, wrapped], [carries]);
    let lanes = size_of::<F>() / size_of::<f64>();
    let (carries, wrapped) = lanes_of(&from).split_at(2 * lanes);
    for (place, carry) in lanes_of_mut(&mut to).iter_mut().enumerate() {
        *carry = match place % lanes {
            0 => wrapped[place + lanes - 1],
            _ => carries[place - 1],
        };
    }
    to[0]
}

compiled! {
    /// The Gaussian points of [`super::digits::cut`], from whole words.
    fn cut<V: Vector>(points: &mut [Point<V>], words: &[u64], shape: &Shape) {
        let bits = shape.digit_bits;
        let (run, half) = (shape.points * bits as usize, shape.bits() as usize / 2);
        let has_high_half = 64 * words.len() >= half;
        // One word holds two digits and the bit below them.
        for (start, pair) in (0..).step_by(2 * bits as usize).zip(points.chunks_mut(2)) {
            let low = windows::<V>(words, start, run);
            let high = match has_high_half {
                true => windows::<V>(words, half + start, run),
                false => V::splat(0),
            };
            pair[0] = Complex::new(booth(low, bits), booth(high, bits));
            if let Some(second) = pair.get_mut(1) {
                let (low, high) = (low.shifted_down(bits), high.shifted_down(bits));
                *second = Complex::new(booth(low, bits), booth(high, bits));
            }
        }
    }
}

/// In each lane, at least 56 bits of a number, from the one below bit `start` + lane·`run`.
#[inline(always)]
fn windows<V: Vector>(words: &[u64], start: usize, run: usize) -> V {
    let mut lanes = [0; MAX_LANES];
    let (count, inner_bits) = (V::LANES, (64 * words.len()).saturating_sub(64));
    unrolled!(lane < count, {
        lanes[lane] = match (start + lane * run).checked_sub(1) {
            Some(bit) if cfg!(target_endian = "little") && bit < inner_bits => {
                // SAFETY: these eight bytes start before the last word.
                let word = unsafe { words.as_ptr().byte_add(bit / 8).read_unaligned() };
                word >> (bit % 8)
            }
            Some(bit) if bit < 64 * words.len() => word_at(words, bit),
            Some(_) => 0,
            None => word_at(words, 0) << 1,
        };
    });
    load(&lanes)
}

compiled! {
    /// words += the least residue modulo X² + 1 of a Gaussian convolution.
    fn join<V: Vector>(words: &mut [u64], points: &mut [Point<V>], shape: &Shape) -> Roundings {
        remove_multiple(lanes_of_mut(points), shape);
        let roundings = super::digits::round::<V>(points, shape);
        let (mut sum, mut shift) = (0i128, 0);
        let mut places = words.iter_mut();
        let mut emit = |sum: &mut i128| {
            let place = places.next()?;
            *sum += i128::from(*place);
            *place = *sum as u64;
            *sum >>= 64;
            Some(())
        };
        'runs: for run in 0..2 * V::LANES {
            for point in lanes_of(points).chunks_exact(2 * V::LANES) {
                let coefficient = point[run].to_bits().wrapping_sub(ROUNDER.to_bits());
                sum += i128::from(coefficient.cast_signed()) << (shift % 64);
                shift += shape.digit_bits;
                if shift >= 64 {
                    shift -= 64;
                    if emit(&mut sum).is_none() {
                        break 'runs;
                    }
                }
            }
        }
        while emit(&mut sum).is_some() {}
        roundings
    }
}

/// Subtracts the nearest multiple of X² + 1, which the top four digits decide.
fn remove_multiple(doubles: &mut [f64], shape: &Shape) {
    let (count, radix) = (shape.length() as f64, f64::from(1u32 << shape.digit_bits));
    let top_digits = doubles
        .iter()
        .rev()
        .step_by(2 * shape.layout.spread)
        .take(4);
    let ratio = top_digits.rev().fold(0.0, |ratio, x| (ratio + x) / radix);
    let multiple = (0.5 + ratio / count).floor();
    doubles[0] -= multiple * count;
    doubles[doubles.len() - 1] -= multiple * count * radix;
}
