//! The shape of a proof: what each step is about, what it rests on, and which steps are needed.
//!
//! Nothing here works modulo n, so a broken chain is found at once.

use std::collections::BTreeMap;

use ecpp_certificate_format::{Certificate, Curve, Kind, Number, Order, Split};
use ecpp_kernel::{Natural, check_links};

use crate::numbers::magnitude;
use crate::rejection::{Fault, Place, Rejection};

/// How many bits a group order may have beyond those of n. Hasse's bound needs one.
const ORDER_SLACK_BITS: usize = 64;

/// Primo's formats imply each n instead of writing it, so a tiny step can stand for a huge number.
/// Together the n may have this many bits, and [`IMPLIED_PER_WRITTEN_BIT`] for each bit written.
const FREE_IMPLIED_BITS: usize = 1 << 26;
/// An elliptic step writes about half as many bits as its n has, or more.
const IMPLIED_PER_WRITTEN_BIT: usize = 16;

/// A step with its n and its primes worked out.
pub struct ResolvedStep<'a> {
    pub place: Place,
    pub kind: &'a Kind,
    pub n: Natural,
    /// In the order of the step's own list, if it has one.
    pub primes: Vec<Natural>,
    /// The s of an elliptic step.
    pub cofactor: Option<Natural>,
}

/// The number to be proved and the steps that it needs, each before those that prove its primes.
pub fn trace(certificate: &Certificate) -> Result<(Natural, Vec<ResolvedStep<'_>>), Rejection> {
    let (n, links) = resolve(certificate)?;
    let order = needed_in_order(&n, &links)?;
    let mut links: Vec<_> = links.into_iter().map(Some).collect();
    let needed = order.into_iter().filter_map(|index| links[index].take());
    Ok((n, needed.collect()))
}

/// The number to be proved and all the steps, as they are written.
pub fn resolve(certificate: &Certificate) -> Result<(Natural, Vec<ResolvedStep<'_>>), Rejection> {
    let n = unsigned(&certificate.n, "n").map_err(|fault| fault.at(None))?;
    let mut links = Vec::new();
    let mut implied = Some(n.clone());
    let mut allowance = FREE_IMPLIED_BITS;
    for (index, step) in certificate.steps.iter().enumerate() {
        let place = Place::new(index, step);
        let reject = |fault: Fault| fault.at(Some(&place));
        let n = match &step.n {
            Some(written) => unsigned(written, "n"),
            None => implied.ok_or(Fault::NoSubject),
        };
        let n = n.map_err(reject)?;
        if step.n.is_none() {
            let earned = IMPLIED_PER_WRITTEN_BIT.saturating_mul(written_bits(&step.kind));
            let left = allowance.saturating_add(earned).checked_sub(n.bits());
            allowance = left.ok_or(Fault::ChainTooHeavy).map_err(reject)?;
        }
        let (cofactor, primes) = split(&step.kind, &n).map_err(reject)?;
        implied = primes.first().filter(|_| primes.len() == 1).cloned();
        // The kernel tests small primes wherever they are needed.
        if step.kind != Kind::Small {
            let kind = &step.kind;
            links.push(ResolvedStep {
                place,
                kind,
                n,
                primes,
                cofactor,
            });
        }
    }
    Ok((n, links))
}

/// The size of the longest number among those that are long in a real step.
fn written_bits(kind: &Kind) -> usize {
    let Kind::Elliptic { order, curve } = kind else {
        return 0;
    };
    let (Order::Trace { t: long, .. }
    | Order::Product { q: long, .. }
    | Order::Multiple { q: long, .. }) = order;
    let (Curve::Point { a: coefficient, .. }
    | Curve::Coefficients { a: coefficient, .. }
    | Curve::Invariant { j: coefficient, .. }) = curve;
    long.bits().max(coefficient.bits()) as usize
}

