//! Chooses between a curve and its quadratic twist, and finds a point of the right order.
//!
//! Any t gives the point (tL, L²) on y² = x³ + AL²x + BL³, where L = t³ + At + B. The Jacobi
//! symbol of L picks the twist, so no square root is needed. Where [`super::quartic`] cannot say
//! which twist it is, a scalar multiplication does.

use ecpp_lanes::{Backend, Pause, Stopped, powers};
use rug::Integer;

use super::quartic::criterion;
use crate::algorithms::affine::{Affine, cubic};
use crate::algorithms::jacobian::{Question, is_killed};
use crate::algorithms::modular::mix;
use crate::proof::{Curve, Link, Witness};

/// A point fails, by being killed by s, with a chance of 1/q. Past this size that is not checked
/// before the whole certificate is.
const UNLUCKY_BITS: u32 = 96;
/// Half of all t suit a prime n.
const TRIES: u64 = 256;

/// A point on one of the twists of a curve.
pub(super) struct Trial<'a> {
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

impl<'a> Trial<'a> {
    /// For a curve that itself has the link's order.
    pub fn of_known_twist(link: &'a Link, curve: Curve, seed: u64) -> Self {
        let mut trial = Self {
            link,
            curve,
            twist: 1,
            twist_is_known: true,
            seed: mix(seed, link.n.to_u64_wrapping()),
            tried: 0,
            t: None,
        };
        trial.draw_point();
        trial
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
        let mut suitable =
            draws.filter(|(_, t)| cubic(&a, &b, &(*t).into(), n).jacobi(n) == self.twist);
        let found = suitable.next();
        self.tried = found.map_or(TRIES, |(index, _)| index + 1);
        self.t = found.map(|(_, t)| t);
    }

    fn settle(&mut self, has_right_twist: bool) {
        self.twist_is_known = true;
        if !has_right_twist {
            self.twist = -self.twist;
            self.draw_point();
        }
    }

    fn question(&self, k: Integer) -> Option<Question<'a>> {
        let n = &self.link.n;
        let point = Affine::on_twist(&self.curve, &self.t?.into(), n);
        Some(Question { n, point, k })
    }
}

/// For each trial, a point that its link's order kills and its cofactor does not.
pub(super) fn points(
    backend: Backend,
    mut trials: Vec<Trial>,
    pause: &Pause,
) -> Result<Vec<Option<Witness>>, Stopped> {
    let by_formula = trials
        .iter_mut()
        .filter(|trial| !trial.twist_is_known)
        .filter_map(|trial| {
            let (power, is_one) = criterion(trial.link, &trial.curve)?;
            Some(((trial, is_one), power))
        });
    let (decided, characters): (Vec<_>, Vec<_>) = by_formula.unzip();
    for ((trial, is_one), value) in decided
        .into_iter()
        .zip(powers(backend, &characters, pause)?)
    {
        trial.settle((value == 1) == is_one);
    }
    let order = |c: &Trial| (!c.twist_is_known).then(|| c.link.group.order(&c.link.n));
    for (trial, killed) in ask(backend, &mut trials, order, pause)? {
        trial.settle(killed);
    }
    let cofactor =
        |c: &Trial| (c.link.q.significant_bits() < UNLUCKY_BITS).then(|| c.link.cofactor());
    loop {
        let mut unlucky = ask(backend, &mut trials, cofactor, pause)?;
        unlucky.retain(|(_, killed)| *killed);
        if unlucky.is_empty() {
            break;
        }
        unlucky
            .into_iter()
            .for_each(|(trial, _)| trial.draw_point());
    }
    let witness = |Trial { curve, t, .. }| Some(Witness::Point { curve, t: t? });
    Ok(trials.into_iter().map(witness).collect())
}

/// The trials for which `scalar` gives a number, and whether that number kills their point.
fn ask<'a, 'b>(
    backend: Backend,
    trials: &'b mut [Trial<'a>],
    scalar: impl Fn(&Trial) -> Option<Integer>,
    pause: &Pause,
) -> Result<Vec<(&'b mut Trial<'a>, bool)>, Stopped> {
    let pose = |trial: &'b mut Trial<'a>| {
        let question = trial.question(scalar(trial)?)?;
        Some((trial, question))
    };
    let (asked, questions): (Vec<_>, Vec<_>) = trials.iter_mut().filter_map(pose).unzip();
    let answers = is_killed(backend, &questions, pause)?;
    Ok(asked.into_iter().zip(answers).collect())
}
