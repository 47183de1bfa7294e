//! The signed primes −4, ±8 and p* = ±p ≡ 1 (mod 4). Every fundamental discriminant is a product
//! of distinct ones, with at most one even, and n can be a norm only if each is a residue.

use ecpp_gpu::SmallPower;
use ecpp_lanes::{Backend, Pause, Stopped};
use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::algorithms::small_primes::is_small_prime;
use crate::algorithms::square_root::{self, SquareRoots, start_roots};
use crate::binary::Binary;
use crate::job::{Job, PowerJob};

/// The signed primes of this absolute value.
pub(crate) fn of_size(size: u32) -> impl Iterator<Item = i32> {
    let signs: &[i32] = match size {
        4 => &[-1],
        8 => &[-1, 1],
        _ if size.is_multiple_of(2) || !is_small_prime(size) => &[],
        _ if size % 4 == 1 => &[1],
        _ => &[-1],
    };
    signs.iter().map(move |sign| sign * size as i32)
}

/// The long part of the square root of each small number modulo n.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct StartRoots {
    #[serde(with = "crate::binary")]
    pub n: Integer,
}

impl Job for StartRoots {
    const NAME: &'static str = "square-root";
    type Item = i32;
    type Output = Binary;

    fn run(
        &self,
        residues: &[i32],
        backend: Backend,
        pause: &Pause,
    ) -> Result<Vec<Binary>, Stopped> {
        let residues = Vec::from_iter(residues.iter().map(|&a| a.into()));
        let started = start_roots(
            backend.at_size(self.n.significant_bits()),
            &residues,
            &self.n,
            pause,
        )?;
        Ok(started.into_iter().map(Binary).collect())
    }
}

impl PowerJob for StartRoots {
    fn power(&self, residue: &i32) -> Option<SmallPower> {
        Some(SmallPower {
            base: *residue,
            exponent: square_root::starting_exponent(&self.n)?,
            modulus: self.n.clone(),
        })
    }

    fn output(&self, _: &i32, value: Integer) -> Binary {
        Binary(value)
    }
}

/// The root of each residue, from its long part. `None` shows that n is composite.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FinishRoots {
    #[serde(with = "crate::binary")]
    pub n: Integer,
    /// The non-residue that [`SquareRoots`] wants, if any, with its long part.
    pub non_residue: Option<(u32, Binary)>,
}

impl Job for FinishRoots {
    const NAME: &'static str = "finish-root";
    const IS_WORTH_SAVING: bool = false;
    type Item = (i32, Binary);
    type Output = Option<Binary>;

    fn run(
        &self,
        started: &[(i32, Binary)],
        _: Backend,
        _: &Pause,
    ) -> Result<Vec<Option<Binary>>, Stopped> {
        let mut roots = SquareRoots::new(&self.n);
        if let Some((z, started)) = &self.non_residue {
            roots.prepare(*z, started);
        }
        let finish = |(a, started): &(i32, Binary)| {
            let afresh = || square_root::root(Backend::exact(), &(*a).into(), &self.n);
            roots
                .finish(&(*a).into(), started)
                .or_else(afresh)
                .map(Binary)
        };
        Ok(started.iter().map(finish).collect())
    }
}

/// The odd primes whose product fits a word, each with its squares as a mask and its weight.
const SMALLEST: [(u64, u64, f64); 14] = {
    let primes = [3u64, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47];
    let weights = [
        0.63, 0.47, 0.38, 0.29, 0.26, 0.21, 0.20, 0.17, 0.15, 0.14, 0.13, 0.12, 0.11, 0.11,
    ];
    let mut table = [(0, 0, 0.0); 14];
    let mut i = 0;
    while i < primes.len() {
        let (p, mut squares, mut x) = (primes[i], 0, 1);
        while x < p {
            squares |= 1 << (x * x % p);
            x += 1;
        }
        table[i] = (p, squares, weights[i]);
        i += 1;
    }
    table
};

/// The logarithm of how rich an odd q is in discriminants, against the average.
///
/// A discriminant of t primes gives about 2^t/√d orders, so each residue p multiplies the supply
/// by 1 + 2/√p. With the bound on d that becomes about 1 + 2/p^(3/4), whose logarithm is p's weight.
pub(crate) fn richness(q: &Integer) -> f64 {
    let remainder = Integer::from(q % SMALLEST.iter().map(|(p, ..)| p).product::<u64>());
    let remainder = remainder.to_u64_wrapping();
    // By reciprocity, p* is a residue modulo q when q is one modulo p.
    let odd = SMALLEST.map(|(p, squares, weight)| (squares >> (remainder % p) & 1 == 1, weight));
    let eighth = q.mod_u(8);
    let even =
        [(5, 0.53), (3, 0.35), (7, 0.35)].map(|(r, weight)| (eighth == 1 || eighth == r, weight));
    let signed = |(is_residue, weight): (bool, f64)| if is_residue { weight } else { -weight };
    odd.into_iter().chain(even).map(signed).sum::<f64>() / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algorithms::modular::jacobi;

    #[test]
    fn richness_sums_the_weights_of_the_residues() {
        for q in (1001..3000)
            .filter(|&q| is_small_prime(q))
            .map(Integer::from)
        {
            let weight = |p: i32| (1.0 + 2.0 / f64::from(p.abs()).powf(0.75)).ln();
            let term = |p: i32| f64::from(jacobi(p.into(), &q)) * weight(p) / 2.0;
            let expected: f64 = (3..=47).flat_map(of_size).map(term).sum();
            assert!((richness(&q) - expected).abs() < 0.04);
        }
    }
}
