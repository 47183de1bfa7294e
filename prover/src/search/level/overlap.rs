//! The search with a GPU, which has one round in flight while the CPU does other work.
//!
//! Whichever of the two would be idle may do work whose bid is somewhat below the best.

use std::time::Instant;

use super::{Action, Level};
use crate::algorithms::prime_tests::PrimeTest;
use crate::algorithms::signed_primes::StartRoots;
use crate::error::Error;
use crate::search::candidates::Name;
use crate::search::context::Context;
use crate::stats::Phase;
use crate::workers::Flight;

pub(super) enum InFlight {
    /// With the bid that they were launched at.
    Tests(Flight<PrimeTest>, Vec<Name>, f64),
    Roots(Flight<StartRoots>),
}

impl Level {
    /// What to do, given the best action and its bid.
    pub(super) fn overlapped(
        &mut self,
        (bid, best): (f64, Action),
        retreat_bid: f64,
        context: &mut Context,
    ) -> Action {
        let (flight_bid, has_landed) = match (&mut self.flight, &best) {
            (_, Action::PlanRoots) | (None, Action::Accept(_) | Action::Retreat) => return best,
            (None, _) => {
                let least = self.pricing.least_bid_for_idle_gpu(bid).max(retreat_bid);
                return match self
                    .best_of(least, context, |action| self.goes_to_gpu(action))
                    .1
                {
                    Action::Retreat => best,
                    launch => launch,
                };
            }
            (Some(InFlight::Tests(flight, _, bid)), _) => (*bid, flight.has_landed()),
            (Some(InFlight::Roots(flight)), _) => {
                let bid = self.discriminants.roots_bid();
                (bid.unwrap_or(f64::INFINITY), flight.has_landed())
            }
        };
        // Wider limits could change the roots that are wanted.
        let can_start = |action: &Action| {
            !has_landed && !self.goes_to_gpu(action) && !matches!(action, Action::Widen)
        };
        let least = self
            .pricing
            .least_bid_for_idle_cpu(flight_bid)
            .max(retreat_bid);
        match self.best_of(least, context, can_start) {
            (_, Action::Retreat) => Action::Land,
            (bid, Action::Accept(_)) if bid < flight_bid => Action::Land,
            (_, Action::Cornacchia(_)) => Action::Cornacchia(least),
            (_, action) => action,
        }
    }

    fn goes_to_gpu(&self, action: &Action) -> bool {
        match action {
            Action::Test(_) => self.pricing.tests.is_on_gpu,
            Action::TakeRoots => self.pricing.roots.is_on_gpu,
            _ => false,
        }
    }

    pub(super) fn launch_tests(&mut self, places: &[usize], context: &mut Context) {
        let (start, candidates) = (Instant::now(), &mut self.candidates);
        let bid = self.pricing.test_bid(&candidates.values(places));
        let flight = context
            .dispatcher
            .launch(PrimeTest, &candidates.cofactors(places));
        self.flight = Some(InFlight::Tests(flight, candidates.start_tests(places), bid));
        context.stats.charge(Phase::PrimeTests, start, 0);
    }

    pub(super) fn launch_roots(&mut self, context: &mut Context) {
        let (start, (job, items)) = (Instant::now(), self.wanted_roots());
        self.flight = Some(InFlight::Roots(context.dispatcher.launch(job, &items)));
        context.stats.charge(Phase::SquareRoots, start, 0);
    }

    /// Waits for the flight. Returns a residue that has no root, if it meets one.
    pub(super) fn land(&mut self, context: &mut Context) -> Result<Option<i32>, Error> {
        match self.flight.take() {
            Some(InFlight::Tests(flight, names, _)) => {
                let verdicts = context.land(Phase::PrimeTests, flight)?;
                self.record_tests(&names, verdicts);
                Ok(None)
            }
            Some(InFlight::Roots(flight)) => {
                let started = context.land(Phase::SquareRoots, flight)?;
                self.finish_roots(started, context)
            }
            None => Ok(None),
        }
    }

    /// Leaves the level as if the flight had never been launched.
    pub fn call_off(&mut self) {
        match self.flight.take() {
            Some(InFlight::Tests(flight, ..)) => {
                flight.call_off();
                self.candidates.call_off_tests();
            }
            Some(InFlight::Roots(flight)) => flight.call_off(),
            None => {}
        }
    }
}
