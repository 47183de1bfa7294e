//! The Hilbert class field of a discriminant, as a tower of extensions of prime degree.
//!
//! No class polynomial is ever multiplied out. Its roots, values of Weber's functions, go
//! straight into the polynomials of the tower, whose coefficients are far shorter.

mod class_group;
mod form;
mod genus;
mod tower;
mod weber;

use ecpp_lanes::{Pause, Stopped};
use rug::Integer;

use crate::algorithms::modular::{product, quotient};
use crate::algorithms::polynomial;
use crate::binary::Binary;
pub(crate) use form::Form;
use tower::{GenusFloor, Tower};
use weber::Invariant;

/// The rough size of the work on the field of −d, whose class number is h: how many values of
/// Weber's function it takes, and their precision in bits.
pub(crate) fn workload(d: u32, h: u32) -> (f64, f64) {
    let invariant = Invariant::of(d);
    let values = f64::from(h * invariant.degree_over_hilbert_field()) / 2.0 + 1.0;
    (values, 3.0 * invariant.largest_bits() + 200.0)
}

/// The way down a tower modulo a prime n that splits completely in it, to a j-invariant. The
/// caller finds a root of each polynomial in turn.
pub(crate) struct Path<'a> {
    n: &'a Integer,
    genus_roots: &'a [(i32, Binary)],
    invariant: Invariant,
    tower: Tower,
    /// For each floor passed, with root y of the polynomial V: 1, y, y², … over V′(y).
    bases: Vec<Vec<Integer>>,
    polynomial: Vec<Integer>,
}

pub(crate) enum Next<'a> {
    Solve(Path<'a>),
    /// The invariant of a curve whose Frobenius lies in the field of the discriminant.
    Invariant(Integer),
}

