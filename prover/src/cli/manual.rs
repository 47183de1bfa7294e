//! What `prove` says about itself: the end of `--help`, `--man`, `--completions` and `--version`.

use std::fmt::Write;

use clap::CommandFactory;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use ecpp_lanes::Backend;

use super::arguments::Arguments;

#[rustfmt::skip]
const SECTIONS: [(&str, &[(&str, &str)]); 2] = [
    ("Examples", &[
        ("prove '10^1000+453' -o n.cert", "a certificate in Primo's format"),
        ("prove -i n.txt --format pari", "one for PARI/GP, on standard output"),
        ("prove -i n.txt --checkpoint n.work", "a run that can be stopped and resumed"),
        ("prove --status n.work", "how far that run has come"),
        ("prove --estimate '10^9999+33603'", "how long a proof would take"),
        ("prove --batch list.txt --output-dir out", "one certificate for each number"),
        ("prove --batch work.zip --output-dir out --name '{label}'", "one for each input file"),
        ("prove --batch b.txt --formula '2^n-1' --estimate", "how long a sequence would take"),
        ("prove --parameters moduli --output-dir out", "the primes of a parameter file"),
        ("prove --convert n.cert --format mpu", "the same proof in another format"),
    ]),
    ("Exit status", &[
        ("0", "proved prime"),
        ("1", "not prime, parameters that are not what they claim, or --convert of no proof"),
        ("2", "bad input or usage"),
        ("3", "no certificate: the search gave up, time ran out, a file could not be written, --max-digits or --estimate"),
        ("128+n", "stopped by signal n"),
    ]),
];

pub(super) fn after_help() -> String {
    let mut text = String::new();
    for (title, rows) in SECTIONS {
        let width = rows.iter().map(|(term, _)| term.len()).fold(0, usize::max);
        let _ = writeln!(text, "\n{title}:");
        for (term, meaning) in rows {
            let _ = writeln!(text, "  {term:width$}  {meaning}");
        }
    }
    text.trim().to_owned()
}

/// The text of `--version`, `--man` or `--completions`, if one of them was given.
pub(super) fn requested(arguments: &Arguments, backend: Backend) -> Option<Vec<u8>> {
    if arguments.version {
        let backend = backend.name();
        let mpi = if cfg!(feature = "mpi") {
            ", with MPI"
        } else {
            ""
        };
        let version = env!("CARGO_PKG_VERSION");
        return Some(format!("prove {version} (back end {backend}{mpi})\n").into());
    }
    if arguments.man {
        return Some(man_page().expect("writing to memory cannot fail"));
    }
    let mut script = Vec::new();
    clap_complete::generate(
        arguments.completions?,
        &mut Arguments::command(),
        "prove",
        &mut script,
    );
    Some(script)
}

fn man_page() -> std::io::Result<Vec<u8>> {
    let (mut page, mut ending) = (Vec::new(), Roff::new());
    Man::new(Arguments::command().after_help(None::<&str>)).render(&mut page)?;
    for (title, rows) in SECTIONS {
        ending.control("SH", [title.to_uppercase().as_str()]);
        for &(term, meaning) in rows {
            ending
                .control("TP", [])
                .text([bold(term)])
                .text([roman(meaning)]);
        }
    }
    ending.to_writer(&mut page)?;
    Ok(page)
}
