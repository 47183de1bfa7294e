//! One check spread over machines: shares of the steps, receipts for them, and their merging.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::fmt;
use std::str::FromStr;

use ecpp_certificate_format::Number;
use serde::{Deserialize, Serialize};

use crate::numbers::to_number;
use crate::{Backend, Check, Plan, Rejection, StepSize, digest, schedule};

const RECEIPT_VERSION: u32 = 1;
const MAX_SHARDS: usize = 1_000_000;
/// How many numbers a message lists before it only counts them.
const LISTED: usize = 20;

/// Share I of K, counted from 1. Parses from and displays as `I/K`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// Share `index` of `count`, if 1 ≤ index ≤ count ≤ 1,000,000.
    pub fn new(index: usize, count: usize) -> Option<Self> {
        (1 <= index && index <= count && count <= MAX_SHARDS).then_some(Self { index, count })
    }

    /// This shard's items, if they are dealt out like cards.
    #[doc(hidden)]
    pub fn take_in_turn<T>(self, items: Vec<T>) -> Vec<T> {
        let from_first = items.into_iter().skip(self.index - 1);
        from_first.step_by(self.count).collect()
    }

    /// This shard's steps of each of several proofs, given by their [`outline`](crate::outline)s.
    /// The shares are balanced over all the proofs together.
    pub fn deal(self, proofs: &[&[StepSize]]) -> Vec<Vec<StepSize>> {
        // Neighbouring steps go in groups as wide as a vector, unless one would then outweigh a
        // fair share.
        let weight = |steps: &[StepSize]| steps.iter().map(|step| step.weight()).sum::<u128>();
        let fair = proofs.iter().map(|steps| weight(steps)).sum::<u128>() / self.count as u128;
        let mut groups = Vec::new();
        for (proof, &steps) in proofs.iter().enumerate() {
            let in_groups = |width| {
                let batches = schedule::batches(steps, (0..steps.len()).collect(), |_| width);
                let sizes = |batch: Vec<usize>| Vec::from_iter(batch.iter().map(|&i| steps[i]));
                Vec::from_iter(batches.into_iter().map(sizes))
            };
            let fit = |groups: &Vec<Vec<_>>| groups.iter().all(|group| weight(group) <= fair);
            let widest = [8, 4, 2].into_iter().map(in_groups).find(fit);
            let widest = widest.unwrap_or_else(|| in_groups(1));
            groups.extend(widest.into_iter().map(|group| (proof, group)));
        }

        // The dearest group goes first, and each to the lightest shard.
        groups.sort_by_key(|(_, group)| Reverse(group[0].weight()));
        let in_use = 1..=self.count.min(groups.len());
        let mut loads: BinaryHeap<_> = in_use.map(|index| Reverse((0, index))).collect();
        let mut shares = vec![Vec::new(); proofs.len()];
        for (proof, group) in groups {
            let Reverse((load, index)) = &mut *loads.peek_mut().expect("at least one shard");
            *load += weight(&group);
            if *index == self.index {
                shares[proof].extend(group);
            }
        }
        shares
    }
}

impl FromStr for Shard {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let parse = |(i, k): (&str, &str)| Self::new(i.parse().ok()?, k.parse().ok()?);
        let shard = text.split_once('/').and_then(parse);
        shard.ok_or_else(|| format!("a shard is I/K, with 1 <= I <= K <= {MAX_SHARDS}"))
    }
}

impl TryFrom<String> for Shard {
    type Error = String;
    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// A machine's word that some steps of one proof hold. It is not signed: anyone can write one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Receipt {
    receipt_version: u32,
    proof_sha256: String,
    shard: Shard,
    checked_steps: Vec<usize>,
}

impl Receipt {
    /// For the claims with these indices.
    pub(crate) fn new(plan: &Plan, shard: Shard, claims: &[usize]) -> Self {
        let mut checked_steps: Vec<_> = claims.iter().map(|&i| plan.places[i].position).collect();
        checked_steps.sort_unstable();
        Self {
            receipt_version: RECEIPT_VERSION,
            proof_sha256: digest::of_plan(plan),
            shard,
            checked_steps,
        }
    }

    /// The shard that made it.
    pub fn shard(&self) -> Shard {
        self.shard
    }

