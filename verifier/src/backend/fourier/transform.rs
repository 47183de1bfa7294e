//! The fast Fourier transform: a polynomial's values at the M roots of x^M − ζ, for |ζ| = 1.
//!
//! A pass of radix r splits each modulus x^(rk) − cʳ into the r moduli x^k − cωʲ, where ωʳ = 1.
//! It multiplies the r parts of the remainder by 1, c, c², … and takes their discrete Fourier
//! transform of length r. The inverse undoes each pass but for a factor r. Each costs O(M log M).

use std::iter::zip;

use super::roots::root_of_unity;
use super::shape::Shape;
use super::vector::{Complex, Vector, within_lanes};

/// A block of at most this many bytes goes through all its passes while it is in the first cache.
const CACHED_BYTES: usize = 24 << 10;

/// √3/2.
pub const SIN_60: f64 = 0.866_025_403_784_438_6;

pub struct Transform {
    passes: Vec<Pass>,
}

struct Pass {
    radix: usize,
    /// The length of a block, which holds one remainder.
    block: usize,
    /// c, c², …, c^(r−1) for each block in turn.
    twiddles: Vec<[f64; 2]>,
}

impl Transform {
    /// For ζ = e^(2πi/order).
    pub fn new(shape: Shape, order: u64) -> Self {
        // Angles count in parts of a turn, and each block's cʳ is at one of `angles`.
        let turn = order * shape.points as u64;
        let (mut angles, mut block) = (vec![turn / order], shape.points);
        let pass = |radix: usize| {
            let r = radix as u64;
            let powers = |angle: &u64| {
                let c = angle / r;
                (1..r).map(move |power| root_of_unity(c * power, turn))
            };
            let twiddles = angles.iter().flat_map(powers).collect();
            let roots = |&angle: &u64| (0..r).map(move |j| (angle + j * turn) / r);
            angles = angles.iter().flat_map(roots).collect();
            block /= radix;
            Pass {
                radix,
                block: block * radix,
                twiddles,
            }
        };
        let passes = shape.radices().map(pass).collect();
        Self { passes }
    }

    /// Writes the values of the polynomial with this coefficient at each place.
    pub fn forward<V: Vector<L>, const L: usize>(
        &self,
        data: &mut [Complex<V, L>],
        coefficient: impl Fn(usize, Complex<V, L>) -> Complex<V, L>,
    ) {
        let (stretch, later) = (self.stretch(data), &self.passes[1..]);
        self.passes[0].run::<V, L, true>(data, 0, coefficient);
        for start in (0..data.len()).step_by(stretch) {
            for pass in later.iter().filter(|pass| start % pass.block == 0) {
                let blocks = &mut data[start..start + pass.block.max(stretch)];
                pass.run::<V, L, true>(blocks, start, as_it_is);
            }
        }
    }

    /// Writes M times the coefficients of the polynomial with this value at each place.
    pub fn inverse<V: Vector<L>, const L: usize>(
        &self,
        data: &mut [Complex<V, L>],
        value: impl Fn(usize, Complex<V, L>) -> Complex<V, L> + Copy,
    ) {
        let stretch = self.stretch(data);
        let (last, earlier) = self.passes.split_last().expect("there is a pass");
        for end in (stretch..=data.len()).step_by(stretch) {
            let start = end - stretch;
            last.blocks::<V, L, false, 4, 4>(&mut data[start..end], start, value);
            for pass in earlier.iter().rev().filter(|pass| end % pass.block == 0) {
                let start = end - pass.block.max(stretch);
                pass.run::<V, L, false>(&mut data[start..end], start, as_it_is);
            }
        }
    }

    /// The length of the longest blocks that fit in the cache.
    fn stretch<T>(&self, _: &[T]) -> usize {
        let mut blocks = self.passes.iter().map(|pass| pass.block);
        let fits = blocks.find(|block| block * size_of::<T>() <= CACHED_BYTES);
        fits.expect("the last blocks have four points")
    }
}

