//! Witnesses for the N−1 and N+1 steps, where the group's order is sq.

use ecpp_lanes::{Backend, Ring};
use rug::Integer;

use crate::ecpp::arithmetic::{jacobi, quotient, search_limit};
use crate::proof::{Link, Witness};

/// A non-residue b with b^s ≠ 1.
pub(super) fn base(link: &Link) -> Option<Witness> {
    let n = &link.n;
    let non_residues = (2..search_limit(n)).filter(|&b| jacobi(b.into(), n) == -1);
    for base in non_residues {
        let half_way = Integer::from(base)
            .pow_mod(&(link.cofactor() >> 1), n)
            .ok()?;
        let minus_one = Integer::from(n - 1);
        if half_way != minus_one {
            let euler = half_way.pow_mod(&link.q, n).ok()?;
            return (euler == minus_one).then_some(Witness::Base(base));
        }
    }
    None
}

/// A non-residue Q such that P² − 4Q is one too, with V_((n+1)/2) = 0 and V_(s/2) ≠ 0.
///
/// V_k(P, Q) vanishes exactly when V_k(P²/Q − 2, 1) = −2.
pub(super) fn lucas(link: &Link, backend: Backend) -> Option<Witness> {
    let n = &link.n;
    let ring = Ring::new(backend, [n]);
    let minus_two = [Integer::from(n - 2)];
    for q in 2..search_limit(n) {
        let p_squared = i64::from(q % 2 + 1).pow(2);
        if jacobi(q.into(), n) != -1 || jacobi(p_squared - 4 * i64::from(q), n) != -1 {
            continue;
        }
        let trace = quotient(&p_squared.into(), &q.into(), n)? - 2;
        let half_way = ring.lucas(&ring.residue([&trace]), &[&(link.cofactor() >> 1)]);
        if ring.integers(&half_way) != minus_two {
            let whole = ring.lucas(&half_way, &[&link.q]);
            return (ring.integers(&whole) == minus_two).then_some(Witness::Lucas(q));
        }
    }
    None
}
