//! Lenstra's method on Montgomery curves By² = x³ + Ax² + x, in coordinates (X : Z).
//!
//! Suyama's family has order divisible by 12: with u = σ² − 5 and v = 4σ, it has the point
//! x = u³/v³ and (A + 2)/4 = (v − u)³(3u + v)/(16u³v).

use ecpp_lanes::{Pause, Residue, Ring, Stopped};
use rug::Integer;
use rug::ops::Pow;

use super::two_stages::{self, DifferentialGroup};
use super::{Bounds, Terms, fraction};

pub(super) fn sigma(seed: u64) -> u64 {
    6 + seed % (1 << 30)
}

pub(super) fn run(bounds: Bounds, seed: u64, terms: &mut Terms) -> Result<(), Stopped> {
    let ring = terms.ring;
    let (u, v) = (
        Integer::from(sigma(seed)).square() - 5u32,
        Integer::from(4 * sigma(seed)),
    );
    let u_cubed = u.clone().pow(3);
    let numerator = Integer::from(&v - &u).pow(3) * (u * 3u32 + &v);
    let a24 = fraction(ring, &numerator, &(u_cubed.clone() * &v * 16u32));
    let start = Point {
        x: fraction(ring, &u_cubed, &v.pow(3)),
        z: ring.constant(1),
    };
    two_stages::run(&Curve { ring, a24 }, start, bounds, terms)
}

struct Curve<'a> {
    ring: &'a Ring,
    a24: Residue,
}

#[derive(Clone)]
struct Point {
    x: Residue,
    z: Residue,
}

impl Curve<'_> {
    /// a + b and a − b.
    fn butterfly(&self, a: &Residue, b: &Residue) -> (Residue, Residue) {
        let (mut sum, mut difference) = (a.clone(), a.clone());
        self.ring.add(&mut sum, b);
        self.ring.subtract(&mut difference, b);
        (sum, difference)
    }

    fn double(&self, point: &Point) -> Point {
        let ring = self.ring;
        let (mut x, mut minus) = self.butterfly(&point.x, &point.z);
        ring.square(&mut x);
        ring.square(&mut minus);
        let mut four_xz = x.clone();
        ring.subtract(&mut four_xz, &minus);
        ring.multiply(&mut x, &minus);
        let mut z = four_xz.clone();
        ring.multiply(&mut z, &self.a24);
        ring.add(&mut z, &minus);
        ring.multiply(&mut z, &four_xz);
        Point { x, z }
    }
}

impl DifferentialGroup for Curve<'_> {
    type Element = Point;
    const FORGETS_SIGN: bool = true;

    /// Montgomery's ladder.
    fn multiple(&self, point: &Point, k: &Integer, pause: &Pause) -> Result<Point, Stopped> {
        let mut pair = [point.clone(), self.double(point)];
        for position in (0..k.significant_bits() - 1).rev() {
            pause.ask()?;
            let bit = usize::from(k.get_bit(position));
            pair[1 - bit] = self.sum(&pair[0], &pair[1], point);
            pair[bit] = self.double(&pair[bit]);
        }
        let [multiple, _] = pair;
        Ok(multiple)
    }

    fn sum(&self, a: &Point, b: &Point, difference: &Point) -> Point {
        let ring = self.ring;
        let (mut a_plus, mut a_minus) = self.butterfly(&a.x, &a.z);
        let (b_plus, b_minus) = self.butterfly(&b.x, &b.z);
        ring.multiply(&mut a_minus, &b_plus);
        ring.multiply(&mut a_plus, &b_minus);
        let (mut x, mut z) = self.butterfly(&a_minus, &a_plus);
        for (coordinate, factor) in [(&mut x, &difference.z), (&mut z, &difference.x)] {
            ring.square(coordinate);
            ring.multiply(coordinate, factor);
        }
        Point { x, z }
    }

    fn compare(&self, term: &mut Residue, a: &Point, b: &Point) {
        let mut other = b.x.clone();
        self.ring.multiply(&mut other, &a.z);
        term.clone_from(&a.x);
        self.ring.multiply(term, &b.z);
        self.ring.subtract(term, &other);
    }

    fn identity(&self) -> Point {
        Point {
            x: self.ring.constant(1),
            z: self.ring.constant(0),
        }
    }
}
