//! ⌊k·π/d⌋ and ⌊k·e/d⌋, exactly, by which the RFCs define their Diffie–Hellman primes.
//!
//! Both constants are multiples of 1 + r₁ + r₁r₂ + …, with ratios of at most a half:
//! e − 1 has rᵢ = 1/(i + 1), and π/2 has rᵢ = i/(2i + 1). What follows a term is then less than that
//! term, so a partial sum gives two bounds. The answer is their floor, once they have the same one.

use super::Arithmetic;
use super::evaluate::{Machine, Outcome, log2, times};
use crate::{Number, limits};

/// Bits beyond those of k in the first try.
const GUARD: u64 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Constant {
    Pi,
    E,
}

/// For a run of ratios, their product is p/q and the sum of their partial products is t/q.
struct Run {
    p: Number,
    q: Number,
    t: Number,
}

impl Constant {
    fn ratio(self, index: u64) -> (u64, u64) {
        match self {
            Self::Pi => (index, 2 * index + 1),
            Self::E => (1, index + 1),
        }
    }

    /// The constant, times q, if the terms after the first add up to t/q.
    fn scaled(self, q: &Number, t: Number) -> Number {
        let sum = q.clone().plus(t);
        match self {
            Self::Pi => sum.clone().plus(sum),
            Self::E => sum.plus(q.clone()),
        }
    }

    /// How many ratios bring a term below 2^−`bits`, and the size of their denominators' product.
    fn terms(self, bits: u64) -> (u64, f64) {
        let (mut count, mut gained, mut size) = (0, 0.0, 0.0);
        while gained < bits as f64 {
            count += 1;
            let (p, q) = self.ratio(count);
            gained += (q as f64 / p as f64).log2();
            size += (q as f64).log2();
        }
        (count, size)
    }

    /// The ratios from `first` to `last`, by binary splitting.
    fn run<A: Arithmetic>(self, first: u64, last: u64) -> Run {
        if first == last {
            let (p, q) = self.ratio(first);
            let (p, q, t) = (p.into(), q.into(), p.into());
            return Run { p, q, t };
        }
        let middle = first.midpoint(last);
        let (left, right) = (
            self.run::<A>(first, middle),
            self.run::<A>(middle + 1, last),
        );
        Run {
            p: times::<A>(&left.p, &right.p),
            q: times::<A>(&left.q, &right.q),
            t: times::<A>(&left.t, &right.q).plus(times::<A>(&left.p, &right.t)),
        }
    }
}

impl<A: Arithmetic> Machine<'_, A> {
    /// ⌊k·`constant`⌋, for k ≥ 0.
    pub(super) fn floor_of_multiple(&mut self, k: &Number, constant: Constant) -> Outcome {
        let mut guard = GUARD;
        while k.bits() + guard <= limits::CONSTANT_BITS + GUARD {
            let (count, size) = constant.terms(k.bits() + guard);
            // The splitting costs about as much as four products of the full size.
            (0..4).try_for_each(|_| self.admit(size + log2(k)))?;
            let Run { p, q, t } = constant.run::<A>(1, count);
            let floor = |t| Self::divided(&times::<A>(k, &constant.scaled(&q, t)), &q);
            let (low, high) = (floor(t.clone())?, floor(t.plus(p))?);
            if low == high {
                return Ok(low);
            }
            guard *= 2;
        }
        Err(limits::exceeded(
            limits::CONSTANT_BITS,
            "bits of `Pi` or `e`",
        ))
    }
}
