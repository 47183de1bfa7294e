use ecpp_certificate_format::{
    Group, Number, ParameterKind, Parameters, read_parameter_file, read_parameters,
};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::text::{gzip, utf16};

const INTEGER: u8 = 0x02;
const OCTETS: u8 = 0x04;
const OBJECT: u8 = 0x06;

/// A safe prime, its half, and a full-length generator.
const P: u64 = 0xFFFF_FFFF_FFFF_FA43;
const HALF: u64 = P / 2;
const G: u64 = P / 5;
const Q: u64 = 1 << 40;

fn item(tag: u8, content: &[u8]) -> Vec<u8> {
    let length = match u16::try_from(content.len()).unwrap().to_be_bytes() {
        [0, short @ ..128] => vec![short],
        [0, low] => vec![0x81, low],
        [high, low] => vec![0x82, high, low],
    };
    [&[tag], &length[..], content].concat()
}

fn integer(value: u64) -> Vec<u8> {
    let bytes = (64 - value.leading_zeros() as usize) / 8 + 1;
    item(INTEGER, &u128::from(value).to_be_bytes()[16 - bytes..])
}

fn sequence(items: &[Vec<u8>]) -> Vec<u8> {
    item(0x30, &items.concat())
}

fn integers(values: &[u64]) -> Vec<u8> {
    sequence(&values.iter().copied().map(integer).collect::<Vec<_>>())
}

fn curve(field_type: u8) -> Vec<u8> {
    let field = item(OBJECT, &[0x2a, 0x86, 0x48, 0xce, 0x3d, 1, field_type]);
    let octets = item(OCTETS, &[1]);
    sequence(&[
        integer(1),
        sequence(&[field, integer(P)]),
        sequence(&[octets.clone(), octets.clone()]),
        octets,
        integer(Q),
    ])
}

fn block(label: &str, der: &[u8]) -> String {
    pem::encode(&pem::Pem::new(label, der)).replace('\r', "")
}

#[track_caller]
fn entries(bytes: impl AsRef<[u8]>) -> Vec<Parameters> {
    read_parameters(bytes.as_ref()).unwrap()
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, part: &str) {
    let message = read_parameters(bytes.as_ref()).expect_err(part).to_string();
    assert!(
        message.contains(part),
        "{message:?} should contain {part:?}"
    );
}

#[test]
fn der_is_read_as_the_kind_that_its_label_would_give() {
    use ParameterKind::{Curve, Dsa, Pkcs3, X942};
    let safe = |g: u64| Group::SafePrime { g: g.into() };
    let subgroup = |q: u64, g: u64| Group::Subgroup {
        q: q.into(),
        g: g.into(),
    };
    let seeded = sequence(&[integer(P), integer(G), integer(Q), integers(&[1])]);
    for (der, label, kind, group) in [
        (integers(&[P, 2]), "DH", Pkcs3, safe(2)),
        (integers(&[P, G, 40]), "DH", Pkcs3, safe(G)),
        (integers(&[P, G, Q]), "X9.42 DH", X942, subgroup(Q, G)),
        (integers(&[P, G, HALF]), "X9.42 DH", X942, subgroup(HALF, G)),
        (integers(&[P, 2, Q]), "X9.42 DH", X942, subgroup(Q, 2)),
        (integers(&[P, G, Q, 7]), "X9.42 DH", X942, subgroup(Q, G)),
        (seeded, "X9.42 DH", X942, subgroup(Q, G)),
        (integers(&[P, Q, G]), "DSA", Dsa, subgroup(Q, G)),
        (integers(&[P, HALF, G]), "DSA", Dsa, subgroup(HALF, G)),
        (integers(&[P, Q, 2]), "DSA", Dsa, subgroup(Q, 2)),
        (integers(&[P, 2, 8]), "DH", Pkcs3, safe(2)),
        (integers(&[P, 2, 9999]), "DH", Pkcs3, safe(2)),
        (integers(&[P, HALF, 49]), "DSA", Dsa, subgroup(HALF, 49)),
        (integers(&[P, Q, HALF]), "X9.42 DH", X942, subgroup(HALF, Q)),
        (curve(1), "EC", Curve, Group::Curve { order: Q.into() }),
    ] {
        let read = entries(&der);
        assert_eq!(
            (read[0].kind, &read[0].p, &read[0].group),
            (kind, &P.into(), &group)
        );
        assert_eq!(entries(gzip(&der)), read);
        assert_eq!(entries(block(&format!("{label} PARAMETERS"), &der)), read);
    }
}

