//! `verify-minimal` against `verify`: wherever both read a file, they give the same verdict.

#![no_main]

#[path = "../../verifier/minimal/src/main.rs"]
#[expect(dead_code, reason = "only the command line is left out")]
mod minimal;

use ecpp_certificate_format::{Certificate, read};
use ecpp_verifier::{Backend, Plan, outline};
use minimal::{Fault, judge};

/// `verify` refuses these even in a true proof: a number that is far from reduced, a chain that
/// implies too many digits, and a needless step from a small prime to itself.
const STRICTER_IN_VERIFY: [&str; 3] = ["field-size", "chain-size", "no-cycle"];

/// `verify` drops the steps that a proof does not need, and sorts the others.
fn is_one_chain(certificate: &Certificate) -> bool {
    let needed = outline(certificate).expect("it is a proof");
    (needed.iter().map(|(_, step)| step.position())).eq(1..=certificate.steps.len())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let text = String::from_utf8_lossy(data);
    let prime = match judge(&text, None) {
        Ok(prime) => Some(prime),
        Err(fault) => {
            let is_unread = matches!(fault, Fault::Expected(..));
            let message = fault.locate(&text).message;
            assert!(message.starts_with("line ") && message.is_ascii());
            if is_unread {
                return;
            }
            None
        }
    };
    let Ok((_, certificate)) = read(data) else {
        // `verify` finds fault with more of what both ignore: Primo's remarks and unused keys.
        return assert!(prime.is_none() || text.contains("[Candidate]"));
    };
    let verdict = Plan::new(&certificate).and_then(|plan| plan.verify(Backend::portable(), |_| ()));
    match (prime, verdict) {
        (Some(prime), Ok(n)) => assert_eq!(prime.value().limbs(), n.limbs()),
        (Some(_), Err(why)) => assert!(STRICTER_IN_VERIFY.contains(&why.hypothesis()), "{why}"),
        (None, Ok(_)) => assert!(!is_one_chain(&certificate)),
        (None, Err(_)) => {}
    }
});
