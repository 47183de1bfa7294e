//! The passes of [`crate::shape::Shape`]. Each lane has a transform of its own, so within them no
//! value changes lanes, and the spectrum stays in the order that they leave.

use super::butterflies::butterfly;
use super::complex::Point;
use super::spread::first_pass;
use crate::shape::{Across, Pass, Transform};
use crate::vector::{Vector, align_spills};

/// A block of this many bytes goes through all its passes in the first cache.
const CACHED_BYTES: usize = 24 << 10;

/// Calls a function whose second generic argument is the radix of a pass.
macro_rules! with_radix {
    ($radix:expr, $function:ident::<$flag:tt>($($argument:expr),*)) => {
        match $radix {
            3 => $function::<V, 3, $flag>($($argument),*),
            4 => $function::<V, 4, $flag>($($argument),*),
            5 => $function::<V, 5, $flag>($($argument),*),
            6 => $function::<V, 6, $flag>($($argument),*),
            8 => $function::<V, 8, $flag>($($argument),*),
            _ => unreachable!("no shape has this radix"),
        }
    };
}

/// Replaces coefficients by their spectrum.
pub(super) fn forward<V: Vector>(points: &mut [Point<V>], transform: &Transform) {
    forward_and::<V>(
        points,
        transform,
        #[inline(always)]
        |z, _| z,
    );
}

/// The first half of [`convolve`].
pub(super) fn forward_and<V: Vector>(
    points: &mut [Point<V>],
    transform: &Transform,
    multiply: impl Fn(Point<V>, usize) -> Point<V> + Copy,
) {
    descend::<V, false>(
        points,
        transform.across.as_ref(),
        &transform.passes,
        0,
        multiply,
    );
}

/// Transforms, lets `multiply` change each value of the spectrum, given its place, and transforms
/// back. That also multiplies by the number of points.
pub(super) fn convolve<V: Vector>(
    points: &mut [Point<V>],
    transform: &Transform,
    multiply: impl Fn(Point<V>, usize) -> Point<V> + Copy,
) {
    descend::<V, true>(
        points,
        transform.across.as_ref(),
        &transform.passes,
        0,
        multiply,
    );
}

/// Works on whole blocks of the first of `passes`, which begin at the place `start`.
fn descend<V: Vector, const RETURNS: bool>(
    points: &mut [Point<V>],
    across: Option<&Across>,
    passes: &[Pass],
    start: usize,
    multiply: impl Fn(Point<V>, usize) -> Point<V> + Copy,
) {
    let (pass, later) = (&passes[0], &passes[1..]);
    let twiddles = match start {
        0 => &pass.twiddles[..],
        _ => &pass.twiddles[start / (pass.radix * pass.span) * (pass.radix - 1)..],
    };
    if later.is_empty() {
        return with_radix!(
            pass.radix,
            last_pass::<RETURNS>(points, twiddles, start, multiply)
        );
    }
    match across {
        Some(across) => with_radix!(pass.radix, first_pass::<true>(points, across)),
        None => with_radix!(pass.radix, outer_pass::<true>(points, twiddles, pass.span)),
    }
    let part = match size_of_val(points) > CACHED_BYTES {
        true => pass.span,
        false => points.len(),
    };
    for (index, block) in points.chunks_mut(part).enumerate() {
        descend::<V, RETURNS>(block, None, later, start + index * part, multiply);
    }
    match across {
        _ if !RETURNS => {}
        Some(across) => with_radix!(pass.radix, first_pass::<false>(points, across)),
        None => with_radix!(pass.radix, outer_pass::<false>(points, twiddles, pass.span)),
    }
}

fn outer_pass<V: Vector, const R: usize, const FORWARD: bool>(
    points: &mut [Point<V>],
    twiddles: &[[f64; 2]],
    span: usize,
) {
    V::compiled(
        #[inline(always)]
        move || {
            let has_room = 4 * R <= V::REGISTERS as usize;
            if !has_room {
                align_spills::<V>();
            }
            let (mut rest, mut all_twiddles) = (points, twiddles.chunks_exact(R - 1));
            while let Some(block) = rest.split_off_mut(..R * span)
                && let Some(twiddles) = all_twiddles.next()
            {
                // A copy stays in registers, which pays if they hold the points as well.
                let (block, mut copy) = (block.as_mut_ptr(), [[0.0; 2]; R]);
                copy[..R - 1].copy_from_slice(twiddles);
                let twiddles = if has_room { &copy } else { twiddles };
                for i in 0..span {
                    butterfly::<_, R, FORWARD>(
                        twiddles,
                        #[inline(always)]
                        // SAFETY: a block has R·span points, and k is below R.
                        |k| unsafe { block.add(i + k * span).read() },
                        #[inline(always)]
                        // SAFETY: as above.
                        |k, z| unsafe { block.add(i + k * span).write(z) },
                    );
                }
            }
        },
    );
}

/// The values stay in registers from the last pass to its inverse.
fn last_pass<V: Vector, const R: usize, const RETURNS: bool>(
    points: &mut [Point<V>],
    twiddles: &[[f64; 2]],
    start: usize,
    multiply: impl Fn(Point<V>, usize) -> Point<V>,
) {
    let blocks = points.as_chunks_mut::<R>().0.iter_mut();
    V::compiled(
        #[inline(always)]
        move || {
            for (index, (block, twiddles)) in blocks.zip(twiddles.chunks_exact(R - 1)).enumerate() {
                let mut values = *block;
                butterfly::<_, R, true>(
                    twiddles,
                    #[inline(always)]
                    |k| block[k],
                    #[inline(always)]
                    |k, z| values[k] = multiply(z, start + index * R + k),
                );
                match RETURNS {
                    true => butterfly::<_, R, false>(
                        twiddles,
                        #[inline(always)]
                        |k| values[k],
                        #[inline(always)]
                        |k, z| block[k] = z,
                    ),
                    false => *block = values,
                }
            }
        },
    );
}
