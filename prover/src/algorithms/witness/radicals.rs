//! Roots of quadratics and cubics that split modulo n.

use ecpp_lanes::Power;
use rug::Integer;

use super::loops::Desk;
use crate::algorithms::modular::{Lucas, product, quotient};
use crate::algorithms::polynomial;
use crate::algorithms::square_root::{Muller, SquareRoots, starting_exponent};

/// Whether [`Cardano`] applies modulo n, as it does to two primes in three.
pub(crate) fn has_cubic_formula(n: &Integer) -> bool {
    !matches!(n.mod_u(9), 1 | 8)
}

/// For a monic f, with the square roots modulo its n.
pub(super) async fn solve_quadratic<'a>(
    f: &[Integer],
    n: &'a Integer,
    square_roots: &mut SquareRoots,
    desk: &Desk<'a>,
) -> Option<Integer> {
    if let Some(z) = square_roots.wanted_non_residue() {
        square_roots.prepare(z, &start_root(z.into(), n, desk).await);
    }
    let discriminant = (f[1].clone().square() - Integer::from(&f[0] << 2)).modulo(n);
    let started = start_root(discriminant.clone(), n, desk).await;
    quadratic_formula(f, square_roots.finish(&discriminant, &started)?, n)
}

/// The same root of a monic f from either square root of its discriminant, in [0, n).
pub(super) fn quadratic_formula(f: &[Integer], gap: Integer, n: &Integer) -> Option<Integer> {
    let least = Integer::from(n - &gap).min(gap);
    let root = quotient(&(least - &f[1]), &Integer::from(2), n)?;
    (polynomial::evaluate(f, &root, n) == 0).then_some(root)
}

async fn start_root<'a>(base: Integer, modulus: &'a Integer, desk: &Desk<'a>) -> Integer {
    let Some(exponent) = starting_exponent(modulus) else {
        let (muller, lucas) = Muller::new(&base, modulus);
        return muller.root(&desk.lucas(lucas).await, modulus);
    };
    let power = Power {
        base,
        exponent,
        modulus,
    };
    desk.power(power).await
}

/// Cardano's formula with the cube root taken by a Lucas sequence.
///
/// Shifted, the cubic is x³ − 3Px + Q, with a root u + v where uv = P and u³ + v³ = −Q. The ratio
/// w = u/v lies in the cyclic group of order n ∓ 1 that 3 divides, and w³ + w⁻³ = Q²/P³ − 2. If 9
/// does not divide that order, a power of w³ is one such w, and the root is −Q/(P(w + 1/w − 1)).
pub(super) struct Cardano<'a> {
    shift: Integer,
    p: Integer,
    q: Integer,
    lucas: Lucas<'a>,
}

impl<'a> Cardano<'a> {
    /// For a monic cubic f.
    pub fn new(f: &[Integer], n: &'a Integer) -> Option<Self> {
        let cubes = Integer::from(n + 1) / 3u32;
        let index = Integer::from(3).invert(&cubes).ok()?;
        let minus_third = quotient(&Integer::from(-1), &Integer::from(3), n)?;
        let shift = product(&f[2], &minus_third, n);
        let slope = polynomial::evaluate(&polynomial::derivative(f, n), &shift, n);
        let p = product(&slope, &minus_third, n);
        let q = polynomial::evaluate(f, &shift, n);
        let trace = quotient(&product(&q, &q, n), &(product(&p, &p, n) * &p), n)? - 2;
        let lucas = Lucas {
            trace,
            index,
            modulus: n,
        };
        (q != 0).then_some(Self { shift, p, q, lucas })
    }

    /// A root of the same f.
    pub async fn solve(self, f: &[Integer], desk: &Desk<'a>) -> Option<Integer> {
        let n = self.lucas.modulus;
        let value = desk.lucas(self.lucas).await;
        let root = (quotient(&self.q, &((1 - value) * self.p), n)? + self.shift) % n;
        (polynomial::evaluate(f, &root, n) == 0).then_some(root)
    }
}