#[test]
fn text_may_be_saved_in_any_way_and_hold_several_entries() {
    let text = format!(
        "Groups of 2026\n```\n{}\n  {}# Time Type\n\
         20260101000000 2 6 100 63 5 ffffffff\\\nFFFF\nFA43 # wrapped\n\n0\t2\t6\t100\t4\t2\t17\n```",
        block("DSA PARAMETERS", &integers(&[P, Q, G])),
        block("EC PARAMETERS", &curve(1))
            .replace('\n', " \n\n")
            .replace("AQ", "A\nQ"),
    );
    let read = entries(&text);
    let starts: Vec<_> = read
        .iter()
        .map(|entry| text.lines().nth(entry.line - 1).unwrap())
        .collect();
    assert!(starts[..2].iter().all(|line| line.contains("BEGIN")) && starts[3].ends_with("17"));
    let sizes: Vec<_> = read
        .iter()
        .map(|entry| (entry.p.clone(), entry.stated_bits))
        .collect();
    let p = || Number::from(P);
    assert_eq!(
        sizes,
        [
            (p(), None),
            (p(), None),
            (p(), Some(64)),
            (23.into(), Some(5))
        ]
    );
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    assert_eq!(entries(gzip(&utf16(&marked, u16::to_le_bytes))), read);
}

#[test]
fn a_printed_size_belongs_to_the_block_with_its_prime() {
    let printed =
        "DH Parameters: (65 bit)\nP:   \n    00:ff:ff:ff:ff:ff:ff:\n    fa:43\nG:    2 (0x2)\n";
    let dh = |p| block("DH PARAMETERS", &integers(&[p, 2]));
    let read = entries(format!("{}{printed}{}", dh(P), dh(23)));
    assert_eq!((read[0].stated_bits, read[1].stated_bits), (Some(65), None));
}

#[test]
fn what_is_not_parameters_is_named() {
    let (empty, octets, bits) = (
        sequence(&[item(OBJECT, &[42])]),
        item(OCTETS, &[1]),
        item(3, &[0]),
    );
    for (der, name) in [
        (integers(&[0, P, Q, G, 5, 7]), "a private key"),
        (
            sequence(&[integer(0), empty.clone(), octets.clone()]),
            "a private key",
        ),
        (sequence(&[integer(1), octets.clone()]), "a private key"),
        (sequence(&[empty.clone(), octets]), "a private key"),
        (sequence(&[empty.clone(), bits.clone()]), "a public key"),
        (
            sequence(&[empty.clone(), empty, bits]),
            "an X.509 certificate",
        ),
        (item(OBJECT, &[0x2b, 0x81, 4, 0, 0x22]), "a named curve"),
        (curve(2), "a binary field"),
    ] {
        assert_refused(&der, name);
        assert_refused(block("EC PARAMETERS", &der), name);
    }
    assert_refused(integers(&[P, 65_537]), "an RSA public key");
    let good = block("DH PARAMETERS", &integers(&[P, 2]));
    assert_refused(
        good.clone() + &block("EC PRIVATE KEY", b"x"),
        "line 4: this is a private key",
    );
    assert_refused(
        block("CERTIFICATE", b"x") + &good,
        "line 1: this is an X.509 certificate",
    );
    assert_refused(block("PKCS7", b"x"), "line 1: this PEM block is not of");
    assert_refused("ssh-ed25519 AAAA", "a public key");
    assert_refused("secret", "not a parameter file");
    assert_refused("", "not a parameter file");
}

