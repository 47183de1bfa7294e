//! The bid of each way of going on: the value of a step, in bits, at which it just pays.

use super::constants::*;
use super::{Attempt, Pricing, Round, dickman};

impl Pricing {
    /// What a cofactor's richness in discriminants saves on the next level.
    pub fn richness_bits(&self, richness: f64) -> f64 {
        RICHNESS * f64::from(self.division.bound_bits) * richness
    }

    /// The bid of orders that take this long each to get and to divide.
    fn supply_bid(&self, time: f64) -> f64 {
        let b = f64::from(self.division.bound_bits);
        b * dickman::inverse_excess(time / (self.success * self.bit_time * b))
    }

    /// The bid of a discriminant that gives so many orders on average, before its curve.
    pub fn discriminant_bid(&self, orders: f64) -> f64 {
        self.supply_bid(self.division_time + self.timings.cornacchia / orders)
    }

    /// The bid of new roots after so many old ones. Their discriminants come best first, as (orders,
    /// curve bits).
    pub fn roots_bid(
        &self,
        [old, roots]: [usize; 2],
        discriminants: impl Iterator<Item = (f64, f32)>,
    ) -> f64 {
        let mut time = roots as f64 * self.timings.test * self.roots.surcharge;
        // Roots that give nothing yet are worth a little, as partners of later ones, but ever less.
        let mut best = self.supply_bid(100.0 * time * (1.0 + old as f64 / roots as f64));
        let (mut total, mut curves) = (0.0, 0.0);
        for (count, (orders, curve_bits)) in discriminants.enumerate() {
            time += self.timings.cornacchia + orders * self.division_time;
            total += orders;
            curves += orders * f64::from(curve_bits);
            let bid = self.supply_bid(time / total) - curves / total;
            if bid < best && count > 0 {
                break;
            }
            best = best.max(bid);
        }
        best
    }

    /// The bid of limits on d four times as high, which about doubles the orders on offer. It takes
    /// the class numbers of several discriminants for each one that is tried.
    pub fn widening_bid(&self, widenings: u32, orders: f64) -> f64 {
        let limits = self.limits(widenings);
        if limits[1] == u32::MAX {
            return f64::NEG_INFINITY;
        }
        let tries = f64::from(limits[3]).sqrt() / 8.0;
        let shanks = SHANKS * (f64::from(limits[3]) / 30f64.exp2()).powf(0.25);
        let per_order =
            self.division_time + (self.timings.cornacchia + OFFERS_A_TRY * shanks) * tries;
        let curve = USUAL_CURVE * self.timings.test / self.bit_time;
        self.supply_bid(per_order + self.timings.test / (orders + 1.0)) - 2.0 * curve
    }

    /// The bid of trial dividing the orders that wait. Too few waste a part of the round.
    pub fn division_bid(&self, waiting: usize) -> f64 {
        match self.division_round() as f64 / waiting as f64 {
            ..=1.0 => f64::INFINITY,
            f64::INFINITY => f64::NEG_INFINITY,
            waste => self
                .supply_bid(self.division_time * waste + self.timings.test * self.tests.discount()),
        }
    }

    /// The mean of the values that a batch is run for, and the factor by which idle lanes raise
    /// the cost of each. Lanes past the first few successes count for neither.
    fn batch_value(&self, round: Round, values: &[f64]) -> Option<(f64, f64)> {
        let useful = round.width.min((2.0 / self.success) as usize);
        let values = &values[..values.len().min(useful)];
        let count = values.len() as f64;
        (count > 0.0).then(|| (values.iter().sum::<f64>() / count, useful as f64 / count))
    }

    /// The bid of testing cofactors of these values, best first.
    pub fn test_bid(&self, values: &[f64]) -> f64 {
        let bid = |(value, waste): (f64, f64)| value - (waste - 1.0) * self.test_bits;
        self.batch_value(self.tests, values)
            .map_or(f64::NEG_INFINITY, bid)
    }

    /// Whether stripping is worth weighing against an action with this bid.
    pub fn may_strip(&self, rival_bid: f64) -> bool {
        self.bits >= ROUTINE_STRIPPING || rival_bid < -self.test_bits
    }

    /// The bid of an attempt on cofactors of these values, best first.
    pub fn strip_bid(&self, attempt: Attempt, values: &[f64]) -> f64 {
        let price = attempt.squarings / self.bits / attempt.factors
            * (self.test_bits / self.tests.discount())
            * self.stripping.surcharge;
        match self.batch_value(self.stripping, values) {
            None => f64::NEG_INFINITY,
            Some(_) if attempt.is_forced => f64::MAX,
            Some((value, waste)) => (value + attempt.factor_bits - price * waste).max(f64::MIN),
        }
    }

    /// The bid of giving up a step with this profit, when the best way left on its level has
    /// the bid `runner_up`. A level that must start afresh has the usual bid.
    pub fn retreat_bid(&self, runner_up: Option<f64>, profit: f64) -> f64 {
        let overhead = STEP_OVERHEAD * self.timings.test / self.bit_time;
        let margin = RETREAT_MARGIN * f64::from(self.division.bound_bits);
        runner_up.unwrap_or(self.test_bits) - (profit - overhead).max(0.0) - margin
    }
}

#[cfg(test)]
mod tests {
    use ecpp_lanes::Backend;

    use crate::cost::{Capacity, Pricing};

    #[test]
    fn the_bid_of_useless_roots_falls_without_end() {
        let pricing = Pricing::at(300.0, &Capacity::new(300, Backend::exact(), 1));
        let bids =
            [0, 100, 10_000, 1_000_000].map(|old| pricing.roots_bid([old, 8], [].into_iter()));
        assert!(
            bids.is_sorted_by(|a, b| a > b) && bids[3] < -1e4,
            "{bids:?}"
        );
    }
}
