//! An explicit curve y² = x³ + ax + b over the field of p elements, with a point G of prime order n.
//!
//! A compressed point has no y, and needs none. If L = x³ + ax + b is a square other than 0, the
//! curve is isomorphic to y² = x³ + aL²x + bL³, and ±G go to ±(xL, L²).

use ecpp_certificate_format::ExplicitCurve;
use ecpp_kernel::Natural;

use super::{jacobi, require};
use crate::Rejection;
use crate::numbers::{magnitude, to_number};

/// What holds, in words, if p and n are prime.
pub(super) fn check(
    p: &Natural,
    curve: &ExplicitCurve,
    n: &Natural,
    cofactor: Option<Natural>,
) -> Result<String, Rejection> {
    let (field, a, b) = (Field(p), magnitude(&curve.a), magnitude(&curve.b));
    let discriminant =
        field.product(&[&4.into(), &a, &a, &a]) + &field.product(&[&27.into(), &b, &b]);
    let is_smooth = p.is_odd() && !(&discriminant % p).is_zero();
    require(is_smooth, "non-singular", "the curve is singular")?;

    let Some(Encoded { x, y, is_odd }) = Encoded::decode(magnitude(&curve.generator), p) else {
        let reason = "the generator is not the encoding of a finite point over this field";
        return Err(Rejection::new("generator-range", reason.into()));
    };
    let l = &(field.product(&[&x, &x, &x]) + &field.product(&[&a, &x]) + &b) % p;
    let is_on_curve = match y {
        Some(y) => field.product(&[&y, &y]) == l,
        None if l.is_zero() => !is_odd,
        None => jacobi(l.clone(), p.clone()) == 1,
    };
    require(is_on_curve, "on-curve", "the generator is not on the curve")?;

    let has_order_n = match l.is_zero() {
        true => *n == 2.into(),
        false => {
            let (x, y) = (field.product(&[&x, &l]), field.product(&[&l, &l]));
            let a = field.product(&[&a, &y]);
            n.bits() <= p.bits() + 1 && field.annihilates(n, &x, &y, &a)
        }
    };
    let reason = "the generator G does not have the stated order n: n*G is not the identity";
    require(has_order_n, "generator-order", reason)?;

    let shown = "the curve is not singular, and the generator is on it and has that order";
    let Some(h) = cofactor else {
        return Ok(shown.into());
    };
    let reason =
        "the cofactor times the order is outside Hasse's interval, within 2*sqrt(p) of p + 1";
    require(fits_hasse(&(&h * n), p), "cofactor", reason)?;
    // No other multiple of n is in the interval, unless n is small.
    let neighbours = [h.clone() + &1.into(), h.clone() - &1.into()];
    let h = to_number(&h).shortened();
    Ok(
        match neighbours.iter().any(|other| fits_hasse(&(other * n), p)) {
            false => format!("{shown}; the cofactor is {h}"),
            true => format!("{shown}; the cofactor {h} fits Hasse's interval, as others would"),
        },
    )
}

/// |m − (p + 1)| ≤ 2√p.
fn fits_hasse(m: &Natural, p: &Natural) -> bool {
    let middle = p.clone() + &1.into();
    let trace = m.max(&middle).clone() - m.min(&middle);
    &trace * &trace <= p.clone() << 2
}

/// A point as SEC 1 writes it: the form 2 or 3 and x, or the form 4, 6 or 7 and both coordinates.
struct Encoded {
    x: Natural,
    y: Option<Natural>,
    /// What every form but 4 says of y.
    is_odd: bool,
}

impl Encoded {
    fn decode(bytes: Natural, p: &Natural) -> Option<Self> {
        let size = Natural::from(1) << p.bits().next_multiple_of(8);
        let (rest, last) = bytes.div_rem(&size);
        let (form, x, y) = match rest.to_u64() {
            Some(form @ (2 | 3)) => (form, last, None),
            _ => {
                let (form, x) = rest.div_rem(&size);
                let fits = |&form: &u64| form == 4 || form == 6 + u64::from(last.is_odd());
                (form.to_u64().filter(fits)?, x, Some(last))
            }
        };
        let is_odd = form % 2 == 1;
        (x < *p && y.as_ref().is_none_or(|y| y < p)).then_some(Self { x, y, is_odd })
    }
}

/// (X, Y, Z) stands for (X/Z², Y/Z³), and for the identity if Z = 0.
type Jacobian = [Natural; 3];

