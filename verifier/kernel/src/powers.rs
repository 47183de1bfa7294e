//! Powers and Lucas sequences, with another exponent in each lane.

use alloc::vec::Vec;

use crate::group::{Coordinates, Group, window};
use crate::{Natural, Ring};

/// aᵏ for each lane's a and positive k, unless the ring's [`status`](Ring::status) then says that
/// it has halted. With this a caller can search for witnesses.
pub fn powers<R: Ring>(ring: &R, a: &[&Natural], k: &[&Natural]) -> Vec<Natural> {
    ring.residues(&power(ring, &ring.element(a), k))
}

pub fn power<R: Ring>(ring: &R, a: &R::Element, k: &[&Natural]) -> R::Element {
    Units.multiple(ring, core::array::from_ref(a), k)[0].clone()
}

/// The residues under multiplication.
struct Units;

impl<R: Ring> Group<R, 1> for Units {
    fn add(&self, ring: &R, [a]: &Coordinates<R, 1>, [b]: &Coordinates<R, 1>) -> Coordinates<R, 1> {
        [ring.mul(a, b)]
    }

    fn double(&self, ring: &R, [a]: &Coordinates<R, 1>, times: usize) -> Coordinates<R, 1> {
        [(1..times).fold(ring.square(a), |power, _| ring.square(&power))]
    }
}

/// V(k), where V(0) = 2 and V(1) = P. The pair V(j), V(j + 1) takes in a bit of k at a time, by
/// V(2j) = V(j)² − 2 and V(2j + 1) = V(j)V(j + 1) − P.
pub fn lucas<R: Ring>(ring: &R, one: &R::Element, p: &R::Element, k: &[Natural]) -> R::Element {
    // A ring may leave sums unreduced, and P may be the result of many.
    let p = ring.mul(p, one);
    let mut pair = [ring.sum([(2, one)]), p.clone()];
    let bits = k.iter().map(Natural::bits).max().unwrap_or(0);
    for position in (0..bits).rev().take_while(|_| ring.status().is_ok()) {
        let bit = |lane: usize| window(&k[lane], position, 1);
        let square = ring.square(&ring.select(|lane| &pair[bit(lane)]));
        let even = ring.sum([(1, &square), (-2, one)]);
        let odd = ring.sum([(1, &ring.mul(&pair[0], &pair[1])), (-1, &p)]);
        pair = [[&even, &odd], [&odd, &even]].map(|by_bit| ring.select(|lane| by_bit[bit(lane)]));
    }
    pair[0].clone()
}
