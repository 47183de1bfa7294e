//! Whether a certificate is for the number that was asked about.

use ecpp_certificate_format::{Certificate, Number};

use crate::{Rejection, abbreviate};

/// How many digits are shown on each side of the first that differs.
const CONTEXT: usize = 6;

/// Rejects a certificate that is for another number, with the hypothesis `expected-number`.
///
/// Two numbers of one length may be shortened alike, so the reason shows where they differ.
///
/// ```
/// let (_, certificate) = ecpp_certificate_format::read("1000000000000000003".as_bytes())?;
/// let other = 1_000_000_000_700_000_003.into();
/// let rejection = ecpp_verifier::expect(&certificate, &other).unwrap_err();
/// let place = "differ first at digit 11: ...000000[0]000000... against ...000000[7]000000...";
/// assert!(rejection.to_string().ends_with(place));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn expect(certificate: &Certificate, expected: &Number) -> Result<(), Rejection> {
    if certificate.n == *expected {
        return Ok(());
    }
    let place = difference(&certificate.n.to_string(), &expected.to_string()).unwrap_or_default();
    let (found, expected) = (abbreviate(&certificate.n), abbreviate(expected));
    let reason = format!(
        "the certificate is for another number, {found}, than the expected {expected}{place}"
    );
    Err(Rejection::new("expected-number", reason))
}

/// Nothing for numbers that are short, or that differ in length or sign.
fn difference(a: &str, b: &str) -> Option<String> {
    if a.len() != b.len() || a.len() <= 2 * CONTEXT || a.starts_with('-') || b.starts_with('-') {
        return None;
    }
    let at = a.bytes().zip(b.bytes()).position(|(a, b)| a != b)?;
    let (start, end) = (at.saturating_sub(CONTEXT), a.len().min(at + 1 + CONTEXT));
    let dots = |is_cut| if is_cut { "..." } else { "" };
    let (left, right) = (dots(start > 0), dots(end < a.len()));
    let [a, b] = [a, b].map(|n| {
        let (before, digit, after) = (&n[start..at], &n[at..=at], &n[at + 1..end]);
        format!("{left}{before}[{digit}]{after}{right}")
    });
    Some(format!(
        "; they differ first at digit {}: {a} against {b}",
        at + 1
    ))
}
