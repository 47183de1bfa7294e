//! The DER of parameters. Each is a SEQUENCE, and nothing in it names its kind.
//!
//! | Kind | Items |
//! |---|---|
//! | PKCS #3 | p, g, and perhaps the bits of a private value |
//! | X9.42 | p, g, q, and perhaps (p − 1)/q and a SEQUENCE with the seed |
//! | DSA | p, q, g |
//! | curve | a version, SEQUENCE (the field's type, p), SEQUENCE (a, b), the generator, its order, and perhaps its index |

use der::Tag::{BitString, Integer, ObjectIdentifier, OctetString, Sequence};
use der::asn1::AnyRef;
use der::{Decode, ErrorKind, Reader, SliceReader, Tagged};

use super::{ExplicitCurve, Group, ParameterKind, Parameters, from_digits, not_parameters};
use crate::number::limbs::{self, BINARY};
use crate::{Number, limits};

/// The object identifiers 1.2.840.10045.1.1 and 1.2.840.10045.1.2, of X9.62.
const PRIME_FIELD: &[u8] = b"\x2a\x86\x48\xce\x3d\x01\x01";
const BINARY_FIELD: &[u8] = b"\x2a\x86\x48\xce\x3d\x01\x02";

/// More items than any sequence of parameters has, and enough to tell a key.
const MOST_ITEMS: usize = 8;

/// The generator's order takes seconds to check at this size. OpenSSL stops at 661 bits.
const CURVE_BITS: u64 = 8192;

const SIGNED: &str = "an X.509 certificate or request";

const RSA_EXPONENT: u64 = 65_537;

const NAMED_CURVE: &str = "this is a named curve, with no numbers in the file: \
                           `openssl ecparam -param_enc explicit` writes them out";

/// Whether the bytes start as DER does, and as no text would.
pub(super) fn is_der(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [0x30, 0x80..=0x84, ..]
            | [0x30, _, 0x02 | 0x06, ..]
            | [0x30, _, 0x30, _, 0x06, ..]
            | [0x06, 1..=16, ..]
    )
}

/// Reads parameters of the kind that a PEM label gives, or else of the kind that they look like.
pub(super) fn read(
    bytes: &[u8],
    label: Option<ParameterKind>,
    line: usize,
) -> Result<Parameters, String> {
    let mut reader = SliceReader::new(bytes).map_err(damaged)?;
    let whole = AnyRef::decode(&mut reader).map_err(damaged)?;
    if whole.tag() == ObjectIdentifier {
        return Err(NAMED_CURVE.into());
    }
    let items = items(whole)?;
    if let Some(name) = other_kind(&items, label) {
        return Err(not_parameters(name));
    }
    let rest = reader.read_slice(reader.remaining_len()).map_err(damaged)?;
    if rest.iter().any(|byte| !b"\0\r\n".contains(byte)) {
        return Err("more data follows the DER parameters: only PEM may hold several".into());
    }
    let kind = label.map_or_else(|| apparent_kind(&items), Ok)?;
    let tags: Vec<_> = items.iter().map(Tagged::tag).collect();
    let at = |index: usize| natural(items[index]);
    let if_integer = |index: usize| (tags.get(index) == Some(&Integer)).then(|| at(index));
    let entry = |p, group| Parameters::new(line, kind, p, group);
    let subgroup = |q, g| Group::Subgroup { q, g };
    Ok(match (kind, &tags[..]) {
        (ParameterKind::Pkcs3, [Integer, Integer]) => entry(at(0)?, Group::SafePrime { g: at(1)? }),
        (ParameterKind::Pkcs3, [Integer, Integer, Integer]) if is_length(items[2]) => Parameters {
            // OpenSSL takes 0 for no length, as it does for no cofactor.
            private_bits: at(2)?.to_u64().filter(|&bits| bits > 0),
            ..entry(at(0)?, Group::SafePrime { g: at(1)? })
        },
        (
            ParameterKind::X942,
            [Integer, Integer, Integer]
            | [Integer, Integer, Integer, Integer | Sequence]
            | [Integer, Integer, Integer, Integer, Sequence],
        ) => Parameters {
            cofactor: if_integer(3).transpose()?,
            ..entry(at(0)?, subgroup(at(2)?, at(1)?))
        },
        (ParameterKind::Dsa, [Integer, Integer, Integer]) => {
            entry(at(0)?, subgroup(at(1)?, at(2)?))
        }
        (ParameterKind::Curve, [Integer, Sequence, Sequence, OctetString, Integer, ..]) => {
            let p = characteristic(items[1])?;
            Parameters {
                cofactor: if_integer(5).transpose()?.filter(|h| h.bits() > 0),
                curve: Some(curve(items[2], items[3])?),
                ..entry(p, Group::Curve { order: at(4)? })
            }
        }
        _ => return Err(misshapen(label)),
    })
}

/// Whether the bytes start with a certificate, a request or a revocation list.
pub(super) fn is_signed(bytes: &[u8]) -> bool {
    let whole = SliceReader::new(bytes).and_then(|mut reader| AnyRef::decode(&mut reader));
    let items = whole.map_err(damaged).and_then(items);
    items.is_ok_and(|items| other_kind(&items, None) == Some(SIGNED))
}

