//! Rho, p ± 1 and ECM on the composite pieces of n − 1 and n + 1.
//!
//! An attempt gains about as many bits on a piece of any size, since a long cofactor is prime
//! less often. So the next attempt is the one that finds a factor at the least cost. Costs come from
//! the model and not from a clock, so a resumed run asks for what its checkpoint remembers.

use ecpp_lanes::{Backend, Pause, Stopped};
use rug::Integer;
use serde::{Deserialize, Serialize};

use super::neighbours::{Neighbours, Origin};
use crate::algorithms::factoring::{Bounds, Stripping};
use crate::algorithms::modular::mix;
use crate::binary::Binary;
use crate::cost::timings::Timings;
use crate::error::Error;
use crate::job::Job;
use crate::search::context::Context;
use crate::settings::Method;
use crate::stats::Phase;

/// The attempts of one round, for each worker.
const ROUND: usize = 4;
/// No product of lone numbers takes fewer nanoseconds, however short they are.
const LEAST_PRODUCT: f64 = 100.0;

/// For each attempt on a number, the factor that it finds. Unlike [`Stripping`], which gives many
/// numbers the same attempt, this keeps many workers busy with a few.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Splitting;

impl Job for Splitting {
    const NAME: &'static str = "splitting";
    type Item = (Binary, Method, Bounds, u64);
    type Output = Option<Binary>;

    fn run(
        &self,
        attempts: &[Self::Item],
        backend: Backend,
        pause: &Pause,
    ) -> Result<Vec<Option<Binary>>, Stopped> {
        let split = |&(ref number, method, bounds, seed): &Self::Item| {
            let job = Stripping {
                method,
                bounds,
                seed,
            };
            let rest = job
                .run(std::slice::from_ref(number), backend, pause)?
                .swap_remove(0);
            Ok(rest.map(|rest| Binary(Integer::from(&number.0 / &rest.0))))
        };
        attempts.iter().map(split).collect()
    }
}

/// One round on the pieces of at least this origin, within the seconds of one worker.
/// Returns those that it took, which are none if no attempt fits.
pub(super) fn round(
    neighbours: &mut Neighbours,
    least: Origin,
    allowance: f64,
    context: &mut Context,
) -> Result<f64, Error> {
    let (backend, workers) = (
        context.dispatcher.workers.backend(),
        context.dispatcher.workers.count(),
    );
    let (pricing, seed) = (context.pricing(neighbours.n), context.settings.seed);
    let (schedule, mut items, mut spent) = (context.schedule(&pricing), Vec::new(), 0.0);
    while items.len() < ROUND * workers {
        let pieces = neighbours.pieces.iter_mut();
        let offers = pieces
            .filter(|piece| piece.origin >= least)
            .filter_map(|piece| {
                let attempt = schedule.attempt(piece.attempts)?;
                let bits = f64::from(piece.value.significant_bits());
                let product = Timings::at(backend, bits).batch_of_tests(1) / bits;
                let seconds = attempt.squarings * product.max(LEAST_PRODUCT) / 1e9;
                (spent + seconds <= allowance).then_some((
                    seconds / attempt.factors,
                    seconds,
                    attempt,
                    piece,
                ))
            });
        let Some((_, seconds, attempt, piece)) = offers.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            break;
        };
        let (number, seed) = (
            Binary(piece.value.clone()),
            mix(seed, piece.attempts as u64),
        );
        items.push((number, attempt.method, attempt.bounds, seed));
        piece.attempts += 1;
        spent += seconds;
    }
    for Binary(factor) in context
        .run(Phase::Stripping, &Splitting, &items, 1)?
        .iter()
        .flatten()
    {
        neighbours.split_by(factor, Origin::Rest);
    }
    Ok(spent)
}