#[test]
fn damage_is_refused_and_hides_no_entry() {
    let der = integers(&[P, 2]);
    let good = block("DH PARAMETERS", &der);
    for length in 3..der.len() {
        assert_refused(&der[..length], "cut off");
    }
    assert_refused(der.repeat(2), "more data follows");
    assert_refused(
        sequence(&[item(INTEGER, &[1; 8193]), integer(2)]),
        "limit of 65536 bits",
    );
    assert_refused(block("DSA PARAMETERS", &der), "shape of DSA parameters");
    assert_refused(
        block("DH PARAMETERS", &integers(&[P, G, Q])),
        "shape of PKCS #3",
    );
    assert_refused(good.replace("//", "/!"), "line 1: the PEM block is damaged");
    assert_refused(
        format!("{good}{}", &good[..40]),
        "line 4: the PEM block has no end",
    );
    assert_refused(
        format!("{good}{}", &good[1..]),
        "line 4: the line that opens",
    );
    assert_refused(
        format!("{good}{}", &good[30..]),
        "line 5: the line that opens",
    );

    let row = "20260101000000 2 6 100 4 5 17\n";
    for (from, to, cause) in [
        (" 17", "", "expected the seven fields"),
        (" 17", " 17 1", "expected the seven fields"),
        (" 2 ", " x ", "expected the seven fields"),
        (" 4 ", " -4 ", "the size is not"),
        (" 5 ", " -5 ", "the generator is not"),
        ("17", "1G", "the modulus is not"),
    ] {
        let damaged = row.replace(from, to);
        assert_refused(format!("{damaged}{row}"), &format!("line 1: {cause}"));
    }
    let long = format!("2026 22 6 100 127 2 {}", "F".repeat(32));
    assert!(entries(&long)[0].flaw.is_some());
    assert_refused(&long[9..], "line 1 is other data, or damaged");
    assert_refused(format!("{row}words"), "line 2: expected the seven fields");
    assert_refused(row.repeat(100_001), "line 100001: over the limit");
}

#[test]
fn three_integers_are_told_apart_by_what_divides_p_minus_1() {
    use ParameterKind::{Dsa, Pkcs3, X942};
    // 2^61 − 2 has the factors 3, 5, 7, 151, 331 and 1321.
    let p = (1 << 61) - 1;
    for (numbers, kind) in [
        ([23, 11, 2], Dsa),
        ([23, 2, 11], X942),
        ([23, 5, 4], Pkcs3),
        ([p, 1321, 1 << 50], Dsa),
        ([p, 1 << 50, 1321], X942),
        ([p, 151, 1321], X942),
        ([p, 1321, 151], Dsa),
        ([p, 5, 60], Pkcs3),
        ([p, 2, 15], Pkcs3),
    ] {
        assert_eq!(entries(integers(&numbers))[0].kind, kind, "{numbers:?}");
    }
}

#[test]
fn integers_have_no_sign_as_for_openssl() {
    for bytes in [&[0x83][..], &[0, 0x83], &[0, 0, 0x83]] {
        let der = sequence(&[item(INTEGER, bytes), integer(2)]);
        assert_eq!(entries(der)[0].p, 131.into());
    }
}

#[test]
fn a_row_is_used_or_dropped_as_by_sshd() {
    for (start, fault) in [
        ("x 2 6 100", None),
        (";2026 +2 006 +100", None),
        ("2026# 2 30 1073741824", None),
        ("2026 4 2 100", Some("type 4 is a candidate")),
        ("2026 0 0 0", Some("type 0 is not 2")),
        ("2026 2 0 100", Some("never tested")),
        ("2026 2 7 100", Some("marks it as composite")),
        ("2026 2 32 100", Some("unknown flags")),
        ("2026 2 6 0", Some("number of tries")),
        ("2026 2 6 1073741825", Some("number of tries")),
    ] {
        let text = format!("{start} 4 5 17\n2026 2 6 100 5 5 2F\n");
        let file = read_parameter_file(text.as_bytes()).unwrap();
        let [first, second] = &file.entries[..] else {
            panic!("{start}");
        };
        assert!(first.p == 23.into() && second.flaw.is_none() && file.notices.is_empty());
        match (&first.flaw, fault) {
            (Some(("sshd-drops", reason)), Some(part)) => {
                assert!(reason.contains(part), "{reason}")
            }
            (flaw, _) => assert!(flaw.is_none() && fault.is_none(), "{start}"),
        }
    }
}

