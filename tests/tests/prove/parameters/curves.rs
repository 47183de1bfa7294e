//! The relations of explicit curves, against PARI's counts of points and OpenSSL's named curves.

use ecpp_certificate_format::read_parameters;
use ecpp_tests::gp;
use ecpp_verifier::judge_parameters;

use super::relations::{der, der_integer};
use super::samples::is_installed;
use super::*;

/// The hypothesis that fails, or `holds`, for a curve over a field whose elements take two bytes.
fn finding([p, a, b, order, cofactor]: [u32; 5], form: u8, point: &[u32]) -> &'static str {
    let bytes = |value: &u32| u16::try_from(*value).unwrap().to_be_bytes();
    let integer = |value: u32| der_integer(&value.into());
    let field = [der(6, b"\x2a\x86\x48\xce\x3d\x01\x01"), integer(p)];
    let generator = [form].into_iter().chain(point.iter().flat_map(bytes));
    let items = [
        integer(1),
        der(0x30, &field.concat()),
        der(0x30, &[a, b].map(|value| der(4, &bytes(&value))).concat()),
        der(4, &Vec::from_iter(generator)),
        integer(order),
        integer(cofactor),
    ];
    let entry = &read_parameters(&der(0x30, &items.concat())[..]).unwrap()[0];
    judge_parameters(entry).map_or_else(|fault| fault.hypothesis(), |_| "holds")
}

#[test]
fn each_relation_of_a_curve_is_held_to() {
    // A point of the largest prime order, and an x that is on no point.
    let script = "setrand(1); for(i = 1, 40, p = randomprime([30000, 60000]); \
        until(#E, a = random(p); b = random(p); E = ellinit([a, b], p)); \
        m = ellcard(E); n = vecmax(factor(m)[, 1]); \
        until(G != [0], G = random(E); k = ellorder(E, G); G = if(k % n, [0], ellmul(E, G, k / n))); \
        until(!#ellordinate(E, u), u = random(p)); \
        print(strjoin([p, a, b, n, m / n, lift(G[1]), lift(G[2]), u, nextprime(n + 1)], \" \")))";
    let printed = gp(script);
    assert_eq!(printed.lines().count(), 40);
    for line in printed.lines() {
        let numbers = Vec::from_iter(line.split(' ').map(|word| word.parse::<u32>().unwrap()));
        let [p, a, b, n, h, x, y, off, other] = numbers[..] else {
            panic!("{line}");
        };
        let (curve, odd) = ([p, a, b, n, h], (y % 2) as u8);
        for (curve, form, point, expected) in [
            (curve, 4, &[x, y][..], "holds"),
            (curve, 2 + odd, &[x], "holds"),
            (curve, 6 + odd, &[x, y], "holds"),
            ([p, a, b, n, 0], 4, &[x, y], "holds"),
            (curve, 7 - odd, &[x, y], "generator-range"),
            (curve, 4, &[x], "generator-range"),
            (curve, 4, &[p, y], "generator-range"),
            (curve, 0, &[], "generator-range"),
            (curve, 2, &[off], "on-curve"),
            ([p, a, b + 1, n, h], 4, &[x, y], "on-curve"),
            ([p, p - 3, 2, n, h], 4, &[x, y], "non-singular"),
            ([p, a, b, other, h], 4, &[x, y], "generator-order"),
            ([p, a, b, n, 2 * h], 4, &[x, y], "cofactor"),
            ([p, a, b, n * h * 2, 1], 4, &[x, y], "prime"),
        ] {
            assert_eq!(finding(curve, form, point), expected, "{line}: {form}");
        }
    }
}

#[test]
fn openssls_curves_hold_in_every_form_and_agree_with_their_text() {
    if !is_installed("openssl") {
        return;
    }
    let script = "for name in secp112r2 secp160r1 secp224r1 secp256k1 secp521r1; do
        for form in compressed hybrid uncompressed; do
            openssl ecparam -name $name -param_enc explicit -conv_form $form -text
        done; done";
    let text = run(&mut Scratch::new().shell(script)).stdout;
    let entries = read_parameters(text.as_bytes()).unwrap();
    assert_eq!(entries.len(), 15);
    for (index, entry) in entries.iter().enumerate() {
        let ending = format!("the cofactor is {}", if index < 3 { 4 } else { 1 });
        assert!(
            judge_parameters(entry)
                .unwrap()
                .conclusion
                .ends_with(&ending)
        );
    }
}
