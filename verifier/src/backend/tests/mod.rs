//! The fast rings against the kernel's integers, and the guard against faults.

mod faults;
mod rings;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use ecpp_certificate_format::read;
use ecpp_kernel::{AnyClaim, Combined, Natural};

use super::{Backend, Checked, Pace, Watch};
use crate::Plan;

/// SplitMix64.
pub struct Random(u64);

impl Random {
    pub fn new(seed: usize) -> Self {
        Self(seed as u64)
    }

    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mix = |z: u64, shift: u32, factor: u64| (z ^ (z >> shift)).wrapping_mul(factor);
        let z = mix(self.0, 30, 0xBF58_476D_1CE4_E5B9);
        mix(mix(z, 27, 0x94D0_49BB_1331_11EB), 31, 1)
    }

    /// An odd number of exactly so many bits, at least two.
    pub fn odd(&mut self, bits: usize) -> Natural {
        let limbs = bits.div_ceil(64);
        let all = Natural::from_limbs((0..limbs).map(|_| self.word()).collect());
        let middle = all >> (64 * limbs + 2 - bits);
        (Natural::from(1) << (bits - 1)) + &(middle << 1) + &1.into()
    }
}

/// The first steps of a true proof of 1,001 digits.
fn true_claims(count: usize) -> Vec<AnyClaim> {
    let path = "/../tests/fixtures/generated/1001-digits-cm.gp";
    let file = std::fs::File::open(env!("CARGO_MANIFEST_DIR").to_owned() + path).unwrap();
    let plan = Plan::new(&read(file).unwrap().1).unwrap();
    plan.claims[..count].to_vec()
}

fn check(backend: Backend, claims: Vec<impl Into<AnyClaim>>) -> Checked {
    let checked = backend.check(claims, Arc::new(|_| ControlFlow::Continue(())));
    checked.expect("nothing stops it")
}

fn sift(backend: Backend, claims: &[AnyClaim]) -> Vec<bool> {
    let watch: Watch = Arc::new(|_| ControlFlow::Continue(()));
    backend.sift(claims, &watch).expect("nothing stops it")
}

#[test]
fn sifting_tells_each_false_claim_from_its_true_neighbours() {
    let mut claims = true_claims(88).split_off(77);
    let mut truths = Vec::from_iter((0..claims.len()).map(|place| place % 3 == 1));
    for (claim, is_true) in claims.iter_mut().zip(&truths) {
        if let (AnyClaim::Elliptic(claim), false) = (claim, is_true) {
            claim.x = claim.y.clone();
        }
    }
    let curves = claims.len();
    // 2^89 − 1 is prime, and 2^67 − 1 is not.
    for (exponent, is_prime) in [(89, true), (67, false)] {
        claims.push(AnyClaim::Combined(Combined {
            n: (Natural::from(1) << exponent) - &1.into(),
            minus: vec![],
            plus: vec![2.into()],
            lucas_p: 4.into(),
        }));
        truths.push(is_prime);
    }
    for backend in [Backend::available(), Backend::under_test()].concat() {
        for part in [0..curves, curves..curves + 1, 0..curves + 2] {
            assert_eq!(
                sift(backend, &claims[part.clone()]),
                truths[part],
                "{backend}"
            );
        }
    }
}

#[test]
fn a_watch_sees_a_batch_advance_and_can_stop_it() {
    for backend in Backend::available() {
        let run = |stop_at: f64| {
            let seen = Arc::new(Mutex::new(Vec::new()));
            let shared = seen.clone();
            let watch = move |done| {
                shared.lock().unwrap().push(done);
                match done < stop_at {
                    true => ControlFlow::Continue(()),
                    false => ControlFlow::Break(()),
                }
            };
            let checked = backend.check(true_claims(backend.lanes(3325)), Arc::new(watch));
            (checked, seen.lock().unwrap().clone())
        };
        let (checked, seen) = run(2.0);
        assert!(checked.unwrap().is_ok());
        assert!(seen.is_sorted() && seen[0] < 0.05 && seen[seen.len() - 1] > 0.9);
        let (checked, seen) = run(0.3);
        assert!(checked.is_none() && seen[seen.len() - 1] < 0.35);
    }
}

#[test]
fn a_stop_at_any_report_gives_no_verdict_and_no_more_reports() {
    let mut claims = true_claims(88).split_off(85);
    let n = (Natural::from(1) << 89) - &1.into();
    let (minus, plus, lucas_p) = (vec![], vec![2.into()], 4.into());
    claims.push(AnyClaim::Combined(Combined {
        n,
        minus,
        plus,
        lucas_p,
    }));
    for backend in [Backend::available(), Backend::under_test()].concat() {
        for last in 1.. {
            let reports = Arc::new(AtomicUsize::new(0));
            let shared = reports.clone();
            let watch: Watch = Arc::new(move |_| match shared.fetch_add(1, Relaxed) + 1 == last {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            });
            let checked = backend.check_at(Pace::Close, &claims, &watch);
            if reports.load(Relaxed) < last {
                assert!(last > 3 && checked.unwrap().is_ok(), "{backend}");
                break;
            }
            assert!(
                checked.is_none() && reports.load(Relaxed) == last,
                "{backend}"
            );
        }
    }
}

#[test]
fn the_method_suits_the_size_and_the_number_of_steps() {
    for backend in &Backend::available()[1..] {
        assert_eq!(backend.method(64, |_| 1.0).lanes, 1, "{backend}");
        assert!(backend.method(20_000, |_| 1.0).lanes > 1, "{backend}");
        assert!(backend.lanes(4000) > 1 && backend.lanes(363_000) <= 4);
    }
    assert_eq!(Backend::portable().lanes(363_000), 1);
}

#[test]
fn back_ends_are_found_by_name() {
    for backend in Backend::available() {
        let name = backend.to_string();
        assert_eq!(name.parse::<Backend>().unwrap().to_string(), name);
    }
    let error = "neon".parse::<Backend>().unwrap_err();
    assert!(error.contains("portable, plain"), "{error}");
}
