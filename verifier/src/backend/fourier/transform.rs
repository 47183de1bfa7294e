//! The fast Fourier transform: a polynomial's values at the M roots of x^M − ζ, for |ζ| = 1.
//!
//! A pass of radix r splits each modulus x^(rk) − cʳ into the r moduli x^k − cωʲ, where ωʳ = 1.
//! It multiplies the r parts of the remainder by 1, c, c², … and takes their discrete Fourier
//! transform of length r. The inverse undoes each pass but for a factor r. Each costs O(M log M).

use std::iter::zip;
use std::ops::Range;

use super::roots::{COS_72, COS_144, SIN_60, SIN_72, SIN_144, root_of_unity};
use super::shape::Shape;
use super::vector::{Complex, Vector, within_lanes};

/// A block of at most this many bytes goes through all its passes while it is in the first cache.
const CACHED_BYTES: usize = 24 << 10;

pub struct Transform {
    /// The first covers the polynomial. Each of the others follows those that made its blocks.
    passes: Vec<Pass>,
}

/// A pass over neighbouring blocks, each of which holds one remainder.
struct Pass {
    radix: usize,
    /// The length of a block's r parts.
    part: usize,
    places: Range<usize>,
    /// c, c², …, c^(r−1) for each block in turn.
    twiddles: Vec<[f64; 2]>,
}

impl Transform {
    /// For ζ = e^(2πi/order), and vectors of so many lanes.
    pub fn new(shape: Shape, order: u64, lanes: usize) -> Self {
        // Angles count in parts of a turn, and each block's cʳ is at one of `angles`.
        let turn = order * shape.points as u64;
        let (mut angles, mut passes) = (vec![turn / order], Vec::new());
        // A pass covers one block, until blocks fit in the cache. The later passes keep that length.
        let mut stretch = shape.points;
        for radix in shape.radices() {
            let (r, block) = (radix as u64, shape.points / angles.len());
            if stretch * lanes * size_of::<[f64; 2]>() > CACHED_BYTES {
                stretch = block;
            }
            let powers = |&angle: &u64| (1..r).map(move |j| root_of_unity(angle / r * j, turn));
            let pass = |(start, angles): (usize, &[u64])| Pass {
                radix,
                part: block / radix,
                places: start..start + stretch,
                twiddles: angles.iter().flat_map(powers).collect(),
            };
            passes.extend(zip((0..).step_by(stretch), angles.chunks(stretch / block)).map(pass));
            let roots = |&angle: &u64| (0..r).map(move |j| (angle + j * turn) / r);
            angles = angles.iter().flat_map(roots).collect();
        }
        // The sort is stable, so each block is finished before the next is begun.
        passes.sort_by_key(|pass| pass.places.start);
        Self { passes }
    }

    /// Writes the values of the polynomial with this coefficient at each place.
    pub fn forward<V: Vector<L>, const L: usize>(
        &self,
        data: &mut [Complex<V, L>],
        coefficient: impl Fn(usize, Complex<V, L>) -> Complex<V, L>,
    ) {
        self.passes[0].run::<V, L, true>(data, coefficient);
        for pass in &self.passes[1..] {
            pass.run::<V, L, true>(data, as_it_is);
        }
    }

    /// Writes M times the coefficients of the polynomial with this value at each place.
    pub fn inverse<V: Vector<L>, const L: usize>(
        &self,
        data: &mut [Complex<V, L>],
        value: impl Fn(usize, Complex<V, L>) -> Complex<V, L> + Copy,
    ) {
        for pass in self.passes.iter().rev() {
            match pass.part {
                1 => pass.blocks::<V, L, false, 4, 1>(data, value),
                _ => pass.run::<V, L, false>(data, as_it_is),
            }
        }
    }
}

#[inline(always)]
fn as_it_is<T>(_: usize, z: T) -> T {
    z
}

impl Pass {
    /// `input` makes each point from its place and what lies there, which saves a trip through the
    /// caches.
    fn run<V: Vector<L>, const L: usize, const FORWARD: bool>(
        &self,
        data: &mut [Complex<V, L>],
        input: impl Fn(usize, Complex<V, L>) -> Complex<V, L>,
    ) {
        match (self.radix, self.part) {
            (2, _) => self.blocks::<V, L, FORWARD, 2, 0>(data, input),
            (3, _) => self.blocks::<V, L, FORWARD, 3, 0>(data, input),
            (5, _) => self.blocks::<V, L, FORWARD, 5, 0>(data, input),
            (_, 1) => self.blocks::<V, L, FORWARD, 4, 1>(data, input),
            (_, 4) => self.blocks::<V, L, FORWARD, 4, 4>(data, input),
            _ => self.blocks::<V, L, FORWARD, 4, 0>(data, input),
        }
    }

    /// For the radix R. Short parts have their length in `KNOWN`, so that their loop is unrolled.
    fn blocks<
        V: Vector<L>,
        const L: usize,
        const FORWARD: bool,
        const R: usize,
        const KNOWN: usize,
    >(
        &self,
        data: &mut [Complex<V, L>],
        input: impl Fn(usize, Complex<V, L>) -> Complex<V, L>,
    ) {
        V::enabled(
            #[inline(always)]
            move || {
                let part = if KNOWN == 0 { self.part } else { KNOWN };
                let (mut rest, mut start) = (&mut data[self.places.clone()], self.places.start);
                for twiddles in self.twiddles.chunks_exact(R - 1) {
                    let mut block = rest.split_off_mut(..R * part).expect("each has its block");
                    let parts = [(); R].map(|()| block.split_off_mut(..part).expect("there are R"));
                    let mut powers = [Complex::splat([1.0, 0.0]); R];
                    for j in 1..R {
                        powers[j] = Complex::splat(twiddles[j - 1]);
                    }
                    if KNOWN == 0 {
                        // A compiler that sees equal lanes here pairs up the wrong ones for SSE2.
                        powers = std::hint::black_box(powers);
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
            let [sum, gap] = b.plus_minus(*c);
            [*b, *c] = a.plus(sum, -0.5).plus_minus_i(gap.scaled(SIN_60));
            *a = a.plus_minus(sum)[0];
        }
        [a, b, c, d] => {
            let ([even_sum, even_gap], [odd_sum, odd_gap]) = (a.plus_minus(*c), b.plus_minus(*d));
            [*a, *c] = even_sum.plus_minus(odd_sum);
            [*b, *d] = even_gap.plus_minus_i(odd_gap);
        }
        [a, b, c, d, e] => {
            let ([near_sum, near_gap], [far_sum, far_gap]) = (b.plus_minus(*e), c.plus_minus(*d));
            let near = a.plus(near_sum, COS_72).plus(far_sum, COS_144);
            let far = a.plus(far_sum, COS_72).plus(near_sum, COS_144);
            *a = a.plus_minus(near_sum)[0].plus_minus(far_sum)[0];
            [*b, *e] = near.plus_minus_i(near_gap.scaled(SIN_72).plus(far_gap, SIN_144));
            [*c, *d] = far.plus_minus_i(near_gap.scaled(SIN_144).plus(far_gap, -SIN_72));
        }
        _ => unreachable!("the radix is from 2 to 5"),
    }
}
