//! The hypotheses of the N+1 theorem, one at a time.

use ecpp_kernel::{Claim, NPlusOne, Rejection};

use crate::support::{gcd, nat, verdict};

pub fn claim(n: u128, q: u128, lucas_p: u128, lucas_q: u128) -> Claim {
    let [n, q, lucas_p, lucas_q] = [n, q, lucas_p, lucas_q].map(nat);
    Claim::NPlusOne(NPlusOne {
        n,
        q,
        lucas_p,
        lucas_q,
    })
}

#[test]
fn q_is_an_odd_and_large_factor() {
    let sizes = |n, q| claim(n, q, 1, 1).check_sizes();
    assert_eq!(sizes(7, 2), Err(Rejection::EvenFactor));
    assert_eq!(sizes(7, 0), Err(Rejection::EvenFactor));
    assert_eq!(sizes(13, 5), Err(Rejection::NotAFactor));
    assert_eq!(sizes(13, 1), Err(Rejection::FactoredPartTooSmall));
    // (2·5 − 1)² = 81.
    assert_eq!(sizes(79, 5), Ok(()));
    assert_eq!(sizes(89, 5), Err(Rejection::FactoredPartTooSmall));
}

#[test]
fn verdicts_follow_the_lucas_recurrence() {
    for (n, q) in [(13, 7), (29, 5), (35, 3), (55, 7)] {
        for (lucas_p, lucas_q) in (0..n).flat_map(|p| (0..6).map(move |q| (p, q))) {
            let next = |(v, w), _| (w, (lucas_p * w + (n - lucas_q) * v) % n);
            let v = |index| (0..index).fold((2, lucas_p), next).0;
            let half = u128::div_ceil(n, 2);
            let expected = match () {
                () if (2 * q - 1) * (2 * q - 1) <= n => Err(Rejection::FactoredPartTooSmall),
                () if v(half) != 0 => Err(Rejection::LucasNotZero),
                () if gcd(v(half / q), n) != 1 => Err(Rejection::LucasZeroTooSoon),
                () => Ok(()),
            };
            assert_eq!(verdict(&claim(n, q, lucas_p, lucas_q)), expected);
        }
    }
}
