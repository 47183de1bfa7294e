//! The crate through its public interface: what each text means, and what each fault is called.

mod damage;
mod expression;
mod json;
mod list;
mod listing;
mod mpu;
mod notation;
mod number_file;
mod parameters;
mod pari;
mod primo;
mod round_trip;
mod several;
mod text;

use ecpp_certificate_format::{Certificate, Kind, Number, read};

fn number(value: i128) -> Number {
    let magnitude = value.unsigned_abs();
    Number::from_limbs(value < 0, vec![magnitude as u64, (magnitude >> 64) as u64])
}

#[track_caller]
fn certificate(text: impl AsRef<[u8]>) -> Certificate {
    read(text.as_ref()).unwrap().1
}

#[track_caller]
fn kinds(text: &str) -> Vec<Kind> {
    certificate(text)
        .steps
        .into_iter()
        .map(|step| step.kind)
        .collect()
}

#[track_caller]
fn origins(text: &str) -> Vec<String> {
    let steps = certificate(text).steps.into_iter();
    steps.map(|step| step.origin.unwrap().to_string()).collect()
}

/// Asserts that the text is refused, with a message that starts as given.
#[track_caller]
fn assert_refused(text: impl AsRef<[u8]>, start: &str) {
    let message = read(text.as_ref()).map(drop).expect_err(start).to_string();
    assert!(
        message.starts_with(start),
        "{message:?} should start with {start:?}"
    );
}
