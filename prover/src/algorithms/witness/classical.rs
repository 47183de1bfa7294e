//! Witnesses for the N−1 and N+1 steps, where the group's order is sq.

use ecpp_lanes::{Backend, Pause, Stopped};
use rug::Integer;

use crate::algorithms::modular::{jacobi, lucas_v, quotient, search_limit};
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

/// The least Q that [`lucas_half_way`] accepts, if it makes V_((n+1)/2) vanish.
pub(super) fn lucas(
    link: &Link,
    backend: Backend,
    pause: &Pause,
) -> Result<Option<Witness>, Stopped> {
    let (n, s) = (&link.n, link.cofactor());
    for lucas_q in 2..search_limit(n) {
        if let Some(half_way) = lucas_half_way(backend, n, &s, &lucas_q.into(), pause)? {
            let whole = lucas_v(backend, &half_way, &link.q, n, pause)?;
            return Ok((whole + 2u32 == *n).then_some(Witness::Lucas(lucas_q)));
        }
    }
    Ok(None)
}

/// The P that Primo's format implies for a Q.
pub(crate) fn primo_lucas_p(lucas_q: &Integer) -> Integer {
    Integer::from(if lucas_q.is_odd() { 2 } else { 1 })
}

/// V_(s/2)(P²/Q − 2, 1), if Q meets Primo's rules for n + 1 = sq: Q and P² − 4Q are non-residues,
/// and V_(s/2)(P, Q) ≠ 0. The one sequence is −2 exactly where the other vanishes.
pub(crate) fn lucas_half_way(
    backend: Backend,
    n: &Integer,
    s: &Integer,
    lucas_q: &Integer,
    pause: &Pause,
) -> Result<Option<Integer>, Stopped> {
    let p_squared = primo_lucas_p(lucas_q).square();
    let discriminant = Integer::from(&p_squared - lucas_q * 4u32);
    let are_non_residues = lucas_q.jacobi(n) == -1 && discriminant.jacobi(n) == -1;
    let Some(Some(ratio)) = are_non_residues.then(|| quotient(&p_squared, lucas_q, n)) else {
        return Ok(None);
    };
    let value = lucas_v(backend, &(ratio - 2), &Integer::from(s >> 1), n, pause)?;
    Ok((value.clone() + 2u32 != *n).then_some(value))
}
