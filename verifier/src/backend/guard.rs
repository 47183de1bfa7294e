//! A [`Ring`] from untrusted arithmetic, each of whose results is checked.
//!
//! The residue a is kept as an integer ≡ a·R mod n, for an R prime to n. The arithmetic holds the
//! integers. The guard holds their fingerprints: words ≡ them modulo a random prime p of 60 bits,
//! which the arithmetic never sees. With each product r of a and b comes an m such that
//! ab + mn = rR, and the guard tests that modulo p, from the limbs of m and r.
//!
//! A false identity is off by an integer with fewer than 2^16 prime factors of 60 bits, out of
//! more than 2^53. A failed test halts the ring for good, so no `Implication` is built on it.

#![forbid(unsafe_code)]

use std::array::from_fn;
use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};
use std::hint::black_box;
use std::iter::{successors, zip};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use ecpp_kernel::{Halt, Natural, Ring, join};

/// One integer in each of L lanes, as signed limbs, least significant first.
pub type Limbs<const L: usize> = [[i64; L]];

/// Montgomery's arithmetic on integers in L lanes. Nothing that it says is believed.
pub trait Arithmetic<const L: usize> {
    /// One integer in each lane.
    type Number: Clone;

    /// For from 1 to L odd moduli.
    fn new(moduli: &[&Natural]) -> Self;
    /// R. If it has a factor in common with a modulus, the ring is unfit and nothing else counts.
    fn radix(&self) -> Natural;
    /// The bits between one limb and the next, and the number of limbs.
    fn layout(&self) -> (usize, usize);
    /// These integers, each below its modulus.
    fn import(&self, values: &[Natural]) -> Self::Number;
    /// A product plus its modulus, in each lane.
    fn export(&self, product: &Self::Number) -> Vec<Natural>;
    /// r = (ab + mn)/R, and what `read` makes of the limbs of m and of r.
    fn product<T>(
        &self,
        factors: [&Self::Number; 2],
        read: impl Fn(&Limbs<L>) -> T,
    ) -> (Self::Number, [T; 2]);
    /// c₁a₁ + c₂a₂ + … + kn, and k.
    fn sum<const K: usize>(&self, terms: [(i8, &Self::Number); K]) -> (Self::Number, u8);
    /// The number whose lane i is lane i of `sources[i]`.
    fn select(&self, sources: &[&Self::Number]) -> Self::Number;
}

static SEED: AtomicU64 = AtomicU64::new(0);

/// Gives the guard of the fast arithmetic its randomness, on a target where the standard library
/// has none, such as WebAssembly in a browser.
pub fn seed_guard(seed: u64) {
    SEED.store(seed, Relaxed);
}

/// A uniformly random prime between 2^59 and 2^60.
fn random_prime() -> u64 {
    let random = RandomState::new();
    let draws = (0_u64..).map(|draw| random.hash_one((SEED.load(Relaxed), draw)));
    let mut candidates = draws.map(|bits| bits >> 4 | 1 << 59 | 1);
    let prime = candidates.find(|&p| join(&p.into(), &[]).is_ok());
    prime.expect("the draws never end")
}

/// The ring.
pub struct Guarded<A, const L: usize> {
    arithmetic: A,
    status: Cell<Result<(), Halt>>,
    moduli: Vec<Natural>,
    radix: Natural,
    p: i64,
    /// 1/p modulo 2^64.
    inverse: i64,
    /// The fingerprints of the moduli, of R and of 2^128.
    n: [i64; L],
    r: i64,
    two_words: i64,
    /// For each half of each limb, the fingerprint of 2^64 times its place value, in thirds.
    places: Vec<[[u64; 3]; 2]>,
    /// Each limb is raised by 2^63, to make it unsigned. This is what that adds to their sum.
    bias: i128,
}

/// Integers and their fingerprints.
#[derive(Clone)]
pub struct Element<N, const L: usize>(N, [i64; L]);

