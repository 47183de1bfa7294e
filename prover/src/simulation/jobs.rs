//! Stand-ins for the jobs: outputs from their distributions, and times from the cost tables.
//!
//! Roots and traces are one word long here, and their true size is added to the traffic.

use std::collections::BTreeMap;

use ecpp_lanes::Backend;
use rug::Integer;

use super::draws::{self, Draws};
use crate::algorithms::cornacchia::Cornacchia;
use crate::algorithms::factoring::Stripping;
use crate::algorithms::modular::{log2, mix};
use crate::algorithms::prime_tests::PrimeTest;
use crate::algorithms::screening::{Screening, Test};
use crate::algorithms::signed_primes::{FinishRoots, StartRoots};
use crate::algorithms::trial_division::{Division, TrialDivision, largest_tree, segment_width};
use crate::binary::Binary;
use crate::cost::constants::{LISTING, SHANKS};
use crate::cost::timings::Timings;
use crate::cost::{StrippingPlan, search_bytes};
use crate::job::{Job, decode, encode};
use crate::search::Listing;
use crate::settings::Strip;

/// In tests of a lone number: a Lucas ladder, and a squaring outside a power of a small base.
const LUCAS: f64 = 3.2;
const SQUARING: f64 = 1.3;
/// Estimates of rank 0's own nanoseconds: to take a discriminant in, to pick it to be tried, and to make a
/// candidate of an order, for which the second figure is for each bit.
const GATHERING: f64 = 10.0;
const TRYING: f64 = 120.0;
const APPRAISING: [f64; 2] = [900.0, 0.1];

/// What one batch comes to. Times are in nanoseconds.
#[derive(Default)]
pub(super) struct Batch {
    /// The message of its outputs.
    pub reply: Vec<u8>,
    pub time: f64,
    pub coordinator_time: f64,
    /// The bytes that the short numbers leave out of the batch, and out of the reply.
    pub missing_bytes: [f64; 2],
    /// The table of primes that it needs: a share of a division, in segments of some width.
    pub table: Option<(Division, u32, u64)>,
}

/// A job of any type, from the message of a batch.
type Runner = Box<dyn Fn(&mut Level, &mut Draws, &[u8]) -> Batch + Send>;

/// The job of the present round.
pub(super) struct Jobs {
    backend: Backend,
    pub draws: Draws,
    pub name: &'static str,
    run: Runner,
    pub level: Level,
}

/// What the jobs have shown of the level that is being searched.
pub(super) struct Level {
    pub bits: f64,
    pub timings: Timings,
    bound_bits: u32,
    schedules: BTreeMap<u32, StrippingPlan>,
    /// Of n, by their moduli.
    remainders: BTreeMap<Integer, Integer>,
    roots: f64,
    offers: f64,
    orders: f64,
}

impl Level {
    pub fn bytes(&self) -> f64 {
        search_bytes(self.bits, self.roots, self.offers, self.orders)
    }

    /// Of so many numbers as long as n.
    fn size_of(&self, count: usize) -> f64 {
        self.bits / 8.0 * count as f64
    }
}

/// A job that can be simulated. It returns the outputs and fills in the rest of the batch.
trait StandIn: Job {
    fn n(&self) -> Option<&Integer> {
        None
    }

    fn draw(
        &self,
        items: Vec<Self::Item>,
        level: &mut Level,
        draws: &mut Draws,
        batch: &mut Batch,
    ) -> Vec<Self::Output>;
}

impl Jobs {
    pub fn new(backend: Backend, draws: Draws) -> Self {
        let level = Level {
            bits: 0.0,
            timings: Timings::at(backend, 64.0),
            bound_bits: 0,
            schedules: BTreeMap::new(),
            remainders: BTreeMap::new(),
            roots: 0.0,
            offers: 0.0,
            orders: 0.0,
        };
        let run = Box::new(|_: &mut _, _: &mut _, _: &_| Batch::default());
        Self {
            backend,
            draws,
            name: "",
            run,
            level,
        }
    }

    pub fn load(&mut self, message: &[u8]) {
        let (name, job) = postcard::take_from_bytes::<&str>(message).expect("rank 0 encoded it");
        match name {
            Screening::NAME => self.load_as::<Screening>(job),
            Listing::NAME => self.load_as::<Listing>(job),
            StartRoots::NAME => self.load_as::<StartRoots>(job),
            FinishRoots::NAME => self.load_as::<FinishRoots>(job),
            Cornacchia::NAME => self.load_as::<Cornacchia>(job),
            TrialDivision::NAME => self.load_as::<TrialDivision>(job),
            Stripping::NAME => self.load_as::<Stripping>(job),
            PrimeTest::NAME => self.load_as::<PrimeTest>(job),
            _ => unreachable!("a chain has no job called {name}"),
        }
    }

