//! Product trees, and Bernstein's scaled remainder tree, which divides only at its root.
//!
//! A node with product m holds the fraction x/m modulo 1. Times one half's product, that is the
//! other half's fraction.

use ecpp_lanes::{Backend, Divisor, Factors, Pause, Stopped, long_product};
use rug::Integer;

/// A fraction has so many more bits than its denominator. A level of the tree uses up about one.
const GUARD_BITS: u32 = 40;

pub(super) struct Tree {
    pub product: Integer,
    halves: Option<Box<[Tree; 2]>>,
}

impl Tree {
    /// Of at least one positive number.
    pub fn new(backend: Backend, leaves: &[Integer]) -> Self {
        let (product, halves) = match leaves.split_at(leaves.len() / 2) {
            ([], last) => (last[0].clone(), None),
            (low, high) => {
                let halves = [low, high].map(|half| Self::new(backend, half));
                let product = long_product(backend, &halves[0].product, &halves[1].product);
                (product, Some(Box::new(halves)))
            }
        };
        Self { product, halves }
    }

    /// x modulo each leaf, for an x that `root` has reduced by the product of all.
    pub fn remainders(&self, backend: Backend, root: &mut Divisor, x: &Integer) -> Vec<Integer> {
        let mut remainders = Vec::new();
        self.descend(backend, root.fraction(x, self.precision()), &mut remainders);
        remainders
    }

    fn precision(&self) -> u32 {
        self.product.significant_bits() + GUARD_BITS
    }

    fn descend(&self, backend: Backend, fraction: Integer, remainders: &mut Vec<Integer>) {
        let bits = self.precision();
        let Some([low, high]) = self.halves.as_deref() else {
            let twice = long_product(backend, &fraction, &self.product) >> (bits - 1);
            return remainders.push(((twice + 1u32) >> 1) % &self.product);
        };
        let mut fraction = Factors::new(backend, vec![fraction], bits + 1);
        let fractions = [(low, high), (high, low)].map(|(half, other)| {
            let scaled = fraction.dot([other.product.as_limbs()]).keep_bits(bits);
            (half, scaled >> (bits - half.precision()))
        });
        drop(fraction);
        for (half, fraction) in fractions {
            half.descend(backend, fraction, remainders);
        }
    }
}

/// The root of a product tree alone.
pub(super) fn product(
    backend: Backend,
    factors: &mut [Integer],
    pause: &Pause,
) -> Result<Integer, Stopped> {
    pause.ask()?;
    Ok(match factors.split_at_mut(factors.len() / 2) {
        ([], last) => last.first_mut().map_or(1.into(), std::mem::take),
        (low, high) => long_product(
            backend,
            &product(backend, low, pause)?,
            &product(backend, high, pause)?,
        ),
    })
}

#[cfg(test)]
mod tests {
    use rug::rand::RandState;

    use super::*;

    #[test]
    fn every_leaf_gets_its_remainder() {
        let random = &mut RandState::new();
        for (count, bits) in [(1, 70), (2, 1), (37, 300), (100, 1500), (3, 30_000)] {
            let mut draw = |bits| Integer::from(Integer::random_bits(bits, random)) + 1u32;
            let leaves = Vec::from_iter((0..count).map(|i| draw(bits + i % 5)));
            // The fractions of the last two are next to 0 and to 1.
            let multiple = draw(bits * count) * &leaves[0];
            for x in [draw(3 * bits * count), multiple.clone(), multiple - 1] {
                let expected = Vec::from_iter(leaves.iter().map(|m| x.clone() % m));
                for backend in Backend::available() {
                    let tree = Tree::new(backend, &leaves);
                    let mut root = Divisor::new(backend, &tree.product, 0);
                    let reduced = root.remainder(&x);
                    assert!(tree.remainders(backend, &mut root, &reduced) == expected);
                }
            }
        }
    }
}
