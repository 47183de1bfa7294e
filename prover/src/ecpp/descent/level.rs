//! The search for one step down from n.
//!
//! Every way of going on has an *index*, in bits: the value of a step at which that way just pays
//! for itself (see [`crate::ecpp::cost`]). The search always takes the way with the highest index,
//! one batch at a time. That is Weitzman's rule for opening boxes of known cost and chance.

use std::time::Instant;

use rug::Integer;

use super::Context;
use super::candidates::{Candidate, Candidates, Source, Status};
use super::cornacchia::{Cornacchia, all_traces};
use super::discriminants::Discriminants;
use super::prime_tests::PrimeTest;
use super::signed_primes::StartRoots;
use super::trial_division::TrialDivision;
use crate::ecpp::arithmetic::mix;
use crate::ecpp::arithmetic::square_root::SquareRoots;
use crate::ecpp::cost::Plan;
use crate::ecpp::strip::Stripping;
use crate::error::Error;
use crate::proof::Group;
use crate::stats::{Phase, StepStats};

pub(super) enum Outcome {
    /// A probable prime to step to, and the index of the best way left if it is given up.
    Step(Candidate, f64),
    /// Giving up n is cheaper than going on, or nothing is left to try.
    Retreat,
    /// This residue has no square root, so n is composite.
    Composite(i32),
}

enum Action {
    Accept(usize),
    Test(Vec<usize>),
    Strip(Vec<usize>),
    TrialDivide,
    /// Discriminants, down to this index.
    Cornacchia(f64),
    TakeRoots,
    Widen,
    Retreat,
}

pub(super) struct Level {
    /// Holds n and the roots.
    cornacchia: Cornacchia,
    pub plan: Plan,
    square_roots: SquareRoots,
    discriminants: Discriminants,
    /// Groups that wait for trial division.
    undivided: Vec<Source>,
    candidates: Candidates,
    allows_trivial_cofactor: bool,
    pub stats: StepStats,
}

impl Level {
    pub fn new(n: &Integer, is_first: bool, context: &Context) -> Self {
        let (plan, allowed) = (context.plan(n), context.settings.allowed);
        let classical = [Group::NMinusOne, Group::NPlusOne].map(|group| Source {
            group,
            class_number: None,
            curve_bits: plan.classical_bits(),
        });
        Self {
            cornacchia: Cornacchia {
                n: n.clone(),
                roots: Vec::new(),
            },
            square_roots: SquareRoots::new(n),
            discriminants: Discriminants::new(n, &plan),
            undivided: Vec::from_iter(classical.into_iter().filter(|_| allowed.classical_steps)),
            candidates: Candidates::new(n),
            allows_trivial_cofactor: is_first && allowed.trivial_cofactor,
            stats: StepStats {
                smoothness_bound: 1 << plan.division.bound_bits,
                ..StepStats::default()
            },
            plan,
        }
    }

    pub fn n(&self) -> &Integer {
        &self.cornacchia.n
    }

    /// Searches until it finds a step, or until no index is above `retreat_index`.
    pub fn search(&mut self, retreat_index: f64, context: &mut Context) -> Result<Outcome, Error> {
        loop {
            match self.best_action(retreat_index, context).1 {
                Action::Accept(place) => {
                    let candidate = self.candidates.remove(place);
                    if !context.abandoned.contains(&candidate.q) {
                        let runner_up = self.best_action(f64::NEG_INFINITY, context).0;
                        return Ok(Outcome::Step(candidate, runner_up));
                    }
                }
                Action::Test(places) => self.test(&places, context)?,
                Action::Strip(places) => self.strip(&places, context)?,
                Action::TrialDivide => self.trial_divide(context)?,
                Action::Cornacchia(floor) => self.find_orders(floor, context)?,
                Action::TakeRoots => {
                    if let Some(residue) = self.take_roots(context)? {
                        return Ok(Outcome::Composite(residue));
                    }
                }
                Action::Widen => {
                    let start = Instant::now();
                    self.discriminants.widen(&self.cornacchia.n, &self.plan);
                    context.stats.charge(Phase::Tables, start, 1, 0);
                }
                Action::Retreat => return Ok(Outcome::Retreat),
            }
        }
    }

    fn best_action(&self, retreat_index: f64, context: &mut Context) -> (f64, Action) {
        let (plan, candidates) = (&self.plan, &self.candidates);
        let mut best = (retreat_index, Action::Retreat);
        let mut offer = |index: f64, action: Action| {
            if index > best.0 {
                best = (index, action);
            }
        };
        let values =
            |places: &[usize]| Vec::from_iter(places.iter().map(|&p| candidates.get(p).value));

        if let Some(place) = candidates
            .best(|c| c.status == Status::ProbablePrime)
            .next()
        {
            offer(
                candidates.get(place).value + plan.test_bits,
                Action::Accept(place),
            );
        }
        let untested = candidates.best(|c| c.status == Status::Untested);
        let places: Vec<usize> = untested.take(plan.width).collect();
        offer(plan.test_index(&values(&places)), Action::Test(places));

        let ladder = context.ladder(plan);
        let unproved = |c: &Candidate| c.status != Status::ProbablePrime;
        let depths = candidates
            .best(unproved)
            .map(|place| candidates.get(place).passes);
        for passes in depths.clone().min().unwrap_or(1)..=depths.max().unwrap_or(0) {
            if let Some(pass) = ladder.pass(passes) {
                let due = candidates.best(|c| unproved(c) && c.passes == passes);
                let places: Vec<usize> = due.take(plan.width).collect();
                offer(
                    plan.strip_index(pass, &values(&places)),
                    Action::Strip(places),
                );
            }
        }

        offer(
            plan.division_index(self.undivided.len()),
            Action::TrialDivide,
        );
        let roots_index = self.discriminants.roots_index();
        let floor = roots_index.max(retreat_index);
        offer(self.discriminants.ready_index(), Action::Cornacchia(floor));
        offer(roots_index, Action::TakeRoots);
        offer(self.discriminants.widening_index(plan), Action::Widen);
        best
    }

