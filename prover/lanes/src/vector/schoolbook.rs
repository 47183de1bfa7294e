//! Quadratic products and Montgomery reduction, in register tiles.
//!
//! A tile keeps H limbs of one factor and H + 1 columns in registers while the other factor
//! streams past: H limb products for two loads and a store. For L limbs a product takes L² limb
//! products, a square half of that, and a reduction L² again. Nothing is padded.

use std::ops::Range;

use super::{Multiplier, linear, unrolled};
use crate::kernel::Windows;
use crate::limbs::MAX_LANES;

pub(super) const MAX_TILE: usize = 8;

/// Calls a function whose last generic argument is the height of a tile.
macro_rules! with_height {
    ($height:expr, $function:ident($($argument:expr),*)) => {
        match $height {
            1 => $function::<V, 1>($($argument),*),
            2 => $function::<V, 2>($($argument),*),
            3 => $function::<V, 3>($($argument),*),
            4 => $function::<V, 4>($($argument),*),
            5 if V::TILE >= 5 => $function::<V, 5>($($argument),*),
            6 if V::TILE >= 6 => $function::<V, 6>($($argument),*),
            7 if V::TILE >= 7 => $function::<V, 7>($($argument),*),
            8 if V::TILE >= 8 => $function::<V, 8>($($argument),*),
            _ => unreachable!("a tile has 1 to TILE rows"),
        }
    };
}

/// Cuts `0..length` into tiles. The last two share their rows, so that neither is very thin.
#[inline(always)]
fn tiles<V: Multiplier>(length: usize) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let (start, left) = (end, length - end);
        end += match left {
            0 => return None,
            _ if left <= V::TILE => left,
            _ if left < 2 * V::TILE => left.div_ceil(2),
            _ => V::TILE,
        };
        Some(start..end)
    })
}

/// columns += ab.
pub(super) fn add_product<V: Multiplier>(columns: &mut [V], a: &[V], b: &[V]) {
    V::compiled(
        #[inline(always)]
        || {
            for tile in tiles::<V>(a.len()) {
                let (columns, rows) = (&mut columns[tile.start..], &a[tile]);
                with_height!(rows.len(), add_tile(columns, rows, b));
            }
        },
    );
}

/// Turns cleared columns into a²: the products above the diagonal, doubled, plus the diagonal.
pub(super) fn square<V: Multiplier>(columns: &mut [V], a: &[V]) {
    V::compiled(
        #[inline(always)]
        || {
            for tile in tiles::<V>(a.len()) {
                let (columns, rest) = (&mut columns[2 * tile.start..], &a[tile.start..]);
                with_height!(tile.len(), square_tile(columns, rest));
            }
        },
    );
}

/// columns += qn, for the q that makes the low `n.len()` columns a multiple of the radix's
/// power. Their carry is added to the next column. `inverse` is −1/n modulo the radix.
pub(super) fn clear_low_columns<V: Multiplier>(
    columns: &mut [V],
    q: &mut [V],
    n: &[V],
    inverse: &V,
) {
    V::compiled(
        #[inline(always)]
        || {
            for tile in tiles::<V>(n.len()) {
                let (columns, q) = (&mut columns[tile.start..], &mut q[tile]);
                with_height!(q.len(), clear_tile(columns, q, n, inverse));
            }
        },
    );
}

/// Takes the high half of the columns through the windows.
pub(super) fn raise<V: Multiplier>(
    columns: &mut [V],
    windows: Windows,
    n: &[V],
    inverse: &V,
    scratch: &mut [V],
) {
    let x = &mut scratch[..n.len()];
    for factors in windows.factors {
        for turn in 0..windows.width {
            match turn == 0 && *factors != [1; MAX_LANES] {
                true => linear::take_scaled(x, columns, factors),
                false => linear::take(x, columns),
            }
            square(columns, x);
            clear_low_columns(columns, x, n, inverse);
        }
    }
}

/// columns += a[..H] · b.
#[inline(always)]
fn add_tile<V: Multiplier, const H: usize>(columns: &mut [V], a: &[V], b: &[V]) {
    let (rows, mut window) = (left_rows::<V, H>(a), open_window::<V, H>(columns));
    stream(columns, &mut window, &rows, b);
}

/// Adds the products of a[..H] with the limbs of `a` that follow them. No later tile reaches
/// the first 2H columns, so those are then doubled and get their diagonal.
#[inline(always)]
fn square_tile<V: Multiplier, const H: usize>(columns: &mut [V], a: &[V]) {
    let rows = left_rows::<V, H>(a);
    let mut corner = [V::splat(0); 2 * MAX_TILE];
    unrolled!(i < H, {
        corner[i] = columns[i];
        corner[H + i] = columns[H + i];
    });
    unrolled!(j < H, {
        V::add_row(&mut corner[j..=2 * j], &rows[..j], a[j].right());
    });
    let mut window = [V::splat(0); MAX_TILE + 1];
    unrolled!(i < H, {
        columns[i] = corner[i];
        window[i] = corner[H + i];
    });
    stream(&mut columns[H..], &mut window, &rows, &a[H..]);
    unrolled!(i < H, {
        let (even, odd) = (columns[2 * i], columns[2 * i + 1]);
        let mut pair = [even.plus(even), odd.plus(odd)];
        V::add_row(&mut pair, &rows[i..=i], a[i].right());
        [columns[2 * i], columns[2 * i + 1]] = pair;
    });
}

/// Finds the H limbs of q that clear the first H columns, and adds their product with n.
#[inline(always)]
fn clear_tile<V: Multiplier, const H: usize>(columns: &mut [V], q: &mut [V], n: &[V], inverse: &V) {
    let (low_n, inverse) = (left_rows::<V, H>(n), inverse.left());
    let mut window = open_window::<V, H>(columns);
    unrolled!(i < H, {
        q[i] = window[0].low_product(inverse);
        window[H] = columns[H + i];
        V::add_clearing_row(&mut window[..=H], &low_n, q[i].right());
        slide::<V, H>(&mut window);
    });
    let rows = left_rows::<V, H>(q);
    stream(&mut columns[H..], &mut window, &rows, &n[H..]);
}

type Window<V> = [V; MAX_TILE + 1];

/// columns += rows · b, where the first H columns are in `window` and not yet in memory.
#[inline(always)]
fn stream<V: Multiplier, const H: usize>(
    columns: &mut [V],
    window: &mut Window<V>,
    rows: &[V::Left; H],
    b: &[V],
) {
    let columns = &mut columns[..b.len() + H];
    for (j, x) in b.iter().enumerate() {
        window[H] = columns[j + H];
        V::add_row(&mut window[..=H], rows, x.right());
        columns[j] = slide::<V, H>(window);
    }
    unrolled!(i < H, {
        columns[b.len() + i] = window[i];
    });
}

#[inline(always)]
fn left_rows<V: Multiplier, const H: usize>(a: &[V]) -> [V::Left; H] {
    let mut rows = [a[H - 1].left(); H];
    unrolled!(i < H, {
        rows[i] = a[i].left();
    });
    rows
}

#[inline(always)]
fn open_window<V: Multiplier, const H: usize>(columns: &[V]) -> Window<V> {
    let mut window = [columns[H - 1]; MAX_TILE + 1];
    unrolled!(i < H, {
        window[i] = columns[i];
    });
    window
}

/// Moves the window up by one column, and returns the column that leaves it.
#[inline(always)]
fn slide<V: Multiplier, const H: usize>(window: &mut Window<V>) -> V {
    let finished = window[0];
    unrolled!(i < H, {
        window[i] = window[i + 1];
    });
    finished
}
