//! From implications to a prime.
//!
//! The list is read from its end. A premise must be a prime below 2^64 or the conclusion of an
//! implication already read, so no number can rest on itself.

use alloc::{collections::BTreeSet, vec::Vec};

use crate::{Claim, Implication, Natural, miller_rabin};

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
    let links = implications.iter();
    follow(n, links.map(|i| (&i.n, i.premises.iter().collect())))?;
    Ok(Prime(n.clone()))
}

/// Whether [`join`] would succeed once these claims are checked. This proves nothing.
pub fn check_links(n: &Natural, claims: &[&Claim]) -> Result<(), Gap> {
    follow(n, claims.iter().map(|claim| (claim.n(), claim.premises())))
}

fn follow<'a>(
    n: &Natural,
    links: impl DoubleEndedIterator<Item = (&'a Natural, Vec<&'a Natural>)> + ExactSizeIterator,
) -> Result<(), Gap> {
    let mut proved = BTreeSet::new();
    for (index, (conclusion, premises)) in links.enumerate().rev() {
        for premise in premises {
            require_prime(premise, &proved, Some(index))?;
        }
        proved.insert(conclusion);
    }
    require_prime(n, &proved, None)
}

fn require_prime(
    number: &Natural,
    proved: &BTreeSet<&Natural>,
    needed_by: Option<usize>,
) -> Result<(), Gap> {
    if proved.contains(number) || number.to_u64().is_some_and(miller_rabin::is_prime) {
        return Ok(());
    }
    let number = number.clone();
    Err(Gap { number, needed_by })
}
