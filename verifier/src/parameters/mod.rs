//! What Diffie–Hellman, DSA and curve parameters promise: some primes, and relations among them.
//!
//! Each relation is judged as if the promised primes were prime, which certificates must then show.

mod curve;

use ecpp_certificate_format::{Group, Number, Parameters};
use ecpp_kernel::{Natural, join};

use crate::composite::{fails_strong_test, small_factor};
use crate::numbers::{abbreviate, magnitude, to_number};
use crate::{Backend, Rejection};

const HALF: &str = "(p - 1)/2";

/// Up to this size a failed entry is worth a strong test, which takes a few seconds at most.
const TESTED_BITS: u64 = 16_384;

const SUPPLY_Q: &str = "if g has a prime order q, supply q too, in a file of X9.42 parameters \
                        (p, g, q) or of DSA parameters (p, q, g)";

/// What is left to prove of parameters whose relations hold.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Promise {
    /// The numbers that must be prime, with their names, p first. Those below 2^64 are.
    pub primes: Vec<(&'static str, Number)>,
    /// What is true once they are proved, in words.
    pub conclusion: String,
}

impl Promise {
    /// The primes that an entry promises, whether or not its relations hold.
    #[doc(hidden)]
    pub fn primes_of(entry: &Parameters) -> Vec<(&'static str, Number)> {
        let other = match &entry.group {
            Group::SafePrime { .. } => (HALF, to_number(&(magnitude(&entry.p) >> 1))),
            Group::Subgroup { q, .. } => ("q", q.clone()),
            Group::Curve { order } => ("the generator's order", order.clone()),
        };
        vec![("p", entry.p.clone()), other]
    }

    /// p and the conclusion, given the numbers that checks of certificates have returned.
    ///
    /// p is taken from those, or from the kernel's direct test, and never from the file.
    pub fn conclude(&self, proved: &[Number]) -> Result<(Number, String), Rejection> {
        let find = |(name, n): &(&str, Number)| {
            let direct = || Some(to_number(join(&magnitude(n), &[]).ok()?.value()));
            let prime = proved.iter().find(|&prime| prime == n).cloned();
            prime.or_else(direct).ok_or_else(|| {
                let reason = format!("no certificate for {name} = {}", abbreviate(n));
                Rejection::new("missing-certificate", reason)
            })
        };
        let mut primes = self
            .primes
            .iter()
            .map(find)
            .collect::<Result<Vec<_>, _>>()?;
        Ok((primes.remove(0), self.conclusion.clone()))
    }

