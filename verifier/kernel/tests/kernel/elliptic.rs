//! The hypotheses of the Goldwasser–Kilian theorem, one at a time.

use ecpp_kernel::{Claim, Elliptic, Rejection};

use crate::support::{nat, verdict};

pub fn claim(n: u128, curve_and_point: [u128; 3], s: u128, q: u128) -> Claim {
    let ([a, x, y], [n, s, q]) = (curve_and_point.map(nat), [n, s, q].map(nat));
    Claim::Elliptic(Elliptic { n, a, x, y, s, q })
}

/// The first step of PARI/GP's proof of 10^35 + 69.
const N: u128 = 100_000_000_000_000_000_000_000_000_000_000_069;
const S: u128 = 2_963_504_668_391_148;
const Q: u128 = 33_743_830_764_501_150_277;
const X: u128 = 60_737_979_324_046_450_274_283_740_674_208_692;
const Y: u128 = 24_368_673_584_839_493_121_227_731_392_450_025;

#[test]
fn a_true_step_holds_and_its_neighbours_do_not() {
    assert_eq!(verdict(&claim(N, [0, X, Y], S, Q)), Ok(()));
    for wrong in [
        claim(N, [1, X, Y], S, Q),
        claim(N, [0, X + 1, Y], S, Q),
        claim(N, [0, X, Y], S + 1, Q),
        claim(N, [0, X, Y], S, Q + 2),
    ] {
        assert_eq!(verdict(&wrong), Err(Rejection::WrongOrder));
    }
}

#[test]
fn a_true_step_holds_on_a_curve_whose_a_is_not_zero() {
    // The order is from PARI/GP's `ellcard`.
    let step = claim((1 << 64) + 13, [6, 2, 3], 701, 26_314_898_825_674_231);
    assert_eq!(verdict(&step), Ok(()));
}

#[test]
fn both_coordinates_are_compared() {
    // (q − 1)·U = U has the right x. With j = 0, some multiples of U have the right y.
    assert_eq!(
        verdict(&claim(N, [0, X, Y], S, 2 + Q * 1001)),
        Err(Rejection::WrongOrder)
    );
    let same_y = claim(N, [0, X, Y], S, 1 + SIXTH_ROOT_OF_UNITY);
    assert_eq!(verdict(&same_y), Err(Rejection::WrongOrder));
}

/// Modulo Q. Multiplying by it takes (x, y) to (ωx, −y).
const SIXTH_ROOT_OF_UNITY: u128 = 11_368_043_814_085_720_149;

#[test]
fn n_is_prime_to_six_and_s_is_positive() {
    let sizes = |n, s| claim(n, [1, 1, 1], s, 101).check_sizes();
    assert_eq!(sizes(0, 1), Err(Rejection::EvenOrOne));
    assert_eq!(sizes(1, 1), Err(Rejection::EvenOrOne));
    assert_eq!(sizes(10, 1), Err(Rejection::EvenOrOne));
    assert_eq!(sizes(15, 1), Err(Rejection::MultipleOfThree));
    assert_eq!(sizes(25, 0), Err(Rejection::ZeroCofactor));
    assert_eq!(sizes(25, 1), Ok(()));
}

#[test]
fn the_bound_on_q_is_exact() {
    let passes = |n, q| match claim(n, [1, 1, 1], 1, q).check_sizes() {
        Err(Rejection::OrderTooSmall) => false,
        other => other.is_ok(),
    };
    for n in (5..2000).step_by(6) {
        let bound = ((n as f64).powf(0.25) + 1.0).powi(2);
        let least = bound as u128 + 1;
        assert!(passes(n, least) && !passes(n, least - 1), "{n}");
        assert!(!passes(n, 0) && !passes(n, 1));
    }
    // At a fourth power the bound is an integer, and q must exceed it.
    for root in [5_u128, 7, 1_000_000_007] {
        let (n, bound) = (root.pow(4), (root + 1).pow(2));
        assert!(!passes(n, bound) && passes(n, bound + 1) && passes(n - 2, bound));
    }
}

#[test]
fn a_point_that_vanishes_modulo_one_factor_is_refused() {
    // The point has order 13 modulo 13, and is singular or of order 2 modulo 5.
    assert_eq!(verdict(&claim(13, [1, 1, 55], 1, 13)), Ok(()));

    assert_eq!(
        verdict(&claim(65, [1, 1, 55], 1, 19)),
        Err(Rejection::Degenerate)
    );
    assert_eq!(
        verdict(&claim(N, [0, X, Y], S * Q, Q)),
        Err(Rejection::Degenerate)
    );
}
