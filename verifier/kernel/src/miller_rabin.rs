//! Primality below 2^64.
//!
//! The least composite that is a strong probable prime to the first twelve prime bases is
//! 318665857834031151167461, which exceeds 2^78 (Sorenson and Webster).

use crate::limbs::low_limb;

const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

/// Whether n is prime.
pub fn is_prime(n: u64) -> bool {
    BASES.contains(&n) || (n >= 2 && BASES.iter().all(|&base| is_strong_probable_prime(n, base)))
}

/// With n − 1 = 2ᵗd and d odd: whether aᵈ ≡ 1, or one of aᵈ, a²ᵈ, …, a^((n−1)/2) is −1.
fn is_strong_probable_prime(n: u64, a: u64) -> bool {
    let mul = |x: u64, y: u64| low_limb(u128::from(x).strict_mul(y.into()).strict_rem(n.into()));
    let minus_one = n.strict_sub(1);
    let twos = minus_one.trailing_zeros();
    let mut power = 1;
    for bit in (twos..=minus_one.ilog2()).rev() {
        power = mul(power, power);
        if (minus_one >> bit) % 2 == 1 {
            power = mul(power, a);
        }
    }
    let squares = core::iter::successors(Some(power), |&x| Some(mul(x, x)));
    power == 1 || squares.take(twos as usize).any(|x| x == minus_one)
}
