//! Schoolbook products and Montgomery's reduction on vectors of 52-bit limbs.
//!
//! Rows are taken up to eight at a time, so that a tile's factors and sums stay in registers.
//! A product costs 2L² multiply-adds, a square L² and a reduction 2L².
//! Columns are left uncarried: each gains at most 2L terms below 2^52.

use std::arch::x86_64::{
    __m512i as Vector, _mm512_add_epi64 as add, _mm512_and_si512 as and,
    _mm512_madd52hi_epu64 as add_high, _mm512_madd52lo_epu64 as add_low, _mm512_mask_mov_epi64,
    _mm512_mullo_epi64, _mm512_set1_epi64 as splat, _mm512_setzero_si512 as zero,
    _mm512_srai_epi64,
};

pub const LIMB_BITS: usize = 52;
pub const LIMB_MASK: u64 = (1 << LIMB_BITS) - 1;

/// Calls `$tile::<H>(columns, row, …)` on tiles of H rows that cover the rows `0..$rows`.
macro_rules! for_each_tile {
    ($rows:expr, $tile:ident($columns:ident, $($operand:expr),*)) => {{
        let mut row = 0;
        while row < $rows {
            let height = ($rows - row).min(8);
            match height {
                1 => $tile::<1>($columns, row, $($operand),*),
                2 => $tile::<2>($columns, row, $($operand),*),
                3 => $tile::<3>($columns, row, $($operand),*),
                4 => $tile::<4>($columns, row, $($operand),*),
                5 => $tile::<5>($columns, row, $($operand),*),
                6 => $tile::<6>($columns, row, $($operand),*),
                7 => $tile::<7>($columns, row, $($operand),*),
                _ => $tile::<8>($columns, row, $($operand),*),
            }
            row += height;
        }
    }};
}

/// Writes the 2L columns of a·b.
#[target_feature(enable = "avx512f,avx512ifma")]
pub fn multiply(columns: &mut [Vector], a: &[Vector], b: &[Vector]) {
    columns.fill(zero());
    for_each_tile!(a.len(), product_tile(columns, a, b));
}

/// Writes the 2L columns of a²: twice the products aᵢaⱼ with i < j, and the squares aᵢ².
#[target_feature(enable = "avx512f,avx512ifma")]
pub fn square(columns: &mut [Vector], a: &[Vector]) {
    columns.fill(zero());
    for_each_tile!(a.len(), square_tile(columns, a));
    for ([even, odd], &x) in columns.as_chunks_mut().0.iter_mut().zip(a) {
        *even = add_low(add(*even, *even), x, x);
        *odd = add_high(add(*odd, *odd), x, x);
    }
}

/// Finds the m that makes the low L of 2L columns zero when m·n is added, and adds it.
#[target_feature(enable = "avx512f,avx512ifma")]
pub fn clear_low_half(
    columns: &mut [Vector],
    m: &mut [Vector],
    n: &[Vector],
    negated_inverse: Vector,
) {
    for_each_tile!(n.len(), reduction_tile(columns, m, n, negated_inverse));
}

/// Writes the limbs of the number in `columns`, which must fit.
#[target_feature(enable = "avx512f")]
pub fn carry(out: &mut [Vector], columns: &[Vector]) {
    let mut carried = zero();
    for (limb, &column) in out.iter_mut().zip(columns) {
        (*limb, carried) = split(add(column, carried));
    }
}

/// Writes the limbs of a sum of multiples c·a, which must lie between 0 and R.
#[target_feature(enable = "avx512f,avx512dq")]
pub fn combine<const K: usize>(
    out: &mut [Vector],
    first: (i64, &[Vector]),
    rest: [(i64, &[Vector]); K],
) {
    let mut carried = zero();
    for (index, limb) in out.iter_mut().enumerate() {
        let mut column = _mm512_mullo_epi64(splat(first.0), first.1[index]);
        for (c, a) in rest {
            column = add(column, _mm512_mullo_epi64(splat(c), a[index]));
        }
        (*limb, carried) = split(add(column, carried));
    }
}

