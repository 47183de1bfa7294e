//! The format crate against independent references: GMP, real files, PARI/GP and Math::Prime::Util.

use std::collections::BTreeSet;
use std::fs;

use ecpp_certificate_format::{
    Arithmetic, Expression, Format, Group, Number, ReadError, limits, read, read_list,
    read_parameters, write,
};
use ecpp_tests::{
    fixture, fixtures_in, gp, mpu_accepts, pari_accepts, run, verify, workspace_root,
};
use rug::integer::{IsPrime, Order};
use rug::ops::Pow;
use rug::rand::RandState;
use rug::{Complete, Integer};
use serde_json::Value;
use sha2::{Digest, Sha256};

const VERSION_1: &str = "certificate-format/tests/version-1.json";

struct Gmp;

fn integer(limbs: &[u64]) -> Integer {
    Integer::from_digits(limbs, Order::Lsf)
}

impl Arithmetic for Gmp {
    fn multiply(a: &[u64], b: &[u64]) -> Vec<u64> {
        (integer(a) * integer(b)).to_digits(Order::Lsf)
    }

    fn divide_exactly(a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
        let (quotient, remainder) = integer(a).div_rem(integer(b));
        remainder.is_zero().then(|| quotient.to_digits(Order::Lsf))
    }

    fn divide(a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
        Some((integer(a) / integer(b)).to_digits(Order::Lsf))
    }

    fn next_prime(n: &[u64]) -> Option<Vec<u64>> {
        Some(integer(n).next_prime().to_digits(Order::Lsf))
    }
}

fn number(value: &Integer) -> Number {
    Number::from_limbs(value.is_negative(), value.to_digits(Order::Lsf))
}

fn evaluate(text: &str) -> Result<Number, ReadError> {
    Expression::parse(text)?.evaluate::<Gmp>()
}

fn generated_texts() -> Vec<String> {
    let paths = fixtures_in("generated");
    assert!(!paths.is_empty());
    paths
        .iter()
        .map(|path| fs::read_to_string(path).unwrap())
        .collect()
}

#[test]
fn digits_agree_with_gmp_on_both_sides_of_every_threshold() {
    let mut random = RandState::new();
    random.seed(&1728.into());
    let thresholds = [32, 64, 96, 128, 192, 256, 1024]
        .into_iter()
        .flat_map(|limbs| limbs - 2..limbs + 3);
    for limbs in (0..8).chain(thresholds).chain([777, 5000]) {
        let (binary, decimal) = (
            Integer::from(1) << (64 * limbs),
            Integer::from(10).pow(19 * limbs),
        );
        let drawn = Integer::random_bits(64 * limbs, &mut random).complete();
        for value in [
            binary.clone() - 1,
            binary,
            decimal.clone() - 1,
            decimal,
            -drawn,
        ] {
            let (decimal, hexadecimal) = (value.to_string(), format!("{value:#X}"));
            let number = number(&value);
            assert_eq!(number.to_string(), decimal);
            assert_eq!(format!("{number:#X}"), hexadecimal);
            assert_eq!(evaluate(&decimal).as_ref(), Ok(&number));
            assert_eq!(evaluate(&hexadecimal), Ok(number));
        }
    }
}

#[test]
fn large_expressions_agree_with_gmp() {
    let power = |base: u32, exponent: u32| Integer::from(base).pow(exponent);
    for (text, value) in [
        ("(10^109297-1)/9", (power(10, 109_297) - 1) / 9),
        ("3^500-2^1000", power(3, 500) - power(2, 1000)),
        ("26951!+1", Integer::factorial(26_951).complete() + 1),
        ("9001!!-2", Integer::factorial_2(9001).complete() - 2),
        ("5000!!!!!", Integer::factorial_m(5000, 5).complete()),
        ("392113#+1", Integer::primorial(392_113).complete() + 1),
    ] {
        assert!(evaluate(text) == Ok(number(&value)), "{text}");
    }
}

