//! Schoolbook products and Montgomery's reduction on vectors of 52-bit limbs.
//!
//! Rows are taken up to eight at a time, so that a tile's factors and sums stay in registers.
//! A product costs 2L² multiply-adds, or 1.5L² if it is long, a square L² and a reduction 2L².
//! Columns are signed and left uncarried: each gains at most 2L + 4 terms below 2^52 in size.

use std::iter::zip;

use super::words::{LANES, LIMB_MASK, Words};

/// From this length, three half products are quicker than one whole.
const KARATSUBA_LIMBS: usize = 36;

/// One tile, compiled as a function of its own.
macro_rules! tile {
    ($height:literal, $tile:ident($($operand:expr),*)) => {
        V::enabled(#[inline(always)] || $tile::<V, $height>($($operand),*))
    };
}

/// Calls `$tile::<V, H>(columns, row, …)` on tiles of H rows that cover the rows `0..$rows`.
macro_rules! for_each_tile {
    ($rows:expr, $tile:ident($columns:ident, $($operand:expr),*)) => {{
        let mut row = 0;
        while row < $rows {
            let height = ($rows - row).min(8);
            match height {
                1 => tile!(1, $tile($columns, row, $($operand),*)),
                2 => tile!(2, $tile($columns, row, $($operand),*)),
                3 => tile!(3, $tile($columns, row, $($operand),*)),
                4 => tile!(4, $tile($columns, row, $($operand),*)),
                5 => tile!(5, $tile($columns, row, $($operand),*)),
                6 => tile!(6, $tile($columns, row, $($operand),*)),
                7 => tile!(7, $tile($columns, row, $($operand),*)),
                _ => tile!(8, $tile($columns, row, $($operand),*)),
            }
            row += height;
        }
    }};
}

/// Makes 2L cleared columns a·b, for factors below R/2. Long ones take one step of Karatsuba's
/// method, and 2L + 4 words of scratch.
#[inline(always)]
pub fn multiply<V: Words>(columns: &mut [V], scratch: &mut [V], a: &[V], b: &[V]) {
    if a.len() < KARATSUBA_LIMBS {
        return add_product(columns, a, b);
    }
    // The high parts are longer, so that the sums of the parts fit in as many limbs.
    let (short, long) = ((a.len() - 1) / 2, a.len() / 2 + 1);
    let (low, high) = columns.split_at_mut(2 * short);
    add_product(low, &a[..short], &b[..short]);
    add_product(high, &a[short..], &b[short..]);
    let (sums, middle) = scratch[..4 * long].split_at_mut(2 * long);
    let or_zero = |limbs: &[V], index: usize| *limbs.get(index).unwrap_or(&V::splat(0));
    for (sum, factor) in zip(sums.chunks_mut(long), [a, b]) {
        let (low, high) = factor.split_at(short);
        carry(
            sum,
            #[inline(always)]
            |index| V::add(or_zero(low, index), high[index]),
        );
    }
    for (index, (column, &high)) in zip(&mut *middle, &*high).enumerate() {
        *column = V::subtract(V::splat(0), V::add(or_zero(low, index), high));
    }
    add_product(middle, &sums[..long], &sums[long..]);
    for (column, &addend) in zip(&mut columns[short..], &*middle) {
        *column = V::add(*column, addend);
    }
}

/// columns += a·b.
fn add_product<V: Words>(columns: &mut [V], a: &[V], b: &[V]) {
    V::enabled(
        #[inline(always)]
        || for_each_tile!(a.len(), product_tile(columns, a, b)),
    );
}

/// Makes 2L cleared columns a²: twice the products aᵢaⱼ with i < j, and the squares aᵢ².
#[inline(always)]
pub fn square<V: Words>(columns: &mut [V], a: &[V]) {
    for_each_tile!(a.len(), square_tile(columns, a));
    for ([even, odd], &x) in columns.as_chunks_mut().0.iter_mut().zip(a) {
        *even = V::add_low(V::add(*even, *even), x, x);
        *odd = V::add_high(V::add(*odd, *odd), x, x);
    }
}

/// Finds the m that makes the low L of 2L columns zero when m·n is added, and adds it, carrying
/// out of those columns.
#[inline(always)]
pub fn clear_low_half<V: Words>(columns: &mut [V], m: &mut [V], n: &[V], negated_inverse: V) {
    for_each_tile!(n.len(), reduction_tile(columns, m, n, negated_inverse));
}

/// Writes the limbs of the high half of the columns, which must fit, and clears it.
#[inline(always)]
pub fn take_high_half<V: Words>(out: &mut [V], columns: &mut [V]) {
    let high = &mut columns[out.len()..][..out.len()];
    // A zero that the compiler knows would become a call of `memset`.
    let zero = V::splat(std::hint::black_box(0));
    carry(
        out,
        #[inline(always)]
        |index| std::mem::replace(&mut high[index], zero),
    );
}

/// Writes the limbs of a sum of multiples c·a, which must lie between 0 and R.
#[inline(always)]
pub fn combine<V: Words, const K: usize>(
    out: &mut [V],
    first: (i64, &[V]),
    rest: [(i64, &[V]); K],
) {
    carry(
        out,
        #[inline(always)]
        |index| {
            let mut column = V::multiply(V::splat(first.0), first.1[index]);
            for (c, a) in rest {
                column = V::add(column, V::multiply(V::splat(c), a[index]));
            }
            column
        },
    );
}

/// Writes the limbs of the number with these columns. A carry seldom goes past the next limb, so
/// at first none waits for the one before it.
#[inline(always)]
fn carry<V: Words>(out: &mut [V], mut column: impl FnMut(usize) -> V) {
    let (mut carried, mut bits) = (V::splat(0), V::splat(0));
    for (index, limb) in out.iter_mut().enumerate() {
        let (own, next) = split(column(index));
        (*limb, carried) = (V::add(own, carried), next);
        bits = V::or(bits, *limb);
    }
    if V::as_lanes(&[V::shift_down(bits)]) != [[0; LANES]] {
        carried = V::splat(0);
        for limb in out {
            (*limb, carried) = split(V::add(*limb, carried));
        }
    }
}

/// Writes the number that has each lane from its own source.
#[inline(always)]
pub fn select<V: Words>(out: &mut [V], sources: [&[V]; LANES]) {
    for (index, limb) in out.iter_mut().enumerate() {
        let mut chosen = sources[0][index];
        for (lane, source) in sources.iter().enumerate().skip(1) {
            chosen = V::with_lane(chosen, lane, source[index]);
        }
        *limb = chosen;
    }
}

#[inline(always)]
fn product_tile<V: Words, const H: usize>(columns: &mut [V], row: usize, a: &[V], b: &[V]) {
    add_rows::<V, H>(&mut columns[row..], head(&a[row..]), b);
}

#[inline(always)]
fn square_tile<V: Words, const H: usize>(columns: &mut [V], row: usize, a: &[V]) {
    let (rows, columns) = (head::<V, H>(&a[row..]), &mut columns[2 * row..]);
    let mut sums = [head::<V, H>(columns), head::<V, H>(&columns[H..])];
    let sums = sums.as_flattened_mut();
    for i in 0..H {
        for j in 0..H {
            if i < j {
                sums[i + j] = V::add_low(sums[i + j], rows[i], rows[j]);
                sums[i + j + 1] = V::add_high(sums[i + j + 1], rows[i], rows[j]);
            }
        }
    }
    columns[..2 * H].copy_from_slice(sums);
    add_rows(&mut columns[H..], rows, &a[row + H..]);
}

/// Finds the next H limbs of m from the low limbs of n, then adds their product with the rest.
#[inline(always)]
fn reduction_tile<V: Words, const H: usize>(
    columns: &mut [V],
    row: usize,
    all_of_m: &mut [V],
    n: &[V],
    negated_inverse: V,
) {
    let (low_limbs, columns) = (head::<V, H>(n), &mut columns[row..]);
    let (mut sums, next) = (head::<V, H>(columns), head::<V, H>(&columns[H..]));
    let mut m = [V::splat(0); H];
    for i in 0..H {
        m[i] = V::add_low(V::splat(0), sums[0], negated_inverse);
        // The first column rises to a multiple of 2^52, so its carry need not wait for m.
        let carried = V::shift_down(V::add(sums[0], V::splat(LIMB_MASK)));
        advance(&mut sums, next[i], &low_limbs, m[i]);
        sums[0] = V::add(sums[0], carried);
    }
    columns[..H].fill(V::splat(0));
    columns[H..2 * H].copy_from_slice(&sums);
    all_of_m[row..][..H].copy_from_slice(&m);
    add_rows(&mut columns[H..], m, &n[H..]);
}

/// columns += rows·b.
#[inline(always)]
fn add_rows<V: Words, const H: usize>(columns: &mut [V], rows: [V; H], b: &[V]) {
    let columns = &mut columns[..b.len() + H];
    let mut sums = head::<V, H>(columns);
    for (j, &x) in b.iter().enumerate() {
        columns[j] = advance(&mut sums, columns[j + H], &rows, x);
    }
    columns[b.len()..].copy_from_slice(&sums);
}

/// Adds rows·x to the H columns in `sums` and the `next` one, and moves that window up by one.
/// Returns the column that leaves it.
#[inline(always)]
fn advance<V: Words, const H: usize>(sums: &mut [V; H], next: V, rows: &[V; H], x: V) -> V {
    let lowest = V::add_low(sums[0], rows[0], x);
    for i in 1..H {
        sums[i - 1] = V::add_high(V::add_low(sums[i], rows[i], x), rows[i - 1], x);
    }
    sums[H - 1] = V::add_high(next, rows[H - 1], x);
    lowest
}

/// A column's limb and its carry, which is negative if the column is.
#[inline(always)]
fn split<V: Words>(column: V) -> (V, V) {
    let limb = V::and(column, V::splat(LIMB_MASK));
    (limb, V::shift_down(column))
}

#[inline(always)]
fn head<V: Words, const H: usize>(limbs: &[V]) -> [V; H] {
    *limbs.first_chunk().expect("the tile fits")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_carry_or_a_borrow_runs_through_any_number_of_limbs() {
        let cases = [
            ([1 << 52, LIMB_MASK, LIMB_MASK, 5], [0, 0, 0, 6]),
            ([-1, 0, 0, 5], [LIMB_MASK, LIMB_MASK, LIMB_MASK, 4]),
            ([3 << 52, -1 << 52, 7, 0], [0, 3, 6, 0]),
        ];
        for (lane, (columns, limbs)) in zip([0, 7, 3], cases) {
            let in_lane = |x: i64| Words::with_lane([0; LANES], lane, [x; LANES]);
            let mut out = [[1; LANES]; 4];
            carry(&mut out, |index| in_lane(columns[index]));
            assert_eq!(out, limbs.map(in_lane));
        }
    }
}
