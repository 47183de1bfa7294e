//! Stand-ins for the chores, in which nothing fails but a guess at a twist.

use ecpp_lanes::Backend;

use super::draws;
use crate::algorithms::class_numbers::{ClassNumbers, LARGEST_TABLE};
use crate::algorithms::discriminants::Discriminant;
use crate::algorithms::small_primes::prime_factors;
use crate::algorithms::witness::ladders::{squares_to_multiply, squares_to_split};
use crate::algorithms::witness::radicals::has_cubic_formula;
use crate::chore::{Chore, Means, News, Task};
use crate::cost::Tower;
use crate::cost::constants::CHECK_BYTES;
use crate::cost::timings::Timings;
use crate::proof::{Group, Link, OpenStep, Witness};

/// In batches of tests, from their counts of products: a square root and a cube root of a long number,
/// and a lone number's extra cost in these.
const SQUARE_ROOT: f64 = 1.3;
const CUBE_ROOT: f64 = 3.2;
const ALONE: f64 = 1.25;
/// The verifier's check of a vector of steps, from `--stats` at 1,000 digits.
const CHECK: f64 = 21.0;

/// What a chore takes, in nanoseconds and bytes.
pub(super) struct Cost {
    pub time: f64,
    pub longest_unit: f64,
    pub bytes: f64,
    /// For each step on a GPU, how long its ladders then take, in the card's tests of a lone number.
    pub climbing: Vec<f64>,
}

pub(super) fn news(task: &Task, OpenStep { link, witness, .. }: &OpenStep) -> News {
    let [wrong, right] = [1, 2].map(Witness::Base);
    match task {
        Task::FindWitnesses {
            means: Means::Lanes,
            ..
        } if lacks_formula(link) && link.n.get_bit(2) => News::Twins([wrong, right]),
        Task::FindWitnesses { .. } => News::Witness(Some(right)),
        Task::Check { .. } => News::Checked((*witness == Some(right)).then_some([0; 32])),
    }
}

/// For its twist.
fn lacks_formula(link: &Link) -> bool {
    link.n.get_bit(1)
}

pub(super) fn cost(chore: &Chore, backend: Backend) -> Cost {
    let links = Vec::from_iter(chore.steps.iter().map(|(_, step)| &step.link));
    let timings = |link: &Link| Timings::at(backend, link.n.significant_bits().into());
    if let Task::Check { .. } = chore.task {
        // The verifier has its own lanes, as quick as those of AVX2.
        let time = CHECK * timings(links[0]).test * links.len().max(4) as f64;
        return Cost {
            time,
            longest_unit: time,
            bytes: CHECK_BYTES * f64::from(links[0].n.significant_bits()),
            climbing: Vec::new(),
        };
    }
    if let Task::FindWitnesses {
        means: Means::Gpu, ..
    } = chore.task
    {
        let towers = Vec::from_iter(
            links
                .iter()
                .map(|link| tower(link, backend).unwrap_or_default()),
        );
        let twist = |link: &Link| match lacks_formula(link) {
            true => squares_to_multiply(),
            false => squares_to_split(1.0),
        };
        let time = towers.iter().map(|tower| tower.time).sum();
        return Cost {
            time,
            longest_unit: time,
            bytes: towers.iter().map(|tower| tower.bytes).sum(),
            climbing: Vec::from_iter(
                links
                    .iter()
                    .zip(towers)
                    .map(|(link, tower)| tower.climbing + twist(link)),
            ),
        };
    }
    // A vector takes as long as its first and longest number.
    let in_vectors = |links: &[&Link]| {
        let time = |vector: &[&Link]| match vector.len() {
            1 => ALONE * timings(vector[0]).batch_of_tests(1),
            _ => timings(vector[0]).batch_of_tests(backend.lanes()),
        };
        links.chunks(backend.lanes()).map(time).sum::<f64>()
    };
    let by_formula = Vec::from_iter(links.iter().copied().filter(|link| !lacks_formula(link)));
    let twists = SQUARE_ROOT * in_vectors(&by_formula);
    let mut cost = Cost {
        time: twists,
        longest_unit: twists,
        bytes: 0.0,
        climbing: Vec::new(),
    };
    // The radicals of neighbours share lanes, and the rest is done one tower at a time.
    for vector in links.chunks(backend.lanes()) {
        let (mut square_roots, mut cube_roots) = (0f64, 0f64);
        for link in vector {
            let (tower, test) = (tower(link, backend).unwrap_or_default(), timings(link).test);
            square_roots = square_roots.max(tower.square_roots);
            cube_roots = cube_roots.max(tower.cube_roots);
            cost.time += tower.time + tower.splitting * test;
            cost.longest_unit =
                (cost.longest_unit).max(tower.time + tower.dearest_splitting * test);
            cost.bytes += tower.bytes;
        }
        cost.time += (SQUARE_ROOT * square_roots + CUBE_ROOT * cube_roots) * in_vectors(vector);
    }
    cost
}

fn tower(link: &Link, backend: Backend) -> Option<Tower> {
    let Group::Curve { d, .. } = link.group else {
        return None;
    };
    let mut primes = Vec::from_iter(prime_factors(d));
    primes.dedup();
    let primes = primes.len() as u8;
    let solvable = |class_number| {
        Tower::of(
            Discriminant {
                d,
                class_number,
                primes,
            },
            backend.lanes(),
            has_cubic_formula(&link.n),
        )
    };
    let in_table = (d <= LARGEST_TABLE).then(|| ClassNumbers::up_to(d).of(d));
    (in_table.and_then(solvable)).or_else(|| solvable(draws::class_number(d, primes)))
}
