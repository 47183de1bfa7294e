use ecpp_certificate_format::{Arithmetic, Expression, Number, ReadError, limits};

use crate::number;

/// Arithmetic in 128 bits. It panics beyond them, so a test that expects a refusal also shows that
/// the large value was never computed.
pub struct Narrow;

fn wide(limbs: &[u64]) -> u128 {
    assert!(matches!(limbs, [top] | [_, top] if *top != 0), "{limbs:?}");
    limbs
        .iter()
        .rev()
        .fold(0, |value, &limb| value << 64 | u128::from(limb))
}

fn narrow(value: u128) -> Vec<u64> {
    vec![value as u64, (value >> 64) as u64]
}

impl Arithmetic for Narrow {
    fn multiply(a: &[u64], b: &[u64]) -> Vec<u64> {
        narrow(wide(a).checked_mul(wide(b)).unwrap())
    }

    fn divide_exactly(a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
        wide(a)
            .is_multiple_of(wide(b))
            .then(|| narrow(wide(a) / wide(b)))
    }

    fn divide(a: &[u64], b: &[u64]) -> Option<Vec<u64>> {
        Some(narrow(wide(a) / wide(b)))
    }
}

pub fn typed(text: &str) -> Result<Number, ReadError> {
    Expression::parse(text)?.evaluate::<Narrow>()
}

pub fn from_file(text: &str) -> Result<Number, ReadError> {
    Expression::read(text.as_bytes())?.evaluate::<Narrow>()
}

#[track_caller]
pub fn assert_fails(outcome: Result<Number, ReadError>, start: &str) {
    let message = outcome.expect_err(start).to_string();
    assert!(
        message.starts_with(start),
        "{message:?} should start with {start:?}"
    );
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, value) in [
        ("2 + 3*4", 14),
        ("10-3-2", 5),
        ("36/6/2", 3),
        ("2^3^2", 512),
        ("2**5 − 3×2·2", 20),
        ("-2^2", -4),
        ("(-2)^3", -8),
        ("2*-3 - -1", -5),
        ("-6/-3 + 0/5 + 0*7", 2),
        ("+7", 7),
        ("3-3", 0),
        ("2^3!", 64),
        ("-3!^2", -36),
        ("0xfF + $10 + 010", 281),
        ("2^64-1", u64::MAX.into()),
        ("1-2^64+(2^64-1)*2+1", 1 << 64),
        ("0^0 + 0^5 + 1^(10^30) + (-1)^(10^30+1)", 1),
    ] {
        assert_eq!(typed(text), Ok(number(value)), "{text}");
    }
}

#[test]
fn marks_make_factorials_multifactorials_and_primorials() {
    for (text, value) in [
        ("0!", 1),
        ("20!", 2432902008176640000),
        ("7!!", 105),
        ("8!!", 384),
        ("10!!!", 280),
        ("(3!)!", 720),
        ("1#", 1),
        ("2#", 2),
        ("25#", 223092870),
        ("13 # + 1", 30031),
    ] {
        assert_eq!(typed(text), Ok(number(value)), "{text}");
    }
}

#[test]
fn faults_are_named_with_their_columns() {
    for (text, message) in [
        (
            "",
            "column 1: expected a number or `(`, but the text ends here",
        ),
        (
            "2^",
            "column 3: expected a number or `(`, but the text ends here",
        ),
        ("2×(3+4", "column 7: expected an operator or `)`"),
        ("2+3)", "column 4: this `)` closes no bracket"),
        ("1g10", "column 2: expected an operator, found `g10`"),
        ("2(3)", "column 2: expected an operator"),
        ("0x", "column 3: expected hexadecimal digits"),
        ("101 103", "column 5: this looks like a second number"),
        ("5##", "column 3: a second `!` or `#` is ambiguous"),
        ("10! 3", "column 5: expected an operator"),
        ("1+7/2*2", "column 4: the division is not exact"),
        ("1/(2-2)", "column 2: division by zero"),
        ("2^-1", "column 2: the exponent is negative"),
        ("(-3)!", "column 5: a negative number has no factorial"),
    ] {
        assert_fails(typed(text), message);
    }
}

