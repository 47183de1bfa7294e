//! Cornacchia's algorithm: solves 4n = t² + dv², which makes t the trace of a curve modulo n.
//!
//! Euclid's algorithm on 2n and a root of −d is stopped half-way, at the first remainder below
//! 2√n. If there is a solution, that remainder is t.

use ecpp_lanes::{Backend, Pause, Stopped, first_remainders_at_most, products};
use rug::Integer;
use serde::{Deserialize, Serialize};

use super::discriminants::Discriminant;
use crate::binary::Binary;
use crate::job::{Job, Root};

/// For each d, the t ≥ 0 if there is one.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Cornacchia {
    #[serde(with = "crate::binary")]
    pub n: Integer,
    /// Every −d is a product of some of these primes.
    #[serde(skip)]
    pub roots: Vec<Root>,
}

impl Job for Cornacchia {
    const NAME: &'static str = "cornacchia";
    type Item = Discriminant;
    type Output = Option<Binary>;

    fn run(
        &self,
        discriminants: &[Discriminant],
        backend: Backend,
        pause: &Pause,
    ) -> Result<Vec<Option<Binary>>, Stopped> {
        let backend = backend.at_size(self.n.significant_bits());
        let discriminants = Vec::from_iter(discriminants.iter().map(|discriminant| discriminant.d));
        let factors = |&d| Vec::from_iter(self.roots_of_factors(d).map(|(_, root)| &root.0));
        let factors = Vec::from_iter(discriminants.iter().map(factors));
        let roots = products(backend, &self.n, &factors);
        pause.ask()?;
        let traces = traces(backend, &self.n, &discriminants, roots);
        Ok(traces.into_iter().map(|trace| trace.map(Binary)).collect())
    }
}

impl Cornacchia {
    /// The signed primes of −d, with their roots.
    pub fn roots_of_factors(&self, d: u32) -> impl Iterator<Item = &(i32, Binary)> {
        // The odd signed primes are ≡ 1 (mod 4), which fixes the sign of the even one.
        let even = match (d.trailing_zeros(), (d >> d.trailing_zeros()) % 4) {
            (0, _) => 1,
            (2, _) => -4,
            (_, 1) => -8,
            _ => 8,
        };
        let divides = move |p: i32| match p % 2 {
            0 => p == even,
            _ => d.is_multiple_of(p.unsigned_abs()),
        };
        (self.roots.iter().map(|root| &**root)).filter(move |root| divides(root.0))
    }
}

/// Each t, from a square root of −d modulo n.
pub(crate) fn traces(
    backend: Backend,
    n: &Integer,
    discriminants: &[u32],
    roots: Vec<Integer>,
) -> Vec<Option<Integer>> {
    let norm = Integer::from(n << 2);
    let start = |(d, root): (&u32, Integer)| match root.is_odd() == (d % 2 == 1) {
        true => [Integer::from(n << 1), root],
        false => [Integer::from(n << 1), n - root],
    };
    let pairs = discriminants.iter().zip(roots).map(start).collect();
    let remainders = first_remainders_at_most(backend, pairs, &norm.clone().sqrt());
    let solves = |d: u32, t: &Integer| {
        let rest = || Integer::from(&norm - t.square_ref());
        u64::from(t.mod_u(d)).pow(2) % u64::from(d) == u64::from(norm.mod_u(d))
            && rest().div_exact_u(d).is_perfect_square()
    };
    let trace = |(&d, t)| solves(d, &t).then_some(t);
    discriminants.iter().zip(remainders).map(trace).collect()
}

/// The traces of all the unit multiples of (t + v√−d)/2: six for d = 3, four for d = 4, else two.
pub(crate) fn all_traces(n: &Integer, d: u32, t: Integer) -> Vec<Integer> {
    let v = || ((Integer::from(n << 2) - t.square_ref()) / d).sqrt();
    let mut traces = match d {
        3 => [3, -3].map(|k| (v() * k + &t) / 2).to_vec(),
        4 => vec![v() * 2],
        _ => Vec::new(),
    };
    traces.push(t);
    traces.into_iter().flat_map(|t| [-t.clone(), t]).collect()
}
