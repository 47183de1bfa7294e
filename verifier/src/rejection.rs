//! Why a certificate proves nothing. No rejection says that a number is composite.

use ecpp_certificate_format::Step;
use ecpp_kernel::{Natural, Rejection as Theorem};

use crate::numbers::{abbreviate, to_number};

/// Why a certificate proves nothing. Displays the step and the hypothesis that it fails.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Rejection {
    step: Option<usize>,
    hypothesis: &'static str,
    message: String,
}

impl Rejection {
    /// A fault that lies in no step.
    pub(crate) fn new(hypothesis: &'static str, message: String) -> Self {
        Self {
            step: None,
            hypothesis,
            message,
        }
    }

    /// The position of the step at fault among the certificate's steps, counted from 1.
    pub fn step(&self) -> Option<usize> {
        self.step
    }

    /// A stable name for the hypothesis that fails, such as `point-order`.
    pub fn hypothesis(&self) -> &'static str {
        self.hypothesis
    }
}

/// A step, as a rejection names it.
#[derive(Clone, Debug)]
pub struct Place {
    /// Counted from 1.
    pub position: usize,
    label: String,
}

impl Place {
    pub fn new(index: usize, step: &Step) -> Self {
        let position = index + 1;
        let origin = step.origin.as_ref().map(ToString::to_string);
        let label = origin.unwrap_or_else(|| format!("step {position}"));
        Self { position, label }
    }
}

/// A rejection without its place.
#[derive(Debug)]
pub enum Fault {
    Theorem(Theorem),
    UnknownKind,
    NoSubject,
    Negative(&'static str),
    Oversized(&'static str),
    ChainTooHeavy,
    BadSplit(&'static str),
    OffCurve,
    Unproved(Natural),
    Cycle,
}

impl Fault {
    pub fn at(self, place: Option<&Place>) -> Rejection {
        let (hypothesis, reason) = self.explain();
        Rejection {
            step: place.map(|place| place.position),
            hypothesis,
            message: match place {
                Some(place) => format!("{}: {reason}", place.label),
                None => reason,
            },
        }
    }

    fn explain(self) -> (&'static str, String) {
        let fixed = |(name, reason): (&'static str, &str)| (name, reason.to_owned());
        match self {
            Self::Theorem(rejection) => fixed(explain_theorem(rejection)),
            Self::UnknownKind => fixed(("known-kind", "this kind of step cannot be checked")),
            Self::NoSubject => fixed(("has-n", "the step does not say which n it is about")),
            Self::Negative(name) => ("non-negative", format!("{name} is negative")),
            Self::Oversized(name) => ("field-size", format!("{name} is far too large for n")),
            Self::ChainTooHeavy => fixed((
                "chain-size",
                "the chain implies far more digits than the certificate holds",
            )),
            Self::BadSplit(order) => ("order-splits", format!("{order} is not a product s*q")),
            Self::OffCurve => fixed(("on-curve", "the point is not on the curve")),
            Self::Unproved(number) => {
                let number = abbreviate(&to_number(&number));
                let reason = "neither a step nor the direct test below 2^64 proves";
                ("premise-proved", format!("{reason} {number}"))
            }
            Self::Cycle => fixed(("no-cycle", "the proof of n rests on n itself")),
        }
    }
}

fn explain_theorem(rejection: Theorem) -> (&'static str, &'static str) {
    match rejection {
        Theorem::EvenOrOne => ("n-odd", "n is not an odd number above 1"),
        Theorem::MultipleOfThree => ("n-prime-to-3", "gcd(n, 6) is not 1"),
        Theorem::ZeroCofactor => ("s-positive", "the cofactor s is zero"),
        Theorem::OrderTooSmall => ("q-large", "q does not exceed (n^(1/4) + 1)^2"),
        Theorem::Degenerate => (
            "z-invertible",
            "(q - 1)*s*P is not a finite point modulo every factor of n",
        ),
        Theorem::WrongOrder => ("point-order", "q*s*P is not the point at infinity"),
        Theorem::NotAFactor => ("q-divides", "q is not a factor of the group order"),
        Theorem::FactoredPartTooSmall => (
            "enough-factored",
            "too little of the group order is factored",
        ),
        Theorem::Splits => ("cube-root-test", "the cube-root test finds a square"),
        Theorem::Fermat => ("fermat", "a^(n - 1) is not 1 modulo n"),
        Theorem::NotAWitness => ("witness", "a^((n - 1)/q) - 1 is not a unit modulo n"),
        Theorem::EvenFactor => ("q-odd", "q is even"),
        Theorem::LucasNotZero => (
            "lucas-zero",
            "the Lucas sequence does not come round at n + 1",
        ),
        Theorem::LucasZeroTooSoon => (
            "lucas-unit",
            "the Lucas sequence comes round too soon, modulo a factor of n",
        ),
    }
}
