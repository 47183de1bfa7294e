//! Evidence that a number is composite, confirmed with the verifier's own arithmetic.

use ecpp_certificate_format::Number;
use ecpp_kernel::Natural;

use crate::Backend;
use crate::numbers::magnitude;

/// Trial division this far takes about a millisecond.
const TRIAL_LIMIT: u64 = 1 << 12;

/// Whether `factor` divides n and lies strictly between 1 and n.
///
/// ```
/// use ecpp_verifier::is_proper_factor;
///
/// assert!(is_proper_factor(&91.into(), &7.into()));
/// assert!(!is_proper_factor(&91.into(), &91.into()));
/// ```
pub fn is_proper_factor(n: &Number, factor: &Number) -> bool {
    let are_positive = !n.is_negative() && !factor.is_negative();
    let (n, factor) = (magnitude(n), magnitude(factor));
    are_positive && factor > 1.into() && factor < n && n.exact_div(&factor).is_some()
}

/// Whether n is odd and fails the strong probable-prime test to this base, which no prime does.
///
/// With n − 1 = 2ᵗd and d odd: aᵈ is neither 0 nor 1, and none of aᵈ, a²ᵈ, …, a^((n−1)/2) is −1.
///
/// ```
/// use ecpp_verifier::is_miller_rabin_witness;
///
/// assert!(is_miller_rabin_witness(&2047.into(), &3.into()));
/// assert!(!is_miller_rabin_witness(&2047.into(), &2.into()));
/// ```
pub fn is_miller_rabin_witness(n: &Number, base: &Number) -> bool {
    fails_strong_test(n, base, Backend::fastest())
}

/// The same, with a chosen back end.
pub(crate) fn fails_strong_test(n: &Number, base: &Number, backend: Backend) -> bool {
    let (size, one) = (magnitude(n), Natural::from(1));
    // The sign of the base changes nothing, as d is odd.
    let base = magnitude(base);
    if n.is_negative() || !size.is_odd() || size == one || (&base % &size).is_zero() {
        return false;
    }
    let minus_one = size.clone() - &one;
    let twos = (1..).find(|&bit| minus_one.word_at(bit) % 2 == 1);
    let twos = twos.expect("n - 1 is not zero");
    let first = backend.power(&base, &(minus_one.clone() >> twos), &size);
    if first == one || first == minus_one {
        return false;
    } else if backend.power(&first, &(one.clone() << twos), &size) != one {
        // Fermat's test settles most, and with a far quicker square than the one below.
        return true;
    }
    let squares = std::iter::successors(Some(first), |x| Some(&(x * x) % &size));
    squares.take_while(|x| *x != one).all(|x| x != minus_one)
}

/// The least proper factor of n, if that is small.
pub(crate) fn small_factor(n: &Natural) -> Option<u64> {
    let mut divisors = std::iter::once(2).chain((3..TRIAL_LIMIT).step_by(2));
    divisors.find(|&d| *n > d.into() && (n % &d.into()).is_zero())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_prime_has_a_witness_or_a_factor_and_most_bases_expose_an_odd_composite() {
        for n in 0..200_u64 {
            let count = |test: fn(&Number, &Number) -> bool| {
                (0..=n).filter(|&a| test(&n.into(), &a.into())).count() as u64
            };
            let factors = (2..n).filter(|&d| n.is_multiple_of(d)).count() as u64;
            assert_eq!(count(is_proper_factor), factors, "{n}");
            let least = (2..n).find(|&d| n.is_multiple_of(d));
            assert_eq!(small_factor(&n.into()), least, "{n}");
            match count(is_miller_rabin_witness) {
                witnesses if factors == 0 || n % 2 == 0 => assert_eq!(witnesses, 0, "{n}"),
                witnesses => assert!(4 * witnesses >= 3 * (n - 1), "{n}"),
            }
        }
    }

    #[test]
    fn witnesses_are_judged_beyond_one_limb() {
        let beyond = |low, high| Number::from_limbs(false, vec![low, high]);
        for prime in [beyond(13, 1), beyond(1, 12)] {
            assert!(!is_miller_rabin_witness(&prime, &2.into()));
        }
        // The Fermat number 2^64 + 1 is a strong pseudoprime to base 2.
        assert!(!is_miller_rabin_witness(&beyond(1, 1), &2.into()));
        assert!(is_miller_rabin_witness(&beyond(1, 1), &3.into()));
        assert!(is_proper_factor(&beyond(1, 1), &274_177.into()));
    }
}
