//! Montgomery's product by floating-point transforms, with one modulus in each lane of a vector.
//!
//! This is McLaughlin's form, which needs only products that wrap around. With n′ ≡ −1/n mod R,
//!
//!   m ≡ a·b·n′ mod R,   and   r = (ab + mn)/R is found modulo Q.
//!
//! Integers are signed. Each carries a bound k ≤ 16 and is at most k·n in size. Since |m| < 0.51R
//! and R > 1000n, a product is at most n, and so is the one number of 2M digits in its class mod Q.
//!
//! A product takes three transforms. A factor takes two more unless it was used lately, and one of
//! the two factors takes another two for its product with n′, which is kept as well.

mod convolution;
mod digits;
mod inverse;
mod roots;
mod shape;
#[cfg(test)]
mod tests;
mod transform;
mod vector;
#[cfg(all(feature = "x86", target_arch = "x86_64"))]
pub mod x86;

use std::array::from_fn;
use std::cell::RefCell;
use std::rc::Rc;

use ecpp_kernel::Natural;

use super::buffer::{Buffer, Pool};
use super::guard::{Arithmetic, Limbs};
use convolution::Convolution;
use shape::Shape;
use vector::Complex;
pub use vector::{Plain, Vector};

const MAX_BOUND: u32 = 16;

/// The factors whose spectra are kept. With three, doubling a point transforms no value twice.
const KEPT_FACTORS: usize = 3;

/// The shapes to try. A modulus is seldom unfit for one, and for all only if it was made to be.
const SHAPES_TO_TRY: usize = 4;

/// The arithmetic.
pub struct Fourier<V, const L: usize> {
    shape: Shape,
    moduli: Vec<Natural>,
    modulo_q: Convolution<false>,
    modulo_r: Convolution<true>,
    /// The spectra of n modulo Q and of n′ modulo R.
    n: Vec<Complex<V, L>>,
    negated_inverse: Vec<Complex<V, L>>,
    workspace: RefCell<Workspace<V, L>>,
    pool: Pool<[i32; L]>,
}

/// An integer in each lane, at most `bound` times its modulus in size.
pub struct Number<const L: usize> {
    digits: Buffer<[i32; L]>,
    bound: u32,
}

struct Workspace<V, const L: usize> {
    /// The latest first.
    factors: Vec<Factor<V, L>>,
    spectrum: Vec<Complex<V, L>>,
    limbs: Vec<[i64; L]>,
}

/// The spectra of a number a.
#[derive(Clone)]
struct Factor<V, const L: usize> {
    number: Option<Rc<Number<L>>>,
    modulo_q: Vec<Complex<V, L>>,
    modulo_r: Vec<Complex<V, L>>,
    /// That of a·n′ modulo R, if `is_prepared`.
    prepared: Vec<Complex<V, L>>,
    is_prepared: bool,
}

impl<V, const L: usize> Factor<V, L> {
    fn holds(&self, a: &Rc<Number<L>>) -> bool {
        self.number.as_ref().is_some_and(|b| Rc::ptr_eq(a, b))
    }
}

impl<V: Vector<L>, const L: usize> Fourier<V, L> {
    /// Given n′ for each modulus.
    fn with_shape(moduli: &[&Natural], shape: Shape, inverses: &[Natural]) -> Self {
        let moduli: Vec<Natural> = moduli.iter().map(|&n| n.clone()).collect();
        let (modulo_q, modulo_r) = (Convolution::new(shape, L), Convolution::new(shape, L));
        let blank = V::enabled(|| vec![Complex::splat([0.0; 2]); shape.points]);
        let (mut n, mut negated_inverse) = (blank.clone(), blank.clone());
        modulo_q.spectrum(&mut n, &digits::from_naturals(shape, &moduli));
        modulo_r.spectrum(
            &mut negated_inverse,
            &digits::from_naturals(shape, inverses),
        );
        let unused = Factor {
            number: None,
            modulo_q: blank.clone(),
            modulo_r: blank.clone(),
            prepared: blank.clone(),
            is_prepared: false,
        };
        let workspace = RefCell::new(Workspace {
            factors: vec![unused; KEPT_FACTORS],
            spectrum: blank,
            limbs: vec![[0; L]; (2 * shape.points).div_ceil(3)],
        });
        Self {
            shape,
            moduli,
            modulo_q,
            modulo_r,
            n,
            negated_inverse,
            workspace,
            pool: Pool::new(vec![[0; L]; 2 * shape.points]),
        }
    }

    /// Brings the spectra of a to the front, in place of the oldest if they are not there.
    fn recall(&self, factors: &mut [Factor<V, L>], a: &Rc<Number<L>>) {
        let found = factors.iter().position(|factor| factor.holds(a));
        factors[..=found.unwrap_or(KEPT_FACTORS - 1)].rotate_right(1);
        if found.is_none() {
            let factor = &mut factors[0];
            (factor.number, factor.is_prepared) = (Some(a.clone()), false);
            self.modulo_q.spectrum(&mut factor.modulo_q, &a.digits);
            self.modulo_r.spectrum(&mut factor.modulo_r, &a.digits);
        }
    }