#[test]
fn binomials_agree_with_gmp() {
    let small = (0..40u64).flat_map(|n| (0..42).map(move |k| (n, k)));
    for (n, k) in small.chain([(200_000, 100_000), (u64::MAX, 777)]) {
        let value = Integer::from(n).binomial(k);
        assert!(
            evaluate(&format!("C({n},{k})")) == Ok(number(&value)),
            "{n} {k}"
        );
    }
}

/// The digests are of the primes that OpenSSL 3.0 has, in upper-case hexadecimal.
#[test]
fn the_formulas_of_the_rfcs_give_their_primes() {
    for (bits, constant, offset, digest) in [
        (1536, "pi", 741_804, "0a14e50abc56277f"),
        (2048, "pi", 124_476, "dcd8538e629d7b8b"),
        (3072, "pi", 1_690_314, "2b2c15e1523695d7"),
        (4096, "pi", 240_904, "2349a6f8251156cb"),
        (6144, "pi", 929_484, "eeff9f22efbb6af4"),
        (8192, "pi", 4_743_158, "d0c08f76798cac51"),
        (2048, "e", 560_316, "c95b44c4ecbac608"),
        (3072, "e", 2_625_351, "0222522aef2c6e5d"),
        (4096, "e", 5_736_041, "8c770ab0061d5af2"),
        (6144, "e", 15_705_020, "649060de9f7c56b1"),
        (8192, "e", 10_965_728, "d5fd376dd0099b81"),
    ] {
        let (ends, scale) = (format!("2^{bits} - 2^{}", bits - 64), bits - 130);
        let formula = match constant {
            "pi" => format!("{ends} - 1 + 2^64 * {{ [2^{scale} pi] + {offset} }}"),
            _ => format!("p = {ends} + {{[2^{scale} * e] + {offset} }} * 2^64 - 1"),
        };
        let p = evaluate(&formula).unwrap();
        let start = Sha256::digest(format!("{p:X}"))[..8].try_into().unwrap();
        assert_eq!(format!("{:016x}", u64::from_be_bytes(start)), digest);
        assert_eq!(
            ecpp_verifier::evaluate(&Expression::parse(&formula).unwrap()),
            Ok(p)
        );
    }
}

/// The denominators of convergents bring a multiple closest to an integer.
#[test]
fn floors_are_exact_beside_an_integer_and_up_to_the_limit() {
    for constant in ["Pi", "exp(1)"] {
        let script = format!(
            "default(realprecision, 17000)\nc = {constant}; \
             foreach(concat([denominator(bestappr(c, 10^i)) | i <- [0..60]], [2^54999]), k, \
             print(k, \" \", floor(k*c)))"
        );
        let printed = gp(&script);
        assert_eq!(printed.lines().count(), 62);
        for (k, floor) in printed.lines().filter_map(|line| line.split_once(' ')) {
            assert_eq!(
                evaluate(&format!("floor({k}*{constant})")),
                evaluate(floor),
                "{k}"
            );
        }
    }
    for text in [
        "floor(10*Pi)",
        "[10 pi]",
        "Floor[π*10]",
        r"\lfloor 20\pi/2 \rfloor",
        "⌊E*116/10⌋",
    ] {
        assert_eq!(evaluate(text), Ok(31.into()), "{text}");
    }
    let error = evaluate("floor(2^55000*Pi)").unwrap_err();
    assert!(error.to_string().contains("over the limit of 55000 bits"));
}

/// The rows of a table in `fixtures/inputs`, without its header.
fn cases(table: &str) -> Vec<Vec<String>> {
    let text = fs::read_to_string(fixture("inputs").join(table)).unwrap();
    let cells = |line: &str| line.split('\t').map(String::from).collect();
    text.lines().skip(1).map(cells).collect()
}

#[test]
fn expressions_as_people_write_them_have_the_right_values() {
    let cases = cases("expressions.tsv");
    assert_eq!(cases.len(), 23);
    for case in cases {
        let value = evaluate(&case[0]).map_or("refused".into(), |value| value.to_string());
        assert_eq!(value, case[1], "{}", case[0]);
    }
}

