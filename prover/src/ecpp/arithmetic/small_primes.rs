//! The sieve of Eratosthenes.

/// The primes up to `limit`, ascending.
pub(in crate::ecpp) fn primes_up_to(limit: u32) -> Vec<u32> {
    // Entry i stands for 2i + 1.
    let mut composite = vec![false; limit.div_ceil(2) as usize];
    let mut primes = Vec::from_iter((limit >= 2).then_some(2));
    for i in 1..composite.len() {
        if !composite[i] {
            let p = 2 * i + 1;
            primes.push(p as u32);
            for multiple in (p * p / 2..composite.len()).step_by(p) {
                composite[multiple] = true;
            }
        }
    }
    primes
}

/// Primality by trial division.
pub(in crate::ecpp) fn is_small_prime(n: u32) -> bool {
    n >= 2 && (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor))
}

/// The prime factors of n > 0, ascending, with repetition.
pub(in crate::ecpp) fn prime_factors(mut n: u32) -> impl Iterator<Item = u32> {
    let mut p = 2;
    std::iter::from_fn(move || {
        while n > 1 && !n.is_multiple_of(p) {
            p = if p > n / p { n } else { p + 1 };
        }
        (n > 1).then(|| {
            n /= p;
            p
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sieve_agrees_with_trial_division() {
        for limit in 0..200 {
            let expected: Vec<_> = (0..=limit).filter(|&n| is_small_prime(n)).collect();
            assert_eq!(primes_up_to(limit), expected);
        }
        assert_eq!(primes_up_to(1_000_000).len(), 78_498);
    }

    #[test]
    fn factors_are_prime_and_complete() {
        for n in 1..2000 {
            assert!(prime_factors(n).all(is_small_prime));
            assert_eq!(prime_factors(n).product::<u32>(), n);
        }
    }
}
