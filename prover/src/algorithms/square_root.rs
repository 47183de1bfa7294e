//! Square roots modulo a probable prime n = 2^e·k + 1, with k odd.
//!
//! [`start_roots`] does the exponentiation, in lanes, and [`SquareRoots::finish`] the rest.
//! Tonelli and Shanks's method starts from a^((k−1)/2) and then takes about e²/4 products. When
//! e is large, Müller's takes over: if at² − 4 is a non-residue, then V_((n−1)/4)(at² − 2)/t is
//! a root of a, for 2.3 times the cost of a power.

use ecpp_lanes::{Backend, Pause, Power, Stopped, powers, to_the_end};
use rug::Integer;

use super::modular::{Lucas, lucas_values, non_residue, product, quotient, search_limit};

/// Finishes square roots modulo one n.
pub(crate) struct SquareRoots {
    n: Integer,
    /// An element of order 2^e.
    generator: Option<Integer>,
}

impl SquareRoots {
    pub fn new(n: &Integer) -> Self {
        Self {
            n: n.clone(),
            generator: None,
        }
    }

    /// A non-residue whose started root must go to [`Self::prepare`] before any is finished.
    pub fn wanted_non_residue(&self) -> Option<u32> {
        let wanted = self.generator.is_none() && twos(&self.n) > 1 && !suits_lucas(&self.n);
        wanted.then(|| non_residue(&self.n)).flatten()
    }

    pub fn prepare(&mut self, non_residue: u32, started: &Integer) {
        self.generator = Some(product(started, started, &self.n) * non_residue % &self.n);
    }

    /// A root of the residue a. `None` shows that a is no residue or that n is composite.
    pub fn finish(&self, a: &Integer, started: &Integer) -> Option<Integer> {
        let n = &self.n;
        if a.is_divisible(n) {
            return Some(Integer::new());
        }
        if suits_lucas(n) {
            let is_root = product(started, started, n).is_congruent(a, n);
            return is_root.then(|| started.clone());
        }
        // Throughout, root² = a·error, and the error's order divides 2^(order − 1).
        let mut root = product(a, started, n);
        let mut error = product(&root, started, n);
        let (mut generator, mut order) = (self.generator.clone(), twos(n));
        while error != 1 {
            let squares = std::iter::successors(Some(error.clone()), |x| Some(product(x, x, n)));
            let error_order = squares.take(order as usize).position(|x| x == 1)? as u32;
            let mut correction = generator?;
            for _ in error_order + 1..order {
                correction = product(&correction, &correction, n);
            }
            root = product(&root, &correction, n);
            let square = product(&correction, &correction, n);
            error = product(&error, &square, n);
            (generator, order) = (Some(square), error_order);
        }
        Some(root)
    }
}

/// One root from start to end. `None` is as for [`SquareRoots::finish`].
pub(crate) fn root(backend: Backend, a: &Integer, n: &Integer) -> Option<Integer> {
    let mut roots = SquareRoots::new(n);
    let wanted = roots.wanted_non_residue();
    let residues = [a.clone(), wanted.unwrap_or(1).into()];
    let started = to_the_end(|pause| start_roots(backend, &residues, n, pause));
    if let Some(non_residue) = wanted {
        roots.prepare(non_residue, &started[1]);
    }
    roots.finish(a, &started[0])
}

/// The long part of the root of each a.
pub(crate) fn start_roots(
    backend: Backend,
    residues: &[Integer],
    modulus: &Integer,
    pause: &Pause,
) -> Result<Vec<Integer>, Stopped> {
    let Some(exponent) = starting_exponent(modulus) else {
        let (roots, sequences): (Vec<_>, Vec<_>) =
            residues.iter().map(|a| Muller::new(a, modulus)).unzip();
        let values = roots.iter().zip(lucas_values(backend, &sequences, pause)?);
        return Ok(values
            .map(|(muller, value)| muller.root(&value, modulus))
            .collect());
    };
    let power = |a: &Integer| Power {
        base: a.clone(),
        exponent: exponent.clone(),
        modulus,
    };
    powers(backend, &Vec::from_iter(residues.iter().map(power)), pause)
}

/// (k − 1)/2, unless the long part of a root is no power.
pub(crate) fn starting_exponent(n: &Integer) -> Option<Integer> {
    (!suits_lucas(n)).then(|| Integer::from(n >> (twos(n) + 1)))
}

/// A root by Müller's method, but for its Lucas sequence.
pub(crate) struct Muller {
    t: u32,
}

impl Muller {
    pub fn new<'a>(a: &Integer, n: &'a Integer) -> (Self, Lucas<'a>) {
        let scaled = |t: u32| Integer::from(a * t) * t;
        let suits = |t: &u32| *a == 0 || (scaled(*t) - 4u32).jacobi(n) == -1;
        let t = (1..search_limit(n)).find(suits).unwrap_or(1);
        let lucas = Lucas {
            trace: scaled(t) - 2u32,
            index: Integer::from(n >> 2),
            modulus: n,
        };
        (Self { t }, lucas)
    }

    /// From the value of that sequence. It is some other number where n is composite.
    pub fn root(&self, value: &Integer, n: &Integer) -> Integer {
        quotient(value, &self.t.into(), n).unwrap_or_default()
    }
}

fn twos(n: &Integer) -> u32 {
    n.find_one(1).unwrap_or(1)
}

/// Whether e²/4 lone products, each worth a dozen in a lane, outweigh the longer ladder.
fn suits_lucas(n: &Integer) -> bool {
    let e = u64::from(twos(n));
    e > 1 && 5 * e * e > 2 * u64::from(n.significant_bits())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn residues_have_roots_whatever_power_of_two_divides_n_minus_one() {
        for e in [1, 2, 3, 5, 10, 11, 12, 64, 250] {
            let candidates =
                (0..).map(|k| (((Integer::from(1) << (300 - e)) + 2 * k + 1) << e) + 1);
            let is_prime = |n: &Integer| n.is_probably_prime(25) != rug::integer::IsPrime::No;
            let n = candidates.into_iter().find(is_prime).unwrap();
            for backend in Backend::available() {
                for a in (-12..12).map(Integer::from).chain([n.clone() / 3]) {
                    let square = root(backend, &a, &n).map(|r| product(&r, &r, &n));
                    assert_eq!(square, (a.jacobi(&n) >= 0).then(|| a.modulo(&n)));
                }
            }
        }
    }

    #[test]
    fn a_composite_modulus_gives_no_false_root() {
        let n = Integer::from(1_000_033u64 * 1_000_037);
        for backend in Backend::available() {
            assert!((2..40).all(|a| root(backend, &a.into(), &n).is_none()));
        }
    }
}
