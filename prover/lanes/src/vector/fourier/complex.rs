//! A complex number in each lane.

use std::ops::{Add, Mul, Sub};

use crate::vector::{Reals, Vector, read, write};

#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Complex<F> {
    pub re: F,
    pub im: F,
}

pub(super) type Point<V> = Complex<<V as Vector>::Reals>;

pub(super) fn read_points<V: Vector>(words: &[u64]) -> &[Point<V>] {
    let vectors = read::<V>(words);
    // SAFETY: a point has the layout of two vectors, and any bits are doubles.
    unsafe { std::slice::from_raw_parts(vectors.as_ptr().cast(), vectors.len() / 2) }
}

pub(super) fn write_points<V: Vector>(words: &mut [u64]) -> &mut [Point<V>] {
    let vectors = write::<V>(words);
    // SAFETY: as in `read_points`, and the borrow is exclusive.
    unsafe { std::slice::from_raw_parts_mut(vectors.as_mut_ptr().cast(), vectors.len() / 2) }
}

/// The doubles of some points: for each, its real parts and then its imaginary parts.
#[inline(always)]
pub(super) fn lanes_of<F: Reals>(points: &[Complex<F>]) -> &[f64] {
    // SAFETY: a point is nothing but doubles.
    unsafe { std::slice::from_raw_parts(points.as_ptr().cast(), size_of_val(points) / 8) }
}

#[inline(always)]
pub(super) fn lanes_of_mut<F: Reals>(points: &mut [Complex<F>]) -> &mut [f64] {
    // SAFETY: as in `lanes_of`, and the borrow is exclusive.
    unsafe { std::slice::from_raw_parts_mut(points.as_mut_ptr().cast(), size_of_val(points) / 8) }
}

impl<F: Reals> Complex<F> {
    #[inline(always)]
    pub fn new(re: F, im: F) -> Self {
        Self { re, im }
    }

    #[inline(always)]
    pub fn splat([re, im]: [f64; 2]) -> Self {
        Self::new(F::splat(re), F::splat(im))
    }

    /// low + high·ω.
    #[inline(always)]
    pub fn eisenstein(low: F, high: F) -> Self {
        let im = high * F::splat(0.75f64.sqrt());
        Self::new(low.minus_product(high, F::splat(0.5)), im)
    }

    #[inline(always)]
    pub fn scaled(self, k: f64) -> Self {
        Self::new(self.re * F::splat(k), self.im * F::splat(k))
    }

    /// self + k·other.
    #[inline(always)]
    pub fn plus_scaled(self, k: f64, other: Self) -> Self {
        let k = F::splat(k);
        let re = self.re.plus_product(k, other.re);
        Self::new(re, self.im.plus_product(k, other.im))
    }

    #[inline(always)]
    pub fn plus_minus(self, other: Self) -> (Self, Self) {
        (self + other, self - other)
    }

    /// self + i·other and self − i·other.
    #[inline(always)]
    pub fn plus_minus_i(self, other: Self) -> (Self, Self) {
        (
            Self::new(self.re - other.im, self.im + other.re),
            Self::new(self.re + other.im, self.im - other.re),
        )
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        let re = (self.re * self.re).minus_product(self.im, self.im);
        Self::new(re, (self.re + self.re) * self.im)
    }

    /// self + ab.
    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        Self::new(
            (self.re.plus_product(a.re, b.re)).minus_product(a.im, b.im),
            (self.im.plus_product(a.re, b.im)).plus_product(a.im, b.re),
        )
    }

    #[inline(always)]
    pub fn times_conjugate(self, other: Self) -> Self {
        Self::new(
            (self.re * other.re).plus_product(self.im, other.im),
            (self.im * other.re).minus_product(self.re, other.im),
        )
    }
}

impl<F: Reals> Add for Complex<F> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.re + other.re, self.im + other.im)
    }
}

impl<F: Reals> Sub for Complex<F> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.re - other.re, self.im - other.im)
    }
}

impl<F: Reals> Mul for Complex<F> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::new(
            (self.re * other.re).minus_product(self.im, other.im),
            (self.im * other.re).plus_product(self.re, other.im),
        )
    }
}
