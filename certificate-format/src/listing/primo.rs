//! Primo 1's report: `N = …`, then `1) N-1 Test` and so on, with Format 3's letters in decimal.

use super::{Layout, assignment};
use crate::primo::{StepType, Version, kind_of_type};
use crate::syntax::{quote, trim};
use crate::{Certificate, ReadError};

const LAYOUT: Layout = Layout {
    heading: |line| {
        let (number, title) = line.split_once(')')?;
        Some((number.parse().ok()?, trim(title)))
    },
    first_number: 1,
    is_remark,
};

/// `PRIMO 1.0.0 - Primality Certificate`
pub(crate) fn is_header(line: &str) -> bool {
    let is =
        |part: Option<&str>, words: &str| part.is_some_and(|part| part.eq_ignore_ascii_case(words));
    let (start, end) = ("PRIMO ", "Primality Certificate");
    is(line.get(..start.len()), start) && is(line.get(line.len().saturating_sub(end.len())..), end)
}

/// `3) EC Test`
pub(crate) fn opens_test(line: &str) -> bool {
    let titles = ["N-1 Test", "N+1 Test", "EC Test", "SPP Test"];
    (LAYOUT.heading)(line).is_some_and(|(_, title)| titles.contains(&title))
}

/// Rules, sizes, times, and `N = Candidate` or `N = R of preceding test`.
fn is_remark(line: &str) -> bool {
    match assignment(line) {
        Some((key, value)) => {
            key.eq_ignore_ascii_case("N") && value.starts_with(char::is_alphabetic)
        }
        None => !line.bytes().all(|byte| byte.is_ascii_digit()),
    }
}

/// Reads the certificate whose header is at `start`, a part of `text`.
pub(crate) fn read(text: &str, start: &str) -> Result<Certificate, ReadError> {
    let (mut preamble, blocks) = LAYOUT.read(text, start)?;
    let n = preamble.take("N")?;
    preamble.finish()?;
    let count = blocks.len();
    let mut steps = Vec::with_capacity(count);
    for (number, mut block) in (1..).zip(blocks) {
        let fields = &mut block.fields;
        let step_type = match block.title.to_ascii_uppercase().as_str() {
            "N-1 TEST" => StepType::NMinusOne,
            "N+1 TEST" => StepType::NPlusOne,
            "EC TEST" if fields.has("J") => StepType::Invariant,
            "EC TEST" => StepType::Coefficients,
            "SPP TEST" if number == count => StepType::Last,
            "SPP TEST" => return Err(fields.error("is an SPP test, but is not the last")),
            _ => {
                return Err(fields.error(&format!("is of an unknown kind, {}", quote(block.title))));
            }
        };
        let kind = kind_of_type(fields, step_type, Version::Three)?;
        block.fields.finish()?;
        steps.extend(kind.map(|kind| block.origin.step(None, kind)));
    }
    Ok(Certificate { n, steps })
}
