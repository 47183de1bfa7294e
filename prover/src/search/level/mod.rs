//! The search for one step down from n.
//!
//! Every way of going on has a *bid*, in bits: the value of a step at which that way just pays
//! for itself (see [`crate::cost`]). The search always takes the way with the highest bid,
//! one batch at a time. That is Weitzman's rule for opening boxes of known cost and chance.

mod overlap;
mod rounds;

use std::collections::BTreeMap;
use std::mem::take;
use std::time::Instant;

use rug::Integer;

use super::candidates::{Candidate, Candidates, Source, Status};
use super::context::Context;
use super::discriminants::Discriminants;
use crate::algorithms::class_numbers::ClassNumbers;
use crate::algorithms::cornacchia::Cornacchia;
use crate::algorithms::signed_primes::FinishRoots;
use crate::binary::Binary;
use crate::cost::{Attempt, Pricing};
use crate::error::Error;
use crate::proof::Group;
use crate::settings::Strip;
use crate::stats::{Phase, StepStats};
use overlap::InFlight;

pub(super) enum Outcome {
    /// A probable prime to step to, and the bid of the best way left if it is given up.
    Step(Candidate, f64),
    /// Giving up n is cheaper than going on, or nothing is left to try.
    Retreat,
    /// This residue has no square root, so n is composite.
    Composite(i32),
}

enum Action {
    Accept(usize),
    Test(Vec<usize>),
    Strip(Attempt, Vec<usize>),
    TrialDivide,
    /// Discriminants, down to this bid.
    Cornacchia(f64),
    PlanRoots,
    TakeRoots,
    /// Wait for the GPU.
    Land,
    Widen,
    Retreat,
}

pub(super) struct Level {
    /// Holds n and the roots.
    cornacchia: Cornacchia,
    pub pricing: Pricing,
    /// Holds the non-residue, once it is known.
    finish_roots: FinishRoots,
    discriminants: Discriminants,
    /// Groups that wait for trial division.
    undivided: Vec<Source>,
    candidates: Candidates,
    /// Groups whose order has no small factor, for a step with s = 1 if all else fails. Only a
    /// final level keeps them.
    last_resort: Option<Vec<Source>>,
    flight: Option<InFlight>,
    pub stats: StepStats,
}

impl Level {
    /// A level is *final* if it is searched for as long as anything is left to try.
    pub fn new(n: &Integer, is_final: bool, context: &mut Context) -> Result<Self, Error> {
        let (pricing, allowed) = (context.pricing_with_gpu(n), context.settings.allowed);
        context.announce(Phase::Tables);
        let start = Instant::now();
        let (workers, pause) = (context.dispatcher.workers, context.dispatcher.pause());
        if workers.are_in_this_process() {
            pricing.division.prepare(workers.backend(), n, pause)?;
            ClassNumbers::up_to(pricing.table_limit);
        }
        context.stats.charge(Phase::Tables, start, 0);
        let classical = [Group::NMinusOne, Group::NPlusOne].map(|group| Source {
            group,
            class_number: None,
            curve_bits: pricing.classical_bits(),
        });
        let is_allowed = |source: &Source| allowed.admits_group(&source.group);
        Ok(Self {
            cornacchia: Cornacchia {
                n: n.clone(),
                roots: Vec::new(),
            },
            finish_roots: FinishRoots {
                n: n.clone(),
                non_residue: None,
            },
            discriminants: Discriminants::new(),
            undivided: classical.into_iter().filter(is_allowed).collect(),
            candidates: Candidates::new(n, allowed, &pricing),
            last_resort: (is_final && allowed.trivial_cofactor).then(Vec::new),
            flight: None,
            stats: StepStats {
                smoothness_bound: 1 << pricing.division.bound_bits,
                ..StepStats::default()
            },
            pricing,
        })
    }

    pub fn n(&self) -> &Integer {
        &self.cornacchia.n
    }

    /// Those of the signed primes of a curve's discriminant.
    pub fn genus_roots(&self, group: &Group) -> Vec<(i32, Binary)> {
        match *group {
            Group::Curve { d, .. } => self.cornacchia.roots_of_factors(d).cloned().collect(),
            _ => Vec::new(),
        }
    }

