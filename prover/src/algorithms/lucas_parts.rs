//! Algebraic factors: the parts that a number shares with the terms of a Lucas sequence.
//!
//! U_d divides U_k when d divides k. If n is written with the kth term, or with bᵏ, then n ± 1 often
//! shares much with a term nearby: (10ᵏ − 1)/9 − 1 = 10·U_(k−1), and F_k ± 1 divides F_(2k±2)F_(2k±4).
//! The likely indices are tried by a gcd, so no identity has to be recognised, and none can mislead.

use std::collections::{BTreeMap, BTreeSet};

use ecpp_certificate_format::Term;
use rug::Integer;

use super::small_primes::prime_factors;
use crate::number::to_integer;

/// Only so many terms of an expression are followed.
const MOST_TERMS: usize = 16;
/// A common factor is taken for chance unless it has this share of the number's bits.
const TELLING_SHARE: u32 = 32;
/// No term of an allowed size has a larger index, unless its sequence does not grow.
const LARGEST_INDEX: u32 = 1 << 22;

/// Divisors of m that are cyclotomic or Aurifeuillean parts of sequences with these terms.
pub(crate) fn algebraic_factors(terms: &[Term], m: &Integer) -> Vec<Integer> {
    let mut indices = BTreeMap::<Sequence, BTreeSet<u32>>::new();
    for (sequence, index) in terms.iter().filter_map(Sequence::of).take(MOST_TERMS) {
        indices.entry(sequence).or_default().insert(index);
    }
    let mut factors = Vec::new();
    for (sequence, written) in &indices {
        // U_2k has both bᵏ − 1 and bᵏ + 1.
        for index in likely_indices(written).into_iter().map(|k| 2 * k) {
            let shared = sequence.u(index, m).gcd(m);
            if shared.significant_bits() > (m.significant_bits() / TELLING_SHARE).max(32) {
                factors.extend(sequence.primitive_parts(index, shared));
            }
        }
    }
    factors
}

/// The neighbours of each index k; the differences, as in bᵏ − bʲ + 1; and (r ± 1)k/rad(k) for each
/// prime r of k, at which Φₖ(b) is ±1 or a power of b.
fn likely_indices(written: &BTreeSet<u32>) -> BTreeSet<u32> {
    let mut likely = BTreeSet::new();
    for &k in written {
        likely.extend(k.saturating_sub(2)..=k + 2);
        likely.extend(written.iter().map(|j| j.abs_diff(k)));
        let primes = BTreeSet::from_iter(prime_factors(k));
        let step = k / primes.iter().product::<u32>();
        likely.extend(primes.iter().flat_map(|r| [(r - 1) * step, (r + 1) * step]));
    }
    likely.split_off(&1)
}

