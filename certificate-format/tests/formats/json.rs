use ecpp_certificate_format::{Curve, Format, Kind, Order, read, write};

use crate::{assert_refused, certificate, kinds, number, origins};

/// A true proof with every shape of step. Every later release must still read it.
const VERSION_1: &str = include_str!("../version-1.json");

/// A true proof with the step that version 2 adds.
const VERSION_2: &str = include_str!("../version-2.json");

/// A document with this step on line 2.
fn with_step(step: &str) -> String {
    format!(
        "{{\"format\": \"ecpp-certificate\", \"version\": 1, \"n\": \"7\", \"steps\": [\n{step}\n]}}"
    )
}

#[test]
fn version_1_is_read_and_written_unchanged() {
    let (format, read) = read(VERSION_1.as_bytes()).unwrap();
    assert_eq!((format, read.steps.len()), (Format::Json, 11));
    assert_eq!(read.n, number(320483149601147414466596857909351));
    let order = Order::Trace {
        s: number(32),
        t: number(-30661187902370552),
    };
    let curve = Curve::Invariant {
        j: number(-3375),
        t: number(0),
    };
    assert_eq!(read.steps[0].kind, Kind::Elliptic { order, curve });
    assert_eq!(origins(VERSION_1)[1], "step 2 (line 13)");
    assert_eq!(write(&read, Format::Json).unwrap(), VERSION_1);
}

#[test]
fn version_2_is_read_and_is_written_only_for_its_own_step() {
    let read = certificate(VERSION_2);
    let Kind::Combined {
        minus,
        plus,
        lucas_p,
    } = &read.steps[0].kind
    else {
        panic!("{read:?}")
    };
    assert_eq!((minus.len(), &minus[4].witness), (5, &None));
    assert_eq!((&plus[3], lucas_p), (&number(23), &number(4)));
    assert_eq!(write(&read, Format::Json).unwrap(), VERSION_2);
    for format in [Format::Primo4, Format::Pari, Format::Mpu] {
        let error = write(&read, format).unwrap_err().to_string();
        assert!(error.contains("cannot express step 1 (line 6)"), "{error}");
    }
    let relabelled = certificate(VERSION_1.replace(": 1,", ": 2,"));
    assert_eq!(write(&relabelled, Format::Json).unwrap(), VERSION_1);
    let too_early = VERSION_2.replace(": 2,", ": 1,");
    assert_refused(
        too_early,
        "line 6: step 1: version 1 has no step of this kind",
    );
}

#[test]
fn layout_and_the_order_of_keys_mean_nothing() {
    let sorted: serde_json::Value = serde_json::from_str(VERSION_1).unwrap();
    assert_eq!(certificate(sorted.to_string()), certificate(VERSION_1));
    assert_eq!(
        certificate(format!("Title\n```json\n{VERSION_1}```\n")),
        certificate(VERSION_1)
    );
    assert_eq!(
        kinds(&with_step(r#"{"n": null, "kind": "\u0073mall"}"#)),
        [Kind::Small]
    );
}

#[test]
fn letter_case_and_wrapped_numbers_mean_nothing() {
    let expected = certificate(VERSION_1);
    assert_eq!(certificate(VERSION_1.to_uppercase()), expected);
    assert_eq!(certificate(VERSION_1.replace(": 1,", ": 1.0,")), expected);
    for width in 24..48 {
        let lines = VERSION_1.lines().flat_map(|line| {
            let has_number = line.contains(char::is_numeric);
            line.as_bytes()
                .chunks(if has_number { width } else { line.len() })
        });
        assert_eq!(
            certificate(lines.collect::<Vec<_>>().join(&b'\n')),
            expected
        );
    }
    let wrapped = VERSION_1.replace("3204831", "320\n4831");
    assert_eq!(origins(&wrapped)[1], "step 2 (line 14)");
}

#[test]
fn faults_are_named_with_their_places() {
    for (step, message) in [
        (
            r#"{"kind": "bls3", "q": "3"}"#,
            "line 2: step 1: `base` is missing",
        ),
        (
            r#"{"kind": "small", "q": "3"}"#,
            "line 2: step 1: `q` does not go with the other keys",
        ),
        (
            r#"{"kind": "big"}"#,
            "line 2, column 14: unknown variant `big`",
        ),
        (
            r#"{"n": 7}"#,
            "line 2, column 7: invalid type: integer `7`, expected a decimal integer",
        ),
        (
            r#"{"n": "0x7"}"#,
            "line 2, column 11: `x` is not a digit in base 10",
        ),
        (
            r#"{"n": "7", "n": "9"}"#,
            "line 2, column 14: duplicate field `n`",
        ),
        (
            r#"{"\u001b": "7"}"#,
            r"line 2, column 9: unknown field `\u{1b}`",
        ),
        (r#"{"kind": "small"},"#, "line 3, column 1: "),
    ] {
        assert_refused(with_step(step), message);
    }
    let future = with_step(r#"{"kind": "new"}"#).replace("1,", "3, \"extra\": 0,");
    assert_refused(future, "line 1, column 1: version `3` is not known");
    assert_refused(
        "{\"verdict\": \"prime\"}",
        "line 1, column 1: this JSON is not a certificate",
    );
    assert_refused(
        VERSION_1.replace("  \"version\": 1,\n", ""),
        "line 1, column 1: the certificate has no",
    );
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for end in 1..VERSION_1.trim_end().len() {
        let error = read(&VERSION_1.as_bytes()[..end]).unwrap_err();
        assert!(
            error.to_string().ends_with("the JSON is cut off"),
            "{error}"
        );
    }
}

#[test]
fn long_lists_and_deep_nesting_are_refused() {
    let steps = vec![r#"{"kind": "small"}"#; 100_001].join(",");
    let error = read(with_step(&steps).as_bytes()).unwrap_err();
    assert!(
        error
            .to_string()
            .ends_with("over the limit of 100000 steps or factors"),
        "{error}"
    );
    let nested = "[".repeat(100_000) + &"]".repeat(100_000);
    assert_refused(with_step(&nested), "line 2, column ");
}
