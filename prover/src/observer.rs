//! How a search reports what it finds.

use rug::Integer;

use crate::binary::Binary;
use crate::error::Error;
use crate::proof::{Digest, Link, Witness};
use crate::stats::{Phase, StepStats};

/// From this size on, a step takes long enough for its rounds to be worth telling of.
pub(crate) const SLOW_BITS: u32 = 3000;

/// Hears of each part of the proof as it is found. An error from it ends the run.
pub(crate) trait Observer: Sync {
    /// The number has passed the screening, in this run or an earlier one.
    fn probable_prime(&self) {}

    /// The search for the next link has done so much, and usually tests `usual_tests` orders.
    fn searched(&self, _counts: &StepStats, _usual_tests: f64) {}

    /// So many items of the present round are done, of so many. It may come from any thread.
    fn working(&self, _phase: Phase, _done: usize, _items: usize) {}

    /// The descent is waiting for the curves of its steps to catch up.
    fn waiting(&self) {}

    /// Where the descent goes on from, after a step from n to q. A simulation may skip ahead.
    fn onward(&self, _n: &Integer, q: Integer) -> Integer {
        q
    }

    /// The chain now ends with this link, which has `depth` links before it.
    fn link_found(&self, _depth: usize, _link: &Link) -> Result<(), Error> {
        Ok(())
    }

    /// Only the first `length` links are kept, with the work on them.
    fn chain_cut(&self, _length: usize) -> Result<(), Error> {
        Ok(())
    }

    /// The roots so far on the floors of a link's tower.
    fn floors_found(&self, _depth: usize, _roots: &[Binary]) -> Result<(), Error> {
        Ok(())
    }

    /// The link at `depth` has its witness. These come in any order.
    fn witness_found(&self, _depth: usize, _witness: &Witness) -> Result<(), Error> {
        Ok(())
    }

    /// The verifier has accepted the step at `depth`.
    fn step_checked(&self, _depth: usize, _digest: &Digest) -> Result<(), Error> {
        Ok(())
    }
}
