//! The sizes of transform, and their roots of unity.
//!
//! A pass of radix r splits each block, a polynomial modulo x^(rh) − ρ^r, into r blocks modulo
//! x^h − ρζ^k with ζ^r = 1. After the last pass the blocks are single values.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use rug::Float;

/// Each radix, with the cycles that its pass takes for a point.
const RADICES: [(usize, f64); 5] = [(8, 3.4), (6, 3.0), (5, 2.9), (4, 2.4), (3, 2.3)];
/// What else a product spends on a point, in the same cycles for each of its transforms.
const LINEAR_COST: f64 = 4.5;

/// A number is 2·`points` digits, and X is the digits' radix to the power `points`.
pub(crate) struct Shape {
    pub points: usize,
    pub digit_bits: u32,
    /// The transform modulo x^points − i, for products modulo X² + 1.
    pub gaussian: Vec<Pass>,
    /// The transform modulo x^points − ω, for products modulo X² + X + 1.
    pub eisenstein: Vec<Pass>,
}

pub(crate) struct Pass {
    pub radix: usize,
    /// h.
    pub span: usize,
    /// ρ, ρ², …, ρ^(r−1) for each block, as cosine and sine.
    pub twiddles: Vec<[f64; 2]>,
}

impl Shape {
    /// The quickest shape with X² ≥ 2^bits. Shapes are made once and shared.
    pub fn holding(bits: u32) -> &'static Self {
        static KNOWN: Mutex<BTreeMap<usize, &'static Shape>> = Mutex::new(BTreeMap::new());
        let holds = |points: &usize| 2 * points * digit_bits(*points) as usize >= bits as usize;
        let cost =
            |points: usize| Some((points as f64 * (radices(points)?.0 + LINEAR_COST), points));
        let candidates = (bits as usize / 48..).filter(holds).filter_map(cost);
        let cheapest = candidates.take(6).min_by(|a, b| a.0.total_cmp(&b.0));
        let (_, points) = cheapest.expect("powers of 2 have a transform");
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let new = || &*Box::leak(Box::new(Self::new(points)));
        known.entry(points).or_insert_with(new)
    }

    fn new(points: usize) -> Self {
        Self {
            points,
            digit_bits: digit_bits(points),
            gaussian: passes(points, 4),
            eisenstein: passes(points, 3),
        }
    }

    /// log₂ X².
    pub fn bits(&self) -> u32 {
        2 * self.points as u32 * self.digit_bits
    }
}

/// The longest digits for which a convolution of random numbers, whose coefficients have a standard
/// deviation of √points·radix²/4, stays six deviations below [`super::LARGEST_COEFFICIENT`].
fn digit_bits(points: usize) -> u32 {
    let room = 4.0 * super::LARGEST_COEFFICIENT / (6.4 * (points as f64).sqrt());
    room.log2() as u32 / 2
}

/// The cost of the quickest passes for this length, if it has any, and their radices.
fn radices(points: usize) -> Option<(f64, Vec<usize>)> {
    if points == 1 {
        return Some((0.0, Vec::new()));
    }
    let dividing = RADICES
        .iter()
        .filter(|(radix, _)| points.is_multiple_of(*radix));
    let options = dividing.filter_map(|&(radix, cycles)| {
        let (cost, mut all) = radices(points / radix)?;
        all.push(radix);
        Some((cost + cycles, all))
    });
    let (cost, mut all) = options.min_by(|a, b| a.0.total_cmp(&b.0))?;
    all.sort_unstable_by(|a, b| b.cmp(a));
    Some((cost, all))
}

/// The transform modulo x^points − e^(2πi/order). Angles are whole parts of a turn.
fn passes(points: usize, order: usize) -> Vec<Pass> {
    let turn = order * points;
    let root_of_unity = |angle: usize| {
        let angle = Float::with_val(f64::MANTISSA_DIGITS, angle);
        [angle.clone().cos_u(turn as u32), angle.sin_u(turn as u32)].map(|x| x.to_f64())
    };
    let (mut angles, mut span) = (vec![points], points);
    let pass = |radix: usize| {
        let roots: Vec<usize> = angles.iter().map(|angle| angle / radix).collect();
        let turned = |root: &usize| (*root..turn).step_by(turn / radix);
        angles = roots.iter().flat_map(turned).collect();
        span /= radix;
        let powers = roots
            .iter()
            .flat_map(|root| (1..radix).map(move |k| k * root));
        Pass {
            radix,
            span,
            twiddles: powers.map(root_of_unity).collect(),
        }
    };
    let (_, radices) = radices(points).expect("the length was chosen for its radices");
    radices.into_iter().map(pass).collect()
}
