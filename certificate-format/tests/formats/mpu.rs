use ecpp_certificate_format::{Curve, Factor, Format, Kind, Order, Split, write};

use crate::{assert_refused, certificate, kinds, number, origins};

const HEAD: &str = "[MPU - Primality Certificate]\nVersion 1.0\n\nProof for:\nN 100003\n";

/// A certificate with one block, on line 7, whose entries are separated by commas here.
fn with_block(name: &str, entries: &str) -> String {
    let entries: String = entries
        .split_terminator(", ")
        .map(|entry| format!("{entry}\n"))
        .collect();
    format!("{HEAD}\nType {name}\nN 100003\n{entries}")
}

fn factors(pairs: &[(i128, i128)]) -> Kind {
    let factor = |&(prime, witness)| Factor {
        prime: number(prime),
        witness: Some(number(witness)),
    };
    Kind::FactoredNMinusOne {
        factors: pairs.iter().map(factor).collect(),
    }
}

#[test]
fn every_block_type_is_read_and_written() {
    let n = number;
    for (name, entries, kind) in [
        ("Small", "", Kind::Small),
        (
            "Pocklington",
            "Q 1, A 2",
            Kind::NMinusOne {
                split: Split::Prime { q: n(1) },
                base: n(2),
            },
        ),
        (
            "BLS3",
            "Q 1, A 2",
            Kind::Bls3 {
                q: n(1),
                base: n(2),
            },
        ),
        (
            "BLS5",
            "Q[1] 3, A[0] 5, A[1] 7, ----",
            factors(&[(2, 5), (3, 7)]),
        ),
        (
            "Lucas",
            "Q[1] 2, Q[2] 3, A 5",
            Kind::Lucas {
                primes: vec![n(2), n(3)],
                base: n(5),
            },
        ),
        (
            "BLS15",
            "Q 1, LP 2, LQ -3",
            Kind::NPlusOne {
                split: Split::Prime { q: n(1) },
                lucas_p: Some(n(2)),
                lucas_q: n(-3),
            },
        ),
        (
            "ECPP",
            "A -1, B 2, M 3, Q 4, X 5, Y 6",
            Kind::Elliptic {
                order: Order::Multiple { m: n(3), q: n(4) },
                curve: Curve::Point {
                    a: n(-1),
                    b: Some(n(2)),
                    x: n(5),
                    y: n(6),
                },
            },
        ),
        (
            "ECPP3",
            "S 1, R 2, A 3, B 4, T 5",
            Kind::Elliptic {
                order: Order::Product { s: n(1), q: n(2) },
                curve: Curve::Coefficients {
                    a: n(3),
                    b: n(4),
                    t: n(5),
                },
            },
        ),
        (
            "ECPP4",
            "S 1, R 2, J 3, T 4",
            Kind::Elliptic {
                order: Order::Product { s: n(1), q: n(2) },
                curve: Curve::Invariant { j: n(3), t: n(4) },
            },
        ),
    ] {
        let text = with_block(name, entries);
        assert_eq!(kinds(&text), [kind]);
        assert_eq!(origins(&text), [format!("{name} block 1 (line 7)")]);
        assert_eq!(write(&certificate(&text), Format::Mpu).unwrap(), text);
    }
}

#[test]
fn bls5_implies_the_prime_2_and_witnesses_of_2() {
    let text = with_block("BLS5", "Q[1] 3, Q[2] 7, A[1] 5, -");
    assert_eq!(kinds(&text), [factors(&[(2, 2), (3, 5), (7, 2)])]);

    let mut reordered = certificate(&text);
    reordered.steps[0].kind = factors(&[(3, 5), (7, 2), (2, 2)]);
    assert_eq!(
        certificate(write(&reordered, Format::Mpu).unwrap()),
        certificate(&text)
    );
}

#[test]
fn the_base_may_change_anywhere() {
    let text = with_block("BLS15", "Base 16, Q fF, Base 62, LP 0xAz, Base 10, LQ 10");
    let (split, lucas_p) = (
        Split::Prime { q: number(255) },
        number((59 * 62 + 10) * 62 + 61),
    );
    assert_eq!(
        kinds(&text),
        [Kind::NPlusOne {
            split,
            lucas_p: Some(lucas_p),
            lucas_q: number(10)
        }]
    );
}

#[test]
fn other_spellings_mean_the_same() {
    let text = with_block("BLS3", "Q 2381, A 2");
    assert_eq!(certificate(text.to_lowercase()), certificate(&text));
    for (plain, other) in [
        ("[MPU", "N[0] (6 dig) n-1\n[MPU"),
        ("Version 1.0\n", ""),
        ("\n", "\n# comment\n\n"),
        ("Q 2381\nA 2\n", "A  2\n\tQ = 2381 # last"),
        ("2381", "23\n81"),
        ("Q 2381", "Q\n2\\\n381"),
    ] {
        assert_eq!(
            certificate(text.replace(plain, other)),
            certificate(&text),
            "{other:?}"
        );
    }
}

#[test]
fn faults_are_named_with_their_lines() {
    for (name, entries, message) in [
        ("BLS7", "", "line 7: unknown block type `BLS7`"),
        ("BLS3", "Q 3", "line 7: BLS3 block 1 has no `A`"),
        (
            "Small",
            "N 7",
            "line 9: Small block 1 has a second `N`; the first is on line 8",
        ),
        (
            "Small",
            "Q 7",
            "line 9: `Q` does not go with the rest of Small block 1",
        ),
        ("Small", "Proof for:, N 7", "line 9: a second `Proof for:`"),
        ("Small", "Base 8", "line 9: expected base 10, 16 or 62"),
        ("Small", "Version 2.0", "line 9: expected `Version 1.0`"),
        (
            "Small",
            "(end)",
            "line 9: expected a key and a number, found `(end)`",
        ),
        (
            "BLS3",
            "Q 3, A 1e5",
            "line 10: `A` in BLS3 block 1: `e` is not a digit in base 10",
        ),
        (
            "BLS5",
            "Q[1] 3",
            "line 7: BLS5 block 1 has no closing `----`",
        ),
        (
            "BLS5",
            "Q[2] 3, ----",
            "line 9: `Q[2]` does not go with the rest",
        ),
        (
            "BLS5",
            "A[4000000000] 3, ----",
            "line 9: `A[4000000000]` does not go with the rest",
        ),
        (
            "BLS5",
            "----, Q[1] 3",
            "line 10: expected `Proof for:` or `Type`",
        ),
    ] {
        assert_refused(with_block(name, entries), message);
    }
    assert_refused(HEAD.repeat(2), "line 6: a second certificate starts here");
    assert_refused(&HEAD[..42], "line 2: the file ends without `Proof for:`");
}

#[test]
fn limits_hold_across_blocks() {
    let blocks = "Type Small\nN 7\n".repeat(100_001);
    assert_refused(
        format!("{HEAD}{blocks}"),
        "line 200006: over the limit of 100000 steps",
    );
    let primes: String = (1..=50_001)
        .map(|index| format!("Q[{index}] 3\n"))
        .collect();
    let blocks = format!("Type Lucas\nN 7\n{primes}A 2\n").repeat(2);
    assert_refused(
        format!("{HEAD}{blocks}"),
        "line 50010: over the limit of 100000 factors",
    );
}