/// The least b of which a number above 1 is a power, and the exponent.
pub(crate) fn least_root(mut b: Integer) -> (Integer, u32) {
    let (mut exponent, mut degree) = (1, 2);
    while b.is_perfect_power() {
        while !b.clone().root_rem(Integer::new(), degree).1.is_zero() {
            degree += 1;
        }
        (b, exponent) = (b.root(degree), exponent * degree);
    }
    (b, exponent)
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Sequence {
    p: Integer,
    q: Integer,
}

impl Sequence {
    /// The finest sequence that has the term, and its index there, unless the terms do not grow.
    fn of(term: &Term) -> Option<(Self, u32)> {
        let (mut p, mut q, mut index) = (to_integer(&term.p), to_integer(&term.q), term.index);
        if p == q.clone() + 1u32 {
            let (base, exponent) = least_root(Some(q.abs()).filter(|base| *base > 1)?);
            (p, q, index) = (base.clone() + 1u32, base, index.checked_mul(exponent)?);
        }
        let is_periodic = (0..4u32).any(|k| p.clone().square() == q.clone() * k);
        (!is_periodic && (1..=LARGEST_INDEX).contains(&index)).then_some((Self { p, q }, index))
    }

    /// U_index modulo m, by U_2k = U_k(2U_(k+1) − PU_k) and U_(2k+1) = U_(k+1)² − QU_k².
    fn u(&self, index: u32, m: &Integer) -> Integer {
        let Self { p, q } = self;
        let (mut u, mut next) = (Integer::new(), Integer::from(1));
        for bit in (0..=index.ilog2()).rev() {
            let odd = next.clone().square() - u.clone().square() * q;
            (u, next) = ((next * 2u32 - p * &u) * u % m, odd % m);
            if index >> bit & 1 == 1 {
                (u, next) = (next.clone(), (next * p - u * q) % m);
            }
        }
        u
    }

    /// Splits a divisor of U_index by the first term that each of its primes divides.
    fn primitive_parts(&self, index: u32, mut rest: Integer) -> Vec<Integer> {
        let mut parts = Vec::new();
        for d in (2..=index).filter(|&d| index.is_multiple_of(d)) {
            let part = self.u(d, &rest).gcd(&rest);
            if part != 1 {
                rest /= &part;
                parts.extend(self.aurifeuillean_half(d, &part));
                parts.push(part);
            }
        }
        parts
    }

    /// Modulo a prime of Φ_d(b), b = st² is a root of unity, and for some d a Gauss sum in its powers
    /// is a square root of sb, or of 4sb. That is ±st, or ±2st, and the sign splits the primes in two.
    fn aurifeuillean_half(&self, d: u32, part: &Integer) -> Option<Integer> {
        let b = (self.q.to_u32()).filter(|&b| self.p == u64::from(b) + 1)?;
        let squarefree = |s: u32, r: u32| if s.is_multiple_of(r) { s / r } else { s * r };
        let s = prime_factors(b).fold(1, squarefree);
        let scale = if s % 4 == 1 { 1 } else { 2 };
        let period = s.checked_mul(scale)?;
        let k = Some(d / period).filter(|k| k * period == d && k % 2 == 1)?;
        let power = |exponent: u32| self.q.clone().pow_mod(&exponent.into(), part).ok();
        let (step, mut sum) = (power(k)?, Integer::new());
        for a in (0..period).rev().map(|half| 2 * half + 1) {
            sum = (sum * &step + Integer::from(s).jacobi(&a.into())) % part;
        }
        let root = u64::from(period) * u64::from((b / s).isqrt());
        Some((sum * power(k.div_ceil(2))? - root).gcd(part))
    }
}

#[cfg(test)]
mod tests {
    use ecpp_certificate_format::Expression;

    use super::*;
    use crate::number::{Gmp, evaluate};

    fn value(text: &str) -> Integer {
        evaluate(&Expression::parse(text).unwrap()).unwrap()
    }

    /// What the way that n is written shows of n + offset, less the primes below 1,000.
    fn parts(n: &str, offset: i32) -> Vec<Integer> {
        let terms = Expression::parse(n).unwrap().shape::<Gmp>().terms;
        algebraic_factors(&terms, &rough(value(n) + offset))
    }

    fn rough(m: Integer) -> Integer {
        (2..1000).fold(m, |m, p| m.remove_factor(&p.into()).0)
    }

    #[test]
    fn the_parts_of_each_form_are_found() {
        for (n, offset, part) in [
            ("R(317)", -1, "Phi(158,10)"),
            ("(10^317-1)/9", -1, "Phi(316,10)"),
            ("(100^79-1)/99", -1, "Phi(39,10)"),
            ("(2^347+1)/3", 1, "Phi(230,2)"),
            ("10^300-10^190-1", 1, "Phi(55,10)"),
            ("Phi(111,7)", -1, "Phi(36,7)"),
            ("fibonacci(433)", -1, "primU(217)"),
            ("fibonacci(433)", 1, "primV(216)"),
            ("lucas(353)", -1, "primU(177)"),
        ] {
            let found = [offset, -offset].map(|offset| parts(n, offset));
            let found = if n.contains("fib") || n.contains("lucas") {
                found.concat()
            } else {
                found[0].clone()
            };
            assert!(found.contains(&rough(value(part))), "{part} in {n}");
        }
        for n in ["10^200+357", "(-1)^7*11+3^200*2", "1^99+0^5+7#*3^100"] {
            assert_eq!([parts(n, -1), parts(n, 1)].concat(), [0; 0], "{n}");
        }
    }

    #[test]
    fn aurifeuillean_parts_are_halved() {
        for (b, d) in [
            (2, 404),
            (3, 222),
            (5, 185),
            (10, 220),
            (12, 174),
            (45, 115),
        ] {
            let whole = rough(value(&format!("Phi({d},{b})")));
            let is_half = |part: &Integer| {
                let excess = (2 * part.significant_bits()).abs_diff(whole.significant_bits());
                whole.is_divisible(part) && excess < 30
            };
            let n = format!("({b}^{}-1)/{}", d + 1, b - 1);
            assert!(parts(&n, -1).iter().any(is_half), "{n}");
        }
    }
}
