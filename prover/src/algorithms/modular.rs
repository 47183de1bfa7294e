//! Small helpers for arithmetic modulo n, one number at a time.

use ecpp_lanes::{Backend, Pause, Ring, Stopped};
use rug::Integer;

/// log₂ x, for x > 0.
pub(crate) fn log2(x: &Integer) -> f64 {
    let (mantissa, exponent) = x.to_f64_exp();
    mantissa.log2() + f64::from(exponent)
}

/// ab modulo n, in [0, n).
pub(crate) fn product(a: &Integer, b: &Integer, n: &Integer) -> Integer {
    Integer::from(a * b).modulo(n)
}

/// a/b modulo n, if b is a unit.
pub(crate) fn quotient(a: &Integer, b: &Integer, n: &Integer) -> Option<Integer> {
    let inverse = Integer::from(b.invert_ref(n)?);
    Some(product(a, &inverse, n))
}

/// V_index(trace, 1) modulo an odd number.
pub(crate) struct Lucas<'a> {
    pub trace: Integer,
    pub index: Integer,
    pub modulus: &'a Integer,
}

/// The value of each. Neighbours share a vector.
pub(crate) fn lucas_values(
    backend: Backend,
    sequences: &[Lucas],
    pause: &Pause,
) -> Result<Vec<Integer>, Stopped> {
    let mut values = Vec::new();
    for batch in sequences.chunks(backend.lanes()) {
        let ring = Ring::new(backend, batch.iter().map(|lucas| lucas.modulus));
        let traces = ring.residue(batch.iter().map(|lucas| &lucas.trace));
        let indices = Vec::from_iter(batch.iter().map(|lucas| &lucas.index));
        values.extend(ring.integers(&ring.lucas(&traces, &indices, pause)?));
    }
    Ok(values)
}

/// The same for one.
pub(crate) fn lucas_v(
    backend: Backend,
    trace: &Integer,
    index: &Integer,
    modulus: &Integer,
    pause: &Pause,
) -> Result<Integer, Stopped> {
    let (trace, index) = (trace.clone(), index.clone());
    Ok(lucas_values(
        backend,
        &[Lucas {
            trace,
            index,
            modulus,
        }],
        pause,
    )?
    .swap_remove(0))
}

/// The Jacobi symbol (a/n), for odd n > 0.
pub(crate) fn jacobi(a: i64, n: &Integer) -> i32 {
    Integer::from(a).jacobi(n)
}

/// Where searches for a small number with a given character stop. For a prime n they succeed
/// below 2 ln² n under the Riemann hypothesis (Bach), so this only guards against composites.
pub(crate) fn search_limit(n: &Integer) -> u32 {
    let squared = n.significant_bits().saturating_pow(2);
    squared.saturating_mul(4).min(1 << 30)
}

/// The least positive quadratic non-residue.
pub(crate) fn non_residue(n: &Integer) -> Option<u32> {
    (2..search_limit(n)).find(|&a| jacobi(a.into(), n) == -1)
}

/// A well-mixed word that depends on both arguments (the SplitMix64 finaliser).
pub(crate) fn mix(seed: u64, index: u64) -> u64 {
    let mut x = seed.wrapping_add(index.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15));
    x = (x ^ x >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    x = (x ^ x >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    x ^ x >> 31
}
