//! The round of work behind each action of a level.

use std::sync::Arc;

use rug::Integer;

use super::Level;
use crate::algorithms::cornacchia::all_traces;
use crate::algorithms::factoring::Stripping;
use crate::algorithms::modular::mix;
use crate::algorithms::prime_tests::PrimeTest;
use crate::algorithms::signed_primes::StartRoots;
use crate::algorithms::square_root::SquareRoots;
use crate::algorithms::trial_division::TrialDivision;
use crate::binary::Binary;
use crate::cost::Attempt;
use crate::error::Error;
use crate::proof::Group;
use crate::search::candidates::{Name, Source};
use crate::search::context::Context;
use crate::stats::Phase;

impl Level {
    pub(super) fn plan_roots(&mut self, context: &mut Context) -> Result<(), Error> {
        (self.discriminants).pick_roots(&self.cornacchia.n, &self.pricing);
        // The first are taken whatever they bid, so a GPU need not wait for that.
        let is_first = self.cornacchia.roots.is_empty() && self.flight.is_none();
        if self.pricing.roots.is_on_gpu && is_first && !self.discriminants.wanted_roots().is_empty()
        {
            self.launch_roots(context);
        }
        self.discriminants.price_roots(&self.pricing, context)
    }

    /// Returns a residue that has no root, if it meets one.
    pub(super) fn take_roots(&mut self, context: &mut Context) -> Result<Option<i32>, Error> {
        let ((job, items), round) = (self.wanted_roots(), self.pricing.roots);
        let started = context.run_in_lanes(Phase::SquareRoots, &job, &items, round)?;
        self.finish_roots(started, context)
    }

    /// The residues, and after the first of them the non-residue that finishing may need.
    pub(super) fn wanted_roots(&self) -> (StartRoots, Vec<i32>) {
        let primes = self.discriminants.wanted_roots().iter().copied();
        let items = primes.chain(self.wanted_non_residue().map(u32::cast_signed));
        let n = self.n().clone();
        (StartRoots { n }, items.collect())
    }

    fn wanted_non_residue(&self) -> Option<u32> {
        let is_first = self.cornacchia.roots.is_empty();
        is_first.then(|| SquareRoots::new(self.n()).wanted_non_residue())?
    }

    /// Takes in the long parts of [`Self::wanted_roots`], and returns as [`Self::take_roots`] does.
    pub(super) fn finish_roots(
        &mut self,
        mut started: Vec<Binary>,
        context: &mut Context,
    ) -> Result<Option<i32>, Error> {
        if let Some(z) = self.wanted_non_residue() {
            self.finish_roots.non_residue = started.pop().map(|started| (z, started));
        }
        let (phase, primes) = (Phase::SquareRoots, self.discriminants.wanted_roots());
        let items = Vec::from_iter(primes.iter().copied().zip(started));
        let batch_size = self.pricing.finishing_batch(items.len());
        let roots = context.run_uncounted(phase, &self.finish_roots, &items, batch_size)?;
        for (&p, root) in primes.iter().zip(roots) {
            match root {
                Some(root) => self.cornacchia.roots.push(Arc::new((p, root))),
                None => return Ok(Some(p)),
            }
        }
        self.stats.square_roots += primes.len() as u64;
        self.discriminants.add_roots();
        Ok(None)
    }

    pub(super) fn find_orders(
        &mut self,
        least_bid: f64,
        context: &mut Context,
    ) -> Result<(), Error> {
        let wanted = self.pricing.orders_wanted(self.undivided.len());
        let taken = self.discriminants.take(wanted, least_bid);
        let items = Vec::from_iter(taken.iter().map(|offer| offer.discriminant));
        let batch_size = self.pricing.cornacchia_batch(items.len());
        let traces = context.run(Phase::Cornacchia, &self.cornacchia, &items, batch_size)?;
        for (offer, trace) in taken.iter().zip(traces) {
            let d = offer.discriminant.d;
            let traces = trace.map(|t| all_traces(&self.cornacchia.n, d, t.0));
            self.undivided
                .extend(traces.into_iter().flatten().map(|trace| Source {
                    group: Group::Curve { d, trace },
                    class_number: Some(offer.discriminant.class_number),
                    curve_bits: offer.curve_bits.into(),
                }));
            self.stats.orders_expected += offer.discriminant.orders();
        }
        self.stats.discriminants_tried += taken.len() as u64;
        Ok(())
    }

    pub(super) fn trial_divide(&mut self, context: &mut Context) -> Result<(), Error> {
        let (count, batch_size) = self.pricing.division_batches(self.undivided.len());
        let (n, division) = (&self.cornacchia.n, self.pricing.division);
        let sources = Vec::from_iter(self.undivided.drain(..count));
        let items_of = |share| {
            sources
                .iter()
                .map(move |source| (share, Binary(source.group.trace())))
        };
        let items = Vec::from_iter((0..division.shares()).flat_map(items_of));
        let job = TrialDivision {
            n: n.clone(),
            division,
        };
        let parts = context.run_uncounted(Phase::TrialDivision, &job, &items, batch_size)?;
        context.stats.add(Phase::TrialDivision, 0.0, count);
        let mut usable = Vec::new();
        for (place, source) in sources.into_iter().enumerate() {
            let smooth: Integer = parts[place..]
                .iter()
                .step_by(count)
                .map(|part| &part.0)
                .product();
            if smooth != 1 {
                let q = source.group.order(n) / smooth;
                usable.push((source, q));
            } else if let Some(last_resort) = &mut self.last_resort {
                last_resort.push(source);
            }
        }
        self.candidates.extend(usable.into_iter(), &self.pricing);
        self.stats.orders_tried += count as u64;
        Ok(())
    }

    pub(super) fn strip(
        &mut self,
        attempt: Attempt,
        places: &[usize],
        context: &mut Context,
    ) -> Result<(), Error> {
        let attempts = self.candidates.get(places[0]).attempts;
        let job = Stripping {
            method: attempt.method,
            bounds: attempt.bounds,
            seed: mix(context.settings.seed, attempts as u64),
        };
        let cofactors = self.candidates.cofactors(places);
        let shorter =
            context.run_in_lanes(Phase::Stripping, &job, &cofactors, self.pricing.stripping)?;
        let results = places
            .iter()
            .copied()
            .zip(shorter.into_iter().map(|q| Some(q?.0)));
        self.candidates
            .record_stripping(results, job.method, &self.pricing);
        Ok(())
    }

    pub(super) fn test(&mut self, places: &[usize], context: &mut Context) -> Result<(), Error> {
        let (cofactors, round) = (self.candidates.cofactors(places), self.pricing.tests);
        let verdicts = context.run_in_lanes(Phase::PrimeTests, &PrimeTest, &cofactors, round)?;
        let names = self.candidates.start_tests(places);
        self.record_tests(&names, verdicts);
        Ok(())
    }

    pub(super) fn record_tests(&mut self, names: &[Name], verdicts: Vec<bool>) {
        self.candidates.record_tests(names, &verdicts);
        self.stats.orders_tested += names.len() as u64;
        self.stats.orders_usable += verdicts.into_iter().map(u64::from).sum::<u64>();
    }
}
