//! The search for the N−1 witnesses that PARI leaves out. The kernel checks what is found.
//!
//! Candidates are the small primes that are not squares modulo n. If n is prime, the first is a
//! witness for 2, and each is one for an odd q with probability 1 − 1/q.

use ecpp_kernel::{AnyClaim, Combined, Factor, Halt, Natural, Ring, powers};

/// Stands for a witness that the certificate does not give. The kernel never accepts it.
pub const MISSING: u64 = 0;

/// For a prime n, this many all fail with probability at most 3^−40.
const CANDIDATES: usize = 40;

/// Replaces the missing witnesses of a claim whose sizes have been checked.
pub fn find<R: Ring>(
    claim: &mut AnyClaim,
    make_ring: &impl Fn(&[&Natural]) -> R,
) -> Result<(), Halt> {
    let AnyClaim::Combined(Combined {
        n, minus: factors, ..
    }) = claim
    else {
        return Ok(());
    };
    let is_missing = |factor: &&mut Factor| factor.witness == MISSING.into();
    let mut pending: Vec<_> = factors.iter_mut().filter(is_missing).collect();
    let mut candidates = non_residues(n).take(CANDIDATES).map(Natural::from);
    while !pending.is_empty()
        && let Some(candidate) = candidates.next()
    {
        let primes = Vec::from_iter(pending.iter().map(|factor| &factor.q));
        let mut results = cofactor_powers(n, &candidate, &primes, make_ring)?.into_iter();
        pending.retain_mut(|factor| {
            factor.witness = candidate.clone();
            results.next() == Some(1.into())
        });
    }
    Ok(())
}

/// a^((n−1)/q) for each q, by a tree: a half of the primes takes its parent's power to the product
/// of the other half. There are none if the q share a factor, and so are not all prime.
fn cofactor_powers<R: Ring>(
    n: &Natural,
    a: &Natural,
    primes: &[&Natural],
    make_ring: &impl Fn(&[&Natural]) -> R,
) -> Result<Vec<Natural>, Halt> {
    let one = Natural::from(1);
    let product = |primes: &[&Natural]| primes.iter().fold(one.clone(), |all, &q| &all * q);
    let mut rest = n.clone() - &one;
    for q in primes {
        let Some(quotient) = rest.exact_div(q) else {
            return Ok(Vec::new());
        };
        rest = quotient;
    }
    // Each node has a base, an exponent and the primes below it.
    let mut level = vec![(a.clone(), rest, primes)];
    loop {
        let mut values = Vec::new();
        for batch in level.chunks(R::LANES) {
            let ring = make_ring(&vec![n; batch.len()]);
            let (bases, exponents): (Vec<_>, Vec<_>) = batch.iter().map(|(a, k, _)| (a, k)).unzip();
            values.extend(powers(&ring, &bases, &exponents));
            ring.status()?;
        }
        if values.len() == primes.len() {
            return Ok(values);
        }
        for (value, (.., below)) in values.into_iter().zip(std::mem::take(&mut level)) {
            let (left, right) = below.split_at(below.len() / 2);
            level.extend((!left.is_empty()).then(|| (value.clone(), product(right), left)));
            level.push((value, product(left), right));
        }
    }
}

/// The primes a with Jacobi symbol (a/n) = −1. A square n has none, so the search is bounded,
/// beyond the ln n that primorial primes need.
fn non_residues(n: &Natural) -> impl Iterator<Item = u64> {
    let is_prime = |a: &u64| (2..=a.isqrt()).all(|d| !a.is_multiple_of(d));
    // (a/n) depends only on n mod 4a.
    let is_non_residue = move |&a: &u64| jacobi(a, (n % &(4 * a).into()).word_at(0)) == -1;
    let limit = 2 * n.bits() as u64 + 2000;
    (2..limit).filter(is_prime).filter(is_non_residue)
}

/// The Jacobi symbol (a/n), for odd n.
fn jacobi(mut a: u64, mut n: u64) -> i8 {
    let mut sign = 1;
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        if (twos % 2 == 1 && matches!(n % 8, 3 | 5)) != (a % 4 == 3 && n % 4 == 3) {
            sign = -sign;
        }
        (a, n) = (n % a, a);
    }
    if n == 1 { sign } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn non_residues_are_the_primes_that_are_not_squares() {
        for p in [101, 103, 107, 1009] {
            let is_square = |a: &u64| (0..p).any(|x| x * x % p == *a);
            let primes = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29];
            let expected: Vec<_> = primes.into_iter().filter(|a| !is_square(a)).collect();
            let found: Vec<_> = non_residues(&p.into()).take_while(|&a| a < 30).collect();
            assert_eq!(found, expected);
        }
        assert_eq!(non_residues(&(1009 * 1009).into()).next(), None);
    }
}
