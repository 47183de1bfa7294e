//! Which of the known primes make a proof, at the least cost.
//!
//! With F₁ and F₂ the factored parts of n − 1 and n + 1, a step needs F₁³ > n in the formats of other
//! programs. In ours it needs 5F²·lcm(F₁, F₂) ≥ n, where F is the larger part. A prime above 2^64 costs
//! a proof of its own, and a smaller one next to nothing.

use rug::Integer;

use crate::algorithms::modular::log2;
use crate::cost::share_below;
use crate::proof::{Side, is_small};
use crate::settings::Allowed;

/// Far more bits than sums of logarithms can be out by.
const MARGIN: f64 = 1e-4;

/// A prime of n − 1 or n + 1. Above 2^64 it is only probable.
#[derive(Clone, Debug)]
pub(crate) struct Prime {
    pub side: Side,
    pub value: Integer,
    /// log₂ of its full power.
    pub bits: f64,
}

/// Primes that are enough for one step.
#[derive(Clone, Debug)]
pub(crate) struct Shortcut {
    pub primes: Vec<Prime>,
    /// That of the proofs of its large primes, as a share of a descent from n.
    pub cost: f64,
}

/// How many times a bit of each side counts, and how far the sum may fall short of log₂ n.
struct Rule {
    weights: [f64; 2],
    slack: f64,
}

impl Shortcut {
    /// The cheapest that the format can express. Of equals it is one that older verifiers read.
    pub fn choose(n: &Integer, primes: &[Prime], allowed: Allowed) -> Option<Self> {
        // A format that cannot mix N−1 steps with curves has no proof for a large prime.
        let is_provable = |prime: &&Prime| allowed.n_minus_one || is_small(&prime.value);
        let usable = Vec::from_iter(primes.iter().filter(is_provable));
        let stands_alone = |prime: &&&Prime| {
            allowed.admits_group(&prime.side.group()) && 2.0 * log2(&prime.value) > log2(n) + MARGIN
        };
        let alone = usable.iter().filter(stands_alone).map(|&prime| vec![prime]);
        let rules = Rule::all(allowed);
        let several = rules.iter().filter_map(|rule| rule.cheapest(n, &usable));
        let shortcuts = several
            .chain(alone)
            .filter(|it| !it.is_empty())
            .map(|chosen| Self {
                cost: chosen.iter().map(|prime| cost(prime, n)).sum(),
                primes: chosen.into_iter().cloned().collect(),
            });
        shortcuts.min_by(|one, other| one.cost.total_cmp(&other.cost))
    }

    pub fn on(&self, side: Side) -> impl Iterator<Item = &Prime> {
        self.primes.iter().filter(move |prime| prime.side == side)
    }

    /// The neighbours that it uses, in words.
    pub fn source(&self) -> &'static str {
        match Side::BOTH.map(|side| self.on(side).next().is_some()) {
            [_, false] => "N − 1",
            [false, _] => "N + 1",
            _ => "N − 1 and N + 1",
        }
    }

    /// The primes that need proofs of their own.
    pub fn large_primes(&self) -> impl Iterator<Item = &Integer> {
        let values = self.primes.iter().map(|prime| &prime.value);
        values.filter(|value| !is_small(value))
    }
}

/// The bits of n that the format's best rule leaves uncovered, if so many bits of each side are known.
pub(super) fn shortfall(n: &Integer, known: [f64; 2], allowed: Allowed) -> f64 {
    let short = |Rule { weights, slack }: Rule| {
        log2(n) - slack - weights[0] * known[0] - weights[1] * known[1]
    };
    (Rule::all(allowed).into_iter().map(short)).fold(f64::INFINITY, f64::min)
}

impl Rule {
    fn all(allowed: Allowed) -> Vec<Self> {
        let (rule, five) = (|weights, slack| Self { weights, slack }, 5f64.log2());
        match allowed {
            // Both parts are even, so their least common multiple is half their product.
            Allowed { combined: true, .. } => vec![
                rule([3.0, 0.0], five),
                rule([0.0, 3.0], five),
                rule([3.0, 1.0], five - 1.0),
                rule([1.0, 3.0], five - 1.0),
            ],
            Allowed { factored: true, .. } => vec![rule([3.0, 0.0], 0.0)],
            _ => Vec::new(),
        }
    }

