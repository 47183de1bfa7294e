//! Each promise of each kind of file, broken in turn.

use std::fs;

use ecpp_tests::fixture;
use rug::integer::Order;

use super::*;

/// Both programs reject the last entry for this reason, and pass the others.
#[track_caller]
fn assert_rejected(content: impl AsRef<[u8]>, hypothesis: &str) {
    let scratch = with_parameters(content);
    for command in [prove(&scratch), verify(&scratch)] {
        let mut results = report(command, 1);
        let last = results.pop().unwrap();
        let is_named = last["verdict"] == "rejected" && last["hypothesis"] == hypothesis;
        assert!(is_named, "{hypothesis}: {last}");
        assert!(results.iter().all(|result| result["verdict"] == "proved"));
    }
}

pub(super) fn der(tag: u8, content: &[u8]) -> Vec<u8> {
    match u8::try_from(content.len()).unwrap() {
        short @ ..128 => [&[tag, short], content].concat(),
        long => [&[tag, 0x81, long], content].concat(),
    }
}

pub(super) fn der_integer(n: &Integer) -> Vec<u8> {
    let mut bytes = vec![0; n.significant_bits() as usize / 8 + 1];
    n.write_digits(&mut bytes, Order::Msf);
    der(2, &bytes)
}

/// A sequence of integers as PEM.
fn pem(label: &str, integers: &[&Integer]) -> String {
    let items = integers.iter().flat_map(|n| der_integer(n));
    let sequence = der(0x30, &Vec::from_iter(items));
    let body = ecpp_tests::run_with_input(Command::new("base64").arg("-w64"), sequence).stdout;
    format!("-----BEGIN {label}-----\n{body}-----END {label}-----\n")
}

/// A prime p = kq + 1 with k > 2, and an element g of order q if q is prime.
fn subgroup(q: &Integer) -> (Integer, Integer) {
    let mut candidates = (1u64 << 40..).map(|k| q.clone() * k + 1);
    let p: Integer = candidates.find(is_prime).unwrap();
    let cofactor = (p.clone() - 1) / q;
    let g = Integer::from(2).pow_mod(&cofactor, &p).unwrap();
    (p, g)
}

/// A product of two primes of about this size, which no trial division finds.
fn semiprime(bits: u32) -> Integer {
    half(bits, 1, false) * half(bits, 2, false)
}

#[test]
fn each_promise_of_a_safe_prime_is_held_to() {
    let (p, two) = (safe_prime(200, 3), Integer::from(2));
    let mut composites = (0..).map(|seed| half(199, seed, false) * 2 + 1);
    let composite: Integer = composites.next().unwrap();
    let mut primes = (0..).map(|seed| half(200, seed, false));
    let unsafe_with_even_half = primes.next().unwrap();
    // With two factors in the half, each 2 modulo 3, p would be a multiple of 3.
    let mut doubles = (0..).map(|seed| half(80, seed, false) * semiprime(60) * 2 + 1);
    let unsafe_with_hard_half = doubles.find(is_prime).unwrap();
    let cases = [
        (composite, two.clone(), "prime"),
        (unsafe_with_even_half, two.clone(), "safe-prime"),
        (unsafe_with_hard_half, two.clone(), "safe-prime"),
        (p.clone(), 0.into(), "generator-range"),
        (p.clone(), 1.into(), "generator-range"),
        (p.clone(), p.clone() - 1, "generator-range"),
        (p.clone(), p.clone() + 2, "generator-range"),
    ];
    let (line, block) = (moduli_line(&p, &two), pem("DH PARAMETERS", &[&p, &two]));
    for (p, g, hypothesis) in cases {
        assert_rejected(line.clone() + &moduli_line(&p, &g), hypothesis);
        assert_rejected(block.clone() + &pem("DH PARAMETERS", &[&p, &g]), hypothesis);
    }
    assert_rejected(
        line.clone() + &line.replace(" 199 ", " 200 "),
        "stated-size",
    );
    let bytes = p.to_digits::<u8>(Order::Msf);
    let bytes = Vec::from_iter(bytes.iter().map(|byte| format!("{byte:02x}"))).join(":");
    let text = format!("DH Parameters: (2048 bit)\nP:\n{bytes}\n");
    assert_rejected(text.clone() + &block, "stated-size");
    let text = text.replace("2048", "200") + "G: 5 (0x5)\n";
    assert_rejected(text + &block, "printed-numbers");
    let with_length = |bits: u32| pem("DH PARAMETERS", &[&p, &two, &bits.into()]);
    assert_rejected(with_length(200) + &with_length(201), "private-length");
}