/// Arithmetic modulo an odd prime, on least residues.
struct Field<'a>(&'a Natural);

impl Field<'_> {
    fn product(&self, factors: &[&Natural]) -> Natural {
        (factors.iter()).fold(1.into(), |product, factor| &(&product * factor) % self.0)
    }

    fn difference(&self, a: &Natural, b: &Natural) -> Natural {
        &(a.clone() + self.0 - b) % self.0
    }

    /// Whether n·(x, y) is the identity, on the curve through that point with the coefficient a.
    fn annihilates(&self, n: &Natural, x: &Natural, y: &Natural, a: &Natural) -> bool {
        let mut sum: Jacobian = [1, 1, 0].map(Natural::from);
        for bit in (0..n.bits()).rev() {
            sum = self.double(&sum, a);
            if n.word_at(bit) % 2 == 1 {
                sum = self.add(&sum, x, y, a);
            }
        }
        sum[2].is_zero()
    }

    fn double(&self, [x, y, z]: &Jacobian, a: &Natural) -> Jacobian {
        let (zz, two_y) = (self.product(&[z, z]), y.clone() << 1);
        let rise = self.product(&[&3.into(), x, x]) + &self.product(&[a, &zz, &zz]);
        self.along_line(&rise, &two_y, [x, y, z], x)
    }

    fn add(&self, sum: &Jacobian, x2: &Natural, y2: &Natural, a: &Natural) -> Jacobian {
        let [x, y, z] = sum;
        if z.is_zero() {
            return [x2.clone(), y2.clone(), 1.into()];
        }
        let zz = self.product(&[z, z]);
        let (x2, y2) = (self.product(&[x2, &zz]), self.product(&[y2, &zz, z]));
        let (rise, run) = (self.difference(&y2, y), self.difference(&x2, x));
        match rise.is_zero() && run.is_zero() {
            true => self.double(sum, a),
            false => self.along_line(&rise, &run, [x, y, z], &x2),
        }
    }

    /// The sum of two points with the same Z, on a line of the slope rise/(run·Z). A vertical line
    /// gives Z = 0.
    fn along_line(
        &self,
        rise: &Natural,
        run: &Natural,
        [x, y, z]: [&Natural; 3],
        other_x: &Natural,
    ) -> Jacobian {
        let square = self.product(&[run, run]);
        let both = self.product(&[&(x.clone() + other_x), &square]);
        let new_x = self.difference(&self.product(&[rise, rise]), &both);
        let back = self.difference(&self.product(&[x, &square]), &new_x);
        let new_y = self.difference(
            &self.product(&[rise, &back]),
            &self.product(&[y, &square, run]),
        );
        [new_x, new_y, self.product(&[run, z])]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// By the chord and the tangent, in affine coordinates.
    fn order(p: u64, a: u64, (x, y): (u64, u64)) -> u64 {
        let divide = |top: u64, bottom: u64| (0..p).find(|k| k * bottom % p == top % p).unwrap();
        let next = |&(u, v): &(u64, u64)| {
            let slope = match u == x {
                true if (v + y) % p == 0 => return None,
                true => divide(3 * x * x + a, 2 * y),
                false => divide(v + p - y, u + p - x),
            };
            let w = (slope * slope + 2 * p - u - x) % p;
            Some((w, (slope * (x + p - w) + p - y) % p))
        };
        std::iter::successors(Some((x, y)), next).count() as u64 + 1
    }

    #[test]
    fn exactly_the_multiples_of_its_order_annihilate_a_point() {
        for (p, a) in [(3, 1), (5, 0), (7, 3), (11, 8), (13, 1)] {
            for (x, y) in (0..p * p).map(|index| (index / p, index % p)) {
                let b = (y * y + (p - x) * (x * x + a)) % p;
                if (4 * a * a * a + 27 * b * b) % p == 0 {
                    continue;
                }
                let (order, [x, y, a]) = (order(p, a, (x, y)), [x, y, a].map(Natural::from));
                for n in 1..2 * p {
                    let vanishes = Field(&p.into()).annihilates(&n.into(), &x, &y, &a);
                    assert_eq!(vanishes, n % order == 0, "{p} {a:?} {x:?} {y:?} {n}");
                }
            }
        }
    }

    #[test]
    fn hasses_interval_includes_its_ends() {
        let within = Vec::from_iter((0..50).filter(|&m| fits_hasse(&m.into(), &25.into())));
        assert_eq!(within, Vec::from_iter(16..=36));
    }
}
