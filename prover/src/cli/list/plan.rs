//! What each entry will take, the order in which they are done, and `--estimate` for a list.

use std::collections::HashMap;
use std::time::Duration;

use rayon::prelude::*;
use rug::Integer;
use serde::Serialize;

use super::entry::{Entry, Family, families};
use super::store::{CHECKPOINT_BITS, Store};
use crate::Prover;
use crate::cli::arguments::Arguments;
use crate::cli::factors::Known;
use crate::cli::failure::Failure;
use crate::cli::forecast::{self, Forecast, bytes, duration};
use crate::cli::report::counted;
use crate::cost::{machine_speed, share_below};
use crate::number::decimal_digits;
use crate::workers::{Place, Workers};

/// The time of a check, as a share of the time of the proof.
const CHECK_SHARE: f64 = 0.1;
/// The seconds that even the smallest number takes, for its file.
const LEAST_WORK: f64 = 1e-4;
/// The share of a time limit that may go to checking old certificates before the new proofs.
const FIRST_CHECKS: f64 = 0.1;
/// The cost model is asked about this many sizes between one power of two and the next.
const SIZES_AN_OCTAVE: u32 = 8;
/// Among more large numbers than this, a look for shortcuts would hold up the first proofs.
const MOST_GLANCES: usize = 100;
/// How long `--estimate` times this machine for.
const SAMPLE: Duration = Duration::from_millis(200);

pub(super) struct Plan {
    /// In the order in which they are taken on.
    pub families: Vec<Family>,
    /// For each prime of each entry, the seconds that one thread should take.
    pub work: Vec<Vec<f64>>,
    /// How many families need a new proof.
    pub proofs: usize,
    new: Totals,
}

/// Of the new proofs.
#[derive(Default)]
struct Totals {
    count: usize,
    largest: Integer,
    memory: f64,
    size: f64,
}

/// The field `estimate` of the JSON.
#[derive(Serialize)]
pub(super) struct Outlook {
    proofs: usize,
    largest_digits: usize,
    seconds: f64,
    threads: usize,
    memory_bytes: f64,
    certificate_bytes: f64,
}

impl Plan {
    pub fn new(
        entries: &[Entry],
        store: Option<&Store>,
        arguments: &Arguments,
        prover: &Prover,
        known: &Known,
    ) -> Self {
        let is_new = |n| !store.is_some_and(|store| store.may_have(n));
        let are_new = |entry| Vec::from_iter(Entry::wanted(entry).iter().map(is_new));
        let are_new: Vec<_> = entries.par_iter().map(are_new).collect();

        let threads = prover.workers().count();
        let prover = prover.clone().place(Place::SharedPool(threads));
        let is_large = |entry: &&Entry| entry.foregone.is_none() && entry.bits() >= CHECKPOINT_BITS;
        let may_glance =
            arguments.estimate || entries.iter().filter(is_large).count() <= MOST_GLANCES;
        let shortcut = |entry| {
            let (_, n) = Some(entry)
                .filter(|it| may_glance && is_large(it))?
                .listed()?;
            let survey = entry.prover(&prover, known).glance(n).ok()?;
            Some(Forecast::modelled(n, Some(&survey.shortcut?), &prover))
        };
        let (mut prices, mut new, mut work) = (HashMap::new(), Totals::default(), Vec::new());
        let joins_safe_primes = arguments.format.joins_safe_primes() && !arguments.forms.elliptic;
        for (entry, are_new) in entries.iter().zip(&are_new) {
            let work_on = |(n, &is_new): (&Integer, &bool)| {
                if joins_safe_primes && *n > 0 && Integer::from(&entry.primes[0] >> 1) == *n {
                    return 0.0;
                }
                let proof = is_new.then(|| shortcut(entry)).flatten();
                let proof = proof.unwrap_or_else(|| descent(n, &prover, &mut prices));
                if is_new {
                    new.add(n, &proof);
                }
                LEAST_WORK + proof.time.as_secs_f64() * if is_new { 1.0 } else { CHECK_SHARE }
            };
            work.push(Vec::from_iter(
                entry.wanted().iter().zip(are_new).map(work_on),
            ));
        }

        let mut families = families(entries);
        let needs_proof = |family: &Family| are_new[family[0]].first() == Some(&true);
        if let Some(limit) = arguments.time_limit {
            // The limit must not be spent on checking the old proofs again and again.
            let mut allowance = FIRST_CHECKS * limit.as_secs_f64() * threads as f64;
            families.sort_by_key(|family| entries[family[0]].wanted().first());
            let (first, later): (Vec<_>, Vec<_>) = families.into_iter().partition(|family| {
                !needs_proof(family) && {
                    allowance -= work[family[0]].iter().sum::<f64>();
                    allowance >= 0.0
                }
            });
            families = later;
            families.sort_by_key(|family| !needs_proof(family));
            families.splice(..0, first);
        } else if arguments.parameters.is_some() {
            families.sort_by_key(|family| !needs_proof(family));
        }
        Self {
            proofs: families.iter().filter(|it| needs_proof(it)).count(),
            families,
            work,
            new,
        }
    }

    pub fn total_work(&self) -> f64 {
        self.work.iter().flatten().sum()
    }

    /// The same on this machine, which is timed.
    pub fn outlook(&self, workers: &Workers) -> Outlook {
        let (new, threads) = (&self.new, workers.count());
        let bits = new.largest.significant_bits();
        let speed = machine_speed(bits, workers.backend(), threads, SAMPLE);
        Outlook {
            proofs: new.count,
            largest_digits: if new.count > 0 {
                decimal_digits(&new.largest)
            } else {
                0
            },
            seconds: self.total_work() / threads as f64 / speed,
            threads,
            memory_bytes: (new.memory * threads.min(self.proofs) as f64).round(),
            certificate_bytes: new.size.round(),
        }
    }
}

impl Totals {
    fn add(&mut self, n: &Integer, proof: &Forecast) {
        self.count += 1;
        self.largest = n.max(&self.largest).clone();
        self.memory = self.memory.max(proof.bytes);
        self.size += proof.size;
    }
}

/// The forecast for a descent, scaled down from that for the next round size.
fn descent(n: &Integer, prover: &Prover, prices: &mut HashMap<u32, Forecast>) -> Forecast {
    let bits = n.significant_bits().max(64);
    let round = bits.next_multiple_of((1 << bits.ilog2()) / SIZES_AN_OCTAVE);
    let price = || Forecast::modelled(&(Integer::from(1) << (round - 1)), None, prover);
    let (price, shrink) = (
        prices.entry(round).or_insert_with(price),
        f64::from(bits) / f64::from(round),
    );
    Forecast {
        time: price.time.mul_f64(share_below(bits, round)),
        size: price.size * shrink * shrink,
        steps: price.steps * shrink,
        ..*price
    }
}

impl Outlook {
    pub fn print(&self, entries: usize, backend: &str) -> Result<(), Failure> {
        let (proofs, threads) = (self.proofs, counted(self.threads, "thread"));
        let time = duration(Duration::from_secs_f64(self.seconds));
        let sizes = match proofs {
            0 => String::new(),
            _ => format!(", of up to {}", counted(self.largest_digits, "digit")),
        };
        forecast::print(&[
            ("entries", entries.to_string()),
            ("new proofs", format!("{proofs}{sizes}")),
            (
                "time",
                format!("about {time} on {threads} of this machine ({backend})"),
            ),
            ("memory", format!("about {}", bytes(self.memory_bytes))),
            (
                "certificate",
                format!("about {} in all", bytes(self.certificate_bytes)),
            ),
        ])
    }
}
