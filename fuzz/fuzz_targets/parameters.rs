//! Parameter files: moduli, SRP's rows, PEM and DER, and the relations between their numbers.

#![no_main]

use ecpp_certificate_format::{Group, limits, read_parameter_file};
use ecpp_fuzz::{check_message, from_limbs};
use ecpp_verifier::judge_parameters;

/// Larger numbers take the same paths, only more slowly.
const LARGEST_BITS: u64 = 1024;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let entries = match read_parameter_file(data) {
        Ok(file) => {
            file.notices.iter().for_each(|notice| check_message(notice));
            file.entries
        }
        Err(error) => return check_message(&error.to_string()),
    };
    assert!(!entries.is_empty() && entries.is_sorted_by_key(|entry| entry.line));
    for entry in entries {
        assert!(!entry.p.is_negative() && entry.p.bits() <= limits::PARAMETER_BITS);
        if entry.p.bits() > LARGEST_BITS {
            continue;
        }
        match (judge_parameters(&entry), &entry.group) {
            (Err(rejection), _) => check_message(&rejection.to_string()),
            (Ok(_), Group::Subgroup { q, g }) => {
                let [p, q, g] = [&entry.p, q, g].map(|number| from_limbs(number.limbs()));
                assert!(g.bits() > 1 && g.modpow(&q, &p) == 1_u32.into());
                let j = entry.cofactor.as_ref().map(|j| from_limbs(j.limbs()));
                assert!(j.is_none_or(|j| j == &p / &q));
                assert_eq!(p % q, 1_u32.into());
            }
            (Ok(promise), _) => check_message(&promise.conclusion),
        }
    }
});
