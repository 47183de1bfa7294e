//! Montgomery arithmetic with one modulus in each lane.
//!
//! A residue x is held as some number ≡ xR (mod n), not reduced. R exceeds the moduli by some
//! bits of *headroom*, so sums need no comparison with n, and a product comes back below about
//! 3n. Each residue carries a bound on its size, and an operation that could pass R panics: the
//! bounds depend on the formula alone, never on the numbers.

use std::cell::{OnceCell, RefCell};

use rug::Integer;

use crate::backend::Backend;
use crate::fourier::Fourier;
use crate::kernel::{Kernel, Windows, deinterleave, interleave};
use crate::limbs::{Limbs, MAX_LANES};
use crate::montgomery::Montgomery;

/// A *small* factor or weight has at most this many bits: one limb on every back end.
pub const SMALL_BITS: u32 = 51;
/// Lets a product take factors of up to 256n each.
const USUAL_HEADROOM: u32 = 16;

/// The integers modulo n, for up to [`Backend::lanes`] odd moduli n > 1 at once.
///
/// A single long modulus is spread across the lanes.
///
/// Lists of values, exponents or factors have one entry for each modulus.
pub struct Ring {
    kernel: &'static dyn Kernel,
    moduli: Vec<Integer>,
    montgomery: RefCell<Montgomery>,
    /// The limbs of a residue.
    length: usize,
    headroom: u32,
    /// 2^headroom.
    capacity: f64,
    /// Entry k is 2^k·n, to keep a difference positive.
    offsets: Vec<OnceCell<Limbs>>,
    one: OnceCell<Residue>,
    /// The columns of a product or of a weighted sum.
    wide: RefCell<Limbs>,
}

/// One element of a [`Ring`] in each lane.
pub struct Residue {
    limbs: Limbs,
    /// Every lane's number is at most this multiple of its modulus.
    bound: f64,
}

impl Clone for Residue {
    fn clone(&self) -> Self {
        Self {
            limbs: self.limbs.clone(),
            bound: self.bound,
        }
    }

    fn clone_from(&mut self, source: &Self) {
        self.limbs.copy_from_slice(&source.limbs);
        self.bound = source.bound;
    }
}

