//! How to trial divide to a given bound: by the sieve, or by trees of what size and in what shares.
//!
//! A larger tree makes each order cheaper, but leaves more orders over when the step is found.

use ecpp_lanes::SIEVE_PRIME_BITS;

use super::constants::*;
use super::timings::Timings;
use crate::algorithms::trial_division::{Division, LARGEST_SHARE_BITS, largest_tree};

/// What a level asks of trial division.
pub(super) struct Demand<'a> {
    pub bits: f64,
    /// How many it usually needs, and the time to get one.
    pub orders: f64,
    pub supply_time: f64,
    pub table_time: f64,
    pub workers: usize,
    /// In memory.
    pub has_room_for: &'a dyn Fn(Division) -> bool,
}

pub(super) struct PricedDivision {
    pub method: Division,
    /// For one order.
    pub time: f64,
    /// What a level loses on the orders that are left over.
    pub waste: f64,
}

impl Demand<'_> {
    /// `None` if there is room for no method.
    pub fn cheapest_division(&self, bound_bits: u32, timings: &Timings) -> Option<PricedDivision> {
        let finest = bound_bits
            .saturating_sub((self.workers / 4).max(1).ilog2())
            .clamp(SMALLEST_SHARE_BITS.min(bound_bits), LARGEST_SHARE_BITS);
        let method = |share_bits| Division {
            bound_bits,
            share_bits,
            tree_size: None,
        };
        let shares = (finest..=bound_bits.min(LARGEST_SHARE_BITS)).rev().take(4);
        let trees =
            shares.filter_map(|share_bits| self.with_best_tree(method(share_bits), timings));
        let has_sieve = bound_bits <= SIEVE_PRIME_BITS && timings.lanes > 1;
        let methods = trees.chain(
            has_sieve
                .then(|| method(bound_bits))
                .filter(|sieve| (self.has_room_for)(*sieve)),
        );
        let total = |priced: &PricedDivision| priced.time * self.orders + priced.waste;
        (methods.map(|method| self.priced(method, timings)))
            .min_by(|a, b| total(a).total_cmp(&total(b)))
    }

    /// A level pays in inverse proportion to the size of its trees for their roots, and in
    /// proportion for its waste. The sum is least where they are equal. Short of memory, the trees are smaller.
    fn with_best_tree(&self, method: Division, timings: &Timings) -> Option<Division> {
        let (shares, largest) = (f64::from(method.shares()), largest_tree(self.bits as u32));
        let with_size = |size: f64| Division {
            tree_size: Some((size as usize).clamp(1, largest) as u32),
            ..method
        };
        let trees = self.workers as f64 / shares;
        let [fixed, root] = timings.division(with_size(self.orders / 2.0 / trees));
        let waste = LEFT_OVER * trees * (self.supply_time + fixed * shares);
        let best = (self.orders * shares * root / waste).sqrt();
        let sizes = std::iter::successors(Some(best), |size| (*size >= 2.0).then(|| size * 0.75));
        sizes.map(with_size).find(|tree| (self.has_room_for)(*tree))
    }

    fn priced(&self, method: Division, timings: &Timings) -> PricedDivision {
        let ([fixed, deep], shares) = (timings.division(method), f64::from(method.shares()));
        let size = f64::from(method.tree_size.unwrap_or(1));
        let tables = self.table_time * (f64::from(method.bound_bits) - 20.0).exp2();
        let time = (fixed + deep / size) * shares + tables;
        let round = size * self.workers as f64 / shares;
        // Past the orders that a level needs, nearly all are wasted.
        let left_over = (LEFT_OVER * round).max(round - 2.0 * self.orders);
        let waste = left_over * (time + self.supply_time);
        PricedDivision {
            method,
            time,
            waste,
        }
    }
}
