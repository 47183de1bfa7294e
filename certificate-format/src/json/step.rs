//! A step as a flat JSON object: its `kind`, and whichever numbers its source gave.

use serde::{Deserialize, Serialize};

use super::values::{Bounded, Decimal};
use crate::{Curve, Factor, Kind, Number, Order, Split, Step, limits};

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum KindName {
    #[default]
    Small,
    Elliptic,
    NMinusOne,
    Bls3,
    FactoredNMinusOne,
    Lucas,
    NPlusOne,
    Combined,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a factor")]
struct FactorRecord {
    prime: Decimal,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<Decimal>,
}

type Primes = Bounded<Decimal, { limits::FACTORS }>;
type Factors = Bounded<FactorRecord, { limits::FACTORS }>;

/// Declares [`Record`] with these keys, all optional, in the order in which they are written.
macro_rules! record {
    ($($key:ident: $value:ty,)*) => {
        #[derive(Default, Serialize, Deserialize)]
        #[serde(deny_unknown_fields, expecting = "a step")]
        pub(super) struct Record {
            kind: KindName,
            $(#[serde(skip_serializing_if = "Option::is_none")] $key: Option<$value>,)*
        }

        impl Record {
            /// A key whose value has not been taken.
            fn leftover(&self) -> Option<&'static str> {
                None$(.or(self.$key.as_ref().map(|_| stringify!($key))))*
            }
        }
    };
}

record! {
    n: Decimal,
    m: Decimal,
    s: Decimal,
    q: Decimal,
    trace: Decimal,
    j: Decimal,
    a: Decimal,
    b: Decimal,
    t: Decimal,
    x: Decimal,
    y: Decimal,
    base: Decimal,
    lucas_p: Decimal,
    lucas_q: Decimal,
    primes: Primes,
    factors: Factors,
    minus: Factors,
    plus: Primes,
}

fn optional(slot: &mut Option<Decimal>) -> Option<Number> {
    slot.take().map(|decimal| decimal.0)
}

fn required(slot: &mut Option<Decimal>, key: &str) -> Result<Number, String> {
    optional(slot).ok_or_else(|| missing(key))
}

fn take_primes(slot: &mut Option<Primes>, key: &str) -> Result<Vec<Number>, String> {
    let primes = slot.take().ok_or_else(|| missing(key))?.0;
    Ok(primes.into_iter().map(|prime| prime.0).collect())
}

fn take_factors(slot: &mut Option<Factors>, key: &str) -> Result<Vec<Factor>, String> {
    let factor = |mut record: FactorRecord| Factor {
        witness: optional(&mut record.witness),
        prime: record.prime.0,
    };
    let records = slot.take().ok_or_else(|| missing(key))?.0;
    Ok(records.into_iter().map(factor).collect())
}

fn missing(key: &str) -> String {
    format!("`{key}` is missing")
}

impl Record {
    /// The step's number and kind.
    pub(super) fn into_parts(mut self) -> Result<(Option<Number>, Kind), String> {
        let parts = (optional(&mut self.n), self.take_kind()?);
        match self.leftover() {
            Some(key) => Err(format!("`{key}` does not go with the other keys")),
            None => Ok(parts),
        }
    }

    fn take_kind(&mut self) -> Result<Kind, String> {
        Ok(match self.kind {
            KindName::Small => Kind::Small,
            KindName::Elliptic => Kind::Elliptic {
                order: self.take_order()?,
                curve: self.take_curve()?,
            },
            KindName::NMinusOne => Kind::NMinusOne {
                split: self.take_split()?,
                base: required(&mut self.base, "base")?,
            },
            KindName::Bls3 => Kind::Bls3 {
                q: required(&mut self.q, "q")?,
                base: required(&mut self.base, "base")?,
            },
            KindName::FactoredNMinusOne => Kind::FactoredNMinusOne {
                factors: take_factors(&mut self.factors, "factors")?,
            },
            KindName::Lucas => Kind::Lucas {
                primes: take_primes(&mut self.primes, "primes")?,
                base: required(&mut self.base, "base")?,
            },
            KindName::Combined => Kind::Combined {
                minus: take_factors(&mut self.minus, "minus")?,
                plus: take_primes(&mut self.plus, "plus")?,
                lucas_p: required(&mut self.lucas_p, "lucas_p")?,
            },
            KindName::NPlusOne => Kind::NPlusOne {
                split: self.take_split()?,
                lucas_p: optional(&mut self.lucas_p),
                lucas_q: required(&mut self.lucas_q, "lucas_q")?,
            },
        })
    }

    fn take_split(&mut self) -> Result<Split, String> {
        match (optional(&mut self.s), optional(&mut self.q)) {
            (Some(s), Some(q)) => Ok(Split::Both { s, q }),
            (Some(s), None) => Ok(Split::Cofactor { s }),
            (None, Some(q)) => Ok(Split::Prime { q }),
            (None, None) => Err("`s` or `q` is missing".into()),
        }
    }

    fn take_order(&mut self) -> Result<Order, String> {
        if let Some(m) = optional(&mut self.m) {
            return Ok(Order::Multiple {
                m,
                q: required(&mut self.q, "q")?,
            });
        }
        let s = required(&mut self.s, "s")?;
        Ok(match optional(&mut self.q) {
            Some(q) => Order::Product { s, q },
            None => Order::Trace {
                s,
                t: required(&mut self.trace, "trace")?,
            },
        })
    }

    fn take_curve(&mut self) -> Result<Curve, String> {
        if let Some(j) = optional(&mut self.j) {
            return Ok(Curve::Invariant {
                j,
                t: required(&mut self.t, "t")?,
            });
        }
        let a = optional(&mut self.a).ok_or("`j` or `a` is missing")?;
        Ok(match optional(&mut self.t) {
            Some(t) => Curve::Coefficients {
                a,
                b: required(&mut self.b, "b")?,
                t,
            },
            None => Curve::Point {
                a,
                b: optional(&mut self.b),
                x: required(&mut self.x, "x")?,
                y: required(&mut self.y, "y")?,
            },
        })
    }

    fn put_split(&mut self, split: &Split) {
        (self.s, self.q) = (split.s().and_then(given), split.q().and_then(given));
    }

    fn put_order(&mut self, order: &Order) {
        match order {
            Order::Trace { s, t } => (self.s, self.trace) = (given(s), given(t)),
            Order::Product { s, q } => (self.s, self.q) = (given(s), given(q)),
            Order::Multiple { m, q } => (self.m, self.q) = (given(m), given(q)),
        }
    }

    fn put_curve(&mut self, curve: &Curve) {
        match curve {
            Curve::Point { a, b, x, y } => {
                (self.a, self.b) = (given(a), b.clone().map(Decimal));
                (self.x, self.y) = (given(x), given(y));
            }
            Curve::Coefficients { a, b, t } => {
                (self.a, self.b, self.t) = (given(a), given(b), given(t));
            }
            Curve::Invariant { j, t } => (self.j, self.t) = (given(j), given(t)),
        }
    }
}

fn given(number: &Number) -> Option<Decimal> {
    Some(Decimal(number.clone()))
}

fn given_primes(primes: &[Number]) -> Option<Primes> {
    Some(Bounded(primes.iter().cloned().map(Decimal).collect()))
}

fn given_factors(factors: &[Factor]) -> Option<Factors> {
    let records = factors.iter().cloned().map(|factor| FactorRecord {
        prime: Decimal(factor.prime),
        witness: factor.witness.map(Decimal),
    });
    Some(Bounded(records.collect()))
}

impl From<&Step> for Record {
    fn from(step: &Step) -> Self {
        let mut record = Self {
            n: step.n.clone().map(Decimal),
            ..Self::default()
        };
        record.kind = match &step.kind {
            Kind::Small => KindName::Small,
            Kind::Elliptic { order, curve } => {
                record.put_order(order);
                record.put_curve(curve);
                KindName::Elliptic
            }
            Kind::NMinusOne { split, base } => {
                record.put_split(split);
                record.base = given(base);
                KindName::NMinusOne
            }
            Kind::Bls3 { q, base } => {
                (record.q, record.base) = (given(q), given(base));
                KindName::Bls3
            }
            Kind::FactoredNMinusOne { factors } => {
                record.factors = given_factors(factors);
                KindName::FactoredNMinusOne
            }
            Kind::Lucas { primes, base } => {
                (record.primes, record.base) = (given_primes(primes), given(base));
                KindName::Lucas
            }
            Kind::Combined {
                minus,
                plus,
                lucas_p,
            } => {
                (record.minus, record.plus) = (given_factors(minus), given_primes(plus));
                record.lucas_p = given(lucas_p);
                KindName::Combined
            }
            Kind::NPlusOne {
                split,
                lucas_p,
                lucas_q,
            } => {
                record.put_split(split);
                (record.lucas_p, record.lucas_q) = (lucas_p.clone().map(Decimal), given(lucas_q));
                KindName::NPlusOne
            }
        };
        record
    }
}
