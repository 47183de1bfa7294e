//! The attempts at stripping that a cofactor may get, in the order of their yield for their cost.
//!
//! A cofactor has a prime of x bits with density 1/x. Each attempt finds some share of those that
//! the attempts before it missed.

use super::constants::STRIPPING_OVERHEAD;
use super::dickman::semismooth;
use crate::algorithms::factoring::Bounds;
use crate::settings::{Method, Strip};

/// The sizes of factor that are followed: so many, this many bits apart.
const SIZES: usize = 32;
const SPACING: f64 = 3.0;
/// B₁ doubles with each effort, up to 2^20. Beyond that, only the number of curves grows.
const EFFORTS: u32 = 15;

#[derive(Clone, Copy)]
pub(crate) struct Attempt {
    pub method: Method,
    pub bounds: Bounds,
    /// Whether it is run whatever it costs.
    pub is_forced: bool,
    /// Its cost, in modular squarings.
    pub squarings: f64,
    /// The number of factors that it finds on average, and their mean size.
    pub factors: f64,
    pub factor_bits: f64,
}

pub(crate) struct StrippingPlan {
    bound_bits: f64,
    /// Each method, with the effort of its last attempt.
    methods: Vec<(Method, Option<u32>)>,
    forced: usize,
    /// For each size, the share of factors not found yet.
    missed: [f64; SIZES],
    attempts: Vec<Attempt>,
}

impl StrippingPlan {
    pub fn new(bound_bits: u32, strip: &Strip) -> Self {
        let (methods, forced) = match strip {
            Strip::Auto => (&Method::ALL[..], 0),
            Strip::Off => (&[][..], 0),
            Strip::Always(methods) => (&methods[..], methods.len()),
        };
        Self {
            bound_bits: bound_bits.into(),
            methods: methods.iter().map(|&method| (method, None)).collect(),
            forced,
            missed: [1.0; SIZES],
            attempts: Vec::new(),
        }
    }

    /// The attempt for a cofactor that has had `earlier` attempts, if any method has more to give.
    pub fn attempt(&mut self, earlier: usize) -> Option<Attempt> {
        while self.attempts.len() <= earlier {
            self.extend()?;
        }
        Some(self.attempts[earlier])
    }

    fn extend(&mut self) -> Option<()> {
        let count = self.attempts.len();
        let is_forced = count < self.forced;
        let slots = if is_forced {
            count..count + 1
        } else {
            0..self.methods.len()
        };
        let options = slots.flat_map(|slot| {
            let lowest = match self.methods[slot] {
                (_, None) => 0,
                (Method::Ecm, Some(last)) => last,
                (_, Some(last)) => last + 1,
            };
            (lowest..EFFORTS.min(lowest + 6)).map(move |effort| (slot, effort))
        });
        let merit = |attempt: &Attempt| attempt.factors / attempt.squarings;
        let (slot, effort, (attempt, found)) = options
            .map(|(slot, effort)| (slot, effort, self.assess(slot, effort)))
            .max_by(|a, b| merit(&a.2.0).total_cmp(&merit(&b.2.0)))?;
        self.methods[slot].1 = Some(effort);
        self.missed
            .iter_mut()
            .zip(found)
            .for_each(|(missed, found)| *missed -= found);
        self.attempts.push(Attempt {
            is_forced,
            ..attempt
        });
        Some(())
    }

    /// An attempt, and the share of the factors of each size that it would be the first to find.
    fn assess(&self, slot: usize, effort: u32) -> (Attempt, [f64; SIZES]) {
        let (method, last) = self.methods[slot];
        let size = |i: usize| self.bound_bits + (i as f64 + 0.5) * SPACING;
        let found: [f64; SIZES] = std::array::from_fn(|i| {
            // p − 1 and p + 1 meet the same group again; a new curve or walk is independent.
            let repeated = last.filter(|_| matches!(method, Method::PMinusOne | Method::PPlusOne));
            let before = repeated.map_or(0.0, |last| chance(method, last, size(i)));
            let gained = (chance(method, effort, size(i)) - before).max(0.0);
            self.missed[i] * gained / (1.0 - before).max(gained).max(f64::MIN_POSITIVE)
        });
        let factors: f64 = (0..SIZES).map(|i| found[i] * SPACING / size(i)).sum();
        let attempt = Attempt {
            method,
            bounds: bounds(method, effort),
            is_forced: false,
            squarings: squarings(method, effort) + STRIPPING_OVERHEAD,
            factors: factors.max(f64::MIN_POSITIVE),
            factor_bits: found.iter().sum::<f64>() * SPACING / factors.max(f64::MIN_POSITIVE),
        };
        (attempt, found)
    }
}

/// B₂ makes the two stages cost about the same.
fn bounds(method: Method, effort: u32) -> Bounds {
    let b1 = 64 << effort;
    match method {
        Method::Rho => Bounds { b1: 16 * b1, b2: 0 },
        Method::PMinusOne => Bounds { b1, b2: 16 * b1 },
        Method::PPlusOne => Bounds { b1, b2: 24 * b1 },
        Method::Ecm => Bounds { b1, b2: 40 * b1 },
    }
}

/// Counted from the formulas, with a product as 1.3 squarings.
fn squarings(method: Method, effort: u32) -> f64 {
    let Bounds { b1, b2 } = bounds(method, effort);
    let (b1, b2) = (f64::from(b1), f64::from(b2));
    let (per_bit, per_prime, per_step) = match method {
        Method::Rho => return 1.7 * b1,
        Method::PMinusOne => (1.35, 1.35, 1.3),
        Method::PPlusOne => (2.4, 1.1, 1.7),
        Method::Ecm => (13.5, 3.2, 7.5),
    };
    per_bit * b1 / std::f64::consts::LN_2
        + per_prime * b2 / (b2.ln() - 1.0)
        + per_step * 1.3 * b2.sqrt()
}

/// The chance that an attempt finds a given prime of this size.
fn chance(method: Method, effort: u32, bits: f64) -> f64 {
    let Bounds { b1, b2 } = bounds(method, effort);
    // The orders are as smooth as random numbers that are this many bits shorter.
    let head_start = match method {
        Method::Rho => return -(-f64::from(b1).powi(2) / (5.0 * bits.exp2())).exp_m1(),
        Method::PMinusOne => 1.8,
        Method::PPlusOne => 3.0,
        Method::Ecm => 4.5,
    };
    let (b1_bits, b2_bits) = (f64::from(b1).log2(), f64::from(b2).log2());
    semismooth((bits - head_start) / b1_bits, b2_bits / b1_bits)
}