fn times(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

fn fingerprint(x: &Natural, p: i64) -> i64 {
    (x % &p.cast_unsigned().into()).word_at(0).cast_signed()
}

/// Spare lanes hold zero.
fn fingerprints<const L: usize>(numbers: &[Natural], p: i64) -> [i64; L] {
    from_fn(|lane| numbers.get(lane).map_or(0, |x| fingerprint(x, p)))
}

impl<A: Arithmetic<L>, const L: usize> Guarded<A, L> {
    /// Guards arithmetic that was made for these moduli.
    pub fn around(arithmetic: A, moduli: &[&Natural]) -> Self {
        let p = random_prime().cast_signed();
        let moduli: Vec<Natural> = moduli.iter().map(|&n| n.clone()).collect();
        let (radix, (limb_bits, length)) = (arithmetic.radix(), arithmetic.layout());
        let is_fit = moduli.iter().all(|n| radix.is_coprime_to_odd(n));
        let power = |bits: usize| fingerprint(&(Natural::from(1) << bits), p);
        let product = |a, b| (times(a, b) % i128::from(p)) as i64;
        let base = power(limb_bits);
        let places = successors(Some(power(64)), |&place| Some(product(place, base)));
        let places = Vec::from_iter(places.take(length).map(|low| [low, product(low, 1 << 32)]));
        let thirds = |place: i64| [0, 20, 40].map(|bit| (place >> bit) as u64 % (1 << 20));
        // Newton's iteration doubles the number of correct bits.
        let improve = |x: i64, _| x.wrapping_mul(2_i64.wrapping_sub(x.wrapping_mul(p)));
        Self {
            status: Cell::new(is_fit.then_some(()).ok_or(Halt::Unfit)),
            inverse: (0..6).fold(1, improve),
            n: fingerprints(&moduli, p),
            r: fingerprint(&radix, p),
            two_words: power(128),
            bias: places.iter().map(|&[_, high]| i128::from(high) << 31).sum(),
            places: places.iter().map(|halves| halves.map(thirds)).collect(),
            arithmetic,
            moduli,
            radix,
            p,
        }
    }

    fn require(&self, holds: bool) {
        if !holds && self.status.get().is_ok() {
            self.status.set(Err(Halt::Faulty));
        }
    }

    /// x/2^64 modulo p, by taking away the multiple of p that has the same low word.
    fn over_word(&self, x: i128) -> i64 {
        let multiple = times((x as i64).wrapping_mul(self.inverse), self.p);
        (x.strict_sub(multiple) >> 64) as i64
    }

    /// Halves of limbs meet thirds of place values, since any vector unit can multiply those in
    /// all its lanes. The two `black_box` only show the compiler where the lanes are.
    #[inline(always)]
    fn fingerprints_of_limbs(&self, limbs: &Limbs<L>) -> [i64; L] {
        let times_half = |a: u64, b: u64| (a % (1 << 32)) * (b % (1 << 32));
        let mut totals = [-self.bias; L];
        // A term is below 2^52, so the 4096 of a chunk cannot overflow.
        for (limbs, places) in zip(limbs.chunks(2048), self.places.chunks(2048)) {
            let mut sums = [[0; L]; 3];
            for (limbs, [low, high]) in zip(limbs, places) {
                black_box(());
                let biased = limbs.map(|limb| limb.abs_diff(i64::MIN));
                for (third, sums) in sums.iter_mut().enumerate() {
                    for (sum, &limb) in zip(sums, &biased) {
                        *sum += times_half(limb, low[third]) + times_half(limb >> 32, high[third]);
                    }
                }
            }
            let sums = black_box(sums);
            for (lane, total) in totals.iter_mut().enumerate() {
                let [a, b, c] = sums.map(|sums| i128::from(sums[lane]));
                *total += a + (b << 20) + (c << 40);
            }
        }
        totals.map(|total| self.over_word(total))
    }
}

impl<A: Arithmetic<L>, const L: usize> Ring for Guarded<A, L> {
    const LANES: usize = L;
    type Element = Element<A::Number, L>;

    fn new(moduli: &[&Natural]) -> Self {
        Self::around(A::new(moduli), moduli)
    }

    fn status(&self) -> Result<(), Halt> {
        self.status.get()
    }

    fn element(&self, values: &[&Natural]) -> Self::Element {
        let times_r = |(&value, n)| &(value * &self.radix) % n;
        let values = Vec::from_iter(zip(values, &self.moduli).map(times_r));
        let number = self.arithmetic.import(&values);
        Element(number, fingerprints(&values, self.p))
    }

    fn residues(&self, a: &Self::Element) -> Vec<Natural> {
        let ones = self.arithmetic.import(&vec![1.into(); self.moduli.len()]);
        let Element(plain, expected) = self.mul(a, &Element(ones, [1; L]));
        let values = self.arithmetic.export(&plain);
        let residue = |(lane, n): (usize, _)| {
            let error =
                (fingerprint(&values[lane], self.p) - self.n[lane]).strict_sub(expected[lane]);
            self.require(error % self.p == 0);
            &values[lane] % n
        };
        self.moduli.iter().enumerate().map(residue).collect()
    }

    fn mul(&self, Element(x, a): &Self::Element, Element(y, b): &Self::Element) -> Self::Element {
        let (number, [m, r]) = self.arithmetic.product(
            [x, y],
            #[inline(always)]
            |limbs: &Limbs<L>| self.fingerprints_of_limbs(limbs),
        );
        for lane in 0..self.moduli.len() {
            // The fingerprints of n and R are below 2^60, so this cannot overflow.
            let left = times(a[lane], b[lane]) + times(m[lane], self.n[lane]);
            let error = self.over_word(left - times(r[lane], self.r));
            self.require(error == 0 || error % self.p == 0);
        }
        Element(number, r)
    }

    fn square(&self, a: &Self::Element) -> Self::Element {
        self.mul(a, a)
    }

    /// The fingerprints are those of the true sum, so a wrong one fails wherever it is used.
    fn sum<const K: usize>(&self, terms: [(i8, &Self::Element); K]) -> Self::Element {
        let (number, k) = self.arithmetic.sum(terms.map(|(c, a)| (c, &a.0)));
        let times_word = |c: i64| self.over_word(times(c, self.two_words));
        let (terms, k) = (
            terms.map(|(c, a)| (times_word(c.into()), a)),
            times_word(k.into()),
        );
        let total = |lane: usize| {
            let terms = terms.iter().map(|&(c, a)| times(c, a.1[lane]));
            self.over_word(terms.fold(times(k, self.n[lane]), i128::strict_add))
        };
        Element(number, from_fn(total))
    }

    fn select<'a>(&'a self, source: impl Fn(usize) -> &'a Self::Element) -> Self::Element {
        let sources: [_; L] = from_fn(|lane| source(lane.min(self.moduli.len() - 1)));
        let number = self.arithmetic.select(&sources.map(|source| &source.0));
        Element(number, from_fn(|lane| sources[lane].1[lane]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::fourier::{Fourier, Plain};
    use crate::backend::tests::Random;

    #[test]
    fn limbs_of_any_size_and_number_have_the_fingerprint_of_their_integer() {
        let random = &mut Random::new(0);
        let mut ring = Guarded::<Fourier<Plain<4, false>, 4>, 4>::new(&[&random.odd(110_000)]);
        let ((limb_bits, length), p) = (ring.arithmetic.layout(), i128::from(ring.p));
        assert!(length > 2048);
        let limb = |_| [i64::MAX, i64::MIN, -1, random.word().cast_signed()];
        let limbs = Vec::from_iter((0..length).map(limb));
        let residues = |x: [i64; 4]| x.map(|x| i128::from(x).rem_euclid(p));
        let append = |high: i128, limb: i128| ((high << limb_bits) + limb).rem_euclid(p);
        let horner = |i: usize| {
            limbs
                .iter()
                .rev()
                .map(|limb| limb[i].into())
                .fold(0, append)
        };
        assert_eq!(
            residues(ring.fingerprints_of_limbs(&limbs)),
            from_fn(horner)
        );

        // The largest sums that there can be.
        ring.places.fill([[(1 << 20) - 1; 3]; 2]);
        ring.bias = 0;
        let total = (length as i128 * 2 * ((1 << 32) - 1)) * ((1 << 60) - 1);
        let found = ring.fingerprints_of_limbs(&vec![[i64::MAX; 4]; length]);
        assert_eq!(residues(found), residues([ring.over_word(total); 4]));
    }
}