#[test]
fn a_row_that_sshd_drops_for_its_layout_is_read_and_named() {
    let row = "2026 2 6 100 4 5 17\n";
    for (from, to) in [
        (" 6 ", "\t6\t"),
        (" 6 ", "  6 "),
        ("17", "17 "),
        ("17", "17 # a note"),
        ("17", "1\n7"),
        ("17", "0x17"),
    ] {
        let text = row.to_owned() + &row.replace(from, to).repeat(2);
        let file = read_parameter_file(text.as_bytes()).unwrap();
        assert_eq!(
            Vec::from_iter(file.entries.iter().map(|entry| &entry.p)),
            [&23.into(); 3]
        );
        assert!(file.notices[0].starts_with("line 2: sshd would drop this row and 1 more"));
    }
}

#[test]
fn what_sshd_or_openssl_would_load_never_passes_as_a_comment() {
    let (row, hidden) = ("2026 2 6 100 4 5 17\n", "2 6 100 4 2 19\n");
    assert_eq!(entries(format!(" # {hidden}#2026 {hidden}{row}")).len(), 1);
    for start in [
        "\u{feff}#",
        "\u{a0}#",
        "\x0c#",
        "\"\r#\"",
        "\"a 2 6 100 4 5 17 #\"",
    ] {
        assert_refused(format!("{start} {hidden}{row}"), "line 1: sshd may load");
    }
    let good = block("DH PARAMETERS", &integers(&[P, 2]));
    let commented = String::from_iter(good.lines().map(|line| format!("# {line}\n")));
    assert_eq!(entries(commented + &good).len(), 1);
    let opening = "-----BEGIN DH PARAMETERS-----\n";
    assert_refused(
        format!("{:#<254}{opening}{good}", ""),
        "line 1: OpenSSL may load",
    );
    assert_refused(
        good.replacen("\nMA", "\nMA\n\n", 1),
        "a blank line makes OpenSSL",
    );
    let long_form = [
        b"\x30\x85\0\0\0\0\x06\x02\x01\x19\x02\x01\x02\n",
        good.as_bytes(),
    ];
    assert!(read_parameters(&long_form.concat()[..]).is_err());
}

#[test]
fn titles_pass_and_stray_data_does_not() {
    let files = [
        block("DH PARAMETERS", &integers(&[P, 2])),
        "2026 2 6 100 4 5 17\n".into(),
        "1:N:5\n".into(),
    ];
    for file in files {
        for title in [
            "Made on 25 12 2026",
            "2026-12-25 12:30:45",
            "Groups of 2048, 3072 and 4096 bits; see /usr/share/doc/openssh/README",
            "https://example.invalid/A1/B2/C3/D4/E5/F6/G7/H8/I9/J0",
            "Generator: OpenSSL 3.0",
            "; old",
            "....+.......+..........+...++*++*++*++*++*++*++*",
            "==========================================",
        ] {
            assert_eq!(entries(format!("{title}\n{file}"))[0].line, 2, "{title}");
        }
        for data in [
            "p = CF5A4811ECF073280736C28BD1DBFC4D",
            "FFFFFFFF FFFFFFFF C90FDAA2 2168C234",
            "00:b2:f3:a9:22:b1:bb:4a:d2:44:4d:76:cf:ad:f8:",
            "MFYCUQDPWkgR7PBzKAc2wovR2/xN7kC5bneeSrVvMMk78sxsIQ94Kep4vvdybyX6",
        ] {
            assert_refused(format!("{data}\n{file}"), "line 1: this looks like data");
        }
    }
}

#[test]
fn a_certificate_beside_parameters_is_named_and_passed_over() {
    let part = sequence(&[item(OBJECT, &[42])]);
    let certificate = block(
        "CERTIFICATE",
        &sequence(&[part.clone(), part, item(3, &[0])]),
    );
    let printed = format!("Certificate:\n    Modulus:\n        {}\n", "ab:".repeat(15));
    let dh = block("DH PARAMETERS", &integers(&[P, 2]));
    let file = read_parameter_file(format!("{printed}{certificate}{dh}").as_bytes()).unwrap();
    assert_eq!(file.entries.len(), 1);
    assert_eq!(file.notices, ["line 4: passed over an X.509 certificate"]);
    assert_refused(certificate, "line 1: this is an X.509 certificate, not");
    assert_refused(
        dh.replace("DH PARAMETERS", "CERTIFICATE") + &dh,
        "by its label",
    );
}

