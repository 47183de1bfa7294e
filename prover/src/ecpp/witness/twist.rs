//! Chooses between a curve and its quadratic twist, and finds a point of the right order.
//!
//! Any t gives the point (tL, L²) on y² = x³ + AL²x + BL³, where L = t³ + At + B. The Jacobi
//! symbol of L picks the twist, so no square root is needed.

use ecpp_lanes::Backend;
use rug::Integer;

use super::jacobian::{Question, is_killed};
use crate::ecpp::arithmetic::{mix, product};
use crate::proof::{Curve, Link, Witness};

/// A point fails, by being killed by s, with a chance of 1/q. Past this size that is not checked
/// before the whole certificate is.
const UNLUCKY_BITS: u32 = 96;
/// Half of all t suit a prime n.
const TRIES: u64 = 256;

/// A point on one of the twists of a curve.
pub(super) struct Candidate<'a> {
    link: &'a Link,
    curve: Curve,
    /// The Jacobi symbol of L.
    twist: i32,
    twist_is_known: bool,
    seed: u64,
    tried: u64,
    /// `None` once the tries are used up.
    t: Option<u32>,
}

impl<'a> Candidate<'a> {
    /// For a curve that itself has the link's order.
    pub fn of_known_twist(link: &'a Link, curve: Curve, seed: u64) -> Self {
        let mut candidate = Self {
            link,
            curve,
            twist: 1,
            twist_is_known: true,
            seed: mix(seed, link.n.to_u64_wrapping()),
            tried: 0,
            t: None,
        };
        candidate.draw_point();
        candidate
    }

    pub fn of_unknown_twist(link: &'a Link, j: Integer, seed: u64) -> Self {
        Self {
            twist_is_known: false,
            ..Self::of_known_twist(link, Curve::Invariant(j), seed)
        }
    }

    /// t is random: among the smallest integers are the torsion points of rational curves.
    fn draw_point(&mut self) {
        let n = &self.link.n;
        let (a, b) = self.curve.coefficients(n);
        let draws = (self.tried..TRIES).map(|index| (index, mix(self.seed, index) as u32));
        let mut suitable = draws.filter(|(_, t)| cubic(&a, &b, *t, n).jacobi(n) == self.twist);
        let found = suitable.next();
        self.tried = found.map_or(TRIES, |(index, _)| index + 1);
        self.t = found.map(|(_, t)| t);
    }

    fn question(&self, k: Integer) -> Option<Question<'a>> {
        let (n, t) = (&self.link.n, self.t?);
        let (a, b) = self.curve.coefficients(n);
        let l = cubic(&a, &b, t, n);
        let y = product(&l, &l, n);
        let (a, x) = (product(&a, &y, n), l * t);
        Some(Question { n, a, x, y, k })
    }
}

fn cubic(a: &Integer, b: &Integer, t: u32, n: &Integer) -> Integer {
    ((Integer::from(t).square() + a) * t + b) % n
}

/// For each candidate, a point that its link's order kills and its cofactor does not.
pub(super) fn points(backend: Backend, mut candidates: Vec<Candidate>) -> Vec<Option<Witness>> {
    let order = |c: &Candidate| (!c.twist_is_known).then(|| c.link.group.order(&c.link.n));
    for (candidate, killed) in ask(backend, &mut candidates, order) {
        if !killed {
            candidate.twist = -candidate.twist;
            candidate.draw_point();
        }
    }
    let cofactor =
        |c: &Candidate| (c.link.q.significant_bits() < UNLUCKY_BITS).then(|| c.link.cofactor());
    loop {
        let mut unlucky = ask(backend, &mut candidates, cofactor);
        unlucky.retain(|(_, killed)| *killed);
        if unlucky.is_empty() {
            break;
        }
        unlucky
            .into_iter()
            .for_each(|(candidate, _)| candidate.draw_point());
    }
    let witness = |Candidate { curve, t, .. }| Some(Witness::Point { curve, t: t? });
    candidates.into_iter().map(witness).collect()
}

/// The candidates for which `scalar` gives a number, and whether that number kills their point.
fn ask<'a, 'b>(
    backend: Backend,
    candidates: &'b mut [Candidate<'a>],
    scalar: impl Fn(&Candidate) -> Option<Integer>,
) -> Vec<(&'b mut Candidate<'a>, bool)> {
    let pose = |candidate: &'b mut Candidate<'a>| {
        let question = candidate.question(scalar(candidate)?)?;
        Some((candidate, question))
    };
    let (asked, questions): (Vec<_>, Vec<_>) = candidates.iter_mut().filter_map(pose).unzip();
    asked
        .into_iter()
        .zip(is_killed(backend, &questions))
        .collect()
}
