use ecpp_certificate_format::{Curve, Format, Kind, Order, Split, read, write};

use crate::{assert_refused, certificate, kinds, number, origins};

const FORMAT_4: &str = "\
[PRIMO - Primality Certificate]
Format=4
TestCount=4

[Candidate]
N=$ABCDEF

[1]
S=$10
W=-$1F
J=$7
T=0

[2]
S=$1
W=$2
A=-$3
B=$4
T=$5

[3]
S=$6
B=$2

[4]
S=$8
Q=$B
";

const FORMAT_3: &str = "\
[PRIMO - Primality Certificate]
Format=3
TestCount=3

[Candidate]
N$=101

[1]
Type=4
S$=10
R$=11
J$=-1F
T$=0

[2]
Type=2
S$=6
R$=3
Q$=A

[3]
Type=0
";

#[test]
fn format_4_steps_are_told_by_their_keys() {
    let expected = [
        Kind::Elliptic {
            order: Order::Trace {
                s: number(16),
                t: number(-31),
            },
            curve: Curve::Invariant {
                j: number(7),
                t: number(0),
            },
        },
        Kind::Elliptic {
            order: Order::Trace {
                s: number(1),
                t: number(2),
            },
            curve: Curve::Coefficients {
                a: number(-3),
                b: number(4),
                t: number(5),
            },
        },
        Kind::NMinusOne {
            split: Split::Cofactor { s: number(6) },
            base: number(2),
        },
        Kind::NPlusOne {
            split: Split::Cofactor { s: number(8) },
            lucas_p: None,
            lucas_q: number(11),
        },
    ];
    assert_eq!(kinds(FORMAT_4), expected);
    assert_eq!(certificate(FORMAT_4).n, number(0xABCDEF));
    assert_eq!(origins(FORMAT_4)[1], "step [2] (line 14)");
}

#[test]
fn format_3_is_bare_hexadecimal_and_its_last_section_is_no_step() {
    let expected = [
        Kind::Elliptic {
            order: Order::Product {
                s: number(16),
                q: number(17),
            },
            curve: Curve::Invariant {
                j: number(-31),
                t: number(0),
            },
        },
        Kind::NPlusOne {
            split: Split::Both {
                s: number(6),
                q: number(3),
            },
            lucas_p: None,
            lucas_q: number(10),
        },
    ];
    assert_eq!(kinds(FORMAT_3), expected);
    assert_eq!(certificate(FORMAT_3).n, number(257));
}

#[test]
fn both_formats_are_written_as_primo_spells_them() {
    for (format, text) in [(Format::Primo3, FORMAT_3), (Format::Primo4, FORMAT_4)] {
        assert_eq!(read(text.as_bytes()).unwrap().0, format);
        assert_eq!(write(&certificate(text), format).unwrap(), text);
    }
}

#[test]
fn other_spellings_mean_the_same() {
    for (plain, other) in [
        ("$ABCDEF", "0xabcdef"),
        ("$ABCDEF", "11259375"),
        ("$ABCDEF", "$AB\n  CD\n\nEF"),
        ("$ABCDEF", "$ABC\\\nDEF"),
        ("$ABCDEF", "\n$ABCDEF"),
        ("$ABCDEF", "\"$ABCDEF\" ; quoted"),
        (
            "N=$ABCDEF",
            "Expression=2^5+\n7*(3)\nn$ = abcdef\nDecimalSize=8",
        ),
        ("-$1F", "$-1F"),
        ("-$1F", "−$1F"),
        ("=", "\u{a0}=\t"),
        ("\n", " \n\n"),
        ("TestCount=4\n", ""),
        (
            "[Candidate]",
            "[Comments]\nN=5\n[see] below\n[Running Times (x)]\n[ candidate ]",
        ),
        (
            "[PRIMO - Primality",
            "[1] A title\n[3, 4]\nN=7\n  [Primo – primality",
        ),
        ("Q=$B\n", "Q=$B\n[Signature]\n1=$AA\n1=$BB"),
        ("Q=$B\n", "Q=$B\nR=$1\nTime=3s\n```\n"),
    ] {
        assert_eq!(
            certificate(FORMAT_4.replace(plain, other)),
            certificate(FORMAT_4),
            "{other:?}"
        );
    }
}

