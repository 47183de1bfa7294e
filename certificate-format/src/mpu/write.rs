//! Writing Math::Prime::Util's certificates, in base 10: the only one that the module reads.

use super::BlockType;
use crate::error::Obstacle;
use crate::{Certificate, Curve, Factor, Kind, Number, Order, Step};

const NO_Q: &str = "the prime Q is not given";

pub(crate) fn write(certificate: &Certificate) -> Result<String, Obstacle> {
    let n = &certificate.n;
    let mut text = format!("[MPU - Primality Certificate]\nVersion 1.0\n\nProof for:\nN {n}\n");
    let small = [Step::new(Some(n.clone()), Kind::Small)];
    let steps = if certificate.steps.is_empty() {
        &small[..]
    } else {
        &certificate.steps
    };
    for (index, step) in steps.iter().enumerate() {
        text += &block(step).map_err(|reason| Obstacle::new(index, reason))?;
    }
    Ok(text)
}

fn block(step: &Step) -> Result<String, &'static str> {
    let n = step.n.as_ref().ok_or("it does not give its number N")?;
    let (block_type, body) = match &step.kind {
        Kind::Small => (BlockType::Small, String::new()),
        Kind::Elliptic { order, curve } => elliptic(order, curve)?,
        Kind::NMinusOne { split, base } => (
            BlockType::Pocklington,
            entries(&[("Q", split.q().ok_or(NO_Q)?), ("A", base)]),
        ),
        Kind::Bls3 { q, base } => (BlockType::Bls3, entries(&[("Q", q), ("A", base)])),
        Kind::FactoredNMinusOne { factors } => (BlockType::Bls5, bls5(factors)?),
        Kind::Lucas { primes, base } => (
            BlockType::Lucas,
            indexed("Q", 1, primes) + &entries(&[("A", base)]),
        ),
        Kind::NPlusOne {
            split,
            lucas_p,
            lucas_q,
        } => {
            let q = split.q().ok_or(NO_Q)?;
            let lucas_p = lucas_p
                .as_ref()
                .ok_or("the Lucas parameter P is not given")?;
            (
                BlockType::Bls15,
                entries(&[("Q", q), ("LP", lucas_p), ("LQ", lucas_q)]),
            )
        }
        Kind::Combined { .. } => return Err("it has no block for several primes of N+1"),
    };
    Ok(format!("\nType {}\nN {n}\n{body}", block_type.name()))
}

fn elliptic(order: &Order, curve: &Curve) -> Result<(BlockType, String), &'static str> {
    match (order, curve) {
        (
            Order::Multiple { m, q },
            Curve::Point {
                a,
                b: Some(b),
                x,
                y,
            },
        ) => {
            let body = [("A", a), ("B", b), ("M", m), ("Q", q), ("X", x), ("Y", y)];
            Ok((BlockType::Ecpp, entries(&body)))
        }
        (Order::Product { s, q }, Curve::Coefficients { a, b, t }) => {
            let body = [("S", s), ("R", q), ("A", a), ("B", b), ("T", t)];
            Ok((BlockType::Ecpp3, entries(&body)))
        }
        (Order::Product { s, q }, Curve::Invariant { j, t }) => {
            let body = [("S", s), ("R", q), ("J", j), ("T", t)];
            Ok((BlockType::Ecpp4, entries(&body)))
        }
        (_, Curve::Point { .. }) => Err("a curve given by a point needs B, M and Q"),
        _ => Err("a curve given by T needs S and R"),
    }
}

/// The prime 2 moves to index 0, where the format implies it.
fn bls5(factors: &[Factor]) -> Result<String, &'static str> {
    let two = factors
        .iter()
        .position(|factor| factor.prime.to_u64() == Some(2));
    let two = two.ok_or("a BLS5 block needs 2 among its factors")?;
    let mut factors: Vec<_> = factors.iter().collect();
    factors[..=two].rotate_right(1);
    let primes = factors[1..].iter().map(|factor| &factor.prime);
    let witnesses: Option<Vec<_>> = factors
        .iter()
        .map(|factor| factor.witness.as_ref())
        .collect();
    let witnesses = witnesses.ok_or("a BLS5 block needs a witness for every factor")?;
    Ok(indexed("Q", 1, primes) + &indexed("A", 0, witnesses) + "----\n")
}

fn entries(entries: &[(&str, &Number)]) -> String {
    entries
        .iter()
        .map(|(key, value)| format!("{key} {value}\n"))
        .collect()
}

fn indexed<'a>(key: &str, first: usize, values: impl IntoIterator<Item = &'a Number>) -> String {
    (first..)
        .zip(values)
        .map(|(index, value)| format!("{key}[{index}] {value}\n"))
        .collect()
}