#[test]
fn each_promise_of_a_subgroup_is_held_to() {
    let (q, composite_q) = (half(160, 4, false), semiprime(80));
    let (p, g) = subgroup(&q);
    let (p_over_composite, g_over_composite) = subgroup(&composite_q);
    // Modulo p², g^p still has order q, and q divides p² − 1.
    let square = p.clone().square();
    let lifted = g.clone().pow_mod(&p, &square).unwrap();
    let cases = [
        ([&square, &q, &lifted], "prime"),
        (
            [&p_over_composite, &composite_q, &g_over_composite],
            "prime",
        ),
        ([&p, &q.clone().next_prime(), &g], "q-divides-p-1"),
        ([&p, &q, &(g.clone() + 1)], "generator-order"),
        ([&p, &q, &(p.clone() - &g)], "generator-order"),
        ([&p, &q, &1.into()], "generator-range"),
        ([&p, &q, &(p.clone() + &g)], "generator-range"),
    ];
    let dsa = |[p, q, g]: [&Integer; 3]| pem("DSA PARAMETERS", &[p, q, g]);
    let x942 = |[p, q, g]: [&Integer; 3]| pem("X9.42 DH PARAMETERS", &[p, g, q]);
    for (numbers, hypothesis) in cases {
        assert_rejected(x942([&p, &q, &g]) + &dsa(numbers), hypothesis);
        assert_rejected(dsa([&p, &q, &g]) + &x942(numbers), hypothesis);
    }
}

#[test]
fn each_prime_of_a_curve_is_held_to() {
    let text = fs::read_to_string(fixture("parameters/ec-explicit.pem")).unwrap();
    let scratch = with_parameters(text);
    run(&mut scratch.shell("grep -v -e ----- parameters | base64 -d > der"));
    let whole = fs::read(scratch.path("der")).unwrap();
    let mut composite = [0; 32];
    (semiprime(128) | Integer::from(1) << 255u32).write_digits(&mut composite, Order::Msf);
    // Where the 32 bytes of the characteristic and of the order start.
    for start in [20, 192] {
        let mut damaged = whole.clone();
        damaged[start..start + 32].copy_from_slice(&composite);
        assert_rejected(damaged, "prime");
    }
}

#[test]
fn a_missing_or_false_certificate_fails_its_entry_and_is_made_again() {
    let scratch = with_parameters(moduli(&[1, 2, 3].map(|seed| safe_prime(256, seed))));
    let proved = report(prove(&scratch), 0);
    let path = |entry: usize| proved[entry]["certificates"][0].as_str().unwrap();
    fs::remove_file(scratch.path(path(0))).unwrap();
    scratch.write(
        path(2),
        scratch
            .read(path(2))
            .replacen("W=", "W=-", 1)
            .replace("--", ""),
    );

    let verified = report(verify(&scratch), 1);
    assert_eq!(
        column(&verified, "verdict"),
        ["rejected", "proved", "rejected"]
    );
    assert_eq!(verified[0]["hypothesis"], "missing-certificate");
    assert_eq!(
        column(&report(prove(&scratch), 0), "kept"),
        [false, true, false]
    );
    report(verify(&scratch), 0);
}
