//! Splits a polynomial f of degree d with the power (x + s)^((n−1)/2) modulo f.
//!
//! A polynomial is held by its values, one to a lane, at d *near* points 0, 1, …, d − 1 and d
//! *far* points 2d − 1, …, d. Products are then pointwise, and the reduction is Montgomery's with
//! the binomial M = C(x, d), which vanishes at the near points, in the place of R:
//!
//! ```text
//! q = −a²/f at the near points,   r = (a² + qf)/M at the far points.
//! ```
//!
//! Passing between the two sets of points is a sum with small integer weights. So a squaring
//! costs four modular squarings for each point, where coefficients would take about d + 1.

use ecpp_lanes::{Backend, MAX_LANES, Pause, Residue, Ring, SMALL_BITS, Stopped};
use rug::Integer;

use super::loops::Desk;
use crate::algorithms::modular::{product, quotient};
use crate::algorithms::polynomial;

/// Each shift fails with a chance of at most a half when n is prime.
const SHIFTS: std::ops::Range<u64> = 2..66;

/// A monic factor of at most half the degree, for a monic f with distinct roots modulo n, all in
/// the prime field. The degree is at least 2.
pub(crate) async fn small_factor<'a>(
    f: &[Integer],
    n: &'a Integer,
    desk: &Desk<'a>,
) -> Option<Vec<Integer>> {
    let degree = f.len() - 1;
    let is_root = |x: &usize| polynomial::evaluate(f, &Integer::from(*x), n) == 0;
    if let Some(root) = (0..degree).find(is_root) {
        return Some(vec![Integer::from(n - root) % n, Integer::from(1)]);
    }
    for shift in SHIFTS {
        let power = desk
            .half_power(HalfPower {
                f: f.to_vec(),
                shift,
                n,
            })
            .await;
        let factor = polynomial::gcd(f, &power, n)?;
        if (2..=degree).contains(&factor.len()) {
            let cofactor = polynomial::divide(f, &factor, n).0;
            return Some(std::cmp::min_by_key(factor, cofactor, Vec::len));
        }
    }
    None
}

/// (x + shift)^((n−1)/2) − 1 modulo f, up to a unit. No root of f is a near point.
pub(crate) struct HalfPower<'a> {
    pub f: Vec<Integer>,
    pub shift: u64,
    pub n: &'a Integer,
}

impl HalfPower<'_> {
    /// Its coefficients, or none if n shows itself composite.
    pub fn run(&self, backend: Backend, pause: &Pause) -> Result<Vec<Integer>, Stopped> {
        let points = Points::new(backend, self.f.len() - 1, self.n);
        Ok((points.power_minus_one(&self.f, self.shift, pause)?).unwrap_or_default())
    }
}

/// The values of a polynomial at the near or at the far points.
type Values = Vec<Residue>;
/// A short integer for each of those points: for each vector its digits in the radix [`RADIX`],
/// the lowest first.
type Weights = Vec<Vec<[u64; MAX_LANES]>>;
const RADIX: u64 = 1 << (SMALL_BITS - 1);

struct Points<'a> {
    ring: Ring,
    n: &'a Integer,
    degree: usize,
    lanes: usize,
    /// Entry i: the size of Lagrange's i-th basis polynomial at the points of the other set. Its
    /// sign is that of (−1)^(d−1−i). The mirror order of the far points makes it serve both ways.
    lagrange: Vec<Weights>,
}

impl<'a> Points<'a> {
    fn new(backend: Backend, degree: usize, n: &'a Integer) -> Self {
        let lanes = backend.lanes().min(degree);
        // Lagrange's weights add up to less than 8^d, and M is below 4^d at the far points.
        let headroom = 5 * degree as u32 + 16;
        let mut points = Self {
            ring: Ring::with_headroom(backend, vec![n; lanes], headroom),
            n,
            degree,
            lanes,
            lagrange: Vec::new(),
        };
        let basis =
            |i| points.far_weights(|x| binomial(x, i) * binomial(x - i - 1, degree - 1 - i));
        points.lagrange = (0..degree).map(basis).collect();
        points
    }