impl<'a> Path<'a> {
    /// Starts on the field of the fundamental discriminant −d, with d > 4. `genus_roots` has all
    /// its signed primes with their square roots, or none.
    pub fn start(
        d: u32,
        n: &'a Integer,
        genus_roots: &'a [(i32, Binary)],
        pause: &Pause,
    ) -> Result<Option<Next<'a>>, Stopped> {
        let invariant = Invariant::of(d);
        let path = |tower| Self {
            n,
            genus_roots,
            invariant,
            tower,
            bases: Vec::new(),
            polynomial: Vec::new(),
        };
        let primes = Vec::from_iter(genus_roots.iter().map(|(prime, _)| *prime));
        Ok(Tower::new(invariant, &primes, pause)?.and_then(|tower| path(tower).enter_floor()))
    }

    /// Monic, of prime degree (or linear), and a product of distinct linear factors.
    pub fn polynomial(&self) -> &[Integer] {
        &self.polynomial
    }

    /// A square root of a quadratic's discriminant, if the genus roots give one.
    pub fn root_of_discriminant(&self) -> Option<Integer> {
        let GenusFloor {
            primes,
            coordinates,
        } = self.tower.genus[self.bases.len()].as_ref()?;
        let factors = self.genus_roots.iter().filter(|(p, _)| primes.contains(p));
        let scaled = factors.fold(self.reduce(coordinates), |x, (_, root)| {
            product(&x, root, self.n)
        });
        quotient(&scaled, &primes.iter().product(), self.n)
    }

    /// Goes on from a root of the polynomial. Fails if the root is repeated.
    pub fn advance(mut self, root: &Integer) -> Option<Next<'a>> {
        let n = self.n;
        if self.is_on_last_floor() {
            let linear = [Integer::from(n - root), Integer::from(1)];
            return self.invariant.j(&linear, n).map(Next::Invariant);
        }
        let slope = polynomial::evaluate(&polynomial::derivative(&self.polynomial, n), root, n);
        let first = quotient(Integer::ONE, &slope, n)?;
        let powers = std::iter::successors(Some(first), |x| Some(product(x, root, n)));
        let basis = powers.take(self.polynomial.len() - 1).collect();
        self.bases.push(basis);
        self.enter_floor()
    }

    fn is_on_last_floor(&self) -> bool {
        self.bases.len() + 1 == self.tower.floors.len()
    }

    fn enter_floor(mut self) -> Option<Next<'a>> {
        let floor = &self.tower.floors[self.bases.len()];
        let coefficients = floor.iter().map(|element| self.reduce(element));
        self.polynomial = coefficients.chain([Integer::from(1)]).collect();
        if self.is_on_last_floor() && self.invariant.degree_over_hilbert_field() > 1 {
            // This cubic need not split, and j is a symmetric function of its roots.
            let j = self.invariant.j(&self.polynomial, self.n);
            return j.map(Next::Invariant);
        }
        Some(Next::Solve(self))
    }

    /// The value modulo n of an element with these coordinates.
    fn reduce(&self, coordinates: &[Integer]) -> Integer {
        let mut values = coordinates.to_vec();
        for basis in &self.bases {
            let dot = |row| Integer::from(Integer::dot(std::iter::zip(row, basis))) % self.n;
            values = values.chunks(basis.len()).map(dot).collect();
        }
        values.swap_remove(0).modulo(self.n)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::signed_primes::of_size;
    use crate::algorithms::small_primes::prime_factors;
    use crate::algorithms::square_root::root;
    use crate::algorithms::witness::cantor_zassenhaus::small_factor;
    use crate::algorithms::witness::loops::alone;
    use crate::testing::gp;
    use ecpp_lanes::{Backend, to_the_end};

    fn all_roots(f: &[Integer], n: &Integer) -> Vec<Integer> {
        if let [constant, _] = f {
            return vec![Integer::from(n - constant) % n];
        }
        let factor = alone(Backend::fastest(), async |desk| {
            small_factor(f, n, desk).await
        })
        .unwrap();
        let cofactor = polynomial::divide(f, &factor, n).0;
        [all_roots(&factor, n), all_roots(&cofactor, n)].concat()
    }

    /// Every j that some choice of roots leads to. Each way has all the floors of the genus field.
    fn all_invariants(d: u32, n: &Integer, choices: &[Integer]) -> Vec<Integer> {
        let mut primes = Vec::from_iter(prime_factors(d).filter(|p| p % 2 == 1).flat_map(of_size));
        let even = -(d as i32) / primes.iter().product::<i32>();
        primes.extend((even != 1).then_some(even));
        let with_root = |p: i32| (p, Binary(root(Backend::exact(), &p.into(), n).unwrap()));
        let genus_roots = Vec::from_iter(primes.into_iter().map(with_root));
        let (mut next, mut genus_floors) = (
            to_the_end(|pause| Path::start(d, n, &genus_roots, pause)),
            0,
        );
        for root in choices {
            let Some(Next::Solve(path)) = next else {
                unreachable!()
            };
            if let (Some(gap), [c, b, _]) = (path.root_of_discriminant(), path.polynomial()) {
                assert!((gap.square() + c * 4u32).is_congruent(&b.clone().square(), n));
                genus_floors += 1;
            }
            next = path.advance(root);
        }
        match next.unwrap() {
            Next::Invariant(j) => {
                assert_eq!(genus_floors + 1, genus_roots.len(), "d = {d}");
                vec![j]
            }
            Next::Solve(path) => {
                let roots = all_roots(path.polynomial(), n);
                let onward = |root| all_invariants(d, n, &[choices, &[root]].concat());
                roots.into_iter().flat_map(onward).collect()
            }
        }
    }

    /// For each class of d modulo 3 and 32, the j reached are exactly the roots of `polclass`.
    /// Where d ≡ 7 (mod 8) they belong to the order of conductor 2.
    #[test]
    fn the_tower_has_the_roots_of_the_hilbert_class_polynomial() {
        let script = "{foreach(concat([5..420], [1555, 3299, 4027, 5460, 9240, 10007]), d,
            if(isfundamental(-d) && vecmax(concat(1, factor(qfbclassno(-d))[,1]~)) <= 19,
                until(denominator(n) == 1 && ispseudoprime(n),
                    n = (random(2^50)^2 + d * random(2^40)^2) / 4);
                H = polclass(if(d % 8 == 7, -4 * d, -d));
                print(strjoin(concat([d, n], vecsort(lift(polrootsmod(H, n)))~), \" \"))))}";
        let rows = gp(script);
        assert!(rows.len() > 120);
        for row in rows {
            let mut found = all_invariants(row[0].to_u32().unwrap(), &row[1], &[]);
            found.sort();
            assert_eq!(found, row[2..], "d = {}", row[0]);
        }
    }
}
