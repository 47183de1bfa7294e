//! Writing Primo's formats, with `$` and upper case, which every verifier reads.

use super::{StepType, Version};
use crate::error::Obstacle;
use crate::{Certificate, Curve, Kind, Number, Order, Split};

type Entries<'a> = Vec<(&'static str, &'a Number)>;

pub(crate) fn write(certificate: &Certificate, version: Version) -> Result<String, Obstacle> {
    let steps: Vec<_> = certificate.steps_beyond_small().collect();
    if let Some((index, first)) = steps.first()
        && first.n.as_ref().is_some_and(|n| *n != certificate.n)
    {
        return Err(Obstacle::new(
            *index,
            "the chain must start at the certificate's number",
        ));
    }

    let count = steps.len() + usize::from(version == Version::Three);
    let mut text = format!(
        "[PRIMO - Primality Certificate]\nFormat={}\nTestCount={count}\n\n[Candidate]\n{}",
        version as u8,
        entry("N", &certificate.n, version)
    );
    for (number, (index, step)) in (1..).zip(steps) {
        let (step_type, entries) =
            entries(&step.kind, version).map_err(|reason| Obstacle::new(index, reason))?;
        text += &heading(number, step_type, version);
        text.extend(
            entries
                .iter()
                .map(|(key, value)| entry(key, value, version)),
        );
    }
    if version == Version::Three {
        text += &heading(count, StepType::Last, version);
    }
    Ok(text)
}

fn heading(number: usize, step_type: StepType, version: Version) -> String {
    match version {
        Version::Three => format!("\n[{number}]\nType={}\n", step_type as u8),
        Version::Four => format!("\n[{number}]\n"),
    }
}

fn entry(key: &str, value: &Number, version: Version) -> String {
    let digits = format!("{value:X}");
    match (version, digits.strip_prefix('-')) {
        (Version::Three, _) => format!("{key}$={digits}\n"),
        (Version::Four, Some(magnitude)) => format!("{key}=-${magnitude}\n"),
        (Version::Four, None) if digits == "0" => format!("{key}=0\n"),
        (Version::Four, None) => format!("{key}=${digits}\n"),
    }
}

fn entries(kind: &Kind, version: Version) -> Result<(StepType, Entries<'_>), &'static str> {
    let (step_type, first, second) = match kind {
        Kind::NMinusOne { split, base } => (
            StepType::NMinusOne,
            split_entries(split, version)?,
            vec![("B", base)],
        ),
        Kind::NPlusOne {
            split,
            lucas_p: None,
            lucas_q,
        } => (
            StepType::NPlusOne,
            split_entries(split, version)?,
            vec![("Q", lucas_q)],
        ),
        Kind::Elliptic { order, curve } => {
            let (step_type, curve) = match curve {
                Curve::Coefficients { a, b, t } => {
                    (StepType::Coefficients, vec![("A", a), ("B", b), ("T", t)])
                }
                Curve::Invariant { j, t } => (StepType::Invariant, vec![("J", j), ("T", t)]),
                Curve::Point { .. } => return Err("its curve is given by a point, not by T"),
            };
            (step_type, order_entries(order, version)?, curve)
        }
        Kind::NPlusOne { .. } => return Err("an N+1 step has no place for the Lucas parameter P"),
        Kind::Bls3 { .. } => return Err("it has no step for BLS theorem 3"),
        Kind::FactoredNMinusOne { .. }
        | Kind::Lucas { .. }
        | Kind::Combined { .. }
        | Kind::Small => {
            return Err("a step rests on one prime, not on a list of them");
        }
    };
    Ok((step_type, [first, second].concat()))
}

fn split_entries(split: &Split, version: Version) -> Result<Entries<'_>, &'static str> {
    let s = split.s().ok_or("the cofactor S is not given")?;
    match version {
        Version::Three => Ok(vec![
            ("S", s),
            ("R", split.q().ok_or("the prime R is not given")?),
        ]),
        Version::Four => Ok(vec![("S", s)]),
    }
}

fn order_entries(order: &Order, version: Version) -> Result<Entries<'_>, &'static str> {
    match (version, order) {
        (Version::Three, Order::Product { s, q }) => Ok(vec![("S", s), ("R", q)]),
        (Version::Four, Order::Trace { s, t }) => Ok(vec![("S", s), ("W", t)]),
        (Version::Three, _) => Err("its order is not given by S and R"),
        (Version::Four, _) => Err("its order is not given by S and W"),
    }
}
