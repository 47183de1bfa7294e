//! Stand-ins for the chores, none of which fails.

use ecpp_lanes::Backend;

use super::draws;
use crate::algorithms::class_numbers::{ClassNumbers, LARGEST_TABLE};
use crate::algorithms::small_primes::prime_factors;
use crate::algorithms::witness::radicals::has_cubic_formula;
use crate::chore::{Chore, News, Task};
use crate::cost::Tower;
use crate::cost::constants::CHECK_BYTES;
use crate::cost::timings::Timings;
use crate::proof::{Group, Link, Witness};

/// In batches of tests, from their counts of products: a square root and a cube root of a long number, the
/// multiplication that chooses a twist, and a lone number's extra cost in these.
const SQUARE_ROOT: f64 = 1.3;
const CUBE_ROOT: f64 = 3.2;
const TWIST: f64 = 16.0;
const ALONE: f64 = 1.25;
/// The verifier's check of a vector of steps, from `--stats` at 1,000 digits.
const CHECK: f64 = 21.0;

/// What a chore takes, in nanoseconds and bytes.
pub(super) struct Cost {
    pub time: f64,
    pub longest_unit: f64,
    pub bytes: f64,
}

pub(super) fn news(task: &Task) -> News {
    match task {
        Task::FindWitnesses { .. } => News::Witness(Some(Witness::Base(2))),
        Task::Check { .. } => News::Checked(Some([0; 32])),
    }
}

pub(super) fn cost(chore: &Chore, backend: Backend) -> Cost {
    let links = Vec::from_iter(chore.steps.iter().map(|(_, step)| &step.link));
    let timings = Timings::at(backend, links[0].n.significant_bits().into());
    if let Task::Check { .. } = chore.task {
        // The verifier has its own lanes, as quick as those of AVX2.
        let time = CHECK * timings.test * links.len().max(4) as f64;
        return Cost {
            time,
            longest_unit: time,
            bytes: CHECK_BYTES * f64::from(links[0].n.significant_bits()),
        };
    }
    let towers = Vec::from_iter(links.iter().filter_map(|link| tower(link, backend)));
    let batches = |count: usize| match count {
        1 => ALONE * timings.batch_of_tests(1),
        _ => timings.batch_of_tests(timings.lanes) * count.div_ceil(timings.lanes) as f64,
    };
    // The others have their twist from one power.
    let multiplied = links.iter().filter(|link| link.n.get_bit(1)).count();
    let twists = TWIST * batches(multiplied) + SQUARE_ROOT * batches(links.len() - multiplied);
    let most = |part: fn(&Tower) -> f64| towers.iter().map(part).fold(0.0, f64::max);
    // The radicals of neighbours share lanes, and the rest is done one tower at a time.
    let radicals =
        SQUARE_ROOT * most(|tower| tower.square_roots) + CUBE_ROOT * most(|tower| tower.cube_roots);
    let apart = towers
        .iter()
        .map(|tower| tower.time + tower.splitting * timings.test);
    let floor = most(|tower| tower.time) + most(|tower| tower.dearest_splitting) * timings.test;
    Cost {
        time: radicals * batches(links.len()) + twists + apart.sum::<f64>(),
        longest_unit: floor.max(twists),
        bytes: towers.iter().map(|tower| tower.bytes).sum(),
    }
}

fn tower(link: &Link, backend: Backend) -> Option<Tower> {
    let Group::Curve { d, .. } = link.group else {
        return None;
    };
    let mut primes = Vec::from_iter(prime_factors(d));
    primes.dedup();
    let solvable = |h| Tower::of(d, h, backend.lanes(), has_cubic_formula(&link.n));
    let in_table = (d <= LARGEST_TABLE).then(|| ClassNumbers::up_to(d).of(d));
    (in_table.and_then(solvable)).or_else(|| solvable(draws::class_number(d, primes.len() as u8)))
}