    /// What `read` makes of these digits, once they are packed into `limbs`.
    fn show<T>(
        &self,
        digits: &[[i32; L]],
        limbs: &mut Limbs<L>,
        read: &impl Fn(&Limbs<L>) -> T,
    ) -> T {
        V::enabled(
            #[inline(always)]
            || {
                digits::pack(self.shape, limbs, digits);
                (*read)(limbs)
            },
        )
    }
}

/// R = B^2M − B^M + 1.
fn radix(shape: Shape) -> Natural {
    let one = Natural::from(1);
    (one.clone() << shape.bits()) + &one - &(one << (shape.bits() / 2))
}

#[cfg(test)]
pub fn radices_to_try(bits: usize) -> Vec<Natural> {
    Shape::for_bits(bits)
        .take(SHAPES_TO_TRY)
        .map(radix)
        .collect()
}

impl<V: Vector<L>, const L: usize> Arithmetic<L> for Fourier<V, L> {
    type Number = Rc<Number<L>>;

    fn new(moduli: &[&Natural]) -> Self {
        let bits = moduli.iter().map(|n| n.bits()).max().unwrap_or(0);
        let shapes = Vec::from_iter(Shape::for_bits(bits).take(SHAPES_TO_TRY));
        let fit = shapes.iter().find_map(|&shape| {
            let r = radix(shape);
            let inverses = moduli.iter().map(|n| inverse::negated_inverse(n, &r));
            Some((shape, inverses.collect::<Option<Vec<_>>>()?))
        });
        // If none fits, the guard finds the factor that a modulus shares with R, and halts.
        let (shape, inverses) = fit.unwrap_or((shapes[0], Vec::new()));
        Self::with_shape(moduli, shape, &inverses)
    }

    fn radix(&self) -> Natural {
        radix(self.shape)
    }

    fn layout(&self) -> (usize, usize) {
        let limbs = self.workspace.borrow().limbs.len();
        (3 * self.shape.digit_bits as usize, limbs)
    }

    fn import(&self, values: &[Natural]) -> Self::Number {
        let mut digits = self.pool.take();
        digits.copy_from_slice(&digits::from_naturals(self.shape, values));
        Rc::new(Number { digits, bound: 1 })
    }

    fn export(&self, product: &Self::Number) -> Vec<Natural> {
        let value = |(lane, n)| digits::to_natural(self.shape, &product.digits, lane, n);
        self.moduli.iter().enumerate().map(value).collect()
    }

    fn product<T>(
        &self,
        [a, b]: [&Self::Number; 2],
        read: impl Fn(&Limbs<L>) -> T,
    ) -> (Self::Number, [T; 2]) {
        let Workspace {
            factors,
            spectrum,
            limbs,
        } = &mut *self.workspace.borrow_mut();
        // The factor that is kept goes first, so that the other cannot push it out.
        let (a, b) = match factors.iter().any(|factor| factor.holds(b)) {
            true => (b, a),
            false => (a, b),
        };
        self.recall(factors, a);
        self.recall(factors, b);
        let (a, b) = (usize::from(!Rc::ptr_eq(a, b)), 0);
        let (a, b) = if factors[a].is_prepared {
            (a, b)
        } else {
            (b, a)
        };

        // These hold a·n′, then m, and at last r.
        let mut digits = self.pool.take();
        if !std::mem::replace(&mut factors[a].is_prepared, true) {
            let spectra = [&factors[a].modulo_r[..], &self.negated_inverse];
            self.modulo_r.multiply(&mut digits, spectrum, spectra);
            self.modulo_r.spectrum(&mut factors[a].prepared, &digits);
        }
        let (a, b) = (&factors[a], &factors[b]);
        (self.modulo_r).multiply(&mut digits, spectrum, [&a.prepared, &b.modulo_r]);
        let m = self.show(&digits, limbs, &read);
        (self.modulo_q).divide(&mut digits, spectrum, [&self.n, &a.modulo_q, &b.modulo_q]);
        let r = self.show(&digits, limbs, &read);
        (Rc::new(Number { digits, bound: 1 }), [m, r])
    }

    fn sum<const K: usize>(&self, terms: [(i8, &Self::Number); K]) -> (Self::Number, u8) {
        let weight = |(c, a): &(i8, &Self::Number)| u32::from(c.unsigned_abs()) * a.bound;
        let bound = terms.iter().map(weight).sum();
        assert!(bound <= MAX_BOUND, "too many sums without a product");
        let mut digits = self.pool.take();
        V::enabled(
            #[inline(always)]
            || {
                digits::combine(
                    self.shape,
                    &mut digits,
                    terms.map(|(c, a)| (c, &a.digits[..])),
                )
            },
        );
        (Rc::new(Number { digits, bound }), 0)
    }

    fn select(&self, sources: &[&Self::Number]) -> Self::Number {
        if sources.iter().all(|source| Rc::ptr_eq(source, sources[0])) {
            return sources[0].clone();
        }
        let mut digits = self.pool.take();
        let lanes: [&[_]; L] = from_fn(|lane| &sources[lane].digits[..digits.len()]);
        for (place, digit) in digits.iter_mut().enumerate() {
            *digit = from_fn(|lane| lanes[lane][place][lane]);
        }
        let bound = sources.iter().map(|a| a.bound).fold(0, u32::max);
        Rc::new(Number { digits, bound })
    }
}
