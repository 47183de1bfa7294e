//! The steps of [`crate::fourier`]'s product.

mod complex;
mod digits;
mod transform;

use super::{Reals, Vector, VectorKernel, read, write};
use crate::fourier::{FourierModulus, Pass, Roundings, Shape};
use crate::kernel::FourierKernel;
use crate::limbs::Limbs;
use complex::{Complex, Point, read_points, write_points};
use transform::{convolve, forward};

impl<V: Vector> FourierKernel for VectorKernel<V> {
    fn spectra(&self, shape: &Shape, limbs: &[u64]) -> [Limbs; 2] {
        let mut spectra = [(); 2].map(|()| Limbs::zeroed(2 * shape.points * V::LANES));
        let [gaussian, eisenstein] = spectra.each_mut().map(|words| write_points::<V>(words));
        digits::cut::<V>(gaussian, eisenstein, read(limbs), shape);
        forward::<V>(gaussian, &shape.gaussian);
        forward::<V>(eisenstein, &shape.eisenstein);
        spectra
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
        let mut cut = |limbs: &[u64]| {
            let mut buffer = || buffers.next().expect("there is room for two terms");
            let (gaussian, eisenstein) = (buffer(), buffer());
            digits::cut::<V>(gaussian, eisenstein, read(limbs), shape);
            (gaussian, eisenstein)
        };
        let [a, b] = terms[0];
        let (result, m) = cut(a);
        let (mut gaussian, mut eisenstein) = ([None; 3], [None; 3]);
        let others = terms[1..].iter().flatten().copied().map(Some);
        let b = (!std::ptr::eq(a, b)).then_some(b);
        for (i, limbs) in std::iter::once(b).chain(others).enumerate() {
            if let Some((at_i, at_omega)) = limbs.map(&mut cut) {
                forward::<V>(at_i, &shape.gaussian);
                forward::<V>(at_omega, &shape.eisenstein);
                (gaussian[i], eisenstein[i]) = (Some(&*at_i), Some(&*at_omega));
            }
        }

        let inverse = read_points::<V>(&modulus.inverse);
        sum_products::<V>(
            m,
            &shape.eisenstein,
            eisenstein,
            #[inline(always)]
            |z, _| z,
        );
        let first = digits::carry::<V, false>(m, shape);
        convolve::<V>(
            m,
            &shape.eisenstein,
            #[inline(always)]
            |z, i| z * inverse[i],
        );
        let second = digits::carry::<V, true>(m, shape);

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
        let last = digits::join::<V>(write(columns), result, read(&modulus.offset), shape);
        first.and(second).and(last)
    }
}

/// a = finish(ab + cd), from the coefficients of a and the spectra of the rest. Without b the
/// first term is a², and without c and d there is no second.
#[inline(always)]
fn sum_products<V: Vector>(
    a: &mut [Point<V>],
    passes: &[Pass],
    [b, c, d]: [Option<&[Point<V>]>; 3],
    finish: impl Fn(Point<V>, usize) -> Point<V>,
) {
    convolve::<V>(
        a,
        passes,
        #[inline(always)]
        |a, i| {
            let mut sum = match b {
                Some(b) => a * b[i],
                None => a * a,
            };
            if let (Some(c), Some(d)) = (c, d) {
                sum = sum.plus_product(c[i], d[i]);
            }
            finish(sum, i)
        },
    );
}
