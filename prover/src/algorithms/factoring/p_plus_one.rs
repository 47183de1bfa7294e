//! Williams's p + 1: the powers of a root α of x² − Px + 1, held as V = α^k + α^−k.
//!
//! The group has order p + 1 where P² − 4 is a non-residue modulo p, and p − 1 elsewhere.

use ecpp_lanes::{MAX_LANES, Pause, Residue, Ring, Stopped};
use rug::Integer;

use super::two_stages::{self, DifferentialGroup};
use super::{Bounds, Terms, fraction};

/// Montgomery's values of P. With the first the order is a multiple of 6, with the second of 4.
pub(super) const STARTS: [(u32, u32); 2] = [(2, 7), (6, 5)];

pub(super) fn run(bounds: Bounds, seed: u64, terms: &mut Terms) -> Result<(), Stopped> {
    let ring = terms.ring;
    let (numerator, denominator) = STARTS[(seed % 2) as usize];
    let start = fraction(ring, &numerator.into(), &denominator.into());
    two_stages::run(&Traces(ring), start, bounds, terms)
}

struct Traces<'a>(&'a Ring);

impl DifferentialGroup for Traces<'_> {
    type Element = Residue;
    const FORGETS_SIGN: bool = true;

    fn multiple(&self, x: &Residue, k: &Integer, pause: &Pause) -> Result<Residue, Stopped> {
        Ok(self.0.tightened(self.0.lucas(x, &[k; MAX_LANES], pause)?))
    }

    fn sum(&self, a: &Residue, b: &Residue, difference: &Residue) -> Residue {
        let mut sum = a.clone();
        self.0.multiply(&mut sum, b);
        self.0.subtract(&mut sum, difference);
        self.0.tightened(sum)
    }

    fn compare(&self, term: &mut Residue, a: &Residue, b: &Residue) {
        term.clone_from(a);
        self.0.subtract(term, b);
    }

    fn identity(&self) -> Residue {
        self.0.constant(2)
    }
}