/// Copies one lane of a number.
#[target_feature(enable = "avx512f")]
pub fn copy_lane(out: &mut [Vector], source: &[Vector], lane: usize) {
    for (limb, &x) in out.iter_mut().zip(source) {
        *limb = _mm512_mask_mov_epi64(*limb, 1 << lane, x);
    }
}

#[target_feature(enable = "avx512f,avx512ifma")]
fn product_tile<const H: usize>(columns: &mut [Vector], row: usize, a: &[Vector], b: &[Vector]) {
    add_rows::<H>(&mut columns[row..], head(&a[row..]), b);
}

#[target_feature(enable = "avx512f,avx512ifma")]
fn square_tile<const H: usize>(columns: &mut [Vector], row: usize, a: &[Vector]) {
    let (rows, columns) = (head::<H>(&a[row..]), &mut columns[2 * row..]);
    let mut sums = [head::<H>(columns), head::<H>(&columns[H..])];
    let sums = sums.as_flattened_mut();
    for i in 0..H {
        for j in 0..H {
            if i < j {
                sums[i + j] = add_low(sums[i + j], rows[i], rows[j]);
                sums[i + j + 1] = add_high(sums[i + j + 1], rows[i], rows[j]);
            }
        }
    }
    columns[..2 * H].copy_from_slice(sums);
    add_rows(&mut columns[H..], rows, &a[row + H..]);
}

/// Finds the next H limbs of m from the low limbs of n, then adds their product with the rest.
#[target_feature(enable = "avx512f,avx512ifma")]
fn reduction_tile<const H: usize>(
    columns: &mut [Vector],
    row: usize,
    all_of_m: &mut [Vector],
    n: &[Vector],
    negated_inverse: Vector,
) {
    let (low_limbs, columns) = (head::<H>(n), &mut columns[row..]);
    let (mut sums, next) = (head::<H>(columns), head::<H>(&columns[H..]));
    let mut m = [zero(); H];
    for i in 0..H {
        m[i] = add_low(zero(), sums[0], negated_inverse);
        let cleared = advance(&mut sums, next[i], &low_limbs, m[i]);
        sums[0] = add(sums[0], split(cleared).1);
    }
    columns[H..2 * H].copy_from_slice(&sums);
    all_of_m[row..][..H].copy_from_slice(&m);
    add_rows(&mut columns[H..], m, &n[H..]);
}

/// columns += rows·b.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn add_rows<const H: usize>(columns: &mut [Vector], rows: [Vector; H], b: &[Vector]) {
    let columns = &mut columns[..b.len() + H];
    let mut sums = head::<H>(columns);
    for (j, &x) in b.iter().enumerate() {
        columns[j] = advance(&mut sums, columns[j + H], &rows, x);
    }
    columns[b.len()..].copy_from_slice(&sums);
}

/// Adds rows·x to the H columns in `sums` and the `next` one, and moves that window up by one.
/// Returns the column that leaves it.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn advance<const H: usize>(
    sums: &mut [Vector; H],
    next: Vector,
    rows: &[Vector; H],
    x: Vector,
) -> Vector {
    let lowest = add_low(sums[0], rows[0], x);
    for i in 1..H {
        sums[i - 1] = add_high(add_low(sums[i], rows[i], x), rows[i - 1], x);
    }
    sums[H - 1] = add_high(next, rows[H - 1], x);
    lowest
}

/// A column's limb and its carry, which is negative if the column is.
#[inline]
#[target_feature(enable = "avx512f")]
pub fn split(column: Vector) -> (Vector, Vector) {
    let limb = and(column, splat(LIMB_MASK.cast_signed()));
    (limb, _mm512_srai_epi64::<52>(column))
}

#[inline]
fn head<const H: usize>(limbs: &[Vector]) -> [Vector; H] {
    *limbs.first_chunk().expect("the tile fits")
}