/// The name of the key or certificate that has these items, if any does.
fn other_kind(items: &[AnyRef<'_>], label: Option<ParameterKind>) -> Option<&'static str> {
    let tags: Vec<_> = items.iter().map(Tagged::tag).collect();
    let is = |index: usize, value: u64| natural(items[index]) == Ok(value.into());
    Some(match tags[..] {
        [Sequence, Sequence, BitString] => SIGNED,
        [Sequence, BitString] => "a public key",
        [Integer, Integer] if label.is_none() && is(1, RSA_EXPONENT) => "an RSA public key",
        // Encrypted; PKCS #8; SEC 1; RSA and DSA.
        [Sequence, OctetString]
        | [Integer, Sequence, OctetString, ..]
        | [Integer, OctetString, ..]
        | [Integer, Integer, Integer, Integer, Integer, Integer, ..] => "a private key",
        [Integer, Sequence] | [Integer, Sequence, Sequence] if is(0, 3) => {
            "a PKCS #12 store of keys"
        }
        _ => return None,
    })
}

/// Three integers fit three kinds. The one that divides p − 1 is q, and PKCS #3 has none.
fn apparent_kind(items: &[AnyRef<'_>]) -> Result<ParameterKind, String> {
    let (p, second, third) = match *items {
        [_, field, ..] if field.tag() == Sequence => return Ok(ParameterKind::Curve),
        [_, _] => return Ok(ParameterKind::Pkcs3),
        [p, second, third] if items.iter().all(|item| item.tag() == Integer) => {
            (natural(p)?, natural(second)?, natural(third)?)
        }
        _ => return Ok(ParameterKind::X942),
    };
    let is_long = |number: &Number| number.bits() > 32;
    let is_second_less = limbs::is_less(second.limbs(), third.limbs());
    let is_second_q = match (
        may_be_order(&second, &third, &p),
        may_be_order(&third, &second, &p),
    ) {
        (true, false) => true,
        (false, true) => false,
        // A small generator may divide p − 1 too.
        (true, true) => !is_second_less,
        // No private value is shorter than a byte, so this is a small g beside a damaged q.
        _ if is_long(&second) && matches!(third.to_u64(), Some(2..8)) => true,
        _ if is_length(items[2]) => return Ok(ParameterKind::Pkcs3),
        // Either kind will be rejected, so this only names it.
        _ => is_long(&second) && is_second_less,
    };
    Ok(match is_second_q {
        true => ParameterKind::Dsa,
        false => ParameterKind::X942,
    })
}

/// Whether q is odd and divides p − 1, and g^q is large enough to be 1 modulo p.
fn may_be_order(q: &Number, g: &Number, p: &Number) -> bool {
    let is_odd = q.limbs().first().is_some_and(|low| low % 2 == 1);
    let power_bits = q.to_u64().and_then(|q| q.checked_mul(g.bits()));
    is_odd && power_bits.is_none_or(|bits| bits >= p.bits()) && remainder(p, q) == [1]
}

/// By binary long division.
fn remainder(dividend: &Number, divisor: &Number) -> Vec<u64> {
    let mut rest = Vec::new();
    for place in (0..dividend.bits() as usize).rev() {
        let mut doubled = rest.clone();
        let bit = dividend.limbs()[place / 64] >> (place % 64) & 1;
        limbs::add::<BINARY>(&mut doubled, &[bit], 0);
        limbs::add::<BINARY>(&mut rest, &doubled, 0);
        if !limbs::is_less(&rest, divisor.limbs()) {
            limbs::subtract::<BINARY>(&mut rest, divisor.limbs());
        }
    }
    rest
}

/// Whether OpenSSL can load the integer as the length of private values.
fn is_length(item: AnyRef<'_>) -> bool {
    matches!(item.value(), [..0x80, rest @ ..] if rest.len() < 4)
}

fn characteristic(field: AnyRef<'_>) -> Result<Number, String> {
    let p = match items(field)?[..] {
        [kind, p] if kind.value() == PRIME_FIELD && p.tag() == Integer => natural(p)?,
        [kind, ..] if kind.value() == BINARY_FIELD => {
            return Err("this is a curve over a binary field: only prime fields are read".into());
        }
        _ => return Err("the curve's field is not a prime field".into()),
    };
    if p.bits() > CURVE_BITS {
        let limit = limits::exceeded(CURVE_BITS, "bits");
        return Err(format!("the curve's field is too large: {limit}"));
    }
    Ok(p)
}

fn curve(coefficients: AnyRef<'_>, generator: AnyRef<'_>) -> Result<ExplicitCurve, String> {
    match items(coefficients)?[..] {
        [a, b, ..] if a.tag() == OctetString && b.tag() == OctetString => Ok(ExplicitCurve {
            a: natural(a)?,
            b: natural(b)?,
            generator: match generator.value() {
                // The form of the point at infinity.
                [0, ..] => Number::default(),
                _ => natural(generator)?,
            },
        }),
        _ => Err(misshapen(Some(ParameterKind::Curve))),
    }
}

/// The first items of a sequence.
fn items(sequence: AnyRef<'_>) -> Result<Vec<AnyRef<'_>>, String> {
    if sequence.tag() != Sequence {
        return Err(misshapen(None));
    }
    let mut reader = SliceReader::new(sequence.value()).map_err(damaged)?;
    let next = || (!reader.is_finished()).then(|| AnyRef::decode(&mut reader).map_err(damaged));
    std::iter::from_fn(next).take(MOST_ITEMS).collect()
}

/// As OpenSSL reads it: without a sign, so a leading zero may be missing, or one too many.
fn natural(item: AnyRef<'_>) -> Result<Number, String> {
    from_digits(item.value(), 8)
}

fn misshapen(label: Option<ParameterKind>) -> String {
    let kind = label.map_or("Diffie–Hellman, DSA or curve".into(), |kind| {
        kind.to_string()
    });
    format!("the DER data does not have the shape of {kind} parameters")
}

/// The library's own messages may show bytes of the file.
fn damaged(error: der::Error) -> String {
    match error.kind() {
        ErrorKind::Incomplete { .. } => "the DER data is cut off".into(),
        _ => "the DER data is damaged".into(),
    }
}
