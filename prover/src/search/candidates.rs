//! The orders of one n after trial division: each a cofactor q, and what stepping to it is worth.

use std::collections::HashMap;

use rug::Integer;

use crate::algorithms::modular::log2;
use crate::algorithms::signed_primes::richness;
use crate::binary::Binary;
use crate::cost::Pricing;
use crate::proof::Group;
use crate::settings::{Allowed, Method};

/// A group whose order is known.
pub(super) struct Source {
    pub group: Group,
    pub class_number: Option<u32>,
    /// What building its curve costs, in bits.
    pub curve_bits: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Untested,
    /// Its test is under way.
    Testing,
    Composite,
    ProbablePrime,
}

/// Tells a candidate from the others of its level, wherever a sort may put it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Name(u64);

pub(super) struct Candidate {
    name: Name,
    pub source: Source,
    pub q: Integer,
    pub status: Status,
    /// log₂(n/q).
    pub gain: f64,
    /// The gain, less the curve, plus what q's richness saves on the next level.
    pub value: f64,
    /// How many attempts at stripping it has had.
    pub attempts: usize,
    /// The last method that shortened q, and the bits that all methods took.
    pub stripped: Option<(Method, f64)>,
}

pub(super) struct Candidates {
    /// The most valuable first.
    all: Vec<Candidate>,
    named: u64,
    capacity: usize,
    log_n: f64,
    /// A q must exceed this, which is at least (n^(1/4) + 1)².
    bound: Integer,
}

impl Candidates {
    pub fn new(n: &Integer, allowed: Allowed, pricing: &Pricing) -> Self {
        // A cofactor comes with a trace of half its size.
        let bytes = n.significant_bits() as usize * 3 / 16 + size_of::<Candidate>();
        Self {
            all: Vec::new(),
            named: 0,
            capacity: (pricing.candidate_bytes as usize / bytes).max(pricing.tests.width),
            log_n: log2(n),
            bound: allowed.bound_on_q(n),
        }
    }

    /// Adds those of the cofactors that are large enough to prove n.
    pub fn extend(
        &mut self,
        cofactors: impl Iterator<Item = (Source, Integer)>,
        pricing: &Pricing,
    ) {
        for (source, q) in cofactors.filter(|(_, q)| *q > self.bound) {
            let (gain, value) = appraise(self.log_n, &source, &q, pricing);
            self.named += 1;
            self.all.push(Candidate {
                name: Name(self.named),
                source,
                q,
                status: Status::Untested,
                gain,
                value,
                attempts: 0,
                stripped: None,
            });
        }
        self.sort();
        self.forget_the_surplus();
    }

    /// Composites go first, since only stripping could make them of use. Then the least valuable.
    fn forget_the_surplus(&mut self) {
        let is_composite = |candidate: &Candidate| candidate.status == Status::Composite;
        let others = self.best(|candidate| !is_composite(candidate)).count();
        let (room, mut composites) = (self.capacity.saturating_sub(others), 0);
        self.all.retain(|candidate| {
            composites += usize::from(is_composite(candidate));
            !is_composite(candidate) || composites <= room
        });
        self.all.truncate(self.capacity);
    }

    /// The places of the candidates that `wanted` accepts, the most valuable first.
    pub fn best(&self, wanted: impl Fn(&Candidate) -> bool) -> impl Iterator<Item = usize> {
        (0..self.all.len()).filter(move |&place| wanted(&self.all[place]))
    }

    pub fn get(&self, place: usize) -> &Candidate {
        &self.all[place]
    }

    pub fn remove(&mut self, place: usize) -> Candidate {
        self.all.remove(place)
    }

    pub fn values(&self, places: &[usize]) -> Vec<f64> {
        places.iter().map(|&place| self.all[place].value).collect()
    }

    pub fn cofactors(&self, places: &[usize]) -> Vec<Binary> {
        places
            .iter()
            .map(|&place| Binary(self.all[place].q.clone()))
            .collect()
    }

    pub fn start_tests(&mut self, places: &[usize]) -> Vec<Name> {
        let start = |&place: &usize| {
            self.all[place].status = Status::Testing;
            self.all[place].name
        };
        places.iter().map(start).collect()
    }

    /// Some may have been forgotten meanwhile.
    pub fn record_tests(&mut self, names: &[Name], verdicts: &[bool]) {
        let verdicts = HashMap::<_, _>::from_iter(names.iter().zip(verdicts));
        for candidate in self.under_test() {
            candidate.status = match verdicts.get(&candidate.name) {
                Some(true) => Status::ProbablePrime,
                Some(false) => Status::Composite,
                None => Status::Testing,
            };
        }
    }

    pub fn call_off_tests(&mut self) {
        (self.under_test()).for_each(|candidate| candidate.status = Status::Untested);
    }