    /// Returns a residue that has no root, if it meets one.
    fn take_roots(&mut self, context: &mut Context) -> Result<Option<i32>, Error> {
        let primes = self.discriminants.wanted_roots().to_vec();
        let non_residue = self.square_roots.wanted_non_residue();
        let items: Vec<i32> = primes
            .iter()
            .copied()
            .chain(non_residue.map(|z| z as i32))
            .collect();
        let job = StartRoots {
            n: self.n().clone(),
        };
        let started = context.run_in_lanes(Phase::SquareRoots, &job, &items)?;
        if let Some(z) = non_residue {
            self.square_roots.prepare(z, &started[primes.len()]);
        }
        for (&p, start) in primes.iter().zip(&started) {
            match self.square_roots.finish(&p.into(), start) {
                Some(root) => self.cornacchia.roots.push((p, root)),
                None => return Ok(Some(p)),
            }
        }
        self.stats.square_roots += primes.len() as u64;
        self.discriminants.add_roots(&self.cornacchia.n, &self.plan);
        Ok(None)
    }

    fn find_orders(&mut self, floor: f64, context: &mut Context) -> Result<(), Error> {
        let wanted = self.plan.orders_wanted(self.undivided.len());
        let taken = self.discriminants.take(wanted, floor);
        let items: Vec<u32> = taken.iter().map(|discriminant| discriminant.d).collect();
        let batch_size = self.plan.cornacchia_batch(items.len());
        let traces = context.run(Phase::Cornacchia, &self.cornacchia, &items, batch_size)?;
        for (discriminant, trace) in taken.iter().zip(traces) {
            let d = discriminant.d;
            let traces = trace.map(|t| all_traces(&self.cornacchia.n, d, t));
            self.undivided
                .extend(traces.into_iter().flatten().map(|trace| Source {
                    group: Group::Curve { d, trace },
                    class_number: Some(discriminant.class_number),
                    curve_bits: discriminant.curve_bits.into(),
                }));
            self.stats.orders_expected += f64::from(discriminant.orders);
        }
        self.stats.discriminants_tried += taken.len() as u64;
        Ok(())
    }

    fn trial_divide(&mut self, context: &mut Context) -> Result<(), Error> {
        let sources = std::mem::take(&mut self.undivided);
        let (count, batch_size) = (sources.len(), self.plan.division_batch(sources.len()));
        let n = &self.cornacchia.n;
        let traces: Vec<Integer> = sources.iter().map(|source| source.group.trace()).collect();
        let job = TrialDivision {
            n: n.clone(),
            division: self.plan.division,
        };
        let cofactors = context.run(Phase::TrialDivision, &job, &traces, batch_size)?;
        let is_usable = |(source, q): &(Source, Integer)| {
            *q != source.group.order(n) || (self.allows_trivial_cofactor && q != n)
        };
        let usable = sources.into_iter().zip(cofactors).filter(is_usable);
        self.candidates.extend(usable, &self.plan);
        self.stats.orders_tried += count as u64;
        Ok(())
    }

    fn strip(&mut self, places: &[usize], context: &mut Context) -> Result<(), Error> {
        let passes = self.candidates.get(places[0]).passes;
        let Some(pass) = context.ladder(&self.plan).pass(passes) else {
            unreachable!("the pass was on offer")
        };
        let job = Stripping {
            method: pass.method,
            bounds: pass.bounds,
            seed: mix(context.settings.seed, passes as u64),
        };
        let cofactors = self.candidates.cofactors(places);
        let shorter = context.run_in_lanes(Phase::Stripping, &job, &cofactors)?;
        let results = places.iter().copied().zip(shorter);
        self.candidates
            .record_stripping(results, job.method, &self.plan);
        Ok(())
    }

    fn test(&mut self, places: &[usize], context: &mut Context) -> Result<(), Error> {
        let cofactors = self.candidates.cofactors(places);
        let verdicts = context.run_in_lanes(Phase::PrimeTests, &PrimeTest, &cofactors)?;
        for (&place, passed) in places.iter().zip(verdicts) {
            self.candidates.record_test(place, passed);
            self.stats.orders_usable += u64::from(passed);
        }
        self.stats.orders_tested += places.len() as u64;
        Ok(())
    }
}
