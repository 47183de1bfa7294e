//! A whole proof from n − 1, where trial division finds a part F of it with F³ > n, as it does
//! for k·2^m + 1, m! + 1 and p# + 1.

use ecpp_lanes::{Backend, Power, powers};
use rug::Integer;
use rug::ops::Pow;
use serde::{Deserialize, Serialize};

use super::arithmetic::small_primes::{is_small_prime, primes_up_to};
use super::arithmetic::{jacobi, log2, search_limit};
use super::descent::Context;
use super::descent::trial_division::TrialDivision;
use crate::error::Error;
use crate::proof::{Group, PocklingtonFactor};
use crate::stats::{Phase, StepStats};
use crate::workers::Job;

/// A larger bound would take longer than the rest of such a proof.
const LARGEST_BOUND_BITS: u32 = 24;

/// The factors and their bases, if n − 1 has enough small primes.
pub(super) fn find(
    n: &Integer,
    context: &mut Context,
) -> Result<Option<Vec<PocklingtonFactor>>, Error> {
    let mut division = context.plan(n).division;
    division.bound_bits = division.bound_bits.min(LARGEST_BOUND_BITS);
    let job = TrialDivision {
        n: n.clone(),
        division,
    };
    let rough = context.run(Phase::TrialDivision, &job, &[Group::NMinusOne.trace()], 1)?;
    let smooth = Integer::from(n - 1) / &rough[0];
    let cube_root = n.clone().root(3);
    if smooth <= cube_root {
        return Ok(None);
    }
    let primes = fewest_primes(smooth, &cube_root, 1 << division.bound_bits);
    let job = FindBases { n: n.clone() };
    let bases = context.run_in_lanes(Phase::Curves, &job, &primes)?;
    let factor = |(prime, base): (u32, Option<u32>)| Some(PocklingtonFactor { prime, base: base? });
    let factors: Option<Vec<_>> = primes.into_iter().zip(bases).map(factor).collect();
    context
        .stats
        .steps
        .extend(factors.is_some().then(|| StepStats {
            bits: n.significant_bits(),
            kind: "n-1",
            bits_gained: log2(n),
            method: "trial-division",
            smoothness_bound: 1 << division.bound_bits,
            ..StepStats::default()
        }));
    Ok(factors)
}

/// 2, and as few other primes as make their full powers in `smooth` multiply to more than `goal`.
fn fewest_primes(smooth: Integer, goal: &Integer, bound: u32) -> Vec<u32> {
    let power = |p: u32| Integer::from(p).pow(smooth.clone().remove_factor(&p.into()).1);
    let primes = primes_up_to(bound)
        .into_iter()
        .filter(|&p| smooth.is_divisible_u(p));
    let mut powers: Vec<(Integer, u32)> = primes.map(|p| (power(p), p)).collect();
    powers[1..].sort_by(|a, b| b.cmp(a));
    let (mut product, mut chosen) = (Integer::from(1), Vec::new());
    for (power, p) in powers {
        if product <= *goal {
            product *= power;
            chosen.push(p);
        }
    }
    chosen.sort_unstable();
    chosen
}

/// For each prime p of n − 1, the least prime that is no p-th power modulo n.
#[derive(Serialize, Deserialize)]
pub(super) struct FindBases {
    n: Integer,
}

impl Job for FindBases {
    const NAME: &'static str = "pocklington-base";
    type Item = u32;
    type Output = Option<u32>;

    fn run(&self, primes: &[u32], backend: Backend) -> Vec<Option<u32>> {
        let n = &self.n;
        let mut bases = vec![None; primes.len()];
        for base in (2..search_limit(n)).filter(|&base| is_small_prime(base)) {
            // For p = 2 the Jacobi symbol spares the powers: m! + 1 has no small non-residue.
            let is_hopeful = |p: u32| p != 2 || jacobi(base.into(), n) == -1;
            let open = (0..primes.len()).filter(|&i| bases[i].is_none() && is_hopeful(primes[i]));
            let places: Vec<usize> = open.collect();
            let power = |&i: &usize| Power {
                base: base.into(),
                exponent: Integer::from(n / primes[i]),
                modulus: n,
            };
            let values = powers(backend, &Vec::from_iter(places.iter().map(power)));
            for (i, _) in places
                .into_iter()
                .zip(values)
                .filter(|(_, value)| *value != 1)
            {
                bases[i] = Some(base);
            }
            if bases.iter().all(Option::is_some) {
                break;
            }
        }
        bases
    }
}
