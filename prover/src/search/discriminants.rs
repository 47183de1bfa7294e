//! The discriminants on offer for one n, best first, and the ways to get more.
//!
//! They are the products of the signed primes whose roots are known. If all t primes of −d are
//! residues, 4n = t² + dv² has a solution with probability 2^(t−1)/h.

use std::ops::Range;

use rug::Integer;

use super::context::Context;
use super::listing::{Listing, Offer};
use super::offers::Offers;
use crate::algorithms::discriminants::Limits;
use crate::algorithms::modular::jacobi;
use crate::algorithms::signed_primes;
use crate::cost::Pricing;
use crate::cost::constants::OFFERS_KEPT;
use crate::error::Error;
use crate::stats::Phase;

pub(super) struct Discriminants {
    /// The residues so far, by size. The first `rooted` have their roots, and the rest come next.
    primes: Vec<i32>,
    rooted: usize,
    /// The next size of prime to look at.
    next_size: u32,
    /// How often the limits on d have been raised.
    widenings: u32,
    /// Untried.
    ready: Offers,
    /// What the next roots would add, and their bid, once that is listed.
    next: Option<(Offers, f64)>,
    /// The orders that all discriminants made ready so far give on average.
    total_orders: f64,
}

impl Discriminants {
    pub fn new() -> Self {
        Self {
            primes: Vec::new(),
            rooted: 0,
            next_size: 3,
            widenings: 0,
            ready: Offers::default(),
            next: None,
            total_orders: 0.0,
        }
    }

    /// The bid of the best untried discriminant.
    pub fn ready_bid(&self) -> f64 {
        (self.ready.best()).map_or(f64::NEG_INFINITY, |best| best.bid.into())
    }

    /// The best untried discriminants, until they promise `orders` or fall to `least_bid`.
    pub fn take(&mut self, orders: f64, least_bid: f64) -> Vec<Offer> {
        let (mut taken, mut promised) = (Vec::new(), 0.0);
        while promised < orders && (taken.is_empty() || self.ready_bid() > least_bid) {
            let Some(best) = self.ready.next() else { break };
            promised += best.discriminant.orders();
            taken.push(best);
        }
        taken
    }

    /// The bid of taking the roots of [`Self::wanted_roots`], unless [`Self::price_roots`] is due.
    pub fn roots_bid(&self) -> Option<f64> {
        self.next.as_ref().map(|(_, bid)| *bid)
    }

    pub fn wanted_roots(&self) -> &[i32] {
        &self.primes[self.rooted..]
    }

    /// Picks the next residues, enough for a round.
    pub fn pick_roots(&mut self, n: &Integer, pricing: &Pricing) {
        let limits = pricing.limits(self.widenings);
        // The first round may have to carry a non-residue too.
        let spare = usize::from(self.rooted == 0 && !n.get_bit(1));
        while self.wanted_roots().len() + spare < pricing.roots.width && self.next_size <= limits[1]
        {
            let residues =
                signed_primes::of_size(self.next_size).filter(|&p| jacobi(p.into(), n) == 1);
            self.primes.extend(residues);
            self.next_size += 1;
        }
    }

    /// Finds what the wanted roots are worth.
    pub fn price_roots(&mut self, pricing: &Pricing, context: &mut Context) -> Result<(), Error> {
        let (places, limits) = (
            self.rooted..self.primes.len(),
            pricing.limits(self.widenings),
        );
        let offers = self.list(
            places.clone(),
            [Limits::default(), limits],
            pricing,
            context,
        )?;
        let bid = match places.len() {
            0 => f64::NEG_INFINITY,
            roots => pricing.roots_bid(
                [self.rooted, roots],
                offers
                    .clone()
                    .map(|o| (o.discriminant.orders(), o.curve_bits)),
            ),
        };
        self.next = Some((offers, bid));
        Ok(())
    }

    /// The wanted roots are now known.
    pub fn add_roots(&mut self) {
        self.rooted = self.primes.len();
        let (offers, _) = self.next.take().unwrap_or_default();
        self.make_ready(offers);
    }

    /// The bid of raising the limits on d.
    pub fn widening_bid(&self, pricing: &Pricing) -> f64 {
        pricing.widening_bid(self.widenings, self.total_orders)
    }

    pub fn widen(&mut self, pricing: &Pricing, context: &mut Context) -> Result<(), Error> {
        let limits = [0, 1].map(|more| pricing.limits(self.widenings + more));
        let offers = self.list(0..self.rooted, limits, pricing, context)?;
        self.make_ready(offers);
        self.widenings += 1;
        self.next = None;
        Ok(())
    }

    /// Forgets all but the best, for a level that the descent has left.
    pub fn shrink(&mut self) {
        if self.ready.truncate(OFFERS_KEPT) {
            self.next = None;
        }
    }

    fn list(
        &self,
        places: Range<usize>,
        limits: [Limits; 2],
        pricing: &Pricing,
        context: &mut Context,
    ) -> Result<Offers, Error> {
        let job = Listing {
            primes: self.primes.clone(),
            limits,
            pricing: pricing.clone(),
        };
        let batch_size = pricing.listing_batch(places.len());
        let lists = context.run(Phase::Tables, &job, &Vec::from_iter(places), batch_size)?;
        Ok(Offers::new(lists))
    }

    fn make_ready(&mut self, offers: Offers) {
        let orders = offers.all().map(|offer| offer.discriminant.orders());
        self.total_orders += orders.sum::<f64>();
        self.ready.append(offers);
    }
}