#[test]
fn what_is_too_large_is_refused_before_it_is_computed() {
    for (text, column) in [
        ("9^9^9^9", 4),
        ("2^(2^64)", 2),
        ("2^1000002", 2),
        ("1000000000!", 11),
        ("(2^64-1)!!!!", 9),
        ("(2^64)!", 7),
        ("700000#", 7),
        ("1000000000000#", 14),
    ] {
        assert_fails(
            typed(text),
            &format!("column {column}: the number is too large"),
        );
    }
    let half = format!("0x{}", "F".repeat(125_001));
    assert_fails(
        typed(&format!("{half}*{half}")),
        "column 125004: the number is too large",
    );
    assert_fails(
        typed(&"9".repeat(1_000_000)),
        "column 1: the number is too large",
    );
}

#[test]
fn nesting_and_chains_are_bounded() {
    let bracketed = |depth| format!("{}7{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(typed(&bracketed(limits::NESTING)), Ok(number(7)));
    assert_fails(
        typed(&bracketed(10_000)),
        "column 202: over the limit of 200 levels",
    );
    assert_fails(
        typed(&"-".repeat(100_000)),
        "column 202: over the limit of 200 levels",
    );
    assert_fails(
        typed(&"1^".repeat(100_000)),
        "column 403: over the limit of 200 levels",
    );
    let chain = |operators| format!("1{}", "+1".repeat(operators));
    assert_eq!(typed(&chain(limits::OPERATORS)), Ok(number(1001)));
    assert_fails(
        typed(&chain(1_000_000)),
        "column 2002: over the limit of 1000 operators",
    );
}

#[test]
fn a_file_may_wrap_label_and_comment_its_number() {
    const MERSENNE: i128 = (1 << 107) - 1;
    for text in [
        "162259276829213363391578010288127",
        "162259276829\n213363391578\n010288127\n",
        "(162259276829\n213363391578\n010288126)+1",
        "16225927682\n92133633915\n78010288127",
        "N = 16225927682921336\n  3391578010288127\r\n",
        "1622\\\n592768292133 \\ \n  63391578010288127\\\n",
        "162 259 276 829 213 363 391 578 010 288 127",
        "16225 92768 29213 36339\n15780 10288 127",
        "0x7FFFFFFFFFFFFF\nFFFFFFFFFFFFF",
        "\u{feff}; from Primo\n[Candidate]\nN$=7ffffffffffffffffffffffffff\n",
        "[candidate]\nN=$7FFFFFFFFFFFFFFFFFFFFFFFFFF",
        "# M107\n\n2^107 # 33 digits\n - 1 // Powers\n\\\\ end",
        "p = 2^107-1; \\\\ as in GP",
        "2^107 - 3 # + 5",
        "2^107 - 3\\\n# + 5",
    ] {
        assert_eq!(from_file(text), Ok(number(MERSENNE)), "{text:?}");
    }
}

#[test]
fn an_ambiguous_file_gets_a_message() {
    const SECOND: &str = "line 2, column 1: this looks like a second number";
    for (text, message) in [
        ("101\n103\n", SECOND),
        ("100\n200\n300\n", SECOND),
        ("1000000000039\n1000000000061\n", SECOND),
        ("1000000000039\n7\n", SECOND),
        ("1000000000039\n10^2+1\n", SECOND),
        ("2^61-1\n2^89-1\n", SECOND),
        ("100000000000\n10000000000000\n1000000000\n10\n", SECOND),
        (
            "100000000000\n\n100000000000\n",
            "line 3, column 1: this looks like a second number",
        ),
        (
            "101 103 107",
            "line 1, column 5: this looks like a second number",
        ),
        ("N=101\nN=103\n", "line 2: a second number"),
        ("101; 103", "line 1, column 4: expected an operator"),
        ("p=101; q=103", "line 1, column 6: expected an operator"),
        (
            "(10^19-1)//9 # repunit",
            "line 1, column 11: expected a number",
        ),
        ("\nN = 7/2", "line 2, column 6: the division is not exact"),
        ("# nothing\n", "the file holds no number"),
    ] {
        assert_fails(from_file(text), message);
    }
}
