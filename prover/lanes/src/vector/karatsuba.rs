//! Karatsuba's products across lanes, and a Montgomery reduction built on them.
//!
//! With X the radix to the power h, (a₀ + a₁X)(b₀ + b₁X) has the middle term
//! (a₀ + a₁)(b₀ + b₁) − a₀b₀ − a₁b₁. That term is partly carried as it is added, so columns stay
//! within a few limbs' worth of the schoolbook's 2^60 at any depth.

use super::{Multiplier, linear, schoolbook};

/// columns = ab, for factors of about the same length.
pub(super) fn product<V: Multiplier>(columns: &mut [V], a: &[V], b: &[V], scratch: &mut [V]) {
    if a.len().min(b.len()) < V::THRESHOLDS.karatsuba_product {
        linear::clear(columns);
        return schoolbook::add_product(columns, a, b);
    }
    let h = a.len().max(b.len()).div_ceil(2);
    let (middle, scratch) = scratch.split_at_mut(2 * h + 2);
    // The sums borrow the columns, which are not yet in use.
    let (a_sum, b_sum) = columns[..2 * h + 2].split_at_mut(h + 1);
    linear::add_halves(a_sum, a);
    linear::add_halves(b_sum, b);
    product(middle, a_sum, b_sum, scratch);
    let (low, high) = columns.split_at_mut(2 * h);
    product(low, &a[..h], &b[..h], scratch);
    product(high, &a[h..], &b[h..], scratch);
    add_middle_term(columns, middle, h);
}

/// columns = a².
pub(super) fn square<V: Multiplier>(columns: &mut [V], a: &[V], scratch: &mut [V]) {
    if a.len() < V::THRESHOLDS.karatsuba_square {
        linear::clear(columns);
        return schoolbook::square(columns, a);
    }
    let h = a.len().div_ceil(2);
    let (middle, scratch) = scratch.split_at_mut(2 * h + 2);
    let sum = &mut columns[..=h];
    linear::add_halves(sum, a);
    square(middle, sum, scratch);
    let (low, high) = columns.split_at_mut(2 * h);
    square(low, &a[..h], scratch);
    square(high, &a[h..], scratch);
    add_middle_term(columns, middle, h);
}

fn add_middle_term<V: Multiplier>(columns: &mut [V], middle: &mut [V], h: usize) {
    let (low, high) = columns.split_at(2 * h);
    linear::subtract_both(middle, low, high);
    linear::add_partly_carried(&mut columns[h..], middle);
}

/// columns += ab.
pub(super) fn add_product<V: Multiplier>(columns: &mut [V], a: &[V], b: &[V], scratch: &mut [V]) {
    if a.len().min(b.len()) < V::THRESHOLDS.karatsuba_product {
        return schoolbook::add_product(columns, a, b);
    }
    let (term, scratch) = scratch.split_at_mut(a.len() + b.len());
    product(term, a, b, scratch);
    linear::add_partly_carried(columns, term);
}

/// [`schoolbook::clear_low_columns`] by divide and conquer: each half of q depends only on the
/// low half of n, and its product with the high half is an ordinary one.
pub(super) fn clear_low_columns<V: Multiplier>(
    columns: &mut [V],
    q: &mut [V],
    n: &[V],
    inverse: &V,
    scratch: &mut [V],
) {
    if n.len() < V::THRESHOLDS.split_reduction {
        return schoolbook::clear_low_columns(columns, q, n, inverse);
    }
    let h = n.len().div_ceil(2);
    let (q_low, q_high) = q.split_at_mut(h);
    for (start, q) in [(0, q_low), (h, q_high)] {
        let (n_low, n_high) = n.split_at(q.len());
        clear_low_columns(&mut columns[start..], q, n_low, inverse, scratch);
        add_product(&mut columns[start + q.len()..], q, n_high, scratch);
    }
}
