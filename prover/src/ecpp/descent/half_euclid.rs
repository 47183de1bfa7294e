//! Euclid's algorithm stopped half-way, with Lehmer's steps.

use rug::Integer;

/// The first remainder that is at most `limit` in Euclid's algorithm on a > b.
pub(super) fn first_remainder_at_most(mut a: Integer, mut b: Integer, limit: &Integer) -> Integer {
    let mut spare = Integer::new();
    while b > *limit {
        let shift = a.significant_bits().saturating_sub(63);
        let [top_a, top_b, floor] = [&a, &b, limit].map(|x| leading(x, shift));
        match cofactors(top_a, top_b, floor) {
            Some([[u0, v0], [u1, v1]]) => {
                rug::Assign::assign(&mut spare, &a * u1);
                spare += &b * v1;
                a *= u0;
                a += &b * v0;
                std::mem::swap(&mut b, &mut spare);
            }
            None => {
                a %= &b;
                std::mem::swap(&mut a, &mut b);
            }
        }
    }
    b
}

/// The 63 bits from `shift` up.
fn leading(x: &Integer, shift: u32) -> i64 {
    let word = |index: u32| u128::from(x.as_limbs().get(index as usize).copied().unwrap_or(0));
    ((word(shift / 64) | word(shift / 64 + 1) << 64) >> (shift % 64)) as i64
}

/// The matrix of those of Euclid's steps on the leading words that the whole numbers share
/// (Jebelean's condition) and that stay above `floor`, if there are any.
fn cofactors(mut a: i64, mut b: i64, floor: i64) -> Option<[[i64; 2]; 2]> {
    let [[mut u0, mut v0], [mut u1, mut v1]] = [[1i64, 0], [0, 1i64]];
    while b > floor {
        let (quotient, remainder) = (a / b, a % b);
        let (u2, v2) = (u0 - quotient * u1, v0 - quotient * v1);
        if remainder - floor <= v2.abs() || b - remainder - v1.abs() < v2.abs() {
            break;
        }
        (a, b, u0, v0, u1, v1) = (b, remainder, u1, v1, u2, v2);
    }
    (v0 != 0).then_some([[u0, v0], [u1, v1]])
}
