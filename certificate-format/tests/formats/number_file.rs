//! Files that hold one number: Primo's input, hexadecimal dumps, and what the reader is told.

use ecpp_certificate_format::Expression;

use crate::expression::{assert_fails, from_file};
use crate::number;

const MERSENNE: i128 = (1 << 107) - 1;

#[test]
fn only_n_under_candidate_counts_in_a_primo_file() {
    for text in [
        "[PRIMO - Input]\nFormat=1\n[Comments]\nN=5\n7\n[Candidate]\nN=2^107-1\n",
        "[Candidate]\nFile=a.in\nN=2^107\n-1\nExpression=5\n+2\n[Comments]\nN=7",
        "[Candidate] ; M107\nN=2^(2^7-21)-1",
        "[Candidate]\nN=(2^2)^53*2-1",
        "[Candidate]\np=2^107-1",
        "[Candidate]\n2^107-1",
    ] {
        assert_eq!(from_file(text), Ok(number(MERSENNE)), "{text:?}");
    }
    assert_eq!(from_file("N=2^2^3"), Ok(number(256)));
    for (text, message) in [
        ("[Candidate]\nN=2^2^3", "line 2, column 6: Primo reads"),
        ("[Candidate]\nN=2**+2**3", "line 2, column 8: Primo reads"),
        ("[Candidate]\nN=5\n[Candidate]\nN=7", "line 3: a second"),
        ("[Comments]\nN=5\n[Candidate]\n", "the file holds no number"),
    ] {
        assert_fails(from_file(text), message);
    }
}

#[test]
fn the_reader_is_told_of_every_join_without_backslashes() {
    for (text, notice) in [
        ("1622592768292133\\\n63391578010288127", None),
        ("0x7FF_FFFFFFFF_FFFFFFFF_FFFFFFFF", None),
        ("2^107-1 is 3-PRP! (0.0001s+0.0002s)", None),
        ("16225927682921336\n3391578010288127", Some("2 lines")),
        ("16225 92768 29213 36339 15780 10288 127", Some("7 groups")),
        (
            "162,259,276,829,213,363,391,578,010,288,127",
            Some("11 groups"),
        ),
        ("7ffffffffffffffffffffffffff", Some("hexadecimal")),
        (
            "Modulus=7FFFFFFFFFFFFF\\\nFFFFFFFFFFFFF",
            Some("hexadecimal"),
        ),
        ("p = 07FF FFFFFFFF\n FFFFFFFF FFFFFFFF", Some("4 groups")),
        ("07FF FFFFFFFF FFFFFFFF \\\nFFFFFFFF", Some("4 groups")),
        (
            "07 ff ff ff ff ff ff\nff ff ff ff ff ff ff",
            Some("14 groups"),
        ),
        (
            "prime:\n  07:ff:ff:ff:ff:ff:ff:\n  ff:ff:ff:ff:ff:ff:ff\n",
            Some("14 hexadecimal bytes"),
        ),
    ] {
        assert_eq!(from_file(text), Ok(number(MERSENNE)), "{text:?}");
        let expression = Expression::read(text.as_bytes()).unwrap();
        match (expression.notices(), notice) {
            ([], None) => {}
            ([told], Some(part))
                if told.contains(part) && told.ends_with(&MERSENNE.to_string()) => {}
            (told, _) => panic!("{text:?}: {told:?}"),
        }
    }
}

#[test]
fn no_symbol_turns_arithmetic_into_a_comment() {
    for text in [
        "13 # – 1",
        "13 # ‑1",
        "13 # – +1",
        "13 # ˆ1 - 1",
        "13 # — R(1)",
        "5 # x 1001 - 1",
        "5 #x1001 – 1",
        "13 #¹ - 1",
        "13 # % 10^6 - 1",
    ] {
        assert_eq!(from_file(text), Ok(number(30029)), "{text}");
    }
    let in_windows_1252 = Expression::read(&b"13 # \x96 1"[..]).unwrap();
    assert_eq!(
        in_windows_1252.evaluate::<crate::expression::Narrow>(),
        Ok(number(30029))
    );
    for text in ["13 # ± 1", "13 # ⊕ (1)"] {
        assert_fails(from_file(text), "line 1, column 6: expected an operator");
    }
    for text in [
        "13 # — a prime",
        "13 # xi",
        "13 # X25519",
        "13 # x448 = 2^448 - 2^224 - 1",
        "13 # ≡ 1 mod 4",
        "13 # → 17",
        "13 # ≈ 10",
        "13 # число 6",
        "13; note: odd",
    ] {
        assert_eq!(from_file(text), Ok(number(13)), "{text}");
    }
}

#[test]
fn files_of_other_kinds_are_named() {
    for (text, message) in [
        (
            "100 541\n101 547\n",
            "line 1, column 1: these lines look like an index",
        ),
        ("ABC $a*2^$b+1\n3 189\n", "line 1: this is an ABC file"),
        (
            "-----BEGIN DH PARAMETERS-----\n",
            "line 1: this is a PEM file",
        ),
        (
            "[PRIMO - Primality Certificate]\n[Candidate]\nN=7",
            "line 1: this is a certificate",
        ),
        ("P:\n 07:ff:ff:ff\nG: 2", "line 3: a second number"),
        (
            "1FFFFFFFFFFFFFFF\nFFFFFFFFFFFFFFC5\n",
            "line 2, column 1: this looks like a second",
        ),
    ] {
        assert_fails(from_file(text), message);
    }
}
