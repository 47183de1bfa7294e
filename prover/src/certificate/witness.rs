//! Witnesses that one format leaves out and another needs. The modulus n is known to be prime.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use ecpp_lanes::{Backend, to_the_end};
use rug::Integer;

use super::factors::Factor;
use crate::algorithms::modular::jacobi;
use crate::algorithms::pocklington::Witnessing;
use crate::algorithms::witness::classical::lucas_half_way;
use crate::binary::Binary;
use crate::job::Job;
use crate::proof::Side;

/// Each factor's own base, or else the least that serves all those without one.
pub(super) fn pocklington_bases(n: &Integer, factors: &[Factor]) -> Vec<Integer> {
    let lacking = factors.iter().filter(|factor| factor.base.is_none());
    let (lacking, common) = (
        Vec::from_iter(lacking.map(|it| it.prime.clone())),
        OnceCell::new(),
    );
    let base = |factor: &Factor| {
        let common = || common.get_or_init(|| common_base(n, &lacking));
        factor.base.as_ref().unwrap_or_else(common).clone()
    };
    factors.iter().map(base).collect()
}

/// The least base that is no pth power modulo n, for any of these primes p of n − 1.
pub(super) fn common_base(n: &Integer, primes: &[Integer]) -> Integer {
    let odd = BTreeSet::from_iter(primes.iter().filter(|p| p.is_odd()));
    let job = Witnessing {
        n: n.clone(),
        side: Side::Minus,
        primes: odd.into_iter().cloned().map(Binary).collect(),
    };
    // The Jacobi symbol spares the powers: m! + 1 has no small non-residue.
    let has_two = primes.iter().any(|p| p.is_even());
    let served = |base| to_the_end(|pause| job.run(&[base], Backend::exact(), pause));
    let serves = |&base: &u32| {
        !(has_two && jacobi(base.into(), n) == 1)
            && (job.primes.is_empty() || !served(base)[0].contains(&false))
    };
    (2..u32::MAX).find(serves).unwrap_or_default().into()
}

/// A Q that meets Primo's rules for n + 1 = sq: the given one if it does, or else the least.
///
/// With Q and P² − 4Q both non-residues V_((n+1)/2) vanishes, and V_(s/2) does for one Q in q.
pub(super) fn primo_lucas_q(n: &Integer, s: &Integer, given: &Integer) -> Integer {
    let serves = |lucas_q: &Integer| {
        to_the_end(|pause| lucas_half_way(Backend::exact(), n, s, lucas_q, pause)).is_some()
    };
    if given.is_positive() && given < n && serves(given) {
        return given.clone();
    }
    let mut lucas_q = Integer::from(2);
    while !serves(&lucas_q) {
        lucas_q += 1;
    }
    lucas_q
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lucas_q_is_kept_only_if_it_meets_primos_rules() {
        // 1013 + 1 = 78·13.
        let (n, s) = (Integer::from(1013), Integer::from(78));
        let meets_rules = |lucas_q: &i32| {
            let (p, q) = (lucas_q % 2 + 1, *lucas_q);
            let next = |(v, w): (i32, i32), _| (w, (p * w - q * v) % 1013);
            let is_non_residue = |a: i32| Integer::from(a).jacobi(&n) == -1;
            is_non_residue(q) && is_non_residue(p * p - 4 * q) && (0..39).fold((2, p), next).0 != 0
        };
        let least = (2..).find(meets_rules).unwrap();
        for given in 1..1013 {
            let expected = Some(given).filter(meets_rules).unwrap_or(least);
            assert_eq!(primo_lucas_q(&n, &s, &given.into()), expected);
        }
    }

    #[test]
    fn a_base_skips_the_residues() {
        // The least non-residue of 71 is 7.
        let factor = Factor {
            prime: 2.into(),
            base: None,
        };
        assert_eq!(pocklington_bases(&71.into(), &[factor]), [7]);
        // The least primitive root of 41 is 6, and its least non-residue is 3.
        assert_eq!(common_base(&41.into(), &[2, 5].map(Integer::from)), 6);
    }
}
