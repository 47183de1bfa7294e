//! Other programs' spellings, and what is pasted from pages and papers.

use ecpp_certificate_format::{Arithmetic, Budget, Expression, Formula, limits};

use crate::expression::{Narrow, assert_fails, typed};
use crate::number;

#[track_caller]
fn assert_all_are(value: i128, texts: &[&str]) {
    for text in texts {
        assert_eq!(typed(text), Ok(number(value)), "{text}");
    }
}

#[test]
fn pasted_signs_and_separators_are_read() {
    assert_all_are(
        2_147_483_647,
        &[
            "2^31 – 1",
            "2^31—1",
            "2^31 \u{96} 1",
            "2³¹−1",
            "2ˆ31−1",
            "Mersenne(31)",
            "2^{31}-1",
            "{2^{30+1}}-1",
            "(1<<31)-1",
            "(1 << 2^5)÷2 - 1",
            "2x2^30-1",
            "2 X (2^30)-1",
            "2⋅2^30-1",
            r"2\times 2^{29} \cdot 2-1",
            "2,147,483,647",
            "2,147,\n483,647",
            "2'147'483'647",
            "2_147_483_647",
            "0x7fff_ffff",
            "2\u{2009}147\u{2009}483\u{2009}647",
            "2e9+147483647",
            "2E+9+147,483,647",
            "M31",
            "M(31)",
            "M_{31}",
            "M₃₁",
            "p = 2^31-1",
            "7f:ff:ff:ff",
            "000000007fffffff",
        ],
    );
    assert_all_are(65_537, &["65,537", "65\u{202f}537", "2^4²+1", "2^2^2²+1"]);
    assert_all_are(6624, &["23!7", "23!!7", "23!!!!!!!"]);
}

#[test]
fn functions_have_their_values() {
    assert_all_are(11_111, &["R(5)", "R5", "Phi(5,10)", "polcyclo(5, 10)"]);
    assert_all_are(233, &["I(13)", "I13", "Fibonacci(13)", "lucasU(1,-1,13)"]);
    assert_all_are(
        521,
        &["L(13)", "lucas (13)", "lucasV(1,-1,13)", "prime(98)"],
    );
    assert_all_are(0, &["I(0)", "R(0)", "M0", "lucasU(0,5,4)"]);
    assert_all_are(2, &["L(0)", "prime(1)", "Phi(1,3)", "primU(3)"]);
    assert_all_are(331, &["Phi(30,2)", "Phi(15,-2)", "primU(3,2,30)"]);
    assert_all_are(46, &["primV(12)", "primU(24)", "primV(1,-1,12)"]);
    assert_all_are(31, &["primV(15)", "primU(30)", "prime(3)#+1"]);
    assert_all_are(999_983, &["prime(78498)"]);
    // Among arguments a comma separates nothing else.
    assert_all_are(10_101, &["Phi(3,100)", "Phi(3,(100))"]);
}

#[test]
fn what_is_ambiguous_is_refused_with_a_spelling_that_works() {
    for (text, advice) in [
        ("F(7)", "`fibonacci(n)`"),
        ("F7", "`2^(2^n)+1`"),
        ("U(7)", "`primU(n)`"),
        ("U(3,2,7)", "`lucasU(P,Q,n)`"),
        ("2*V(7)", "`lucas(n)`"),
        ("p(7)", "`prime(n)`"),
        ("1<<7-1", "`(1<<127)-1`"),
        ("1+1<<7", "`(1<<127)-1`"),
        ("1<<2*3", "`(1<<127)-1`"),
        ("1<<2<<3", "`(1<<127)-1`"),
        ("3x+1", "expected an operator"),
        ("3.2^189+1", "`*` for a product"),
        ("2.52625E+115", "whole numbers"),
        ("101,103,107", "leave out the separators"),
        ("12,34", "leave out the separators"),
        ("3 189 1", "leave out the spaces"),
        ("R(1,031)", "write `R(n)`"),
        ("phi(7)", "write `Phi(n,x)`"),
        ("primU(1,2,3,4,5)", "`primU(n)` or `primU(P,Q,n)`"),
        ("gamma(7)", "unknown function `gamma`"),
        ("prev_prime(7)", "unknown function `prev_prime`"),
        ("Fibonacci[7]", "round brackets"),
        ("2.147.483.647", "no points"),
        ("23!!!7", "`n!k`"),
        ("23!0", "`n!k`"),
        ("(2^31}", "expected an operator or `)`"),
        ("FFFB", "write `0x`"),
        ("12345678901234567890a23", "write `0x`"),
        ("7f:ff:ff:ff:", "cut off"),
        ("7f:ff:ff:ff:f", "cut off"),
        ("nextprime(100)", "for `prove` alone"),
        ("Phi(0,2)", "at least 1"),
        ("I(-1)", "at least 0"),
        ("Phi(6,1)", "must not be 0, 1 or -1"),
    ] {
        let message = typed(text).expect_err(text).to_string();
        assert!(message.contains(advice), "{text}: {message}");
    }
}

