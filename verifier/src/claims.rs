//! From the many kinds of step to the kernel's few kinds of claim.

use std::collections::BTreeSet;

use ecpp_certificate_format::{Certificate, Curve, Kind, Number};
use ecpp_kernel::{AnyClaim, Claim, Combined, Elliptic, Factor, NMinusOne, NPlusOne, Natural};

use crate::links::{self, ResolvedStep};
use crate::numbers::magnitude;
use crate::rejection::Fault;
use crate::witness;

/// The claim that a step makes, with its cheap hypotheses checked.
pub fn translate_any(link: &ResolvedStep) -> Result<AnyClaim, Fault> {
    let claim = unchecked(link)?;
    claim.check_sizes().map_err(Fault::Theorem)?;
    Ok(claim)
}

/// The number and the claims of a certificate, even if the kernel would refuse their sizes or
/// links: in the order of the plan if there is one, and otherwise as written.
#[doc(hidden)] // For the tests that compare the kernel with its model in Coq.
pub fn unchecked_any_claims(certificate: &Certificate) -> Option<(Natural, Vec<AnyClaim>)> {
    let traced = links::trace(certificate).or_else(|_| links::resolve(certificate));
    let (n, links) = traced.ok()?;
    let claims = links.iter().map(|link| unchecked(link).ok());
    Some((n, claims.collect::<Option<_>>()?))
}

/// The same, if no step has several primes of n + 1.
#[doc(hidden)]
pub fn unchecked_claims(certificate: &Certificate) -> Option<(Natural, Vec<Claim>)> {
    let narrow = |claim| match claim {
        AnyClaim::Elliptic(claim) => Some(Claim::Elliptic(claim)),
        AnyClaim::NPlusOne(claim) => Some(Claim::NPlusOne(claim)),
        AnyClaim::Combined(Combined { n, minus, plus, .. }) if plus.is_empty() => {
            Some(Claim::NMinusOne(NMinusOne { n, factors: minus }))
        }
        _ => None,
    };
    let (n, claims) = unchecked_any_claims(certificate)?;
    Some((n, claims.into_iter().map(narrow).collect::<Option<_>>()?))
}

fn unchecked(link: &ResolvedStep) -> Result<AnyClaim, Fault> {
    let n = &link.n;
    if n.is_zero() {
        return Err(Fault::Theorem(ecpp_kernel::Rejection::EvenOrOne));
    }
    let n_minus_one = |minus| {
        let (n, plus, lucas_p) = (n.clone(), Vec::new(), 0.into());
        AnyClaim::Combined(Combined {
            n,
            minus,
            plus,
            lucas_p,
        })
    };
    Ok(match (link.kind, &link.cofactor) {
        (Kind::Elliptic { curve, .. }, Some(s)) => {
            let [a, x, y] = curve_and_point(curve, n)?;
            let (n, s, q) = (n.clone(), s.clone(), link.primes[0].clone());
            AnyClaim::Elliptic(Elliptic { n, a, x, y, s, q })
        }
        // For a prime n, the conditions of each of these theorems imply Pocklington's.
        (Kind::NMinusOne { base, .. } | Kind::Bls3 { base, .. } | Kind::Lucas { base, .. }, _) => {
            n_minus_one(witnessed(n, &link.primes, |_| Some(base))?)
        }
        (Kind::FactoredNMinusOne { factors }, _) => {
            n_minus_one(witnessed(n, &link.primes, |index| {
                factors[index].witness.as_ref()
            })?)
        }
        (Kind::Combined { minus, lucas_p, .. }, _) => {
            let (primes, plus) = link.primes.split_at(minus.len());
            AnyClaim::Combined(Combined {
                n: n.clone(),
                minus: witnessed(n, primes, |index| minus[index].witness.as_ref())?,
                plus: BTreeSet::from_iter(plus).into_iter().cloned().collect(),
                lucas_p: residue(lucas_p, "P", n)?,
            })
        }
        (
            Kind::NPlusOne {
                lucas_p, lucas_q, ..
            },
            _,
        ) => {
            let primo_p = Number::from(1 + u64::from(magnitude(lucas_q).is_odd()));
            AnyClaim::NPlusOne(NPlusOne {
                n: n.clone(),
                q: link.primes[0].clone(),
                lucas_p: residue(lucas_p.as_ref().unwrap_or(&primo_p), "P", n)?,
                lucas_q: residue(lucas_q, "Q", n)?,
            })
        }
        _ => return Err(Fault::UnknownKind),
    })
}

/// Primes of n − 1 with their witnesses. A repeated one counts once.
fn witnessed<'a>(
    n: &Natural,
    primes: &[Natural],
    witness_of: impl Fn(usize) -> Option<&'a Number>,
) -> Result<Vec<Factor>, Fault> {
    let mut distinct: Vec<_> = primes.iter().zip(0..).collect();
    distinct.sort();
    distinct.dedup_by_key(|&mut (q, _)| q);
    let mut factors = Vec::new();
    for (q, index) in distinct {
        let witness = match witness_of(index) {
            // Adding n keeps a written zero apart from a missing witness.
            Some(written) => residue(written, "the base", n)? + n,
            None => witness::MISSING.into(),
        };
        let q = q.clone();
        factors.push(Factor { q, witness });
    }
    Ok(factors)
}

/// The coefficient a and the point (x, y).
fn curve_and_point(curve: &Curve, n: &Natural) -> Result<[Natural; 3], Fault> {
    let mul = |x: &Natural, y: &Natural| &(x * y) % n;
    let cubic = |a: &Natural, b: &Natural, x: &Natural| &(mul(&(mul(x, x) + a), x) + b) % n;
    let (a, b, t) = match curve {
        Curve::Point { a, b, x, y } => {
            let (a, x, y) = (
                residue(a, "a", n)?,
                residue(x, "x", n)?,
                residue(y, "y", n)?,
            );
            if let Some(b) = b
                && cubic(&a, &residue(b, "b", n)?, &x) != mul(&y, &y)
            {
                return Err(Fault::OffCurve);
            }
            return Ok([a, x, y]);
        }
        Curve::Coefficients { a, b, t } => (residue(a, "A", n)?, residue(b, "B", n)?, t),
        Curve::Invariant { j, t } => {
            let j = residue(j, "J", n)?;
            let k = n.clone() + &1728.into() - &j;
            let jk = mul(&j, &k);
            (mul(&jk, &3.into()), mul(&jk, &(k << 1)), t)
        }
    };
    let t = residue(t, "T", n)?;
    let twist = cubic(&a, &b, &t);
    let y = mul(&twist, &twist);
    Ok([mul(&a, &y), mul(&t, &twist), y])
}

/// The least residue of a number, which may be unreduced but not absurd.
fn residue(number: &Number, name: &'static str, n: &Natural) -> Result<Natural, Fault> {
    let size = magnitude(number);
    if size.bits() > 2 * n.bits() + 64 {
        return Err(Fault::Oversized(name));
    }
    let rest = &size % n;
    let negate = number.is_negative() && !rest.is_zero();
    Ok(if negate { n.clone() - &rest } else { rest })
}
