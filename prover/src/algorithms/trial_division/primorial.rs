//! The product of the primes in a range, as a few long numbers: its *segments*.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use ecpp_lanes::{Backend, Divisor, Pause, Stopped, long_product};
use rug::Integer;

use super::trees::product;
use crate::algorithms::small_primes::odd_primes_in;

/// The primes of a range have 1.44 bits for each number.
const BITS_A_NUMBER: f64 = std::f64::consts::LOG2_E;
/// A segment spans this many numbers for each bit of a tree's root. A longer one would take longer
/// to make, and each costs a tree as much as eight pieces of its root's size.
const NUMBERS_A_ROOT_BIT: u64 = 32;
/// The widest takes 24 MB, and several times that while it is made.
const SEGMENT_WIDTHS: [u64; 2] = [1 << 16, 1 << 27];
/// A first segment of such a width is the product of two more. The descent will want those next, and
/// two threads can make them.
const HALVED_WIDTHS: Range<u64> = 1 << 16..1 << 26;
/// So many numbers are sieved, and their primes multiplied, at a time.
const STRETCH: u64 = 1 << 21;
/// Once the tables take more than this, those that the last few numbers did not use are freed.
const SMALL_CACHE_BYTES: usize = 64 << 20;
const RECENT_NUMBERS: usize = 4;

/// Tables of the same range are shared.
pub(super) struct Primorial {
    backend: Backend,
    segments: Vec<Arc<Segment>>,
}

struct Segment {
    range: Range<u64>,
    halves: Option<[Arc<Segment>; 2]>,
    is_claimed: AtomicBool,
    product: Mutex<Option<Arc<Integer>>>,
}

/// A power of 2.
pub(crate) fn segment_width(root_bits: u32) -> u64 {
    let [least, most] = SEGMENT_WIDTHS;
    ((NUMBERS_A_ROOT_BIT * u64::from(root_bits)).next_power_of_two()).clamp(least, most)
}

impl Primorial {
    /// For dividing the orders of n, in trees with roots of this size. The segments are not made yet.
    pub fn new(backend: Backend, range: Range<u64>, root_bits: u32, n: &Integer) -> Self {
        static CACHE: Mutex<Cache> = Mutex::new(Cache::new());
        let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        let user = cache.admit(n);
        let width = cache.width_for(&range, segment_width(root_bits));
        let segment = |start| cache.get([start, start + width], user);
        let segments = range.step_by(width as usize).map(segment).collect();
        Self { backend, segments }
    }

    /// About the length of the product.
    pub fn bits(&self) -> u64 {
        let widths = self
            .segments
            .iter()
            .map(|segment| segment.range.end - segment.range.start);
        (widths.sum::<u64>() as f64 * BITS_A_NUMBER) as u64
    }

    /// Makes the segments that no other thread has begun.
    pub fn help_make(&self, pause: &Pause) -> Result<(), Stopped> {
        (self.segments.iter().rev()).try_for_each(|segment| segment.help_make(self.backend, pause))
    }

    pub fn reduced(&self, divisor: &mut Divisor, pause: &Pause) -> Result<Integer, Stopped> {
        self.help_make(pause)?;
        let mut reduced = divisor.remainder(&*self.segments[0].product(self.backend, pause)?);
        for segment in &self.segments[1..] {
            let next = divisor.remainder(&*segment.product(self.backend, pause)?);
            reduced = divisor.product(&reduced, &next);
        }
        Ok(reduced)
    }
}

impl Segment {
    fn help_make(&self, backend: Backend, pause: &Pause) -> Result<(), Stopped> {
        (self.halves.iter().flatten().rev()).try_for_each(|half| half.help_make(backend, pause))?;
        if !self.is_claimed.swap(true, Relaxed) {
            self.product(backend, pause)?;
        }
        Ok(())
    }

    /// One thread makes it while the others wait. If that one is stopped, the next starts again.
    fn product(&self, backend: Backend, pause: &Pause) -> Result<Arc<Integer>, Stopped> {
        pause.ask()?;
        let mut known = self.product.lock().unwrap_or_else(PoisonError::into_inner);
        let product = match &*known {
            Some(product) => product,
            None => known.insert(Arc::new(self.multiplied_out(backend, pause)?)),
        };
        Ok(Arc::clone(product))
    }

    fn multiplied_out(&self, backend: Backend, pause: &Pause) -> Result<Integer, Stopped> {
        if let Some([low, high]) = &self.halves {
            let (low, high) = (low.product(backend, pause)?, high.product(backend, pause)?);
            return Ok(long_product(backend, &low, &high));
        }
        let (Range { start, end }, mut stretches) = (self.range.clone(), Vec::new());
        for start in (start..end).step_by(STRETCH as usize) {
            let primes = odd_primes_in(start..end.min(start + STRETCH));
            stretches.push(product(
                backend,
                &mut Vec::from_iter(primes.chunks(64).map(leaf)),
                pause,
            )?);
        }
        Ok(product(backend, &mut stretches, pause)? << u32::from(start == 0))
    }
}

