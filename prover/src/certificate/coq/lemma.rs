//! One deduction as Coqprime can check it.

use rug::Integer;

use crate::algorithms::affine::Affine;
use crate::certificate::deduction::{Deduction, Theorem};
use crate::certificate::factors::{Factor, FactoredPart, with_two};
use crate::certificate::point::Point;
use crate::certificate::spell::only_in_json;
use crate::certificate::witness::common_base;
use crate::proof::{Curve, suffices_without_hasse};

/// For each field of class number one but those of −3 and −4, its d and the cube root of its j.
const RATIONAL_INVARIANTS: [(i32, i64); 7] = [
    (7, -15),
    (8, 20),
    (11, -32),
    (19, -96),
    (43, -960),
    (67, -5280),
    (163, -640_320),
];

/// "n is prime".
pub(in crate::certificate) struct Lemma {
    pub(super) n: Integer,
    pub(super) argument: Argument,
}

pub(super) enum Argument {
    /// s times the point has order q.
    Elliptic {
        s: Integer,
        q: Integer,
        point: Affine,
    },
    /// One witness for all these primes of n − 1: either one above √n, or several from 2 up.
    Pocklington { base: Integer, primes: Vec<Integer> },
}

impl Lemma {
    /// The lemma for a deduction, or why there is none.
    pub fn of(Deduction { n, theorem, .. }: &Deduction) -> Result<Self, &'static str> {
        let argument = match theorem {
            Theorem::Elliptic { s, q, point } => elliptic(n, s, q, point.affine(n))?,
            Theorem::NMinusOne(factors) => pocklington(n, factors)?,
            Theorem::NPlusOne { q, .. } => {
                let s = Integer::from(n + 1) / q;
                elliptic(n, &s, q, supersingular_point(n, &s)?)?
            }
            Theorem::Combined { minus, .. } => return Err(only_in_json(minus)),
        };
        let n = n.clone();
        Ok(Self { n, argument })
    }

    pub(super) fn premises(&self) -> &[Integer] {
        match &self.argument {
            Argument::Elliptic { q, .. } => std::slice::from_ref(q),
            Argument::Pocklington { primes, .. } => primes,
        }
    }
}

fn elliptic(
    n: &Integer,
    s: &Integer,
    q: &Integer,
    point: Affine,
) -> Result<Argument, &'static str> {
    if !suffices_without_hasse(n, q) {
        return Err("its prime q is too small for the format's bound, 4N < (q − 1)²");
    }
    point.is_on_elliptic_curve(n)?;
    let (s, q) = (s.clone(), q.clone());
    Ok(Argument::Elliptic { s, q, point })
}

fn pocklington(n: &Integer, factors: &[Factor]) -> Result<Argument, &'static str> {
    let stands_alone = matches!(factors, [only] if only.prime.clone().square() > *n);
    let factors = match stands_alone {
        true => factors.to_vec(),
        false => with_two(factors),
    };
    let primes = Vec::from_iter(factors.iter().map(|factor| factor.prime.clone()));
    FactoredPart::new(n, &primes).meets_the_bound(n)?;
    let known = factors[0].base.as_ref();
    let base = match known.filter(|_| factors.iter().all(|factor| factor.base.as_ref() == known)) {
        Some(base) => base.clone(),
        None => common_base(n, &primes),
    };
    Ok(Argument::Pocklington { base, primes })
}

/// Stands in for an N+1 step, which Coqprime lacks. If the prime n is inert in a field, a curve
/// with complex multiplication by that field has n + 1 points, and so has each of its twists.
fn supersingular_point(n: &Integer, s: &Integer) -> Result<Affine, &'static str> {
    let with_units = [(3, 0, 1), (4, 1, 0)].map(|(d, a, b)| {
        let (a, b) = (a.into(), b.into());
        (d, Curve::Coefficients { a, b })
    });
    let others = RATIONAL_INVARIANTS
        .map(|(d, root)| (d, Curve::Invariant(Integer::from(root.pow(3)).modulo(n))));
    let mut curves = with_units.into_iter().chain(others);
    let inert = curves.find(|(d, _)| Integer::from(-d).jacobi(n) == -1);
    let point = inert.and_then(|(_, curve)| {
        // A few of the first points are rational torsion, and s kills one in q of the rest.
        let mut points = (1..100).map(|t| {
            let (curve, t) = (curve.clone(), t.into());
            Point::Twisted { curve, t }.affine(n)
        });
        points.find(|point| point.multiple(s, n).is_some())
    });
    point.ok_or("it is an N+1 step, and no curve with a rational j-invariant can stand in for it")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The least prime above 2^64 that is inert in the field of −d, and in none of `earlier`.
    fn first_inert_in(d: Option<i32>, earlier: &[i32]) -> Integer {
        let is_inert = |d: &i32, n: &Integer| Integer::from(-d).jacobi(n) == -1;
        let mut n = (Integer::from(1) << 64u32).next_prime();
        while earlier.iter().any(|d| is_inert(d, &n)) || d.is_some_and(|d| !is_inert(&d, &n)) {
            n.next_prime_mut();
        }
        n
    }

    #[test]
    fn each_stand_in_for_an_n_plus_1_step_has_n_plus_1_points() {
        let fields = [3, 4, 7, 8, 11, 19, 43, 67, 163];
        for (index, d) in fields.into_iter().enumerate() {
            let n = first_inert_in(Some(d), &fields[..index]);
            let point = supersingular_point(&n, &12.into()).unwrap();
            point.is_on_elliptic_curve(&n).unwrap();
            // n·P = −P, unless a part of the way there is the identity already.
            let opposite = point.multiple(&n, &n).unwrap();
            assert!(opposite.x == point.x && opposite.y + &point.y == n, "{d}");
        }
        assert!(supersingular_point(&first_inert_in(None, &fields), &12.into()).is_err());
    }
}