#[test]
fn a_printout_must_agree_with_its_block() {
    let dsa = |p| block("DSA PARAMETERS", &integers(&[p, 11, 2]));
    let printed = "DSA-Parameters: (5 bit)\nP: 23 (0x17)\nQ:\n    0b\nG: 2 (0x2)\n";
    let flaws = |text: String| Vec::from_iter(entries(text).iter().map(|e| e.flaw.is_some()));
    for (from, to, is_wrong) in [
        ("", "", false),
        ("23 (0x17)", "29 (0x1d)", true),
        ("0b", "0d", true),
        ("2 (0x2)", "3 (0x3)", true),
    ] {
        let other = printed.replace(from, to);
        let above = format!("{printed}{}{other}{}", dsa(23), dsa(23));
        let below = format!("{}{printed}{}{other}", dsa(23), dsa(23));
        assert_eq!([flaws(above), flaws(below)], [[false, is_wrong]; 2], "{to}");
    }
    assert_eq!(
        entries(printed.replace("5 bit", "9 bit") + &dsa(23))[0].stated_bits,
        Some(9)
    );
    assert_refused(printed, "line 1: this is OpenSSL's text with no PEM block");
}

#[test]
fn srp_has_a_base_64_of_its_own() {
    let read = entries("1:N:5\n# More\n2:1./a00000000z:2\n");
    assert_eq!((read[0].kind, &read[0].p), (ParameterKind::Srp, &23.into()));
    assert_eq!(format!("{:X}", read[1].p), "1FBF90000000000003D");
    assert_refused("1:N+:5", "line 1: N is not a number in SRP's base 64");
}

/// An entry of one of the three layouts of text, for a number of 256 bits.
fn written(layout: usize, bytes: [u8; 32]) -> String {
    let bytes = [&[bytes[0] | 0x80], &bytes[1..]].concat();
    let digits = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz./";
    match layout {
        0 => {
            let p = String::from_iter(bytes.iter().map(|byte| format!("{byte:02X}")));
            format!("20260101000000 2 6 100 255 2 {p}\n")
        }
        1 => {
            let digit = |byte: &u8| char::from(digits[usize::from(byte % 64)]);
            format!(
                "1:Z{}:2\n",
                String::from_iter(bytes.iter().chain(&bytes).map(digit))
            )
        }
        _ => block(
            "DH PARAMETERS",
            &sequence(&[item(INTEGER, &bytes), integer(2)]),
        ),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_entry_is_never_simply_dropped(
        layout in 0..3_usize,
        numbers: [[u8; 32]; 3],
        victim in 0..3_usize,
        harm in 0..6,
        place: Index,
        // `#` at the start makes a comment, which is no damage.
        typed in "[ -\"$-~—\t\n]{1,3}",
    ) {
        let mut parts = numbers.map(|bytes| written(layout, bytes));
        let text = parts[victim].trim_end().to_owned();
        let at = place.index(text.len());
        let mut lines = Vec::from_iter(text.lines());
        parts[victim] = match harm {
            0 => format!("{typed}{text}\n"),
            // A cut leaves more than a ruler of five dashes.
            1 => format!("{}\n", &text[..at.max(6)]),
            2 => format!("{}\n", &text[at.min(text.len() - 30)..]),
            3 => format!("{}{typed}{}\n", &text[..at], &text[at + 1..]),
            4 => format!("{}{}\n", &text[..at], &text[at + 1..]),
            _ => {
                let moved = lines.remove(place.index(lines.len()));
                parts[(victim + 1) % 3] += &format!("{moved}\n");
                String::from_iter(lines.iter().map(|line| format!("{line}\n")))
            }
        };
        let damaged = format!("A title\n{}", parts.concat());
        match read_parameters(damaged.as_bytes()) {
            Ok(entries) => prop_assert_eq!(entries.len(), 3, "{}", damaged),
            Err(error) => prop_assert!(error.line().is_some(), "{}\n{}", error, damaged),
        }
    }
}