    /// (x + shift)^((n−1)/2) − 1 modulo f, times M. `None` shows that n is composite.
    fn power_minus_one(
        &self,
        f: &[Integer],
        shift: u64,
        pause: &Pause,
    ) -> Result<Option<Vec<Integer>>, Stopped> {
        let (ring, n, degree) = (&self.ring, self.n, self.degree);
        let f_at = |x: usize| polynomial::evaluate(f, &x.into(), n);
        let m_at = |x: usize| binomial(x, degree);
        // Far values are held divided by M. Entry 1 of a pair also multiplies by x + shift.
        let base = |x: usize, bit: u32| Integer::from((x as u64 + shift).pow(bit));
        let near_factors = |bit| self.near_values(|x| quotient(&-base(x, bit), &f_at(x), n));
        let far_factors =
            |bit| self.far_values(|x| quotient(&f_at(x), &(m_at(x).square() * base(x, bit)), n));
        let factors = |bit| near_factors(bit).zip(far_factors(bit));
        let far_base = self.far_weights(|x| (x as u64 + shift).into());
        let far_m = self.far_weights(|x| binomial(x, degree));

        // Montgomery's form of 1 is M − f/d!.
        let Some(lead) = quotient(Integer::ONE, &Integer::factorial(degree as u32).into(), n)
        else {
            return Ok(None);
        };
        let one_at = |x| m_at(x) - product(&f_at(x), &lead, n);
        let near = self.near_values(|x| Some(one_at(x)));
        let one = near.zip(self.far_values(|x| quotient(&one_at(x), &m_at(x), n)));
        let [Some((mut near, mut far)), Some(even), Some(odd)] = [one, factors(0), factors(1)]
        else {
            return Ok(None);
        };
        let (mut passing, mut spares) = (far.clone(), [far[0].clone(), far[0].clone()]);
        for position in (1..n.significant_bits()).rev() {
            let bit = n.get_bit(position);
            let (near_factor, far_factor) = if bit { &odd } else { &even };
            for (a, factor) in near.iter_mut().zip(near_factor) {
                pause.ask()?;
                ring.square(a);
                ring.multiply(a, factor);
            }
            self.extrapolate(&mut passing, &near, &mut spares);
            for (i, (a, q)) in far.iter_mut().zip(&mut passing).enumerate() {
                pause.ask()?;
                let spare = &mut spares[0];
                ring.sum_of_products(spare, [a, a], [q, &far_factor[i]]);
                std::mem::swap(a, spare);
                if bit {
                    ring.scale_each(a, &far_base[i][0]);
                }
                self.horner(q, spare, far_m[i].len(), |out, digit| {
                    out.clone_from(a);
                    ring.scale_each(out, &far_m[i][digit]);
                });
            }
            self.extrapolate(&mut near, &passing, &mut spares);
        }
        let values = near.iter().flat_map(|block| ring.integers(block));
        let differences = (0..degree).zip(values).map(|(x, value)| value - one_at(x));
        Ok(polynomial::interpolate(differences.collect(), n))
    }

    /// From the values of a polynomial of degree below d at one set of points, those at the other.
    fn extrapolate(&self, out: &mut Values, values: &Values, spares: &mut [Residue; 2]) {
        let [negative, spare] = spares;
        for (block, out) in out.iter_mut().enumerate() {
            let lengths = self.lagrange.iter().map(|weights| weights[block].len());
            let digits = lengths.max().unwrap_or(1);
            for (sum, end) in [(&mut *out, self.degree), (&mut *negative, self.degree - 1)] {
                self.horner(sum, spare, digits, |sum, digit| {
                    let term = |i: usize| {
                        let weights = self.lagrange[i][block].get(digit)?;
                        Some((&values[i / self.lanes], i % self.lanes, weights))
                    };
                    (self.ring).weighted_sum(sum, (0..end).rev().step_by(2).filter_map(term));
                });
            }
            self.ring.subtract(out, negative);
        }
    }

    /// out = Σ term(k)·RADIX^k over so many digits.
    fn horner(
        &self,
        out: &mut Residue,
        spare: &mut Residue,
        digits: usize,
        term: impl Fn(&mut Residue, usize),
    ) {
        term(out, digits - 1);
        for digit in (0..digits - 1).rev() {
            self.ring.scale(out, RADIX);
            term(spare, digit);
            self.ring.add(out, spare);
        }
    }

    fn near_values(&self, value: impl Fn(usize) -> Option<Integer>) -> Option<Values> {
        let values: Vec<Integer> = (0..self.degree).map(value).collect::<Option<_>>()?;
        let blocks = values.chunks(self.lanes);
        Some(blocks.map(|block| self.ring.residue(block)).collect())
    }

    fn far_values(&self, value: impl Fn(usize) -> Option<Integer>) -> Option<Values> {
        self.near_values(|i| value(2 * self.degree - 1 - i))
    }

    fn far_weights(&self, weight: impl Fn(usize) -> Integer) -> Weights {
        let mut weights = vec![Vec::new(); self.degree.div_ceil(self.lanes)];
        for i in 0..self.degree {
            let (weight, digits) = (
                weight(2 * self.degree - 1 - i),
                &mut weights[i / self.lanes],
            );
            let count = weight.significant_bits().div_ceil(RADIX.ilog2()) as usize;
            digits.resize(count.max(digits.len()), [0; MAX_LANES]);
            for (shift, digit) in (0u32..).step_by(RADIX.ilog2() as usize).zip(digits) {
                digit[i % self.lanes] = Integer::from(&weight >> shift).to_u64_wrapping() % RADIX;
            }
        }
        weights
    }
}

fn binomial(top: usize, k: usize) -> Integer {
    Integer::binomial_u(top as u32, k as u32).into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::witness::loops::alone;

    #[test]
    fn every_degree_splits_on_every_back_end() {
        for degree in (3..=24).chain([31, 47, 61, 97]) {
            for (backend, bits) in Backend::available()
                .into_iter()
                .flat_map(|b| [(b, 65), (b, 190)])
            {
                let n = (Integer::from(1) << (bits + degree as u32)).next_prime();
                // With the smaller modulus, one root is a near point.
                let root =
                    |i: usize| Integer::from(&n / (i + 2)) * (i + usize::from(bits > 65)).min(1);
                let value = |x: usize| (0..degree).map(|i| x - root(i)).product();
                let f = polynomial::interpolate((0..=degree).map(value).collect(), &n).unwrap();
                let factor = alone(backend, async |desk| small_factor(&f, &n, desk).await).unwrap();
                assert!((1..=degree / 2).contains(&(factor.len() - 1)));
                assert!(
                    polynomial::divide(&f, &factor, &n)
                        .1
                        .iter()
                        .all(|c| *c == 0)
                );
            }
        }
    }
}
