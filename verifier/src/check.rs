//! The costly part of checking a plan: watched, stopped, shared out or resumed.

use std::collections::BTreeSet;
use std::iter::once;
use std::ops::ControlFlow;
use std::sync::Arc;

use ecpp_certificate_format::Number;
use ecpp_kernel::{Implication, Natural, check_any_links, join};

use crate::backend::Watch;
use crate::numbers::{magnitude, to_number};
use crate::rejection::Fault;
use crate::{Backend, Plan, Receipt, Rejection, Shard, StepSize, digest, schedule};

/// Steps that were found to hold, each known by the SHA-256 of its whole claim.
///
/// A check that recalls a step takes it on trust, so its verdict rests on the memory.
pub trait Memory: Sync {
    /// Whether this step is known to hold.
    fn recalls(&self, step: &[u8; 32]) -> bool;

    /// Notes steps that have just been checked.
    fn remember(&self, steps: &[[u8; 32]]);
}

/// A check that is about to run on the current rayon pool. It gives `Ok(None)` if it is stopped.
///
/// ```
/// use std::ops::ControlFlow;
/// use std::sync::atomic::{AtomicBool, Ordering};
/// use ecpp_verifier::{Backend, Plan};
///
/// static CANCELLED: AtomicBool = AtomicBool::new(false);
/// let watch = |_done| match CANCELLED.load(Ordering::Relaxed) {
///     true => ControlFlow::Break(()),
///     false => ControlFlow::Continue(()),
/// };
/// let (_, certificate) = ecpp_certificate_format::read("[221360928884514619393, [2]]".as_bytes())?;
/// let plan = Plan::new(&certificate)?;
/// assert_eq!(plan.check(Backend::fastest()).watch(watch).verify()?, Some(certificate.n));
/// CANCELLED.store(true, Ordering::Relaxed);
/// assert_eq!(plan.check(Backend::fastest()).watch(watch).verify()?, None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Check<'a> {
    plan: &'a Plan,
    backend: Backend,
    watch: Watch,
    /// Unlike the watch this may borrow, so it cannot be called from within a batch.
    after_batch: &'a (dyn Fn(f64) + Sync),
    memory: Option<&'a dyn Memory>,
    /// Indices of claims.
    recalled: BTreeSet<usize>,
}

impl<'a> Check<'a> {
    pub(crate) fn new(
        plan: &'a Plan,
        backend: Backend,
        after_batch: &'a (dyn Fn(f64) + Sync),
    ) -> Self {
        Self {
            plan,
            backend,
            watch: Arc::new(|_| ControlFlow::Continue(())),
            after_batch,
            memory: None,
            recalled: BTreeSet::new(),
        }
    }

    /// Gives `watch` the fraction of the work that is done, every few milliseconds, one call at a
    /// time, from any thread. If it breaks, the check stops, even within a step.
    pub fn watch(mut self, watch: impl Fn(f64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        self.watch = Arc::new(watch);
        self
    }

    /// Skips the steps that `memory` recalls, and gives it the others as they are checked.
    pub fn memory(mut self, memory: &'a dyn Memory) -> Self {
        let is_recalled = |&index: &usize| memory.recalls(&self.digest(index));
        self.recalled = (0..self.plan.steps()).filter(is_recalled).collect();
        self.memory = Some(memory);
        self
    }

    /// The steps that will be taken on trust from the memory.
    pub fn recalled(&self) -> impl Iterator<Item = StepSize> {
        self.recalled.iter().map(|&index| self.plan.sizes[index])
    }

    /// Checks every step, and returns the number that is proved prime.
    pub fn verify(self) -> Result<Option<Number>, Rejection> {
        Ok(self.verify_each(&[])?.map(|mut proved| proved.remove(0)))
    }

    /// As [`verify`](Self::verify), followed by `others`, which the same steps must prove.
    #[doc(hidden)]
    pub fn verify_each(self, others: &[Number]) -> Result<Option<Vec<Number>>, Rejection> {
        let plan = self.plan;
        let Some(implications) = self.run((0..plan.steps()).collect())? else {
            return Ok(None);
        };
        let conclude = |n: Natural| match self.recalled.is_empty() {
            true => join(&n, &implications).map(|prime| to_number(prime.value())),
            // A recalled step leaves no implication to join, so only the links are followed.
            false => check_any_links(&n, &plan.claims).map(|()| to_number(&n)),
        };
        let numbers = once(plan.n.clone()).chain(others.iter().map(magnitude));
        let proved: Result<_, _> = numbers.map(conclude).collect();
        proved.map(Some).map_err(|gap| plan.reject_gap(gap))
    }

    /// Checks one share of the steps. The shares depend only on the certificate and their count.
    pub fn shard(self, shard: Shard) -> Result<Option<Receipt>, Rejection> {
        let share = shard.deal(&[&self.plan.sizes]).remove(0);
        self.share(shard, &share)
    }

    /// Checks the steps of this proof that [`Shard::deal`] gave to the shard.
    pub fn share(self, shard: Shard, steps: &[StepSize]) -> Result<Option<Receipt>, Rejection> {
        let positions: BTreeSet<_> = steps.iter().map(|step| step.position()).collect();
        let is_chosen = |&index: &usize| positions.contains(&self.plan.sizes[index].position());
        let chosen: Vec<_> = (0..self.plan.steps()).filter(is_chosen).collect();
        let receipt = Receipt::new(self.plan, shard, &chosen);
        Ok(self.run(chosen)?.map(|_| receipt))
    }

    fn run(&self, mut chosen: Vec<usize>) -> Result<Option<Vec<Implication>>, Rejection> {
        chosen.retain(|index| !self.recalled.contains(index));
        let passed = |members: &[usize], done| {
            if let Some(memory) = self.memory {
                memory.remember(&Vec::from_iter(members.iter().map(|&i| self.digest(i))));
            }
            (self.after_batch)(done);
        };
        let watch = self.watch.clone();
        let checked = schedule::check(self.plan, chosen, self.backend, watch, &passed);
        let reject = |(index, why)| Fault::Theorem(why).at(Some(&self.plan.places[index]));
        checked.transpose().map_err(reject)
    }

    fn digest(&self, index: usize) -> [u8; 32] {
        digest::of_claim(&self.plan.claims[index])
    }
}
