//! The first phase, FastECPP's descent: a chain of ever smaller probable primes, each dividing
//! the order of a group modulo the one before.

use std::time::Instant;

use rug::Integer;

use super::candidates::Candidate;
use super::context::Context;
use super::level::{Level, Outcome};
use super::open_steps::OpenSteps;
use crate::algorithms::modular::log2;
use crate::cost::constants::LEVELS_KEPT;
use crate::error::Error;
use crate::not_prime::{NotPrime, Reason};
use crate::observer::Observer;
use crate::proof::{Group, Link, OpenStep, Unfinished};
use crate::stats::{Backtrack, Phase, StepStats};

/// The retreat bid of a search that goes on for as long as anything is left to try.
const NO_RETREAT: f64 = f64::NEG_INFINITY;

/// A link of the chain.
struct Entry {
    q: Integer,
    stats: StepStats,
    /// The search that found it.
    level: Option<Box<Level>>,
    /// The bid below which the search from q gives way to that search.
    retreat_bid: f64,
}

pub(super) struct Descent<'a> {
    top: &'a Integer,
    observer: &'a dyn Observer,
    open: &'a OpenSteps<'a>,
    chain: Vec<Entry>,
    /// The search from the end of the chain, if it has begun.
    current: Option<Box<Level>>,
}

impl<'a> Descent<'a> {
    /// Starts from as many of the saved links as join up and are allowed.
    pub fn resume(
        top: &'a Integer,
        saved: Unfinished,
        open: &'a OpenSteps<'a>,
        observer: &'a dyn Observer,
        context: &mut Context,
    ) -> Result<Self, Error> {
        let mut descent = Self {
            top,
            observer,
            open,
            chain: Vec::new(),
            current: None,
        };
        context.abandoned.extend(saved.abandoned);
        for step in saved.chain {
            if step.link.n != *descent.end() || !context.settings.allowed.admits(&step.link) {
                open.cut(descent.chain.len())?;
                break;
            }
            descent.adopt(step, context);
        }
        context.stats.steps_resumed = descent.chain.len();
        Ok(descent)
    }

    /// Starts the chain of a safe prime p with the step to (p − 1)/2, so that it proves both.
    pub fn step_to_half(&mut self, context: &Context) -> Result<(), Error> {
        let link = Link {
            n: self.top.clone(),
            group: Group::NMinusOne,
            q: self.top.clone() >> 1,
        };
        self.observer.link_found(0, &link)?;
        self.adopt(link.into(), context);
        Ok(())
    }

    /// Adds a link that no search of this run has found.
    fn adopt(&mut self, step: OpenStep, context: &Context) {
        let link = &step.link;
        let stats = describe(link, StepStats::default());
        let is_to_half = link.group == Group::NMinusOne && link.cofactor() == 2;
        let retreat_bid = match self.chain.is_empty() && is_to_half {
            true => NO_RETREAT,
            false => context
                .pricing(&link.n)
                .retreat_bid(None, stats.bits_gained),
        };
        self.chain.push(Entry {
            q: link.q.clone(),
            stats,
            level: None,
            retreat_bid,
        });
        let is_for_gpu =
            step.witness.is_none() && context.pricing_with_gpu(&link.n).has_gpu_for_curves();
        self.open.push(step, is_for_gpu);
    }

    /// The bid below which the search from the end of the chain gives way.
    fn retreat_bid(&self) -> f64 {
        (self.chain.last()).map_or(NO_RETREAT, |entry| entry.retreat_bid)
    }

    fn fresh_level(&self, context: &mut Context) -> Result<Box<Level>, Error> {
        let is_final = self.retreat_bid() == NO_RETREAT;
        Level::new(self.end(), is_final, context).map(Box::new)
    }

    /// The number whose primality the chain rests on.
    pub fn end(&self) -> &Integer {
        self.number_at(self.chain.len())
    }

    fn number_at(&self, depth: usize) -> &Integer {
        self.chain[..depth]
            .last()
            .map_or(self.top, |entry| &entry.q)
    }

    pub fn is_empty(&self) -> bool {
        self.chain.is_empty()
    }

    /// Whether the latest level uses a GPU.
    pub fn is_on_gpu(&self) -> bool {
        let last = || self.chain.last()?.level.as_ref();
        (self.current.as_ref().or_else(last)).is_some_and(|level| level.pricing.uses_gpu())
    }

