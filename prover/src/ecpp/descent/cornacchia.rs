//! Cornacchia's algorithm: solves 4n = t² + dv², which makes t the trace of a curve modulo n.
//!
//! Euclid's algorithm on 2n and a root of −d is stopped half-way, at the first remainder below
//! 2√n. If there is a solution, that remainder is t.

use ecpp_lanes::Backend;
use rug::Integer;
use serde::{Deserialize, Serialize};

use super::half_euclid::first_remainder_at_most;
use crate::ecpp::arithmetic::product;
use crate::workers::Job;

/// For each d, the t ≥ 0 if there is one.
#[derive(Serialize, Deserialize)]
pub(in crate::ecpp) struct Cornacchia {
    pub n: Integer,
    /// Signed primes with their square roots. Every −d is a product of some of them.
    pub roots: Vec<(i32, Integer)>,
}

impl Job for Cornacchia {
    const NAME: &'static str = "cornacchia";
    type Item = u32;
    type Output = Option<Integer>;

    fn run(&self, discriminants: &[u32], _: Backend) -> Vec<Option<Integer>> {
        let limit = Integer::from(&self.n << 2).sqrt();
        let solve = |&d: &u32| trace_below(&self.n, d, &self.root(d)?, &limit);
        discriminants.iter().map(solve).collect()
    }
}

impl Cornacchia {
    /// A square root of −d.
    fn root(&self, d: u32) -> Option<Integer> {
        // The odd signed primes are ≡ 1 (mod 4), which fixes the sign of the even one.
        let even = match (d.trailing_zeros(), (d >> d.trailing_zeros()) % 4) {
            (0, _) => 1,
            (2, _) => -4,
            (_, 1) => -8,
            _ => 8,
        };
        let divides = |p: i32| match p % 2 {
            0 => p == even,
            _ => d.is_multiple_of(p.unsigned_abs()),
        };
        let factors = self.roots.iter().filter(|(p, _)| divides(*p));
        let mut roots = factors.map(|(_, root)| root);
        let first = roots.next()?.clone();
        Some(roots.fold(first, |a, b| product(&a, b, &self.n)))
    }
}

/// t, from a square root of −d modulo n.
#[cfg(test)]
pub(in crate::ecpp) fn trace(n: &Integer, d: u32, root: &Integer) -> Option<Integer> {
    trace_below(n, d, root, &Integer::from(n << 2).sqrt())
}

fn trace_below(n: &Integer, d: u32, root: &Integer, limit: &Integer) -> Option<Integer> {
    let root = match root.is_odd() == (d % 2 == 1) {
        true => root.clone(),
        false => Integer::from(n - root),
    };
    let t = first_remainder_at_most(Integer::from(n << 1), root, limit);
    let rest = Integer::from(n << 2) - t.square_ref();
    (rest.is_divisible_u(d) && rest.div_exact_u(d).is_perfect_square()).then_some(t)
}

/// The traces of all the unit multiples of (t + v√−d)/2: six for d = 3, four for d = 4, else two.
pub(in crate::ecpp) fn all_traces(n: &Integer, d: u32, t: Integer) -> Vec<Integer> {
    let v = || ((Integer::from(n << 2) - t.square_ref()) / d).sqrt();
    let mut traces = match d {
        3 => [3, -3].map(|k| (v() * k + &t) / 2).to_vec(),
        4 => vec![v() * 2],
        _ => Vec::new(),
    };
    traces.push(t);
    traces.into_iter().flat_map(|t| [-t.clone(), t]).collect()
}
