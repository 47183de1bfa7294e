//! What the fuzz targets demand of any input, beyond no panic and no hang.

mod expression;

use ecpp_certificate_format::{Certificate, Format, printable, read, read_all, write};
pub use expression::check_expression;
use num_bigint::BigUint;

const FORMATS: [Format; 5] = [
    Format::Primo3,
    Format::Primo4,
    Format::Pari,
    Format::Mpu,
    Format::Json,
];

/// An error is safe to print. A certificate survives JSON unchanged, and whatever is written of it
/// in any format reads back as that format and about the same number.
pub fn check_reader(data: &[u8]) {
    let all = match read_all(data) {
        Ok(all) => all,
        Err(error) => return check_message(&error.to_string()),
    };
    assert!(all.is_sorted_by(|first, next| first.last_line < next.line));
    assert_eq!(read(data).is_ok(), all.len() == 1);
    for found in all {
        for format in FORMATS {
            match write(&found.certificate, format) {
                Ok(text) => check_written(&found.certificate, format, &text),
                Err(error) => check_message(&error.to_string()),
            }
        }
    }
}

/// [`check_reader`], with `header` put first so that the input reaches that format's parser.
pub fn check_reader_under(header: &[u8], data: &[u8]) {
    check_reader(&[header, data.strip_prefix(header).unwrap_or(data)].concat());
}

fn check_written(original: &Certificate, format: Format, text: &str) {
    let (found, again) = read(text.as_bytes()).expect("what is written can be read");
    assert_eq!((found, &again.n), (format, &original.n));
    assert_eq!(write(&again, format).as_deref(), Ok(text));
    if format == Format::Json {
        assert_eq!(&again, original);
    }
}

/// A message is short and has no control characters.
pub fn check_message(message: &str) {
    assert_eq!(printable(message), message);
    assert!(message.len() < 2500, "{message}");
}

/// The number with these limbs, least significant first.
pub fn from_limbs(limbs: &[u64]) -> BigUint {
    let bytes: Vec<_> = limbs.iter().flat_map(|limb| limb.to_le_bytes()).collect();
    BigUint::from_bytes_le(&bytes)
}
