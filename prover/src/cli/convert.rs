//! `prove --convert`: somebody's certificate, checked, in another format, and checked again.

use std::path::Path;

use super::arguments::Arguments;
use super::console::Console;
use super::failure::{Failure, Status};
use super::{signals, streams};
use crate::files::Durability;
use crate::number::{shortened, to_integer};
use crate::{Prover, certificate};

pub(super) fn run(
    path: &Path,
    arguments: &Arguments,
    prover: &Prover,
    console: Console,
) -> Result<(), Failure> {
    signals::stop_on_signal(console, "nothing was written".into());
    let (source, original) = streams::read(path, |file| ecpp_certificate_format::read(file))?;
    let (name, n) = (streams::input_name(path), to_integer(&original.n));

    console.show(0.0, true, || format!("checking {name}"));
    ecpp_verifier::verify(&original).map_err(|fault| {
        Failure::new(Status::NotPrime, format!("{name} proves nothing: {fault}"))
    })?;
    let text = certificate::resolve(&original)
        .and_then(|deductions| certificate::write(&n, &deductions, arguments.format))
        .map_err(|reason| Failure::new(Status::NoProof, format!("{name}: {reason}")))?;
    console.show(0.5, true, || "checking the result".into());
    certificate::self_check(&text, &n, &prover.workers())?;
    console.clear_bar();

    // The output may replace the only copy of the proof.
    streams::write(
        arguments.output.as_deref(),
        text.as_bytes(),
        Durability::Synced,
    )?;
    let target = arguments.format.written_as();
    console.remark(|| {
        format!(
            "{} is prime: converted from {source} to {target}",
            shortened(&n)
        )
    });
    Ok(())
}
