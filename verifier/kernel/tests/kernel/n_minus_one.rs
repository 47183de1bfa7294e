//! The hypotheses of the N−1 theorem, one at a time.

use ecpp_kernel::{Claim, Factor, NMinusOne, Rejection};

use crate::support::{nat, verdict};

pub fn claim(n: u128, factors: &[(u128, u128)]) -> Claim {
    let factor = |&(q, witness)| Factor {
        q: nat(q),
        witness: nat(witness),
    };
    let factors = factors.iter().map(factor).collect();
    Claim::NMinusOne(NMinusOne { n: nat(n), factors })
}

#[test]
fn every_factor_needs_its_witness() {
    assert_eq!(verdict(&claim(3 << 66 | 1, &[(2, 5)])), Ok(()));
    assert_eq!(
        verdict(&claim(3 << 66 | 1, &[(2, 4)])),
        Err(Rejection::NotAWitness)
    );
    assert_eq!(verdict(&claim(95, &[(47, 2)])), Err(Rejection::Fermat));
    assert_eq!(verdict(&claim(23, &[(11, 0)])), Err(Rejection::Fermat));
    // 2^112 and 5^280 are 1 modulo some factors of 561 only, so comparing with 1 is not enough.
    assert_eq!(
        verdict(&claim(561, &[(5, 2), (2, 5)])),
        Err(Rejection::NotAWitness)
    );
}

#[test]
fn factors_divide_and_count_once() {
    for q in [0, 1, 7] {
        assert_eq!(
            verdict(&claim(23, &[(11, 2), (q, 2)])),
            Err(Rejection::NotAFactor)
        );
    }
    let too_little = Err(Rejection::FactoredPartTooSmall);
    assert_eq!(verdict(&claim(259, &[(3, 121); 4])), too_little);
    assert_eq!(verdict(&claim(7, &[])), too_little);
}

#[test]
fn the_cube_root_test_refuses_exactly_the_numbers_that_split() {
    for f in [2_u128, 3, 5, 7, 11] {
        let is_candidate = |n: &u128| n % 2 == 1 && !(n - 1).is_multiple_of(f * f);
        for n in (1..6 * f * f).map(|r| r * f + 1).filter(is_candidate) {
            let splits = (f + 1..n)
                .step_by(f as usize)
                .any(|divisor| n % divisor == 0);
            let expected = match splits {
                _ if n > 5 * f.pow(3) => Err(Rejection::FactoredPartTooSmall),
                true => Err(Rejection::Splits),
                false => Ok(()),
            };
            assert_eq!(claim(n, &[(f, 2)]).check_sizes(), expected, "{n}, {f}");
        }
    }
}
