//! `prove --convert`: somebody's certificate, checked, in another format, and checked again.

use std::path::Path;

use super::arguments::Arguments;
use super::console::Console;
use super::failure::{Failure, Status};
use super::hints::Reader;
use super::outputs::Output;
use super::{inputs, signals};
use crate::files::Durability;
use crate::{Error, Prover};

pub(super) fn run(
    path: &Path,
    arguments: &Arguments,
    prover: &Prover,
    console: Console,
) -> Result<(), Failure> {
    let output = Output::open(arguments.output.as_deref())?;
    signals::stop_on_signal(console, "nothing was written".into());
    let (source, original) = inputs::read(path, |file| ecpp_certificate_format::read(file))
        .map_err(|failure| failure.with_advice(Reader::Convert.alternative(path)))?;
    let name = inputs::name(path);

    let show = |fraction| console.show(fraction, true, || format!("converting {name}"));
    show(0.0);
    let converted = prover.convert_with_progress(&original, &show);
    console.clear_bar();
    let text = converted.map_err(|error| match error {
        Error::Rejected(fault) => {
            Failure::new(Status::NotPrime, format!("{name} proves nothing: {fault}"))
        }
        other => Failure::new(Status::NoProof, format!("{name}: {other}")),
    })?;

    // The output may replace the only copy of the proof.
    output.write(&text, Durability::Synced)?;
    if let Some(caveat) = arguments.format.caveat(&text) {
        console.alert(&caveat);
    }
    let (n, target) = (original.n.shortened(), arguments.format.title());
    console.remark(|| format!("{n} is prime: converted from {source} to {target}"));
    Ok(())
}
