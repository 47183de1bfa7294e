//! A [`Ring`] from untrusted arithmetic, each of whose results is checked.
//!
//! The residue a is kept as an integer ≡ a·R mod n, for an R prime to n. The arithmetic holds the
//! integers. The guard holds their fingerprints: their remainders by a random prime p of 60 bits,
//! which the arithmetic never sees. With each product r of a and b comes an m such that
//! ab + mn = rR, and the guard tests that modulo p, from the limbs of m and r.
//!
//! A false identity is off by an integer with fewer than 2^16 prime factors of 60 bits, out of
//! more than 2^53. A failed test unwinds with [`Fault`], so no `Implication` is ever built on it.

#![forbid(unsafe_code)]

use std::array::from_fn;
use std::hash::{BuildHasher, RandomState};
use std::iter::{successors, zip};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use ecpp_kernel::{Natural, Ring, join};

/// One integer in each of L lanes, as signed limbs, least significant first.
pub type Limbs<const L: usize> = [[i64; L]];

/// Montgomery's arithmetic on integers in L lanes. Nothing that it says is believed.
pub trait Arithmetic<const L: usize> {
    /// One integer in each lane.
    type Number: Clone;

    /// For from 1 to L odd moduli.
    fn new(moduli: &[&Natural]) -> Self;
    /// R.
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

/// The payload of the unwinding that follows a failed test.
pub struct Fault;

fn require(holds: bool) {
    if !holds {
        std::panic::resume_unwind(Box::new(Fault));
    }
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

/// The ring. Fingerprints are below 2^62 in size, so no sum of three products overflows.
pub struct Guarded<A, const L: usize> {
    arithmetic: A,
    moduli: Vec<Natural>,
    radix: Natural,
    p: i64,
    /// About 2^122/p.
    reciprocal: i64,
    /// The fingerprints of the moduli, of R, and of the place value of each limb.
    n: [i64; L],
    r: i64,
    places: Vec<i64>,
}

/// Integers and their fingerprints.
#[derive(Clone)]
pub struct Element<N, const L: usize>(N, [i64; L]);

fn times(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

fn remainder(x: i128, p: i64) -> i64 {
    (x % i128::from(p)) as i64
}

fn fingerprint(x: &Natural, p: i64) -> i64 {
    (x % &p.cast_unsigned().into()).word_at(0).cast_signed()
}

/// Spare lanes hold zero.
fn fingerprints<const L: usize>(numbers: &[Natural], p: i64) -> [i64; L] {
    from_fn(|lane| numbers.get(lane).map_or(0, |x| fingerprint(x, p)))
}

impl<A, const L: usize> Guarded<A, L> {
    /// A fingerprint of x. The quotient is only a guess, since any multiple of p may be taken away.
    fn reduced(&self, x: i128) -> i64 {
        let quotient = (times((x >> 60) as i64, self.reciprocal) >> 62) as i64;
        match x.checked_sub(times(quotient, self.p)) {
            Some(rest) if rest.unsigned_abs() < 1 << 62 => rest as i64,
            _ => remainder(x, self.p),
        }
    }

    fn fingerprints_of_limbs(&self, limbs: &Limbs<L>) -> [i64; L] {
        let mut fingerprints = [0; L];
        // Four sums stay in registers.
        for first in (0..L).step_by(4) {
            let mut sums = [0_i128; 4];
            for (limb, &place) in zip(limbs, &self.places) {
                for (sum, &limb) in zip(&mut sums, &limb[first..]) {
                    *sum = sum.strict_add(times(limb, place));
                }
            }
            for (fingerprint, sum) in zip(&mut fingerprints[first..], sums) {
                *fingerprint = self.reduced(sum);
            }
        }
        fingerprints
    }
}

impl<A: Arithmetic<L>, const L: usize> Ring for Guarded<A, L> {
    const LANES: usize = L;
    type Element = Element<A::Number, L>;

    fn new(moduli: &[&Natural]) -> Self {
        let (arithmetic, p) = (A::new(moduli), random_prime().cast_signed());
        let moduli: Vec<Natural> = moduli.iter().map(|&n| n.clone()).collect();
        let (radix, (limb_bits, length)) = (arithmetic.radix(), arithmetic.layout());
        require(moduli.iter().all(|n| radix.is_coprime_to_odd(n)));
        let base = fingerprint(&(Natural::from(1) << limb_bits), p);
        let places = successors(Some(1), |&place| Some(remainder(times(place, base), p)));
        Self {
            n: fingerprints(&moduli, p),
            r: fingerprint(&radix, p),
            places: places.take(length).collect(),
            arithmetic,
            moduli,
            radix,
            p,
            reciprocal: ((1 << 122) / i128::from(p)) as i64,
        }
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
        let residue = |(lane, n)| {
            let error = fingerprint(&values[lane], self.p) - expected[lane] - self.n[lane];
            require(error % self.p == 0);
            &values[lane] % n
        };
        self.moduli.iter().enumerate().map(residue).collect()
    }

    fn mul(&self, Element(x, a): &Self::Element, Element(y, b): &Self::Element) -> Self::Element {
        let read = |limbs: &Limbs<L>| self.fingerprints_of_limbs(limbs);
        let (number, [m, r]) = self.arithmetic.product([x, y], read);
        for lane in 0..self.moduli.len() {
            let left = times(a[lane], b[lane]) + times(m[lane], self.n[lane]);
            require(self.reduced(left - times(r[lane], self.r)) % self.p == 0);
        }
        Element(number, r)
    }

    fn square(&self, a: &Self::Element) -> Self::Element {
        self.mul(a, a)
    }

    /// The fingerprints are those of the true sum, so a wrong one fails wherever it is used.
    fn sum<const K: usize>(&self, terms: [(i8, &Self::Element); K]) -> Self::Element {
        let (number, k) = self.arithmetic.sum(terms.map(|(c, a)| (c, &a.0)));
        let total = |lane: usize| {
            let terms = terms.iter().map(|&(c, a)| times(c.into(), a.1[lane]));
            self.reduced(terms.sum::<i128>() + times(k.into(), self.n[lane]))
        };
        Element(number, from_fn(total))
    }

    fn select<'a>(&'a self, source: impl Fn(usize) -> &'a Self::Element) -> Self::Element {
        let sources: [_; L] = from_fn(|lane| source(lane.min(self.moduli.len() - 1)));
        let number = self.arithmetic.select(&sources.map(|source| &source.0));
        Element(number, from_fn(|lane| sources[lane].1[lane]))
    }
}
