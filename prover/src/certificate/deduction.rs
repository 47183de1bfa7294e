//! "n is prime if these numbers are", in a form that belongs to no format.

use rug::Integer;

use super::factors::{Factor, FactoredPart};
use super::point::Point;
use super::witness::primo_lucas_q;
use crate::algorithms::witness::classical::primo_lucas_p;
use crate::proof::{Classical, Proof, Step, Witness};

pub(crate) struct Deduction {
    /// Names the deduction in messages.
    pub label: String,
    pub n: Integer,
    pub theorem: Theorem,
}

pub(crate) enum Theorem {
    /// A point on a curve with sq points.
    Elliptic {
        s: Integer,
        q: Integer,
        point: Point,
    },
    /// Primes that divide n − 1, in ascending order. If one exceeds its cofactor it stands alone.
    NMinusOne(Vec<Factor>),
    /// n + 1 = sq, with the parameters P and Q of a Lucas sequence.
    NPlusOne {
        q: Integer,
        lucas_p: Integer,
        lucas_q: Integer,
    },
    /// Primes of n + 1 with one Lucas parameter P, and perhaps primes of n − 1. No other
    /// theorem would do with these primes.
    Combined {
        minus: Vec<Factor>,
        plus: Vec<Integer>,
        lucas_p: Integer,
    },
}

impl Deduction {
    /// The deductions of a proof of n, in order.
    pub fn from_proof(n: &Integer, proof: Proof) -> Vec<Self> {
        let numbered = |index: usize, n, theorem| {
            let label = format!("step {}", index + 1);
            Self { label, n, theorem }
        };
        match proof {
            Proof::Chain(steps) => {
                let deduce = |(index, step): (usize, Step)| {
                    numbered(index, step.link.n.clone(), Theorem::from_step(step))
                };
                steps.into_iter().enumerate().map(deduce).collect()
            }
            Proof::Factored(Classical { minus, plus }) => {
                let base = Some(Integer::from(minus.witness));
                let factor = |prime| Factor {
                    prime,
                    base: base.clone(),
                };
                let minus = minus.primes.into_iter().map(factor).collect();
                let theorem = Theorem::combined(n, minus, plus.primes, plus.witness.into());
                vec![numbered(0, n.clone(), theorem)]
            }
        }
    }

    /// The primes that the deduction rests on.
    pub fn premises(&self) -> Vec<&Integer> {
        match &self.theorem {
            Theorem::Elliptic { q, .. } | Theorem::NPlusOne { q, .. } => vec![q],
            Theorem::NMinusOne(factors) => factors.iter().map(|factor| &factor.prime).collect(),
            Theorem::Combined { minus, plus, .. } => {
                (minus.iter().map(|factor| &factor.prime).chain(plus)).collect()
            }
        }
    }
}

impl Theorem {
    pub(super) fn n_minus_one(n: &Integer, factors: impl IntoIterator<Item = Factor>) -> Self {
        let mut factors: Vec<_> = factors.into_iter().collect();
        factors.sort_by(|one, other| one.prime.cmp(&other.prime));
        factors.dedup_by(|one, other| one.prime == other.prime);
        match factors.pop_if(|largest| largest.prime.clone().square() >= *n) {
            Some(sufficient) => Self::NMinusOne(vec![sufficient]),
            None => Self::NMinusOne(factors),
        }
    }

    /// The theorem that most formats have, among those for which these primes of a prime n will do.
    pub(super) fn combined(
        n: &Integer,
        minus: Vec<Factor>,
        plus: Vec<Integer>,
        lucas_p: Integer,
    ) -> Self {
        let part = FactoredPart::new(n, minus.iter().map(|factor| &factor.prime));
        match plus.iter().max() {
            Some(_) if part.meets_the_bound(n).is_ok() => Self::n_minus_one(n, minus),
            None => Self::n_minus_one(n, minus),
            Some(q) if q.clone().square() > Integer::from(n + 1) => {
                let lucas_q = primo_lucas_q(n, &(Integer::from(n + 1) / q), &Integer::ZERO);
                let (q, lucas_p) = (q.clone(), primo_lucas_p(&lucas_q));
                Self::NPlusOne {
                    q,
                    lucas_p,
                    lucas_q,
                }
            }
            Some(_) => Self::Combined {
                minus,
                plus,
                lucas_p,
            },
        }
    }

    fn from_step(Step { link, witness }: Step) -> Self {
        match witness {
            Witness::Base(base) => Self::NMinusOne(vec![Factor {
                prime: link.q,
                base: Some(base.into()),
            }]),
            Witness::Lucas(lucas_q) => Self::NPlusOne {
                q: link.q,
                lucas_p: primo_lucas_p(&lucas_q.into()),
                lucas_q: lucas_q.into(),
            },
            Witness::Point { curve, t } => Self::Elliptic {
                s: link.cofactor(),
                q: link.q,
                point: Point::Twisted { curve, t: t.into() },
            },
        }
    }
}