#[test]
fn steps_are_ordered_by_their_numbers() {
    let (start, last) = FORMAT_4.split_at(FORMAT_4.find("[4]").unwrap());
    assert_eq!(
        kinds(&start.replace("[1]", &format!("{last}[1]"))),
        kinds(FORMAT_4)
    );
}

#[test]
fn faults_are_named_with_their_lines() {
    for (plain, faulty, message) in [
        (
            "N=$ABCDEF",
            "N=$5\nN$=7",
            "line 7: [Candidate] has a second `N`; the first is on line 6",
        ),
        (
            "[1]",
            "[Candidate]\n[1]",
            "line 8: a second [Candidate]; the first is on line 5",
        ),
        (
            "[3]",
            "[2]",
            "line 21: a second step [2]; the first is on line 14",
        ),
        ("[3]", "[7]", "line 25: step [4] has no step [3] before it"),
        ("[3]", "[0]", "line 21: steps are numbered from [1]"),
        ("[3]", "[100001]", "line 21: over the limit of 100000 steps"),
        (
            "TestCount=4",
            "TestCount=5",
            "line 3: `TestCount` is 5, but only 4 steps follow",
        ),
        (
            "TestCount=4",
            "TestCount=3",
            "line 3: `TestCount` is 3, but 4 steps follow",
        ),
        (
            "TestCount=4",
            "TestCount=-4",
            "line 3: `TestCount` is not a number of steps",
        ),
        (
            "Format=4",
            "Format=5",
            "line 1: the header has a `Format` other than 2, 3 and 4",
        ),
        (
            "J=$7",
            "J=$7\nA=$1",
            "line 12: `A` does not go with the rest of step [1]",
        ),
        (
            "Q=$B",
            "Q=$B\nB=$2",
            "line 27: `Q` does not go with the rest of step [4]",
        ),
        ("T=0\n", "", "line 8: step [1] has no `T`"),
        (
            "T=0",
            "T=",
            "line 12: `T` in step [1]: the number has no digits",
        ),
        (
            "J=$7",
            "J=7F",
            "line 11: `J` in step [1]: `F` is not a digit in base 10",
        ),
        (
            "J=$7",
            "J=-$-7",
            "line 11: `J` in step [1]: `-$-7` is not a number",
        ),
        (
            "J=$7",
            "J=$7\x1b[2J",
            r"line 11: `J` in step [1]: `\u{1b}` is not a digit",
        ),
        (
            "J=$7",
            "J $7",
            "line 11: expected `key=value` or `[section]`, found `J $7`",
        ),
        (
            "[PRIMO - Primality Certificate]",
            "",
            "line 5, column 1: there is no `[PRIMO",
        ),
    ] {
        assert_refused(FORMAT_4.replace(plain, faulty), message);
    }
    assert_refused(
        FORMAT_4.repeat(2),
        "line 28: a second certificate starts here",
    );
    assert_refused(
        FORMAT_3.replace("Type=4", "Type=5"),
        "line 8: step [1] has a `Type` other",
    );
    assert_refused(
        FORMAT_3.replace("Type=4", "Type=0"),
        "line 8: step [1] has `Type=0`, but",
    );
}

#[test]
fn a_file_cut_anywhere_before_its_last_digit_is_refused() {
    for text in [FORMAT_3, FORMAT_4] {
        for end in 1..text.trim_end().len() {
            assert_refused(&text[..end], "line ");
        }
    }
}

#[test]
fn a_number_may_reach_the_limit_but_not_pass_it() {
    let with_n = |digits: String| FORMAT_4.replace("ABCDEF", &digits);
    assert_eq!(
        certificate(with_n(format!("000{}", "F".repeat(250_000))))
            .n
            .bits(),
        1_000_000
    );
    let message =
        "line 6: `N` in [Candidate]: the number is too large: over the limit of 1000000 bits";
    assert_refused(with_n(format!("1{}", "0".repeat(250_000))), message);
    assert_refused(with_n("7".repeat(5_000_000)), message);
}

#[test]
fn a_step_that_the_format_lacks_is_named() {
    let error = write(&certificate(FORMAT_3), Format::Primo4).unwrap_err();
    assert_eq!(
        error.to_string(),
        "Primo Format 4 cannot express step [1] (line 8): its order is not given by S and W"
    );
}
