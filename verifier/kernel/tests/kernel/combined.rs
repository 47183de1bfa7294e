//! The hypotheses of the theorem on N−1 and N+1, where it has factors of n + 1.

use ecpp_kernel::{AnyClaim, Combined, Factor, Failure, Montgomery, Rejection, Ring, check_with};

use crate::support::{gcd, nat};

pub fn claim(n: u128, minus: &[(u128, u128)], plus: &[u128], lucas_p: u128) -> AnyClaim {
    let factor = |&(q, witness)| Factor {
        q: nat(q),
        witness: nat(witness),
    };
    AnyClaim::Combined(Combined {
        n: nat(n),
        minus: minus.iter().map(factor).collect(),
        plus: plus.iter().copied().map(nat).collect(),
        lucas_p: nat(lucas_p),
    })
}

fn verdict(claim: AnyClaim) -> Result<(), Rejection> {
    match check_with(&[claim], Montgomery::new) {
        Ok(_) => Ok(()),
        Err(Failure::Rejected(0, why)) => Err(why),
        Err(failure) => panic!("{failure:?}"),
    }
}

#[test]
fn lucas_and_lehmer_decide_the_mersenne_numbers() {
    let is_proved = |&k: &u32| verdict(claim((1 << k) - 1, &[], &[2], 4)).is_ok();
    let exponents = Vec::from_iter((3..128).filter(is_proved));
    assert_eq!(exponents, [3, 5, 7, 13, 17, 19, 31, 61, 89, 107, 127]);
}

#[test]
fn the_premises_are_the_primes_of_both_sides() {
    let claim = claim(29, &[(7, 2)], &[3, 5], 0);
    assert_eq!(claim.premises(), [&nat(7), &nat(3), &nat(5)]);
}

#[test]
fn factors_divide_their_own_side_and_count_once() {
    let sizes = |n, minus: &[_], plus: &[_]| claim(n, minus, plus, 0).check_sizes();
    assert_eq!(sizes(29, &[], &[5, 3, 5]), Ok(()));
    for q in [0, 1, 7, 15] {
        assert_eq!(sizes(29, &[], &[5, q]), Err(Rejection::NotAFactor), "{q}");
    }
    assert_eq!(sizes(29, &[(5, 2)], &[5]), Err(Rejection::NotAFactor));
    let too_little = Err(Rejection::FactoredPartTooSmall);
    assert_eq!(sizes(137, &[], &[3; 4]), too_little);
}

#[test]
fn the_cube_root_test_refuses_the_numbers_that_split_and_no_prime() {
    // The full power of q in m, or 1 for a q of 1.
    let power = |q: u128, m| gcd(q.pow(16), m);
    let mut splitting = 0;
    for (q1, q2) in [
        (1, 2),
        (1, 7),
        (2, 2),
        (2, 3),
        (3, 2),
        (5, 3),
        (3, 7),
        (7, 2),
    ] {
        let is_candidate = |n: &u128| (n - 1).is_multiple_of(q1) && (n + 1).is_multiple_of(q2);
        for n in (3..4000).step_by(2).filter(is_candidate) {
            let (f1, f2) = (power(q1, n - 1), power(q2, n + 1));
            let l = f1 * f2 / gcd(f1, f2);
            let minus = [(q1, 2)];
            let found = claim(n, &minus[..usize::from(q1 > 1)], &[q2], 0).check_sizes();
            let mut divisors = (2..n).filter(|u| n % u == 0).peekable();
            if n > 5 * f1.max(f2).pow(2) * l {
                assert_eq!(found, Err(Rejection::FactoredPartTooSmall), "{n} {q1} {q2}");
            } else if divisors.peek().is_none() {
                assert_eq!(found, Ok(()), "{n} {q1} {q2}");
            } else if divisors.any(|u| u % l == 1) {
                assert_eq!(found, Err(Rejection::Splits), "{n} {q1} {q2}");
                splitting += 1;
            }
        }
    }
    assert!(splitting > 100, "{splitting}");
}

#[test]
fn verdicts_follow_the_lucas_recurrence() {
    let cases: [(_, &[_]); 4] = [
        (47, &[2]),
        (55, &[2, 7]),
        (209, &[2, 3, 5, 7]),
        (419, &[3, 5, 7]),
    ];
    for (n, primes) in cases {
        for lucas_p in 0..n {
            let next = |(v, w), _| (w, (lucas_p * w + n - v) % n);
            let excess = |index| ((0..index).fold((2, lucas_p), next).0 + n - 2) % n;
            let too_soon = primes.iter().any(|q| gcd(excess((n + 1) / q), n) != 1);
            let expected = match () {
                () if excess(n + 1) != 0 => Err(Rejection::LucasNotZero),
                () if too_soon => Err(Rejection::LucasZeroTooSoon),
                () => Ok(()),
            };
            let found = verdict(claim(n, &[], primes, lucas_p));
            assert_eq!(found, expected, "{n} {lucas_p}");
        }
    }
}