    pub fn run(&mut self, message: &[u8]) -> Batch {
        (self.run)(&mut self.level, &mut self.draws, message)
    }

    /// The count of a flight's items, and the encoding of its outputs.
    pub fn fly(&mut self, job: &[u8], items: &[u8]) -> (usize, Vec<u8>) {
        match postcard::take_from_bytes::<&str>(job).expect("rank 0 encoded it") {
            (StartRoots::NAME, job) => self.fly_as::<StartRoots>(job, items),
            (PrimeTest::NAME, job) => self.fly_as::<PrimeTest>(job, items),
            (name, _) => unreachable!("the items of {name} are no powers"),
        }
    }

    fn fly_as<J: StandIn>(&mut self, job: &[u8], items: &[u8]) -> (usize, Vec<u8>) {
        let (job, batch) = (self.meet::<J>(job), &mut Batch::default());
        let outputs = job.draw(decode(items), &mut self.level, &mut self.draws, batch);
        (
            outputs.len(),
            encode(&Vec::from_iter(outputs.iter().map(Some))),
        )
    }

    /// Decodes a job, and starts a level if its n is new.
    fn meet<J: StandIn>(&mut self, job: &[u8]) -> J {
        let (job, level) = (decode::<J>(job), &mut self.level);
        if let Some(bits) = job.n().map(log2).filter(|bits| *bits != level.bits) {
            (level.bits, level.timings) = (bits, Timings::at(self.backend, bits));
            (level.roots, level.offers, level.orders) = (0.0, 0.0, 0.0);
            level.remainders.clear();
            self.draws.start_level();
        }
        job
    }

    fn load_as<J: StandIn>(&mut self, job: &[u8]) {
        let job = self.meet::<J>(job);
        self.name = J::NAME;
        self.run = Box::new(move |level, draws, message| {
            let ((index, items), mut batch) = (decode::<(usize, _)>(message), Batch::default());
            let outputs = job.draw(items, level, draws, &mut batch);
            batch.reply = encode(&(index, batch.time / 1e9, outputs));
            batch
        });
    }
}

impl StandIn for Screening {
    fn n(&self) -> Option<&Integer> {
        Some(&self.n)
    }

    fn draw(
        &self,
        tests: Vec<Test>,
        level: &mut Level,
        _: &mut Draws,
        batch: &mut Batch,
    ) -> Vec<bool> {
        let cost = |test: &Test| {
            if let Test::MillerRabin = test {
                1.0
            } else {
                LUCAS
            }
        };
        batch.time = tests.iter().map(cost).sum::<f64>() * level.timings.batch_of_tests(1);
        vec![true; tests.len()]
    }
}

impl StandIn for Listing {
    fn draw(
        &self,
        places: Vec<usize>,
        level: &mut Level,
        _: &mut Draws,
        batch: &mut Batch,
    ) -> Vec<Self::Output> {
        let mut class_number = |d, primes| {
            batch.time += SHANKS;
            draws::class_number(d, primes)
        };
        let lists = Vec::from_iter(
            places
                .into_iter()
                .map(|place| self.offers(place, &mut class_number)),
        );
        let count = lists.iter().map(Vec::len).sum::<usize>() as f64;
        batch.time += LISTING * count;
        batch.coordinator_time = GATHERING * count;
        level.offers += count;
        lists
    }
}

impl StandIn for StartRoots {
    fn n(&self) -> Option<&Integer> {
        Some(&self.n)
    }

    fn draw(
        &self,
        residues: Vec<i32>,
        level: &mut Level,
        _: &mut Draws,
        batch: &mut Batch,
    ) -> Vec<Binary> {
        batch.time = level.timings.batch_of_tests(residues.len());
        batch.missing_bytes[1] = level.size_of(residues.len());
        level.roots += residues.len() as f64;
        vec![Binary(1.into()); residues.len()]
    }
}