    /// The [hash](Plan::sha256) of the proof that it is for.
    #[doc(hidden)]
    pub fn proof_sha256(&self) -> &str {
        &self.proof_sha256
    }

    /// The positions, counted from 1, of the steps that were checked.
    pub fn checked_steps(&self) -> &[usize] {
        &self.checked_steps
    }
}

/// Why receipts do not add up to a proof.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", .faults.iter().map(|(_, reason)| reason.as_str()).collect::<Vec<_>>().join("; "))]
pub struct MergeError {
    faults: Vec<(Option<usize>, String)>,
}

impl MergeError {
    /// Each fault in words, with the index of the receipt that it lies in, if it lies in one.
    pub fn faults(&self) -> impl Iterator<Item = (Option<usize>, &str)> {
        self.faults
            .iter()
            .map(|(at, reason)| (*at, reason.as_str()))
    }
}

impl Plan {
    /// The hash by which receipts know this proof.
    #[doc(hidden)]
    pub fn sha256(&self) -> String {
        digest::of_plan(self)
    }

    /// Checks one share of the steps. The shares depend only on the certificate and their count.
    ///
    /// ```
    /// use ecpp_verifier::{Backend, Plan, Shard};
    ///
    /// let (_, certificate) = ecpp_certificate_format::read("[221360928884514619393, [2]]".as_bytes())?;
    /// let plan = Plan::new(&certificate)?;
    /// let check = |i| plan.check_shard(Shard::new(i, 2).unwrap(), Backend::fastest(), |_| ());
    /// let receipts = [check(1)?, check(2)?];
    /// assert_eq!(plan.merge(&receipts)?, certificate.n);
    /// assert!(plan.merge(&receipts[1..]).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn check_shard(
        &self,
        shard: Shard,
        backend: Backend,
        progress: impl Fn(f64) + Sync,
    ) -> Result<Receipt, Rejection> {
        let receipt = Check::new(self, backend, &progress).shard(shard)?;
        Ok(receipt.expect("nothing stops this check"))
    }

    /// The number that is prime if the receipts are honest. They must be for this proof, be one
    /// for each shard of a single split, and cover every step.
    pub fn merge(&self, receipts: &[Receipt]) -> Result<Number, MergeError> {
        let digest = digest::of_plan(self);
        let mut faults = Vec::new();
        let mut accepted = BTreeMap::new();
        let mut count = None;
        for (at, receipt) in receipts.iter().enumerate() {
            let (shard, version) = (receipt.shard, receipt.receipt_version);
            let fault = if version != RECEIPT_VERSION {
                format!("shard {shard} has the unknown receipt version {version}")
            } else if receipt.proof_sha256 != digest {
                format!("shard {shard} is foreign: it is for another certificate")
            } else if *count.get_or_insert(shard.count) != shard.count {
                format!("shard {shard} is from another split than the receipts before it")
            } else if accepted.insert(shard.index, receipt).is_some() {
                format!("shard {shard} is repeated")
            } else {
                continue;
            };
            faults.push((Some(at), fault));
        }

        let count = count.unwrap_or(0);
        let absent = (1..=count).filter(|index| !accepted.contains_key(index));
        let absent = list(absent.map(|index| Shard { index, count }));
        let covered: BTreeSet<_> = accepted.values().flat_map(|r| &r.checked_steps).collect();
        let needed = self.places.iter().map(|place| &place.position);
        if count == 0 {
            faults.push((None, "every shard is missing".to_owned()));
        } else if let Some(shards) = absent {
            faults.push((None, format!("missing: shard {shards}")));
        } else if let Some(steps) = list(needed.filter(|step| !covered.contains(step))) {
            faults.push((None, format!("no receipt covers step {steps}")));
        }
        match faults.is_empty() {
            true => Ok(to_number(&self.n)),
            false => Err(MergeError { faults }),
        }
    }
}

/// The items in words, unless there are none.
fn list(mut items: impl Iterator<Item = impl ToString>) -> Option<String> {
    let first: Vec<_> = items
        .by_ref()
        .take(LISTED)
        .map(|item| item.to_string())
        .collect();
    match items.count() {
        _ if first.is_empty() => None,
        0 => Some(first.join(", ")),
        more => Some(format!("{} and {more} more", first.join(", "))),
    }
}
