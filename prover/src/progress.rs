//! How far a proof has come.

use std::sync::{Mutex, MutexGuard};

use rug::Integer;

use crate::cost::share_below;
use crate::proof::OpenStep;

/// The usual shares of a proof's time, from `--stats` at 1,000 digits.
const DESCENT_SHARE: f64 = 0.68;
const CURVES_SHARE: f64 = 0.25;
const CHECKS_SHARE: f64 = 0.069;

/// How far a proof has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done.
    pub stage: Stage,
    /// The length of the chain so far.
    pub steps: usize,
    /// In the descent, the size of the number at the chain's end. Afterwards, the size of the
    /// largest step that is still open.
    pub bits_left: u32,
    /// An estimate of the share of the work that is done, from 0 to 1. Backtracking lowers it.
    pub fraction: f64,
}

/// The stages of a proof, in order. The first two come again for each large factor of n ± 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stage {
    /// Finding a chain of ever smaller probable primes. Idle threads start on its curves.
    Descent,
    /// Finding and checking the curve and the point of each step that is still open.
    Curves,
    /// Verifying the certificate.
    SelfCheck,
}

impl Progress {
    /// As the self-check of a proof of n starts.
    pub(crate) fn checking(n: &Integer, steps: usize) -> Self {
        let tracker = Tracker::of(n.significant_bits(), &[]);
        Self {
            steps,
            ..tracker.checking()
        }
    }
}

/// The share of the work that each of several proofs has, when they are made in turn.
pub(crate) struct Parts(Vec<f64>);

impl Parts {
    pub fn of(numbers: &[Integer]) -> Self {
        let work = |n: &Integer| share_below(n.significant_bits(), 64);
        let total: f64 = numbers.iter().map(work).sum();
        Self(numbers.iter().map(|n| work(n) / total).collect())
    }

    /// The progress of them all, from that of one which has so many steps before it.
    pub fn overall(&self, index: usize, steps: usize, own: Progress) -> Progress {
        let done = self.0[..index].iter().fold(0.0, |sum, share| sum + share);
        let whole = DESCENT_SHARE + CURVES_SHARE + CHECKS_SHARE;
        Progress {
            steps: steps + own.steps,
            fraction: done * whole + self.0[index] * own.fraction,
            ..own
        }
    }
}

/// Follows the chain of one proof.
pub(crate) struct Tracker {
    top_bits: u32,
    links: Mutex<Vec<TrackedLink>>,
}

struct TrackedLink {
    q_bits: u32,
    has_witness: bool,
    is_checked: bool,
}

impl Tracker {
    pub fn of(top_bits: u32, chain: &[OpenStep]) -> Self {
        let track = |step: &OpenStep| TrackedLink {
            q_bits: step.link.q.significant_bits(),
            has_witness: step.witness.is_some(),
            is_checked: step.digest.is_some(),
        };
        let (top_bits, links) = (
            top_bits.max(1),
            Mutex::new(chain.iter().map(track).collect()),
        );
        Self { top_bits, links }
    }

    pub fn add_link(&self, depth: usize, q_bits: u32) {
        let mut links = self.links();
        links.truncate(depth);
        links.push(TrackedLink {
            q_bits,
            has_witness: false,
            is_checked: false,
        });
    }

    pub fn cut(&self, length: usize) {
        self.links().truncate(length);
    }

    pub fn add_witness(&self, depth: usize) {
        self.links()[depth].has_witness = true;
    }

    pub fn add_check(&self, depth: usize) {
        self.links()[depth].is_checked = true;
    }

    /// The progress of the descent or the curves.
    pub fn progress(&self) -> Progress {
        let links = self.links();
        let share = |bits: u32| share_below(bits.min(self.top_bits), self.top_bits);
        let (mut bits, mut largest_open, mut behind) = (self.top_bits, None, 0.0);
        for link in links.iter() {
            let done = CURVES_SHARE * f64::from(link.has_witness)
                + CHECKS_SHARE * f64::from(link.is_checked);
            behind += done * (share(bits) - share(link.q_bits));
            largest_open = largest_open.or((!link.is_checked).then_some(bits));
            bits = link.q_bits;
        }
        let (stage, bits_left) = match bits {
            65.. => (Stage::Descent, bits),
            _ => (Stage::Curves, largest_open.unwrap_or(0)),
        };
        let fraction = DESCENT_SHARE * (1.0 - share(bits)) + behind;
        Progress {
            stage,
            steps: links.len(),
            bits_left,
            fraction,
        }
    }

    /// The progress as the self-check starts.
    pub fn checking(&self) -> Progress {
        Progress {
            stage: Stage::SelfCheck,
            steps: self.links().len(),
            bits_left: self.top_bits,
            fraction: DESCENT_SHARE + CURVES_SHARE + CHECKS_SHARE,
        }
    }

    fn links(&self) -> MutexGuard<'_, Vec<TrackedLink>> {
        self.links.lock().expect("no panic while tracking")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn progress_follows_the_chain() {
        let tracker = Tracker::of(200, &[]);
        let state = || (tracker.progress().stage, tracker.progress().bits_left);
        assert_eq!(
            (state(), tracker.progress().fraction),
            ((Stage::Descent, 200), 0.0)
        );
        tracker.add_link(0, 150);
        let after_one = tracker.progress();
        tracker.add_link(1, 120);
        assert!(tracker.progress().fraction > after_one.fraction);
        tracker.cut(1);
        assert_eq!(tracker.progress(), after_one);
        tracker.add_link(1, 64);
        assert_eq!(state(), (Stage::Curves, 200));
        tracker.add_witness(0);
        tracker.add_check(0);
        assert_eq!(state(), (Stage::Curves, 150));
        assert!(tracker.progress().fraction < tracker.checking().fraction);
    }
}
