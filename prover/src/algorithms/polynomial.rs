//! Polynomials of small degree modulo n, as coefficients in [0, n) from the constant term up.

use rug::Integer;

use super::modular::{product, quotient};

pub(crate) fn evaluate(f: &[Integer], x: &Integer, n: &Integer) -> Integer {
    let horner = |sum: Integer, coefficient| (sum * x + coefficient) % n;
    f.iter().rev().fold(Integer::new(), horner)
}

pub(crate) fn derivative(f: &[Integer], n: &Integer) -> Vec<Integer> {
    let terms = f.iter().enumerate().skip(1);
    terms.map(|(i, c)| Integer::from(c * i) % n).collect()
}

/// f(x + shift), by repeated division.
pub(crate) fn shifted(f: &[Integer], shift: i64, n: &Integer) -> Vec<Integer> {
    let mut g = f.to_vec();
    for done in 1..g.len() {
        for i in (done..g.len()).rev() {
            let (low, high) = g.split_at_mut(i);
            low[i - 1] += &high[0] * shift;
        }
    }
    g.into_iter().map(|c| c.modulo(n)).collect()
}

/// The quotient and remainder of f by a monic g.
pub(crate) fn divide(f: &[Integer], g: &[Integer], n: &Integer) -> (Vec<Integer>, Vec<Integer>) {
    let mut remainder = f.to_vec();
    let mut quotient = vec![Integer::new(); (f.len() + 1).saturating_sub(g.len())];
    for (shift, digit) in quotient.iter_mut().enumerate().rev() {
        *digit = remainder.pop().unwrap_or_default().modulo(n);
        for (r, g) in remainder[shift..].iter_mut().zip(g) {
            *r -= &*digit * g;
        }
    }
    remainder.iter_mut().for_each(|r| r.modulo_mut(n));
    (quotient, remainder)
}

/// The monic gcd of a monic f and any g. `None` shows that n is composite.
pub(crate) fn gcd(f: &[Integer], g: &[Integer], n: &Integer) -> Option<Vec<Integer>> {
    let (mut f, mut g) = (f.to_vec(), g.to_vec());
    while let Some(degree) = g.iter().rposition(|c| *c != 0) {
        let inverse = quotient(Integer::ONE, &g[degree], n)?;
        let monic: Vec<_> = g[..=degree]
            .iter()
            .map(|c| product(c, &inverse, n))
            .collect();
        g = divide(&f, &monic, n).1;
        f = monic;
    }
    Some(f)
}

/// The polynomial of least degree with these values at 0, 1, 2, …, by Newton's differences.
pub(crate) fn interpolate(mut values: Vec<Integer>, n: &Integer) -> Option<Vec<Integer>> {
    for order in 1..values.len() {
        for i in (order..values.len()).rev() {
            values[i] = Integer::from(&values[i] - &values[i - 1]);
        }
    }
    // Horner's rule in the basis of binomials: f ← f·(x − k)/(k + 1) + Δ^k.
    let mut f: Vec<Integer> = Vec::new();
    for (k, difference) in values.into_iter().enumerate().rev() {
        let inverse = quotient(Integer::ONE, &Integer::from(k + 1), n)?;
        let mut next = vec![difference];
        for (i, coefficient) in f.iter().enumerate() {
            let scaled = product(coefficient, &inverse, n);
            next[i] -= &scaled * k as u64;
            next.push(scaled);
        }
        f = next.into_iter().map(|c| c.modulo(n)).collect();
    }
    Some(f)
}

/// The sum of the k-th powers of the roots of a monic f, by Newton's identities.
pub(crate) fn power_sum(f: &[Integer], k: usize, n: &Integer) -> Integer {
    let degree = f.len() - 1;
    let mut sums = vec![Integer::from(degree)];
    for power in 1..=k {
        let mut sum = Integer::new();
        for i in 1..=degree.min(power) {
            if i == power {
                sum -= &f[degree - i] * i as u64;
            } else {
                sum -= &f[degree - i] * &sums[power - i];
            }
        }
        sums.push(sum.modulo(n));
    }
    sums.swap_remove(k)
}
