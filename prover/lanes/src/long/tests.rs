//! Against GMP, on random and on patterned numbers, at sizes on both sides of every threshold.

use rug::Integer;
use rug::rand::RandState;

use super::*;
use crate::Backend;

const SIZES: [u32; 9] = [1, 63, 64, 65, 3000, 10_001, 20_000, 70_003, 150_000];

/// Numbers of exactly so many bits: random, all ones, a power of 2, and with digits that are all large.
fn samples(bits: u32, random: &mut RandState) -> [Integer; 4] {
    let top = Integer::from(1) << (bits - 1);
    let ones = Integer::from(&top << 1) - 1u32;
    let periodic = Integer::from(&ones / ((1u32 << 22) - 1)) * ((1u32 << 21) - 1);
    let drawn = Integer::from(Integer::random_bits(bits, random));
    [
        drawn | &top,
        ones,
        top.clone(),
        periodic.keep_bits(bits) | top,
    ]
}

#[test]
fn products_are_exact() {
    let random = &mut RandState::new();
    for backend in Backend::testable() {
        for (a_bits, b_bits) in SIZES.into_iter().flat_map(|a| [(a, a), (a, 40_000)]) {
            for (a, b) in samples(a_bits, random)
                .into_iter()
                .zip(samples(b_bits, random))
            {
                for (a, b) in [(&a, &b), (&-a.clone(), &b), (&Integer::new(), &-b.clone())] {
                    assert!(
                        long_product(backend, a, b) == a.clone() * b,
                        "{a_bits} bits"
                    );
                }
            }
        }
    }
}

#[test]
fn a_product_that_wraps_round_keeps_its_middle() {
    let random = &mut RandState::new();
    for backend in Backend::testable() {
        for bits in SIZES.map(|bits| 2 * bits + 2) {
            for (a, b) in samples(bits, random)
                .into_iter()
                .zip(samples(bits / 2, random))
            {
                let found = Factors::new(backend, vec![a.clone()], bits).dot([b.as_limbs()]);
                let error = (a * b - found).keep_signed_bits(bits);
                assert!(error.significant_bits() <= bits / 2 + 1, "{bits} bits");
            }
        }
    }
}

#[test]
fn remainders_and_fractions_agree_with_division() {
    let random = &mut RandState::new();
    for backend in Backend::testable() {
        for bits in SIZES.into_iter().take(8) {
            for (m, pieces) in samples(bits, random).into_iter().zip([150, 20, 7, 3]) {
                let total = pieces * (bits + 128);
                let mut divisor = Divisor::new(backend, &m, total.into());
                let dividends = [total, bits].map(|bits| samples(bits, random));
                for x in dividends.iter().flat_map(|some| &some[..2]) {
                    let remainder = divisor.remainder(x);
                    assert!(remainder == x.clone() % &m, "{bits} bits");
                    let square = divisor.product(&remainder, &remainder);
                    assert!(square == remainder.clone().square() % &m, "{bits} bits");
                    let fraction = divisor.fraction(&remainder, bits + 64);
                    let error = fraction - (remainder << (bits + 64)) / &m;
                    assert!(error.abs() <= 2, "{bits} bits");
                }
            }
        }
    }
}
