//! The steps of [`crate::fourier`]'s product.

mod butterflies;
mod carries;
mod complex;
mod digits;
mod spread;
mod transform;

use super::{Reals, Vector, VectorKernel, inlined, read, write};
use crate::kernel::{FourierKernel, FourierModulus, Windows};
use crate::limbs::{Limbs, MAX_LANES};
use crate::roundings::Roundings;
use crate::shape::{Layout, Shape, Transform};
use complex::{Complex, Point, read_points, write_points};
pub(super) use spread::Spread;
use transform::{convolve, forward};

/// How a kernel's numbers lie in the lanes.
trait Placement: Sync {
    type Vector: Vector;
    const SPREAD: usize;
}

impl<V: Vector> Placement for VectorKernel<V> {
    type Vector = V;
    const SPREAD: usize = 1;
}

impl<V: Vector> Placement for Spread<V> {
    type Vector = V;
    const SPREAD: usize = V::LANES;
}

impl<V: Vector, L: Placement<Vector = V>> FourierKernel for L {
    fn layout(&self) -> Layout {
        Layout {
            spread: L::SPREAD,
            registers: V::REGISTERS,
        }
    }

    fn spectra(&self, shape: &Shape, limbs: &[u64]) -> [Limbs; 2] {
        let mut spectra = [(); 2].map(|()| Limbs::zeroed(2 * shape.points * V::LANES));
        let [gaussian, eisenstein] = spectra.each_mut().map(|words| write_points::<V>(words));
        cut::<V>(gaussian, eisenstein, limbs, shape);
        forward::<V>(gaussian, &shape.gaussian);
        forward::<V>(eisenstein, shape.eisenstein());
        spectra
    }

    fn spectrum(&self, shape: &Shape, words: &[u64]) -> Limbs {
        let mut spectrum = Limbs::zeroed(2 * shape.points * V::LANES);
        spread::cut::<V>(write_points::<V>(&mut spectrum), words, shape);
        forward::<V>(write_points::<V>(&mut spectrum), &shape.gaussian);
        spectrum
    }

    fn dot(
        &self,
        words: &mut [u64],
        terms: &[[&[u64]; 2]],
        shape: &Shape,
        scratch: &mut [u64],
    ) -> Roundings {
        let (mut sum, mut next) = write_points::<V>(scratch).split_at_mut(shape.points);
        for (count, [a, b]) in (1..).zip(terms) {
            (sum, next) = if count > 1 { (next, sum) } else { (sum, next) };
            let (b, earlier) = (read_points::<V>(b), (count > 1).then_some(&*next));
            spread::cut::<V>(sum, a, shape);
            let add_term = inlined(
                #[inline(always)]
                |z: Point<V>, i: usize| match earlier {
                    Some(earlier) => earlier[i].plus_product(z, b[i]),
                    None => z * b[i],
                },
            );
            match count < terms.len() {
                true => transform::forward_and::<V>(sum, &shape.gaussian, add_term),
                false => convolve::<V>(sum, &shape.gaussian, add_term),
            }
        }
        words.fill(0);
        spread::join::<V>(words, sum, shape)
    }

    fn reduce(
        &self,
        columns: &mut [u64],
        terms: &[[&[u64]; 2]],
        modulus: &FourierModulus,
        scratch: &mut [u64],
    ) -> Roundings {
        let shape = modulus.shape;
        let mut buffers = write_points::<V>(scratch).chunks_exact_mut(shape.points);
        let mut digits_of = |limbs: &[u64]| {
            let mut buffer = || buffers.next().expect("there is room for two terms");
            let (gaussian, eisenstein) = (buffer(), buffer());
            cut::<V>(gaussian, eisenstein, limbs, shape);
            (gaussian, eisenstein)
        };
        let [a, b] = terms[0];
        let (result, m) = digits_of(a);
        let (mut gaussian, mut eisenstein) = ([None; 3], [None; 3]);
        let others = terms[1..].iter().flatten().copied().map(Some);
        let b = (!std::ptr::eq(a, b)).then_some(b);
        for (i, limbs) in std::iter::once(b).chain(others).enumerate() {
            if let Some((at_i, at_omega)) = limbs.map(&mut digits_of) {
                forward::<V>(at_i, &shape.gaussian);
                forward::<V>(at_omega, shape.eisenstein());
                (gaussian[i], eisenstein[i]) = (Some(&*at_i), Some(&*at_omega));
            }
        }

        let roundings = divide_products::<V>((result, gaussian), (m, eisenstein), modulus);
        roundings.and(join::<V>(columns, result, modulus))
    }

