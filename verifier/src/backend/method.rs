//! A ring as a value, so that one can be chosen for each batch at run time.

use std::hint::black_box;
use std::time::Instant;

use ecpp_kernel::{Claim, Montgomery, Natural, Ring, powers};

use super::Checked;
use super::guard::{Arithmetic, Guarded};
use super::watch::Watched;
use crate::witness;

/// A ring, and what its products cost.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub lanes: usize,
    /// About the cycles of a product in all the lanes, given the bits of n.
    pub cycles: fn(f64) -> f64,
    pub check: fn(&[Claim]) -> Checked,
    /// aᵏ mod n, given a, k and n.
    pub power: fn([&Natural; 3]) -> Natural,
    /// Times a square on this machine, given the bits of n.
    pub seconds: fn(usize) -> f64,
}

impl Method {
    pub const KERNEL: Self = Self::using::<Montgomery>(|bits| 260.0 + bits * (0.3 + bits / 1500.0));

    pub const fn guarded<A: Arithmetic<L>, const L: usize>(cycles: fn(f64) -> f64) -> Self {
        Self::using::<Guarded<A, L>>(cycles)
    }

    const fn using<R: Ring>(cycles: fn(f64) -> f64) -> Self {
        Self {
            lanes: R::LANES,
            cycles,
            check: check::<Watched<R>>,
            power: |[a, k, n]| powers(&Watched::<R>::new(&[n]), &[a], &[k]).remove(0),
            seconds: seconds::<R>,
        }
    }

    /// About the products that these claims need, with those in neighbouring lanes counted once.
    pub fn products(&self, claims: &[Claim]) -> f64 {
        let each = claims.iter().map(products).fold(0.0, f64::max);
        each * multiples(claims).div_ceil(self.lanes) as f64
    }
}

/// The lanes that these claims would fill.
pub fn multiples(claims: &[Claim]) -> usize {
    claims.iter().map(|claim| claim.premises().len()).sum()
}

/// About the products in one multiple: 8 for each doubling of a point and 18 for each addition.
fn products(claim: &Claim) -> f64 {
    let bits = claim.n().bits() as f64;
    let additions = bits / (bits.log2() / 2.0).clamp(1.0, 7.0);
    match claim {
        Claim::Elliptic(_) => 8.0 * bits + 18.0 * additions,
        Claim::NPlusOne(_) => 4.0 * bits + 5.0 * additions,
        Claim::NMinusOne(_) => bits + additions,
    }
}

fn check<R: Ring>(claims: &[Claim]) -> Checked {
    let mut claims = claims.to_vec();
    claims.iter_mut().for_each(witness::fill_in::<R>);
    ecpp_kernel::check::<R>(&Vec::from_iter(&claims))
}

/// The fastest of a few short runs, since other programs may interrupt any one.
fn seconds<R: Ring>(bits: usize) -> f64 {
    let n = (Natural::from(5) << bits.saturating_sub(3).max(1)) + &1.into();
    let ring = R::new(&[&n]);
    let mut power = ring.element(&[&3.into()]);
    let squares = (1 << 18) / bits.max(1) + 1;
    let run = |_| {
        let start = Instant::now();
        (0..squares).for_each(|_| power = black_box(ring.square(&power)));
        start.elapsed().as_secs_f64() / squares as f64
    };
    (0..5).map(run).fold(f64::INFINITY, f64::min)
}
