//! One deduction as each format spells it, within the rules of that format's own checker.

use ecpp_certificate_format::{self as format, Kind, Number, Order, Split, Step};
use rug::Integer;
use rug::ops::Pow;

use super::deduction::{Deduction, Theorem};
use super::factors::{Factor, FactoredPart, with_two};
use super::point::Point;
use super::witness::{pocklington_bases, primo_lucas_q};
use crate::algorithms::witness::classical::primo_lucas_p;
use crate::format::Format;
use crate::number::to_number;
use crate::proof::{Curve, is_small};

/// Math::Prime::Util holds P, Q and P² − 4Q in machine words.
const MPU_LUCAS_BITS: u32 = 15;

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
        Theorem::Combined {
            minus,
            plus,
            lucas_p,
        } if target == Format::Json => Kind::Combined {
            minus: with_witnesses(n, minus, |_| true),
            plus: plus.iter().map(to_number).collect(),
            lucas_p: to_number(lucas_p),
        },
        Theorem::Combined { minus, .. } => return Err(only_in_json(minus)),
    };
    Ok(Step::new(Some(to_number(n)), kind))
}

/// Why no other format has a combined step with these primes of n − 1.
pub(super) fn only_in_json(minus: &[Factor]) -> &'static str {
    match minus {
        [] => "it is an N+1 step with no prime above the square root of N, which only JSON has",
        _ => "it combines N−1 and N+1, which only JSON can",
    }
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
    if matches!(target, Format::Primo | Format::Mpu) {
        point.affine(n).is_on_elliptic_curve(n)?;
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
        Format::Pari | Format::Mpu => {
            let point = point.affine(n);
            format::Curve::Point {
                a: to_number(&point.a),
                b: (target == Format::Mpu).then(|| to_number(&point.b)),
                x: to_number(&point.x),
                y: to_number(&point.y),
            }
        }
        _ => twisted_curve(n, point),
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
                base: to_number(&pocklington_bases(n, factors)[0]),
            });
        }
    }
    if target == Format::Primo {
        return Err("its N−1 steps need one prime above the square root of N, and this has none");
    }
    let factors = with_two(factors);
    let part = FactoredPart::new(n, factors.iter().map(|factor| &factor.prime));
    match target {
        Format::Pari if part.f.clone().pow(3) <= *n => {
            return Err("it does not factor N−1 as far as the cube root of N");
        }
        Format::Mpu => part.meets_the_bound(n)?,
        _ => {}
    }
    let is_written = |factor: &Factor| target != Format::Pari || !is_small(&factor.prime);
    let factors = with_witnesses(n, &factors, is_written);
    Ok(Kind::FactoredNMinusOne { factors })
}

fn with_witnesses(
    n: &Integer,
    factors: &[Factor],
    is_written: impl Fn(&Factor) -> bool,
) -> Vec<format::Factor> {
    let written = Vec::from_iter(factors.iter().filter(|it| is_written(it)).cloned());
    let mut bases = pocklington_bases(n, &written).into_iter();
    let spell = |factor: &Factor| format::Factor {
        prime: to_number(&factor.prime),
        witness: is_written(factor)
            .then(|| bases.next())
            .flatten()
            .as_ref()
            .map(to_number),
    };
    factors.iter().map(spell).collect()
}

fn n_plus_one(
    n: &Integer,
    q: &Integer,
    lucas_p: &Integer,
    lucas_q: &Integer,
    target: Format,
) -> Result<Kind, &'static str> {
    let s = Integer::from(n + 1) / q;
    let (lucas_p, lucas_q) = (lucas_p.clone().modulo(n), lucas_q.clone().modulo(n));
    let is_long = |parameter: &Integer| parameter.significant_bits() > MPU_LUCAS_BITS;
    let (lucas_p, lucas_q) = match target {
        Format::Primo if s >= *q => {
            return Err("its N+1 steps need a prime above the square root of N");
        }
        Format::Primo => (None, primo_lucas_q(n, &s, &lucas_q)),
        Format::Mpu if is_long(&lucas_p) || is_long(&lucas_q) => {
            let least = primo_lucas_q(n, &s, &Integer::ZERO);
            (Some(primo_lucas_p(&least)), least)
        }
        _ => (Some(lucas_p), lucas_q),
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
