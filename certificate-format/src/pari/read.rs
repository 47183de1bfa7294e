//! Reading PARI's certificates. Nested ones are flattened, each before those inside it.

use nom::Parser;
use nom::sequence::{preceded, terminated};

use super::tokens::{epilogue, integer, mark, prologue};
use crate::limits::{self, Tally};
use crate::syntax::{LineCounter, Parsed, expect, fault, finish};
use crate::{Certificate, Curve, Factor, Kind, Number, Order, Origin, ReadError, Step};

/// Reads the certificate at `start`, a part of `text`.
pub(crate) fn read(text: &str, start: &str) -> Result<Certificate, ReadError> {
    let mut reader = Reader {
        lines: LineCounter::new(text),
        tally: Tally::default(),
        steps: Vec::new(),
    };
    let body = |input| reader.certificate(input, 1);
    let outcome = terminated(preceded(prologue, body), epilogue).parse(start);
    let n = finish(text, outcome)?;
    Ok(Certificate {
        n,
        steps: reader.steps,
    })
}

struct Reader<'a> {
    lines: LineCounter<'a>,
    tally: Tally,
    steps: Vec<Step>,
}

impl Reader<'_> {
    /// Collects the steps of a certificate, and gives the number that it is about.
    fn certificate<'a>(&mut self, input: &'a str, depth: usize) -> Parsed<'a, Number> {
        if !input.starts_with('[') {
            return integer(input);
        }
        if depth > limits::NESTING {
            return Err(fault(
                input,
                limits::exceeded(limits::NESTING, "levels of nesting"),
            ));
        }
        let (inside, ()) = open(input)?;
        if inside.starts_with(']') {
            Err(fault(
                input,
                "the vector is empty, so it is about no number",
            ))
        } else if inside.starts_with('[') {
            let (_, n) = preceded(open, integer).parse(inside)?;
            let (rest, _) = list(input, |input| self.elliptic_step(input))?;
            Ok((rest, n))
        } else {
            self.n_minus_one(input, depth)
        }
    }

    /// `[N, t, s, a, [x, y]]`
    fn elliptic_step<'a>(&mut self, input: &'a str) -> Parsed<'a, ()> {
        let (_, origin) = self.origin(input)?;
        let item = || terminated(integer, comma);
        let (rest, (_, n, t, s, a)) = (open, item(), item(), item(), item()).parse(input)?;
        let (rest, (_, x, y, ..)) = (open, item(), integer, close, close).parse(rest)?;
        let order = Order::Trace { s, t };
        let curve = Curve::Point { a, b: None, x, y };
        self.steps
            .push(origin.step(Some(n), Kind::Elliptic { order, curve }));
        Ok((rest, ()))
    }

    /// `[N, [factor, …]]`
    fn n_minus_one<'a>(&mut self, input: &'a str, depth: usize) -> Parsed<'a, Number> {
        let (_, origin) = self.origin(input)?;
        let place = self.steps.len();
        let (rest, (_, n, _)) = (open, integer, comma).parse(input)?;
        let (rest, factors) = list(rest, |input| self.factor(input, depth))?;
        let (rest, ()) = close(rest)?;
        let step = origin.step(Some(n.clone()), Kind::FactoredNMinusOne { factors });
        self.steps.insert(place, step);
        Ok((rest, n))
    }

    /// `p` or `[p, witness, certificate]`
    fn factor<'a>(&mut self, input: &'a str, depth: usize) -> Parsed<'a, Factor> {
        self.tally
            .add_factors(1)
            .map_err(|cause| fault(input, cause))?;
        if !input.starts_with('[') {
            return integer
                .map(|prime| Factor {
                    prime,
                    witness: None,
                })
                .parse(input);
        }
        let (rest, (_, prime, _, witness, _)) =
            (open, integer, comma, integer, comma).parse(input)?;
        // A certificate of some other number leaves the prime unproved, as the verifier will find.
        let (rest, _) = self.certificate(rest, depth + 1)?;
        let (rest, ()) = close(rest)?;
        Ok((
            rest,
            Factor {
                prime,
                witness: Some(witness),
            },
        ))
    }

    /// Counts the step that starts at `input`.
    fn origin<'a>(&mut self, input: &'a str) -> Parsed<'a, Origin> {
        let number = self.tally.add_step().map_err(|cause| fault(input, cause))?;
        let (label, line) = (format!("step {number}"), self.lines.line_of(input));
        Ok((input, Origin { label, line }))
    }
}

/// `[item, …]`
fn list<'a, T>(
    input: &'a str,
    mut item: impl FnMut(&'a str) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    let (mut rest, ()) = open(input)?;
    let mut items = Vec::new();
    while !rest.starts_with(']') {
        if !items.is_empty() {
            (rest, ()) = expect("`,` or `]`", mark(','))(rest)?;
        }
        let (after, value) = item(rest)?;
        items.push(value);
        rest = after;
    }
    let (rest, ()) = close(rest)?;
    Ok((rest, items))
}

fn open(input: &str) -> Parsed<'_, ()> {
    expect("`[`", mark('['))(input)
}

fn close(input: &str) -> Parsed<'_, ()> {
    expect("`]`", mark(']'))(input)
}

fn comma(input: &str) -> Parsed<'_, ()> {
    expect("`,`", mark(','))(input)
}
