//! The sizes of transform, and their roots of unity.
//!
//! A pass of radix r splits each block, a polynomial modulo x^(rh) − ρ^r, into r blocks modulo
//! x^h − ρζ^k with ζ^r = 1. After the last pass the blocks are single values.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_4;
use std::sync::{Mutex, OnceLock, PoisonError};

use crate::limbs::Limbs;
use crate::roundings::LARGEST_COEFFICIENT;

/// Each radix, from the widest, with the cycles that its pass takes for a point.
type Radices = [(usize, f64); 5];
/// With 16 vector registers, on a Zen 3, and with 32, on a Zen 5.
const CRAMPED: Radices = [(8, 4.75), (6, 4.0), (5, 4.6), (4, 2.7), (3, 3.1)];
const ROOMY: Radices = [(8, 3.4), (6, 3.0), (5, 2.9), (4, 2.4), (3, 2.3)];
/// So many take at least two passes.
const FEWEST_POINTS: usize = 12;
/// What else a product spends on a point, in the same cycles for each of its transforms.
const LINEAR_COST: f64 = 4.5;

/// What a kernel asks of its shapes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Layout {
    /// The lanes that one number takes.
    pub spread: usize,
    pub registers: u32,
}

/// A number is 2·[`Self::length`] digits, and X is the digits' radix to the power of that length.
pub(crate) struct Shape {
    /// The points in one lane.
    pub points: usize,
    pub layout: Layout,
    pub digit_bits: u32,
    /// 1/[`Self::length`], which takes a convolution to its coefficients.
    pub scale: f64,
    /// Modulo x^length − i, for products modulo X² + 1.
    pub gaussian: Transform,
    eisenstein: OnceLock<Transform>,
}

pub(crate) struct Transform {
    pub across: Option<Across>,
    pub passes: Vec<Pass>,
}

/// The first passes of a number that is spread out: of radix 2, between lanes that are ever closer.
/// They leave each lane a block modulo some x^h − τ^h, which the *twist* of τx for x turns into one
/// modulo x^h − 1. Each table is a list of points.
pub(crate) struct Across {
    /// Two for each pass: its twiddle, and a sign bit, in the upper lane of each pair.
    pub crossings: Limbs,
    /// The powers of each lane's τ.
    pub twists: Limbs,
}

pub(crate) struct Pass {
    pub radix: usize,
    /// h.
    pub span: usize,
    /// ρ, ρ², …, ρ^(r−1) for each block, as cosine and sine.
    pub twiddles: Vec<[f64; 2]>,
}

impl Shape {
    /// The quickest shape with X² ≥ 2^bits.
    pub fn holding(bits: u32, layout: Layout) -> &'static Self {
        let cost = |points: usize| {
            Some((
                points as f64 * (layout.radices(points)?.0 + LINEAR_COST),
                points,
            ))
        };
        let lengths = ((bits as usize / (2 * layout.spread * 24)).max(FEWEST_POINTS)..)
            .filter(|&points| layout.holds(points, bits));
        let cheapest = lengths
            .filter_map(cost)
            .take(6)
            .min_by(|a, b| a.0.total_cmp(&b.0));
        Self::shared(cheapest.expect("powers of 2 have a transform").1, layout)
    }

    /// The same from only three shapes an octave, for products of every size: tables are never freed.
    pub fn roughly_holding(bits: u32, layout: Layout) -> &'static Self {
        let mut lengths = (2..).flat_map(|octave| [4, 5, 6].map(|points| points << octave));
        let points = lengths.find(|&points| layout.holds(points, bits));
        Self::shared(points.expect("the lengths have no end"), layout)
    }

    fn shared(points: usize, layout: Layout) -> &'static Self {
        static KNOWN: Mutex<BTreeMap<(usize, Layout), &'static OnceLock<Shape>>> =
            Mutex::new(BTreeMap::new());
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let place = *(known.entry((points, layout))).or_insert_with(|| Box::leak(Box::default()));
        drop(known);
        place.get_or_init(|| Self {
            points,
            layout,
            digit_bits: digit_bits(points * layout.spread),
            scale: 1.0 / (points * layout.spread) as f64,
            gaussian: Transform::new(points, layout, 4),
            eisenstein: OnceLock::new(),
        })
    }

    /// Modulo x^length − ω, for products modulo X² + X + 1.
    pub fn eisenstein(&self) -> &Transform {
        (self.eisenstein).get_or_init(|| Transform::new(self.points, self.layout, 3))
    }

    /// The points of one number.
    pub fn length(&self) -> usize {
        self.points * self.layout.spread
    }

    /// log₂ X².
    pub fn bits(&self) -> u32 {
        2 * self.length() as u32 * self.digit_bits
    }
}

