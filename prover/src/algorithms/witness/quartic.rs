//! Tells a curve from its quadratic twist by one power, where n ≡ 1 (mod 4).
//!
//! The fourth roots of the discriminant Δ lie in the field of the 4-torsion. So Δ^((n−1)/4) is a
//! character of the matrix of Frobenius modulo 4: it is 1 on matrices of order 3, and
//! (−1)^(p+q+r) on 1 + 2·[p q; r s]. A twist negates both the matrix and the power.

use ecpp_lanes::Power;
use rug::Integer;

use crate::algorithms::modular::product;
use crate::proof::{Curve, Group, Link};

/// The power for this curve, and whether it is 1 rather than −1 on the twist with the link's order.
/// `None` where the power is ±i, or n ≡ 3 (mod 4).
pub(super) fn criterion<'a>(link: &'a Link, curve: &Curve) -> Option<(Power<'a>, bool)> {
    let (Group::Curve { d, trace }, n) = (&link.group, &link.n) else {
        return None;
    };
    let is_one = is_one(*d, trace.mod_u(32), n.mod_u(16))?;
    let (a, b) = curve.coefficients(n);
    let power = Power {
        base: ((product(&a, &a, n) * a * 4u32 + b.square() * 27u32) * -16i32).modulo(n),
        exponent: Integer::from(n >> 2),
        modulus: n,
    };
    Some((power, is_one))
}

/// For an even trace, Frobenius is x + y√−m, where m is d/4 or an odd d. Our curve's ring is ℤ[√−m],
/// but for m ≡ 3 (mod 8), where it is the maximal order.
fn is_one(d: u32, trace: u32, n: u32) -> Option<bool> {
    if n % 4 == 3 || trace.is_multiple_of(4) {
        return None;
    }
    if trace % 2 == 1 {
        return Some(trace % 4 == 3);
    }
    // x is odd, so y is even. Its half is odd if my² = n − x² has the fewest factors of 2.
    let x = trace / 2;
    let rest = n.wrapping_sub(x * x);
    let is_negated = match d % 8 {
        0 => rest % 16 == 8,
        3 => rest % 8 == 4,
        _ => false,
    };
    Some((x % 4 == 1) != is_negated)
}