    /// Takes 2, and then primes by their cost for a bit, the largest powers first, until they are
    /// enough. The last may make earlier ones needless, and of those the dearest go first.
    fn cheapest<'a>(&self, n: &Integer, primes: &[&'a Prime]) -> Option<Vec<&'a Prime>> {
        let worth = |prime: &Prime| self.weights[prime.side as usize] * prime.bits;
        let mut missing = log2(n) + MARGIN - self.slack;
        if primes.iter().map(|prime| worth(prime)).sum::<f64>() < missing {
            return None;
        }
        let useful = primes.iter().copied().filter(|prime| worth(prime) > 0.0);
        let (mut chosen, mut others): (Vec<_>, Vec<_>) = useful.partition(|it| it.value == 2);
        missing -= chosen.iter().map(|two| worth(two)).sum::<f64>();
        let price = |prime: &Prime| cost(prime, n) / worth(prime);
        others.sort_by(|a, b| (price(a).total_cmp(&price(b))).then(worth(b).total_cmp(&worth(a))));
        let is_wanted = |prime: &&Prime| {
            let is_short = missing > 0.0;
            missing -= f64::from(is_short) * worth(prime);
            is_short
        };
        let mut taken = Vec::from_iter(others.into_iter().take_while(is_wanted));
        taken.sort_by(|a, b| cost(a, n).total_cmp(&cost(b, n)));
        for prime in taken.into_iter().rev() {
            match missing + worth(prime) {
                without if without <= 0.0 => missing = without,
                _ => chosen.push(prime),
            }
        }
        Some(chosen)
    }
}

fn cost(prime: &Prime, n: &Integer) -> f64 {
    match is_small(&prime.value) {
        true => 0.0,
        false => share_below(prime.value.significant_bits(), n.significant_bits()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Format;

    /// The choice for 1,000 bits. Each side has 2, and primes of these sizes: negative for n − 1.
    fn choice(sizes: &[i32], format: Format) -> Option<Vec<i32>> {
        let prime = |size: &i32| Prime {
            side: Side::BOTH[usize::from(*size > 0)],
            value: Integer::from(1) << size.unsigned_abs(),
            bits: size.abs().into(),
        };
        let primes = Vec::from_iter([-1, 1].iter().chain(sizes).map(prime));
        let chosen = Shortcut::choose(&(Integer::from(1) << 1000), &primes, format.allowed())?;
        let size = |prime: &Prime| prime.bits as i32 * [-1, 1][prime.side as usize];
        let mut sizes = Vec::from_iter(chosen.primes.iter().map(size).filter(|it| it.abs() > 1));
        sizes.sort();
        Some(sizes)
    }

    #[test]
    fn only_the_primes_that_are_needed_are_chosen() {
        let json = |sizes: &[i32]| choice(sizes, Format::Json);
        assert_eq!(json(&[-400, -200, -140, -10]), Some(vec![-200, -140]));
        assert_eq!(json(&[-400, -100, -70, -10]), Some(vec![-400]));
        assert_eq!(json(&[-340, 170, 171]), Some(vec![170, 171]));
        assert_eq!(json(&[-280, 200]), Some(vec![-280, 200]));
        assert_eq!(json(&[-200, 280]), Some(vec![-200, 280]));
        assert_eq!(json(&[-280, 150]), None);
    }

    #[test]
    fn each_format_keeps_to_its_own_steps() {
        let formats = |sizes: &[i32]| {
            let all = Format::ALL
                .iter()
                .filter(|it| choice(sizes, **it).is_some());
            Vec::from_iter(all.map(|format| format.name())).join(" ")
        };
        assert_eq!(formats(&[-60; 6]), "pari mpu json coq");
        assert_eq!(formats(&[-340]), "mpu json coq");
        assert_eq!(formats(&[-510]), "primo mpu json coq");
        assert_eq!(formats(&[510]), "primo mpu json");
        assert_eq!(formats(&[340]), "json");
    }
}
