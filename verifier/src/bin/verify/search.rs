//! The jobs of a batch or a parameter file, whose certificates are found by their numbers.

use std::sync::Once;

use ecpp_certificate_format::{Certificate, Number, Parameters};
use ecpp_verifier::programs::{Claimant, Collection, NoNumber, part_for};
use ecpp_verifier::{Backend, Promise, abbreviate, judge_parameters_with, outline};

use crate::job::{Job, MaxDigits, Proof};
use crate::options::Options;
use crate::task::{Goal, Task};
use crate::verdict::Verdict;
use crate::warn;

/// Up to this size, a number without a certificate is tested, which takes a few hundredths of a second.
const TESTED_BITS: u64 = 4096;
/// How many files that are no certificates are named when a certificate is missing.
const NAMED_FILES: usize = 10;

/// A number that must be prime, and what it is called.
type Wanted = (&'static str, Number);

pub struct Search {
    collection: Collection,
    backend: Backend,
    max_digits: MaxDigits,
    first_missing: Once,
}

impl Search {
    pub fn new(options: &Options, tasks: &[Task]) -> Result<Self, String> {
        let wanted = tasks.iter().flat_map(|task| match &task.goal {
            Goal::Parameters(entry) => Promise::primes_of(entry),
            Goal::Listed(_, Ok(n)) => vec![("N", n.clone())],
            _ => Vec::new(),
        });
        let wanted = Vec::from_iter(wanted.map(|(_, n)| n));
        let places = options.is_search().then_some(&options.files[..]);
        Ok(Self {
            collection: Collection::index(places.unwrap_or_default(), &wanted)?,
            backend: options.backend(),
            max_digits: MaxDigits(options.max_digits),
            first_missing: Once::new(),
        })
    }

    /// Primes below 2^64 need no certificate here.
    pub fn parameters(&self, entry: &Parameters) -> Result<Job, Verdict> {
        self.max_digits.admit(&entry.p)?;
        let promise = judge_parameters_with(entry, self.backend)?;
        let mut large = promise.primes.clone();
        large.retain(|(_, n)| n.bits() > 64);
        Ok(Job {
            promise: Some(Box::new(promise)),
            ..self.job(&large)?
        })
    }

    /// Even a small prime needs one here, or a list of exponents would pass without its formula.
    pub fn listed(&self, number: &Result<Number, NoNumber>) -> Result<Job, Verdict> {
        match number {
            Ok(n) => self.job(&[("N", n.clone())]),
            Err(NoNumber::TooLarge(reason)) => Err(Verdict::Unchecked(reason.clone())),
            Err(NoNumber::Bad(cause)) => Err(Verdict::Unreadable(cause.clone())),
        }
    }

    fn job(&self, primes: &[Wanted]) -> Result<Job, Verdict> {
        let is_missing = |(_, n): &&Wanted| self.collection.claimants(n).is_empty();
        let missing = Vec::from_iter(primes.iter().filter(is_missing));
        if !missing.is_empty() {
            return Err(self.explain_missing(&missing));
        }
        let mut proofs: Vec<Proof> = Vec::new();
        for (_, n) in primes {
            let claimants = self.collection.claimants(n).iter();
            let choices = claimants.map(|claimant| choice(claimant, n, primes));
            let mut choices = choices.collect::<Result<Vec<_>, _>>()?;
            // The best proves the most, for the least work.
            choices.sort_by_cached_key(|proof| {
                let weight: u128 = proof.steps.iter().map(|step| step.weight()).sum();
                (primes.len() - proof.covers.len(), weight)
            });
            let covers = |proof: &Proof| !proof.is_spare && proof.covers.contains(n);
            choices[0].is_spare = proofs.iter().any(covers);
            self.max_digits.admit_steps(&choices[0].steps)?;
            proofs.extend(choices);
        }
        proofs.shrink_to_fit();
        Ok(Job {
            proofs,
            is_searched: true,
            ..Job::default()
        })
    }

    fn explain_missing(&self, missing: &[&Wanted]) -> Verdict {
        if let Some(refuted) = missing.iter().find_map(|prime| self.refute(prime)) {
            return refuted;
        }
        self.first_missing.call_once(|| self.name_unreadable());
        let named = |(name, n): &&Wanted| format!("{name} = {}", abbreviate(n));
        let numbers = Vec::from_iter(missing.iter().map(named)).join(", nor for ");
        let reason = format!("no certificate for {numbers}");
        Verdict::rejected("missing-certificate", reason)
    }

    fn refute(&self, prime @ (name, n): &Wanted) -> Option<Verdict> {
        let rejection = if n.bits() <= 64 || n.is_negative() {
            let (n, steps) = (n.clone(), Vec::new());
            let fact = format!("{} is not prime", abbreviate(&n));
            ecpp_verifier::verify(&Certificate { n, steps }).err()?;
            Promise::blame(name, &fact)
        } else {
            (n.bits() <= TESTED_BITS).then(|| Promise::refute_with(prime, self.backend))??
        };
        Some(rejection.into())
    }

    /// One of them may be the certificate that is missing.
    fn name_unreadable(&self) {
        let files = &self.collection.unreadable;
        for file in files.iter().take(NAMED_FILES) {
            warn(&format!("skipped {file}"));
        }
        if files.len() > NAMED_FILES {
            warn(&format!(
                "and {} more like these",
                files.len() - NAMED_FILES
            ));
        }
    }
}

/// A claimant as a spare proof of n. If its links are broken it covers nothing, and so comes last.
fn choice(claimant: &Claimant, n: &Number, primes: &[Wanted]) -> Result<Proof, Verdict> {
    let unreadable = |error| Verdict::Unreadable(format!("{}: {error}", claimant.name()));
    let (_, certificate) = claimant.read().map_err(unreadable)?;
    let chain = outline(&part_for(certificate, n)).unwrap_or_default();
    let (mut covers, steps): (Vec<_>, _) = chain.into_iter().unzip();
    covers.retain(|n| primes.iter().any(|(_, prime)| prime == n));
    covers.shrink_to_fit();
    Ok(Proof {
        n: n.clone(),
        file: claimant.clone(),
        steps,
        covers,
        is_spare: true,
    })
}
