//! The floors of a tower that lie in the genus field, whose square roots the descent already has.
//!
//! Let m > 0 be a product of signed primes of −d. A class takes √m to χ·√m, where χ is the product of
//! those primes' characters. If χ is 1 on a floor's subgroup, and −1 on the rest of the next, then
//! the floor is made by √m, and (θ₀ − θ₁)·√m lies on the floor below. With t primes there are
//! t − 1 such floors, whatever the chain of subgroups.

use rug::Integer;

use super::class_group::ClassGroup;
use super::form::Form;

/// The signed primes of the m that makes this floor, which is counted from the top, if there is one.
pub(super) fn primes_of_floor(
    group: &ClassGroup,
    floor: usize,
    primes: &[i32],
) -> Option<Vec<i32>> {
    // Sets of primes are masks, and so are the characters of a class that are −1.
    let mask =
        |is_in: &dyn Fn(i32) -> bool| primes.iter().rfold(0, |m, &p| 2 * m + u32::from(is_in(p)));
    let mut conditions = vec![(mask(&|p| p < 0), false)];
    let mut size = 1;
    for (index, degree) in group.degrees[..=floor].iter().enumerate() {
        let generator = *group.forms.get(size)?;
        conditions.push((mask(&|p| is_negative(p, generator)), index == floor));
        size *= degree;
    }
    let suits = |set: &u32| {
        conditions
            .iter()
            .all(|(mask, is_odd)| ((set & mask).count_ones() % 2 == 1) == *is_odd)
    };
    let set = (1..1 << primes.len()).find(suits)?;
    Some(Vec::from_iter(
        (0..primes.len())
            .filter(|i| set >> i & 1 == 1)
            .map(|i| primes[i]),
    ))
}

/// Whether a class negates the square root of the product of these signed primes.
pub(super) fn negates(form: Form, primes: &[i32]) -> bool {
    primes
        .iter()
        .fold(false, |sign, &p| sign != is_negative(p, form))
}

/// The character is (p/r), for any r that the form takes and p does not divide.
fn is_negative(p: i32, Form { a, c, .. }: Form) -> bool {
    let symbol = |r: i64| Integer::from(p).kronecker(&r.into());
    [a, c].into_iter().map(symbol).find(|symbol| *symbol != 0) == Some(-1)
}
