//! Atkin–Morain: screen the number, descend to a small prime, and have each link's witness found
//! and checked on the way. Where n ± 1 are factored far enough, one classical step does instead.
//!
//! This is the policy: which work to do next, and when to step back. The work is in `algorithms`.

mod candidates;
mod context;
mod descent;
mod discriminants;
mod factored;
mod level;
mod listing;
mod offers;
mod open_steps;
mod prices;
#[cfg(test)]
mod tests;

use std::time::Instant;

use rug::Integer;

use crate::algorithms::screening::Screening;
use crate::chore::DoChore;
use crate::error::Error;
use crate::observer::{Observer, SLOW_BITS};
use crate::proof::{Classical, Digest, OpenStep, Proof, Unfinished, is_small};
use crate::settings::{Clues, Settings};
use crate::stats::{Phase, Stats};
use crate::workers::Workers;
use context::Context;
use descent::Descent;
use factored::Effort;
#[cfg(feature = "cluster")]
pub(crate) use factored::Splitting;
pub(crate) use factored::{NOTEWORTHY_BITS, Shortcut, Survey};
#[cfg(feature = "cluster")]
pub(crate) use listing::Listing;
use open_steps::{OpenSteps, Outlook};
pub(crate) use prices::estimate;

/// Everything that a search is given, but its number.
pub(crate) struct Search<'a> {
    pub settings: &'a Settings,
    pub workers: &'a Workers,
    pub do_chore: DoChore,
    pub observer: &'a dyn Observer,
}

pub(crate) struct Found {
    pub proof: Proof,
    /// The claims that the verifier has accepted on the way.
    pub accepted: Vec<Digest>,
    pub stats: Stats,
}

/// How a proof starts.
enum Opening {
    Classical(Classical),
    /// A safe prime p steps to (p − 1)/2.
    ToHalf,
    Descent,
}

impl Search<'_> {
    /// [`Self::find_proof_with`] no clues.
    #[cfg(any(test, feature = "simulation"))]
    pub fn find_proof(&self, n: &Integer, saved: Unfinished) -> Result<Found, Error> {
        self.find_proof_with(n, saved, &Clues::default(), &|_| {})
    }

    /// Proves n prime, carrying on from what is `saved`. `tell` hears what is known of n ± 1.
    ///
    /// Saved links that do not join up, or that the settings do not allow, are cut off.
    pub fn find_proof_with(
        &self,
        n: &Integer,
        saved: Unfinished,
        clues: &Clues,
        tell: &dyn Fn(&Survey),
    ) -> Result<Found, Error> {
        let start = Instant::now();
        let open = OpenSteps::new(self.settings, self.workers, self.observer);
        let (factored, mut stats) =
            self.workers
                .with_backlog(&open, self.do_chore, |dispatcher| {
                    let mut context = Context::new(self.settings, dispatcher, n);
                    // The saved steps wait till now, since their curves would hold up a classical proof.
                    let opening = self.begin(n, &saved, clues, tell, &mut context)?;
                    if let Opening::Classical(step) = opening {
                        return Ok((Some(step), context.stats));
                    }
                    prices::ensure_room(n.significant_bits(), self.workers)?;
                    let mut descent =
                        Descent::resume(n, saved, &open, self.observer, &mut context)?;
                    if let Opening::ToHalf = opening {
                        descent.step_to_half(&context)?;
                    }
                    context.observer =
                        Some(self.observer).filter(|_| n.significant_bits() >= SLOW_BITS);
                    self.complete(&mut descent, &open, &mut context)?;
                    context.stats.steps = descent.into_stats();
                    Ok::<_, Error>((None, context.stats))
                })?;
        let (steps, chores) = open.finish();
        stats.share_with(chores, self.workers.count(), start);
        let accepted = steps.iter().filter_map(|step| step.digest).collect();
        let chain = || Proof::Chain(steps.into_iter().filter_map(OpenStep::into_whole).collect());
        let proof = factored.map_or_else(chain, Proof::Factored);
        Ok(Found {
            proof,
            accepted,
            stats,
        })
    }

    /// What a proof of n would find of its neighbours in a moment. n itself is not tested.
    pub fn glance(&self, n: &Integer, clues: &Clues) -> Result<Survey, Error> {
        if n.is_even() || n.is_negative() || is_small(n) {
            return Ok(Survey::default());
        }
        let open = OpenSteps::new(self.settings, self.workers, self.observer);
        self.workers
            .with_backlog(&open, self.do_chore, |dispatcher| {
                let context = &mut Context::new(self.settings, dispatcher, n);
                factored::survey(n, clues, Effort::Glance, &|_| {}, context)
            })
    }

    /// Screens a number that has no chain yet. A classical step is taken if it beats the descent.
    fn begin(
        &self,
        n: &Integer,
        saved: &Unfinished,
        clues: &Clues,
        tell: &dyn Fn(&Survey),
        context: &mut Context,
    ) -> Result<Opening, Error> {
        let is_kept =
            |first: &OpenStep| first.link.n == *n && self.settings.allowed.admits(&first.link);
        let last = saved.chain.last().filter(|_| is_kept(&saved.chain[0]));
        let (start, is_new) = (Instant::now(), last.is_none());
        if is_new {
            let job = Screening { n: n.clone() };
            job.judge(|tests| context.dispatcher.map(&job, tests, 1))??;
        }
        self.observer.probable_prime();
        let is_safe = is_new
            && self.settings.allowed.n_minus_one
            && !is_small(n)
            && context.is_probable_prime(&Integer::from(n >> 1))?;
        if is_new {
            context.stats.charge(Phase::Screening, start, 1);
        }
        let survey = match last.map_or(n, |step| &step.link.q) {
            end if is_small(end) => Survey::default(),
            _ if is_safe => factored::survey_through_half(n, clues, context)?,
            _ if is_new => factored::survey(n, clues, Effort::Full, tell, context)?,
            end => factored::survey(
                n,
                clues,
                Effort::Resumed(end.significant_bits()),
                tell,
                context,
            )?,
        };
        tell(&survey);
        Ok(match factored::step(n, &survey, context)? {
            Some(step) => Opening::Classical(step),
            None if is_safe => Opening::ToHalf,
            None => Opening::Descent,
        })
    }

    /// Goes on until the chain ends in a small prime and all its steps are checked.
    fn complete(
        &self,
        descent: &mut Descent,
        open: &OpenSteps,
        context: &mut Context,
    ) -> Result<(), Error> {
        let mut waited = 0;
        loop {
            let is_at_end = is_small(descent.end());
            match open.outlook(is_at_end, descent.is_on_gpu())? {
                Outlook::Failed(depth) => descent.abandon_failed(depth, context)?,
                Outlook::Finished if is_at_end => return Ok(()),
                Outlook::Finished | Outlook::Open if !is_at_end => {
                    waited = 0;
                    descent.advance(context)?;
                }
                _ => {
                    if !is_at_end {
                        self.observer.waiting();
                    }
                    context.dispatcher.attend_to_chores(&mut waited)?;
                }
            }
        }
    }
}