/// A step's cofactor, if it is elliptic, and its primes.
fn split(kind: &Kind, n: &Natural) -> Result<(Option<Natural>, Vec<Natural>), Fault> {
    let one = Natural::from(1);
    let prime = |q| factor(q, "q", n);
    let primes = match kind {
        Kind::Small => vec![],
        Kind::Elliptic { order, .. } => {
            let (s, q) = split_curve_order(order, n)?;
            return Ok((Some(s), vec![q]));
        }
        Kind::NMinusOne { .. } if n.is_zero() => return Err(Fault::Negative("n - 1")),
        Kind::NMinusOne { split, .. } => vec![prime_of(split, n.clone() - &one, "n - 1")?],
        Kind::NPlusOne { split, .. } => vec![prime_of(split, n.clone() + &one, "n + 1")?],
        Kind::Bls3 { q, .. } => vec![prime(q)?],
        Kind::FactoredNMinusOne { factors } => {
            let primes = factors.iter().map(|factor| prime(&factor.prime));
            primes.collect::<Result<_, _>>()?
        }
        Kind::Lucas { primes, .. } => primes.iter().map(prime).collect::<Result<_, _>>()?,
        Kind::Combined { minus, plus, .. } => {
            let primes = minus.iter().map(|factor| &factor.prime).chain(plus);
            primes.map(prime).collect::<Result<_, _>>()?
        }
        _ => return Err(Fault::UnknownKind),
    };
    Ok((None, primes))
}

fn prime_of(split: &Split, order: Natural, name: &'static str) -> Result<Natural, Fault> {
    let q = match split {
        Split::Cofactor { s } => order.exact_div(&factor(s, "s", &order)?),
        Split::Prime { q } => Some(factor(q, "q", &order)?),
        Split::Both { s, q } => {
            let (s, q) = (factor(s, "s", &order)?, factor(q, "q", &order)?);
            (&s * &q == order).then_some(q)
        }
    };
    q.ok_or(Fault::BadSplit(name))
}

fn split_curve_order(order: &Order, n: &Natural) -> Result<(Natural, Natural), Fault> {
    match order {
        Order::Trace { s, t } => {
            let (s, size) = (factor(s, "s", n)?, bounded(magnitude(t), "t", n)?);
            let middle = n.clone() + &1.into();
            let points = match t.is_negative() {
                true => middle + &size,
                false if size <= middle => middle - &size,
                false => return Err(Fault::Negative("n + 1 - t")),
            };
            let q = points.exact_div(&s).ok_or(Fault::BadSplit("n + 1 - t"))?;
            Ok((s, q))
        }
        Order::Product { s, q } => {
            let (s, q) = (factor(s, "s", n)?, factor(q, "q", n)?);
            bounded(&s * &q, "s*q", n)?;
            Ok((s, q))
        }
        Order::Multiple { m, q } => {
            let (points, q) = (factor(m, "m", n)?, factor(q, "q", n)?);
            Ok((points.exact_div(&q).ok_or(Fault::BadSplit("m"))?, q))
        }
    }
}

/// A factor of a group order modulo n.
fn factor(number: &Number, name: &'static str, n: &Natural) -> Result<Natural, Fault> {
    bounded(unsigned(number, name)?, name, n)
}

fn bounded(value: Natural, name: &'static str, n: &Natural) -> Result<Natural, Fault> {
    let fits = value.bits() <= n.bits() + ORDER_SLACK_BITS;
    fits.then_some(value).ok_or(Fault::Oversized(name))
}

fn unsigned(number: &Number, name: &'static str) -> Result<Natural, Fault> {
    let value = (!number.is_negative()).then(|| magnitude(number));
    value.ok_or(Fault::Negative(name))
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Never,
    Open,
    Finished,
}

/// A depth-first search from n. Of several steps about one number, the last counts.
fn needed_in_order(n: &Natural, links: &[ResolvedStep]) -> Result<Vec<usize>, Rejection> {
    let by_subject: BTreeMap<_, _> = links.iter().map(|link| &link.n).zip(0..).collect();
    let mut visits = vec![Visit::Never; links.len()];
    let mut finished = Vec::new();
    let mut path = vec![(None, std::slice::from_ref(n).iter())];
    while let Some((step, primes)) = path.last_mut() {
        let step: Option<usize> = *step;
        let Some(prime) = primes.next() else {
            if let Some(step) = step {
                visits[step] = Visit::Finished;
                finished.push(step);
            }
            path.pop();
            continue;
        };
        let reject = |fault: Fault| fault.at(step.map(|step| &links[step].place));
        match by_subject.get(prime).map(|&next| (next, visits[next])) {
            None => check_links(prime, &[]).map_err(|gap| reject(Fault::Unproved(gap.number)))?,
            Some((_, Visit::Open)) => return Err(reject(Fault::Cycle)),
            Some((_, Visit::Finished)) => {}
            Some((next, Visit::Never)) => {
                visits[next] = Visit::Open;
                path.push((Some(next), links[next].primes.iter()));
            }
        }
    }
    finished.reverse();
    Ok(finished)
}
