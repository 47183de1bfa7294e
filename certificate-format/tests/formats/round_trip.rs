//! Writing and then reading gives the same certificate, in every format.

use ecpp_certificate_format::{
    Certificate, Curve, Factor, Format, Kind, Number, Order, Split, Step, read, write,
};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

/// Makes one shape of step from any six numbers.
type Shape = fn([Number; 6]) -> Kind;

const PRIMO_4: [Shape; 4] = [
    |[s, t, j, u, ..]| elliptic(Order::Trace { s, t }, Curve::Invariant { j, t: u }),
    |[s, t, a, b, u, _]| elliptic(Order::Trace { s, t }, Curve::Coefficients { a, b, t: u }),
    |[s, base, ..]| n_minus_one(Split::Cofactor { s }, base),
    |[s, lucas_q, ..]| n_plus_one(Split::Cofactor { s }, None, lucas_q),
];

const PRIMO_3: [Shape; 4] = [
    |[s, q, j, t, ..]| elliptic(Order::Product { s, q }, Curve::Invariant { j, t }),
    |[s, q, a, b, t, _]| elliptic(Order::Product { s, q }, Curve::Coefficients { a, b, t }),
    |[s, q, base, ..]| n_minus_one(Split::Both { s, q }, base),
    |[s, q, lucas_q, ..]| n_plus_one(Split::Both { s, q }, None, lucas_q),
];

const PARI: [Shape; 1] =
    [|[s, t, a, x, y, _]| elliptic(Order::Trace { s, t }, Curve::Point { a, b: None, x, y })];

const MPU: [Shape; 9] = [
    PRIMO_3[0],
    PRIMO_3[1],
    |_| Kind::Small,
    |[m, q, a, b, x, y]| {
        elliptic(
            Order::Multiple { m, q },
            Curve::Point {
                a,
                b: Some(b),
                x,
                y,
            },
        )
    },
    |[q, base, ..]| n_minus_one(Split::Prime { q }, base),
    |[q, base, ..]| Kind::Bls3 { q, base },
    |[q, p, lucas_q, ..]| n_plus_one(Split::Prime { q }, Some(p), lucas_q),
    |[base, primes @ ..]| Kind::Lucas {
        primes: primes.into(),
        base,
    },
    |[q, a, b, ..]| factored(vec![factor(2.into(), Some(a)), factor(q, Some(b))]),
];

const JSON_2: [Shape; 1] = [|[q, a, r, s, t, lucas_p]| Kind::Combined {
    minus: vec![factor(q, Some(a)), factor(r, None)],
    plus: vec![s, t],
    lucas_p,
}];

fn elliptic(order: Order, curve: Curve) -> Kind {
    Kind::Elliptic { order, curve }
}

fn n_minus_one(split: Split, base: Number) -> Kind {
    Kind::NMinusOne { split, base }
}

fn n_plus_one(split: Split, lucas_p: Option<Number>, lucas_q: Number) -> Kind {
    Kind::NPlusOne {
        split,
        lucas_p,
        lucas_q,
    }
}

fn factored(factors: Vec<Factor>) -> Kind {
    Kind::FactoredNMinusOne { factors }
}

fn factor(prime: Number, witness: Option<Number>) -> Factor {
    Factor { prime, witness }
}

fn number() -> BoxedStrategy<Number> {
    let limb = prop_oneof![Just(0), Just(u64::MAX), 0..100u64, any::<u64>()];
    let parts = (any::<bool>(), vec(limb, 0..5));
    parts
        .prop_map(|(negative, limbs)| Number::from_limbs(negative, limbs))
        .boxed()
}

/// Certificates with steps of these shapes, whose first step is about the certificate's number.
fn certificates(
    shapes: &[Shape],
    n: impl Strategy<Value = Option<Number>>,
    fewest: usize,
) -> impl Strategy<Value = Certificate> {
    let numbers = proptest::array::uniform6(number());
    let step = (n, select(shapes.to_vec()), numbers)
        .prop_map(|(n, shape, numbers)| Step::new(n, shape(numbers)));
    (number(), vec(step, fewest..8)).prop_map(|(n, steps)| Certificate {
        n: steps.first().and_then(|first| first.n.clone()).unwrap_or(n),
        steps,
    })
}

/// PARI's N−1 certificates: step i rests on small primes and on step i + 1.
fn nested_certificates() -> impl Strategy<Value = Certificate> {
    let level = (any::<u64>(), number(), vec(any::<u64>(), 0..4));
    vec(level, 1..8).prop_map(|levels| {
        let n = |index: usize| Number::from_limbs(false, vec![levels[index].0, 1 + index as u64]);
        let step = |(index, (_, witness, small)): (usize, &(_, Number, Vec<u64>))| {
            let small = small.iter().map(|&prime| factor(prime.into(), None));
            let large =
                (index + 1 < levels.len()).then(|| factor(n(index + 1), Some(witness.clone())));
            Step::new(Some(n(index)), factored(small.chain(large).collect()))
        };
        Certificate {
            n: n(0),
            steps: levels.iter().enumerate().map(step).collect(),
        }
    })
}

fn assert_survives(certificate: Certificate, format: Format) {
    let text = write(&certificate, format).unwrap();
    assert_eq!(read(text.as_bytes()), Ok((format, certificate)), "{text}");
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1728),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn primo_4(certificate in certificates(&PRIMO_4, Just(None), 0)) {
        assert_survives(certificate, Format::Primo4);
    }

    #[test]
    fn primo_3(certificate in certificates(&PRIMO_3, Just(None), 0)) {
        assert_survives(certificate, Format::Primo3);
    }

    #[test]
    fn pari_vector(certificate in certificates(&PARI, number().prop_map(Some), 0)) {
        assert_survives(certificate, Format::Pari);
    }

    #[test]
    fn pari_n_minus_one(certificate in nested_certificates()) {
        assert_survives(certificate.clone(), Format::Pari);
        assert_survives(certificate, Format::Json);
    }

    #[test]
    fn mpu(certificate in certificates(&MPU, number().prop_map(Some), 1)) {
        assert_survives(certificate, Format::Mpu);
    }

    #[test]
    fn json(certificate in certificates(
        &[&PRIMO_4[..], &PRIMO_3, &PARI, &MPU, &JSON_2].concat(),
        option::of(number()),
        0,
    )) {
        assert_survives(certificate, Format::Json);
    }
}
