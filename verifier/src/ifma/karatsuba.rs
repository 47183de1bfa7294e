//! Products and Montgomery's reduction of long numbers, by halving down to the schoolbook tiles.
//!
//! A product takes three of half the length. A reduction takes two products and two reductions of
//! half the length. `scratch` must hold four times the limbs of an operand.
//!
//! A lane holds a sign and 2048 terms below 2^52. A leaf adds at most 2·`LEAF` terms to a column.
//! Sums of halves are carried as they are made, so a column never holds more than four leaves'.

use std::arch::x86_64::{
    __m512i as Vector, __mmask8 as Lanes, _mm512_add_epi64 as add, _mm512_mask_sub_epi64 as sub_in,
    _mm512_movepi64_mask as negative_lanes, _mm512_setzero_si512 as zero, _mm512_sub_epi64 as sub,
};

use super::tiles::{self, split};

/// The longest operand of a schoolbook product. Measured: below it, halving costs more in carries
/// than it saves.
const LEAF: usize = 96;

/// The least length from `limbs` upwards that halves evenly down to a leaf.
pub fn padded_length(limbs: usize) -> usize {
    limbs.next_multiple_of(limbs.div_ceil(LEAF).next_power_of_two())
}

/// Writes the 2L columns of a·b, or of a² if b is absent.
#[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
pub fn multiply(
    columns: &mut [Vector],
    a: &[Vector],
    b: Option<&[Vector]>,
    scratch: &mut [Vector],
) {
    if a.len() <= LEAF {
        return match b {
            Some(b) => tiles::multiply(columns, a, b),
            None => tiles::square(columns, a),
        };
    }
    let (length, half) = (a.len(), a.len() / 2);
    let (low, high) = columns.split_at_mut(length);
    multiply(low, &a[..half], b.map(|b| &b[..half]), scratch);
    multiply(high, &a[half..], b.map(|b| &b[half..]), scratch);

    // a₀b₁ + a₁b₀ = a₀b₀ + a₁b₁ − (a₀ − a₁)(b₀ − b₁).
    let (middle, scratch) = scratch.split_at_mut(length);
    let (gaps, scratch) = scratch.split_at_mut(length);
    let (a_gap, b_gap) = gaps.split_at_mut(half);
    let a_signs = gap_between_halves(a_gap, a);
    let b_signs = b.map_or(a_signs, |b| gap_between_halves(b_gap, b));
    multiply(middle, a_gap, b.map(|_| &*b_gap), scratch);
    for (column, (&low, &high)) in middle.iter_mut().zip(low.iter().zip(&*high)) {
        let ends = add(low, high);
        *column = sub_in(add(ends, *column), !(a_signs ^ b_signs), ends, *column);
    }
    add_and_carry(&mut columns[half..], middle);
}

/// Finds the m that makes the low L of 2L columns zero when m·n is added, and adds it.
#[target_feature(enable = "avx512f,avx512dq,avx512ifma")]
pub fn clear_low_half(
    columns: &mut [Vector],
    m: &mut [Vector],
    n: &[Vector],
    negated_inverse: Vector,
    scratch: &mut [Vector],
) {
    if n.len() <= LEAF {
        return tiles::clear_low_half(columns, m, n, negated_inverse);
    }
    let half = n.len() / 2;
    for (m, start) in m.chunks_mut(half).zip([0, half]) {
        clear_low_half(
            &mut columns[start..],
            m,
            &n[..half],
            negated_inverse,
            scratch,
        );
        let (product, scratch) = scratch.split_at_mut(n.len());
        multiply(product, m, Some(&n[half..]), scratch);
        add_and_carry(&mut columns[start + half..], product);
    }
}

/// Writes |a₀ − a₁| for the halves of a, and returns the lanes where a₀ < a₁.
#[target_feature(enable = "avx512f,avx512dq")]
fn gap_between_halves(gap: &mut [Vector], a: &[Vector]) -> Lanes {
    let halves = || a.iter().zip(&a[a.len() / 2..]);
    let borrow = halves().fold(zero(), |borrow, (&x, &y)| split(add(sub(x, y), borrow)).1);
    let (negative, mut carried) = (negative_lanes(borrow), zero());
    for (limb, (&x, &y)) in gap.iter_mut().zip(halves()) {
        (*limb, carried) = split(add(sub_in(sub(x, y), negative, y, x), carried));
    }
    negative
}

/// Adds `terms` to the first columns, and leaves each of those below 2^52. The carry joins the
/// column after them; where there is none, the whole sum fits and the carry is zero.
#[target_feature(enable = "avx512f")]
fn add_and_carry(columns: &mut [Vector], terms: &[Vector]) {
    let mut carried = zero();
    for (column, &term) in columns.iter_mut().zip(terms) {
        (*column, carried) = split(add(add(*column, term), carried));
    }
    if let Some(next) = columns.get_mut(terms.len()) {
        *next = add(*next, carried);
    }
}
