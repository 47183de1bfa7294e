//! Small primes, and the joining of implications.

use ecpp_kernel::{Claim, Gap, Montgomery, Natural, check, check_links, join};

use crate::n_minus_one;
use crate::support::{is_prime, nat};

fn proves(n: u128, claims: &[&Claim]) -> Result<Natural, Gap> {
    let joined = join(&nat(n), &check::<Montgomery>(claims).unwrap());
    assert_eq!(check_links(&nat(n), claims).err(), joined.clone().err());
    joined.map(|prime| prime.value().clone())
}

fn gap(number: u128, needed_by: Option<usize>) -> Result<Natural, Gap> {
    let number = nat(number);
    Err(Gap { number, needed_by })
}

#[test]
fn small_numbers_agree_with_trial_division() {
    for n in 0..3000 {
        assert_eq!(proves(n.into(), &[]).is_ok(), is_prime(n), "{n}");
    }
}

#[test]
fn the_direct_test_ends_at_two_to_the_64() {
    // The least strong pseudoprimes to the first 1, 2, … 12 prime bases.
    let pseudoprimes = [
        2047,
        1_373_653,
        25_326_001,
        3_215_031_751,
        2_152_302_898_747,
        3_474_749_660_383,
        341_550_071_728_321,
        3_825_123_056_546_413_051,
        318_665_857_834_031_151_167_461,
    ];
    for n in pseudoprimes
        .into_iter()
        .chain([(1 << 64) - 1, (1 << 64) + 13])
    {
        assert_eq!(proves(n, &[]), gap(n, None));
    }
    assert_eq!(proves((1 << 64) - 59, &[]), Ok(nat((1 << 64) - 59)));
}

#[test]
fn a_premise_needs_a_proof_later_in_the_list() {
    let q = 3 << 66 | 1;
    let n = 16 * q + 1;
    let top = n_minus_one::claim(n, &[(q, 2)]);
    let bottom = n_minus_one::claim(q, &[(2, 5)]);
    assert_eq!(proves(n, &[&top, &bottom]), Ok(nat(n)));
    assert_eq!(proves(n, &[&top]), gap(q, Some(0)));
    assert_eq!(proves(n, &[&bottom]), gap(n, None));
    assert_eq!(proves(n, &[&bottom, &top]), gap(q, Some(1)));
}

#[test]
fn a_number_cannot_rest_on_itself_or_on_a_composite() {
    let n = (1 << 64) + 13;
    let circular = crate::elliptic::claim(n, [1, 1, 1], 1, n);
    let refusal = check_links(&nat(n), &[&circular, &circular]);
    assert_eq!(refusal.err(), gap(n, Some(1)).err());
    // Every congruence holds, but 15 is no prime.
    assert_eq!(
        proves(31, &[&n_minus_one::claim(31, &[(15, 3)])]),
        gap(15, Some(0))
    );
}