fn leaf(primes: &[u64]) -> Integer {
    let pair = |pair: &[u64]| pair.iter().map(|&p| u128::from(p)).product::<u128>();
    let times = |product: Integer, pair: u128| match u64::try_from(pair) {
        Ok(word) => product * word,
        Err(_) => product * pair,
    };
    let mut one = Integer::with_capacity(64 * primes.len());
    one += 1;
    primes.chunks(2).map(pair).fold(one, times)
}

/// The start and the end of a range.
type Key = [u64; 2];

/// Numbers are known by their lowest word.
struct Cache {
    recent_numbers: VecDeque<u64>,
    /// Each with the last number that used it.
    segments: BTreeMap<Key, (Arc<Segment>, u64)>,
}

impl Cache {
    const fn new() -> Self {
        Self {
            recent_numbers: VecDeque::new(),
            segments: BTreeMap::new(),
        }
    }

    fn admit(&mut self, n: &Integer) -> u64 {
        let user = n.to_u64_wrapping();
        if !self.recent_numbers.contains(&user) {
            self.recent_numbers.push_front(user);
            self.recent_numbers.truncate(RECENT_NUMBERS);
            let numbers: u64 = self.segments.keys().map(|[start, end]| end - start).sum();
            if numbers as f64 * BITS_A_NUMBER / 8.0 > SMALL_CACHE_BYTES as f64 {
                (self.segments).retain(|_, (_, user)| self.recent_numbers.contains(user));
            }
        }
        user
    }

    /// Trees shrink as the descent goes on, but wider segments serve them as well as new ones would.
    fn width_for(&self, range: &Range<u64>, wanted: u64) -> u64 {
        let length = range.end - range.start;
        let wider = std::iter::successors(Some(length), |width| Some(width / 2));
        let is_known = |width: &u64| self.segments.contains_key(&[range.end - width, range.end]);
        let known = wider.take_while(|&width| width > wanted).find(is_known);
        known.unwrap_or(wanted.min(length))
    }

    fn get(&mut self, key: Key, user: u64) -> Arc<Segment> {
        let [start, end] = key;
        let is_halved = start == 0 && HALVED_WIDTHS.contains(&end);
        let halves =
            is_halved.then(|| [[0, end / 2], [end / 2, end]].map(|half| self.get(half, user)));
        let new = || Segment {
            range: start..end,
            halves,
            is_claimed: AtomicBool::new(false),
            product: Mutex::default(),
        };
        let entry = self.segments.entry(key);
        let (segment, last_user) = entry.or_insert_with(|| (Arc::new(new()), user));
        *last_user = user;
        Arc::clone(segment)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_tables_are_freed_once_the_descent_has_left_them() {
        for (width, is_freed) in [(1 << 20, false), (1 << 30, true)] {
            let mut cache = Cache::new();
            let mut divide = |n: u32, start| {
                let user = cache.admit(&n.into());
                Arc::downgrade(&cache.get([start, start + width], user))
            };
            let (old, new) = (divide(1, 1 << 22), divide(2, 1 << 21));
            assert!(old.upgrade().is_some());
            (3..9).for_each(|n| assert!(divide(n, 1 << 21).ptr_eq(&new)));
            assert_eq!(old.upgrade().is_none(), is_freed);
        }
    }

    #[test]
    fn smaller_trees_keep_to_the_segments_that_are_made() {
        let mut cache = Cache::new();
        assert_eq!(cache.width_for(&(0..1 << 27), 1 << 24), 1 << 24);
        for start in (0..1 << 27).step_by(1 << 24) {
            cache.get([start, start + (1 << 24)], 0);
        }
        let widths = [27, 25, 24, 20].map(|bound| cache.width_for(&(0..1 << bound), 1 << 18));
        assert_eq!(widths, [1 << 24, 1 << 24, 1 << 24, 1 << 20]);
        assert_eq!(cache.width_for(&(1 << 27..1 << 28), 1 << 18), 1 << 18);
    }

    #[test]
    fn primes_above_32_bits_are_found() {
        let start = 1u64 << 35;
        let prime_after = |offset: u64| Integer::from(start + offset).next_prime();
        let inside = prime_after(0) * prime_after(1 << 17);
        let m = prime_after(1 << 18) * &inside;
        for backend in Backend::available() {
            let primorial = Primorial::new(backend, start..start + (1 << 18), 1 << 12, &m);
            let divisor = &mut Divisor::new(backend, &m, primorial.bits());
            let reduced = ecpp_lanes::to_the_end(|pause| primorial.reduced(divisor, pause));
            assert_eq!(reduced.gcd(&m), inside);
        }
    }
}