#[test]
fn files_as_people_save_them_give_the_right_primes() {
    let cases = cases("files.tsv");
    assert_eq!(cases.len(), 15);
    for case in cases {
        let file = fs::File::open(fixture("inputs").join(&case[0])).unwrap();
        let expressions = match case[1].as_str() {
            "-i" => Expression::read(file).map(|only| vec![only]),
            _ => read_list(file, None).and_then(|list| {
                list.entries
                    .iter()
                    .map(|entry| entry.expression())
                    .collect()
            }),
        };
        let primes = expressions.map(|expressions| {
            let values = expressions
                .iter()
                .map(|each| each.evaluate::<Gmp>().unwrap());
            let primes = values.filter(|n| integer(n.limbs()).is_probably_prime(25) != IsPrime::No);
            primes.map(|n| n.to_string()).collect::<Vec<_>>().join(" ")
        });
        let reading = match primes.as_deref() {
            Err(_) => "refused",
            Ok("") => "none",
            Ok(primes) => primes,
        };
        assert_eq!(reading, case[2], "{}", case[0]);
    }
}

#[test]
fn lucas_sequences_follow_their_recurrence() {
    for (p, q) in [(1, -1), (3, 2), (-5, 7), (2449, -1), (0, 3), (4, 0), (2, 1)] {
        for (name, start) in [("lucasU", [0, 1]), ("lucasV", [2, p])] {
            let [mut term, mut next] = start.map(Integer::from);
            for n in 0..150 {
                assert_eq!(evaluate(&format!("{name}({p},{q},{n})")), Ok(number(&term)));
                (term, next) = (next.clone(), next * p - term * q);
            }
        }
    }
    assert!(evaluate("I(1400000)") == Ok(number(&Integer::fibonacci(1_400_000).complete())));
    assert!(evaluate("L(148091)") == Ok(number(&Integer::lucas(148_091).complete())));
}

#[test]
fn primitive_parts_multiply_up_to_their_terms() {
    for n in (1..100u32).chain([2310, 4096]) {
        for (part, whole, odd_only) in [
            ("Phi(_,10)", "10^_-1", false),
            ("Phi(_,-3)", "(-3)^_-1", false),
            ("primU(_)", "fibonacci(_)", false),
            ("primU(7,-2,_)", "lucasU(7,-2,_)", false),
            ("primV(_)", "lucas(_)", true),
        ] {
            let divisors = (1..=n).filter(|d| n % d == 0 && (!odd_only || n / d % 2 == 1));
            let parts: Vec<_> = divisors
                .map(|d| part.replace('_', &d.to_string()))
                .collect();
            let whole = evaluate(&whole.replace('_', &n.to_string())).unwrap();
            assert_eq!(evaluate(&parts.join("*")), Ok(whole), "{part} at {n}");
        }
    }
}

#[test]
fn real_parameter_files_give_numbers_that_fit_together() {
    for (name, described) in [
        ("moduli", "2 moduli 640, 3 moduli 640, 4 moduli 640"),
        ("dh-with-text.pem", "11 PKCS #3 768"),
        ("dh.pem", "1 PKCS #3 0"),
        ("dh.der", "1 PKCS #3 0"),
        ("x942.pem", "1 X9.42 0"),
        ("dsa.pem", "1 DSA 0"),
        ("ec-explicit.pem", "1 curve 0"),
    ] {
        let file = fs::File::open(fixture("parameters").join(name)).unwrap();
        let mut descriptions = Vec::new();
        for entry in read_parameters(file).unwrap() {
            let p = integer(entry.p.limbs());
            let q = match &entry.group {
                Group::SafePrime { .. } => p.clone() >> 1,
                Group::Subgroup { q, g } => {
                    let q = integer(q.limbs());
                    assert_eq!(integer(g.limbs()).pow_mod(&q, &p), Ok(1.into()), "{name}");
                    q
                }
                Group::Curve { order } => integer(order.limbs()),
            };
            assert!(
                p != q
                    && [p, q]
                        .iter()
                        .all(|n| n.is_probably_prime(25) != IsPrime::No)
            );
            let bits = entry.stated_bits.unwrap_or(0);
            descriptions.push(format!("{} {} {bits}", entry.line, entry.kind));
        }
        assert_eq!(descriptions.join(", "), described);
    }
}

