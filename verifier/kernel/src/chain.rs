//! From implications to a prime.
//!
//! The list is read from its end. A premise must be a prime below 2^64 or the conclusion of an
//! implication already read, so no number can rest on itself.

use alloc::{collections::BTreeSet, vec::Vec};

use crate::{AnyClaim, Implication, Natural, miller_rabin, ring::lanes};

/// A number that has been proved prime.
#[derive(Clone, Debug)]
pub struct Prime(Natural);

impl Prime {
    /// The number.
    pub fn value(&self) -> &Natural {
        &self.0
    }
}

/// A number that is needed, is not a prime below 2^64, and has no proof later in the list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gap {
    /// The number.
    pub number: Natural,
    /// The index of the entry that needs it, or `None` for the number to be proved.
    pub needed_by: Option<usize>,
}

/// Proves n prime from implications, each listed before those that prove its premises.
pub fn join(n: &Natural, implications: &[Implication]) -> Result<Prime, Gap> {
    let links = lanes(implications, |i| (&i.n, Vec::from_iter(&i.premises)));
    follow(n, &links).map(|()| Prime(n.clone()))
}

/// Whether [`join`] would succeed once these claims are checked. This proves nothing.
pub fn check_any_links(n: &Natural, claims: &[AnyClaim]) -> Result<(), Gap> {
    follow(n, &lanes(claims, |claim| (claim.n(), claim.premises())))
}

fn follow(n: &Natural, links: &[(&Natural, Vec<&Natural>)]) -> Result<(), Gap> {
    let mut proved = BTreeSet::new();
    for (index, (conclusion, premises)) in links.iter().enumerate().rev() {
        for premise in premises {
            require_prime(premise, &proved, Some(index))?;
        }
        proved.insert(*conclusion);
    }
    require_prime(n, &proved, None)
}

fn require_prime(q: &Natural, proved: &Proved, needed_by: Option<usize>) -> Result<(), Gap> {
    let number = q.clone();
    let is_prime = proved.contains(q) || q.to_u64().is_some_and(miller_rabin::is_prime);
    is_prime.then_some(()).ok_or(Gap { number, needed_by })
}

type Proved<'a> = BTreeSet<&'a Natural>;
