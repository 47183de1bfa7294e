//! One deduction as each format spells it, within the rules of that format's own checker.

use ecpp_certificate_format::{self as format, Kind, Number, Order, Split, Step};
use rug::Integer;
use rug::ops::Pow;

use super::Format;
use super::deduction::{Deduction, Factor, Point, Theorem};
use super::witness::{pocklington_base, primo_lucas_q};
use crate::number::to_number;
use crate::proof::{Curve, is_small};

/// The step for `deduction`, in a certificate that opens with `first`, or why there is none.
pub(super) fn step(
    deduction: &Deduction,
    target: Format,
    first: &Deduction,
) -> Result<Step, &'static str> {
    let Deduction { n, theorem, .. } = deduction;
    if target == Format::Pari {
        fits_pari(theorem, &first.theorem)?;
    }
    let kind = match theorem {
        Theorem::Elliptic { s, q, point } => elliptic(n, s, q, point, target)?,
        Theorem::NMinusOne(factors) => n_minus_one(n, factors, target)?,
        Theorem::NPlusOne {
            q,
            lucas_p,
            lucas_q,
        } => n_plus_one(n, q, lucas_p, lucas_q, target)?,
    };
    Ok(Step::new(Some(to_number(n)), kind))
}

/// PARI's certificates are all elliptic or all N−1.
fn fits_pari(theorem: &Theorem, first: &Theorem) -> Result<(), &'static str> {
    use Theorem::{Elliptic, NMinusOne, NPlusOne};
    match (first, theorem) {
        (_, NPlusOne { .. }) => Err("it is an N+1 step, and the format has none"),
        (Elliptic { .. }, NMinusOne(_)) => {
            Err("it is an N−1 step, and an ECPP vector holds only elliptic steps")
        }
        (NMinusOne(_), Elliptic { .. }) => {
            Err("it is an elliptic step after an N−1 step, and the format cannot mix the two")
        }
        _ => Ok(()),
    }
}

fn elliptic(
    n: &Integer,
    s: &Integer,
    q: &Integer,
    point: &Point,
    target: Format,
) -> Result<Kind, &'static str> {
    let m = Integer::from(s * q);
    let trace = Integer::from(n - &m) + 1u32;
    if target != Format::Json && trace.clone().square() >= Integer::from(n * 4u32) {
        return Err("its order lies outside Hasse's interval");
    }
    if target == Format::Mpu && *s == 1 {
        return Err("its cofactor is 1, and an ECPP block needs a larger one");
    }
    let order = match target {
        Format::Mpu => Order::Multiple {
            m: to_number(&m),
            q: to_number(q),
        },
        _ => Order::Trace {
            s: to_number(s),
            t: to_number(&trace),
        },
    };
    let curve = match target {
        Format::Primo | Format::Json => twisted_curve(n, point),
        Format::Pari | Format::Mpu => {
            let point = point.affine(n);
            format::Curve::Point {
                a: to_number(&point.a),
                b: (target == Format::Mpu).then(|| to_number(&point.b)),
                x: to_number(&point.x),
                y: to_number(&point.y),
            }
        }
    };
    Ok(Kind::Elliptic { order, curve })
}

fn twisted_curve(n: &Integer, point: &Point) -> format::Curve {
    let (curve, t) = point.twisted();
    let t = to_number(t);
    match curve {
        Curve::Invariant(j) => format::Curve::Invariant {
            j: centred(j, n),
            t,
        },
        Curve::Coefficients { a, b } => format::Curve::Coefficients {
            a: centred(a, n),
            b: centred(b, n),
            t,
        },
    }
}

/// The residue in (−n/2, n/2), from the one in [0, n).
fn centred(residue: Integer, n: &Integer) -> Number {
    let negative = Integer::from(&residue - n);
    to_number(if negative.cmp_abs(&residue).is_lt() {
        &negative
    } else {
        &residue
    })
}

fn n_minus_one(n: &Integer, factors: &[Factor], target: Format) -> Result<Kind, &'static str> {
    if let [factor] = factors
        && target != Format::Pari
    {
        let s = Integer::from(n - 1) / &factor.prime;
        if s < factor.prime {
            return Ok(Kind::NMinusOne {
                split: split(&s, &factor.prime, target),
                base: to_number(&pocklington_base(n, factor)),
            });
        }
    }
    if target == Format::Primo {
        return Err("its N−1 steps need one prime above the square root of N, and this has none");
    }
    // Theorem 5 of Brillhart, Lehmer and Selfridge counts the power of 2, listed or not.
    let two = Factor {
        prime: 2.into(),
        base: None,
    };
    let odd = factors.iter().filter(|factor| factor.prime != 2);
    let even = factors.iter().find(|factor| factor.prime == 2);
    let factors: Vec<_> = [even.unwrap_or(&two)].into_iter().chain(odd).collect();
    if target == Format::Pari && factored_part(n, &factors).pow(3) <= *n {
        return Err("it does not factor N−1 as far as the cube root of N");
    }
    let spell = |factor: &Factor| format::Factor {
        prime: to_number(&factor.prime),
        witness: (target != Format::Pari || !is_small(&factor.prime))
            .then(|| to_number(&pocklington_base(n, factor))),
    };
    let factors = factors.into_iter().map(spell).collect();
    Ok(Kind::FactoredNMinusOne { factors })
}

/// The product of the factors' full powers in n − 1.
fn factored_part(n: &Integer, factors: &[&Factor]) -> Integer {
    let mut rest = Integer::from(n - 1);
    for factor in factors {
        rest.remove_factor_mut(&factor.prime);
    }
    Integer::from(n - 1) / rest
}

fn n_plus_one(
    n: &Integer,
    q: &Integer,
    lucas_p: &Integer,
    lucas_q: &Integer,
    target: Format,
) -> Result<Kind, &'static str> {
    let s = Integer::from(n + 1) / q;
    let (lucas_p, lucas_q) = match target {
        Format::Primo if s >= *q => {
            return Err("its N+1 steps need a prime above the square root of N");
        }
        Format::Primo => (None, primo_lucas_q(n, &s, lucas_q)),
        _ => (Some(lucas_p.clone().modulo(n)), lucas_q.clone().modulo(n)),
    };
    Ok(Kind::NPlusOne {
        split: split(&s, q, target),
        lucas_p: lucas_p.as_ref().map(to_number),
        lucas_q: to_number(&lucas_q),
    })
}

fn split(s: &Integer, q: &Integer, target: Format) -> Split {
    match target {
        Format::Mpu => Split::Prime { q: to_number(q) },
        _ => Split::Cofactor { s: to_number(s) },
    }
}
