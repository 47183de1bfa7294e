//! Turns the steps of a certificate into deductions.
//!
//! The certificate has passed the verifier, which also says what n and primes each step implies.

use std::collections::HashMap;

use ecpp_certificate_format::{self as format, Certificate, Kind, Number, Order};
use rug::Integer;

use super::deduction::{Deduction, Theorem};
use super::factors::Factor;
use super::point::Point;
use crate::algorithms::affine::Affine;
use crate::algorithms::witness::classical::primo_lucas_p;
use crate::number::to_integer;
use crate::proof::{Curve, is_small};

/// The deductions that the certificate's number needs, each before those of its premises.
pub(crate) fn resolve(certificate: &Certificate) -> Result<Vec<Deduction>, String> {
    let steps = ecpp_verifier::__needed_steps(certificate).map_err(|fault| fault.to_string())?;
    let mut about = HashMap::new();
    for (position, n, primes) in steps {
        let (step, n) = (&certificate.steps[position - 1], to_integer(&n));
        let label = match &step.origin {
            Some(origin) => origin.to_string(),
            None => format!("step {position}"),
        };
        if !is_small(&n) {
            let theorem = theorem(&n, &step.kind, &primes);
            let theorem = theorem.ok_or(format!("{label} is of an unknown kind"))?;
            about.insert(n.clone(), Deduction { label, n, theorem });
        }
    }
    // A deduction may rest on fewer primes than its step lists.
    let mut needed = Vec::new();
    let mut wanted = vec![to_integer(&certificate.n)];
    while let Some(prime) = wanted.pop() {
        if let Some(deduction) = about.remove(&prime) {
            wanted.extend(deduction.premises().into_iter().cloned());
            needed.push(deduction);
        }
    }
    Ok(needed)
}

fn theorem(n: &Integer, kind: &Kind, primes: &[Number]) -> Option<Theorem> {
    let factor = |prime: Integer, base: Option<&Number>| Factor {
        prime,
        base: base.map(|base| residue(base, n)),
    };
    let given = |given: &format::Factor| factor(to_integer(&given.prime), given.witness.as_ref());
    let q = primes.first().map(to_integer);
    Some(match kind {
        Kind::Elliptic { order, curve } => {
            let (q, point) = (q?, point(n, curve));
            let s = match order {
                Order::Trace { s, .. } | Order::Product { s, .. } => to_integer(s),
                Order::Multiple { m, .. } => to_integer(m) / &q,
            };
            Theorem::Elliptic { s, q, point }
        }
        Kind::NMinusOne { base, .. } => Theorem::n_minus_one(n, [factor(q?, Some(base))]),
        Kind::Bls3 { base, .. } => {
            Theorem::n_minus_one(n, [2.into(), q?].map(|p| factor(p, Some(base))))
        }
        Kind::Lucas { primes, base } => Theorem::n_minus_one(
            n,
            primes
                .iter()
                .map(|prime| factor(to_integer(prime), Some(base))),
        ),
        Kind::FactoredNMinusOne { factors } => Theorem::n_minus_one(n, factors.iter().map(given)),
        Kind::Combined {
            minus,
            plus,
            lucas_p,
        } => {
            let (minus, plus) = (minus.iter().map(given), plus.iter().map(to_integer));
            Theorem::combined(n, minus.collect(), plus.collect(), residue(lucas_p, n))
        }
        Kind::NPlusOne {
            lucas_p, lucas_q, ..
        } => {
            let lucas_q = to_integer(lucas_q);
            Theorem::NPlusOne {
                q: q?,
                lucas_p: lucas_p
                    .as_ref()
                    .map_or_else(|| primo_lucas_p(&lucas_q), to_integer),
                lucas_q,
            }
        }
        _ => return None,
    })
}

fn point(n: &Integer, curve: &format::Curve) -> Point {
    match curve {
        format::Curve::Point { a, x, y, .. } => {
            let [a, x, y] = [a, x, y].map(|number| residue(number, n));
            let b = (y.clone().square() - (x.clone().square() + &a) * &x).modulo(n);
            Point::Affine(Affine { a, b, x, y })
        }
        format::Curve::Coefficients { a, b, t } => {
            let [a, b, t] = [a, b, t].map(|number| residue(number, n));
            let curve = Curve::Coefficients { a, b };
            Point::Twisted { curve, t }
        }
        format::Curve::Invariant { j, t } => Point::Twisted {
            curve: Curve::Invariant(residue(j, n)),
            t: residue(t, n),
        },
    }
}

fn residue(number: &Number, n: &Integer) -> Integer {
    to_integer(number).modulo(n)
}