    /// [`refute_with`](Self::refute_with) the fastest back end.
    #[doc(hidden)]
    pub fn refute(prime: &(&'static str, Number)) -> Option<Rejection> {
        Self::refute_with(prime, Backend::fastest())
    }

    /// The rejection, if a small factor or a strong test to base 2 shows a promised prime composite.
    #[doc(hidden)]
    pub fn refute_with((name, n): &(&'static str, Number), backend: Backend) -> Option<Rejection> {
        let evidence = match small_factor(&magnitude(n)) {
            Some(factor) => format!(": it has the factor {factor}"),
            None => fails_strong_test(n, &2.into(), backend).then(String::new)?,
        };
        let fact = format!("{} is composite{evidence}", abbreviate(n));
        Some(Self::blame(name, &fact))
    }

    /// The rejection for a promised prime that is none. The `fact` starts with the number.
    #[doc(hidden)]
    pub fn blame(name: &str, fact: &str) -> Rejection {
        match name {
            HALF => Rejection::new(
                "safe-prime",
                format!("p is not a safe prime: {name} = {fact}; {SUPPLY_Q}"),
            ),
            _ => Rejection::new("prime", format!("{name} = {fact}")),
        }
    }
}

/// Judges everything about an entry of a parameter file that needs no certificate.
///
/// ```
/// let moduli = "20260101000000 2 6 100 4 5 17\n"; // p = 23, g = 5
/// let entry = &ecpp_certificate_format::read_parameters(moduli.as_bytes())?[0];
/// let promise = ecpp_verifier::judge_parameters(entry)?;
/// assert_eq!(promise.primes, [("p", 23.into()), ("(p - 1)/2", 11.into())]);
/// assert!(promise.conclusion.ends_with("g = 5 has order p - 1"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn judge_parameters(entry: &Parameters) -> Result<Promise, Rejection> {
    judge_parameters_with(entry, Backend::fastest())
}

/// As [`judge_parameters`], with no arithmetic but the kernel's and that of `backend`.
pub fn judge_parameters_with(entry: &Parameters, backend: Backend) -> Result<Promise, Rejection> {
    let bits = entry.p.bits();
    if let Some(stated) = entry.stated_bits.filter(|&stated| stated != bits) {
        let reason = format!("p has {bits} bits, but the stated size means {stated}");
        return Err(Rejection::new("stated-size", reason));
    } else if let Some((hypothesis, reason)) = &entry.flaw {
        return Err(Rejection::new(hypothesis, reason.clone()));
    }
    let primes = Promise::primes_of(entry);
    let remark =
        (primes.iter().try_for_each(may_be_prime)).and_then(|()| relations(entry, backend));
    let remark = remark.map_err(|fault| {
        // A composite p, or order of a point, is the cause of whatever else fails.
        let causes = if entry.curve.is_some() { 2 } else { 1 };
        let mut causes = primes[..causes]
            .iter()
            .filter(|(_, n)| n.bits() <= TESTED_BITS);
        (causes.find_map(|prime| Promise::refute_with(prime, backend))).unwrap_or(fault)
    })?;
    let (p, other) = (abbreviate(&entry.p), primes[1].0);
    let conclusion = format!("p = {p} and {other} are prime; {remark}");
    Ok(Promise { primes, conclusion })
}

/// What the relations show, in words.
fn relations(entry: &Parameters, backend: Backend) -> Result<String, Rejection> {
    let (p, cofactor) = (magnitude(&entry.p), entry.cofactor.as_ref().map(magnitude));
    match (&entry.group, &entry.curve) {
        (Group::SafePrime { g }, _) => {
            let order = order_modulo_safe_prime(g, &p)?;
            Ok(order + &private_length(entry.private_bits, entry.p.bits())?)
        }
        (Group::Subgroup { q, g }, _) => {
            let (bits, q) = (q.bits(), magnitude(q));
            check_subgroup(&p, &q, &magnitude(g), backend)?;
            let is_index = cofactor.is_none_or(|j| &j * &q + &1.into() == p);
            require(is_index, "cofactor", "j is not (p - 1)/q")?;
            Ok(format!(
                "q has {bits} bits and divides p - 1; g has order q"
            ))
        }
        (Group::Curve { order }, Some(curve)) => {
            curve::check(&p, curve, &magnitude(order), cofactor)
        }
        (Group::Curve { .. }, None) => Ok("nothing else about the curve was judged".into()),
    }
}

/// Decides numbers below 2^64, and refuses even ones above.
fn may_be_prime((name, n): &(&str, Number)) -> Result<(), Rejection> {
    let is_possible = match n.bits() {
        ..=64 => join(&magnitude(n), &[]).is_ok(),
        _ => magnitude(n).is_odd(),
    };
    is_possible.then_some(()).ok_or_else(|| not_prime(name, n))
}

fn not_prime(name: &str, n: &Number) -> Rejection {
    let what = if n.bits() < 2 {
        "not prime"
    } else {
        "composite"
    };
    Promise::blame(name, &format!("{} is {what}", abbreviate(n)))
}

/// PKCS #3 asks that 2^(l − 1) ≤ p for the length l of private values.
fn private_length(length: Option<u64>, bits: u64) -> Result<String, Rejection> {
    let Some(length) = length else {
        return Ok(String::new());
    };
    let reason = format!("the private length, {length} bits, exceeds the {bits} bits of p");
    require(length <= bits, "private-length", &reason)?;
    Ok(format!("; private values have {length} bits"))
}

/// Modulo a safe prime, every g but 0 and ±1 has order (p − 1)/2 if it is a square, or else p − 1.
fn order_modulo_safe_prime(g: &Number, p: &Natural) -> Result<String, Rejection> {
    let value = magnitude(g);
    let is_in_range = value > 1.into() && value.clone() + &1.into() < *p;
    let reason = "the generator g does not satisfy 1 < g < p - 1";
    require(is_in_range, "generator-range", reason)?;
    let order = match jacobi(value, p.clone()) {
        0 => return Err(not_prime("p", &to_number(p))),
        1 => HALF,
        _ => "p - 1",
    };
    Ok(match g.bits() {
        ..=64 => format!("g = {g} has order {order}"),
        _ => format!("g has order {order}"),
    })
}

/// For a prime q, the order of g is q exactly if g ≠ 1 and g^q = 1.
fn check_subgroup(
    p: &Natural,
    q: &Natural,
    g: &Natural,
    backend: Backend,
) -> Result<(), Rejection> {
    let one = Natural::from(1);
    let divides = (p.clone() - &one).exact_div(q).is_some();
    require(divides, "q-divides-p-1", "q does not divide p - 1")?;
    let reason = "the generator g does not satisfy 1 < g < p";
    require(*g > one && g < p, "generator-range", reason)?;
    let reason = "the generator g does not have order q: g^q is not 1 modulo p";
    let power = backend.power(g, q, p);
    require(power == one, "generator-order", reason)
}

fn require(holds: bool, hypothesis: &'static str, reason: &str) -> Result<(), Rejection> {
    holds
        .then_some(())
        .ok_or_else(|| Rejection::new(hypothesis, reason.to_owned()))
}

/// The Jacobi symbol (a/n), for odd n.
fn jacobi(mut a: Natural, mut n: Natural) -> i8 {
    let mut sign = 1;
    while !a.is_zero() {
        while !a.is_odd() {
            a = a >> 1;
            if matches!(n.word_at(0) % 8, 3 | 5) {
                sign = -sign;
            }
        }
        if a.word_at(0) % 4 == 3 && n.word_at(0) % 4 == 3 {
            sign = -sign;
        }
        (a, n) = (&n % &a, a);
    }
    if n == 1.into() { sign } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order(g: u64, p: u64) -> Option<u64> {
        let powers = std::iter::successors(Some(g % p), |x| Some(x * g % p));
        (1..p).zip(powers).find(|&(_, x)| x == 1).map(|(k, _)| k)
    }

    #[test]
    fn the_reported_order_is_the_true_one() {
        for p in [5, 7, 11, 23, 47, 59, 83, 107] {
            for g in 0..p + 3 {
                let expected = match order(g, p) {
                    _ if g < 2 || g > p - 2 => None,
                    Some(order) if order == p - 1 => Some(format!("g = {g} has order p - 1")),
                    _ => Some(format!("g = {g} has order (p - 1)/2")),
                };
                assert_eq!(order_modulo_safe_prime(&g.into(), &p.into()).ok(), expected);
            }
        }
        let shared_factor = order_modulo_safe_prime(&5.into(), &35.into());
        assert_eq!(shared_factor.unwrap_err().hypothesis(), "prime");
    }

    #[test]
    fn a_subgroup_passes_exactly_if_g_has_order_q() {
        for (p, q) in [(2, 2), (3, 2), (31, 2), (31, 3), (31, 5), (31, 7), (31, 31)] {
            for g in 0..2 * p {
                let passes =
                    check_subgroup(&p.into(), &q.into(), &g.into(), Backend::portable()).is_ok();
                assert_eq!(passes, g < p && order(g, p) == Some(q), "{p} {q} {g}");
            }
        }
    }
}