    fn raise(
        &self,
        columns: &mut [u64],
        x: &[u64],
        Windows { factors, width }: Windows,
        modulus: &FourierModulus,
        scratch: &mut [u64],
    ) -> Roundings {
        let shape = modulus.shape;
        let (result, rest) = write_points::<V>(scratch).split_at_mut(shape.points);
        let m = &mut rest[..shape.points];
        cut::<V>(result, m, x, shape);
        let mut roundings = Roundings::default();
        for step in 0..factors.len() * width as usize {
            let mut carry = |scales: [f64; MAX_LANES]| {
                let scales = &scales.map(f64::to_bits);
                roundings = roundings.and(carries::recut::<V>(result, m, scales, shape));
            };
            if step > 0 {
                carry([shape.scale; MAX_LANES]);
            }
            let window = match factors[step / width as usize] {
                [factor, ..] if L::SPREAD > 1 => [factor; MAX_LANES],
                window => window,
            };
            if step % width as usize == 0 && window != [1; MAX_LANES] {
                carry(window.map(|factor| factor as f64));
            }
            let seen = divide_products::<V>((result, [None; 3]), (m, [None; 3]), modulus);
            roundings = roundings.and(seen);
        }
        roundings.and(join::<V>(columns, result, modulus))
    }
}

fn cut<V: Vector>(at_i: &mut [Point<V>], at_omega: &mut [Point<V>], limbs: &[u64], shape: &Shape) {
    match shape.layout.spread {
        1 => digits::cut::<V>(at_i, at_omega, read(limbs), shape),
        _ => {
            spread::cut::<V>(at_i, limbs, shape);
            digits::to_eisenstein::<V>(at_omega, at_i);
        }
    }
}

fn join<V: Vector>(
    columns: &mut [u64],
    points: &mut [Point<V>],
    FourierModulus { shape, offset, .. }: &FourierModulus,
) -> Roundings {
    match shape.layout.spread {
        1 => digits::join::<V>(write(columns), points, read(offset), shape),
        _ => {
            let words = &mut columns[..offset.len()];
            words.copy_from_slice(offset);
            spread::join::<V>(words, points, shape)
        }
    }
}

/// The coefficients of a, and the spectra of b, c and d, as [`sum_products`] takes them.
type Operands<'a, V> = (&'a mut [Point<V>], [Option<&'a [Point<V>]>; 3]);

/// Leaves the convolution (ab + cd + mn)/R in the place of the Gaussian a.
fn divide_products<V: Vector>(
    (result, gaussian): Operands<V>,
    (m, eisenstein): Operands<V>,
    modulus: &FourierModulus,
) -> Roundings {
    let shape = modulus.shape;
    let inverse = read_points::<V>(&modulus.inverse);
    sum_products::<V>(
        m,
        shape.eisenstein(),
        eisenstein,
        #[inline(always)]
        |z, _| z,
    );
    let first = carries::carry::<V, false>(m, shape);
    convolve::<V>(
        m,
        shape.eisenstein(),
        #[inline(always)]
        |z, i| z * inverse[i],
    );
    let second = carries::carry::<V, true>(m, shape);

    let n = read_points::<V>(&modulus.spectrum);
    forward::<V>(m, &shape.gaussian);
    sum_products::<V>(
        result,
        &shape.gaussian,
        gaussian,
        #[inline(always)]
        |z, i| {
            // R is i modulo X² + 1.
            let z = z.plus_product(m[i], n[i]);
            Complex::new(z.im, V::Reals::splat(0.0) - z.re)
        },
    );
    first.and(second)
}

/// a = finish(ab + cd), from the coefficients of a and the spectra of the rest. Without b the
/// first term is a², and without c and d there is no second.
#[inline(always)]
fn sum_products<V: Vector>(
    a: &mut [Point<V>],
    transform: &Transform,
    [b, c, d]: [Option<&[Point<V>]>; 3],
    finish: impl Fn(Point<V>, usize) -> Point<V>,
) {
    match (b, c.zip(d)) {
        (None, None) => convolve::<V>(
            a,
            transform,
            #[inline(always)]
            |a, i| finish(a.squared(), i),
        ),
        (b, second) => convolve::<V>(
            a,
            transform,
            #[inline(always)]
            |a, i| {
                let mut sum = match b {
                    Some(b) => a * b[i],
                    None => a.squared(),
                };
                if let Some((c, d)) = second {
                    sum = sum.plus_product(c[i], d[i]);
                }
                finish(sum, i)
            },
        ),
    }
}