#[test]
fn the_limits_cover_every_notation() {
    for text in [
        "R(400000)",
        "M1000003",
        "M(10^30)",
        "I(1500000)",
        "primV(2^63)",
        "Phi(999983,10)",
        "lucasU(10^30,1,100000)",
        "1e400000",
        "1<<10^7",
        "2⁹⁹⁹⁹⁹⁹⁹",
        "10000000!7",
    ] {
        let message = typed(text).expect_err(text).to_string();
        assert!(
            message.contains("the number is too large"),
            "{text}: {message}"
        );
    }
    assert_fails(typed("prime(78499)"), "column 1: `prime(n)` reaches only");
    assert_fails(
        typed(&"R(".repeat(999)),
        "column 403: over the limit of 200",
    );
    let sieves = typed(&["prime(72000)"; 17].join("+")).unwrap_err();
    assert!(sieves.to_string().contains("in all intermediate results"));
    let large = format!("nextprime(0x{})", "F".repeat(5001));
    assert_fails(typed(&large), "column 1: over the limit of 20000 bits");
}

#[test]
fn nextprime_of_a_prime_is_ambiguous() {
    struct Searching;
    impl Arithmetic for Searching {
        fn multiply(a: &[u64], b: &[u64]) -> Vec<u64> {
            Narrow::multiply(a, b)
        }

        fn divide_exactly(a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
            Narrow::divide_exactly(a, b)
        }

        fn next_prime(n: &[u64]) -> Option<Vec<u64>> {
            let prime = (n[0] + 1..).find(|k| (2..*k).all(|divisor| k % divisor != 0));
            Some(vec![prime?])
        }
    }
    let value = |text| Expression::parse(text)?.evaluate::<Searching>();
    assert_eq!(value("nextprime(10^3)"), Ok(number(1009)));
    assert_eq!(value("next_prime(-5)"), Ok(number(2)));
    assert_fails(value("nextprime(1009)"), "column 1: programs disagree");
}

#[test]
fn a_shared_budget_runs_out_on_large_numbers_alone() {
    let mut budget = Budget::default();
    let mut value = |text: &str| Expression::parse(text)?.evaluate_within::<Narrow>(&mut budget);
    for _ in 0..1000 {
        assert_eq!(value("2^127-1"), Ok(number(i128::MAX)));
    }
    // A product with zero is paid for, and needs no wide arithmetic.
    let large = format!("0*0x{}", "F".repeat(249_000));
    let allowed = (0..99).take_while(|_| value(&large).is_ok()).count();
    assert_eq!(allowed as u64, limits::SHARED_WORK);
    assert_fails(value("2*3"), "column 2: the numbers together take too much");
    assert!(budget.is_spent());
}

#[test]
fn remainders_binomials_and_floors_have_their_values() {
    assert_all_are(4, &["10^3%12", "2*11%6", "1+7%4", "floor(14/3)", "⌊2*7/3⌋"]);
    assert_all_are(252, &["C(10,5)", "binomial(252,251)", "252+C(3,4)"]);
    for (text, advice) in [
        ("-7%3", "programs disagree"),
        ("7%0", "division by zero"),
        ("C(-1,2)", "must not be negative"),
        ("floor(-2*Pi)", "must not be negative"),
        ("2*Pi", "under `floor`"),
        ("floor(Pi*e)", "under `floor`"),
        ("floor(Pi+1)", "after the product"),
        ("[7]", "expected a number"),
        ("C(10^7,5*10^6)", "too large"),
        ("prime(5*10^6)", "only the primes below"),
        ("prime(10^30)", "only the primes below"),
    ] {
        let message = typed(text).expect_err(text).to_string();
        assert!(message.contains(advice), "{text}: {message}");
    }
}

#[test]
fn a_formula_takes_each_number_as_n() {
    let at = |text, n| Formula::parse(text)?.at(&number(n));
    for (text, n, written, value) in [
        ("(10^n-1)/9", 3, "(10^3-1)/9", 111),
        ("a(n) = n*2^N + Phi(n,2)", 3, "3*2^3 + Phi(3,2)", 31),
        ("n^2", -3, "(-3)^2", 9),
    ] {
        let term = at(text, n).unwrap();
        assert_eq!(
            (&*term.written(), term.evaluate::<Narrow>()),
            (written, Ok(number(value)))
        );
    }
    for (text, advice) in [
        ("2^k-1", "column 3"),
        ("2n+1", "`*` for a product"),
        ("7", "has no `n`"),
    ] {
        assert!(
            at(text, 3).unwrap_err().to_string().contains(advice),
            "{text}"
        );
    }
    assert!(
        at("R(n)", 8_177_207)
            .unwrap()
            .evaluate::<Narrow>()
            .unwrap_err()
            .is_too_large()
    );
    assert!(!typed("7/2").unwrap_err().is_too_large());
}