#[inline(always)]
fn as_it_is<T>(_: usize, z: T) -> T {
    z
}

impl Pass {
    /// Runs on whole blocks, which begin at `start` in the polynomial. `input` makes each point from
    /// its place and what lies there, which saves a trip through the caches.
    fn run<V: Vector<L>, const L: usize, const FORWARD: bool>(
        &self,
        data: &mut [Complex<V, L>],
        start: usize,
        input: impl Fn(usize, Complex<V, L>) -> Complex<V, L>,
    ) {
        match (self.radix, self.block) {
            (2, _) => self.blocks::<V, L, FORWARD, 2, 0>(data, start, input),
            (3, _) => self.blocks::<V, L, FORWARD, 3, 0>(data, start, input),
            (_, 4) => self.blocks::<V, L, FORWARD, 4, 4>(data, start, input),
            (_, 16) => self.blocks::<V, L, FORWARD, 4, 16>(data, start, input),
            _ => self.blocks::<V, L, FORWARD, 4, 0>(data, start, input),
        }
    }

    /// For the radix R. Short blocks have their length in `KNOWN`, so that their loop is unrolled.
    fn blocks<
        V: Vector<L>,
        const L: usize,
        const FORWARD: bool,
        const R: usize,
        const KNOWN: usize,
    >(
        &self,
        data: &mut [Complex<V, L>],
        start: usize,
        input: impl Fn(usize, Complex<V, L>) -> Complex<V, L>,
    ) {
        let twiddles = self.twiddles[start / self.block * (R - 1)..].chunks_exact(R - 1);
        V::enabled(
            #[inline(always)]
            move || {
                let (part, mut start) = (if KNOWN == 0 { self.block } else { KNOWN } / R, start);
                for (mut block, twiddles) in zip(data.chunks_exact_mut(R * part), twiddles) {
                    let parts = [(); R].map(|()| block.split_off_mut(..part).expect("there are R"));
                    let mut powers = [Complex::splat([1.0, 0.0]); R];
                    for j in 1..R {
                        powers[j] = Complex::splat(twiddles[j - 1]);
                    }
                    #[expect(clippy::needless_range_loop, reason = "it indexes each of the parts")]
                    for index in 0..part {
                        within_lanes();
                        let mut x = powers;
                        for j in 0..R {
                            x[j] = input(start + j * part + index, parts[j][index]);
                            if FORWARD && j > 0 {
                                x[j] = x[j].times(powers[j]);
                            }
                        }
                        butterfly(&mut x);
                        for j in 0..R {
                            // The inverse of the short transform is itself, with j taken to −j.
                            parts[j][index] = match FORWARD || j == 0 {
                                true => x[j],
                                false => x[R - j].times_conjugate(powers[j]),
                            };
                        }
                    }
                    start += R * part;
                }
            },
        );
    }
}

/// Replaces each xⱼ with Σ xₖωʲᵏ.
#[inline(always)]
fn butterfly<V: Vector<L>, const L: usize>(x: &mut [Complex<V, L>]) {
    match x {
        [a, b] => [*a, *b] = a.plus_minus(*b),
        [a, b, c] => {
            let ([sum, gap], half, sine) = (b.plus_minus(*c), V::splat(0.5), V::splat(SIN_60));
            let middle = Complex(a.0.minus(sum.0, half), a.1.minus(sum.1, half));
            *a = a.plus_minus(sum)[0];
            [*b, *c] = middle.plus_minus_i(Complex(gap.0 * sine, gap.1 * sine));
        }
        [a, b, c, d] => {
            let ([even_sum, even_gap], [odd_sum, odd_gap]) = (a.plus_minus(*c), b.plus_minus(*d));
            [*a, *c] = even_sum.plus_minus(odd_sum);
            [*b, *d] = even_gap.plus_minus_i(odd_gap);
        }
        _ => unreachable!("the radix is 2, 3 or 4"),
    }
}
