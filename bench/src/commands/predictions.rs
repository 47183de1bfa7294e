//! The heuristics of Bosma, Cator, Járai and Kiss, *Primality proofs with elliptic curves:
//! heuristics and analysis* (2015), sections 3.6 and 5, beside counts from `prove --stats`.
//!
//! For a step from n, with trial division up to B:
//! - A discriminant of class number h gives 2 orders with chance 1/2h. If its t signed prime
//!   factors are residues, which happens with chance 2^−t, it therefore gives 2^t/h on average.
//! - What trial division leaves of an order is prime with chance e^γ ln B / ln n (Mertens).
//! - A prime p divides an order with chance 1/p, so a step gains Σ log₂ p / p ≈ log₂ B bits.
//! - If each number has a Poisson number of usable orders with mean λ, the chance p that it leads
//!   all the way down satisfies p = 1 − e^(−λp). The others are given up.

use std::f64::consts::EULER_GAMMA;

use anyhow::Result;

use crate::primes::{Selection, digits};
use crate::programs::{Invocation, Setup};
use crate::prover_stats::{Stats, Step};
use crate::table::{Table, cell, figure, percent};

/// The paper's setting: only curves, and a sharp bound on the factors that are removed.
const OPTIONS: &str = "--strip=off --format=pari";

const NOTES: &str = "\
Counts are over the steps of the finished chains. The measured orders leave out any that were still
waiting for trial division. The prover tests the orders with the largest gain first and stops once
it has a good step, whereas the predicted gain is that of any usable order. The predicted share of
backtracks is that of a search with a fixed number of orders a step, here the measured mean; the
prover can widen a search instead.";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    setup: Setup,
}

pub fn run(arguments: &Arguments) -> Result<String> {
    let primes = arguments.selection.primes()?;
    let programs = arguments.setup.programs()?;
    let invocation = Invocation::with_options(OPTIONS);
    let (mut table, mut backends) = (Table::default(), Vec::new());
    for primes in primes.chunk_by(|a, b| digits(a) == digits(b)) {
        let size = digits(&primes[0]);
        eprintln!("{} primes of {size} digits", primes.len());
        let stats_of = |n| Ok(programs.prove(n, &invocation)?.stats);
        let runs = primes.iter().map(stats_of).collect::<Result<Vec<_>>>()?;
        for row in compare(&runs) {
            table.push([
                cell("Digits", size),
                cell("Quantity", row.quantity),
                cell("Formula", row.formula),
                cell("Predicted", (row.unit)(row.predicted)),
                cell("Measured", (row.unit)(row.measured)),
                cell("Sample", row.sample),
            ]);
        }
        backends.extend(runs.into_iter().map(|stats| stats.backend));
    }
    let caption = programs.machine.caption(&backends);
    Ok(format!(
        "{caption} Options: `{OPTIONS}`.\n\n{table}\n{NOTES}"
    ))
}

struct Comparison {
    quantity: &'static str,
    formula: String,
    predicted: f64,
    measured: f64,
    /// How many discriminants, orders or steps were counted.
    sample: f64,
    unit: fn(f64) -> String,
}

fn compare(runs: &[Stats]) -> [Comparison; 4] {
    let total = |of: fn(&Step) -> f64| runs.iter().flat_map(|run| &run.steps).map(of).sum::<f64>();
    let steps = total(|_| 1.0);
    let discriminants = total(|step| step.discriminants_tried as f64);
    let tested = total(|step| step.orders_tested as f64);
    let lambda = total(|step| step.orders_tried as f64 * usable_chance(step)) / steps;
    let backtracks: f64 = runs.iter().map(|run| run.backtracks.len() as f64).sum();
    [
        Comparison {
            quantity: "Orders per discriminant",
            formula: "2^t / h".into(),
            predicted: total(|step| step.orders_expected) / discriminants,
            measured: total(|step| step.orders_tried as f64) / discriminants,
            sample: discriminants,
            unit: figure,
        },
        Comparison {
            quantity: "Chance that an order is usable",
            formula: "e^γ ln B / ln n".into(),
            predicted: total(|step| step.orders_tested as f64 * usable_chance(step)) / tested,
            measured: total(|step| step.orders_usable as f64) / tested,
            sample: tested,
            unit: percent,
        },
        Comparison {
            quantity: "Bits per step",
            formula: "log₂ B".into(),
            predicted: total(bound_bits) / steps,
            measured: total(|step| step.bits_gained) / steps,
            sample: steps,
            unit: figure,
        },
        Comparison {
            quantity: "Share of backtracks",
            formula: format!("1 − p = e^(−λp), λ = {}", figure(lambda)),
            predicted: dead_end_chance(lambda),
            measured: backtracks / (steps + backtracks),
            sample: steps + backtracks,
            unit: percent,
        },
    ]
}

fn bound_bits(step: &Step) -> f64 {
    (step.smoothness_bound as f64).log2()
}

fn usable_chance(step: &Step) -> f64 {
    EULER_GAMMA.exp() * bound_bits(step) / f64::from(step.bits)
}

/// The least root of x = e^(λ(x − 1)), where x = 1 − p. Iteration from 0 climbs to it.
fn dead_end_chance(lambda: f64) -> f64 {
    (0..10_000).fold(0.0, |x: f64, _| (lambda * (x - 1.0)).exp())
}

#[cfg(test)]
mod tests {
    use rug::Integer;
    use rug::integer::IsPrime;

    use super::*;

    #[test]
    fn a_search_survives_only_with_more_than_one_usable_order_a_step() {
        assert!((dead_end_chance(0.5) - 1.0).abs() < 1e-9);
        // x = 1/2 solves the equation when λ = 2 ln 2.
        assert!((dead_end_chance(4f64.ln()) - 0.5).abs() < 1e-9);
    }

    #[test]
    fn the_usable_chance_matches_a_count_of_integers() {
        let step = Step {
            bits: 128,
            smoothness_bound: 256,
            ..Step::default()
        };
        let smooth = Integer::from(Integer::factorial(256));
        let is_usable = |offset: &u32| {
            let m = (Integer::from(1) << step.bits) - offset;
            let smooth_part = m.clone().gcd(&smooth);
            (m / smooth_part).is_probably_prime(1) != IsPrime::No
        };
        let counted = (1..=10_000).filter(is_usable).count() as f64 / 1e4;
        let quotient = counted / usable_chance(&step);
        assert!((0.9..1.2).contains(&quotient), "{quotient}");
    }
}
