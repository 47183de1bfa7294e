//! A ring as a value, so that one can be chosen for each batch at run time.

use std::hint::black_box;
use std::time::Instant;

use ecpp_kernel::{AnyClaim, Elliptic, Failure, Halt, Implication, Montgomery, Natural, Ring};

use super::guard::{Arithmetic, Guarded};
use super::watch::{Tally, Watched};
use crate::witness;

/// A ring, and what its products cost.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub lanes: usize,
    /// About the cycles of a product in all the lanes, given the bits of n.
    pub cycles: fn(f64) -> f64,
    pub check: fn(&[AnyClaim], &Tally) -> Result<Vec<Implication>, Failure>,
    /// Whether each meets its congruences, given that its sizes are right.
    pub sift: fn(&[&Elliptic], &Tally) -> Result<Vec<bool>, Halt>,
    /// aᵏ mod n, given a, k and n.
    pub power: fn([&Natural; 3]) -> Result<Natural, Halt>,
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
            check: check::<R>,
            sift: sift::<R>,
            power: power::<R>,
            seconds: seconds::<R>,
        }
    }
}

fn check<R: Ring>(claims: &[AnyClaim], tally: &Tally) -> Result<Vec<Implication>, Failure> {
    let make_ring = |moduli: &[&Natural]| tally.ring::<R>(moduli);
    let mut claims = claims.to_vec();
    for claim in &mut claims {
        witness::find(claim, &make_ring).map_err(Failure::Halted)?;
    }
    ecpp_kernel::check_with(&claims, make_ring)
}

fn sift<R: Ring>(curves: &[&Elliptic], tally: &Tally) -> Result<Vec<bool>, Halt> {
    let mut verdicts = Vec::new();
    for batch in curves.chunks(R::LANES) {
        let ring = tally.ring::<R>(&Vec::from_iter(batch.iter().map(|curve| &curve.n)));
        verdicts.extend(Elliptic::check_congruences(&ring, batch));
        ring.status()?;
    }
    Ok(verdicts.iter().map(Result::is_ok).collect())
}

fn power<R: Ring>([a, k, n]: [&Natural; 3]) -> Result<Natural, Halt> {
    let ring = Watched::<R>::new(&[n]);
    let power = ecpp_kernel::powers(&ring, &[a], &[k]).remove(0);
    ring.status().map(|()| power)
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