impl Ring {
    pub fn new<'a>(backend: Backend, moduli: impl IntoIterator<Item = &'a Integer>) -> Self {
        Self::with_headroom(backend, moduli, USUAL_HEADROOM)
    }

    /// A ring whose residues may grow to at least 2^`headroom` times their modulus.
    pub fn with_headroom<'a>(
        backend: Backend,
        moduli: impl IntoIterator<Item = &'a Integer>,
        headroom: u32,
    ) -> Self {
        let moduli: Vec<Integer> = moduli.into_iter().cloned().collect();
        let kernel = match moduli.len() {
            1 => backend.kernel.lone(),
            _ => backend.kernel,
        };
        let (lanes, limb_bits) = (kernel.lanes(), kernel.limb_bits());
        assert!((1..=lanes).contains(&moduli.len()));
        assert!(moduli.iter().all(|n| n.is_odd() && *n > 1));
        let bits = longest(&moduli);
        // Transforms can double every bound, so with one more bit the same formulas fit.
        let headroom = headroom + u32::from(kernel.fourier(bits + headroom).is_some());
        let length = (bits + headroom).div_ceil(limb_bits) as usize;
        let montgomery = Montgomery::new(kernel, &moduli, length, bits + headroom);
        let headroom = montgomery.bits().min(length as u32 * limb_bits) - bits;
        Self {
            kernel,
            moduli,
            montgomery: RefCell::new(montgomery),
            length,
            headroom,
            capacity: 2f64.powi(headroom as i32),
            offsets: vec![OnceCell::new(); headroom as usize + 1],
            one: OnceCell::new(),
            wide: RefCell::new(Limbs::zeroed(2 * length * lanes)),
        }
    }

    pub fn moduli(&self) -> &[Integer] {
        &self.moduli
    }

    pub(crate) fn headroom(&self) -> u32 {
        self.headroom
    }

    /// Any integers, as residues. Lanes past the end of the list hold 0.
    pub fn residue<'a>(&self, values: impl IntoIterator<Item = &'a Integer>) -> Residue {
        let montgomery = self.montgomery.borrow();
        let pairs = values.into_iter().zip(&self.moduli);
        let scaled = pairs.map(|(x, n)| montgomery.times_radix(x).modulo(n));
        Residue {
            limbs: interleave(self.kernel, self.length, scaled),
            bound: 1.0,
        }
    }

    /// The same integer in every lane.
    pub fn constant(&self, value: i32) -> Residue {
        self.residue(std::iter::repeat(&Integer::from(value)))
    }

    /// The values of a residue, each in [0, n).
    pub fn integers(&self, x: &Residue) -> Vec<Integer> {
        let mut plain = self.unscaled(vec![Integer::ONE; self.moduli.len()]);
        self.multiply(&mut plain, x);
        self.numbers(&plain)
    }

    /// The residues x/R, for numbers x in [0, n): that takes no arithmetic.
    pub(crate) fn unscaled<'a>(&self, numbers: impl IntoIterator<Item = &'a Integer>) -> Residue {
        Residue {
            limbs: interleave(self.kernel, self.length, numbers),
            bound: 1.0,
        }
    }

    /// Undoes [`Self::unscaled`].
    pub(crate) fn numbers(&self, x: &Residue) -> Vec<Integer> {
        let lane = |(lane, n)| deinterleave(self.kernel, &x.limbs, lane) % n;
        self.moduli.iter().enumerate().map(lane).collect()
    }

    /// a = ab.
    pub fn multiply(&self, a: &mut Residue, b: &Residue) {
        let reduced = self.reduce([[a, b]]);
        self.store(a, reduced);
    }

    /// a = a².
    pub fn square(&self, a: &mut Residue) {
        let reduced = self.reduce([[a, a]]);
        self.store(a, reduced);
    }

    /// Takes a through some windows of an exponentiation. Returns whether the transforms were
    /// doubted, which makes it many times slower.
    pub(crate) fn raise(&self, a: &mut Residue, windows: Windows) -> bool {
        let (mut montgomery, mut wide) = (self.montgomery.borrow_mut(), self.wide.borrow_mut());
        let is_trusted = montgomery.raise(&mut wide, &a.limbs, windows);
        drop((montgomery, wide));
        if is_trusted == Some(true) {
            // No window raises this bound.
            let before = a.bound.max(2.0 * Fourier::LARGEST_QUOTIENT);
            let scaled = self.checked(before * largest_small(windows.factors.as_flattened()));
            let after = scaled * scaled / self.capacity + Fourier::LARGEST_QUOTIENT;
            assert!(after <= before, "the windows need more headroom");
            self.store(a, after);
            return false;
        }
        for factors in windows.factors {
            if *factors != [1; MAX_LANES] {
                self.scale_each(a, factors);
            }
            (0..windows.width).for_each(|_| self.square(a));
        }
        is_trusted.is_some()
    }

    /// out = ab + cd, with one reduction. Passing one residue as both a and b makes a square.
    pub fn sum_of_products(&self, out: &mut Residue, ab: [&Residue; 2], cd: [&Residue; 2]) {
        let reduced = self.reduce([ab, cd]);
        self.store(out, reduced);
    }

    /// The same residue, brought below 16n if it may be above. For recurrences that only subtract.
    pub fn tightened(&self, mut a: Residue) -> Residue {
        if a.bound > 16.0 {
            self.multiply(&mut a, self.one.get_or_init(|| self.constant(1)));
        }
        a
    }

    /// a = a + b.
    pub fn add(&self, a: &mut Residue, b: &Residue) {
        a.bound = self.checked(a.bound + b.bound);
        self.kernel.add(&mut a.limbs, &b.limbs);
    }

    /// a = a − b.
    pub fn subtract(&self, a: &mut Residue, b: &Residue) {
        // The exponent field of the least power of 2 that is at least the bound.
        let exponent = b.bound.max(1.0).to_bits().div_ceil(1 << 52);
        a.bound = self.checked(a.bound + f64::from_bits(exponent << 52));
        let shift = exponent as usize - 1023;
        let offset = self.offsets[shift].get_or_init(|| {
            let multiples = self.moduli.iter().map(|n| Integer::from(n << shift));
            interleave(self.kernel, self.length, multiples)
        });
        self.kernel.subtract(&mut a.limbs, &b.limbs, offset);
    }

    /// a = ka, for a small k.
    pub fn scale(&self, a: &mut Residue, k: u64) {
        self.scale_each(a, &[k; MAX_LANES]);
    }

    /// Multiplies each lane by its own small factor.
    pub fn scale_each(&self, a: &mut Residue, factors: &[u64; MAX_LANES]) {
        a.bound = self.checked(a.bound * largest_small(factors));
        self.kernel.scale(&mut a.limbs, factors);
    }

    /// Mixes the lanes of a ring whose moduli are all the same. Each term is a residue, one of
    /// its lanes, and the small weight of that lane's value in each lane of `out`.
    pub fn weighted_sum<'a>(
        &self,
        out: &mut Residue,
        terms: impl IntoIterator<Item = (&'a Residue, usize, &'a [u64; MAX_LANES])>,
    ) {
        let wide = &mut self.wide.borrow_mut()[..];
        wide[..out.limbs.len()].fill(0);
        let mut bound = 0.0;
        for (x, lane, weights) in terms {
            (self.kernel).add_weighted(wide, &x.limbs, lane, weights);
            bound += x.bound * largest_small(weights);
        }
        out.bound = self.checked(bound);
        self.kernel.narrow(&mut out.limbs, wide);
    }

    /// Gives each lane of `out` that lane's value in the residue chosen for it.
    pub fn gather<'a>(&self, out: &mut Residue, choose: impl Fn(usize) -> &'a Residue) {
        let lanes = self.kernel.lanes();
        out.bound = 0.0;
        for lane in 0..self.moduli.len() {
            let source = choose(lane);
            let limbs = out.limbs.chunks_exact_mut(lanes);
            for (out, source) in limbs.zip(source.limbs.chunks_exact(lanes)) {
                out[lane] = source[lane];
            }
            out.bound = out.bound.max(source.bound);
        }
    }

    /// Leaves Σ ab/R in the high half of the columns, and returns its bound.
    fn reduce<const TERMS: usize>(&self, terms: [[&Residue; 2]; TERMS]) -> f64 {
        let sum: f64 = terms.iter().map(|[a, b]| a.bound * b.bound).sum();
        let terms = terms.map(|[a, b]| [&a.limbs[..], &b.limbs[..]]);
        let mut montgomery = self.montgomery.borrow_mut();
        let added = montgomery.reduce(&mut self.wide.borrow_mut(), &terms);
        self.checked(sum / self.capacity + added)
    }

    fn store(&self, out: &mut Residue, bound: f64) {
        let high = &self.wide.borrow()[out.limbs.len()..];
        self.kernel.narrow(&mut out.limbs, high);
        out.bound = bound;
    }

    fn checked(&self, bound: f64) -> f64 {
        assert!(bound <= self.capacity, "a formula needs more headroom");
        bound
    }
}

/// The bit length of the longest number.
pub(crate) fn longest<'a>(numbers: impl IntoIterator<Item = &'a Integer>) -> u32 {
    let lengths = numbers.into_iter().map(Integer::significant_bits);
    lengths.max().unwrap_or(0)
}

fn largest_small(factors: &[u64]) -> f64 {
    let largest = factors.iter().fold(0, |a, b| a.max(*b));
    assert!(largest < 1 << SMALL_BITS);
    largest as f64
}
