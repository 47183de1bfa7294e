//! Arithmetic on slices of 64-bit limbs, least significant first.

use core::cmp::Ordering;

/// Compares two numbers with the same count of limbs.
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    a.iter().rev().cmp(b.iter().rev())
}

/// a += b, where a is at least as long. Returns the carry.
pub fn add(a: &mut [u64], b: &[u64]) -> bool {
    ripple(a, b, u64::carrying_add)
}

/// a −= b, where a is at least as long. Returns the borrow.
pub fn subtract(a: &mut [u64], b: &[u64]) -> bool {
    ripple(a, b, u64::borrowing_sub)
}

fn ripple(a: &mut [u64], b: &[u64], operation: impl Fn(u64, u64, bool) -> (u64, bool)) -> bool {
    let (low, high) = a.split_at_mut(b.len());
    let mut carry = false;
    for (x, &y) in low.iter_mut().zip(b) {
        (*x, carry) = operation(*x, y, carry);
    }
    for x in high {
        (*x, carry) = operation(*x, 0, carry);
    }
    carry
}

/// Writes a·k to `product`, which is one limb longer than a.
pub fn scale(product: &mut [u64], a: &[u64], k: u64) {
    let mut carry = 0;
    for (limb, &x) in product.iter_mut().zip(a) {
        (*limb, carry) = x.carrying_mul(k, carry);
    }
    product[a.len()] = carry;
}

/// The number with these two limbs.
pub fn widen(low: u64, high: u64) -> u128 {
    (u128::from(high) << 64) | u128::from(low)
}

/// The low limb of a two-limb number.
#[expect(clippy::cast_possible_truncation, reason = "that is the purpose")]
pub fn low_limb(wide: u128) -> u64 {
    wide as u64
}
