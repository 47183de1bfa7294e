//! The expression grammar, from a command line, a file and a formula, and the evaluator.

#![no_main]

use ecpp_certificate_format::{Expression, Formula};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let text = String::from_utf8_lossy(data);
    ecpp_fuzz::check_expression(match data.len() % 5 {
        0 => Formula::parse(&text).and_then(|formula| formula.at(&7.into())),
        1 | 2 => Expression::parse(&text),
        _ => Expression::read(data),
    });
});
