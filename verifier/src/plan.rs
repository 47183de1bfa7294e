//! A certificate that has passed the cheap checks, and the check of the rest.

use ecpp_certificate_format::{Certificate, Number};
use ecpp_kernel::{AnyClaim, Gap, Natural, check_any_links};
use rayon::prelude::*;

use crate::rejection::{Fault, Place, Rejection};
use crate::{Backend, Check, StepSize, claims, links};

/// A certificate whose links and sizes are in order. It proves nothing until it is verified.
///
/// ```
/// use ecpp_verifier::{Backend, Plan};
///
/// let text = "[221360928884514619393, [2]]"; // 3·2^66 + 1, by Pocklington's theorem
/// let (_, certificate) = ecpp_certificate_format::read(text.as_bytes())?;
/// let plan = Plan::new(&certificate)?;
/// let prime = plan.verify(Backend::portable(), |done| eprintln!("{:.0}%", 100.0 * done))?;
/// assert_eq!(prime, certificate.n);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Plan {
    pub(crate) n: Natural,
    /// Each comes before those that prove its premises.
    pub(crate) claims: Vec<AnyClaim>,
    /// The step behind each claim.
    pub(crate) places: Vec<Place>,
    pub(crate) sizes: Vec<StepSize>,
}

impl Plan {
    /// Makes every check that needs no exponentiation. Steps that the proof does not need are
    /// dropped.
    pub fn new(certificate: &Certificate) -> Result<Self, Rejection> {
        let (n, links) = links::trace(certificate)?;
        let translate =
            |link| claims::translate_any(link).map_err(|fault| fault.at(Some(&link.place)));
        // From the small end, so that a fault there is found before the large steps are touched.
        let mut claims = Vec::new();
        for run in links.rchunks(4 * rayon::current_num_threads()) {
            for claim in run.par_iter().rev().map(translate).collect::<Vec<_>>() {
                claims.push(claim?);
            }
        }
        claims.reverse();
        let sizes = links.iter().map(StepSize::of).collect();
        let places = links.into_iter().map(|link| link.place).collect();
        let plan = Self {
            n,
            claims,
            places,
            sizes,
        };
        check_any_links(&plan.n, &plan.claims).map_err(|gap| plan.reject_gap(gap))?;
        Ok(plan)
    }

    /// The number of steps that the proof needs, not counting tests of primes below 2^64.
    pub fn steps(&self) -> usize {
        self.claims.len()
    }

    /// Checks every step on the current rayon pool, and returns the number that is proved prime.
    ///
    /// `progress` is given the fraction of the work done, after each batch of steps, one call at a
    /// time, from any thread.
    pub fn verify(
        &self,
        backend: Backend,
        progress: impl Fn(f64) + Sync,
    ) -> Result<Number, Rejection> {
        let n = Check::new(self, backend, &progress).verify()?;
        Ok(n.expect("nothing stops this check"))
    }

    /// Prepares a check that can be watched within a step, stopped, and resumed.
    pub fn check(&self, backend: Backend) -> Check<'_> {
        Check::new(self, backend, &|_| ())
    }

    pub(crate) fn reject_gap(&self, gap: Gap) -> Rejection {
        Fault::Unproved(gap.number).at(gap.needed_by.map(|index| &self.places[index]))
    }
}
