//! Writing PARI's certificates, on one line so that GP's `read` takes them.

use std::collections::HashMap;

use crate::error::Obstacle;
use crate::limits::{self, Tally};
use crate::{Certificate, Curve, Factor, Kind, Number, Order, Step};

const NO_N: &str = "it does not give its number N";

pub(crate) fn write(certificate: &Certificate) -> Result<String, Obstacle> {
    let Some((index, first)) = certificate.steps_beyond_small().next() else {
        return Ok(format!("{}\n", certificate.n));
    };
    if matches!(first.kind, Kind::FactoredNMinusOne { .. }) {
        return nested(certificate, index);
    }
    let item = |(index, step)| elliptic_step(step).map_err(|reason| Obstacle::new(index, reason));
    let items: Vec<_> = certificate
        .steps_beyond_small()
        .map(item)
        .collect::<Result<_, _>>()?;
    if first.n.as_ref() != Some(&certificate.n) {
        return Err(Obstacle::new(
            index,
            "the chain must start at the certificate's number",
        ));
    }
    Ok(format!("[{}]\n", items.join(", ")))
}

fn elliptic_step(step: &Step) -> Result<String, &'static str> {
    match &step.kind {
        Kind::Elliptic {
            order: Order::Trace { s, t },
            curve: Curve::Point { a, x, y, .. },
        } => {
            let n = step.n.as_ref().ok_or(NO_N)?;
            Ok(format!("[{n}, {t}, {s}, {a}, [{x}, {y}]]"))
        }
        Kind::Elliptic { .. } => Err("it is not given by a trace and a point"),
        Kind::NPlusOne { .. } | Kind::Combined { .. } => {
            Err("it is an N+1 step, and an ECPP vector has only elliptic ones")
        }
        _ => Err("it is an N−1 step, and an ECPP vector has only elliptic ones"),
    }
}

/// The N−1 certificate, in which each large prime carries its own. `first` is the step to blame
/// if none is about the certificate's number.
fn nested(certificate: &Certificate, first: usize) -> Result<String, Obstacle> {
    let mut proofs = HashMap::new();
    for (index, step) in certificate.steps_beyond_small() {
        let Kind::FactoredNMinusOne { factors } = &step.kind else {
            return Err(Obstacle::new(
                index,
                "an N−1 certificate has only lists of factors",
            ));
        };
        let n = step.n.as_ref().ok_or_else(|| Obstacle::new(index, NO_N))?;
        proofs.entry(n).or_insert((index, factors.as_slice()));
    }
    let mut writer = NestedWriter {
        proofs,
        tally: Tally::default(),
        text: String::new(),
    };
    writer.certificate(&certificate.n, first, 1)?;
    Ok(writer.text + "\n")
}

/// A proof that several steps rest on is written once for each, so the reader's limits apply here.
struct NestedWriter<'a> {
    /// The index and the factors of the step about each number.
    proofs: HashMap<&'a Number, (usize, &'a [Factor])>,
    tally: Tally,
    text: String,
}

impl NestedWriter<'_> {
    fn certificate(&mut self, n: &Number, parent: usize, depth: usize) -> Result<(), Obstacle> {
        let Some(&(index, factors)) = self.proofs.get(n) else {
            return Err(Obstacle::new(
                parent,
                "a number that needs a proof has no step",
            ));
        };
        self.check_limits(factors, depth)
            .map_err(|reason| Obstacle::new(index, reason))?;
        self.text += &format!("[{n}, [");
        for (position, Factor { prime, witness }) in factors.iter().enumerate() {
            if position > 0 {
                self.text += ", ";
            }
            match witness {
                _ if prime.bits() <= 64 => self.text += &prime.to_string(),
                Some(witness) => {
                    self.text += &format!("[{prime}, {witness}, ");
                    self.certificate(prime, index, depth + 1)?;
                    self.text += "]";
                }
                None => return Err(Obstacle::new(index, "a prime above 2^64 has no witness")),
            }
        }
        self.text += "]]";
        Ok(())
    }

    fn check_limits(&mut self, factors: &[Factor], depth: usize) -> Result<(), String> {
        if depth > limits::NESTING {
            return Err(limits::exceeded(limits::NESTING, "levels of nesting"));
        }
        if self.text.len() > limits::BYTES {
            return Err(limits::exceeded(limits::BYTES, "bytes"));
        }
        self.tally.add_step()?;
        self.tally.add_factors(factors.len())
    }
}
