//! The interface between the theorems and modular arithmetic.

use alloc::vec::Vec;

use crate::Natural;

/// The ring ℤ/n₁ × … × ℤ/nₖ: one modulus in each of k lanes.
///
/// A verdict is as sound as the ring that it was computed in. The kernel's own is
/// [`Montgomery`](crate::Montgomery).
pub trait Ring {
    /// The largest k.
    const LANES: usize;

    /// One residue in each lane.
    type Element: Clone;

    /// The ring of from 1 to `LANES` odd moduli, each at least 3.
    fn new(moduli: &[&Natural]) -> Self;

    /// The element with these values, one for each lane and of any size.
    fn element(&self, values: &[&Natural]) -> Self::Element;

    /// The least residue in each lane.
    fn residues(&self, a: &Self::Element) -> Vec<Natural>;

    /// a·b.
    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;

    /// a².
    fn square(&self, a: &Self::Element) -> Self::Element;

    /// c₁a₁ + c₂a₂ + …, for small coefficients.
    fn sum<const K: usize>(&self, terms: [(i8, &Self::Element); K]) -> Self::Element;

    /// The element whose lane i is lane i of `source(i)`.
    fn select<'a>(&'a self, source: impl Fn(usize) -> &'a Self::Element) -> Self::Element;

    /// Whether every result so far stands. A ring that has halted never recovers, but still
    /// answers every call.
    fn status(&self) -> Result<(), Halt> {
        Ok(())
    }
}

/// Why a ring has given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// It was told to stop.
    Stopped,
    /// It cannot work with these moduli.
    Unfit,
    /// It caught a mistake in its own arithmetic.
    Faulty,
}

/// One field of every claim of a batch, in the order of the lanes.
pub(crate) fn lanes<'a, T, U>(batch: &'a [T], field: impl Fn(&'a T) -> U) -> Vec<U> {
    batch.iter().map(field).collect()
}