    fn under_test(&mut self) -> impl Iterator<Item = &mut Candidate> {
        (self.all.iter_mut()).filter(|candidate| candidate.status == Status::Testing)
    }

    /// Takes in an attempt at stripping. A shorter q that would be too small to prove n is ignored.
    pub fn record_stripping(
        &mut self,
        results: impl Iterator<Item = (usize, Option<Integer>)>,
        method: Method,
        pricing: &Pricing,
    ) {
        for (place, shorter) in results {
            let candidate = &mut self.all[place];
            candidate.attempts += 1;
            if let Some(q) = shorter.filter(|q| *q > self.bound) {
                let (gain, value) = appraise(self.log_n, &candidate.source, &q, pricing);
                let earlier = candidate.stripped.map_or(0.0, |(_, bits)| bits);
                candidate.stripped = Some((method, earlier + gain - candidate.gain));
                (candidate.q, candidate.gain, candidate.value) = (q, gain, value);
                candidate.status = Status::Untested;
            }
        }
        self.sort();
    }

    /// The stable sort finds the old run, and merges the rest into it.
    fn sort(&mut self) {
        self.all.sort_by(|a, b| b.value.total_cmp(&a.value));
    }
}

/// The gain and the value of a step to q.
fn appraise(log_n: f64, source: &Source, q: &Integer, pricing: &Pricing) -> (f64, f64) {
    let gain = log_n - log2(q);
    (
        gain,
        gain - source.curve_bits + pricing.richness_bits(richness(q)),
    )
}

#[cfg(test)]
mod tests {
    use ecpp_lanes::Backend;

    use super::*;
    use crate::Format;
    use crate::cost::Capacity;

    fn power(bits: u32) -> Integer {
        Integer::from(1) << bits
    }

    fn source() -> Source {
        Source {
            group: Group::NMinusOne,
            class_number: None,
            curve_bits: 0.0,
        }
    }

    #[test]
    fn a_tested_composite_gives_its_place_to_a_fresh_cofactor() {
        let n = power(400);
        let pricing = Pricing::new(&n, &Capacity::new(400, Backend::fastest(), 1));
        let mut candidates = Candidates::new(&n, Format::Primo.allowed(), &pricing);
        candidates.capacity = 3;
        let add = |candidates: &mut Candidates, sizes: &[u32]| {
            let cofactors = sizes.iter().map(|bits| (source(), power(*bits) + 1u32));
            candidates.extend(cofactors, &pricing);
            Vec::from_iter(candidates.all.iter().map(|c| c.q.significant_bits() - 1))
        };
        assert_eq!(add(&mut candidates, &[300, 240, 330, 270]), [240, 270, 300]);
        let names = candidates.start_tests(&[0, 1]);
        candidates.record_tests(&names, &[false; 2]);
        assert_eq!(add(&mut candidates, &[360]), [240, 300, 360]);
        assert_eq!(add(&mut candidates, &[390, 330]), [300, 330, 360]);
    }

    #[test]
    fn a_verdict_finds_its_candidate_after_a_sort() {
        let n = power(400);
        let pricing = Pricing::new(&n, &Capacity::new(400, Backend::fastest(), 1));
        let mut candidates = Candidates::new(&n, Format::Primo.allowed(), &pricing);
        let cofactors = |sizes: [u32; 2]| sizes.map(|bits| (source(), power(bits) + 1u32));
        candidates.extend(cofactors([300, 360]).into_iter(), &pricing);
        let names = candidates.start_tests(&[0, 1]);
        candidates.extend(cofactors([240, 330]).into_iter(), &pricing);
        candidates.record_tests(&names, &[false, true]);
        let with = |status| Vec::from_iter(candidates.best(|c| c.status == status));
        let statuses = [Status::Untested, Status::Composite, Status::ProbablePrime];
        assert_eq!(statuses.map(with), [vec![0, 2], vec![1], vec![3]]);
    }

    #[test]
    fn no_cofactor_falls_to_the_bound_of_its_format() {
        let n = power(200);
        let pricing = Pricing::new(&n, &Capacity::new(400, Backend::fastest(), 1));
        for (format, bound) in [
            (Format::Primo, (power(50) + 1u32).square()),
            (Format::Coq, power(101) + 1u32),
        ] {
            let mut candidates = Candidates::new(&n, format.allowed(), &pricing);
            let large = Integer::from(&bound * 1001);
            let cofactors = [(source(), bound.clone()), (source(), large.clone())];
            candidates.extend(cofactors.into_iter(), &pricing);
            candidates.record_stripping([(0, Some(bound))].into_iter(), Method::Rho, &pricing);
            let places: Vec<_> = candidates.best(|_| true).collect();
            assert_eq!(candidates.cofactors(&places), [Binary(large)]);
        }
    }
}
