//! The Goldwasser–Kilian theorem.
//!
//! Let n be prime to 6, P = (x, y) a point of y² = x³ + ax + b over ℤ/n, and q a prime above
//! (n^¼ + 1)². If U = sP is not the identity modulo any prime p | n, and qU is, then n is prime:
//! the group modulo p has at least q and at most (√p + 1)² points, so p > √n.
//!
//! The point defines b. The curve may be singular modulo p: its other points then form a group
//! of at most p + 1 elements under the same law, and the singular point has y = 0.
//!
//! The formulas have no special cases. Each new Z is a multiple of the Zs it was made from, and
//! of the quantity that vanishes where the formula fails. So if the last Z is prime to n, every
//! operation that led to it was the true group law modulo every p, and no result was the identity.

use crate::claim::{Rejection, Verdicts, require};
use crate::group::{Coordinates, Group};
use crate::{Natural, Ring, ring::lanes};

/// The claim that s·(x, y) has order q on the curve y² = x³ + ax + b through that point.
#[derive(Clone, Debug)]
pub struct Elliptic {
    /// The number.
    pub n: Natural,
    /// The curve's coefficient of x.
    pub a: Natural,
    /// The point's first coordinate.
    pub x: Natural,
    /// Its second.
    pub y: Natural,
    /// The cofactor.
    pub s: Natural,
    /// The prime.
    pub q: Natural,
}

impl Elliptic {
    pub(crate) fn check_sizes(&self) -> Result<(), Rejection> {
        let Self { n, s, q, .. } = self;
        require(!(n % &3.into()).is_zero(), Rejection::MultipleOfThree)?;
        require(!s.is_zero(), Rejection::ZeroCofactor)?;
        // q > (n^¼ + 1)²  ⟺  (√q − 1)⁴ > n  ⟺  (q + 1)² + 4q − n > 4(q + 1)√q.
        let next = q.clone() + &1.into();
        let next_squared = &next * &next;
        let rational = (q.clone() << 2) + &next_squared;
        require(rational >= *n, Rejection::OrderTooSmall)?;
        let left = rational - n;
        let right_squared = (&next_squared * q) << 4;
        require(&left * &left > right_squared, Rejection::OrderTooSmall)
    }

    #[doc(hidden)] // For the prover, which wants each lane's verdict. It makes no implication.
    pub fn check_congruences<R: Ring>(ring: &R, batch: &[&Self]) -> Verdicts {
        let one = Natural::from(1);
        let curve = Curve(ring.element(&lanes(batch, |claim| &claim.a)));
        let p = [
            ring.element(&lanes(batch, |claim| &claim.x)),
            ring.sum([(2, &ring.element(&lanes(batch, |claim| &claim.y)))]),
            ring.element(&lanes(batch, |_| &one)),
        ];
        let q_minus_1 = lanes(batch, |claim| claim.q.clone() - &one);
        let u = curve.multiple(ring, &p, &lanes(batch, |claim| &claim.s));
        let v = curve.multiple(ring, &u, &lanes(&q_minus_1, |k| k));

        let ([ux, uy], [vx, vy]) = (rescale(ring, &u, &v[2]), rescale(ring, &v, &u[2]));
        let x_difference = ring.residues(&ring.sum([(1, &vx), (-1, &ux)]));
        let y_sum = ring.residues(&ring.sum([(1, &vy), (1, &uy)]));
        let z = ring.residues(&v[2]);
        let verdict = |(lane, claim): (usize, &&Self)| {
            require(z[lane].is_coprime_to_odd(&claim.n), Rejection::Degenerate)?;
            let v_is_minus_u = x_difference[lane].is_zero() && y_sum[lane].is_zero();
            require(v_is_minus_u, Rejection::WrongOrder)
        };
        batch.iter().enumerate().map(verdict).collect()
    }
}

/// Jacobian coordinates with Y doubled, which saves additions: x = X/Z² and y = Y/2Z³.
type Point<R> = Coordinates<R, 3>;

/// A curve, given by its coefficient a.
struct Curve<R: Ring>(R::Element);

/// The X and Y of the same point once its Z is multiplied by z.
fn rescale<R: Ring>(ring: &R, [x, y, _]: &Point<R>, z: &R::Element) -> [R::Element; 2] {
    let zz = ring.square(z);
    [ring.mul(x, &zz), ring.mul(y, &ring.mul(&zz, z))]
}

impl<R: Ring> Group<R, 3> for Curve<R> {
    /// The chord rule. It fails when the two x agree, and then h = 0.
    fn add(&self, ring: &R, p: &Point<R>, q: &Point<R>) -> Point<R> {
        let ([x1, y1], [x2, y2]) = (rescale(ring, p, &q[2]), rescale(ring, q, &p[2]));
        let h = ring.sum([(2, &x2), (-2, &x1)]);
        let rise = ring.sum([(1, &y2), (-1, &y1)]);
        let hh = ring.square(&h);
        let (v1, v2) = (ring.mul(&x1, &hh), ring.mul(&x2, &hh));
        let x = ring.sum([(1, &ring.square(&rise)), (-1, &v1), (-1, &v2)]);
        let drop = ring.mul(&rise, &ring.sum([(1, &v1), (-1, &x)]));
        let half_hhh = ring.sum([(1, &v2), (-1, &v1)]);
        let y = ring.sum([(2, &drop), (-2, &ring.mul(&y1, &half_hhh))]);
        [x, y, ring.mul(&ring.mul(&p[2], &q[2]), &h)]
    }

    /// The tangent rule, carrying w = aZ⁴ along. It fails when Y = 0.
    fn double(&self, ring: &R, p: &Point<R>, times: usize) -> Point<R> {
        let [mut x, mut y, mut z] = p.clone();
        let mut w = ring.mul(&self.0, &ring.square(&ring.square(&z)));
        for remaining in (0..times).rev() {
            let rise = ring.sum([(3, &ring.square(&x)), (1, &w)]);
            let yy = ring.square(&y);
            let (v, yyyy) = (ring.mul(&x, &yy), ring.square(&yy));
            z = ring.mul(&z, &y);
            x = ring.sum([(1, &ring.square(&rise)), (-2, &v)]);
            let drop = ring.mul(&rise, &ring.sum([(1, &v), (-1, &x)]));
            y = ring.sum([(2, &drop), (-1, &yyyy)]);
            if remaining != 0 {
                w = ring.mul(&w, &yyyy);
            }
        }
        [x, y, z]
    }
}