#[test]
fn the_limits_on_size_and_work_are_exact() {
    let largest = (Integer::from(1) << limits::BITS as u32) - 1u32;
    assert!(evaluate("2^999999-1+2^999999") == Ok(number(&largest)));
    assert!(evaluate(&largest.to_string()) == Ok(number(&largest)));
    for text in [
        "2^1000000",
        "2^999999+2^999999",
        "2^500000*2^500000",
        &(largest + 1u32).to_string(),
    ] {
        assert!(evaluate(text).is_err_and(|error| error.to_string().contains("too large")));
    }
    let busy = |pairs| evaluate(&format!("7{}", "+2^999999-2^999999".repeat(pairs)));
    assert_eq!(busy(8), Ok(7.into()));
    assert!(busy(9).is_err_and(|error| error.to_string().contains("in all intermediate results")));
}

#[test]
fn real_files_mean_the_same_wrapped_and_in_another_case() {
    for text in generated_texts() {
        let original = read(text.as_bytes()).unwrap();
        assert!(read(text.to_uppercase().as_bytes()).as_ref() == Ok(&original));
        assert!(read(text.to_lowercase().as_bytes()).as_ref() == Ok(&original));
        for width in [40, 61, 80] {
            let lines = text.lines().flat_map(|line| line.as_bytes().chunks(width));
            let wrapped = lines.collect::<Vec<_>>().join(&b"\r\n"[..]);
            assert!(
                read(&wrapped[..]).as_ref() == Ok(&original),
                "{}",
                &text[..80]
            );
        }
    }
}

#[test]
fn pari_and_mpu_accept_their_certificates_as_we_write_them() {
    let mut judged = BTreeSet::new();
    for text in generated_texts().iter().filter(|text| text.len() < 12_000) {
        let (format, certificate) = read(text.as_bytes()).unwrap();
        let written = write(&certificate, format).unwrap();
        match format {
            Format::Pari => assert!(pari_accepts(&written), "{written}"),
            Format::Mpu => assert!(mpu_accepts(&written), "{written}"),
            _ => continue,
        }
        judged.insert(format.to_string());
    }
    assert_eq!(judged.len(), 2);
}

#[test]
fn the_version_1_fixture_is_a_proof() {
    let outcome = run(verify().arg(workspace_root().join(VERSION_1)));
    assert_eq!(outcome.code, 0, "{}{}", outcome.stdout, outcome.stderr);
}

/// Calls `visit` on every key and value, at any depth.
fn walk(value: &Value, visit: &mut impl FnMut(&str, &Value)) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| walk(item, visit)),
        Value::Object(entries) => entries.iter().for_each(|(key, value)| {
            visit(key, value);
            walk(value, visit);
        }),
        _ => {}
    }
}

#[test]
fn the_schema_has_the_keys_and_kinds_of_version_1() {
    let load = |path| serde_json::from_slice(&fs::read(workspace_root().join(path)).unwrap());
    let (mut used, mut declared) = (BTreeSet::new(), BTreeSet::new());
    walk(&load(VERSION_1).unwrap(), &mut |key, value| {
        used.insert(key.to_owned());
        if ["format", "version", "kind"].contains(&key) {
            used.insert(value.to_string());
        }
    });
    walk(
        &load("docs/certificate.schema.json").unwrap(),
        &mut |key, value| match (key, value) {
            ("properties", Value::Object(properties)) => {
                declared.extend(properties.keys().cloned())
            }
            ("const", _) => declared.extend([value.to_string()]),
            _ => {}
        },
    );
    assert_eq!(used, declared);
}
