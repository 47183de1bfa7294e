//! Euclid's algorithm, whole or stopped half-way. The lanes do all but the last few steps.

use rug::Integer;

use crate::backend::Backend;
use crate::gmp::halve;
use crate::kernel::{deinterleave, interleave};
use crate::limbs::word_at;
use crate::ring::longest;

/// From this size, for each lane that shares Lehmer's steps, GMP's subquadratic ones are quicker.
const SUBQUADRATIC_BITS: u32 = 35_000;

fn is_long(backend: Backend, pairs: &[[Integer; 2]]) -> bool {
    longest(pairs.iter().flatten()) >= SUBQUADRATIC_BITS * backend.lanes() as u32
}

/// For each pair, the first number that is at most `limit` in Euclid's algorithm, starting from
/// the smaller of the two.
pub fn first_remainders_at_most(
    backend: Backend,
    pairs: Vec<[Integer; 2]>,
    limit: &Integer,
) -> Vec<Integer> {
    let finish = |mut pair: [Integer; 2]| {
        pair.sort_unstable();
        let [b, a] = pair;
        first_remainder_at_most(a, b, limit)
    };
    let least_bits = limit.significant_bits();
    let pairs = match is_long(backend, &pairs) {
        true => Vec::from_iter(pairs.into_iter().map(|pair| halve(pair, least_bits))),
        false => shortened(backend, pairs, least_bits),
    };
    pairs.into_iter().map(finish).collect()
}

/// The greatest common divisor of each pair of non-negative numbers.
pub fn gcds(backend: Backend, pairs: Vec<[Integer; 2]>) -> Vec<Integer> {
    let pairs = match is_long(backend, &pairs) {
        true => pairs,
        false => shortened(backend, pairs, 0),
    };
    pairs.into_iter().map(|[a, b]| a.gcd(&b)).collect()
}

/// The pairs after some subtractions of one from the other, none leaving less than 2^least_bits.
fn shortened(backend: Backend, mut pairs: Vec<[Integer; 2]>, least_bits: u32) -> Vec<[Integer; 2]> {
    let kernel = backend.kernel;
    let batches = pairs.chunks_mut(kernel.lanes());
    for batch in batches.filter(|batch| batch.len() > 1) {
        let length = longest(batch.iter().flatten()).div_ceil(kernel.limb_bits()) as usize;
        let side = |i: usize| interleave(kernel, length.max(1), batch.iter().map(|pair| &pair[i]));
        let (mut x, mut y) = (side(0), side(1));
        kernel.shorten(&mut x, &mut y, least_bits);
        for (lane, pair) in batch.iter_mut().enumerate() {
            *pair = [&x, &y].map(|words| deinterleave(kernel, words, lane));
        }
    }
    pairs
}

/// One pair a ≥ b, by Lehmer's steps.
fn first_remainder_at_most(mut a: Integer, mut b: Integer, limit: &Integer) -> Integer {
    let mut spare = Integer::new();
    while b > *limit {
        let shift = a.significant_bits().saturating_sub(63);
        let [top_a, top_b, least] =
            [&a, &b, limit].map(|x| word_at(x.as_limbs(), shift as usize) as i64);
        match cofactors(top_a, top_b, least) {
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

/// The matrix of those of Euclid's steps on the leading words that the whole numbers share
/// (Jebelean's condition) and that stay above `least`, if there are any.
fn cofactors(mut a: i64, mut b: i64, least: i64) -> Option<[[i64; 2]; 2]> {
    let [[mut u0, mut v0], [mut u1, mut v1]] = [[1i64, 0], [0, 1i64]];
    while b > least {
        let (quotient, remainder) = (a / b, a % b);
        let (u2, v2) = (u0 - quotient * u1, v0 - quotient * v1);
        if remainder - least <= v2.abs() || b - remainder - v1.abs() < v2.abs() {
            break;
        }
        (a, b, u0, v0, u1, v1) = (b, remainder, u1, v1, u2, v2);
    }
    (v0 != 0).then_some([[u0, v0], [u1, v1]])
}