impl Layout {
    fn holds(self, points: usize, bits: u32) -> bool {
        2 * points * self.spread * digit_bits(points * self.spread) as usize >= bits as usize
    }

    fn radices(self, points: usize) -> Option<(f64, Vec<usize>)> {
        if self.registers > 16 {
            return cheapest_passes(&ROOMY, points);
        }
        let (cost, mut radices) = cheapest_passes(&CRAMPED, points)?;
        // A narrow first pass is a few percent quicker, as long as the last is narrow too.
        if self.spread == 1 && matches!(radices[..], [_, .., 4, _]) {
            radices.rotate_right(1);
        }
        Some((cost, radices))
    }
}

impl Transform {
    /// For the modulus x^(points·spread) − e^(2πi/order).
    fn new(points: usize, layout: Layout, order: usize) -> Self {
        Self {
            across: (layout.spread > 1).then(|| Across::new(points, layout.spread, order)),
            passes: passes(points, layout, order),
        }
    }
}

impl Across {
    fn new(points: usize, lanes: usize, order: usize) -> Self {
        let turn = order * points * lanes;
        let table = |entries: usize, angle: &dyn Fn(usize, usize) -> usize| {
            let mut table = Limbs::zeroed(2 * entries * lanes);
            for (entry, point) in table.chunks_mut(2 * lanes).enumerate() {
                for lane in 0..lanes {
                    let root = root_of_unity(angle(entry, lane) % turn, turn);
                    [point[lane], point[lanes + lane]] = root.map(f64::to_bits);
                }
            }
            table
        };
        // The angle of a lane's ρ after so many passes.
        let is_upper = |pass: usize, lane: usize| lane & lanes >> (pass + 1) != 0;
        let angle = |passes: usize, lane: usize| {
            let halve = |angle, pass| angle / 2 + usize::from(is_upper(pass, lane)) * turn / 2;
            (0..passes).fold(points * lanes, halve)
        };
        let passes = lanes.ilog2() as usize;
        let mut crossings = table(2 * passes, &|entry, lane| {
            usize::from(is_upper(entry / 2, lane)) * angle(entry / 2, lane) / 2
        });
        for (pass, entries) in crossings.chunks_mut(4 * lanes).enumerate() {
            (0..lanes)
                .for_each(|lane| entries[2 * lanes + lane] = u64::from(is_upper(pass, lane)) << 63);
        }
        Self {
            crossings,
            twists: table(points, &|k, lane| k * angle(passes, lane) / points),
        }
    }
}

/// The cosine and sine of so many parts of a turn. Only an angle of at most an eighth of a turn
/// is rounded, which keeps its error within a last place.
fn root_of_unity(angle: usize, turn: usize) -> [f64; 2] {
    let quarters = (8 * angle + turn) / (2 * turn);
    let rest = (8 * angle) as f64 - (2 * turn * quarters) as f64;
    let (sine, cosine) = (rest / turn as f64 * FRAC_PI_4).sin_cos();
    (0..quarters).fold([cosine, sine], |[x, y], _| [-y, x])
}

/// The longest digits for which a convolution of random numbers, whose coefficients have a standard
/// deviation of √points·radix²/4, stays six deviations below [`LARGEST_COEFFICIENT`].
fn digit_bits(points: usize) -> u32 {
    let room = 4.0 * LARGEST_COEFFICIENT / (6.4 * (points as f64).sqrt());
    room.log2() as u32 / 2
}

/// The cost of the quickest passes for this length, if it has any, and their radices in order.
fn cheapest_passes(radices: &[(usize, f64)], points: usize) -> Option<(f64, Vec<usize>)> {
    if points == 1 {
        return Some((0.0, Vec::new()));
    }
    let dividing = (0..radices.len()).filter(|&i| points.is_multiple_of(radices[i].0));
    let options = dividing.filter_map(|i| {
        let (radix, cycles) = radices[i];
        let (cost, mut all) = cheapest_passes(&radices[i..], points / radix)?;
        all.insert(0, radix);
        Some((cost + cycles, all))
    });
    options.min_by(|a, b| a.0.total_cmp(&b.0))
}

/// The transform modulo x^points − e^(2πi/order), or after a twist x^points − 1. Angles are whole parts of a turn.
fn passes(points: usize, layout: Layout, order: usize) -> Vec<Pass> {
    let turn = order * points;
    let (mut angles, mut span) = (vec![if layout.spread > 1 { 0 } else { points }], points);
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
            twiddles: powers.map(|angle| root_of_unity(angle, turn)).collect(),
        }
    };
    let (_, radices) = layout
        .radices(points)
        .expect("the length was chosen for its radices");
    radices.into_iter().map(pass).collect()
}