    pub fn into_stats(self) -> Vec<StepStats> {
        self.chain.into_iter().map(|entry| entry.stats).collect()
    }

    /// One round of the search from the end of the chain, or one step forwards or back.
    pub fn advance(&mut self, context: &mut Context) -> Result<(), Error> {
        let (start, charged) = (Instant::now(), context.stats.seconds());
        let current = self.current.take();
        let mut level = current.map_or_else(|| self.fresh_level(context), Ok)?;
        match level.advance(self.retreat_bid(), context)? {
            None => {
                self.observer
                    .searched(&level.stats, level.pricing.usual_tests());
                self.current = Some(level);
            }
            Some(Outcome::Step(candidate, runner_up)) => self.step(level, candidate, runner_up)?,
            Some(_) if !self.is_empty() => self.abandon(self.chain.len() - 1, context)?,
            Some(Outcome::Composite(residue)) => {
                return Err(NotPrime(Reason::NoRoot(residue)).into());
            }
            Some(Outcome::Retreat) => {
                let advice = "every discriminant has been tried; `--strip auto` searches further";
                return Err(Error::GaveUp(advice.into()));
            }
        }
        (context.stats).charge_remainder(Phase::Planning, start, charged);
        Ok(())
    }

    /// Gives up a link that has no witness, or the link that led to it if its n is composite.
    pub fn abandon_failed(&mut self, depth: usize, context: &mut Context) -> Result<(), Error> {
        let is_composite = !context.is_probable_prime(self.number_at(depth))?;
        let depth = depth.saturating_sub(is_composite.into());
        // How far the descent had come is a matter of timing, and must not show.
        self.chain[..=depth]
            .iter_mut()
            .for_each(|entry| entry.level = None);
        self.abandon(depth, context)
    }

    /// Gives up the link at `depth` for good, with all that follow it.
    fn abandon(&mut self, depth: usize, context: &mut Context) -> Result<(), Error> {
        self.current.iter_mut().for_each(|level| level.call_off());
        let entry = self.chain.split_off(depth).swap_remove(0);
        context.stats.backtracks.push(Backtrack {
            depth: depth + 1,
            bits: entry.q.significant_bits(),
        });
        let mut level = entry.level.map_or_else(|| self.fresh_level(context), Ok)?;
        level.stats.backtracks = entry.stats.backtracks + 1;
        self.current = Some(level);
        context.abandoned.insert(entry.q);
        self.open.cut(depth)
    }

    fn step(
        &mut self,
        level: Box<Level>,
        candidate: Candidate,
        runner_up: f64,
    ) -> Result<(), Error> {
        let link = Link {
            n: level.n().clone(),
            group: candidate.source.group,
            q: self.observer.onward(level.n(), candidate.q),
        };
        self.observer.link_found(self.chain.len(), &link)?;
        let mut stats = describe(&link, level.stats.clone());
        stats.class_number = candidate.source.class_number;
        if let Some((method, bits)) = candidate.stripped {
            (stats.method, stats.bits_stripped) = (method.name(), bits);
        }
        let step = OpenStep {
            genus_roots: level.genus_roots(&link.group),
            ..link.clone().into()
        };
        self.open.push(step, level.pricing.has_gpu_for_curves());
        let profit = candidate.gain - candidate.source.curve_bits;
        self.chain.push(Entry {
            q: link.q,
            stats,
            retreat_bid: level.pricing.retreat_bid(Some(runner_up), profit),
            level: Some(level),
        });
        if let Some(old) = self.chain.iter_mut().rev().nth(LEVELS_KEPT) {
            old.level = None;
        }
        Ok(())
    }
}

/// Adds what the link itself tells to the counts of its search.
fn describe(link: &Link, counts: StepStats) -> StepStats {
    let (kind, discriminant) = match link.group {
        Group::NMinusOne => ("n-1", None),
        Group::NPlusOne => ("n+1", None),
        Group::Curve { d, .. } => ("elliptic", Some(-i64::from(d))),
    };
    StepStats {
        bits: link.n.significant_bits(),
        kind,
        discriminant,
        bits_gained: log2(&link.n) - log2(&link.q),
        method: "trial-division",
        ..counts
    }
}