    /// Does the best action. The search is over at a step, or once no bid is above `retreat_bid`.
    pub fn advance(
        &mut self,
        retreat_bid: f64,
        context: &mut Context,
    ) -> Result<Option<Outcome>, Error> {
        let best = self.best_of(retreat_bid, context, |_| true);
        let action = match self.pricing.uses_gpu() {
            true => self.overlapped(best, retreat_bid, context),
            false => best.1,
        };
        match action {
            Action::Accept(place) => return Ok(self.accept(place, context)),
            Action::Test(places) if self.pricing.tests.is_on_gpu => {
                self.launch_tests(&places, context)
            }
            Action::Test(places) => self.test(&places, context)?,
            Action::Strip(attempt, places) => self.strip(attempt, &places, context)?,
            Action::TrialDivide => self.trial_divide(context)?,
            Action::Cornacchia(least_bid) => self.find_orders(least_bid, context)?,
            Action::PlanRoots => self.plan_roots(context)?,
            Action::TakeRoots if self.pricing.roots.is_on_gpu => self.launch_roots(context),
            Action::TakeRoots => return Ok(self.take_roots(context)?.map(Outcome::Composite)),
            Action::Land => return Ok(self.land(context)?.map(Outcome::Composite)),
            Action::Widen => self.discriminants.widen(&self.pricing, context)?,
            Action::Retreat if self.fall_back_on_whole_orders() => {}
            Action::Retreat => return Ok(Some(Outcome::Retreat)),
        }
        Ok(None)
    }

    /// The step to a probable prime, unless that was given up before.
    fn accept(&mut self, place: usize, context: &mut Context) -> Option<Outcome> {
        let candidate = self.candidates.remove(place);
        if context.abandoned.contains(&candidate.q) {
            return None;
        }
        self.call_off();
        let runner_up = self.best_of(f64::NEG_INFINITY, context, |_| true).0;
        self.discriminants.shrink();
        Some(Outcome::Step(candidate, runner_up))
    }

    /// Makes candidates of the orders that were set aside, and says whether there were any. vcert
    /// refuses a step with q > n, and FLINT one with s = 1.
    fn fall_back_on_whole_orders(&mut self) -> bool {
        let sources = self.last_resort.as_mut().map(take).unwrap_or_default();
        let (n, had_any) = (&self.cornacchia.n, !sources.is_empty());
        let with_order = |source: Source| {
            let order = source.group.order(n);
            (order != *n).then_some((source, order))
        };
        (self.candidates).extend(sources.into_iter().filter_map(with_order), &self.pricing);
        had_any
    }

    /// The wanted action with the highest bid, and that bid. If none is above `retreat_bid`, it is
    /// to retreat.
    fn best_of(
        &self,
        retreat_bid: f64,
        context: &mut Context,
        is_wanted: impl Fn(&Action) -> bool,
    ) -> (f64, Action) {
        let (pricing, candidates, discriminants) =
            (&self.pricing, &self.candidates, &self.discriminants);
        let Some(roots_bid) = discriminants.roots_bid() else {
            return (f64::INFINITY, Action::PlanRoots);
        };
        let accept = |place| {
            (
                candidates.get(place).value + pricing.test_bits,
                Action::Accept(place),
            )
        };
        let passed = candidates
            .best(|c| c.status == Status::ProbablePrime)
            .next();
        let untested = candidates.best(|c| c.status == Status::Untested);
        let untested: Vec<usize> = untested.take(pricing.tests.width).collect();
        let others = [
            (
                pricing.test_bid(&candidates.values(&untested)),
                Action::Test(untested),
            ),
            (
                pricing.division_bid(self.undivided.len()),
                Action::TrialDivide,
            ),
            (
                discriminants.ready_bid(),
                Action::Cornacchia(roots_bid.max(retreat_bid)),
            ),
            (roots_bid, Action::TakeRoots),
            (discriminants.widening_bid(pricing), Action::Widen),
        ];
        let better = |best: (f64, Action), next: (f64, Action)| {
            if next.0 > best.0 && is_wanted(&next.1) {
                next
            } else {
                best
            }
        };
        let offers = passed.map(accept).into_iter().chain(others);
        let best = offers.fold((retreat_bid, Action::Retreat), better);
        if pricing.may_strip(best.0) || matches!(context.settings.strip, Strip::Always(_)) {
            return self
                .stripping_offers(context)
                .into_iter()
                .fold(best, better);
        }
        best
    }

    /// For each attempt that some cofactors are due for, the best of them.
    fn stripping_offers(&self, context: &mut Context) -> Vec<(f64, Action)> {
        let (pricing, candidates) = (&self.pricing, &self.candidates);
        let mut due: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for place in candidates.best(|c| matches!(c.status, Status::Untested | Status::Composite)) {
            let places = due.entry(candidates.get(place).attempts).or_default();
            places.extend((places.len() < pricing.stripping.width).then_some(place));
        }
        let offer = |(attempts, places): (usize, Vec<usize>)| {
            let attempt = context.schedule(pricing).attempt(attempts)?;
            let bid = pricing.strip_bid(attempt, &candidates.values(&places));
            Some((bid, Action::Strip(attempt, places)))
        };
        due.into_iter().filter_map(offer).collect()
    }
}