impl StandIn for FinishRoots {
    fn draw(
        &self,
        started: Vec<Self::Item>,
        level: &mut Level,
        _: &mut Draws,
        batch: &mut Batch,
    ) -> Vec<Option<Binary>> {
        batch.time = level.timings.finishing(level.bits) * started.len() as f64;
        batch.missing_bytes = [level.size_of(started.len()); 2];
        started.into_iter().map(|(_, root)| Some(root)).collect()
    }
}

impl StandIn for Cornacchia {
    fn n(&self) -> Option<&Integer> {
        Some(&self.n)
    }

    fn draw(
        &self,
        items: Vec<Self::Item>,
        level: &mut Level,
        draws: &mut Draws,
        batch: &mut Batch,
    ) -> Vec<Option<Binary>> {
        batch.time = level.timings.cornacchia * items.len() as f64;
        batch.coordinator_time = TRYING * items.len() as f64;
        let mut solve =
            |chance| (draws.uniform() < chance).then(|| Binary((draws.word() >> 32).into()));
        let traces = Vec::from_iter(
            items
                .iter()
                .map(|discriminant| solve(discriminant.chance())),
        );
        batch.missing_bytes[1] = level.size_of(traces.iter().flatten().count()) / 2.0;
        traces
    }
}

impl StandIn for TrialDivision {
    fn n(&self) -> Option<&Integer> {
        Some(&self.n)
    }

    fn draw(
        &self,
        items: Vec<Self::Item>,
        level: &mut Level,
        draws: &mut Draws,
        batch: &mut Batch,
    ) -> Vec<Binary> {
        let (bits, division) = (self.n.significant_bits(), self.division);
        let [fixed, deep] = level.timings.division(division);
        let paid = match division.tree_size {
            Some(_) => items.len().div_ceil(largest_tree(bits)),
            None => items.len(),
        };
        batch.time = fixed * items.len() as f64 + deep * paid as f64;
        batch.missing_bytes[0] = level.size_of(items.len()) / 2.0;
        batch.table = Some((
            division,
            items[0].0,
            segment_width(division.root_bits(bits)),
        ));
        level.bound_bits = division.bound_bits;
        // The first share is given the primes of all.
        let mut smooth_part = |(share, trace): Self::Item| match share {
            0 => {
                level.orders += 1.0;
                batch.coordinator_time += APPRAISING[0] + APPRAISING[1] * level.bits;
                let remainder = |modulus: &Integer| {
                    let known = level.remainders.entry(modulus.clone());
                    let of_n = known.or_insert_with(|| Integer::from(&self.n % modulus));
                    (Integer::from(&*of_n - &*trace) + 1u32).modulo(modulus)
                };
                let bits = draws.smooth_bits(division.bound_bits);
                draws::divisor_near(bits.min(level.bits - 12.0), remainder)
            }
            _ => 1.into(),
        };
        items
            .into_iter()
            .map(|item| Binary(smooth_part(item)))
            .collect()
    }
}

impl StandIn for Stripping {
    fn draw(
        &self,
        cofactors: Vec<Binary>,
        level: &mut Level,
        draws: &mut Draws,
        batch: &mut Batch,
    ) -> Vec<Option<Binary>> {
        let schedule = level.schedules.entry(level.bound_bits);
        let schedule =
            schedule.or_insert_with(|| StrippingPlan::new(level.bound_bits, &Strip::Auto));
        let earlier = (0..).find(|&earlier| mix(0, earlier as u64) == self.seed);
        let attempt = earlier.and_then(|earlier| schedule.attempt(earlier));
        let attempt = attempt.expect("the search has the same schedule");
        let vector = level.timings.batch_of_tests(cofactors.len());
        batch.time = attempt.squarings * SQUARING * vector / level.bits;
        let strip = |Binary(q)| {
            let is_found = draws.uniform() < -(-attempt.factors).exp_m1();
            let bits = attempt.factor_bits * (0.8 + 0.4 * draws.uniform());
            let remainder = |modulus: &Integer| Integer::from(&q % modulus);
            is_found.then(|| Binary(&q / draws::divisor_near(bits, remainder)))
        };
        cofactors.into_iter().map(strip).collect()
    }
}

impl StandIn for PrimeTest {
    fn draw(
        &self,
        numbers: Vec<Binary>,
        level: &mut Level,
        draws: &mut Draws,
        batch: &mut Batch,
    ) -> Vec<bool> {
        batch.time = level.timings.batch_of_tests(numbers.len());
        numbers
            .iter()
            .map(|q| draws.is_prime(q, level.bound_bits))
            .collect()
    }
}
