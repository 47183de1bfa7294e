//! The text of PARI's `primecertexport`: `[i]`, then N, t, s, a, D, m, q, E = [a, b] and P = [x, y].

use super::{Block, Layout, assigns, bracketed_number};
use crate::fields::lines;
use crate::number::Radix;
use crate::number::limbs::{self, BINARY};
use crate::{Certificate, Curve, Kind, Number, Order, ReadError, Step};

const LAYOUT: Layout = Layout {
    heading: bracketed_number,
    first_number: 1,
    is_remark: |line| assigns(line, "D"),
};

/// Whether `first`, the first line of `text`, opens the first step or the two lines that are
/// printed for a prime below 2^64.
pub(crate) fn opens(first: &str, text: &str) -> bool {
    let mut others = lines(text, text).skip(1).map(|line| line.text);
    if first == "[1]" {
        return others.next().is_some_and(|line| assigns(line, "N"));
    }
    small_prime(first).is_some()
        && others
            .next()
            .is_some_and(|line| line.starts_with("Indeed, ") && line.ends_with("2^64."))
}

fn small_prime(line: &str) -> Option<Number> {
    Radix::Decimal.parse(line.strip_suffix(" is prime.")?).ok()
}

/// Reads the certificate that [`opens`] at `start`, a part of `text`.
pub(crate) fn read(text: &str, start: &str) -> Result<Certificate, ReadError> {
    if let Some(n) = lines(start, start)
        .next()
        .and_then(|line| small_prime(line.text))
    {
        if let Some(line) = lines(text, start).nth(2) {
            return Err(line.unexpected("nothing after the certificate"));
        }
        let steps = Vec::new();
        return Ok(Certificate { n, steps });
    }
    let (_, blocks) = LAYOUT.read(text, start)?;
    let steps: Vec<_> = blocks.into_iter().map(step).collect::<Result<_, _>>()?;
    let n = steps[0].n.clone().expect("every step names its number");
    Ok(Certificate { n, steps })
}

fn step(mut block: Block<'_>) -> Result<Step, ReadError> {
    let mut take = |key| block.fields.take(key);
    let (n, t, s, m, q) = (take("N")?, take("t")?, take("s")?, take("m")?, take("q")?);
    let (a, b) = (take("E[1]")?, Some(take("E[2]")?));
    let (x, y) = (take("P[1]")?, take("P[2]")?);
    // The text says some things twice, and a verifier sees only one of each.
    let product = limbs::multiply::<BINARY>(s.limbs(), q.limbs());
    let agree = take("a")? == a
        && m == Number::from_limbs(s.is_negative() != q.is_negative(), product)
        && m.plus(t.clone()) == n.clone().plus(1.into());
    if !agree {
        return Err(block
            .fields
            .error("contradicts itself: m = N + 1 - t = s*q and E = [a, b] must hold"));
    }
    block.fields.finish()?;
    let (order, curve) = (Order::Trace { s, t }, Curve::Point { a, b, x, y });
    Ok(block.origin.step(Some(n), Kind::Elliptic { order, curve }))
}
