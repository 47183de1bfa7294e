//! Sample numbers and plain references.

use ecpp_kernel::{Claim, Montgomery, Natural, Rejection, check};

pub fn nat(value: u128) -> Natural {
    Natural::from_limbs(vec![value as u64, (value >> 64) as u64])
}

pub fn is_prime(n: u64) -> bool {
    n > 1 && (2..=n.isqrt()).all(|d| !n.is_multiple_of(d))
}

pub fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

pub fn verdict(claim: &Claim) -> Result<(), Rejection> {
    check::<Montgomery>(&[claim])
        .map(drop)
        .map_err(|(_, why)| why)
}

/// Seeded numbers of up to `max_limbs` limbs, rich in the limbs that provoke carries.
pub fn samples(count: usize, max_limbs: usize) -> Vec<Natural> {
    let mut state = 0x2545_f491_4f6c_dd1d_u64;
    let mut limb = || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        let choices = [
            0,
            1,
            1 << 63,
            u64::MAX,
            u64::MAX,
            state,
            state,
            state >> (state % 61),
        ];
        choices[(state >> 40) as usize % choices.len()]
    };
    let number = |index| Natural::from_limbs((0..=index % max_limbs).map(|_| limb()).collect());
    (0..count).map(number).collect()
}
