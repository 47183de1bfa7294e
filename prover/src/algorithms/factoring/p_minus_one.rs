//! Pollard's p − 1: the units modulo p.

use ecpp_lanes::{MAX_LANES, Pause, Residue, Ring, Stopped};
use rug::Integer;

use super::two_stages::{self, DifferentialGroup};
use super::{Bounds, Terms};

/// Not 2, which has a small order modulo every factor of 2^k ± 1.
pub(super) const BASE: i32 = 3;

pub(super) fn run(bounds: Bounds, terms: &mut Terms) -> Result<(), Stopped> {
    let ring = terms.ring;
    two_stages::run(&Units(ring), ring.constant(BASE), bounds, terms)
}

struct Units<'a>(&'a Ring);

impl DifferentialGroup for Units<'_> {
    type Element = Residue;
    const FORGETS_SIGN: bool = false;

    fn multiple(&self, x: &Residue, k: &Integer, pause: &Pause) -> Result<Residue, Stopped> {
        self.0.power(x, &[k; MAX_LANES], pause)
    }

    fn sum(&self, a: &Residue, b: &Residue, _: &Residue) -> Residue {
        let mut product = a.clone();
        self.0.multiply(&mut product, b);
        product
    }

    fn compare(&self, term: &mut Residue, a: &Residue, b: &Residue) {
        term.clone_from(a);
        self.0.subtract(term, b);
    }

    fn identity(&self) -> Residue {
        self.0.constant(1)
    }
}
